//! How the run ended: the verdict and the report, or what stopped it.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::style::Stylize;
use ratatui::text::Line;

use super::ui_state::UiState;
use crate::console::panels::{result, series};
use crate::console::widgets::{big_text, page, theme};
use crate::console::wording::translate;
use crate::sequence::{End, Ending};

const LEAST_CHART_ROWS: u16 = 8;

pub(super) fn draw(buffer: &mut Buffer, area: Rect, ui: &UiState, ending: &Ending) {
    let title = match ending.end {
        End::Sealed(_) => "Finished and sealed",
        End::Aborted(_) => "Aborted",
        End::Fault(_) => "Stopped by a fault",
    };
    let mut area = page::section(buffer, area, translate(title));
    let mut lines = outcome(ending, area.width);
    if let End::Sealed(evaluation) = &ending.end {
        lines.extend(result::warnings(evaluation, area.width));
        let (word, style) = result::verdict(evaluation);
        if page::cells(lines.len()).saturating_add(big_text::ROWS) <= area.height {
            lines.splice(
                0..0,
                big_text::lines(&translate(word))
                    .into_iter()
                    .map(|line| line.style(style)),
            );
        }
    }
    let spare = area.height.saturating_sub(page::cells(lines.len() + 1));
    if let Some(evaluation) = &ui.run.evaluation {
        let figures = series::statistics(evaluation);
        let chart_rows = spare.saturating_sub(page::cells(figures.len()));
        if chart_rows >= LEAST_CHART_ROWS && !figures.is_empty() {
            let mut below = page::take_bottom(&mut area, spare);
            series::draw(buffer, page::take_top(&mut below, chart_rows), evaluation);
            page::write(buffer, below, figures);
        } else {
            lines.extend([Line::default()].into_iter().chain(figures));
        }
    }
    ui.scroll.write(buffer, area, lines, "↓");
}

/// Takes the whole screen under the banner.
pub(super) fn draw_unsafe(buffer: &mut Buffer, area: Rect, ui: &UiState, ending: &Ending) {
    buffer.set_style(area, theme::ON_DANGER);
    let area = area.inner(Margin::new(2, 1));
    let warning = "THE BENCH COULD NOT BE CONFIRMED SAFE. DO NOT ENTER THE HALL.";
    let remedy = "Switch the supplies off at their own controls, then earth the generator and \
                  the plate by the laboratory's procedure.";
    let mut lines = page::wrap(&translate(warning), area.width, theme::STRONG);
    lines.push(Line::default());
    lines.extend(page::wrap(&translate(remedy), area.width, theme::STRONG));
    lines.push(Line::default());
    for reason in &ending.unsafe_because {
        lines.extend(page::hang(
            "▲ ".bold(),
            &page::sentence(reason),
            area.width,
            theme::PLAIN,
        ));
    }
    lines.push(Line::default());
    lines.extend(outcome(ending, area.width));
    ui.scroll.write(buffer, area, lines, "↓");
    // The outcome's own colours cannot be read on red.
    buffer.set_style(area, theme::ON_DANGER);
}

fn outcome(ending: &Ending, width: u16) -> Vec<Line<'static>> {
    let fact = |label, text: &str, style| page::fact(label, text, width, style);
    let resume = "Every shot so far is kept. The same command resumes the test.";
    let stopped = |cause: &str, style| {
        [
            fact("Cause", &page::sentence(cause), style),
            fact("Next", &translate(resume), theme::PLAIN),
        ]
        .concat()
    };
    let mut lines = match &ending.end {
        End::Sealed(evaluation) => result::lines(evaluation, width),
        End::Aborted(cause) => stopped(cause, theme::STRONG),
        End::Fault(cause) => stopped(cause, theme::BAD),
    };
    lines.extend(match &ending.report {
        Some(Ok(path)) => fact("Report", &path.to_string_lossy(), theme::STRONG),
        Some(Err(error)) => fact("No report", &translate(error), theme::BAD),
        None => Vec::new(),
    });
    lines
}
