//! Whether the top of an impulse ran off the digitizer's range.

use std::ops::Range;

use super::bins::Bin;
use super::curve::Curve;
use super::survey::Survey;

/// A clipped spike or clipped ringing does not count: neither moves the origin or the collapse.
pub(super) fn is_clipped(survey: &Survey) -> bool {
    let impulse = survey.impulse();
    let top = survey.reaching(0.9)..impulse.end;
    let blocks = &survey.blocks[top.clone()];
    if stays_over_range(blocks) {
        return true;
    }
    // A file of plain values does not say where the range ends, so only a flat top shows it.
    let Some(flat) = flat_top(blocks) else {
        return false;
    };
    let samples: usize = blocks[flat.clone()].iter().map(|block| block.count).sum();
    let flat_us = flat.len() as f64 * survey.block_us;
    let grain = survey.grain;
    if grain.forbids_flat_run((samples as f64).min(10.0 * flat_us)) {
        return true;
    }
    // Without noise a crest is flat too, but the front does not aim well above it.
    let start = top.start + flat.start;
    let Some(front) = Curve::through(survey, survey.rise..start, 4) else {
        return false;
    };
    let start_us = survey.blocks[start].time_us;
    let ahead_us = (flat_us / 2.0).min(front.length_us / 2.0);
    front.height(start_us + ahead_us) - front.height(start_us) > 2.5 * grain.step + 0.005
}

/// Whether blocks that are high on the wave are over range for longer than a spike.
pub(super) fn stays_over_range(blocks: &[Bin]) -> bool {
    let is_over = |block: &Bin| block.is_over_range() && block.mean > 0.5;
    blocks
        .chunk_by(|a, b| is_over(a) && is_over(b))
        .any(|run| run.len() >= 2 && run.iter().map(|block| block.count).sum::<usize>() >= 3)
}

/// The longest run of blocks whose samples all have the highest value, if it has three or more.
pub(super) fn flat_top(blocks: &[Bin]) -> Option<Range<usize>> {
    let finite = blocks.iter().map(|b| b.max).filter(|max| max.is_finite());
    let highest = finite.reduce(f64::max)?;
    let (mut longest, mut start) = (0..0, 0);
    for (index, block) in blocks.iter().enumerate() {
        if block.min < highest {
            start = index + 1;
        } else if block.count > 0 && index + 1 - start > longest.len() {
            longest = start..index + 1;
        } else if index == start && block.count == 0 {
            start += 1;
        }
    }
    (longest.len() >= 3).then_some(longest)
}
