//! Keys and choices read alike in any letter case. The user's own names stay as they are.

use std::collections::BTreeSet;

use toml::de::{DeTable, DeValue};

pub(crate) struct Vocabulary {
    /// Keys whose own keys are names.
    pub naming: &'static [&'static str],
    /// Keys whose value is one of a few words.
    pub choosing: &'static [&'static str],
}

impl Vocabulary {
    pub(super) fn tidy(&self, table: &mut DeTable) {
        let written: BTreeSet<String> = table.keys().map(|key| key.get_ref().to_string()).collect();
        for (mut key, mut value) in std::mem::take(table) {
            let spelt = key.get_ref().to_lowercase().replace([' ', '-'], "_");
            self.tidy_under(&spelt, value.get_mut());
            // A second spelling of one key stays as it is, and is then refused as unknown.
            if !written.contains(&spelt) && !table.contains_key(spelt.as_str()) {
                *key.get_mut() = spelt.into();
            }
            table.insert(key, value);
        }
    }

    fn tidy_under(&self, key: &str, value: &mut DeValue) {
        match value {
            DeValue::Table(table) if self.naming.contains(&key) => {
                table
                    .iter_mut()
                    .for_each(|(_, entry)| self.tidy_under("", entry.get_mut()));
            }
            DeValue::Table(table) => self.tidy(table),
            DeValue::Array(list) => {
                let key = if self.naming.contains(&key) { "" } else { key };
                list.iter_mut()
                    .for_each(|entry| self.tidy_under(key, entry.get_mut()));
            }
            DeValue::String(word) if self.choosing.contains(&key) => {
                *word = word.trim().to_lowercase().replace([' ', '_'], "-").into();
            }
            _ => {}
        }
    }
}
