//! Plays a generator or a supply that only its profile describes.

use std::collections::VecDeque;
use std::sync::Arc;

use super::stations::Device;
use super::supplies::{Output, model_number};
use super::world::World;
use crate::config::{Instrument, Rig, Role};
use crate::instrument::SIMULATED_MARK;
use crate::instrument::profile::{
    Command, Flag, GeneratorProfile, Profile, Reading, SupplyProfile,
};

pub(super) struct Player {
    profile: Arc<Profile>,
    identity: String,
    kv_per_unit: f64,
    /// A generator keeps only its set-point here.
    output: Output,
    errors: VecDeque<&'static str>,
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
        }
    }

    fn report(&mut self, world: &World, message: &str) -> Option<String> {
        let profile = &self.profile;
        if profile
            .identity
            .as_ref()
            .is_some_and(|query| is(&query.ask, message))
        {
            return Some(self.identity.clone());
        }
        for query in &profile.errors {
            if is(&query.ask, message) {
                let error = self.errors.pop_front();
                let code = query.mask.unwrap_or(1);
                return Some(error.map_or("0,\"no error\"".into(), |error| {
                    format!("{code},\"{error}\"")
                }));
            } else if query
                .explain
                .as_ref()
                .is_some_and(|explain| is(explain, message))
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
            reply.reading(Some(&supply.set_point), self.output.set_point_kv);
            reply.reading(Some(&supply.voltage), kv);
            reply.flag(&supply.interlock_closed, world.interlock_closed);
            reply.flag(&supply.output_on, on);
            reply.flag(&supply.negative, true);
            reply.number(
                supply.current_limit.as_ref(),
                self.output.current_limit.to_string(),
            );
        }
        (!reply.fields.is_empty()).then(|| reply.fields.join(","))
    }

    /// A list of commands takes effect with its last.
    fn obey_generator(
        &mut self,
        generator: &GeneratorProfile,
        world: &mut World,
        message: &str,
    ) -> Obeyed {
        let ends = |commands: &[Command]| commands.last().is_some_and(|last| is(last, message));
        if is(&generator.fire, message) {
            return if world.fire() {
                Ok(())
            } else {
                Err("not ready to fire")
            };
        }
        let value = value_in(&generator.set_voltage, message);
        if let Some(value) = value {
            self.output.set_point_kv = value.abs() * self.kv_per_unit;
        }
        let charges = ends(&generator.start_charging)
            || value.is_some() && generator.start_charging.is_empty();
        if ends(&generator.unearth) || charges && generator.unearth.is_empty() {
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
        let lists = [
            &generator.unearth,
            &generator.set_voltage,
            &generator.start_charging,
            &generator.stop_charging,
            &generator.discharge,
            &generator.earth,
        ];
        if value.is_some() {
            Ok(())
        } else {
            known(&lists, message)
        }
    }

    fn obey_supply(&mut self, supply: &SupplyProfile, world: &mut World, message: &str) -> Obeyed {
        let ends = |commands: &[Command]| commands.last().is_some_and(|last| is(last, message));
        let done = if let Some(value) = value_in(&supply.set_voltage, message) {
            self.output.set(world, value.abs() * self.kv_per_unit)
        } else if ends(&supply.switch_on) || ends(&supply.switch_off) {
            self.output.switch(world, ends(&supply.switch_on))
        } else if let Some(limit) = value_in(&supply.set_current, message) {
            self.output.limit_current(limit)
        } else {
            return known(
                &[
                    &supply.set_voltage,
                    &supply.set_current,
                    &supply.switch_on,
                    &supply.switch_off,
                ],
                message,
            );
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
            .is_some_and(|generator| is(&generator.fire, message))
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

pub(super) fn is(command: &Command, message: &str) -> bool {
    command.text().trim().eq_ignore_ascii_case(message)
}

fn known(lists: &[&Vec<Command>], message: &str) -> Obeyed {
    let mut commands = lists.iter().copied().flatten();
    if commands.any(|command| is(command, message)) {
        Ok(())
    } else {
        UNKNOWN
    }
}

fn value_in(commands: &[Command], message: &str) -> Option<f64> {
    commands.iter().find_map(|command| {
        let (before, after) = command.text().trim().split_once("{value}")?;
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
        is(ask, self.message).then(|| {
            let field = field.unwrap_or(1);
            self.fields
                .resize(field.max(self.fields.len()), "0".to_owned());
            &mut self.fields[field - 1]
        })
    }

    fn reading(&mut self, reading: Option<&Reading>, kv: f64) {
        self.number(reading, format!("{:.3}", kv / self.kv_per_unit));
    }

    fn number(&mut self, reading: Option<&Reading>, value: String) {
        if let Some(reading) = reading
            && let Some(field) = self.field(&reading.ask, reading.field)
        {
            *field = format!("{}{value}", reading.prefix);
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
