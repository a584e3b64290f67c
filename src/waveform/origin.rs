//! The true origin: where the fitted front, followed back, meets the baseline (C.3.5.2.3.5).

use super::bins::{self, Bin};
use super::curve::Curve;
use super::front_fit::{Front, FrontFit, USUAL_TAIL_US};
use super::lag::Lag;
use super::oscillation::without_oscillation;
use super::points::{Point, clean_points};
use super::robust::{mean, median, scatter};
use super::step::Step;
use super::survey::Survey;
use super::unusable::Unusable;
use crate::portable_maths::PortableMaths;

/// In the survey's heights and times.
#[derive(Debug, Clone)]
pub(super) struct Origin {
    pub time_us: f64,
    /// The standard uncertainty from the record's noise and the fit's misfit.
    pub fit_us: f64,
    /// That from what no record shows: the converter's rounding and linearity at the baseline,
    /// and a foot too small to be seen.
    pub unseen_us: f64,
    pub baseline: f64,
    /// From the origin to the corner: positive for a rounded foot, negative for a step.
    pub lag_us: f64,
    pub front: FrontFit,
}

struct Baseline {
    height: f64,
    uncertainty: f64,
    length_us: f64,
}

/// The fit stops after this many time constants, where the front says little about its start.
const MOST_TIME_CONSTANTS: f64 = 2.5;
const FRONT_BINS: f64 = 256.0;
/// Interference that outlasts this may be an oscillation.
const LONGEST_PICK_UP_US: f64 = 6.0;
/// Taking an oscillation out also takes some of the front's own shape, and hides its misfit. So it
/// must bring the fit's uncertainty down to this share.
const STEADIED_SHARE: f64 = 0.4;
/// A fit less sure than this is tried again from another sketch.
const SURE_FIT_US: f64 = 0.12;
/// The heights between which the front is first sketched.
const LOW_FRONT: [f64; 2] = [0.2, 0.8];
const HIGH_FRONT: [f64; 2] = [0.45, 0.92];
const MOST_ROUNDS: usize = 4;
/// As a share of the lag.
const LAG_UNCERTAINTY: f64 = 0.05;
/// A step or a lag of up to about 0.2 µs hides in the time that the stages take to fire.
const UNSEEN_FOOT_US: f64 = 0.1;
/// In steps: how far a converter's codes at the baseline lie from where they should.
const CODE_UNCERTAINTY: f64 = 0.15;

/// `end_us` is where the impulse collapses or the record ends.
pub(super) fn find_origin(survey: &Survey, end_us: f64) -> Result<Origin, Unusable> {
    // A record that falls further than it rose did not start from rest.
    let began_earlier = survey.heights[survey.heights.len() - 1] < -1.0;
    let first = fit_origin(survey, end_us, LOW_FRONT).map_err(|reason| match reason {
        Unusable::Indistinct if began_earlier => Unusable::OriginOutside,
        _ => reason,
    })?;
    if first.fit_us < SURE_FIT_US {
        return Ok(first);
    }
    // Strong interference may have misled the sketch.
    let second = fit_origin(survey, end_us, HIGH_FRONT).ok();
    Ok(second
        .filter(|second| second.fit_us < first.fit_us)
        .unwrap_or(first))
}

fn fit_origin(survey: &Survey, end_us: f64, sketched: [f64; 2]) -> Result<Origin, Unusable> {
    let sketch = sketch_front(survey, end_us, sketched)?;
    let front_us = sketch.length_us;
    let corner_us = sketch.time_at_us(0.0).ok_or(Unusable::Indistinct)?;
    let mut guess = Front {
        corner_us,
        slope_per_us: sketch.slope_per_us(corner_us),
        // The sketch's rate is the front's and the tail's together.
        rate_per_us: sketch.rate_per_us - 1.5 / USUAL_TAIL_US,
    };
    let sketched_per_us = guess.rate_per_us;
    let longest_us = MOST_TIME_CONSTANTS / sketch.rate_per_us;
    let last_us = (corner_us + 0.9 * (end_us - corner_us))
        .min(corner_us + longest_us)
        .min(survey.blocks[survey.reaching(1.0)].time_us);
    // If the record starts on the front, each round moves the corner nearer to its start.
    let mut round = 1;
    let (points, mut fit, baseline) = loop {
        let baseline = baseline_before(survey, guess.corner_us, front_us)?;
        let (points, fit) = fit_front(survey, guess, baseline.height, last_us)?;
        let is_settled = (fit.front.corner_us - guess.corner_us).abs() < 0.3;
        if (is_settled && round > 1) || round == MOST_ROUNDS {
            break (points, fit, baseline);
        }
        // A short stretch says little about the rate, so the sketch keeps it within bounds.
        let change_per_us = fit.front.rate_per_us - sketched_per_us;
        let most_per_us = 0.3 / front_us;
        guess = Front {
            rate_per_us: sketched_per_us + change_per_us.min(most_per_us).max(-most_per_us),
            ..fit.front
        };
        round += 1;
    };

    let (lag_us, foot_us) = match rounded_foot(&points, fit) {
        Some((lag, sharpened)) => {
            fit = sharpened;
            (lag.time_us, LAG_UNCERTAINTY * lag.time_us)
        }
        None => {
            let step = Step::of(survey, &fit.front, baseline.height);
            (-step.delay_us, step.uncertainty_us)
        }
    };
    let Front {
        corner_us,
        slope_per_us,
        ..
    } = fit.front;
    let settled = baseline_before(survey, corner_us - lag_us.max(0.0), front_us)?;
    if settled.length_us * slope_per_us < 8.0 * settled.uncertainty {
        // So short a baseline could be a piece of the front.
        return Err(Unusable::OriginOutside);
    }
    let grain = survey.grain;
    let step_share = if grain.is_staircase() {
        1.0 / 12.0_f64.sqrt()
    } else {
        CODE_UNCERTAINTY
    };
    Ok(Origin {
        time_us: corner_us - lag_us + (settled.height - baseline.height) / slope_per_us,
        fit_us: fit
            .uncertainty_us
            .portable_hypot(foot_us)
            .portable_hypot(settled.uncertainty / slope_per_us),
        unseen_us: UNSEEN_FOOT_US.portable_hypot(step_share * grain.step / slope_per_us),
        baseline: settled.height,
        lag_us,
        front: fit,
    })
}

/// The points about a guessed front, counted from the baseline, and the fit to them.
fn fit_front(
    survey: &Survey,
    guess: Front,
    baseline: f64,
    last_us: f64,
) -> Result<(Vec<Point>, FrontFit), Unusable> {
    let corner_us = guess.corner_us;
    let length_us = last_us - corner_us;
    let width = bins::samples_in(survey.channel, length_us / FRONT_BINS);
    let lead_us = (length_us / 8.0).max(4.0);
    let bins = survey.bins(corner_us - lead_us, corner_us + length_us, width);
    let points_no_steeper_than = |slope_per_us: f64| {
        let mut points = clean_points(survey, &bins, slope_per_us);
        for point in &mut points {
            point.height -= baseline;
        }
        points
    };
    let points = points_no_steeper_than(guess.slope_per_us);
    let Some(fit) = FrontFit::of(&points, guess) else {
        let has_gaps = bins.iter().any(|bin| bin.count == 0);
        return Err(if has_gaps {
            Unusable::MissingSamples
        } else {
            Unusable::Indistinct
        });
    };
    // A quick oscillation is steeper than the front, so its first swings pass for interference.
    let steep = (fit.disturbed_us > LONGEST_PICK_UP_US)
        .then(|| points_no_steeper_than(8.0 * guess.slope_per_us));
    let surer = [Some(&points), steep.as_ref()]
        .into_iter()
        .filter_map(|points| FrontFit::of(&without_oscillation(points?, &fit.front)?, guess))
        .filter(|steadied| steadied.uncertainty_us < STEADIED_SHARE * fit.uncertainty_us)
        .min_by(|a, b| a.uncertainty_us.total_cmp(&b.uncertainty_us));
    Ok((points, surer.unwrap_or(fit)))
}

/// The lag that the points prove, and the front's fit without it.
fn rounded_foot(points: &[Point], mut fit: FrontFit) -> Option<(Lag, FrontFit)> {
    let mut lag = Lag::suggested(points, &fit.front)?;
    // The corner moves as the lag is taken out, and the best lag with it.
    for _ in 0..MOST_ROUNDS {
        fit = FrontFit::of(&lag.removed(points, &fit.front), fit.front)?;
        lag = Lag::suggested(points, &fit.front)?;
    }
    lag.is_proved(points, &fit.front).then_some((lag, fit))
}

fn sketch_front(survey: &Survey, end_us: f64, [low, high]: [f64; 2]) -> Result<Curve, Unusable> {
    let impulse = survey.impulse();
    let rise_blocks = survey.reaching(0.75) - survey.rise;
    if rise_blocks < survey.blocks_in(12.0) && 8 * rise_blocks < impulse.len() {
        // Too steep for a front. If it stays, it is the collapse of an impulse that began earlier.
        let stays = survey.heights[impulse.end - 1] > 0.5 && survey.fall.is_none();
        return Err(if stays {
            Unusable::OriginOutside
        } else {
            Unusable::Indistinct
        });
    }
    let last = survey.reaching(high).min(survey.block_at(end_us));
    let below = (0..last).rfind(|&block| survey.heights[block] < low);
    let first = below.map_or(0, |block| block + 1);
    Curve::through(survey, first..last, 3).ok_or(Unusable::Indistinct)
}

fn baseline_before(survey: &Survey, origin_us: f64, front_us: f64) -> Result<Baseline, Unusable> {
    let guard_us = (origin_us / 5.0).min(3.0 + front_us / 100.0);
    let end = survey.block_at(origin_us - guard_us);
    // No further back than is useful, because a baseline can drift.
    let start = end.saturating_sub(survey.blocks_in((2.0 * front_us).max(200.0)));
    let blocks = &survey.blocks[start..end];
    let samples = bins::samples_in(survey.channel, survey.block_us);
    if blocks.len() < 2 || blocks.len() * samples < 4 {
        return Err(Unusable::OriginOutside);
    }
    let present: Vec<&Bin> = blocks.iter().filter(|block| block.count > 0).collect();
    if present.len() < 2 {
        return Err(Unusable::MissingSamples);
    }
    if 2 * present.iter().filter(|b| b.is_over_range()).count() > present.len() {
        return Err(Unusable::Clipped);
    }
    let grain = survey.grain;
    let centre = median(present.iter().map(|block| block.mean));
    let is_flat = present
        .iter()
        .all(|b| b.min == present[0].max && b.max == b.min);
    let length_us = present.len() as f64 * survey.block_us;
    let independent = (length_us * 10.0).min((present.len() * samples) as f64);
    if is_flat && grain.noise > grain.step && grain.forbids_flat_run(independent) {
        return Err(Unusable::Clipped);
    }
    let deviations: Vec<f64> = present.iter().map(|block| block.mean - centre).collect();
    let least_spread = grain.noise / (samples as f64).sqrt();
    let typical = 1.5 * median(deviations.iter().map(|deviation| deviation.abs()));
    let limit = 4.5 * typical.max(least_spread);
    let kept: Vec<f64> = deviations
        .into_iter()
        .filter(|d| d.abs() <= limit)
        .collect();
    Ok(Baseline {
        height: centre + mean(&kept),
        uncertainty: scatter(&kept).max(least_spread) / (kept.len() as f64).sqrt(),
        length_us,
    })
}
