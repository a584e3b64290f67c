//! Noticing new files, and reading each once it has stopped changing.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use jiff::Timestamp;

use super::listing::{Listing, Stamp, newest_first};
use super::{RecordFolder, SavedFile};
use crate::clock::Clock;
use crate::error::Error;
use crate::files::read_bytes;
use crate::import::name_of;
use crate::text::excerpt;

/// A text file that was cut short can read like a whole one. So a record of a length not seen
/// before must stay unchanged for this many times as long.
const NEW_LENGTH_PATIENCE: f64 = 5.0;
/// Of the files already there, so many are read, to know their records if they are saved again.
const OLD_FILES_READ: usize = 4;
const MOST_RECORDS_HELD: usize = 16;
const MOST_COMPARED_BYTES: u64 = 64 << 20;

#[derive(Debug, Clone)]
pub(super) struct Arrival {
    pub path: PathBuf,
    pub stamp: Stamp,
    pub first_seen: Timestamp,
    pub changed_at: Timestamp,
    read_at: Option<Timestamp>,
    /// It has an unread old file's name and size, so only its date may be new.
    pub may_be_touched: bool,
    /// Its content, or why it is of no use. `None` until it has stopped changing.
    pub content: Option<Result<Arc<SavedFile>, String>>,
    digest: Option<u64>,
}

/// The record last taken, or else the newest one that was already there.
#[derive(Debug, Clone)]
pub(super) struct Latest {
    pub path: PathBuf,
    pub modified: Option<SystemTime>,
    pub file: Arc<SavedFile>,
    pub shot: Option<u32>,
    /// Of its bytes, for as long as nothing shows that the recorder's clock runs.
    digest: Option<u64>,
}

#[derive(Debug, Clone)]
pub(crate) struct Watch {
    pub folder: RecordFolder,
    /// Why the last scan failed.
    pub trouble: Option<String>,
    pub looked_at: Option<Timestamp>,
    /// The next scan takes every file for an old one.
    starts_afresh: bool,
    /// A file that has gone stays listed, since a share that drops out can look empty.
    old: Arc<Listing>,
    old_and_read: BTreeSet<PathBuf>,
    pub(super) arrivals: Vec<Arrival>,
    /// By fingerprint, whose record it is.
    pub(super) owners: BTreeMap<u64, String>,
    whole_lengths: BTreeSet<usize>,
    /// The fewest samples in a shot's record so far, the full wave aside.
    pub(super) shortest: Option<usize>,
    pub(super) latest: Option<Latest>,
    compared_at: Option<Timestamp>,
}

impl Watch {
    pub fn new(folder: RecordFolder) -> Self {
        Self {
            folder,
            trouble: None,
            looked_at: None,
            starts_afresh: true,
            old: Arc::default(),
            old_and_read: BTreeSet::new(),
            arrivals: Vec::new(),
            owners: BTreeMap::new(),
            whole_lengths: BTreeSet::new(),
            shortest: None,
            latest: None,
            compared_at: None,
        }
    }

    /// Whatever has been saved up to the next scan belongs to no shot.
    pub fn start_afresh(&mut self) {
        self.pass_over();
        self.arrivals.clear();
        self.starts_afresh = true;
        self.looked_at = None;
    }

    /// With `impulse_is_near`, it also notices a file that changed under the same size and date.
    pub fn scan(&mut self, clock: &dyn Clock, impulse_is_near: bool) {
        let listing = self.folder.list();
        let now = clock.now();
        self.looked_at = Some(now);
        self.trouble = listing.as_ref().err().map(Error::in_one_line);
        let Ok(listing) = listing else {
            return;
        };
        if std::mem::take(&mut self.starts_afresh) {
            return self.take_as_old(listing);
        }
        if impulse_is_near {
            self.compare_latest(now);
        }
        self.note_changes(&listing, now);
        for place in 0..self.arrivals.len() {
            self.read_if_quiet(place, now);
        }
    }

    fn take_as_old(&mut self, listing: Listing) {
        let unseen = (listing.iter()).filter(|(path, stamp)| self.old.get(*path) != Some(*stamp));
        for path in newest_first(unseen).into_iter().take(OLD_FILES_READ).rev() {
            let Ok(file) = self.folder.read(path) else {
                continue;
            };
            self.remember(path, &file);
            if file.voltage.is_some() {
                self.whole_lengths.insert(file.samples);
                self.latest = Some(Latest {
                    path: path.clone(),
                    modified: listing[path].modified,
                    file: Arc::new(file),
                    shot: None,
                    digest: digest_of(path),
                });
            }
        }
        Arc::make_mut(&mut self.old).extend(listing);
    }

    /// A recorder whose clock has stopped can overwrite one name without changing its stamp.
    fn compare_latest(&mut self, now: Timestamp) {
        let is_due = (self.compared_at).is_none_or(|at| seconds(at, now) >= self.folder.quiet_s);
        let Some(latest) = self.latest.as_mut().filter(|_| is_due) else {
            return;
        };
        self.compared_at = Some(now);
        if let Some(before) = latest.digest
            && let Some(digest) = digest_of(&latest.path).filter(|&digest| digest != before)
        {
            latest.digest = Some(digest);
            Arc::make_mut(&mut self.old).remove(&latest.path);
            for arrival in &mut self.arrivals {
                if arrival.path == latest.path {
                    arrival.read_again_from(now);
                }
            }
        }
    }

    fn note_changes(&mut self, listing: &Listing, now: Timestamp) {
        (self.arrivals).retain(|arrival| listing.contains_key(&arrival.path));
        for (path, &stamp) in listing {
            let before = self.old.get(path);
            let may_be_touched = before.is_some_and(|before| before.bytes == stamp.bytes)
                && !self.old_and_read.contains(path);
            match self.arrivals.iter_mut().find(|known| known.path == *path) {
                Some(known) if known.stamp == stamp => {}
                Some(known) => {
                    known.stamp = stamp;
                    known.may_be_touched = may_be_touched;
                    known.read_again_from(now);
                }
                None if before == Some(&stamp) => {}
                None => self.arrivals.push(Arrival {
                    path: path.clone(),
                    stamp,
                    first_seen: now,
                    changed_at: now,
                    read_at: None,
                    may_be_touched,
                    content: None,
                    digest: None,
                }),
            }
        }
    }

    /// A file that cannot be read is tried again, since its writer may only have held it locked.
    fn read_if_quiet(&mut self, place: usize, now: Timestamp) {
        let is_held = |arrival: &&Arrival| matches!(arrival.content, Some(Ok(_)));
        let is_full = self.arrivals.iter().filter(is_held).count() >= MOST_RECORDS_HELD;
        let arrival = &mut self.arrivals[place];
        let since = arrival.read_at.unwrap_or(arrival.changed_at);
        if matches!(arrival.content, Some(Ok(_))) || seconds(since, now) < self.folder.quiet_s {
            return;
        }
        let content = if arrival.stamp.is_folder {
            Err("it is a folder, and deltat does not look inside those".to_owned())
        } else if is_full {
            Err("too many files came at once; move the others away".to_owned())
        } else {
            let read = self.folder.read(&arrival.path);
            read.map(Arc::new).map_err(|error| without_file(&error))
        };
        if content.is_ok() {
            arrival.digest = digest_of(&arrival.path);
        }
        if Stamp::of(&arrival.path) == Some(arrival.stamp) {
            arrival.content = Some(content);
            arrival.read_at = Some(now);
        }
    }

    /// Whether it has been still for long enough to be judged.
    pub(super) fn is_finished(&self, arrival: &Arrival) -> bool {
        let Some(Ok(file)) = &arrival.content else {
            return arrival.content.is_some();
        };
        let still_s = (self.looked_at).map_or(0.0, |now| seconds(arrival.changed_at, now));
        self.whole_lengths.contains(&file.samples)
            || still_s >= NEW_LENGTH_PATIENCE * self.folder.quiet_s
    }

    /// Makes it the record of this shot.
    pub fn take(&mut self, path: &Path, file: &Arc<SavedFile>, shot: u32, is_full_wave: bool) {
        (self.owners).insert(file.fingerprint, format!("shot {shot}"));
        self.whole_lengths.insert(file.samples);
        if !is_full_wave {
            self.shortest = Some(self.shortest.unwrap_or(usize::MAX).min(file.samples));
        }
        let arrival = (self.arrivals.iter()).find(|arrival| arrival.path == path);
        let modified = arrival.and_then(|arrival| arrival.stamp.modified);
        let clock_runs = (self.latest.as_ref()).is_some_and(|latest| latest.modified != modified);
        self.latest = Some(Latest {
            path: path.to_owned(),
            modified,
            file: file.clone(),
            shot: Some(shot),
            digest: (arrival.and_then(|arrival| arrival.digest)).filter(|_| !clock_runs),
        });
    }

    /// Makes every finished file an old one.
    pub fn pass_over(&mut self) {
        for arrival in std::mem::take(&mut self.arrivals) {
            if !self.is_finished(&arrival) {
                self.arrivals.push(arrival);
                continue;
            }
            if let Some(Ok(file)) = &arrival.content {
                self.remember(&arrival.path, file);
            }
            Arc::make_mut(&mut self.old).insert(arrival.path, arrival.stamp);
        }
    }

    fn remember(&mut self, path: &Path, file: &SavedFile) {
        self.old_and_read.insert(path.to_owned());
        let owner = || format!("\"{}\", an earlier file", excerpt(&name_of(path)));
        self.owners.entry(file.fingerprint).or_insert_with(owner);
    }
}

impl Arrival {
    fn read_again_from(&mut self, now: Timestamp) {
        self.changed_at = now;
        self.read_at = None;
        self.content = None;
    }
}

fn seconds(from: Timestamp, to: Timestamp) -> f64 {
    to.duration_since(from).as_secs_f64()
}

fn digest_of(path: &Path) -> Option<u64> {
    let mut hasher = DefaultHasher::new();
    let bytes = read_bytes(path, MOST_COMPARED_BYTES).ok()?;
    bytes.hash(&mut hasher);
    Some(hasher.finish())
}

fn without_file(error: &Error) -> String {
    let place = (error.place()).map_or(String::new(), |place| format!("{place}: "));
    format!("{place}{}; {}", error.problem(), error.remedy())
}
