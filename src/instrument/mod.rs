//! Links, SCPI, profiles, and the drivers behind each role.

mod climate;
mod digitizer;
mod drivers;
mod error;
pub(crate) mod folder;
mod generator;
pub(crate) mod link;
mod nameplate;
mod number;
mod permit;
pub(crate) mod profile;
mod roles;
mod session;
mod set_point;
mod supply;
#[cfg(test)]
mod tests;
mod wire_log;

pub(crate) use digitizer::try_acquisition;
pub(crate) use drivers::{Instruments, RecordSource};
pub(crate) use error::InstrumentError;
pub(crate) use link::Interrupt;
pub(crate) use permit::{FireOnce, Permit, Permits};
pub(crate) use profile::Profiles;
pub(crate) use roles::{
    Acquisition, ClimateSensor, Digitizer, Generator, GeneratorStatus, Identity, InputRange,
    SensedClimate, Supply, SupplyStatus, Trigger,
};
pub(crate) use wire_log::WireLog;

/// The word by which a simulator's identity gives it away.
pub(crate) const SIMULATED_MARK: &str = "SIMULATED";
