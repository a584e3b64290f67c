//! A series' mean and scatter (C.3.5.2.3.5), and whether it drifts.

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(crate) struct Statistics {
    pub count: usize,
    pub mean_us: f64,
    /// The sample standard deviation, over n − 1.
    pub sigma_us: f64,
    /// How heavy the tails are, and so how unsure σ is: about 3 for normal times.
    #[serde(skip)]
    pub kurtosis: f64,
}

impl Statistics {
    /// `None` for fewer than two times.
    pub fn of(times_us: &[f64]) -> Option<Self> {
        let count = times_us.len();
        if count < 2 {
            return None;
        }
        let mean_us = times_us.iter().sum::<f64>() / count as f64;
        let squares: f64 = times_us.iter().map(|time| (time - mean_us).powi(2)).sum();
        Some(Self {
            count,
            mean_us,
            sigma_us: (squares / (count - 1) as f64).sqrt(),
            kurtosis: kurtosis(times_us, squares),
        })
    }

    pub fn standard_error_us(&self) -> f64 {
        self.sigma_us / (self.count as f64).sqrt()
    }

    pub fn degrees_of_freedom(&self) -> f64 {
        (self.count - 1) as f64
    }
}

/// About a trimmed mean, which Bonett (2006) found less biased for skewed times. `squares` is
/// their sum about the plain mean.
fn kurtosis(times_us: &[f64], squares: f64) -> f64 {
    let mut sorted = times_us.to_vec();
    sorted.sort_by(f64::total_cmp);
    let count = sorted.len() as f64;
    let trimmed = (count / (2.0 * (count - 4.0).max(4.0).sqrt())) as usize;
    let middle = &sorted[trimmed..sorted.len() - trimmed];
    let centre_us = middle.iter().sum::<f64>() / middle.len() as f64;
    let fourths: f64 = sorted.iter().map(|time| (time - centre_us).powi(4)).sum();
    let kurtosis = count * fourths / (squares * squares);
    if kurtosis.is_finite() { kurtosis } else { 1.0 }
}

/// The least-squares line of T against shot number.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(crate) struct Trend {
    pub us_per_shot: f64,
    /// How often a steady series shows a slope this steep, of either sign.
    pub probability: f64,
}

impl Trend {
    /// `None` for fewer than ten times, or times that are all the same.
    pub fn of(times_us: &[f64]) -> Option<Self> {
        let statistics = Statistics::of(times_us).filter(|all| all.count >= 10)?;
        let count = statistics.count as f64;
        let middle = (count - 1.0) / 2.0;
        let spread = count * (count * count - 1.0) / 12.0;
        let products = (times_us.iter().enumerate())
            .map(|(index, time)| (index as f64 - middle) * (time - statistics.mean_us));
        let us_per_shot = products.sum::<f64>() / spread;
        let total = statistics.sigma_us.powi(2) * (count - 1.0);
        let residual = (total - us_per_shot.powi(2) * spread).max(0.0) / (count - 2.0);
        let t = us_per_shot.abs() / (residual / spread).sqrt();
        let student = StudentsT::new(0.0, 1.0, count - 2.0).ok()?;
        (!t.is_nan()).then(|| Self {
            us_per_shot,
            probability: 2.0 * student.sf(t.min(1e6)),
        })
    }

    /// One steady series in a hundred is flagged.
    pub fn is_drift(&self) -> bool {
        self.probability < 0.01
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sigma_divides_by_n_minus_one() {
        let statistics = Statistics::of(&[1.0, 3.0, 5.0]).unwrap();
        assert_eq!((statistics.mean_us, statistics.sigma_us), (3.0, 2.0));
        assert_eq!(Statistics::of(&[1.0]), None);
    }

    #[test]
    fn a_slope_under_the_scatter_is_no_drift() {
        let series = |slope: f64| -> Vec<f64> {
            let scatter = [10.0, -10.0, -10.0, 10.0];
            (0..48)
                .map(|n| 150.0 + slope * n as f64 + scatter[n % 4])
                .collect()
        };
        let drifting = Trend::of(&series(0.5)).unwrap();
        assert!((drifting.us_per_shot - 0.5).abs() < 1e-12);
        assert!(drifting.is_drift());
        assert!(!Trend::of(&series(0.1)).unwrap().is_drift());
        assert_eq!(Trend::of(&[5.0; 20]), None);
    }
}
