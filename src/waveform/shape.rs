//! The smooth shape of an impulse, from which times are read.

use super::tail::Tail;
use crate::error::Error;
use crate::portable_maths::PortableMaths;

/// A smooth impulse of height 1 that leaves zero at time zero.
#[derive(Debug, Clone, PartialEq)]
pub struct WaveShape {
    formula: Formula,
    /// The formula's value at the crest.
    crest: f64,
    crest_us: f64,
    half_us: f64,
    /// Takes over from the formula where that was not fitted to the whole record.
    tail: Option<Tail>,
}

/// A double exponential, with what a real generator and divider add to it.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Formula {
    pub tail_per_us: f64,
    /// The front's rate less the tail's.
    pub rise_per_us: f64,
    /// How far the front runs behind one with a sharp corner: positive after a rounded foot,
    /// negative after a step.
    pub lag_us: f64,
    pub correction: Correction,
}

/// A sum of terms that is added to the rise.
#[derive(Debug, Clone, PartialEq, Default)]
pub(super) struct Correction {
    pub scale_us: f64,
    /// The record's end, beyond which the correction is held.
    pub end_us: f64,
    pub coefficients: Vec<f64>,
}

/// The correction's first terms only adjust the double exponential's height and two rates.
pub(super) const ADJUSTING_TERMS: usize = 3;

impl Formula {
    pub fn plain(tail_per_us: f64, rise_per_us: f64) -> Self {
        Self {
            tail_per_us,
            rise_per_us,
            lag_us: 0.0,
            correction: Correction::default(),
        }
    }

    /// The time that the wave has run behind its lag, and how fast that time passes.
    pub fn lagged(&self, time_us: f64) -> (f64, f64) {
        if self.lag_us == 0.0 {
            return (time_us, 1.0);
        }
        // A step is drawn as a quick rise, so that the wave still leaves zero at time zero.
        let settling_us = self.lag_us.max(-self.lag_us / 4.0);
        let left = (-time_us / settling_us).portable_exp();
        (
            time_us - self.lag_us * (1.0 - left),
            1.0 - self.lag_us / settling_us * left,
        )
    }

    /// The correction's terms, each with its slope, at a lagged time. All are zero at time zero.
    ///
    /// After the adjusting ones come Chebyshev polynomials in t/(t + `scale_us`), which gives the
    /// front as much of them as the tail.
    pub fn correction_terms(&self, time_us: f64) -> impl Iterator<Item = (f64, f64)> + use<> {
        let Correction {
            scale_us, end_us, ..
        } = self.correction;
        let (held_us, is_moving) = (time_us.min(end_us), f64::from(time_us < end_us));
        let (turns, rate) = (self.rise_per_us * held_us, is_moving * self.rise_per_us);
        let rise = -(-turns).portable_exp_m1();
        let adjusting: [_; ADJUSTING_TERMS] = [
            (rise, rate * (1.0 - rise)),
            (turns * (1.0 - rise), rate * (1.0 - turns) * (1.0 - rise)),
            (
                rise * held_us / end_us,
                is_moving * (rise + turns * (1.0 - rise)) / end_us,
            ),
        ];
        let stretch = (end_us + scale_us) / end_us / (held_us + scale_us);
        let (along, pace) = (
            held_us * stretch,
            is_moving * stretch * scale_us / (held_us + scale_us),
        );
        let x = 2.0 * along - 1.0;
        // Two successive polynomials, each with its derivative.
        let pairs = std::iter::successors(Some([(1.0, 0.0), (x, 1.0)]), move |&[a, b]| {
            Some([b, (2.0 * x * b.0 - a.0, 2.0 * b.0 + 2.0 * x * b.1 - a.1)])
        });
        let bending = pairs
            .map(move |[(value, slope), _]| (along * value, pace * (value + 2.0 * along * slope)));
        adjusting.into_iter().chain(bending)
    }

    /// The value and its slope, from time zero on.
    pub fn at(&self, time_us: f64) -> (f64, f64) {
        let (time_us, pace) = self.lagged(time_us);
        let mut rise = -(-self.rise_per_us * time_us).portable_exp_m1();
        let mut rise_slope = self.rise_per_us * (1.0 - rise);
        let factors = &self.correction.coefficients;
        if !factors.is_empty() {
            for (factor, (term, slope)) in factors.iter().zip(self.correction_terms(time_us)) {
                rise += factor * term;
                rise_slope += factor * slope;
            }
        }
        let tail = (-self.tail_per_us * time_us).portable_exp();
        (
            tail * rise,
            pace * tail * (rise_slope - self.tail_per_us * rise),
        )
    }

    /// The crest of the double exponential alone.
    pub fn plain_crest_us(&self) -> f64 {
        (self.rise_per_us / self.tail_per_us).portable_ln_1p() / self.rise_per_us
    }
}

/// Where `is_before` stops being true between two bounds.
fn bisect(mut low: f64, mut high: f64, is_before: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..64 {
        let middle = (low + high) / 2.0;
        *(if is_before(middle) {
            &mut low
        } else {
            &mut high
        }) = middle;
    }
    (low + high) / 2.0
}

impl WaveShape {
    /// The double exponential with exactly these times, both from the true origin.
    pub fn double_exponential(crest_us: f64, half_us: f64) -> Result<Self, Error> {
        let refusal = |problem: &str| {
            Error::new(
                format!("there is no {crest_us}/{half_us} µs wave: {problem}"),
                "give the time to crest, then the time to half value, as in 250/2500",
            )
        };
        if ![crest_us, half_us].iter().all(|t| (1e-3..=1e9).contains(t)) {
            return Err(refusal("each time must be from 0.001 µs to 1000 s"));
        }
        // The ratio of the two rates sets the shape, and the time to crest then sets the scale.
        let with_ratio = |log_ratio: f64| {
            let ratio = log_ratio.portable_exp();
            let tail_per_us = ratio.portable_ln_1p() / ratio / crest_us;
            Formula::plain(tail_per_us, ratio * tail_per_us)
        };
        let is_too_short = |log_ratio: f64| {
            let formula = with_ratio(log_ratio);
            formula.at(half_us).0 < formula.at(crest_us).0 / 2.0
        };
        const LOG_RATIOS: [f64; 2] = [-10.0, 40.0];
        if half_us <= crest_us || !is_too_short(LOG_RATIOS[0]) {
            return Err(refusal(
                "a double exponential takes at least 2.68 times as long to half value as to crest",
            ));
        }
        let formula = with_ratio(bisect(LOG_RATIOS[0], LOG_RATIOS[1], is_too_short));
        Ok(Self {
            crest: formula.at(crest_us).0,
            formula,
            crest_us,
            half_us,
            tail: None,
        })
    }

    /// `None` unless the formula rises steadily to its highest point and then falls to half.
    pub(super) fn from_formula(formula: Formula) -> Option<Self> {
        const STEPS: usize = 1024;
        let step_us =
            (2.5 * formula.plain_crest_us() + 5.0 * formula.lag_us.max(0.0)) / STEPS as f64;
        let time_us = |step: usize| step as f64 * step_us;
        let is_rising = |time_us: f64| formula.at(time_us).1 > 0.0;
        let turn = (1..STEPS).find(|&step| !is_rising(time_us(step)))?;
        let crest_us = bisect(time_us(turn - 1), time_us(turn), is_rising);
        let crest = formula.at(crest_us).0;
        let is_highest = (turn..STEPS).all(|step| formula.at(time_us(step)).0 <= crest);
        if !(is_highest && crest > 0.0) {
            return None;
        }
        let shape = Self {
            formula,
            crest,
            crest_us,
            half_us: crest_us,
            tail: None,
        };
        shape.with_tail(None)
    }

    /// `None` if it then never falls to half.
    pub(super) fn with_tail(mut self, tail: Option<Tail>) -> Option<Self> {
        self.tail = tail;
        let is_above_half = |time_us: f64| self.value(time_us) > 0.5;
        let mut later = (1..200).map(|step| self.crest_us * 1.1_f64.powi(step));
        let below_us = later.find(|&time_us| !is_above_half(time_us))?;
        self.half_us = bisect(below_us / 1.1, below_us, is_above_half);
        Some(self)
    }

    /// The height and its slope, from time zero on.
    fn at(&self, time_us: f64) -> (f64, f64) {
        if let Some(tail) = self.tail.as_ref().filter(|tail| time_us > tail.start_us()) {
            return tail.at(time_us);
        }
        let (value, slope) = self.formula.at(time_us);
        (value / self.crest, slope / self.crest)
    }

    /// The value at the crest of the formula that it was made from.
    pub(super) fn formula_crest(&self) -> f64 {
        self.crest
    }

    /// The height at a time; 0 before the origin.
    pub fn value(&self, time_us: f64) -> f64 {
        if time_us <= 0.0 {
            return 0.0;
        }
        self.at(time_us).0
    }

    /// The derivative of `value`.
    pub fn slope_per_us(&self, time_us: f64) -> f64 {
        if time_us < 0.0 {
            return 0.0;
        }
        self.at(time_us).1
    }

    /// From the true origin to the crest.
    pub fn time_to_crest_us(&self) -> f64 {
        self.crest_us
    }

    /// From the true origin to half value on the tail.
    pub fn time_to_half_us(&self) -> f64 {
        self.half_us
    }

    /// When the front reaches `height`, which is taken as within 0 to 1.
    pub fn time_on_front_us(&self, height: f64) -> f64 {
        if height >= 1.0 {
            return self.crest_us;
        }
        if height <= 0.0 || height.is_nan() {
            return 0.0;
        }
        // Newton's method, kept within bounds that close in on the answer.
        let (mut low_us, mut high_us) = (0.0, self.crest_us);
        let mut time_us = self.crest_us * (-(-height * 0.98).portable_ln_1p() / 4.0);
        for _ in 0..100 {
            let (value, slope) = self.formula.at(time_us);
            let excess = value - height * self.crest;
            *(if excess < 0.0 {
                &mut low_us
            } else {
                &mut high_us
            }) = time_us;
            let next_us = time_us - excess / slope;
            if (next_us - time_us).abs() <= 1e-13 * self.crest_us {
                return next_us.clamp(0.0, self.crest_us);
            }
            time_us = if low_us < next_us && next_us < high_us {
                next_us
            } else {
                (low_us + high_us) / 2.0
            };
        }
        time_us
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn corrected() -> WaveShape {
        let correction = Correction {
            scale_us: 250.0,
            end_us: 3000.0,
            coefficients: vec![0.1, 0.02, -0.01, 0.02, -0.03, 0.01, 0.004],
        };
        let formula = Formula {
            lag_us: 1.5,
            correction,
            ..Formula::plain(1.0 / 3155.0, 1.0 / 63.0)
        };
        WaveShape::from_formula(formula).unwrap()
    }

    #[test]
    fn a_double_exponential_has_exactly_its_two_times() {
        for (crest_us, half_us) in [(250.0, 2500.0), (1000.0, 2700.0), (1.2, 50.0), (100.0, 1e6)] {
            let wave = WaveShape::double_exponential(crest_us, half_us).unwrap();
            assert!((wave.value(crest_us) - 1.0).abs() < 1e-12);
            assert!((wave.slope_per_us(crest_us) * crest_us).abs() < 1e-9);
            assert!((wave.value(half_us) - 0.5).abs() < 1e-9);
        }
    }

    #[test]
    fn impossible_times_are_refused() {
        for times in [
            (250.0, 600.0),
            (2500.0, 250.0),
            (0.0, 9.0),
            (f64::NAN, 9.0),
            (1.0, f64::INFINITY),
        ] {
            assert!(
                WaveShape::double_exponential(times.0, times.1).is_err(),
                "{times:?}"
            );
        }
    }

    #[test]
    fn the_front_is_inverted_exactly() {
        for wave in [
            WaveShape::double_exponential(650.0, 6500.0).unwrap(),
            corrected(),
        ] {
            for step in 1..200 {
                let time_us = wave.time_to_crest_us() * f64::from(step) / 200.0;
                assert!((wave.time_on_front_us(wave.value(time_us)) - time_us).abs() < 1e-9);
            }
            assert_eq!(wave.time_on_front_us(-1.0), 0.0);
            assert_eq!(wave.time_on_front_us(2.0), wave.time_to_crest_us());
        }
    }

    #[test]
    fn the_slope_is_the_derivative_of_the_value() {
        let wave = corrected();
        for time_us in [0.5, 3.0, 100.0, 900.0, 5000.0] {
            let difference = (wave.value(time_us + 1e-4) - wave.value(time_us - 1e-4)) / 2e-4;
            assert!((wave.slope_per_us(time_us) - difference).abs() < 1e-9);
        }
    }
}
