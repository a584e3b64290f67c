//! Joining a job to its dataset: a new one, one with other parts of the type test, or a run to resume.

use jiff::Timestamp;
use serde::Serialize;
use serde_json::Value;

use super::Job;
use crate::config::Role;
use crate::dataset::{Event, History, StoredRig, Writer};
use crate::error::{Error, Result};
use crate::text::excerpt;

/// Checks that the job may go on in this dataset, and records what is new about it.
pub(super) fn join(job: &Job, writer: &mut Writer, at: Timestamp) -> Result<()> {
    let history = writer.dataset().history()?;
    let root = writer.dataset().folder().to_owned();
    let sample = &job.plan.plan.sample;
    let refusal = |problem: String, remedy: &str| Err(Error::new(problem, remedy).in_file(&root));
    const ELSEWHERE: &str = "name a new folder with --out";
    if writer.is_new() {
        writer.append(at, &Event::opened(sample.clone(), job.rig.is_simulated()))?;
    } else if history.import.is_some() {
        return refusal(
            "it already holds an imported emission test".to_owned(),
            ELSEWHERE,
        );
    } else if job.rig.is_simulated() && !history.simulated {
        return refusal(
            "it holds real data, and the rig is simulated".to_owned(),
            ELSEWHERE,
        );
    }
    if has_begun(&history) {
        let moved =
            require_unchanged(job, writer, &history).map_err(|error| error.in_file(&root))?;
        if history.finished.is_none() {
            for event in [Event::Resumed].into_iter().chain(moved) {
                writer.append(at, &event)?;
            }
        }
        return Ok(());
    }
    // Until the first charge a plan or a rig may still be corrected, unless other parts name the sample.
    if let Some((key, held, planned)) = history
        .sample
        .conflict_with(sample)
        .filter(|_| !history.parts.is_empty())
    {
        let problem = format!(
            "it is about a sample whose {key} is \"{held}\", and the plan has \"{planned}\""
        );
        return refusal(problem, "correct the plan, or name a new folder with --out");
    }
    let plan = job.plan.store(writer)?;
    if history.plan.as_ref().map(|stored| &stored.fact) != Some(&plan) {
        writer.append(at, &Event::Plan(Box::new(plan)))?;
    }
    if history.rig != Some(job.stored_rig()) {
        writer.append(at, &Event::Rig(Box::new(job.stored_rig())))?;
    }
    Ok(())
}

fn has_begun(history: &History) -> bool {
    history.in_flight.is_some()
        || !history.shots.is_empty()
        || !history.u100s.is_empty()
        || history.finished.is_some()
}

/// Returns the changes of address, which alone are allowed.
fn require_unchanged(job: &Job, writer: &Writer, history: &History) -> Result<Vec<Event>> {
    // The plan as it was run, not as amendments have since corrected it.
    let ran = writer
        .dataset()
        .entries()
        .iter()
        .rev()
        .find_map(|entry| match &entry.event {
            Event::Plan(stored) => Some(stored),
            _ => None,
        });
    let mut changes = differences("plan", &ran.map(|ran| &ran.plan), &job.plan.plan);
    if ran.is_some_and(|ran| ran.reference != job.plan.reference) {
        changes.push("the reference wave is another".to_owned());
    }
    let mut now = job.stored_rig();
    let mut moved = Vec::new();
    if let Some(before) = &history.rig {
        if before.rig.is_simulated() == now.rig.is_simulated() {
            moved = take_addresses_from(before, &mut now);
        }
        changes.extend(differences("rig", &before.rig, &now.rig));
        let edited = |role: &Role| before.profiles.get(role) != now.profiles.get(role);
        let roles = now.rig.instruments().map(|(role, _)| role).filter(edited);
        changes.extend(roles.map(|role| format!("the {role}'s profile file was edited")));
    }
    if changes.is_empty() {
        return Ok(moved);
    }
    Err(Error::new(
        format!(
            "its test began under another plan or rig: {}",
            changes.join("; ")
        ),
        "put the old values back to resume it, or name a new folder with --out",
    ))
}

fn take_addresses_from(before: &StoredRig, now: &mut StoredRig) -> Vec<Event> {
    let changes = before.rig.instruments().filter_map(|(role, instrument)| {
        let from = instrument.address.clone()?;
        let to = std::mem::replace(
            now.rig.instrument_mut(role)?.address.as_mut()?,
            from.clone(),
        );
        (from != to).then_some(Event::AddressChanged { role, from, to })
    });
    changes.collect()
}

/// Each value that differs, by its dotted key.
fn differences(name: &str, before: &impl Serialize, now: &impl Serialize) -> Vec<String> {
    fn compare(key: &str, before: &Value, now: &Value, found: &mut Vec<String>) {
        let shown = |value: &Value| {
            if value.is_null() {
                "absent".to_owned()
            } else {
                excerpt(&value.to_string())
            }
        };
        match (before, now) {
            (Value::Object(old), Value::Object(new)) => {
                for inner in old
                    .keys()
                    .chain(new.keys().filter(|inner| !old.contains_key(*inner)))
                {
                    let separator = if key.ends_with(' ') { "" } else { "." };
                    compare(
                        &format!("{key}{separator}{inner}"),
                        &before[inner],
                        &now[inner],
                        found,
                    );
                }
            }
            _ if before == now => {}
            _ => found.push(format!(
                "{key} was {} and is now {}",
                shown(before),
                shown(now)
            )),
        }
    }
    let (before, now) = (serde_json::to_value(before), serde_json::to_value(now));
    let mut found = Vec::new();
    compare(
        &format!("the {name}'s "),
        &before.unwrap_or_default(),
        &now.unwrap_or_default(),
        &mut found,
    );
    found
}
