//! The plan file: the sample, the parties, the geometry and the test's settings.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{
    Day, Geometry, Laboratory, Organisation, Recorded, ReportHeading, Sample, WaveTimes, within,
    within_if_given,
};
use crate::error::{Error, Result};
use crate::units::Climate;

/// An import may leave out anything. What a run needs is in [`Plan::require_runnable`].
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Plan {
    pub sample: Sample,
    pub customer: Organisation,
    pub laboratory: Laboratory,
    pub report: ReportHeading,
    pub geometry: Geometry,
    pub settings: Settings,
    pub u100: U100Settings,
    pub deviation: Deviation,
    pub recorded: Option<Recorded>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Settings {
    pub dc_field_kv_per_m: f64,
    /// The wave that the generator is set up for. It sizes the records; ΔT uses the measured one.
    pub wave: WaveTimes,
    /// `650/2500`, or a table's path from the plan's folder. Absent, the shape is assumed.
    pub reference: Option<String>,
    /// Usable shots in each series.
    pub shots: u32,
    /// A series stops after this many impulses, usable or not.
    pub max_tries: u32,
    pub interval_s: f64,
    pub interval_tolerance_s: f64,
    /// In megasamples a second.
    pub sample_rate_msps: f64,
    /// The limit of the digitizer's time-base error, for the uncertainty budget.
    pub time_base_ppm: f64,
    /// This and the next two are for the budget too. The limit of the change in the divider's
    /// ratio, from zero to the crest.
    pub divider_linearity_percent: f64,
    /// The limit of the converter's integral non-linearity, as a share of its whole range.
    pub converter_linearity_percent: f64,
    /// The least time constant with which the divider and the input lose a steady voltage.
    pub coupling_time_constant_ms: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            dc_field_kv_per_m: -22.5,
            wave: WaveTimes::STANDARD_SWITCHING,
            reference: None,
            shots: 50,
            max_tries: 100,
            interval_s: 120.0,
            interval_tolerance_s: 10.0,
            sample_rate_msps: 10.0,
            time_base_ppm: 100.0,
            divider_linearity_percent: 1.0,
            converter_linearity_percent: 0.5,
            coupling_time_constant_ms: 100.0,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct U100Settings {
    /// The impulse's crest. The search starts under it.
    pub expected_kv: Option<f64>,
    /// The charging voltage of a U100 measured before, which takes the first search's place.
    pub known_charge_kv: Option<f64>,
    /// When that U100 was measured, and in what air. Without both it is not-recorded.
    pub known_on: Option<Day>,
    pub known_climate: Option<Climate>,
    pub breakdowns_in_a_row: u32,
    /// The series are fired this far above U100.
    pub margin_percent: f64,
    pub max_shots: u32,
}

impl Default for U100Settings {
    fn default() -> Self {
        Self {
            expected_kv: None,
            known_charge_kv: None,
            known_on: None,
            known_climate: None,
            breakdowns_in_a_row: 5,
            margin_percent: 0.0,
            max_shots: 80,
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Deviation {
    /// Why the test departs from Annex C. It stands for one deviation only.
    pub justification: Option<String>,
    /// Where there are several: each one's own, by the name of its check.
    pub justifications: BTreeMap<String, String>,
}

impl Plan {
    /// The first that the plan gives.
    pub fn justification(&self) -> Option<&str> {
        let deviation = &self.deviation;
        (deviation.justification.iter())
            .chain(deviation.justifications.values())
            .map(|text| text.trim())
            .find(|text| !text.is_empty())
    }

    /// Refuses what no test could have. Breaking Annex C is another matter, and can be justified.
    pub fn validate(&self) -> Result<()> {
        let (settings, u100) = (&self.settings, &self.u100);
        self.geometry.validate()?;
        within_if_given(
            "sample.marked_delta_t_us",
            self.sample.marked_delta_t_us,
            [0.0, 1000.0],
        )?;
        within(
            "settings.dc_field_kv_per_m",
            settings.dc_field_kv_per_m,
            [-100.0, 0.0],
        )?;
        within("settings.wave", settings.wave.crest_us, [20.0, 5000.0])?;
        within(
            "settings.wave",
            settings.wave.half_us,
            [2.8 * settings.wave.crest_us, 50_000.0],
        )?;
        within("settings.shots", settings.shots, [2.0, 1000.0])?;
        within(
            "settings.max_tries",
            settings.max_tries,
            [settings.shots.into(), 2000.0],
        )?;
        within("settings.interval_s", settings.interval_s, [0.0, 3600.0])?;
        within(
            "settings.interval_tolerance_s",
            settings.interval_tolerance_s,
            [0.0, 30.0],
        )?;
        within(
            "settings.sample_rate_msps",
            settings.sample_rate_msps,
            [1.0, 1000.0],
        )?;
        within(
            "settings.time_base_ppm",
            settings.time_base_ppm,
            [0.0, 50_000.0],
        )?;
        within(
            "settings.divider_linearity_percent",
            settings.divider_linearity_percent,
            [0.0, 5.0],
        )?;
        within(
            "settings.converter_linearity_percent",
            settings.converter_linearity_percent,
            [0.0, 2.0],
        )?;
        within(
            "settings.coupling_time_constant_ms",
            settings.coupling_time_constant_ms,
            [5.0, 1e9],
        )?;
        within_if_given("u100.expected_kv", u100.expected_kv, [10.0, 10_000.0])?;
        within_if_given(
            "u100.known_charge_kv",
            u100.known_charge_kv,
            [10.0, 10_000.0],
        )?;
        within(
            "u100.breakdowns_in_a_row",
            u100.breakdowns_in_a_row,
            [1.0, 50.0],
        )?;
        if let Some(problem) = u100.known_climate.and_then(|air| air.implausibility()) {
            return Err(Error::new(problem, "check its unit").at("u100.known_climate"));
        }
        within("u100.margin_percent", u100.margin_percent, [0.0, 50.0])?;
        let fewest = f64::from(u100.breakdowns_in_a_row + 1);
        within("u100.max_shots", u100.max_shots, [fewest, 1000.0])?;
        self.recorded.as_ref().map_or(Ok(()), Recorded::validate)
    }

    /// Refuses a plan that lacks what a bench needs.
    pub fn require_runnable(&self) -> Result<()> {
        let missing =
            |key: &str| Error::new("a run needs this value", "add it to the plan").at(key);
        for (key, value) in self.sample.identity() {
            if value.is_none_or(|text| text.trim().is_empty()) {
                return Err(missing(&format!("sample.{key}")));
            }
        }
        for (key, value, _) in self.geometry.lengths() {
            value.ok_or_else(|| missing(key))?;
        }
        (self.u100.expected_kv.or(self.u100.known_charge_kv))
            .ok_or_else(|| missing("u100.expected_kv"))?;
        if self.recorded.is_some() {
            let problem = "this table describes a test that was run without deltat";
            return Err(Error::new(problem, "remove it, or use deltat import").at("recorded"));
        }
        Ok(())
    }
}
