//! Reading a file within a limit, and writing one without harming another.

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use crate::error::{Error, Result};

/// A whole file of at most `limit_bytes`.
pub(crate) fn read_bytes(path: &Path, limit_bytes: u64) -> Result<Vec<u8>> {
    let (file, _) = open(path, limit_bytes)?;
    read_to_limit(file, path, limit_bytes)
}

/// The file, and its length unless it is a pipe or a device.
pub(super) fn open(path: &Path, limit_bytes: u64) -> Result<(File, Option<u64>)> {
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

pub(super) fn read_to_limit(file: File, path: &Path, limit_bytes: u64) -> Result<Vec<u8>> {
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
    let failed = |cause: io::Error| match cause.kind() {
        io::ErrorKind::AlreadyExists => already_there(path),
        _ => Error::io(path, "write the file", &cause),
    };
    let folder = path.parent().filter(|folder| folder != &Path::new(""));
    // Made like any other file, so that it gets the user's usual permissions.
    let mut draft = tempfile::Builder::new()
        .make_in(folder.unwrap_or(Path::new(".")), |name| {
            File::create_new(name)
        })
        .map_err(failed)?;
    let mut out = BufWriter::new(draft.as_file_mut());
    content(&mut out)
        .and_then(|()| out.flush())
        .map_err(failed)?;
    drop(out);
    draft.as_file().sync_all().map_err(failed)?;
    let kept = draft.persist_noclobber(path);
    kept.map(drop).map_err(|refusal| failed(refusal.error))
}
