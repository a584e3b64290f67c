//! Why the sequence stops short. All but `Act` lead to making safe.

use crate::config::Role;
use crate::error::Error;
use crate::guard::Refusal;
use crate::instrument::InstrumentError;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Halt {
    /// The operator has something to do first, after which the agenda is read again.
    Act,
    Paused,
    Aborted(String),
    Fault(String),
}

pub(super) type Result<T> = std::result::Result<T, Halt>;

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Fault(error.to_string().replace("\n  ", "; "))
    }
}

impl Halt {
    pub fn no_thread(cause: std::io::Error) -> Self {
        Self::Fault(format!("the system would not start a thread: {cause}"))
    }
}

impl From<Refusal> for Halt {
    fn from(refusal: Refusal) -> Self {
        Self::Fault(refusal.to_string())
    }
}

/// Names the role in an instrument's error.
pub(super) fn fault_of(role: Role) -> impl Fn(InstrumentError) -> Halt {
    move |error| Halt::Fault(format!("the {role}: {error}"))
}

/// Runs work that must not keep the bench from being made safe, even by a panic.
pub(super) fn catching_panics<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message = (panic.downcast_ref::<String>().map(String::as_str))
            .or(panic.downcast_ref::<&str>().copied())
            .unwrap_or("no message");
        Err(Halt::Fault(format!(
            "an internal error in deltat ({message})"
        )))
    })
}

impl std::fmt::Display for Halt {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Act | Self::Paused => out.write_str("paused"),
            Self::Aborted(text) | Self::Fault(text) => out.write_str(text),
        }
    }
}
