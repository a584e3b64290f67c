//! The type test of NF C 17-102:2011 Annex C for early streamer emission air terminals.
//!
//! The library does what a reviewer does. It measures a record, imports a laboratory's own files
//! ([`Importer`]), [`verify`]s and [`evaluate`]s a dataset, evaluates two lists of times
//! ([`evaluate_times`]), and renders the report ([`write_report`]). A bench is run only through the
//! `deltat` command.
//!
//! ```
//! use deltat::{Channel, measure_shot};
//!
//! // 10 MS/s: a negative impulse that leaves zero at t = 0, and collapses 140 µs later.
//! let volts = (-600..4000).map(|index| match f64::from(index) / 10.0 {
//!     us @ 0.0..=140.0 => -1e6 * ((-us / 3155.0).exp() - (-us / 62.5).exp()),
//!     _ => 0.0,
//! });
//! let shot = measure_shot(&Channel::from_volts(-60e-6, 1e-7, volts.collect())?);
//! assert!(shot.emission_us.is_some_and(|us| (us - 140.0).abs() < 0.2));
//! # Ok::<(), deltat::Error>(())
//! ```
//!
//! ```
//! let evaluation = deltat::evaluate(&deltat::Dataset::open("datasets/format-1/import".as_ref())?)?;
//! assert_eq!(evaluation.verdict(), Some(deltat::Verdict::Pass));
//! # Ok::<(), deltat::Error>(())
//! ```

#[deny(clippy::disallowed_methods)]
mod annex_c;
mod cli;
mod clock;
mod config;
mod console;
mod dataset;
mod error;
#[deny(clippy::disallowed_methods)]
mod evaluation;
mod files;
mod guard;
mod import;
mod instrument;
mod operations;
mod portable_maths;
mod report;
mod rig_check;
mod sequence;
mod simulator;
mod site;
mod text;
mod typesetting;
mod units;
mod validation;
#[deny(clippy::disallowed_methods)]
mod waveform;

pub use annex_c::{Check, CheckStatus, Procedure, Verdict};
#[doc(hidden)]
pub use cli::run_command_line;
pub use dataset::Dataset;
pub use error::Error;
pub use evaluation::{Evaluation, ListedShot, Verification, evaluate, evaluate_times, verify};
pub use import::read_record;
pub use operations::import::Importer;
pub use report::{Language, write_report};
pub use units::Terminal;
pub use waveform::{
    Channel, FullWave, Record, ShotMeasurement, ShotStatus, Unusable, WaveShape, fit_full_wave,
    measure_shot,
};
