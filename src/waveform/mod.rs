//! A record and what is measured on it. Pure functions.
//!
//! One pass reduces a record to blocks of about a microsecond (`survey`). The origin and the
//! collapse are then fitted on finer bins, taken only where they lie.

mod bins;
mod clipping;
mod collapse;
mod corner;
mod current;
mod curve;
mod front_fit;
mod full_wave;
mod lag;
mod origin;
mod oscillation;
mod outline;
mod points;
mod polynomial;
mod record;
mod regression;
mod robust;
mod shape;
mod shot;
mod step;
mod survey;
mod tail;
mod unusable;

pub(crate) use current::{CurrentImpulse, CurrentWarning, measure_current};
pub use full_wave::{FullWave, fit_full_wave};
pub(crate) use outline::{Band, FrontOutline, thin};
pub use record::{Channel, Record};
pub(crate) use record::{Codes, Samples};
pub use shape::WaveShape;
pub use shot::ShotMeasurement;
pub use shot::ShotStatus;
pub use shot::measure_shot;
pub use unusable::Unusable;

/// The standard uncertainty of a series' mean emission time from systematic error in placing the
/// origin and the collapse. The accuracy study checks that it covers what the study finds.
pub(crate) const DETECTION_UNCERTAINTY_US: f64 = 0.1;

/// The relative standard uncertainty of ΔT from fitting the full wave, checked in the same way.
pub(crate) const WAVE_FIT_UNCERTAINTY: f64 = 0.003;
