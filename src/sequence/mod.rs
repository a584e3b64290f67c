//! Runs a test: its steps, the safety state, the timing and the operator's prompts.
//!
//! The sequence has a thread of its own. It sends [`Update`]s and obeys [`Controls`]; the console
//! and the headless printer are two views of it.

mod acquisition;
mod agenda;
mod asking;
mod controls;
mod energising;
mod firing;
mod halt;
mod hands;
mod identifying;
mod job;
mod landing;
mod launch;
mod making_safe;
mod mounting;
mod prompt;
mod question;
mod resuming;
mod runner;
mod safety;
#[cfg(test)]
mod tests;
mod update;
mod watching;

pub(crate) use controls::{Command, Controls};
pub(crate) use job::Job;
pub(crate) use launch::{Ready, RunOptions};
pub(crate) use prompt::{Answer, Field, FieldKind, Prompt};
pub(crate) use safety::SafetyState;
pub(crate) use update::{BenchView, End, Ending, Step, Update};
