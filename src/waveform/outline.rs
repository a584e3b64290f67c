//! Records made small enough to keep or to draw.

use super::bins::{bins, span};
use super::record::Channel;
use super::robust::{despiked, mean};
use super::shape::WaveShape;
use super::shot::ShotMeasurement;
use crate::units::MICROSECONDS_PER_SECOND;

/// A shot's front, thinned so that it can be kept after its record is dropped.
#[derive(Debug, Clone, PartialEq, Default)]
pub(crate) struct FrontOutline {
    /// Up to 32 smoothed points (µs from the origin, volts from the baseline), ending before any sag.
    pub points: Vec<(f64, f64)>,
}

impl FrontOutline {
    /// Empty unless the shot is usable.
    pub fn of(voltage: &Channel, shot: &ShotMeasurement) -> Self {
        const POINTS: usize = 32;
        const BINS_PER_POINT: usize = 5;
        let (Some(emission_us), Some(origin_s), Some(baseline_v)) =
            (shot.emission_us, shot.origin_s, shot.baseline_v)
        else {
            return Self::default();
        };
        let origin_us = (origin_s - voltage.t0_s) * MICROSECONDS_PER_SECOND;
        let length_us = clear_of_sag_us(emission_us);
        // The first tenth is left to the firing interference.
        let front = span(voltage, origin_us + length_us / 10.0, origin_us + length_us);
        let width = front.len().div_ceil(POINTS * BINS_PER_POINT).max(1);
        let (times_us, volts): (Vec<f64>, Vec<f64>) = bins(voltage, front, width)
            .into_iter()
            .filter(|bin| bin.mean.is_finite())
            .map(|bin| (bin.time_us - origin_us, bin.mean - baseline_v))
            .unzip();
        let volts = despiked(&volts);
        // The median is one-sided in the two bins at each end.
        let inner = 2.min(volts.len())..volts.len().saturating_sub(2).max(2.min(volts.len()));
        let times_us = times_us[inner.clone()].chunks(BINS_PER_POINT).map(mean);
        Self {
            points: times_us
                .zip(volts[inner].chunks(BINS_PER_POINT).map(mean))
                .collect(),
        }
    }

    /// Root mean square distance from `shape` scaled to `crest_v`, as a share of that crest.
    pub fn misfit(&self, shape: &WaveShape, crest_v: f64) -> Option<f64> {
        let squares: Vec<f64> = self
            .points
            .iter()
            .map(|&(time_us, volts)| (volts / crest_v - shape.value(time_us)).powi(2))
            .collect();
        Some(mean(&squares).sqrt()).filter(|misfit| misfit.is_finite())
    }
}

/// How much of a chopped front a usual leader leaves unloaded.
fn clear_of_sag_us(emission_us: f64) -> f64 {
    (emission_us - 30.0).clamp(0.6 * emission_us.max(0.0), 0.85 * emission_us.max(0.0))
}

/// The lowest and highest finite value in a slice of time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Band {
    pub time_s: f64,
    pub min: f64,
    pub max: f64,
}

/// At most `bands` bands over a window, for drawing; slices without a finite value are left out.
pub(crate) fn thin(channel: &Channel, window_s: [f64; 2], bands: usize) -> Vec<Band> {
    // A sample on the window's edge is inside it, whatever the rounding.
    let [from, to] = window_s.map(|time_s| (time_s - channel.t0_s) / channel.dt_s);
    let end = ((to + 1.0 + 1e-6).floor() as usize).min(channel.len());
    let window = ((from - 1e-6).ceil() as usize).min(end)..end;
    if bands == 0 || window.is_empty() {
        return Vec::new();
    }
    let width = window.len().div_ceil(bands);
    bins(channel, window, width)
        .into_iter()
        .filter(|bin| bin.min.is_finite() && bin.max.is_finite())
        .map(|bin| Band {
            time_s: channel.t0_s + bin.time_us / MICROSECONDS_PER_SECOND,
            min: bin.min,
            max: bin.max,
        })
        .collect()
}
