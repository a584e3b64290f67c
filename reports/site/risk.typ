// The risks, the lightest protection, the costs, and the worksheet.

#import "words.typ": *

#let objects = ("structure", "service").filter(object => cases.any(case => case.at(object) != none))
#let risks-of(case, object) = if case.at(object) == none { () } else { case.at(object).risks }
#let primed(name, object) = symbol-of(if object == "service" { name.replace("R", "R'") } else { name })
#let judged(risk) = if risk.tolerable != none { verdict(risk.tolerable, "risk.tolerable", "risk.too_high") }
#let total(risk) = scientific(risk.total_per_year, limit: risk.tolerable_per_year)

#let lightest(case) = {
  let trial = case.structure.lightest
  if trial == none { return word("lightest.none_enough") }
  if trial.level == none and trial.entrance_spd == "none" and trial.coordinated_spd == "none" { return word("lightest.not_needed") }
  let part((key, value)) = if value in (none, "none") { word("lightest.no_" + key) } else { word("lightest." + key, value: spd(value)) }
  (level: trial.level, entrance: trial.entrance_spd, coordinated: trial.coordinated_spd).pairs().map(part).join(", ")
}

#let findings() = {
  for object in objects {
    for risk in risks-of(retained, object).filter(risk => risk.tolerable != none) {
      par(justify: false, word(
        "risk.finding",
        status: judged(risk),
        name: word("risk." + risk.risk),
        symbol: primed(risk.risk, object),
        total: total(risk),
        limit: scientific(risk.tolerable_per_year),
      ))
    }
  }
  if retained.structure != none { par(justify: false, word("lightest.finding", found: lightest(retained))) }
}

#let components-chart(object, kind) = {
  let drawn = data.charts.at(object).at(kind, default: none)
  if drawn == none { return }
  let (x, bare) = (drawn.figure.x, drawn.figure)
  bare.x.ticks = ()
  let notes = x.ticks.map(tick => (tick, 0, top, pad(top: 1mm, power(tick))))
  notes += drawn.rows.map(((y, part)) => (x.low, y, right, primed(if part == none { kind } else { part }, object)))
  notes += drawn.shares.map(((at, y, share)) => (at, y, left, text(size: 6.5pt, qty(share, 0, "%"))))
  figure(
    chart(bare, x: word("risk.per_year"), notes: notes, legend: (base: word("base"), retained: case-name(retained), tolerable: word("risk.limit"))),
    caption: word("risk.chart", symbol: primed(kind, object)),
  )
}

// A column for each component that is anywhere above nil.
#let breakdown(object, exponent, first, rows) = {
  let parts = rows.first().last().components_per_year.keys().filter(part => rows.any(((_, risk)) => risk.components_per_year.at(part) > 0))
  if parts == () { return }
  let cell(value) = {
    let scaled = value / calc.pow(10.0, exponent)
    if value == 0 { no-value } else if scaled < 0.0005 { "≈\u{a0}0" } else { num(scaled, 3) }
  }
  block(breakable: rows.len() > 12, listing(
    (1fr,) + (auto,) * (parts.len() + 1),
    ([#word("column." + first) #text(weight: "regular", [(×\u{202f}#power(exponent))])], ..parts.map(part => primed(part, object)), word("column.total")),
    rows.map(((name, risk)) => (name, ..parts.map(part => cell(risk.components_per_year.at(part))), strong(cell(risk.total_per_year)))),
    align: (x, _) => if x == 0 { left } else { right },
    size: 8.5pt,
  ))
}

#let one-risk(object, kind) = {
  let found = cases.map(case => (case, risks-of(case, object).find(risk => risk.risk == kind))).filter(((_, risk)) => risk != none)
  if found == () { return }
  heading(level: 2, word("risk.heading_" + object, name: word("risk." + kind), symbol: primed(kind, object)))
  let limit = found.first().last().tolerable_per_year
  let width = if limit == none { 2 } else { 4 }
  block(breakable: found.len() > 12, listing(
    (1fr, auto, auto, auto).slice(0, width),
    ("case", "risk", "limit", "result").slice(0, width).map(key => word("column." + key)),
    found.map(((case, risk)) => (described(case), total(risk), scientific(limit), judged(risk)).slice(0, width)),
    align: (left, right, right, left),
  ))
  components-chart(object, kind)
  let greatest = calc.max(1e-30, ..found.map(((_, risk)) => risk.total_per_year))
  let exponent = calc.floor(calc.log(if limit == none { greatest / 100 } else { limit }) + 1e-9)
  breakdown(object, exponent, "case", found.map(((case, risk)) => (case-name(case), risk)))
  let (key, column) = if object == "service" { ("points", "point") } else { ("zones", "zone") }
  for (case, risk) in found.filter(((case, _)) => case.name in ("base", assessment.retained)) {
    if risk.at(key).len() > 1 and risk.total_per_year > 0 {
      block(sticky: true, small(word("risk.by_" + column, case: case-name(case))))
      breakdown(object, exponent, column, risk.at(key).map(part => (plain(part.name), part)))
    }
  }
}

#let search() = {
  heading(level: 2, word("lightest.title"))
  lead(word("lightest.method"))
  listing((auto, 1fr), ("case", "lightest").map(key => word("column." + key)), cases.filter(case => case.structure != none).map(case => (case-name(case), lightest(case))))
  if retained.structure == none { return }
  let trials = retained.structure.by_level
  let kinds = trials.first().risks.map(risk => risk.risk)
  let limit(kind) = retained.structure.risks.find(risk => risk.risk == kind).tolerable_per_year
  block(sticky: true, small(word("lightest.by_level", case: case-name(retained))))
  block(breakable: false, listing(
    (auto, 1fr, 1fr) + (auto,) * (kinds.len() + 1),
    (..("level", "entrance_spd", "coordinated_spd").map(key => word("column." + key)), ..kinds.map(symbol-of), word("column.result")),
    trials.map(trial => (
      level(trial.level), spd(trial.entrance_spd), spd(trial.coordinated_spd),
      ..trial.risks.map(risk => scientific(risk.total_per_year, limit: limit(risk.risk))),
      verdict(trial.tolerable, "risk.tolerable", "risk.too_high"),
    )),
  ))
}

#let costs() = {
  let costed = cases.filter(case => case.cost != none)
  if costed == () { return }
  let currency = costed.first().cost.currency
  heading(level: 2, word("cost.title") + if currency != none [ (#plain(currency))])
  lead(word("cost.method"))
  listing(
    (1fr, auto, auto, auto, auto),
    ("case", "loss", "price", "measures", "saving").map(key => word("column." + key)),
    costed.map(case => (case-name(case), ..("loss_per_year", "price", "measures_per_year", "saving_per_year").map(key => num(case.cost.at(key), 0)))),
    align: (x, _) => if x == 0 { left } else { right },
  )
}

#let chapter() = {
  [#heading(word("risk.title"))<risk>]
  par(word("risk.method"))
  aside(word("risk.components"))
  for object in objects {
    for kind in ("R1", "R2", "R3", "R4") { one-risk(object, kind) }
    if object == "structure" {
      search()
      costs()
    } else if retained.service != none {
      par(word("service.method"))
      let found = retained.service.lightest_spd
      par(if found == none { word("service.none_enough") } else { word("service.lightest", spd: spd(found)) })
    }
  }
}

#let owner(parts) = if parts == (:) { word("part.site") } else {
  parts.pairs().map(((part, name)) => word("part." + part, name: if part == "risk" { symbol-of(name) } else { plain(name) })).join(" · ")
}

#let chosen(name) = if name != none { text(size: 7pt, fill: quiet, choice(name)) }

// A choice that every case shares stands once, beside the quantity.
#let worksheet-row(row, columns) = {
  let cells = columns.map(column => row.cells.at(column))
  let choices = cells.map(cell => if cell != none { cell.last() }).dedup()
  let name = words.quantity.at(row.symbol.replace("'", "")) + if row.unit != "" { " (" + unit-of(row.unit) + ")" }
  let entry(cell) = if cell == none { no-value } else [#if choices.len() > 1 { chosen(cell.last()) } #box(value-of(cell.first()))]
  (symbol-of(row.symbol), [#name #if choices.len() == 1 { chosen(choices.first()) }], clause-of(row.clause), cells.map(entry))
}

#let worksheet() = {
  pagebreak(weak: true)
  heading(word("worksheet.title"))
  par(word("worksheet.method"))
  for columns in range(cases.len()).chunks(4) {
    let width = 3 + columns.len()
    let rows = data.worksheet.map(group => (
      table.header(level: 2, table.cell(colspan: width, fill: tint, strong(owner(group.of)))),
      group.rows.map(row => worksheet-row(row, columns)),
    ))
    listing(
      (auto, 1fr, auto) + (20mm,) * columns.len(),
      ([], word("column.quantity"), word("column.clause"), ..columns.map(column => case-name(cases.at(column)))),
      rows,
      align: (x, _) => if x < 3 { left } else { right },
      size: 8pt,
      pad: 2.6pt,
    )
  }
}
