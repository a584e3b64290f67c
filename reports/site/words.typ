// The assessment, its wording, and how its figures are written.

#import "/style.typ": *

#let assessment = data.assessment
#let cases = assessment.at("cases", default: ())
#let retained = cases.find(case => case.name == assessment.retained)
#let words = toml("wording." + lang + ".toml")

// From "R_A" or "R1" to the symbol with its subscript.
#let symbol-of(name) = name.split("/").map(part => {
  let found = part.match(regex("^(\p{L})('?)_?(.*)$"))
  let (letter, prime, index) = found.captures
  box[#emph(letter)#if prime != "" { "′" }#if index != "" { sub(index) }]
}).join("/")

#let word = wording(words, symbols: (s: symbol-of))

#let power(exponent) = [10#super(num(exponent, 0))]

// Three significant digits, or more where that would hide on which side of `limit` a value lies.
#let scientific(value, limit: none) = if value == none { no-value } else if value == 0 { "0" } else {
  let exponent = calc.floor(calc.log(value) + 1e-12)
  let scaled(number) = number / calc.pow(10.0, exponent)
  let near = limit != none and calc.abs(value / limit - 1) < 0.01
  if not near and scaled(value) >= 9.995 { exponent += 1 }
  let mantissa = value / calc.pow(10.0, exponent)
  box[#if near { num-beside(mantissa, scaled(limit), 2) } else { num(mantissa, 2) }\u{202f}×\u{202f}#power(exponent)]
}

// Any intermediate value, to four significant digits.
#let value-of(value) = if value == 0 { "0" } else if value < 1e-3 { scientific(value) } else {
  num-short(value, most: calc.max(0, 3 - calc.floor(calc.log(value))))
}

#let unit-of(unit) = words.unit.at(unit, default: unit)
#let clause-of(clause) = clause.replace("IEC ", words.iec + "\u{a0}")
#let choice(name) = words.choice.at(name, default: name)
#let level(name) = if name == none { choice("none") } else { name }
#let spd(value) = if type(value) == str { choice(value) } else { num-short(value, most: 5) }
#let names(list) = if list == () { no-value } else { list.map(plain).join(", ") }
#let position(at) = if at == none { no-value } else { at.map(num-short).join(words.pair_mark) }
#let case-name(case) = {
  let name = if case.name == "base" { word("base") } else { plain(case.name, longest: 12) }
  if cases.len() > 1 and case.name == assessment.retained { strong(name) } else { name }
}
#let described(case) = if case.title == none { case-name(case) } else { word("titled", name: case-name(case), title: plain(case.title)) }
#let verdict(holds, good, bad) = status(if holds { "good" } else { "bad" }, word(if holds { good } else { bad }))

// A paragraph that stays with the table that follows it.
#let lead(body) = block(sticky: true, par(body))

// A table, or a remark where it has no rows.
#let listing-or-none(columns, heading, rows, ..options) = if rows == () { par(emph(word("none_recorded"))) } else {
  listing(columns, heading.map(key => word("column." + key)), rows, ..options)
}

// Map coordinates are too long for ticks, so they count from a round origin nearby.
#let near-origin(axis) = {
  let origin = if calc.abs(axis.low) < 1e4 { 0 } else { calc.floor(axis.low / 1000) * 1000 }
  (axis + (low: axis.low - origin, high: axis.high - origin, ticks: axis.ticks.map(tick => tick - origin)), origin)
}

// A drawing to scale. `x` and `y` are the keys of its axes, and `notes` are as for `chart`.
#let map-figure(drawn, x, y, legend, notes, caption) = {
  let (across, east) = near-origin(drawn.x)
  let (upright, north) = near-origin(drawn.y)
  let title(key, origin) = word("axis." + key) + if origin != 0 { word("axis.from", origin: num(origin, 0)) }
  let notes = notes.map(((x, y, side, body)) => (x - east, y - north, side, body))
  figure(chart(drawn + (x: across, y: upright), x: title(x, east), y: title(y, north), legend: legend, notes: notes), caption: caption)
}
