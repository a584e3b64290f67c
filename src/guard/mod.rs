//! Watches the high voltage, and holds the only handle on the generator and the supplies.
//!
//! Its decisions are one pure function, [`decision::decide`]. A thread feeds it requests, replies
//! and the time, and passes its orders to one worker for each instrument. Nothing here touches the
//! disk or the terminal, and nothing here waits for an instrument.

mod allowed;
mod decision;
mod live;
mod making_safe;
mod message;
mod readings;
mod setup;
mod state;
#[cfg(test)]
mod tests;
mod thread;
mod worker;

pub(crate) use message::{Consent, Refusal, Request};
pub(crate) use readings::Readings;
pub(crate) use setup::{HandsOn, Setup};
pub(crate) use state::{Discharge, DischargeKind, Phase, SafetyState, State};
pub(crate) use thread::{Guard, StopSwitch};
pub(crate) use worker::Drivers;
