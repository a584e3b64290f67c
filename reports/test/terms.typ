// The words, symbols and small pieces that every section of the test report uses.

#import "/style.typ": *

#let words = toml("/wording/test." + lang + ".toml")
#let (plan, sample, emission, limits) = (data.plan, data.sample, data.emission, data.limits)
#let type-test = data.type_test
#let found = emission.found
// A sample that has failed any part has no ΔT to certify, whatever its emission test gave.
#let certified-us = if type-test.status != "failed" { emission.certified_us }
#let is-draft = data.missing != ()
// Giving the report its number or its date for the first time amends nothing that was issued,
// and nor does a correction during the run.
#let is-amended = type-test.replaced != () or data.amendments.any(one => {
  let change = one.amendment.change
  not one.during_run and not (change.kind == "correct" and change.from == none and change.key.starts-with("plan.report."))
})
#let has-emission = data.rig != none or data.imported != none

#let terminal(key) = words.terminal.at(key)
#let indexed(letter, index) = box[#emph(letter)#sub(index)]
#let symbols = (
  dT: box[Δ#emph[T]#h(0.08em)],
  U100: indexed("U", "100"),
  Tsrat: indexed("T", terminal("srat")),
  Teseat: indexed("T", terminal("eseat")),
  Ssrat: indexed("σ", terminal("srat")),
  Seseat: indexed("σ", terminal("eseat")),
)
#let t = wording(words, symbols: symbols)
// The program's own English stands in for an entry that the wording lacks.
#let t-or(table, key, english, ..values) = if key in words.at(table) { t(table + "." + key, ..values) } else { english }

#let given(value) = value != none and value.trim() != ""
#let optional(value) = if given(value) { plain(value) }
#let gap = text(fill: alarm, emph(t("not_given")))
#let needed(value) = if given(value) { plain(value) } else { gap }
#let needed-date(value) = if value == none { gap } else { date(value) }
#let shortened(value, most) = {
  let letters = value.replace("\n", " ").clusters()
  if letters.len() > most { letters.slice(0, most).join() + "…" } else { letters.join() }
}
#let lines(..items) = items.pos().filter(item => item != none).join(linebreak())
#let us(value, digits: 1) = qty(value, digits, "µs")
#let json-value(value) = if value == none { no-value } else if type(value) in (int, float) {
  num-short(value, most: 6)
} else {
  plain(if type(value) == str { value } else { json.encode(value, pretty: false) })
}
#let percent(share, digits) = if share == none { no-value } else { qty(100 * share, digits, "%") }

#let days(pair) = if pair == none { no-value } else {
  let (first, last) = pair
  if first == last { return date(first) }
  let shared = if first.slice(0, -3) == last.slice(0, -3) { 2 } else if first.slice(0, -6) == last.slice(0, -6) { 1 } else { 0 }
  t("days", first: date(first).split(regex("\s")).slice(0, 3 - shared).join("\u{a0}"), last: date(last))
}
#let test-days = {
  let dated = type-test.parts.map(part => part.days).filter(pair => pair != none).flatten().sorted()
  if dated == () { gap } else { days((dated.first(), dated.last())) }
}
#let moment(iso) = [#date(iso), #clock(iso)~UTC]

#let organisation(other) = lines(
  needed(other.name),
  needed(other.address),
  t("identification.telephone", number: needed(other.telephone)),
)

#let part-name(key) = t("part." + key)
#let part-of(key) = type-test.parts.find(part => part.part == key)
#let part-with-clause(key) = [#part-name(key) (#part-of(key).clause)]
#let listed(items) = items.join(t("comma"))

#let standing(key) = if key == "not-applicable" { text(fill: quiet, t("standing." + key)) } else {
  status((passed: "good", failed: "bad", deviating: "bad").at(key, default: "open"), t("standing." + key))
}
#let check-status(key) = status((met: "good", not-met: "bad").at(key, default: "open"), t("check_status." + key))
#let held(is-met) = check-status(if is-met { "met" } else { "not-met" })

// A measured or typed value, to as many places as its size deserves.
#let magnitude(value) = if value == none { no-value } else if calc.abs(value) >= 1e5 {
  let power = calc.floor(calc.log(calc.abs(value)) + 1e-9)
  box[#num-short(value / calc.pow(10.0, power), most: 2)~×~10#super(str(power))]
} else {
  num-short(value, most: if calc.abs(value) >= 1000 { 0 } else if calc.abs(value) >= 100 { 1 } else if calc.abs(value) >= 10 { 2 } else { 3 })
}

#let check-value(check) = {
  if check.value == none { return no-value }
  // A value beyond its limit must not be rounded onto it.
  let bound = (check.limit.min, check.limit.max).find(bound => magnitude(bound) == magnitude(check.value))
  let is-blurred = check.status == "not-met" and bound != none and calc.abs(check.value - bound) > 1e-7
  let shown = if is-blurred { num-beside(check.value, bound, 0) } else { magnitude(check.value) }
  [#shown#if check.unit != "" [~#box(check.unit)]]
}

#let check-limit(check) = {
  if check.limit == none { return no-value }
  let (min, max, strict) = check.limit
  if min == max {
    magnitude(min)
  } else if min == none {
    [#if strict [<] else [≤]~#magnitude(max)]
  } else if max == none {
    [#if strict [>] else [≥]~#magnitude(min)]
  } else if min == -max {
    [±~#magnitude(max)]
  } else {
    t("range", low: magnitude(min), high: magnitude(max))
  }
  if check.unit != "" [~#box(check.unit)]
}

#let check-name(check) = t-or("check", check.name, check.title)

#let check-table(checks) = {
  let has-values = checks.any(check => check.limit != none)
  let blank-or(body) = if has-values { body }
  listing(
    (19mm, 1fr, 24mm, 31mm, 16mm, 26mm),
    (t("column.clause"), t("column.check"), blank-or(t("column.found")), blank-or(t("column.limit")), t("column.basis"), t("column.status")),
    checks.map(check => (
      check.clause,
      if check.limit == none { table.cell(colspan: 3, check-name(check)) } else {
        (check-name(check), check-value(check), check-limit(check))
      },
      if check.rests_on == none { no-value } else { t("basis." + check.rests_on) },
      check-status(check.status),
    )),
    align: (left, left, right, right, left, left),
  )
}

// One line that says what was wrong.
#let shortfall(check) = if check.value == none { t("unmet", name: check-name(check), clause: check.clause) } else {
  t("shortfall", name: check-name(check), clause: check.clause, value: check-value(check), limit: check-limit(check))
}

#let photographs(shown) = for pair in shown.chunks(2) {
  let framed(one) = figure(
    layout(room => {
      let wide = image(one.path, width: calc.min(room.width - 1pt, 90mm))
      box(stroke: hairline, inset: 0.3pt, if measure(wide).height > 70mm { image(one.path, height: 70mm) } else { wide })
    }),
    caption: plain(one.caption),
  )
  block(breakable: false, above: 13pt, below: 13pt, grid(columns: (1fr,) * pair.len(), column-gutter: 6mm, ..pair.map(framed)))
}

// The three criteria of C.3.5.2.5, as (criterion, what was found, whether it is met).
#let criteria = if found != none {
  let (srat, eseat) = (found.srat.reference_us, found.eseat.reference_us)
  let versus(value, other) = t("criteria.against", value: with-unit(num-beside(value, other, 1), "µs"), other: with-unit(num-beside(other, value, 1), "µs"))
  (
    (t("criteria.earlier"), versus(eseat, srat), found.criteria.earlier),
    (
      t("criteria.steadier", ratio: num-short(limits.most_sigma_ratio)),
      t("criteria.ratio", ratio: num-beside(found.sigma_ratio, limits.most_sigma_ratio, 2)),
      found.criteria.steadier,
    ),
    (
      t("criteria.enough", least: us(limits.least_delta_t_us, digits: 0)),
      with-unit(num-beside(found.delta_t_us, limits.least_delta_t_us, 1), "µs"),
      found.criteria.enough,
    ),
  )
}

#let why-no-delta-t() = {
  let cause = emission.no_delta_t
  t-or(
    "no_delta_t", cause.cause, cause.cause,
    terminal: terminal(cause.at("terminal", default: "srat")),
    usable: cause.at("usable", default: none),
    mean: us(cause.at("mean_us", default: none)),
    crest: us(cause.at("crest_us", default: none)),
  )
}

#let warning-text(warning) = {
  let at(key) = warning.at(key, default: none)
  let kind = if warning.kind != "decisive-shot" { warning.kind } else {
    "decisive-" + if not warning.typed { "measured" } else if warning.confirmed { "confirmed" } else { "typed" }
  }
  t-or(
    "warning", kind, warning.english,
    time: us(at("time_us")),
    found: qty(at("crest_kv"), 0, "kV"),
    charge: qty(at("charge_kv"), 0, "kV"),
    terminal: terminal(warning.at("terminal", default: "srat")),
    mean: us(at("mean_us")),
    crest: us(at("crest_us")),
    slope: magnitude(at("slope_v_per_m_s")),
    percent: qty(at("percent"), 1, "%"),
    drift: us(at("us_per_shot"), digits: 2),
    withstands: at("withstands"),
    fired: at("fired"),
    shot: at("shot"),
  )
}

// The report's answer, in a sentence or two.
#let conclusion() = {
  let failed = type-test.parts.filter(part => part.status == "failed")
  if type-test.status == "passed" { return strong(t("conclusion.passed")) }
  if failed != () {
    return [#strong(t("conclusion.failed")) #t("conclusion.failed_parts", parts: listed(failed.map(part => part-with-clause(part.part))))]
  }
  strong(t("conclusion." + type-test.status))
  if emission.verdict == "pass" [ #t("conclusion.emission_" + emission.procedure)]
}
