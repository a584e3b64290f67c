//! Annex C's conditions so far, so that a broken one shows while it can still be mended.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::annex_c::CheckStatus;
use crate::console::widgets::{page, theme};
use crate::console::wording::translate;
use crate::evaluation::Evaluation;

pub(super) const LEAST_ROWS: u16 = 4;

pub(super) fn draw(buffer: &mut Buffer, area: Rect, evaluation: &Evaluation) {
    let area = page::section(buffer, area, translate("Annex C checks"));
    let with = |status| {
        evaluation
            .checks()
            .iter()
            .filter(move |check| check.status() == status)
    };
    let count = |status, mark, name, style| {
        let count = with(status).count();
        let style = if count > 0 { style } else { theme::MUTED };
        Line::from(vec![
            Span::styled(mark, style),
            translate(format!("{count:>2} {name}")).into(),
        ])
    };
    let counts = [
        count(CheckStatus::Met, "✓ ", "met", theme::GOOD),
        count(CheckStatus::NotRecorded, "? ", "not recorded", theme::MUTED),
        count(CheckStatus::NotMet, "✗ ", "not met", theme::BAD),
    ];
    let broken = with(CheckStatus::NotMet)
        .map(|check| translate(check.condition.title))
        .flat_map(|title| page::hang("  · ".into(), &title, area.width, theme::BAD));
    page::write(buffer, area, counts.into_iter().chain(broken));
}
