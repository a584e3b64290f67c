//! Links, SCPI, profiles, and the drivers behind each role.

mod climate;
mod digitizer;
mod drivers;
mod error;
mod generator;
pub(crate) mod link;
mod number;
pub(crate) mod profile;
mod roles;
mod session;
mod set_point;
mod supply;
#[cfg(test)]
mod tests;
mod wire_log;

pub(crate) use drivers::Instruments;
pub(crate) use error::InstrumentError;
pub(crate) use profile::Profiles;
pub(crate) use roles::{
    Acquisition, ClimateSensor, Digitizer, FireOnce, Generator, GeneratorStatus, Identity,
    InputRange, Permit, Supply, SupplyStatus, Trigger,
};
pub(crate) use wire_log::WireLog;

/// The word by which a simulator's identity gives it away.
pub(crate) const SIMULATED_MARK: &str = "SIMULATED";
