//! The facts behind each check, gathered from a run's journal or from an import's notes.

use super::SeriesResult;
use super::series::Evidence;
use crate::annex_c::{Conditions, SeriesConditions};
use crate::config::Recorded;
use crate::dataset::Moment;

pub(super) fn gather(
    evidence: &Evidence<'_>,
    series: [&SeriesResult; 2],
    reference_rise_us: f64,
) -> Conditions {
    let standing = evidence.climate.iter().filter(|row| !row.remedied);
    // One reading, compared with itself, says nothing of the other series.
    let both_read = series.iter().all(|series| {
        (evidence.climate.iter()).any(|row| row.reading.terminal == Some(series.terminal))
    });
    Conditions {
        series: series.map(|series| match evidence.recorded {
            Some(recorded) => noted(evidence, series, recorded),
            None => journalled(evidence, series),
        }),
        no_maintenance: match evidence.recorded {
            Some(recorded) => recorded.no_maintenance,
            None => evidence.history.no_maintenance,
        },
        voltage_difference_percent: voltage_difference_percent(evidence, series),
        climate_drifts: standing
            .map(|row| row.drift)
            .chain((!both_read).then_some(None))
            .collect(),
        interval_tolerance_s: evidence.plan.settings.interval_tolerance_s,
        reference_rise_us: Some(reference_rise_us),
    }
}

fn voltage_difference_percent(
    evidence: &Evidence<'_>,
    [srat, eseat]: [&SeriesResult; 2],
) -> Option<f64> {
    let percent = |one: f64, other: f64| 100.0 * (other / one - 1.0).abs();
    if evidence.recorded.is_some() {
        return Some(percent(srat.crest_kv?, eseat.crest_kv?));
    }
    let mean_charge_kv = |series: &SeriesResult| {
        let charges: Option<Vec<f64>> = evidence
            .counted(series.terminal)
            .map(|shot| shot.charged_kv)
            .collect();
        let charges = charges.filter(|charges| !charges.is_empty())?;
        Some(charges.iter().sum::<f64>() / charges.len() as f64)
    };
    // After a new U100 (Table C.3), the same voltage is the same share of each series' own.
    let share = |series: &SeriesResult| {
        Some(mean_charge_kv(series)? / evidence.round(series.round)?.u100?.test_charge_kv)
    };
    Some(percent(share(srat)?, share(eseat)?))
}

/// What a run and an import know in the same way.
fn common(evidence: &Evidence<'_>, series: &SeriesResult) -> SeriesConditions {
    let read = |moment| {
        let mut readings = evidence.climate.iter().map(|row| row.reading);
        readings
            .any(|reading| reading.terminal == Some(series.terminal) && reading.moment == moment)
    };
    let recorded_wave = series.wave.as_ref().is_some_and(|wave| wave.fit.is_some());
    let over = evidence.recorded.is_some() || evidence.history.finished.is_some();
    let counted = series.times_us.len();
    SeriesConditions {
        setups: series.setups.clone(),
        negative: (evidence.counted(series.terminal))
            .map(|shot| Some(shot.measurement.as_ref()?.peak_v? < 0.0))
            .collect(),
        time_to_crest_us: series
            .wave
            .as_ref()
            .map(|wave| wave.shape.time_to_crest_us()),
        slope_v_per_m_s: series.slope_v_per_m_s,
        wave_recorded: recorded_wave.then_some(true),
        climate_read: [Moment::Start, Moment::Middle, Moment::End]
            .into_iter()
            .all(read)
            .then_some(true),
        // A series that is still being fired is not short yet.
        counted_shots: (over || counted >= crate::annex_c::SHOTS).then_some(counted),
        ..SeriesConditions::default()
    }
}

fn journalled(evidence: &Evidence<'_>, series: &SeriesResult) -> SeriesConditions {
    let counted = || evidence.counted(series.terminal);
    let has_current = |number| {
        evidence
            .measurements
            .get(number)
            .is_some_and(|measured| measured.has_current)
    };
    let all_have_current =
        counted().next().is_some() && counted().all(|shot| has_current(shot.aim.number));
    SeriesConditions {
        dc_field_kv_per_m: counted()
            .map(|shot| Some(shot.dc_kv? / evidence.history.setup_at(shot.line)?.1.plate_height_m?))
            .collect(),
        since_last_discharge_s: counted().map(|shot| shot.since_last_discharge_s).collect(),
        u100_found: evidence.history.u100(series.round).map(|_| true),
        current_recorded: all_have_current.then_some(true),
        ..common(evidence, series)
    }
}

fn noted(evidence: &Evidence<'_>, series: &SeriesResult, recorded: &Recorded) -> SeriesConditions {
    let common = common(evidence, series);
    let plate_height_m = series.setups.first().and_then(|setup| setup.plate_height_m);
    let dc_kv = recorded.series(series.terminal).dc_kv;
    SeriesConditions {
        dc_field_kv_per_m: vec![
            dc_kv
                .zip(plate_height_m)
                .map(|(kv, height_m)| kv / height_m),
        ],
        // A file's sign is the divider's wiring as much as the impulse's, so only the notes count.
        negative: vec![recorded.negative_impulse],
        since_last_discharge_s: vec![recorded.interval_s],
        u100_found: recorded.u100_kv.map(|_| true),
        wave_recorded: common.wave_recorded.or(recorded.wave_recorded),
        current_recorded: recorded.current_recorded,
        ..common
    }
}
