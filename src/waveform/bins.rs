//! Stretches of samples reduced to their mean and extremes: the only code that reads them all.

use std::ops::Range;

use super::record::{Channel, Codes, Samples};
use crate::units::MICROSECONDS_PER_SECOND;

/// A stretch of samples. Where all are missing, `mean`, `min` and `max` are NaN; where the rest
/// are infinite, so are they.
#[derive(Debug, Clone, Copy)]
pub(super) struct Bin {
    /// Its middle, from the record's first sample.
    pub time_us: f64,
    pub mean: f64,
    pub min: f64,
    pub max: f64,
    /// Samples that are not missing.
    pub count: usize,
    /// Those of them that are at or beyond the digitizer's range.
    pub over_range: usize,
}

impl Bin {
    pub fn is_over_range(&self) -> bool {
        2 * self.over_range > self.count
    }

    /// The same stretch, counted from `zero` in units of `one`.
    pub fn rescaled(self, zero: f64, one: f64) -> Self {
        let [mean, low, high] = [self.mean, self.min, self.max].map(|value| (value - zero) / one);
        Self {
            mean,
            min: low.min(high),
            max: low.max(high),
            ..self
        }
    }
}

pub(super) fn step_us(channel: &Channel) -> f64 {
    channel.dt_s * MICROSECONDS_PER_SECOND
}

/// The whole number of samples, at least one, that comes nearest to a duration.
pub(super) fn samples_in(channel: &Channel, duration_us: f64) -> usize {
    ((duration_us / step_us(channel)).round() as usize).max(1)
}

/// The samples from one time to another, within the record.
pub(super) fn span(channel: &Channel, from_us: f64, to_us: f64) -> Range<usize> {
    let index = |time_us: f64| ((time_us / step_us(channel)).ceil() as usize).min(channel.len());
    index(from_us)..index(to_us).max(index(from_us))
}

/// Bins of `width` samples over `range`; the last may be shorter.
pub(super) fn bins(channel: &Channel, range: Range<usize>, width: usize) -> Vec<Bin> {
    let step_us = step_us(channel);
    let end = range.end;
    range
        .step_by(width)
        .map(|start| {
            let stop = start.saturating_add(width).min(end);
            let time_us = (start + stop - 1) as f64 / 2.0 * step_us;
            let plain = match &channel.samples {
                Samples::Codes(codes) => plain_codes(codes, &codes.codes[start..stop]),
                Samples::Values(values) => plain_values(&values[start..stop]),
            };
            match plain {
                Some([mean, min, max]) => Bin {
                    time_us,
                    mean,
                    min,
                    max,
                    count: stop - start,
                    over_range: 0,
                },
                None => sample_by_sample(channel, start..stop, time_us),
            }
        })
        .collect()
}

/// Mean, minimum and maximum, unless a code may be missing or over range.
fn plain_codes(converter: &Codes, codes: &[i16]) -> Option<[f64; 3]> {
    let (mut total, mut low, mut high) = (0_i64, i16::MAX, i16::MIN);
    // Short enough that 32 bits hold the sum, which lets the loop be vectorised.
    for chunk in codes.chunks(1 << 15) {
        let mut sum = 0_i32;
        for &code in chunk {
            sum = sum.wrapping_add(i32::from(code));
            low = if code < low { code } else { low };
            high = if code > high { code } else { high };
        }
        total += i64::from(sum);
    }
    let missing = converter.missing;
    if missing.is_some_and(|code| (low..=high).contains(&code))
        || is_at_limit(converter, low)
        || is_at_limit(converter, high)
    {
        return None;
    }
    let mean = total as f64 / codes.len() as f64 * converter.scale + converter.offset;
    let (low, high) = (converter.value(low), converter.value(high));
    Some([mean, low.min(high), low.max(high)])
}

fn is_at_limit(converter: &Codes, code: i16) -> bool {
    let limits = converter.limits;
    limits.is_some_and(|[low, high]| code <= low || code >= high)
}

/// Mean, minimum and maximum, unless a value is not finite.
fn plain_values(values: &[f64]) -> Option<[f64; 3]> {
    let (mut sum, mut low, mut high) = (0.0, f64::INFINITY, f64::NEG_INFINITY);
    for &value in values {
        sum += value;
        low = if value < low { value } else { low };
        high = if value > high { value } else { high };
    }
    sum.is_finite()
        .then(|| [sum / values.len() as f64, low, high])
}

fn sample_by_sample(channel: &Channel, range: Range<usize>, time_us: f64) -> Bin {
    let length = range.len() as f64;
    let (mut share, mut min, mut max) = (0.0, f64::NAN, f64::NAN);
    let (mut finite, mut infinite, mut at_limit) = (0, 0, 0);
    let mut beyond = f64::NAN;
    for index in range {
        let value = channel.value(index);
        if value.is_finite() {
            // Divided first, so that huge values cannot overflow the sum.
            share += value / length;
            (min, max) = (min.min(value), max.max(value));
            finite += 1;
            if let Samples::Codes(codes) = &channel.samples {
                at_limit += usize::from(is_at_limit(codes, codes.codes[index]));
            }
        } else if value.is_infinite() {
            beyond = value;
            infinite += 1;
        }
    }
    let [mean, min, max] = match finite {
        0 => [beyond; 3],
        _ => [share * (length / finite as f64), min, max],
    };
    Bin {
        time_us,
        mean,
        min,
        max,
        count: finite + infinite,
        over_range: at_limit + infinite,
    }
}
