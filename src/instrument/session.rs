//! A conversation with one instrument: commands, replies, its error queue, and staying in step.

mod actions;
mod outputs;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::error::{InstrumentError, Result};
use super::link::{CHECK_EVERY, Link, Route};
use super::profile::{Command, ErrorQuery, Flag, Profile, Values, profile_for};
use super::{Identity, Permit, SIMULATED_MARK, number};
use crate::clock::Clock;
use outputs::Outputs;

const MOST_QUEUED_ERRORS: usize = 64;
/// More lines than this before the awaited one are a stream, not stragglers.
const MOST_STRAY_LINES: usize = 32;
/// What is left of a reply that noise has cut in two arrives within this.
const REST_OF_A_GARBLED_REPLY: Duration = Duration::from_millis(200);
const OPERATION_COMPLETE: &str = "*OPC?";

pub(super) struct Session {
    link: Link,
    pub profile: Arc<Profile>,
    pub clock: Arc<dyn Clock>,
    /// The reply to the identity query. It also marks a known place in the stream of replies.
    identity: Option<String>,
    /// The rig or the instrument itself says so.
    pub simulated: bool,
    step: Step,
    outputs: Outputs,
}

#[derive(Clone, Copy, PartialEq)]
enum Step {
    Level,
    /// The last reply came, and made no sense.
    Garbled,
    /// A reply may still be on its way.
    Behind,
    /// That reply may be the identity itself, which then marks nothing.
    Lost,
}

/// The replies of one look at an instrument, so that each query is asked once.
#[derive(Default)]
pub(super) struct Replies(BTreeMap<String, String>);

impl Session {
    pub fn new(route: Route, profile: Arc<Profile>, simulated: bool) -> Self {
        Self {
            clock: route.tap.clock.clone(),
            link: Link::new(route),
            outputs: Outputs::unknown(&profile),
            profile,
            identity: None,
            simulated,
            step: Step::Level,
        }
    }

    pub fn identify(&mut self) -> Result<Identity> {
        let profile = self.profile.clone();
        let Some(query) = &profile.identity else {
            return Ok(Identity {
                text: format!("{} (no identity query)", profile.description),
                simulated: self.simulated,
                says_negative: false,
            });
        };
        let is_noise = |c: char| c.is_control() || c == char::REPLACEMENT_CHARACTER;
        let legible = |reply: &str| (!reply.contains(is_noise)).then(|| reply.to_owned());
        let text = self.read(&mut Replies::default(), query.ask.text(), legible)?;
        let upper = text.to_uppercase();
        let marked = upper.contains(SIMULATED_MARK);
        if profile.template && !marked {
            return Err(InstrumentError::UnfilledTemplate);
        }
        if !query.fits_model(&text) {
            self.step = Step::Lost;
            return Err(match profile_for(&text) {
                Some(profile) => InstrumentError::OtherProfile {
                    identity: text,
                    profile,
                },
                None => InstrumentError::UnknownModel { identity: text },
            });
        }
        if let Some(expected) = &query.contains
            && !upper.contains(&expected.to_uppercase())
        {
            self.step = Step::Lost;
            return Err(InstrumentError::WrongInstrument {
                identity: text,
                expected: format!("\"{expected}\""),
            });
        }
        self.simulated |= marked;
        self.identity = Some(text.clone());
        Ok(Identity {
            text,
            simulated: self.simulated,
            says_negative: false,
        })
    }

    /// Makes sure, once, that the instrument is the one that the profile describes.
    pub fn recognise(&mut self) -> Result<&str> {
        if self.identity.is_none() {
            self.identify()?;
        }
        Ok(self.identity.as_deref().unwrap_or_default())
    }

    /// Until [`Self::end_purpose`], nothing is sent once the permit has ended.
    pub fn begin_energising(&mut self, permit: &Permit) -> Result<()> {
        self.recognise()?;
        self.link.begin_energising(permit);
        Ok(())
    }

    /// Until [`Self::end_purpose`], this instrument goes first on a link that it shares.
    pub fn begin_making_safe(&mut self) {
        if self.link.begin_making_safe() {
            self.fall_behind("");
        }
    }

    pub fn end_purpose(&mut self) {
        self.link.end_purpose();
    }

    /// Sends a command that has no reply.
    fn tell(&mut self, command: &str) -> Result<()> {
        let terminator = &self.profile.link.terminator;
        let message = [command.as_bytes(), terminator.as_bytes()].concat();
        let sent = (self.link.take_turn()).and_then(|_turn| self.link.send(&message));
        let rested = sent.and_then(|()| self.rest());
        self.checked(command, rested)
    }

    /// A simulator needs no pause, and on a virtual clock the pause would race with the command.
    fn rest(&self) -> Result<()> {
        self.wait(if self.simulated {
            0.0
        } else {
            self.profile.link.pause_s
        })
    }

    /// An interrupt cuts it short.
    pub fn wait(&self, seconds: f64) -> Result<()> {
        let mut left = Duration::from_secs_f64(seconds);
        while !left.is_zero() {
            if self.link.is_interrupted() {
                return Err(InstrumentError::Interrupted);
            }
            self.clock.sleep(left.min(CHECK_EVERY));
            left = left.saturating_sub(CHECK_EVERY);
        }
        Ok(())
    }

    pub fn ask(&mut self, query: &str) -> Result<String> {
        let _turn = self.link.take_turn()?;
        self.start_query(query)?;
        let reply = self.read_reply(query, self.link.deadline());
        self.checked(query, reply)
    }

    /// `may_be_half` is as for [`Link::read_block`].
    pub fn ask_block(
        &mut self,
        query: &str,
        may_be_half: impl Fn(usize) -> bool,
    ) -> Result<Vec<u8>> {
        let _turn = self.link.take_turn()?;
        self.start_query(query)?;
        let block = self.link.read_block(may_be_half);
        self.checked(query, block)
    }

    /// The next whole line from an instrument that talks unasked.
    pub fn listen(&mut self) -> Result<String> {
        let _turn = self.link.take_turn()?;
        self.link.discard()?;
        let _perhaps_partial = self.link.read_line(self.link.deadline())?;
        self.link.read_line(self.link.deadline())
    }

    /// Sends a command, and takes its acknowledgement or reply if it has one.
    pub fn order(&mut self, command: &str) -> Result<()> {
        match self.profile.link.acknowledge.clone() {
            _ if command.eq_ignore_ascii_case(OPERATION_COMPLETE) => self.await_completion(command),
            _ if command.contains('?') => self.ask(command).map(drop),
            None => self.tell(command),
            Some(word) => match self.ask(command)? {
                reply if reply.eq_ignore_ascii_case(&word) => Ok(()),
                reply => {
                    self.step = Step::Behind;
                    let after = format!("\"{command}\"");
                    Err(InstrumentError::Refused { after, reply })
                }
            },
        }
    }

    /// IEEE 488.2 holds the reply back until then, but some instruments answer 0 at once.
    fn await_completion(&mut self, query: &str) -> Result<()> {
        let deadline = self.link.deadline();
        while number::leading(&self.ask(query)?) == Some((0.0, "")) {
            if Instant::now() > deadline {
                return Err(InstrumentError::timeout().during(query));
            }
            self.wait(CHECK_EVERY.as_secs_f64())?;
        }
        Ok(())
    }

    pub fn order_all(&mut self, commands: &[Command], values: Values) -> Result<()> {
        commands
            .iter()
            .try_for_each(|command| self.order(&command.with(values)))
    }

    /// The reply to `query`, understood by `parse`. It is asked unless `replies` has it, and once
    /// more if the reply is garbled: an impulse can disturb any link.
    pub fn read<T>(
        &mut self,
        replies: &mut Replies,
        query: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<T> {
        let mut reply = match replies.0.remove(query) {
            Some(reply) => reply,
            None => self.ask(query)?,
        };
        let mut value = parse(&reply);
        if value.is_none() {
            self.senseless(query, &reply);
            reply = self.ask(query)?;
            value = parse(&reply);
        }
        let value = value.ok_or_else(|| self.senseless(query, &reply))?;
        replies.0.insert(query.to_owned(), reply);
        Ok(value)
    }

    pub fn flag(&mut self, replies: &mut Replies, flag: &Flag, values: Values) -> Result<bool> {
        self.read(replies, &flag.ask.with(values), |reply| flag.parse(reply))
    }

    pub fn optional_flag(
        &mut self,
        replies: &mut Replies,
        flag: &Option<Flag>,
    ) -> Result<Option<bool>> {
        flag.as_ref()
            .map(|flag| self.flag(replies, flag, &[]))
            .transpose()
    }

    /// Empties the instrument's error queue, and fails if it held anything.
    pub fn check_errors(&mut self, after: &str) -> Result<()> {
        self.take_errors()?.map_or(Ok(()), |reply| {
            let after = after.to_owned();
            Err(InstrumentError::Refused { after, reply })
        })
    }

    /// Empties the instrument's error queue, and gives the oldest error.
    pub fn take_errors(&mut self) -> Result<Option<String>> {
        let mut oldest = None;
        for query in &self.profile.clone().errors {
            for _ in 0..MOST_QUEUED_ERRORS {
                let Some(error) = self.next_error(query)? else {
                    break;
                };
                oldest.get_or_insert(error);
            }
        }
        Ok(oldest)
    }

    fn next_error(&mut self, query: &ErrorQuery) -> Result<Option<String>> {
        let ask = query.ask.text();
        let numbered = |reply: &str| Some((number::leading(reply)?.0, reply.to_owned()));
        let (code, reply) = self.read(&mut Replies::default(), ask, numbered)?;
        if code as i64 & query.mask.map_or(-1, i64::from) == 0 {
            return Ok(None);
        }
        Ok(Some(match &query.explain {
            Some(explain) => self.ask(explain.text())?,
            None if reply.contains(',') => reply,
            None => format!("{ask} {reply}"),
        }))
    }

    /// A reply that cannot be understood may belong to another query.
    pub fn senseless(&mut self, query: &str, reply: &str) -> InstrumentError {
        if self.step == Step::Level {
            self.step = Step::Garbled;
        }
        InstrumentError::unexpected(query, reply)
    }

    fn checked<T>(&mut self, command: &str, outcome: Result<T>) -> Result<T> {
        outcome.map_err(|fault| {
            if !matches!(fault, InstrumentError::CannotOpen { .. }) {
                self.fall_behind(command);
            }
            fault.during(command)
        })
    }

    fn fall_behind(&mut self, command: &str) {
        if self.is_identity_query(command) {
            self.step = Step::Lost;
        } else if self.step != Step::Lost {
            self.step = Step::Behind;
        }
    }

    fn is_identity_query(&self, command: &str) -> bool {
        let query = self.profile.identity.as_ref();
        query.is_some_and(|query| query.ask.text() == command)
    }

    fn start_query(&mut self, query: &str) -> Result<()> {
        // A query that never goes out leaves the replies in step.
        self.link.require_leave_to_send()?;
        // The response to a Modbus write repeats it, so no late reply can pass for that.
        let is_modbus_write = self.profile.modbus.is_some() && !query.contains('?');
        if self.step != Step::Level && !is_modbus_write {
            self.resynchronise().map_err(|fault| fault.during(query))?;
        }
        self.send_query(query)
    }

    fn send_query(&mut self, query: &str) -> Result<()> {
        let message = [query.as_bytes(), self.profile.link.terminator.as_bytes()].concat();
        let link = &mut self.link;
        let sent = link.discard().and_then(|()| link.send(&message));
        let sent = sent.and_then(|()| link.invite_reply());
        self.checked(query, sent)
    }

    /// A Modbus identity may be a mere number, which any other register can hold too.
    fn marker(&self) -> Option<&str> {
        (self.identity.as_deref()).filter(|_| self.profile.modbus.is_none())
    }

    /// Instruments answer in order: once the identity comes back, no older reply is left.
    fn resynchronise(&mut self) -> Result<()> {
        let profile = self.profile.clone();
        let marker = profile
            .identity
            .as_ref()
            .zip(self.marker().map(str::to_owned));
        if self.step == Step::Garbled && marker.is_none() {
            (self.link).wait_out_late_reply(Instant::now() + REST_OF_A_GARBLED_REPLY)?;
        } else if self.step == Step::Lost || marker.is_none() {
            self.link.wait_out_late_reply(self.link.deadline())?;
        }
        if let Some((query, identity)) = marker {
            self.step = Step::Lost;
            self.send_query(query.ask.text())?;
            let deadline = self.link.deadline();
            while !self.link.read_line(deadline)?.ends_with(&identity) {}
        }
        self.step = Step::Level;
        Ok(())
    }

    fn read_reply(&mut self, query: &str, deadline: Instant) -> Result<String> {
        let settings = &self.profile.link;
        for _ in 0..MOST_STRAY_LINES {
            let line = self.link.read_line(deadline)?;
            let line = line
                .trim_start_matches(settings.prompt.as_str())
                .trim_start();
            // With headers on, LeCroy and Siglent repeat the query's name.
            let line = line.strip_prefix("*IDN ").unwrap_or(line);
            let echo = line.is_empty() || line.eq_ignore_ascii_case(query);
            let late = self.marker() == Some(line) && !self.is_identity_query(query);
            if !(late || settings.echo && echo) {
                return Ok(line.to_owned());
            }
        }
        Err(InstrumentError::timeout())
    }
}
