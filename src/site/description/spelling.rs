//! Keys and choices read alike in any letter case. The user's own names stay as they are.

use std::collections::BTreeSet;

use toml::de::{DeTable, DeValue};

/// Keys whose own keys are names.
const NAMING: [&str; 16] = [
    "lines",
    "systems",
    "zones",
    "variants",
    "prices",
    "sections",
    "points",
    "buildings",
    "open_areas",
    "objects",
    "ridges",
    "terminals",
    "down_conductors",
    "separations",
    "bonds",
    "surge_protectors",
];
/// Keys whose value is one of a few words.
const CHOOSING: [&str; 4] = ["laying", "kind", "material", "precautions"];

pub(super) fn tidy(table: &mut DeTable) {
    let written: BTreeSet<String> = table.keys().map(|key| key.get_ref().to_string()).collect();
    for (mut key, mut value) in std::mem::take(table) {
        let spelt = key.get_ref().to_lowercase().replace([' ', '-'], "_");
        tidy_under(&spelt, value.get_mut());
        // A second spelling of one key stays as it is, and is then refused as unknown.
        if !written.contains(&spelt) && !table.contains_key(spelt.as_str()) {
            *key.get_mut() = spelt.into();
        }
        table.insert(key, value);
    }
}

fn tidy_under(key: &str, value: &mut DeValue) {
    match value {
        DeValue::Table(table) if NAMING.contains(&key) => {
            table
                .iter_mut()
                .for_each(|(_, entry)| tidy_under("", entry.get_mut()));
        }
        DeValue::Table(table) => tidy(table),
        DeValue::Array(list) => {
            let key = if NAMING.contains(&key) { "" } else { key };
            list.iter_mut()
                .for_each(|entry| tidy_under(key, entry.get_mut()));
        }
        DeValue::String(word) if CHOOSING.contains(&key) => {
            *word = word.trim().to_lowercase().replace([' ', '_'], "-").into();
        }
        _ => {}
    }
}
