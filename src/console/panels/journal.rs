//! The journal's lines, as they read on a screen.

use jiff::Timestamp;
use jiff::tz::TimeZone;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use crate::console::kit::{page, theme};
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

pub(crate) fn line(entry: &Entry, zone: &TimeZone, width: u16) -> Line<'static> {
    let time = Span::styled(local(entry.at, zone, "%H:%M:%S  "), theme::MUTED);
    let text = page::clip(
        &entry.event.to_string(),
        width.saturating_sub(page::cells(time.width())),
    );
    Line::from(vec![time, Span::styled(text, style(&entry.event))])
}
