//! The latest climate reading against Table C.3.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::annex_c::{HUMIDITY_POINTS, Limit, PRESSURE_PERCENT, TEMPERATURE_C};
use crate::console::widgets::{page, theme};
use crate::console::wording::{figures, translate};
use crate::evaluation::{ClimateRow, Evaluation};

pub(crate) const ROWS: u16 = 4;
/// Past this share of a limit, the drift is worth a glance.
const NEAR: f64 = 0.75;

pub(crate) fn draw(buffer: &mut Buffer, area: Rect, evaluation: &Evaluation) {
    let latest = evaluation.climate.last();
    let title = if latest.is_some_and(ClimateRow::is_beyond_table) {
        Span::styled(translate("Climate BEYOND Table C.3"), theme::BAD)
    } else {
        translate("Climate, Table C.3").into()
    };
    let area = page::section(buffer, area, title);
    match latest {
        Some(row) => page::write(buffer, area, quantities(row).map(Line::from_iter)),
        None => page::placeholder(buffer, area, &translate("Not read yet")),
    }
}

/// Every reading, one to a line.
pub(crate) fn readings(evaluation: &Evaluation) -> Vec<Line<'static>> {
    let line = |row: &ClimateRow| {
        let mut line = Line::from(format!("{:<17}", translate(row.reading.occasion())));
        for [value, drift, _] in quantities(row) {
            line.extend([value, drift]);
        }
        if row.remedied {
            line.push_span(Span::styled(translate(" new U100"), theme::MUTED));
        }
        line
    };
    evaluation.climate.iter().map(line).collect()
}

/// Each value, its drift since U100, and its limit.
fn quantities(row: &ClimateRow) -> [[Span<'static>; 3]; 3] {
    let (air, drift) = (row.reading.climate, row.drift);
    let quantity = |value: String, drift: Option<f64>, limit: f64, unit: &str| {
        let drift = match drift {
            None => " ".repeat(7).into(),
            Some(drift) => {
                let (style, flag) = match Limit::around(0.0, limit).admits(drift) {
                    false => (theme::BAD, '!'),
                    true if drift.abs() > NEAR * limit => (theme::CAUTION, ' '),
                    true => (theme::GOOD, ' '),
                };
                Span::styled(
                    figures(format!("{:>+6.1}{flag}", page::tenths(drift))),
                    style,
                )
            }
        };
        [
            translate(value).into(),
            drift,
            Span::styled(translate(format!("of ±{limit} {unit}")), theme::MUTED),
        ]
    };
    [
        quantity(
            format!("{:>6.1} hPa", air.pressure_hpa),
            drift.map(|drift| drift.pressure_percent),
            PRESSURE_PERCENT,
            "%",
        ),
        quantity(
            format!("{:>6.1} °C ", air.temperature_c),
            drift.map(|drift| drift.temperature_c),
            TEMPERATURE_C,
            "°C",
        ),
        quantity(
            format!("{:>6.1} %RH", air.humidity_percent),
            drift.map(|drift| drift.humidity_points),
            HUMIDITY_POINTS,
            "pt",
        ),
    ]
}
