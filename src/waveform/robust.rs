//! Statistics that a spike does not move.

use std::ops::Range;

use super::bins::samples_in;
use super::record::Channel;
use crate::portable_maths::PortableMaths;

/// The value below which `share` of the finite values lie; NaN if there are none.
pub(super) fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut finite: Vec<f64> = values.into_iter().filter(|v| v.is_finite()).collect();
    if finite.is_empty() {
        return f64::NAN;
    }
    let place = ((finite.len() as f64 * share) as usize).min(finite.len() - 1);
    *finite.select_nth_unstable_by(place, f64::total_cmp).1
}

pub(super) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantile(values, 0.5)
}

pub(super) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The root mean square of deviations, without their outliers. Unlike the median deviation, it
/// is right for noise of less than a converter's step.
pub(super) fn scatter(deviations: &[f64]) -> f64 {
    let limit = 3.5 * quantile(deviations.iter().map(|d| d.abs()), 0.8);
    let kept = deviations.iter().filter(|d| d.abs() <= limit);
    let (sum, count) = kept.fold((0.0, 0.0), |(sum, count), d| (sum + d * d, count + 1.0));
    if count > 0.0 {
        (sum / count).sqrt()
    } else {
        0.0
    }
}

/// The running median of five. It removes spikes and leaves edges where they are.
pub(super) fn despiked(values: &[f64]) -> Vec<f64> {
    let mut smooth = values.to_vec();
    if values.len() < 5 {
        return smooth;
    }
    let middle = |a: f64, b: f64, c: f64| a.min(b).max(a.max(b).min(c));
    for (slot, five) in smooth[2..].iter_mut().zip(values.windows(5)) {
        let low = five[0].min(five[1]).max(five[3].min(five[4]));
        let high = five[0].max(five[1]).min(five[3].max(five[4]));
        *slot = middle(low, high, five[2]);
    }
    let last = values.len() - 1;
    (smooth[0], smooth[1]) = (smooth[2], smooth[2]);
    (smooth[last], smooth[last - 1]) = (smooth[last - 2], smooth[last - 2]);
    smooth
}

/// Replaces NaN by the value before it, and ±∞ by the finite extremes. `None` if none is finite.
pub(super) fn filled(mut values: Vec<f64>) -> Option<Vec<f64>> {
    if values.iter().all(|value| value.is_finite()) {
        return Some(values);
    }
    let finite = || values.iter().copied().filter(|value| value.is_finite());
    let mut previous = finite().next()?;
    let (low, high) = (finite().reduce(f64::min)?, finite().reduce(f64::max)?);
    for value in &mut values {
        if !value.is_nan() {
            previous = value.clamp(low, high);
        }
        *value = previous;
    }
    Some(values)
}

/// How finely a channel resolves its signal, as shares of the signal's height.
#[derive(Debug, Clone, Copy)]
pub(super) struct Grain {
    /// The standard deviation of one sample, rounding included.
    pub noise: f64,
    /// The converter's step, as far as the values show it.
    pub step: f64,
    /// As `noise`, without the wave's own curvature, which a coarse time step mistakes for it.
    unrest: f64,
}

impl Grain {
    /// From a few hundred samples spread over `range`, where the signal's height is `height`.
    pub fn of(channel: &Channel, range: Range<usize>, height: f64) -> Self {
        const PROBES: usize = 400;
        // Neighbours at a high rate share their noise, so look further than the next sample.
        let lag = samples_in(channel, 0.1);
        let end = range
            .end
            .min(channel.len().saturating_sub(lag.saturating_mul(2)));
        let (mut bends, mut wiggles, mut levels) = (Vec::new(), Vec::new(), Vec::new());
        for index in (range.start..end).step_by(range.len().div_ceil(PROBES).max(1)) {
            let [a, b, c] = [0, lag, 2 * lag].map(|ahead| channel.value(index + ahead) / height);
            bends.push((a - 2.0 * b + c) / 6.0_f64.sqrt());
            levels.push(a);
            if channel.len() - index > lag.saturating_mul(4) {
                let [d, e] = [3 * lag, 4 * lag].map(|ahead| channel.value(index + ahead) / height);
                wiggles.push((a - 4.0 * b + 6.0 * c - 4.0 * d + e) / 70.0_f64.sqrt());
            }
        }
        levels.retain(|level| level.is_finite());
        levels.sort_unstable_by(f64::total_cmp);
        let gaps = levels.windows(2).map(|pair| pair[1] - pair[0]);
        let step = gaps.filter(|&gap| gap > 1e-9).reduce(f64::min);
        let step = step.unwrap_or(0.0);
        let rounding = step / 12.0_f64.sqrt();
        let noise = scatter(&bends).max(rounding);
        Self {
            noise,
            step,
            // Real noise gives both estimates alike, so the factor leaves it at `noise`.
            unrest: noise.min(2.0 * scatter(&wiggles)).max(rounding),
        }
    }

    /// Too little noise for averaging to see between the converter's steps.
    pub fn is_staircase(&self) -> bool {
        self.noise < 0.38 * self.step
    }

    /// Whether noise would surely have broken a run of this many equal samples.
    pub fn forbids_flat_run(&self, samples: f64) -> bool {
        let chance_of_repeat = self.step / (2.5 * self.unrest);
        self.unrest > 1e-4 && samples * chance_of_repeat.max(0.01).portable_ln() < -16.0
    }
}
