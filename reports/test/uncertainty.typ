// How sure ΔT is, and how the verdict is reached.

#import "terms.typ": *

#let budget() = {
  let budget = emission.budget
  let settings = plan.settings
  let source(key, kind, ..limit) = {
    let value = budget.at(key + "_us")
    (t("uncertainty." + key, ..limit), kind, if value == none { emph(t("uncertainty.not_evaluated")) } else if value < 0.001 [<~#us(0.001, digits: 3)] else { us(value, digits: 3) })
  }
  listing(
    (1fr, auto, 38mm),
    (t("uncertainty.source"), t("uncertainty.type"), t("uncertainty.standard")),
    (
      source("srat_scatter", "A"),
      source("eseat_scatter", "A"),
      source("time_base", "B", ppm: qty-short(settings.time_base_ppm, "ppm")),
      source("divider_linearity", "B", percent: qty-short(settings.divider_linearity_percent, "%")),
      source("converter_linearity", "B", percent: qty-short(settings.converter_linearity_percent, "%")),
      source("coupling", "B", time: qty-short(settings.coupling_time_constant_ms, "ms")),
      source("detection", "B"),
      source("wave_fit", "B"),
      source("reference_reading", "A"),
      (t("uncertainty.combined"), none, us(budget.combined_us, digits: 3)),
      (strong(t("uncertainty.expanded")), none, strong(us(budget.expanded_us))),
    ),
    align: (left, center, right),
  )
}

#let uncertainty() = {
  heading(level: 3, numbering: none, t("heading.uncertainty"))
  budget()
  let (low, high) = found.interval_95_us
  par({
    t("uncertainty.interval", low: num(low, 1), high: us(high))
    if found.sigma_ratio_interval_95 != none {
      let (low, high) = found.sigma_ratio_interval_95
      [ #t("uncertainty.ratio", ratio: num-beside(found.sigma_ratio, limits.most_sigma_ratio, 2), low: num(low, 2), high: num(high, 2))]
    }
  })
  par({
    t("uncertainty.rule")
    for warning in emission.warnings.filter(warning => warning.kind == "verdict-could-turn") [ #strong(warning-text(warning))]
  })

  heading(level: 3, numbering: none, t("heading.shapes"))
  block(sticky: true, t(if emission.reference.kind == "assumed" { "shapes.assumed_lead" } else { "shapes.supplied_lead" }))
  listing(
    (1fr, auto),
    (t("shapes.shape"), symbols.dT),
    emission.alternatives.map(one => (t-or("shapes", one.kind, one.name, name: one.name), us(one.delta_t_us))),
    align: (left, right),
  )
}
