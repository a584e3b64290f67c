//! An instrument family's commands, as data.

mod catalogue;
mod climate;
mod command;
mod digitizer;
mod high_voltage;

pub(crate) use catalogue::{BUILT_IN, Profiles, address_of, built_in_text};
pub(crate) use climate::{ClimateProfile, Quantity};
pub(crate) use command::{Command, Flag, Reading, Values, pick};
pub(crate) use digitizer::{
    Depth, Descriptor, DigitizerProfile, Layout, SampleFormat, Scaling, Setting, Term, Transfer,
};
pub(crate) use high_voltage::{CurrentUnit, GeneratorProfile, SupplyProfile, VoltageUnit};

use serde::Deserialize;

use crate::config::{Instrument, Role, SerialLine, within};
use crate::error::{Error, Result};
use command::check_placeholders;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Profile {
    pub description: String,
    /// Its commands are examples, which only the simulator may be sent.
    #[serde(default)]
    pub template: bool,
    #[serde(default)]
    pub link: LinkSettings,
    pub identity: Option<IdentityQuery>,
    #[serde(default)]
    pub errors: Vec<ErrorQuery>,
    pub generator: Option<GeneratorProfile>,
    pub supply: Option<SupplyProfile>,
    pub digitizer: Option<DigitizerProfile>,
    pub climate: Option<ClimateProfile>,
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
        self.generator
            .iter()
            .try_for_each(|part| part.validate(self))?;
        self.supply
            .iter()
            .try_for_each(|part| part.validate(self))?;
        self.digitizer
            .iter()
            .try_for_each(DigitizerProfile::validate)?;
        self.climate.iter().try_for_each(ClimateProfile::validate)
    }

    fn common_queries(&self) -> impl Iterator<Item = &Command> {
        let errors = self.errors.iter();
        let errors = errors.flat_map(|query| query.explain.iter().chain([&query.ask]));
        self.identity.iter().map(|query| &query.ask).chain(errors)
    }
}
