//! The peak, charge and specific energy of a current impulse (C.3.4).

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::bins::{self, Bin};
use super::clipping::{flat_top, stays_over_range};
use super::record::Channel;
use super::robust::{Grain, despiked, filled, mean, median, scatter};
use crate::error::{Error, Result};
use crate::units::MICROSECONDS_PER_SECOND;

/// A current impulse, with offset and noise removed, within 10 ms of its start (C.3.4).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct CurrentImpulse {
    /// A magnitude.
    pub peak_ka: f64,
    pub charge_as: f64,
    pub specific_energy_kj_per_ohm: f64,
    /// T1 and T2 of the 10/350 designation.
    pub front_time_us: Option<f64>,
    pub time_to_half_us: Option<f64>,
    pub negative: bool,
    /// The largest smoothed excursion of the other sign, as a share of the peak.
    pub reversal: f64,
    pub start_s: f64,
    pub offset_a: f64,
}

const WINDOW_US: f64 = 10_000.0;
/// A record may end with this share of the peak still flowing; the rest is then extrapolated.
const MOST_LEFT_AT_END: f64 = 0.05;
const AMPERES_PER_KILOAMPERE: f64 = 1e3;
const JOULES_PER_KILOJOULE: f64 = 1e3;

/// The record in blocks of about a microsecond, scaled so that the impulse is positive and
/// about 1 high.
struct Trace {
    blocks: Vec<Bin>,
    block_us: f64,
    /// Without spikes or gaps.
    heights: Vec<f64>,
    /// The standard deviation of one height.
    noise: f64,
    zero_a: f64,
    one_a: f64,
    /// The last block before the impulse, and its highest.
    start: usize,
    top: usize,
}

pub(crate) fn measure_current(current: &Channel) -> Result<CurrentImpulse> {
    let mut trace = Trace::of(current)?;
    trace.check_complete(current)?;
    let end = trace.remove_offset()?;
    let flowing = &trace.heights[trace.start..end];
    let (tail_charge, tail_energy) = trace.beyond_record(end)?;
    let charge = flowing.iter().sum::<f64>() + tail_charge;
    let squares = flowing.iter().map(|h| h * h - trace.noise * trace.noise);
    let energy = squares.sum::<f64>() + tail_energy;

    let smooth = trace.smoothed(trace.start..end);
    let peak = smooth.iter().copied().fold(0.0, f64::max);
    let crest = smooth.iter().position(|&h| h >= peak).unwrap_or(0);
    let front = &flowing[..=crest];
    let [early, late] = [0.1, 0.9].map(|share| crossing(front, |h| h - share * peak));
    let half = crossing(&smooth[crest..], |h| peak / 2.0 - h).map(|at| at + crest as f64);
    // T1 and T2 count from where the line through 10 % and 90 % leaves zero.
    let front_blocks = early.zip(late).map(|(early, late)| 1.25 * (late - early));
    let origin = early
        .zip(front_blocks)
        .map(|(early, front)| early - front / 10.0);
    let start_us = trace.blocks[trace.start].time_us + origin.unwrap_or(0.0) * trace.block_us;

    let (size_a, block_s) = (trace.one_a.abs(), trace.block_us / MICROSECONDS_PER_SECOND);
    let lowest = smooth.iter().copied().fold(0.0, f64::min);
    let impulse = CurrentImpulse {
        peak_ka: peak * size_a / AMPERES_PER_KILOAMPERE,
        charge_as: charge.abs() * size_a * block_s,
        specific_energy_kj_per_ohm: energy * size_a * size_a * block_s / JOULES_PER_KILOJOULE,
        front_time_us: front_blocks.map(|blocks| blocks * trace.block_us),
        time_to_half_us: half
            .zip(origin)
            .map(|(half, origin)| (half - origin) * trace.block_us),
        negative: trace.one_a < 0.0,
        // What noise alone reaches is no reversal.
        reversal: if -lowest > 4.0 * trace.noise {
            -lowest / peak
        } else {
            0.0
        },
        start_s: current.t0_s + start_us / MICROSECONDS_PER_SECOND,
        offset_a: trace.zero_a,
    };
    if !(impulse.specific_energy_kj_per_ohm.is_finite() && impulse.reversal.is_finite()) {
        let problem = "the values are too large to be a current";
        return Err(Error::new(problem, "check the record's unit and ratio"));
    }
    Ok(impulse)
}

/// Where `excess` first rises through zero, in blocks and their fractions.
fn crossing(heights: &[f64], excess: impl Fn(f64) -> f64) -> Option<f64> {
    let after = heights.iter().position(|&height| excess(height) >= 0.0)?;
    let (below, above) = (
        excess(heights[after.checked_sub(1)?]),
        excess(heights[after]),
    );
    Some(after as f64 - above / (above - below))
}

fn no_impulse() -> Error {
    Error::new(
        "the record holds no current impulse",
        "check the channel, the trigger level and the time base",
    )
}

impl Trace {
    fn of(current: &Channel) -> Result<Self> {
        let width = bins::samples_in(current, 1.0);
        let mut blocks = bins::bins(current, 0..current.len() / width * width, width);
        while blocks.pop_if(|block| block.count == 0).is_some() {}
        let means = filled(blocks.iter().map(|block| block.mean).collect());
        let means = means
            .filter(|means| means.len() >= 16)
            .ok_or_else(no_impulse)?;
        let levels = despiked(&means);
        // The first sample may be all that there is before the impulse.
        let zero_a = median([means[0], levels[0], levels[levels.len() - 1]]);
        let size = |&block: &usize| (levels[block] - zero_a).abs();
        let top = (0..levels.len())
            .rev()
            .max_by(|a, b| size(a).total_cmp(&size(b)));
        let top = top.ok_or_else(no_impulse)?;
        let one_a = levels[top] - zero_a;
        let scaled = |values: &[f64]| -> Vec<f64> {
            values
                .iter()
                .map(|value| (value - zero_a) / one_a)
                .collect()
        };
        let (mut heights, levels) = (scaled(&means), scaled(&levels));
        let bends = heights
            .windows(3)
            .map(|h| (h[0] - 2.0 * h[1] + h[2]) / 6.0_f64.sqrt());
        let noise = scatter(&bends.collect::<Vec<f64>>());
        let lasting = levels.iter().filter(|&&level| level > 0.5).count();
        if !one_a.is_normal() || noise > 0.1 || lasting < 5 {
            return Err(no_impulse());
        }
        let risen = levels
            .iter()
            .position(|level| level.abs() > 0.2)
            .unwrap_or(top);
        // With the front this close, the first two blocks are all the baseline that there is.
        let spared = if risen < 6 { 2 } else { 0 };
        for (height, level) in heights.iter_mut().zip(&levels).skip(spared) {
            if (*height - level).abs() > 6.0 * noise + 0.05 {
                *height = *level;
            }
        }
        let quiet = (0..risen).rfind(|&block| heights[block].abs() < 0.002 + 2.0 * noise);
        let start = quiet.map_or(0, |quiet| quiet.saturating_sub((risen - quiet) / 2));
        Ok(Self {
            blocks: blocks.iter().map(|b| b.rescaled(zero_a, one_a)).collect(),
            block_us: width as f64 * bins::step_us(current),
            heights,
            noise,
            zero_a,
            one_a,
            start,
            top,
        })
    }

    fn blocks_in(&self, duration_us: f64) -> usize {
        ((duration_us / self.block_us).round() as usize).max(1)
    }

    fn window_end(&self) -> usize {
        let end = self.start.saturating_add(self.blocks_in(WINDOW_US));
        end.min(self.heights.len())
    }

    fn check_complete(&self, current: &Channel) -> Result<()> {
        if self.top >= self.window_end() {
            return Err(Error::new(
                "the current peaks more than 10 ms after it starts",
                "check the time base, and that the record holds one impulse",
            ));
        }
        let blocks = &self.blocks[self.start..self.window_end()];
        let heights = &self.heights[self.start..self.window_end()];
        let mut gaps = blocks.windows(3).zip(heights);
        if gaps.any(|(three, h)| h.abs() > 0.02 && three.iter().all(|block| block.count == 0)) {
            let problem = "samples are missing while the current flows";
            return Err(Error::new(problem, "save or take the record again"));
        }
        let is_cut_flat = |flat: Range<usize>| {
            let width = bins::samples_in(current, self.block_us);
            let first = (self.start + flat.end) * width;
            let after = first..(first + 400 * width).min(current.len());
            let grain = Grain::of(current, after, self.one_a);
            let below = |block: usize| 1.0 - heights[block.min(heights.len() - 1)];
            // A crest within one converter step is entered and left gently.
            let is_abrupt = below(flat.start.saturating_sub(flat.len() / 4 + 1))
                > 4.0 * grain.step + 0.005
                && below(flat.end + flat.len()) > 2.5 * grain.step + 0.005;
            is_abrupt || grain.forbids_flat_run((flat.len() * width.min(10)) as f64)
        };
        if stays_over_range(blocks) || flat_top(blocks).is_some_and(is_cut_flat) {
            return Err(Error::new(
                "the current runs off the digitizer's range, so its peak is unknown",
                "widen the vertical range, or move the offset",
            ));
        }
        Ok(())
    }

    /// Takes the offset away, and returns the block at which the integrals end.
    ///
    /// Over 10 ms a small error in the offset is a large one in the charge. So the integrals end
    /// once the current has died away, and the quiet rest of the record helps to fix the offset.
    fn remove_offset(&mut self) -> Result<usize> {
        let before = &self.heights[..self.start];
        let last_tenth = &self.heights[self.heights.len() * 9 / 10..];
        let reference = if before.len() >= 4 {
            before
        } else {
            last_tenth
        };
        let level = mean(reference);
        let doubt = |count: usize| {
            self.noise * (1.0 / count as f64 + 1.0 / reference.len() as f64).sqrt() + 1e-5
        };
        let stretch = self.blocks_in(100.0).max(8);
        let mut stretches = self.heights[self.start..self.window_end()].chunks(stretch);
        let is_live = |part: &[f64]| {
            let power = part.iter().map(|h| (h - level).powi(2)).sum::<f64>() / part.len() as f64;
            (mean(part) - level).abs() > 4.5 * doubt(part.len())
                || power.sqrt() > 3.0 * self.noise + 0.005
        };
        let live = stretches.rposition(is_live).map_or(1, |last| last + 1);
        let died = (self.start + live * stretch * 3 / 2).min(self.window_end());
        let after = &self.heights[died..self.window_end()];
        let is_quiet = !after.is_empty() && (mean(after) - level).abs() < 3.5 * doubt(after.len());
        if before.len() < 4 && !(is_quiet && (self.heights[0] - level).abs() < 0.1) {
            return Err(Error::new(
                "the record does not start before the current does",
                "record at least 100 µs before the impulse",
            ));
        }
        let (offset, end) = match is_quiet {
            true => (mean(&[before, after].concat()), died),
            false => (level, self.window_end()),
        };
        self.heights.iter_mut().for_each(|height| *height -= offset);
        self.zero_a += offset * self.one_a;
        Ok(end)
    }

    /// The sums of heights and of their squares that an exponential tail would add between the
    /// record's end and the window's.
    fn beyond_record(&self, end: usize) -> Result<(f64, f64)> {
        let missing = self.blocks_in(WINDOW_US).saturating_sub(end - self.start) as f64;
        if end < self.heights.len() || missing == 0.0 {
            return Ok((0.0, 0.0));
        }
        let part = ((end - self.top) / 5).max(1);
        let (earlier, last) = self.heights[end - 2 * part..].split_at(part);
        let ending = &last[part - part.div_ceil(4)..];
        let left = ending.iter().map(|h| h * h).sum::<f64>() / ending.len() as f64;
        if left - self.noise * self.noise > MOST_LEFT_AT_END * MOST_LEFT_AT_END {
            return Err(Error::new(
                "the record ends while the current still flows, so its charge is unknown",
                "record 10 ms from the start of the impulse",
            ));
        }
        let (earlier, last) = (mean(earlier), mean(last));
        if !(last > 0.0 && earlier > 1.2 * last) {
            return Ok((0.0, 0.0));
        }
        let rate = (earlier / last).ln() / part as f64;
        let height = last * rate * part as f64 / (rate * part as f64).exp_m1();
        let sum = |rate: f64| -(-rate * missing).exp_m1() / rate;
        Ok((height * sum(rate), height * height * sum(2.0 * rate)))
    }

    /// Local parabolas (Savitzky–Golay), which lower the noise without lowering the crest.
    fn smoothed(&self, range: Range<usize>) -> Vec<f64> {
        let heights = &self.heights;
        let near_top = (self.start..self.top).find(|&block| heights[block] > 0.9);
        let reach = ((near_top.unwrap_or(self.top) - self.start) / 2).min(50);
        let m = reach as f64;
        let weight = |offset: f64| {
            3.0 * (3.0 * m * m + 3.0 * m - 1.0 - 5.0 * offset * offset)
                / ((2.0 * m + 3.0) * (2.0 * m + 1.0) * (2.0 * m - 1.0))
        };
        let weights: Vec<f64> = (0..=2 * reach).map(|i| weight(i as f64 - m)).collect();
        range
            .map(|block| {
                // The foot is left as it is: a parabola would dip below it.
                let first = block
                    .checked_sub(reach)
                    .filter(|&first| first >= self.start);
                let around = first.and_then(|first| heights.get(first..=block + reach));
                around.map_or(heights[block], |around| {
                    super::regression::dot(around, &weights)
                })
            })
            .collect()
    }
}
