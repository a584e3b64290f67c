//! Fits the start of a front, taking in a rounded foot or an oscillation only where the record
//! shows one, and no more of the front than the curve can follow.

use super::curve::Curve;
use super::disturbance::{Oscillation, best_lag, foot};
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
    /// At the corner.
    pub slope_per_us: f64,
    /// The time constant that rounds the foot. The true origin is this much before the corner.
    pub lag_us: f64,
    oscillation: Option<Oscillation>,
    pub uncertainty_us: f64,
}

/// A fit, and what is left when it is allowed to bend more.
struct Trial {
    fit: FrontFit,
    flexible: Regression,
    /// What the extra bending gains, in variances of the noise.
    misfit: f64,
}

// Gains in χ² that noise alone seldom reaches.
const MISFIT_GAIN: f64 = 10.0;
const LAG_GAIN: f64 = 18.0;
const OSCILLATION_GAIN: f64 = 28.0;

const FEWEST_POINTS: usize = 6;

impl FrontFit {
    /// `curve` spans the longest stretch to try, from a first guess of the corner.
    pub fn best(points: &[Point], curve: Curve, slope_per_us: f64, bin_us: f64) -> Option<Self> {
        let first = Self {
            curve,
            terms: curve.terms_needed(),
            bin_us,
            slope_per_us,
            lag_us: 0.0,
            oscillation: None,
            uncertainty_us: 0.0,
        };
        let plain = first.refit(points)?;
        let mut trial = with_disturbances(plain, points);
        for _ in 0..6 {
            if trial.misfit < MISFIT_GAIN {
                break;
            }
            let mut next = trial.fit.clone();
            if next.terms == 3 {
                next.terms = 4;
            } else {
                next.curve.length_us *= 0.7;
            }
            match next.refit(points) {
                Some(shorter) => trial = shorter,
                None => break,
            }
        }
        Some(trial.fit)
    }

    pub fn origin_us(&self) -> f64 {
        self.curve.start_us - self.lag_us
    }

    /// What the oscillation adds to the smooth front.
    pub fn oscillation_at(&self, time_us: f64) -> f64 {
        let elapsed_us = time_us - self.curve.start_us;
        self.oscillation.map_or(0.0, |wave| wave.height(elapsed_us))
    }

    /// Fits again until the corner stays where it is.
    fn refit(mut self, points: &[Point]) -> Option<Trial> {
        let mut rounds_left = 5;
        loop {
            let (mut regression, rows) = self.regress(points)?;
            let count = self.terms + 4 * usize::from(self.oscillation.is_some());
            let coefficients = regression.coefficients(count);
            let (smooth, swinging) = coefficients.split_at(self.terms);
            let mut curve = self.curve;
            curve.coefficients = [0.0; 4];
            curve.coefficients[..self.terms].copy_from_slice(smooth);
            let corner_us = curve.time_at_us(0.0)?;
            self.slope_per_us = curve.slope_per_us(corner_us);
            let variance = regression.variance_of(&curve.terms(corner_us)[..self.terms]);
            self.uncertainty_us =
                (variance * regression.excess_variance()).sqrt() / self.slope_per_us;
            // The same points stay in, so that one fit's χ² can be compared with another's.
            self.curve.length_us -= corner_us - curve.start_us;
            self.curve.start_us = corner_us;
            let mut is_settled = (corner_us - curve.start_us).abs() < 0.02;
            if let Some(oscillation) = &mut self.oscillation {
                is_settled &= oscillation.update(swinging, curve.length_us);
            }
            if rounds_left == 5 && self.terms == 4 {
                self.curve.rate_per_us = curve.corrected_rate_per_us();
            }
            rounds_left -= 1;
            if is_settled || rounds_left == 0 {
                let gain = regression.add(rows.iter().map(|row| row[1].powi(4)))
                    + regression.add(rows.iter().map(|row| match self.terms {
                        3 => row[3],
                        _ => row[1].powi(5),
                    }));
                return Some(Trial {
                    misfit: gain / regression.excess_variance(),
                    fit: self,
                    flexible: regression,
                });
            }
        }
    }

    /// The regression, and the curve's terms at each of its points: zero before the corner.
    fn regress(&self, points: &[Point]) -> Option<(Regression, Vec<[f64; 4]>)> {
        let curve = &self.curve;
        let elapsed = |point: &Point| point.time_us - curve.start_us;
        let points = &points[..points.partition_point(|point| elapsed(point) <= curve.length_us)];
        let on_front = points.iter().filter(|p| p.weight > 0.0 && elapsed(p) > 0.0);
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
        let weights = points.iter().map(|point| point.weight).collect();
        let mut regression = Regression::new(sharpened, weights);
        for term in 0..self.terms {
            regression.add(rows.iter().map(|row| row[term]));
        }
        if let Some(oscillation) = self.oscillation {
            let swings: Vec<[f64; 4]> = points
                .iter()
                .map(|point| oscillation.terms(elapsed(point)))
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

    fn gain_over(&self, other: &Self) -> f64 {
        let gain = other.flexible.chi_squared() - self.flexible.chi_squared();
        gain / self.flexible.excess_variance()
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
                < if latest.is_some() {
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
        latest.filter(|rounded| {
            rounded.gain_over(self) > LAG_GAIN
                && rounded.foot_is_seen(points, self.fit.curve.start_us)
        })
    }

    /// Interference starts at the corner, and can pass for the later half of a foot. Only a true
    /// foot starts before it.
    fn foot_is_seen(&self, points: &[Point], sharp_corner_us: f64) -> bool {
        let fit = &self.fit;
        let (mut early_gain, mut is_disturbed) = (0.0, false);
        for (point, elapsed_us) in points.iter().zip(self.elapsed_us(points)) {
            let bin_end_us = point.time_us + fit.bin_us / 2.0;
            if bin_end_us < sharp_corner_us.min(fit.curve.start_us) && point.weight > 0.0 {
                let foot = fit.slope_per_us * foot(elapsed_us, fit.lag_us, fit.bin_us);
                early_gain += point.weight.powi(2) * foot * (2.0 * point.height - foot);
            }
            let is_near = (-fit.lag_us..2.0 * fit.lag_us).contains(&elapsed_us);
            is_disturbed |= is_near && point.weight == 0.0;
        }
        let suspect = is_disturbed || fit.oscillation.is_some();
        early_gain / self.flexible.excess_variance() > LAG_GAIN / if suspect { 2.0 } else { 6.0 }
    }

    fn with_oscillation(&self, points: &[Point]) -> Option<Self> {
        let mut fit = self.fit.clone();
        fit.oscillation = Some(Oscillation::strongest(
            &self.flexible,
            &self.elapsed_us(points),
        )?);
        let swinging = fit.refit(points)?;
        (swinging.gain_over(self) > OSCILLATION_GAIN).then_some(swinging)
    }
}

/// A rounded foot and the first swing of an oscillation look alike, so both are tried.
fn with_disturbances(plain: Trial, points: &[Point]) -> Trial {
    let rounded = plain.with_lag(points);
    let swinging = plain.with_oscillation(points);
    match (rounded, swinging) {
        (Some(rounded), Some(swinging)) if swinging.gain_over(&rounded) < LAG_GAIN => {
            rounded.with_oscillation(points).unwrap_or(rounded)
        }
        (_, Some(swinging)) => swinging.with_lag(points).unwrap_or(swinging),
        (Some(rounded), None) => rounded,
        (None, None) => plain,
    }
}
