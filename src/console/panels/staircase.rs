//! The search for U100: each shot's charging voltage, and whether the gap broke down.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::console::kit::{Axis, Plot, page, theme};
use crate::dataset::Purpose;
use crate::evaluation::{Evaluation, Round, ShotRow};
use crate::waveform::ShotStatus;

const LEAST_SHOTS_SPANNED: u32 = 15;

pub(crate) fn shots<'a>(evaluation: &'a Evaluation, round: &Round) -> Vec<&'a ShotRow> {
    (evaluation.shots.iter())
        .filter(|shot| shot.aim.purpose == Purpose::U100Search && shot.round == round.number)
        .collect()
}

pub(crate) fn draw(buffer: &mut Buffer, area: Rect, evaluation: &Evaluation, round: &Round) {
    let name = match round.u100 {
        Some(u100) => format!("U100: {:.1} kV", u100.charge_kv),
        None => "U100 search".to_owned(),
    };
    let legend = Span::styled("  ● breakdown  ○ withstand", theme::MUTED);
    let area = page::section(buffer, area, Line::from(vec![name.into(), legend]));
    let shots = shots(evaluation, round);
    let (Some(first), Some(last)) = (shots.first(), shots.last()) else {
        let given = round.u100.is_some_and(|u100| u100.from_plan);
        return page::placeholder(
            buffer,
            area,
            if given {
                "Given by the plan"
            } else {
                "No shot yet"
            },
        );
    };
    let point = |shot: &ShotRow| Some((f64::from(shot.aim.number), shot.aim.set_kv?));
    let points = || shots.iter().filter_map(|shot| point(shot));
    let end = last
        .aim
        .number
        .max(first.aim.number.saturating_add(LEAST_SHOTS_SPANNED));
    let x = Axis::counting(first.aim.number.into(), end.into(), "shot");
    let y = Axis::around(points().map(|point| point.1), "kV");
    let Some(mut plot) = Plot::new(buffer, area, x, y) else {
        return;
    };
    if let Some(u100) = round.u100 {
        plot.level(u100.charge_kv, theme::GOOD);
    }
    for shot in &shots {
        let (symbol, style) = match shot.status {
            ShotStatus::Usable => ("●", theme::CAUTION),
            ShotStatus::Withstand => ("○", theme::PLAIN),
            ShotStatus::Unusable => ("×", theme::BAD),
        };
        if let Some(point) = point(shot) {
            plot.mark(point, symbol, style);
        }
    }
}
