//! Warnings and notices, over the journal's latest lines.

use jiff::SignedDuration;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::ui_state::UiState;
use crate::console::panels::{journal, result};
use crate::console::widgets::{page, theme};
use crate::console::wording::translate;
use crate::dataset::Event;

/// A notice leaves the overview after this long, and stays in the log.
const NOTICE_STAYS: SignedDuration = SignedDuration::from_mins(10);

/// What stands now: the evaluation's warnings, then the recent notices, latest first.
pub(super) fn current(ui: &UiState, width: u16) -> Vec<Line<'static>> {
    alerts(ui, width, NOTICE_STAYS)
}

fn alerts(ui: &UiState, width: u16, oldest: SignedDuration) -> Vec<Line<'static>> {
    let evaluation = ui.run.evaluation.as_deref();
    let mut lines =
        evaluation.map_or_else(Vec::new, |evaluation| result::warnings(evaluation, width));
    for (at, text) in ui.run.notices.iter().rev() {
        let age = ui
            .run
            .bench
            .zip(*at)
            .map(|(bench, at)| bench.now.duration_since(at));
        if age.is_none_or(|age| age <= oldest) {
            let time = at.map(|at| journal::local(at, &ui.zone, "%H:%M "));
            lines.extend(result::caution(
                &(time.unwrap_or_default() + &translate(text)),
                width,
            ));
        }
    }
    lines
}

fn entries(ui: &UiState, width: u16) -> impl Iterator<Item = Line<'static>> {
    (ui.run.entries.iter())
        .map(move |entry| journal::line(entry, &translate(&entry.event), &ui.zone, width))
}

/// As much as fits, the alerts first.
pub(super) fn draw_latest(buffer: &mut Buffer, mut area: Rect, ui: &UiState) {
    let mut lines = current(ui, area.width);
    let mut entries = entries(ui, area.width);
    // A note that has just been added is always seen to arrive.
    let is_note =
        (ui.run.entries.front()).is_some_and(|entry| matches!(entry.event, Event::Note { .. }));
    if is_note && lines.len() >= area.height.into() {
        page::write(buffer, page::take_bottom(&mut area, 1), entries.next());
    }
    let overflows = lines.len() > area.height.into();
    lines.extend(entries.take(area.height.into()));
    page::write(buffer, area, lines);
    if overflows {
        let more = Line::styled(translate("… more: Shift-Tab"), theme::STRONG);
        page::write_right(buffer, &mut page::take_bottom(&mut area, 1), more);
    }
}

pub(super) fn draw_log(buffer: &mut Buffer, area: Rect, ui: &UiState) {
    let area = page::section(buffer, area, translate("Log, latest first"));
    let mut lines = alerts(ui, area.width, SignedDuration::MAX);
    lines.extend(entries(ui, area.width));
    ui.scroll.write(buffer, area, lines, "↓");
}
