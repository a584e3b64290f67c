//! Starting a dataset with U100, the full wave and the SRAT's series of a sealed one.

use std::collections::BTreeMap;
use std::path::Path;

use jiff::Timestamp;

use super::{Job, edits, resuming};
use crate::dataset::{Change, Dataset, Edit, Entry, Event, Restart, SratSource, Writer};
use crate::error::{Error, Result};
use crate::evaluation::{Depth, Evaluation, evaluate, verify_to_depth};
use crate::units::Terminal;

/// These concern only the other terminal, or how U100 was looked for.
const MAY_DIFFER: [&str; 3] = [
    "plan.settings.reference",
    "plan.u100.breakdowns_in_a_row",
    "rig.simulation.",
];
const OWN_SERIES: &str = "name another dataset, or leave out --srat-from to fire the SRAT anew";

/// Does nothing if `out` has its copy already, so that the same command resumes the test.
pub(crate) fn copy_srat(job: &Job, source: &Path, out: &Path) -> Result<()> {
    if let Ok(history) = Dataset::open(out).and_then(|dataset| dataset.history()) {
        if history.srat_source.is_some() {
            return Ok(());
        }
        if resuming::has_begun(&history) {
            let remedy = "leave out --srat-from to resume it, or name a new folder with --out";
            return Err(
                Error::new("its test began with a SRAT series of its own", remedy).in_file(out),
            );
        }
    }
    verify_to_depth(source, Depth::Full)?.refuse_damage()?;
    let dataset = Dataset::open(source)?;
    let evaluation = evaluate(&dataset)?;
    let in_source = |error: Error| error.in_file(dataset.folder());
    let mut origin = describe(&dataset, &evaluation).map_err(in_source)?;
    require_agreement(job, &evaluation).map_err(in_source)?;
    let entries = entries_to_copy(&dataset, &evaluation);
    origin.lines = entries.iter().map(|entry| entry.sha256.clone()).collect();

    let mut writer = Writer::open(out)?;
    resuming::join(job, &mut writer, Timestamp::now())?;
    let name = origin.name.clone();
    writer.append(Timestamp::now(), &Event::SratCopied(Box::new(origin)))?;
    let (mut lines, mut numbers) = (BTreeMap::new(), BTreeMap::new());
    for entry in entries {
        let mut event = entry.event.clone();
        match &mut event {
            Event::Shot(shot) => {
                let number = numbers.len() as u32 + 1;
                numbers.insert(shot.aim.number, number);
                shot.source = Some(format!("{name} #{}", shot.aim.number));
                shot.aim.number = number;
                if let Some(file) = &mut shot.waveform {
                    *file = writer.store_encoded_shot(number, &file.read(dataset.folder())?)?;
                }
            }
            Event::Amendment(amendment) => match &mut amendment.change {
                Change::SetAside { shot } => *shot = numbers.get(shot).copied().unwrap_or(*shot),
                Change::Correct { line, .. } => *line = lines.get(line).copied().unwrap_or(*line),
                _ => {}
            },
            _ => {}
        }
        // Each keeps the time at which it happened.
        writer.append(entry.at, &event)?;
        lines.insert(entry.line, writer.dataset().entries().len());
    }
    Ok(())
}

fn describe(dataset: &Dataset, evaluation: &Evaluation) -> Result<SratSource> {
    let history = &evaluation.history;
    let Some(seal) = dataset.final_seal() else {
        return Err(Error::new("it is not sealed", "finish its test first"));
    };
    // A copy of a copy is described by where the shots were really fired.
    if let Some(source) = history.standing_srat_source() {
        return Ok(source.clone());
    }
    let plan = evaluation.plan().cloned().unwrap_or_default();
    let mut fired = history
        .series(Terminal::Srat)
        .filter_map(|shot| shot.fired_at);
    let is_whole = evaluation.srat.usable() >= plan.settings.shots as usize;
    let Some(first_shot_at) = fired.next().filter(|_| is_whole && history.rig.is_some()) else {
        return Err(Error::new(
            "it holds no whole SRAT series that deltat fired",
            OWN_SERIES,
        ));
    };
    let folder = std::path::absolute(dataset.folder()).unwrap_or_default();
    Ok(SratSource {
        name: folder
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned(),
        fingerprint: seal.sha256.clone(),
        sample: history.sample.title(),
        report_number: plan.report.number,
        laboratory: plan.laboratory.name,
        location: plan.laboratory.location,
        operator: plan.laboratory.operator,
        first_shot_at,
        last_shot_at: fired.next_back().unwrap_or(first_shot_at),
        lines: Vec::new(),
    })
}

/// The gap and today's climate are compared with the copy once they have been measured.
fn require_agreement(job: &Job, evaluation: &Evaluation) -> Result<()> {
    let mut all = edits::between("plan", &evaluation.plan(), &job.plan.plan);
    if let Some(before) = &evaluation.history.rig {
        let mut now = job.stored_rig();
        if before.rig.is_simulated() == now.rig.is_simulated() {
            resuming::take_addresses_from(before, &mut now);
        }
        all.extend(edits::between_rigs(before, &now));
    }
    let matters = |edit: &&Edit| {
        edits::restart_for(edit) == Some(Restart::U100)
            && !MAY_DIFFER.iter().any(|start| edit.key.starts_with(start))
    };
    let differing: Vec<&Edit> = all.iter().filter(matters).collect();
    if !differing.is_empty() {
        return Err(Error::new(
            format!(
                "its SRAT series was taken on another set-up: {}",
                edits::listed(&differing)
            ),
            "use its values, or leave out --srat-from to fire the SRAT anew",
        ));
    }
    let mut readings = evaluation.climate.iter();
    if readings.any(|row| row.reading.terminal == Some(Terminal::Srat) && row.is_beyond_table()) {
        return Err(Error::new(
            "the climate left Table C.3 during its SRAT series",
            OWN_SERIES,
        ));
    }
    Ok(())
}

/// All that happened on the way to that series, with what was abandoned, voided or corrected.
fn entries_to_copy<'a>(dataset: &'a Dataset, evaluation: &Evaluation) -> Vec<&'a Entry> {
    let history = &evaluation.history;
    let readings = history
        .climates
        .iter()
        .filter(|one| one.terminal == Some(Terminal::Srat));
    let shots = history.series(Terminal::Srat).map(|shot| shot.line);
    let last_line = readings.map(|one| one.line).chain(shots).max().unwrap_or(0);
    let mut kept: Vec<&Entry> = Vec::new();
    for entry in dataset.entries() {
        let is_wanted = match &entry.event {
            Event::Amendment(amendment) => {
                kept.iter()
                    .any(|one| match (&amendment.change, &one.event) {
                        (Change::SetAside { shot }, Event::Shot(fired)) => {
                            fired.aim.number == *shot
                        }
                        (Change::Correct { line, .. }, _) => one.line == *line,
                        _ => false,
                    })
            }
            _ if entry.line > last_line => false,
            Event::Shot(shot) => shot.aim.terminal == Terminal::Srat,
            Event::Mounted { terminal, .. } => *terminal == Terminal::Srat,
            Event::Climate(reading) => reading.terminal != Some(Terminal::Eseat),
            Event::WentOn(decision) => decision.terminal != Some(Terminal::Eseat),
            Event::StartedAgain { what, .. } => *what != Restart::Eseat,
            Event::Identified { .. }
            | Event::DcField { .. }
            | Event::U100(_)
            | Event::Note { .. }
            | Event::Paused
            | Event::Resumed
            | Event::Aborted { .. }
            | Event::Fault { .. } => true,
            _ => false,
        };
        if is_wanted {
            kept.push(entry);
        }
    }
    kept
}
