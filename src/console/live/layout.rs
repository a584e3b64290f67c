//! Which panel goes where, for a screen of any size.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::text::{Line, Span};

use super::desk::{Desk, View};
use super::{attention, banner, checks, ending, steps};
use crate::console::kit::page::{self, Hint};
use crate::console::kit::{LineEdit, theme};
use crate::console::panels::{climate, header, journal, series, staircase, waveform};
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

pub(super) fn draw(buffer: &mut Buffer, desk: &Desk) {
    let mut area = buffer.area;
    let banner_rows = banner::rows(area);
    let clock = desk
        .run
        .bench
        .map(|bench| journal::local(bench.now, &desk.zone, "%H:%M:%S"));
    let clock = Line::styled(clock.unwrap_or_default(), theme::MUTED);
    header::draw(
        buffer,
        page::take_top(&mut area, 1),
        desk.run.evaluation.as_deref(),
        clock,
    );
    banner::draw(buffer, page::take_top(&mut area, banner_rows), desk);
    draw_keys(buffer, page::take_bottom(&mut area, 1), desk);
    draw_body(buffer, area, desk);
    let by_hand = desk.to_do_by_hand();
    if !by_hand.is_empty() {
        draw_instructions(buffer, area, &by_hand);
    } else if desk.lists_keys {
        let closing = match desk.run.ending {
            None => "Space closes this list. Esc aborts the run.",
            Some(_) => "Space closes this list.",
        };
        page::key_list(buffer, area, &KEYS, closing);
    } else if let Some(note) = &desk.note {
        draw_note(buffer, area, note);
    } else if let Some(form) = &desk.form {
        form.draw(buffer, area);
    }
}

fn draw_body(buffer: &mut Buffer, whole: Rect, desk: &Desk) {
    let mut area = whole.inner(Margin::new(1, 0));
    let roomy = area.height >= SIDE_ROWS + 9;
    page::take_top(&mut area, roomy.into());
    match (&desk.run.ending, desk.view) {
        (Some(end), _) if desk.run.has_ended_unsafe() => {
            ending::draw_unsafe(buffer, whole, desk, end)
        }
        (Some(end), View::Overview) => {
            if area.width >= 100 {
                draw_side(buffer, &mut area, desk, roomy);
            }
            ending::draw(buffer, area, desk, end);
        }
        (None, View::Overview) => draw_overview(buffer, area, desk, roomy),
        (_, View::Shot) => draw_shot(buffer, area, desk),
        (_, View::Series) => {
            draw_figures(buffer, &mut area, desk);
            draw_chart(buffer, area, desk);
        }
        (_, View::Log) => attention::draw_log(buffer, area, desk),
    }
}

fn draw_overview(buffer: &mut Buffer, mut area: Rect, desk: &Desk, roomy: bool) {
    if roomy {
        let rows = (area.height / 6).clamp(4, 9);
        let log = page::section(buffer, page::take_bottom(&mut area, rows), translate("Log"));
        attention::draw_latest(buffer, log, desk);
    } else {
        // The steps, the time and the climate keep their rows; the figures and the log share the rest.
        let alerts = page::cells(attention::current(desk, area.width).len());
        let spare = area
            .height
            .saturating_sub(SIDE_ROWS + page::cells(figures(desk, area.width).len()));
        let rows = spare.max(alerts.min(2));
        attention::draw_latest(buffer, page::take_bottom(&mut area, rows), desk);
    }
    let under_chart = roomy && area.width >= 108;
    if !under_chart {
        draw_figures(buffer, &mut area, desk);
    }
    draw_side(buffer, &mut area, desk, roomy);
    if under_chart {
        draw_figures(buffer, &mut area, desk);
    }
    let rows = area.height / 2;
    draw_shot(buffer, page::take_top(&mut area, rows), desk);
    draw_chart(buffer, area, desk);
}

/// Takes a column from the left of `area`.
fn draw_side(buffer: &mut Buffer, area: &mut Rect, desk: &Desk, roomy: bool) {
    let mut side = page::take_left(area, SIDE_COLUMNS);
    page::take_left(area, 2 + u16::from(roomy));
    let gap = u16::from(side.height >= SIDE_ROWS + 2);
    let timing_rows = steps::TIMING_ROWS + gap - u16::from(side.height < SIDE_ROWS);
    steps::draw_steps(
        buffer,
        page::take_top(&mut side, steps::STEP_ROWS + gap),
        desk,
    );
    steps::draw_timing(buffer, page::take_top(&mut side, timing_rows), desk);
    if let Some(evaluation) = &desk.run.evaluation {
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

fn figures(desk: &Desk, width: u16) -> Vec<Line<'static>> {
    let evaluation = desk.run.evaluation.as_deref();
    evaluation.map_or_else(Vec::new, |evaluation| {
        [
            series::statistics(evaluation),
            series::provisional(evaluation, width),
        ]
        .concat()
    })
}

/// Takes its rows from the bottom of `area`.
fn draw_figures(buffer: &mut Buffer, area: &mut Rect, desk: &Desk) {
    let lines = figures(desk, area.width);
    page::write(
        buffer,
        page::take_bottom(area, page::cells(lines.len())),
        lines,
    );
}

fn draw_shot(buffer: &mut Buffer, area: Rect, desk: &Desk) {
    let Some((shot, record)) = desk.run.last_shot() else {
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

fn draw_chart(buffer: &mut Buffer, area: Rect, desk: &Desk) {
    let Some(evaluation) = &desk.run.evaluation else {
        return;
    };
    let searching = matches!(desk.run.step, Some(Step::U100 | Step::FullWave));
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

fn draw_keys(buffer: &mut Buffer, mut row: Rect, desk: &Desk) {
    if desk.run.ending.is_some() {
        let keys = [(" q", "leave"), ("Tab", "views"), ("?", "keys")];
        let shown = if desk.run.has_ended_unsafe() {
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
    if let Some(hold_up) = desk.hold_up() {
        return page::write(
            buffer,
            row,
            [Line::styled(translate(hold_up), theme::CAUTION.bold())],
        );
    }
    let pause = if desk.controls.wants_pause() {
        "go on"
    } else {
        "pause"
    };
    let mut keys = match &desk.form {
        _ if desk.note.is_some() => Vec::new(),
        Some(form) if form.takes_keys() => {
            vec![("Ctrl-P", pause), ("Ctrl-N", "note"), ("?", "keys")]
        }
        _ => vec![("p", pause), ("n", "note"), ("Tab", "views"), ("?", "keys")],
    };
    if keys.first().is_some_and(|hint| hint.0 == "p") && desk.controls.can_hurry() && !desk.hurried
    {
        keys.insert(0, ("h", "hurry"));
    }
    page::write(buffer, row, [page::hints(&keys, row.width)]);
}
