//! What differs between two plans or rigs, and which recorded results each difference could alter.

use serde::Serialize;
use serde_json::Value;

use crate::dataset::{Edit, Restart, StoredRig};

/// Keys, and the starts of keys, on which no recorded result depends.
const HARMLESS: [&str; 12] = [
    "plan.sample.",
    "plan.customer.",
    "plan.laboratory.",
    "plan.report.",
    "plan.deviation.",
    "plan.settings.max_tries",
    "plan.u100.max_shots",
    "plan.u100.expected_kv",
    "rig.name",
    "rig.limits.",
    "rig.impulse.charge_time_s",
    "rig.shunt.range_a",
];
/// The same, under any instrument.
const HARMLESS_OF_AN_INSTRUMENT: [&str; 8] = [
    "equipment",
    "modbus",
    "timeout_s",
    "serial",
    "gpib_address",
    "rating_kv",
    "rating_ma",
    "current_limit_ma",
];
/// These make it another terminal under test.
const OF_THE_ESEAT: [&str; 4] = [
    "plan.sample.manufacturer",
    "plan.sample.reference",
    "plan.sample.serial_number",
    "plan.geometry.eseat_height_m",
];

/// What would have to be taken anew. A key that is not listed above is taken to alter everything.
pub(super) fn restart_for(edit: &Edit) -> Option<Restart> {
    let key = edit.key.as_str();
    if OF_THE_ESEAT.contains(&key) {
        return Some(Restart::Eseat);
    }
    let setting = key
        .strip_prefix("rig.")
        .and_then(|key| key.split('.').nth(1));
    let is_harmless = HARMLESS.iter().any(|start| key.starts_with(start))
        || setting.is_some_and(|setting| HARMLESS_OF_AN_INSTRUMENT.contains(&setting));
    (!is_harmless).then_some(Restart::U100)
}

/// `name` starts each key.
pub(super) fn between(name: &str, before: &impl Serialize, now: &impl Serialize) -> Vec<Edit> {
    let [before, now] = [serde_json::to_value(before), serde_json::to_value(now)];
    let mut found = Vec::new();
    compare(
        name,
        &before.unwrap_or_default(),
        &now.unwrap_or_default(),
        &mut found,
    );
    found
}

/// With the laboratory's own profile files.
pub(super) fn between_rigs(before: &StoredRig, now: &StoredRig) -> Vec<Edit> {
    let mut edits = between("rig", &before.rig, &now.rig);
    for (role, text) in &now.profiles {
        if let Some(earlier) = before.profiles.get(role).filter(|earlier| *earlier != text) {
            let changed = |one: &str, other: &str| {
                let line = one
                    .lines()
                    .find(|line| !other.lines().any(|same| same == *line));
                line.map_or(Value::Null, Value::from)
            };
            edits.push(Edit {
                key: format!("rig.{}.profile file", role.key()),
                from: changed(earlier, text),
                to: changed(text, earlier),
            });
        }
    }
    edits
}

fn compare(key: &str, before: &Value, now: &Value, found: &mut Vec<Edit>) {
    match (before, now) {
        (Value::Object(old), Value::Object(new)) => {
            let added = new.keys().filter(|inner| !old.contains_key(*inner));
            for inner in old.keys().chain(added) {
                compare(
                    &format!("{key}.{inner}"),
                    &before[inner],
                    &now[inner],
                    found,
                );
            }
        }
        _ if before == now => {}
        _ => found.push(Edit {
            key: key.to_owned(),
            from: before.clone(),
            to: now.clone(),
        }),
    }
}

pub(super) fn listed(edits: &[&Edit]) -> String {
    let each: Vec<String> = edits.iter().map(ToString::to_string).collect();
    each.join("; ")
}
