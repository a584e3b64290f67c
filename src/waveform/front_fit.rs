//! The corner: where the smooth front, followed back, meets the baseline.
//!
//! Pick-up and ringing disturb the start of a front, and corona and the leader load its end. None
//! of them is modelled. The front is fitted over many stretches, each fit's uncertainty is worked
//! out from its noise and its misfit, and the fits are averaged with the surest counting most.

use super::points::Point;
use super::polynomial::{Moments, TERMS};
use crate::portable_maths::PortableMaths;

/// A front that leaves the baseline at a corner and settles exponentially.
#[derive(Debug, Clone, Copy)]
pub(super) struct Front {
    pub corner_us: f64,
    /// At the corner.
    pub slope_per_us: f64,
    pub rate_per_us: f64,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct FrontFit {
    pub front: Front,
    /// The corner's standard uncertainty, from noise and misfit.
    pub uncertainty_us: f64,
    /// How long after the corner the stretches that count begin.
    pub disturbed_us: f64,
}

/// A parabola in the settling time follows any generator's front, and a divider's or a
/// converter's bow. The polynomial's further terms only measure the misfit.
const FITTED_TERMS: usize = 3;
const FEWEST_POINTS: usize = 8;
/// The time constant of a switching impulse's tail. The parabola takes up most of any other.
pub(super) const USUAL_TAIL_US: f64 = 3000.0;
/// As shares of the front: the latest start of a stretch, and the earliest end.
const LATEST_START: f64 = 0.3;
const EARLIEST_END: f64 = 0.12;
/// A stretch ends at least this many times as far from the corner as it starts.
const LEAST_SPAN: f64 = 3.0;
/// In time constants over the whole front. A stretch that bends so unlike the rest of the front
/// shows only the pick-up.
const MOST_RATE_CHANGE: f64 = 2.0;
/// Fits are weighted by this power of their sureness. With the usual 2, the many poor stretches
/// would outweigh the few good ones.
const WEIGHT_POWER: i32 = 6;
/// The gain in χ² from the further terms that noise alone explains, 19 times in 20.
const NOISE_GAIN: f64 = 2.5 * (TERMS - FITTED_TERMS) as f64;
/// The error in height that a load or a non-linearity can leave in a stretch without any misfit,
/// where the stretch reaches the peak.
const UNSEEN_ERROR: f64 = 5e-4;

impl Front {
    /// The time since the corner, slowed as the front settles: the front is a line against it.
    fn settling_us(&self, time_us: f64) -> f64 {
        -(self.rate_per_us * (self.corner_us - time_us)).portable_exp_m1() / self.rate_per_us
    }

    fn tail(&self, time_us: f64) -> f64 {
        ((self.corner_us - time_us) / USUAL_TAIL_US).portable_exp()
    }

    /// Zero before the corner.
    pub fn height(&self, time_us: f64) -> f64 {
        let time_us = time_us.max(self.corner_us);
        self.slope_per_us * self.settling_us(time_us) * self.tail(time_us)
    }

    /// This front with `c₀ + c₁·x + c₂·x²` added, where x is the settling time less `from_us`.
    fn corrected(&self, [c0, c1, c2]: [f64; 3], from_us: f64) -> Option<Self> {
        let (height, slope) = (c0 + self.slope_per_us * from_us, c1 + self.slope_per_us);
        let root_slope = (slope * slope - 4.0 * c2 * height).sqrt();
        let root_us = from_us - 2.0 * height / (slope + root_slope);
        let pace = 1.0 - self.rate_per_us * root_us;
        let front = Self {
            corner_us: self.corner_us - pace.portable_ln() / self.rate_per_us,
            slope_per_us: root_slope * pace,
            rate_per_us: self.rate_per_us - 2.0 * c2 * pace / root_slope,
        };
        (front.corner_us.is_finite() && front.slope_per_us > 0.0).then_some(front)
    }
}

impl FrontFit {
    /// The points' heights count from the baseline, and `guess` need only be roughly right.
    pub fn of(points: &[Point], guess: Front) -> Option<Self> {
        let length_us = points.last()?.time_us - guess.corner_us;
        let guess = Front {
            // At a rate of zero the settling time is undefined.
            rate_per_us: guess.rate_per_us.max(0.01 / length_us),
            ..guess
        };
        let on_front = points
            .iter()
            .filter(|point| point.weight > 0.0 && point.time_us > guess.corner_us);
        let rests: Vec<Rest> = on_front
            .map(|point| Rest {
                elapsed_us: point.time_us - guess.corner_us,
                settling_us: guess.settling_us(point.time_us),
                height: (point.height - guess.height(point.time_us)) / guess.tail(point.time_us),
                weight: point.weight,
            })
            .collect();
        let mut fits = Vec::new();
        let mut first = 0;
        while first < rests.len()
            && (first == 0 || rests[first].elapsed_us < LATEST_START * length_us)
        {
            fit_stretches(&rests[first..], guess, length_us, &mut fits);
            first += 1 + first / 6;
        }
        Self::average(&fits)
    }

    fn average(fits: &[Self]) -> Option<Self> {
        let least_us = fits.iter().map(|fit| fit.uncertainty_us).reduce(f64::min)?;
        let weights: Vec<f64> = fits
            .iter()
            .map(|fit| (least_us / fit.uncertainty_us).powi(WEIGHT_POWER))
            .collect();
        let total: f64 = weights.iter().sum();
        let mean = |figure: &dyn Fn(&Self) -> f64| {
            let parts = fits.iter().zip(&weights);
            parts.map(|(fit, weight)| weight * figure(fit)).sum::<f64>() / total
        };
        let corner_us = mean(&|fit| fit.front.corner_us);
        let variance =
            mean(&|fit| fit.uncertainty_us.powi(2) + (fit.front.corner_us - corner_us).powi(2));
        variance.is_finite().then(|| Self {
            front: Front {
                corner_us,
                slope_per_us: mean(&|fit| fit.front.slope_per_us),
                rate_per_us: mean(&|fit| fit.front.rate_per_us),
            },
            uncertainty_us: variance.sqrt(),
            disturbed_us: mean(&|fit| fit.disturbed_us),
        })
    }
}

/// What the guess leaves of a point.
struct Rest {
    elapsed_us: f64,
    settling_us: f64,
    height: f64,
    weight: f64,
}

/// Fits stretches of growing length, all of which start at the first of `rests`.
fn fit_stretches(rests: &[Rest], guess: Front, length_us: f64, fits: &mut Vec<FrontFit>) {
    let (start, scale_us) = (&rests[0], rests[rests.len() - 1].settling_us);
    let mut moments = Moments::default();
    let mut next_end_us = (LEAST_SPAN * start.elapsed_us).max(EARLIEST_END * length_us);
    for (index, rest) in rests.iter().enumerate() {
        let along = (rest.settling_us - start.settling_us) / scale_us;
        moments.add(along, rest.height, rest.weight);
        let is_end = rest.elapsed_us >= next_end_us || index + 1 == rests.len();
        if !is_end || index + 1 < FEWEST_POINTS {
            continue;
        }
        next_end_us = 1.15 * rest.elapsed_us;
        let Some(polynomial) = moments.fit() else {
            continue;
        };
        let [c0, c1, c2] = polynomial.coefficients::<FITTED_TERMS>();
        let correction = [c0, c1 / scale_us, c2 / (scale_us * scale_us)];
        let Some(front) = guess.corrected(correction, start.settling_us) else {
            continue;
        };
        if (front.rate_per_us - guess.rate_per_us).abs() * length_us > MOST_RATE_CHANGE {
            continue;
        }
        let at_corner = (guess.settling_us(front.corner_us) - start.settling_us) / scale_us;
        let noise = polynomial.variance_at::<FITTED_TERMS>(at_corner);
        // A misfit moves the fitted terms about as far as it moves the further ones.
        let misfit = (polynomial.gain_beyond(FITTED_TERMS) - NOISE_GAIN).max(0.0);
        // The error that the parabola takes up leaves no misfit. It grows with the stretch's
        // height, and with how far the fit is followed back.
        let reach = (noise * moments.total_weight()).sqrt() / 3.0;
        let unseen = UNSEEN_ERROR * guess.height(guess.corner_us + rest.elapsed_us).powi(2) * reach;
        let variance = noise * (1.0 + misfit / 2.0) + unseen * unseen;
        let uncertainty_us = variance.sqrt() / guess.slope_per_us;
        if uncertainty_us.is_normal() {
            fits.push(FrontFit {
                front,
                uncertainty_us,
                disturbed_us: start.elapsed_us,
            });
        }
    }
}
