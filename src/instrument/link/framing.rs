//! Lines and IEEE 488.2 blocks, over a transport that opens when it is needed.

use std::time::{Duration, Instant};

use super::bus::{Bus, Reservation, Turn};
use super::modbus::Modbus;
use super::prologix::Prologix;
use super::route::Route;
use super::transport::Transport;
use super::vicp::Vicp;
use super::vxi11::Vxi11;
use super::{Address, MOST_BLOCK_BYTES};
use crate::config::ModbusFraming;
use crate::instrument::Permit;
use crate::instrument::error::{InstrumentError, Result};

const MOST_LINE_BYTES: usize = 16 * 1024;
/// Some instruments repeat the query's name before a block.
const MOST_BYTES_BEFORE_BLOCK: usize = 64;
/// A busy computer may pass a deadline with the reply already waiting. That is not a timeout.
const GRACE: Duration = Duration::from_millis(500);
/// The second half of a block follows its first within this.
const REST_OF_A_BLOCK: Duration = Duration::from_millis(300);

pub(in crate::instrument) struct Link {
    route: Route,
    transport: Option<Box<dyn Transport>>,
    received: Vec<u8>,
    purpose: Purpose,
    /// No reply has come since a command that could energise. If the link then fails, the system
    /// must not go on trying to deliver it, or a cable plugged back in could fire the generator.
    energising_in_doubt: bool,
}

/// What the messages are for, where that changes how they are sent.
enum Purpose {
    Other,
    Energising(Permit),
    MakingSafe { _first_on_bus: Option<Reservation> },
}

impl Link {
    pub fn new(route: Route) -> Self {
        Self {
            route,
            transport: None,
            received: Vec::new(),
            purpose: Purpose::Other,
            energising_in_doubt: false,
        }
    }

    /// Nothing more is sent once the permit has ended.
    pub fn begin_energising(&mut self, permit: &Permit) {
        self.purpose = Purpose::Energising(permit.clone());
    }

    /// Whether a command was withdrawn, which may have left half a line with the instrument.
    pub fn begin_making_safe(&mut self) -> bool {
        self.purpose = Purpose::MakingSafe {
            _first_on_bus: self.bus().map(Bus::reserve),
        };
        let in_doubt = self.energising_in_doubt;
        if in_doubt {
            let _turn = self.take_turn();
            self.recover(&InstrumentError::Interrupted);
        }
        in_doubt
    }

    pub fn end_purpose(&mut self) {
        self.purpose = Purpose::Other;
    }

    /// To be held for one whole exchange. `None` on a link that is not shared.
    pub fn take_turn(&self) -> Result<Option<Turn>> {
        let urgent = matches!(self.purpose, Purpose::MakingSafe { .. });
        let turn = |bus: &Bus| bus.take_turn(urgent, &self.route.interrupt);
        self.bus().map(turn).transpose()
    }

    fn bus(&self) -> Option<&Bus> {
        self.route.gpib.as_ref().map(|(adapter, _)| &adapter.bus)
    }

    pub fn is_interrupted(&self) -> bool {
        self.route.interrupt.is_raised()
    }

    pub fn require_leave_to_send(&self) -> Result<()> {
        match &self.purpose {
            _ if self.is_interrupted() => Err(InstrumentError::Interrupted),
            Purpose::Energising(permit) if !permit.is_valid() => Err(InstrumentError::NotPermitted),
            _ => Ok(()),
        }
    }

    pub fn deadline(&self) -> Instant {
        Instant::now() + self.route.timeout
    }

    pub fn send(&mut self, message: &[u8]) -> Result<()> {
        // Opening can take long, so leave is checked after it.
        self.with_transport(|_, _| Ok(()))?;
        self.require_leave_to_send()?;
        if matches!(self.purpose, Purpose::Energising(_)) {
            self.energising_in_doubt = true;
        }
        self.with_transport(|transport, _| transport.send(message))
    }

    pub fn invite_reply(&mut self) -> Result<()> {
        self.with_transport(|transport, _| transport.invite_reply())
    }

    /// Drops whatever has arrived and was not read.
    pub fn discard(&mut self) -> Result<()> {
        self.received.clear();
        self.with_transport(|transport, _| transport.discard())
    }

    /// Gives a late reply until `deadline` to come, and drops it.
    pub fn wait_out_late_reply(&mut self, deadline: Instant) -> Result<()> {
        // A new VICP, VXI-11 or Modbus TCP connection holds nothing of the old one, and neither does a bus.
        let streams = matches!(self.route.address, Address::Serial(_) | Address::Socket(_));
        let framing = self.route.modbus.as_ref().map(|modbus| modbus.framing);
        if !streams || self.route.gpib.is_some() || framing == Some(ModbusFraming::Tcp) {
            return Ok(());
        }
        self.with_transport(|transport, received| {
            while Instant::now() < deadline {
                received.clear();
                match transport.receive(received, deadline) {
                    Ok(_) | Err(InstrumentError::Timeout { .. }) => {}
                    Err(lost) => return Err(lost),
                }
            }
            Ok(())
        })
    }

    /// The next line that is not blank, whichever of CR and LF ends it.
    pub fn read_line(&mut self, deadline: Instant) -> Result<String> {
        let line = self.with_transport(|transport, received| {
            loop {
                drop_leading_blanks(received);
                if let Some(end) = memchr::memchr2(b'\r', b'\n', received) {
                    let line = text(&received[..end]);
                    received.drain(..=end);
                    return Ok(line);
                }
                if received.len() > MOST_LINE_BYTES {
                    return Err(InstrumentError::unexpected("", &text(received)));
                }
                if receive_by(transport, received, deadline)? {
                    received.push(b'\n');
                }
            }
        })?;
        self.energising_in_doubt = false;
        Ok(line)
    }

    /// The payload of a definite block. Whatever ends the block is left for the next read to skip.
    ///
    /// `may_be_half` says whether a stated length could be a count of 16-bit samples.
    pub fn read_block(&mut self, may_be_half: impl Fn(usize) -> bool) -> Result<Vec<u8>> {
        let timeout = self.route.timeout;
        self.with_transport(|transport, received| {
            let deadline = Instant::now() + timeout;
            let mut ended = false;
            let (start, mut length) = loop {
                drop_leading_blanks(received);
                if let Some(found) = block_header(received)? {
                    break found;
                }
                ended = receive_by(transport, received, deadline)?;
            };
            let mut block = Block {
                transport,
                received,
                start,
                ended,
                timeout,
            };
            block.receive(length)?;
            if may_be_half(length) && block.goes_on_past(length)? {
                length *= 2;
                block.receive(length)?;
            }
            let rest = received.split_off(start + length);
            let mut block = std::mem::replace(received, rest);
            block.drain(..start);
            Ok(block)
        })
    }

    fn with_transport<T>(
        &mut self,
        operation: impl FnOnce(&mut dyn Transport, &mut Vec<u8>) -> Result<T>,
    ) -> Result<T> {
        let outcome = match &mut self.transport {
            Some(transport) => operation(transport.as_mut(), &mut self.received),
            closed @ None => open(&self.route)
                .and_then(|opened| operation(closed.insert(opened).as_mut(), &mut self.received)),
        };
        if let Err(fault) = &outcome {
            self.route.tap.note('!', fault.to_string().as_bytes());
            self.recover(fault);
        }
        outcome
    }

    /// Withdraws what is in doubt, and closes a link that is better opened anew.
    fn recover(&mut self, fault: &InstrumentError) {
        self.received.clear();
        let in_doubt = std::mem::take(&mut self.energising_in_doubt);
        if let Some(transport) = self.transport.as_mut().filter(|_| in_doubt) {
            transport.withdraw();
        }
        let stays_open = match (&self.route.address, fault) {
            (_, InstrumentError::LinkLost) => false,
            // Closing a serial port drops DTR, which resets some controllers.
            (Address::Serial(_), _) => true,
            // An adapter may be slow to take a new connection, and making safe cannot wait.
            (Address::Socket(_), InstrumentError::Interrupted) => !in_doubt,
            _ => false,
        };
        if !stays_open {
            self.transport = None;
        }
    }
}

/// A block whose header has arrived.
struct Block<'a> {
    transport: &'a mut dyn Transport,
    received: &'a mut Vec<u8>,
    start: usize,
    /// The transport has marked the message's end.
    ended: bool,
    timeout: Duration,
}

impl Block<'_> {
    /// For as long as bytes keep coming.
    fn receive(&mut self, length: usize) -> Result<()> {
        let mut deadline = Instant::now() + self.timeout;
        while self.received.len() < self.start + length {
            if self.ended {
                let problem = format!("a block ends short of its {length} bytes");
                return Err(InstrumentError::BadRecord(problem));
            }
            let before = self.received.len();
            self.ended = receive_by(self.transport, self.received, deadline)?;
            if self.received.len() > before {
                deadline = Instant::now() + self.timeout;
            }
        }
        Ok(())
    }

    /// Whether more follows than the one or two line endings that close a block.
    fn goes_on_past(&mut self, length: usize) -> Result<bool> {
        let deadline = Instant::now() + REST_OF_A_BLOCK;
        loop {
            let rest = &self.received[self.start + length..];
            if rest.len() > 2 || rest.iter().any(|byte| !b"\r\n".contains(byte)) {
                return Ok(true);
            }
            if self.ended || rest.len() == 2 {
                return Ok(false);
            }
            match receive_by(self.transport, self.received, deadline) {
                Err(InstrumentError::Timeout { .. }) => return Ok(false),
                ended => self.ended = ended?,
            }
        }
    }
}

/// As `Transport::receive`, but an instrument that talks without end also runs out of time.
fn receive_by(
    transport: &mut dyn Transport,
    received: &mut Vec<u8>,
    deadline: Instant,
) -> Result<bool> {
    if Instant::now() > deadline + GRACE {
        return Err(InstrumentError::timeout());
    }
    transport.receive(received, deadline)
}

fn drop_leading_blanks(received: &mut Vec<u8>) {
    let blank = |byte: &&u8| byte.is_ascii_whitespace() || **byte == 0;
    received.drain(..received.iter().take_while(blank).count());
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).trim().to_owned()
}

/// Where the payload starts and its length, once the whole header is there.
fn block_header(received: &[u8]) -> Result<Option<(usize, usize)>> {
    let start = &received[..received.len().min(MOST_BYTES_BEFORE_BLOCK)];
    let senseless = || InstrumentError::unexpected("", &text(start));
    let hash = match memchr::memchr2(b'#', b'\n', start) {
        Some(at) if start[at] == b'#' => at,
        None if start.len() < MOST_BYTES_BEFORE_BLOCK => return Ok(None),
        _ => return Err(senseless()),
    };
    let digits = match received.get(hash + 1) {
        None => return Ok(None),
        Some(digit @ b'1'..=b'9') => usize::from(digit - b'0'),
        // `#0` states no length, and a socket has no other way to mark the end.
        Some(_) => return Err(senseless()),
    };
    let payload = hash + 2 + digits;
    let Some(count) = received.get(hash + 2..payload) else {
        return Ok(None);
    };
    match text(count).parse() {
        Ok(length @ 0..=MOST_BLOCK_BYTES) => Ok(Some((payload, length))),
        Ok(length) => Err(InstrumentError::BadRecord(format!(
            "a block of {length} bytes is too long: lower the memory depth"
        ))),
        Err(_) => Err(senseless()),
    }
}

fn open(route: &Route) -> Result<Box<dyn Transport>> {
    if let Some(modbus) = &route.modbus {
        return Ok(Box::new(Modbus::open(route, modbus)?));
    }
    Ok(match (&route.gpib, &route.address) {
        (Some((adapter, address)), _) => Box::new(Prologix::new(route, adapter, *address)),
        (_, Address::Serial(_) | Address::Socket(_)) => Box::new(route.open_port()?),
        (_, Address::Vicp(_)) => Box::new(Vicp::new(route.open_port()?)),
        (
            _,
            Address::Vxi11 {
                endpoint,
                mapped,
                device,
            },
        ) => Box::new(Vxi11::open(
            route.open_port()?,
            mapped.then_some(endpoint),
            device,
        )?),
    })
}
