//! Current impulses whose peak, charge and specific energy are known.

use std::f64::consts::TAU;
use std::ops::Range;

use super::finding::{Errors, Section, Subject};
use super::synthetic::Dice;
use crate::units::MICROSECONDS_PER_SECOND;
use crate::waveform::{Channel, Samples, measure_current};

/// A current and the way it is recorded. Times count from its start.
#[derive(Debug, Clone)]
pub(super) struct Surge {
    pub amplitude_a: f64,
    pub rise_us: f64,
    pub decay_us: f64,
    /// Zero for a unipolar impulse.
    pub kilohertz: f64,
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
    pub fn ordinary(dice: &mut Dice) -> Self {
        Self {
            amplitude_a: dice.sign() * dice.within(80e3, 120e3),
            rise_us: dice.within(3.0, 12.0),
            decay_us: dice.within(250.0, 600.0),
            kilohertz: 0.0,
            window_us: -dice.within(200.0, 1000.0)..10_000.0,
            step_us: 0.5,
            offset: dice.within(-0.02, 0.02),
            noise: 0.003,
            resolution: 0.006,
            ceiling: 2.0,
        }
    }

    fn height(&self, time_us: f64) -> f64 {
        let time_us = time_us.max(0.0);
        let swing = (TAU * self.kilohertz * 1e-3 * time_us).cos();
        ((-time_us / self.decay_us).exp() - (-time_us / self.rise_us).exp()) * swing
    }

    /// The peak in kA, the charge in A·s and the specific energy in kJ/Ω.
    fn truth(&self) -> [f64; 3] {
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

    pub fn channel(&self, dice: &mut Dice) -> Channel {
        let Range { start, end } = self.window_us;
        let amperes = (0..((end - start) / self.step_us) as usize).map(|index| {
            let time_us = start + index as f64 * self.step_us;
            let height = self.height(time_us) + self.offset + self.noise * dice.normal();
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

type NamedChange = (&'static str, fn(&mut Surge, &mut Dice));

const KINDS: [NamedChange; 6] = [
    ("10/350 µs impulse", |_, _| {}),
    // Without noise nothing shows where the offset lies within a step, so put it on one.
    ("without noise", |surge, _| {
        (surge.noise, surge.offset) = (0.0, 0.0)
    }),
    ("record of 2 to 5 ms", |surge, dice| {
        surge.window_us.end = dice.within(2000.0, 5000.0)
    }),
    ("tail that outlasts 10 ms", |surge, dice| {
        (surge.decay_us, surge.window_us.end) = (dice.within(2000.0, 6000.0), 20_000.0);
    }),
    ("no pre-trigger", |surge, _| surge.window_us.start = 0.0),
    ("reversing current", |surge, dice| {
        surge.kilohertz = dice.within(0.3, 0.6)
    }),
];

pub(super) fn accuracy(cases: usize) -> Section {
    let findings = KINDS.map(|(name, change)| {
        let subject = Subject::new(name, cases);
        let errors = subject.run(|dice| {
            let mut surge = Surge::ordinary(dice);
            change(&mut surge, dice);
            let found = measure_current(&surge.channel(dice)).map_or([f64::NAN; 3], |found| {
                [
                    found.peak_ka,
                    found.charge_as,
                    found.specific_energy_kj_per_ohm,
                ]
            });
            let truth = surge.truth();
            [0, 1, 2].map(|place| 100.0 * (found[place] / truth[place] - 1.0))
        });
        subject.at_most("largest error", Errors(errors.concat()).largest(), 1.0, "%")
    });
    Section {
        title: "Peak, charge and specific energy of a current impulse at 8 bits (C.3.4)",
        findings: findings.into(),
    }
}
