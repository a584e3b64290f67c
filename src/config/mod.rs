//! The plan's and the rig's types.

mod bounds;
mod day;
mod rig;

pub(crate) use bounds::{within, within_if_given};
pub(crate) use day::Day;
pub(crate) use rig::{Equipment, Instrument, Limits, Rig, Role, Scenario, Simulation};
