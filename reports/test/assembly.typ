// The test assembly, drawn to scale from the measured geometry.

#import "terms.typ": *

#let thin = 0.35pt + ink

#let arrow(from, to) = {
  let (across, down) = (to.at(0) - from.at(0), to.at(1) - from.at(1))
  let angle = calc.atan2(across.pt(), down.pt())
  place(line(start: from, end: to, stroke: thin))
  for ((x, y), sign) in ((from, 1), (to, -1)) {
    let barb(by) = (x + sign * 1.8mm * calc.cos(angle + by), y + sign * 1.8mm * calc.sin(angle + by))
    place(polygon(fill: ink, (x, y), barb(14deg), barb(-14deg)))
  }
}

#let dimension(symbol, metres) = [#emph(symbol)~=~#qty(metres, 3, "m")]

// `scale` is the length of one metre on the page.
#let configuration(key, setup, scale, tallest-m) = {
  set text(size: 8pt)
  let (plate-m, tip-m) = (setup.plate_height_m, setup.terminal_height_m)
  let or-else(value, other) = if value == none { other } else { value }
  let (width, middle, floor) = (80mm, 40mm, 8mm + tallest-m * scale)
  let (plate, tip) = (floor - plate-m * scale, floor - tip-m * scale)
  let half = or-else(setup.plate_size_m, plate-m) * scale / 2
  let base = or-else(setup.base_side_m, 0.2) * scale / 2
  let rod = calc.max(or-else(setup.support_diameter_mm, 28) / 1000 * scale, 0.4mm) / 2

  box(width: width, height: floor + 8mm, {
    set align(top + left)
    place(dx: middle - half, dy: plate - 1.2mm, rect(width: 2 * half, height: 1.2mm, radius: 0.6mm, fill: luma(170), stroke: thin))
    place(line(start: (0mm, floor), end: (width, floor), stroke: 0.8pt + ink))
    for step in range(1, 40) { place(line(start: (step * 2mm, floor), end: (step * 2mm - 1.4mm, floor + 1.4mm), stroke: hairline)) }

    let point = calc.min(2.5mm, (floor - tip) / 2)
    place(polygon(fill: ink, (middle, tip), (middle + rod, tip + point), (middle + rod, floor), (middle - rod, floor), (middle - rod, tip + point)))
    place(dx: middle - base, dy: floor - 0.7mm, rect(width: 2 * base, height: 0.7mm, fill: ink))
    if key == "eseat" { place(dx: middle - 1.2mm, dy: tip + point, ellipse(width: 2.4mm, height: 2.8mm, fill: white, stroke: 0.7pt + ink)) }

    let (inner, outer) = (middle + 7mm, middle - calc.max(half - 2mm, 8mm))
    place(line(start: (middle + 1mm, tip), end: (inner + 1.5mm, tip), stroke: thin))
    arrow((inner, plate), (inner, tip))
    arrow((inner, tip), (inner, floor))
    arrow((outer, plate), (outer, floor))
    pin(inner + 1.5mm, (plate + tip) / 2, left, dimension("d", plate-m - tip-m))
    pin(inner + 1.5mm, (tip + floor) / 2, left, dimension("h", tip-m))
    pin(outer + 1.5mm, plate + (floor - plate) * 0.3, left, dimension("H", plate-m))
    if setup.plate_size_m != none {
      arrow((middle - half, plate - 3mm), (middle + half, plate - 3mm))
      pin(middle, plate - 4mm, bottom, t("assembly.plate", size: qty(setup.plate_size_m, 2, "m")))
    }
    pin(middle - 2.5mm, (tip + floor) / 2, right, text(weight: "semibold", terminal(key)))
    pin(middle, floor + 3mm, top, t("assembly.support", rod: qty-short(setup.support_diameter_mm, "mm"), base: qty-short(setup.base_side_m, "m")))
  })
}

#let assembly() = {
  let setups = emission.series.map(series => {
    let planned = plan.geometry + (terminal_height_m: plan.geometry.at(series.terminal + "_height_m"))
    (series.terminal, series.setups.at(-1, default: planned))
  })
  let setups = setups.filter(((_, setup)) => none not in (setup.plate_height_m, setup.terminal_height_m))
  if setups == () { return t("assembly.unknown") }

  let tallest-m = calc.max(..setups.map(((_, setup)) => setup.plate_height_m))
  let widest-m = calc.max(tallest-m, ..setups.map(((_, setup)) => setup.plate_size_m).filter(size => size != none))
  let scale = calc.min(46mm / tallest-m, 76mm / widest-m)
  figure(
    stack(dir: ltr, spacing: 6mm, ..setups.map(((key, setup)) => configuration(key, setup, scale, tallest-m))),
    caption: {
      t("assembly.caption")
      for series in emission.series {
        if series.setups == () [ #t("assembly.planned", terminal: terminal(series.terminal))]
        if series.setups.len() > 1 [ #t("assembly.remounted", terminal: terminal(series.terminal))]
      }
    },
  )
}
