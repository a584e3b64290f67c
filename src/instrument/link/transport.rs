//! The ways in which messages travel.

use std::time::{Duration, Instant};

use super::modbus::{Modbus, ModbusRoute};
use super::port::Port;
use super::prologix::{Adapter, Prologix};
use super::vicp::Vicp;
use super::vxi11::Vxi11;
use super::{Address, Interrupt};
use crate::config::SerialLine;
use crate::instrument::error::Result;
use crate::instrument::wire_log::Tap;

pub(super) trait Transport: Send {
    fn send(&mut self, message: &[u8]) -> Result<()>;

    /// Lets the instrument talk, on a bus where it must be asked to.
    fn invite_reply(&mut self) -> Result<()> {
        Ok(())
    }

    /// Appends what comes next, and says whether the transport marks it as a message's end.
    fn receive(&mut self, into: &mut Vec<u8>, deadline: Instant) -> Result<bool>;

    /// Drops whatever has arrived unasked.
    fn discard(&mut self) -> Result<()>;

    /// Keeps what is still unsent from arriving later. A network link must then be dropped.
    fn withdraw(&mut self);
}

impl Transport for Port {
    fn send(&mut self, message: &[u8]) -> Result<()> {
        self.write(message)
    }

    fn receive(&mut self, into: &mut Vec<u8>, deadline: Instant) -> Result<bool> {
        self.read(into, deadline).map(|()| false)
    }

    fn discard(&mut self) -> Result<()> {
        Port::discard(self)
    }

    fn withdraw(&mut self) {
        Port::withdraw(self);
    }
}

/// All that it takes to reach an instrument.
#[derive(Clone)]
pub(in crate::instrument) struct Route {
    pub address: Address,
    pub gpib: Option<(Adapter, u8)>,
    pub modbus: Option<ModbusRoute>,
    pub serial: SerialLine,
    pub timeout: Duration,
    pub tap: Tap,
    pub interrupt: Interrupt,
}

impl Route {
    pub(super) fn open(&self) -> Result<Box<dyn Transport>> {
        if let Some(modbus) = &self.modbus {
            return Ok(Box::new(Modbus::open(self, modbus)?));
        }
        Ok(match (&self.gpib, &self.address) {
            (Some((adapter, address)), _) => Box::new(Prologix::new(self, adapter, *address)),
            (_, Address::Serial(_) | Address::Socket(_)) => Box::new(self.open_port()?),
            (_, Address::Vicp(_)) => Box::new(Vicp::new(self.open_port()?)),
            (
                _,
                Address::Vxi11 {
                    endpoint,
                    mapped,
                    device,
                },
            ) => Box::new(Vxi11::open(
                self.open_port()?,
                mapped.then_some(endpoint),
                device,
            )?),
        })
    }

    pub(super) fn open_port(&self) -> Result<Port> {
        let mut port = match &self.address {
            Address::Serial(name) => Port::serial(name, self.serial, self.timeout, &self.tap),
            Address::Socket(endpoint)
            | Address::Vicp(endpoint)
            | Address::Vxi11 { endpoint, .. } => Port::tcp(endpoint, self.timeout, &self.tap),
        }?;
        // A reply left unread on a bus could pass for the next instrument's.
        if self.gpib.is_none() {
            port.interrupt = self.interrupt.clone();
        }
        Ok(port)
    }
}
