//! The one writer of a dataset. What it has returned from is on the disk.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use jiff::Timestamp;

use super::history::is_simulated;
use super::{
    ATTACHMENTS, Dataset, Entry, Event, JOURNAL, StoredFile, WAVEFORMS, parquet, sha256_hex,
};
use crate::error::{Error, Result};
use crate::files;
use crate::waveform::Record;

/// The name of a file until it is whole.
const UNFINISHED: &str = "unfinished.part";

pub(crate) struct Writer {
    dataset: Dataset,
    journal: File,
    /// The length of the journal's whole lines.
    whole_bytes: u64,
    /// What stands after them, until the next line takes its place.
    torn: Vec<u8>,
    lacks_line_feed: bool,
}

impl Writer {
    /// Opens the dataset at `root`, or prepares a new one there, whose first event must be `Opened`.
    /// An existing journal is not changed until something is appended.
    pub fn open(root: &Path) -> Result<Self> {
        let path = root.join(JOURNAL);
        if !path.exists() {
            if root.is_file() || fs::read_dir(root).is_ok_and(|mut held| held.next().is_some()) {
                let error = Error::new(
                    "it exists and is not a dataset",
                    "name a new or empty folder",
                );
                return Err(error.in_file(root));
            }
            fs::create_dir_all(root)
                .map_err(|cause| Error::io(root, "create the folder", &cause))?;
        }
        let unwritable =
            |cause: io::Error| Error::io(&path, "open the journal for writing", &cause);
        let journal = open_alone(&path).map_err(|cause| match cause.kind() {
            io::ErrorKind::WouldBlock => {
                let remedy = "wait for it to finish; deltat replay can watch meanwhile";
                Error::new("another deltat is writing this dataset", remedy).in_file(root)
            }
            _ => unwritable(cause),
        })?;
        let (dataset, rest) = Dataset::from_journal(root, Dataset::read_journal(root)?)?;
        let length = journal.metadata().map_err(unwritable)?.len();
        sync_folder(root).map_err(unwritable)?;
        for folder in [WAVEFORMS, ATTACHMENTS] {
            // Only a killed writer leaves one, and no line speaks of it.
            let _ = fs::remove_file(root.join(folder).join(UNFINISHED));
        }
        Ok(Self {
            dataset,
            journal,
            whole_bytes: length.saturating_sub(rest.torn.len() as u64),
            torn: rest.torn,
            lacks_line_feed: rest.lacks_line_feed,
        })
    }

    pub fn dataset(&self) -> &Dataset {
        &self.dataset
    }

    /// Whether it still lacks its `Opened` event.
    pub fn is_new(&self) -> bool {
        self.dataset.entries.is_empty()
    }

    pub fn append(&mut self, at: Timestamp, event: &Event) -> Result<()> {
        self.refuse_simulated_among_real_parts(event)?;
        if !self.torn.is_empty() && !self.is_new() {
            let torn_text = String::from_utf8_lossy(&self.torn).replace('\0', "");
            self.write_line(at, &Event::Recovered { torn_text })?;
        }
        self.write_line(at, event)
    }

    /// One simulated line marks the whole dataset, and would cost its real parts their report.
    fn refuse_simulated_among_real_parts(&self, event: &Event) -> Result<()> {
        let held = || self.dataset.entries.iter().map(|entry| &entry.event);
        if is_simulated(event)
            && !held().any(is_simulated)
            && held().any(|event| matches!(event, Event::Part(_)))
        {
            return Err(Error::new(
                "these shots are simulated, and the dataset holds real parts of a type test",
                "keep simulated data in a dataset of its own",
            ));
        }
        Ok(())
    }

    fn write_line(&mut self, at: Timestamp, event: &Event) -> Result<()> {
        let path = self.dataset.root.join(JOURNAL);
        let (entry, text) = Entry::after(self.dataset.entries.last(), at, event)
            .map_err(|error| error.in_file(&path))?;
        let text = format!("{}{text}\n", if self.lacks_line_feed { "\n" } else { "" });
        self.write_after_whole_lines(text.as_bytes())
            .map_err(|cause| Error::io(&path, "write the journal", &cause))?;
        self.whole_bytes += text.len() as u64;
        self.lacks_line_feed = false;
        self.torn.clear();
        self.dataset.entries.push(entry);
        Ok(())
    }

    /// A full disk can leave half a line, to which the next must not be joined.
    fn write_after_whole_lines(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.journal.metadata()?.len() > self.whole_bytes {
            self.journal.set_len(self.whole_bytes)?;
        }
        self.journal.seek(SeekFrom::Start(self.whole_bytes))?;
        self.journal.write_all(bytes)?;
        self.journal.sync_data()
    }

    /// The voltage is the record's first channel, and the terminal's current its second.
    pub fn store_shot(&self, number: u32, record: &Record) -> Result<StoredFile> {
        self.store_encoded_shot(number, &parquet::encode_record(record)?)
    }

    pub fn store_encoded_shot(&self, number: u32, parquet: &[u8]) -> Result<StoredFile> {
        self.store(WAVEFORMS, &shot_file_name(number), parquet)
    }

    /// A shot's file that was stored just before a power cut, and so has no line yet.
    pub fn stranded_shot(&self, number: u32) -> Option<StoredFile> {
        let path = format!("{WAVEFORMS}/{}", shot_file_name(number));
        let sha256 = sha256_hex(&fs::read(self.dataset.root.join(&path)).ok()?);
        Some(StoredFile { path, sha256 })
    }

    /// Keeps a record that is no shot, such as a current impulse's.
    pub fn attach_record(&self, record: &Record) -> Result<StoredFile> {
        self.attach(&parquet::encode_record(record)?, "parquet")
    }

    /// Keeps a file under a name made from its hash.
    pub fn attach(&self, bytes: &[u8], extension: &str) -> Result<StoredFile> {
        let extension: String = extension
            .chars()
            .filter(char::is_ascii_alphanumeric)
            .take(8)
            .collect();
        let name = format!(
            "{}.{}",
            &sha256_hex(bytes)[..16],
            extension.to_ascii_lowercase()
        );
        self.store(ATTACHMENTS, name.trim_end_matches('.'), bytes)
    }

    fn store(&self, folder: &str, name: &str, bytes: &[u8]) -> Result<StoredFile> {
        let stored = StoredFile {
            path: format!("{folder}/{name}"),
            sha256: sha256_hex(bytes),
        };
        let path = stored.locate(&self.dataset.root)?;
        let (folder, root) = (self.dataset.root.join(folder), &self.dataset.root);
        let unfinished: PathBuf = folder.join(UNFINISHED);
        let write = || {
            if !folder.is_dir() {
                fs::create_dir(&folder)?;
                sync_folder(root)?;
            }
            let mut file = File::create_new(&unfinished)?;
            file.write_all(bytes)?;
            file.sync_all()?;
            drop(file);
            files::rename(&unfinished, &path)?;
            sync_folder(&folder)
        };
        write().map_err(|cause| {
            let _ = fs::remove_file(&unfinished);
            Error::io(&path, "write the file", &cause)
        })?;
        Ok(stored)
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        // Closing is not enough while a forked child still holds the descriptor.
        let _ = self.journal.unlock();
    }
}

fn shot_file_name(number: u32) -> String {
    format!("{number:04}.parquet")
}

/// `WouldBlock` if another writer has it. The claim dies with its process, and hinders no reader.
#[cfg(not(windows))]
fn open_alone(path: &Path) -> io::Result<File> {
    let file = OpenOptions::new()
        .write(true)
        .create(true)
        .truncate(false)
        .open(path)?;
    file.try_lock()?;
    Ok(file)
}

#[cfg(windows)]
fn open_alone(path: &Path) -> io::Result<File> {
    use std::os::windows::fs::OpenOptionsExt;
    const FILE_SHARE_READ: u32 = 1;
    const SHARING_VIOLATION: i32 = 32;
    let mut options = OpenOptions::new();
    options
        .write(true)
        .create(true)
        .truncate(false)
        .share_mode(FILE_SHARE_READ);
    options
        .open(path)
        .map_err(|cause| match cause.raw_os_error() {
            Some(SHARING_VIOLATION) => io::ErrorKind::WouldBlock.into(),
            _ => cause,
        })
}

/// Makes a new name in a folder survive a power cut. Windows cannot open a folder, and need not.
fn sync_folder(folder: &Path) -> io::Result<()> {
    if cfg!(windows) {
        return Ok(());
    }
    match File::open(folder)?.sync_all() {
        // Some network file systems have no such call.
        Err(cause)
            if matches!(
                cause.kind(),
                io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported
            ) =>
        {
            Ok(())
        }
        result => result,
    }
}
