//! The journal's lines, as they read on a screen.

use jiff::Timestamp;
use jiff::tz::TimeZone;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use crate::console::widgets::{page, theme};
use crate::console::wording::{self, translate};
use crate::dataset::{Entry, Event};

pub(crate) fn local(at: Timestamp, zone: &TimeZone, format: &str) -> String {
    at.to_zoned_datetime(zone.clone())
        .strftime(format)
        .to_string()
}

/// What happens at every shot, and would bury the rest.
pub(crate) fn is_routine(event: &Event) -> bool {
    matches!(
        event,
        Event::Charging(_) | Event::Shot(_) | Event::Prompt { .. }
    )
}

/// Without its label. Of a note in a run, only what deltat put before the operator's words is translated.
pub(crate) fn note_text(note: &str, is_imported: bool) -> String {
    if is_imported {
        return wording::translate_import_note(note);
    }
    let line = translate(format!("Note: {note}"));
    line.split_once(": ")
        .map_or(note, |parts| parts.1)
        .to_owned()
}

pub(crate) fn style(event: &Event) -> Style {
    match event {
        Event::Fault { .. }
        | Event::Aborted { .. }
        | Event::MadeSafe {
            confirmed: false, ..
        } => theme::BAD,
        Event::Amendment(_)
        | Event::Recovered { .. }
        | Event::Paused
        | Event::Resumed
        | Event::Finished { given_up: Some(_) } => theme::CAUTION,
        Event::Seal(_) | Event::U100(_) | Event::Note { .. } => theme::STRONG,
        Event::Charging(_) => theme::MUTED,
        _ => theme::PLAIN,
    }
}

/// `text` is its event, in the screen's language.
pub(crate) fn line(entry: &Entry, text: &str, zone: &TimeZone, width: u16) -> Line<'static> {
    let time = Span::styled(local(entry.at, zone, "%H:%M:%S  "), theme::MUTED);
    let text = page::clip(text, width.saturating_sub(page::cells(time.width())));
    Line::from(vec![time, Span::styled(text, style(&entry.event))])
}
