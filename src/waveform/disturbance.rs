//! What a real circuit adds to the start of a front: a rounded foot and a damped oscillation.
//! Times count from the corner where the smooth front meets the baseline.

use std::f64::consts::TAU;

use super::regression::{Regression, dot};

/// What a first-order lag adds to a ramp of slope one that starts at the corner. Without a lag,
/// only the averaging over a bin rounds the corner.
pub(super) fn foot(elapsed_us: f64, lag_us: f64, bin_us: f64) -> f64 {
    if lag_us == 0.0 && elapsed_us.abs() < bin_us / 2.0 {
        return (bin_us / 2.0 - elapsed_us.abs()).powi(2) / (2.0 * bin_us);
    }
    if elapsed_us <= -lag_us || elapsed_us >= 12.0 * lag_us {
        return 0.0;
    }
    lag_us * (-elapsed_us / lag_us - 1.0).exp() + elapsed_us.min(0.0)
}

/// The lag that best explains the residuals of a fit made with `present_us`, and its gain in χ².
pub(super) fn best_lag(
    fit: &Regression,
    elapsed_us: &[f64],
    slope_per_us: f64,
    present_us: f64,
    bin_us: f64,
) -> (f64, f64) {
    let longest_us = elapsed_us.last().map_or(0.0, |last| last / 8.0);
    let candidates: Vec<f64> = if present_us > 0.0 {
        let factors = [0.8, 0.9, 0.96, 0.99, 1.01, 1.04, 1.1, 1.25, 1.5];
        factors.iter().map(|factor| factor * present_us).collect()
    } else {
        (0..8).map(|step| 0.15 * 1.6_f64.powi(step)).collect()
    };
    let gain = |lag_us: f64| {
        let change = |&time: &f64| {
            slope_per_us * (foot(time, lag_us, bin_us) - foot(time, present_us, bin_us))
        };
        let change = fit.unexplained(elapsed_us.iter().map(change));
        2.0 * dot(&change, fit.residuals()) - dot(&change, &change)
    };
    candidates
        .into_iter()
        .filter(|lag_us| (bin_us / 2.0..=longest_us).contains(lag_us))
        .map(|lag_us| (lag_us, gain(lag_us)))
        .fold((present_us, 0.0), |a, b| if b.1 > a.1 { b } else { a })
}

/// A damped sine that starts at the corner.
#[derive(Debug, Clone, Copy)]
pub(super) struct Oscillation {
    radians_per_us: f64,
    decay_per_us: f64,
}

impl Oscillation {
    /// The one most like a fit's residuals.
    pub fn strongest(fit: &Regression, elapsed_us: &[f64]) -> Option<Self> {
        let first = elapsed_us.partition_point(|&time| time <= 0.0);
        let (residuals, weights) = (&fit.residuals()[first..], &fit.weights()[first..]);
        if residuals.len() < 24 {
            return None;
        }
        let spacing_us = elapsed_us[first + 1] - elapsed_us[first];
        let mut best = (0.0, None);
        for damping in [1.5_f64, 0.4, 0.1, 0.025] {
            // In radians a point. Anything slower is the front's own shape.
            let mut turn = 2.5 * TAU / residuals.len() as f64 / damping.max(1.0);
            while turn < 2.5 {
                let likeness = likeness(residuals, weights, turn, damping);
                if likeness > best.0 {
                    let oscillation = Self {
                        radians_per_us: turn / spacing_us,
                        decay_per_us: damping * turn / spacing_us,
                    };
                    best = (likeness, Some(oscillation));
                }
                turn *= 1.0 + damping.min(0.4);
            }
        }
        best.1
    }

    /// The cosine and the sine, and the two terms that correct their frequency and decay.
    pub fn terms(&self, elapsed_us: f64) -> [f64; 4] {
        if elapsed_us <= 0.0 || self.decay_per_us * elapsed_us > 20.0 {
            return [0.0; 4];
        }
        let envelope = (-self.decay_per_us * elapsed_us).exp();
        let (sine, cosine) = (self.radians_per_us * elapsed_us).sin_cos();
        let (cosine, sine) = (envelope * cosine, envelope * sine);
        [cosine, sine, elapsed_us * cosine, elapsed_us * sine]
    }

    /// Takes the fitted coefficients of its terms, and says whether they left it as it was.
    pub fn update(&mut self, coefficients: &[f64], length_us: f64) -> bool {
        let &[cosine, sine, late_cosine, late_sine] = coefficients else {
            return true;
        };

        let power = cosine * cosine + sine * sine;
        let growth = (late_cosine * cosine + late_sine * sine) / power;
        let quickening = (late_cosine * sine - late_sine * cosine) / power;
        let reach = self.decay_per_us.max(1.0 / length_us);
        let change = growth.hypot(quickening) / reach;
        if !change.is_finite() {
            return true;
        }
        let share = (0.5 / change).min(1.0);
        let decay_per_us = (self.decay_per_us - share * growth).max(0.0);
        let radians_per_us = self.radians_per_us + share * quickening;
        if decay_per_us.hypot(radians_per_us) * length_us < 2.0 * TAU {
            return true;
        }
        (self.decay_per_us, self.radians_per_us) = (decay_per_us, radians_per_us);
        change < 0.05
    }
}

/// Neither too large nor too like their neighbours, at the start or over the whole.
pub(super) fn looks_like_noise(residuals: &[f64]) -> bool {
    [6, 16, 48, residuals.len()].into_iter().all(|count| {
        let part = &residuals[..count.min(residuals.len())];
        let (count, root) = (part.len() as f64, (part.len() as f64).sqrt());
        dot(part, part) < count + 4.0 * root && dot(part, part.get(1..).unwrap_or(&[])) < 2.8 * root
    })
}

/// Roughly the gain in χ² from a damped sine that turns by `turn` radians a point.
fn likeness(residuals: &[f64], weights: &[f64], turn: f64, damping: f64) -> f64 {
    let shrink = (-damping * turn).exp();
    let (step_sine, step_cosine) = turn.sin_cos();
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
