//! The measuring wave, scaled to each chopped front: the crest that the shot would have reached,
//! and whether the wave is these shots' wave at all.
//!
//! Every fit lets the wave shift in time, since a shift is the origin's error and leaves ΔT alone.
//! A leader's sag bends the end of a front, so each finding must show in its early part as well.

use nalgebra::{SMatrix, SVector};

use crate::annex_c::cross_checks::VOLTAGE_TOLERANCE_PERCENT;
use crate::annex_c::quantile;
use crate::portable_maths::PortableMaths;
use crate::waveform::WaveShape;

/// Points of (µs from the origin, volts from the baseline).
pub(super) type Front<'a> = &'a [(f64, f64)];

/// The early part of a front, as a share of its length.
const EARLY: f64 = 0.6;
const FEWEST_POINTS: usize = 6;
/// Fewer fronts than this say too little of their series.
const FEWEST_FRONTS: usize = 3;

/// The wave's times, each multiplied by a factor.
#[derive(Clone, Copy)]
struct Stretched<'a> {
    shape: &'a WaveShape,
    factor: f64,
}

struct Scaled {
    crest_v: f64,
    /// The standard error of the crest.
    error_v: f64,
    /// The root mean square of what the fit leaves.
    misfit_v: f64,
}

impl Stretched<'_> {
    /// The wave, and how it changes with a shift and with a further stretch.
    fn terms(&self, time_us: f64) -> [f64; 3] {
        let time_us = time_us / self.factor;
        let slope = self.shape.slope_per_us(time_us);
        let shift = slope * self.shape.time_to_crest_us();
        [self.shape.value(time_us), shift, -slope * time_us]
    }

    /// The first N terms, fitted to the front up to a time. With their factors.
    fn fit<const N: usize>(&self, front: Front<'_>, end_us: f64) -> Option<(Scaled, [f64; N])> {
        let points = &front[..front.partition_point(|point| point.0 <= end_us)];
        if points.len() < FEWEST_POINTS {
            return None;
        }
        let mut normal = SMatrix::<f64, N, N>::zeros();
        let mut pull = SVector::<f64, N>::zeros();
        let mut squares = 0.0;
        for &(time_us, volts) in points {
            let terms = SVector::<f64, N>::from_column_slice(&self.terms(time_us)[..N]);
            normal += terms * terms.transpose();
            pull += terms * volts;
            squares += volts * volts;
        }
        let inverse = normal.try_inverse()?;
        let factors = inverse * pull;
        let left = (squares - factors.dot(&pull)).max(0.0);
        let scaled = Scaled {
            crest_v: factors[0].abs(),
            error_v: (inverse[(0, 0)] * left / (points.len() - N) as f64).sqrt(),
            misfit_v: (left / points.len() as f64).sqrt(),
        };
        (scaled.crest_v.is_normal() && scaled.error_v.is_finite())
            .then(|| (scaled, std::array::from_fn(|index| factors[index])))
    }

    fn scaled_to(&self, front: Front<'_>, end_us: f64) -> Option<Scaled> {
        Some(self.fit::<2>(front, end_us)?.0)
    }
}

fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    quantile(values, 0.5)
}

fn end_us(front: Front<'_>) -> f64 {
    front.last().map_or(0.0, |point| point.0)
}

/// Where the usual front of a series ends.
pub(super) fn usual_end_us(fronts: &[Front<'_>]) -> Option<f64> {
    median(fronts.iter().map(|front| end_us(front)))
}

/// The wave, stretched until it fits this share of each front best.
fn stretched_to<'a>(
    shape: &'a WaveShape,
    fronts: &[Front<'_>],
    share: f64,
) -> Option<Stretched<'a>> {
    let mut wave = Stretched { shape, factor: 1.0 };
    for _ in 0..8 {
        let steps: Vec<f64> = (fronts.iter())
            .filter_map(|front| wave.fit::<3>(front, share * end_us(front)))
            .map(|(_, [crest, _, stretch])| stretch / crest)
            .collect();
        if steps.len() < FEWEST_FRONTS {
            return None;
        }
        let step = median(steps)?;
        wave.factor *= step.clamp(-0.3, 0.3).portable_exp();
        if step.abs() < 0.01 {
            break;
        }
    }
    Some(wave)
}

/// By how many per cent the fronts last longer than the wave's own.
pub(super) fn longer_by_percent(shape: &WaveShape, fronts: &[Front<'_>]) -> Option<f64> {
    let percent = |share| Some(100.0 * (stretched_to(shape, fronts, share)?.factor - 1.0));
    let whole = percent(1.0)?;
    Some(percent(EARLY).map_or(whole, |early| nearer_zero(whole, early)))
}

/// What two estimates agree on.
fn nearer_zero(one: f64, other: f64) -> f64 {
    if one * other <= 0.0 {
        0.0
    } else {
        one.abs().min(other.abs()).copysign(one)
    }
}

/// For each front of one series, whether it was fired at another voltage than the rest.
pub(super) fn off_voltage(shape: &WaveShape, fronts: &[Front<'_>]) -> Vec<bool> {
    /// However much a generator scatters, a shot this far off is not one of the series.
    const MOST_TOLERANCE: f64 = 0.1;
    const FEWEST_TO_COMPARE: usize = 5;
    // With the fronts' own stretch, a wrong wave does not make a short front look like a high one.
    let wave = stretched_to(shape, fronts, 1.0).filter(|_| fronts.len() >= FEWEST_TO_COMPARE);
    let Some((wave, usual_us)) = wave.zip(usual_end_us(fronts)) else {
        return vec![false; fronts.len()];
    };
    let excesses = |share: f64| -> Option<Vec<Option<f64>>> {
        let scaled: Vec<Option<Scaled>> = (fronts.iter())
            .map(|front| wave.scaled_to(front, share * usual_us.min(end_us(front))))
            .collect();
        let crests_v = || scaled.iter().flatten().map(|one| one.crest_v);
        let usual_v = median(crests_v())?;
        // Six median deviations are four standard ones.
        let scatter_v = 6.0 * median(crests_v().map(|crest_v| (crest_v - usual_v).abs()))?;
        let least_v = VOLTAGE_TOLERANCE_PERCENT / 100.0 * usual_v;
        let tolerance_v = scatter_v.clamp(least_v, MOST_TOLERANCE * usual_v);
        let excess = |one: &Scaled| (one.crest_v - usual_v) / (tolerance_v + 3.0 * one.error_v);
        Some(scaled.iter().map(|one| one.as_ref().map(excess)).collect())
    };
    let (Some(whole), Some(early)) = (excesses(1.0), excesses(EARLY)) else {
        return vec![false; fronts.len()];
    };
    let is_off = |(whole, early): (Option<f64>, Option<f64>)| {
        // The early part is the less sure, so it need only bear the whole out by half.
        whole.is_some_and(|whole| {
            nearer_zero(whole, early.map_or(whole, |early| 2.0 * early)).abs() > 1.0
        })
    };
    whole.into_iter().zip(early).map(is_off).collect()
}

/// What a series' fronts show of its voltage.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Applied {
    /// The mean size of the crests.
    pub crest_v: f64,
    /// The root mean square distance of the fronts from the scaled wave, as a share of the crest.
    pub misfit: f64,
}

/// Two series are to be taken up to the same time, so that an error of shape moves both alike.
pub(super) fn applied(shape: &WaveShape, fronts: &[Front<'_>], end_us: f64) -> Option<Applied> {
    let wave = Stretched { shape, factor: 1.0 };
    let scaled: Vec<Scaled> = (fronts.iter())
        .filter_map(|front| wave.scaled_to(front, end_us))
        .collect();
    let mean =
        |value: fn(&Scaled) -> f64| scaled.iter().map(value).sum::<f64>() / scaled.len() as f64;
    (scaled.len() >= FEWEST_FRONTS).then(|| Applied {
        crest_v: mean(|one| one.crest_v),
        misfit: mean(|one| (one.misfit_v / one.crest_v).powi(2)).sqrt(),
    })
}

/// Whether one front is the other again, noise and all, in any scale.
pub(super) fn is_copy(one: Front<'_>, other: Front<'_>) -> bool {
    const SAME: f64 = 1e-5;
    let Some((&(_, one_v), &(_, other_v))) = one.last().zip(other.last()) else {
        return false;
    };
    one.len() == other.len()
        && one.iter().zip(other).all(|(a, b)| {
            (a.0 - b.0).abs() <= SAME * a.0 && (a.1 / one_v - b.1 / other_v).abs() <= SAME
        })
}
