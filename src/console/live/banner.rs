//! The safety state, the interlock and the voltages. No dialog ever covers it.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};

use super::steps::countdown;
use super::ui_state::UiState;
use crate::console::widgets::{big_text, page, theme};
use crate::console::wording::translate;
use crate::guard::SafetyState;
use crate::sequence::BenchView;

/// Readings older than this are said to be so.
const STALE_S: u64 = 5;
const WORD_COLUMNS: u16 = 41;
const GAUGE_COLUMNS: usize = 12;

pub(super) fn rows(screen: Rect) -> u16 {
    if screen.width >= 100 && screen.height >= 30 {
        big_text::ROWS
    } else {
        2
    }
}

/// The word in large letters, the same in a sentence, and their colours.
fn wording(ui: &UiState) -> (&'static str, &'static str, Style) {
    let making_safe = ui.run.bench.is_some_and(|bench| bench.making_safe);
    match ui.run.state() {
        _ if ui.run.has_ended_unsafe() => (
            "DANGER",
            "SAFETY NOT CONFIRMED: TREAT AS LIVE",
            theme::ON_ALARM,
        ),
        _ if ui.run.bench.is_some_and(|bench| bench.in_doubt) => (
            "DANGER",
            "NOT CONFIRMED, RETRYING: TREAT AS LIVE",
            theme::ON_ALARM,
        ),
        SafetyState::Fault if making_safe => (
            "DANGER",
            "FAULT, MAKING SAFE: TREAT AS LIVE",
            theme::ON_ALARM,
        ),
        SafetyState::Fault => (
            "DANGER",
            "FAULT, NOT CONFIRMED SAFE: TREAT AS LIVE",
            theme::ON_ALARM,
        ),
        SafetyState::Unknown => ("UNKNOWN", "STATE UNKNOWN: TREAT AS LIVE", theme::ON_ALARM),
        SafetyState::Earthed => ("EARTHED", "EARTHED", theme::ON_SAFE),
        _ if making_safe => ("LIVE", "MAKING SAFE: STILL LIVE", theme::ON_DANGER),
        // One colour from shot to shot, or a fast simulation would make the band flash.
        SafetyState::Polarised => ("LIVE", "HIGH VOLTAGE: DC FIELD ON", theme::ON_DANGER),
        SafetyState::Charging => ("CHARGING", "HIGH VOLTAGE: CHARGING", theme::ON_DANGER),
        SafetyState::Charged => ("CHARGED", "HIGH VOLTAGE: CHARGED", theme::ON_DANGER),
    }
}

pub(super) fn draw(buffer: &mut Buffer, area: Rect, ui: &UiState) {
    let (word, sentence, style) = wording(ui);
    let (word, sentence) = (translate(word), translate(sentence));
    let aside = translate(aside(ui));
    buffer.set_style(area, style);
    let headline = match ui.run.state() {
        SafetyState::Earthed => Line::from(format!("{sentence}{aside}")),
        _ => Line::from(format!("▲ {sentence} ▲{aside}")),
    };
    let [interlock, dc, charge] = readings(ui);
    let gap = || Span::raw("   ");
    if area.height < big_text::ROWS {
        let readings = Line::from(vec![interlock, gap(), charge, gap(), dc]);
        // A form hides the panel that holds the countdown.
        let due = countdown(ui).filter(|_| ui.form.is_some());
        page::write(
            buffer,
            area,
            due.map(|left| Line::from(translate(format!("impulse in {left} "))).right_aligned()),
        );
        return page::write(
            buffer,
            area,
            [headline.bold().centered(), readings.centered()],
        );
    }
    let mut area = area.inner(Margin::new(2, 0));
    // The readings keep their place as the word changes from shot to shot.
    let widest = big_text::width(&word).max(big_text::width(&translate("CHARGING")));
    page::write(
        buffer,
        page::take_left(&mut area, WORD_COLUMNS.max(widest + 1)),
        big_text::lines(&word),
    );
    if let Some(left) = countdown(ui).filter(|_| area.width >= 70) {
        let place = page::take_right(&mut area, big_text::width(&left));
        page::write(buffer, place, big_text::lines(&left));
    }
    page::write(
        buffer,
        area,
        [headline.bold(), interlock.into(), charge.into(), dc.into()],
    );
}

fn aside(ui: &UiState) -> String {
    let silent_s = ui.silence().as_secs();
    let paused = ui.run.bench.is_some_and(|bench| bench.paused);
    let is_earthed = ui.run.state() == SafetyState::Earthed;
    match () {
        () if ui.run.ending.is_some() => String::new(),
        () if silent_s >= STALE_S && !is_earthed => format!("  last read {silent_s} s ago"),
        () if ui.controls.abort_cause().is_some() => "  ABORTING".to_owned(),
        () if paused => "  PAUSED".to_owned(),
        () if ui.controls.wants_pause() => "  PAUSING".to_owned(),
        () => String::new(),
    }
}

/// The interlock, the DC voltage and the charge.
fn readings(ui: &UiState) -> [Span<'static>; 3] {
    // After a failure to make safe, an old zero would only mislead.
    let bench = ui.run.bench.filter(|_| !ui.run.has_ended_unsafe());
    let interlock = match bench.and_then(|bench| bench.interlock_closed) {
        Some(true) => translate("Interlock closed").into(),
        Some(false) => translate("Interlock OPEN").bold(),
        None => translate("Interlock not read").into(),
    };
    let dc = match bench.and_then(|bench| bench.dc_kv) {
        Some(dc_kv) => format!("DC {:.1} kV", page::tenths(dc_kv)),
        None => "DC not read".to_owned(),
    };
    [
        interlock,
        translate(dc).into(),
        translate(charge(bench)).into(),
    ]
}

fn charge(bench: Option<BenchView>) -> String {
    let live = bench.filter(|bench| bench.state != SafetyState::Earthed);
    match (
        bench.and_then(|bench| bench.charge_kv),
        live.and_then(|bench| bench.set_kv),
    ) {
        (Some(kv), Some(set_kv)) => {
            format!(
                "Charge {} {kv:>4.0} of {set_kv:.0} kV",
                page::gauge(kv / set_kv, GAUGE_COLUMNS)
            )
        }
        (Some(kv), None) => format!("Charge {kv:.1} kV"),
        (None, Some(set_kv)) => format!("Charge not read (next {set_kv:.0} kV)"),
        (None, None) => "Charge not read".to_owned(),
    }
}
