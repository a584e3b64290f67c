//! The built-in supplies' dialects, written apart from their profiles so that each tests the other.

use std::collections::VecDeque;

use super::request::Request;
use super::stations::Device;
use super::world::World;
use crate::config::{Instrument, Role};

pub(super) fn dialect(profile: &str, role: Role, supply: &Instrument) -> Option<Box<dyn Device>> {
    let output = Output::new(role, supply);
    Some(match profile {
        "generic-scpi-supply" => Box::new(Scpi {
            output,
            errors: VecDeque::new(),
        }),
        "heinzinger-pnc" => Box::new(Heinzinger {
            output,
            model: model_number(supply),
        }),
        "fug-probus-v" => Box::new(Probus {
            output,
            rating_v: supply.rating_kv.unwrap_or_default() * 1e3,
        }),
        _ => return None,
    })
}

/// Volts and milliamperes, as Heinzinger names its models.
pub(super) fn model_number(supply: &Instrument) -> String {
    let volts = supply.rating_kv.unwrap_or_default() * 1e3;
    format!("{volts:.0}-{}neg", supply.rating_ma.unwrap_or(1.0))
}

/// A supply's set-point and output switch.
pub(super) struct Output {
    role: Role,
    rating_kv: f64,
    pub set_point_kv: f64,
    /// In whatever unit it was sent. Nothing in the model depends on it.
    pub current_limit: f64,
}

impl Output {
    pub fn new(role: Role, supply: &Instrument) -> Self {
        Self {
            role,
            rating_kv: supply.rating_kv.unwrap_or(10_000.0),
            set_point_kv: 0.0,
            current_limit: 0.0,
        }
    }

    /// Whether it is on, and its voltage.
    pub fn state(&self, world: &World) -> (bool, f64) {
        world.supply(self.role)
    }

    /// Whether the value was taken.
    pub fn set(&mut self, world: &mut World, kv: f64) -> bool {
        let in_range = (0.0..=self.rating_kv).contains(&kv);
        if in_range {
            self.set_point_kv = kv;
            if self.state(world).0 {
                self.switch(world, true);
            }
        }
        in_range
    }

    pub fn limit_current(&mut self, limit: f64) -> bool {
        if limit >= 0.0 {
            self.current_limit = limit;
        }
        limit >= 0.0
    }

    pub fn switch(&mut self, world: &mut World, on: bool) -> bool {
        world.drive_supply(self.role, on.then_some(self.set_point_kv))
    }
}

fn line(reply: Option<String>) -> Vec<u8> {
    reply.map_or_else(Vec::new, |reply| (reply + "\n").into_bytes())
}

struct Scpi {
    output: Output,
    errors: VecDeque<&'static str>,
}

impl Device for Scpi {
    fn answer(&mut self, world: &mut World, message: &str) -> Vec<u8> {
        let request = Request::parse(message);
        let is = |header| request.has_header(header);
        let (on, kv) = self.output.state(world);
        let error = match request.is_query {
            true if is("*IDN") => return line(Some("deltat,SIMULATED SCPI supply,0,1.0".into())),
            true if is("VOLTage") => {
                return line(Some(format!("{:.6E}", self.output.set_point_kv * 1e3)));
            }
            true if is("CURRent") => {
                return line(Some(format!("{:.6E}", self.output.current_limit)));
            }
            true if is("MEASure:VOLTage") => return line(Some(format!("{:.6E}", kv * -1e3))),
            true if is("OUTPut") => return line(Some(u8::from(on).to_string())),
            true if is("SYSTem:ERRor") => {
                return line(Some(
                    self.errors.pop_front().unwrap_or("+0,\"No error\"").into(),
                ));
            }
            false if is("VOLTage") || is("CURRent") => {
                let set = |value: f64| match is("CURRent") {
                    true => self.output.limit_current(value),
                    false => self.output.set(world, value / 1e3),
                };
                (!request.number().is_some_and(set)).then_some("-222,\"Data out of range\"")
            }
            false if is("OUTPut") => {
                let done = request
                    .switch()
                    .is_some_and(|on| self.output.switch(world, on));
                (!done).then_some("-221,\"Settings conflict\"")
            }
            _ => Some("-113,\"Undefined header\""),
        };
        self.errors.extend(error);
        self.errors.truncate(16);
        Vec::new()
    }
}

/// It reports no errors, and cannot say whether its output is on.
struct Heinzinger {
    output: Output,
    model: String,
}

impl Device for Heinzinger {
    fn answer(&mut self, world: &mut World, message: &str) -> Vec<u8> {
        let per_kv = if self.output.rating_kv < 100.0 {
            1000.0
        } else {
            1.0
        };
        line(match message.split_once(' ').unwrap_or((message, "")) {
            ("*IDN?", "") => Some(format!("SIMULATED PNChp {} 000000", self.model)),
            ("VOLT?", "") => Some(format!("{:.3}", self.output.set_point_kv * per_kv)),
            ("MEAS:VOLT?", "") => Some(format!("{:.3}", self.output.state(world).1 * per_kv)),
            ("CURR?", "") => Some(format!("{:.3}", self.output.current_limit)),
            ("CURR", value) => {
                self.output.limit_current(value.parse().unwrap_or(f64::NAN));
                None
            }
            ("VOLT", value) => {
                self.output
                    .set(world, value.parse().unwrap_or(f64::NAN) / per_kv);
                None
            }
            ("OUTP", state @ ("ON" | "OFF")) => {
                self.output.switch(world, state == "ON");
                None
            }
            _ => None,
        })
    }
}

/// Every command gets one reply.
struct Probus {
    output: Output,
    rating_v: f64,
}

impl Device for Probus {
    fn answer(&mut self, world: &mut World, message: &str) -> Vec<u8> {
        let (register, value) = message.split_once(' ').unwrap_or((message, ""));
        let (on, kv) = self.output.state(world);
        let status = |done| if done { "E0" } else { "E5" }.to_owned();
        line(Some(match (register, value, value.parse::<f64>()) {
            _ if message.len() > 50 => "E7".into(),
            ("*IDN?", ..) => format!("SIMULATED FUG HCP 000 - {:.0} MOD 0", self.rating_v),
            (">S1", "?", _) => format!("S1:{:+.5e}", self.output.current_limit),
            (">DX", "?", _) => "DX:1".into(),
            (">S0", "?", _) => format!("S0:{:+.5e}", self.output.set_point_kv * 1e3),
            (">M0", "?", _) => format!("M0:{:+.5e}", kv * 1e3),
            (">DON" | ">BON" | ">BONA", "?", _) => format!("{}:{}", &register[1..], u8::from(on)),
            (">S0", _, Ok(volts)) => status(self.output.set(world, volts / 1e3)),
            (">S1", _, Ok(amperes)) => status(self.output.limit_current(amperes)),
            (">BON", "0" | "1", _) => status(self.output.switch(world, value == "1")),
            (">S0" | ">S1" | ">BON", ..) => "E4".into(),
            (">M0" | ">DON" | ">BONA", ..) => "E6".into(),
            _ => "E2".into(),
        }))
    }
}
