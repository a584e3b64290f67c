//! A foot that series inductance has rounded, which puts the true origin before the corner.
//!
//! Pick-up can look like part of one, so a lag is believed only if it explains the whole foot.

use super::front_fit::Front;
use super::points::Point;
use super::regression::Regression;
use crate::portable_maths::PortableMaths;

/// Gains in χ² over a sharp corner: one worth looking into, and one that proves a lag.
const SUGGESTING_GAIN: f64 = 30.0;
const PROVING_GAIN: f64 = 160.0;
/// The χ² that noise seldom leaves in the smooth shapes about the foot.
const MOST_SMOOTH_REST: f64 = 16.0;
/// The share of its gain that a true lag may leave unexplained.
const MOST_UNEXPLAINED: f64 = 0.01;
/// The record must be clean for this long on either side of the foot.
const MARGIN_US: f64 = 2.0;

/// What a first-order lag adds to a ramp of slope one, against the time since the ramp's corner.
fn rounding_us(elapsed_us: f64, lag_us: f64) -> f64 {
    if elapsed_us <= -lag_us || elapsed_us >= 12.0 * lag_us {
        return 0.0;
    }
    lag_us * (-elapsed_us / lag_us - 1.0).portable_exp() + elapsed_us.min(0.0)
}

/// The time constant of a rounded foot.
#[derive(Debug, Clone, Copy)]
pub(super) struct Lag {
    pub time_us: f64,
    /// In χ², over a sharp corner.
    gain: f64,
}

impl Lag {
    /// The lag that best explains the points about the corner, if they suggest one.
    pub fn suggested(points: &[Point], front: &Front) -> Option<Self> {
        let longest_us = (points.last()?.time_us - front.corner_us) / 12.0;
        let lags_us = std::iter::successors(Some(longest_us), |lag_us| Some(lag_us / 1.08));
        lags_us
            .take(48)
            .map(|time_us| Self {
                time_us,
                gain: gain(points, front, time_us),
            })
            .filter(|lag| lag.gain > SUGGESTING_GAIN)
            .max_by(|a, b| a.gain.total_cmp(&b.gain))
    }

    /// The points as they would be with a sharp corner.
    pub fn removed(&self, points: &[Point], front: &Front) -> Vec<Point> {
        let sharpened = points.iter().map(|point| Point {
            height: point.height
                - front.slope_per_us * rounding_us(point.time_us - front.corner_us, self.time_us),
            ..*point
        });
        sharpened.collect()
    }

    /// Whether it stands so far above the noise, and leaves so little, that no pick-up could pass
    /// for it.
    pub fn is_proved(&self, points: &[Point], front: &Front) -> bool {
        const SHAPES: usize = 8;
        let near = self.removed(around(points, front, self.time_us), front);
        let reach_us = self.time_us + MARGIN_US;
        let is_hidden =
            |p: &Point| p.weight == 0.0 && (p.time_us - front.corner_us).abs() < reach_us;
        if near.len() < SHAPES || near.iter().any(is_hidden) {
            return false;
        }
        let rests = near.iter().map(|p| p.height - front.height(p.time_us));
        let mut fit = Regression::new(rests, near.iter().map(|p| p.weight).collect());
        let (whole, count) = (fit.chi_squared(), near.len() as f64);
        let turn = std::f64::consts::PI / count;
        let smooth: f64 = (0..SHAPES)
            .map(|shape| {
                fit.add(
                    (0..near.len())
                        .map(|place| (turn * shape as f64 * (place as f64 + 0.5)).portable_cos()),
                )
            })
            .sum();
        let allowed = MOST_UNEXPLAINED * self.gain;
        // A true foot has three tenths of its gain before the corner, where nothing else has begun.
        let early = &points[..points.partition_point(|p| p.time_us < front.corner_us)];
        self.gain > PROVING_GAIN
            && gain(early, front, self.time_us) > 0.15 * self.gain
            && smooth < MOST_SMOOTH_REST + allowed
            && whole < 2.0 * count + allowed
    }
}

/// By how much a lag lowers χ².
fn gain(points: &[Point], front: &Front, lag_us: f64) -> f64 {
    let used = around(points, front, lag_us)
        .iter()
        .filter(|point| point.weight > 0.0);
    let gains = used.map(|point| {
        let foot = front.slope_per_us * rounding_us(point.time_us - front.corner_us, lag_us);
        point.weight.powi(2) * foot * (2.0 * (point.height - front.height(point.time_us)) - foot)
    });
    gains.sum()
}

/// The points that a lag would touch, and some on either side.
fn around<'a>(points: &'a [Point], front: &Front, lag_us: f64) -> &'a [Point] {
    let place =
        |elapsed_us: f64| points.partition_point(|p| p.time_us < front.corner_us + elapsed_us);
    &points[place(-2.0 * lag_us - MARGIN_US)..place(4.0 * lag_us + MARGIN_US)]
}
