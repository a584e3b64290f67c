//! Bins made ready for a fit: weighed by their noise, and without interference.

use super::bins::{self, Bin};
use super::robust::median;
use super::survey::Survey;

/// One of evenly spaced bins.
#[derive(Debug, Clone, Copy)]
pub(super) struct Point {
    pub time_us: f64,
    pub height: f64,
    /// One over its standard deviation; zero leaves it out.
    pub weight: f64,
}

const BURST_LULL_US: f64 = 1.0;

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
