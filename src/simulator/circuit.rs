//! The generator's equivalent circuit, which gives the wave.
//!
//! The erected stages discharge through the tail resistor, and charge the load (plate and divider)
//! through the front resistor and the loop's inductance.

const STAGES_F: f64 = 25e-9;
pub(super) const LOAD_F: f64 = 2e-9;
pub(super) const FRONT_OHM: f64 = 33.7e3;
pub(super) const TAIL_OHM: f64 = 116.8e3;
const LOOP_H: f64 = 120e-6;

/// The load's voltage as a sum of three exponentials, for a charging voltage of 1.
#[derive(Debug, Clone, Copy)]
pub(super) struct Wave {
    /// Each one's weight, and its exponent per µs.
    terms: [(f64, f64); 3],
    /// The crest.
    pub efficiency: f64,
}

impl Wave {
    pub fn of_circuit() -> Self {
        // The poles are the roots of s³ + a s² + b s + c, with s per µs.
        let leading = LOOP_H * LOAD_F * STAGES_F;
        let a = (FRONT_OHM * STAGES_F + LOOP_H / TAIL_OHM) * LOAD_F / leading * 1e-6;
        let b = (STAGES_F + LOAD_F + FRONT_OHM * LOAD_F / TAIL_OHM) / leading * 1e-12;
        let c = 1.0 / TAIL_OHM / leading * 1e-18;
        // Newton's method finds the inductance's far pole; the other two solve a quadratic.
        let far = (0..20).fold(-a, |s, _| {
            s - (((s + a) * s + b) * s + c) / ((3.0 * s + 2.0 * a) * s + b)
        });
        let (sum, product) = (-a - far, -c / far);
        let spread = (sum * sum - 4.0 * product).sqrt();
        let (front, tail) = ((sum - spread) / 2.0, (sum + spread) / 2.0);
        let gain = 1e-12 / (LOOP_H * LOAD_F);
        let term = |pole: f64, x: f64, y: f64| (gain / ((pole - x) * (pole - y)), pole);
        let mut wave = Self {
            terms: [
                term(tail, front, far),
                term(front, tail, far),
                term(far, tail, front),
            ],
            efficiency: 1.0,
        };
        wave.efficiency = wave.at((front / tail).ln() / spread);
        wave
    }

    pub fn at(&self, time_us: f64) -> f64 {
        if time_us <= 0.0 {
            return 0.0;
        }
        let term = |&(weight, pole): &(f64, f64)| match pole * time_us {
            ..-40.0 => 0.0,
            exponent => weight * exponent.exp(),
        };
        self.terms.iter().map(term).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_circuit_gives_a_standard_switching_impulse() {
        let wave = Wave::of_circuit();
        let falls = |&time: &f64| wave.at(time + 1.0) < wave.at(time);
        let mut times = (1..5000).map(f64::from);
        let crest_us = times.find(falls).unwrap();
        let half_us = times
            .find(|&time| wave.at(time) < wave.efficiency / 2.0)
            .unwrap();
        assert!((crest_us - 250.0).abs() < 2.0, "{crest_us}");
        assert!((half_us - 2500.0).abs() < 10.0, "{half_us}");
        assert!(
            (wave.efficiency - 0.854).abs() < 0.002,
            "{}",
            wave.efficiency
        );
    }
}
