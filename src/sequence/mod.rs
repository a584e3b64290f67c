//! Runs a test: its steps, the safety state, the timing and the operator's prompts.

mod controls;
mod prompt;
mod safety;
mod update;

pub(crate) use controls::{Command, Controls};
pub(crate) use prompt::{Answer, Field, FieldKind, Prompt};
pub(crate) use safety::SafetyState;
pub(crate) use update::{BenchView, End, Ending, Step, Update};
