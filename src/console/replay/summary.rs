//! The first page: the result, the seal, and whatever a reviewer should know before trusting them.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::review::Review;
use crate::console::panels::{journal, result, series};
use crate::console::widgets::{page, theme};
use crate::console::wording::translate;

const LEAST_CHART_ROWS: u16 = 10;

pub(super) fn draw(buffer: &mut Buffer, area: Rect, review: &Review) {
    let evaluation = review.evaluation();
    let title = if review.what_if.is_some() {
        "What if: not the dataset's result"
    } else {
        "Result, measured again"
    };
    let mut area = page::section(buffer, area, translate(title));
    let width = area.width;
    let amendments = evaluation.history.amendments.iter().flat_map(|amendment| {
        let text = format!(
            "by {}: {} ({})",
            amendment.by, amendment.change, amendment.reason
        );
        page::fact("Amended", &translate(text), width, theme::CAUTION)
    });
    let notes = (evaluation.history.notes.iter())
        .map(|note| journal::note_text(note, evaluation.history.import.is_some()))
        .flat_map(|note| page::fact("Note", &note, width, theme::PLAIN));
    let parts: Vec<Vec<Line<'_>>> = [
        result::lines(evaluation, width),
        series::statistics(evaluation),
        review.source.seal.lines(&review.zone, width),
        (result::warnings(evaluation, width)
            .into_iter()
            .chain(amendments)
            .chain(notes))
        .collect(),
    ]
    .into_iter()
    .filter(|part| !part.is_empty())
    .collect();
    let lines = parts.join(&Line::default());
    let spare = area.height.saturating_sub(page::cells(lines.len() + 1));
    if spare >= LEAST_CHART_ROWS {
        series::draw(buffer, page::take_bottom(&mut area, spare), evaluation);
    }
    review.scroll.write(buffer, area, lines, "↓");
}
