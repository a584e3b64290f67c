//! The facts behind each cross-check, gathered from the records, the rig and the plan.

use jiff::{SignedDuration, Timestamp};

use super::SeriesResult;
use super::series::Evidence;
use crate::annex_c::{Basis, Check, cross_checks};
use crate::config::{Day, Plan};

/// Of the voltages and the times. Those of the result itself are in `decisive`.
pub(super) fn all(evidence: &Evidence<'_>, series: [&SeriesResult; 2]) -> Vec<Check> {
    let each = |value: &dyn Fn(&SeriesResult) -> Option<f64>| -> Vec<f64> {
        series.into_iter().filter_map(value).collect()
    };
    let efficiency = evidence.history.rig.as_ref().and_then(|stored| {
        let measured = each(&|one| evidence.round(one.round)?.efficiency);
        cross_checks::efficiency(measured, stored.rig.impulse.efficiency)
    });
    let of_records = [
        efficiency,
        cross_checks::wave_fits(each(&|one| one.fronts_longer_by_percent)),
        cross_checks::crest_agrees(each(&|one| {
            higher_by_percent(one.applied_crest_kv(), one.crest_kv)
        })),
    ];
    let mut checks: Vec<Check> = (of_records.into_iter().flatten())
        .map(|check| check.resting_on(Basis::Record))
        .collect();

    match evidence.recorded {
        Some(recorded) => {
            let over_u100 = |one: &SeriesResult| {
                higher_by_percent(one.crest_kv.or(one.applied_crest_kv()), recorded.u100_kv)
            };
            checks.extend(cross_checks::at_u100(each(&over_u100)));
            checks.extend(cross_checks::interval_tolerance(
                evidence.plan.settings.interval_tolerance_s,
            ));
        }
        None if evidence.history.rig.is_some() => {
            let planned = of_plan(evidence.plan).into_iter();
            checks.extend(planned.map(|check| check.resting_on(Basis::Record)));
        }
        None => {}
    }

    let tabled: Vec<&[f64]> = (series.into_iter())
        .filter(|one| !evidence.is_measured(one.terminal))
        .map(|one| &one.times_us[..])
        .collect();
    checks.extend(cross_checks::repeated_times(&tabled));
    let scatter = cross_checks::scatter(series.map(|one| one.statistics));
    checks.extend(scatter.map(|check| check.resting_on(Basis::record_if(tabled.is_empty()))));
    checks.extend(dates(evidence));
    checks
}

fn higher_by_percent(one_kv: Option<f64>, other_kv: Option<f64>) -> Option<f64> {
    Some(100.0 * (one_kv? / other_kv? - 1.0))
}

/// What a run's plan decides by itself.
pub(super) fn of_plan(plan: &Plan) -> Vec<Check> {
    let checks = [
        cross_checks::at_u100(vec![plan.u100.margin_percent]),
        cross_checks::interval_tolerance(plan.settings.interval_tolerance_s),
    ];
    checks.into_iter().flatten().collect()
}

fn dates(evidence: &Evidence<'_>) -> Option<Check> {
    let plan = Plan {
        sample: evidence.history.sample.clone(),
        ..evidence.plan.clone()
    };
    match evidence.recorded {
        Some(recorded) => {
            let written = evidence
                .history
                .import
                .as_ref()
                .map(|import| latest_day(import.at));
            of_days(&plan, recorded.first_day, recorded.last_day, written)
        }
        None => {
            // A copied SRAT series may be older than the sample.
            let first = evidence.history.own_firing_times().next()?;
            of_days(&plan, Some(latest_day(first)), None, None)
        }
    }
}

/// The laboratory's own day can be up to 14 hours ahead of UTC's.
fn latest_day(at: Timestamp) -> Day {
    Day::of(at.checked_add(SignedDuration::from_hours(14)).unwrap_or(at))
}

/// The test's first and last days and the day of writing, after what the plan dates before them.
pub(super) fn of_days(
    plan: &Plan,
    first: Option<Day>,
    last: Option<Day>,
    written: Option<Day>,
) -> Option<Check> {
    let mut in_order = Vec::new();
    for before in [plan.sample.received, plan.u100.known_on] {
        let days: Vec<Day> = [before, first, last, written]
            .into_iter()
            .flatten()
            .collect();
        in_order.extend(days.windows(2).map(|pair| pair[0] <= pair[1]));
    }
    cross_checks::dates(in_order)
}
