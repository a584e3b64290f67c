//! `[digitizer.files]`: what deltat must be told of the files that a recorder saves.

use serde::{Deserialize, Serialize};

use super::bounds::within_if_given;
use super::{Instrument, Role, SerialLine};
use crate::error::{Error, Result};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SavedFiles {
    /// A text that each record's name holds, in any letter case.
    pub only: Option<String>,
    /// A file is read once it has not changed for this long.
    pub quiet_s: Option<f64>,
    /// For a time column without a unit.
    pub time_unit: Option<String>,
    /// For a file without times.
    pub step_s: Option<f64>,
}

/// What only a folder may have, and what it may not.
pub(super) fn validate(instrument: &Instrument, role: Role) -> Result<()> {
    let refuse = |key: &str, problem: &str, remedy: &str| {
        Err(Error::new(problem, remedy).at(format!("{}.{key}", role.key())))
    };
    if !instrument.is_folder() {
        return match instrument.files {
            Some(_) => refuse("files", "only profile = \"folder\" has this", "remove it"),
            None => Ok(()),
        };
    }
    if role != Role::Digitizer {
        let remedy = "name its profile, or set profile = \"manual\"";
        return refuse("profile", "only the digitizer can be a folder", remedy);
    }
    let address = instrument.address.as_deref().unwrap_or_default();
    if address.trim().is_empty() || address.contains("::") || address.contains('<') {
        let remedy = "give the path of the folder in which the recorder saves its files";
        return refuse("address", "no folder is given", remedy);
    }
    if instrument.gpib_address.is_some() || instrument.serial != SerialLine::default() {
        let remedy = "remove gpib_address and serial";
        return refuse("profile", "a folder has no line settings", remedy);
    }
    let files = instrument.files.clone().unwrap_or_default();
    within_if_given("digitizer.files.quiet_s", files.quiet_s, [0.1, 60.0])?;
    within_if_given("digitizer.files.step_s", files.step_s, [1e-12, 1e-5])
}
