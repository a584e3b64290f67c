//! The smooth curve that follows a stretch of an impulse's front.
//!
//! A generator's front is a constant, less a fast exponential, less a slow one that is nearly a
//! line. With the fast rate known roughly, and a fourth term that corrects it, the fit is linear.

use std::ops::Range;

use super::regression::{Regression, dot};
use super::survey::Survey;
use crate::portable_maths::PortableMaths;

#[derive(Debug, Clone, Copy)]
pub(super) struct Curve {
    pub start_us: f64,
    pub length_us: f64,
    pub rate_per_us: f64,
    pub coefficients: [f64; 4],
}

impl Curve {
    /// A curve that is yet to be fitted.
    pub fn over(start_us: f64, end_us: f64, rate_per_us: f64) -> Self {
        let length_us = end_us - start_us;
        Self {
            start_us,
            length_us,
            // At a rate near zero the terms could not be told apart.
            rate_per_us: rate_per_us.max(0.1 / length_us),
            coefficients: [0.0; 4],
        }
    }

    /// A quick fit to some of the survey's blocks.
    pub fn through(survey: &Survey, blocks: Range<usize>, most_terms: usize) -> Option<Self> {
        let stride = blocks.len().div_ceil(128).max(1);
        let chosen = blocks.step_by(stride);
        let (times, heights): (Vec<f64>, Vec<f64>) = chosen
            .filter(|&block| survey.blocks[block].count > 0)
            .map(|block| (survey.blocks[block].time_us, survey.heights[block]))
            .unzip();
        if times.len() < 4 {
            return None;
        }
        let rate_per_us = settling_rate(&times, &heights);
        let mut curve = Self::over(times[0], times[times.len() - 1], rate_per_us);
        let rows: Vec<[f64; 4]> = times.iter().map(|&time| curve.terms(time)).collect();
        let mut regression = Regression::new(heights, vec![1.0; rows.len()]);
        let count = curve.terms_needed().min(most_terms);
        for term in 0..count {
            regression.add(rows.iter().map(|row| row[term]));
        }
        curve.coefficients[..count].copy_from_slice(&regression.coefficients(count));
        Some(curve)
    }

    /// Over a short stretch the rate hardly matters, and correcting it would only add noise.
    pub fn terms_needed(&self) -> usize {
        if self.rate_per_us * self.length_us < 0.8 {
            3
        } else {
            4
        }
    }

    pub fn terms(&self, time_us: f64) -> [f64; 4] {
        let elapsed_us = time_us - self.start_us;
        let (along, decay) = (elapsed_us / self.length_us, self.decay(time_us));
        [1.0, along, decay, along * decay]
    }

    fn decay(&self, time_us: f64) -> f64 {
        (self.rate_per_us * (self.start_us - time_us)).portable_exp()
    }

    pub fn height(&self, time_us: f64) -> f64 {
        dot(&self.coefficients, &self.terms(time_us))
    }

    pub fn slope_per_us(&self, time_us: f64) -> f64 {
        let [_, line, fast, correction] = self.coefficients;
        let [_, along, decay, _] = self.terms(time_us);
        (line + correction * decay) / self.length_us
            - self.rate_per_us * decay * (fast + correction * along)
    }

    /// When the curve, followed back from its start, rises through a height.
    pub fn time_at_us(&self, height: f64) -> Option<f64> {
        let mut time_us = self.start_us;
        for _ in 0..30 {
            let slope = self.slope_per_us(time_us);
            let step_us = (self.height(time_us) - height) / slope;
            if !(slope > 0.0 && step_us.is_finite()) {
                return None;
            }
            time_us -= step_us;
            if step_us.abs() < 1e-6 {
                return Some(time_us);
            }
        }
        None
    }
}

/// The rate r of y′ = a − r·y, found from its integral, which is linear in r.
fn settling_rate(times_us: &[f64], heights: &[f64]) -> f64 {
    let mut areas = vec![0.0];
    for (time, height) in times_us.windows(2).zip(heights.windows(2)) {
        let area = (time[1] - time[0]) * (height[0] + height[1]) / 2.0;
        areas.push(areas[areas.len() - 1] + area);
    }
    let mut regression = Regression::new(heights.iter().copied(), vec![1.0; heights.len()]);
    regression.add(times_us.iter().map(|_| 1.0));
    regression.add(times_us.iter().map(|time| time - times_us[0]));
    regression.add(areas);
    // The tail's rate makes up a few per cent of what is found.
    -0.96 * regression.coefficients(3)[2]
}
