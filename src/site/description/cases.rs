//! Reading a file of any of the methods, with every variant.

use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, Deserializer};

use super::named::VariantHeading;
use super::named::{Checked, Flaw, require};
use super::spelling::Vocabulary;
use super::{BASE_CASE, Heading, Text, variants};
use crate::error::{Error, Result};
use crate::text::excerpt;

/// Each command, and the tables by which its files are known.
const COMMANDS: &[(&str, &[&str])] = &[
    ("assess", &["structure", "service", "terminals"]),
    ("line", &["line"]),
    ("shield", &["equipment", "masts", "wires"]),
];

/// What one command reads: one case of its file.
pub(crate) trait SiteKind: DeserializeOwned + Clone {
    const COMMAND: &str;
    const VOCABULARY: Vocabulary;
    /// The tables that a variant may change. Where they hold named things, what each is called.
    const CHANGEABLE: &[(&str, Option<&str>)];

    fn heading(&self) -> &Heading;
    fn variants(&self) -> Vec<VariantHeading>;
    /// What must hold between keys.
    fn check(&self, is_variant: bool) -> Checked;
}

/// The description itself, or one of its variants.
#[derive(Debug, Clone)]
pub(crate) struct Case<T> {
    pub name: String,
    pub title: Option<Text>,
    /// C_P, the sum of the variant's prices.
    pub price: Option<f64>,
    pub site: T,
}

/// A whole file.
#[derive(Debug, Clone)]
pub(crate) struct Cases<T> {
    /// The base case, then the variants.
    pub(super) cases: Vec<Case<T>>,
    pub(super) retained: usize,
}

impl<T: SiteKind> Cases<T> {
    /// An error names the line; the caller names the file.
    pub fn parse(text: &str) -> Result<Self> {
        Self::read(text).map_err(|flaw| flaw.into_error(text))
    }

    fn read(text: &str) -> Checked<Self> {
        let mut document = DeTable::parse(text)?;
        T::VOCABULARY.tidy(document.get_mut());
        check_command(document.get_ref(), T::COMMAND)?;
        let base = read_case::<T>(document.clone(), false)?;
        let mut cases = vec![Case {
            name: BASE_CASE.to_owned(),
            title: None,
            price: None,
            site: base.clone(),
        }];
        for VariantHeading {
            name,
            at,
            title,
            price,
        } in base.variants()
        {
            let problem = "`base` is the name of the case without changes";
            require(name != BASE_CASE, at, problem, "rename the variant")?;
            let site = variants::apply(&document, &name, T::CHANGEABLE)
                .and_then(|changed| read_case(changed, true))
                .map_err(|flaw| flaw.in_variant(&name))?;
            cases.push(Case {
                name,
                title,
                price,
                site,
            });
        }
        let mut description = Self { cases, retained: 0 };
        if let Some(name) = &base.heading().retained {
            let (at, name) = (name.span().start, name.get_ref());
            let unknown = || Flaw::unknown(at, "variant", name, description.names());
            description.retained = description.position(name).ok_or_else(unknown)?;
        }
        Ok(description)
    }

    /// Takes another case as the one that is built.
    pub fn retain(&mut self, name: &str) -> Result<()> {
        self.retained = self.position(name).ok_or_else(|| {
            let known: Vec<&str> = self.names().collect();
            let remedy = format!("give one of `{}`", known.join("`, `"));
            Error::new(format!("unknown variant `{}`", excerpt(name)), remedy)
        })?;
        Ok(())
    }

    pub fn cases(&self) -> &[Case<T>] {
        &self.cases
    }

    pub fn retained(&self) -> &Case<T> {
        &self.cases[self.retained]
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.cases.iter().map(|case| case.name.as_str())
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.names().position(|known| known == name)
    }
}

fn read_case<T: SiteKind>(document: Spanned<DeTable>, is_variant: bool) -> Checked<T> {
    let site = T::deserialize(Deserializer::from(document))?;
    site.check(is_variant)?;
    Ok(site)
}

/// A file of another command would otherwise be refused for its first table alone.
fn check_command(document: &DeTable, command: &str) -> Checked {
    let mut fitting = COMMANDS.iter().filter_map(|&(command, tables)| {
        let mut keys = document.keys();
        let key = keys.find(|key| tables.contains(&key.get_ref().as_ref()))?;
        Some((command, key))
    });
    if fitting.clone().any(|(fits, _)| fits == command) {
        return Ok(());
    }
    fitting.next().map_or(Ok(()), |(other, key)| {
        Err(Flaw::new(
            key.span().start,
            format!(
                "`{}` is no table of a file for `deltat site {command}`",
                key.get_ref()
            ),
            format!("run `deltat site {other}` on this file"),
        ))
    })
}
