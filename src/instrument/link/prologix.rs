//! A GPIB instrument behind a Prologix adapter, which several instruments may share.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::bus::Bus;
use super::port::Port;
use super::transport::{Route, Transport};
use crate::instrument::error::{InstrumentError, Result};

const ESCAPE: u8 = 0x1b;
/// `savecfg` comes first, or each later setting would wear the adapter's EEPROM.
const START_UP: &str = "++savecfg 0\n++mode 1\n++auto 0\n++eoi 1\n++eos 3\n++eot_enable 0\n";

#[derive(Clone, Default)]
pub(in crate::instrument) struct Adapter {
    port: Arc<Mutex<Option<Port>>>,
    pub(super) bus: Bus,
}

impl Adapter {
    fn lock(&self) -> MutexGuard<'_, Option<Port>> {
        self.port.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) struct Prologix {
    route: Route,
    adapter: Adapter,
    /// Points the adapter at this instrument.
    selection: String,
}

impl Prologix {
    pub fn new(route: &Route, adapter: &Adapter, address: u8) -> Self {
        // The adapter gives up first, so that a late reply cannot pass for another instrument's.
        let read_ms = (route.timeout.as_millis() * 9 / 10).clamp(1, 3000);
        Self {
            route: route.clone(),
            adapter: adapter.clone(),
            selection: format!("++addr {address}\n++read_tmo_ms {read_ms}\n"),
        }
    }

    fn with_port<T>(&self, operation: impl FnOnce(&mut Port) -> Result<T>) -> Result<T> {
        let mut slot = self.adapter.lock();
        let mut port = match slot.take() {
            Some(port) => port,
            None => {
                let mut port = self.route.open_port()?;
                port.write(START_UP.as_bytes())?;
                port
            }
        };
        port.timeout = self.route.timeout;
        port.tap.role = self.route.tap.role;
        let outcome = operation(&mut port);
        if !matches!(outcome, Err(InstrumentError::LinkLost)) {
            *slot = Some(port);
        }
        outcome
    }
}

impl Transport for Prologix {
    fn send(&mut self, message: &[u8]) -> Result<()> {
        let mut bytes = self.selection.clone().into_bytes();
        for &byte in message {
            if matches!(byte, b'\r' | b'\n' | ESCAPE | b'+') {
                bytes.push(ESCAPE);
            }
            bytes.push(byte);
        }
        bytes.push(b'\n');
        self.with_port(|port| port.write(&bytes))
    }

    fn invite_reply(&mut self) -> Result<()> {
        self.with_port(|port| port.write(b"++read eoi\n"))
    }

    fn receive(&mut self, into: &mut Vec<u8>, deadline: Instant) -> Result<bool> {
        self.with_port(|port| port.receive(into, deadline))
    }

    fn discard(&mut self) -> Result<()> {
        self.with_port(Port::discard)
    }

    fn withdraw(&mut self) {
        if let Some(mut port) = self.adapter.lock().take() {
            port.withdraw();
        }
    }
}
