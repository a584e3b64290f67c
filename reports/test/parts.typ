// The results of every part but the emission test.

#import "terms.typ": *

#let part-heading(part) = heading(level: 2, part-with-clause(part.part))

// How a part stands, when it was done and by whom.
#let byline(part, operator, laboratory, earlier: ()) = block(sticky: true, below: 8pt, text(size: 9.5pt, {
  set par(justify: false)
  let who = (t("parts.operator", name: listed((earlier + (operator,)).dedup().map(needed))), if laboratory != none { needed(laboratory.name) }).filter(name => name != none)
  grid(columns: (1fr, auto), column-gutter: 4mm, [#if part.days != none [#days(part.days) · ]#listed(who)], standing(part.status))
}))

#let impulses(part) = {
  let yes-no(value) = if value == none { no-value } else { t(if value { "yes" } else { "no" }) }
  let row((index, impulse)) = {
    let measured(key) = if impulse.measured != none { impulse.measured.at(key) }
    (
      str(index + 1), t(if impulse.measured == none { "current.reported" } else { "current.measured" }),
      num(impulse.peak_ka, 1), num(impulse.charge_as, 1), num(impulse.specific_energy_kj_per_ohm, 0),
      num(measured("front_time_us"), 1), num(measured("time_to_half_us"), 0), yes-no(impulse.unipolar),
    )
  }
  listing(
    (auto, 1fr) + (auto,) * 6,
    (t("current.impulse"), t("current.source"), t("current.peak"), [_Q_ (A·s)], [_W/R_ (kJ/Ω)], [#indexed("T", "1") (µs)], [#indexed("T", "2") (µs)], t("current.unipolar")),
    part.impulses.enumerate().map(row),
    align: (left, left) + (right,) * 6,
  )
  for (index, impulse) in part.impulses.enumerate().filter(((_, impulse)) => impulse.measured != none) {
    for warning in impulse.measured.warnings {
      let at(key) = warning.at(key, default: none)
      par(t("current." + warning.kind, number: str(index + 1), time: qty(at("time_constant_ms"), 0, "ms"), percent: qty(at("percent_of_peak"), 1, "%")))
    }
  }
  let drawn = data.traces.impulses.enumerate().filter(((_, trace)) => trace != none)
  if drawn != () {
    let panel((index, trace)) = chart(
      trace,
      x: t("axis.time"),
      y: t("axis.current", prefix: "k"),
      notes: ((trace.x.high, (trace.y.low + trace.y.high) / 2, right, [#t("current.impulse") #(index + 1)]),),
    )
    figure(grid(columns: (1fr,) * 3, row-gutter: 3mm, ..drawn.map(panel)), caption: t("current.caption"))
  }
}

#let part-section(part) = {
  part-heading(part)
  if part.record == none {
    par(t(if part.status == "not-applicable" { "parts.passive" } else { "parts.not_done" }))
    return
  }
  let (record, checks) = (part.record, part.conditions + part.requirements)
  let details = record.test.values().first()
  byline(part, record.operator, record.laboratory)
  if checks == () { par(t("parts.passive")) } else { check-table(checks) }
  if part.impulses != () { v(2mm); impulses(part) }
  let (material, document) = ("material", "document").map(key => details.at(key, default: none))
  let remarks = (
    if material != none { t("parts.material", material: t("material." + material)) },
    if details.at("diameter_mm", default: none) != none { t("parts.diameter", diameter: qty-short(details.diameter_mm, "mm")) },
    if given(document) { t("parts.document", document: plain(document)) },
    if given(record.observations) { t("parts.observations", observations: plain(record.observations)) },
  ).filter(remark => remark != none)
  if remarks != () { block(above: 8pt, text(size: 9.5pt, remarks.join([ ]))) }
  photographs(part.photographs)
}
