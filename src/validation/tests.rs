use super::circuit::{Circuit, Swing};
use super::currents::Surge;
use super::kinds::{full_wave, mixture, ordinary};
use super::synthetic::{Draws, Recording, TRIGGER_US};
use crate::waveform::{
    Channel, CurrentWarning, FrontOutline, ShotStatus, Unusable, WaveShape, fit_full_wave,
    measure_current, measure_shot, thin,
};

fn recorded(change: impl FnOnce(&mut Recording)) -> (Recording, Channel) {
    let mut draws = Draws::new("test", 0);
    let mut shot = ordinary(&mut draws);
    change(&mut shot);
    let channel = shot.channel(&mut draws);
    (shot, channel)
}

fn with_volts(channel: &Channel, change: impl FnOnce(&mut Vec<f64>)) -> Channel {
    let mut volts = channel.values().collect();
    change(&mut volts);
    Channel::from_volts(channel.t0_s(), channel.dt_s(), volts).unwrap()
}

#[track_caller]
fn assert_timed(shot: &Recording, channel: &Channel) {
    let found = measure_shot(channel);
    let error_us = found.emission_us.unwrap_or(f64::NAN) - shot.emission_us.unwrap();
    assert!(error_us.abs() < 0.3, "{found:?} for {shot:?}");
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.unwrap()
            .install(|| [super::shots::targeted(3), super::campaigns::wave_fit(2)])
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn a_shot_has_its_levels_on_the_records_own_axis() {
    let (shot, channel) = recorded(|shot| shot.as_volts = false);
    let found = measure_shot(&channel);
    let peak = shot.wave.smooth(shot.emission_us.unwrap());
    assert!((found.origin_s.unwrap() * 1e6 + TRIGGER_US).abs() < 0.3);
    assert!((found.baseline_v.unwrap() / shot.crest_v - shot.offset).abs() < 0.002);
    assert!((found.peak_v.unwrap() / shot.crest_v - peak).abs() < 0.01);
    assert!((found.range_used.unwrap() - peak / (shot.range[1] - shot.offset)).abs() < 0.015);
}

#[test]
fn scattered_missing_and_infinite_samples_do_no_harm() {
    let (shot, channel) = recorded(|_| {});
    let holed = with_volts(&channel, |volts| {
        let bad = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 9.9e37];
        for (sample, bad) in volts.iter_mut().step_by(97).zip(bad.iter().cycle()) {
            *sample = *bad;
        }
    });
    assert_timed(&shot, &holed);
}

#[test]
fn the_size_of_the_values_does_not_matter() {
    for crest_v in [1e-290, -1e300] {
        let (shot, channel) = recorded(|shot| shot.crest_v = crest_v);
        assert_timed(&shot, &channel);
    }
}

#[test]
fn a_front_marked_as_over_range_is_clipped() {
    let (_, channel) = recorded(|shot| shot.crest_v = -1.0);
    let over = with_volts(&channel, |volts| {
        volts
            .iter_mut()
            .filter(|v| **v < -0.7)
            .for_each(|v| *v = f64::NEG_INFINITY);
    });
    assert_eq!(measure_shot(&over).reason, Some(Unusable::Clipped));
}

#[test]
fn a_fall_that_stops_short_is_not_a_withstand() {
    let (shot, channel) = recorded(|shot| {
        full_wave(shot);
        shot.offset = 0.0;
    });
    let falling = |share: f64, samples: f64| {
        measure_shot(&with_volts(&channel, |volts| {
            for (index, value) in volts[4000..].iter_mut().enumerate() {
                *value *= 1.0 - share * (index as f64 / samples).min(1.0);
            }
        }))
    };
    let sudden_us = falling(0.25, 3.0).emission_us.unwrap();
    assert!(
        (sudden_us - (shot.window_us.start + 400.0)).abs() < 0.3,
        "{sudden_us}"
    );
    assert_eq!(falling(0.25, 120.0).reason, Some(Unusable::PartialFall));
    assert_eq!(falling(0.05, 3.0).status, ShotStatus::Withstand);
}

#[test]
fn empty_records_hold_no_impulse() {
    for volts in [
        vec![1.0],
        vec![0.0, 1.0, 0.0],
        vec![5.0; 5000],
        vec![f64::NAN; 50],
        vec![f64::INFINITY; 50],
    ] {
        let channel = Channel::from_volts(0.0, 1e-7, volts).unwrap();
        assert_eq!(measure_shot(&channel).status, ShotStatus::Unusable);
        assert!(fit_full_wave(&channel).is_err());
        assert!(measure_current(&channel, None).is_err());
    }
}

/// Cuts, splices and rescales real-looking records. Whatever comes back must be finite.
#[test]
fn mangled_records_cause_no_panic() {
    const ODD: [f64; 7] = [
        f64::NAN,
        f64::INFINITY,
        f64::NEG_INFINITY,
        f64::MAX,
        f64::MIN,
        0.0,
        1e-320,
    ];
    let cases = std::env::var("DELTAT_FUZZ_CASES").map_or(1500, |text| text.parse().unwrap());
    for case in 0..cases {
        let draws = &mut Draws::new("mangled", case);
        let mut shot = ordinary(draws);
        shot.megasamples = draws.spread(0.05, 10.0);
        mixture(&mut shot, draws);
        if draws.chance(0.2) {
            shot.megasamples /= 10.0;
            full_wave(&mut shot);
        }
        let source = match draws.chance(0.2) {
            true => Surge {
                step_us: 5.0,
                ..Surge::ordinary(draws)
            }
            .channel(draws),
            false => shot.channel(draws),
        };
        let mut volts: Vec<f64> = source.values().collect();
        for _ in 0..draws.within(0.0, 4.0) as usize {
            let start = draws.within(0.0, volts.len() as f64) as usize;
            let end = (start + draws.spread(1.0, 3000.0) as usize).min(volts.len());
            match draws.within(0.0, 5.0) as usize {
                0 => volts[start..end].fill(ODD[draws.within(0.0, 7.0) as usize]),
                1 => volts[start..end].reverse(),
                2 => volts[start..end]
                    .iter_mut()
                    .for_each(|v| *v *= draws.normal()),
                3 => volts.truncate(end),
                _ => drop(volts.drain(..start)),
            }
        }
        let stretch = [
            1.0,
            1.0,
            draws.spread(0.01, 100.0),
            draws.spread(1e-300, 1e300),
        ];
        let step_s = source.dt_s() * stretch[case % 4];
        let Ok(channel) = Channel::from_volts(0.0, step_s, volts) else {
            continue;
        };
        let found = measure_shot(&channel);
        assert_eq!(
            found.emission_us.is_some_and(|time| time > 0.0),
            found.status == ShotStatus::Usable
        );
        assert_eq!(found.reason.is_some(), found.status == ShotStatus::Unusable);
        let outline = FrontOutline::of(&channel, &found);
        let mut numbers: Vec<f64> = outline.points.iter().map(|point| point.0).collect();
        numbers.extend(
            [
                found.origin_s,
                found.collapse_s,
                found.baseline_v,
                found.peak_v,
            ]
            .into_iter()
            .flatten(),
        );
        numbers.extend(
            thin(&channel, [f64::MIN, f64::MAX], 50)
                .iter()
                .map(|band| band.max),
        );
        numbers.extend(
            fit_full_wave(&channel)
                .iter()
                .flat_map(|w| [w.crest_v, w.shape.time_to_half_us()]),
        );
        numbers.extend(
            measure_current(&channel, None)
                .iter()
                .flat_map(|c| [c.peak_ka, c.charge_as, c.start_s]),
        );
        assert!(
            numbers.iter().all(|number| number.is_finite()),
            "case {case}"
        );
    }
}

#[test]
fn a_wave_that_is_not_full_is_refused_with_the_cause() {
    let problem = |change: fn(&mut Recording)| {
        let (_, channel) = recorded(|shot| {
            full_wave(shot);
            change(shot);
        });
        fit_full_wave(&channel).unwrap_err().problem().to_owned()
    };
    assert!(problem(|shot| shot.emission_us = Some(120.0)).contains("breakdown"));
    assert!(problem(|shot| shot.emission_us = Some(900.0)).contains("breakdown"));
    assert!(problem(|shot| shot.range[1] = 0.9).contains("range"));
    assert!(problem(|shot| shot.window_us.end = 200.0).contains("past its crest"));
    assert!(problem(|shot| shot.window_us.end = 290.0).contains("past its crest"));
    assert!(problem(|shot| shot.window_us.start = 10.0).contains("start"));
}

#[test]
fn half_value_beyond_the_record_is_marked() {
    for (end_us, is_marked) in [(500.0, true), (2600.0, false)] {
        let (_, channel) = recorded(|shot| (shot.emission_us, shot.window_us.end) = (None, end_us));
        let wave = fit_full_wave(&channel).unwrap();
        assert_eq!(wave.half_value_extrapolated, is_marked);
        assert!((wave.shape.time_to_crest_us() - 250.0).abs() < 2.5);
    }
}

#[test]
fn a_noiseless_or_slowly_sampled_wave_is_fitted() {
    for (noise, megasamples) in [(0.0, 10.0), (0.0, 1.0), (0.005, 1.0), (0.002, 0.2)] {
        let (_, channel) = recorded(|shot| {
            full_wave(shot);
            (shot.noise, shot.offset, shot.megasamples) = (noise, 0.0, megasamples);
        });
        let shape = fit_full_wave(&channel).unwrap().shape;
        assert!((shape.time_to_crest_us() - 250.0).abs() < 2.5, "{shape:?}");
        assert!((shape.time_to_half_us() - 2500.0).abs() < 25.0, "{shape:?}");
    }
}

#[test]
fn an_outline_tells_the_right_wave_from_a_wrong_one() {
    let (shot, channel) = recorded(|shot| shot.sag = Some((0.08, 20.0)));
    let outline = FrontOutline::of(&channel, &measure_shot(&channel));
    let misfit = |crest_us| {
        let shape = WaveShape::double_exponential(crest_us, 2500.0).unwrap();
        outline.misfit(&shape, shot.crest_v).unwrap()
    };
    assert!((16..=32).contains(&outline.points.len()));
    assert!(misfit(250.0) < 0.003);
    assert!(misfit(280.0) > 0.02);
}

#[test]
fn thinning_keeps_extremes_and_drops_gaps() {
    let volts = vec![9.0, 1.0, -4.0, f64::NAN, f64::INFINITY, 2.0, 7.0, 9.0];
    let bands = thin(
        &Channel::from_volts(-1.0, 1.0, volts).unwrap(),
        [0.0, 5.0],
        3,
    );
    let found: Vec<_> = bands
        .iter()
        .map(|band| (band.time_s, band.min, band.max))
        .collect();
    assert_eq!(found, [(0.5, -4.0, 1.0), (4.5, 2.0, 7.0)]);
}

#[test]
fn the_simulated_wave_has_its_stated_times() {
    let wave = Circuit::ideal(250.0, 2500.0);
    assert!((wave.crest_us - 250.0).abs() < 1e-6 && (wave.half_us() - 2500.0).abs() < 1e-5);
}

fn surge(change: impl FnOnce(&mut Surge)) -> Channel {
    let mut draws = Draws::new("surge", 0);
    let mut surge = Surge {
        amplitude_a: -107.5e3,
        rise_us: 5.0,
        decay_us: 470.0,
        ..Surge::ordinary(&mut draws)
    };
    change(&mut surge);
    surge.channel(&mut draws)
}

#[test]
fn a_current_has_its_times_polarity_and_reversal() {
    let found = measure_current(&surge(|_| {}), None).unwrap();
    assert!(found.negative);
    assert!(
        (found.front_time_us.unwrap() - 11.7).abs() < 0.6,
        "{found:?}"
    );
    assert!(
        (found.time_to_half_us.unwrap() - 354.4).abs() < 5.0,
        "{found:?}"
    );
    assert!(
        found.start_s.abs() < 2e-6 && found.reversal < 0.005,
        "{found:?}"
    );
    let swinging = measure_current(&surge(|surge| surge.kilohertz = 1.0), None).unwrap();
    assert!((swinging.reversal - 0.39).abs() < 0.02, "{swinging:?}");
}

/// The charge of [`surge`].
const CHARGE_AS: f64 = 107.5e3 * 465e-6;

#[test]
fn a_drooping_transducer_is_corrected_and_mentioned() {
    let drooping = surge(|surge| surge.droop_us = 50e3);
    let [unknown, given, wrong] = [None, Some(50.0), Some(10.0)].map(|time_constant_ms| {
        let found = measure_current(&drooping, time_constant_ms).unwrap();
        assert!(
            (found.charge_as / CHARGE_AS - 1.0).abs() < 0.01,
            "{found:?}"
        );
        found.warnings
    });
    let is_near = |time_constant_ms: f64| (time_constant_ms - 50.0).abs() < 5.0;
    assert!(
        matches!(unknown[..], [CurrentWarning::DroopCorrected { time_constant_ms }] if is_near(time_constant_ms))
    );
    assert_eq!(given, []);
    assert!(
        matches!(wrong[..], [CurrentWarning::OtherTimeConstant { time_constant_ms }] if is_near(time_constant_ms))
    );
}

#[test]
fn a_time_constant_that_the_record_does_not_show_is_questioned() {
    let found = measure_current(&surge(|_| {}), Some(20.0)).unwrap();
    assert_eq!(found.warnings, [CurrentWarning::NoDroop]);
    assert!(
        (found.charge_as / CHARGE_AS - 1.0).abs() < 0.01,
        "{found:?}"
    );
}

#[test]
fn a_current_warns_of_what_its_record_cannot_show() {
    let warnings = |change: fn(&mut Surge)| measure_current(&surge(change), None).unwrap().warnings;
    assert_eq!(warnings(|_| {}), []);
    assert!(matches!(
        warnings(|surge| surge.hum = [0.01, 60.0, 1.0])[..],
        [CurrentWarning::HumRemoved { percent_of_peak }] if (percent_of_peak - 1.05).abs() < 0.1
    ));
    let changes: [fn(&mut Surge); 3] = [
        |surge| surge.window_us.end = 6000.0,
        |surge| surge.hum = [0.01, 150.0, 1.0],
        |surge| surge.decay_us = 3000.0,
    ];
    for change in changes {
        assert!(warnings(change).contains(&CurrentWarning::BaselineUnchecked));
    }
    let coarse = warnings(|surge| {
        surge.step_us = 4.0;
        surge.ringing = Some(Swing {
            amplitude: 0.2,
            megahertz: 0.07,
            decay_us: 50.0,
        });
    });
    assert!(
        coarse.contains(&CurrentWarning::CrestUnresolved),
        "{coarse:?}"
    );
}

#[test]
fn a_current_that_is_not_all_there_is_refused() {
    let problem = |change: fn(&mut Surge)| {
        measure_current(&surge(change), None)
            .unwrap_err()
            .to_string()
    };
    assert!(problem(|surge| surge.ceiling = 0.85).contains("range"));
    assert!(problem(|surge| (surge.ceiling, surge.noise) = (0.85, 0.0)).contains("range"));
    assert!(problem(|surge| surge.window_us.end = 800.0).contains("still flows"));
    assert!(problem(|surge| surge.window_us.start = 30.0).contains("does not start before"));
    assert!(problem(|surge| surge.window_us.end = -10.0).contains("no current impulse"));
}

#[test]
fn a_spike_at_either_end_of_a_current_leaves_its_charge() {
    let amperes = |index: i32| {
        let time_us = f64::from(2 * index - 300).max(0.0);
        1e5 * ((-time_us / 475.0).exp() - (-time_us / 5.0).exp())
    };
    for place in [0, 1, 2, 1648, 1649] {
        for spike in [f64::INFINITY, f64::NAN, 6e4, -6e4] {
            let mut values: Vec<f64> = (0..1650).map(amperes).collect();
            values[place] = spike;
            let found =
                measure_current(&Channel::from_volts(0.0, 2e-6, values).unwrap(), None).unwrap();
            assert!(
                (found.charge_as - 47.0).abs() < 0.1,
                "{spike} at {place}: {found:?}"
            );
        }
    }
}

#[test]
fn a_noiseless_wave_at_a_coarse_step_is_not_clipped() {
    for step_us in [2.0, 5.0] {
        let volts = (-100..2000).map(|index| {
            let time_us = (f64::from(index) * step_us).max(0.0);
            (-1.1e6 * ((-time_us / 3155.0).exp() - (-time_us / 62.5).exp())).round()
        });
        let channel = Channel::from_volts(0.0, step_us * 1e-6, volts.collect()).unwrap();
        let crest_us = fit_full_wave(&channel).unwrap().shape.time_to_crest_us();
        assert!((crest_us - 250.0).abs() < 0.2, "{step_us}: {crest_us}");
    }
}
