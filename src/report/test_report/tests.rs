use std::collections::BTreeSet;

use toml::Value;

use super::TEMPLATES;
use crate::annex_c::{Conditions, cross_checks};

fn wording(language: &str) -> toml::Table {
    let path = format!("wording/test.{language}.toml");
    let (_, text) = TEMPLATES.iter().find(|(name, _)| *name == path).unwrap();
    text.parse().unwrap()
}

/// Each entry's key, followed by each value that it names.
fn entries(table: &toml::Table, path: &str, found: &mut BTreeSet<String>) {
    for (key, value) in table {
        let path = format!("{path}.{key}");
        match value {
            Value::Table(inner) => entries(inner, &path, found),
            Value::String(text) => {
                let name = |rest: &str| {
                    rest.chars()
                        .take_while(char::is_ascii_alphanumeric)
                        .collect::<String>()
                };
                let names = text.split('#').skip(1).map(name);
                found.extend(names.map(|name| format!("{path} #{name}")));
                found.insert(path);
            }
            _ => panic!("{path} is no text"),
        }
    }
}

#[test]
fn both_languages_have_the_same_entries_with_the_same_values() {
    let [english, french] = ["en", "fr"].map(|language| {
        let mut found = BTreeSet::new();
        let mut wording = wording(language);
        // English falls back on the program's own titles.
        wording.remove("check");
        entries(&wording, "", &mut found);
        found
    });
    let unmatched: Vec<&String> = english.symmetric_difference(&french).collect();
    assert!(unmatched.is_empty(), "{unmatched:?}");
}

#[test]
fn every_condition_of_the_emission_test_has_its_french() {
    let french = wording("fr");
    let checks = Conditions::default().checks();
    let conditions = checks.iter().map(|check| check.condition);
    for condition in conditions.chain(cross_checks::ALL) {
        assert!(
            french["check"].get(condition.name).is_some(),
            "{condition:?}"
        );
    }
}
