//! The type test of NF C 17-102:2011 Annex C for early streamer emission air terminals.
//!
//! The library reads a record, measures it, opens a dataset and evaluates it. Running a bench and
//! rendering a report are done through the `deltat` command.

#![allow(dead_code, unused_imports)]

mod annex_c;
mod cli;
mod clock;
mod config;
mod console;
mod dataset;
mod error;
mod evaluation;
mod import;
mod instrument;
mod report;
mod sequence;
mod simulator;
mod site;
mod text;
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
