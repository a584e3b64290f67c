// The first page, which answers the question, and the contents.

#import "terms.typ": *
#import "course.typ": course-remarks

#let headline(name, value, under) = stack(
  spacing: 9pt,
  text(size: 8.5pt, fill: quiet, name),
  text(size: 23pt, weight: "semibold", value),
  text(size: 8.5pt, under),
)

#let headlines() = {
  set par(justify: false, leading: 0.5em)
  let (low, high) = found.interval_95_us
  let met = emission.checks.filter(check => check.status == "met").len()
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
      if certified-us == none { text(fill: alarm, t("summary.none")) } else { us(certified-us) },
      if certified-us == none { t(if emission.verdict == "pass" { "summary.part_failed" } else { "summary.criterion_missed" }) } else {
        lines(
          t(if found.delta_t_us > limits.most_delta_t_us { "summary.capped" } else { "summary.under_cap" }, most: us(limits.most_delta_t_us, digits: 0)),
          if type-test.status != "passed" { strong(t("summary.provisional")) },
        )
      },
    ),
    headline(
      t("summary.procedure"),
      text(fill: if emission.procedure == "deviating" { alarm } else { ink }, t("procedure_status." + emission.procedure)),
      t("summary.checks", met: met, all: emission.checks.len()),
    ),
  )
}

#let reference-remark() = if emission.reference.kind == "assumed" {
  let (range_us, turns_verdict) = emission.shape_doubt
  let (low, high) = range_us
  [#t("summary.assumed") #t("summary.shapes", low: num(low, 1), high: us(high)) #t(if turns_verdict { "summary.shapes_turn" } else { "summary.shapes_hold" })]
} else {
  t(if emission.reference.kind == "table" { "summary.supplied" } else { "summary.two_times" }, name: plain(shortened(emission.reference_name, 60)))
}

#let voltages-remark() = {
  let (srat, eseat) = emission.series
  let crests = (srat, eseat).map(series => if series.applied_crest_kv == none { series.crest_kv } else { series.applied_crest_kv })
  if srat.round != eseat.round and none not in crests {
    t("summary.two_u100", srat: qty(crests.first(), 0, "kV"), eseat: qty(crests.last(), 0, "kV"))
  }
}

// What amendments and repeated parts changed, from what to what.
#let changes() = {
  let before = emission.unamended
  let verdict(key) = t("verdict." + if key == none { "none" } else { key })
  let procedure(key) = t("procedure_status." + key)
  let delta-t = if found != none { found.delta_t_us }
  let by-amendments = if before == none { () } else {
    (
      if before.verdict != emission.verdict { t("summary.changed_verdict", from: verdict(before.verdict), to: verdict(emission.verdict)) },
      if before.procedure != emission.procedure { t("summary.changed_procedure", from: procedure(before.procedure), to: procedure(emission.procedure)) },
      if none not in (before.delta_t_us, delta-t) and us(before.delta_t_us) != us(delta-t) { t("summary.changed_delta_t", from: us(before.delta_t_us), to: us(delta-t)) },
      if data.unamended_status != type-test.status { t("summary.changed_status", from: t("standing." + data.unamended_status), to: t("standing." + type-test.status)) },
    ).filter(change => change != none)
  }
  let by-repeats = type-test.replaced.dedup(key: old => old.part).map(first => {
    let (from, to) = (first.status, part-of(first.part).status)
    if from != to { t("summary.repeated", part: part-with-clause(first.part), from: t("standing." + from), to: t("standing." + to)) }
  })
  (
    if by-amendments != () { t("summary.changed", changes: listed(by-amendments)) } else if before != none or type-test.replaced != () { t("summary.amended") },
    ..by-repeats,
  )
}

#let remarks() = {
  let overdue = data.equipment.any(row => row.overdue or row.calibrated_later)
  let (marked, certified) = (sample.marked_delta_t_us, certified-us)
  let warnings = emission.warnings.filter(warning => warning.kind in ("decisive-shot", "many-withstands", "verdict-could-turn"))
  let unmet = emission.checks.filter(check => has-emission and check.status == "not-met")
  let remarks = (
    ..changes(),
    ..course-remarks(),
    if unmet != () { t("summary.unmet", checks: unmet.slice(0, calc.min(unmet.len(), 3)).map(check-name).join(t("semicolon")) + if unmet.len() > 3 { t("semicolon") + […] }) },
    ..warnings.map(warning-text),
    if found != none { reference-remark() },
    voltages-remark(),
    if has-emission { t("summary.basis", record: emission.on_record, word: emission.on_word) },
    if none not in (marked, certified) and marked > certified { t("summary.overstated", marked: qty-short(marked, "µs")) },
    if overdue { t("summary.overdue") },
    if data.seal != none and not data.seal.agrees { t("summary.seal_differs") },
    if data.imported != none { t("summary.imported") },
  )
  text(size: 9pt, lines(..remarks))
}

#let summary() = {
  block(below: 14pt, stack(
    spacing: 12pt,
    text(size: 27pt, weight: "semibold", fill: accent, if is-amended { words.title.amended } else { words.title.main }),
    text(size: 12pt, t("title.subject")),
  ))
  let warnings = (if data.simulated { t("summary.simulated") }, if is-draft { t("summary.draft") })
  if warnings.any(warning => warning != none) {
    text(size: 9.5pt, fill: alarm, lines(..warnings))
  }
  block(above: 11pt, below: 12pt, facts(names: 36mm, (
    (t("summary.sample"), t("summary.sample_name", reference: needed(sample.reference), serial: needed(sample.serial_number))),
    (t("identification.manufacturer"), needed(sample.manufacturer)),
    (t("identification.customer"), needed(plan.customer.name)),
    (t("identification.laboratory"), needed(plan.laboratory.name)),
    (t("identification.test_dates"), test-days),
    (t("identification.issued"), needed-date(plan.report.issued)),
  )))

  notice(colour: if type-test.status == "failed" { alarm } else { accent }, text(size: 11pt, par(justify: false, conclusion())))

  if found == none {
    why-no-delta-t()
  } else {
    block(above: 13pt, below: 13pt, headlines())
    listing(
      (1fr, 62mm, 28mm),
      (t("summary.criteria"), t("column.found"), t("column.status")),
      criteria.map(((name, value, is-met)) => (name, value, held(is-met))),
      size: 9.5pt,
      pad: 3.6pt,
    )
  }
  block(above: 10pt, below: 12pt, remarks())
  listing(
    (16mm, 1fr, 62mm, 28mm),
    (t("column.clause"), t("column.part"), t("column.dates"), t("column.status")),
    type-test.parts.map(part => (part.clause, part-name(part.part), days(part.days), standing(part.status))),
    size: 9.5pt,
    pad: 3.6pt,
  )
  aside(t("summary.scope"))
}

#let contents() = {
  if is-draft {
    heading(numbering: none, outlined: false, t("heading.missing"))
    par(t("draft"))
    let item(one) = [#words.missing.at(one.item)#h(0.7em)#text(fill: quiet, mono(plain(one.place, longest: 40)))]
    set par(justify: false)
    set list(spacing: 0.55em)
    text(size: 9.5pt, list(tight: false, ..data.missing.map(item)))
  }
  heading(numbering: none, outlined: false, t("heading.contents"))
  set text(size: 9.5pt, number-width: "tabular")
  set outline.entry(fill: repeat(gap: 0.4em, text(fill: luma(150))[.]))
  show outline.entry: it => block(
    above: if it.level == 1 { 0.75em } else { 0.55em },
    link(it.element.location(), it.indented(it.prefix(), it.inner(), gap: 1em)),
  )
  outline(title: none, depth: 2)
}
