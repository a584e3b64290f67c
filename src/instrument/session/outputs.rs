//! What deltat has left a controller's outputs at.

use crate::instrument::profile::{Action, Profile};
use std::collections::BTreeSet;
use std::time::Instant;

pub(super) struct Outputs {
    /// The commands that end each pulse which is not known to have ended.
    pub releases_owed: BTreeSet<String>,
    pub beats: usize,
    pub last_beat: Option<Instant>,
}

impl Outputs {
    /// An earlier process may have been killed in the middle of any pulse.
    pub fn unknown(profile: &Profile) -> Self {
        let releases = profile.actions().flat_map(Action::releases);
        Self {
            releases_owed: releases.map(|command| command.with(&[])).collect(),
            beats: 0,
            last_beat: None,
        }
    }
}
