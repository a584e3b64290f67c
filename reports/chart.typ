// Sets the axes, the legend and the notes around a figure whose marks the program drew.

#import "format.typ": num

// Places `body` so that its `side` (an alignment, such as `left + bottom`) lies at a point.
#let pin(x, y, side, body) = {
  let (width, height) = (80mm, 20mm)
  let across = if side.x == left { 0 } else if side.x == right { 1 } else { 0.5 }
  let down = if side.y == top { 0 } else if side.y == bottom { 1 } else { 0.5 }
  place(top + left, dx: x - across * width, dy: y - down * height, box(
    width: width,
    height: height,
    align(if side.x == none { center } else { side.x } + if side.y == none { horizon } else { side.y }, body),
  ))
}

// `x` and `y` name the axes, and `legend` the series, by their keys.
// Each of `notes` is (x, y, side, body), in the axes' own units.
#let chart(drawn, x: none, y: none, legend: (:), notes: ()) = {
  set text(size: 8pt, number-type: "lining")
  set par(justify: false)
  let (width, height) = drawn.size_mm.map(size => size * 1mm)
  let (margin, above) = (12mm, 1.5mm)
  let share(axis, value) = calc.clamp((value - axis.low) / (axis.high - axis.low), 0, 1)
  let across(value) = margin + share(drawn.x, value) * width
  let down(value) = above + (1 - share(drawn.y, value)) * height
  let picture(svg, ..size) = image(bytes(svg), format: "svg", ..size)
  let named = legend.pairs().filter(((key, _)) => key in drawn.swatches)

  block(breakable: false, width: margin + width + 2mm, {
    block(width: 100%, height: above + height + if x == none { 4.5mm } else { 9mm }, spacing: 0pt, {
      place(top + left, dx: margin, dy: above, picture(drawn.svg, width: width, height: height))
      place(top + left, dx: margin, dy: above, rect(width: width, height: height, stroke: 0.4pt + luma(90)))
      for tick in drawn.x.ticks { pin(across(tick), above + height + 1.4mm, top, num(tick, drawn.x.digits)) }
      for tick in drawn.y.ticks { pin(margin - 1.2mm, down(tick), right, num(tick, drawn.y.digits)) }
      pin(margin + width / 2, above + height + 5.6mm, top, x)
      place(top + left, dy: above, box(height: height, align(horizon, rotate(-90deg, reflow: true, box(width: height, align(center, y))))))
      for (at-x, at-y, side, body) in notes { pin(across(at-x), down(at-y), side, box(inset: 0.9mm, box(fill: white, outset: (x: 0.3mm, y: 0.5mm), body))) }
    })
    if named != () {
      let entry((key, name)) = box[#box(baseline: 0.3mm, picture(drawn.swatches.at(key), width: 7mm))#h(1mm)#name]
      block(width: 100%, above: 1.5mm, inset: (left: margin), align(center, named.map(entry).join([#h(3mm) ])))
    }
  })
}
