// The results of the emission test (C.3.5).

#import "terms.typ": *
#import "course.typ": earlier-operators
#import "parts.typ": byline, part-heading
#import "uncertainty.typ": uncertainty

#let (figures, traces) = (data.figures, data.traces)
#let subheading(key) = heading(level: 3, numbering: none, t("heading." + key))

// A table with one column for each terminal. `rows` is an array of (name, function of a series).
#let by-terminal(rows) = listing(
  (1fr, 32mm, 32mm),
  (none, ..emission.series.map(series => terminal(series.terminal))),
  rows.map(((name, value)) => (name, ..emission.series.map(value))).filter(row => row.slice(1).any(cell => cell != no-value)),
  align: (left, right, right),
)

#let u100() = if data.imported != none and plan.recorded != none and plan.recorded.u100_kv != none {
  subheading("u100")
  par(t("u100.noted", crest: qty-short(plan.recorded.u100_kv, "kV")))
} else if emission.rounds != () {
  subheading("u100")
  for (round, drawn) in emission.rounds.zip(figures.staircases) {
    let level = round.u100
    block(sticky: drawn != none, {
      if round.number > 1 [#t("u100.again") ]
      if level == none { t("u100.not_found") } else {
        t(if level.from_plan { "u100.given" } else { "u100.found" }, charge: qty(level.charge_kv, 1, "kV"))
        if round.crest_kv != none [ #t("u100.crest", crest: qty(round.crest_kv, 0, "kV"))]
        [ #t("u100.test", charge: qty(level.test_charge_kv, 1, "kV"))]
      }
    })
    if drawn != none {
      let legend = (breakdown: t("shot.breakdown"), withstand: t("shot.withstand"), unusable: t("shot.unusable"), u100: symbols.U100)
      figure(chart(drawn, x: t("axis.shot"), y: t("axis.charge"), legend: legend), caption: t("u100.caption"))
    }
  }
}

#let waves() = if traces.waves != () {
  subheading("wave")
  let of-wave(value) = series => if series.wave == none { no-value } else { value(series.wave) }
  by-terminal((
    (t("wave.crest_time"), of-wave(wave => us(wave.crest_us))),
    (t("wave.half_time"), of-wave(wave => us(wave.half_us, digits: 0))),
    (t("wave.crest"), series => qty(series.crest_kv, 0, "kV")),
    (t("wave.applied"), series => qty(series.applied_crest_kv, 0, "kV")),
    (t("wave.misfit"), of-wave(wave => percent(wave.misfit, 2))),
    (t("wave.fronts"), series => percent(series.front_misfit, 2)),
  ))
  for wave in traces.waves {
    let is-fitted = wave.shot != none
    let legend = if is-fitted { (record: t("wave.record"), shape: t("wave.fit")) } else { (:) }
    let panel(drawn) = chart(drawn, x: t("axis.origin_time"), y: t("axis.relative"), legend: legend)
    figure(
      grid(columns: (1fr, 1fr), panel(wave.whole), panel(wave.front)),
      caption: t(if is-fitted { "wave.caption" } else { "wave.caption_given" }, shot: wave.shot),
    )
  }
}

#let oscillograms() = {
  let shots = traces.shots
  if shots == () { return }
  subheading("oscillograms")
  let column(shot) = {
    let (voltage, current) = (shot.voltage, shot.current)
    let y = voltage.chart.y
    // Each word goes where the trace is not: the impulse leaves one edge free at the origin.
    let (edge, side) = if y.high < -y.low { (y.low, bottom) } else { (y.high, top) }
    let notes = ((0, edge, left + side, t("oscillogram.origin")), (shot.emission_us, (y.low + y.high) / 2, right, t("oscillogram.collapse")))
    stack(
      spacing: 1.5mm,
      pad(left: 10mm, small(t("oscillogram.title", terminal: strong(terminal(shot.terminal)), shot: shot.number, time: us(shot.emission_us, digits: 2)))),
      chart(voltage.chart, x: if current == none { t("axis.origin_time") }, y: t("axis.voltage", prefix: voltage.prefix), notes: notes),
      if current != none { chart(current.chart, x: t("axis.origin_time"), y: t("axis.current", prefix: current.prefix)) },
    )
  }
  figure(grid(columns: (1fr, 1fr), ..shots.map(column)), caption: t("oscillogram.caption"))
}

#let times() = if figures.times != none {
  subheading("times")
  by-terminal((
    ..("fired", "withstands", "unusable", "counted").map(key => (t("times." + key), series => str(series.at(key)))),
    ..("mean", "sigma", "shortest", "longest").map(key => (t("times." + key), series => us(series.at(key + "_us"), digits: 2))),
    (t("times.trend"), series => us(series.us_per_shot, digits: 2)),
  ))
  let legend = (
    srat: terminal("srat"), srat-mean: t("times.mean_of", terminal: terminal("srat")),
    eseat: terminal("eseat"), eseat-mean: t("times.mean_of", terminal: terminal("eseat")),
  )
  figure(chart(figures.times, x: t("axis.rank"), y: t("axis.emission"), legend: legend), caption: t("times.caption"))
  let histogram((series, drawn)) = {
    let is-last = series.terminal == "eseat"
    chart(
      drawn,
      x: if is-last { t("axis.emission") },
      y: t("axis.count"),
      legend: if is-last { (shots: t("times.counted"), normal: t("times.normal"), mean: t("times.mean")) } else { (:) },
      notes: ((drawn.x.high, drawn.y.high, right + top, strong(terminal(series.terminal))),),
    )
  }
  figure(stack(..emission.series.zip(figures.distributions).map(histogram)), caption: t("times.distributions"))
}

#let reference-table() = if figures.reference != none {
  subheading("reference")
  let legend = (points: t("reference.points"), curve: t("reference.curve"))
  figure(
    chart(figures.reference, x: t("axis.origin_time"), y: t("axis.field"), legend: legend),
    caption: t("reference.caption", name: plain(shortened(emission.reference_name, 60))),
  )
}

#let correction() = {
  subheading("correction")
  if found == none {
    par(why-no-delta-t())
    return
  }
  let carried(series) = found.at(series.terminal)
  block(sticky: true, t("correction.lead"))
  by-terminal((
    (t("correction.mean"), series => us(series.mean_us, digits: 2)),
    (t("correction.height"), series => num(carried(series).height, 4)),
    (t("correction.reference"), series => us(carried(series).reference_us, digits: 2)),
  ))
  let (early, late) = emission.series.sorted(key: series => carried(series).reference_us)
  let named(series, side) = {
    let name = terminal(series.terminal)
    ((series.mean_us, 0.01, side + bottom, indexed("T′", name)), (carried(series).reference_us, 0.1, side + bottom, indexed("T", name)))
  }
  let end-us = carried(late).reference_us
  let result = [#symbols.dT~=~#us(found.delta_t_us, digits: 2)]
  let (bar-us, side) = if end-us < 0.8 * figures.correction.x.high { (end-us, left) } else { (carried(early).reference_us, right) }
  let bar = (bar-us, figures.bar_height, side, strong(result))
  let is-assumed = emission.reference.kind == "assumed"
  let two-waves = "second" in figures.correction.swatches
  let legend = (
    measuring: if two-waves { t("correction.wave_of", terminal: terminal("srat")) } else { t("heading.wave") },
    second: t("correction.wave_of", terminal: terminal("eseat")),
    reference: t(if is-assumed { "correction.assumed" } else { "correction.supplied" }, name: plain(shortened(emission.reference_name, 30))),
  )
  figure(
    chart(figures.correction, x: t("axis.origin_time"), y: t("axis.field"), legend: legend, notes: (..named(early, right), ..named(late, left), bar)),
    caption: t("correction.caption"),
  )
}

#let emission-section(part) = {
  part-heading(part)
  if not has-emission {
    par(t("parts.not_done"))
    return
  }
  byline(part, plan.laboratory.operator, plan.laboratory.subcontractor, earlier: earlier-operators.map(array.first))
  if emission.warnings != () { notice(text(size: 9.5pt, lines(..emission.warnings.map(warning-text)))) }
  subheading("conditions")
  block(sticky: true, t("conditions"))
  check-table(emission.checks)
  u100()
  waves()
  oscillograms()
  times()
  reference-table()
  correction()
  if found != none { uncertainty() }
}
