//! The instrument's side of lines, the Prologix adapter and VICP.

use std::collections::BTreeMap;

use crate::config::Role;
use crate::simulator::Hall;
use crate::simulator::stations::Response;

pub(super) trait Framing: Send {
    /// Takes one whole unit off the front of `received`, if there is one, and responds to it.
    fn take(&mut self, received: &mut Vec<u8>, hall: &Hall) -> Option<Response>;
}

pub(super) struct Lines {
    pub role: Role,
    pub end: u8,
}

impl Framing for Lines {
    fn take(&mut self, received: &mut Vec<u8>, hall: &Hall) -> Option<Response> {
        let end = memchr::memchr3(b'\r', b'\n', self.end, received)?;
        let response = hall.enter().deliver(self.role, &received[..end]);
        received.drain(..=end);
        Some(response)
    }
}

pub(super) struct Prologix {
    bus: BTreeMap<u8, Role>,
    addressed: Option<Role>,
    /// Each instrument keeps its reply until it is addressed to talk.
    replies: BTreeMap<Role, Vec<u8>>,
    reads_unasked: bool,
}

impl Prologix {
    pub fn new(bus: BTreeMap<u8, Role>) -> Self {
        Self {
            bus,
            addressed: None,
            replies: BTreeMap::new(),
            reads_unasked: true,
        }
    }

    fn read(&mut self) -> Vec<u8> {
        self.addressed
            .and_then(|role| self.replies.remove(&role))
            .unwrap_or_default()
    }
}

impl Framing for Prologix {
    fn take(&mut self, received: &mut Vec<u8>, hall: &Hall) -> Option<Response> {
        let (mut data, mut length) = (Vec::new(), 0);
        loop {
            length += 1;
            match *received.get(length - 1)? {
                b'\r' | b'\n' => break,
                // The adapter drops a plus that is not escaped.
                b'+' => {}
                0x1b => {
                    data.push(*received.get(length)?);
                    length += 1;
                }
                byte => data.push(byte),
            }
        }
        let for_adapter = received.starts_with(b"++");
        received.drain(..length);
        let mut response = Response::default();
        if for_adapter {
            let command = String::from_utf8_lossy(&data);
            match command.split_once(' ').unwrap_or((&command, "")) {
                ("addr", number) => {
                    self.addressed = number.parse().ok().and_then(|n| self.bus.get(&n).copied())
                }
                ("auto", state) => self.reads_unasked = state == "1",
                ("read", _) => response.bytes = self.read(),
                ("ver", _) => response.bytes = b"SIMULATED GPIB adapter\r\n".into(),
                _ => {}
            }
        } else if let (Some(role), false) = (self.addressed, data.is_empty()) {
            response = hall.enter().deliver(role, &data);
            self.replies
                .insert(role, std::mem::take(&mut response.bytes));
            if self.reads_unasked {
                response.bytes = self.read();
            }
        }
        Some(response)
    }
}

pub(super) struct Vicp;

impl Framing for Vicp {
    fn take(&mut self, received: &mut Vec<u8>, hall: &Hall) -> Option<Response> {
        let &[_, _, sequence, _, length @ ..] = received.first_chunk::<8>()?;
        let end = 8 + u32::from_be_bytes(length) as usize;
        let mut response = hall.enter().deliver(Role::Digitizer, received.get(8..end)?);
        received.drain(..end);
        let reply = std::mem::take(&mut response.bytes);
        let mut pieces = reply.chunks(30_000).peekable();
        while let Some(piece) = pieces.next() {
            let flags = if pieces.peek().is_some() { 0x80 } else { 0x81 };
            response.bytes.extend([flags, 1, sequence, 0]);
            response.bytes.extend((piece.len() as u32).to_be_bytes());
            response.bytes.extend(piece);
        }
        Some(response)
    }
}
