//! A GPIB instrument behind a Prologix adapter, which several instruments may share.

use std::time::{Duration, Instant};

use super::port::Port;
use super::route::{Adapter, Route};
use super::transport::Transport;
use crate::instrument::error::{InstrumentError, Result};

const ESCAPE: u8 = 0x1b;
/// `savecfg` comes first, or each later setting would wear the adapter's EEPROM.
const START_UP: &str = "++savecfg 0\n++mode 1\n++auto 0\n++eoi 1\n++eos 3\n++eot_enable 0\n";

/// The adapter gives up after a silence of at most this long.
const LONGEST_READ: Duration = Duration::from_secs(3);
/// By this much later it has surely done so.
const GIVING_UP: Duration = Duration::from_millis(100);

pub(super) struct Prologix {
    route: Route,
    adapter: Adapter,
    /// Points the adapter at this instrument.
    selection: String,
}

impl Prologix {
    pub fn new(route: &Route, adapter: &Adapter, address: u8) -> Self {
        Self {
            route: route.clone(),
            adapter: adapter.clone(),
            selection: format!("++addr {address}\n{}", read_limit(route.timeout)),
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
        loop {
            let given_up_at = deadline.min(Instant::now() + LONGEST_READ + GIVING_UP);
            match self.with_port(|port| port.receive(into, given_up_at)) {
                Err(InstrumentError::Timeout { .. }) if given_up_at < deadline => {}
                outcome => return outcome,
            }
            if self.route.interrupt.is_raised() {
                return Err(InstrumentError::Interrupted);
            }
            let limit = read_limit(deadline.saturating_duration_since(Instant::now()));
            self.with_port(|port| port.write(limit.as_bytes()))?;
            self.invite_reply()?;
        }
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

/// The adapter gives up before deltat, so that a late reply cannot pass for another instrument's.
fn read_limit(time_left: Duration) -> String {
    let limit = time_left.saturating_sub(GIVING_UP.min(time_left / 10));
    format!(
        "++read_tmo_ms {}\n",
        limit.min(LONGEST_READ).as_millis().max(1)
    )
}
