//! A first look at a voltage record: where its impulse lies, to about a microsecond.

use std::ops::Range;

use super::bins::{self, Bin};
use super::record::Channel;
use super::robust::{Grain, despiked, filled, mean, median};
use super::unusable::Unusable;

/// Heights count from the level at the record's start, and are 1 at the impulse's peak whatever
/// its polarity. Times count from the first sample.
pub(super) struct Survey<'a> {
    pub channel: &'a Channel,
    pub rest_v: f64,
    /// From `rest_v` to the peak, with its sign.
    pub peak_v: f64,
    pub blocks: Vec<Bin>,
    pub block_us: f64,
    /// One for each block, without spikes or gaps.
    pub heights: Vec<f64>,
    /// The first block of the impulse above a quarter of its peak.
    pub rise: usize,
    pub fall: Option<Fall>,
    pub grain: Grain,
}

/// A steep and lasting loss of voltage.
#[derive(Debug, Clone, Copy)]
pub(super) struct Fall {
    /// The first block that has lost half of the voltage, or of the depth of a partial fall.
    pub block: usize,
    pub from_height: f64,
    /// Above zero where the divider keeps part of its charge, as behind a coupling capacitor.
    pub to_height: f64,
}

impl Fall {
    pub fn depth(&self) -> f64 {
        self.from_height - self.to_height
    }
}

/// A collapse loses half the voltage within this time. No impulse's tail is nearly as fast.
const LONGEST_FALL_US: f64 = 30.0;
/// Or it loses this share all at once. A leader that stops short takes a few per cent.
const LEAST_SUDDEN_LOSS: f64 = 1.0 / 6.0;
const SUDDEN_US: f64 = 4.0;
/// A loss counts if it lasts this long.
const LASTING_US: f64 = 12.0;
/// Anything shorter is interference.
const FEWEST_IMPULSE_BLOCKS: usize = 6;
const COARSEST_STEP_US: f64 = 25.0;

impl<'a> Survey<'a> {
    pub fn of(channel: &'a Channel) -> Result<Self, Unusable> {
        let step_us = bins::step_us(channel);
        let is_long = channel.len() as f64 * step_us > 8000.0;
        let width = bins::samples_in(channel, if is_long { 2.0 } else { 1.0 });
        let mut blocks = bins::bins(channel, 0..channel.len(), width);
        while blocks.pop_if(|block| block.count == 0).is_some() {}
        if blocks.is_empty() {
            return Err(Unusable::MissingSamples);
        }
        let means = filled(blocks.iter().map(|block| block.mean).collect());
        let mut heights = despiked(&means.ok_or(Unusable::Clipped)?);
        let rest_v = heights[0];
        let (impulse, peak_v) = first_excursion(&heights, rest_v).ok_or(Unusable::NoImpulse)?;
        for (height, block) in heights.iter_mut().zip(&mut blocks) {
            *height = (*height - rest_v) / peak_v;
            *block = block.rescaled(rest_v, peak_v);
        }
        let top = impulse.clone().find(|&block| heights[block] >= 1.0);
        let front_end = (top.unwrap_or(impulse.end) + 1).saturating_mul(width);
        let front_start = impulse.start.saturating_sub(30) * width;
        let grain = Grain::of(channel, front_start..front_end.min(channel.len()), peak_v);
        if grain.noise > 0.125 || grain.step > 0.25 {
            return Err(Unusable::NoImpulse);
        }
        if step_us > COARSEST_STEP_US {
            return Err(Unusable::Indistinct);
        }
        let mut survey = Self {
            channel,
            rest_v,
            peak_v,
            blocks,
            block_us: width as f64 * step_us,
            heights,
            rise: impulse.start,
            fall: None,
            grain,
        };
        survey.fall = survey
            .first_deep_fall()
            .or_else(|| survey.first_sudden_fall());
        Ok(survey)
    }

    pub fn blocks_in(&self, duration_us: f64) -> usize {
        ((duration_us / self.block_us).round() as usize).max(1)
    }

    /// The block that holds a time, or the nearest one.
    pub fn block_at(&self, time_us: f64) -> usize {
        ((time_us / self.block_us) as usize).min(self.blocks.len() - 1)
    }

    /// The blocks from the rise to the fall or the record's end.
    pub fn impulse(&self) -> Range<usize> {
        self.rise..self.fall.map_or(self.blocks.len(), |fall| fall.block)
    }

    /// The first block of the impulse that reaches a height.
    pub fn reaching(&self, height: f64) -> usize {
        let found = self.impulse().find(|&block| self.heights[block] >= height);
        found.unwrap_or(self.impulse().end - 1)
    }

    /// Bins of `width` samples between two times, in heights.
    pub fn bins(&self, from_us: f64, to_us: f64, width: usize) -> Vec<Bin> {
        let mut bins = bins::bins(
            self.channel,
            bins::span(self.channel, from_us, to_us),
            width,
        );
        for bin in &mut bins {
            *bin = bin.rescaled(self.rest_v, self.peak_v);
        }
        bins
    }

    fn first_deep_fall(&self) -> Option<Fall> {
        let heights = &self.heights;
        let (reach, stay) = (
            self.blocks_in(LONGEST_FALL_US).max(3),
            self.blocks_in(LASTING_US),
        );
        let least_height = (8.0 * self.grain.noise).clamp(0.1, 0.5);
        (self.rise + 3..heights.len()).find_map(|block| {
            let earliest = block.saturating_sub(reach).max(self.rise);
            let probes = [earliest, (earliest + block) / 2, block - 3];
            let before = probes.map(|probe| heights[probe]);
            let level = before[0].max(before[1]).max(before[2]);
            if level < least_height || heights[block] >= 0.5 * level {
                return None;
            }
            let after = mean(&heights[block..(block + stay).min(heights.len())]);
            (after < 0.6 * level).then(|| Fall {
                block,
                from_height: heights[earliest..block]
                    .iter()
                    .fold(level, |a, &b| a.max(b)),
                to_height: self.lowest_after(block),
            })
        })
    }

    fn first_sudden_fall(&self) -> Option<Fall> {
        let heights = &self.heights;
        let (reach, stay) = (self.blocks_in(SUDDEN_US).max(2), self.blocks_in(LASTING_US));
        let least_loss = 4.0 * self.grain.noise + 2.0 * self.grain.step;
        (self.rise + reach..heights.len().saturating_sub(stay)).find_map(|end| {
            let from_height = heights[end - reach];
            let loss = (LEAST_SUDDEN_LOSS * from_height).max(least_loss);
            if from_height < 0.25 || from_height - heights[end] < loss {
                return None;
            }
            // The generator charges the divider again, so some of the loss may be made good.
            if from_height - median(heights[end..end + stay].iter().copied()) < loss / 2.0 {
                return None;
            }
            let to_height = self.lowest_after(end);
            let middle = (from_height + to_height) / 2.0;
            Some(Fall {
                block: (end - reach..heights.len()).find(|&block| heights[block] < middle)?,
                from_height,
                to_height,
            })
        })
    }

    /// Where a fall ends. Zero if the record stops too soon to show it.
    fn lowest_after(&self, block: usize) -> f64 {
        let after = &self.heights[block..];
        if after.len() < self.blocks_in(LASTING_US) {
            return 0.0;
        }
        let within = after.iter().take(self.blocks_in(LONGEST_FALL_US));
        within.fold(f64::INFINITY, |a, &b| a.min(b)).max(0.0)
    }
}

/// The first lasting run beyond a quarter of the largest excursion, and its signed peak. The
/// first, because ringing after a collapse can swing further than the impulse did.
fn first_excursion(levels: &[f64], rest: f64) -> Option<(Range<usize>, f64)> {
    let largest = levels.iter().fold(0.0, |a: f64, b| a.max((b - rest).abs()));
    if !largest.is_normal() {
        return None;
    }
    let side = |level: f64| {
        i8::from(level - rest > largest / 4.0) - i8::from(rest - level > largest / 4.0)
    };
    let mut start = 0;
    for run in levels.chunk_by(|&a, &b| side(a) == side(b)) {
        if side(run[0]) != 0 && run.len() >= FEWEST_IMPULSE_BLOCKS {
            let peak = run.iter().fold(0.0, |a: f64, b| a.max((b - rest).abs()));
            return Some((start..start + run.len(), peak * f64::from(side(run[0]))));
        }
        start += run.len();
    }
    None
}
