//! A full wave's tail, kept apart from its front.
//!
//! A generator's gaps may go out on the tail, which kinks it. ΔT needs only the front and the
//! crest, so the smooth fit stops short of any kink, and the rest is read off the record.

use super::points::Point;
use super::regression::Regression;
use crate::portable_maths::PortableMaths;

/// The gain in χ² from a kink that noise alone seldom reaches.
const KINK_GAIN: f64 = 20.0;

/// When the wave stops being smooth, or `None` if it never does. It reaches 90 % at `rise_us`, and
/// its front settles at `rate_per_us`.
pub(super) fn first_kink_us(points: &[Point], rise_us: f64, rate_per_us: f64) -> Option<f64> {
    let place = |time_us: f64| points.partition_point(|point| point.time_us < time_us);
    let last_us = points.last()?.time_us;
    let ends_us = std::iter::successors(Some(2.5 * rise_us), |&end_us| {
        (end_us > 0.0 && end_us < last_us).then_some(1.2 * end_us)
    });
    ends_us
        .map(|end_us| end_us.min(last_us))
        .find_map(|end_us| {
            let part = points.get(place(rise_us)..place(end_us))?;
            let along = || part.iter().map(|point| point.time_us / end_us);
            let settling = || {
                part.iter()
                    .map(|point| (-rate_per_us * point.time_us).portable_exp())
            };
            let logarithms = part
                .iter()
                .map(|point| point.height.max(0.01).portable_ln());
            let weights = part.iter().map(|point| point.weight * point.height);
            let mut smooth = Regression::new(logarithms, weights.collect());
            for power in 0..3 {
                smooth.add(along().map(|x| x.powi(power)));
            }
            smooth.add(settling());
            smooth.add(settling().zip(along()).map(|(rest, x)| rest * x));
            let gain = |knot: f64| {
                let mut kinked = smooth.clone();
                kinked.add(along().map(|x| (x - knot).max(0.0))) / kinked.excess_variance()
            };
            let knots = (25..50).map(|step| f64::from(step) / 50.0);
            let gains = knots.map(|knot| (knot * end_us, gain(knot)));
            let (knot_us, gain) = gains.max_by(|a, b| a.1.total_cmp(&b.1))?;
            (gain > KINK_GAIN).then_some(knot_us)
        })
}

/// Smoothed points of a record, joined by exponentials.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Tail {
    /// Times, and the logarithms of the heights. There are at least two.
    knots: Vec<(f64, f64)>,
}

impl Tail {
    /// From `start` on the smooth wave through the later points, whose heights count from `crest`.
    /// `None` if they are too few, or do not fall.
    pub fn through(start: (f64, f64), points: &[Point], crest: f64) -> Option<Self> {
        const POINTS_PER_KNOT: usize = 6;
        let mut knots = vec![(start.0, start.1.portable_ln())];
        for group in points.chunks_exact(POINTS_PER_KNOT) {
            let mean = |figure: fn(&Point) -> f64| {
                group.iter().map(figure).sum::<f64>() / POINTS_PER_KNOT as f64
            };
            let height = (mean(|point| point.height) / crest).clamp(0.01, 1.0);
            knots.push((mean(|point| point.time_us), height.portable_ln()));
        }
        let tail = Self { knots };
        (tail.knots.len() > 2 && tail.last_rate_per_us() < 0.0).then_some(tail)
    }

    pub fn start_us(&self) -> f64 {
        self.knots[0].0
    }

    /// Over its later half. The wave is taken to go on so after the record's end.
    fn last_rate_per_us(&self) -> f64 {
        let last = self.knots.len() - 1;
        rate_per_us(self.knots[last / 2], self.knots[last])
    }

    /// The height and its slope.
    pub fn at(&self, time_us: f64) -> (f64, f64) {
        let next = self.knots.partition_point(|knot| knot.0 <= time_us).max(1);
        let from = self.knots[next - 1];
        let rate = match self.knots.get(next) {
            Some(&to) => rate_per_us(from, to),
            None => self.last_rate_per_us(),
        };
        let height = (from.1 + rate * (time_us - from.0)).portable_exp();
        (height, rate * height)
    }
}

fn rate_per_us(from: (f64, f64), to: (f64, f64)) -> f64 {
    (to.1 - from.1) / (to.0 - from.0)
}
