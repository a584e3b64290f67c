//! The flags of every command that reads a waveform file.

use crate::import::WaveformOptions;

#[derive(Debug, Clone, Default, clap::Args)]
pub(super) struct WaveformFlags {}

impl WaveformFlags {
    pub fn options(&self) -> WaveformOptions {
        todo!()
    }
}
