//! A chart's axis, with ticks at round numbers.

use serde::Serialize;

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(super) struct Axis {
    pub low: f64,
    pub high: f64,
    pub ticks: Vec<f64>,
    /// The decimals that tell the ticks apart.
    digits: u8,
}

impl Axis {
    /// The shortest axis from tick to tick, in about `steps` steps, that holds every finite value.
    pub fn covering(values: impl IntoIterator<Item = f64>, steps: u8) -> Self {
        let (low, high) = extent(values);
        let step = round_step((high - low) / f64::from(steps));
        let ends = [(low / step).floor() * step, (high / step).ceil() * step];
        Self::with_step(ends, step)
    }

    /// Exactly from one end to the other.
    pub fn between(ends: [f64; 2], steps: u8) -> Self {
        let (low, high) = extent(ends);
        Self::with_step([low, high], round_step((high - low) / f64::from(steps)))
    }

    /// From 0 to just past `most`, with ticks at whole numbers.
    pub fn counting(most: usize, steps: u8) -> Self {
        let high = most as f64 + 1.0;
        Self::with_step([0.0, high], round_step(high / f64::from(steps)).max(1.0))
    }

    fn with_step([low, high]: [f64; 2], step: f64) -> Self {
        const SLACK: f64 = 1e-6;
        const MOST_TICKS: u8 = 50;
        let first = (low / step - SLACK).ceil();
        let ticks = (0..MOST_TICKS).map(|index| (first + f64::from(index)) * step);
        Self {
            low,
            high,
            ticks: ticks.filter(|tick| *tick <= high + SLACK * step).collect(),
            digits: (-(step.log10() + SLACK).floor()).clamp(0.0, 12.0) as u8,
        }
    }
}

/// Never empty, so that equal values, or none, still get an axis.
fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let finite = values.into_iter().filter(|value| value.abs() < 1e100);
    let ends = finite.map(|value| (value, value));
    let ends = ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    let (low, high) = ends.unwrap_or((0.0, 1.0));
    let size = low.abs().max(high.abs());
    if high - low > size * 1e-9 + 1e-12 {
        (low, high)
    } else {
        let margin = (size * 0.01).max(1.0);
        (low - margin, high + margin)
    }
}

/// 1, 2 or 5 times a power of ten.
pub(super) fn round_step(rough: f64) -> f64 {
    let power = 10f64.powi(rough.log10().floor() as i32);
    power
        * match rough / power {
            ..1.4 => 1.0,
            ..3.2 => 2.0,
            ..7.1 => 5.0,
            _ => 10.0,
        }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_axis_ends_on_round_ticks() {
        let axis = Axis::covering([87.0, f64::NAN, 143.0], 6);
        assert_eq!((axis.low, axis.high, axis.digits), (80.0, 150.0, 0));
        assert_eq!(axis.ticks.len(), 8);
        assert_eq!(Axis::between([0.0, 1.05], 5).digits, 1);
    }

    #[test]
    fn equal_values_or_none_still_get_an_axis() {
        for axis in [Axis::covering([5.0, 5.0], 5), Axis::covering([], 5)] {
            assert!(axis.low < axis.high && axis.ticks.len() > 1, "{axis:?}");
        }
    }
}
