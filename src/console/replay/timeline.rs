//! The journal, line by line, with the time that passed between them.

use jiff::tz::TimeZone;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::console::panels::journal;
use crate::console::widgets::page::{self, Scroll};
use crate::console::widgets::{Key, theme};
use crate::console::wording::translate;
use crate::dataset::{Entry, Event};

/// The chosen line's text has at least these rows, so that the list seldom jumps.
const DETAIL_ROWS: usize = 2;

#[derive(Default)]
pub(super) struct Timeline {
    hides_routine: bool,
    chosen_line: usize,
    scroll: Scroll,
}

impl Timeline {
    /// With the place among them of the chosen line, or of the last before it.
    fn rows<'a>(&self, entries: &'a [Entry]) -> (Vec<&'a Entry>, usize) {
        let shown = |entry: &&Entry| !(self.hides_routine && journal::is_routine(&entry.event));
        let rows: Vec<&Entry> = entries.iter().filter(shown).collect();
        let place = rows
            .iter()
            .rposition(|entry| entry.line <= self.chosen_line);
        (rows, place.unwrap_or(0))
    }

    pub fn press(&mut self, key: Key, entries: &[Entry]) {
        let (rows, place) = self.rows(entries);
        if let Some(entry) = key
            .rows()
            .and_then(|steps| page::stepped(&rows, place, steps))
        {
            self.chosen_line = entry.line;
        }
        self.hides_routine ^= key == Key::Char('f');
    }

    /// The shot that the chosen line records.
    pub fn shot(&self, entries: &[Entry]) -> Option<u32> {
        let (rows, place) = self.rows(entries);
        match &rows.get(place)?.event {
            Event::Shot(shot) => Some(shot.aim.number),
            _ => None,
        }
    }

    pub fn draw(&self, buffer: &mut Buffer, area: Rect, entries: &[Entry], zone: &TimeZone) {
        let (rows, place) = self.rows(entries);
        let title = match self.hides_routine {
            true => format!(
                "Journal without shots and prompts: {} of {} lines",
                rows.len(),
                entries.len()
            ),
            false => format!("Journal: {} lines", entries.len()),
        };
        let mut area = page::section(buffer, area, translate(title));
        let Some(chosen) = rows.get(place) else {
            return;
        };
        let is_imported = (entries.iter()).any(|entry| matches!(entry.event, Event::Imported(_)));
        let text = page::wrap(
            &describe(&chosen.event, is_imported),
            area.width,
            journal::style(&chosen.event),
        );
        let detail_rows =
            page::cells(text.len().max(DETAIL_ROWS) + 1).min(area.height.saturating_sub(3));
        let title = format!(
            "Line {}, {}",
            chosen.line,
            journal::local(chosen.at, zone, "%F %H:%M:%S %Z")
        );
        let detail = page::section(
            buffer,
            page::take_bottom(&mut area, detail_rows),
            translate(title),
        );
        page::write(buffer, detail, text);

        let lines = self
            .scroll
            .around(place, rows.len(), area.height)
            .map(|index| {
                let entry = rows[index];
                let since_s = entry
                    .at
                    .duration_since(rows[index.saturating_sub(1)].at)
                    .as_secs();
                let margin = format!("{:>4} {:>8}  ", entry.line, translate(elapsed(since_s)));
                let Line { spans, .. } = journal::line(
                    entry,
                    &describe(&entry.event, is_imported),
                    zone,
                    area.width.saturating_sub(page::cells(margin.len() + 1)),
                );
                page::list_row(
                    index == place,
                    [Span::styled(margin, theme::MUTED)]
                        .into_iter()
                        .chain(spans),
                )
            });
        page::write(buffer, area, lines);
    }
}

fn describe(event: &Event, is_imported: bool) -> String {
    match event {
        Event::Note { text } => translate(Event::Note {
            text: journal::note_text(text, is_imported),
        }),
        _ => translate(event),
    }
}

fn elapsed(seconds: i64) -> String {
    match seconds.abs() {
        0 => String::new(),
        1..300 => format!("{seconds:+} s"),
        300..10_800 => format!("{:+} min", seconds / 60),
        10_800..172_800 => format!("{:+} h", seconds / 3600),
        _ => format!("{:+} d", seconds / 86_400),
    }
}
