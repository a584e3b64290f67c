//! The remote interface of the simulated digitizer.

use super::scope::Scope;
use super::{Action, COMMON};
use crate::simulator::request::Request;
use crate::simulator::stations::Device;
use crate::simulator::world::World;

pub(in crate::simulator) struct Remote;

impl Device for Remote {
    fn answer(&mut self, world: &mut World, message: &str) -> Vec<u8> {
        let scope = &mut world.scope;
        let mut replies: Vec<u8> = Vec::new();
        for request in message.split(';').map(Request::parse) {
            match obey(scope, &request) {
                Ok(reply) if reply.is_empty() => {}
                Ok(reply) => {
                    if let Some(ending) = replies.last_mut() {
                        *ending = b';';
                    }
                    replies.extend(reply);
                }
                Err(error) if scope.errors.len() < 16 => scope.errors.push_back(error),
                Err(_) => {}
            }
        }
        if std::mem::take(&mut scope.forced) {
            world.trigger_falsely();
        }
        replies
    }
}

fn obey(scope: &mut Scope, request: &Request) -> Result<Vec<u8>, &'static str> {
    let fits = |action: &Action| match action {
        Action::Turn(_) => true,
        Action::Only(_) | Action::Do(_) => !request.is_query,
        Action::Say(_) | Action::Send(_) => request.is_query,
    };
    let mut known = scope
        .dialect
        .commands
        .iter()
        .copied()
        .flatten()
        .chain(COMMON);
    let found = known.find(|(header, action)| fits(action) && request.has_header(header));
    let (_, action) = found.ok_or("-113,\"Undefined header\"")?;
    let headers = scope.headers && !request.header.starts_with('*');
    let line = |text: String| match headers {
        true => format!("{} {text}\n", request.header.to_uppercase()).into_bytes(),
        false => (text + "\n").into_bytes(),
    };
    let reply = match action {
        Action::Only(words) => request.says(words).then(Vec::new),
        Action::Turn(knob) if request.is_query => scope
            .read(*knob, request)
            .map(|value| line(format!("{value:.6E}"))),
        Action::Turn(knob) => scope.turn(*knob, request).map(|()| Vec::new()),
        Action::Do(act) => act(scope, request).map(|()| Vec::new()),
        Action::Say(say) => say(scope, request).map(line),
        Action::Send(send) => send(scope, request),
    };
    reply.ok_or("-222,\"Data out of range\"")
}
