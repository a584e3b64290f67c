//! The plan's and the rig's types.

mod bounds;
mod day;
pub(crate) mod examples;
mod geometry;
mod impedance;
mod link;
pub(crate) mod part;
mod parties;
mod plan;
mod recorded;
pub(crate) mod rig;
mod saved_files;
mod wave_times;

pub(crate) use bounds::{within, within_if_given};
pub(crate) use day::Day;
pub(crate) use geometry::{Geometry, Setup};
pub(crate) use impedance::InputImpedance;
pub(crate) use link::{FlowControl, ModbusFraming, ModbusLink, Parity, SerialLine};
pub(crate) use part::Part;
pub(crate) use parties::{Laboratory, Organisation, ReportHeading, Sample};
pub(crate) use plan::{Plan, Settings};
pub(crate) use recorded::Recorded;
pub(crate) use rig::{Equipment, Instrument, Rig, Role, Scenario, Simulation};
pub(crate) use wave_times::WaveTimes;
