//! A bench and an operator in software: physics behind real wire protocols.

mod bench;
mod circuit;
mod digitizer_link;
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

pub(crate) use bench::SimulatedBench;
pub(crate) use digitizer_link::DigitizerLink;
pub(crate) use hall::Hall;
pub(crate) use rehearsal::Rehearsal;
pub(crate) use world::Elapsed;
pub(crate) use world::TrueImpulse;
#[cfg(test)]
pub(crate) use {stations::Fault, world::World};
