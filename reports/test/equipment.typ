// What the tests were done with, and what measured them.

#import "terms.typ": *

// What the rig file says of a role.
#let characteristic(role) = {
  let rig = data.rig
  if role == "generator" { t("equipment.generator", stages: rig.impulse.stages, most: qty-short(rig.limits.max_charge_kv, "kV")) }
  if role == "dc_supply" { t("equipment.dc_supply", most: qty-short(rig.limits.max_dc_kv, "kV")) }
  if role == "dc_supply" and data.dc_polarity_read != none {
    [. #t(if data.dc_polarity_read { "equipment.polarity_read" } else { "equipment.polarity_word" })]
  }
  if role == "digitizer" {
    t("equipment.digitizer", rate: num-short(plan.settings.sample_rate_msps), ppm: qty-short(plan.settings.time_base_ppm, "ppm"))
  }
  if role == "divider" { t("equipment.divider", ratio: num-short(rig.divider.ratio)) }
  if role == "shunt" { t("equipment.shunt", ratio: qty-short(rig.shunt.amperes_per_volt, "A/V"), range: qty-short(rig.shunt.range_a, "A")) }
}

#let described(row) = {
  if row.role == none { return needed(row.description) }
  let name = if given(row.identity) { optional(row.description) } else { needed(row.description) }
  lines(
    [#text(weight: "semibold", t("role." + row.role))#h(0.6em)#name],
    characteristic(row.role),
    if given(row.identity) { text(fill: quiet, t("equipment.identity", identity: plain(row.identity, longest: 40))) },
  )
}

// An entry stays on one page, unless its text is too long for any.
#let whole(row, body) = table.cell(breakable: given(row.description) and row.description.len() > 1000, body)

#let testing-equipment() = {
  heading(t("heading.equipment"))
  let rows = data.equipment.filter(row => not row.measures or row.role in ("generator", "charger", "dc_supply"))
  if rows == () {
    par(t(if data.equipment == () { "equipment.none" } else { "equipment.all_measure" }))
    return
  }
  listing(
    (15mm, 1fr, 33mm),
    (t("column.clause"), t("column.equipment"), t("column.serial")),
    rows.map(row => (part-of(row.part).clause, whole(row, described(row)), plain(row.serial_number, longest: 16))),
  )
}

#let measuring-instruments() = {
  heading(t("heading.instruments"))
  let rows = data.equipment.filter(row => row.measures)
  if rows == () {
    par(t("equipment.none"))
    return
  }
  let calibration(row) = lines(
    needed-date(row.calibrated),
    if given(row.certificate) { t("equipment.certificate", number: plain(row.certificate, longest: 14)) },
    if row.calibrated_later { status("bad", t("equipment.later")) },
  )
  let identified(row) = lines(described(row), if given(row.serial_number) { t("equipment.serial", number: plain(row.serial_number)) })
  let due(row) = lines(date(row.calibration_due), if row.overdue { status("bad", t("equipment.overdue")) })
  listing(
    (15mm, 1fr, 40mm, 33mm),
    (t("column.clause"), t("column.instrument"), t("column.calibrated"), t("column.due")),
    rows.map(row => (part-of(row.part).clause, whole(row, identified(row)), calibration(row), due(row))),
  )
}
