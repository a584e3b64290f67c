//! The smooth, rising curve through a table that a laboratory has read off Figure C.5.
//!
//! Joining the points would turn each reading error into a change of slope, and ΔT follows the
//! slope. So several smooth formulas are fitted, and averaged by how well the points support each.

use super::RISE_US;
use super::model::{Model, Point};
use crate::error::{Error, Result};
use crate::portable_maths::PortableMaths;

/// The curve is kept as its heights at this many equal steps of time.
const STEPS: usize = 650;
const MOST_DEGREE: usize = 6;
/// A longer table is thinned for the fit.
const MOST_POINTS: usize = 300;
/// The standard error of a height read by eye.
const BY_EYE: f64 = 0.003;
/// A table that errs by less than this was computed, not read.
const COMPUTED: f64 = 0.0003;
/// How far from zero the reading of a point at the origin may be.
const ORIGIN_SLACK: f64 = 0.03;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct FittedCurve {
    pub rise_us: f64,
    /// The table's (µs, height) up to the crest, as shares of the curve's crest.
    pub points: Vec<(f64, f64)>,
    fit: Fit,
}

#[derive(Debug, Clone, PartialEq)]
struct Fit {
    /// From 0 to 1, never falling.
    heights: Vec<f64>,
    /// In the scale of `points`.
    crest: f64,
    /// The standard error of one point's height.
    reading_error: f64,
    points: Vec<Point>,
    /// Each with its share of the average.
    models: Vec<(Model, f64)>,
}

impl FittedCurve {
    pub(super) fn through(table: &[(f64, f64)]) -> Result<Self> {
        let (mut points, is_relative) = normalised(table)?;
        let highest = (points.iter().copied())
            .reduce(|best, point| if point.1 > best.1 { point } else { best })
            .unwrap_or_default();
        let mut rise_us = highest.0;
        let mut fit = Fit::of(&points, rise_us, is_relative);

        // A crest is flat, so its highest reading may lie anywhere along it.
        let slack = match fit.reading_error {
            ..COMPUTED => 0.002,
            error => (4.0 * error).clamp(0.0125, 0.03),
        };
        let on_crest = || points.iter().filter(|point| point.1 >= highest.1 - slack);
        if let (Some(first), Some(last)) = (on_crest().next(), on_crest().next_back()) {
            let nearest_us = RISE_US.clamp(first.0, last.0);
            if nearest_us != rise_us && super::RISE_LIMIT_US.admits(nearest_us) {
                rise_us = nearest_us;
                fit = Fit::of(&points, rise_us, is_relative);
            }
        }
        points.retain(|point| point.0 <= rise_us);
        for point in &mut points {
            point.1 /= fit.crest;
        }
        Ok(Self {
            rise_us,
            points,
            fit,
        })
    }

    pub(super) fn value(&self, time_us: f64) -> f64 {
        let place = time_us / self.rise_us * STEPS as f64;
        let step = (place as usize).min(STEPS - 1);
        let heights = &self.fit.heights;
        heights[step] + (place - step as f64) * (heights[step + 1] - heights[step])
    }

    pub(super) fn first_time_at_us(&self, height: f64) -> f64 {
        let heights = &self.fit.heights;
        let end = (heights.partition_point(|&reached| reached < height)).clamp(1, STEPS);
        let rise = (heights[end] - heights[end - 1]).max(f64::MIN_POSITIVE);
        (end as f64 - (heights[end] - height) / rise) / STEPS as f64 * self.rise_us
    }

    /// Of the point that lies furthest from the curve, as a share of the crest.
    pub fn largest_distance(&self) -> f64 {
        let distance = |&(time_us, height): &(f64, f64)| (height - self.value(time_us)).abs();
        self.points.iter().map(distance).fold(0.0, f64::max)
    }

    /// The standard uncertainty that reading the figure gives the time between two heights.
    pub(super) fn reading_uncertainty_us(&self, heights: [f64; 2]) -> f64 {
        const SPAN: f64 = 1e-4;
        let [late, early] = heights.map(|height| {
            let time_us = self.first_time_at_us(height);
            let us_per_height = (time_us - self.first_time_at_us(height - SPAN)) / SPAN;
            (time_us / self.rise_us, us_per_height)
        });
        let terms = [late, (early.0, -early.1)];
        let fit = &self.fit;
        let variances = fit.models.iter().map(|(model, share)| {
            let own = fit.reading_error.powi(2) * model.variance_of(&fit.points, terms);
            let off = |&(x, factor): &(f64, f64)| {
                factor * (model.height(x) - self.value(x * self.rise_us))
            };
            // The formulas' disagreement is doubt too.
            share * (own + terms.iter().map(off).sum::<f64>().powi(2))
        });
        variances.sum::<f64>().sqrt()
    }
}

impl Fit {
    fn of(table: &[(f64, f64)], rise_us: f64, is_relative: bool) -> Self {
        let front = &table[..table.partition_point(|point| point.0 <= rise_us)];
        let thinned = front
            .iter()
            .step_by(front.len().div_ceil(MOST_POINTS).max(1));
        let points: Vec<Point> = thinned.map(|point| (point.0 / rise_us, point.1)).collect();
        let models = candidates(&points, is_relative);

        let reading_error = reading_error(&models, &points);
        let cost =
            |model: &Model| model.squared_error(&points) / reading_error.powi(2) + handicap(model);
        let least = models.iter().map(cost).fold(f64::INFINITY, f64::min);
        let support = |model: &Model| ((least - cost(model)) / 2.0).portable_exp();
        let total: f64 = models.iter().map(support).sum();
        let models: Vec<(Model, f64)> = (models.iter())
            .map(|model| (model.clone(), support(model) / total))
            .collect();

        let mean = |value: &dyn Fn(&Model) -> f64| -> f64 {
            let parts = models.iter().map(|(model, share)| share * value(model));
            parts.sum()
        };
        let mut heights = vec![0.0];
        for step in 1..STEPS {
            let height = mean(&|model| model.height(step as f64 / STEPS as f64));
            heights.push(height.min(1.0).max(heights[step - 1]));
        }
        heights.push(1.0);
        Self {
            heights,
            crest: mean(&Model::crest),
            reading_error,
            points,
            models,
        }
    }
}

/// A table that no formula follows almost exactly was read by eye. The best of many fits flatters
/// it, so it is not taken for better than the eye is.
fn reading_error(models: &[Model], points: &[Point]) -> f64 {
    let least_variance = (models.iter())
        .filter(|model| model.degree() >= 2 && points.len() >= model.unknowns() + 5)
        .map(|model| model.squared_error(points) / (points.len() - model.unknowns()) as f64)
        .reduce(f64::min);
    match least_variance.map(f64::sqrt) {
        Some(error) if error < COMPUTED => error.max(1e-6),
        error => error.unwrap_or(0.0).max(BY_EYE),
    }
}

/// What a formula must gain in χ² to count as much as the plainest. Each freedom that the points
/// do not call for lets more of their error into ΔT.
fn handicap(model: &Model) -> f64 {
    let by_degree = match model.degree() {
        0..=2 => 0.0,
        3 => 3.0,
        degree => 10.0 * (degree - 3) as f64,
    };
    // Impulses crest, and a table of shares says how high.
    let for_corner = if model.k == 1 { 8.0 } else { 0.0 };
    let for_crest = if model.unknowns() > model.degree() {
        16.0
    } else {
        0.0
    };
    by_degree + for_corner + for_crest
}

/// Every formula that the points can fix, and whose fit is a front. The ramp always is.
fn candidates(points: &[Point], is_relative: bool) -> Vec<Model> {
    let ramp = Model::plain(1, false);
    let inner = points.iter().filter(|point| point.0 < 1.0).count();
    // Points on a straight line say that it is one, however few they are.
    if ramp.squared_error(points) < 1e-9 {
        return vec![ramp];
    }
    let mut models = vec![ramp];
    for finds_crest in [true, false] {
        if !finds_crest && !is_relative {
            continue;
        }
        for k in [2, 1] {
            let mut model = Model::plain(k, finds_crest);
            while model.degree() < inner.min(MOST_DEGREE) {
                model = model.with_one_more_term().fitted(points);
                if (k == 1 || model.degree() >= inner.min(2)) && is_front(&model) {
                    models.push(model.clone());
                }
            }
        }
    }
    models
}

/// An impulse's front rises, and once it has begun to level off it does not steepen again.
fn is_front(model: &Model) -> bool {
    const PROBES: u32 = 50;
    /// As a share of a ramp's slope. Reading errors bend a fit by this much.
    const SLACK: f64 = 0.1;
    let at = |probe: u32| model.height(f64::from(probe) / f64::from(PROBES));
    let slopes: Vec<f64> = (0..PROBES)
        .map(|probe| (at(probe + 1) - at(probe)) * f64::from(PROBES))
        .collect();
    let is_dip = |index: usize| {
        let is_steeper = |slope: &f64| *slope > slopes[index] + SLACK;
        slopes[..index].iter().any(is_steeper) && slopes[index..].iter().any(is_steeper)
    };
    model.crest() > 0.5
        && slopes.iter().all(|&slope| slope > -SLACK)
        && !(0..slopes.len()).any(is_dip)
}

/// The points after the origin, in order of time and with a crest near +1; and whether the table
/// gives the field as a share or a percentage of the crest, which fixes the crest.
fn normalised(table: &[(f64, f64)]) -> Result<(Vec<(f64, f64)>, bool)> {
    let remedy = "give rows of time from the origin and relative field";
    let highest = (table.iter().map(|point| point.1))
        .max_by(|one, other| one.abs().total_cmp(&other.abs()))
        .unwrap_or(0.0);
    let finite = (table.iter()).all(|(time, field)| time.is_finite() && field.is_finite());
    if table.len() < 2 || !finite || !highest.is_normal() {
        return Err(Error::new("the reference table holds no wave", remedy));
    }
    let whole = [1.0, 100.0]
        .into_iter()
        .find(|whole| (highest.abs() / whole - 1.0).abs() <= 0.015);
    let scale = whole.map_or(highest, |whole: f64| whole.copysign(highest));
    let (before, mut points): (Vec<_>, Vec<(f64, f64)>) = (table.iter())
        .map(|&(time_us, field)| (time_us, field / scale))
        .partition(|point| point.0 <= 0.0);
    if before.iter().any(|point| point.1.abs() > ORIGIN_SLACK) {
        let problem = "the reference wave does not start from zero at time zero";
        return Err(Error::new(problem, remedy));
    }
    points.sort_by(|one, other| one.0.total_cmp(&other.0));
    Ok((points, whole.is_some()))
}
