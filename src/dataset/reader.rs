//! A dataset, open for reading. Nothing here writes, so a read-only copy and a running test both open.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::{
    Entry, Event, History, JOURNAL, Journal, MOST_JOURNAL_BYTES, Shot, StoredFile, parquet,
};
use crate::error::Error;
use crate::files::read_bytes;
use crate::waveform::Record;

/// A test's folder: its journal, read and checked, and the way to its waveforms.
#[derive(Debug, Clone)]
pub struct Dataset {
    pub(super) root: PathBuf,
    pub(super) entries: Vec<Entry>,
}

impl Dataset {
    /// Reads the journal and checks its chain. A last line that is still being written is left out.
    pub fn open(folder: &Path) -> Result<Self, Error> {
        let root = Self::root_of(folder)?;
        let (dataset, _) = Self::from_journal(&root, Self::read_journal(&root)?)?;
        if dataset.entries.is_empty() {
            let error = Error::new(
                "the journal is empty",
                "start the test again with the same command",
            );
            return Err(error.in_file(&root.join(JOURNAL)));
        }
        Ok(dataset)
    }

    /// The dataset that a user means by a path: itself, its journal, or the demo's folder around it.
    pub(crate) fn root_of(path: &Path) -> Result<PathBuf, Error> {
        std::fs::metadata(path).map_err(|cause| Error::io(path, "open the dataset", &cause))?;
        let around_journal = path.parent().filter(|_| path.ends_with(JOURNAL));
        [
            Some(path),
            Some(path.join("dataset").as_path()),
            around_journal,
        ]
        .into_iter()
        .flatten()
        .find(|root| root.join(JOURNAL).is_file())
        .map(Path::to_owned)
        .ok_or_else(|| {
            let problem = format!("it is not a dataset: it holds no {JOURNAL}");
            Error::new(
                problem,
                "name the folder that deltat run or deltat import wrote; \
                     tables of times go after --srat and --eseat",
            )
            .in_file(path)
        })
    }

    /// Refuses an output whose place is inside any dataset.
    pub(crate) fn refuse_file_inside(out: &Path) -> Result<(), Error> {
        let in_full = std::path::absolute(out).unwrap_or_default();
        let nearest = in_full
            .ancestors()
            .find_map(|folder| folder.canonicalize().ok());
        let is_dataset = |folder: &Path| {
            let mut start = [0; 9];
            let read = File::open(folder.join(JOURNAL))
                .and_then(|mut journal| journal.read_exact(&mut start));
            read.is_ok() && start == *br#"{"line":1"#
        };
        if nearest.is_some_and(|nearest| nearest.ancestors().any(is_dataset)) {
            let problem = "a file added inside the dataset would fail its verification";
            return Err(
                Error::new(problem, "write it elsewhere, such as beside the dataset").in_file(out),
            );
        }
        Ok(())
    }

    /// The journal with whatever damage it has.
    pub(crate) fn read_journal(root: &Path) -> Result<Journal, Error> {
        let path = root.join(JOURNAL);
        Journal::parse(&read_bytes(&path, MOST_JOURNAL_BYTES)?)
            .map_err(|error| error.in_file(&path))
    }

    /// Refuses damage, and hands back what is left of the journal without its entries.
    pub(super) fn from_journal(
        root: &Path,
        mut journal: Journal,
    ) -> Result<(Self, Journal), Error> {
        if let Some(damage) = journal.damage.first() {
            return Err(Error::from(damage).in_file(&root.join(JOURNAL)));
        }
        let dataset = Self {
            root: root.to_owned(),
            entries: std::mem::take(&mut journal.entries),
        };
        Ok((dataset, journal))
    }

    /// The dataset's folder.
    pub fn folder(&self) -> &Path {
        &self.root
    }

    /// Whether the journal ends in a seal.
    pub fn is_sealed(&self) -> bool {
        self.final_seal().is_some()
    }

    /// Every shot's number, usable or not, in the order of firing.
    pub fn shot_numbers(&self) -> Vec<u32> {
        self.shots().map(|shot| shot.aim.number).collect()
    }

    /// A shot's record, by the shot's number. `None` where there is no such shot, or it has no record.
    pub fn shot_record(&self, number: u32) -> Result<Option<Record>, Error> {
        let shot = self.shots().find(|shot| shot.aim.number == number);
        let file = shot.and_then(|shot| shot.waveform.as_ref());
        file.map(|file| self.read_record(file)).transpose()
    }

    pub(crate) fn shots(&self) -> impl Iterator<Item = &Shot> {
        self.entries.iter().filter_map(|entry| match &entry.event {
            Event::Shot(shot) => Some(&**shot),
            _ => None,
        })
    }

    pub(crate) fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// Its `sha256` is the dataset's fingerprint.
    pub(crate) fn final_seal(&self) -> Option<&Entry> {
        self.entries
            .last()
            .filter(|entry| matches!(entry.event, Event::Seal(_)))
    }

    pub(crate) fn history(&self) -> Result<History, Error> {
        History::of(&self.entries).map_err(|error| error.in_file(&self.root.join(JOURNAL)))
    }

    pub(crate) fn read_record(&self, file: &StoredFile) -> Result<Record, Error> {
        Ok(self.read_channels(file, usize::MAX)?.0)
    }

    /// The record's first channels, and how many it has in all.
    pub(crate) fn read_channels(
        &self,
        file: &StoredFile,
        most: usize,
    ) -> Result<(Record, usize), Error> {
        parquet::decode_record(file.read(&self.root)?, most)
            .map_err(|error| error.in_file(&self.root.join(&file.path)))
    }
}
