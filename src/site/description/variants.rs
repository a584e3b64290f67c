//! A variant is the description with some keys changed.
//!
//! The changes are laid over the parsed document, so that every value keeps its own line.

use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Spanned;
use toml::de::{DeArray, DeString, DeTable, DeValue};

use super::factor::Amount;
use super::named::{Checked, Flaw, Named, Text};

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(
    default,
    deny_unknown_fields,
    expecting = "a named table, as in [variants.level-II]"
)]
pub(super) struct Variant {
    pub title: Option<Text>,
    pub prices: Named<Amount, 50>,
    // Listed so that any other key is refused. They are read once they are laid over.
    #[serde(rename = "structure")]
    _structure: IgnoredAny,
    #[serde(rename = "protection")]
    _protection: IgnoredAny,
    #[serde(rename = "lines")]
    _lines: IgnoredAny,
    #[serde(rename = "systems")]
    _systems: IgnoredAny,
    #[serde(rename = "zones")]
    _zones: IgnoredAny,
    #[serde(rename = "service")]
    _service: IgnoredAny,
}

type Key<'i> = Spanned<DeString<'i>>;
type Value<'i> = Spanned<DeValue<'i>>;

/// The document as the variant `name` changes it.
pub(super) fn apply<'i>(
    document: &Spanned<DeTable<'i>>,
    name: &str,
    changeable: &[(&str, Option<&str>)],
) -> Checked<Spanned<DeTable<'i>>> {
    let mut changed = document.clone();
    let variants = document.get_ref().get("variants");
    let variant = variants.and_then(|variants| variants.get_ref().get(name));
    let changes = variant.and_then(|variant| variant.get_ref().as_table());
    for (key, change) in changes.into_iter().flatten() {
        let Some((table, what)) = changeable.iter().find(|(table, _)| table == key.get_ref())
        else {
            continue;
        };
        if let Some(what) = what {
            require_known_names(document.get_ref().get(*table), change, what)?;
        }
        set(changed.get_mut(), key, change)?;
    }
    Ok(changed)
}

/// A misspelt name would otherwise add a second zone in place of changing the first.
fn require_known_names(described: Option<&Value>, changes: &Value, what: &str) -> Checked {
    let known = names_in(described);
    match names_in(Some(changes))
        .into_iter()
        .find(|name| !known.contains(name))
    {
        Some(name) => {
            let known = known.iter().map(|name| name.get_ref().as_ref());
            Err(Flaw::unknown(
                name.span().start,
                what,
                name.get_ref(),
                known,
            ))
        }
        None => Ok(()),
    }
}

fn names_in<'a, 'i>(value: Option<&'a Value<'i>>) -> Vec<&'a Key<'i>> {
    let table = value.and_then(|value| value.get_ref().as_table());
    table.into_iter().flat_map(|table| table.keys()).collect()
}

fn set<'i>(table: &mut DeTable<'i>, key: &Key<'i>, change: &Value<'i>) -> Checked {
    match table.get_mut(key) {
        Some(value) => lay_over(value, change),
        None => {
            table.insert(key.clone(), change.clone());
            Ok(())
        }
    }
}

fn lay_over<'i>(value: &mut Value<'i>, change: &Value<'i>) -> Checked {
    match (value.get_mut(), change.get_ref()) {
        (DeValue::Table(table), DeValue::Table(changes)) => changes
            .iter()
            .try_for_each(|(key, change)| set(table, key, change)),
        (DeValue::Array(list), DeValue::Table(changes)) => changes
            .iter()
            .try_for_each(|(key, change)| lay_over(entry(list, key)?, change)),
        _ => {
            *value = change.clone();
            Ok(())
        }
    }
}

/// A list's entry is known by its `name`, or else by its place counted from 1.
fn entry<'a, 'i>(list: &'a mut DeArray<'i>, key: &Key<'i>) -> Checked<&'a mut Value<'i>> {
    let label = |(index, entry): (usize, &Value)| {
        let name = entry
            .get_ref()
            .get("name")
            .and_then(|name| name.get_ref().as_str());
        name.map_or_else(|| (index + 1).to_string(), str::to_owned)
    };
    let labels: Vec<String> = list.iter().enumerate().map(label).collect();
    match labels.iter().position(|label| label == key.get_ref()) {
        Some(index) => Ok(&mut list.as_mut()[index]),
        None => {
            let known = labels.iter().map(String::as_str);
            Err(Flaw::unknown(
                key.span().start,
                "entry",
                key.get_ref(),
                known,
            ))
        }
    }
}
