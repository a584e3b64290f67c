//! One terminal's series, as it is sought in a file.

use std::path::Path;

use super::table::TableOptions;
use crate::import::sheet::Sheet;
use crate::units::Terminal;

/// Whether the file is given for the other terminal too.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Sharing {
    Alone,
    DividedByFlags,
    /// Only the table itself can say which times are whose.
    Undivided,
}

#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub terminal: Terminal,
    pub options: &'a TableOptions,
    pub sharing: Sharing,
}

/// A terminal's file, and what the user says about it.
#[derive(Clone)]
pub(super) struct Source<'a> {
    pub terminal: Terminal,
    pub path: &'a Path,
    pub sheets: &'a [Sheet],
    pub options: TableOptions,
}

impl Source<'_> {
    pub fn request(&self, sharing: Sharing) -> Request<'_> {
        Request {
            terminal: self.terminal,
            options: &self.options,
            sharing,
        }
    }
}
