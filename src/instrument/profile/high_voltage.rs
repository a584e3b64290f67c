//! The profiles of generators and supplies.

use serde::Deserialize;

use super::command::check_placeholders;
use super::{Action, Command, Flag, Linear, ModbusMap, Reading};
use crate::config::within;
use crate::error::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
pub(crate) enum VoltageUnit {
    #[serde(rename = "V")]
    Volt,
    #[serde(rename = "kV")]
    Kilovolt,
    /// Heinzinger's rule: V below a rating of 100 kV, and kV from there up.
    #[serde(rename = "by-rating")]
    ByRating,
}

impl VoltageUnit {
    pub fn kilovolts(self, rating_kv: Option<f64>) -> f64 {
        match self {
            Self::Kilovolt => 1.0,
            Self::ByRating if rating_kv >= Some(100.0) => 1.0,
            Self::Volt | Self::ByRating => 1e-3,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
pub(crate) enum CurrentUnit {
    #[serde(rename = "A")]
    Ampere,
    #[serde(rename = "mA")]
    Milliampere,
    /// Heinzinger's rule: µA below a rating of 1 mA, mA below 1 A, and A from there up.
    #[serde(rename = "by-rating")]
    ByRating,
}

impl CurrentUnit {
    pub fn milliamperes(self, rating_ma: Option<f64>) -> f64 {
        match (self, rating_ma) {
            (Self::Ampere, _) | (Self::ByRating, Some(1000.0..)) => 1e3,
            (Self::ByRating, Some(..1.0)) => 1e-3,
            _ => 1.0,
        }
    }
}

fn default_decimals() -> u8 {
    3
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct GeneratorProfile {
    pub voltage_unit: VoltageUnit,
    /// Voltages on the wire are those of one stage, not the sum.
    pub per_stage: bool,
    #[serde(default = "default_decimals")]
    pub decimals: u8,
    set_scale: Option<f64>,
    set_offset: Option<f64>,
    pub unearth: Action,
    #[serde(default)]
    pub set_voltage: Action,
    #[serde(default)]
    pub start_charging: Action,
    pub fire: Action,
    pub stop_charging: Action,
    pub discharge: Action,
    pub earth: Action,
    pub set_point: Option<Reading>,
    pub voltage: Option<Reading>,
    pub interlock_closed: Option<Flag>,
    pub earthed: Option<Flag>,
}

/// A table's actions, readings and flags, each with its key.
pub(super) struct Parts<'a> {
    table: &'static str,
    pub actions: Vec<(&'static str, &'a Action)>,
    readings: Vec<(&'static str, Option<&'a Reading>)>,
    flags: Vec<(&'static str, &'a Option<Flag>)>,
}

impl<'a> Parts<'a> {
    pub fn queries(&self) -> Vec<&'a Command> {
        let readings = self.readings.iter().filter_map(|(_, reading)| *reading);
        let flags = self.flags.iter().filter_map(|(_, flag)| flag.as_ref());
        (readings.map(|reading| &reading.ask))
            .chain(flags.map(|flag| &flag.ask))
            .collect()
    }

    fn validate(&self, decimals: u8, set: Linear) -> Result<()> {
        let key = |name| format!("{}.{name}", self.table);
        within(&key("decimals"), decimals, [0.0, 9.0])?;
        set.validate(&key("set_"))?;
        for &(name, action) in &self.actions {
            let needed: &[_] = if name == "set_voltage" {
                &["value"]
            } else {
                &[]
            };
            action.validate(&key(name), needed)?;
        }
        for &(name, reading) in &self.readings {
            (reading.iter()).try_for_each(|reading| reading.validate(&key(name)))?;
        }
        for &(name, flag) in &self.flags {
            (flag.iter()).try_for_each(|flag| flag.validate(&key(name), &[]))?;
        }
        self.refuse_energising_as_safe()
    }

    /// Safe actions are sent unasked and repeated, so a copied line or a toggle would energise.
    fn refuse_energising_as_safe(&self) -> Result<()> {
        let among = |names: &'static [&str]| {
            (self.actions.iter())
                .filter(|(name, action)| names.contains(name) && !action.is_empty())
        };
        for (safe, safe_action) in among(&MAKING_SAFE) {
            let mut energising = among(&ENERGISING);
            if let Some((live, _)) = energising.find(|(_, action)| action.is(safe_action)) {
                let problem = format!("it sends the same commands as {live}");
                let remedy = "give a command that only makes safe, or write \"manual\" for both";
                return Err(Error::new(problem, remedy).at(format!("{}.{safe}", self.table)));
            }
        }
        Ok(())
    }

    pub fn validate_points(&self, map: &ModbusMap) -> Result<()> {
        self.actions.iter().try_for_each(|(name, action)| {
            (action.commands())
                .try_for_each(|command| map.check_command(command, false))
                .map_err(|error| error.at(format!("{}.{name}", self.table)))
        })
    }

    /// Each is whether the fault is there, its key, what is wrong, and the remedy.
    fn refuse_first(&self, faults: &[(bool, &str, &str, &str)]) -> Result<()> {
        match faults.iter().find(|fault| fault.0) {
            Some(&(_, name, problem, remedy)) => {
                Err(Error::new(problem, remedy).at(format!("{}.{name}", self.table)))
            }
            None => Ok(()),
        }
    }
}

const ENERGISING: [&str; 3] = ["unearth", "start_charging", "switch_on"];
const MAKING_SAFE: [&str; 4] = ["stop_charging", "discharge", "earth", "switch_off"];
const UNKNOWN_SET_POINT: &str = "deltat would switch on at a voltage that it has not set";
const MAKE_MANUAL: &str = "make this \"manual\" too, or give the commands of set_voltage";

impl GeneratorProfile {
    /// From a voltage to the `{value}` that sets it.
    pub fn set_linear(&self) -> Linear {
        Linear::new(self.set_scale, self.set_offset)
    }

    /// Whether a charge needs nothing of the operator.
    pub fn starts_charging(&self) -> bool {
        !self.set_voltage.is_empty() && !self.start_charging.is_manual
    }

    pub fn first_query(&self) -> Option<&Command> {
        self.parts().queries().first().copied()
    }

    pub(super) fn parts(&self) -> Parts<'_> {
        Parts {
            table: "generator",
            actions: vec![
                ("set_voltage", &self.set_voltage),
                ("fire", &self.fire),
                ("unearth", &self.unearth),
                ("start_charging", &self.start_charging),
                ("stop_charging", &self.stop_charging),
                ("discharge", &self.discharge),
                ("earth", &self.earth),
            ],
            readings: vec![
                ("voltage", self.voltage.as_ref()),
                ("set_point", self.set_point.as_ref()),
            ],
            flags: vec![
                ("interlock_closed", &self.interlock_closed),
                ("earthed", &self.earthed),
            ],
        }
    }

    fn fire_is_repeated(&self, all_commands: &[&Command]) -> bool {
        let Some(fire) = self.fire.steps.first().map(|step| &step.command) else {
            return false;
        };
        let fires = |command: &&Command| {
            let text = command.with(&[("value", "1")]);
            fire.is(&text) || text.split(';').any(|part| fire.is(part))
        };
        all_commands.iter().copied().filter(fires).count() > 1
    }

    /// `all_commands` are those of the whole profile, and `replies` is whether any has a reply.
    pub(super) fn validate(&self, all_commands: &[&Command], replies: bool) -> Result<()> {
        let parts = self.parts();
        parts.validate(self.decimals, self.set_linear())?;
        parts.refuse_first(&[
            (
                self.fire.steps.len() != 1 && !self.fire.is_manual,
                "fire",
                "firing takes one command or one pulse",
                "give that, or write \"manual\"",
            ),
            (
                self.fire_is_repeated(all_commands),
                "fire",
                "the fire command also stands under another key",
                "keep it only here, so that it is never repeated",
            ),
            (
                self.voltage_unit == VoltageUnit::ByRating,
                "voltage_unit",
                "a generator has no rating",
                "write \"V\" or \"kV\"",
            ),
            (
                self.set_voltage.is_manual && !self.start_charging.is_empty(),
                "start_charging",
                UNKNOWN_SET_POINT,
                MAKE_MANUAL,
            ),
            (
                self.starts_charging() && self.stop_charging.is_empty(),
                "stop_charging",
                "charging could not be stopped",
                "give the command that stops it",
            ),
            (
                !self.unearth.is_empty() && self.earth.is_empty() && !self.earth.is_manual,
                "earth",
                "the earth switch could not be closed again",
                "give the command that closes it, or write \"manual\"",
            ),
            (
                !replies,
                "voltage",
                "nothing would show that a command arrived",
                "give this or another query, or link.acknowledge",
            ),
        ])
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SupplyProfile {
    pub voltage_unit: VoltageUnit,
    pub current_unit: Option<CurrentUnit>,
    /// The supply wants its negative voltage written with the sign.
    #[serde(default)]
    pub signed: bool,
    #[serde(default = "default_decimals")]
    pub decimals: u8,
    set_scale: Option<f64>,
    set_offset: Option<f64>,
    pub set_voltage: Action,
    #[serde(default)]
    pub set_current: Vec<Command>,
    pub switch_on: Action,
    pub switch_off: Action,
    /// Absent only where the operator sets the voltage.
    pub set_point: Option<Reading>,
    pub voltage: Reading,
    pub current_limit: Option<Reading>,
    pub negative: Option<Flag>,
    pub output_on: Option<Flag>,
    pub interlock_closed: Option<Flag>,
}

impl SupplyProfile {
    /// From a voltage to the `{value}` that sets it.
    pub fn set_linear(&self) -> Linear {
        Linear::new(self.set_scale, self.set_offset)
    }

    pub(super) fn parts(&self) -> Parts<'_> {
        Parts {
            table: "supply",
            actions: vec![
                ("set_voltage", &self.set_voltage),
                ("switch_on", &self.switch_on),
                ("switch_off", &self.switch_off),
            ],
            readings: vec![
                ("set_point", self.set_point.as_ref()),
                ("voltage", Some(&self.voltage)),
                ("current_limit", self.current_limit.as_ref()),
            ],
            flags: vec![
                ("negative", &self.negative),
                ("output_on", &self.output_on),
                ("interlock_closed", &self.interlock_closed),
            ],
        }
    }

    pub(super) fn validate(&self, has_identity: bool) -> Result<()> {
        let parts = self.parts();
        parts.validate(self.decimals, self.set_linear())?;
        check_placeholders("supply.set_current", &self.set_current, &[], &["value"])?;
        for &(name, action) in &parts.actions {
            let is_missing = action.is_empty() && !action.is_manual;
            let remedy = "give its command, or write \"manual\"";
            parts.refuse_first(&[(is_missing, name, "the list is empty", remedy)])?;
        }
        let switches_on = !self.switch_on.is_manual;
        parts.refuse_first(&[
            (
                self.set_voltage.is_manual && switches_on,
                "switch_on",
                UNKNOWN_SET_POINT,
                MAKE_MANUAL,
            ),
            (
                self.switch_off.is_manual && switches_on,
                "switch_off",
                "deltat could switch the supply on, and not off",
                "give the command, or make switch_on \"manual\" too",
            ),
            (
                self.set_point.is_none() && !self.set_voltage.is_manual,
                "set_point",
                "the set-point could not be read back",
                "give its query",
            ),
            (
                !self.set_current.is_empty() && self.current_unit.is_none(),
                "current_unit",
                "set_current has no unit",
                "write \"A\" or \"mA\"",
            ),
            (
                self.voltage_unit == VoltageUnit::ByRating && !has_identity,
                "voltage_unit",
                "the rating cannot be checked",
                "add [identity]",
            ),
        ])
    }
}
