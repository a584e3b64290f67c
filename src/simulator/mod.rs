//! A bench in software: physics behind real wire protocols.

use std::sync::Arc;

use jiff::Timestamp;

use crate::clock::Clock;
use crate::config::{Rig, Role};
use crate::error::Result;
use crate::instrument::Profiles;
use crate::units::{Climate, Terminal};

/// Where a simulated test stands, so that a resumed one goes on with new shots and the same weather.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Elapsed {
    pub began_at: Timestamp,
    pub impulses: u32,
}

/// Serves a simulated rig's instruments until it is dropped.
pub(crate) struct SimulatedBench {}

impl SimulatedBench {
    pub fn start(
        _rig: &Rig,
        _profiles: &Profiles,
        _clock: Arc<dyn Clock>,
        _elapsed: Elapsed,
    ) -> Result<Self> {
        todo!()
    }

    /// The rig, with the addresses at which its instruments now listen.
    pub fn served_rig(&self) -> &Rig {
        todo!()
    }

    pub fn hall(&self) -> Hall {
        todo!()
    }
}

/// The simulated hall, as a person standing at the bench can act on it and see it.
#[derive(Clone)]
pub(crate) struct Hall {}

impl Hall {
    pub fn mount(&self, _terminal: Terminal, _plate_height_m: f64, _terminal_height_m: f64) {
        todo!()
    }
    /// The front panels. Each acts at once; zero switches off and discharges.
    pub fn set_dc(&self, _kv: f64) {
        todo!()
    }
    pub fn set_charge(&self, _total_kv: f64) {
        todo!()
    }
    pub fn set_earthed(&self, _earthed: bool) {
        todo!()
    }
    pub fn fire(&self) {
        todo!()
    }
    pub fn set_interlock(&self, _closed: bool) {
        todo!()
    }
    pub fn climate(&self) -> Climate {
        todo!()
    }
    pub fn state(&self) -> HallState {
        todo!()
    }
    /// Every discharge of the generator so far.
    #[cfg(test)]
    pub fn impulses(&self) -> Vec<TrueImpulse> {
        todo!()
    }
    /// The messages that the instruments have received so far, all counted together.
    #[cfg(test)]
    pub fn messages(&self) -> usize {
        todo!()
    }
    /// Makes the message with this count, from 0, go wrong, whichever instrument receives it.
    #[cfg(test)]
    pub fn inject(&self, _at_message: usize, _fault: Fault) {
        todo!()
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct HallState {
    pub charge_kv: f64,
    pub dc_kv: f64,
    pub charging: bool,
    pub dc_on: bool,
    pub earthed: bool,
    /// Fire commands received, whether or not an impulse came of them.
    pub fire_commands: u32,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct TrueImpulse {
    pub at: Timestamp,
    pub terminal: Terminal,
    pub charge_kv: f64,
    /// False when the generator fired early, by itself.
    pub commanded: bool,
    pub digitizer_ready: bool,
    /// `None` for a withstand.
    pub emission_us: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fault {
    /// The message is neither obeyed nor answered.
    Ignored,
    /// The message is obeyed, and its reply is lost.
    ReplyLost,
    /// The message is obeyed, and its reply is noise.
    Garbled,
    /// The message is obeyed, and the link closes; a TCP instrument accepts a new connection.
    HangUp,
    /// The instrument obeys and answers nothing from here on.
    Dead,
    InterlockOpens,
}
