//! The error for input that cannot be used.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

use crate::text::printable;

/// Input that cannot be used: the file, the place in it, what is wrong and the remedy.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error {
    file: Option<PathBuf>,
    place: Option<String>,
    problem: String,
    remedy: String,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Both texts are lower-case clauses without a full stop.
    pub(crate) fn new(problem: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self {
            file: None,
            place: None,
            problem: problem.into(),
            remedy: remedy.into(),
        }
    }

    /// `action` completes "cannot …", as in "read the file".
    pub(crate) fn io(path: &Path, action: &str, cause: &io::Error) -> Self {
        let remedy = match cause.kind() {
            io::ErrorKind::NotFound => "check the spelling of the path",
            io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => {
                "check its permissions, or choose another place"
            }
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => "free some disk space",
            io::ErrorKind::IsADirectory => "name a file, not a folder",
            _ => "check the path and the disk",
        };
        Self::new(format!("cannot {action}: {cause}"), remedy).in_file(path)
    }

    /// Names the file, unless an inner step has named a more exact one.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.file.get_or_insert_with(|| path.to_owned());
        self
    }

    /// Names the place, unless an inner step has named a more exact one.
    pub(crate) fn at(mut self, place: impl Into<String>) -> Self {
        self.place.get_or_insert_with(|| place.into());
        self
    }

    /// Lines count from 1.
    pub(crate) fn at_line(self, line: usize) -> Self {
        self.at(format!("line {line}"))
    }

    /// With its remedy, for a message that has no second line.
    pub(crate) fn in_one_line(&self) -> String {
        self.to_string().replace("\n  remedy: ", "; ")
    }

    /// The file at fault, if there is one.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// The line, cell or key at fault, if there is one.
    pub fn place(&self) -> Option<&str> {
        self.place.as_deref()
    }

    /// What is wrong.
    pub fn problem(&self) -> &str {
        &self.problem
    }

    /// What to do about it.
    pub fn remedy(&self) -> &str {
        &self.remedy
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file = self.file.as_ref().map(|file| file.to_string_lossy());
        let location: Vec<&str> = file.as_deref().into_iter().chain(self.place()).collect();
        if !location.is_empty() {
            write!(out, "{}: ", printable(&location.join(", ")))?;
        }
        let (problem, remedy) = (printable(&self.problem), printable(&self.remedy));
        write!(out, "{problem}\n  remedy: {remedy}")
    }
}

impl std::error::Error for Error {}
