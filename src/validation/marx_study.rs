//! Times, their stated uncertainty and ΔT on the records of a Marx generator in a test hall.

use super::campaigns::{TERMINALS, delta_t_us, reference_delta_t_us, statistics};
use super::finding::{Errors, Finding, Section, Subject};
use super::hall::Hall;
use super::marx::{Discharge, Events, Marx};
use super::synthetic::Draws;
use crate::annex_c::{Budget, Reference, SHOTS, Series, Sources};
use crate::waveform::{
    DETECTION_UNCERTAINTY_US, ShotStatus, WAVE_FIT_UNCERTAINTY, fit_full_wave, measure_shot,
};

const SCATTER: &str = "99 % about the series' bias";
const COVERED: &str = "within twice the uncertainty";
const MOST_ERROR_US: f64 = 1.5;
const MOST_REFUSED_PERCENT: f64 = 1.0;
const LEAST_COVERED_PERCENT: f64 = 90.0;
const MOST_DELTA_T_ERROR_US: f64 = 0.5;
/// Each digitizer, and how near the series' common bias 99 % of its times must lie.
const DIGITIZERS: [(&str, i32, f64); 3] = [
    ("8 bits", 8, 0.4),
    ("12 bits", 12, 0.2),
    ("14 bits", 14, 0.2),
];

/// A measured time's error and stated uncertainty. Both are NaN if the shot was refused.
#[derive(Debug, Clone, Copy)]
struct Timed {
    error_us: f64,
    stated_us: f64,
}

fn timed(hall: &Hall, events: &Events, draws: &mut Draws) -> Timed {
    let found = measure_shot(&hall.shot(events, draws));
    let true_us = events.breakdown.map_or(f64::NAN, |arc| arc.at_us);
    Timed {
        error_us: found.emission_us.unwrap_or(f64::NAN) - true_us,
        stated_us: found.emission_uncertainty_us.unwrap_or(f64::NAN),
    }
}

fn ordinary_breakdown(hall: &Hall, draws: &mut Draws) -> Events {
    hall.breakdown(hall.crest_us * draws.within(0.35, 0.85), draws)
}

fn series(hall: &Hall, shots: usize, draws: &mut Draws) -> Vec<Timed> {
    (0..shots)
        .map(|_| timed(hall, &ordinary_breakdown(hall, draws), draws))
        .collect()
}

/// The figures of some series of shots.
struct Figures {
    subject: Subject,
    /// How near their own series' mean error 99 % of the errors lie.
    scatter_us: f64,
    /// The root mean square of the series' mean errors.
    series_bias_us: f64,
    errors_us: Errors,
    refused_percent: f64,
    covered_percent: f64,
}

impl Figures {
    fn of(name: &'static str, all: &[Vec<Timed>]) -> Self {
        let errors = |shots: &[Timed]| Errors(shots.iter().map(|shot| shot.error_us).collect());
        let (mut deviations_us, mut biases_us) = (Vec::new(), Vec::new());
        for series in all {
            let errors_us = errors(series).answered();
            let bias_us = errors_us.bias();
            deviations_us.extend(errors_us.0.iter().map(|error_us| error_us - bias_us));
            biases_us.push(bias_us);
        }
        let shots = all.concat();
        let errors_us = errors(&shots).answered();
        let covered = shots
            .iter()
            .filter(|shot| shot.error_us.abs() <= 2.0 * shot.stated_us);
        Self {
            subject: Subject::new(name, shots.len()),
            scatter_us: Errors(deviations_us).within(0.99),
            series_bias_us: Errors(biases_us).root_mean_square(),
            refused_percent: percent(errors(&shots).unanswered(), shots.len()),
            covered_percent: percent(covered.count(), errors_us.0.len()),
            errors_us,
        }
    }

    fn judged(&self) -> [Finding; 4] {
        let subject = self.subject;
        [
            subject.stated("bias", self.errors_us.bias(), "µs"),
            subject.at_most(
                "largest error",
                self.errors_us.largest(),
                MOST_ERROR_US,
                "µs",
            ),
            subject.at_most("refused", self.refused_percent, MOST_REFUSED_PERCENT, "%"),
            subject.between(
                COVERED,
                self.covered_percent,
                [LEAST_COVERED_PERCENT, 100.0],
                "%",
            ),
        ]
    }
}

fn percent(count: usize, of: usize) -> f64 {
    100.0 * count as f64 / of as f64
}

/// Every digitizer records the same shots.
fn on_each_digitizer(halls: usize, shots: usize) -> [Figures; 3] {
    DIGITIZERS.map(|(name, bits, _)| {
        let all = Subject::new("halls", halls)
            .run(|draws| series(&Hall::draw(draws, bits), shots, draws));
        Figures::of(name, &all)
    })
}

const TIMES: &str =
    "Marx generator at 10 MS/s, with pick-up, corona, a leader, hum and non-linearity";

pub(super) fn spot_checks() -> Section {
    let findings = on_each_digitizer(6, 2).map(|figures| {
        let errors_us = &figures.errors_us;
        let refused = figures.subject.cases - errors_us.0.len();
        [
            figures
                .subject
                .at_most("largest error", errors_us.largest(), MOST_ERROR_US, "µs"),
            figures.subject.none("refused", refused),
        ]
    });
    Section {
        title: TIMES,
        findings: findings.concat(),
    }
}

pub(super) fn times(halls: usize, shots: usize) -> Section {
    let all = on_each_digitizer(halls, shots);
    let mut findings = Vec::new();
    for (figures, (_, _, most_scatter_us)) in all.iter().zip(DIGITIZERS) {
        let subject = figures.subject;
        findings.push(subject.at_most(SCATTER, figures.scatter_us, most_scatter_us, "µs"));
        findings.push(subject.stated("99 % within", figures.errors_us.within(0.99), "µs"));
        findings.extend(figures.judged());
        let figure = "rms bias of a series (budget)";
        findings.push(subject.at_most(
            figure,
            figures.series_bias_us,
            DETECTION_UNCERTAINTY_US,
            "µs",
        ));
    }
    for pair in all.windows(2) {
        let share = 100.0 * pair[1].scatter_us / pair[0].scatter_us;
        findings.push(pair[1].subject.at_most(
            "scatter over that of fewer bits",
            share,
            100.0,
            "%",
        ));
    }
    Section {
        title: TIMES,
        findings,
    }
}

/// A step of 1.5 to 3 % of the crest.
fn stepped_hall(draws: &mut Draws, bits: i32) -> Hall {
    let mut marx = Marx::draw(draws);
    marx.stray_uf = marx.load_uf * draws.within(0.015, 0.03);
    Hall::around(marx, draws, bits)
}

/// Benches that are unusual, but sound.
pub(super) fn other_benches(halls: usize, shots: usize) -> Section {
    type Draw = fn(&mut Draws, usize) -> Vec<Timed>;
    let benches: [(&str, Draw); 3] = [
        (
            "step at firing, 12 bits, no trigger pick-up",
            |draws, shots| {
                let mut hall = stepped_hall(draws, 12);
                hall.trigger.amplitude = 0.0;
                series(&hall, shots, draws)
            },
        ),
        ("fall of 20 to 60 %, 8 bits", |draws, shots| {
            let (hall, share) = (Hall::draw(draws, 8), draws.within(0.2, 0.6));
            let shot = |_| {
                let mut events = ordinary_breakdown(&hall, draws);
                if let Some(arc) = &mut events.breakdown {
                    arc.share = share;
                }
                timed(&hall, &events, draws)
            };
            (0..shots).map(shot).collect()
        }),
        ("2 MS/s, 8 bits", |draws, shots| {
            let mut hall = Hall::draw(draws, 8);
            hall.megasamples = 2.0;
            series(&hall, shots, draws)
        }),
    ];
    let figures = |name, draw: Draw| {
        Figures::of(
            name,
            &Subject::new(name, halls).run(|draws| draw(draws, shots)),
        )
    };
    let mut findings = Vec::new();
    for (name, draw) in benches {
        let found = figures(name, draw);
        findings.push(found.subject.stated(SCATTER, found.scatter_us, "µs"));
        findings.extend(found.judged());
    }
    // The pick-up hides the step, so these miss the targets. The figures say by how much.
    let hidden = figures(
        "step at firing under trigger pick-up, 12 bits",
        |draws, shots| series(&stepped_hall(draws, 12), shots, draws),
    );
    let stated = hidden
        .judged()
        .map(|one| hidden.subject.stated(one.figure, one.found, one.unit));
    findings.extend(stated);
    Section {
        title: "Marx generator on other benches",
        findings,
    }
}

pub(super) fn withstands(cases: usize) -> Section {
    type Change = fn(&mut Events, &Hall, &mut Draws);
    let kinds: [(&str, Change); 2] = [
        (
            "a leader stops short after a restrike",
            |events, hall, draws| {
                let from_us = hall.crest_us * draws.within(0.5, 1.0);
                let until_us = from_us + draws.within(20.0, 60.0);
                let restrike_a = draws.within(0.01, 0.06) * hall.marx.charge_v * hall.marx.load_uf;
                events.discharges = vec![
                    Discharge {
                        during_us: from_us..until_us,
                        amperes: [draws.within(0.3, 1.5); 2],
                    },
                    Discharge {
                        during_us: until_us..until_us + 1.0,
                        amperes: [restrike_a; 2],
                    },
                ];
            },
        ),
        ("the gaps go out and strike again", |events, hall, draws| {
            let from_us = hall.crest_us * draws.within(1.5, 3.0);
            events
                .quenches_us
                .push(from_us..from_us + draws.within(10.0, 50.0));
        }),
    ];
    let findings = kinds.map(|(name, change)| {
        let subject = Subject::new(name, cases);
        let statuses = subject.run(|draws| {
            let hall = Hall::draw(draws, 8);
            let mut events = hall.firing(draws);
            change(&mut events, &hall, draws);
            measure_shot(&hall.shot(&events, draws)).status
        });
        let wrong = statuses
            .iter()
            .filter(|&&status| status != ShotStatus::Withstand);
        subject.none("wrongly classed", wrong.count())
    });
    Section {
        title: "Marx generator: dented waves that the gap withstands",
        findings: findings.into(),
    }
}

pub(super) fn campaigns(cases: usize) -> Section {
    let findings = DIGITIZERS[..2].iter().flat_map(|&(name, bits, _)| {
        let subject = Subject::new(name, cases);
        let results =
            Subject::new("campaigns", cases).run(|draws| campaign(&Hall::draw(draws, bits), draws));
        let errors_us = Errors(
            results
                .iter()
                .map(|one| one.map_or(f64::NAN, |one| one.error_us))
                .collect(),
        );
        let covered = results
            .iter()
            .flatten()
            .filter(|one| one.error_us.abs() <= 2.0 * one.stated_us);
        [
            subject.at_most(
                "99 % within",
                errors_us.within(0.99),
                MOST_DELTA_T_ERROR_US,
                "µs",
            ),
            subject.stated("largest error", errors_us.largest(), "µs"),
            subject.between(
                COVERED,
                percent(covered.count(), cases),
                [LEAST_COVERED_PERCENT, 100.0],
                "%",
            ),
        ]
    });
    Section {
        title: "Marx generator: ΔT from 100 shots and a full wave, against the true times and wave",
        findings: findings.collect(),
    }
}

/// The error in ΔT, and what the budget states for detection and wave fit alone. A refused shot is
/// fired again, as in a run.
fn campaign(hall: &Hall, draws: &mut Draws) -> Option<Timed> {
    let wave = fit_full_wave(&hall.full_wave(draws)).ok()?;
    let (mut true_means_us, mut found_us) = ([0.0; 2], [Vec::new(), Vec::new()]);
    for (side, (mean, sigma)) in TERMINALS.into_iter().enumerate() {
        for _ in 0..SHOTS {
            let (at_us, error_us) = (0..3).find_map(|_| {
                let events = hall.breakdown((mean + sigma * draws.normal()) * hall.crest_us, draws);
                let error_us = timed(hall, &events, draws).error_us;
                error_us
                    .is_finite()
                    .then_some((events.breakdown?.at_us, error_us))
            })?;
            true_means_us[side] += at_us / SHOTS as f64;
            found_us[side].push(at_us + error_us);
        }
    }
    let series = statistics(&found_us)?.map(|statistics| Series {
        statistics,
        wave: &wave.shape,
    });
    let sources = Sources {
        time_base_ppm: 0.0,
        divider_linearity_percent: 0.0,
        converter_linearity_percent: 0.0,
        coupling_time_constant_ms: f64::INFINITY,
        detection_us: Some(DETECTION_UNCERTAINTY_US),
        wave_fit: Some(WAVE_FIT_UNCERTAINTY),
    };
    let budget = Budget::of(series, &Reference::Assumed.wave().ok()?, sources);
    let found_us = delta_t_us(series.map(|one| one.statistics.mean_us), &wave.shape)?;
    Some(Timed {
        error_us: found_us
            - reference_delta_t_us(true_means_us.map(|mean_us| hall.height(mean_us))),
        stated_us: budget.detection_us?.hypot(budget.wave_fit_us?),
    })
}
