//! The figures that are drawn from stored records.

use serde_json::{Value, json};

use crate::dataset::Dataset;
use crate::error::Result;
use crate::evaluation::type_test::{ImpulseResult, TypeTest};
use crate::evaluation::{Evaluation, MeasuringWave, SeriesResult, ShotRow};
use crate::report::axis::Axis;
use crate::report::chart::{BLACK_INK, BLUE_INK, Chart, GREY_INK, Mark, sampled};
use crate::units::{MICROSECONDS_PER_SECOND, Terminal};
use crate::waveform::{Channel, thin};

/// Plotting areas that stand two and three abreast.
const HALF_MM: f64 = 67.0;
const THIRD_MM: f64 = 40.0;
const BANDS: usize = 320;
const KILO: f64 = 1e3;

pub(super) fn of(
    dataset: &Dataset,
    evaluation: &Evaluation,
    type_test: &TypeTest,
) -> Result<Value> {
    let both = [&evaluation.srat, &evaluation.eseat];
    let mut waves: Vec<&MeasuringWave> = both
        .iter()
        .filter_map(|series| series.wave.as_ref())
        .collect();
    waves.dedup();
    let waves = waves.into_iter().map(|wave| measuring_wave(dataset, wave));
    let impulses = type_test.parts.iter().flat_map(|result| &result.impulses);
    let impulses = impulses.map(|impulse| current_impulse(dataset, impulse));
    Ok(json!({
        "waves": waves.collect::<Result<Vec<_>>>()?,
        "shots": oscillograms(dataset, evaluation)?,
        "impulses": impulses.collect::<Result<Vec<_>>>()?,
    }))
}

/// A channel against microseconds from `origin_s`, thinned by minimum and maximum.
fn trace(
    channel: &Channel,
    origin_s: f64,
    window_us: [f64; 2],
    scaled: impl Fn(f64) -> f64,
) -> Vec<(f64, f64)> {
    let window_s = window_us.map(|time_us| origin_s + time_us / MICROSECONDS_PER_SECOND);
    let points = thin(channel, window_s, BANDS).into_iter().flat_map(|band| {
        let time_us = (band.time_s - origin_s) * MICROSECONDS_PER_SECOND;
        [(time_us, scaled(band.min)), (time_us, scaled(band.max))]
    });
    points.collect()
}

/// An axis with a little room on both sides of the points.
fn around(points: &[(f64, f64)], steps: u8) -> Axis {
    let heights = || points.iter().map(|point| point.1);
    let span = heights().reduce(f64::max).zip(heights().reduce(f64::min));
    let (top, bottom) = span.unwrap_or((1.0, 0.0));
    let room = 0.1 * (top - bottom);
    Axis::between([bottom - room, top + room], steps)
}

/// The whole wave and its front, at a height of 1.
fn measuring_wave(dataset: &Dataset, wave: &MeasuringWave) -> Result<Value> {
    let record = wave
        .shot
        .map(|shot| dataset.shot_record(shot))
        .transpose()?
        .flatten();
    let panel = |end_us: f64| {
        let window_us = [-0.08 * end_us, end_us];
        let mut chart = Chart::new(
            [HALF_MM, 40.0],
            Axis::between(window_us, 4),
            Axis::between([-0.08, 1.08], 5),
        );
        if let Some((record, fit)) = record.as_ref().zip(wave.fit.as_ref()) {
            let relative = |volts| (volts - fit.baseline_v) / fit.crest_v;
            chart.add(
                "record",
                Mark::WideLine,
                GREY_INK,
                trace(&record.channels[0], fit.origin_s, window_us, relative),
            );
        }
        let shape = sampled([0.0, end_us], |time_us| wave.shape.value(time_us));
        chart.add("shape", Mark::ThinLine, BLACK_INK, shape);
        chart.draw()
    };
    Ok(json!({
        "shot": wave.shot,
        "whole": panel(1.1 * wave.shape.time_to_half_us())?,
        "front": panel(1.3 * wave.shape.time_to_crest_us())?,
    }))
}

/// The counted shot whose time is nearest to its series' mean.
struct TypicalShot {
    number: u32,
    terminal: Terminal,
    emission_us: f64,
    /// The voltage, then the terminal's current if it was recorded.
    traces: Vec<Vec<(f64, f64)>>,
}

impl TypicalShot {
    fn of(
        dataset: &Dataset,
        evaluation: &Evaluation,
        series: &SeriesResult,
        window_us: [f64; 2],
    ) -> Result<Option<Self>> {
        let mean_us = series.statistics.map_or(0.0, |all| all.mean_us);
        let distance_us = |shot: &ShotRow| {
            shot.emission_us
                .map_or(f64::INFINITY, |us| (us - mean_us).abs())
        };
        let nearest = (evaluation.shots.iter())
            .filter(|shot| shot.rank.is_some() && shot.aim.terminal == series.terminal)
            .min_by(|one, other| distance_us(one).total_cmp(&distance_us(other)));
        let found = nearest.and_then(|shot| {
            let origin_s = shot.measurement.as_ref()?.origin_s?;
            Some((
                shot.aim.number,
                shot.emission_us?,
                origin_s,
                shot.waveform.as_ref()?,
            ))
        });
        let Some((number, emission_us, origin_s, file)) = found else {
            return Ok(None);
        };
        let (record, _) = dataset.read_channels(file, 2)?;
        let channels = record.channels.iter();
        Ok(Some(Self {
            number,
            terminal: series.terminal,
            emission_us,
            traces: channels
                .map(|channel| trace(channel, origin_s, window_us, |value| value))
                .collect(),
        }))
    }
}

/// Both terminals share their axes, so that the eye can compare them.
fn oscillograms(dataset: &Dataset, evaluation: &Evaluation) -> Result<Vec<Value>> {
    let both = [&evaluation.srat, &evaluation.eseat];
    let typical_us = both.map(|series| match series.statistics {
        Some(all) => all.mean_us + all.sigma_us,
        None => series.times_us.first().copied().unwrap_or(0.0),
    });
    let longest_us = typical_us[0].max(typical_us[1]);
    let window_us = [-0.15 * longest_us, 1.15 * longest_us];
    let shots = both
        .iter()
        .filter_map(|series| TypicalShot::of(dataset, evaluation, series, window_us).transpose());
    let shots = shots.collect::<Result<Vec<_>>>()?;

    let panel = |shot: &TypicalShot, channel: usize, height_mm: f64| -> Result<Value> {
        let Some(points) = shot.traces.get(channel) else {
            return Ok(Value::Null);
        };
        let of_both = || {
            shots
                .iter()
                .filter_map(|shot| shot.traces.get(channel))
                .flatten()
        };
        let is_large = of_both().any(|point| point.1.abs() >= 2.0 * KILO);
        let (prefix, unit) = if is_large { ("k", KILO) } else { ("", 1.0) };
        let scaled = |&(time_us, value): &(f64, f64)| (time_us, value / unit);
        let y = around(
            &of_both().map(scaled).collect::<Vec<_>>(),
            (height_mm / 8.0) as u8,
        );
        let uprights = [0.0, shot.emission_us].map(|time_us| [(time_us, y.low), (time_us, y.high)]);
        let mut chart = Chart::new([HALF_MM, height_mm], Axis::between(window_us, 5), y);
        for upright in uprights {
            chart.add(None, Mark::FineDashes, BLACK_INK, upright);
        }
        chart.add(None, Mark::ThinLine, BLUE_INK, points.iter().map(scaled));
        Ok(json!({ "prefix": prefix, "chart": chart.draw()? }))
    };
    let described = shots.iter().map(|shot| {
        Ok(json!({
            "number": shot.number,
            "terminal": shot.terminal,
            "emission_us": shot.emission_us,
            "voltage": panel(shot, 0, 42.0)?,
            "current": panel(shot, 1, 26.0)?,
        }))
    });
    described.collect()
}

fn current_impulse(dataset: &Dataset, impulse: &ImpulseResult) -> Result<Value> {
    let (Some(measured), Some(file)) = (&impulse.measured, &impulse.waveform) else {
        return Ok(Value::Null);
    };
    let end_us = 5.0 * measured.time_to_half_us.unwrap_or(2000.0).min(2000.0);
    let window_us = [-0.08 * end_us, end_us];
    let record = dataset.read_record(file)?;
    let kiloamperes = |amperes| (amperes - measured.offset_a) / KILO;
    let points = trace(
        &record.channels[0],
        measured.start_s,
        window_us,
        kiloamperes,
    );
    let mut chart = Chart::new(
        [THIRD_MM, 32.0],
        Axis::between(window_us, 3),
        around(&points, 3),
    );
    chart.add(None, Mark::Line, BLUE_INK, points);
    Ok(json!(chart.draw()?))
}
