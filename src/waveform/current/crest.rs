//! A current smoothed as far as its crest allows.

use std::ops::Range;

use crate::waveform::bins::Bin;
use crate::waveform::regression::dot;
use crate::waveform::robust::median;

/// Local parabolas (Savitzky–Golay) over `reach` blocks on either side, which lower the noise
/// without lowering a broad crest. The foot before `start + reach` is left as it is, since a
/// parabola would dip below it.
pub(super) fn smoothed(
    heights: &[f64],
    start: usize,
    range: Range<usize>,
    reach: usize,
) -> Vec<f64> {
    let m = reach as f64;
    let weight = |offset: f64| {
        3.0 * (3.0 * m * m + 3.0 * m - 1.0 - 5.0 * offset * offset)
            / ((2.0 * m + 3.0) * (2.0 * m + 1.0) * (2.0 * m - 1.0))
    };
    let weights: Vec<f64> = (0..=2 * reach).map(|i| weight(i as f64 - m)).collect();
    range
        .map(|block| {
            let first = block.checked_sub(reach).filter(|&first| first >= start);
            let around = first.and_then(|first| heights.get(first..=block + reach));
            around.map_or(heights[block], |around| dot(around, &weights))
        })
        .collect()
}

/// The longest reach that takes nothing but noise off the crest at `top`. Ringing is part of the
/// current, so it must stay.
pub(super) fn longest_reach(heights: &[f64], start: usize, top: usize, noise: f64) -> usize {
    const MOST_REACH: usize = 50;
    let near_top = (start..top)
        .find(|&block| heights[block] > 0.9)
        .unwrap_or(top);
    let most = ((near_top - start) / 2).min(MOST_REACH);
    let crest = near_top..(top + 2 * most + 1).min(heights.len());
    let takes_only_noise = |&reach: &usize| {
        let smooth = smoothed(heights, start, crest.clone(), reach);
        let losses: Vec<f64> = heights[crest.clone()]
            .iter()
            .zip(smooth)
            .map(|(h, s)| h - s)
            .collect();
        // Slow ringing keeps its sign from block to block, and quick ringing is larger than noise.
        let size = dot(&losses, &losses) / losses.len() as f64;
        let shared = dot(&losses, &losses[1..]) / losses.len() as f64;
        shared < 0.3 * noise * noise + 1e-6 && size < 3.0 * noise * noise + 1e-5
    };
    (2..=most).rev().find(takes_only_noise).unwrap_or(0)
}

/// Whether the true crest may be notably higher than block `crest` of `smooth`: between two blocks,
/// or within one.
pub(super) fn is_unresolved(smooth: &[f64], blocks: &[Bin], crest: usize) -> bool {
    const NOTABLE: f64 = 0.01;
    const REACH: usize = 3;
    let near = crest.saturating_sub(REACH)..(crest + REACH + 1).min(smooth.len());
    // A parabola through three points can rise by an eighth of their bend between them.
    let rises = smooth[near.clone()]
        .windows(3)
        .map(|three| (2.0 * three[1] - three[0] - three[2]).abs() / 8.0);
    let between = rises.fold(0.0, f64::max);
    let excess = |block: &Bin| block.max - block.mean;
    let within = blocks[near]
        .iter()
        .map(excess)
        .fold(f64::INFINITY, f64::min)
        - median(blocks.iter().map(excess));
    between.max(within) > NOTABLE * smooth[crest]
}
