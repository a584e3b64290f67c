//! How sure the result is. It informs; the verdict stays the standard's plain comparison.

use std::f64::consts::PI;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, StudentT};
use serde::Serialize;
use statrs::distribution::{ContinuousCDF, FisherSnedecor, StudentsT};

use super::{ReferenceWave, Series, Statistics};
use crate::portable_maths::PortableMaths;
use crate::waveform::WaveShape;

/// Part of the method: the same times give the same digits.
const SEED: u64 = 17_102;
/// Each series' draws are paired with the other's in this many ways.
const PAIRINGS: usize = 16;
const DRAWS: usize = 4096;

/// Propagates each mean's Student distribution through the correction, by Monte Carlo.
pub(super) fn delta_t_interval_us(series: [Series<'_>; 2], reference: &ReferenceWave) -> [f64; 2] {
    let mut random = ChaCha8Rng::seed_from_u64(SEED);
    let [srat, eseat] = series.map(|series| {
        let statistics = series.statistics;
        (student_draws(statistics.degrees_of_freedom(), &mut random).into_iter())
            .map(|t| statistics.mean_us + t * statistics.standard_error_us())
            .map(|mean_us| series.transposed_us(mean_us, reference))
            .collect::<Vec<f64>>()
    });
    let mut deltas_us: Vec<f64> = (0..PAIRINGS)
        .flat_map(|shift| srat.iter().zip(eseat.iter().cycle().skip(2 * shift)))
        .map(|(srat_us, eseat_us)| srat_us - eseat_us)
        .collect();
    let tail = deltas_us.len() / 40;
    [tail, deltas_us.len() - 1 - tail]
        .map(|rank| *deltas_us.select_nth_unstable_by(rank, f64::total_cmp).1)
}

/// Symmetric about zero, and rescaled so that its own 95 % point is the exact one: one fixed set of
/// draws would otherwise make every interval too wide or too narrow by the same few percent.
fn student_draws(degrees_of_freedom: f64, random: &mut ChaCha8Rng) -> Vec<f64> {
    let (Ok(sampler), Ok(exact)) = (
        StudentT::new(degrees_of_freedom),
        StudentsT::new(0.0, 1.0, degrees_of_freedom),
    ) else {
        return vec![0.0; DRAWS];
    };
    let half: Vec<f64> = sampler.sample_iter(random).take(DRAWS / 2).collect();
    let mut sizes: Vec<f64> = half.iter().map(|t| t.abs()).collect();
    let drawn = *sizes
        .select_nth_unstable_by(half.len() * 19 / 20, f64::total_cmp)
        .1;
    let scale = exact.inverse_cdf(0.975) / drawn;
    half.iter().flat_map(|t| [t * scale, -t * scale]).collect()
}

/// Bonett's interval for the logarithm of the ratio, which does not assume normal times. The
/// statistics are the SRAT's, then the ESEAT's.
///
/// Fifty shots often miss the few late ones that make a tail heavy, so both series are given the
/// heavier of their two tails. The interval is never narrower than that for normal times.
pub(super) fn sigma_ratio_interval(ratio: f64, statistics: [Statistics; 2]) -> Option<[f64; 2]> {
    let [srat, eseat] = statistics.map(|series| series.degrees_of_freedom());
    let fisher = FisherSnedecor::new(eseat, srat).ok()?;
    let [low, high] = [0.975, 0.025].map(|share| ratio / fisher.inverse_cdf(share).sqrt());

    let kurtosis = statistics[0].kurtosis.max(statistics[1].kurtosis);
    let log_variance = |freedom: f64| (kurtosis - (freedom - 2.0) / (freedom + 1.0)) / freedom;
    let variances = [srat, eseat].map(log_variance);
    // A heavy tail leaves a variance as unsure as fewer normal times would (Satterthwaite).
    let student = StudentsT::new(0.0, 1.0, 2.0 / variances[0].max(variances[1])).ok()?;
    let spread = student.inverse_cdf(0.975) * (variances[0] + variances[1]).sqrt();
    let factor = (spread / 2.0).portable_exp();
    Some([low.min(ratio / factor), high.max(ratio * factor)])
}

/// What is known of the measuring system. `None` is a step that deltat did not carry out.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sources {
    pub time_base_ppm: f64,
    /// The limit of the change in the divider's ratio, from zero to the crest.
    pub divider_linearity_percent: f64,
    /// The limit of the converter's integral non-linearity, as a share of its whole range.
    pub converter_linearity_percent: f64,
    /// The least time constant with which the divider and the digitizer's input lose a steady voltage.
    pub coupling_time_constant_ms: f64,
    /// The standard uncertainty of a mean time.
    pub detection_us: Option<f64>,
    /// The relative standard uncertainty of ΔT.
    pub wave_fit: Option<f64>,
}

/// Standard uncertainties of ΔT. The reference wave's shape is an assumption, and is not among them.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(crate) struct Budget {
    pub srat_scatter_us: f64,
    pub eseat_scatter_us: f64,
    pub time_base_us: f64,
    pub divider_linearity_us: f64,
    pub converter_linearity_us: f64,
    pub coupling_us: f64,
    /// Absent where the times came from a table.
    pub detection_us: Option<f64>,
    /// Absent where the measuring wave was given by its times.
    pub wave_fit_us: Option<f64>,
    /// Absent unless the reference wave was read off the figure as a table.
    pub reference_reading_us: Option<f64>,
    pub combined_us: f64,
    /// With a coverage factor of 2.
    pub expanded_us: f64,
}

impl Budget {
    pub fn of(series: [Series<'_>; 2], reference: &ReferenceWave, sources: Sources) -> Self {
        const STEP_US: f64 = 0.01;
        let [srat, eseat] = series.map(|series| series.statistics);
        let shifted = |by_us: f64| {
            series.map(|one| one.transposed_us(one.statistics.mean_us + by_us, reference))
        };
        let (at_mean, before) = (shifted(0.0), shifted(-STEP_US));
        let [srat_gain, eseat_gain] = [0, 1].map(|side| (at_mean[side] - before[side]) / STEP_US);
        // A limit is a rectangular distribution, and one time base stretches both means alike.
        let stretch = sources.time_base_ppm * 1e-6 / 3f64.sqrt();
        let srat_scatter_us = srat_gain * srat.standard_error_us();
        let eseat_scatter_us = eseat_gain * eseat.standard_error_us();
        let time_base_us = stretch * (srat_gain * srat.mean_us - eseat_gain * eseat.mean_us).abs();
        let detection_us = sources
            .detection_us
            .map(|us| us * srat_gain.portable_hypot(eseat_gain));
        let wave_fit_us = sources
            .wave_fit
            .map(|share| share * (at_mean[0] - at_mean[1]).abs());
        let heights = series.map(|one| one.wave.value(one.statistics.mean_us));
        let reference_reading_us = reference.reading_uncertainty_us(heights);
        let [divider_linearity_us, converter_linearity_us, coupling_us] =
            distortions_us(series, reference, sources);
        let combined_us = ([srat_scatter_us, eseat_scatter_us, time_base_us].into_iter())
            .chain([divider_linearity_us, converter_linearity_us, coupling_us])
            .chain(detection_us)
            .chain(wave_fit_us)
            .chain(reference_reading_us)
            .fold(0.0, f64::portable_hypot);
        Self {
            srat_scatter_us,
            eseat_scatter_us,
            time_base_us,
            divider_linearity_us,
            converter_linearity_us,
            coupling_us,
            detection_us,
            wave_fit_us,
            reference_reading_us,
            combined_us,
            expanded_us: 2.0 * combined_us,
        }
    }
}

/// The standard uncertainties from the divider, the converter and the coupling. None moves a time,
/// but each bends the measuring wave, and so the heights that are carried to the reference wave.
fn distortions_us(
    series: [Series<'_>; 2],
    reference: &ReferenceWave,
    sources: Sources,
) -> [f64; 3] {
    /// The share of the converter's range that a full wave is taken to fill.
    const RANGE_FILLED: f64 = 0.5;
    let delta_t_us = |error: &dyn Fn(&WaveShape, f64) -> f64| {
        let [srat, eseat] = series.map(
            |Series {
                 statistics, wave, ..
             }| {
                let height = wave.value(statistics.mean_us) + error(wave, statistics.mean_us);
                reference.time_on_front_us(height)
            },
        );
        srat - eseat
    };
    let bow = |wave: &WaveShape, time_us: f64| wave.value(time_us) * (1.0 - wave.value(time_us));
    // A high-pass filter takes away the wave's integral over its time constant.
    let droop = |wave: &WaveShape, time_us: f64| {
        let at_crest_us = area_us(wave, wave.time_to_crest_us());
        (wave.value(time_us) * at_crest_us - area_us(wave, time_us))
            / (1e3 * sources.coupling_time_constant_ms)
    };
    let undistorted_us = delta_t_us(&|_, _| 0.0);
    // Each limit is a rectangular distribution.
    let standard_us = |error: &dyn Fn(&WaveShape, f64) -> f64| {
        (delta_t_us(error) - undistorted_us).abs() / 3f64.sqrt()
    };
    let divider = sources.divider_linearity_percent / 100.0;
    // A converter's error has no known shape. One to four arches up the wave are taken as equally
    // likely, the narrower ones being lower.
    let converter = sources.converter_linearity_percent / 100.0 / RANGE_FILLED;
    let arched_us = [1.0, 2.0, 3.0, 4.0].map(|arches: f64| {
        standard_us(&|wave, time_us| {
            converter / arches * (PI * arches * wave.value(time_us)).portable_sin()
        })
    });
    [
        standard_us(&|wave, time_us| divider * bow(wave, time_us)),
        arched_us.into_iter().fold(0.0, f64::portable_hypot) / (arched_us.len() as f64).sqrt(),
        standard_us(&droop),
    ]
}

fn area_us(wave: &WaveShape, until_us: f64) -> f64 {
    const STEPS: u8 = 100;
    let step_us = until_us / f64::from(STEPS);
    let heights = (0..STEPS).map(|step| wave.value((f64::from(step) + 0.5) * step_us));
    heights.sum::<f64>() * step_us
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::annex_c::Reference;

    #[test]
    fn the_budget_carries_each_source_through_the_correction() {
        let wave = WaveShape::double_exponential(250.0, 2500.0).unwrap();
        let series = [(120.0, 20.0), (100.0, 10.0)].map(|(mean_us, sigma_us)| Series {
            statistics: Statistics {
                count: 25,
                mean_us,
                sigma_us,
                kurtosis: 3.0,
            },
            wave: &wave,
        });
        let sources = Sources {
            time_base_ppm: 1000.0,
            divider_linearity_percent: 1.0,
            converter_linearity_percent: 0.5,
            coupling_time_constant_ms: 100.0,
            detection_us: Some(0.1),
            wave_fit: Some(0.01),
        };
        let budget = Budget::of(series, &Reference::Assumed.wave().unwrap(), sources);
        for (got, want) in [
            (budget.srat_scatter_us, 10.4),
            (budget.eseat_scatter_us, 5.2),
            (budget.time_base_us, 0.030_022),
            (budget.detection_us.unwrap(), 0.367_696),
            (budget.wave_fit_us.unwrap(), 0.52),
            (budget.divider_linearity_us, 0.009_886),
            (budget.converter_linearity_us, 0.275_495),
            (budget.coupling_us, 0.185_332),
            (budget.expanded_us, 23.299_45),
        ] {
            assert!((got - want).abs() < 1e-3, "{got} is not {want}");
        }
    }
}
