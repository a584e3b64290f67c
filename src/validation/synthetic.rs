//! Voltage records whose answers are known by construction.

use std::f64::consts::TAU;
use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::circuit::{Circuit, Swing};
use crate::units::MICROSECONDS_PER_SECOND;
use crate::waveform::{Channel, Codes, Samples};

/// One case's own stream of random numbers, so that no result depends on the order of the work.
pub(super) struct Draws(ChaCha8Rng);

impl Draws {
    pub fn new(name: &str, case: usize) -> Self {
        let seed = name.bytes().fold(0_u64, |seed, byte| {
            seed.wrapping_mul(0x100_0000_01b3) ^ u64::from(byte)
        });
        let mut generator = ChaCha8Rng::seed_from_u64(seed);
        generator.set_stream(case as u64);
        Self(generator)
    }

    pub fn within(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.random::<f64>()
    }

    /// As likely in each octave.
    pub fn spread(&mut self, low: f64, high: f64) -> f64 {
        self.within(low.ln(), high.ln()).exp()
    }

    pub fn normal(&mut self) -> f64 {
        self.0.sample(StandardNormal)
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.within(0.0, 1.0) < probability
    }

    pub fn sign(&mut self) -> f64 {
        if self.chance(0.5) { 1.0 } else { -1.0 }
    }
}

/// How the voltage falls once the gap breaks down.
#[derive(Debug, Clone, Copy)]
pub(super) enum Fall {
    Exponential {
        time_us: f64,
    },
    Ringing {
        megahertz: f64,
        decay_us: f64,
    },
    /// Gathers speed as the arc's resistance drops.
    Arc {
        time_us: f64,
    },
}

impl Fall {
    fn remaining(self, since_us: f64) -> f64 {
        match self {
            Self::Exponential { time_us } => (-since_us / time_us).exp(),
            Self::Ringing {
                megahertz,
                decay_us,
            } => (-since_us / decay_us).exp() * (TAU * megahertz * since_us).cos(),
            Self::Arc { time_us } => (-(since_us / time_us).powi(2)).exp(),
        }
    }

    fn over_after_us(self) -> f64 {
        let (Self::Exponential { time_us }
        | Self::Arc { time_us }
        | Self::Ringing {
            decay_us: time_us, ..
        }) = self;
        15.0 * time_us
    }
}

/// A shot and the way it is recorded. Heights are shares of the crest, and times count from the
/// true origin.
#[derive(Debug, Clone)]
pub(super) struct Recording {
    pub wave: Circuit,
    pub crest_v: f64,
    pub offset: f64,
    /// `None` for a withstand.
    pub emission_us: Option<f64>,
    pub fall: Fall,
    /// The share of the voltage that the leader's current takes, and over how many µs.
    pub sag: Option<(f64, f64)>,
    /// The divider's first-order response time.
    pub response_us: f64,
    pub burst: Option<Swing>,
    /// Times and heights of single wrong samples.
    pub spikes: Vec<(f64, f64)>,
    pub missing_us: Option<Range<f64>>,
    pub window_us: Range<f64>,
    pub megasamples: f64,
    pub bits: i32,
    /// The heights at the two ends of the converter's range.
    pub range: [f64; 2],
    /// The standard deviation before rounding.
    pub noise: f64,
    /// Plain volts, as in a text file, which do not say where the range ends.
    pub as_volts: bool,
}

impl Recording {
    /// The converter's step.
    pub fn step(&self) -> f64 {
        (self.range[1] - self.range[0]) / 2.0_f64.powi(self.bits)
    }

    fn at_gap(&self, time_us: f64) -> f64 {
        let Some(emission_us) = self.emission_us else {
            return self.wave.height(time_us);
        };
        let since_us = time_us - emission_us;
        if since_us > self.fall.over_after_us() {
            return 0.0;
        }
        let sag = self.sag.map_or(0.0, |(share, length_us)| {
            share * (1.0 + since_us / length_us).clamp(0.0, 1.0).powi(2)
        });
        let remaining = if since_us > 0.0 {
            self.fall.remaining(since_us)
        } else {
            1.0
        };
        self.wave.height(time_us.min(emission_us)) * (1.0 - sag) * remaining
    }

    fn through_divider(&self, time_us: f64) -> f64 {
        const DELAYS: u8 = 32;
        let mut corners = std::iter::once(0.0).chain(self.emission_us);
        if !corners.any(|corner_us| (0.0..20.0 * self.response_us).contains(&(time_us - corner_us)))
        {
            return self.at_gap(time_us - self.response_us);
        }
        // A first-order response is the mean over exponentially distributed delays.
        let shares = (0..DELAYS).map(|place| (f64::from(place) + 0.5) / f64::from(DELAYS));
        let delayed = shares.map(|share| self.at_gap(time_us + self.response_us * share.ln()));
        delayed.sum::<f64>() / f64::from(DELAYS)
    }

    pub fn channel(&self, draws: &mut Draws) -> Channel {
        const MISSING: i16 = i16::MIN;
        let step_us = 1.0 / self.megasamples;
        let Range { start, end } = self.window_us;
        let mut heights: Vec<f64> = (0..((end - start) / step_us) as usize)
            .map(|index| {
                let time_us = start + index as f64 * step_us;
                let burst = self.burst.map_or(0.0, |burst| burst.at(time_us));
                self.offset + self.through_divider(time_us) + burst + self.noise * draws.normal()
            })
            .collect();
        let index = |time_us: f64| ((time_us - start) / step_us) as usize;
        for &(time_us, height) in &self.spikes {
            if let Some(sample) = heights.get_mut(index(time_us)) {
                *sample += height;
            }
        }
        let step = self.step();
        let [low, high] = self.range.map(|height| (height / step).round());
        let code = |height: &f64| (height / step).round().clamp(low, high) as i16;
        let mut codes = Codes {
            codes: heights.iter().map(code).collect(),
            scale: step * self.crest_v,
            offset: 0.0,
            limits: Some([low as i16, high as i16]),
            missing: Some(MISSING),
        };
        if let Some(gap) = &self.missing_us {
            let lost = codes
                .codes
                .iter_mut()
                .take(index(gap.end))
                .skip(index(gap.start));
            lost.for_each(|code| *code = MISSING);
        }
        let samples = match self.as_volts {
            true => Samples::Values(codes.codes.iter().map(|&code| codes.value(code)).collect()),
            false => Samples::Codes(codes),
        };
        Channel {
            name: "voltage".into(),
            unit: "V".into(),
            // The trigger is never at the origin.
            t0_s: (start - TRIGGER_US) / MICROSECONDS_PER_SECOND,
            dt_s: step_us / MICROSECONDS_PER_SECOND,
            samples,
        }
    }
}

/// From the true origin to the zero of a synthetic record's time axis.
pub(super) const TRIGGER_US: f64 = 6.0;
