// Who tested what, and against which documents.

#import "terms.typ": *

#let identification() = {
  heading(t("heading.identification"))
  let (laboratory, customer) = (plan.laboratory, plan.customer)
  let elsewhere = type-test.parts.map(part => (
    part: part.part,
    at: if part.part == "emission" { laboratory.subcontractor } else if part.record != none { part.record.laboratory },
  ))
  let elsewhere = elsewhere.filter(one => one.at != none)
  let others = elsewhere.map(one => one.at).dedup().map(other => {
    let parts = elsewhere.filter(one => one.at == other).map(one => part-with-clause(one.part))
    (t("identification.other_laboratory"), lines(organisation(other), t("identification.did", parts: listed(parts))))
  })
  facts((
    (t("identification.subject"), t("title.subject")),
    (t("identification.number"), needed(plan.report.number)),
    (t("identification.issued"), needed-date(plan.report.issued)),
    (t("identification.test_dates"), test-days),
    (t("identification.laboratory"), organisation(laboratory)),
    ..if others == () { ((t("identification.other_laboratory"), t("identification.no_other")),) } else { others },
    (t("identification.manufacturer"), lines(needed(sample.manufacturer), needed(sample.manufacturer_address))),
    (t("identification.customer"), lines(
      needed(customer.name),
      needed(customer.address),
      if given(customer.telephone) { t("identification.telephone", number: plain(customer.telephone)) },
    )),
  ))
}

#let specimen() = {
  heading(t("heading.specimen"))
  let active = sample.active_electronics
  let in-parts = type-test.parts.any(part => part.photographs != ())
  facts((
    (t("specimen.reference"), needed(sample.reference)),
    (t("specimen.serial"), needed(sample.serial_number)),
    (t("specimen.description"), needed(sample.description)),
    (t("specimen.marked"), if sample.marked_delta_t_us != none { qty-short(sample.marked_delta_t_us, "µs") }),
    (t("specimen.electronics"), if active != none { t(if active { "yes" } else { "no" }) }),
    (t("specimen.received"), needed-date(sample.received)),
    (t("specimen.condition"), needed(sample.condition)),
    (t("specimen.photographs"), t("specimen." + if data.photographs != () { "below" } else if in-parts { "with_results" } else { "no_photographs" })),
  ))
  photographs(data.photographs)
}

#let references() = {
  heading(t("heading.references"))
  let documents = plan.report.documents.filter(given).map(plain)
  facts((
    (t("references.standard"), t("references.annex_c")),
    (t("references.cited"), t("references.cited_list")),
    (t("references.informative"), t("references.informative_list")),
    (t("references.documents"), if documents == () { t("references.no_documents") } else { lines(..documents) }),
  ))
}
