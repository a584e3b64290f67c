//! The graphical correction, drawn (C.3.5.2.4).

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::annex_c::Efficiency;
use crate::console::panels::{name_of, result, style_of, symbol_of};
use crate::console::widgets::{Axis, Plot, page, theme};
use crate::console::wording::{self, translate};
use crate::evaluation::Evaluation;
use crate::units::Terminal;

const POINTS: u32 = 200;

pub(super) fn draw(buffer: &mut Buffer, area: Rect, evaluation: &Evaluation) {
    let title = vec![
        translate("Correction (C.3.5.2.4), from the measuring wave to the ").into(),
        Span::styled(translate("reference wave"), theme::CAUTION),
    ];
    let mut area = page::section(buffer, area, title);
    let Some(found) = evaluation.efficiency().or(evaluation.provisional.as_ref()) else {
        let cause = (evaluation.no_delta_t()).map(|error| page::sentence(error.problem()));
        return page::placeholder(buffer, area, &cause.unwrap_or_default());
    };
    let lines = figures(evaluation, found, area.width);
    page::write(
        buffer,
        page::take_bottom(&mut area, page::cells(lines.len())),
        lines,
    );

    let reference = &evaluation.reference_wave;
    let waves =
        Terminal::BOTH.map(|terminal| Some((terminal, evaluation.series(terminal).on_wave()?)));
    let waves = || waves.iter().flatten();
    let end_us = (waves().map(|(_, series)| series.wave.time_to_crest_us()))
        .fold(reference.time_to_crest_us(), f64::max);
    let (x, y) = (Axis::new([0.0, end_us], "µs"), Axis::new([0.0, 104.0], "%"));
    let Some(mut plot) = Plot::new(buffer, area, x, y) else {
        return;
    };
    let front = |crest_us: f64| {
        (0..=POINTS).map(move |point| crest_us * f64::from(point) / f64::from(POINTS))
    };
    let paths = waves().map(|(terminal, series)| {
        let to = found.transposed(*terminal);
        (
            *terminal,
            series.statistics.mean_us,
            to.reference_us,
            100.0 * to.height,
        )
    });
    let paths: Vec<_> = paths.collect();
    for &(terminal, mean_us, reference_us, percent) in &paths {
        let corners = [
            (mean_us, 0.0),
            (mean_us, percent),
            (reference_us, percent),
            (reference_us, 0.0),
        ];
        plot.curve(corners, style_of(terminal));
    }
    for (_, series) in waves() {
        let points =
            front(series.wave.time_to_crest_us()).map(|us| (us, 100.0 * series.wave.value(us)));
        plot.curve(points, theme::PLAIN);
    }
    let points =
        front(reference.time_to_crest_us()).map(|us| (us, 100.0 * reference.value_on_front(us)));
    plot.curve(points, theme::CAUTION);
    for &(terminal, mean_us, reference_us, percent) in &paths {
        for time_us in [mean_us, reference_us] {
            plot.mark((time_us, percent), symbol_of(terminal), style_of(terminal));
        }
    }
    let latest_us = found.srat.reference_us.max(found.eseat.reference_us);
    plot.label(
        (latest_us, 10.0),
        &wording::figures(format!(" ΔT {:.1} µs", found.delta_t_us)),
        theme::STRONG,
    );
}

fn figures(evaluation: &Evaluation, found: &Efficiency, width: u16) -> Vec<Line<'static>> {
    let mut lines = Vec::new();
    for terminal in Terminal::BOTH {
        let to = found.transposed(terminal);
        lines.extend(evaluation.series(terminal).statistics.map(|all| {
            Line::from(vec![
                Span::styled(
                    format!("{} {:<9}", symbol_of(terminal), translate(terminal)),
                    style_of(terminal),
                ),
                translate(format!(
                    "mean {:.1} µs → {:.1} % of the crest → {:.1} µs on the reference",
                    all.mean_us,
                    100.0 * to.height,
                    to.reference_us
                ))
                .into(),
            ])
        }));
    }
    lines.extend(result::delta_t_facts(evaluation, width));
    let others: Vec<String> = (evaluation.delta_t_under_alternatives().iter())
        .filter(|(reference, _)| *reference != evaluation.reference)
        .map(|(reference, delta_t_us)| {
            translate(format!("{delta_t_us:.1} µs on {}", name_of(reference)))
        })
        .collect();
    if !others.is_empty() {
        lines.extend(page::fact(
            "Otherwise",
            &others.join(", "),
            width,
            theme::MUTED,
        ));
    }
    lines
}
