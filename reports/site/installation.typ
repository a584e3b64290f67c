// What was built, and the checks on it.

#import "words.typ": *

#let installation = assessment.installation
#let equipment = data.equipment
#let kinds = (met: "good", not-met: "bad", not-recorded: "open")

#let findings() = {
  let count(wanted) = str(installation.checks.filter(check => check.status == wanted).len())
  let kind = (conforming: "good", deviating: "bad", incomplete: "open").at(installation.conformity)
  par(justify: false, word(
    "installation.finding",
    status: status(kind, word("installation." + installation.conformity)),
    met: count("met"),
    broken: count("not-met"),
    open: count("not-recorded"),
  ))
  let clauses = installation.not_checked.map(one => [#word("not_checked." + one.name)~(#one.clause)])
  par(justify: false, small(word("installation.not_checked", clauses: clauses.join(words.list_mark))))
}

#let check-row(check) = {
  let unit(figure) = if check.unit == "" { figure } else { with-unit(figure, unit-of(check.unit)) }
  let limit = check.limit
  let bound = if limit != none { if limit.min != none { limit.min } else { limit.max } }
  let digits = if check.unit == "" { 4 } else { 2 }
  let looks-equal = check.value != none and calc.abs(check.value - bound) < calc.pow(10.0, -digits)
  let figure(value) = unit(num-short(value, most: if looks-equal { 6 } else { digits }))
  (
    check.clause,
    word("rule." + check.name),
    plain(check.subject, longest: 14),
    figure(check.value),
    if limit == none { no-value } else if limit.min != none and limit.max != none { num-short(limit.min) + "–" + figure(limit.max) } else { if limit.min != none { "≥" } else if limit.strict { "<" } else { "≤" } + "\u{a0}" + figure(bound) },
    box(status(kinds.at(check.status), word("status." + check.status))),
  )
}

#let chapter() = {
  heading(word("installation.title"))
  [#heading(level: 2, word("installation.conductors"))<conductors>]
  listing-or-none(
    (auto, auto, auto, 1fr, auto, auto),
    ("name", "kind", "terminals", "location", "foot", "counter"),
    equipment.down_conductors.map(one => (
      plain(one.name, longest: 14), word("kind." + one.kind), names(one.terminals), plain(one.location), position(one.at_m),
      word(if one.strike_counter { "yes" } else { "no" }),
    )),
    size: 8.5pt,
  )

  [#heading(level: 2, word("installation.separation"))<separation>]
  lead(word("installation.separation_method"))
  listing-or-none(
    (1fr, auto, auto, auto, auto, auto, auto, auto),
    ("part", "conductor", "k_i", "k_c", "k_m", "length", "required", "distance"),
    installation.separations.map(part => (
      plain(part.name, longest: 14), plain(part.down_conductor, longest: 14), num(part.k_i, 2),
      [#num-short(part.k_c) #text(size: 7.5pt, fill: quiet, word("basis." + part.k_c_basis))],
      num-short(part.k_m), num-short(part.length_m), num(part.required_m, 2),
      if part.exempt { word("installation.exempt") } else { num-short(part.distance_m) },
    )),
    align: (x, _) => if x < 5 { left } else { right },
    size: 8.5pt,
  )

  [#heading(level: 2, word("installation.bonding"))<bonding>]
  listing-or-none(
    (auto, 1fr, auto, auto),
    ("bond", "kind", "material", "section"),
    equipment.bonds.map(bond => (plain(bond.name), word("kind." + bond.kind), word("kind." + bond.material), num-short(bond.section_mm2))),
    align: (left, left, left, right),
    size: 8.5pt,
  )
  if equipment.surge_protectors != () {
    listing-or-none(
      (auto, 1fr, auto, auto, auto),
      ("protector", "model", "line", "system", "level"),
      equipment.surge_protectors.map(one => (..(one.name, one.model, one.line, one.system).map(plain), spd(one.level))),
      size: 8.5pt,
    )
  }

  [#heading(level: 2, word("installation.earths"))<earths>]
  lead(word("installation.earth_method"))
  let lengths(list) = if list == () { no-value } else { list.map(num-short).join(" + ") }
  listing-or-none(
    (auto, auto, auto, 1fr, 1fr, auto),
    ("conductor", "type", "resistance", "horizontal", "vertical", "equivalent"),
    equipment.down_conductors.filter(one => one.earth != none).map(((name, earth, ..)) => (
      plain(name, longest: 14), earth.type, num-short(earth.resistance_ohm), lengths(earth.horizontal_m), lengths(earth.vertical_m),
      num-short((earth.horizontal_m + earth.vertical_m.map(length => 2 * length)).sum(default: none)),
    )),
    align: (left, left, right, left, left, right),
    size: 8.5pt,
  )

  heading(level: 2, word("installation.inspection"))
  lead(word("installation.inspection_method"))
  block(breakable: false, listing-or-none(
    (1fr, auto, auto, auto, auto),
    ("inspection", "at_most", "planned", "last", "next"),
    installation.inspection.pairs().map(((kind, interval)) => (
      word("kind." + kind),
      ..(interval.at_most_months, interval.planned_months).map(months => qty-short(months, unit-of("months"))),
      date(interval.last), date(interval.next_due),
    )),
    size: 8.5pt,
  ))

  [#heading(level: 2, word("installation.checks"))<checks>]
  lead(word("installation.checks_method"))
  listing-or-none(
    (auto, 1fr, auto, auto, auto, auto),
    ("clause", "check", "subject", "found", "requirement", "result"),
    installation.checks.map(check-row),
    align: (left, left, left, right, right, left),
    size: 8.5pt,
    pad: 3pt,
  )
}
