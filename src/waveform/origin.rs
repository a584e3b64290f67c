//! The true origin: where the fitted front, followed back, meets the baseline (C.3.5.2.3.5).

use super::bins::{self, Bin};
use super::curve::Curve;
use super::front_fit::{FrontFit, Point};
use super::robust::{mean, median, scatter};
use super::shot::Unusable;
use super::survey::Survey;

/// In the survey's heights and times.
#[derive(Debug, Clone)]
pub(super) struct Origin {
    pub time_us: f64,
    /// The standard uncertainty that noise causes.
    pub noise_us: f64,
    /// That from a baseline which lies anywhere within one of the converter's steps.
    pub rounding_us: f64,
    pub baseline: f64,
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
const BURST_LULL_US: f64 = 1.0;

/// `end_us` is where the impulse collapses or the record ends.
pub(super) fn find_origin(survey: &Survey, end_us: f64) -> Result<Origin, Unusable> {
    // A record that falls further than it rose did not start from rest.
    let began_earlier = survey.heights[survey.heights.len() - 1] < -1.0;
    fit_origin(survey, end_us).map_err(|reason| match reason {
        Unusable::Indistinct if began_earlier => Unusable::OriginOutside,
        _ => reason,
    })
}

fn fit_origin(survey: &Survey, end_us: f64) -> Result<Origin, Unusable> {
    let sketch = sketch_front(survey, end_us)?;
    let mut corner_us = sketch.time_at_us(0.0).ok_or(Unusable::Indistinct)?;
    let mut baseline = baseline_before(survey, corner_us, sketch.length_us)?;
    // If the record starts on the front, each round moves the origin nearer to its start.
    for _ in 0..3 {
        let crossing = sketch.time_at_us(baseline.height);
        let crossing_us = crossing.ok_or(Unusable::Indistinct)?;
        if (std::mem::replace(&mut corner_us, crossing_us) - crossing_us).abs() < 0.25 {
            break;
        }
        baseline = baseline_before(survey, corner_us, sketch.length_us)?;
    }

    let length_us = clear_of_sag_us(end_us - corner_us)
        .min(MOST_TIME_CONSTANTS / sketch.rate_per_us)
        .min(survey.blocks[survey.reaching(1.0)].time_us - corner_us);
    let width = bins::samples_in(survey.channel, length_us / FRONT_BINS);
    let lead_us = (length_us / 10.0).max(4.0);
    let bins = survey.bins(corner_us - lead_us, corner_us + length_us, width);
    let slope = sketch.slope_per_us(corner_us);
    let mut points = clean_points(survey, &bins, slope);
    for point in &mut points {
        point.height -= baseline.height;
    }
    let curve = Curve::over(corner_us, corner_us + length_us, sketch.rate_per_us);
    // The length over which an evenly weighted bin would round a corner as much as these do.
    let bin_us = ((width as f64).powi(2) - 1.0).sqrt() * bins::step_us(survey.channel);
    let has_gaps = bins.iter().any(|bin| bin.count == 0);
    let front = FrontFit::best(&points, curve, slope, bin_us).ok_or(if has_gaps {
        Unusable::MissingSamples
    } else {
        Unusable::Indistinct
    })?;

    let settled = baseline_before(survey, front.origin_us(), sketch.length_us)?;
    if settled.length_us * front.slope_per_us < 8.0 * settled.uncertainty {
        // So short a baseline could be a piece of the front.
        return Err(Unusable::OriginOutside);
    }
    let in_time_us = |height: f64| height / front.slope_per_us;
    let grain = survey.grain;
    Ok(Origin {
        time_us: front.origin_us() + in_time_us(settled.height - baseline.height),
        noise_us: front.uncertainty_us.hypot(in_time_us(settled.uncertainty)),
        rounding_us: in_time_us(f64::from(grain.is_staircase()) * grain.step / 12.0_f64.sqrt()),
        baseline: settled.height,
        front,
    })
}

/// How much of a chopped front can be taken as free of the leader's sag.
pub(super) fn clear_of_sag_us(emission_us: f64) -> f64 {
    (emission_us - 30.0).clamp(0.6 * emission_us.max(0.0), 0.85 * emission_us.max(0.0))
}

fn sketch_front(survey: &Survey, end_us: f64) -> Result<Curve, Unusable> {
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
    let low = (0..survey.rise).rfind(|&block| survey.heights[block] < 0.2);
    let first = low.map_or(0, |block| block + 1);
    let last = survey.reaching(0.88).min(survey.block_at(end_us));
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

/// Weighs bins by their noise, and leaves out those that a spike or a burst has hit. The wave
/// itself is taken to be no steeper than `slope_per_us`.
pub(super) fn clean_points(survey: &Survey, bins: &[Bin], slope_per_us: f64) -> Vec<Point> {
    let grain = survey.grain;
    let samples = bins.iter().map(|bin| bin.count).max().unwrap_or(1) as f64;
    let climb = slope_per_us * samples * bins::step_us(survey.channel);
    let bends: Vec<f64> = bins
        .windows(3)
        .map(|three| (three[1].mean - (three[0].mean + three[2].mean) / 2.0).abs())
        .collect();
    // Below this, the converter's linearity limits a record, however much is averaged.
    const LEAST_NOISE: f64 = 1e-4;
    let mut noise = (1.2 * median(bends.iter().copied()))
        .max(grain.noise / samples.sqrt())
        .max(LEAST_NOISE);
    let bend_limit = 5.5 * noise + climb / 2.0 + f64::from(grain.is_staircase()) * grain.step;
    if grain.is_staircase() {
        // All the bins on one stair share one rounding error.
        noise = noise.max(grain.noise * (grain.step / climb).max(1.0).sqrt());
    }
    let usual_range = median(bins.iter().map(|bin| bin.max - bin.min));
    let range_limit = (2.0 * usual_range).max(6.5 * grain.noise) + 1.2 * climb;

    let mut hit: Vec<bool> = bins
        .iter()
        .map(|bin| !bin.mean.is_finite() || bin.over_range > 0 || bin.max - bin.min > range_limit)
        .collect();
    for (first, _) in bends.iter().enumerate().filter(|(_, b)| **b > bend_limit) {
        hit[first..first + 3].fill(true);
    }
    // A burst passes through zero, and its tail is too small to see.
    let reach = (BURST_LULL_US / (samples * bins::step_us(survey.channel))) as usize;
    let struck: Vec<usize> = (0..hit.len()).filter(|&index| hit[index]).collect();
    for (place, &index) in struck.iter().enumerate() {
        let next = struck
            .get(place + 1)
            .filter(|&&next| next - index <= reach.saturating_add(1));
        let end = next
            .map_or((index + 2).saturating_add(reach / 2), |&next| next)
            .min(hit.len());
        hit[index..end].fill(true);
    }
    bins.iter()
        .zip(hit)
        .map(|(bin, hit)| Point {
            time_us: bin.time_us,
            height: bin.mean,
            weight: f64::from(!hit) * (bin.count as f64 / samples).sqrt() / noise,
        })
        .collect()
}
