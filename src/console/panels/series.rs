//! Both series: T against shot number, the histograms, the running means and σ.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::{name_of, result, shots_wanted, style_of, symbol_of};
use crate::console::widgets::{Axis, Plot, page, theme};
use crate::console::wording::translate;
use crate::evaluation::{Evaluation, SeriesResult};
use crate::units::Terminal;

/// Below this height the running means would be lost among the shots.
const ROWS_FOR_MEANS: u16 = 10;

pub(crate) fn draw(buffer: &mut Buffer, area: Rect, evaluation: &Evaluation) {
    let mut area = page::section(buffer, area, translate("Emission times"));
    let both = Terminal::BOTH.map(|terminal| evaluation.series(terminal));
    let times_us = || {
        both.iter()
            .flat_map(|series| series.times_us.iter().copied())
    };
    if times_us().next().is_none() {
        return page::placeholder(buffer, area, &translate("No usable shot in a series yet"));
    }
    let width = (area.width / 4).clamp(12, 32);
    let beside = page::take_right(&mut area, width);
    let unit = translate("shot");
    let x = shot_axis(evaluation, &unit);
    let Some(mut plot) = Plot::new(buffer, area, x, Axis::around(times_us(), "µs")) else {
        return;
    };
    let numbered = |series: &SeriesResult| {
        let terminal = series.terminal;
        (evaluation.shots.iter())
            .filter(move |shot| shot.aim.terminal == terminal && shot.rank.is_some())
            .filter_map(|shot| Some((f64::from(shot.aim.number), shot.emission_us?)))
    };
    for series in both.iter().filter(|_| area.height >= ROWS_FOR_MEANS) {
        let means = numbered(series)
            .zip(1..)
            .scan(0.0, |sum_us, ((number, time_us), count)| {
                *sum_us += time_us;
                Some((number, *sum_us / f64::from(count)))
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
            translate(series.terminal),
            series.times_us.as_slice(),
            style_of(series.terminal),
        )
    });
    plot.histograms(beside, &sets);
}

/// From the first shot that counts, with room for those still to come.
fn shot_axis<'a>(evaluation: &Evaluation, unit: &'a str) -> Axis<'a> {
    let counted = || evaluation.shots.iter().filter(|shot| shot.rank.is_some());
    let numbers = || counted().map(|shot| f64::from(shot.aim.number));
    let to_come = match evaluation.history.is_running() {
        true => (2 * shots_wanted(evaluation)).saturating_sub(counted().count()),
        false => 0,
    };
    let last = numbers().fold(0.0, f64::max);
    Axis::counting(numbers().fold(last, f64::min), last + to_come as f64, unit)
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
                format!("{} {:<6}", symbol_of(terminal), translate(terminal)),
                style_of(terminal),
            ),
            translate(figures).into(),
            Span::styled(translate(counts), theme::MUTED),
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
        format!(
            "{} {}  ",
            translate("Provisional ΔT"),
            result::delta_t(found)
        ),
        theme::STRONG,
    );
    let remark = match evaluation.is_reference_assumed() {
        true => translate("reference shape assumed"),
        false => page::clip(
            &translate(format!("on {}", name_of(&evaluation.reference))),
            24,
        ),
    };
    if figure.width() + remark.width() > width.into() {
        return vec![figure.into(), Line::styled(remark, theme::MUTED)];
    }
    vec![Line::from(vec![figure, Span::styled(remark, theme::MUTED)])]
}
