//! The profiles of generators and supplies.

use serde::Deserialize;

use super::command::check_placeholders;
use super::{Command, Flag, Profile, Reading};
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
    pub unearth: Vec<Command>,
    #[serde(default)]
    pub set_voltage: Vec<Command>,
    #[serde(default)]
    pub start_charging: Vec<Command>,
    pub fire: Command,
    pub stop_charging: Vec<Command>,
    pub discharge: Vec<Command>,
    pub earth: Vec<Command>,
    pub set_point: Option<Reading>,
    pub voltage: Option<Reading>,
    pub interlock_closed: Option<Flag>,
    pub earthed: Option<Flag>,
}

impl GeneratorProfile {
    pub fn queries(&self) -> impl Iterator<Item = &Command> {
        let readings = self.voltage.iter().chain(&self.set_point);
        let flags = self.interlock_closed.iter().chain(&self.earthed);
        readings
            .map(|reading| &reading.ask)
            .chain(flags.map(|flag| &flag.ask))
    }

    pub(super) fn validate(&self, profile: &Profile) -> Result<()> {
        let key = |name| format!("generator.{name}");
        within(&key("decimals"), self.decimals, [0.0, 9.0])?;
        check_placeholders(&key("set_voltage"), &self.set_voltage, &[], &["value"])?;
        check_placeholders(&key("fire"), [&self.fire], &[], &[])?;
        let lists = [
            ("unearth", &self.unearth),
            ("start_charging", &self.start_charging),
            ("stop_charging", &self.stop_charging),
            ("discharge", &self.discharge),
            ("earth", &self.earth),
        ];
        for (name, commands) in lists {
            check_placeholders(&key(name), commands, &[], &[])?;
        }
        for (name, reading) in [("set_point", &self.set_point), ("voltage", &self.voltage)] {
            reading
                .iter()
                .try_for_each(|reading| reading.validate(&key(name)))?;
        }
        for (name, flag) in [
            ("interlock_closed", &self.interlock_closed),
            ("earthed", &self.earthed),
        ] {
            flag.iter()
                .try_for_each(|flag| flag.validate(&key(name), &[]))?;
        }

        let queries = || self.queries().chain(profile.common_queries());
        let fire = self.fire.text().trim();
        let fires = |command: &Command| {
            let mut parts = command.text().split(';').chain([command.text()]);
            parts.any(|part| part.trim().eq_ignore_ascii_case(fire))
        };
        let listed = lists.into_iter().flat_map(|(_, commands)| commands);
        let (name, problem, remedy) = if listed.chain(&self.set_voltage).chain(queries()).any(fires)
        {
            (
                "fire",
                "the fire command also stands under another key",
                "keep it only here, so that it is never repeated",
            )
        } else if self.voltage_unit == VoltageUnit::ByRating {
            (
                "voltage_unit",
                "a generator has no rating",
                "write \"V\" or \"kV\"",
            )
        } else if !self.set_voltage.is_empty() && self.stop_charging.is_empty() {
            (
                "stop_charging",
                "charging could not be stopped",
                "give the command that stops it",
            )
        } else if !self.unearth.is_empty() && self.earth.is_empty() {
            (
                "earth",
                "the earth switch could not be closed again",
                "give the command that closes it",
            )
        } else if profile.link.acknowledge.is_none() && queries().next().is_none() {
            (
                "voltage",
                "nothing would show that a command arrived",
                "give this or another query, or link.acknowledge",
            )
        } else {
            return Ok(());
        };
        Err(Error::new(problem, remedy).at(key(name)))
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
    pub set_voltage: Vec<Command>,
    #[serde(default)]
    pub set_current: Vec<Command>,
    pub switch_on: Vec<Command>,
    pub switch_off: Vec<Command>,
    pub set_point: Reading,
    pub voltage: Reading,
    pub current_limit: Option<Reading>,
    pub negative: Option<Flag>,
    pub output_on: Option<Flag>,
    pub interlock_closed: Option<Flag>,
}

impl SupplyProfile {
    pub(super) fn validate(&self, profile: &Profile) -> Result<()> {
        let key = |name| format!("supply.{name}");
        within(&key("decimals"), self.decimals, [0.0, 9.0])?;
        check_placeholders(&key("set_current"), &self.set_current, &[], &["value"])?;
        for (name, commands, needed) in [
            ("set_voltage", &self.set_voltage, &["value"][..]),
            ("switch_on", &self.switch_on, &[]),
            ("switch_off", &self.switch_off, &[]),
        ] {
            if commands.is_empty() {
                return Err(Error::new("the list is empty", "give its command").at(key(name)));
            }
            check_placeholders(&key(name), commands, &[], needed)?;
        }
        self.set_point.validate(&key("set_point"))?;
        self.voltage.validate(&key("voltage"))?;
        (self.current_limit.iter()).try_for_each(|limit| limit.validate(&key("current_limit")))?;
        for (name, flag) in [
            ("negative", &self.negative),
            ("output_on", &self.output_on),
            ("interlock_closed", &self.interlock_closed),
        ] {
            flag.iter()
                .try_for_each(|flag| flag.validate(&key(name), &[]))?;
        }
        if !self.set_current.is_empty() && self.current_unit.is_none() {
            let error = Error::new("set_current has no unit", "write \"A\" or \"mA\"");
            return Err(error.at(key("current_unit")));
        }
        if self.voltage_unit == VoltageUnit::ByRating && profile.identity.is_none() {
            let error = Error::new("the rating cannot be checked", "add [identity]");
            return Err(error.at(key("voltage_unit")));
        }
        Ok(())
    }
}
