//! One shot's record, with its origin and its collapse marked.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::{role_of, style_of};
use crate::console::widgets::{Axis, Plot, page, theme};
use crate::console::wording::translate;
use crate::dataset::Purpose;
use crate::evaluation::ShotRow;
use crate::text::printable;
use crate::units::MICROSECONDS_PER_SECOND;
use crate::waveform::{Band, Channel, Record, ShotStatus, thin};

/// From this height on, the terminal's current has a plot under the voltage's.
const ROWS_FOR_CURRENT: u16 = 16;

/// The part of a record that is shown, in seconds on its own axis.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Window {
    pub span_s: [f64; 2],
    pub cursor_s: Option<f64>,
}

impl Window {
    pub fn whole(channel: &Channel) -> Self {
        let last_s = channel.time_s((channel.len() - 1).max(1));
        Self {
            span_s: [channel.t0_s, last_s],
            cursor_s: None,
        }
    }

    /// From a little before the origin to a little after the collapse, where there are both.
    pub fn front(channel: &Channel, shot: &ShotRow) -> Self {
        let mut window = Self::whole(channel);
        if let (Some(origin_s), Some(collapse_s)) = marks_s(shot)
            && collapse_s > origin_s
        {
            let length_s = collapse_s - origin_s;
            window.span_s = [
                window.span_s[0].max(origin_s - 0.15 * length_s),
                window.span_s[1].min(collapse_s + 0.3 * length_s),
            ];
        }
        window
    }
}

/// The origin and the collapse.
pub(crate) fn marks_s(shot: &ShotRow) -> (Option<f64>, Option<f64>) {
    (shot.measurement.as_ref()).map_or((None, None), |found| (found.origin_s, found.collapse_s))
}

/// Times are shown from the origin, where there is one.
pub(crate) fn shown_us(shot: &ShotRow, time_s: f64) -> f64 {
    (time_s - marks_s(shot).0.unwrap_or(0.0)) * MICROSECONDS_PER_SECOND
}

/// The factor and the unit in which values up to `largest` read best.
pub(crate) fn scale(channel: &Channel, largest: f64) -> (f64, String) {
    let unit = printable(&channel.unit);
    if largest.abs() >= 2000.0 && !unit.is_empty() {
        (1e-3, format!("k{unit}"))
    } else {
        (1.0, unit)
    }
}

pub(crate) fn finding_style(shot: &ShotRow) -> Style {
    match shot.status {
        ShotStatus::Withstand if shot.aim.purpose == Purpose::Series => theme::CAUTION,
        ShotStatus::Usable | ShotStatus::Withstand => theme::PLAIN,
        ShotStatus::Unusable => theme::BAD,
    }
}

/// The title, with the finding beside it or under it. Returns what is left.
pub(crate) fn heading(buffer: &mut Buffer, area: Rect, shot: &ShotRow) -> Rect {
    let name = translate(format!("Shot {}, {}: ", shot.aim.number, role_of(shot)));
    let finding = Span::styled(translate(shot.finding()), finding_style(shot));
    if name.width() + finding.width() <= area.width.into() {
        return page::section(buffer, area, Line::from(vec![name.into(), finding]));
    }
    let mut area = page::section(buffer, area, name.trim_end());
    let lines = page::wrap(&finding.content, area.width, finding.style);
    page::write(
        buffer,
        page::take_top(&mut area, page::cells(lines.len())),
        lines,
    );
    area
}

/// Without a window, the front is shown.
pub(crate) fn draw(
    buffer: &mut Buffer,
    mut area: Rect,
    shot: &ShotRow,
    record: &Record,
    window: Option<Window>,
) {
    let Some(voltage) = record.channels.first() else {
        return;
    };
    let window = window.unwrap_or_else(|| Window::front(voltage, shot));
    if let Some(current) = record
        .channels
        .get(1)
        .filter(|_| area.height >= ROWS_FOR_CURRENT)
    {
        let rows = area.height / 3;
        trace(
            buffer,
            page::take_bottom(&mut area, rows),
            shot,
            current,
            window,
            false,
        );
    }
    trace(buffer, area, shot, voltage, window, true);
}

fn trace(
    buffer: &mut Buffer,
    area: Rect,
    shot: &ShotRow,
    channel: &Channel,
    window: Window,
    is_voltage: bool,
) {
    let [from_s, to_s] = window.span_s;
    let bands = thin(channel, window.span_s, Plot::dots_across(area));
    let values = || bands.iter().flat_map(|band| [band.min, band.max]);
    let (factor, unit) = scale(channel, values().map(f64::abs).fold(0.0, f64::max));
    let x = Axis::new([shown_us(shot, from_s), shown_us(shot, to_s)], "µs");
    let y = Axis::around(values().map(|value| value * factor), &unit);
    let Some(mut plot) = Plot::new(buffer, area, x, y) else {
        return;
    };
    let (origin_s, collapse_s) = marks_s(shot);
    let marks = [
        (origin_s, "origin", theme::GOOD),
        (collapse_s, "collapse", theme::CAUTION),
    ]
    .map(|(time_s, name, style)| Some((shown_us(shot, time_s?), name, style)));
    for (time_us, _, style) in marks.into_iter().flatten() {
        plot.upright(time_us, "┊", style);
    }
    if let Some(cursor_s) = window.cursor_s {
        plot.upright(shown_us(shot, cursor_s), "│", theme::STRONG);
    }
    let style = if is_voltage {
        style_of(shot.aim.terminal)
    } else {
        theme::MUTED
    };
    draw_bands(
        &mut plot,
        &bands,
        |time_s, value| (shown_us(shot, time_s), value * factor),
        style,
    );
    for (time_us, name, style) in marks.into_iter().flatten().filter(|_| is_voltage) {
        plot.label((time_us, plot.bottom()), &translate(name), style);
    }
}

/// Each band from its lowest to its highest value, so that thinning hides no spike.
pub(crate) fn draw_bands(
    plot: &mut Plot<'_>,
    bands: &[Band],
    place: impl Fn(f64, f64) -> (f64, f64),
    style: Style,
) {
    for band in bands {
        plot.line(
            place(band.time_s, band.min),
            place(band.time_s, band.max),
            style,
        );
    }
    let steps_s = bands.windows(2).map(|pair| pair[1].time_s - pair[0].time_s);
    let usual_s = steps_s.fold(f64::INFINITY, f64::min);
    // Missing samples stay a gap. The last band can be half as far from its neighbour as the others.
    for pair in bands
        .windows(2)
        .filter(|pair| pair[1].time_s - pair[0].time_s < 2.01 * usual_s)
    {
        let from = pair[1].min.clamp(pair[0].min, pair[0].max);
        let to = from.clamp(pair[1].min, pair[1].max);
        plot.line(
            place(pair[0].time_s, from),
            place(pair[1].time_s, to),
            style,
        );
    }
}
