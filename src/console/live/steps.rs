//! Where the test stands: its steps, the next impulse and the expected finish.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::ui_state::UiState;
use crate::console::panels::{journal, shots_wanted};
use crate::console::widgets::{page, theme};
use crate::console::wording::translate;
use crate::evaluation::Evaluation;
use crate::sequence::{End, Step};
use crate::units::Terminal;

pub(super) const STEP_ROWS: u16 = Step::ALL.len() as u16 + 1;
pub(super) const TIMING_ROWS: u16 = 3;

pub(super) fn draw_steps(buffer: &mut Buffer, area: Rect, ui: &UiState) {
    let area = page::section(buffer, area, translate("Steps"));
    let current = ui.run.step.unwrap_or(Step::Prepare);
    let sealed =
        (ui.run.ending.as_ref()).is_some_and(|ending| matches!(ending.end, End::Sealed(_)));
    for (mut row, step) in area.rows().zip(Step::ALL) {
        let (figure, complete) = (ui.run.evaluation.as_deref())
            .map_or((String::new(), None), |evaluation| {
                progress(step, evaluation)
            });
        let (mark, style) = match step == current && !sealed {
            true => (Span::styled("▸ ", theme::STRONG), theme::STRONG),
            false if complete.unwrap_or(step <= current) => {
                (Span::styled("✓ ", theme::GOOD), theme::PLAIN)
            }
            false => ("  ".into(), theme::MUTED),
        };
        page::write_right(buffer, &mut row, Line::styled(translate(figure), style));
        page::write(
            buffer,
            row,
            [Line::from(vec![mark, Span::styled(translate(step), style)])],
        );
    }
}

/// A step's figure, and whether it is complete where the evaluation can tell.
fn progress(step: Step, evaluation: &Evaluation) -> (String, Option<bool>) {
    let series = |terminal| {
        let (usable, wanted) = (
            evaluation.series(terminal).times_us.len(),
            shots_wanted(evaluation),
        );

        (format!("{usable} of {wanted}"), Some(usable >= wanted))
    };
    let round = evaluation.rounds.last();
    let found =
        |figure: Option<String>| (figure.clone().unwrap_or_default(), Some(figure.is_some()));
    match step {
        Step::U100 => found(
            round
                .and_then(|round| round.u100)
                .map(|u100| format!("{:.1} kV", u100.charge_kv)),
        ),
        Step::FullWave => found(round.and_then(|round| round.wave.as_ref()).map(|wave| {
            format!(
                "{:.0}/{:.0} µs",
                wave.shape.time_to_crest_us(),
                wave.shape.time_to_half_us()
            )
        })),
        Step::SratSeries => series(Terminal::Srat),
        Step::EseatSeries => series(Terminal::Eseat),
        _ => (String::new(), None),
    }
}

/// Minutes and seconds to the next impulse, while one is due.
pub(super) fn countdown(ui: &UiState) -> Option<String> {
    let going = ui.run.ending.is_none() && ui.controls.abort_cause().is_none();
    let bench = ui.run.bench.filter(|bench| going && !bench.paused)?;
    let left_s = bench
        .next_impulse_at?
        .duration_since(bench.now)
        .as_secs_f64()
        .ceil() as u64;
    Some(format!("{}:{:02}", left_s / 60, left_s % 60))
}

/// Its title is the first thing to give way on a short screen.
pub(super) fn draw_timing(buffer: &mut Buffer, mut area: Rect, ui: &UiState) {
    if area.height >= TIMING_ROWS {
        area = page::section(buffer, area, translate("Time"));
    }
    let bench = ui.run.bench.filter(|_| ui.run.ending.is_none());
    let finish = bench.and_then(|bench| {
        let at = bench.expected_finish?;
        let day = |time| journal::local(time, &ui.zone, "%F");
        let time = journal::local(at, &ui.zone, "%H:%M");
        if day(at) == day(bench.now) {
            return Some(time);
        }
        let weekday = translate(journal::local(at, &ui.zone, "%a"));
        Some(format!("{weekday} {time}"))
    });
    let facts = [
        ("Next impulse in", countdown(ui)),
        ("Expected finish", finish),
    ];
    for (mut row, (name, value)) in area.rows().zip(facts) {
        let value = value.unwrap_or_else(|| "–".to_owned());
        page::write_right(buffer, &mut row, Line::styled(value, theme::STRONG));
        page::write(buffer, row, [translate(name).into()]);
    }
}
