//! The kinds of record that must give no emission time.

use super::kinds::{
    Kind, bits, burst, emission_us, front, full_wave, kind, mixture, noiseless, spikes,
};
use super::synthetic::{Draws, Recording};
use crate::waveform::{ShotStatus, Unusable};

fn clipped(shot: &mut Recording, draws: &mut Draws) {
    shot.range[1] = shot.wave.smooth(emission_us(shot)) * draws.within(0.6, 0.93);
}

/// Each with what it must be called.
pub(super) const WITHOUT_EMISSION: &[(Kind, ShotStatus, Option<Unusable>)] = {
    use ShotStatus::{Unusable as Bad, Withstand};
    &[
        (
            kind("withstand", |shot, draws| {
                shot.emission_us = None;
                shot.window_us.end = draws.spread(350.0, 6000.0);
                shot.megasamples = 2.0;
                burst(shot, draws);
                spikes(shot, draws);
            }),
            Withstand,
            None,
        ),
        (
            kind("withstand with a flat, noiseless crest", |shot, draws| {
                let crest_us = draws.spread(100.0, 1000.0);
                front(shot, draws, crest_us);
                full_wave(shot);
                noiseless(shot, draws);
                (shot.bits, shot.megasamples) = (draws.within(6.0, 11.0) as i32, 2.0);
            }),
            Withstand,
            None,
        ),
        (
            kind("clipped front", |shot, draws| {
                clipped(shot, draws);
                mixture(shot, draws);
            }),
            Bad,
            Some(Unusable::Clipped),
        ),
        (
            kind("clipped front without noise", |shot, draws| {
                clipped(shot, draws);
                noiseless(shot, draws);
            }),
            Bad,
            Some(Unusable::Clipped),
        ),
        (
            kind("clipped baseline", |shot, draws| {
                shot.range[0] = shot.offset + draws.within(0.03, 0.2);
                bits(shot, 12, 5.0);
            }),
            Bad,
            Some(Unusable::Clipped),
        ),
        (
            kind("origin before the record", |shot, draws| {
                shot.window_us.start = draws.spread(0.1, emission_us(shot) - 15.0);
            }),
            Bad,
            Some(Unusable::OriginOutside),
        ),
        (
            kind("record that ends on the front", |shot, draws| {
                shot.window_us.end = emission_us(shot) * draws.within(0.5, 0.99);
            }),
            Bad,
            Some(Unusable::EndsEarly),
        ),
        (
            kind("samples missing at the collapse", |shot, draws| {
                let at_us = emission_us(shot);
                shot.missing_us =
                    Some(at_us - draws.spread(1.0, 20.0)..at_us + draws.spread(1.0, 20.0));
            }),
            Bad,
            Some(Unusable::MissingSamples),
        ),
        (
            kind("false trigger", |shot, draws| {
                shot.window_us = -draws.within(300.0, 600.0)..-10.0;
                spikes(shot, draws);
                bits(shot, 8, draws.spread(0.1, 5.0));
            }),
            Bad,
            Some(Unusable::NoImpulse),
        ),
    ]
};
