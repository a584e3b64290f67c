//! What the marks in place of a time or beside it are known to mean.

use super::labels::terminal_in;
use crate::import::heading::Words;
use crate::import::vocabulary::Meaning;
use crate::text::{fold, printable};
use crate::units::Terminal;

/// What a mark makes of a shot. Of two marks, the later in this list holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Mark {
    Counted,
    Withstand,
    Void,
}

impl Mark {
    /// Also its flag's.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Counted => "counted",
            Self::Withstand => "withstand",
            Self::Void => "void",
        }
    }
}

/// The withstand or void mark that a text, or one of its clauses, starts with.
pub(super) fn mark_in(text: &str) -> Option<Mark> {
    if !text.contains(char::is_alphabetic) || text.contains('?') {
        return None;
    }
    let folded = fold(text).replace(" - ", ",");
    folded.split([',', ';', ':', '(', '.']).find_map(|clause| {
        let words = Words::of(clause)
            .after(&[Meaning::Shot])
            .after(&[Meaning::Srat, Meaning::Eseat]);
        if words.open_with(Meaning::Withstand) {
            Some(Mark::Withstand)
        } else {
            (words.open_with(Meaning::Void) || words.mean(Meaning::BareVoid)).then_some(Mark::Void)
        }
    })
}

/// The mark in those clauses of a remark that do not name the other terminal.
pub(super) fn mark_about(terminal: Terminal, text: &str) -> Option<Mark> {
    let is_own =
        |clause: &&str| terminal_in(&Words::of(clause)).is_none_or(|named| named == terminal);
    text.split([',', ';']).filter(is_own).find_map(mark_in)
}

/// A dash or the like, which stands for "no value" without saying why.
pub(super) fn is_blank(text: &str) -> bool {
    Words::of(text).is("|x|n a|na|nan|none|null") && !text.starts_with('#')
}

/// A mark as flags and cells are compared.
pub(super) fn key(text: &str) -> String {
    fold(&printable(text))
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

/// What a text under a heading is known to mean.
pub(super) fn known(heading: &Words, text: &str, has_time: bool) -> Option<Mark> {
    let words = Words::of(text);
    let answers = [
        (Meaning::Withstand, Mark::Withstand, Mark::Counted),
        (Meaning::Void, Mark::Void, Mark::Counted),
        (Meaning::Valid, Mark::Counted, Mark::Void),
        (Meaning::BrokeDown, Mark::Counted, Mark::Withstand),
    ];
    if let Some((_, yes, no)) = answers
        .into_iter()
        .find(|(meaning, ..)| heading.mention(*meaning))
    {
        if words.mean(Meaning::Yes) {
            return Some(yes);
        } else if words.mean(Meaning::No) {
            return Some(no);
        }
    }
    let bare = words.after(&[Meaning::Srat, Meaning::Eseat]);
    match mark_in(text) {
        // A time shows a breakdown, so only the bare word outweighs it.
        Some(Mark::Withstand) if has_time && !bare.mean(Meaning::Withstand) => None,
        None if bare.mean(Meaning::Counted) && !text.contains('?') => Some(Mark::Counted),
        mark => mark,
    }
}

pub(super) fn is_summary(text: &str) -> bool {
    let words = Words::of(text).after(&[Meaning::Srat, Meaning::Eseat]);
    words.open_with(Meaning::Summary)
}
