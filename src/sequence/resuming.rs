//! Joining a job to its dataset: a new one, one with other parts of the type test, or a run to resume.

use jiff::Timestamp;

use super::{Job, edits};
use crate::dataset::{Edit, Event, History, Restart, StoredRig, Writer};
use crate::error::{Error, Result};
use crate::units::Terminal;

const ELSEWHERE: &str = "name a new folder with --out";

/// Checks that the job may go on in this dataset, and records what is new about it.
pub(super) fn join(job: &Job, writer: &mut Writer, at: Timestamp) -> Result<()> {
    let root = writer.dataset().folder().to_owned();
    let events = events_of_joining(job, writer).map_err(|error| error.in_file(&root))?;
    events.iter().try_for_each(|event| writer.append(at, event))
}

fn events_of_joining(job: &Job, writer: &Writer) -> Result<Vec<Event>> {
    let history = writer.dataset().history()?;
    let sample = &job.plan.plan.sample;
    if history.import.is_some() {
        return Err(Error::new(
            "it already holds an imported emission test",
            ELSEWHERE,
        ));
    }
    if job.rig.is_simulated() && !history.simulated && !writer.is_new() {
        return Err(Error::new(
            "it holds real data, and the rig is simulated",
            ELSEWHERE,
        ));
    }
    let conflict = history.sample.conflict_with(sample);
    if let Some((key, held, planned)) = conflict.filter(|_| !history.parts.is_empty())
        && history.finished.is_none()
    {
        return Err(Error::new(
            format!(
                "it is about a sample whose {key} is \"{held}\", and the plan has \"{planned}\""
            ),
            "correct the plan, or name a new folder with --out",
        ));
    }
    if has_begun(&history) {
        return events_of_resuming(job, writer, &history);
    }
    if job.start_again.is_some() {
        return Err(Error::new(
            "it holds nothing to start again",
            "leave out --start-again, or name the dataset of the test",
        ));
    }
    let plan = job.plan.store(writer)?;
    let is_new_plan = history.plan.as_ref().map(|stored| &stored.fact) != Some(&plan);
    let is_new_rig = history.rig != Some(job.stored_rig());
    let events = [
        (writer.is_new()).then(|| Event::opened(sample.clone(), job.rig.is_simulated())),
        is_new_plan.then(|| Event::Plan(Box::new(plan))),
        is_new_rig.then(|| Event::Rig(Box::new(job.stored_rig()))),
    ];
    Ok(events.into_iter().flatten().collect())
}

pub(super) fn has_begun(history: &History) -> bool {
    history.pending_shot.is_some()
        || !history.shots.is_empty()
        || !history.u100s.is_empty()
        || history.finished.is_some()
        || history.srat_source.is_some()
}

fn events_of_resuming(job: &Job, writer: &Writer, history: &History) -> Result<Vec<Event>> {
    let lines = writer.dataset().entries().len();
    if history.end_of_copy() > Some(lines) {
        let problem = "the copying of its SRAT series was cut off, before any shot of its own";
        return Err(Error::new(problem, ELSEWHERE));
    }
    let Differences { plan, rig, moved } = Differences::of(job, writer, history);
    let all: Vec<Edit> = plan.iter().chain(&rig).cloned().collect();
    // The same command is given again after every abort, and must not abandon a second series.
    let start_again = job.start_again.clone().filter(|(what, reason)| {
        let mut done = history.restarts.iter();
        !done.any(|done| done.what == *what && done.reason == *reason)
    });
    if history.finished.is_some() {
        return refuse_change_when_finished(&all, start_again.is_some()).map(|()| Vec::new());
    }
    require_restart_for(&all, history, start_again.as_ref().map(|(what, _)| *what))?;

    let mut events: Vec<Event> = (history.end_of_copy() != Some(lines))
        .then_some(Event::Resumed)
        .into_iter()
        .collect();
    events.extend(moved);
    // First, so that no line cut off by a power cut leaves old shots under a new plan.
    events.extend(start_again.map(|(what, reason)| Event::StartedAgain { what, reason }));
    if !all.is_empty() {
        events.push(Event::Edited { edits: all });
    }
    if !plan.is_empty() {
        events.push(Event::Plan(Box::new(job.plan.store(writer)?)));
    }
    if !rig.is_empty() {
        events.push(Event::Rig(Box::new(job.stored_rig())));
    }
    Ok(events)
}

fn refuse_change_when_finished(all: &[Edit], starts_again: bool) -> Result<()> {
    if starts_again {
        return Err(Error::new(
            "its test is finished, and cannot be started again",
            ELSEWHERE,
        ));
    }
    if all.is_empty() {
        return Ok(());
    }
    let changes = edits::listed(&all.iter().collect::<Vec<_>>());
    Err(Error::new(
        format!("its test was finished under another plan or rig: {changes}"),
        "deltat amend corrects a finished dataset, and deltat report writes its report again",
    ))
}

fn require_restart_for(all: &[Edit], history: &History, asked: Option<Restart>) -> Result<()> {
    if let Some(what) = asked.filter(|what| !history.has_something_to_abandon(*what)) {
        let problem = format!("there is nothing of {what} to give up");
        return Err(Error::new(problem, "leave out --start-again"));
    }
    if let Some(edit) = all
        .iter()
        .find(|edit| edit.key.ends_with(".address") && history.simulated)
    {
        let problem = format!("it holds simulated data, and {edit}");
        return Err(Error::new(problem, ELSEWHERE));
    }
    let needs = |edit: &Edit| match edits::restart_for(edit)? {
        Restart::U100 => history.has_begun_u100().then_some(Restart::U100),
        what => history.series(Terminal::Eseat).next().map(|_| what),
    };
    let is_uncovered = |edit: &&Edit| {
        needs(edit).is_some_and(|what| asked != Some(what) && asked != Some(Restart::U100))
    };
    let uncovered: Vec<&Edit> = all.iter().filter(is_uncovered).collect();
    let (what, flag) = match uncovered
        .iter()
        .any(|edit| needs(edit) == Some(Restart::U100))
    {
        _ if uncovered.is_empty() => return Ok(()),
        true => (Restart::U100, "u100"),
        false => (Restart::Eseat, "eseat"),
    };
    Err(Error::new(
        format!(
            "its test began under another plan or rig, and {what} would have to start again: {}",
            edits::listed(&uncovered)
        ),
        format!(
            "put the old values back, or add --start-again {flag} --reason \"…\"; \
             deltat amend corrects a misspelt name or supplies the reference wave"
        ),
    ))
}

struct Differences {
    plan: Vec<Edit>,
    rig: Vec<Edit>,
    moved: Vec<Event>,
}

impl Differences {
    /// A value is no edit if it is as it was written, or as an amendment has since corrected it.
    fn of(job: &Job, writer: &Writer, history: &History) -> Self {
        let is_original =
            |entry: &&crate::dataset::Entry| !matches!(entry.event, Event::Amendment(_));
        let mut written = History::default();
        for entry in writer.dataset().entries().iter().filter(is_original) {
            written.add(entry.line, entry.at, entry.event.clone());
        }
        let [as_written, mut found] = [&written, history].map(|history| Self::from(job, history));
        let is_in = |others: &[Edit], edit: &Edit| others.iter().any(|other| other.key == edit.key);
        found.plan.retain(|edit| is_in(&as_written.plan, edit));
        found.rig.retain(|edit| is_in(&as_written.rig, edit));
        found
    }

    fn from(job: &Job, history: &History) -> Self {
        let ran = history.plan.as_ref().map(|stored| &stored.plan);
        let mut plan = edits::between("plan", &ran, &job.plan.plan);
        let reference = history.reference();
        if reference == job.plan.reference {
            plan.retain(|edit| edit.key != "plan.settings.reference");
        } else {
            plan.push(Edit {
                key: "plan.reference wave".to_owned(),
                from: reference.to_string().into(),
                to: job.plan.reference.to_string().into(),
            });
        }
        let (mut now, mut moved, mut rig) = (job.stored_rig(), Vec::new(), Vec::new());
        if let Some(before) = &history.rig {
            if before.rig.is_simulated() == now.rig.is_simulated() {
                moved = take_addresses_from(before, &mut now);
            }
            rig = edits::between_rigs(before, &now);
        }
        Self { plan, rig, moved }
    }
}

pub(super) fn take_addresses_from(before: &StoredRig, now: &mut StoredRig) -> Vec<Event> {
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
