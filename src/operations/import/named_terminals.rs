//! What the names of folders and files say of the terminal whose shots they hold.

use std::path::Path;

use super::folder::{Listing, name_of};
use crate::error::{Error, Result};
use crate::import::terminal_named_by;
use crate::units::Terminal;

/// A folder of shots, and the terminal that it was given for.
pub(super) struct Given<'a> {
    pub terminal: Terminal,
    pub folder: &'a Path,
    pub listing: &'a Listing,
}

impl Given<'_> {
    fn names_other_terminal(&self, path: &Path) -> bool {
        terminal_named_by(&name_of(path)).is_some_and(|named| named != self.terminal)
    }

    fn seems_the_other_s(&self) -> bool {
        let mut shots = self.listing.shots.iter();
        self.names_other_terminal(self.folder) || shots.all(|shot| self.names_other_terminal(shot))
    }

    /// A name that every file has may be the product's. One that only some have is a stray.
    fn refuse_strays(&self) -> Result<()> {
        let shots = self.listing.shots.iter();
        let (strays, others): (Vec<_>, Vec<_>) =
            shots.partition(|shot| self.names_other_terminal(shot));
        let (Some(stray), Some(other)) = (strays.first(), others.first()) else {
            return Ok(());
        };
        let problem = format!(
            "the {}'s folder seems to hold both terminals' shots: {} beside {}",
            self.terminal,
            name_of(stray),
            name_of(other)
        );
        let remedy =
            "give each terminal a folder of its own; if the names mislead, rename the files";
        Err(Error::new(problem, remedy).in_file(self.folder))
    }
}

/// Refuses mixed and swapped folders. Returns a note of any lesser doubt.
pub(super) fn check(folders: &[Given]) -> Result<Option<String>> {
    folders.iter().try_for_each(Given::refuse_strays)?;
    let doubtful: Vec<&Given> = folders
        .iter()
        .filter(|one| one.seems_the_other_s())
        .collect();
    match doubtful[..] {
        [] => Ok(None),
        [one] => Ok(Some(format!(
            "{} is taken as the {}'s series, although it or its files name the other terminal",
            name_of(one.folder),
            one.terminal
        ))),
        [first, ..] => Err(Error::new(
            "each folder's names say that it holds the other terminal's shots",
            "swap --srat and --eseat; if the names mislead, rename the folders or the files",
        )
        .in_file(first.folder)),
    }
}
