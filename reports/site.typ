// A site's execution file (NF C 17-102:2011, 8.1).

#import "/site/words.typ": *
#import "/site/front.typ": front
#import "/site/risk.typ"
#import "/site/coverage.typ"
#import "/site/installation.typ"

#let is-placed = assessment.coverage != none

#show: front.with(
  word(if is-placed { "title.execution" } else { "title.risk" }),
  {
    if retained != none { risk.findings() }
    if is-placed {
      coverage.findings()
      installation.findings()
    } else {
      par(word("no_terminals"))
    }
  },
  more: ((word("fact.level"), if is-placed or retained.structure != none { strong(level(assessment.level)) }),),
  stamps: if coverage.is-simulated { (word("simulated"),) } else { () },
)

#if is-placed {
  heading(numbering: none, outlined: false, word("contents.title"))
  let where(label) = context link(label, word("contents.place", section: counter(heading).display("1.1", at: locate(label)), page: str(locate(label).page())))
  let items = (
    ("level", if retained != none { <risk> } else { <terminals> }),
    ("justification", <coverage>),
    ("terminals", <terminals>),
    ("conductors", <conductors>),
    ("separation", <separation>),
    ("bonding", <bonding>),
    ("earths", <earths>),
    ("checks", <checks>),
  )
  facts(items.map(((key, label)) => (word("contents." + key), where(label))), names: 122mm)
  block(above: 8mm, breakable: false, grid(
    columns: (1fr, 1fr),
    column-gutter: 6mm,
    ..("installer", "owner").map(who => block(width: 100%, height: 20mm, stroke: hairline, inset: 2mm, small(word("sign." + who)))),
  ))
  pagebreak()
}

#if retained != none { risk.chapter() }
#if is-placed {
  coverage.chapter()
  installation.chapter()
}
#if retained != none { risk.worksheet() }
