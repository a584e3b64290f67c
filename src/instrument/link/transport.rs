//! The ways in which messages travel.

use std::time::Instant;

use super::port::Port;
use crate::instrument::error::Result;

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
