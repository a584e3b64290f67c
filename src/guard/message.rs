//! What goes into a decision, and what comes out.

use jiff::Timestamp;

use super::{Phase, Readings};
use crate::config::Role;
use crate::instrument::Identity;

#[derive(Debug, Clone, Copy)]
pub(super) struct Time {
    /// The test's own clock, which nothing sets.
    pub now: Timestamp,
    /// The system's, which goes on while the computer sleeps.
    pub wall: Timestamp,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Input {
    /// Only time has passed.
    Tick,
    /// An abort or a pause.
    Stop,
    Request(Request),
    Reply {
        role: Role,
        order: u64,
        outcome: Result<Reply, String>,
    },
}

/// What the sequence may ask. Voltages are magnitudes.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Request {
    ReadAgain,
    /// Lifts the earth switch.
    Energise(Consent),
    SwitchDcOn {
        kv: f64,
    },
    Charge {
        kv: f64,
    },
    /// After one more reading of everything. With a manual generator, lets the operator fire.
    Fire,
    /// The digitizer or the operator says that the generator has gone off.
    ImpulseSeen,
    /// Takes off a charge that no meter would show.
    Discharge,
    /// What the operator read off a meter that deltat cannot.
    OperatorRead(Readings),
    MakeSafe,
    Fault(String),
    /// Whether the operator has done their part of making safe.
    OperatorConfirms(Result<(), String>),
}

/// The operator's word that the hall is empty. It serves one energising.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Consent {
    pub asked_at: Timestamp,
    pub given_at: Timestamp,
}

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum Refusal {
    #[error("the guard refused to {action} while the bench was {phase}")]
    WrongPhase { action: &'static str, phase: Phase },
    #[error("the interlock is open")]
    InterlockOpen,
    #[error(
        "the bench was not under watch, or not closed, all the while since consent was asked for"
    )]
    ConsentIsOld,
    #[error("a {name} voltage of {kv} kV is beyond the rig's limit")]
    BeyondLimit { name: &'static str, kv: f64 },
    #[error("an internal error in deltat ended the guard")]
    GuardEnded,
}

/// One piece of work for one instrument.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Task {
    Identify,
    Read,
    LiftEarth,
    /// Starts a generator's charge, or switches a supply on.
    SwitchOn {
        kv: f64,
    },
    Fire,
    StopCharging,
    /// Switches a supply off. Stops a generator's charge, and discharges it.
    SwitchOff,
    Earth,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Order {
    pub role: Role,
    /// The reply repeats it.
    pub number: u64,
    pub task: Task,
    /// The instrument is still at an earlier task, which is to be cut short.
    pub interrupts: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Reply {
    Done,
    Identity(Identity),
    Readings(Readings),
}

#[derive(Debug, Default)]
pub(super) struct Decision {
    pub orders: Vec<Order>,
    /// Making safe has begun: no energising command may go out, even one already ordered.
    pub revokes_permits: bool,
    pub refusal: Option<Refusal>,
}
