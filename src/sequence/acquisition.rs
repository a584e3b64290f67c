//! The digitizer's range, time base and trigger for a shot, from the plan and the shots so far.

use crate::config::{Plan, Rig};
use crate::dataset::Purpose;
use crate::evaluation::{Evaluation, Reason, Round};
use crate::instrument::{Acquisition, InputRange};
use crate::units::{MICROSECONDS_PER_SECOND, VOLTS_PER_KILOVOLT};
use crate::waveform::{Record, ShotStatus, Unusable};

/// As shares of the crest. The other polarity has room for the ringing after a collapse.
const HEADROOM: f64 = 1.15;
const OTHER_POLARITY: f64 = 0.25;
const TRIGGER_LEVEL: f64 = 0.15;
/// After each clipped record, four times at most.
const WIDENING: f64 = 1.25;
/// A full wave is smooth and long: more samples than this would only fill the digitizer's memory.
const MOST_FULL_WAVE_SAMPLES: f64 = 100_000.0;

pub(super) fn acquisition(
    plan: &Plan,
    rig: &Rig,
    evaluation: &Evaluation,
    purpose: Purpose,
    set_kv: f64,
    dc_kv: f64,
) -> Acquisition {
    let round = latest_with_a_wave(evaluation);
    let crest_kv = expected_crest_kv(rig, evaluation, set_kv);
    // Once the full wave has given the true efficiency, earlier clipping says nothing.
    let since = round
        .and_then(|round| round.wave.as_ref()?.shot)
        .unwrap_or(0);
    let recent = || {
        evaluation
            .shots
            .iter()
            .filter(|shot| shot.aim.number > since)
    };
    let clipped = recent().filter(|shot| shot.reason == Some(Reason::Record(Unusable::Clipped)));
    let headroom = HEADROOM * WIDENING.powi(clipped.count().min(4) as i32);

    let at_input_v = |plate_kv: f64| plate_kv * VOLTS_PER_KILOVOLT / rig.divider.ratio;
    let ends_v = [dc_kv - headroom * crest_kv, OTHER_POLARITY * crest_kv].map(at_input_v);
    let voltage = InputRange {
        channel: rig.divider.channel,
        min_v: ends_v[0].min(ends_v[1]),
        max_v: ends_v[0].max(ends_v[1]),
        impedance: rig.divider.input_ohms,
    };
    let current = rig.shunt.as_ref().map(|shunt| {
        let most_v = (shunt.range_a / shunt.amperes_per_volt).abs();
        InputRange {
            channel: shunt.channel,
            min_v: -most_v,
            max_v: most_v,
            impedance: shunt.input_ohms,
        }
    });

    let measured = round.and_then(|round| round.wave.as_ref());
    let planned = plan.settings.wave;
    let crest_us = measured.map_or(planned.crest_us, |wave| {
        wave.shape.time_to_crest_us().max(planned.crest_us)
    });
    let mut step_us = 1.0 / plan.settings.sample_rate_msps;
    let mut after_us = 4.0 * crest_us;
    if matches!(purpose, Purpose::FullWave | Purpose::Trial) {
        // A withstand that gave no wave ended before half value.
        let too_short = recent().filter(|shot| {
            shot.aim.purpose == Purpose::FullWave && shot.status == ShotStatus::Withstand
        });
        after_us = 2.0 * planned.half_us * f64::from(1 << too_short.count().min(2));
        step_us = step_us.max(after_us / MOST_FULL_WAVE_SAMPLES);
    }
    Acquisition {
        inputs: [Some(voltage), current].into_iter().flatten().collect(),
        trigger_level_v: at_input_v(dc_kv - TRIGGER_LEVEL * crest_kv),
        trigger_falling: rig.divider.ratio > 0.0,
        before_trigger_s: 0.6 * crest_us / MICROSECONDS_PER_SECOND,
        after_trigger_s: after_us / MICROSECONDS_PER_SECOND,
        step_s: step_us / MICROSECONDS_PER_SECOND,
    }
}

/// By the measured efficiency, once there is one.
pub(super) fn expected_crest_kv(rig: &Rig, evaluation: &Evaluation, set_kv: f64) -> f64 {
    let measured = latest_with_a_wave(evaluation).and_then(|round| round.efficiency);
    set_kv * measured.unwrap_or(rig.impulse.efficiency)
}

fn latest_with_a_wave(evaluation: &Evaluation) -> Option<&Round> {
    evaluation.rounds.iter().rfind(|round| round.wave.is_some())
}

pub(super) fn channels(rig: &Rig) -> Vec<u8> {
    let shunt = rig.shunt.as_ref().map(|shunt| shunt.channel);
    std::iter::once(rig.divider.channel).chain(shunt).collect()
}

/// Turns volts at the digitizer's inputs into the plate's volts and the terminal's amperes.
pub(super) fn scale_to_bench(record: &mut Record, rig: &Rig) {
    let current = rig
        .shunt
        .as_ref()
        .map(|shunt| ("current", "A", shunt.amperes_per_volt));
    let meanings = std::iter::once(("voltage", "V", rig.divider.ratio)).chain(current);
    for (channel, (name, unit, factor)) in record.channels.iter_mut().zip(meanings) {
        channel.name = name.to_owned();
        channel.unit = unit.to_owned();
        channel.scale_by(factor);
    }
}
