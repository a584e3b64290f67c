//! The folder's files against the journal's hashes.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use rayon::prelude::*;

use super::{Finding, FindingKind};
use crate::dataset::{ATTACHMENTS, Entry, JOURNAL, SIGNATURES, StoredFile, WAVEFORMS};
use crate::error::Error;

/// Each file once, by path and hash, with the first line that names it.
pub(super) fn vouched_for(entries: &[Entry]) -> Vec<(usize, &StoredFile)> {
    let mut files = BTreeMap::new();
    for entry in entries {
        for file in entry.event.files() {
            files
                .entry((&file.path, &file.sha256))
                .or_insert((entry.line, file));
        }
    }
    files.into_values().collect()
}

pub(super) fn check(root: &Path, entries: &[Entry], shots_are_sound: bool) -> Vec<Finding> {
    let is_shot = |line: usize| {
        let entry = line.checked_sub(1).and_then(|index| entries.get(index));
        entry.is_some_and(|entry| matches!(entry.event, crate::dataset::Event::Shot(_)))
    };
    let files = vouched_for(entries)
        .into_par_iter()
        .filter(|(line, _)| !(shots_are_sound && is_shot(*line)));
    let findings = files.filter_map(|(line, file)| {
        let error = file.read(root).err()?;
        Some(match file.locate(root) {
            Err(_) if error.file().is_some_and(|at| at.ends_with(JOURNAL)) => {
                Finding::in_journal(FindingKind::Changed, line, error.problem())
            }
            Ok(path) if !path.exists() => {
                Finding::new(FindingKind::Missing, &file.path, error.problem())
            }
            _ => Finding::new(FindingKind::Changed, &file.path, error.problem()),
        })
    });
    findings.collect()
}

/// A file that has its hash and still cannot be read.
pub(super) fn unreadable(root: &Path, error: &Error) -> Finding {
    let file = error.file().and_then(|file| file.strip_prefix(root).ok());
    let file = file.map_or(JOURNAL.into(), |file| {
        file.to_string_lossy().replace('\\', "/")
    });
    Finding::new(FindingKind::Unreadable, &file, error.problem())
}

/// What the folder holds that the journal does not vouch for.
pub(super) fn added(root: &Path, entries: &[Entry]) -> Vec<Finding> {
    let known: std::collections::BTreeSet<&str> = vouched_for(entries)
        .iter()
        .map(|(_, file)| file.path.as_str())
        .collect();
    let is_folder = |name: &str| {
        [WAVEFORMS, ATTACHMENTS, SIGNATURES].contains(&name)
            && root.join(name).is_dir()
            && !root.join(name).is_symlink()
    };
    let mut paths = names_in(root);
    paths.retain(|name| name != JOURNAL && !is_folder(name));
    for folder in [WAVEFORMS, ATTACHMENTS]
        .into_iter()
        .filter(|folder| is_folder(folder))
    {
        paths.extend(
            names_in(&root.join(folder))
                .iter()
                .map(|name| format!("{folder}/{name}")),
        );
    }
    let strangers = paths.iter().filter(|path| !known.contains(path.as_str()));
    let message = "it was added, or the line that vouched for it is lost";
    strangers
        .map(|path| Finding::new(FindingKind::Added, path, message))
        .collect()
}

/// Sorted, without the files that macOS and Windows leave in any folder that they show.
pub(super) fn names_in(folder: &Path) -> Vec<String> {
    let is_litter = |name: &String| {
        name.starts_with("._") || [".DS_Store", "Thumbs.db", "desktop.ini"].contains(&name.as_str())
    };
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let names = entries.map(|entry| entry.file_name().to_string_lossy().into_owned());
    let mut names: Vec<String> = names.filter(|name| !is_litter(name)).collect();
    names.sort();
    names
}
