//! A file inside a dataset, known by its hash.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::error::{Error, Result};

pub(crate) const WAVEFORMS: &str = "waveforms";
pub(crate) const ATTACHMENTS: &str = "attachments";
const MOST_FILE_BYTES: u64 = 4 << 30;

pub(crate) fn sha256_hex(bytes: &[u8]) -> String {
    hex::encode(Sha256::digest(bytes))
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct StoredFile {
    /// From the dataset's folder, with a forward slash.
    pub path: String,
    pub sha256: String,
}

impl StoredFile {
    /// Refuses a path or a link that could lead out of the dataset.
    pub fn locate(&self, root: &Path) -> Result<PathBuf> {
        let outside = |problem: &str| {
            Error::new(problem, "ask its sender for the dataset as deltat wrote it")
        };
        let (folder, name) = (self.path.split_once('/'))
            .filter(|(folder, name)| {
                [WAVEFORMS, ATTACHMENTS].contains(folder) && is_plain_name(name)
            })
            .ok_or_else(|| {
                let problem = format!("the path {} leads outside the dataset's folders", self.path);
                outside(&problem).in_file(&root.join(super::JOURNAL))
            })?;
        let path = root.join(folder).join(name);
        if root.join(folder).is_symlink() || path.is_symlink() {
            return Err(
                outside("it is a link, which could lead outside the dataset").in_file(&path),
            );
        }
        Ok(path)
    }

    /// The file's bytes, if they are the ones that the journal vouches for.
    pub fn read(&self, root: &Path) -> Result<Vec<u8>> {
        let path = self.locate(root)?;
        let damaged = |problem| {
            Error::new(problem, "restore it from an unchanged copy of the dataset").in_file(&path)
        };
        let changed = "the file was changed: its hash is not the journal's";
        match fs::metadata(&path) {
            Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => {
                return Err(damaged("the file is missing"));
            }
            Ok(found) if !found.is_file() || found.len() > MOST_FILE_BYTES => {
                return Err(damaged(changed));
            }
            _ => {}
        }
        let bytes = fs::read(&path).map_err(|cause| Error::io(&path, "read the file", &cause))?;
        if sha256_hex(&bytes) != self.sha256 {
            return Err(damaged(changed));
        }
        Ok(bytes)
    }
}

fn is_plain_name(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphanumeric())
        && name
            .chars()
            .all(|letter| letter.is_ascii_alphanumeric() || "._-".contains(letter))
}
