//! Links, SCPI, profiles, and the drivers behind each role.

mod roles;

pub(crate) use roles::{
    Acquisition, ClimateSensor, Digitizer, FireOnce, Generator, GeneratorStatus, Identity,
    InputRange, Permit, Supply, SupplyStatus, Trigger,
};

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::clock::Clock;
use crate::config::{Rig, Role};

/// A fault of the bench. `Display` says what happened and the remedy; the caller names the role.
#[derive(Debug, thiserror::Error)]
pub(crate) enum InstrumentError {
    #[error("the link was lost")]
    LinkLost,
}

/// A rig's profiles, loaded and checked against their roles and addresses. Opens no port.
#[derive(Debug, Clone)]
pub(crate) struct Profiles {}

impl Profiles {
    /// A profile given as a path is read from `rig_folder`.
    pub fn load(_rig: &Rig, _rig_folder: &Path) -> crate::error::Result<Self> {
        todo!()
    }

    /// The text of each profile that is the user's own file, for the dataset to keep.
    pub fn own_files(&self) -> Vec<(Role, String)> {
        todo!()
    }
}

/// Every byte sent and received, with its time, for finding faults.
#[derive(Debug, Clone)]
pub(crate) struct WireLog {}

impl WireLog {
    pub fn create(_path: &Path) -> crate::error::Result<Self> {
        todo!()
    }
}

/// The drivers of a rig. A role that is manual, or absent, has none.
pub(crate) struct Instruments {
    pub generator: Option<Box<dyn Generator>>,
    pub charger: Option<Box<dyn Supply>>,
    pub dc_supply: Option<Box<dyn Supply>>,
    pub digitizer: Box<dyn Digitizer>,
    pub climate: Option<Box<dyn ClimateSensor>>,
}

impl Instruments {
    /// Each link opens at its first use and again after it is lost, so one dead instrument never
    /// keeps the others from being made safe.
    pub fn new(
        _rig: &Rig,
        _profiles: &Profiles,
        _clock: Arc<dyn Clock>,
        _wire_log: Option<WireLog>,
    ) -> crate::error::Result<Self> {
        todo!()
    }
}
