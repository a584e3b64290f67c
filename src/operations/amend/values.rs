//! The typed values of a journal, and the correction of one.

use std::path::Path;

use serde::Serialize;
use serde_json::Value;

use crate::config::Sample;
use crate::dataset::{Change, Dataset, Event, Writer};
use crate::error::{Error, Result};
use crate::evaluation::read_picture;
use crate::text::{excerpt, typed_number};

/// With a sentence that tells the user what it does.
pub(super) type Described = (Change, String);

#[derive(Serialize)]
pub(crate) struct TypedValue {
    pub line: usize,
    pub key: String,
    /// With earlier amendments applied.
    pub value: Value,
    /// The value is the name of a stored picture.
    picture: bool,
}

/// Each line's event as it now stands, without those that a later line has replaced.
fn events_in_force(dataset: &Dataset) -> Result<Vec<(usize, Event)>> {
    let history = dataset.history()?;
    let plan = history.plan.as_ref();
    let entries = dataset.entries().iter().filter(|entry| match entry.event {
        Event::Plan(_) => plan.is_some_and(|plan| plan.line == entry.line),
        Event::Opened { .. } => plan.is_none_or(|stored| stored.plan.sample == Sample::default()),
        _ => true,
    });
    let corrected = entries.map(|entry| {
        let mut amendments = history.amendments.iter();
        let event = amendments.try_fold(entry.event.clone(), |event, amendment| {
            event
                .changed(entry.line, &amendment.change)
                .unwrap_or(Ok(event))
        });
        Ok((entry.line, event?))
    });
    corrected.collect()
}

pub(crate) fn typed_in(dataset: &Dataset) -> Result<Vec<TypedValue>> {
    let mut values = Vec::new();
    for (line, event) in events_in_force(dataset)? {
        // The sample of the opening line is in force, and a value here would hide all of it.
        let hides_sample =
            matches!(&event, Event::Plan(stored) if stored.plan.sample == Sample::default());
        for key in leaves("", &serde_json::json!(event)) {
            let value = event
                .typed_value(&key)
                .filter(|_| !(hides_sample && key.starts_with("plan.sample.")));
            values.extend(value.map(|value| TypedValue {
                line,
                key,
                value,
                picture: false,
            }));
        }
        values.extend(
            event
                .picture_keys()
                .into_iter()
                .map(|(key, name)| TypedValue {
                    line,
                    key,
                    value: name.into(),
                    picture: true,
                }),
        );
    }
    Ok(values)
}

/// The dotted keys of all that is neither a table nor a filled list.
fn leaves(key: &str, value: &Value) -> Vec<String> {
    let under = |name: &dyn std::fmt::Display, value| {
        leaves(format!("{key}.{name}").trim_start_matches('.'), value)
    };
    match value {
        Value::Object(table) => table
            .iter()
            .flat_map(|(name, value)| under(name, value))
            .collect(),
        Value::Array(list) if !list.is_empty() => list
            .iter()
            .enumerate()
            .flat_map(|(index, value)| under(&index, value))
            .collect(),
        _ => vec![key.to_owned()],
    }
}

/// `assignment` is KEY=VALUE, where the key's last parts are enough if they name one value.
pub(super) fn correction(
    writer: &Writer,
    assignment: &str,
    line: Option<usize>,
) -> Result<Described> {
    let dataset = writer.dataset();
    let (key, text) = assignment.split_once('=').ok_or_else(|| {
        Error::new(
            "--set needs KEY=VALUE",
            "write it as --set sample.serial_number=0042",
        )
    })?;
    let found = find(typed_in(dataset)?, &key.trim().to_lowercase(), line)?;
    if found.picture {
        return new_picture(writer, found, Path::new(text.trim()));
    }
    let events = events_in_force(dataset)?;
    let event = events
        .iter()
        .find(|(line, _)| *line == found.line)
        .map(|(_, event)| event);
    let text = text.trim();
    // The value's own type decides whether 0042 is a number or a text. A comma marks decimals.
    let literal = serde_json::from_str::<Value>(text).ok();
    let number = literal.or_else(|| typed_number(text).map(Value::from));
    let readings = [Some(Value::from(text)), number].into_iter().flatten();
    let mut outcome = Err(Error::new(
        format!("line {} cannot be corrected", found.line),
        "see --list",
    ));
    for (reading, event) in readings.filter_map(|reading| Some((reading, event?))) {
        outcome = outcome.or_else(|_| event.corrected(&found.key, &reading));
    }
    let to = outcome?.typed_value(&found.key).unwrap_or_default();
    let TypedValue {
        line,
        key,
        value: from,
        ..
    } = found;
    if to == from {
        return Err(Error::new(
            format!("{key} is {from} already"),
            "give the corrected value",
        ));
    }
    let summary = format!("Corrected {key} in line {line} from {from} to {to}.");
    Ok((
        Change::Correct {
            line,
            key,
            from,
            to,
        },
        summary,
    ))
}

fn new_picture(writer: &Writer, found: TypedValue, path: &Path) -> Result<Described> {
    let picture = read_picture(path)?;
    let TypedValue { line, key, .. } = found;
    let name = path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned();
    let summary = format!("Replaced {key} in line {line} by {name}.");
    let file = writer.attach(&picture.bytes, picture.extension)?;
    Ok((
        Change::Picture {
            line,
            key,
            name,
            file,
        },
        summary,
    ))
}

fn find(mut values: Vec<TypedValue>, key: &str, line: Option<usize>) -> Result<TypedValue> {
    values.retain(|found| {
        line.is_none_or(|line| line == found.line)
            && format!(".{}", found.key).ends_with(&format!(".{key}"))
    });
    if values.len() > 1 {
        let listed: Vec<String> = values
            .iter()
            .take(6)
            .map(|found| format!("{} in line {}", found.key, found.line))
            .collect();
        let more = if values.len() > listed.len() {
            ", …"
        } else {
            ""
        };
        let problem = format!(
            "{} values go by that key: {}{more}",
            values.len(),
            listed.join(", ")
        );
        return Err(Error::new(
            problem,
            "give more of the key, or --line, or --shot; --list shows them all",
        ));
    }
    values.pop().ok_or_else(|| {
        let place = line.map_or_else(String::new, |line| format!(" in line {line}"));
        let problem = format!("no typed value{place} has the key \"{}\"", excerpt(key));
        Error::new(
            problem,
            "--list shows what can be corrected; a measured shot can only be set aside",
        )
    })
}
