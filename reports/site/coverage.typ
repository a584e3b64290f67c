// The terminals, what they protect, the plan and the elevation.

#import "words.typ": *

#let coverage = assessment.coverage
#let is-simulated = coverage != none and coverage.terminals.any(one => one.dataset != none and one.dataset.simulated)
#let area(m2) = if m2 > 0 and m2 < 0.1 { "<\u{a0}" + num(0.1, 1) } else { num(m2, 1) }

#let remedies(remedy) = {
  let listed(changes, key) = if changes == none { word("remedy.not_enough") } else {
    changes.map(one => word("remedy." + key, name: plain(one.terminal), height: qty-short(one.tip_height_m, "m"), delta: qty-short(one.delta_t_us, "µs"))).join(words.list_mark)
  }
  if remedy.higher_tips != none or remedy.greater_delta_t != none {
    word("remedy.either", tips: listed(remedy.higher_tips, "tip"), deltas: listed(remedy.greater_delta_t, "delta_t"))
  } else if remedy.both != none { word("remedy.both", changes: listed(remedy.both, "tip_and_delta_t")) } else { word("remedy.nothing") }
}

#let findings() = {
  if is-simulated { par(justify: false, strong(word("coverage.simulated"))) }
  let exposed = coverage.targets.filter(target => not target.protected).map(target => target.name)
  let found = verdict(coverage.protected, "coverage.protected", "coverage.exposed")
  par(justify: false, if coverage.protected {
    word("coverage.all", status: found, area: num(coverage.area_m2, 0))
  } else {
    word("coverage.some", status: found, names: names(exposed))
    if coverage.uncovered_m2 > 0 { [ ] + word("coverage.uncovered", area: area(coverage.uncovered_m2)) }
    for target in coverage.targets.filter(target => not target.protected) {
      if target.assumed { [ ] + word("coverage.assumed", name: plain(target.name)) }
      for one in target.behind { [ ] + word("coverage.behind", name: plain(target.name), building: plain(one.building), terminal: plain(one.terminal)) }
    }
  })
  if coverage.remedy != none { par(justify: false, remedies(coverage.remedy)) }
  for target in coverage.targets.filter(target => target.facades_from_m != none) {
    par(justify: false, word("coverage.tall", name: plain(target.name), height: qty-short(target.facades_from_m, "m")))
  }
}

#let drawing(drawn, x, y, caption) = {
  let note(label) = {
    let (side, body) = if label.kind == "radius" {
      (if label.is_inner { top } else { bottom }, text(fill: accent, word("coverage.ring", radius: qty(label.radius_m, 1, "m"), plane: qty-short(label.plane_m, "m"))))
    } else if label.kind == "terminal" {
      (bottom, text(fill: accent, weight: "semibold", label.name))
    } else if label.kind == "area" {
      (left + bottom, emph(label.name))
    } else if label.kind == "object" {
      (left + bottom, label.name)
    } else {
      (top, text(size: 6.5pt, label.name))
    }
    (..label.at, side, box(fill: rgb(255, 255, 255, 85%), outset: 0.4mm, text(size: 7.5pt, body)))
  }
  let legend = words.legend.keys().map(key => (key, word("legend." + key))).to-dict()
  map-figure(drawn.figure, x, y, legend, drawn.labels.map(note), caption)
}

#let chapter() = {
  heading(word("coverage.title"))
  [#heading(level: 2, word("coverage.terminals"))<terminals>]
  for (placed, terminal) in coverage.terminals.zip(data.equipment.terminals) {
    let recorded(words) = if words == none { emph(word("status.not-recorded")) } else { plain(words) }
    let optional(words) = if words != none { plain(words) }
    let delta-t = qty-short(terminal.delta_t_us, "µs")
    block(breakable: false, below: 6mm, {
      facts((
        (word("column.name"), strong(plain(terminal.name))),
        (word("terminal.model"), recorded(terminal.model)),
        (word("terminal.serial"), optional(terminal.serial)),
        (word("terminal.delta_t"), if placed.delta_t_us < terminal.delta_t_us { word("terminal.capped", value: delta-t) } else { delta-t }),
        (word("terminal.dataset"), if placed.dataset != none {
          word("terminal.verified", value: qty-short(placed.dataset.delta_t_us, "µs"), fingerprint: mono(placed.dataset.fingerprint.slice(0, 16)))
        }),
        (word("terminal.certificate"), optional(terminal.certificate)),
        (word("terminal.test_method"), recorded(terminal.test_method)),
        (word("terminal.position"), word("terminal.place", at: position(placed.at_m), height: qty-short(placed.tip_height_m, "m"))),
        (word("terminal.clearance"), if placed.clearance_m != none { word("terminal.above", height: qty-short(placed.clearance_m, "m"), name: plain(placed.highest_target)) }),
        (word("terminal.one_facade"), optional(terminal.one_facade_because)),
        (word("terminal.system"), word(if terminal.isolated { "terminal.isolated" } else { "terminal.not_isolated" })),
      ))
    })
  }

  [#heading(level: 2, word("coverage.zone"))<coverage>]
  lead(word("coverage.method", level: coverage.level))
  let reach(by) = word("coverage.reach", name: plain(by.terminal), height: qty-short(by.height_m, "m"), radius: qty(by.radius_m, 1, "m"))
  listing-or-none(
    (auto, auto, auto, auto, 1fr, auto),
    ("target", "height", "area", "uncovered", "radii", "result"),
    coverage.targets.map(target => (
      plain(target.name, longest: 14),
      num-short(target.height_m),
      ..if target.kind == "object" { (no-value, no-value) } else if target.kind == "ridge" { (no-value, qty(target.uncovered_m, 2, "m")) } else { (target.area_m2, target.uncovered_m2).map(area) },
      if target.covered_by == () { no-value } else { target.covered_by.map(reach).join(linebreak()) },
      verdict(target.protected, "coverage.protected", "coverage.exposed"),
    )),
    align: (left, right, right, right, left, left),
    size: 8.5pt,
  )
  drawing(data.plan, "east", "north", word("coverage.plan"))
  drawing(data.elevation, if data.elevation.runs_east { "east" } else { "north" }, "height", word("coverage.elevation"))
}
