//! The facts behind each check, gathered from a run's journal or from an import's notes.

use super::series::Evidence;
use super::{ClimateRow, SeriesResult};
use crate::annex_c::{Basis, Check, Conditions, SeriesConditions};
use crate::config::Recorded;
use crate::dataset::Moment;
use crate::units::Terminal;

/// Annex C's own conditions, each with what it rests on.
pub(super) fn checks(
    evidence: &Evidence<'_>,
    series: [&SeriesResult; 2],
    reference_rise_us: f64,
) -> Vec<Check> {
    let checks = gather(evidence, series, reference_rise_us).checks();
    let with_basis = |check: Check| {
        let basis = Basis::record_if(rests_on_record(check.name(), evidence, series));
        check.resting_on(basis)
    };
    checks.into_iter().map(with_basis).collect()
}

/// Whatever is not named here was typed or attested, as every dimension is.
fn rests_on_record(name: &str, evidence: &Evidence<'_>, series: [&SeriesResult; 2]) -> bool {
    let is_run = evidence.recorded.is_none();
    let rig = evidence.history.rig.as_ref().map(|stored| &stored.rig);
    let has_fitted_wave =
        |one: &&SeriesResult| one.wave.as_ref().is_some_and(|wave| wave.fit.is_some());
    let was_searched = |one: &&SeriesResult| {
        evidence
            .history
            .u100(one.round)
            .is_some_and(|u100| !u100.from_plan)
    };
    match name {
        "dc-field" => rig.is_some_and(|rig| !rig.dc_supply.is_manual()),
        "climate-read" | "pressure" | "temperature" | "humidity" => {
            let history = evidence.history;
            let mut readings = history.climates.iter();
            rig.is_some_and(|rig| !rig.climate.is_manual())
                && !readings.any(|reading| history.is_corrected(reading.line))
        }
        "negative-impulse" => is_run || !has_one_polarity(evidence),
        "srat-slope" | "eseat-slope" | "current-recorded" | "interval" => is_run,
        "time-to-crest" | "wave-recorded" => series.iter().all(has_fitted_wave),
        "u100" => series.iter().all(was_searched),
        "same-voltage" => series.iter().all(|one| one.fronts_crest_v.is_some()),
        "srat-shots" => evidence.is_measured(Terminal::Srat),
        "eseat-shots" => evidence.is_measured(Terminal::Eseat),
        _ => false,
    }
}

fn gather(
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
            .chain(
                ClimateRow::between_series(evidence.climate)
                    .into_iter()
                    .map(Some),
            )
            .chain((!both_read).then_some(None))
            .collect(),
        interval_tolerance_s: evidence.plan.settings.interval_tolerance_s,
        reference_rise_us: Some(reference_rise_us),
    }
}

/// The larger of what the records show, and what the charges or the laboratory's notes do.
fn voltage_difference_percent(evidence: &Evidence<'_>, series: [&SeriesResult; 2]) -> Option<f64> {
    let percent = |voltage: &dyn Fn(&SeriesResult) -> Option<f64>| {
        let [srat, eseat] = series.map(voltage);
        Some(100.0 * (eseat? / srat? - 1.0).abs())
    };
    let found = if evidence.recorded.is_some() {
        [
            percent(&|one| one.crest_kv),
            percent(&|one| one.fronts_crest_v),
        ]
    } else {
        // After a new U100 (Table C.3), the same voltage is the same share of each series' own.
        let charge_share = |one: &SeriesResult| {
            let charges: Option<Vec<f64>> = evidence
                .counted(one.terminal)
                .map(|shot| shot.charged_kv)
                .collect();
            let charges = charges.filter(|charges| !charges.is_empty())?;
            let mean_kv = charges.iter().sum::<f64>() / charges.len() as f64;
            Some(mean_kv / evidence.round(one.round)?.u100?.test_charge_kv)
        };
        [
            percent(&charge_share),
            percent(&|one| Some(one.fronts_crest_v? / one.crest_kv?)),
        ]
    };
    found.into_iter().flatten().reduce(f64::max)
}

/// A U100 from the plan counts only with its day and its climate. Method 1 had no keys for them.
fn is_u100_recorded(evidence: &Evidence<'_>, round: usize) -> bool {
    let known = &evidence.plan.u100;
    evidence.history.u100(round).is_some_and(|u100| {
        !u100.from_plan
            || known.known_on.and(known.known_climate).is_some()
            || (evidence.history.shots.first()).is_some_and(|shot| shot.method == 1)
    })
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
        u100_found: is_u100_recorded(evidence, series.round).then_some(true),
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
        negative: vec![recorded.negative_impulse, Some(has_one_polarity(evidence))],
        since_last_discharge_s: vec![recorded.interval_s],
        u100_found: recorded.u100_kv.map(|_| true),
        wave_recorded: common.wave_recorded.or(recorded.wave_recorded),
        current_recorded: recorded.current_recorded,
        ..common
    }
}

/// A file's sign is the divider's wiring as much as the impulse's. But records of both signs
/// cannot all be of negative impulses.
fn has_one_polarity(evidence: &Evidence<'_>) -> bool {
    let counted = evidence.shots.iter().filter(|shot| shot.rank.is_some());
    let mut peaks_v = counted.filter_map(|shot| shot.measurement.as_ref()?.peak_v);
    let first_v = peaks_v.next().unwrap_or_default();
    peaks_v.all(|peak_v| peak_v * first_v > 0.0)
}
