//! A recorder with no remote control, known only by the files that it saves in a folder.
//!
//! A file is new if it differs from the last listing. Its date is never compared with this
//! computer's clock, since a recorder or a share keeps its own.

mod listing;
mod saved_file;
mod sorting;
#[cfg(test)]
mod tests;
mod watch;

use std::path::{Path, PathBuf};
use std::time::Duration;

pub(crate) use saved_file::SavedFile;
pub(crate) use sorting::{Arrived, Candidate, Doubt, Expected};
pub(crate) use watch::Watch;

use super::{Identity, SIMULATED_MARK};
use crate::config::Rig;
use crate::config::rig::{Divider, FOLDER, Shunt};
use crate::error::{Error, Result};
use crate::import::{TimeUnit, WaveformOptions};

const QUIET_S: f64 = 2.0;
const TIMEOUT_S: f64 = 10.0;

/// Where the files are, and how to read them.
#[derive(Debug, Clone)]
pub(crate) struct RecordFolder {
    pub path: PathBuf,
    /// How long a listing may take before the folder counts as unreachable.
    pub timeout: Duration,
    /// In lower case.
    only: String,
    quiet_s: f64,
    options: WaveformOptions,
    divider: Divider,
    shunt: Option<Shunt>,
}

impl RecordFolder {
    /// A relative address starts from `rig_folder`. The folder itself is not looked at yet.
    pub fn new(rig: &Rig, rig_folder: &Path) -> Result<Self> {
        let digitizer = &rig.digitizer;
        let files = digitizer.files.clone().unwrap_or_default();
        let time_unit = files.time_unit.map(|unit| unit.parse::<TimeUnit>());
        let time_unit = time_unit.transpose().map_err(|_| {
            Error::new("this is no unit of time", "write s, ms, us, ns or ps")
                .at("digitizer.files.time_unit")
        })?;
        Ok(Self {
            path: rig_folder.join(digitizer.address.as_deref().unwrap_or_default()),
            timeout: Duration::from_secs_f64(digitizer.timeout_s.unwrap_or(TIMEOUT_S)),
            only: files.only.unwrap_or_default().to_lowercase(),
            quiet_s: files.quiet_s.unwrap_or(QUIET_S),
            options: WaveformOptions {
                step_s: files.step_s,
                time_unit,
                ..WaveformOptions::default()
            },
            divider: rig.divider.clone(),
            shunt: rig.shunt.clone(),
        })
    }

    pub fn has_shunt(&self) -> bool {
        self.shunt.is_some()
    }

    /// It leaves the path out, which may change between two sittings of one test.
    pub fn identify(&self) -> Result<Identity> {
        self.list()?;
        let simulated = self.path.join(SIMULATED_MARK).exists();
        Ok(Identity {
            text: match simulated {
                true => format!("{FOLDER} ({SIMULATED_MARK})"),
                false => FOLDER.to_owned(),
            },
            simulated,
            says_negative: false,
        })
    }

    /// The newest files, each with what it holds, newest first.
    pub fn read_newest(&self, most: usize) -> Result<Vec<(PathBuf, Result<SavedFile>)>> {
        let listing = self.list()?;
        let newest = listing::newest_first(listing.iter()).into_iter().take(most);
        Ok(newest.map(|path| (path.clone(), self.read(path))).collect())
    }
}
