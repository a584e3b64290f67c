//! Reading a file within a limit, and writing one without harming another.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use tempfile::{NamedTempFile, TempDir};

use super::decode::decode_file;
use crate::error::{Error, Result};

/// A whole file of at most `limit_bytes`.
pub(crate) fn read_bytes(path: &Path, limit_bytes: u64) -> Result<Vec<u8>> {
    let (file, _) = open(path, limit_bytes)?;
    read_to_limit(file, path, limit_bytes)
}

/// A whole text file, in any ordinary encoding.
pub(crate) fn read_text(path: &Path, limit_bytes: u64) -> Result<String> {
    decode_file(&read_bytes(path, limit_bytes)?).map_err(|error| error.in_file(path))
}

/// The file, and its length unless it is a pipe or a device.
pub(crate) fn open(path: &Path, limit_bytes: u64) -> Result<(File, Option<u64>)> {
    let failed = |cause| Error::io(path, "read the file", &cause);
    if path.is_dir() {
        return Err(failed(io::ErrorKind::IsADirectory.into()));
    }
    let file = File::open(path).map_err(failed)?;
    let metadata = file.metadata().map_err(failed)?;
    if metadata.len() > limit_bytes {
        return Err(too_large(path, limit_bytes));
    }
    Ok((file, metadata.is_file().then_some(metadata.len())))
}

pub(crate) fn read_to_limit(file: File, path: &Path, limit_bytes: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.take(limit_bytes.saturating_add(1))
        .read_to_end(&mut bytes)
        .map_err(|cause| Error::io(path, "read the file", &cause))?;
    if bytes.len() as u64 > limit_bytes {
        return Err(too_large(path, limit_bytes));
    }
    Ok(bytes)
}

fn too_large(path: &Path, limit_bytes: u64) -> Error {
    let limit = match limit_bytes {
        bytes if bytes >= 1 << 30 => format!("{} GiB", bytes >> 30),
        bytes if bytes >= 1 << 20 => format!("{} MiB", bytes >> 20),
        bytes => format!("{bytes} bytes"),
    };
    let problem = format!("the file is larger than the limit of {limit} for its kind");
    Error::new(
        problem,
        "check that it is the right file, or make it smaller",
    )
    .in_file(path)
}

/// Lets a command refuse its output before it does any work.
pub(crate) fn refuse_existing(path: &Path) -> Result<()> {
    match path.symlink_metadata() {
        Ok(_) => Err(already_there(path)),
        Err(_) => Ok(()),
    }
}

fn already_there(path: &Path) -> Error {
    Error::new("it exists already", "choose another name, or remove it").in_file(path)
}

/// Writes a file that appears whole or not at all, and never replaces another.
pub(crate) fn write_new_file(
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    refuse_existing(path)?;
    // Made like any other file, so that it gets the user's usual permissions.
    let draft = tempfile::Builder::new().make_in(folder_of(path), |name| File::create_new(name));
    fill_and_keep(draft, path, content)
}

/// As [`write_new_file`], for a file that on Unix only its owner may read.
pub(crate) fn write_new_secret(path: &Path, bytes: &[u8]) -> Result<()> {
    fill_and_keep(NamedTempFile::new_in(folder_of(path)), path, |out| {
        out.write_all(bytes)
    })
}

fn fill_and_keep(
    draft: io::Result<NamedTempFile>,
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let write = || {
        // The cause alone: the draft's name would only puzzle the user.
        let mut draft = draft.map_err(|cause| cause.kind())?;
        let mut out = BufWriter::new(draft.as_file_mut());
        content(&mut out)?;
        out.into_inner()?.sync_all()?;
        draft
            .persist_noclobber(path)
            .map(drop)
            .map_err(io::Error::from)
    };
    write().map_err(|cause| match cause.kind() {
        io::ErrorKind::AlreadyExists => already_there(path),
        io::ErrorKind::NotFound => Error::new(
            "its folder does not exist",
            "create the folder, or check the spelling",
        )
        .in_file(path),
        _ => Error::io(path, "write the file", &cause),
    })
}

/// On Windows a virus scanner or the indexer holds a new file for a moment, and nothing can be
/// renamed while it is held.
pub(crate) fn rename(from: &Path, to: &Path) -> io::Result<()> {
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    const LONGEST_WAIT: Duration = Duration::from_secs(5);
    let started = Instant::now();
    loop {
        let outcome = fs::rename(from, to);
        let code = outcome.as_ref().err().and_then(io::Error::raw_os_error);
        let is_held = cfg!(windows) && matches!(code, Some(ACCESS_DENIED | SHARING_VIOLATION));
        if !is_held || started.elapsed() > LONGEST_WAIT {
            return outcome;
        }
        std::thread::sleep(LONGEST_WAIT / 100);
    }
}

pub(crate) fn is_same_file(one: &Path, other: &Path) -> bool {
    one.canonicalize()
        .is_ok_and(|one| other.canonicalize().is_ok_and(|other| one == other))
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| folder != &Path::new(""))
        .unwrap_or(Path::new("."))
}

/// A folder that is filled under another name, and appears whole or not at all.
pub(crate) struct NewFolder {
    draft: TempDir,
    path: PathBuf,
}

impl NewFolder {
    /// `path` must be absent, or an empty folder.
    pub fn begin(path: &Path) -> Result<Self> {
        if !fs::read_dir(path).is_ok_and(|mut held| held.next().is_none()) {
            refuse_existing(path)?;
        }
        // The nearest that exists: the same disk, and no folder to take away after an error.
        let beside = path
            .ancestors()
            .find(|folder| folder.is_dir())
            .unwrap_or(Path::new("."));
        let draft = tempfile::Builder::new()
            .prefix("unfinished-")
            .tempdir_in(beside);
        let draft =
            draft.map_err(|cause| Error::io(path, "create the folder", &cause.kind().into()))?;
        Ok(Self {
            draft,
            path: path.to_owned(),
        })
    }

    pub fn draft(&self) -> &Path {
        self.draft.path()
    }

    pub fn finish(self) -> Result<()> {
        let place = || {
            if !self.path.is_dir() {
                fs::create_dir_all(folder_of(&self.path))?;
                return rename(self.draft(), &self.path);
            }
            // The user's own folder stays, since a shell may stand in it. Folders go first, so that
            // no file appears before those that it speaks of.
            let mut held = fs::read_dir(self.draft())?.collect::<io::Result<Vec<_>>>()?;
            held.sort_by_key(|entry| entry.path().is_file());
            held.iter()
                .try_for_each(|entry| rename(&entry.path(), &self.path.join(entry.file_name())))
        };
        place().map_err(|cause| Error::io(&self.path, "create the folder", &cause))
    }
}
