// The first page, which answers the question, and the contents.

#import "terms.typ": *

#let headline(name, value, under) = stack(
  spacing: 7pt,
  text(size: 8.5pt, fill: quiet, name),
  text(size: 21pt, weight: "semibold", value),
  text(size: 8.5pt, under),
)

#let headlines() = {
  set par(justify: false, leading: 0.5em)
  let (low, high) = found.interval_95_us
  let unmet(key) = emission.checks.filter(check => check.status == key).len()
  grid(
    columns: (1fr, 1fr, 1fr),
    inset: (x, _) => (left: if x > 0 { 4mm } else { 0mm }, right: 2mm, y: 1mm),
    stroke: (x, _) => if x > 0 { (left: hairline) },
    headline(
      t("summary.measured"),
      with-unit(num-beside(found.delta_t_us, limits.least_delta_t_us, 1), "µs"),
      t("summary.interval", low: num(low, 1), high: us(high)),
    ),
    headline(
      t("summary.certified"),
      if emission.certified_us == none { text(fill: alarm, t("summary.none")) } else { us(emission.certified_us) },
      if emission.certified_us == none { t("summary.criterion_missed") } else { t("summary.capped", most: us(limits.most_delta_t_us, digits: 0)) },
    ),
    headline(
      t("summary.procedure"),
      text(fill: if emission.procedure == "deviating" { alarm } else { ink }, t("procedure_status." + emission.procedure)),
      t("summary.checks", met: unmet("met"), all: emission.checks.len()),
    ),
  )
}

#let remarks() = {
  let overdue = data.equipment.any(row => row.overdue or row.calibrated_later)
  let (marked, certified) = (sample.marked_delta_t_us, emission.certified_us)
  let turning = emission.warnings.find(warning => warning.kind == "verdict-could-turn")
  let remarks = (
    if found != none {
      if emission.reference.kind == "assumed" { t("summary.assumed") } else { t("summary.supplied", name: plain(shortened(emission.reference_name, 60))) }
    },
    if turning != none { warning-text(turning) },
    if none not in (marked, certified) and marked > certified { t("summary.overstated", marked: qty-short(marked, "µs")) },
    if overdue { t("summary.overdue") },
    if data.amendments != () { t("summary.amended") },
    if data.seal != none and not data.seal.agrees { t("summary.seal_differs") },
    if data.imported != none { t("summary.imported") },
  )
  small(remarks.filter(remark => remark != none).join([ ]))
}

#let summary() = {
  block(below: 11pt, {
    text(size: 23pt, weight: "semibold", fill: accent, words.title.main)
    v(-11pt)
    text(size: 11.5pt, t("title.subject"))
  })
  let warnings = (if data.simulated { t("summary.simulated") }, if is-draft { t("summary.draft") })
  if warnings.any(warning => warning != none) {
    text(size: 9pt, fill: alarm, lines(..warnings))
  }
  let short(value) = needed(if given(value) { shortened(value, 130) })
  let dated = type-test.parts.map(part => part.days).filter(pair => pair != none).flatten().sorted()
  block(above: 8pt, below: 9pt, text(size: 9.5pt, facts(names: 34mm, (
    (t("summary.sample"), t("summary.sample_name", reference: short(sample.reference), serial: short(sample.serial_number))),
    (t("identification.manufacturer"), short(sample.manufacturer)),
    (t("identification.laboratory"), short(plan.laboratory.name)),
    (t("identification.test_dates"), if dated == () { gap } else { days((dated.first(), dated.last())) }),
    (t("identification.issued"), needed-date(plan.report.issued)),
  ))))

  notice(colour: if type-test.status == "failed" { alarm } else { accent }, text(size: 10.5pt, conclusion()))

  if found == none {
    why-no-delta-t()
  } else {
    block(above: 12pt, below: 11pt, headlines())
    listing(
      (1fr, 62mm, 28mm),
      (t("summary.criteria"), t("column.found"), t("column.status")),
      criteria.map(((name, value, is-met)) => (name, value, held(is-met))),
      pad: 3.3pt,
    )
  }
  block(above: 8pt, below: 11pt, remarks())
  listing(
    (16mm, 1fr, 62mm, 28mm),
    (t("column.clause"), t("column.part"), t("column.dates"), t("column.status")),
    type-test.parts.map(part => (part.clause, part-name(part.part), days(part.days), standing(part.status))),
    pad: 3.3pt,
  )
  aside(t("summary.scope"))
}

#let contents() = {
  if is-draft {
    heading(numbering: none, outlined: false, t("heading.missing"))
    t("draft")
    let item(one) = [#words.missing.at(one.item) #text(fill: quiet, mono(plain(one.place, longest: 40)))]
    set par(justify: false)
    set list(spacing: 0.55em)
    text(size: 9pt, list(..data.missing.map(item)))
  }
  heading(numbering: none, outlined: false, t("heading.contents"))
  set text(size: 9.5pt, number-width: "tabular")
  set outline.entry(fill: repeat(gap: 0.4em, text(fill: luma(150))[.]))
  show outline.entry: set block(above: 0.55em)
  show outline.entry.where(level: 1): set block(above: 0.75em)
  outline(title: none, depth: 2)
}
