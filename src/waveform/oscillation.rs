//! A lasting oscillation on the front, which leaves no stretch of it quiet.

use std::f64::consts::TAU;

use super::front_fit::Front;
use super::points::Point;
use super::regression::{Regression, dot};
use crate::portable_maths::PortableMaths;

/// The gain in χ² that noise alone seldom reaches.
const LEAST_GAIN: f64 = 40.0;
/// In decay per radian. Anything more damped is over within a swing, like pick-up.
const MOST_DAMPING: f64 = 0.35;
/// A cubic in time takes up what the front's fit has left.
const SMOOTH_TERMS: usize = 4;

/// The points without the damped sine that they show most, if they show one.
pub(super) fn without_oscillation(points: &[Point], front: &Front) -> Option<Vec<Point>> {
    const MOST_ROUNDS: usize = 6;
    // The later front may be loaded by the leader.
    let length_us = 0.6 * (points.last()?.time_us - front.corner_us);
    let early = &points[..points.partition_point(|p| p.time_us < front.corner_us + length_us)];
    let elapsed_us: Vec<f64> = early.iter().map(|p| p.time_us - front.corner_us).collect();
    let weights = early.iter().map(|p| {
        if p.time_us > front.corner_us {
            p.weight
        } else {
            0.0
        }
    });
    let rests = early.iter().map(|p| p.height - front.height(p.time_us));
    let mut smooth = Regression::new(rests, weights.collect());
    for power in 0..SMOOTH_TERMS {
        smooth.add(
            elapsed_us
                .iter()
                .map(|time_us| (time_us / length_us).powi(power as i32)),
        );
    }
    let mut oscillation = Oscillation::strongest(&smooth, &elapsed_us)?;
    for round in 1..=MOST_ROUNDS {
        let (mut fit, fitted) = (smooth.clone(), oscillation);
        let rows: Vec<[f64; 4]> = elapsed_us
            .iter()
            .map(|&time_us| fitted.terms(time_us))
            .collect();
        let gain: f64 = (0..4)
            .map(|term| fit.add(rows.iter().map(|row| row[term])))
            .sum();
        if gain < LEAST_GAIN * fit.excess_variance() {
            break;
        }
        let factors = &fit.coefficients(SMOOTH_TERMS + 4)[SMOOTH_TERMS..];
        if oscillation.update(factors, length_us) || round == MOST_ROUNDS {
            if fitted.decay_per_us > MOST_DAMPING * fitted.radians_per_us {
                break;
            }
            let steady = points.iter().map(|point| Point {
                height: point.height - dot(factors, &fitted.terms(point.time_us - front.corner_us)),
                ..*point
            });
            return Some(steady.collect());
        }
    }
    None
}

/// A damped sine that starts at the corner.
#[derive(Debug, Clone, Copy)]
struct Oscillation {
    radians_per_us: f64,
    decay_per_us: f64,
}

impl Oscillation {
    /// The one most like a fit's residuals.
    fn strongest(fit: &Regression, elapsed_us: &[f64]) -> Option<Self> {
        let first = elapsed_us.partition_point(|&time| time <= 0.0);
        let (residuals, weights) = (&fit.residuals()[first..], &fit.weights()[first..]);
        if residuals.len() < 24 {
            return None;
        }
        let spacing_us = elapsed_us[first + 1] - elapsed_us[first];
        let mut best = (0.0, None);
        for damping in [0.3_f64, 0.1, 0.025] {
            // In radians a point. Anything slower is the front's own shape.
            let mut turn = 2.5 * TAU / residuals.len() as f64;
            while turn < 2.5 {
                let likeness = likeness(residuals, weights, turn, damping);
                if likeness > best.0 {
                    let oscillation = Self {
                        radians_per_us: turn / spacing_us,
                        decay_per_us: damping * turn / spacing_us,
                    };
                    best = (likeness, Some(oscillation));
                }
                turn *= 1.0 + damping;
            }
        }
        best.1
    }

    /// The cosine and the sine, and the two terms that correct their frequency and decay.
    fn terms(&self, elapsed_us: f64) -> [f64; 4] {
        if elapsed_us <= 0.0 || self.decay_per_us * elapsed_us > 20.0 {
            return [0.0; 4];
        }
        let envelope = (-self.decay_per_us * elapsed_us).portable_exp();
        let (sine, cosine) = (self.radians_per_us * elapsed_us).portable_sin_cos();
        let (cosine, sine) = (envelope * cosine, envelope * sine);
        [cosine, sine, elapsed_us * cosine, elapsed_us * sine]
    }

    /// Takes the fitted coefficients of its terms, and says whether they left it as it was.
    fn update(&mut self, coefficients: &[f64], length_us: f64) -> bool {
        let &[cosine, sine, late_cosine, late_sine] = coefficients else {
            return true;
        };

        let power = cosine * cosine + sine * sine;
        let growth = (late_cosine * cosine + late_sine * sine) / power;
        let quickening = (late_cosine * sine - late_sine * cosine) / power;
        let reach = self.decay_per_us.max(1.0 / length_us);
        let change = growth.portable_hypot(quickening) / reach;
        if !change.is_finite() {
            return true;
        }
        let share = (0.5 / change).min(1.0);
        let decay_per_us = (self.decay_per_us - share * growth).max(0.0);
        let radians_per_us = self.radians_per_us + share * quickening;
        if decay_per_us.portable_hypot(radians_per_us) * length_us < 2.0 * TAU {
            return true;
        }
        (self.decay_per_us, self.radians_per_us) = (decay_per_us, radians_per_us);
        change < 0.05
    }
}

/// Roughly the gain in χ² from a damped sine that turns by `turn` radians a point.
fn likeness(residuals: &[f64], weights: &[f64], turn: f64, damping: f64) -> f64 {
    let shrink = (-damping * turn).portable_exp();
    let (step_sine, step_cosine) = turn.portable_sin_cos();
    let (mut cosine, mut sine) = (1.0, 0.0);
    let [mut along_cosine, mut along_sine, mut power] = [0.0; 3];
    let lasting = (8.0 / (damping * turn)) as usize + 2;
    for (residual, weight) in residuals.iter().zip(weights).take(lasting) {
        along_cosine += residual * weight * cosine;
        along_sine += residual * weight * sine;
        power += weight * weight * (cosine * cosine + sine * sine);
        (cosine, sine) = (
            shrink * (cosine * step_cosine - sine * step_sine),
            shrink * (sine * step_cosine + cosine * step_sine),
        );
    }
    2.0 * (along_cosine * along_cosine + along_sine * along_sine) / power
}
