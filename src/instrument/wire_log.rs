//! A text file of everything said on the links.

use std::fs::{File, OpenOptions};
use std::io::{Read, Write};
use std::path::Path;
use std::sync::Arc;

use crate::clock::Clock;
use crate::config::Role;
use crate::error::{Error, Result};

const HEADING: &str = "# deltat wire log";
/// Only samples come in longer pieces.
const MOST_BYTES_SHOWN: usize = 512;

/// Every message sent and received, with its time, for finding faults.
#[derive(Debug, Clone)]
pub(crate) struct WireLog(Arc<File>);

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
        Ok(Self(Arc::new(file)))
    }
}

/// One instrument's pen in the log, if there is a log.
#[derive(Clone)]
pub(super) struct Tap {
    pub log: Option<WireLog>,
    pub role: Role,
    pub clock: Arc<dyn Clock>,
}

impl Tap {
    pub fn note(&self, mark: char, bytes: &[u8]) {
        let Some(WireLog(file)) = &self.log else {
            return;
        };
        let shown = bytes[..bytes.len().min(MOST_BYTES_SHOWN)].escape_ascii();
        let (time, role) = (self.clock.now(), self.role.key());
        let line = match bytes.len() {
            0..=MOST_BYTES_SHOWN => format!("{time:.3} {role:9} {mark} {shown}\n"),
            length => format!("{time:.3} {role:9} {mark} {shown}... ({length} bytes)\n"),
        };
        // A full disk must not keep a command from the bench.
        let _ = file.as_ref().write_all(line.as_bytes());
    }
}
