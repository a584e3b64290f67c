//! The top row: the sample, and whether the data is simulated.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::config::Sample;
use crate::console::widgets::{page, theme};
use crate::console::wording::translate;
use crate::evaluation::Evaluation;

pub(crate) fn draw(
    buffer: &mut Buffer,
    mut row: Rect,
    evaluation: Option<&Evaluation>,
    corner: Line<'_>,
) {
    if evaluation.is_some_and(Evaluation::is_simulated) {
        page::write_right(
            buffer,
            &mut row,
            Span::styled(translate(" SIMULATED "), theme::ON_MARK).into(),
        );
    }
    page::write_right(buffer, &mut row, corner);
    page::write(
        buffer,
        page::take_left(&mut row, 9),
        [Line::styled(" deltat", theme::STRONG)],
    );
    let sample = evaluation.map(|evaluation| match evaluation.history.sample.title() {
        title if title == Sample::default().title() => translate(title),
        title => title,
    });
    page::write(
        buffer,
        row,
        sample.map(|sample| page::clip(&sample, row.width).into()),
    );
}
