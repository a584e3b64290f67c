// A site's execution file (NF C 17-102:2011, 8.1).

#import "/site/words.typ": *
#import "/site/risk.typ"
#import "/site/coverage.typ"
#import "/site/installation.typ"

#let site = assessment.site
#let is-placed = assessment.coverage != none
#let title = if is-placed { "title.execution" } else { "title.risk" }
#let given(words) = if words != none { plain(words) }

#show: report.with(
  title: site.name,
  author: if site.author == none { () } else { site.author },
  issuer: plain(site.name),
  number: given(site.reference),
  stamps: if coverage.is-simulated { (word("simulated"),) } else { () },
  footer: word("footer", version: data.version, hash: mono(data.source_sha256.slice(0, 16))),
)
#pdf.attach("/site.toml", relationship: "source", mime-type: "application/toml", description: words.attachment)

#text(size: 21pt, weight: "semibold", fill: accent, hyphenate: false, word(title))
#block(above: 4mm, below: 6mm, text(size: 14pt, plain(site.name)))

#facts((
  (word("fact.address"), given(site.address)),
  (word("fact.owner"), given(site.owner)),
  (word("fact.installer"), given(site.installer)),
  (word("fact.author"), given(site.author)),
  (word("fact.date"), if site.date != none { date(site.date) }),
  (word("fact.editions"), assessment.editions.map(clause-of).join(", ")),
  (word("fact.retained"), if cases.len() > 1 { described(retained) }),
  (word("fact.level"), if is-placed or retained.structure != none { strong(level(assessment.level)) }),
))

#heading(numbering: none, outlined: false, word("findings"))
#notice({
  if retained != none { risk.findings() }
  if is-placed {
    coverage.findings()
    installation.findings()
  } else {
    par(word("no_terminals"))
  }
})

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
