// The data, the wording, and how numbers, dates and users' text are written.

#let lang = sys.inputs.lang
#let data = json(bytes(sys.inputs.data))
#let common = toml("wording/common." + lang + ".toml")

// Returns the function that looks up a dotted key in a wording table. An entry is typst markup,
// in which `#name` is one of `symbols` or a named argument. A string given so stays text.
#let wording(table, symbols: (:)) = (key, ..values) => eval(
  key.split(".").fold(table, (inner, name) => inner.at(name)),
  mode: "markup",
  scope: symbols + values.named(),
)

#let no-value = "–"

// A number with a fixed count of decimals, as a string.
#let num(value, digits) = {
  if value == none { return no-value }
  let marks = common.number
  if calc.abs(value) >= 1e15 {
    let power = calc.floor(calc.log(calc.abs(value)))
    return num(value / calc.pow(10.0, power), 2) + "e" + str(power)
  }
  let exact = if calc.abs(value) < 1e-15 { decimal(0) } else { decimal(calc.abs(value)) }
  let size = calc.round(exact, digits: digits)
  let (whole, ..rest) = str(size).split(".")
  if whole.len() >= marks.group_from_digits {
    whole = whole.clusters().rev().chunks(3).map(array.join).join("\u{202f}").rev()
  }
  if value < 0 and size != 0 { "−" }
  whole
  if digits > 0 { marks.decimal + (rest.at(0, default: "") + "0" * digits).slice(0, digits) }
}

// As `num`, with more decimals where rounding would make a value look equal to its limit.
#let num-beside(value, limit, digits) = {
  if value == none or value == limit { return num(value, digits) }
  let enough = range(digits, digits + 7).find(count => num(value, count) != num(limit, count))
  num(value, if enough == none { digits } else { enough })
}

// A typed value: up to `most` decimals, without trailing zeros.
#let num-short(value, most: 3) = {
  if value == none { return no-value }
  let rounded(count) = calc.round(float(value), digits: count)
  num(value, range(most + 1).find(count => rounded(count) == rounded(most)))
}

#let with-unit(number, unit) = if number == no-value { number } else { number + "\u{a0}" + unit }
#let qty(value, digits, unit) = with-unit(num(value, digits), unit)
#let qty-short(value, unit) = with-unit(num-short(value), unit)

// A day, from text that starts as 2026-01-31 does.
#let date(iso) = {
  if iso == none { return no-value }
  let (year, month, day) = iso.match(regex("(\d+)-(\d+)-(\d+)")).captures.map(int)
  let day = if day == 1 { common.date.first_day } else { str(day) }
  day + "\u{a0}" + common.date.months.at(month - 1) + " " + str(year)
}

// The time of day, from text such as 2026-01-31T09:30:00Z.
#let clock(iso) = if iso == none { no-value } else { iso.match(regex("T(\d+:\d+:\d+)")).captures.first() }

// A user's text. A word longer than `longest` may break anywhere rather than overflow.
#let plain(words, longest: 22) = if words == none { no-value } else {
  let long-word = regex("\S{" + str(longest + 1) + ",}")
  text(hyphenate: false, words.replace(long-word, word => word.text.clusters().join("\u{200b}")))
}
