//! Which panel goes where, for a screen of any size.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::text::{Line, Span};

use super::ui_state::{UiState, View};
use super::{attention, banner, checks, ending, steps};
use crate::console::panels::{climate, header, journal, series, staircase, waveform};
use crate::console::widgets::page::{self, Hint};
use crate::console::widgets::{LineEdit, theme};
use crate::console::wording::translate;
use crate::sequence::Step;

const SIDE_COLUMNS: u16 = 27;
const SIDE_ROWS: u16 = steps::STEP_ROWS + steps::TIMING_ROWS + climate::ROWS;

const KEYS: [Hint; 15] = [
    (
        "Esc, Ctrl-C",
        "Abort and make safe, at once and from anywhere",
    ),
    (
        "p, Ctrl-P",
        "Pause and make safe; again to go on, after a new consent",
    ),
    ("n, Ctrl-N", "Add a note to the journal"),
    ("t, Ctrl-T", "Fire a trial shot"),
    ("x, Ctrl-X", "Void a shot, and have it replaced"),
    ("g, Ctrl-G", "Start a series again, or seek U100 again"),
    ("r, Ctrl-R", "Correct the last reading"),
    ("Tab, ← →", "Overview, last shot, series, log"),
    ("↑ ↓", "Scroll; in a form, move between fields"),
    ("Enter", "In a form: next field, or confirm"),
    ("Ctrl-U", "In a form: clear the field"),
    ("Page Up, Down", "In a form: scroll a long text"),
    ("h", "Hurry a simulated bench"),
    ("q", "Leave, once the run has ended"),
    ("?", "This list"),
];

pub(super) fn draw(buffer: &mut Buffer, ui: &UiState) {
    let mut area = buffer.area;
    let banner_rows = banner::rows(area);
    let clock = ui
        .run
        .bench
        .map(|bench| journal::local(bench.now, &ui.zone, "%H:%M:%S"));
    let clock = Line::styled(clock.unwrap_or_default(), theme::MUTED);
    header::draw(
        buffer,
        page::take_top(&mut area, 1),
        ui.run.evaluation.as_deref(),
        clock,
    );
    banner::draw(buffer, page::take_top(&mut area, banner_rows), ui);
    draw_keys(buffer, page::take_bottom(&mut area, 1), ui);
    draw_body(buffer, area, ui);
    let by_hand = ui.to_do_by_hand();
    if !by_hand.is_empty() {
        draw_instructions(buffer, area, &by_hand);
    } else if ui.lists_keys {
        let closing = match ui.run.ending {
            None => "Space closes this list. Esc aborts the run.",
            Some(_) => "Space closes this list.",
        };
        page::key_list(buffer, area, &KEYS, closing);
    } else if let Some(note) = &ui.note {
        draw_note(buffer, area, note);
    } else if let Some(form) = &ui.form {
        form.draw(buffer, area);
    }
}

fn draw_body(buffer: &mut Buffer, whole: Rect, ui: &UiState) {
    let mut area = whole.inner(Margin::new(1, 0));
    let roomy = area.height >= SIDE_ROWS + 9;
    page::take_top(&mut area, roomy.into());
    match (&ui.run.ending, ui.view) {
        (Some(end), _) if ui.run.has_ended_unsafe() => ending::draw_unsafe(buffer, whole, ui, end),
        (Some(end), View::Overview) => {
            if area.width >= 100 {
                draw_side(buffer, &mut area, ui, roomy);
            }
            ending::draw(buffer, area, ui, end);
        }
        (None, View::Overview) => draw_overview(buffer, area, ui, roomy),
        (_, View::Shot) => draw_shot(buffer, area, ui),
        (_, View::Series) => {
            draw_figures(buffer, &mut area, ui);
            draw_chart(buffer, area, ui);
        }
        (_, View::Log) => attention::draw_log(buffer, area, ui),
    }
}

fn draw_overview(buffer: &mut Buffer, mut area: Rect, ui: &UiState, roomy: bool) {
    if roomy {
        let rows = (area.height / 6).clamp(4, 9);
        let log = page::section(buffer, page::take_bottom(&mut area, rows), translate("Log"));
        attention::draw_latest(buffer, log, ui);
    } else {
        // The steps, the time and the climate keep their rows; the figures and the log share the rest.
        let alerts = page::cells(attention::current(ui, area.width).len());
        let spare = area
            .height
            .saturating_sub(SIDE_ROWS + page::cells(figures(ui, area.width).len()));
        let rows = spare.max(alerts.min(2));
        attention::draw_latest(buffer, page::take_bottom(&mut area, rows), ui);
    }
    let under_chart = roomy && area.width >= 108;
    if !under_chart {
        draw_figures(buffer, &mut area, ui);
    }
    draw_side(buffer, &mut area, ui, roomy);
    if under_chart {
        draw_figures(buffer, &mut area, ui);
    }
    let rows = area.height / 2;
    draw_shot(buffer, page::take_top(&mut area, rows), ui);
    draw_chart(buffer, area, ui);
}

/// Takes a column from the left of `area`.
fn draw_side(buffer: &mut Buffer, area: &mut Rect, ui: &UiState, roomy: bool) {
    let mut side = page::take_left(area, SIDE_COLUMNS);
    page::take_left(area, 2 + u16::from(roomy));
    let gap = u16::from(side.height >= SIDE_ROWS + 2);
    let timing_rows = steps::TIMING_ROWS + gap - u16::from(side.height < SIDE_ROWS);
    steps::draw_steps(
        buffer,
        page::take_top(&mut side, steps::STEP_ROWS + gap),
        ui,
    );
    steps::draw_timing(buffer, page::take_top(&mut side, timing_rows), ui);
    if let Some(evaluation) = &ui.run.evaluation {
        climate::draw(
            buffer,
            page::take_top(&mut side, climate::ROWS + gap),
            evaluation,
        );
        if side.height >= checks::LEAST_ROWS {
            checks::draw(buffer, side, evaluation);
        }
    }
}

fn figures(ui: &UiState, width: u16) -> Vec<Line<'static>> {
    let evaluation = ui.run.evaluation.as_deref();
    evaluation.map_or_else(Vec::new, |evaluation| {
        [
            series::statistics(evaluation),
            series::provisional(evaluation, width),
        ]
        .concat()
    })
}

/// Takes its rows from the bottom of `area`.
fn draw_figures(buffer: &mut Buffer, area: &mut Rect, ui: &UiState) {
    let lines = figures(ui, area.width);
    page::write(
        buffer,
        page::take_bottom(area, page::cells(lines.len())),
        lines,
    );
}

fn draw_shot(buffer: &mut Buffer, area: Rect, ui: &UiState) {
    let Some((shot, record)) = ui.run.last_shot() else {
        let area = page::section(buffer, area, translate("Last shot"));
        return page::placeholder(buffer, area, &translate("None yet"));
    };
    let area = waveform::heading(buffer, area, shot);
    match record {
        Some(record) => waveform::draw(buffer, area, shot, record, None),
        None if shot.waveform.is_some() => {
            page::placeholder(buffer, area, &translate("Fired before the run was resumed"))
        }
        None => page::placeholder(buffer, area, &translate("No record")),
    }
}

fn draw_chart(buffer: &mut Buffer, area: Rect, ui: &UiState) {
    let Some(evaluation) = &ui.run.evaluation else {
        return;
    };
    let searching = matches!(ui.run.step, Some(Step::U100 | Step::FullWave));
    match evaluation
        .rounds
        .last()
        .filter(|_| searching || evaluation.srat.times_us.is_empty())
    {
        Some(round) => staircase::draw(buffer, area, evaluation, round),
        None => series::draw(buffer, area, evaluation),
    }
}

fn draw_instructions(buffer: &mut Buffer, area: Rect, steps: &[&'static str]) {
    let lines = steps.iter().chain(&["Stay out of the hall."]);
    let title = format!("▲ {}", translate("By hand, now"));
    let inside = page::dialog(buffer, area, &title, steps.len() + 1, theme::BAD);
    page::write(
        buffer,
        inside,
        lines.map(|&line| Line::styled(translate(line), theme::STRONG)),
    );
}

fn draw_note(buffer: &mut Buffer, area: Rect, note: &LineEdit) {
    let inside = page::dialog(
        buffer,
        area,
        &translate("Note for the journal"),
        3,
        theme::FIRST,
    );
    let typed = Line::from(note.spans(inside.width.saturating_sub(2).into(), true));
    let keys = page::hints(
        &[("Enter", "save, or close if empty"), ("Ctrl-U", "clear")],
        inside.width,
    );
    page::write(buffer, inside, [typed, Line::default(), keys]);
}

fn draw_keys(buffer: &mut Buffer, mut row: Rect, ui: &UiState) {
    if ui.run.ending.is_some() {
        let keys = [(" q", "leave"), ("Tab", "views"), ("?", "keys")];
        let shown = if ui.run.has_ended_unsafe() {
            &keys[..1]
        } else {
            &keys
        };
        return page::write(buffer, row, [page::hints(shown, row.width)]);
    }
    let abort = Span::styled(
        translate(" Esc ABORT and make safe "),
        theme::ON_DANGER.bold(),
    );
    page::write(
        buffer,
        page::take_left(&mut row, page::cells(abort.width() + 2)),
        [abort.into()],
    );
    if let Some(hold_up) = ui.hold_up() {
        return page::write(
            buffer,
            row,
            [Line::styled(translate(hold_up), theme::CAUTION.bold())],
        );
    }
    let pause = if ui.controls.wants_pause() {
        "go on"
    } else {
        "pause"
    };
    let mut keys = match &ui.form {
        _ if ui.note.is_some() => Vec::new(),
        Some(form) if form.takes_keys() => {
            vec![("Ctrl-P", pause), ("Ctrl-N", "note"), ("?", "keys")]
        }
        _ => vec![("p", pause), ("n", "note"), ("Tab", "views"), ("?", "keys")],
    };
    if keys.first().is_some_and(|hint| hint.0 == "p") && ui.controls.can_hurry() && !ui.hurried {
        keys.insert(0, ("h", "hurry"));
    }
    page::write(buffer, row, [page::hints(&keys, row.width)]);
}
