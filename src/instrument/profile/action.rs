//! What deltat does to a generator or a supply: commands, timed pulses, or a word to the operator.

use serde::Deserialize;

use super::Command;
use super::command::check_placeholders;
use crate::config::rig::MANUAL;
use crate::config::within;
use crate::error::{Error, Result};

/// The instrument is not read during a pulse, so a long one would leave the bench unwatched.
const PULSE_S: [f64; 2] = [0.01, 1.0];

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(try_from = "toml::Value")]
pub(crate) struct Action {
    pub steps: Vec<Step>,
    /// The operator does it. There are then no steps.
    pub is_manual: bool,
}

/// One command. In a pulse, `release` follows it after `seconds`.
#[derive(Debug, Clone)]
pub(crate) struct Step {
    pub command: Command,
    pub release: Option<Release>,
}

#[derive(Debug, Clone)]
pub(crate) struct Release {
    pub command: Command,
    pub seconds: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Pulse {
    on: Command,
    off: Command,
    seconds: f64,
}

impl TryFrom<toml::Value> for Action {
    type Error = String;

    fn try_from(value: toml::Value) -> std::result::Result<Self, String> {
        let says_manual = |value: &toml::Value| {
            value
                .as_str()
                .is_some_and(|text| text.eq_ignore_ascii_case(MANUAL))
        };
        let values = match value {
            toml::Value::Array(values) => values,
            one => vec![one],
        };
        if values.len() == 1 && values.iter().all(says_manual) {
            return Ok(Self {
                steps: Vec::new(),
                is_manual: true,
            });
        }
        let steps = values.into_iter().map(Step::from_value);
        Ok(Self {
            steps: steps.collect::<std::result::Result<_, _>>()?,
            is_manual: false,
        })
    }
}

impl Step {
    fn from_value(value: toml::Value) -> std::result::Result<Self, String> {
        if let toml::Value::String(text) = value {
            return Ok(Self {
                command: Command::try_from(text)?,
                release: None,
            });
        }
        let pulse = Pulse::deserialize(value).map_err(|error| {
            let form = r#"{ on = "…", off = "…", seconds = 0.2 }"#;
            format!(
                "{}: a step is a command, or a pulse {form}",
                error.message()
            )
        })?;
        Ok(Self {
            command: pulse.on,
            release: Some(Release {
                command: pulse.off,
                seconds: pulse.seconds,
            }),
        })
    }
}

impl Action {
    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    /// The commands that end its pulses.
    pub fn releases(&self) -> impl Iterator<Item = &Command> {
        let releases = self.steps.iter().filter_map(|step| step.release.as_ref());
        releases.map(|release| &release.command)
    }

    pub fn commands(&self) -> impl Iterator<Item = &Command> {
        let starts = self.steps.iter().map(|step| &step.command);
        starts.chain(self.releases())
    }

    /// Whether an instrument could not tell the two apart.
    pub(super) fn is(&self, other: &Self) -> bool {
        let mut pairs = self.commands().zip(other.commands());
        self.commands().count() == other.commands().count()
            && pairs.all(|(one, other)| one.is(other.text()))
    }

    pub(super) fn validate(&self, key: &str, needed: &[&'static str]) -> Result<()> {
        for step in &self.steps {
            let Some(release) = &step.release else {
                continue;
            };
            within(&format!("{key}.seconds"), release.seconds, PULSE_S)?;
            check_placeholders(key, [&release.command], &[], &[])?;
            if step.command.is(release.command.text()) {
                let remedy = "give the command that ends it as off";
                return Err(Error::new("the pulse would never end", remedy).at(key));
            }
        }
        check_placeholders(key, self.commands(), &[], needed)
    }
}

/// Commands that tell a controller's own watchdog that the guard is still watching.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Heartbeat {
    /// Each beat is the next of these, so that two can toggle a bit.
    pub send: Vec<Command>,
    pub every_s: f64,
    /// After this long without a beat, the controller earths the bench.
    pub watchdog_s: f64,
}

impl Heartbeat {
    pub(super) fn validate(&self) -> Result<()> {
        if self.send.is_empty() {
            return Err(Error::new("the list is empty", "give its command").at("heartbeat.send"));
        }
        check_placeholders("heartbeat.send", &self.send, &[], &[])?;
        within("heartbeat.watchdog_s", self.watchdog_s, [1.0, 60.0])?;
        // A command or a late reply holds a beat back, and must not trip the watchdog.
        let longest_s = self.watchdog_s / 4.0;
        within("heartbeat.every_s", self.every_s, [0.05, longest_s])
    }
}
