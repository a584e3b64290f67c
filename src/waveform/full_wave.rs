//! The smooth fit to an impulse that no breakdown cut short.
//!
//! A double exponential comes first. Terms of a smooth correction are added only as far as the
//! record proves them, since each one lets more noise into ΔT. The fit stops short of any kink in
//! the tail.

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DVector, Dyn, OMatrix, Owned, U3, Vector3};

use super::bins::samples_in;
use super::clipping::is_clipped;
use super::collapse::find_collapse;
use super::origin::{Origin, find_origin};
use super::points::{Point, clean_points};
use super::record::Channel;
use super::regression::Regression;
use super::robust::mean;
use super::shape::{ADJUSTING_TERMS, Correction, Formula, WaveShape};
use super::survey::Survey;
use super::tail::{Tail, first_kink_us};
use super::unusable::Unusable;
use crate::error::Error;
use crate::portable_maths::PortableMaths;
use crate::units::MICROSECONDS_PER_SECOND;

/// A smooth fit to an impulse that no breakdown cut short.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FullWave {
    /// The fitted shape.
    pub shape: WaveShape,
    /// The true origin on the record's own axis.
    pub origin_s: f64,
    /// The level before the origin.
    pub baseline_v: f64,
    /// The crest above the baseline, with its sign.
    pub crest_v: f64,
    /// How far the smoothed front strays from the fit: root mean square, as a share of the crest.
    pub misfit: f64,
    /// The record ends above half value, so the time to half value comes from the fit alone.
    pub half_value_extrapolated: bool,
}

/// The record must last this many times the time to crest, or the crest is not pinned down.
const SHORTEST_RECORD: f64 = 1.5;
/// In times to 90 %: the fit takes in the crest, whatever the tail does.
const SHORTEST_FIT: f64 = 2.3;
const MOST_MISFIT: f64 = 0.03;
const FEWEST_POINTS: usize = 32;
const MOST_BENDING_TERMS: usize = 10;
/// The gain in χ² at which one more term of the correction is as likely needed as not.
const GAIN_PER_TERM: f64 = 4.0;
/// As a share of the crest. However clean the record, a smaller term may be the converter's own.
const LEAST_TERM: f64 = 3.5e-5;

/// Fits a full wave. A chopped, clipped or short record is refused with the cause.
///
/// A record that ends well after the crest but above half value is fitted, and marked as such:
/// ΔT needs only the front and the crest.
pub fn fit_full_wave(voltage: &Channel) -> Result<FullWave, Error> {
    let refusal = |reason: Unusable| match reason {
        Unusable::EndsEarly => Error::new(
            "the record ends before the wave is well past its crest",
            "record the wave until it has fallen to half its crest",
        ),
        Unusable::Indistinct => Error::new(
            "the record does not have the shape of a switching impulse, or is too noisy to fit",
            "check the channel and the time base, and fill more of the vertical range",
        ),
        _ => Error::new(reason.to_string(), reason.remedy()),
    };
    let survey = Survey::of(voltage).map_err(refusal)?;
    if is_clipped(&survey) {
        return Err(refusal(Unusable::Clipped));
    }
    let last_us = survey.blocks[survey.impulse().end - 1].time_us;
    let origin = find_origin(&survey, last_us).map_err(refusal)?;
    if !matches!(find_collapse(&survey), Ok(None)) {
        return Err(Error::new(
            "a breakdown cuts the wave short, so it is not a full wave",
            "record one at a voltage that the gap withstands, about 70 % of U100",
        ));
    }
    fit(&survey, &origin, last_us - origin.time_us).map_err(refusal)
}

fn fit(survey: &Survey, origin: &Origin, recorded_us: f64) -> Result<FullWave, Unusable> {
    let elapsed_us = |block: usize| survey.blocks[block].time_us - origin.time_us;
    let top = survey.reaching(1.0);
    if recorded_us < 1.1 * elapsed_us(top) {
        return Err(Unusable::EndsEarly);
    }
    let low = (top..survey.heights.len()).find(|&block| survey.heights[block] < 0.4);
    let end_us = low.map_or(recorded_us, elapsed_us);
    let rise_us = elapsed_us(survey.reaching(0.9));
    let mut points = points(survey, origin, rise_us, end_us);
    let guess = Formula {
        lag_us: origin.lag_us,
        ..Formula::plain(0.1 / elapsed_us(top), origin.front.front.slope_per_us)
    };
    let mut searched = points.clone();
    if survey.grain.is_staircase() {
        // Or the end of every stair would pass for a kink.
        weigh_stairs(&mut searched, &(guess.clone(), 1.1), survey.grain.step);
    }
    let kink_us = first_kink_us(&searched, rise_us, origin.front.front.rate_per_us);
    let end_us = kink_us
        .map_or(end_us, |kink_us| {
            (0.9 * kink_us).max(SHORTEST_FIT * rise_us)
        })
        .min(end_us);
    let later = points.split_off(points.partition_point(|point| point.time_us <= end_us));

    let rough = DoubleExponential::fit(&points, guess, 1.1).ok_or(Unusable::Indistinct)?;
    weigh_swings(&mut points, &rough);
    if survey.grain.is_staircase() {
        weigh_stairs(&mut points, &rough, survey.grain.step);
    }
    let plain = DoubleExponential::fit(&points, rough.0, rough.1).ok_or(Unusable::Indistinct)?;
    if recorded_us < SHORTEST_RECORD * plain.0.plain_crest_us().min(1.2 * elapsed_us(top)) {
        return Err(Unusable::EndsEarly);
    }
    let (shape, crest) = corrected(&points, plain, end_us).ok_or(Unusable::Indistinct)?;
    let misfit = front_misfit(&points, &shape, crest);
    if misfit.is_nan() || misfit > MOST_MISFIT {
        return Err(Unusable::Indistinct);
    }
    let joint_us = end_us.max(shape.time_to_crest_us());
    let later = &later[later.partition_point(|point| point.time_us <= joint_us)..];
    let tail = Tail::through((joint_us, shape.value(joint_us)), later, crest);
    let shape = shape.with_tail(tail).ok_or(Unusable::Indistinct)?;
    Ok(FullWave {
        origin_s: survey.channel.t0_s + origin.time_us / MICROSECONDS_PER_SECOND,
        baseline_v: survey.rest_v + origin.baseline * survey.peak_v,
        crest_v: crest * survey.peak_v,
        misfit,
        half_value_extrapolated: shape.time_to_half_us() > recorded_us,
        shape,
    })
}

/// Fine bins over the front and coarse ones over the tail, counted from the origin and the
/// baseline.
fn points(survey: &Survey, origin: &Origin, rise_us: f64, end_us: f64) -> Vec<Point> {
    let split_us = (3.0 * rise_us).min(end_us);
    let steepest = origin.front.front.slope_per_us;
    let mut points = Vec::new();
    let start_us = origin.front.disturbed_us - origin.lag_us.min(0.0);
    for (from_us, to_us, slope) in [
        (start_us, split_us, steepest),
        (split_us, end_us, 1.0 / end_us),
    ] {
        let width = samples_in(survey.channel, (to_us - from_us).max(split_us) / 256.0);
        let bins = survey.bins(origin.time_us + from_us, origin.time_us + to_us, width);
        let clean = clean_points(survey, &bins, slope).into_iter();
        points.extend(clean.filter(|point| point.weight > 0.0).map(|point| Point {
            time_us: point.time_us - origin.time_us,
            height: point.height - origin.baseline,
            weight: point.weight,
        }));
    }
    points
}

/// Where interference or an oscillation swings about the smooth wave, the swings count as noise.
fn weigh_swings(points: &mut [Point], (formula, amplitude): &(Formula, f64)) {
    const REACH: usize = 5;
    let residual = |point: &Point| point.height - amplitude * formula.at(point.time_us).0;
    let residuals: Vec<f64> = points.iter().map(residual).collect();
    for (index, point) in points.iter_mut().enumerate() {
        let near =
            &residuals[index.saturating_sub(REACH)..(index + REACH + 1).min(residuals.len())];
        let centre = mean(near);
        let variance = near.iter().map(|r| (r - centre).powi(2)).sum::<f64>() / near.len() as f64;
        let noise = point.weight.powi(-2);
        point.weight = (noise + 4.0 * (variance - 2.0 * noise).max(0.0)).portable_powf(-0.5);
    }
}

/// All the points on one stair share one rounding error, and the crest is one long stair.
fn weigh_stairs(points: &mut [Point], (formula, amplitude): &(Formula, f64), step: f64) {
    let mut previous_us = 0.0;
    for point in points {
        let slope = (amplitude * formula.at(point.time_us).1).abs();
        let stair_us = (step / slope).min(formula.plain_crest_us() / 3.0);
        let share = ((point.time_us - previous_us) / stair_us).min(1.0);
        point.weight = point.weight.min((12.0 * share).sqrt() / step);
        previous_us = point.time_us;
    }
}

/// The parameters are the logarithms of the amplitude and the two rates, which keeps them positive.
struct DoubleExponential<'a> {
    points: &'a [Point],
    formula: Formula,
    amplitude: f64,
}

impl<'a> DoubleExponential<'a> {
    fn fit(points: &'a [Point], formula: Formula, amplitude: f64) -> Option<(Formula, f64)> {
        if points.len() < FEWEST_POINTS {
            return None;
        }
        let problem = Self {
            points,
            formula,
            amplitude,
        };
        let solver = LevenbergMarquardt::new()
            .with_tol(1e-10)
            .with_stepbound(0.1);
        let (fitted, report) = solver.minimize(problem);
        let is_sound = report.objective_function.is_finite() && fitted.amplitude.is_normal();
        is_sound.then_some((fitted.formula, fitted.amplitude))
    }
}

/// How a double exponential of amplitude one changes with each logarithm.
fn sensitivities(formula: &Formula, time_us: f64) -> [f64; 3] {
    let (value, (time_us, _)) = (formula.at(time_us).0, formula.lagged(time_us));
    let fast = (-(formula.tail_per_us + formula.rise_per_us) * time_us).portable_exp();
    [
        value,
        -formula.tail_per_us * time_us * value,
        formula.rise_per_us * time_us * fast,
    ]
}

impl LeastSquaresProblem<f64, Dyn, U3> for DoubleExponential<'_> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, U3>;
    type ParameterStorage = Owned<f64, U3>;

    fn set_params(&mut self, logarithms: &Vector3<f64>) {
        self.amplitude = logarithms[0].portable_exp();
        self.formula.tail_per_us = logarithms[1].portable_exp();
        self.formula.rise_per_us = logarithms[2].portable_exp();
    }

    fn params(&self) -> Vector3<f64> {
        let formula = &self.formula;
        Vector3::new(self.amplitude, formula.tail_per_us, formula.rise_per_us).map(f64::portable_ln)
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        let residuals = self.points.iter().map(|point| {
            point.weight * (self.amplitude * self.formula.at(point.time_us).0 - point.height)
        });
        Some(DVector::from_iterator(self.points.len(), residuals))
    }

    fn jacobian(&self) -> Option<OMatrix<f64, Dyn, U3>> {
        let rows = self.points.iter().flat_map(|point| {
            sensitivities(&self.formula, point.time_us).map(|s| s * point.weight * self.amplitude)
        });
        Some(OMatrix::<f64, Dyn, U3>::from_row_iterator(
            self.points.len(),
            rows,
        ))
    }
}

/// The shape with the correction that the points justify, and its crest in the survey's heights.
fn corrected(
    points: &[Point],
    (mut formula, amplitude): (Formula, f64),
    end_us: f64,
) -> Option<(WaveShape, f64)> {
    const MOST_TERMS: usize = ADJUSTING_TERMS + MOST_BENDING_TERMS;
    formula.correction = Correction {
        scale_us: formula.plain_crest_us(),
        end_us,
        coefficients: Vec::new(),
    };
    let rest = points
        .iter()
        .map(|p| p.height / amplitude - formula.at(p.time_us).0);
    let weights = points
        .iter()
        .map(|point| point.weight * amplitude)
        .collect();
    let mut regression = Regression::new(rest, weights);
    let rows: Vec<Vec<f64>> = points
        .iter()
        .map(|point| {
            let (time_us, _) = formula.lagged(point.time_us);
            let tail = (-formula.tail_per_us * time_us).portable_exp();
            let terms = formula.correction_terms(time_us).take(MOST_TERMS);
            terms.map(|(term, _)| tail * term).collect()
        })
        .collect();
    let mut gains = vec![0.0];
    for term in 0..MOST_TERMS {
        gains.push(gains[term] + regression.add(rows.iter().map(|row| row[term])));
    }
    let total_weight: f64 = points.iter().map(|point| point.weight.powi(2)).sum();
    let variance = regression.excess_variance() + LEAST_TERM.powi(2) * total_weight;
    let worth = |count: usize| gains[count] / variance - GAIN_PER_TERM * count as f64;

    // The fits of each length are averaged by their likelihood, which errs less than choosing one.
    // If that front does not rise steadily, the longest are left out.
    (ADJUSTING_TERMS..=MOST_TERMS).rev().find_map(|longest| {
        let counts = ADJUSTING_TERMS..=longest;
        let best = counts.clone().map(worth).fold(f64::NEG_INFINITY, f64::max);
        let likelihood = |count: usize| ((worth(count) - best) / 2.0).portable_exp();
        let total: f64 = counts.clone().map(likelihood).sum();
        let mut averaged = formula.clone();
        averaged.correction.coefficients = vec![0.0; longest];
        for count in counts {
            let sums = averaged.correction.coefficients.iter_mut();
            for (sum, coefficient) in sums.zip(regression.coefficients(count)) {
                *sum += coefficient * likelihood(count) / total;
            }
        }
        let shape = WaveShape::from_formula(averaged)?;
        let crest = amplitude * shape.formula_crest();
        Some((shape, crest))
    })
}

fn front_misfit(points: &[Point], shape: &WaveShape, crest: f64) -> f64 {
    let front = &points[..points.partition_point(|p| p.time_us <= shape.time_to_crest_us())];
    let groups = front.chunks(front.len().div_ceil(32).max(1));
    let count = groups.len() as f64;
    let squares = groups.map(|group| {
        let strays = group
            .iter()
            .map(|p| p.height / crest - shape.value(p.time_us));
        (strays.sum::<f64>() / group.len() as f64).powi(2)
    });
    (squares.sum::<f64>() / count).sqrt()
}
