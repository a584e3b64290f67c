//! Plays a generator or a supply that only its profile describes.

use std::collections::VecDeque;
use std::sync::Arc;

use super::stations::Device;
use super::supplies::{Output, model_number};
use super::world::World;
use crate::config::{Instrument, Rig, Role};
use crate::instrument::SIMULATED_MARK;
use crate::instrument::profile::{
    Action, Command, Flag, GeneratorProfile, Linear, Profile, Reading, SupplyProfile,
};

pub(super) struct Player {
    profile: Arc<Profile>,
    identity: String,
    kv_per_unit: f64,
    /// A generator keeps only its set-point here.
    output: Output,
    errors: VecDeque<&'static str>,
    last_beat: String,
}

type Obeyed = Result<(), &'static str>;
const UNKNOWN: Obeyed = Err("unknown command");

impl Player {
    pub fn new(profile: &Arc<Profile>, role: Role, instrument: &Instrument, rig: &Rig) -> Self {
        let kv_per_unit = match (&profile.generator, &profile.supply) {
            (Some(generator), _) => {
                let stages = if generator.per_stage {
                    rig.impulse.stages
                } else {
                    1
                };
                generator.voltage_unit.kilovolts(None) * f64::from(stages)
            }
            (_, supply) => supply.as_ref().map_or(1.0, |supply| {
                supply.voltage_unit.kilovolts(instrument.rating_kv)
            }),
        };
        let rating = instrument
            .rating_kv
            .map(|_| format!(" {}", model_number(instrument)));
        Self {
            identity: identity_for(profile) + &rating.unwrap_or_default(),
            profile: profile.clone(),
            kv_per_unit,
            output: Output::new(role, instrument),
            errors: VecDeque::new(),
            last_beat: String::new(),
        }
    }

    fn report(&mut self, world: &World, message: &str) -> Option<String> {
        let profile = &self.profile;
        if profile
            .identity
            .as_ref()
            .is_some_and(|query| query.ask.is(message))
        {
            return Some(self.identity.clone());
        }
        for query in &profile.errors {
            if query.ask.is(message) {
                let error = self.errors.pop_front();
                let code = query.mask.unwrap_or(1);
                return Some(error.map_or("0,\"no error\"".into(), |error| {
                    format!("{code},\"{error}\"")
                }));
            } else if query
                .explain
                .as_ref()
                .is_some_and(|explain| explain.is(message))
            {
                return Some("the command was refused".into());
            }
        }
        let mut reply = Reply {
            message,
            fields: Vec::new(),
            kv_per_unit: self.kv_per_unit,
        };
        if let Some(generator) = &profile.generator {
            reply.reading(generator.set_point.as_ref(), self.output.set_point_kv);
            reply.reading(generator.voltage.as_ref(), world.charge_kv());
            reply.flag(&generator.interlock_closed, world.interlock_closed);
            reply.flag(&generator.earthed, world.earthed);
        }
        if let Some(supply) = &profile.supply {
            let (on, kv) = self.output.state(world);
            reply.reading(supply.set_point.as_ref(), self.output.set_point_kv);
            reply.reading(Some(&supply.voltage), kv);
            reply.flag(&supply.interlock_closed, world.interlock_closed);
            reply.flag(&supply.output_on, on);
            reply.flag(&supply.negative, true);
            reply.number(supply.current_limit.as_ref(), self.output.current_limit);
        }
        (!reply.fields.is_empty()).then(|| reply.fields.join(","))
    }

    /// The watchdog starts with the first message, and only a beat that changes something resets it.
    fn feed_watchdog(&mut self, world: &mut World, message: &str) {
        let Some(heartbeat) = &self.profile.heartbeat else {
            return;
        };
        let is_beat = heartbeat.send.iter().any(|beat| beat.is(message));
        let is_new = heartbeat.send.len() == 1 || self.last_beat != message;
        if is_beat && is_new || !world.has_watchdog_running() {
            world.restart_watchdog(heartbeat.watchdog_s);
        }
        if is_beat {
            message.clone_into(&mut self.last_beat);
        }
    }

    fn set_point_in(&self, action: &Action, linear: Linear, message: &str) -> Option<f64> {
        let value = value_in(action.commands(), message)?;
        Some(linear.quantity(value).abs() * self.kv_per_unit)
    }

    fn obey_generator(
        &mut self,
        generator: &GeneratorProfile,
        world: &mut World,
        message: &str,
    ) -> Obeyed {
        let ends = |action: &Action| completes(action, message);
        if ends(&generator.fire) {
            return if world.fire() {
                Ok(())
            } else {
                Err("not ready to fire")
            };
        }
        let kv = self.set_point_in(&generator.set_voltage, generator.set_linear(), message);
        self.output.set_point_kv = kv.unwrap_or(self.output.set_point_kv);
        let is_absent = |action: &Action| action.is_empty() && !action.is_manual;
        let charges =
            ends(&generator.start_charging) || kv.is_some() && is_absent(&generator.start_charging);
        if ends(&generator.unearth) || charges && is_absent(&generator.unearth) {
            if !world.interlock_closed {
                return Err("interlock open");
            }
            world.set_earthed(false);
        }
        if charges && !world.start_charging(self.output.set_point_kv) {
            return Err("earthed, or interlock open");
        }
        if ends(&generator.stop_charging) {
            world.stop_charging();
        }
        if ends(&generator.discharge) {
            world.discharge();
        }
        if ends(&generator.earth) {
            world.set_earthed(true);
        }
        if kv.is_some() {
            Ok(())
        } else {
            self.known(message)
        }
    }

    fn known(&self, message: &str) -> Obeyed {
        let mut orders = self.profile.orders().into_iter();
        if orders.any(|command| command.is(message)) {
            Ok(())
        } else {
            UNKNOWN
        }
    }

    fn obey_supply(&mut self, supply: &SupplyProfile, world: &mut World, message: &str) -> Obeyed {
        let switches_on = completes(&supply.switch_on, message);
        let kv = self.set_point_in(&supply.set_voltage, supply.set_linear(), message);
        let done = if let Some(kv) = kv {
            self.output.set(world, kv)
        } else if switches_on || completes(&supply.switch_off, message) {
            self.output.switch(world, switches_on)
        } else if let Some(limit) = value_in(supply.set_current.iter(), message) {
            self.output.limit_current(limit)
        } else {
            return self.known(message);
        };
        if done {
            Ok(())
        } else {
            Err("out of range, or inhibited")
        }
    }
}

impl Device for Player {
    fn answer(&mut self, world: &mut World, message: &str) -> Vec<u8> {
        let profile = self.profile.clone();
        self.feed_watchdog(world, message);
        let reply = self.report(world, message).or_else(|| {
            let obeyed = match (&profile.generator, &profile.supply) {
                (Some(generator), _) => self.obey_generator(generator, world, message),
                (_, Some(supply)) => self.obey_supply(supply, world, message),
                _ => UNKNOWN,
            };
            match (obeyed, &profile.link.acknowledge) {
                (Ok(()), None) if message.contains('?') => Some("1".to_owned()),
                (Ok(()), word) => word.clone(),
                (Err(error), Some(_)) => Some(format!("ERROR {error}")),
                (Err(error), None) => {
                    self.errors.truncate(15);
                    self.errors.push_back(error);
                    None
                }
            }
        });
        reply.map_or_else(Vec::new, |reply| (reply + "\r\n").into_bytes())
    }

    fn is_fire_command(&self, message: &str) -> bool {
        self.profile
            .generator
            .as_ref()
            .is_some_and(|generator| completes(&generator.fire, message))
    }
}

/// An identity that the profile accepts.
pub(super) fn identity_for(profile: &Profile) -> String {
    let expected = profile
        .identity
        .as_ref()
        .and_then(|query| query.contains.as_deref());
    let mut identity = format!("deltat,{SIMULATED_MARK} {}", profile.kind());
    if let Some(expected) = expected.filter(|expected| !identity.contains(expected)) {
        identity = format!("{identity},{expected}");
    }
    identity
}

/// An action takes effect with its last command, or as its last pulse begins.
fn completes(action: &Action, message: &str) -> bool {
    (action.steps.last()).is_some_and(|last| last.command.is(message))
}

fn value_in<'a>(mut commands: impl Iterator<Item = &'a Command>, message: &str) -> Option<f64> {
    let message = message.replace(' ', "");
    commands.find_map(|command| {
        let text = command.text().replace(' ', "");
        let (before, after) = text.split_once("{value}")?;
        let value: f64 = message
            .strip_prefix(before)?
            .strip_suffix(after)?
            .parse()
            .ok()?;
        (value.abs() < 1e9).then_some(value)
    })
}

/// The reply to one query, which several values may share.
struct Reply<'a> {
    message: &'a str,
    fields: Vec<String>,
    kv_per_unit: f64,
}

impl Reply<'_> {
    fn field(&mut self, ask: &Command, field: Option<usize>) -> Option<&mut String> {
        ask.is(self.message).then(|| {
            let field = field.unwrap_or(1);
            self.fields
                .resize(field.max(self.fields.len()), "0".to_owned());
            &mut self.fields[field - 1]
        })
    }

    fn reading(&mut self, reading: Option<&Reading>, kv: f64) {
        self.number(reading, kv / self.kv_per_unit);
    }

    fn number(&mut self, reading: Option<&Reading>, value: f64) {
        if let Some(reading) = reading
            && let Some(field) = self.field(&reading.ask, reading.field)
        {
            *field = format!("{}{:.6}", reading.prefix, reading.linear().number(value));
        }
    }

    fn flag(&mut self, flag: &Option<Flag>, holds: bool) {
        let Some(flag) = flag else { return };
        let Some(field) = self.field(&flag.ask, flag.field) else {
            return;
        };
        // Another flag may have set other bits of the same number.
        let bits: u32 = field.trim_start_matches(&flag.prefix).parse().unwrap_or(0);
        let word = match (flag.any_set, flag.all_clear, holds) {
            (Some(mask), _, true) | (_, Some(mask), false) => (bits | mask).to_string(),
            (Some(_), _, _) | (_, Some(_), _) => bits.to_string(),
            (None, None, true) => flag.yes[0].clone(),
            (None, None, false) => flag.no[0].clone(),
        };
        *field = format!("{}{word}", flag.prefix);
    }
}
