//! How a command ends: what it prints and its exit status.

use std::io::Write;

use serde::Serialize;

use crate::error::Error;

/// A command that did its work.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Done {
    /// Exit status 0.
    Well,
    /// Exit status 1: the terminal failed the test, or `verify` found a difference.
    Failed,
}

/// A command that could not do its work.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Stopped {
    /// Exit status 2.
    #[error(transparent)]
    Input(#[from] Error),
    /// Exit status 3: a bench fault or an abort.
    #[error("{0}")]
    Bench(String),
}

pub(crate) type Outcome = Result<Done, Stopped>;

pub(super) fn exit_status(outcome: &Outcome) -> u8 {
    match outcome {
        Ok(Done::Well) => 0,
        Ok(Done::Failed) => 1,
        Err(Stopped::Input(_)) => 2,
        Err(Stopped::Bench(_)) => 3,
    }
}

/// A result, on standard output. Unlike `println!`, a closed pipe or terminal is no panic.
pub(crate) fn print_result(text: impl std::fmt::Display) {
    let _ = writeln!(std::io::stdout().lock(), "{text}");
}

/// Progress or a warning, on standard error.
pub(crate) fn print_notice(text: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr().lock(), "{text}");
}

/// The one object that `--json` prints.
pub(crate) fn print_json(object: &impl Serialize) {
    match serde_json::to_string_pretty(object) {
        Ok(json) => print_result(json),
        Err(cause) => print_notice(format_args!("error: cannot write JSON: {cause}")),
    }
}
