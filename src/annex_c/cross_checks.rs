//! Checks that hold what is claimed of a test against the rest of its evidence.
//!
//! Annex C takes these for granted, so their limits are ours. Each is listed only where there are
//! two things to compare.

use super::conditions::{INTERVAL_TOLERANCE_S, condition};
use super::series_screening::{longest_repeated_run, run_beyond_chance};
use super::{Check, Condition, Limit, ReferenceWave, Statistics};

const EFFICIENCY: Condition = condition(
    "C.3.5.2.3.1",
    "efficiency",
    "Full wave's crest over its charging voltage",
    "",
);
const WAVE_FITS: Condition = condition(
    "C.3.5.2.4",
    "wave-fits",
    "Fronts' duration against the measuring wave's",
    "%",
);
const CREST_AGREES: Condition = condition(
    "C.3.5.2.3.1",
    "crest-agrees",
    "Fronts' crest against the stated one",
    "%",
);
const AT_U100: Condition = condition("C.3.5.2.3.1", "at-u100", "Test voltage against U100", "%");
const INTERVAL_TOLERANCE: Condition = condition(
    "C.3.5.2.3.4",
    "interval-tolerance",
    "Plan's tolerance on the interval",
    "s",
);
const REPEATED_TIMES: Condition = condition(
    "C.3.5.2.3.4",
    "repeated-times",
    "Longest run of tabled times that stands twice",
    "",
);
const SCATTER: Condition = condition("C.3.5.2.3.5", "scatter", "Scatter σ of each series", "µs");
const DECISIVE_SHOT: Condition = condition(
    "C.3.5.2.3.5",
    "decisive-shot",
    "Outlying time that decides the result is confirmed",
    "",
);
const SET_ASIDE: Condition = condition(
    "C.3.5.2.3.4",
    "set-aside",
    "Any pass holds without setting sound shots aside",
    "",
);
const DATES: Condition = condition(
    "C.4",
    "dates",
    "Receipt, test and writing dated in that order",
    "",
);
const REFERENCE_SHAPE: Condition = condition(
    "C.3.5.2.4",
    "reference-shape",
    "Reference wave's time to half height, over its rise time",
    "",
);
const REFERENCE_FIT: Condition = condition(
    "C.3.5.2.4",
    "reference-fit",
    "Reference table's distance from an impulse's front",
    "%",
);

pub(crate) const ALL: [Condition; 12] = [
    EFFICIENCY,
    WAVE_FITS,
    CREST_AGREES,
    AT_U100,
    INTERVAL_TOLERANCE,
    REPEATED_TIMES,
    SCATTER,
    DECISIVE_SHOT,
    SET_ASIDE,
    DATES,
    REFERENCE_SHAPE,
    REFERENCE_FIT,
];

/// The tolerance that IEC 60060-1 gives a test voltage.
pub(crate) const VOLTAGE_TOLERANCE_PERCENT: f64 = 3.0;

fn of_any(condition: Condition, limit: Limit, values: Vec<f64>) -> Option<Check> {
    (!values.is_empty()).then(|| Check::of_values(condition, limit, values.into_iter().map(Some)))
}

/// A rig gives its efficiency only roughly. No generator gives more than its charge.
pub(crate) fn plausible_efficiencies(rig_efficiency: f64) -> [f64; 2] {
    let highest = 1.0 + VOLTAGE_TOLERANCE_PERCENT / 100.0;
    [0.8 * rig_efficiency, (1.2 * rig_efficiency).min(highest)]
}

pub(crate) fn efficiency(measured: Vec<f64>, rig_efficiency: f64) -> Option<Check> {
    let limit = Limit::between(plausible_efficiencies(rig_efficiency));
    of_any(EFFICIENCY, limit, measured)
}

/// ΔT errs by about as many per cent as the wave's duration does.
pub(crate) fn wave_fits(longer_by_percent: Vec<f64>) -> Option<Check> {
    of_any(WAVE_FITS, Limit::around(0.0, 5.0), longer_by_percent)
}

/// Wider than a test voltage's tolerance, since a chopped front's crest is extrapolated.
pub(crate) fn crest_agrees(higher_by_percent: Vec<f64>) -> Option<Check> {
    of_any(CREST_AGREES, Limit::around(0.0, 5.0), higher_by_percent)
}

pub(crate) fn at_u100(higher_by_percent: Vec<f64>) -> Option<Check> {
    let limit = Limit::around(0.0, VOLTAGE_TOLERANCE_PERCENT);
    of_any(AT_U100, limit, higher_by_percent)
}

pub(crate) fn interval_tolerance(tolerance_s: f64) -> Option<Check> {
    let wider = (tolerance_s > INTERVAL_TOLERANCE_S).then_some(tolerance_s);
    let limit = Limit::at_most(INTERVAL_TOLERANCE_S);
    of_any(INTERVAL_TOLERANCE, limit, wider.into_iter().collect())
}

/// For the series that came from tables.
pub(crate) fn repeated_times(series: &[&[f64]]) -> Option<Check> {
    (!series.is_empty()).then(|| {
        let limit = Limit::under(run_beyond_chance(series) as f64);
        let longest = longest_repeated_run(series) as f64;
        Check::of_values(REPEATED_TIMES, limit, [Some(longest)])
    })
}

/// A long gap's breakdown scatters by several µs. A few shots may agree by chance.
pub(crate) fn scatter(series: [Option<Statistics>; 2]) -> Option<Check> {
    let long = series.into_iter().flatten().filter(|all| all.count >= 10);
    let sigmas_us = long.map(|all| all.sigma_us).collect();
    of_any(SCATTER, Limit::at_least(0.5), sigmas_us)
}

/// For each such shot, whether its record or a named person vouches for it.
pub(crate) fn decisive_shots(vouched_for: Vec<bool>) -> Option<Check> {
    let facts = vouched_for.iter().map(|&is| is.then_some(true));
    (!vouched_for.is_empty()).then(|| Check::of_facts(DECISIVE_SHOT, facts))
}

pub(crate) fn set_aside(pass_is_owed_to_it: bool) -> Check {
    Check::of_facts(SET_ASIDE, [Some(!pass_is_owed_to_it)])
}

/// For each pair of days that is known, whether it is in order.
pub(crate) fn dates(in_order: Vec<bool>) -> Option<Check> {
    (!in_order.is_empty()).then(|| Check::of_facts(DATES, in_order.into_iter().map(Some)))
}

/// For a laboratory's own reference wave.
pub(crate) fn reference_wave(wave: &ReferenceWave) -> Vec<Check> {
    // From a double exponential with a tail a hundred times its front, to a little past a ramp.
    let half_height = Check::of_values(
        REFERENCE_SHAPE,
        Limit::between([0.08, 0.6]),
        [Some(wave.time_on_front_us(0.5) / wave.time_to_crest_us())],
    );
    let distance = wave.fitted().map(|curve| {
        let percent = 100.0 * curve.largest_distance();
        Check::of_values(REFERENCE_FIT, Limit::at_most(3.0), [Some(percent)])
    });
    [half_height].into_iter().chain(distance).collect()
}
