//! The facts that the template sets. Numbers go unrounded; the template words and formats them.

use serde_json::{Value, json};

use super::pictures::Pictures;
use crate::annex_c::{
    Basis, HUMIDITY_POINTS, LEAST_DELTA_T_US, METHOD_VERSION, MOST_DELTA_T_US, MOST_SIGMA_RATIO,
    PRESSURE_PERCENT, TEMPERATURE_C,
};
use crate::dataset::{Dataset, Event, PROGRAM};
use crate::evaluation::type_test::{PartResult, TypeTest};
use crate::evaluation::{
    ClimateRow, Evaluation, MeasuringWave, Round, SeriesResult, amendment_effects,
};
use crate::site::{Level, protection_radius_m};

/// None is above the smallest sphere, beyond which the formula's radius shrinks again.
const HEIGHTS_M: [f64; 9] = [2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 15.0, 20.0];

pub(super) fn of(
    dataset: &Dataset,
    evaluation: &Evaluation,
    type_test: &TypeTest,
    pictures: &Pictures,
) -> Value {
    let history = &evaluation.history;
    let parts = |results: &[PartResult]| each(results, |result| part(result, pictures));
    json!({
        "program": PROGRAM,
        "method": METHOD_VERSION,
        "simulated": evaluation.is_simulated(),
        "seal": seal(dataset, evaluation),
        "plan": evaluation.plan().cloned().unwrap_or_default(),
        "sample": history.sample,
        "logo": pictures.logo,
        "photographs": pictures.of_sample,
        "rig": history.rig.as_ref().map(|stored| &stored.rig),
        "dc_polarity_read": history.dc_polarity_read,
        "imported": history.import.as_ref().map(|import| &import.fact),
        "given_up": history.finished.as_ref().map(|finished| &finished.fact),
        "type_test": {
            "status": type_test.status,
            "checks": type_test.checks,
            "out_of_order": type_test.out_of_order,
            "parts": parts(&type_test.parts),
            "replaced": parts(&type_test.replaced),
        },
        "limits": {
            "least_delta_t_us": LEAST_DELTA_T_US,
            "most_delta_t_us": MOST_DELTA_T_US,
            "most_sigma_ratio": MOST_SIGMA_RATIO,
            "climate": [PRESSURE_PERCENT, TEMPERATURE_C, HUMIDITY_POINTS],
        },
        "emission": emission(evaluation),
        "radii": evaluation.certified_delta_t_us().map(radii),
        "notes": each(&history.notes, |note| json!({ "at": note.at, "text": note.fact })),
        "amendments": each(&amendment_effects(dataset, evaluation), |effect| json!({
            "at": effect.amendment.at,
            "amendment": effect.amendment.fact,
            "during_run": history.rig.is_some()
                && history.finished.as_ref().is_none_or(|end| end.line > effect.amendment.line),
            "before_us": effect.delta_t_before_us,
            "after_us": effect.delta_t_after_us,
        })),
    })
}

fn each<T>(items: &[T], value: impl Fn(&T) -> Value) -> Value {
    items.iter().map(value).collect()
}

fn emission(evaluation: &Evaluation) -> Value {
    json!({
        "verdict": evaluation.verdict(),
        "procedure": evaluation.procedure(),
        "found": evaluation.efficiency(),
        "no_delta_t": evaluation.outcome.as_ref().err(),
        "certified_us": evaluation.certified_delta_t_us(),
        "reference": evaluation.reference,
        "reference_name": evaluation.reference.to_string(),
        "alternatives": each(&evaluation.delta_t_under_alternatives(), |(shape, delta_t_us)| {
            json!({ "kind": json!(shape)["kind"], "name": shape.to_string(), "delta_t_us": delta_t_us })
        }),
        "shape_doubt": evaluation.shape_doubt(),
        "unamended": evaluation.before_amendments(),
        "on_record": evaluation.checks_resting_on(Basis::Record),
        "on_word": evaluation.checks_resting_on(Basis::Word),
        "budget": evaluation.budget(),
        "checks": evaluation.checks,
        "warnings": each(&evaluation.warnings, |warning| {
            let mut value = json!(warning);
            value["english"] = json!(warning.to_string());
            value
        }),
        "series": [series(&evaluation.srat), series(&evaluation.eseat)],
        "rounds": each(&evaluation.rounds, round),
        "climate": each(&evaluation.climate, climate),
        "pauses": evaluation.pauses,
        "shots": each(&evaluation.shots, |shot| json!({
            "number": shot.aim.number,
            "purpose": shot.aim.purpose,
            "terminal": shot.aim.terminal,
            "status": shot.status,
            "reason": shot.reason,
            "english": shot.reason.map(|reason| reason.to_string()),
            "emission_us": shot.emission_us,
            "voided_us": shot.voided_us,
            "rank": shot.rank,
            "at": shot.fired_at,
            "wait_s": shot.since_last_discharge_s,
            "charge_kv": shot.charged_kv,
            "dc_kv": shot.dc_kv,
            "source": shot.source,
            "has_record": shot.waveform.is_some(),
        })),
    })
}

fn series(series: &SeriesResult) -> Value {
    json!({
        "terminal": series.terminal,
        "fired": series.fired,
        "withstands": series.withstands,
        "unusable": series.unusable,
        "counted": series.times_us.len(),
        "mean_us": series.statistics.map(|all| all.mean_us),
        "sigma_us": series.statistics.map(|all| all.sigma_us),
        "shortest_us": series.times_us.iter().copied().reduce(f64::min),
        "longest_us": series.times_us.iter().copied().reduce(f64::max),
        "us_per_shot": series.trend.map(|trend| trend.us_per_shot),
        "wave": series.wave.as_ref().map(wave),
        "crest_kv": series.crest_kv,
        "round": series.round,
        "applied_crest_kv": series.applied_crest_kv(),
        "setups": series.setups,
        "slope_v_per_m_s": series.slope_v_per_m_s,
        "front_misfit": series.front_misfit,
        "atmosphere": series.atmosphere,
    })
}

fn wave(wave: &MeasuringWave) -> Value {
    json!({
        "shot": wave.shot,
        "crest_us": wave.shape.time_to_crest_us(),
        "half_us": wave.shape.time_to_half_us(),
        "misfit": wave.fit.as_ref().map(|fit| fit.misfit),
    })
}

fn round(round: &Round) -> Value {
    json!({
        "number": round.number,
        "u100": round.u100,
        "crest_kv": round.u100_crest_kv(),
        "atmosphere": round.atmosphere,
    })
}

fn climate(row: &ClimateRow) -> Value {
    json!({
        "reading": row.reading,
        "at": row.at,
        "drift": row.drift,
        "beyond": row.is_beyond_table(),
        "remedied": row.remedied,
    })
}

fn part(result: &PartResult, pictures: &Pictures) -> Value {
    let mut value = json!(result);
    let record = result.record.as_ref();
    value["record"] = json!(record.map(|record| &record.part));
    value["line"] = json!(record.map(|record| record.line));
    let shown = record.and_then(|record| pictures.of_parts.get(&record.line));
    value["photographs"] = json!(shown.map_or(&[][..], Vec::as_slice));
    value
}

fn radii(delta_t_us: f64) -> Value {
    let levels = [Level::I, Level::II, Level::III, Level::IV, Level::IPlusPlus];
    let row = |&level: &Level| {
        let radii_m =
            HEIGHTS_M.map(|height_m| protection_radius_m(delta_t_us, height_m, level).ok());
        json!({ "level": level, "sphere_m": level.sphere_radius_m(), "radii_m": radii_m })
    };
    json!({ "heights_m": HEIGHTS_M, "levels": each(&levels, row) })
}

fn seal(dataset: &Dataset, evaluation: &Evaluation) -> Option<Value> {
    let entry = dataset.final_seal()?;
    let Event::Seal(seal) = &entry.event else {
        return None;
    };
    // Another machine's mathematical library can differ in the last digits.
    let same_delta_t = match (seal.result.delta_t_us, evaluation.delta_t_us()) {
        (Some(sealed_us), Some(now_us)) => (sealed_us - now_us).abs() < 1e-3,
        (sealed, now) => sealed == now,
    };
    let same_findings = (seal.result.verdict, seal.result.procedure)
        == (evaluation.verdict(), evaluation.procedure());
    Some(json!({
        "sha256": entry.sha256,
        "line": entry.line,
        "at": entry.at,
        "program": seal.program,
        "delta_t_us": seal.result.delta_t_us,
        "agrees": same_delta_t && same_findings,
    }))
}
