//! What a current record shows while no current flows: the digitizer's offset, mains hum, and the
//! undershoot of a transducer that droops.
//!
//! Over 10 ms a small error in the baseline is a large one in the charge. So all three are fitted
//! to the record before the impulse and after it has died away, and are taken out of the rest.

use std::f64::consts::TAU;

use crate::portable_maths::PortableMaths;
use crate::waveform::regression::Regression;
use crate::waveform::robust::{mean, scatter};

/// A record in evenly spaced blocks, with the impulse positive and about 1 high.
#[derive(Clone, Copy)]
pub(super) struct Flow<'a> {
    pub heights: &'a [f64],
    pub block_us: f64,
    /// The standard deviation of one height.
    pub noise: f64,
    /// The last block before the impulse, and its highest.
    pub start: usize,
    pub top: usize,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Baseline {
    pub offset: f64,
    /// One over the transducer's time constant.
    pub droop_per_us: f64,
    pub hum: Hum,
    /// The standard uncertainty that the fit leaves in the charge, as a share of it.
    pub charge_uncertainty: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Hum {
    hertz: f64,
    /// Of the cosine and the sine.
    amplitudes: [f64; 2],
}

impl Hum {
    fn terms(hertz: f64, time_us: f64) -> [f64; 2] {
        let (sine, cosine) = (TAU * hertz * 1e-6 * time_us).portable_sin_cos();
        [cosine, sine]
    }

    /// Of the terms, from one time to another.
    fn integrals_us(hertz: f64, from_us: f64, to_us: f64) -> [f64; 2] {
        let (from, to) = (Self::terms(hertz, from_us), Self::terms(hertz, to_us));
        [to[1] - from[1], from[0] - to[0]].map(|change| change / (TAU * hertz * 1e-6))
    }

    fn at(&self, time_us: f64) -> f64 {
        let [cosine, sine] = Self::terms(self.hertz, time_us);
        self.amplitudes[0] * cosine + self.amplitudes[1] * sine
    }

    pub fn size(&self) -> f64 {
        self.amplitudes[0].portable_hypot(self.amplitudes[1])
    }
}

const STRETCH_US: f64 = 50.0;
/// As a share of the peak. Over 3 ms, so small an error is 0.1 % of a 10/350 impulse's charge.
const LEAST_NOISE: f64 = 1.5e-4;
/// The gain in χ² from one or two more terms that noise alone seldom reaches.
const TERM_GAIN: f64 = 16.0;
/// Less of the mains' period could not be told from the impulse's own tail.
const SHORTEST_HUM_US: f64 = 4000.0;
const MOST_HUM: f64 = 0.05;
/// A transducer that droops faster does not show a 10/350 impulse at all.
const SHORTEST_DROOP_US: f64 = 2000.0;

impl Baseline {
    /// The current itself. A transducer's output y is short by its own integral over the time constant.
    pub fn removed(&self, flow: Flow<'_>) -> Vec<f64> {
        let mut area = 0.0;
        let corrected = flow.heights.iter().enumerate().map(|(block, height)| {
            let output = height - self.offset - self.hum.at(block as f64 * flow.block_us);
            if block >= flow.start {
                area += output * flow.block_us;
            }
            output + self.droop_per_us * (area - output * flow.block_us / 2.0)
        });
        corrected.collect()
    }

    /// The baseline, and the block by which the current has died away. `None` if the record shows
    /// no rest after the impulse and before `end`. `known` is kept where the record agrees with it.
    pub fn fitted(flow: Flow<'_>, known: Self, end: usize) -> Option<(Self, usize)> {
        let heights = known.removed(flow);
        let under = |level: f64| (flow.top..end).find(|&block| heights[block] < level);
        let (half, low) = (under(0.5)?, under(0.05)?);
        // An exponential tail is down to 0.1 % by then.
        let mut died = low + (low - half) * 17 / 10 + 1;
        let end = end.min(flow.heights.len() * 9 / 10);
        while died < end {
            if Self::at_rest(flow, known, died).is_some() {
                // What is left of the tail is too small to see, but not too small to count.
                let later = (died + (died - flow.start) / 4).min(end);
                return [later, died]
                    .into_iter()
                    .find_map(|died| Some((Self::at_rest(flow, known, died)?, died)));
            }
            died += (died - flow.start) / 5 + 1;
        }
        None
    }

    /// The simplest baseline that explains the record before the impulse and from `died` on.
    fn at_rest(flow: Flow<'_>, known: Self, died: usize) -> Option<Self> {
        let rest_us = (flow.heights.len() - died) as f64 * flow.block_us;
        let mains: &[Option<f64>] = match rest_us >= SHORTEST_HUM_US {
            true => &[None, Some(50.0), Some(60.0)],
            false => &[None],
        };
        let rest = Rest::of(flow, known, died);
        let droops = [Droop::AsGiven, Droop::Absent, Droop::Fitted];
        let models = mains
            .iter()
            .flat_map(|&hertz| droops.map(|droop| (hertz, droop)));
        let fits = models.filter_map(|(hertz, droop)| {
            let fit = rest.fit(hertz, droop);
            let extras = droop.terms() + if hertz.is_some() { 1.0 } else { 0.0 };
            let droop_per_us = fit.baseline.droop_per_us;
            let is_possible = fit.baseline.hum.size() < MOST_HUM
                && (droop != Droop::Fitted
                    || (1e-9..1.0 / SHORTEST_DROOP_US).contains(&droop_per_us));
            (is_possible || extras == 0.0).then_some((fit.chi_squared + TERM_GAIN * extras, fit))
        });
        let (_, best) = fits.min_by(|a, b| a.0.total_cmp(&b.0))?;
        best.is_explained.then_some(best.baseline)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Droop {
    AsGiven,
    Absent,
    Fitted,
}

impl Droop {
    /// What it costs in simplicity.
    fn terms(self) -> f64 {
        match self {
            Self::AsGiven => 0.0,
            Self::Absent => 0.5,
            Self::Fitted => 1.0,
        }
    }
}

/// The means of short stretches in which no current flows.
struct Rest {
    known: Baseline,
    stretches: Vec<Stretch>,
    /// When the impulse starts, and when it has died away.
    flowing_us: [f64; 2],
}

struct Stretch {
    time_us: f64,
    /// Without the known offset.
    output: f64,
    /// The output's integral from the impulse's start.
    area_us: f64,
    weight: f64,
}

struct RestFit {
    baseline: Baseline,
    chi_squared: f64,
    /// Nothing but noise is left, and no more of the impulse's tail.
    is_explained: bool,
}

impl Rest {
    fn of(flow: Flow<'_>, known: Baseline, died: usize) -> Self {
        let width = ((STRETCH_US / flow.block_us) as usize).max(4);
        let heights = flow.heights;
        let means: Vec<f64> = heights[died..].chunks_exact(width).map(mean).collect();
        let bends = means
            .windows(3)
            .map(|m| (m[0] - 2.0 * m[1] + m[2]) / 6.0_f64.sqrt());
        // Neighbouring blocks may share their noise, so the stretches' own scatter counts too.
        let noise = scatter(&bends.collect::<Vec<f64>>())
            .max(flow.noise / (width as f64).sqrt())
            .portable_hypot(LEAST_NOISE);
        let mut stretches = Vec::new();
        let area = |part: &[f64]| {
            (part.iter().sum::<f64>() - known.offset * part.len() as f64) * flow.block_us
        };
        for range in [0..flow.start, died..heights.len()] {
            let mut area_us = area(&heights[flow.start..range.start.max(flow.start)]);
            for (place, part) in heights[range.clone()].chunks(width).enumerate() {
                let own_us = if range.start == died { area(part) } else { 0.0 };
                let middle = (range.start + place * width) as f64 + (part.len() - 1) as f64 / 2.0;
                stretches.push(Stretch {
                    time_us: middle * flow.block_us,
                    output: mean(part) - known.offset,
                    area_us: area_us + own_us / 2.0,
                    weight: (part.len() as f64 / width as f64).sqrt() / noise,
                });
                area_us += own_us;
            }
        }
        Self {
            known,
            stretches,
            flowing_us: [flow.start, died].map(|block| block as f64 * flow.block_us),
        }
    }

    /// At rest, output + k·∫output equals the same of the offset and the hum. That is linear in
    /// each, but for the products with k, so the fit is repeated with the k that it found.
    fn fit(&self, hertz: Option<f64>, droop: Droop) -> RestFit {
        let droops = droop == Droop::Fitted;
        let [start_us, died_us] = self.flowing_us;
        let each = || self.stretches.iter();
        let mut baseline = self.known;
        if droop == Droop::Absent {
            baseline.droop_per_us = 0.0;
        }
        let mut rounds = if droops { 4 } else { 1 };
        loop {
            let rate = baseline.droop_per_us;
            let outputs = each().map(|one| one.output + rate * one.area_us);
            let mut fit = Regression::new(outputs, each().map(|one| one.weight).collect());
            fit.add(each().map(|one| 1.0 + rate * (one.time_us - start_us).max(0.0)));
            fit.add(each().map(|one| if droops { -one.area_us } else { 0.0 }));
            for term in 0..2 {
                fit.add(each().map(|one| {
                    hertz.map_or(0.0, |hertz| {
                        let integrals_us =
                            Hum::integrals_us(hertz, start_us, one.time_us.max(start_us));
                        Hum::terms(hertz, one.time_us)[term] + rate * integrals_us[term]
                    })
                }));
            }
            let found = fit.coefficients(4);
            let area_us = each()
                .find(|one| one.time_us > died_us)
                .map_or(0.0, |one| one.area_us);
            let [cosine_us, sine_us] = hertz.map_or([0.0; 2], |hertz| {
                Hum::integrals_us(hertz, start_us, died_us)
            });
            let flowing_us = died_us - start_us;
            // How the charge changes with each term.
            let changes = [-flowing_us, area_us * flowing_us, -cosine_us, -sine_us];
            baseline = Baseline {
                charge_uncertainty: (fit.variance_of(&changes).sqrt() / area_us).abs(),
                offset: self.known.offset + found[0],
                droop_per_us: rate + found[1],
                hum: Hum {
                    hertz: hertz.unwrap_or(0.0),
                    amplitudes: [found[2], found[3]],
                },
            };
            rounds -= 1;
            if rounds > 0 {
                continue;
            }
            let (chi_squared, count) = (fit.chi_squared(), self.stretches.len() as f64);
            let tail = |one: &Stretch| match one.time_us > died_us {
                true => (-5.0 * (one.time_us - died_us) / (died_us - start_us)).portable_exp(),
                false => 0.0,
            };
            let is_explained =
                fit.add(each().map(tail)) < TERM_GAIN && chi_squared < 2.0 * count + TERM_GAIN;
            return RestFit {
                baseline,
                chi_squared,
                is_explained,
            };
        }
    }
}
