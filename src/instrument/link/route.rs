//! All that it takes to reach an instrument.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::bus::Bus;
use super::port::Port;
use super::{Address, Interrupt};
use crate::config::{ModbusFraming, SerialLine};
use crate::instrument::error::Result;
use crate::instrument::profile::modbus::ModbusMap;
use crate::instrument::wire_log::Tap;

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

#[derive(Clone)]
pub(in crate::instrument) struct ModbusRoute {
    pub map: Arc<ModbusMap>,
    pub unit: u8,
    pub framing: ModbusFraming,
}

/// A Prologix adapter, which several instruments may share.
#[derive(Clone, Default)]
pub(in crate::instrument) struct Adapter {
    port: Arc<Mutex<Option<Port>>>,
    pub(super) bus: Bus,
}

impl Adapter {
    pub(super) fn lock(&self) -> MutexGuard<'_, Option<Port>> {
        self.port.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Route {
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
