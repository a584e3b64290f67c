// What the operator decided during the run: restarts, going on, edits, trials and a reused series.

#import "terms.typ": *

#let course = data.course
#let source-days(source) = days((source.first_shot_at.slice(0, 10), source.last_shot_at.slice(0, 10)))

// For page one.
#let course-remarks() = {
  let abandoned = course.restarts.map(restart => restart.series.len()).sum(default: 0)
  let source = course.srat_source
  (
    if abandoned > 0 { t(if abandoned == 1 { "course.one_abandoned" } else { "course.abandoned" }, count: abandoned) },
    if course.restarts.any(restart => restart.what == "u100") { t("course.u100_again") },
    if source != none { t("course.copied", days: source-days(source)) },
  )
}

// Each operator that the plan named before the last, with their title at the time.
#let earlier-operators = {
  let edits = course.edits.filter(one => one.edit.key == "plan.laboratory.operator" and one.edit.from != none)
  edits.map(one => {
    let retitled = course.edits.find(other => other.edit.key == "plan.laboratory.operator_title" and other.at >= one.at)
    (one.edit.from, if retitled == none { plan.laboratory.operator_title } else { retitled.edit.from })
  })
}

#let restarts() = if course.restarts != () {
  heading(level: 3, numbering: none, t("course.restarts"))
  block(sticky: true, t("course.restarts_lead"))
  let figures(series) = (
    terminal(series.terminal),
    t("range", low: str(series.first_shot), high: str(series.last_shot)),
    [#series.usable / #series.fired],
    num(series.mean_us, 1),
    num(series.sigma_us, 1),
  )
  let rows = ()
  for restart in course.restarts {
    let decision = lines(
      [#t("course.again_" + restart.what), #moment(restart.at)],
      if restart.u100_charge_kv != none { t("course.u100_was", charge: qty(restart.u100_charge_kv, 1, "kV")) },
      t("amendments.reason", reason: plain(restart.reason)),
    )
    let each = if restart.series == () { ((no-value,) * 5,) } else { restart.series.map(figures) }
    rows += each.enumerate().map(((index, cells)) => (if index == 0 { decision } else { [] }, ..cells))
  }
  listing(
    (1fr,) + (auto,) * 5,
    ("decision", "series", "shots", "usable", "mean", "sigma").map(key => t("course." + key)),
    rows,
    align: (left, left) + (right,) * 4,
  )
}

#let decisions() = if course.went_on != () or course.edits != () or course.trial_shots != () {
  heading(level: 3, numbering: none, t("course.decisions"))
  if course.trial_shots != () { par(t("course.trials", shots: listed(course.trial_shots.map(str)))) }
  let what(one) = if "edit" in one {
    t("course.edited", key: mono(plain(one.edit.key, longest: 40)), from: json-value(one.edit.from), to: json-value(one.edit.to))
  } else {
    let (trouble, reason) = one.went_on
    lines(t("course.went_on", trouble: t("trouble." + trouble)), if given(reason) { t("amendments.reason", reason: plain(reason)) })
  }
  let all = (course.went_on + course.edits).sorted(key: one => one.at)
  if all != () {
    listing(
      (auto, 1fr),
      (t("course.after_shot"), t("course.decision")),
      all.map(one => (if one.after_shot == none { no-value } else { str(one.after_shot) }, what(one))),
      align: (right, left),
    )
  }
}

#let copied-series() = if course.srat_source != none {
  let source = course.srat_source
  heading(level: 3, numbering: none, t("course.source"))
  block(sticky: true, t("course.source_lead"))
  text(size: 9.5pt, facts((
    (t("course.fired"), t("range", low: moment(source.first_shot_at), high: moment(source.last_shot_at))),
    (t("identification.laboratory"), optional(source.laboratory)),
    (t("technique.location"), optional(source.location)),
    (t("signatures.conducted"), optional(source.operator)),
    (t("course.test_of"), lines(plain(source.sample), optional(source.report_number))),
    (t("dataset.seal"), lines(plain(source.name), mono(source.fingerprint))),
  )))
}
