//! The replay's frame: its pages, its banners and its keys.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::text::{Line, Span};

use super::review::{Request, Review, Tab, Wanted};
use super::{checks, correction, summary};
use crate::console::panels::{header, name_of, series, staircase};
use crate::console::widgets::page::{self, Hint};
use crate::console::widgets::theme;
use crate::console::wording::translate;
use crate::evaluation::Evaluation;

/// The shot list's columns, with the commonest findings.
const LIST_COLUMNS: u16 = 68;

const KEYS: [Hint; 16] = [
    ("1 to 8, Tab", "Choose a page"),
    (
        "↑ ↓, j k",
        "Move or scroll; also Page Up, Page Down, Home and End",
    ),
    ("Enter", "Open the chosen shot's waveform"),
    ("g", "Go to a shot by its number"),
    ("f", "Filter the shots, the overlay or the journal"),
    ("s, r", "Sort the shots, and reverse their order"),
    ("← →", "Waveform: move the cursor"),
    ("o, c", "Waveform: cursor to the origin, or to the collapse"),
    ("+ -", "Waveform: zoom in and out, around the cursor"),
    ("< >, or , .", "Waveform: pan"),
    ("a, z", "Waveform: all of the record, or back to its front"),
    ("w", "What if: the next shape of reference wave"),
    ("W", "What if: a reference wave of your own"),
    ("Esc", "Back to the dataset's own reference wave"),
    ("q, Ctrl-C", "Leave"),
    ("?", "This list"),
];

pub(super) fn draw(buffer: &mut Buffer, review: &Review) {
    let mut area = buffer.area;
    let (badge, style) = match review.source.trouble {
        Some(_) => (" OUT OF DATE ", theme::ON_DANGER.bold()),
        None => review.source.seal.badge(),
    };
    header::draw(
        buffer,
        page::take_top(&mut area, 1),
        Some(review.evaluation()),
        Line::styled(translate(badge), style),
    );
    draw_tabs(buffer, page::take_top(&mut area, 1), review.tab);
    let supposed = review.what_if.as_ref().map(|what_if| {
        let reference = page::clip(&name_of(&what_if.reference), 20);
        (
            translate(format!(
                "WHAT IF the reference wave were {reference}? Nothing is saved. Esc ends it."
            )),
            theme::ON_CAUTION,
        )
    });
    let trouble = review
        .source
        .trouble
        .as_ref()
        .map(|error| (translate(error), theme::ON_DANGER));
    for (text, style) in supposed.into_iter().chain(trouble) {
        let lines = page::wrap(&text, area.width, theme::STRONG);
        let rows = page::take_top(&mut area, page::cells(lines.len()));
        buffer.set_style(rows, style);
        page::write(buffer, rows, lines.into_iter().map(Line::centered));
    }
    draw_keys(
        buffer,
        page::take_bottom(&mut area, 1).inner(Margin::new(1, 0)),
        review.tab,
    );
    draw_page(buffer, area.inner(Margin::new(1, 0)), review);
    if review.lists_keys {
        page::key_list(
            buffer,
            area,
            &KEYS,
            "Any key closes this list. Nothing here changes the dataset.",
        );
    } else if let Some(request) = &review.request {
        draw_request(buffer, area, request);
    }
}

fn draw_tabs(buffer: &mut Buffer, row: Rect, current: Tab) {
    let tabs = (1..).zip(Tab::ALL).flat_map(|(number, tab)| {
        let style = if tab == current {
            theme::SELECTED.bold()
        } else {
            theme::MUTED
        };
        let name = translate(format!("{tab:?}"));
        [" ".into(), Span::styled(format!("{number} {name}"), style)]
    });
    page::write(buffer, row, [tabs.collect()]);
}

fn draw_page(buffer: &mut Buffer, mut area: Rect, review: &Review) {
    let evaluation = review.evaluation();
    let viewed = review.viewer.as_ref().zip(review.shot());
    let roomy = area.height >= 26;
    page::take_top(&mut area, roomy.into());
    match review.tab {
        Tab::Result => summary::draw(buffer, area, review),
        Tab::Shots => {
            let (columns, rows) = (
                area.width.saturating_sub(LIST_COLUMNS + 2),
                area.height * 2 / 5,
            );
            let preview = match columns >= 60 {
                true => page::take_right(&mut area, columns + 1).inner(Margin::new(1, 0)),
                false => page::take_bottom(&mut area, rows),
            };
            review.list.draw(buffer, area, evaluation, &review.zone);
            if let Some((viewer, shot)) = viewed {
                viewer.draw_preview(buffer, preview, shot);
            }
        }
        Tab::Wave => match viewed {
            Some((viewer, shot)) => viewer.draw(buffer, area, shot),
            None => page::placeholder(buffer, area, &translate("The list of shots is empty")),
        },
        Tab::Series => draw_series(buffer, area, evaluation),
        Tab::Overlay => review.overlay.draw(buffer, area, evaluation, review.shot()),
        Tab::Correction => correction::draw(buffer, area, evaluation),
        Tab::Checks => checks::draw(buffer, area, evaluation, &review.scroll),
        Tab::Journal => {
            (review.timeline).draw(buffer, area, review.source.dataset.entries(), &review.zone)
        }
    }
}

/// The last two searches for U100 go under the series.
fn draw_series(buffer: &mut Buffer, mut area: Rect, evaluation: &Evaluation) {
    let searched =
        (evaluation.rounds.iter()).filter(|round| !staircase::shots(evaluation, round).is_empty());
    let rows = area.height / 3;
    match searched.collect::<Vec<_>>()[..] {
        [] => {}
        [round] => staircase::draw(
            buffer,
            page::take_bottom(&mut area, rows),
            evaluation,
            round,
        ),
        [.., earlier, later] => {
            for (half, round) in page::halves(page::take_bottom(&mut area, rows))
                .into_iter()
                .zip([earlier, later])
            {
                staircase::draw(buffer, half, evaluation, round);
            }
        }
    }
    let lines = [
        series::statistics(evaluation),
        series::provisional(evaluation, area.width),
    ]
    .concat();
    page::write(
        buffer,
        page::take_bottom(&mut area, page::cells(lines.len())),
        lines,
    );
    series::draw(buffer, area, evaluation);
}

fn draw_keys(buffer: &mut Buffer, mut row: Rect, tab: Tab) {
    page::write_right(
        buffer,
        &mut row,
        page::hints(&[("?", "keys"), ("q", "leave")], u16::MAX),
    );
    let keys: &[Hint] = match tab {
        Tab::Result | Tab::Checks => &[
            ("Tab", "next page"),
            ("↑↓", "scroll"),
            ("g", "go to shot"),
            ("w", "what if"),
        ],
        Tab::Shots => &[
            ("↑↓", "choose"),
            ("Enter", "open"),
            ("s", "sort"),
            ("r", "reverse"),
            ("f", "filter"),
        ],
        Tab::Wave => &[
            ("←→", "cursor"),
            ("+-", "zoom"),
            ("<>", "pan"),
            ("↑↓", "shot"),
            ("a", "all"),
            ("z", "front"),
            ("o", "origin"),
            ("c", "collapse"),
        ],
        Tab::Series => &[("Tab", "next page"), ("g", "go to shot")],
        Tab::Overlay => &[
            ("f", "series"),
            ("↑↓", "pick out a shot"),
            ("Enter", "open"),
        ],
        Tab::Correction => &[
            ("w", "what if: next shape"),
            ("W", "what if: your own wave"),
        ],
        Tab::Journal => &[
            ("↑↓", "choose"),
            ("f", "hide or show shots"),
            ("Enter", "open a shot"),
        ],
    };
    page::write(buffer, row, [page::hints(keys, row.width)]);
}

fn draw_request(buffer: &mut Buffer, area: Rect, request: &Request) {
    let (title, question) = match request.wanted {
        Wanted::ShotNumber => ("Go to a shot", "Its number:"),
        Wanted::ReferenceWave => (
            "What if",
            "The reference wave, as 650/2500 or as the path of a table:",
        ),
    };
    let width = page::dialog_width(area);
    let mut lines = vec![
        translate(question).into(),
        request
            .typed
            .spans(width.saturating_sub(2).into(), true)
            .into(),
    ];
    for text in request
        .problem
        .iter()
        .flat_map(|error| [error.problem(), error.remedy()])
    {
        lines.extend(page::wrap(&page::sentence(text), width, theme::BAD));
    }
    lines.push(page::hints(
        &[("Enter", "confirm"), ("Esc", "cancel")],
        width,
    ));
    let inside = page::dialog(buffer, area, &translate(title), lines.len(), theme::FIRST);
    page::write(buffer, inside, lines);
}
