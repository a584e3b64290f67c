//! A text file of everything said on the links, written by a thread of its own.

use std::fs::{File, OpenOptions};
use std::io::{Read, Write};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{Receiver, SyncSender, channel, sync_channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::clock::Clock;
use crate::config::Role;
use crate::error::{Error, Result};

const HEADING: &str = "# deltat wire log";
/// Only samples come in longer pieces.
const MOST_BYTES_SHOWN: usize = 512;
/// While the file takes nothing, later lines are counted and dropped.
const MOST_WAITING_LINES: usize = 100_000;
const LONGEST_WAIT_AT_THE_END: Duration = Duration::from_secs(2);

/// Every message sent and received, with its time, for finding faults. It never holds a link up.
#[derive(Debug, Clone)]
pub(crate) struct WireLog(Arc<Queue>);

#[derive(Debug)]
struct Queue {
    lines: Option<SyncSender<String>>,
    dropped: Arc<AtomicU64>,
    /// Closes when the last line has been written.
    written: Mutex<Receiver<()>>,
}

impl WireLog {
    /// Goes on with an earlier log, and refuses any other file.
    pub fn create(path: &Path) -> Result<Self> {
        let failed = |cause| Error::io(path, "write the wire log", &cause);
        let mut options = OpenOptions::new();
        let options = options.read(true).append(true).create(true);
        let mut file = options.open(path).map_err(failed)?;
        if file.metadata().map_err(failed)?.len() == 0 {
            writeln!(file, "{HEADING}: > sent, < received, ! link").map_err(failed)?;
        } else {
            let mut start = [0; HEADING.len()];
            if file.read_exact(&mut start).is_err() || start != HEADING.as_bytes() {
                let error = Error::new("the file is not a wire log", "choose another name");
                return Err(error.in_file(path));
            }
        }
        let (lines, waiting) = sync_channel(MOST_WAITING_LINES);
        let (writing, written) = channel();
        let dropped = Arc::new(AtomicU64::new(0));
        let count = dropped.clone();
        let writer = std::thread::Builder::new().name("wire log".into());
        let write = move || {
            write_lines(file, &waiting, &count);
            drop(writing);
        };
        writer.spawn(write).map_err(failed)?;
        Ok(Self(Arc::new(Queue {
            lines: Some(lines),
            dropped,
            written: Mutex::new(written),
        })))
    }

    fn add(&self, line: String) {
        let queued = self.0.lines.as_ref().map(|lines| lines.try_send(line));
        if !matches!(queued, Some(Ok(()))) {
            self.0.dropped.fetch_add(1, Ordering::Relaxed);
        }
    }
}

/// A full disk must not stop a test, so failures are passed over.
fn write_lines(mut file: File, waiting: &Receiver<String>, dropped: &AtomicU64) {
    for line in waiting {
        let _ = file.write_all(line.as_bytes());
        if let count @ 1.. = dropped.swap(0, Ordering::Relaxed) {
            let _ = writeln!(file, "# {count} later lines were dropped: the file blocked");
        }
    }
}

impl Drop for Queue {
    fn drop(&mut self) {
        self.lines = None;
        if let Ok(written) = self.written.get_mut() {
            let _ = written.recv_timeout(LONGEST_WAIT_AT_THE_END);
        }
    }
}

/// Writes one instrument's lines to the log, if there is a log.
#[derive(Clone)]
pub(super) struct Tap {
    pub log: Option<WireLog>,
    pub role: Role,
    pub clock: Arc<dyn Clock>,
}

impl Tap {
    pub fn note(&self, mark: char, bytes: &[u8]) {
        let Some(log) = &self.log else {
            return;
        };
        let shown = bytes[..bytes.len().min(MOST_BYTES_SHOWN)].escape_ascii();
        let (time, role) = (self.clock.now(), self.role.key());
        log.add(match bytes.len() {
            0..=MOST_BYTES_SHOWN => format!("{time:.3} {role:9} {mark} {shown}\n"),
            length => format!("{time:.3} {role:9} {mark} {shown}... ({length} bytes)\n"),
        });
    }
}
