// How the test was done, and wherever it departed from the standard.

#import "terms.typ": *
#import "assembly.typ": assembly
#import "course.typ": copied-series, course, decisions, restarts
#import "messages.typ": message

#let description() = {
  heading(level: 2, t("heading.description"))
  par(t("procedure.order"))
  if type-test.parts.filter(part => part.status not in ("to-do", "not-applicable")).len() > 1 { check-table(type-test.checks) }
  if not has-emission { return }
  let (settings, u100) = (plan.settings, plan.u100)
  par(t("procedure.emission"))
  if data.imported != none {
    par(t("procedure.imported"))
    return
  }
  par({
    t("procedure.settings",
      field: qty-short(settings.dc_field_kv_per_m, "kV/m"),
      shots: settings.shots,
      interval: qty-short(settings.interval_s, "s"),
      tolerance: qty-short(settings.interval_tolerance_s, "s"),
    )
    if emission.rounds.any(round => round.u100 == none or not round.u100.from_plan) [ #t("procedure.search", row: u100.breakdowns_in_a_row)]
    if u100.margin_percent > 0 [ #t("procedure.margin", margin: qty-short(u100.margin_percent, "%"))]
  })
}

#let departures() = {
  let unmet(checks, key) = checks.filter(check => check.status == key)
  let justified(reason) = t("deviations.justification", reason: needed(reason))
  let of-emission = if has-emission { emission.checks } else { () }
  let entries = data.deviations.map(one => {
    let misordered = if one.name == "order" { type-test.out_of_order } else { () }
    (
      if one.part == none { t("deviations.whole") } else { part-with-clause(one.part) },
      lines(
        ..one.checks.map(shortfall),
        ..misordered.map(pair => t("deviations.began_before", part: part-with-clause(pair.part), before: part-with-clause(pair.before))),
        justified(one.justification),
      ),
    )
  })
  // What the laboratory wrote is printed even where it justifies no one deviation.
  let recorded = type-test.parts.filter(part => part.record != none).map(part => (part.part, part.record.justification))
  let planned = (plan.deviation.justification, ..plan.deviation.justifications.values()).map(reason => ("emission", reason))
  for (part, reason) in planned + recorded {
    if given(reason) and data.deviations.all(one => one.justification != reason.trim()) {
      entries.push((part-with-clause(part), t("deviations.remark", reason: plain(reason))))
    }
  }
  let unrecorded = unmet(of-emission + type-test.parts.map(part => part.conditions + part.requirements).flatten(), "not-recorded")
  if unrecorded != () { entries.push((t("deviations.unrecorded"), t("deviations.unrecorded_count", count: unrecorded.len()))) }
  if data.given_up != none { entries.push((t("deviations.stopped"), message(data.given_up))) }
  let undone = type-test.parts.filter(part => part.status == "to-do")
  if undone != () { entries.push((t("deviations.excluded"), listed(undone.map(part => part-with-clause(part.part))))) }
  for row in data.equipment.filter(row => row.overdue or row.calibrated_later) {
    let name = if row.role != none { t("role." + row.role) } else { needed(row.description) }
    entries.push((t("deviations.calibration"), [#name (#t(if row.overdue { "equipment.overdue" } else { "equipment.later" }))]))
  }

  if entries == () { par(t("deviations.none")) } else { facts(entries) }
  if found != none { par(t("deviations.additions")) }
}

#let pauses() = if emission.pauses != () {
  heading(level: 3, numbering: none, t("heading.pauses"))
  let cause(pause) = t-or("pause", pause.cause.kind, pause.cause.kind, detail: message(pause.cause.at("detail", default: none)))
  listing(
    (auto, auto, 1fr),
    (t("column.before_shot"), t("column.wait_min"), t("column.cause")),
    emission.pauses.map(pause => (str(pause.before_shot), num(pause.duration_s / 60, 1), cause(pause))),
    align: (right, right, left),
  )
}

#let amendments() = if data.amendments != () or type-test.replaced != () {
  heading(level: 3, numbering: none, t("heading.amendments"))
  let key(change) = mono(plain(change.key, longest: 40))
  let change(change) = if change.kind == "correct" {
    t(if change.from == none { "amendments.filled" } else { "amendments.corrected" }, key: key(change), line: change.line, from: json-value(change.from), to: json-value(change.to))
  } else if change.kind == "picture" {
    t("amendments.picture", key: key(change), line: change.line, name: plain(change.name))
  } else if change.kind == "reference" {
    t("amendments.reference", name: plain(change.reference.at("name", default: change.reference.at("times", default: ""))))
  } else if change.kind == "justify" {
    t("amendments.justified", name: mono(plain(change.check)))
  } else {
    t(if change.kind == "confirm" { "amendments.confirmed" } else { "amendments.set_aside" }, shot: change.shot)
  }
  if data.amendments != () {
    listing(
      (34mm, 1fr, auto, auto),
      (t("column.amended_by"), t("column.change"), t("column.before"), t("column.after")),
      data.amendments.map(one => (
        lines(date(one.at), plain(one.amendment.by, longest: 16)),
        lines(change(one.amendment.change), t("amendments.reason", reason: if one.during_run and one.amendment.reason == "mistyped" { t("amendments.mistyped") } else { plain(one.amendment.reason) })),
        us(one.before_us, digits: 2),
        us(if not one.during_run { one.after_us }, digits: 2),
      )),
      align: (left, left, right, right),
    )
  }
  for old in type-test.replaced {
    let later = (type-test.replaced + type-test.parts).find(part => part.part == old.part and part.line > old.line)
    par(t("amendments.replaced", part: part-with-clause(old.part), days: days(old.days), status: standing(old.status), reason: needed(later.record.replaces)))
  }
}

#let notes() = if data.notes != () {
  heading(level: 3, numbering: none, t("heading.notes"))
  text(size: 9pt, facts(data.notes.map(note => (moment(note.at), if data.imported == none { plain(note.text) } else { message(note.text) })), names: 52mm))
}

#let readings() = {
  let has-times = emission.climate.any(row => row.at != none)
  let rows = if has-times { (emission.climate + course.climates).sorted(key: row => row.at) } else { emission.climate }
  let occasion(reading) = t("moment." + reading.moment, terminal: if reading.terminal != none { terminal(reading.terminal) })
  let signed(value, digits) = if value == none { no-value } else if calc.round(value, digits: digits) > 0 { "+" + num(value, digits) } else { num(value, digits) }
  let state(row) = if "abandoned" in row { status("open", t("climate.abandoned")) } else if row.drift == none { check-status("not-recorded") } else if row.remedied { status("open", t("climate.remedied")) } else {
    status(if row.beyond { "bad" } else { "good" }, t(if row.beyond { "climate.beyond" } else { "climate.within" }))
  }
  let row(row) = {
    let (air, by) = (row.reading.climate, if row.drift == none { (:) } else { row.drift })
    let moved(key, digits) = signed(by.at(key, default: none), digits)
    (
      occasion(row.reading), if has-times { clock(row.at).slice(0, 5) },
      num(air.pressure_hpa, 1), num(air.temperature_c, 1), num(air.humidity_percent, 1),
      moved("pressure_percent", 2), moved("temperature_c", 1), moved("humidity_points", 1), state(row),
    )
  }
  let allowed = (emph(t("climate.allowed")), none, none, none, none, ..limits.climate.map(most => emph[±~#num-short(most)]), none)
  listing(
    (1fr,) + (auto,) * 8,
    ("reading", "utc", "pressure", "temperature", "humidity", "pressure_by", "temperature_by", "humidity_by", "table").map(key => if key != "utc" or has-times { t("climate." + key) }),
    rows.map(row) + (allowed,),
    align: (left,) + (right,) * 7 + (left,),
  )
}

#let atmosphere() = {
  let of-rounds = emission.rounds.map(round => ([#symbols.U100#if emission.rounds.len() > 1 [~(#round.number)]], round.atmosphere))
  let of-series = emission.series.map(series => (t("atmosphere.series", terminal: terminal(series.terminal)), series.atmosphere))
  let rows = (of-rounds + of-series).filter(((_, air)) => air != none)
  if rows == () { return }
  block(sticky: true, t("atmosphere.lead"))
  listing(
    (1fr,) + (auto,) * 8,
    (t("atmosphere.voltage"), [_U_ (kV)], [_δ_], [_h_ (g/m³)], [_k_], [_g_], [_m_], [_w_], [#indexed("U", "0") (kV)]),
    rows.map(((name, air)) => (
      name, num(air.voltage_kv, 1), num(air.air_density, 3), num(air.humidity_g_per_m3, 1),
      ..(air.k, air.g, air.m, air.w).map(value => num(value, 3)), num(air.corrected_kv, 1),
    )),
    align: (left,) + (right,) * 8,
  )
  if rows.any(((_, air)) => not air.humidity_in_range) { aside(t("atmosphere.extrapolated")) }
}

#let procedure() = {
  heading(t("heading.procedure"))
  description()

  heading(level: 2, t("heading.deviations"))
  departures()
  copied-series()
  restarts()
  decisions()
  pauses()
  amendments()
  notes()
  if not has-emission { return }

  heading(level: 2, t("heading.environment"))
  if emission.climate == () { par(t("climate.none")) } else {
    block(sticky: true, t(if data.imported == none { "climate.lead" } else { "climate.lead_imported" }))
    readings()
    atmosphere()
  }

  heading(level: 2, t("heading.configuration"))
  assembly()

  heading(level: 2, t("heading.location"))
  let has-records = emission.shots.any(shot => shot.has_record and shot.purpose == "series")
  facts((
    (t("technique.location"), needed(plan.laboratory.location)),
    (t("technique.bench"), if data.rig != none { plain(data.rig.name) }),
    (t("technique.time"), t(if has-records or data.rig != none { "technique.measured" } else { "technique.tabled" })),
  ))
}
