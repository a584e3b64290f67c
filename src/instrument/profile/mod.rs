//! An instrument family's commands, as data.

mod action;
mod catalogue;
mod climate;
mod command;
mod digitizer;
mod high_voltage;
pub(crate) mod modbus;

pub(crate) use action::{Action, Heartbeat};
pub(crate) use catalogue::{BUILT_IN, Profiles, address_of, built_in_text, profile_for};
pub(crate) use climate::{ClimateProfile, Quantity};
pub(crate) use command::{Command, Flag, Linear, Pattern, Reading, Values, pick};
pub(crate) use digitizer::{
    Depth, Descriptor, DigitizerProfile, FixedRate, Layout, SampleFormat, Scaling, Setting, Term,
    Transfer,
};
pub(crate) use high_voltage::{CurrentUnit, GeneratorProfile, SupplyProfile, VoltageUnit};

use std::sync::Arc;

use serde::Deserialize;

use crate::config::{Instrument, Role, SerialLine, within};
use crate::error::{Error, Result};
use command::check_placeholders;
use high_voltage::Parts;
use modbus::ModbusMap;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Profile {
    pub description: String,
    /// Its commands are examples, which only the simulator may be sent.
    #[serde(default)]
    pub template: bool,
    #[serde(default)]
    pub link: LinkSettings,
    #[serde(default, deserialize_with = "shared")]
    pub modbus: Option<Arc<ModbusMap>>,
    pub identity: Option<IdentityQuery>,
    pub heartbeat: Option<Heartbeat>,
    #[serde(default)]
    pub errors: Vec<ErrorQuery>,
    pub generator: Option<GeneratorProfile>,
    pub supply: Option<SupplyProfile>,
    pub digitizer: Option<DigitizerProfile>,
    pub climate: Option<ClimateProfile>,
}

fn shared<'de, D: serde::Deserializer<'de>>(
    source: D,
) -> std::result::Result<Option<Arc<ModbusMap>>, D::Error> {
    ModbusMap::deserialize(source).map(|map| Some(Arc::new(map)))
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct LinkSettings {
    pub terminator: String,
    pub timeout_s: f64,
    /// The rest that the instrument needs after a command without a reply.
    pub pause_s: f64,
    /// The reply to every accepted command that is not a query.
    pub acknowledge: Option<String>,
    /// The instrument may repeat each query before it answers.
    pub echo: bool,
    pub prompt: String,
    pub serial: SerialLine,
    /// What `rig list` shows.
    pub example_address: Option<String>,
}

impl Default for LinkSettings {
    fn default() -> Self {
        Self {
            terminator: "\n".to_owned(),
            timeout_s: 2.0,
            pause_s: 0.0,
            acknowledge: None,
            echo: false,
            prompt: String::new(),
            serial: SerialLine::default(),
            example_address: None,
        }
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct IdentityQuery {
    pub ask: Command,
    /// Catches swapped cables.
    pub contains: Option<String>,
    /// One maker's families share commands and differ in what the replies mean.
    model: Option<Pattern>,
    not_model: Option<Pattern>,
}

impl IdentityQuery {
    pub fn names_models(&self) -> bool {
        self.model.is_some()
    }

    pub fn fits_model(&self, identity: &str) -> bool {
        (self.model.as_ref()).is_none_or(|model| model.is_in(identity))
            && !(self.not_model.as_ref()).is_some_and(|model| model.is_in(identity))
    }
}

/// A query whose reply starts with a number, which is 0 when there is no error.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ErrorQuery {
    pub ask: Command,
    /// Only these bits of the number are errors.
    pub mask: Option<u32>,
    pub explain: Option<Command>,
}

impl Profile {
    /// The name of its one table of commands.
    pub fn kind(&self) -> &'static str {
        self.kinds().next().unwrap_or_default()
    }

    fn kinds(&self) -> impl Iterator<Item = &'static str> {
        [
            self.generator.as_ref().map(|_| "generator"),
            self.supply.as_ref().map(|_| "supply"),
            self.digitizer.as_ref().map(|_| "digitizer"),
            self.climate.as_ref().map(|_| "climate"),
        ]
        .into_iter()
        .flatten()
    }

    pub fn kind_for(role: Role) -> &'static str {
        match role {
            Role::Charger | Role::DcSupply => "supply",
            _ => role.key(),
        }
    }

    fn validate(&self) -> Result<()> {
        if self.kinds().count() != 1 {
            return Err(Error::new(
                "a profile describes exactly one kind of instrument",
                "give one of the tables [generator], [supply], [digitizer] and [climate]",
            ));
        }
        within("link.timeout_s", self.link.timeout_s, Instrument::TIMEOUT_S)?;
        within("link.pause_s", self.link.pause_s, [0.0, 2.0])?;
        self.link.serial.validate("link")?;
        let terminator = &self.link.terminator;
        if terminator.is_empty() || !terminator.bytes().all(|byte| byte.is_ascii_control()) {
            let remedy = r#"write "\n", "\r" or "\r\n", in double quotes"#;
            return Err(Error::new("this does not end a line", remedy).at("link.terminator"));
        }
        if self.template && self.identity.is_none() {
            let remedy =
                "add [identity], or remove `template = true` once the profile is filled in";
            return Err(Error::new("a template needs an identity query", remedy).at("template"));
        }
        check_placeholders("identity and errors", self.common_queries(), &[], &[])?;
        if let Some(generator) = &self.generator {
            let queries = self.queries();
            let replies = self.link.acknowledge.is_some() || !queries.is_empty();
            generator.validate(&[self.orders(), queries].concat(), replies)?;
        }
        if let Some(supply) = &self.supply {
            supply.validate(self.identity.is_some())?;
        }
        self.digitizer
            .iter()
            .try_for_each(DigitizerProfile::validate)?;
        self.climate.iter().try_for_each(ClimateProfile::validate)?;
        if self.heartbeat.is_some() && self.high_voltage_parts().is_none() {
            let error = Error::new("only a generator or a supply has a heartbeat", "remove it");
            return Err(error.at("heartbeat"));
        }
        self.heartbeat.iter().try_for_each(Heartbeat::validate)?;
        self.modbus
            .iter()
            .try_for_each(|map| self.validate_modbus(map))
    }

    fn validate_modbus(&self, map: &ModbusMap) -> Result<()> {
        let talks_unasked = self
            .climate
            .as_ref()
            .is_some_and(ClimateProfile::talks_unasked);
        if self.digitizer.is_some() || talks_unasked {
            let remedy = "use it for a generator, a supply, or a climate sensor with an ask for each quantity";
            return Err(
                Error::new("this instrument cannot be read over Modbus", remedy).at("modbus"),
            );
        }
        map.validate()?;
        (self.high_voltage_parts().iter()).try_for_each(|parts| parts.validate_points(map))?;
        let check = |command, is_query| {
            (map.check_command(command, is_query)).map_err(|error| error.at("modbus.points"))
        };
        (self.orders_outside_actions()).try_for_each(|command| check(command, false))?;
        (self.queries().into_iter()).try_for_each(|query| check(query, true))
    }

    fn high_voltage_parts(&self) -> Option<Parts<'_>> {
        let generator = self.generator.as_ref().map(GeneratorProfile::parts);
        generator.or_else(|| self.supply.as_ref().map(SupplyProfile::parts))
    }

    /// A generator's or a supply's.
    pub fn actions(&self) -> impl Iterator<Item = &Action> {
        let parts = self.high_voltage_parts().into_iter();
        parts
            .flat_map(|parts| parts.actions)
            .map(|(_, action)| action)
    }

    /// Every command that changes something in a generator or a supply.
    pub fn orders(&self) -> Vec<&Command> {
        let actions = self.actions().flat_map(Action::commands);
        actions.chain(self.orders_outside_actions()).collect()
    }

    fn orders_outside_actions(&self) -> impl Iterator<Item = &Command> {
        let currents = self.supply.iter().flat_map(|supply| &supply.set_current);
        let beats = self.heartbeat.iter().flat_map(|heartbeat| &heartbeat.send);
        currents.chain(beats)
    }

    /// Every query, but a digitizer's.
    fn queries(&self) -> Vec<&Command> {
        let parts = self.high_voltage_parts();
        let climate = self.climate.iter().flat_map(ClimateProfile::queries);
        (self.common_queries().chain(climate))
            .chain(parts.iter().flat_map(Parts::queries))
            .collect()
    }

    fn common_queries(&self) -> impl Iterator<Item = &Command> {
        let errors = self.errors.iter();
        let errors = errors.flat_map(|query| query.explain.iter().chain([&query.ask]));
        self.identity.iter().map(|query| &query.ask).chain(errors)
    }
}
