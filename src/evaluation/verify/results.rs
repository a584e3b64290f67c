//! Each seal's result, and each shot's stored time, against what the records give now.

use serde_json::Value;

use super::{Finding, FindingKind, Verification};
use crate::annex_c::{METHOD_VERSION, MOST_DELTA_T_US, Verdict};
use crate::dataset::{Entry, Event, History, Seal, SealedResult, Shot};
use crate::evaluation::{Evaluation, Measurements};

/// In µs, or as a ratio. It allows for the last bits in which two computers' mathematics differ.
const TOLERANCE: f64 = 1e-4;
/// Two versions of the method agree while their ΔT lie this close.
const METHODS_AGREE_US: f64 = 1.0;

pub(super) fn check(
    entries: &[Entry],
    measurements: &Measurements,
    verification: &mut Verification,
) {
    let last_seal = entries
        .iter()
        .rposition(|entry| matches!(entry.event, Event::Seal(_)));
    for (index, entry) in entries.iter().enumerate() {
        match &entry.event {
            Event::Shot(shot) if shot.waveform.is_some() => {
                verification.waveforms_measured += 1;
                if shot.method == METHOD_VERSION {
                    let finding = shot_finding(entry.line, shot, measurements);
                    verification.findings.extend(finding);
                }
            }
            Event::Seal(seal) => {
                verification.seals_recomputed += 1;
                let is_last = Some(index) == last_seal;
                let fresh = History::of(&entries[..index])
                    .and_then(|history| Evaluation::of(history, measurements, None))
                    .map(|evaluation| evaluation.sealed_result());
                let finding = match &fresh {
                    Ok(fresh) => seal_finding(seal, fresh, is_last),
                    Err(error) => Some((
                        FindingKind::ResultDiffers,
                        format!(
                            "the lines before the seal cannot be evaluated: {}",
                            error.problem()
                        ),
                    )),
                };
                if let Some((kind, message)) = finding {
                    let finding = Finding::in_journal(kind, entry.line, message);
                    verification.findings.push(finding);
                }
                if is_last && seal.method != METHOD_VERSION {
                    verification.result_by_this_method = fresh.ok();
                }
            }
            _ => {}
        }
    }
}

fn shot_finding(line: usize, shot: &Shot, measurements: &Measurements) -> Option<Finding> {
    let (stored, fresh) = (
        shot.measured.as_ref()?,
        &measurements.get(shot.aim.number)?.shot,
    );
    let [stored, fresh] = [stored, fresh]
        .map(|shot| serde_json::json!({ "status": shot.status, "emission_us": shot.emission_us }));
    let differences = differences("", &stored, &fresh);
    let message = format!(
        "shot {} is not what its waveform gives: {}",
        shot.aim.number,
        differences.join("; ")
    );
    (!differences.is_empty())
        .then(|| Finding::in_journal(FindingKind::ResultDiffers, line, message))
}

/// An earlier seal of another method states a result that no longer stands, so it may differ.
fn seal_finding(seal: &Seal, fresh: &SealedResult, is_last: bool) -> Option<(FindingKind, String)> {
    let sealed = &seal.result;
    // No release had a method 0, so such a seal earns no excuse.
    if seal.method == METHOD_VERSION || seal.method == 0 || !is_possible(sealed, fresh) {
        let listed = differences("", &serde_json::json!(sealed), &serde_json::json!(fresh));
        let message = format!(
            "the sealed result is not what the records give: {}",
            listed.join("; ")
        );
        return (!listed.is_empty()).then_some((FindingKind::ResultDiffers, message));
    }
    let same_findings = (sealed.verdict, sealed.procedure) == (fresh.verdict, fresh.procedure);
    if !is_last || same_findings && is_within(sealed.delta_t_us, fresh.delta_t_us, METHODS_AGREE_US)
    {
        return None;
    }
    let message = format!(
        "method {} sealed \"{sealed}\", and method {METHOD_VERSION} gives \"{fresh}\". \
         This alone shows no tampering: deltat analyse says why, and {} can confirm the sealed result",
        seal.method, seal.program
    );
    Some((FindingKind::OtherMethod, message))
}

/// Whether any version of the method could have sealed this.
fn is_possible(sealed: &SealedResult, fresh: &SealedResult) -> bool {
    let passed_us = sealed
        .delta_t_us
        .filter(|_| sealed.verdict == Some(Verdict::Pass));
    let certified_us = passed_us.map(|us| us.min(MOST_DELTA_T_US));
    sealed.simulated == fresh.simulated
        && is_within(sealed.certified_delta_t_us, certified_us, TOLERANCE)
}

fn is_within(one: Option<f64>, other: Option<f64>, tolerance: f64) -> bool {
    match (one, other) {
        (Some(one), Some(other)) => (one - other).abs() <= tolerance,
        _ => one == other,
    }
}

fn differences(key: &str, stated: &Value, fresh: &Value) -> Vec<String> {
    let is_near = |stated: &Value, fresh: &Value| {
        stated == fresh
            || stated
                .as_f64()
                .zip(fresh.as_f64())
                .is_some_and(|(a, b)| (a - b).abs() <= TOLERANCE)
    };
    match (stated, fresh) {
        (Value::Object(stated), _) => stated
            .iter()
            .flat_map(|(name, value)| {
                differences(
                    format!("{key}.{name}").trim_start_matches('.'),
                    value,
                    &fresh[name],
                )
            })
            .collect(),
        (Value::Array(stated), Value::Array(fresh))
            if stated.iter().zip(fresh).all(|(a, b)| is_near(a, b)) =>
        {
            Vec::new()
        }
        _ if is_near(stated, fresh) => Vec::new(),
        _ => vec![format!(
            "{key} is stated as {stated} and comes out as {fresh}"
        )],
    }
}
