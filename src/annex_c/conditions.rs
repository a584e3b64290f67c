//! Every condition of the emission test (C.3.5), as a named check.

use super::climate::{HUMIDITY_POINTS, PRESSURE_PERCENT, TEMPERATURE_C};
use super::reference::RISE_LIMIT_US;
use super::{Check, CheckStatus, ClimateDrift, Condition, Limit};
use crate::config::{Plan, Setup};
use crate::units::{MICROSECONDS_PER_SECOND, Terminal, VOLTS_PER_KILOVOLT};
use crate::waveform::WaveShape;

/// C.3.5.2.3.4
pub(crate) const SHOTS: usize = 50;
const INTERVAL_S: f64 = 120.0;
/// The standard gives the interval no tolerance. A plan may narrow ours, and not widen it.
pub(super) const INTERVAL_TOLERANCE_S: f64 = 10.0;
/// C.3.5.2.1
pub(crate) const DC_FIELD_KV_PER_M: Limit = Limit::between([-25.0, -20.0]);
/// C.3.5.2.2
pub(crate) const SLOPE_V_PER_M_S: Limit = Limit::between([2e8, 2e9]);

pub(crate) fn interval_limit_s(plan_tolerance_s: f64) -> Limit {
    Limit::at_least(INTERVAL_S - plan_tolerance_s.min(INTERVAL_TOLERANCE_S))
}

/// dE/dt at a time on the wave, with E = U/H.
pub(crate) fn field_slope_v_per_m_s(
    wave: &WaveShape,
    time_us: f64,
    crest_kv: f64,
    plate_height_m: f64,
) -> f64 {
    wave.slope_per_us(time_us) * MICROSECONDS_PER_SECOND * crest_kv * VOLTS_PER_KILOVOLT
        / plate_height_m
}

/// The facts that the checks rest on. `None`, or an empty list, is not recorded.
#[derive(Debug, Clone, Default)]
pub(crate) struct Conditions {
    /// The SRAT's, then the ESEAT's.
    pub series: [SeriesConditions; 2],
    pub no_maintenance: Option<bool>,
    /// Where the climate called for a new U100, between each series' share of its own.
    pub voltage_difference_percent: Option<f64>,
    /// From the U100 in force, and between two series under one U100.
    pub climate_drifts: Vec<Option<ClimateDrift>>,
    pub interval_tolerance_s: f64,
    pub reference_rise_us: Option<f64>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct SeriesConditions {
    /// As measured each time that the terminal was put up for its series.
    pub setups: Vec<Setup>,
    /// This and the next two have one entry for each counted shot.
    pub dc_field_kv_per_m: Vec<Option<f64>>,
    pub negative: Vec<Option<bool>>,
    pub since_last_discharge_s: Vec<Option<f64>>,
    pub time_to_crest_us: Option<f64>,
    pub slope_v_per_m_s: Option<f64>,
    pub u100_found: Option<bool>,
    pub wave_recorded: Option<bool>,
    pub current_recorded: Option<bool>,
    /// At the start, the middle and the end.
    pub climate_read: Option<bool>,
    pub counted_shots: Option<usize>,
}

pub(super) const fn condition(
    clause: &'static str,
    name: &'static str,
    title: &'static str,
    unit: &'static str,
) -> Condition {
    Condition {
        clause,
        name,
        title,
        unit,
    }
}

impl Conditions {
    /// What a plan shows to be broken before any high voltage. It runs only with a justification.
    pub fn broken_by(plan: &Plan, reference_rise_us: f64) -> Vec<Check> {
        let settings = &plan.settings;
        let planned = Self {
            series: Terminal::BOTH.map(|terminal| SeriesConditions {
                setups: vec![plan.geometry.setup(terminal)],
                dc_field_kv_per_m: vec![Some(settings.dc_field_kv_per_m)],
                time_to_crest_us: Some(settings.wave.crest_us),
                counted_shots: Some(settings.shots as usize),
                ..SeriesConditions::default()
            }),
            reference_rise_us: Some(reference_rise_us),
            ..Self::default()
        };
        // A long pause is excused by its cause; a long interval by design has none.
        let interval = Check::of_values(
            condition("C.3.5.2.3.4", "interval", "Time between impulses", "s"),
            Limit::around(INTERVAL_S, settings.interval_tolerance_s),
            [Some(settings.interval_s)],
        );
        (planned.checks().into_iter().chain([interval]))
            .filter(|check| check.status == CheckStatus::NotMet)
            .collect()
    }

    pub fn checks(&self) -> Vec<Check> {
        [
            self.assembly(),
            self.voltages(),
            self.climate(),
            self.shots(),
        ]
        .concat()
    }

    /// Those of the checks that the geometry alone decides.
    pub fn assembly(&self) -> Vec<Check> {
        let clause = |name, title, unit| condition("C.3.5.1.2", name, title, unit);
        vec![
            Check::of_values(
                clause("terminal-height", "Terminal's height h", "m"),
                Limit::at_least(1.0),
                self.each_setup(|setup| setup.terminal_height_m),
            ),
            Check::of_values(
                clause(
                    "height-difference",
                    "Difference between the terminals' heights",
                    "%",
                ),
                Limit::under(1.0),
                self.each_pair(|srat, eseat| {
                    Some(100.0 * (eseat.terminal_height_m? / srat.terminal_height_m? - 1.0).abs())
                }),
            ),
            Check::of_values(
                clause("plate-height", "Plate's height H", "m"),
                Limit::over(2.0),
                self.each_setup(|setup| setup.plate_height_m),
            ),
            Check::of_values(
                clause("height-ratio", "Ratio h/H", ""),
                Limit::between([0.25, 0.5]),
                self.each_setup(|setup| Some(setup.terminal_height_m? / setup.plate_height_m?)),
            ),
            Check::of_values(
                clause("plate-size", "Plate's smallest dimension over H", ""),
                Limit::at_least(1.0),
                self.each_setup(|setup| Some(setup.plate_size_m? / setup.plate_height_m?)),
            ),
            // The standard gives these two no tolerance: ours is the rounding of its figures.
            Check::of_values(
                clause("support-rod", "Support rod's diameter", "mm"),
                Limit::around(28.0, 0.5),
                self.each_setup(|setup| setup.support_diameter_mm),
            ),
            Check::of_values(
                clause("support-base", "Side of the square base", "m"),
                Limit::around(0.2, 0.005),
                self.each_setup(|setup| setup.base_side_m),
            ),
            Check::of_values(
                condition(
                    "C.3.5.2.3.2",
                    "same-gap",
                    "Difference between the gaps d",
                    "mm",
                ),
                Limit::at_most(1.0),
                self.each_pair(|srat, eseat| Some(1000.0 * (eseat.gap_m()? - srat.gap_m()?).abs())),
            ),
        ]
    }

    fn voltages(&self) -> Vec<Check> {
        let impulse = |name, title, unit| condition("C.3.5.2.2", name, title, unit);
        let recorded = |name, title, unit| condition("C.3.5.2.3.1", name, title, unit);
        let [srat, eseat] = &self.series;
        vec![
            Check::of_values(
                condition("C.3.5.2.1", "dc-field", "DC field", "kV/m"),
                DC_FIELD_KV_PER_M,
                self.each(|series| series.dc_field_kv_per_m.clone()),
            ),
            Check::of_facts(
                impulse("negative-impulse", "Negative impulse", ""),
                self.each(|series| series.negative.clone()),
            ),
            Check::of_values(
                impulse("time-to-crest", "Time to crest", "µs"),
                Limit::between([100.0, 1000.0]),
                [srat.time_to_crest_us, eseat.time_to_crest_us],
            ),
            Check::of_values(
                impulse("srat-slope", "dE/dt at the SRAT's mean time", "V/m/s"),
                SLOPE_V_PER_M_S,
                [srat.slope_v_per_m_s],
            ),
            Check::of_values(
                impulse("eseat-slope", "dE/dt at the ESEAT's mean time", "V/m/s"),
                SLOPE_V_PER_M_S,
                [eseat.slope_v_per_m_s],
            ),
            Check::of_facts(
                recorded("u100", "U100 found on the SRAT to 1 %", ""),
                [srat.u100_found, eseat.u100_found],
            ),
            Check::of_values(
                recorded("same-voltage", "Difference between the test voltages", "%"),
                Limit::at_most(1.0),
                [self.voltage_difference_percent],
            ),
            Check::of_facts(
                recorded("wave-recorded", "Impulse wave recorded", ""),
                [srat.wave_recorded, eseat.wave_recorded],
            ),
            Check::of_facts(
                recorded("current-recorded", "Terminal's current recorded", ""),
                [srat.current_recorded, eseat.current_recorded],
            ),
        ]
    }

    fn climate(&self) -> Vec<Check> {
        let clause = |name, title, unit| condition("C.3.5.2.3.3", name, title, unit);
        let drift = |condition, most: f64, part: fn(ClimateDrift) -> f64| {
            let drifts = self.climate_drifts.iter().map(|drift| drift.map(part));
            Check::of_values(condition, Limit::around(0.0, most), drifts)
        };
        vec![
            Check::of_facts(
                clause("climate-read", "Climate read at start, middle and end", ""),
                self.series.iter().map(|series| series.climate_read),
            ),
            drift(
                clause("pressure", "Change of pressure", "%"),
                PRESSURE_PERCENT,
                |by| by.pressure_percent,
            ),
            drift(
                clause("temperature", "Change of temperature", "°C"),
                TEMPERATURE_C,
                |by| by.temperature_c,
            ),
            drift(
                clause("humidity", "Change of relative humidity", "points"),
                HUMIDITY_POINTS,
                |by| by.humidity_points,
            ),
        ]
    }

    fn shots(&self) -> Vec<Check> {
        let clause = |name, title, unit| condition("C.3.5.2.3.4", name, title, unit);
        let count = |condition, series: &SeriesConditions| {
            let counted = series.counted_shots.map(|count| count as f64);
            Check::of_values(condition, Limit::at_least(SHOTS as f64), [counted])
        };
        vec![
            count(
                clause("srat-shots", "Usable shots on the SRAT", ""),
                &self.series[0],
            ),
            count(
                clause("eseat-shots", "Usable shots on the ESEAT", ""),
                &self.series[1],
            ),
            Check::of_values(
                clause("interval", "Time between impulses", "s"),
                interval_limit_s(self.interval_tolerance_s),
                self.each(|series| series.since_last_discharge_s.clone()),
            ),
            Check::of_values(
                condition(
                    "C.3.5.2.4",
                    "reference-rise",
                    "Reference wave's rise time",
                    "µs",
                ),
                RISE_LIMIT_US,
                [self.reference_rise_us],
            ),
            Check::of_facts(
                condition(
                    "C.3.5",
                    "no-maintenance",
                    "ESEAT neither maintained nor dismantled",
                    "",
                ),
                [self.no_maintenance],
            ),
        ]
    }

    /// Both series' values, with a `None` for a series that has none.
    fn each<T>(&self, values: impl Fn(&SeriesConditions) -> Vec<Option<T>>) -> Vec<Option<T>> {
        let filled = |values: Vec<_>| {
            if values.is_empty() {
                vec![None]
            } else {
                values
            }
        };
        self.series.iter().map(values).flat_map(filled).collect()
    }

    fn each_setup(&self, value: impl Fn(&Setup) -> Option<f64>) -> Vec<Option<f64>> {
        self.each(|series| series.setups.iter().map(&value).collect())
    }

    fn each_pair(&self, value: impl Fn(&Setup, &Setup) -> Option<f64>) -> Vec<Option<f64>> {
        let [srat, eseat] = &self.series;
        let pairs = srat
            .setups
            .iter()
            .flat_map(|one| eseat.setups.iter().map(move |other| (one, other)));
        pairs.map(|(one, other)| value(one, other)).collect()
    }
}

#[cfg(test)]
mod tests;
