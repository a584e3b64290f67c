//! Things that the file names, in the file's order, and the refusals that point at them.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use serde::de::{self, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use toml::Spanned;

use crate::error::Error;
use crate::text::{excerpt, printable};

const LONGEST_NAME: usize = 60;
const LONGEST_TEXT: usize = 300;

/// What is wrong, and at which byte of the file.
#[derive(Debug)]
pub(crate) struct Flaw {
    at: usize,
    problem: String,
    remedy: String,
}

pub(super) type Checked<T = ()> = Result<T, Flaw>;

impl Flaw {
    pub fn new(at: usize, problem: impl Into<String>, remedy: impl Into<String>) -> Self {
        let (problem, remedy) = (problem.into(), remedy.into());
        Self {
            at,
            problem,
            remedy,
        }
    }

    /// A name that is not among `known`.
    pub fn unknown<'a>(
        at: usize,
        what: &str,
        name: &str,
        known: impl Iterator<Item = &'a str>,
    ) -> Self {
        let known: Vec<String> = known.map(|name| format!("`{name}`")).collect();
        let remedy = match known.is_empty() {
            true => format!("describe the {what} first: the file has none"),
            false => format!("give one of {}", known.join(", ")),
        };
        Self::new(at, format!("unknown {what} `{}`", excerpt(name)), remedy)
    }

    pub fn in_variant(mut self, name: &str) -> Self {
        self.problem = format!("in variant `{name}`, {}", self.problem);
        self
    }

    pub fn into_error(self, text: &str) -> Error {
        let line = 1 + text.bytes().take(self.at).filter(|&b| b == b'\n').count();
        Error::new(self.problem, self.remedy).at_line(line)
    }
}

impl From<toml::de::Error> for Flaw {
    fn from(error: toml::de::Error) -> Self {
        let at = error.span().map_or(0, |span| span.start);
        let message = error.message().replacen(" field `", " key `", 1);
        let message = message.replacen("unknown variant", "unknown choice", 1);
        match message.rsplit_once(", expected ") {
            Some((problem, choices)) => {
                let problem: String = problem.chars().take(LONGEST_TEXT).collect();
                Self::new(at, problem, format!("give {choices}"))
            }
            None if message == "missing key `site`" => Self::new(
                at,
                "the file has no [site] table",
                "check that it is a site's description; `deltat site init` writes one",
            ),
            None if message.starts_with("missing") => {
                Self::new(at, message, "add it to the table that starts here")
            }
            None => Self::new(at, message, "correct the line"),
        }
    }
}

/// Requires that `holds`.
pub(super) fn require(holds: bool, at: usize, problem: &str, remedy: &str) -> Checked {
    match holds {
        true => Ok(()),
        false => Err(Flaw::new(at, problem, remedy)),
    }
}

/// Adds a name, which must not be there yet.
pub(super) fn require_new(names: &mut Vec<String>, name: String, at: usize) -> Checked {
    let problem = format!("the name `{name}` is used twice");
    require(
        !names.contains(&name),
        at,
        &problem,
        "give each its own name",
    )?;
    names.push(name);
    Ok(())
}

/// One line of the user's own words.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub(crate) struct Text(pub String);

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        if text.trim().is_empty() {
            return Err(de::Error::custom(
                "the text is empty, expected some words or no such key",
            ));
        }
        if text.chars().count() > LONGEST_TEXT {
            let message =
                format!("the text is too long, expected at most {LONGEST_TEXT} characters");
            return Err(de::Error::custom(message));
        }
        Ok(Self(printable(text.trim())))
    }
}

/// The name of something described elsewhere in the file.
pub(crate) type Reference = Spanned<String>;

#[derive(Debug, Clone)]
pub(crate) struct Entry<T> {
    pub name: String,
    pub(super) at: usize,
    pub item: T,
}

impl<T> Entry<T> {
    pub(super) fn heading(&self, title: Option<Text>, price: Option<f64>) -> VariantHeading {
        let (name, at) = (self.name.clone(), self.at);
        VariantHeading {
            name,
            at,
            title,
            price,
        }
    }
}

impl<T> Deref for Entry<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.item
    }
}

/// A table of at most `MOST` named things.
#[derive(Debug, Clone)]
pub(crate) struct Named<T, const MOST: usize>(pub Vec<Entry<T>>);

impl<T, const MOST: usize> Named<T, MOST> {
    pub fn named(&self, name: &str) -> Option<&Entry<T>> {
        self.iter().find(|entry| entry.name == name)
    }

    /// Requires that `reference` names one of these, each of which is a `what`.
    pub(super) fn resolve(&self, what: &str, reference: &Reference) -> Checked {
        let (name, at) = (reference.get_ref(), reference.span().start);
        let known = self.iter().map(|entry| entry.name.as_str());
        match self.named(name) {
            Some(_) => Ok(()),
            None => Err(Flaw::unknown(at, what, name, known)),
        }
    }
}

impl<T, const MOST: usize> Default for Named<T, MOST> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T, const MOST: usize> Deref for Named<T, MOST> {
    type Target = [Entry<T>];

    fn deref(&self) -> &[Entry<T>] {
        &self.0
    }
}

impl<'de, T: Deserialize<'de>, const MOST: usize> Deserialize<'de> for Named<T, MOST> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(NamedVisitor(PhantomData))
    }
}

struct NamedVisitor<T, const MOST: usize>(PhantomData<T>);

impl<'de, T: Deserialize<'de>, const MOST: usize> Visitor<'de> for NamedVisitor<T, MOST> {
    type Value = Named<T, MOST>;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a name to each entry, as in [zones.archive]")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut entries = Vec::new();
        while let Some(key) = map.next_key::<Spanned<Name>>()? {
            if entries.len() == MOST {
                let message = format!("too many entries, expected at most {MOST}");
                return Err(de::Error::custom(message));
            }
            let (at, item) = (key.span().start, map.next_value()?);
            let name = key.into_inner().0;
            entries.push(Entry { name, at, item });
        }
        entries.sort_by_key(|entry| entry.at);
        Ok(Named(entries))
    }
}

/// A name that can be printed as it is.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Name(pub String);

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        if name.trim().is_empty() || name.chars().count() > LONGEST_NAME || printable(&name) != name
        {
            return Err(de::Error::custom(format!(
                "`{}` cannot be a name, expected 1 to {LONGEST_NAME} printable characters",
                excerpt(&name)
            )));
        }
        Ok(Self(name))
    }
}

pub(crate) struct VariantHeading {
    pub name: String,
    pub at: usize,
    pub title: Option<Text>,
    pub price: Option<f64>,
}
