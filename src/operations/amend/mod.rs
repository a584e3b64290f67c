//! A later correction, with who made it and why.

mod changes;
mod values;

use std::path::Path;

use jiff::Timestamp;

use crate::dataset::{Amendment, Change, Dataset, Entry, Event, History, Writer};
use crate::error::{Error, Result};
use crate::evaluation::{Depth, Evaluation, evaluate_with, measure_if_sound, seal};
pub(crate) use changes::Request;
pub(crate) use values::{TypedValue, typed_in};

pub(crate) struct Amended {
    pub amendment: Amendment,
    /// One sentence that says what it did.
    pub summary: String,
    pub before: Evaluation,
    pub after: Evaluation,
    /// Its signatures do not cover the new seal.
    pub was_signed: bool,
}

/// The dataset is sealed again, unless its run is unfinished.
pub(crate) fn amend(
    dataset: &Path,
    request: &Request,
    by: String,
    reason: String,
) -> Result<Amended> {
    let root = Dataset::root_of(dataset)?;
    let refusal = |problem, remedy| Error::new(problem, remedy).in_file(&root);
    let mut writer = Writer::open(&root)?;
    let (measurements, verification) = measure_if_sound(writer.dataset(), Depth::Full)?;
    let before = evaluate_with(writer.dataset(), &measurements, None)?;
    if writer.is_new() {
        return Err(refusal(
            "the journal is empty",
            "start the test with deltat run",
        ));
    }
    let (change, summary) =
        changes::asked_for(request, &writer, &before).map_err(|error| error.in_file(&root))?;
    let amendment = Amendment { by, reason, change };
    let (event, now) = (
        Event::Amendment(Box::new(amendment.clone())),
        Timestamp::now(),
    );
    // Tried in memory first, since a line that cannot be evaluated could never be taken out.
    let mut entries = writer.dataset().entries().to_vec();
    entries.push(Entry::after(entries.last(), now, &event)?.0);
    let mut after = Evaluation::of(History::of(&entries)?, &measurements, None)?;
    let is_running = before.history.is_running();
    if is_running && matches!(amendment.change, Change::Picture { .. }) {
        let remedy = "name the new picture in the plan, and resume the run";
        return Err(refusal("the run is unfinished", remedy));
    }
    writer.append(now, &event)?;
    if !is_running {
        after = seal(&mut writer, &measurements, now)?;
    }
    Ok(Amended {
        amendment,
        summary,
        before,
        after,
        was_signed: !verification.signatures.is_empty(),
    })
}
