//! The figures that are drawn from the evaluation's numbers.

use std::f64::consts::TAU;

use serde_json::{Value, json};

use crate::annex_c::{Efficiency, ReferenceWave};
use crate::dataset::Purpose;
use crate::error::Result;
use crate::evaluation::{Evaluation, Round, SeriesResult};
use crate::report::axis::{Axis, round_step};
use crate::report::chart::{BLACK_INK, BLUE_INK, Chart, Figure, GREY_INK, Mark, sampled};
use crate::waveform::ShotStatus;

/// A plotting area that fills the text's width.
const WIDE_MM: f64 = 152.0;

pub(super) fn of(evaluation: &Evaluation) -> Result<Value> {
    let both = [&evaluation.srat, &evaluation.eseat];
    let staircases = evaluation
        .rounds
        .iter()
        .map(|round| staircase(evaluation, round));
    let has_times = both.iter().any(|series| !series.times_us.is_empty());
    Ok(json!({
        "staircases": staircases.collect::<Result<Vec<_>>>()?,
        "times": has_times.then(|| times(both)).transpose()?,
        "distributions": has_times.then(|| distributions(both)).transpose()?,
        "reference": reference_table(&evaluation.reference_wave)?,
        "bar_height": evaluation.efficiency().map(bar_height),
        "correction": evaluation.efficiency().map(|found| correction(evaluation, found)).transpose()?,
    }))
}

/// `None` where the plan gave U100, and no search was made.
fn staircase(evaluation: &Evaluation, round: &Round) -> Result<Option<Figure>> {
    let steps: Vec<(ShotStatus, (f64, f64))> = (evaluation.shots.iter())
        .filter(|shot| shot.round == round.number && shot.aim.purpose == Purpose::U100Search)
        .filter_map(|shot| Some((shot.status, (f64::from(shot.aim.number), shot.aim.set_kv?))))
        .collect();
    let (Some((_, (first, _))), Some((_, (last, _)))) = (steps.first(), steps.last()) else {
        return Ok(None);
    };
    let ends = [first - 1.0, (last + 1.0).max(first + 7.0)];
    let levels_kv = steps
        .iter()
        .flat_map(|(_, (_, kv))| [kv * 0.995, kv * 1.005]);
    let mut chart = Chart::new(
        [WIDE_MM, 42.0],
        Axis::between(ends, 8),
        Axis::covering(levels_kv, 5),
    );
    let found = round
        .u100
        .iter()
        .flat_map(|u100| ends.map(|end| (end, u100.charge_kv)));
    chart.add("u100", Mark::Dashes, BLUE_INK, found);
    chart.add(
        None,
        Mark::ThinLine,
        GREY_INK,
        steps.iter().map(|step| step.1),
    );
    for (status, key, mark) in [
        (ShotStatus::Usable, "breakdown", Mark::Discs),
        (ShotStatus::Withstand, "withstand", Mark::Rings),
        (ShotStatus::Unusable, "unusable", Mark::Crosses),
    ] {
        let of_status = steps.iter().filter(|step| step.0 == status);
        chart.add(key, mark, BLACK_INK, of_status.map(|step| step.1));
    }
    chart.draw().map(Some)
}

fn all_times_us<'a>(both: [&'a SeriesResult; 2]) -> impl Iterator<Item = f64> + 'a {
    both.into_iter()
        .flat_map(|series| series.times_us.iter().copied())
}

fn times(both: [&SeriesResult; 2]) -> Result<Figure> {
    let most = both[0].times_us.len().max(both[1].times_us.len());
    let with_room = all_times_us(both).flat_map(|time_us| [time_us * 0.98, time_us * 1.02]);
    let mut chart = Chart::new(
        [WIDE_MM, 52.0],
        Axis::counting(most, 10),
        Axis::covering(with_room, 6),
    );
    let styles = [
        ("srat", "srat-mean", Mark::Rings, Mark::Dashes, BLACK_INK),
        ("eseat", "eseat-mean", Mark::Discs, Mark::Line, BLUE_INK),
    ];
    for (series, (key, mean_key, mark, mean_mark, ink)) in both.into_iter().zip(styles) {
        let mean = series
            .statistics
            .iter()
            .flat_map(|all| [(0.0, all.mean_us), (most as f64 + 1.0, all.mean_us)]);
        chart.add(mean_key, mean_mark, ink, mean);
        chart.add(
            key,
            mark,
            ink,
            (1..).map(f64::from).zip(series.times_us.iter().copied()),
        );
    }
    chart.draw()
}

/// One histogram for each terminal, on the same axes.
fn distributions(both: [&SeriesResult; 2]) -> Result<Vec<Figure>> {
    let x = Axis::covering(
        all_times_us(both).flat_map(|time_us| [time_us * 0.97, time_us * 1.03]),
        9,
    );
    let width_us = round_step((x.high - x.low) / 26.0);
    let bins = ((x.high - x.low) / width_us).ceil() as usize;
    let counts = both.map(|series| {
        let mut counts = vec![0.0; bins];
        for time_us in &series.times_us {
            counts[(((time_us - x.low) / width_us) as usize).min(bins - 1)] += 1.0;
        }
        counts
    });
    let tallest = counts.iter().flatten().copied().fold(4.0, f64::max);
    let y = Axis::covering([0.0, tallest * 1.15], 4);

    let histograms = both.into_iter().zip(counts).map(|(series, counts)| {
        let mut chart = Chart::new([WIDE_MM, 26.0], x.clone(), y.clone());
        let left_edges = (0..).map(|bin| x.low + f64::from(bin) * width_us);
        let filled = left_edges.zip(counts).filter(|(_, count)| *count > 0.0);
        let bars = filled.flat_map(|(left, count)| [(left, 0.0), (left + width_us, count)]);
        chart.add("shots", Mark::Bars, GREY_INK, bars);
        if let Some(all) = series.statistics {
            let peak = all.count as f64 * width_us / (all.sigma_us * TAU.sqrt());
            let normal = |time_us: f64| {
                peak * (-0.5 * ((time_us - all.mean_us) / all.sigma_us).powi(2)).exp()
            };
            chart.add(
                "normal",
                Mark::Line,
                BLUE_INK,
                sampled([x.low, x.high], normal),
            );
            chart.add(
                "mean",
                Mark::Dashes,
                BLACK_INK,
                [(all.mean_us, 0.0), (all.mean_us, y.high)],
            );
        }
        chart.draw()
    });
    histograms.collect()
}

/// The fitted curve over the points that the laboratory read, where it gave a table.
fn reference_table(wave: &ReferenceWave) -> Result<Option<Figure>> {
    const MOST_POINTS: usize = 200;
    let Some(curve) = wave.fitted() else {
        return Ok(None);
    };
    let mut chart = Chart::new(
        [WIDE_MM, 52.0],
        Axis::between([0.0, 1.05 * curve.rise_us], 8),
        Axis::between([0.0, 1.05], 5),
    );
    let stride = curve.points.len().div_ceil(MOST_POINTS).max(1);
    let points = curve.points.iter().step_by(stride).copied();
    chart.add("points", Mark::Rings, BLACK_INK, points);
    let fitted = sampled([0.0, curve.rise_us], |time_us| wave.value_on_front(time_us));
    chart.add("curve", Mark::Line, BLUE_INK, fitted);
    chart.draw().map(Some)
}

/// Figure C.6's construction, on this test's waves.
fn correction(evaluation: &Evaluation, found: &Efficiency) -> Result<Figure> {
    let reference = &evaluation.reference_wave;
    let both = [&evaluation.srat, &evaluation.eseat];
    let waves = both.map(|series| series.wave.as_ref().map(|wave| &wave.shape));
    let crests_us = waves.iter().flatten().map(|wave| wave.time_to_crest_us());
    let end_us = 1.05 * crests_us.fold(reference.time_to_crest_us(), f64::max);
    let mut chart = Chart::new(
        [WIDE_MM, 78.0],
        Axis::between([0.0, end_us], 8),
        Axis::between([0.0, 1.05], 5),
    );

    let front = sampled([0.0, reference.time_to_crest_us()], |time_us| {
        reference.value_on_front(time_us)
    });
    chart.add("reference", Mark::WideLine, BLUE_INK, front);
    let second = waves[1].filter(|_| waves[1] != waves[0]);
    for (wave, key, mark) in [
        (waves[0], "measuring", Mark::Line),
        (second, "second", Mark::Dashes),
    ] {
        let points = wave
            .into_iter()
            .flat_map(|wave| sampled([0.0, end_us], |time_us| wave.value(time_us)));
        chart.add(key, mark, BLACK_INK, points);
    }
    for (series, mark) in both.into_iter().zip([Mark::Rings, Mark::Discs]) {
        let Some(mean_us) = series.statistics.map(|all| all.mean_us) else {
            continue;
        };
        let carried = found.transposed(series.terminal);
        let corners = [
            (mean_us, carried.height),
            (carried.reference_us, carried.height),
        ];
        let path = [
            (mean_us, 0.0),
            corners[0],
            corners[1],
            (carried.reference_us, 0.0),
        ];
        chart.add(None, Mark::FineDashes, BLACK_INK, path);
        chart.add(None, mark, BLACK_INK, corners);
    }
    let bar = [found.eseat, found.srat].map(|carried| (carried.reference_us, bar_height(found)));
    chart.add(None, Mark::WideLine, BLACK_INK, bar);
    chart.draw()
}

/// Of the bar that spans ΔT, beside which the template writes its value.
fn bar_height(found: &Efficiency) -> f64 {
    found.srat.height.min(found.eseat.height) / 2.0
}
