use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::annex_c::{CheckStatus, cross_checks};

fn table(points: &[(f64, f64)]) -> Result<ReferenceWave> {
    let (name, points) = (String::new(), points.to_vec());
    Reference::Table { name, points }.wave()
}

fn is_met(wave: &ReferenceWave) -> bool {
    let checks = cross_checks::reference_wave(wave);
    RISE_LIMIT_US.admits(wave.time_to_crest_us())
        && checks.iter().all(|check| check.status == CheckStatus::Met)
}

fn read(
    wave: &ReferenceWave,
    step_us: usize,
    mut reading: impl FnMut(f64) -> f64,
) -> ReferenceWave {
    let times_us = (0..=650).step_by(step_us).map(f64::from);
    let points = times_us.map(|us| (us, reading(wave.value_on_front(us))));
    table(&points.collect::<Vec<_>>()).unwrap()
}

/// The heights of a 250/2500 wave at 120 µs and 100 µs.
const HEIGHTS: [f64; 2] = [0.901_2, 0.846_8];

fn delta_t_us(wave: &ReferenceWave) -> f64 {
    wave.time_on_front_us(HEIGHTS[0]) - wave.time_on_front_us(HEIGHTS[1])
}

fn shapes() -> [ReferenceWave; 4] {
    Reference::alternatives().map(|reference| reference.wave().unwrap())
}

#[test]
fn an_exact_table_gives_its_curve_in_any_scale() {
    for (shape, scale) in shapes().iter().zip([1.0, -80.0, 100.0, 0.4]) {
        let fitted = read(shape, 50, |height| height * scale);
        assert!(
            (delta_t_us(&fitted) - delta_t_us(shape)).abs() < 0.1,
            "{shape:?}"
        );
        assert!(is_met(&fitted));
        let time_us = fitted.time_on_front_us(0.8);
        assert!((fitted.value_on_front(time_us) - 0.8).abs() < 1e-9);
    }
}

#[test]
fn reading_errors_hardly_move_delta_t_and_the_budget_covers_them() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut covered = 0;
    for shape in shapes() {
        let rounded = read(&shape, 50, |height| (height * 100.0).round() / 100.0);
        assert!(is_met(&rounded) && (delta_t_us(&rounded) - delta_t_us(&shape)).abs() < 3.0);
        for _ in 0..50 {
            let by_eye = read(&shape, 50, |height| {
                height + random.random_range(-0.005..0.005)
            });
            let error_us = (delta_t_us(&by_eye) - delta_t_us(&shape)).abs();
            assert!(is_met(&by_eye) && error_us < 3.0, "{error_us} on {shape:?}");
            if error_us < 2.0 * by_eye.reading_uncertainty_us(HEIGHTS).unwrap() {
                covered += 1;
            }
        }
    }
    assert!(covered >= 170, "{covered} of 200");
}

#[test]
fn a_plot_digitiser_s_points_may_be_unsorted_and_run_past_both_ends() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let drawn = WaveShape::double_exponential(650.0, 6500.0).unwrap();
    let points: Vec<(f64, f64)> = (0..400)
        .map(|_| {
            let time_us = random.random_range(-20.0..1500.0);
            (
                time_us,
                drawn.value(time_us) + random.random_range(-0.004..0.004),
            )
        })
        .collect();
    let fitted = table(&points).unwrap();
    assert!(is_met(&fitted));
    assert!((delta_t_us(&fitted) - delta_t_us(&shapes()[0])).abs() < 1.0);
}

#[test]
fn the_origin_and_the_tail_may_be_left_out_or_in() {
    let bare = table(&[(325.0, 0.5), (650.0, 1.0)]).unwrap();
    assert!((bare.time_on_front_us(0.2) - 130.0).abs() < 1e-9);
    let tailed = table(&[(0.0, 0.0), (650.0, 1.0), (2000.0, 0.5)]).unwrap();
    assert_eq!(tailed.time_to_crest_us(), 650.0);
}

#[test]
fn a_curve_that_is_no_impulse_s_front_is_not_met() {
    let sampled = |curve: &dyn Fn(f64) -> f64| -> Vec<(f64, f64)> {
        let times_us = (0..=650).step_by(50).map(f64::from);
        times_us.map(|us| (us, curve(us))).collect()
    };
    let early = WaveShape::double_exponential(500.0, 5000.0).unwrap();
    for points in [
        vec![(0.0, 0.0), (20.0, 0.85), (300.0, 0.92), (650.0, 1.0)],
        vec![(100.0, 0.5), (200.0, 0.4), (300.0, 0.8), (650.0, 1.0)],
        sampled(&|us| (us / 650.0).powi(3)),
        sampled(&|us| (us / 300.0).min(0.6).max((us - 150.0) / 500.0)),
        sampled(&|us| early.value(us)),
    ] {
        assert!(!is_met(&table(&points).unwrap()), "{points:?}");
    }
}

#[test]
fn a_table_without_a_wave_is_refused() {
    let problem = |points: &[(f64, f64)]| table(points).unwrap_err().problem().to_owned();
    assert!(problem(&[(0.0, 1.0), (9.0, 0.5)]).contains("from zero"));
    assert!(problem(&[(0.0, 0.0), (9.0, 0.0)]).contains("no wave"));
    assert!(problem(&[]).contains("no wave"));
}
