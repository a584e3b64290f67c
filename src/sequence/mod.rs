//! Runs a test: what to do next, and what to ask the operator. The guard does the high voltage.
//!
//! The sequence has a thread of its own. It sends [`Update`]s and obeys [`Controls`]; the console
//! and the headless printer are two views of it.

mod acquisition;
mod act;
mod acts;
mod agenda;
mod background;
mod bench;
mod charge;
mod control_room;
mod controls;
mod edits;
mod energising;
mod field;
mod finding;
mod firing;
mod halt;
mod identifying;
mod job;
mod launch;
mod logbook;
mod making_safe;
mod mounting;
mod operator;
mod pending_shot;
mod prompt;
mod question;
mod recorder;
mod resuming;
mod runner;
mod saved_files;
mod srat_copy;
#[cfg(test)]
mod tests;
mod trial_shot;
mod trouble;
mod typed_climate;
mod update;
mod views;

pub(crate) use act::Act;
pub(crate) use controls::{Command, Controls};
pub(crate) use field::Answer;
pub(crate) use field::Field;
pub(crate) use field::FieldKind;
pub(crate) use job::Job;
pub(crate) use launch::{Connection, Ready, make_rig_safe};
pub(crate) use prompt::Prompt;
pub(crate) use question::Question;
pub(crate) use srat_copy::copy_srat;
pub(crate) use update::{BenchView, End, Ending, Step, Update};
pub(crate) use views::Attendant;
