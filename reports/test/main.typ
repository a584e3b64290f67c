// The type test's report, under the headings of C.4.

#import "terms.typ": *
#import "summary.typ": contents, summary
#import "identity.typ": identification, references, specimen
#import "procedure.typ": procedure
#import "equipment.typ": measuring-instruments, testing-equipment
#import "parts.typ": part-section
#import "emission.typ": emission-section
#import "conclusion.typ": radii, signatures, statement
#import "annexes.typ": dataset-annex, shots-annex

#show: report.with(
  title: (words.title.main, plan.report.number).filter(given).join(" "),
  author: (plan.laboratory.name,).filter(given),
  issuer: if given(plan.laboratory.name) { plain(shortened(plan.laboratory.name, 90)) },
  number: t("header.number", number: if given(plan.report.number) { plain(shortened(plan.report.number, 70)) } else { no-value }),
  logo: data.logo,
  stamps: (if is-draft { t("header.draft") }, if is-amended { t("header.amended") }, if data.simulated { t("header.simulated") }).filter(stamp => stamp != none),
  footer: if data.seal == none { t("header.unsealed") } else { t("header.seal", hash: mono(data.seal.sha256)) },
)

#pdf.attach("/result.json", relationship: "data", mime-type: "application/json", description: words.title.attachment)

#summary()
#pagebreak()
#contents()
#identification()
#specimen()
#references()
#procedure()
#testing-equipment()
#measuring-instruments()

= #t("heading.results")
#for part in type-test.parts {
  if part.part == "emission" { emission-section(part) } else { part-section(part) }
}

#statement()
#radii()
#signatures()

#counter(heading).update(0)
#set heading(numbering: "A.1")
#dataset-annex()
#shots-annex()

#block(above: 18pt, width: 100%, align(center, capitals(t("title.end"))))
