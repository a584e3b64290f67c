//! What a trial shot showed: T, the wave, the efficiency and the use of the digitizer's range.

use super::logbook::Logbook;
use crate::config::Plan;
use crate::dataset::Purpose;
use crate::units::VOLTS_PER_KILOVOLT;
use crate::waveform::WaveShape;

/// `None` unless the last shot was a trial.
pub(super) fn summary(logbook: &Logbook, plan: &Plan) -> Option<String> {
    let evaluation = logbook.evaluation();
    let shot = (evaluation.shots.last()).filter(|shot| shot.aim.purpose == Purpose::Trial)?;
    let measured = logbook.measured(shot.aim.number);
    let fit = measured.and_then(|measured| measured.full_wave.as_ref()?.as_ref().ok());
    let wave = fit.map(|fit| {
        let (crest_us, half_us) = (fit.shape.time_to_crest_us(), fit.shape.time_to_half_us());
        format!("wave {crest_us:.0}/{half_us:.0} µs")
    });
    // A chopped front is carried up to its crest along the full wave, or else the plan's wave.
    let chopped_crest_v = || {
        let recorded = evaluation
            .rounds
            .last()
            .and_then(|round| round.wave.clone());
        let planned = plan.settings.wave;
        let shape = match recorded {
            Some(wave) => wave.shape,
            None => WaveShape::double_exponential(planned.crest_us, planned.half_us).ok()?,
        };
        let height = shape.value(shot.emission_us?.min(shape.time_to_crest_us()));
        Some(measured?.shot.peak_v? / height)
    };
    let crest_v = fit.map(|fit| fit.crest_v).or_else(chopped_crest_v);
    let crest = crest_v.zip(shot.charged_kv).map(|(crest_v, charged_kv)| {
        let crest_kv = crest_v.abs() / VOLTS_PER_KILOVOLT;
        format!(
            "crest {crest_kv:.0} kV; efficiency {:.2}",
            crest_kv / charged_kv
        )
    });
    let range = (measured.and_then(|measured| measured.shot.range_used))
        .map(|share| format!("{:.0} % of the digitizer's range", 100.0 * share));
    let parts = [Some(shot.finding()), wave, crest, range];
    let parts: Vec<String> = parts.into_iter().flatten().collect();
    Some(format!(
        "Trial shot {}: {}",
        shot.aim.number,
        parts.join("; ")
    ))
}
