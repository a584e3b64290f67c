//! A folder of waveform files, one for each shot.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::error::{Error, Result};
use crate::files::is_same_file;
pub(super) use crate::import::name_of;
use crate::import::{MOST_SHOTS, is_named_as_no_waveform};

pub(crate) struct Listing {
    /// In natural order, so that shot 10 follows shot 9.
    pub shots: Vec<PathBuf>,
    pub passed_over: Vec<String>,
}

/// `only` is a text that each shot's name must hold, and `wave` a file that is no shot.
pub(super) fn list(folder: &Path, only: Option<&str>, wave: &Path) -> Result<Listing> {
    let held = fs::read_dir(folder).and_then(|held| {
        held.map(|entry| Ok(entry?.path()))
            .collect::<io::Result<Vec<_>>>()
    });
    let mut held = held.map_err(|cause| Error::io(folder, "read the folder", &cause))?;
    held.retain(|path| !name_of(path).starts_with('.'));
    held.sort_by(|a, b| natord::compare(&sort_name(a), &sort_name(b)).then(a.cmp(b)));
    let is_shot = |path: &PathBuf| {
        let is_wanted =
            only.is_none_or(|text| name_of(path).to_lowercase().contains(&text.to_lowercase()));
        is_wanted && !path.is_dir() && !is_named_as_no_waveform(path) && !is_same_file(path, wave)
    };
    let (shots, others): (Vec<_>, Vec<_>) = held.into_iter().partition(is_shot);
    let twins = shots.windows(2).find(|pair| {
        pair[0].file_stem() == pair[1].file_stem() && !is_numbered_by_ending(&pair[0])
    });
    let error = match twins {
        _ if shots.is_empty() => Error::new(
            "it holds no waveform file",
            "name the folder that holds one file for each shot",
        ),
        _ if shots.len() > MOST_SHOTS => Error::new(
            format!("it holds more than the limit of {MOST_SHOTS} shots"),
            "keep one series in it",
        ),
        Some(pair) => Error::new(
            format!(
                "{} and {} look like one shot saved twice",
                name_of(&pair[0]),
                name_of(&pair[1])
            ),
            "choose one kind, as in --only .csv",
        ),
        None => {
            return Ok(Listing {
                shots,
                passed_over: others.iter().map(|path| name_of(path)).collect(),
            });
        }
    };
    Err(error.in_file(folder))
}

/// As in `trace.001`.
fn is_numbered_by_ending(path: &Path) -> bool {
    path.extension()
        .is_some_and(|ending| ending.to_string_lossy().parse::<u32>().is_ok())
}

/// Lower case and without leading zeros, which `natord` would take for decimals.
fn sort_name(path: &Path) -> String {
    let mut name = String::new();
    let mut characters = name_of(path)
        .to_lowercase()
        .chars()
        .collect::<Vec<_>>()
        .into_iter()
        .peekable();
    while let Some(character) = characters.next() {
        let leads = !name.ends_with(|last: char| last.is_ascii_digit());
        if !(character == '0' && leads && characters.peek().is_some_and(char::is_ascii_digit)) {
            name.push(character);
        }
    }
    name
}

pub(super) fn sha256_of(path: &Path) -> Result<String> {
    if !path.is_file() {
        let error = Error::new(
            "it is not an ordinary file, so its hash cannot be kept",
            "save it as a file first",
        );
        return Err(error.in_file(path));
    }
    let digest = File::open(path).and_then(|mut file| {
        let (mut hasher, mut buffer) = (Sha256::new(), vec![0; 1 << 16]);
        loop {
            match file.read(&mut buffer)? {
                0 => return Ok(hasher.finalize()),
                count => hasher.update(&buffer[..count]),
            }
        }
    });
    digest
        .map(hex::encode)
        .map_err(|cause| Error::io(path, "read the file", &cause))
}
