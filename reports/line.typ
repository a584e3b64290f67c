// The risk to a telecommunication line (IEC 61663-2:2001).

#import "/site/words.typ": *
#import "/site/front.typ": front

#let own = wording(toml("/site/line." + lang + ".toml"), symbols: (s: symbol-of))
#let limit = assessment.tolerable_per_year
#let judged(case) = verdict(case.tolerable, "risk.tolerable", "risk.too_high")
#let columns(..keys) = keys.pos().map(key => own("column." + key))

#let findings(case) = {
  set par(justify: false)
  let total(key) = scientific(case.risks_per_year.at(key), limit: limit)
  par(own("finding", status: judged(case), first: total("R_p1"), second: total("R_p2"), limit: scientific(limit)))
  for excess in case.too_high { par(own("excess." + excess.risk, names: names(excess.at), clause: excess.clause)) }
  for point in case.points.filter(point => point.shield_drop != none and point.shield_drop.needs_earth) {
    let drop = point.shield_drop
    par(own("needs_earth", name: plain(point.name), voltage: qty(drop.voltage_kv, 2, "kV"), withstand: qty-short(drop.withstand_kv, "kV")))
  }
  for one in case.structures.filter(one => one.protection_length_m != none) {
    par(own("protection_length", name: plain(one.point), length: qty(calc.ceil(one.protection_length_m), 0, "m")))
  }
}

#show: front.with(own("title"), findings(retained), more: (
  (own("thunder_days"), num-short(assessment.thunder_days_per_year)),
  (own("flash_density"), qty-short(assessment.flash_density_per_km2_year, unit-of("1/km²/year"))),
))

#heading(own("risks"))
#par(own("method"))
#let symbols = ("R_pi", "R_ps", "R_pd", "R_p1", "R_p2")
#listing(
  (1fr,) + (auto,) * 6,
  (word("column.case"), ..symbols.map(symbol-of), word("column.result")),
  cases.map(case => (case-name(case), ..symbols.map(key => scientific(case.risks_per_year.at(key), limit: limit)), box(judged(case)))),
  align: (left, right, right, right, right, right, left),
  size: 8.5pt,
)
#aside({
  own("minimum")
  if cases.any(case => case.structures != ()) { [ ] + own("stand_in") }
})

#let point-rows(point) = {
  let fitted = ((if point.spd { own("spd") }), (if point.equipment != none { own("equipment." + point.equipment) })).filter(one => one != none)
  let name = (plain(point.name, longest: 14), ..fitted.map(one => text(size: 7.5pt, fill: quiet, one))).join(linebreak())
  let each(cell) = if point.sides == () { no-value } else { point.sides.map(cell).join(linebreak()) }
  (
    name,
    if point.kind == none { no-value } else { symbol-of(point.kind) },
    each(side => plain(side.section, longest: 14)),
    each(side => num(side.conventional_length_m, 0)),
    each(side => num-short(side.protection_factor)),
    each(side => scientific(side.damages_per_year)),
    scientific(point.outage_share),
    scientific(point.risk_per_year, limit: limit),
    if point.shield_drop == none { no-value } else { num(point.shield_drop.voltage_kv, 2) },
  )
}

#let section-row(one) = (
  plain(one.name, longest: 14),
  {
    own("cable", laying: own("laying." + one.laying), insulation: own("insulation." + one.insulation))
    if one.shield_contact != none { linebreak() + own("shield." + one.shield_contact, resistance: qty-short(one.shield_ohm_per_km, "Ω/km")) }
  },
  ..(one.length_m, one.soil_resistivity_ohm_m, one.environment_factor, one.protection_factor).map(num-short),
  ..(one.damages_per_year, one.risk_per_year).map(scientific),
)

#let structure-row(one) = (
  plain(one.point, longest: 14),
  value-of(one.flashes_per_year),
  if one.failure_current_ka == none { own("unknown") } else { num(one.failure_current_ka, 2) },
  num(one.probability, 3),
  num-short(one.protection_factor),
  ..(one.damages_per_year, one.risk_per_year).map(scientific),
)

#for case in cases {
  heading(if case.name == "base" { own("base") } else { described(case) })
  if case != retained { findings(case) }
  lead(own("near"))
  listing(
    (1fr,) + (auto,) * 8,
    columns("point", "kind", "side", "conventional", "protection", "damages", "outage", "risk", "drop"),
    case.points.map(point-rows),
    align: (x, _) => if x < 3 { left } else { right },
    size: 8.5pt,
  )
  lead(own("direct"))
  listing(
    (auto, 1fr) + (auto,) * 6,
    columns("section", "cable", "length", "resistivity", "environment", "protection", "damages", "risk"),
    case.sections.map(section-row),
    align: (x, _) => if x < 2 { left } else { right },
    size: 8.5pt,
  )
  if case.structures != () {
    lead(own("structures"))
    listing(
      (1fr,) + (auto,) * 6,
      columns("point", "flashes", "current", "probability", "protection", "damages", "risk"),
      case.structures.map(structure-row),
      align: (x, _) => if x < 1 { left } else { right },
      size: 8.5pt,
    )
  }
}
