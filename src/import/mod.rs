//! Other people's files: waveforms, tables and TOML, as they really save them.

use std::path::Path;

use crate::error::{Error, Result};
use crate::waveform::{Channel, Record};

/// Reads a waveform file of any supported kind, recognised by its content.
pub fn read_record(_path: &Path) -> std::result::Result<Record, Error> {
    todo!()
}

/// What the user says about a waveform file that the file does not say itself.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct WaveformOptions {
    /// A channel's name, or its place in the file counted from 1.
    pub channel: Option<String>,
    /// The divider's or shunt's ratio, by which every value is multiplied.
    pub ratio: Option<f64>,
    pub step_s: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quantity {
    Voltage,
    Current,
}

/// A record of one channel: the one that holds `quantity`, scaled. Where several could, it asks.
pub(crate) fn read_channel(
    _path: &Path,
    _quantity: Quantity,
    _options: &WaveformOptions,
) -> Result<Record> {
    todo!()
}

/// A laboratory's reference wave: rows of (µs, relative field).
pub(crate) fn read_reference_table(_path: &Path) -> Result<Vec<(f64, f64)>> {
    todo!()
}

/// A whole file of at most `limit_bytes`.
pub(crate) fn read_bytes(_path: &Path, _limit_bytes: u64) -> Result<Vec<u8>> {
    todo!()
}

/// A TOML file in any ordinary encoding. An error names the file, the line and the remedy.
pub(crate) fn read_toml<T: serde::de::DeserializeOwned>(_path: &Path) -> Result<T> {
    todo!()
}

/// As [`read_toml`], for text that is already in memory; the caller names the file.
pub(crate) fn parse_toml<T: serde::de::DeserializeOwned>(_text: &str) -> Result<T> {
    todo!()
}
