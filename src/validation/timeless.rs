//! The kinds of record that must give no emission time.

use super::kinds::{
    Kind, bits, burst, emission_us, front, full_wave, kind, mixture, noiseless, spikes,
};
use super::synthetic::{Dice, Recording};
use crate::waveform::{ShotStatus, Unusable};

fn clipped(shot: &mut Recording, dice: &mut Dice) {
    shot.range[1] = shot.wave.smooth(emission_us(shot)) * dice.within(0.6, 0.93);
}

/// Each with what it must be called.
pub(super) const TIMELESS: &[(Kind, ShotStatus, Option<Unusable>)] = {
    use ShotStatus::{Unusable as Bad, Withstand};
    &[
        (
            kind("withstand", |shot, dice| {
                shot.emission_us = None;
                shot.window_us.end = dice.spread(350.0, 6000.0);
                shot.megasamples = 2.0;
                burst(shot, dice);
                spikes(shot, dice);
            }),
            Withstand,
            None,
        ),
        (
            kind("withstand with a flat, noiseless crest", |shot, dice| {
                let crest_us = dice.spread(100.0, 1000.0);
                front(shot, dice, crest_us);
                full_wave(shot);
                noiseless(shot, dice);
                (shot.bits, shot.megasamples) = (dice.within(6.0, 11.0) as i32, 2.0);
            }),
            Withstand,
            None,
        ),
        (
            kind("clipped front", |shot, dice| {
                clipped(shot, dice);
                mixture(shot, dice);
            }),
            Bad,
            Some(Unusable::Clipped),
        ),
        (
            kind("clipped front without noise", |shot, dice| {
                clipped(shot, dice);
                noiseless(shot, dice);
            }),
            Bad,
            Some(Unusable::Clipped),
        ),
        (
            kind("clipped baseline", |shot, dice| {
                shot.range[0] = shot.offset + dice.within(0.03, 0.2);
                bits(shot, 12, 5.0);
            }),
            Bad,
            Some(Unusable::Clipped),
        ),
        (
            kind("origin before the record", |shot, dice| {
                shot.window_us.start = dice.spread(0.1, emission_us(shot) - 15.0);
            }),
            Bad,
            Some(Unusable::OriginOutside),
        ),
        (
            kind("record that ends on the front", |shot, dice| {
                shot.window_us.end = emission_us(shot) * dice.within(0.5, 0.99);
            }),
            Bad,
            Some(Unusable::EndsEarly),
        ),
        (
            kind("samples missing at the collapse", |shot, dice| {
                let at_us = emission_us(shot);
                shot.missing_us =
                    Some(at_us - dice.spread(1.0, 20.0)..at_us + dice.spread(1.0, 20.0));
            }),
            Bad,
            Some(Unusable::MissingSamples),
        ),
        (
            kind("false trigger", |shot, dice| {
                shot.window_us = -dice.within(300.0, 600.0)..-10.0;
                spikes(shot, dice);
                bits(shot, 8, dice.spread(0.1, 5.0));
            }),
            Bad,
            Some(Unusable::NoImpulse),
        ),
    ]
};
