// The statement of pass or fail, what follows from it, and who signs.

#import "terms.typ": *
#import "course.typ": earlier-operators

#let failure(part) = if part.part == "emission" {
  let missed = criteria.filter(criterion => not criterion.last())
  lines(..missed.map(((name, value, _)) => t("statement.criterion", name: name, value: value)))
} else {
  let missed = part.requirements.filter(check => check.status == "not-met")
  lines(
    ..missed.map(check => if check.value == none { shortfall(check) } else { t("statement.requirement", requirement: shortfall(check)) }),
    if given(part.record.observations) { t("parts.observations", observations: plain(part.record.observations)) },
    if part.photographs != () { t("statement.illustrated") },
  )
}

#let statement() = {
  heading(t("heading.statement"))
  notice(colour: if type-test.status == "failed" { alarm } else { accent }, conclusion())
  let failed = type-test.parts.filter(part => part.status == "failed")
  if failed != () { facts(failed.map(part => (part-with-clause(part.part), failure(part)))) }
  if certified-us != none {
    par(t(if type-test.status == "passed" { "statement.certified" } else { "statement.provisional" }, certified: us(certified-us)))
  }
  par(t("summary.scope"))
}

#let radii() = if certified-us != none {
  heading(t("heading.radii"))
  let (heights_m, levels) = data.radii
  block(sticky: true, {
    t("radii.lead", certified: us(certified-us))
    if emission.reference.kind == "assumed" [ #t("summary.assumed")]
  })
  let table = listing(
    (auto, auto) + (1fr,) * heights_m.len(),
    (t("radii.level"), [_r_ (m)], ..heights_m.enumerate().map(((index, height)) => box[#if index == 0 [_h_~=~]#qty-short(height, "m")])),
    levels.map(one => (if one.level == "I" [I, I+] else { one.level }, num(one.sphere_m, 0), ..one.radii_m.map(radius => num(radius, 1)))),
    align: (left,) + (right,) * (heights_m.len() + 1),
  )
  block(breakable: false, table + aside(t("radii.caution")))
}

#let signatures() = {
  heading(t("heading.signatures"))
  set par(justify: false)
  let laboratory = plan.laboratory
  let of-parts = type-test.parts.filter(part => part.record != none).map(part => (part.record.operator, part.record.operator_title))
  let of-emission = if has-emission or given(laboratory.operator) { ((laboratory.operator, laboratory.operator_title),) } else { () }
  let operators = (earlier-operators + of-emission + of-parts).dedup(key: person => person.first())
  let frame(role, (name, title)) = block(width: 100%, breakable: false, stroke: hairline, inset: 3mm, {
    text(size: 8.5pt, fill: quiet, t("signatures." + role))
    parbreak()
    lines(strong(needed(name)), needed(title))
    v(15mm)
    block(width: 100%, stroke: (top: 0.4pt + ink), inset: (top: 1.5mm), text(size: 8pt, fill: quiet, t("signatures.sign")))
  })
  grid(
    columns: (1fr, 1fr),
    gutter: 5mm,
    ..operators.map(person => frame("conducted", person)),
    frame("authorised", (laboratory.approver, laboratory.approver_title)),
  )
}
