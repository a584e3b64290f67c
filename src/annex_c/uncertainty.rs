//! How sure the result is. It informs; the verdict stays the standard's plain comparison.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, StudentT};
use serde::Serialize;
use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use super::{ReferenceWave, Series, Statistics};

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
        statrs::distribution::StudentsT::new(0.0, 1.0, degrees_of_freedom),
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

/// For normally distributed times. The statistics are the SRAT's, then the ESEAT's.
pub(super) fn sigma_ratio_interval(ratio: f64, statistics: [Statistics; 2]) -> Option<[f64; 2]> {
    let [srat, eseat] = statistics.map(|series| series.degrees_of_freedom());
    let fisher = FisherSnedecor::new(eseat, srat).ok()?;
    Some([0.975, 0.025].map(|share| ratio / fisher.inverse_cdf(share).sqrt()))
}

/// What is known of the measuring system. `None` is a step that deltat did not carry out.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sources {
    pub time_base_ppm: f64,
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
            .map(|us| us * srat_gain.hypot(eseat_gain));
        let wave_fit_us = sources
            .wave_fit
            .map(|share| share * (at_mean[0] - at_mean[1]).abs());
        let heights = series.map(|one| one.wave.value(one.statistics.mean_us));
        let reference_reading_us = reference.reading_uncertainty_us(heights);
        let combined_us = ([srat_scatter_us, eseat_scatter_us, time_base_us].into_iter())
            .chain(detection_us)
            .chain(wave_fit_us)
            .chain(reference_reading_us)
            .fold(0.0, f64::hypot);
        Self {
            srat_scatter_us,
            eseat_scatter_us,
            time_base_us,
            detection_us,
            wave_fit_us,
            reference_reading_us,
            combined_us,
            expanded_us: 2.0 * combined_us,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::annex_c::Reference;
    use crate::waveform::WaveShape;

    #[test]
    fn the_budget_carries_each_source_through_the_correction() {
        let wave = WaveShape::double_exponential(250.0, 2500.0).unwrap();
        let series = [(120.0, 20.0), (100.0, 10.0)].map(|(mean_us, sigma_us)| Series {
            statistics: Statistics {
                count: 25,
                mean_us,
                sigma_us,
            },
            wave: &wave,
        });
        let sources = Sources {
            time_base_ppm: 1000.0,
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
            (budget.expanded_us, 23.290_04),
        ] {
            assert!((got - want).abs() < 1e-3, "{got} is not {want}");
        }
    }
}
