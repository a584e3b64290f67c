//! The panels that a run and a replay share.

pub(super) mod climate;
pub(super) mod header;
pub(super) mod journal;
pub(super) mod result;
pub(super) mod series;
pub(super) mod staircase;
pub(super) mod waveform;

use ratatui::style::Style;

use super::widgets::theme;
use super::wording::translate;
use crate::annex_c::{Reference, SHOTS};
use crate::dataset::Purpose;
use crate::evaluation::{Evaluation, ShotRow};
use crate::units::Terminal;

pub(super) fn style_of(terminal: Terminal) -> Style {
    match terminal {
        Terminal::Srat => theme::FIRST,
        Terminal::Eseat => theme::SECOND,
    }
}

pub(super) fn symbol_of(terminal: Terminal) -> &'static str {
    match terminal {
        Terminal::Srat => "○",
        Terminal::Eseat => "◆",
    }
}

/// Such as "SRAT 12" for a shot that counts, "SRAT" for one that does not, or "full wave".
pub(super) fn role_of(shot: &ShotRow) -> String {
    match (shot.aim.purpose, shot.rank) {
        (Purpose::U100Search, _) => "U100 search".to_owned(),
        (Purpose::FullWave, _) => "full wave".to_owned(),
        (Purpose::Trial, _) => "trial".to_owned(),
        (Purpose::Abandoned, _) => "abandoned".to_owned(),
        (Purpose::Series, Some(rank)) => format!("{} {rank}", shot.aim.terminal),
        (Purpose::Series, None) => shot.aim.terminal.to_string(),
    }
}

/// A table's name is the user's own.
pub(super) fn name_of(reference: &Reference) -> String {
    match reference {
        Reference::Table { .. } => reference.to_string(),
        _ => translate(reference),
    }
}

/// The usable shots that each series is to have.
pub(super) fn shots_wanted(evaluation: &Evaluation) -> usize {
    let planned = evaluation.plan().map(|plan| plan.settings.shots as usize);
    planned.map_or(SHOTS, |planned| planned.min(SHOTS))
}
