//! The peak, charge and specific energy of a current impulse (C.3.4).

mod baseline;
mod crest;
mod warning;

use std::ops::Range;

use serde::Serialize;

use baseline::{Baseline, Flow};
pub(crate) use warning::CurrentWarning;

use crate::error::{Error, Result};
use crate::portable_maths::PortableMaths;
use crate::units::MICROSECONDS_PER_SECOND;
use crate::waveform::bins::{self, Bin};
use crate::waveform::clipping::{flat_top, stays_over_range};
use crate::waveform::record::Channel;
use crate::waveform::robust::{Grain, despiked, filled, mean, median, scatter};

/// A current impulse, with offset, hum, droop and noise removed, within 10 ms of its start (C.3.4).
#[derive(Debug, Clone, PartialEq, Serialize)]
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
    pub warnings: Vec<CurrentWarning>,
}

const WINDOW_US: f64 = 10_000.0;
/// In a shorter record, hum can pass for droop.
const SHORTEST_CHECKED_US: f64 = 9500.0;
/// A record may end with this share of the peak still flowing; the rest is then extrapolated.
const MOST_LEFT_AT_END: f64 = 0.05;
/// A correction is mentioned if it moves the charge by this share, or if hum is this share of the peak.
const NOTABLE_CHANGE: f64 = 0.01;
const NOTABLE_HUM: f64 = 0.002;
const MICROSECONDS_PER_MILLISECOND: f64 = 1e3;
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

/// `time_constant_ms` is that of a transducer that droops, such as a Rogowski coil's integrator.
pub(crate) fn measure_current(
    current: &Channel,
    time_constant_ms: Option<f64>,
) -> Result<CurrentImpulse> {
    let mut trace = Trace::of(current)?;
    trace.check_complete(current)?;
    let (end, mut warnings) = trace.remove_baseline(time_constant_ms)?;
    let flowing = &trace.heights[trace.start..end];
    let (tail_charge, tail_energy) = trace.beyond_record(end)?;
    let charge = flowing.iter().sum::<f64>() + tail_charge;
    let squares = flowing.iter().map(|h| h * h - trace.noise * trace.noise);
    let energy = squares.sum::<f64>() + tail_energy;

    let reach = crest::longest_reach(&trace.heights, trace.start, trace.top, trace.noise);
    let smooth = crest::smoothed(&trace.heights, trace.start, trace.start..end, reach);
    let peak = smooth.iter().copied().fold(0.0, f64::max);
    let crest = smooth.iter().position(|&h| h >= peak).unwrap_or(0);
    if crest::is_unresolved(&smooth, &trace.blocks[trace.start..end], crest) {
        warnings.push(CurrentWarning::CrestUnresolved);
    }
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
        warnings,
    };
    if !(impulse.specific_energy_kj_per_ohm.is_finite() && impulse.reversal.is_finite()) {
        let problem = "the values are too large to be a current";
        return Err(Error::new(problem, "check the record's unit and ratio"));
    }
    Ok(impulse)
}

/// `levels` is the running median. High on the wave, a swing that its neighbours repeat is ringing,
/// which is part of the current.
fn remove_spikes(heights: &mut [f64], levels: &[f64], noise: f64) {
    const REACH: usize = 8;
    let swings: Vec<f64> = heights
        .iter()
        .zip(levels)
        .map(|(height, level)| (height - level).abs())
        .collect();
    for (block, &swing) in swings.iter().enumerate() {
        if swing <= 6.0 * noise + 0.05 {
            continue;
        }
        let near = &swings[block.saturating_sub(REACH)..(block + REACH + 1).min(swings.len())];
        let repeats = near.iter().filter(|&&other| other > swing / 4.0).count();
        if levels[block] < 0.5 || repeats < 3 {
            heights[block] = levels[block];
        }
    }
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
        remove_spikes(&mut heights[spared..], &levels[spared..], noise);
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
            // How far a crest that is entered and left at these slopes would rise above the flat.
            let (level, span) = (heights[flat.start], flat.len() / 4 + 1);
            let slope = |block: usize| {
                (level - heights[block.min(heights.len() - 1)] - grain.step).max(0.0)
            };
            let entering = slope(flat.start.saturating_sub(span)) / span as f64;
            let leaving = slope(flat.end + 2 * span - 1) / (2 * span) as f64;
            let hidden = flat.len() as f64 / 2.0 / (1.0 / entering + 1.0 / leaving);
            hidden > 1.5 * grain.step + 0.005
                || grain.forbids_flat_run((flat.len() * width.min(10)) as f64)
        };
        if stays_over_range(blocks) || flat_top(blocks).is_some_and(is_cut_flat) {
            return Err(Error::new(
                "the current runs off the digitizer's range, so its peak is unknown",
                "widen the vertical range, or move the offset",
            ));
        }
        Ok(())
    }

    /// Leaves only the current, and returns the block at which the integrals end: where it has
    /// died away, since the rest would only add the baseline's error.
    fn remove_baseline(
        &mut self,
        time_constant_ms: Option<f64>,
    ) -> Result<(usize, Vec<CurrentWarning>)> {
        let flow = Flow {
            heights: &self.heights,
            block_us: self.block_us,
            noise: self.noise,
            start: self.start,
            top: self.top,
        };
        let has_lead = self.start >= 4;
        let known = Baseline {
            offset: match has_lead {
                true => mean(&self.heights[..self.start]),
                false => mean(&self.heights[self.heights.len() * 9 / 10..]),
            },
            droop_per_us: time_constant_ms
                .map_or(0.0, |ms| 1.0 / (ms * MICROSECONDS_PER_MILLISECOND)),
            ..Baseline::default()
        };
        let fitted = Baseline::fitted(flow, known, self.window_end());
        let starts_at_zero = fitted.is_some() && (self.heights[0] - known.offset).abs() < 0.1;
        if !has_lead && !starts_at_zero {
            return Err(Error::new(
                "the record does not start before the current does",
                "record at least 100 µs before the impulse",
            ));
        }
        let (baseline, end) = fitted.unwrap_or((known, self.window_end()));
        let heights = baseline.removed(flow);

        let mut warnings = Vec::new();
        let as_given = Baseline {
            droop_per_us: known.droop_per_us,
            ..baseline
        }
        .removed(flow);
        let charge = |heights: &[f64]| heights[self.start..self.window_end()].iter().sum::<f64>();
        if (charge(&as_given) / charge(&heights) - 1.0).abs() > NOTABLE_CHANGE {
            let shown_ms = 1.0 / baseline.droop_per_us / MICROSECONDS_PER_MILLISECOND;
            warnings.push(match time_constant_ms {
                Some(_) if baseline.droop_per_us == 0.0 => CurrentWarning::NoDroop,
                Some(_) => CurrentWarning::OtherTimeConstant {
                    time_constant_ms: shown_ms,
                },
                None => CurrentWarning::DroopCorrected {
                    time_constant_ms: shown_ms,
                },
            });
        }
        if baseline.hum.size() > NOTABLE_HUM {
            warnings.push(CurrentWarning::HumRemoved {
                percent_of_peak: 100.0 * baseline.hum.size(),
            });
        }
        let recorded_us = (heights.len() - self.start) as f64 * self.block_us;
        let is_checked = fitted.is_some() && has_lead && recorded_us >= SHORTEST_CHECKED_US;
        if !is_checked || baseline.charge_uncertainty > NOTABLE_CHANGE {
            warnings.push(CurrentWarning::BaselineUnchecked);
        }
        self.heights = heights;
        self.zero_a += baseline.offset * self.one_a;
        Ok((end, warnings))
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
        let rate = (earlier / last).portable_ln() / part as f64;
        let height = last * rate * part as f64 / (rate * part as f64).portable_exp_m1();
        let sum = |rate: f64| -(-rate * missing).portable_exp_m1() / rate;
        Ok((height * sum(rate), height * height * sum(2.0 * rate)))
    }
}
