//! A record and what is measured on it. Pure functions.

mod record;

pub use record::{Channel, Record};
pub(crate) use record::{Codes, Samples};

use crate::error::{Error, Result};
use serde::{Deserialize, Serialize};

/// What a shot is good for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ShotStatus {
    /// It has an emission time.
    Usable,
    /// The gap held: the voltage did not collapse.
    Withstand,
    /// It has no emission time, for a stated reason.
    Unusable,
}

/// Why a record gives no emission time. `Display` gives an English clause.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Unusable {
    /// The record holds no impulse.
    NoImpulse,
    /// The impulse runs off the digitizer's range.
    Clipped,
    /// The record starts after the origin, or too shortly before it.
    OriginOutside,
    /// Samples are missing where they are needed.
    MissingSamples,
    /// The record ends on the front, so a collapse may have come later.
    EndsEarly,
    /// The origin or the collapse cannot be placed with confidence.
    Indistinct,
}

impl std::fmt::Display for Unusable {
    fn fmt(&self, _: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        todo!()
    }
}

/// What one shot's voltage record shows. Times in seconds are on the record's own axis.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ShotMeasurement {
    /// What the shot is good for.
    pub status: ShotStatus,
    /// Present exactly when the shot is unusable.
    pub reason: Option<Unusable>,
    /// From origin to collapse. Present exactly when the shot is usable.
    pub emission_us: Option<f64>,
    /// The standard uncertainty of `emission_us` that the record's noise and step cause.
    pub emission_uncertainty_us: Option<f64>,
    /// The true origin.
    pub origin_s: Option<f64>,
    /// The start of the steep fall.
    pub collapse_s: Option<f64>,
    /// The level before the origin.
    pub baseline_v: Option<f64>,
    /// The largest smoothed excursion from the baseline before any collapse, with its sign.
    pub peak_v: Option<f64>,
    /// The share of the way from the baseline to the converter's limit that the peak takes.
    pub range_used: Option<f64>,
}

/// Finds a shot's true origin and the start of its collapse (C.3.5.2.3.5).
pub fn measure_shot(_voltage: &Channel) -> ShotMeasurement {
    todo!()
}

/// A smooth impulse of height 1 that leaves zero at time zero.
#[derive(Debug, Clone, PartialEq)]
pub struct WaveShape {}

impl WaveShape {
    /// The double exponential with exactly these times, both from the true origin.
    pub fn double_exponential(_crest_us: f64, _half_us: f64) -> std::result::Result<Self, Error> {
        todo!()
    }
    /// The height at a time; 0 before the origin.
    pub fn value(&self, _time_us: f64) -> f64 {
        todo!()
    }
    /// The derivative of `value`.
    pub fn slope_per_us(&self, _time_us: f64) -> f64 {
        todo!()
    }
    /// From the true origin to the crest.
    pub fn time_to_crest_us(&self) -> f64 {
        todo!()
    }
    /// From the true origin to half value on the tail.
    pub fn time_to_half_us(&self) -> f64 {
        todo!()
    }
    /// When the front reaches `height`, which is taken as within 0 to 1.
    pub fn time_on_front_us(&self, _height: f64) -> f64 {
        todo!()
    }
}

/// A smooth fit to an impulse that no breakdown cut short.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FullWave {
    /// The fitted shape.
    pub shape: WaveShape,
    /// The true origin on the record's own axis.
    pub origin_s: f64,
    /// The level before the origin.
    pub baseline_v: f64,
    /// The crest above the baseline, with its sign.
    pub crest_v: f64,
    /// How far the smoothed front strays from the fit: root mean square, as a share of the crest.
    pub misfit: f64,
}

/// Fits a full wave. A chopped, clipped or short record is refused with the cause.
pub fn fit_full_wave(_voltage: &Channel) -> std::result::Result<FullWave, Error> {
    todo!()
}

/// A shot's front, thinned so that it can be kept after its record is dropped.
#[derive(Debug, Clone, PartialEq, Default)]
pub(crate) struct FrontOutline {
    /// Up to 32 smoothed points (µs from the origin, volts from the baseline), ending before any sag.
    pub points: Vec<(f64, f64)>,
}

impl FrontOutline {
    pub fn of(_voltage: &Channel, _shot: &ShotMeasurement) -> Self {
        todo!()
    }
    /// Root mean square distance from `shape` scaled to `crest_v`, as a share of that crest.
    pub fn misfit(&self, _shape: &WaveShape, _crest_v: f64) -> Option<f64> {
        todo!()
    }
}

/// The lowest and highest finite value in a slice of time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Band {
    pub time_s: f64,
    pub min: f64,
    pub max: f64,
}

/// At most `bands` bands over a window, for drawing; slices without a finite value are left out.
pub(crate) fn thin(_channel: &Channel, _window_s: [f64; 2], _bands: usize) -> Vec<Band> {
    todo!()
}

/// A current impulse, with offset and noise removed, within 10 ms of its start (C.3.4).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct CurrentImpulse {
    /// A magnitude.
    pub peak_ka: f64,
    pub charge_as: f64,
    pub specific_energy_kj_per_ohm: f64,
    /// T1 and T2 of the 10/350 designation.
    pub front_time_us: Option<f64>,
    pub time_to_half_us: Option<f64>,
    pub negative: bool,
    /// The largest smoothed excursion of the other sign, as a share of the peak.
    pub reversal: f64,
    pub start_s: f64,
    pub offset_a: f64,
}

pub(crate) fn measure_current(_current: &Channel) -> Result<CurrentImpulse> {
    todo!()
}
