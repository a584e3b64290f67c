//! A bench and an operator in software: physics behind real wire protocols.

mod bench;
mod circuit;
mod disturbances;
mod gap;
mod hall;
mod impulse;
mod operator;
pub(crate) mod parts;
mod player;
mod rehearsal;
mod request;
mod saving_recorder;
mod scopes;
mod sensors;
mod server;
mod stations;
mod supplies;
#[cfg(test)]
mod tests;
mod weather;
mod world;

pub(crate) use bench::{DigitizerLink, Elapsed, SimulatedBench};
pub(crate) use hall::{Hall, TrueImpulse};
pub(crate) use rehearsal::Rehearsal;
#[cfg(test)]
pub(crate) use {stations::Fault, world::World};

/// A rig that runs as it is, with comments for whoever adapts it.
pub(crate) const SIMULATED_RIG: &str = include_str!("../../rigs/simulated.toml");
