//! Both series: T against shot number, the histograms, the running means and σ.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::{result, shots_wanted, style_of, symbol_of};
use crate::console::kit::{Axis, Plot, page, theme};
use crate::evaluation::{Evaluation, SeriesResult};
use crate::units::Terminal;

/// Below this height a mark for each shot would hide the others, so the running means are left out.
const ROWS_FOR_MEANS: u16 = 10;

pub(crate) fn draw(buffer: &mut Buffer, area: Rect, evaluation: &Evaluation) {
    let mut area = page::section(buffer, area, "Emission times");
    let both = Terminal::BOTH.map(|terminal| evaluation.series(terminal));
    let times_us = || {
        both.iter()
            .flat_map(|series| series.times_us.iter().copied())
    };
    if times_us().next().is_none() {
        return page::placeholder(buffer, area, "No usable shot in a series yet");
    }
    let width = (area.width / 4).clamp(12, 32);
    let beside = page::take_right(&mut area, width);
    let longest = both.iter().map(|series| series.times_us.len());
    let x = Axis::counting(
        1.0,
        longest.fold(shots_wanted(evaluation), usize::max) as f64,
        "shot",
    );
    let Some(mut plot) = Plot::new(buffer, area, x, Axis::around(times_us(), "µs")) else {
        return;
    };
    let numbered = |series: &SeriesResult| (1..).map(f64::from).zip(series.times_us.clone());
    for series in both.iter().filter(|_| area.height >= ROWS_FOR_MEANS) {
        let means = numbered(series).scan(0.0, |sum_us, (count, time_us)| {
            *sum_us += time_us;
            Some((count, *sum_us / count))
        });
        plot.curve(means, style_of(series.terminal));
    }
    for series in both {
        for point in numbered(series) {
            plot.mark(point, symbol_of(series.terminal), style_of(series.terminal));
        }
    }
    let sets = both.map(|series| {
        (
            series.terminal.to_string(),
            series.times_us.as_slice(),
            style_of(series.terminal),
        )
    });
    plot.histograms(beside, &sets);
}

/// A line for each series that has begun.
pub(crate) fn statistics(evaluation: &Evaluation) -> Vec<Line<'static>> {
    let line = |series: &SeriesResult| {
        let SeriesResult {
            terminal,
            withstands,
            unusable,
            ..
        } = *series;
        let figures = (series.statistics).map_or(String::new(), |all| {
            format!("mean {:>5.1} µs  σ {:>4.1} µs  ", all.mean_us, all.sigma_us)
        });
        let usable = series.times_us.len();
        let counts = format!("{usable} usable, {withstands} withstood, {unusable} unusable");
        Line::from(vec![
            Span::styled(
                format!("{} {terminal:<6}", symbol_of(terminal)),
                style_of(terminal),
            ),
            figures.into(),
            Span::styled(counts, theme::MUTED),
        ])
    };
    let both = Terminal::BOTH.map(|terminal| evaluation.series(terminal));
    both.into_iter()
        .filter(|series| series.fired > 0)
        .map(line)
        .collect()
}

/// ΔT so far, while the second series is fired.
pub(crate) fn provisional(evaluation: &Evaluation, width: u16) -> Vec<Line<'static>> {
    let Some(found) = &evaluation.provisional else {
        return Vec::new();
    };
    let figure = Span::styled(
        format!("Provisional ΔT {}  ", result::delta_t(found)),
        theme::STRONG,
    );
    let remark = match evaluation.is_reference_assumed() {
        true => "reference shape assumed".to_owned(),
        false => page::clip(&format!("on {}", evaluation.reference), 24),
    };
    if figure.width() + remark.len() > width.into() {
        return vec![figure.into(), Line::styled(remark, theme::MUTED)];
    }
    vec![Line::from(vec![figure, Span::styled(remark, theme::MUTED)])]
}
