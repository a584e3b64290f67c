//! Full waves, ΔT from a whole campaign's records, and the coverage of its interval.

use super::circuit::{Circuit, Flaws};
use super::finding::{Errors, Section, Subject};
use super::kinds::{burst, creep, full_wave, mixture, ordinary, oscillation};
use super::synthetic::{Draws, Recording};
use crate::annex_c::{Efficiency, FULL_WAVE_SHARE, Reference, SHOTS, Series, Statistics};
use crate::waveform::{FullWave, WAVE_FIT_UNCERTAINTY, WaveShape, fit_full_wave, measure_shot};

const MOST_DELTA_T_ERROR_US: f64 = 0.3;
/// The SRAT's and the ESEAT's mean and σ, as shares of the time to crest. ΔT is about 50 µs.
pub(super) const TERMINALS: [(f64, f64); 2] = [(0.50, 0.07), (0.42, 0.04)];

/// A generator and its divider.
pub(super) struct Bench {
    wave: Circuit,
    response_us: f64,
}

type NamedBench = (&'static str, fn(&mut Draws) -> Bench);

fn bench(crest_us: f64, half_us: f64, flaws: Flaws) -> Bench {
    Bench {
        wave: Circuit::new(crest_us, half_us, flaws),
        response_us: 0.0,
    }
}

pub(super) const BENCHES: &[NamedBench] = &[
    ("250/2500 wave", |_| bench(250.0, 2500.0, Flaws::default())),
    ("inductance, oscillation and divider", |draws| {
        let flaws = Flaws {
            inductance_us: draws.spread(0.01, 0.3),
            creep: creep(draws),
            oscillation: oscillation(draws),
        };
        Bench {
            response_us: draws.within(0.02, 0.1),
            ..bench(250.0, 2500.0, flaws)
        }
    }),
    ("100/2500 wave", |_| bench(100.0, 2500.0, Flaws::default())),
    ("1000/4000 wave", |_| {
        bench(1000.0, 4000.0, Flaws::default())
    }),
    ("series inductance, L/R to 3 µs", |draws| {
        bench(
            250.0,
            2500.0,
            Flaws {
                inductance_us: draws.spread(0.05, 3.0),
                ..Flaws::default()
            },
        )
    }),
    ("oscillation on the front", |draws| {
        bench(
            250.0,
            2500.0,
            Flaws {
                oscillation: oscillation(draws),
                ..Flaws::default()
            },
        )
    }),
    ("divider creep to 4 %", |draws| {
        bench(
            250.0,
            2500.0,
            Flaws {
                creep: creep(draws),
                ..Flaws::default()
            },
        )
    }),
];

impl Bench {
    fn recording(&self, draws: &mut Draws) -> Recording {
        Recording {
            wave: self.wave.clone(),
            response_us: self.response_us,
            ..ordinary(draws)
        }
    }

    /// The fit, and the true crest in volts. The digitizer keeps the range set for the series, so
    /// the wave takes only about 70 of its steps.
    fn full_wave(&self, draws: &mut Draws) -> Option<(FullWave, f64)> {
        let mut recording = self.recording(draws);
        full_wave(&mut recording);
        burst(&mut recording, draws);
        recording.range = recording.range.map(|limit| limit / FULL_WAVE_SHARE);
        recording.noise /= FULL_WAVE_SHARE;
        let wave = fit_full_wave(&recording.channel(draws)).ok()?;
        Some((wave, recording.crest_v))
    }

    fn true_means_us(&self) -> [f64; 2] {
        TERMINALS.map(|(mean, _)| mean * self.wave.crest_us)
    }

    /// `lag` draws a number of mean zero and standard deviation one.
    fn times_us(&self, draws: &mut Draws, lag: fn(&mut Draws) -> f64) -> [Vec<f64>; 2] {
        TERMINALS.map(|(mean, sigma)| {
            let times = (0..SHOTS).map(|_| (mean + sigma * lag(draws)) * self.wave.crest_us);
            times.collect()
        })
    }

    fn true_delta_t_us(&self, means_us: [f64; 2]) -> f64 {
        reference_delta_t_us(means_us.map(|mean| self.wave.smooth(mean)))
    }
}

/// Between two heights on the assumed reference wave, without any of the program's own arithmetic.
pub(super) fn reference_delta_t_us(heights: [f64; 2]) -> f64 {
    let reference = Circuit::ideal(650.0, 6500.0);
    let [srat, eseat] = heights.map(|height| reference.time_on_front_us(height));
    srat - eseat
}

/// As the program works it out from two mean times.
pub(super) fn delta_t_us(means_us: [f64; 2], wave: &WaveShape) -> Option<f64> {
    let reference = Reference::Assumed.wave().ok()?;
    let [srat, eseat] = means_us.map(|mean| reference.time_on_front_us(wave.value(mean)));
    Some(srat - eseat)
}

pub(super) fn statistics([srat, eseat]: &[Vec<f64>; 2]) -> Option<[Statistics; 2]> {
    Some([Statistics::of(srat)?, Statistics::of(eseat)?])
}

fn evaluate(statistics: [Statistics; 2], wave: &WaveShape) -> Option<Efficiency> {
    let series = statistics.map(|statistics| Series { statistics, wave });
    Efficiency::of(series, &Reference::Assumed.wave().ok()?).ok()
}

pub(super) fn full_waves(cases: usize) -> Section {
    let findings = BENCHES.iter().flat_map(|&(name, draw)| {
        let subject = Subject::new(name, cases);
        let ratios = subject.run(|draws| {
            let bench = draw(draws);
            bench
                .full_wave(draws)
                .map_or([f64::NAN; 3], |(fit, crest_v)| {
                    [
                        fit.shape.time_to_crest_us() / bench.wave.crest_us,
                        fit.shape.time_to_half_us() / bench.wave.half_us(),
                        fit.crest_v / crest_v,
                    ]
                })
        });
        let figures = [
            ("time to crest", 2.0),
            ("time to half", 1.0),
            ("crest", 0.5),
        ];
        figures
            .into_iter()
            .enumerate()
            .map(move |(place, (figure, most))| {
                let errors = Errors(
                    ratios
                        .iter()
                        .map(|ratio| 100.0 * (ratio[place] - 1.0))
                        .collect(),
                );
                subject.at_most(figure, errors.largest(), most, "%")
            })
    });
    Section {
        title: "Full wave at 10 MS/s and 8 bits: largest error",
        findings: findings.collect(),
    }
}

/// The error in ΔT that the wave's fit alone causes.
pub(super) fn wave_fit(cases: usize) -> Section {
    let findings = BENCHES.iter().flat_map(|&(name, draw)| {
        let subject = Subject::new(name, cases);
        let errors = subject.run(|draws| {
            let bench = draw(draws);
            let means_us = bench.true_means_us();
            let found_us = bench
                .full_wave(draws)
                .and_then(|(fit, _)| delta_t_us(means_us, &fit.shape));
            let truth_us = bench.true_delta_t_us(means_us);
            let error_us = found_us.unwrap_or(f64::NAN) - truth_us;
            (error_us, 100.0 * error_us / truth_us)
        });
        let (errors_us, percents): (Vec<f64>, Vec<f64>) = errors.into_iter().unzip();
        let close = errors_us
            .iter()
            .filter(|error_us| error_us.abs() <= MOST_DELTA_T_ERROR_US);
        let close_percent = 100.0 * close.count() as f64 / cases as f64;
        [
            subject.at_most(
                "rms error",
                Errors(percents).root_mean_square(),
                100.0 * WAVE_FIT_UNCERTAINTY,
                "%",
            ),
            subject.between("within 0.3 µs", close_percent, [95.0, 100.0], "%"),
        ]
    });
    Section {
        title: "ΔT from true times and a fitted wave; the rms limit is the budget's term",
        findings: findings.collect(),
    }
}

pub(super) fn delta_t(cases: usize, benches: &[NamedBench]) -> Section {
    let findings = benches.iter().flat_map(|&(name, draw)| {
        let subject = Subject::new(name, cases);
        let results = subject.run(|draws| campaign(&draw(draws), draws).unwrap_or((f64::NAN, 0)));
        let (errors_us, refused): (Vec<f64>, Vec<usize>) = results.into_iter().unzip();
        let refused_percent =
            100.0 * refused.iter().sum::<usize>() as f64 / (2 * SHOTS * cases) as f64;
        [
            subject.at_most(
                "largest error",
                Errors(errors_us).largest(),
                MOST_DELTA_T_ERROR_US,
                "µs",
            ),
            subject.at_most("shots refused", refused_percent, 1.0, "%"),
        ]
    });
    Section {
        title: "ΔT from 100 shots and a full wave, against the true times and wave",
        findings: findings.collect(),
    }
}

/// The error in ΔT in µs, and how many shots were refused and so, as in a run, fired again.
fn campaign(bench: &Bench, draws: &mut Draws) -> Option<(f64, usize)> {
    let (wave, _) = bench.full_wave(draws)?;
    let true_times_us = bench.times_us(draws, Draws::normal);
    let mut refused = 0;
    let mut measure = |&emission_us: &f64| {
        (0..2).find_map(|_| {
            let mut shot = bench.recording(draws);
            (shot.emission_us, shot.window_us.end) = (Some(emission_us), emission_us + 40.0);
            mixture(&mut shot, draws);
            let found_us = measure_shot(&shot.channel(draws)).emission_us;
            refused += usize::from(found_us.is_none());
            found_us
        })
    };
    let [srat, eseat] = true_times_us
        .each_ref()
        .map(|times| times.iter().map(&mut measure).collect::<Option<Vec<f64>>>());
    let true_means_us = statistics(&true_times_us)?.map(|series| series.mean_us);
    let found = evaluate(statistics(&[srat?, eseat?])?, &wave.shape)?;
    Some((
        found.delta_t_us - bench.true_delta_t_us(true_means_us),
        refused,
    ))
}

/// A gamma distribution of shape four, whose long tail is on the late side, as a time lag's is.
fn skewed(draws: &mut Draws) -> f64 {
    let waits = (0..4).map(|_| -(1.0 - draws.within(0.0, 1.0)).ln());
    (waits.sum::<f64>() - 4.0) / 2.0
}

/// Normal times, of which one in 25 comes 4 to 10 standard deviations late.
fn with_late_ones(draws: &mut Draws) -> f64 {
    let late = if draws.chance(0.04) {
        draws.within(4.0, 10.0)
    } else {
        0.0
    };
    (draws.normal() + late - 0.28) / 1.733
}

pub(super) fn coverage(cases: usize) -> Section {
    let bench = bench(250.0, 2500.0, Flaws::default());
    let truth_us = bench.true_delta_t_us(bench.true_means_us());
    let true_ratio = TERMINALS[1].1 / TERMINALS[0].1;
    let waves = Subject::new("coverage", 50).run(|draws| bench.full_wave(draws));
    let cover = |name, lag: fn(&mut Draws) -> f64| {
        let subject = Subject::new(name, cases);
        let hits = subject.run(|draws| {
            let (wave, _) = waves[draws.within(0.0, waves.len() as f64) as usize].as_ref()?;
            let found = evaluate(statistics(&bench.times_us(draws, lag))?, &wave.shape)?;
            let holds = |[low, high]: [f64; 2], truth: f64| (low..=high).contains(&truth);
            Some([
                holds(found.interval_95_us, truth_us),
                holds(found.sigma_ratio_interval_95?, true_ratio),
            ])
        });
        let percent = |place: usize| {
            100.0 * hits.iter().flatten().filter(|hit| hit[place]).count() as f64 / cases as f64
        };
        [
            subject.between("covers the true ΔT", percent(0), [93.5, 96.5], "%"),
            subject.between("covers the true σ ratio", percent(1), [92.0, 100.0], "%"),
        ]
    };
    let [_, late] = cover("a few late breakdowns", with_late_ones);
    let mut findings = [
        cover("normal times", Draws::normal),
        cover("skewed times", skewed),
    ]
    .concat();
    findings.push(late);
    Section {
        title: "The 95 % intervals, over simulated campaigns",
        findings,
    }
}
