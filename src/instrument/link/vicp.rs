//! LeCroy's VICP: messages in frames with an eight-byte header, over TCP.

use std::time::Instant;

use super::MOST_BLOCK_BYTES;
use super::port::Port;
use super::transport::Transport;
use crate::instrument::error::{InstrumentError, Result};

const DATA: u8 = 0x80;
const END: u8 = 0x01;
const VERSION: u8 = 1;

pub(super) struct Vicp {
    port: Port,
    sequence: u8,
}

impl Vicp {
    pub fn new(port: Port) -> Self {
        Self { port, sequence: 0 }
    }
}

impl Transport for Vicp {
    fn send(&mut self, message: &[u8]) -> Result<()> {
        self.sequence = self.sequence % u8::MAX + 1;
        let mut frame = vec![DATA | END, VERSION, self.sequence, 0];
        frame.extend((message.len() as u32).to_be_bytes());
        frame.extend(message);
        self.port.write(&frame)
    }

    fn receive(&mut self, into: &mut Vec<u8>, _: Instant) -> Result<bool> {
        let mut header = Vec::new();
        self.port.read_exactly(&mut header, 8)?;
        let length = u32::from_be_bytes([header[4], header[5], header[6], header[7]]) as usize;
        if header[1] != VERSION || length > MOST_BLOCK_BYTES {
            return Err(InstrumentError::Protocol("the reply is not VICP".into()));
        }
        // Other frames carry service requests.
        if header[0] & DATA == 0 {
            return self
                .port
                .read_exactly(&mut Vec::new(), length)
                .map(|()| false);
        }
        self.port.read_exactly(into, length)?;
        Ok(header[0] & END != 0)
    }

    /// Only whole frames can be dropped. What a reply leaves behind is its line end, which the
    /// next read skips.
    fn discard(&mut self) -> Result<()> {
        Ok(())
    }

    fn withdraw(&mut self) {
        self.port.withdraw();
    }
}
