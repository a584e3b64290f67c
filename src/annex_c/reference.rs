//! The reference wave of the graphical correction (C.3.5.2.4, Figure C.5).

mod fit;
mod model;
#[cfg(test)]
mod tests;

use std::f64::consts::FRAC_PI_2;
use std::fmt;

use serde::{Deserialize, Serialize};

pub(crate) use self::fit::FittedCurve;
use super::Limit;
use crate::config::WaveTimes;
use crate::error::Result;
use crate::portable_maths::PortableMaths;
use crate::waveform::WaveShape;

/// The one thing that the standard's text says of the reference wave.
const RISE_US: f64 = 650.0;
/// The tolerance is ours: what reading a printed figure allows.
pub(super) const RISE_LIMIT_US: Limit = Limit::around(RISE_US, 13.0);

const ASSUMED: WaveTimes = WaveTimes {
    crest_us: RISE_US,
    half_us: 6500.0,
};

/// A choice of reference wave, as a dataset stores it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub(crate) enum Reference {
    /// The standard switching impulse, stretched to crest at 650 µs. Not the standard's own curve.
    #[default]
    Assumed,
    DoubleExponential {
        times: WaveTimes,
    },
    /// Rows of (µs, relative field) from the laboratory's copy of the figure.
    Table {
        name: String,
        points: Vec<(f64, f64)>,
    },
    QuarterSine,
    Ramp,
}

impl Reference {
    /// Shapes that fit the standard's text equally well, to show how much the choice matters.
    pub fn alternatives() -> [Self; 4] {
        let shorter_tail = WaveTimes {
            half_us: 2500.0,
            ..ASSUMED
        };
        [
            Self::Assumed,
            Self::DoubleExponential {
                times: shorter_tail,
            },
            Self::QuarterSine,
            Self::Ramp,
        ]
    }

    pub fn is_assumed(&self) -> bool {
        *self == Self::Assumed
    }

    pub fn wave(&self) -> Result<ReferenceWave> {
        let exponential = |times: &WaveTimes| {
            WaveShape::double_exponential(times.crest_us, times.half_us).map(ReferenceWave::Impulse)
        };
        match self {
            Self::Assumed => exponential(&ASSUMED),
            Self::DoubleExponential { times } => exponential(times),
            Self::Table { points, .. } => FittedCurve::through(points).map(ReferenceWave::Table),
            Self::QuarterSine => Ok(ReferenceWave::QuarterSine),
            Self::Ramp => Ok(ReferenceWave::Ramp),
        }
    }
}

impl fmt::Display for Reference {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Assumed => ASSUMED.fmt(out),
            Self::DoubleExponential { times } => times.fmt(out),
            Self::Table { name, .. } => out.write_str(&crate::text::printable(name)),
            Self::QuarterSine => out.write_str("quarter sine"),
            Self::Ramp => out.write_str("ramp"),
        }
    }
}

/// r(t), of height 1.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum ReferenceWave {
    Impulse(WaveShape),
    Table(FittedCurve),
    QuarterSine,
    Ramp,
}

impl ReferenceWave {
    pub fn time_to_crest_us(&self) -> f64 {
        match self {
            Self::Impulse(shape) => shape.time_to_crest_us(),
            Self::Table(curve) => curve.rise_us,
            Self::QuarterSine | Self::Ramp => RISE_US,
        }
    }

    /// The height on the rising front; a later time gives the crest's.
    pub fn value_on_front(&self, time_us: f64) -> f64 {
        let time_us = time_us.clamp(0.0, self.time_to_crest_us());
        match self {
            Self::Impulse(shape) => shape.value(time_us),
            Self::Table(curve) => curve.value(time_us),
            Self::QuarterSine => (FRAC_PI_2 * time_us / RISE_US).portable_sin(),
            Self::Ramp => time_us / RISE_US,
        }
    }

    /// r⁻¹, on the rising front.
    pub fn time_on_front_us(&self, height: f64) -> f64 {
        let height = height.clamp(0.0, 1.0);
        match self {
            Self::Impulse(shape) => shape.time_on_front_us(height),
            Self::Table(curve) => curve.first_time_at_us(height),
            Self::QuarterSine => height.portable_asin() / FRAC_PI_2 * RISE_US,
            Self::Ramp => height * RISE_US,
        }
    }

    /// The curve and its points, where it comes from a table.
    pub fn fitted(&self) -> Option<&FittedCurve> {
        match self {
            Self::Table(curve) => Some(curve),
            _ => None,
        }
    }

    /// The standard uncertainty that reading a table off the figure gives the time between two heights.
    pub fn reading_uncertainty_us(&self, heights: [f64; 2]) -> Option<f64> {
        Some(self.fitted()?.reading_uncertainty_us(heights))
    }
}
