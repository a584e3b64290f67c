//! Fits the start of a front. It takes in a rounded foot or an oscillation only where the record
//! shows one, and leaves out either end of the stretch where the curve cannot follow it.

use super::curve::Curve;
use super::disturbance::{Oscillation, best_lag, foot, looks_like_noise};
use super::regression::Regression;

/// One of evenly spaced bins.
#[derive(Debug, Clone, Copy)]
pub(super) struct Point {
    pub time_us: f64,
    pub height: f64,
    /// One over its standard deviation; zero leaves it out.
    pub weight: f64,
}

#[derive(Debug, Clone)]
pub(super) struct FrontFit {
    /// It starts at the corner, where it meets the baseline.
    curve: Curve,
    terms: usize,
    bin_us: f64,
    /// Points between these two times are left out as disturbed.
    skipped_us: [f64; 2],
    oscillation: Option<Oscillation>,
    /// The time constant that rounds the foot. The true origin is this much before the corner.
    pub lag_us: f64,
    /// At the corner.
    pub slope_per_us: f64,
    pub uncertainty_us: f64,
}

/// A fit, and what is left when its far end is allowed to sag.
struct Trial {
    fit: FrontFit,
    flexible: Regression,
    /// What the sag gains, in variances of the noise.
    misfit: f64,
}

// Gains in χ² that noise alone seldom reaches.
const MISFIT_GAIN: f64 = 10.0;
const SKIP_GAIN: f64 = 7.0;
const SKIP_GAIN_PER_POINT: f64 = 2.0;
const LAG_GAIN: f64 = 18.0;
const OSCILLATION_GAIN: f64 = 20.0;

/// In χ², for each doubling of the origin's uncertainty.
const COST_OF_DOUBT: f64 = 8.0;

const FEWEST_POINTS: usize = 6;

impl FrontFit {
    /// `curve` spans the longest stretch to try, from a first guess of the corner.
    pub fn best(points: &[Point], curve: Curve, slope_per_us: f64, bin_us: f64) -> Option<Self> {
        let first = |terms| Self {
            curve,
            terms,
            bin_us,
            skipped_us: [curve.start_us - 1.0; 2],
            oscillation: None,
            lag_us: 0.0,
            slope_per_us,
            uncertainty_us: 0.0,
        };
        let plain = first(curve.terms_needed()).refit(points);
        let mut trial = plain.or_else(|| first(3).refit(points))?;
        for _ in 0..3 {
            match trial.improved(points) {
                Some(better) => trial = better,
                None => break,
            }
        }
        // Following the curve back from too little of the front would do more harm than good.
        let most_us = (2.5 * trial.fit.uncertainty_us).max(0.1);
        for _ in 0..6 {
            match trial.straightened(points) {
                Some(better) if better.fit.uncertainty_us < most_us => trial = better,
                _ => break,
            }
        }
        Some(trial.fit)
    }

    pub fn origin_us(&self) -> f64 {
        self.curve.start_us - self.lag_us
    }

    fn skips(&self, point: &Point) -> bool {
        (self.skipped_us[0]..self.skipped_us[1]).contains(&point.time_us)
    }

    /// The gain in χ² that its extras must bring to be believed.
    fn price(&self, points: &[Point]) -> f64 {
        let skipped = points
            .iter()
            .filter(|p| p.weight > 0.0 && self.skips(p))
            .count();
        SKIP_GAIN * f64::from(skipped > 0)
            + SKIP_GAIN_PER_POINT * skipped as f64
            + LAG_GAIN * f64::from(self.lag_us > 0.0)
            + OSCILLATION_GAIN * f64::from(self.oscillation.is_some())
    }

    /// Fits again until the corner stays where it is.
    fn refit(mut self, points: &[Point]) -> Option<Trial> {
        const ROUNDS: usize = 5;
        let mut round = 1;
        loop {
            let (mut regression, rows) = self.regress(points)?;
            let count = self.terms + 4 * usize::from(self.oscillation.is_some());
            let coefficients = regression.coefficients(count);
            let (smooth, swinging) = coefficients.split_at(self.terms);
            let mut curve = self.curve;
            curve.coefficients[..self.terms].copy_from_slice(smooth);
            let corner_us = curve.time_at_us(0.0)?;
            self.slope_per_us = curve.slope_per_us(corner_us);
            let variance = regression.variance_of(&curve.terms(corner_us)[..self.terms]);
            self.uncertainty_us =
                (variance * regression.excess_variance()).sqrt() / self.slope_per_us;
            // The same points stay in, so that one fit's χ² can be compared with another's.
            self.curve.length_us -= corner_us - curve.start_us;
            self.curve.start_us = corner_us;
            let mut is_settled = (corner_us - curve.start_us).abs() < 0.03;
            if let Some(oscillation) = &mut self.oscillation {
                is_settled &= oscillation.update(swinging, curve.length_us);
            }
            if is_settled || round == ROUNDS {
                let mut gain = 0.0;
                for from in [0.4, 0.7] {
                    gain += regression.add(rows.iter().map(|row| (row[1] - from).max(0.0).powi(2)));
                }
                return Some(Trial {
                    misfit: gain / regression.excess_variance(),
                    fit: self,
                    flexible: regression,
                });
            }
            round += 1;
        }
    }

    /// The regression, and the curve's terms at each of its points: zero before the corner.
    fn regress(&self, points: &[Point]) -> Option<(Regression, Vec<[f64; 4]>)> {
        let curve = &self.curve;
        let elapsed = |point: &Point| point.time_us - curve.start_us;
        let weight = |point: &Point| if self.skips(point) { 0.0 } else { point.weight };
        let points = &points[..points.partition_point(|point| elapsed(point) <= curve.length_us)];
        let on_front = points
            .iter()
            .filter(|p| weight(p) > 0.0 && elapsed(p) > 0.0);
        if on_front.count() < FEWEST_POINTS {
            return None;
        }
        let rows: Vec<[f64; 4]> = points
            .iter()
            .map(|point| match elapsed(point) > 0.0 {
                true => curve.terms(point.time_us),
                false => [0.0; 4],
            })
            .collect();
        let sharpened = points.iter().map(|point| {
            point.height - self.slope_per_us * foot(elapsed(point), self.lag_us, self.bin_us)
        });
        let mut regression = Regression::new(sharpened, points.iter().map(weight).collect());
        for term in 0..self.terms {
            regression.add(rows.iter().map(|row| row[term]));
        }
        if let Some(oscillation) = self.oscillation {
            let swings: Vec<[f64; 4]> = points
                .iter()
                .map(|p| oscillation.terms(elapsed(p)))
                .collect();
            for term in 0..4 {
                regression.add(swings.iter().map(|row| row[term]));
            }
        }
        Some((regression, rows))
    }
}

impl Trial {
    fn elapsed_us(&self, points: &[Point]) -> Vec<f64> {
        let fitted = points.iter().take(self.flexible.residuals().len());
        fitted
            .map(|p| p.time_us - self.fit.curve.start_us)
            .collect()
    }

    /// The best account of what disturbs the start, if any is worth its price. A rounded foot,
    /// an oscillation's first swing and interference look alike, so all are tried.
    fn improved(&self, points: &[Point]) -> Option<Self> {
        let elapsed_us = self.elapsed_us(points);
        let mut candidates: Vec<Self> = self.with_lag(points).into_iter().collect();
        let first = elapsed_us.partition_point(|&time_us| time_us < -1.0);
        let pairs = self
            .flexible
            .residuals()
            .iter()
            .zip(self.flexible.weights());
        let used: Vec<f64> = pairs
            .skip(first)
            .filter(|(_, weight)| **weight > 0.0)
            .map(|(residual, _)| *residual)
            .collect();
        if !candidates.is_empty() || !looks_like_noise(&used) {
            let fits = self.skipping_and_swinging(&elapsed_us);
            candidates.extend(fits.into_iter().filter_map(|fit| fit.refit(points)));
        }
        let variances = candidates
            .iter()
            .map(|trial| trial.flexible.excess_variance());
        let variance = variances.reduce(f64::min)?;
        let cost = |trial: &Self| trial.flexible.chi_squared() / variance + trial.fit.price(points);
        // Leaving points out explains anything, so a foot that is seen, and a surer origin, count too.
        let rank = |trial: &Self| {
            cost(trial) + COST_OF_DOUBT * trial.fit.uncertainty_us.log2()
                - LAG_GAIN * f64::from(trial.fit.lag_us > 0.0)
        };
        let worthwhile = candidates
            .into_iter()
            .filter(|trial| cost(trial) < cost(self) && rank(trial) < rank(self) - 1.0);
        worthwhile.min_by(|a, b| rank(a).total_cmp(&rank(b)))
    }

    /// This fit with more or less of its start left out, and with an oscillation.
    fn skipping_and_swinging(&self, elapsed_us: &[f64]) -> Vec<FrontFit> {
        let (curve, [from_us, until_us]) = (self.fit.curve, self.fit.skipped_us);
        let skipping = |fit: &FrontFit, until_us: f64| FrontFit {
            skipped_us: [from_us, until_us],
            ..fit.clone()
        };
        let lengths_us = [0.0, 2.0, 3.0, 4.5, 7.0, 11.0, 17.0].into_iter();
        let ends_us = lengths_us
            .filter(|&length_us| length_us < 0.4 * curve.length_us)
            .map(|length_us| from_us + length_us);
        let mut fits: Vec<FrontFit> = ends_us
            .filter(|&end_us| end_us != until_us)
            .map(|end_us| skipping(&self.fit, end_us))
            .collect();
        if self.fit.oscillation.is_none()
            && let Some(oscillation) = Oscillation::strongest(&self.flexible, elapsed_us)
        {
            let swinging = FrontFit {
                oscillation: Some(oscillation),
                ..self.fit.clone()
            };
            if until_us > from_us {
                fits.push(skipping(&swinging, from_us));
            }
            fits.push(swinging);
        }
        fits
    }

    /// With one more term or a shorter stretch, if the far end does not fit.
    fn straightened(&self, points: &[Point]) -> Option<Self> {
        if self.misfit < MISFIT_GAIN {
            return None;
        }
        let mut fit = self.fit.clone();
        if fit.terms == 3 {
            fit.terms = 4;
        } else {
            fit.curve.length_us *= 0.7;
        }
        fit.refit(points)
    }

    fn with_lag(&self, points: &[Point]) -> Option<Self> {
        let mut latest: Option<Self> = None;
        // The corner moves as the lag is taken in, and the best lag with it.
        for _ in 0..4 {
            let from = latest.as_ref().unwrap_or(self);
            let mut fit = from.fit.clone();
            let elapsed_us = from.elapsed_us(points);
            let (lag_us, gain) = best_lag(
                &from.flexible,
                &elapsed_us,
                fit.slope_per_us,
                fit.lag_us,
                fit.bin_us,
            );
            if gain
                < if fit.lag_us > 0.0 {
                    0.2
                } else {
                    LAG_GAIN / 2.0
                }
            {
                break;
            }
            fit.lag_us = lag_us;
            latest = Some(fit.refit(points)?);
        }
        latest.filter(|rounded| rounded.foot_is_seen(points, self))
    }

    /// Interference starts at the corner, and can pass for the later half of a foot. Only a true
    /// foot starts before it.
    fn foot_is_seen(&self, points: &[Point], sharp: &Self) -> bool {
        let fit = &self.fit;
        let (mut early_gain, mut is_disturbed) = (0.0, fit.oscillation.is_some());
        for (point, elapsed_us) in points.iter().zip(self.elapsed_us(points)) {
            let is_used = point.weight > 0.0 && !fit.skips(point);
            let bin_end_us = point.time_us + fit.bin_us / 2.0;
            if is_used && bin_end_us < sharp.fit.curve.start_us.min(fit.curve.start_us) {
                let foot = fit.slope_per_us * foot(elapsed_us, fit.lag_us, fit.bin_us);
                early_gain += point.weight.powi(2) * foot * (2.0 * point.height - foot);
            }
            is_disturbed |= !is_used && (-fit.lag_us..2.0 * fit.lag_us).contains(&elapsed_us);
        }
        let variance = self.flexible.excess_variance();
        let whole_gain = (sharp.flexible.chi_squared() - self.flexible.chi_squared()) / variance;
        // A false foot loses before the corner in proportion to what it gains after it.
        let needed = if is_disturbed {
            LAG_GAIN / 2.0
        } else {
            LAG_GAIN / 4.0 - whole_gain / 25.0
        };
        early_gain / variance > needed
    }
}
