//! The simulated instruments, and the delivery of messages to them.

use std::collections::BTreeMap;

use super::world::World;
use crate::config::Role;

pub(super) trait Device: Send {
    /// Obeys one message, and gives the bytes of its reply, if any.
    fn answer(&mut self, world: &mut World, message: &str) -> Vec<u8>;

    fn is_fire_command(&self, _message: &str) -> bool {
        false
    }

    /// What an instrument that talks unasked says now.
    fn announce(&self, _world: &World) -> Option<Vec<u8>> {
        None
    }
}

#[derive(Default)]
pub(super) struct Response {
    pub bytes: Vec<u8>,
    pub hang_up: bool,
}

pub(super) struct Stations {
    pub world: World,
    pub devices: BTreeMap<Role, Box<dyn Device>>,
    #[cfg(test)]
    pub faults: Faults,
}

impl Stations {
    pub fn deliver(&mut self, role: Role, message: &[u8]) -> Response {
        let message = String::from_utf8_lossy(message);
        let message = message.trim_matches(|c: char| c.is_whitespace() || c == '\0');
        let (Some(device), false) = (self.devices.get_mut(&role), message.is_empty()) else {
            return Response::default();
        };
        self.world.fire_commands += u32::from(device.is_fire_command(message));
        let mut obey = |world: &mut World| Response {
            bytes: device.answer(world, message),
            hang_up: false,
        };
        #[cfg(test)]
        return self.faults.pass(role, message, &mut self.world, &mut obey);
        #[cfg(not(test))]
        obey(&mut self.world)
    }

    pub fn announce(&self, role: Role) -> Option<Vec<u8>> {
        self.devices.get(&role)?.announce(&self.world)
    }
}

#[cfg(test)]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fault {
    /// The message is neither obeyed nor answered.
    Ignored,
    /// The message is obeyed, and its reply is lost.
    ReplyLost,
    /// The message is obeyed, and its reply is noise.
    Garbled,
    /// The message is obeyed, and the link closes; a TCP instrument accepts a new connection.
    HangUp,
    /// From this message on, the instrument neither obeys nor answers.
    Dead,
    InterlockOpens,
    /// The message is acknowledged, and not obeyed.
    NoEffect,
    Refused,
    /// From this message on, the instrument is dead for this many messages.
    DeadFor(usize),
}

#[cfg(test)]
#[derive(Default)]
pub(super) struct Faults {
    pub messages: usize,
    pub planned: BTreeMap<usize, Fault>,
    /// Each for the next message with this text.
    pub by_text: Vec<(String, Fault)>,
    /// For how many more messages.
    dead: BTreeMap<Role, usize>,
    pub received: Vec<(Role, String)>,
}

#[cfg(test)]
impl Faults {
    fn pass(
        &mut self,
        role: Role,
        message: &str,
        world: &mut World,
        obey: &mut dyn FnMut(&mut World) -> Response,
    ) -> Response {
        let place = self.by_text.iter().position(|(text, _)| text == message);
        let by_text = place.map(|place| self.by_text.remove(place).1);
        let fault = self.planned.remove(&self.messages).or(by_text);
        self.received.push((role, message.to_owned()));
        self.messages += 1;
        match fault {
            Some(Fault::Dead) => drop(self.dead.insert(role, usize::MAX)),
            Some(Fault::DeadFor(messages)) => drop(self.dead.insert(role, messages)),
            Some(Fault::InterlockOpens) => world.interlock_closed = false,
            _ => {}
        }
        if let Some(left @ 1..) = self.dead.get_mut(&role) {
            *left -= 1;
            return Response::default();
        }
        let only = |bytes: &[u8]| Response {
            bytes: bytes.to_vec(),
            hang_up: false,
        };
        match fault {
            Some(Fault::Ignored) => return Response::default(),
            Some(Fault::NoEffect) => return only(b"OK\r\n"),
            Some(Fault::Refused) => return only(b"ERROR busy\r\n"),
            _ => {}
        }
        let mut response = obey(world);
        response.hang_up = fault == Some(Fault::HangUp);
        match fault {
            Some(Fault::ReplyLost | Fault::HangUp) => response.bytes.clear(),
            Some(Fault::Garbled) if !response.bytes.is_empty() => {
                response.bytes = b"\xfe?#~\x91z\r\n".into()
            }
            _ => {}
        }
        response
    }
}
