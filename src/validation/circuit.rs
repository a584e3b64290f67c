//! The true wave of a simulated generator. It shares no code with the measurement.

use std::f64::consts::TAU;

/// What makes a real wave differ from the double exponential.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Flaws {
    /// Series inductance over the front resistance, which rounds the foot.
    pub inductance_us: f64,
    /// The share by which a divider's response falls short at first, and its time constant in µs.
    pub creep: Option<(f64, f64)>,
    pub oscillation: Option<Swing>,
}

/// A damped sine.
#[derive(Debug, Clone, Copy)]
pub(super) struct Swing {
    /// As a share of the crest.
    pub amplitude: f64,
    pub megahertz: f64,
    pub decay_us: f64,
}

impl Swing {
    pub fn at(&self, time_us: f64) -> f64 {
        if !(0.0..15.0 * self.decay_us).contains(&time_us) {
            return 0.0;
        }
        self.amplitude * (-time_us / self.decay_us).exp() * (TAU * self.megahertz * time_us).sin()
    }
}

/// A linear circuit's impulse, of height 1.
#[derive(Debug, Clone)]
pub(super) struct Circuit {
    /// Amplitudes and rates per µs of a sum of exponentials.
    modes: Vec<(f64, f64)>,
    pub oscillation: Option<Swing>,
    pub crest_us: f64,
}

/// Where a function that starts above zero falls through it.
pub(super) fn root(mut low: f64, mut high: f64, function: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..50 {
        let middle = (low + high) / 2.0;
        if function(middle) > 0.0 {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
}

impl Circuit {
    pub fn ideal(crest_us: f64, half_us: f64) -> Self {
        Self::new(crest_us, half_us, Flaws::default())
    }

    /// The two times are those of the wave before its flaws.
    pub fn new(crest_us: f64, half_us: f64, flaws: Flaws) -> Self {
        let plain = |ratio: f64| {
            let tail = ratio.ln() / (ratio - 1.0) / crest_us;
            vec![(1.0, tail), (-1.0, ratio * tail)]
        };
        let ratio = root(1.01, 1e4, |ratio| {
            sum(&plain(ratio), crest_us) / 2.0 - sum(&plain(ratio), half_us)
        });
        let mut modes = plain(ratio);
        if flaws.inductance_us > 0.0 {
            modes = lagged(&modes, 1.0, flaws.inductance_us);
        }
        if let Some((share, time_us)) = flaws.creep {
            modes = lagged(&modes, share, time_us);
        }
        let slopes: Vec<(f64, f64)> = modes.iter().map(|&(a, rate)| (-a * rate, rate)).collect();
        let crest_us = root(crest_us / 2.0, half_us, |time_us| sum(&slopes, time_us));
        let crest = sum(&modes, crest_us);
        modes.iter_mut().for_each(|mode| mode.0 /= crest);
        Self {
            modes,
            oscillation: flaws.oscillation,
            crest_us,
        }
    }

    /// Without the oscillation.
    pub fn smooth(&self, time_us: f64) -> f64 {
        if time_us > 0.0 {
            sum(&self.modes, time_us)
        } else {
            0.0
        }
    }

    pub fn height(&self, time_us: f64) -> f64 {
        self.smooth(time_us) + self.oscillation.map_or(0.0, |swing| swing.at(time_us))
    }

    pub fn time_on_front_us(&self, height: f64) -> f64 {
        root(0.0, self.crest_us, |time_us| height - self.smooth(time_us))
    }

    pub fn half_us(&self) -> f64 {
        root(self.crest_us, 1e6, |time_us| self.smooth(time_us) - 0.5)
    }
}

fn sum(modes: &[(f64, f64)], time_us: f64) -> f64 {
    let alive = modes.iter().filter(|(_, rate)| rate * time_us < 40.0);
    alive
        .map(|(size, rate)| size * (-rate * time_us).exp())
        .sum()
}

/// Passes a share of a wave through a first-order lag.
fn lagged(modes: &[(f64, f64)], share: f64, time_us: f64) -> Vec<(f64, f64)> {
    let mut result = vec![(0.0, 1.0 / time_us)];
    for &(size, rate) in modes {
        let through = share * size / (1.0 - rate * time_us);
        result.push(((1.0 - share) * size + through, rate));
        result[0].0 -= through;
    }
    result
}
