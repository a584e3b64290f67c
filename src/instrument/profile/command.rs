//! Commands, and how to find a value in a reply.

use serde::Deserialize;

use crate::config::within;
use crate::error::{Error, Result};
use crate::instrument::number;

/// What stands for each `{name}`: numbers, or words of the profile itself.
pub(crate) type Values<'a> = &'a [(&'static str, &'a str)];

/// One line for an instrument, which may hold placeholders.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Command(String);

impl TryFrom<String> for Command {
    type Error = &'static str;

    fn try_from(text: String) -> std::result::Result<Self, Self::Error> {
        if text.trim().is_empty() || text.len() > 500 {
            Err("a command has 1 to 500 characters")
        } else if !text.is_ascii() || text.contains(['\r', '\n']) {
            Err("a command is one line of ASCII; its ending goes in link.terminator")
        } else {
            Ok(Self(text))
        }
    }
}

impl Command {
    pub fn text(&self) -> &str {
        &self.0
    }

    /// Whether an instrument would take `message` for the same command.
    pub fn is(&self, message: &str) -> bool {
        let squeezed = |text: &str| text.replace(' ', "");
        squeezed(&self.0).eq_ignore_ascii_case(&squeezed(message))
    }

    pub fn with(&self, values: Values) -> String {
        values.iter().fold(self.0.clone(), |text, (name, value)| {
            text.replace(&format!("{{{name}}}"), value)
        })
    }
}

/// Refuses a placeholder that is not `allowed`, and commands that lack one that is `needed`.
pub(super) fn check_placeholders<'a>(
    key: &str,
    commands: impl IntoIterator<Item = &'a Command>,
    allowed: &[&'static str],
    needed: &[&'static str],
) -> Result<()> {
    let names = || allowed.iter().chain(needed);
    let blanks: Vec<_> = names().map(|&name| (name, "")).collect();
    let commands: Vec<_> = commands.into_iter().collect();
    if let Some(odd) = commands
        .iter()
        .find(|command| command.with(&blanks).contains(['{', '}']))
    {
        let names: Vec<_> = names().map(|name| format!("{{{name}}}")).collect();
        let remedy = match names.is_empty() {
            true => "remove it: this command takes none".to_owned(),
            false => format!("use only {}", names.join(", ")),
        };
        let problem = format!("\"{}\" has an unknown placeholder", odd.0);
        return Err(Error::new(problem, remedy).at(key));
    }
    let holds = |name: &str| {
        commands
            .iter()
            .any(|command| command.0.contains(&format!("{{{name}}}")))
    };
    match needed
        .iter()
        .find(|name| !commands.is_empty() && !holds(name))
    {
        Some(name) => {
            let remedy = format!("write {{{name}}} where it belongs in the command");
            Err(Error::new(format!("{{{name}}} is missing"), remedy).at(key))
        }
        None => Ok(()),
    }
}

/// The part of a reply that holds one value. Fields count from 1.
pub(crate) fn pick<'a>(reply: &'a str, field: Option<usize>, prefix: &str) -> Option<&'a str> {
    let part = match field {
        Some(field) => reply.split([',', ';']).nth(field.checked_sub(1)?)?,
        None => reply,
    };
    Some(part.trim().strip_prefix(prefix.trim())?.trim())
}

/// A query whose reply holds a voltage, a current or a name.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Reading {
    pub ask: Command,
    pub field: Option<usize>,
    #[serde(default)]
    pub prefix: String,
    scale: Option<f64>,
    offset: Option<f64>,
}

/// For a number that only stands for the quantity, such as 0 to 10 V for 0 to 2000 kV:
/// quantity = number × `scale` + `offset`, in the profile's unit.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Linear {
    scale: f64,
    offset: f64,
}

impl Linear {
    pub fn new(scale: Option<f64>, offset: Option<f64>) -> Self {
        Self {
            scale: scale.unwrap_or(1.0),
            offset: offset.unwrap_or(0.0),
        }
    }

    pub fn quantity(self, number: f64) -> f64 {
        number * self.scale + self.offset
    }

    pub fn number(self, quantity: f64) -> f64 {
        (quantity - self.offset) / self.scale
    }

    /// `start` is what the keys' names start with.
    pub(super) fn validate(self, start: &str) -> Result<()> {
        within(&format!("{start}scale"), self.scale.abs(), [1e-9, 1e9])?;
        within(&format!("{start}offset"), self.offset, [-1e9, 1e9])
    }
}

impl Reading {
    pub fn linear(&self) -> Linear {
        Linear::new(self.scale, self.offset)
    }

    pub fn kilovolts(&self, reply: &str, kv_per_unit: f64) -> Option<f64> {
        self.magnitude(reply, kv_per_unit, number::kilovolts)
    }

    pub fn milliamperes(&self, reply: &str, ma_per_unit: f64) -> Option<f64> {
        self.magnitude(reply, ma_per_unit, number::milliamperes)
    }

    fn magnitude(
        &self,
        reply: &str,
        per_unit: f64,
        unscaled: fn(&str, f64) -> Option<f64>,
    ) -> Option<f64> {
        let text = pick(reply, self.field, &self.prefix)?;
        if self.scale.is_none() && self.offset.is_none() {
            return unscaled(text, per_unit);
        }
        // A unit here is the monitor signal's, and says nothing of the quantity.
        let (number, unit) = number::leading(text)?;
        let is_signal = ["", "V", "mA"].contains(&unit);
        is_signal.then(|| self.linear().quantity(number).abs() * per_unit)
    }

    pub(super) fn validate(&self, key: &str) -> Result<()> {
        check_field(key, self.field)?;
        self.linear().validate(&format!("{key}."))?;
        check_placeholders(key, [&self.ask], &[], &[])
    }
}

pub(super) fn check_field(key: &str, field: Option<usize>) -> Result<()> {
    let field = field.map(|field| field as f64);
    crate::config::within_if_given(&format!("{key}.field"), field, [1.0, 100.0])
}

/// A query whose reply says yes or no: by a word, or by bits of a number.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Flag {
    pub ask: Command,
    pub field: Option<usize>,
    #[serde(default)]
    pub prefix: String,
    #[serde(default)]
    pub yes: Vec<String>,
    #[serde(default)]
    pub no: Vec<String>,
    /// Yes when any of these bits is set.
    pub any_set: Option<u32>,
    /// Yes when all of these bits are clear.
    pub all_clear: Option<u32>,
    /// Reading clears it in the instrument, so a yes holds until the next arming.
    #[serde(default)]
    pub latched: bool,
}

impl Flag {
    /// A reply that is neither yes nor no is never taken for either.
    pub fn parse(&self, reply: &str) -> Option<bool> {
        let word = pick(reply, self.field, &self.prefix)?;
        let bits = || word.parse::<u32>().ok();
        let is_word = |known: &String| match (known.parse::<f64>(), word.parse::<f64>()) {
            (Ok(known), Ok(found)) => known == found,
            _ => known
                .trim_start_matches('+')
                .eq_ignore_ascii_case(word.trim_start_matches('+')),
        };
        let among = |words: &[String]| words.iter().any(is_word);
        match (self.any_set, self.all_clear) {
            (Some(mask), _) => Some(bits()? & mask != 0),
            (_, Some(mask)) => Some(bits()? & mask == 0),
            _ if among(&self.no) => Some(false),
            _ => among(&self.yes).then_some(true),
        }
    }

    pub(super) fn validate(&self, key: &str, placeholders: &[&'static str]) -> Result<()> {
        let by_words = (self.yes.is_empty(), self.no.is_empty());
        let clear = match (by_words, self.any_set, self.all_clear) {
            ((false, false), None, None) => {
                let both = |yes: &String| self.no.iter().any(|no| no.eq_ignore_ascii_case(yes));
                !self.yes.iter().any(both)
            }
            ((true, true), Some(1..), None) | ((true, true), None, Some(1..)) => true,
            _ => false,
        };
        if !clear {
            let remedy = "give different words for yes and for no, or one of any_set and all_clear";
            return Err(Error::new("it is unclear which reply means yes", remedy).at(key));
        }
        check_field(key, self.field)?;
        check_placeholders(key, [&self.ask], placeholders, &[])
    }
}

/// A regular expression that is looked for in an identity, in any letter case.
#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Pattern(regex::Regex);

impl TryFrom<String> for Pattern {
    type Error = &'static str;

    fn try_from(text: String) -> std::result::Result<Self, Self::Error> {
        let mut builder = regex::RegexBuilder::new(&text);
        let built = builder.case_insensitive(true).size_limit(1 << 20).build();
        built
            .map(Self)
            .map_err(|_| "this is not a regular expression")
    }
}

impl Pattern {
    pub fn is_in(&self, identity: &str) -> bool {
        self.0.is_match(identity)
    }
}
