//! An evaluation as text and as JSON.

use serde_json::{Value, json};

use super::{Done, print_json, print_result};
use crate::annex_c::{
    Basis, CheckStatus, Efficiency, LEAST_DELTA_T_US, METHOD_VERSION, MOST_DELTA_T_US,
    MOST_SIGMA_RATIO, Procedure, Verdict,
};
use crate::error::Error;
use crate::evaluation::{Evaluation, SeriesResult};

/// Prints nothing where there is no ΔT, and gives the cause.
pub(super) fn print(evaluation: &Evaluation, json: bool) -> Result<Done, Error> {
    let found = evaluation.outcome.as_ref()?;
    if json {
        print_json(&as_json(evaluation, found));
    } else {
        let sections = [
            headline(evaluation, found),
            series_table(evaluation, found),
            criteria(found),
            remarks(evaluation),
        ];
        print_result(
            sections
                .map(|lines| lines.join("\n"))
                .join("\n\n")
                .trim_end(),
        );
    }
    Ok(done(found))
}

pub(super) fn done(found: &Efficiency) -> Done {
    match found.verdict() {
        Verdict::Pass => Done::Well,
        Verdict::Fail => Done::Failed,
    }
}

fn as_json(evaluation: &Evaluation, found: &Efficiency) -> Value {
    let series = |series: &SeriesResult| {
        let shape = series.wave.as_ref().map(|wave| &wave.shape);
        json!({
            "usable": series.times_us.len(),
            "mean_us": series.statistics.map(|all| all.mean_us),
            "sigma_us": series.statistics.map(|all| all.sigma_us),
            "reference_us": found.transposed(series.terminal).reference_us,
            "fired": series.fired,
            "withstands": series.withstands,
            "unusable": series.unusable,
            "time_to_crest_us": shape.map(|shape| shape.time_to_crest_us()),
            "time_to_half_us": shape.map(|shape| shape.time_to_half_us()),
            "half_value_extrapolated": series.is_half_value_extrapolated(),
            "crest_kv": series.crest_kv,
            "applied_crest_kv": series.applied_crest_kv(),
            "corrected_crest_kv": series.atmosphere.map(|air| air.corrected_kv),
            "times_us": series.times_us,
        })
    };
    let u100s = evaluation.rounds.iter().filter_map(|round| {
        Some(json!({
            "charge_kv": round.u100?.charge_kv,
            "crest_kv": round.u100_crest_kv(),
            "corrected_crest_kv": round.atmosphere.map(|air| air.corrected_kv),
        }))
    });
    let alternatives = (evaluation.delta_t_under_alternatives().into_iter())
        .map(|(reference, delta_t_us)| json!({"reference": reference.to_string(), "delta_t_us": delta_t_us}));
    json!({
        "verdict": found.verdict(),
        "procedure": evaluation.procedure(),
        "delta_t_us": found.delta_t_us,
        "certified_delta_t_us": found.certified_delta_t_us(),
        "interval_95_us": found.interval_95_us,
        "sigma_ratio": found.sigma_ratio,
        "sigma_ratio_interval_95": found.sigma_ratio_interval_95,
        "simulated": evaluation.is_simulated(),
        "reference": evaluation.reference.to_string(),
        "reference_assumed": evaluation.is_reference_assumed(),
        "criteria": found.criteria,
        "srat": series(&evaluation.srat),
        "eseat": series(&evaluation.eseat),
        "u100": u100s.collect::<Vec<_>>(),
        "checks": evaluation.checks,
        "checks_on_record": evaluation.checks_resting_on(Basis::Record),
        "checks_on_word": evaluation.checks_resting_on(Basis::Word),
        "decisive_shots": evaluation.decisive_shots,
        "warnings": evaluation.warnings.iter().map(ToString::to_string).collect::<Vec<_>>(),
        "uncertainty": evaluation.budget(),
        "other_references": alternatives.collect::<Vec<_>>(),
        "assumed_shape": evaluation.shape_doubt(),
        "before_amendments": evaluation.before_amendments(),
        "restarts": evaluation.restarts(),
        "srat_source": evaluation.history.standing_srat_source().map(|source| &source.fingerprint),
        "amendments": evaluation.history.amendments.len(),
        "method": METHOD_VERSION,
    })
}

fn headline(evaluation: &Evaluation, found: &Efficiency) -> Vec<String> {
    let [low_us, high_us] = found.interval_95_us;
    let certified = match found.certified_delta_t_us() {
        Some(us) if found.delta_t_us > MOST_DELTA_T_US => format!("{us:.1} µs (the cap of C.2.2)"),
        Some(us) => format!("{us:.1} µs"),
        None => "none".to_owned(),
    };
    let with = |status| {
        evaluation
            .checks
            .iter()
            .filter(|check| check.status() == status)
            .count()
    };
    let procedure = match evaluation.procedure() {
        Procedure::Conforming => {
            format!("conforming: all {} checks are met", with(CheckStatus::Met))
        }
        other => format!(
            "{other}: {} checks met, {} not met, {} not recorded",
            with(CheckStatus::Met),
            with(CheckStatus::NotMet),
            with(CheckStatus::NotRecorded)
        ),
    };
    let assumed = if evaluation.is_reference_assumed() {
        ": its shape is assumed, not the standard's Figure C.5"
    } else {
        ": the laboratory's reading of Figure C.5"
    };
    let simulated = evaluation
        .is_simulated()
        .then(|| "SIMULATED: these data come from no real air terminal.\n".to_owned());
    let lines = [
        format!("Verdict     {}", found.verdict().to_string().to_uppercase()),
        format!(
            "ΔT          {:.2} µs (95 % interval {low_us:.1} to {high_us:.1} µs)",
            found.delta_t_us
        ),
        format!("Certified   {certified}"),
        format!("Procedure   {procedure}"),
        format!(
            "            {} rest on a record, and {} on the laboratory's word",
            evaluation.checks_resting_on(Basis::Record),
            evaluation.checks_resting_on(Basis::Word)
        ),
        format!("Reference   {}{assumed}", evaluation.reference),
    ];
    let shapes = evaluation.shape_doubt().map(|doubt| {
        let [least_us, most_us] = doubt.range_us;
        let turns = if doubt.turns_verdict {
            "some TURN THE VERDICT"
        } else {
            "none turns the verdict"
        };
        format!("            Other shapes give {least_us:.1} to {most_us:.1} µs, and {turns}")
    });
    (simulated
        .into_iter()
        .chain(lines)
        .chain(shapes)
        .chain(amended(evaluation)))
    .collect()
}

/// Where the amendments changed the verdict or the procedure.
fn amended(evaluation: &Evaluation) -> Option<String> {
    let before = evaluation.before_amendments()?;
    let words = |verdict: Option<Verdict>, procedure| match verdict {
        Some(verdict) => format!("{verdict}, {procedure}"),
        None => format!("no ΔT, {procedure}"),
    };
    let was = words(before.verdict, before.procedure);
    let is = words(evaluation.verdict(), evaluation.procedure());
    (was != is).then(|| format!("Amended     from \"{was}\" to \"{is}\""))
}

fn series_table(evaluation: &Evaluation, found: &Efficiency) -> Vec<String> {
    let heading =
        "        counted  fired  withstands  mean µs    σ µs  on reference µs  wave µs".to_owned();
    let rows = [&evaluation.srat, &evaluation.eseat]
        .into_iter()
        .filter_map(|series| {
            let (on_wave, terminal) = (series.on_wave()?, series.terminal);
            let extrapolated = if series.is_half_value_extrapolated() {
                " (tail extrapolated)"
            } else {
                ""
            };
            Some(format!(
                "{terminal:<6}{:>9}{:>7}{:>12}{:>9.2}{:>8.2}{:>17.2}  {:.0}/{:.0}{extrapolated}",
                on_wave.statistics.count,
                series.fired,
                series.withstands,
                on_wave.statistics.mean_us,
                on_wave.statistics.sigma_us,
                found.transposed(terminal).reference_us,
                on_wave.wave.time_to_crest_us(),
                on_wave.wave.time_to_half_us(),
            ))
        });
    let u100s = evaluation.rounds.iter().filter_map(|round| {
        let (u100, crest_kv) = (round.u100?, round.u100_crest_kv()?);
        let again = if round.number > 1 {
            ", measured again after the climate drifted"
        } else {
            ""
        };
        Some(format!(
            "U100: {crest_kv:.0} kV crest, from a charge of {} kV{again}",
            u100.charge_kv
        ))
    });
    let applied = (evaluation.srat.applied_crest_kv().zip(evaluation.eseat.applied_crest_kv()))
        .map(|(srat_kv, eseat_kv)| {
            format!("Applied, by the fronts: {srat_kv:.0} kV crest on the SRAT, {eseat_kv:.0} kV on the ESEAT")
        });
    std::iter::once(heading)
        .chain(rows)
        .chain(u100s)
        .chain(applied)
        .collect()
}

fn criteria(found: &Efficiency) -> Vec<String> {
    let ratio = found
        .sigma_ratio
        .map_or(String::new(), |ratio| format!(" (the ratio is {ratio:.3})"));
    let lines = [
        (found.criteria.earlier, "T(ESEAT) < T(SRAT)".to_owned()),
        (
            found.criteria.steadier,
            format!("σ(ESEAT) < {MOST_SIGMA_RATIO} σ(SRAT){ratio}"),
        ),
        (found.criteria.enough, format!("ΔT ≥ {LEAST_DELTA_T_US} µs")),
    ];
    let lines =
        lines.map(|(held, criterion)| format!("{:<13} {criterion}", CheckStatus::from(Some(held))));
    lines.to_vec()
}

/// The checks that are not met, then those not recorded, then everything else worth a look.
fn remarks(evaluation: &Evaluation) -> Vec<String> {
    let with = |status| {
        evaluation
            .checks
            .iter()
            .filter(move |check| check.status() == status)
    };
    let broken = with(CheckStatus::NotMet).map(|check| format!("{:<13} {check}", check.status()));
    let unrecorded: Vec<&str> = with(CheckStatus::NotRecorded)
        .map(|check| check.name())
        .collect();
    let unrecorded = (unrecorded.chunks(4))
        .map(|names| format!("{:<13} {}", CheckStatus::NotRecorded, names.join(", ")));
    let restarts = evaluation.history.restarts.iter().map(|restart| {
        let reason = crate::text::printable(&restart.reason);
        format!("{:<13} {}: {reason}", "started again", restart.what)
    });
    let copied = evaluation.history.standing_srat_source().map(|source| {
        let name = crate::text::printable(&source.name);
        format!("{:<13} U100 and the SRAT series, from {name}", "copied")
    });
    let amendments = (evaluation.history.amendments.iter()).map(|amendment| {
        format!(
            "{:<13} {}",
            "amended",
            crate::text::printable(&amendment.change.to_string())
        )
    });
    let warnings = evaluation
        .warnings
        .iter()
        .map(|warning| format!("{:<13} {warning}", "warning"));
    broken
        .chain(unrecorded)
        .chain(restarts)
        .chain(copied)
        .chain(amendments)
        .chain(warnings)
        .collect()
}
