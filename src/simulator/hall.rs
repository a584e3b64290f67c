//! The simulated hall, as a person or a test sees it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

#[cfg(test)]
use jiff::Timestamp;

use super::stations::Stations;
use super::world::TrueImpulse;
use crate::units::{Climate, Terminal};

/// The simulated hall, as a person standing at the bench can act on it and see it.
#[derive(Clone)]
pub(crate) struct Hall(Arc<Mutex<Stations>>);

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct HallState {
    pub terminal: Terminal,
    pub charge_kv: f64,
    pub dc_kv: f64,
    pub charging: bool,
    pub dc_on: bool,
    pub earthed: bool,
    pub interlock_closed: bool,
    /// Fire commands received, whether or not an impulse came of them.
    pub fire_commands: u32,
}

impl Hall {
    pub(super) fn new(stations: Stations) -> Self {
        Self(Arc::new(Mutex::new(stations)))
    }

    /// Everything in the hall, as it is now.
    pub(super) fn enter(&self) -> MutexGuard<'_, Stations> {
        let mut stations = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        stations.world.catch_up();
        stations
    }

    pub fn mount(&self, terminal: Terminal, plate_height_m: f64, terminal_height_m: f64) {
        self.enter()
            .world
            .mount(terminal, plate_height_m, terminal_height_m);
    }

    /// The front panels. Each acts at once; zero switches off and discharges.
    pub fn set_dc(&self, kv: f64) {
        self.enter().world.set_dc_at_once(kv);
    }

    /// An earthed generator takes no charge.
    pub fn set_charge(&self, total_kv: f64) {
        let world = &mut self.enter().world;
        let total_kv = if world.earthed { 0.0 } else { total_kv };
        world.hold_charge(total_kv > 0.0, total_kv, 0.0);
    }

    pub fn set_earthed(&self, earthed: bool) {
        self.enter().world.set_earthed(earthed);
    }

    pub fn fire(&self) {
        let world = &mut self.enter().world;
        world.fire_commands += 1;
        world.fire();
    }

    /// An open interlock is reported, and bars energising and firing. It discharges nothing, so
    /// that making safe is left to the program under test.
    pub fn set_interlock(&self, closed: bool) {
        self.enter().world.interlock_closed = closed;
    }

    /// Interference triggers the digitizer, if it is armed.
    pub fn trigger_falsely(&self) {
        self.enter().world.trigger_falsely();
    }

    pub fn climate(&self) -> Climate {
        self.enter().world.climate()
    }

    pub fn state(&self) -> HallState {
        let world = &self.enter().world;
        HallState {
            terminal: world.terminal,
            charge_kv: world.charge_kv(),
            dc_kv: world.dc_kv(),
            charging: world.charge.on,
            dc_on: world.dc.on,
            earthed: world.earthed,
            interlock_closed: world.interlock_closed,
            fire_commands: world.fire_commands,
        }
    }

    /// Every discharge of the generator so far.
    pub fn impulses(&self) -> Vec<TrueImpulse> {
        self.enter().world.impulses.clone()
    }

    #[cfg(test)]
    pub fn now(&self) -> Timestamp {
        self.enter().world.now()
    }

    /// The messages that the instruments have received so far, all counted together.
    #[cfg(test)]
    pub fn messages(&self) -> usize {
        self.enter().faults.messages
    }

    /// Every message so far, in order.
    #[cfg(test)]
    pub fn received(&self) -> Vec<(crate::config::Role, String)> {
        self.enter().faults.received.clone()
    }

    /// Makes the next message with this text go wrong. Repeat it for the ones after.
    #[cfg(test)]
    pub fn inject_at(&self, text: &str, fault: super::Fault) {
        self.enter().faults.by_text.push((text.to_owned(), fault));
    }

    /// Makes the message with this count, from 0, go wrong, whichever instrument receives it.
    #[cfg(test)]
    pub fn inject(&self, at_message: usize, fault: super::Fault) {
        self.enter().faults.planned.insert(at_message, fault);
    }
}
