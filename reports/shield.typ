// A substation under masts and shield wires.

#import "/site/words.typ": *
#import "/site/front.typ": front

#let own = wording(toml("/site/shield." + lang + ".toml"), symbols: (s: symbol-of))
#let (equipment, failures, angle_deg, ..) = assessment
#let by-sphere = angle_deg == none
#let columns(..keys) = keys.pos().map(key => own("column." + key))
#let judged(holds) = status(if holds { "good" } else { "bad" }, own(if holds { "shielded" } else { "exposed" }))
#let degrees(angle) = num-short(angle) + "°"
// Rounded down, as the search is.
#let metres(value) = num(calc.floor(value * 1000 + 1e-6) / 1000, 3)

#let findings = {
  set par(justify: false)
  let exposed = equipment.filter(one => not one.shielded).map(one => one.name)
  let margin = calc.min(..equipment.map(one => one.shielded_height_m - one.height_m))
  par(if assessment.shielded { own("all", status: judged(true), margin: metres(margin)) } else { own("some", status: judged(false), names: names(exposed)) })
  for advised in assessment.too_high_for_angle.map(one => one.advised_deg).dedup() {
    let high = names(assessment.too_high_for_angle.filter(one => one.advised_deg == advised).map(one => one.name))
    par(if advised == none { own("advice.none", names: high) } else { own(if advised <= 20 { "advice.under" } else { "advice.at_most" }, names: high, angle: degrees(advised)) })
  }
  if failures != none {
    par({
      if failures.tolerable != none { verdict(failures.tolerable, "risk.tolerable", "risk.too_high") + [. ] }
      own("failures.rate", rate: scientific(failures.per_year, limit: failures.tolerable_per_year))
      if failures.years_between != none { own("failures.years", years: value-of(failures.years_between)) }
      if failures.tolerable != none { own("failures.limit", limit: scientific(failures.tolerable_per_year)) }
      [.]
    })
  }
  par(small(own("no_conformity")))
}

#show: front.with(own("title"), findings, editions: own("edition"), more: (
  (own("method"), if by-sphere { own("sphere") } else { own("angle", angle: degrees(angle_deg)) }),
))

#heading(own("equipment"))
#lead(own(if by-sphere { "sphere_method" } else { "angle_method" }) + [ ] + own("height_method"))
#let spheres(..cells) = if by-sphere { cells.pos() } else { () }
#listing(
  (auto, 1fr, ..spheres(auto, auto, auto), auto, auto, auto, auto),
  columns("number", "name", ..spheres("current", "radius", "mast_radius"), "height", "shielded_height", "margin", "result"),
  equipment.enumerate(start: 1).map(((number, one)) => (
    str(number),
    plain(one.name, longest: 14),
    ..spheres(..(one.stroke_current_ka, one.sphere_radius_m, one.mast_sphere_radius_m).map(value => num(value, 2))),
    num-short(one.height_m),
    if one.search_error_m > 0.005 { "≥\u{a0}" } + metres(one.shielded_height_m),
    metres(one.shielded_height_m - one.height_m),
    box(judged(one.shielded)),
  )),
  align: (right, left, ..spheres(right, right, right), right, right, right, left),
  size: 8.5pt,
)

#for plan in data.plans {
  let legend = plan.bands_m.enumerate().map(((band, from)) => (str(band), "≥\u{a0}" + qty-short(from, "m"))).to-dict()
  for key in ("mast", "wire", "shielded", "shielded-point", "exposed", "exposed-point") { legend.insert(key, own("legend." + key)) }
  let note(label) = (..label.at, left, text(size: 7pt, weight: "semibold", fill: if label.shielded { ink } else { alarm }, str(label.number)))
  let caption = if by-sphere { own("plan.sphere", current: qty(plan.current_ka, 2, "kA")) } else { own("plan.angle") }
  map-figure(plan.figure, "east", "north", legend, plan.labels.map(note), caption + [ ] + own("plan.method"))
}
#if equipment.map(one => one.stroke_current_ka).dedup().len() > data.plans.len() { aside(own("plan.more")) }

#heading(own("shields"))
#if data.masts != () {
  listing(
    (1fr, auto, auto),
    columns("mast", "at", "height"),
    data.masts.map(((name, mast)) => (plain(name), position(mast.at_m), num-short(mast.height_m))),
    align: (left, right, right),
    size: 8.5pt,
  )
}
#if data.wires != () {
  listing(
    (1fr, auto, auto, auto, auto, auto),
    columns("wire", "from", "height", "to", "height", "sag"),
    data.wires.map(((name, wire)) => (
      plain(name), position(wire.from_m), num-short(wire.height_m), position(wire.to_m),
      num-short(if wire.to_height_m == none { wire.height_m } else { wire.to_height_m }),
      num-short(if wire.sag_m == none { 0 } else { wire.sag_m }),
    )),
    align: (x, _) => if x < 1 { left } else { right },
    size: 8.5pt,
  )
}

#if assessment.insulation != () {
  heading(own("currents"))
  lead(own("current_method"))
  listing(
    (1fr, auto, auto, auto),
    columns("insulation", "corona", "impedance", "current"),
    assessment.insulation.map(one => (plain(one.name), num(one.corona_radius_m, 4), num(one.surge_impedance_ohm, 0), num(one.stroke_current_ka, 2))),
    align: (left, right, right, right),
    size: 8.5pt,
  )
}

#if failures != none {
  heading(own("failures.title"))
  lead(own("failures.method", density: num-short(failures.flash_density_per_km2_year)))
  listing(
    (1fr, auto, auto, auto),
    columns("name", "area", "share", "per_year"),
    failures.areas.map(area => (plain(area.name), num-short(area.area_m2), value-of(area.probability), scientific(area.per_year))),
    align: (left, right, right, right),
    size: 8.5pt,
  )
}
