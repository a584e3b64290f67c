//! What turns a record's codes and places into volts and seconds.

use crate::instrument::error::InstrumentError;

/// volts = code × `volts_per_code` + `offset_v`
#[derive(Debug, PartialEq)]
pub(super) struct Axes {
    pub volts_per_code: f64,
    pub offset_v: f64,
    pub start_s: f64,
    pub step_s: f64,
}

pub(super) fn bad(problem: impl Into<String>) -> InstrumentError {
    InstrumentError::BadRecord(problem.into())
}
