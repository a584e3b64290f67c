//! VXI-11's core channel: ONC RPC calls over TCP, encoded as XDR.

use std::time::{Duration, Instant};

use super::Endpoint;
use super::port::Port;
use super::transport::Transport;
use crate::instrument::error::{InstrumentError, Result};

/// Program and version.
const PORT_MAPPER: [u32; 2] = [100_000, 2];
const CORE: [u32; 2] = [0x0006_07af, 1];
const GET_PORT: u32 = 3;
const CREATE_LINK: u32 = 10;
const WRITE: u32 = 11;
const READ: u32 = 12;
const DESTROY_LINK: u32 = 23;
const TCP: u32 = 6;
const LAST_FRAGMENT: u32 = 1 << 31;
const FLAG_END: u32 = 8;
const REASON_END: u32 = 4;
const READ_BYTES: u32 = 1 << 20;

pub(super) struct Vxi11 {
    rpc: Rpc,
    link: u32,
    most_write_bytes: usize,
}

impl Vxi11 {
    /// `mapper` is given when `port` leads to the port mapper rather than to the instrument.
    pub fn open(port: Port, mapper: Option<&Endpoint>, device: &str) -> Result<Self> {
        let mut rpc = Rpc { port, calls: 0 };
        if let Some(mapper) = mapper {
            let mut reply = rpc.call(PORT_MAPPER, GET_PORT, &[CORE[0], CORE[1], TCP, 0], None)?;
            let port = u16::try_from(reply.word()?).ok().filter(|&port| port != 0);
            let endpoint = Endpoint {
                host: mapper.host.clone(),
                port: port.ok_or_else(|| protocol("the instrument offers no VXI-11"))?,
            };
            let mut core = Port::tcp(&endpoint, rpc.port.timeout, &rpc.port.tap)?;
            core.interrupt = rpc.port.interrupt.clone();
            rpc.port = core;
        }
        let mut reply = rpc.call_core(CREATE_LINK, &[0, 0, 0], Some(device.as_bytes()))?;
        let (link, _abort_port, most) = (reply.word()?, reply.word()?, reply.word()?);
        Ok(Self {
            rpc,
            link,
            most_write_bytes: most.max(1) as usize,
        })
    }

    /// The instrument gives up a little before we do.
    fn timeout_ms(&self) -> u32 {
        (self.rpc.port.timeout.as_millis() * 9 / 10) as u32
    }
}

impl Transport for Vxi11 {
    fn send(&mut self, mut message: &[u8]) -> Result<()> {
        while !message.is_empty() {
            let piece = &message[..message.len().min(self.most_write_bytes)];
            let flags = if piece.len() == message.len() {
                FLAG_END
            } else {
                0
            };
            let words = [self.link, self.timeout_ms(), 0, flags];
            let taken = self.rpc.call_core(WRITE, &words, Some(piece))?.word()? as usize;
            if taken == 0 {
                return Err(protocol("the instrument takes no VXI-11 data"));
            }
            message = &message[taken.min(piece.len())..];
        }
        Ok(())
    }

    fn receive(&mut self, into: &mut Vec<u8>, _: Instant) -> Result<bool> {
        let words = [self.link, READ_BYTES, self.timeout_ms(), 0, 0, 0];
        let mut reply = self.rpc.call_core(READ, &words, None)?;
        let reason = reply.word()?;
        into.extend(reply.opaque()?);
        Ok(reason & REASON_END != 0)
    }

    /// Nothing arrives unasked.
    fn discard(&mut self) -> Result<()> {
        Ok(())
    }

    fn withdraw(&mut self) {
        self.rpc.port.withdraw();
    }
}

impl Drop for Vxi11 {
    /// Some instruments have few links, and free them only when told to.
    fn drop(&mut self) {
        self.rpc.port.timeout = self.rpc.port.timeout.min(Duration::from_millis(200));
        let _ = self.rpc.call_core(DESTROY_LINK, &[self.link], None);
    }
}

struct Rpc {
    port: Port,
    calls: u32,
}

impl Rpc {
    fn call_core(&mut self, procedure: u32, words: &[u32], data: Option<&[u8]>) -> Result<Xdr> {
        let mut reply = self.call(CORE, procedure, words, data)?;
        match reply.word()? {
            0 => Ok(reply),
            3 | 21 => Err(protocol("the instrument has no VXI-11 device of that name")),
            11 => Err(protocol("another program has locked the instrument")),
            15 => Err(InstrumentError::timeout()),
            code => Err(protocol(&format!(
                "the instrument reports VXI-11 error {code}"
            ))),
        }
    }

    fn call(
        &mut self,
        [program, version]: [u32; 2],
        procedure: u32,
        words: &[u32],
        data: Option<&[u8]>,
    ) -> Result<Xdr> {
        self.calls = self.calls.wrapping_add(1);
        // A call, RPC version 2, with empty credentials and verifier.
        let header = [self.calls, 0, 2, program, version, procedure, 0, 0, 0, 0];
        let mut call = vec![0; 4];
        call.extend(
            header
                .iter()
                .chain(words)
                .flat_map(|word| word.to_be_bytes()),
        );
        if let Some(data) = data {
            call.extend((data.len() as u32).to_be_bytes());
            call.extend(data);
            call.resize(call.len().next_multiple_of(4), 0);
        }
        let mark = LAST_FRAGMENT | (call.len() - 4) as u32;
        call[..4].copy_from_slice(&mark.to_be_bytes());
        self.port.write(&call)?;

        let mut reply = self.read_record()?;
        let accepted = [reply.word()?, reply.word()?, reply.word()?] == [self.calls, 1, 0];
        let (_verifier_kind, _) = (reply.word()?, reply.opaque()?);
        if !accepted || reply.word()? != 0 {
            return Err(protocol("the instrument refused a VXI-11 call"));
        }
        Ok(reply)
    }

    fn read_record(&mut self) -> Result<Xdr> {
        let mut bytes = Vec::new();
        loop {
            let mut mark = Vec::new();
            self.port.read_exactly(&mut mark, 4)?;
            let mark = u32::from_be_bytes([mark[0], mark[1], mark[2], mark[3]]);
            let length = (mark & !LAST_FRAGMENT) as usize;
            if mark == 0 || bytes.len() + length > 2 * READ_BYTES as usize {
                return Err(not_vxi11());
            }
            self.port.read_exactly(&mut bytes, length)?;
            if mark & LAST_FRAGMENT != 0 {
                return Ok(Xdr { bytes, at: 0 });
            }
        }
    }
}

struct Xdr {
    bytes: Vec<u8>,
    at: usize,
}

impl Xdr {
    fn rest(&self) -> &[u8] {
        self.bytes.get(self.at..).unwrap_or_default()
    }

    fn word(&mut self) -> Result<u32> {
        let word = *self.rest().first_chunk().ok_or_else(not_vxi11)?;
        self.at += 4;
        Ok(u32::from_be_bytes(word))
    }

    fn opaque(&mut self) -> Result<Vec<u8>> {
        let length = self.word()? as usize;
        let data = self.rest().get(..length).ok_or_else(not_vxi11)?.to_vec();
        self.at += length.next_multiple_of(4);
        Ok(data)
    }
}

fn protocol(problem: &str) -> InstrumentError {
    InstrumentError::Protocol(problem.to_owned())
}

fn not_vxi11() -> InstrumentError {
    protocol("the reply is not VXI-11")
}
