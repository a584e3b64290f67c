//! Carrying messages to an instrument and back.

mod address;
mod bus;
mod framing;
mod interrupt;
mod modbus;
mod port;
mod prologix;
mod route;
mod transport;
mod vicp;
mod vxi11;

pub(crate) use address::{Address, Endpoint};
pub(super) use framing::Link;
pub(super) use interrupt::CHECK_EVERY;
pub(crate) use interrupt::Interrupt;
pub(super) use route::{Adapter, ModbusRoute, Route};

/// A hundred million samples of 16 bits, and a descriptor.
const MOST_BLOCK_BYTES: usize = 200_001_000;
