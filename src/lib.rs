//! The type test of NF C 17-102:2011 Annex C for early streamer emission air terminals.
//!
//! The library reads a record, measures it, opens a dataset and evaluates it. Running a bench and
//! rendering a report are done through the `deltat` command.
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
//! ```no_run
//! let evaluation = deltat::evaluate(&deltat::Dataset::open("demo/dataset".as_ref())?)?;
//! println!("{:?}: ΔT = {:?} µs", evaluation.verdict(), evaluation.delta_t_us());
//! # Ok::<(), deltat::Error>(())
//! ```

mod annex_c;
mod cli;
mod clock;
mod config;
mod console;
mod dataset;
mod error;
mod evaluation;
mod files;
mod guard;
mod import;
mod instrument;
mod report;
mod sequence;
mod simulator;
mod site;
mod text;
mod typesetting;
mod units;
mod validation;
mod waveform;

pub use annex_c::{Check, CheckStatus, Procedure, Verdict};
#[doc(hidden)]
pub use cli::run_command_line;
pub use dataset::Dataset;
pub use error::Error;
pub use evaluation::{Evaluation, evaluate};
pub use import::read_record;
pub use waveform::{
    Channel, FullWave, Record, ShotMeasurement, ShotStatus, Unusable, WaveShape, fit_full_wave,
    measure_shot,
};
