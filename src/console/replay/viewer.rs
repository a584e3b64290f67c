//! One shot's record, with zoom, pan and a cursor.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::console::panels::waveform::{self, Window};
use crate::console::widgets::{Key, page, theme};
use crate::console::wording::{figures, translate};
use crate::dataset::Dataset;
use crate::error::Result;
use crate::evaluation::ShotRow;
use crate::waveform::{Channel, Codes, Record, Samples};

const FEWEST_SAMPLES_SHOWN: f64 = 16.0;
const CURSOR_STEPS_ACROSS: f64 = 64.0;
const PAN_SHARE: f64 = 0.25;

pub(super) struct Viewer {
    pub number: u32,
    /// `None` for a shot without a waveform.
    record: Result<Option<Record>>,
    /// `None` until a key has moved it.
    pub window: Option<Window>,
}

impl Viewer {
    pub fn open(dataset: &Dataset, shot: &ShotRow) -> Self {
        Self {
            number: shot.aim.number,
            record: shot
                .waveform
                .as_ref()
                .map(|file| dataset.read_record(file))
                .transpose(),
            window: None,
        }
    }

    fn record(&self) -> Option<&Record> {
        self.record.as_ref().ok()?.as_ref()
    }

    /// The span and the cursor, which starts on the collapse.
    fn view_s(&self, voltage: &Channel, shot: &ShotRow) -> ([f64; 2], f64) {
        let Window { span_s, cursor_s } =
            self.window.unwrap_or_else(|| Window::front(voltage, shot));
        let middle_s = (span_s[0] + span_s[1]) / 2.0;
        (
            span_s,
            cursor_s.or(waveform::marks_s(shot).1).unwrap_or(middle_s),
        )
    }

    pub fn press(&mut self, key: Key, shot: &ShotRow) {
        let Some(voltage) = self.record().and_then(|record| record.channels.first()) else {
            return;
        };
        let [first_s, last_s] = Window::whole(voltage).span_s;
        let ([mut from_s, to_s], mut cursor_s) = self.view_s(voltage, shot);
        let mut width_s = to_s - from_s;
        let step_s = (width_s / CURSOR_STEPS_ACROSS).max(voltage.dt_s);
        let (origin_s, collapse_s) = waveform::marks_s(shot);
        match key {
            Key::Left => cursor_s -= step_s,
            Key::Right => cursor_s += step_s,
            Key::Char('o') => cursor_s = origin_s.unwrap_or(cursor_s),
            Key::Char('c') => cursor_s = collapse_s.unwrap_or(cursor_s),
            Key::Char(sign @ ('+' | '=' | '-')) => {
                let factor = if sign == '-' { 2.0 } else { 0.5 };
                width_s = (factor * width_s).max(FEWEST_SAMPLES_SHOWN * voltage.dt_s);
                from_s = cursor_s - width_s / 2.0;
            }
            Key::Char(way @ (',' | '<' | '.' | '>')) => {
                let shift_s = if matches!(way, ',' | '<') {
                    -PAN_SHARE
                } else {
                    PAN_SHARE
                } * width_s;
                (from_s, cursor_s) = (from_s + shift_s, cursor_s + shift_s);
            }
            Key::Char('a') => width_s = last_s - first_s,
            Key::Char('z') => return self.window = None,
            _ => return,
        }
        cursor_s = cursor_s.max(first_s).min(last_s);
        width_s = width_s.min(last_s - first_s);
        // The window follows the cursor, and stays within the record.
        from_s = from_s
            .min(cursor_s)
            .max(cursor_s - width_s)
            .min(last_s - width_s)
            .max(first_s);
        self.window = Some(Window {
            span_s: [from_s, from_s + width_s],
            cursor_s: Some(cursor_s),
        });
    }

    /// The front alone, beside the list.
    pub fn draw_preview(&self, buffer: &mut Buffer, area: Rect, shot: &ShotRow) {
        let area = waveform::heading(buffer, area, shot);
        match (&self.record, &shot.source) {
            (Ok(Some(record)), _) => waveform::draw(buffer, area, shot, record, None),
            (Ok(None), Some(source)) => page::placeholder(
                buffer,
                area,
                &translate(format!("No waveform: it comes from a table, {source}")),
            ),
            (Ok(None), None) => {
                page::placeholder(buffer, area, &translate("This shot has no record"))
            }
            (Err(error), _) => page::write(
                buffer,
                area,
                page::wrap(&translate(error), area.width, theme::BAD),
            ),
        }
    }

    pub fn draw(&self, buffer: &mut Buffer, area: Rect, shot: &ShotRow) {
        let Some((record, voltage)) = self
            .record()
            .and_then(|record| Some((record, record.channels.first()?)))
        else {
            return self.draw_preview(buffer, area, shot);
        };
        let mut area = waveform::heading(buffer, area, shot);
        let (span_s, cursor_s) = self.view_s(voltage, shot);
        let lines = [
            readout(record, shot, cursor_s),
            Line::styled(facts(voltage, shot), theme::MUTED),
        ];
        page::write(buffer, page::take_bottom(&mut area, 2), lines);
        let window = Window {
            span_s,
            cursor_s: Some(cursor_s),
        };
        waveform::draw(buffer, area, shot, record, Some(window));
    }
}

/// Each channel's sample nearest to the cursor.
fn readout(record: &Record, shot: &ShotRow, cursor_s: f64) -> Line<'static> {
    let from = if waveform::marks_s(shot).0.is_some() {
        "from the origin"
    } else {
        "on the record's axis"
    };
    let mut line = Line::from(vec![
        Span::styled(translate("Cursor "), theme::MUTED),
        Span::styled(
            figures(format!("{:.2} µs", waveform::shown_us(shot, cursor_s))),
            theme::STRONG,
        ),
        Span::styled(format!(" {}", translate(from)), theme::MUTED),
    ]);
    for channel in record.channels.iter().take(2) {
        let index = ((cursor_s - channel.t0_s) / channel.dt_s).round() as usize;
        let index = index.min(channel.len() - 1);
        let value = channel.value(index);
        let (factor, unit) = waveform::scale(channel, value);
        let text = match value {
            _ if value.is_nan() => translate("missing"),
            _ if value.is_infinite() || is_clipped(channel, index) => translate("over range"),
            _ => format!("{} {unit}", figures(format!("{:.2}", value * factor))),
        };
        line.push_span(Span::styled(format!("   {text}"), theme::STRONG));
    }
    line
}

fn is_clipped(channel: &Channel, index: usize) -> bool {
    let Samples::Codes(Codes {
        codes,
        limits: Some([low, high]),
        ..
    }) = &channel.samples
    else {
        return false;
    };
    codes[index] <= *low || codes[index] >= *high
}

fn facts(voltage: &Channel, shot: &ShotRow) -> String {
    let found = shot.measurement.as_ref();
    let facts = [
        Some(format!(
            "{} samples at {:.1} MS/s",
            voltage.len(),
            1e-6 / voltage.dt_s
        )),
        found
            .and_then(|found| found.emission_uncertainty_us)
            .map(|us| format!("u(T) {us:.2} µs")),
        found
            .and_then(|found| found.range_used)
            .map(|used| format!("{:.0} % of the range", 100.0 * used)),
        shot.charged_kv.map(|kv| format!("charge {kv:.1} kV")),
    ];
    Vec::from_iter(facts.into_iter().flatten().map(translate)).join(", ")
}
