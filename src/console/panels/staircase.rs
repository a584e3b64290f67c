//! The search for U100: each shot's charging voltage, and whether the gap broke down.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::console::widgets::{Axis, Plot, page, theme};
use crate::console::wording::translate;
use crate::dataset::Purpose;
use crate::evaluation::{Evaluation, Round, ShotRow};
use crate::waveform::ShotStatus;

const LEAST_SHOTS_SPANNED: u32 = 15;
const COLUMNS_FOR_LEGEND: u16 = 42;
/// The search's fine step.
const STEP_SHARE: f64 = 0.01;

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
    let has_room = area.width >= COLUMNS_FOR_LEGEND;
    let legend = [
        Span::styled(translate("  ● breakdown"), theme::CAUTION),
        translate("  ○ withstand").into(),
    ];
    let area = page::section(
        buffer,
        area,
        Line::from_iter(
            [page::capitalised(&translate(name)).into()]
                .into_iter()
                .chain(legend.into_iter().filter(|_| has_room)),
        ),
    );
    let shots = shots(evaluation, round);
    let (Some(first), Some(last)) = (shots.first(), shots.last()) else {
        let given = round.u100.is_some_and(|u100| u100.from_plan);
        let text = if given {
            "Given by the plan"
        } else {
            "No shot yet"
        };
        return page::placeholder(buffer, area, &translate(text));
    };
    let point = |shot: &ShotRow| Some((f64::from(shot.aim.number), shot.aim.set_kv?));
    let points = || shots.iter().filter_map(|shot| point(shot));
    let end = last
        .aim
        .number
        .max(first.aim.number.saturating_add(LEAST_SHOTS_SPANNED));
    let unit = translate("shot");
    let x = Axis::counting(first.aim.number.into(), end.into(), &unit);
    let levels_kv: Vec<f64> = points().map(|point| point.1).collect();
    let [low_kv, high_kv] = levels_shown_kv(&levels_kv, Plot::rows_inside(area));
    let y = Axis::around([low_kv, high_kv], "kV");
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
        match point(shot) {
            Some((number, kv)) if kv < low_kv => plot.mark((number, low_kv), "↓", style),
            Some((number, kv)) if kv > high_kv => plot.mark((number, high_kv), "↑", style),
            Some(point) => plot.mark(point, symbol, style),
            None => {}
        }
    }
}

/// All the levels, or as many around the latest as leave each fine step a row of its own.
fn levels_shown_kv(levels_kv: &[f64], rows: u16) -> [f64; 2] {
    let latest_kv = levels_kv.last().copied().unwrap_or(0.0);
    let room_kv = STEP_SHARE * latest_kv * f64::from(rows.max(2) - 1);
    let extreme = |pick: fn(f64, f64) -> f64| levels_kv.iter().copied().fold(latest_kv, pick);
    let high_kv = extreme(f64::max).min(latest_kv + room_kv / 2.0);
    [extreme(f64::min).max(high_kv - room_kv), high_kv]
}
