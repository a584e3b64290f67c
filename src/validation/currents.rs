//! Current impulses whose peak, charge and specific energy are known.

use std::f64::consts::TAU;
use std::ops::Range;

use super::circuit::Swing;
use super::finding::{Errors, Section, Subject};
use super::synthetic::Draws;
use crate::units::MICROSECONDS_PER_SECOND;
use crate::waveform::{Channel, CurrentWarning, Samples, measure_current};

/// A current and the way it is recorded. Times count from its start.
#[derive(Debug, Clone)]
pub(super) struct Surge {
    pub amplitude_a: f64,
    pub rise_us: f64,
    pub decay_us: f64,
    /// Zero for a unipolar impulse.
    pub kilohertz: f64,
    /// A crowbar's ringing, from the crest on.
    pub ringing: Option<Swing>,
    /// The transducer's time constant.
    pub droop_us: f64,
    /// Mains hum: its share of the amplitude, its frequency and its phase.
    pub hum: [f64; 3],
    pub window_us: Range<f64>,
    pub step_us: f64,
    /// These four are shares of the amplitude.
    pub offset: f64,
    pub noise: f64,
    pub resolution: f64,
    pub ceiling: f64,
}

impl Surge {
    /// About 100 kA and 10/350 µs, on an 8-bit digitizer.
    pub fn ordinary(draws: &mut Draws) -> Self {
        Self {
            amplitude_a: draws.sign() * draws.within(80e3, 120e3),
            rise_us: draws.within(3.0, 12.0),
            decay_us: draws.within(250.0, 600.0),
            kilohertz: 0.0,
            ringing: None,
            droop_us: f64::INFINITY,
            hum: [0.0; 3],
            window_us: -draws.within(200.0, 1000.0)..10_000.0,
            step_us: 0.5,
            offset: draws.within(-0.02, 0.02),
            noise: 0.003,
            resolution: 0.006,
            ceiling: 2.0,
        }
    }

    fn height(&self, time_us: f64) -> f64 {
        let time_us = time_us.max(0.0);
        let swing = (TAU * self.kilohertz * 1e-3 * time_us).cos();
        let ringing = self
            .ringing
            .map_or(0.0, |ringing| ringing.at(time_us - 3.0 * self.rise_us));
        ((-time_us / self.decay_us).exp() - (-time_us / self.rise_us).exp()) * swing + ringing
    }

    /// The peak in kA, the charge in A·s and the specific energy in kJ/Ω.
    pub fn truth(&self) -> [f64; 3] {
        const STEP_US: f64 = 0.25;
        let [mut peak, mut charge, mut energy] = [0.0_f64; 3];
        for step in 0..(10_000.0 / STEP_US) as u32 {
            let current_a = self.amplitude_a * self.height((f64::from(step) + 0.5) * STEP_US);
            peak = peak.max(current_a.abs());
            charge += current_a * STEP_US / MICROSECONDS_PER_SECOND;
            energy += current_a * current_a * STEP_US / MICROSECONDS_PER_SECOND;
        }
        [peak / 1e3, charge.abs(), energy / 1e3]
    }

    pub fn channel(&self, draws: &mut Draws) -> Channel {
        let Range { start, end } = self.window_us;
        let ([hum, hertz, phase], mut lost) = (self.hum, 0.0);
        let amperes = (0..((end - start) / self.step_us) as usize).map(|index| {
            let time_us = start + index as f64 * self.step_us;
            let output = self.height(time_us) - lost;
            lost += output * self.step_us / self.droop_us;
            let mains = hum * (phase + TAU * hertz * 1e-6 * time_us).sin();
            let height = output + mains + self.offset + self.noise * draws.normal();
            (height.min(self.ceiling) / self.resolution).round()
                * self.resolution
                * self.amplitude_a
        });
        Channel {
            name: "current".into(),
            unit: "A".into(),
            t0_s: start / MICROSECONDS_PER_SECOND,
            dt_s: self.step_us / MICROSECONDS_PER_SECOND,
            samples: Samples::Values(amperes.collect()),
        }
    }
}

type NamedChange = (&'static str, fn(&mut Surge, &mut Draws));

fn droop(surge: &mut Surge, draws: &mut Draws) {
    surge.droop_us = draws.spread(10e3, 500e3);
}

fn hum(surge: &mut Surge, draws: &mut Draws) {
    let hertz = if draws.chance(0.5) { 50.0 } else { 60.0 };
    surge.hum = [draws.within(0.001, 0.01), hertz, draws.within(0.0, TAU)];
}

fn ringing(surge: &mut Surge, draws: &mut Draws) {
    surge.ringing = Some(Swing {
        amplitude: draws.within(0.03, 0.2),
        megahertz: draws.within(0.03, 0.1),
        decay_us: draws.within(20.0, 80.0),
    });
}

const MOST_WITH_FAULTS_PERCENT: f64 = 3.0;

/// A transducer's and a generator's faults.
const FAULTS: [NamedChange; 4] = [
    ("droop of 10 to 500 ms", droop),
    ("hum of up to 1 %", hum),
    ("crowbar ringing of up to 20 %", ringing),
    ("droop, hum and ringing", |surge, draws| {
        for change in [droop, hum, ringing] {
            change(surge, draws);
        }
    }),
];

const KINDS: [NamedChange; 6] = [
    ("10/350 µs impulse", |_, _| {}),
    // Without noise nothing shows where the offset lies within a step, so put it on one.
    ("without noise", |surge, _| {
        (surge.noise, surge.offset) = (0.0, 0.0)
    }),
    ("record of 2 to 5 ms", |surge, draws| {
        surge.window_us.end = draws.within(2000.0, 5000.0)
    }),
    ("tail that outlasts 10 ms", |surge, draws| {
        (surge.decay_us, surge.window_us.end) = (draws.within(2000.0, 6000.0), 20_000.0);
    }),
    ("no pre-trigger", |surge, _| surge.window_us.start = 0.0),
    ("reversing current", |surge, draws| {
        surge.kilohertz = draws.within(0.3, 0.6)
    }),
];

/// The largest error in per cent among a case's three figures, and whether its baseline was warned of.
fn measured(subject: Subject, change: fn(&mut Surge, &mut Draws)) -> Vec<(f64, bool)> {
    subject.run(|draws| {
        let mut surge = Surge::ordinary(draws);
        change(&mut surge, draws);
        let Ok(found) = measure_current(&surge.channel(draws), None) else {
            return (f64::NAN, false);
        };
        let figures = [
            found.peak_ka,
            found.charge_as,
            found.specific_energy_kj_per_ohm,
        ];
        let errors = figures
            .into_iter()
            .zip(surge.truth())
            .map(|(found, truth)| 100.0 * (found / truth - 1.0));
        (
            Errors(errors.collect()).largest(),
            found.warnings.contains(&CurrentWarning::BaselineUnchecked),
        )
    })
}

pub(super) fn accuracy(cases: usize) -> Section {
    let largest =
        |results: &[(f64, bool)]| Errors(results.iter().map(|result| result.0).collect()).largest();
    let mut findings = Vec::new();
    for (name, change) in KINDS {
        let subject = Subject::new(name, cases);
        findings.push(subject.at_most(
            "largest error",
            largest(&measured(subject, change)),
            1.0,
            "%",
        ));
    }
    for (name, change) in FAULTS {
        let subject = Subject::new(name, cases);
        let mut results = measured(subject, change);
        findings.push(subject.stated("largest error", largest(&results), "%"));
        results.retain(|(_, is_warned_of)| !is_warned_of);
        let subject = Subject::new(name, results.len());
        findings.push(subject.at_most(
            "the same, baseline not warned of",
            largest(&results),
            MOST_WITH_FAULTS_PERCENT,
            "%",
        ));
    }
    Section {
        title: "Peak, charge and specific energy of a current impulse at 8 bits (C.3.4)",
        findings,
    }
}
