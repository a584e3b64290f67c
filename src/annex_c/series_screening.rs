//! What a series of real shots does not look like. None of this ever drops a time.

use crate::portable_maths::PortableMaths;

/// Between the two nearest values. `None` if there are none.
pub(crate) fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> Option<f64> {
    let mut sorted: Vec<f64> = values.into_iter().collect();
    sorted.sort_by(f64::total_cmp);
    let place = share * sorted.len().checked_sub(1)? as f64;
    let (low, high) = (sorted[place as usize], sorted[place.ceil() as usize]);
    Some(low + (high - low) * place.fract())
}

/// The places of the times that lie far outside the others.
pub(crate) fn far_outside(times_us: &[f64]) -> Vec<usize> {
    const FEWEST_TIMES: usize = 8;
    /// In interquartile ranges beyond each quartile. Real series have a tail of late breakdowns.
    const EARLY: f64 = 3.0;
    const LATE: f64 = 4.0;
    let quartiles = [0.25, 0.75].map(|share| quantile(times_us.iter().copied(), share));
    let [Some(low_us), Some(high_us)] = quartiles else {
        return Vec::new();
    };
    let range_us = high_us - low_us;
    let inside = low_us - EARLY * range_us..=high_us + LATE * range_us;
    (0..times_us.len())
        .filter(|&place| times_us.len() >= FEWEST_TIMES && !inside.contains(&times_us[place]))
        .collect()
}

/// The longest run of times that stands twice, within a series or across both.
pub(super) fn longest_repeated_run(series: &[&[f64]]) -> usize {
    let mut longest = 0;
    for (index, one) in series.iter().enumerate() {
        for (other_index, other) in series.iter().enumerate() {
            // Sorting brings equal times together, which says nothing of how they were got.
            if is_sorted(one) && is_sorted(other) {
                continue;
            }
            let first_shift = usize::from(index == other_index);
            for shifted in (first_shift..other.len()).map(|shift| &other[shift..]) {
                let mut run = 0;
                for (time_us, other_us) in one.iter().zip(shifted) {
                    run = if time_us == other_us { run + 1 } else { 0 };
                    longest = longest.max(run);
                }
            }
        }
    }
    longest
}

fn is_sorted(times_us: &[f64]) -> bool {
    times_us.is_sorted() || times_us.iter().rev().is_sorted()
}

/// The length of run that chance repeats in fewer than one test in 100 000. It is longer where
/// the times are rounded coarsely against their scatter.
pub(super) fn run_beyond_chance(series: &[&[f64]]) -> usize {
    const FALSE_ALARMS: f64 = 1e-5;
    let chance = (series.iter())
        .map(|times_us| chance_of_equal_times(times_us))
        .fold(0.001, f64::max);
    let count: usize = series.iter().map(|times_us| times_us.len()).sum();
    let pairs = (count.pow(2) / 2).max(1) as f64;
    ((FALSE_ALARMS / pairs).portable_ln() / chance.portable_ln()).ceil() as usize
}

/// Judged on the distinct times, so that copies do not make themselves look likely.
fn chance_of_equal_times(times_us: &[f64]) -> f64 {
    const MOST: f64 = 0.5;
    let mut distinct = times_us.to_vec();
    distinct.sort_by(f64::total_cmp);
    distinct.dedup();
    // The usual gap, since a table may hold a few times with more decimals than the rest.
    let step_us = quantile(distinct.windows(2).map(|pair| pair[1] - pair[0]), 0.25);
    let [low_us, high_us] = [0.25, 0.75].map(|share| quantile(distinct.iter().copied(), share));
    let chance = || Some(step_us? / (high_us? - low_us?));
    chance().map_or(MOST, |chance| chance.min(MOST))
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;
    use rand_distr::StandardNormal;

    use super::*;

    fn times(random: &mut ChaCha8Rng, sigma_us: f64, step_us: f64) -> Vec<f64> {
        let time_us = |_| 110.0 + sigma_us * random.sample::<f64, _>(StandardNormal);
        let times_us = (0..50).map(time_us);
        times_us
            .map(|us| (us / step_us).round() * step_us)
            .collect()
    }

    fn repeats(series: [&[f64]; 2]) -> bool {
        longest_repeated_run(&series) >= run_beyond_chance(&series)
    }

    #[test]
    fn coarse_or_sorted_times_are_no_copies() {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        for step_us in [0.01, 0.1, 1.0, 2.0, 5.0].repeat(200) {
            let [mut srat, mut eseat] = [15.0, 5.0].map(|sigma| times(&mut random, sigma, step_us));
            assert!(!repeats([&srat, &eseat]), "{srat:?} {eseat:?}");
            srat.sort_by(f64::total_cmp);
            eseat.sort_by(f64::total_cmp);
            assert!(!repeats([&srat, &eseat]));
        }
    }

    #[test]
    fn pasted_and_filled_times_are_found() {
        let mut random = ChaCha8Rng::seed_from_u64(2);
        let [srat, eseat] = [15.0, 7.0].map(|sigma_us| times(&mut random, sigma_us, 0.1));
        for pasted in [
            eseat[..10].repeat(5),
            eseat[..2].repeat(25),
            [&eseat[..42], &eseat[10..18]].concat(),
            [&eseat[..40], &srat[5..15]].concat(),
            [&eseat[..35], &[eseat[34]; 15]].concat(),
        ] {
            assert!(repeats([&srat, &pasted]), "{pasted:?}");
        }
    }

    #[test]
    fn a_lost_mark_or_digit_lies_far_outside() {
        let mut times_us = times(&mut ChaCha8Rng::seed_from_u64(3), 15.0, 0.1);
        assert!(far_outside(&times_us).is_empty());
        times_us[4] *= 10.0;
        times_us[9] /= 10.0;
        assert_eq!(far_outside(&times_us), [4, 9]);
    }
}
