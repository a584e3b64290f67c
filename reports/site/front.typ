// What every site document starts with: the page, the title, the facts and the findings.

#import "words.typ": *

#let front(title, findings, editions: assessment.editions.map(clause-of).join(", "), more: (), stamps: (), body) = {
  let site = assessment.site
  let given(words) = if words != none { plain(words) }
  show: report.with(
    title: site.name,
    author: if site.author == none { () } else { site.author },
    issuer: plain(site.name),
    number: given(site.reference),
    stamps: stamps,
    footer: word("footer", version: data.version, hash: mono(data.source_sha256.slice(0, 16))),
  )
  pdf.attach("/site.toml", relationship: "source", mime-type: "application/toml", description: words.attachment)

  par(justify: false, text(size: 21pt, weight: "semibold", fill: accent, hyphenate: false, title))
  block(above: 4mm, below: 6mm, text(size: 14pt, plain(site.name)))
  facts((
    ..("address", "owner", "installer", "author").map(key => (word("fact." + key), given(site.at(key)))),
    (word("fact.date"), if site.date != none { date(site.date) }),
    (word("fact.editions"), editions),
    (word("fact.retained"), if cases.len() > 1 { described(retained) }),
    ..more,
  ))
  heading(numbering: none, outlined: false, word("findings"))
  notice(findings)
  body
}
