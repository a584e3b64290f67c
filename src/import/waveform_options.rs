//! What the user says about a waveform file.

use super::heading::TimeUnit;

/// What the user says about a waveform file that the file does not say itself.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct WaveformOptions {
    /// A channel's name, or its place in the file counted from 1.
    pub channel: Option<String>,
    /// The divider's or shunt's ratio, by which every value is multiplied.
    pub ratio: Option<f64>,
    /// For a file without times.
    pub step_s: Option<f64>,
    /// For a time column without a unit.
    pub time_unit: Option<TimeUnit>,
}
