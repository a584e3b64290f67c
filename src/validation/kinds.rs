//! The kinds of record that a laboratory meets, each drawn afresh for every case.

use super::circuit::{Circuit, Flaws, Swing};
use super::synthetic::{Draws, Fall, Recording};

/// A change to the ordinary shot.
type Change = fn(&mut Recording, &mut Draws);

pub(super) struct Kind {
    pub name: &'static str,
    change: Change,
}

pub(super) const fn kind(name: &'static str, change: Change) -> Kind {
    Kind { name, change }
}

impl Kind {
    pub fn draw(&self, draws: &mut Draws) -> Recording {
        let mut shot = ordinary(draws);
        (self.change)(&mut shot, draws);
        shot
    }
}

/// A 250/2500 µs wave at 10 MS/s and 8 bits, with noise of half a step. The range leaves room for
/// ringing, so the crest takes only about 100 of the 256 steps.
pub(super) fn ordinary(draws: &mut Draws) -> Recording {
    let emission_us = draws.within(80.0, 200.0);
    let reach = draws.within(1.15, 1.3);
    Recording {
        wave: Circuit::ideal(250.0, 2500.0),
        crest_v: draws.sign() * draws.spread(1.0, 2e6),
        offset: draws.within(0.0, 0.07),
        emission_us: Some(emission_us),
        fall: Fall::Exponential {
            time_us: draws.spread(0.1, 0.8),
        },
        sag: None,
        response_us: 0.0,
        burst: None,
        spikes: Vec::new(),
        missing_us: None,
        window_us: -draws.within(40.0, 100.0)..emission_us + 40.0,
        megasamples: 10.0,
        bits: 8,
        range: [-reach, reach],
        noise: reach / 256.0,
        as_volts: draws.chance(0.5),
    }
}

fn emit_at(shot: &mut Recording, emission_us: f64) {
    shot.emission_us = Some(emission_us);
    shot.window_us.end = emission_us + 40.0;
}

pub(super) fn emission_us(shot: &Recording) -> f64 {
    shot.emission_us.unwrap_or(shot.window_us.end)
}

pub(super) fn front(shot: &mut Recording, draws: &mut Draws, crest_us: f64) {
    shot.wave = Circuit::ideal(crest_us, draws.within(4.0 * crest_us, 4000.0).max(1500.0));
    emit_at(shot, crest_us * draws.within(0.35, 0.8));
    shot.window_us.start *= (crest_us / 250.0).max(1.0);
}

pub(super) fn bits(shot: &mut Recording, bits: i32, noise_steps: f64) {
    shot.bits = bits;
    shot.noise = noise_steps * shot.step();
}

pub(super) fn noiseless(shot: &mut Recording, _: &mut Draws) {
    // Without noise nothing shows where the baseline lies within a step, so put it on one.
    (shot.noise, shot.offset) = (0.0, 0.0);
}

pub(super) fn burst(shot: &mut Recording, draws: &mut Draws) {
    shot.burst = Some(Swing {
        amplitude: draws.sign() * draws.spread(0.05, 0.6),
        megahertz: draws.spread(0.7, 4.5),
        decay_us: draws.spread(0.3, 2.0),
    });
}

pub(super) fn spikes(shot: &mut Recording, draws: &mut Draws) {
    let (start_us, end_us) = (shot.window_us.start, emission_us(shot));
    // Some fall just before the origin and the collapse, where they do most harm.
    let spans = [
        (start_us, 0.0),
        (-3.0, 3.0),
        (0.0, end_us),
        (0.0, end_us),
        (end_us - 4.0, end_us),
    ];
    for (from_us, to_us) in spans {
        let spike = (
            draws.within(from_us, to_us),
            draws.sign() * draws.spread(0.1, 1.5),
        );
        shot.spikes.push(spike);
    }
}

fn sag(shot: &mut Recording, draws: &mut Draws) {
    let longest_us = (0.4 * emission_us(shot)).min(30.0);
    shot.sag = Some((
        draws.within(0.01, 0.08),
        draws.within(0.2, 1.0) * longest_us,
    ));
}

fn slow_collapse(shot: &mut Recording, draws: &mut Draws) {
    shot.fall = Fall::Exponential {
        time_us: draws.within(2.0, 8.0),
    };
}

fn ringing(shot: &mut Recording, draws: &mut Draws) {
    shot.fall = Fall::Ringing {
        megahertz: draws.spread(0.2, 3.0),
        decay_us: draws.spread(1.5, 10.0),
    };
}

pub(super) fn oscillation(draws: &mut Draws) -> Option<Swing> {
    Some(Swing {
        amplitude: draws.sign() * draws.within(0.005, 0.03),
        megahertz: draws.spread(0.08, 0.8),
        decay_us: draws.within(4.0, 20.0),
    })
}

pub(super) fn creep(draws: &mut Draws) -> Option<(f64, f64)> {
    Some((
        draws.sign() * draws.within(0.01, 0.04),
        draws.spread(20.0, 200.0),
    ))
}

fn flawed(shot: &mut Recording, flaws: Flaws) {
    shot.wave = Circuit::new(250.0, 2500.0, flaws);
}

fn inductance(shot: &mut Recording, inductance_us: f64) {
    flawed(
        shot,
        Flaws {
            inductance_us,
            ..Flaws::default()
        },
    );
}

/// Each fault, at even odds.
pub(super) fn mixture(shot: &mut Recording, draws: &mut Draws) {
    for change in [burst, spikes, sag, slow_collapse, ringing] {
        if draws.chance(0.5) {
            change(shot, draws);
        }
    }
}

/// Good shots at 10 MS/s and 8 bits, to which the accuracy targets apply.
pub(super) const TARGETED: &[Kind] = &[
    kind("ordinary shot", |_, _| {}),
    kind("100 µs front", |shot, draws| front(shot, draws, 100.0)),
    kind("500 µs front", |shot, draws| front(shot, draws, 500.0)),
    kind("1000 µs front", |shot, draws| front(shot, draws, 1000.0)),
    kind("early collapse", |shot, draws| {
        emit_at(shot, draws.within(25.0, 60.0))
    }),
    kind("collapse after the crest", |shot, draws| {
        emit_at(shot, draws.spread(250.0, 1500.0))
    }),
    kind("firing burst", burst),
    kind("spikes", spikes),
    kind("sag before the collapse", sag),
    kind("slow collapse", slow_collapse),
    kind("collapse that gathers speed", |shot, draws| {
        shot.fall = Fall::Arc {
            time_us: draws.spread(0.1, 2.0),
        };
    }),
    kind("ringing", ringing),
    kind("clipped ringing", |shot, draws| {
        ringing(shot, draws);
        shot.range[0] = -0.15;
        bits(shot, 8, 0.5);
    }),
    kind("all of these mixed", mixture),
    kind("mixed, on a 100 µs front", |shot, draws| {
        front(shot, draws, 100.0);
        mixture(shot, draws);
    }),
    kind("no noise", noiseless),
    kind("short pre-trigger", |shot, draws| {
        shot.window_us.start = -draws.within(5.0, 15.0)
    }),
    kind("long pre-trigger", |shot, draws| {
        shot.window_us.start = -draws.spread(500.0, 10_000.0)
    }),
    kind("collapse at the record's end", |shot, draws| {
        shot.window_us.end = emission_us(shot) + draws.within(0.8, 4.0);
    }),
    kind("samples missing on the front", |shot, draws| {
        let from_us = draws.within(-10.0, emission_us(shot) - 10.0);
        shot.missing_us = Some(from_us..from_us + draws.within(0.1, 5.0));
    }),
    kind("series inductance, L/R to 0.05 µs", |shot, draws| {
        inductance(shot, draws.within(0.005, 0.05))
    }),
    kind("oscillation on the front", |shot, draws| {
        flawed(
            shot,
            Flaws {
                oscillation: oscillation(draws),
                ..Flaws::default()
            },
        );
    }),
    kind("divider response to 0.1 µs", |shot, draws| {
        shot.response_us = draws.within(0.02, 0.1)
    }),
    kind("divider creep to 4 %", |shot, draws| {
        flawed(
            shot,
            Flaws {
                creep: creep(draws),
                ..Flaws::default()
            },
        );
    }),
];

fn rate(shot: &mut Recording, draws: &mut Draws, megasamples: f64) {
    shot.megasamples = megasamples;
    mixture(shot, draws);
}

/// Harder shots and other digitizers, each with the error in µs that 99 % are stated to stay within.
/// A foot too slightly rounded to be seen through the noise makes T short by up to L/R.
pub(super) const SWEPT: &[(Kind, f64)] = &[
    (
        kind("mixed, with an early collapse", |shot, draws| {
            emit_at(shot, draws.within(40.0, 80.0));
            mixture(shot, draws);
        }),
        0.3,
    ),
    (
        kind("mixed, on a 1000 µs front", |shot, draws| {
            front(shot, draws, 1000.0);
            mixture(shot, draws);
        }),
        0.4,
    ),
    (
        kind("mixed, with oscillation and creep", |shot, draws| {
            flawed(
                shot,
                Flaws {
                    oscillation: oscillation(draws),
                    creep: creep(draws),
                    inductance_us: 0.01,
                },
            );
            mixture(shot, draws);
        }),
        0.3,
    ),
    (
        kind("1 MS/s, mixed faults", |shot, draws| rate(shot, draws, 1.0)),
        2.0,
    ),
    (
        kind("2 MS/s, mixed faults", |shot, draws| rate(shot, draws, 2.0)),
        1.0,
    ),
    (
        kind("5 MS/s, mixed faults", |shot, draws| rate(shot, draws, 5.0)),
        0.4,
    ),
    (
        kind("100 MS/s, mixed faults", |shot, draws| {
            rate(shot, draws, 100.0)
        }),
        0.3,
    ),
    (
        kind("1000 MS/s, mixed faults", |shot, draws| {
            rate(shot, draws, 1000.0)
        }),
        0.3,
    ),
    (
        kind("12 bits, mixed faults", |shot, draws| {
            bits(shot, 12, 3.0);
            mixture(shot, draws);
        }),
        0.3,
    ),
    (
        kind("14 bits, no noise, mixed faults", |shot, draws| {
            bits(shot, 14, 0.0);
            mixture(shot, draws);
        }),
        0.3,
    ),
    (
        kind("8 bits, no noise, mixed faults", |shot, draws| {
            noiseless(shot, draws);
            mixture(shot, draws);
        }),
        0.3,
    ),
    (
        kind("6 bits, no noise, past the crest", |shot, draws| {
            noiseless(shot, draws);
            shot.bits = 6;
            emit_at(shot, draws.within(150.0, 600.0));
        }),
        1.0,
    ),
    (
        kind("noise of 0.2 steps", |shot, _| bits(shot, 8, 0.2)),
        0.4,
    ),
    (kind("noise of 2 steps", |shot, _| bits(shot, 8, 2.0)), 0.8),
    (
        kind("L/R of 0.05 to 1 µs", |shot, draws| {
            inductance(shot, draws.spread(0.05, 1.0))
        }),
        1.2,
    ),
    (
        kind("L/R of 1 to 3 µs", |shot, draws| {
            inductance(shot, draws.within(1.0, 3.0))
        }),
        3.0,
    ),
    (
        kind("L/R of 0.05 to 3 µs, 12 bits", |shot, draws| {
            bits(shot, 12, 3.0);
            inductance(shot, draws.spread(0.05, 3.0));
        }),
        1.5,
    ),
];

/// The gap holds, and the record reaches half value.
pub(super) fn full_wave(shot: &mut Recording) {
    shot.emission_us = None;
    shot.window_us.end = 1.15 * shot.wave.half_us();
}
