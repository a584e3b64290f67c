// The assessment, its wording, and how its figures are written.

#import "/style.typ": *

#let assessment = data.assessment
#let cases = assessment.cases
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
