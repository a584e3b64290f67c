//! What the folder holds, without opening any file.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::RecordFolder;
use crate::error::{Error, Result};
use crate::import::{is_named_as_no_waveform, name_of};
use crate::instrument::SIMULATED_MARK;

/// The folder is listed four times a second.
const MOST_ENTRIES: usize = 20_000;
/// Drafts that are renamed once they are whole, and what deltat itself writes.
const IGNORED_ENDINGS: [&str; 9] = [
    "tmp", "part", "partial", "filepart", "lock", "log", "toml", "jsonl", "parquet",
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Stamp {
    pub bytes: u64,
    /// By the recorder's clock, or the share's.
    pub modified: Option<SystemTime>,
    pub is_folder: bool,
}

pub(super) type Listing = BTreeMap<PathBuf, Stamp>;

impl Stamp {
    /// `None` for what has gone, is empty, or is a pipe or a device.
    pub fn of(path: &Path) -> Option<Self> {
        let found = fs::metadata(path).ok()?;
        (found.is_dir() || found.is_file() && found.len() > 0).then(|| Self {
            bytes: found.len(),
            modified: found.modified().ok(),
            is_folder: found.is_dir(),
        })
    }
}

impl RecordFolder {
    pub(super) fn list(&self) -> Result<Listing> {
        let unreadable = |cause: std::io::Error| {
            let remedy = "check digitizer.address, and that the share is connected";
            Error::new(format!("cannot read the folder: {cause}"), remedy).in_file(&self.path)
        };
        let mut listing = Listing::new();
        for (count, entry) in fs::read_dir(&self.path).map_err(unreadable)?.enumerate() {
            if count == MOST_ENTRIES {
                let problem = format!("the folder holds more than {MOST_ENTRIES} files");
                return Err(Error::new(problem, "move the old ones away").in_file(&self.path));
            }
            let path = entry.map_err(unreadable)?.path();
            if self.may_be_a_record(&path)
                && let Some(stamp) = Stamp::of(&path)
            {
                listing.insert(path, stamp);
            }
        }
        Ok(listing)
    }

    fn may_be_a_record(&self, path: &Path) -> bool {
        let (name, ending) = (name_of(path), path.extension().unwrap_or_default());
        name.to_lowercase().contains(&self.only)
            && name != SIMULATED_MARK
            && !name.starts_with(['.', '~'])
            && !is_named_as_no_waveform(path)
            && !(IGNORED_ENDINGS.iter()).any(|ignored| ending.eq_ignore_ascii_case(ignored))
    }
}

/// Files only.
pub(super) fn newest_first<'a>(
    entries: impl Iterator<Item = (&'a PathBuf, &'a Stamp)>,
) -> Vec<&'a PathBuf> {
    let mut files: Vec<_> = entries.filter(|(_, stamp)| !stamp.is_folder).collect();
    files.sort_by_key(|(_, stamp)| stamp.modified);
    files.into_iter().rev().map(|(path, _)| path).collect()
}
