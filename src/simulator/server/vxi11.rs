//! The instrument's side of VXI-11. One port serves as both port mapper and core channel.

use super::framing::Framing;
use crate::config::Role;
use crate::simulator::Hall;
use crate::simulator::stations::Response;

const LINK: u32 = 7;
/// Small, so that a controller must split long commands and join long replies.
const MOST_WRITE_BYTES: u32 = 32;
const MOST_READ_BYTES: usize = 30_001;

pub(super) struct Vxi11 {
    port: u16,
    command: Vec<u8>,
    reply: Vec<u8>,
}

impl Vxi11 {
    pub fn new(port: u16) -> Self {
        Self {
            port,
            command: Vec::new(),
            reply: Vec::new(),
        }
    }

    /// The result's words and data, or `None` to hang up.
    fn call(&mut self, call: &[u8], hall: &Hall) -> Option<(Vec<u32>, Vec<u8>)> {
        let word = |index: usize| Some(u32::from_be_bytes(*call.get(4 * index..)?.first_chunk()?));
        let data = |index: usize| call.get(4 * index + 4..)?.get(..word(index)? as usize);
        let words = match (word(3)?, word(5)?) {
            (100_000, 3) => vec![if word(10)? == 395_183 {
                self.port.into()
            } else {
                0
            }],
            (395_183, 10) if data(13)? == b"inst0" => vec![0, LINK, 0, MOST_WRITE_BYTES],
            (395_183, 10) => vec![3, 0, 0, 0],
            (395_183, _) if word(10)? != LINK => vec![4, 0, 0],
            (395_183, 11) => {
                self.command.extend(data(14)?);
                if word(13)? & 8 != 0 || self.command.len() > super::MOST_PENDING_BYTES {
                    let response = hall
                        .enter()
                        .deliver(Role::Digitizer, &std::mem::take(&mut self.command));
                    self.reply = (!response.hang_up).then_some(response.bytes)?;
                }
                vec![0, word(14)?]
            }
            (395_183, 12) if self.reply.is_empty() => vec![15, 0, 0],
            (395_183, 12) => {
                let count = self
                    .reply
                    .len()
                    .min(word(11)? as usize)
                    .min(MOST_READ_BYTES);
                let piece = self.reply.drain(..count).collect();
                let reason = if self.reply.is_empty() { 4 } else { 0 };
                return Some((vec![0, reason, count as u32], piece));
            }
            (395_183, 15 | 23) => vec![0],
            _ => vec![8, 0],
        };
        Some((words, Vec::new()))
    }
}

impl Framing for Vxi11 {
    fn take(&mut self, received: &mut Vec<u8>, hall: &Hall) -> Option<Response> {
        let end = 4 + (u32::from_be_bytes(*received.first_chunk()?) & 0x7fff_ffff) as usize;
        let call = received.get(4..end)?.to_vec();
        received.drain(..end);
        let Some((words, mut data)) = self.call(&call, hall) else {
            return Some(Response {
                bytes: Vec::new(),
                hang_up: true,
            });
        };
        data.resize(data.len().next_multiple_of(4), 0);
        // The call's number, then: a reply, accepted, with no verifier, and a success.
        let mut body = call[..4].to_vec();
        body.extend(
            [1, 0, 0, 0, 0]
                .iter()
                .chain(&words)
                .flat_map(|word| word.to_be_bytes()),
        );
        body.extend(data);
        let mut bytes = (0x8000_0000 | body.len() as u32).to_be_bytes().to_vec();
        bytes.extend(body);
        Some(Response {
            bytes,
            hang_up: false,
        })
    }
}
