//! Each seal's result, and each shot's stored time, against what the records give now.

use serde_json::Value;

use super::{Finding, FindingKind, Verification};
use crate::annex_c::METHOD_VERSION;
use crate::dataset::{Entry, Event, History, Seal, Shot};
use crate::evaluation::{Evaluation, Measurements};

/// In µs, or as a ratio. It allows for the last bits in which two computers' mathematics differ.
const TOLERANCE: f64 = 1e-4;

pub(super) fn check(
    entries: &[Entry],
    measurements: &Measurements,
    verification: &mut Verification,
) {
    let mut unchecked_shots = Vec::new();
    for (index, entry) in entries.iter().enumerate() {
        match &entry.event {
            Event::Shot(shot) if shot.waveform.is_some() => {
                verification.waveforms_measured += 1;
                unchecked_shots.push((entry.line, shot));
            }
            Event::Seal(seal) => {
                // The first seal after a shot tells which method measured it.
                let shots = unchecked_shots
                    .drain(..)
                    .filter(|_| seal.method == METHOD_VERSION);
                verification.findings.extend(
                    shots.filter_map(|(line, shot)| shot_finding(line, shot, measurements)),
                );
                verification.findings.extend(seal_finding(
                    entry.line,
                    seal,
                    &entries[..index],
                    measurements,
                ));
                verification.seals_recomputed += 1;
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

fn seal_finding(
    line: usize,
    seal: &Seal,
    before: &[Entry],
    measurements: &Measurements,
) -> Option<Finding> {
    let evaluation =
        History::of(before).and_then(|history| Evaluation::of(history, measurements, None));
    let differences = match evaluation {
        Ok(evaluation) => {
            let [sealed, fresh] =
                [&seal.result, &evaluation.sealed_result()].map(|result| serde_json::json!(result));
            differences("", &sealed, &fresh)
        }
        Err(error) => vec![format!(
            "the lines before it cannot be evaluated: {}",
            error.problem()
        )],
    };
    let listed = Some(differences.join("; ")).filter(|listed| !listed.is_empty())?;
    // No release had a method 0, so such a seal earns no excuse.
    Some(if seal.method == METHOD_VERSION || seal.method == 0 {
        Finding::in_journal(
            FindingKind::ResultDiffers,
            line,
            format!("the sealed result is not what the records give: {listed}"),
        )
    } else {
        let message = format!(
            "sealed by method {}, and this is method {METHOD_VERSION}: {listed}. \
                 This alone shows no tampering; {} can confirm the sealed result",
            seal.method, seal.program
        );
        Finding::in_journal(FindingKind::OtherMethod, line, message)
    })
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
