//! A Marx generator in a test hall, and the records that a divider and a digitizer make of it.

use std::f64::consts::TAU;

use super::circuit::Swing;
use super::marx::{Breakdown, Discharge, Events, Marx, STEP_US, value_at};
use super::synthetic::Draws;
use crate::annex_c::FULL_WAVE_SHARE;
use crate::units::MICROSECONDS_PER_SECOND;
use crate::waveform::{Channel, Samples};

/// What stays the same through a campaign.
#[derive(Debug, Clone)]
pub(super) struct Hall {
    pub marx: Marx,
    /// The load's voltage with nothing drawn from it, to past the crest.
    unloaded_v: Vec<f64>,
    crest_v: f64,
    pub crest_us: f64,
    pub megasamples: f64,
    pub bits: i32,
    /// The converter's whole range, and the baseline's place in it.
    range_v: f64,
    baseline_share: f64,
    polarity: f64,
    /// From 0 to 1, within what is usual for the number of bits.
    noisiness: f64,
    /// The converter's integral non-linearity: a bow, an S and a ripple, each from −1 to 1.
    nonlinearity: [f64; 3],
    response_us: f64,
    hum: f64,
    /// The trigger pulse's pick-up, and how long before the firing it comes.
    pub trigger: Swing,
    trigger_lead_us: f64,
    firing: Swing,
}

impl Hall {
    /// The same draws give the same hall whatever the number of bits.
    pub fn draw(draws: &mut Draws, bits: i32) -> Self {
        Self::around(Marx::draw(draws), draws, bits)
    }

    pub fn around(marx: Marx, draws: &mut Draws, bits: i32) -> Self {
        let unloaded_v = marx.solve(&Events::default(), 400.0);
        let top = (0..unloaded_v.len()).max_by(|&a, &b| unloaded_v[a].total_cmp(&unloaded_v[b]));
        let top = top.unwrap_or(0);
        let crest_v = unloaded_v[top];
        Self {
            marx,
            unloaded_v,
            crest_v,
            crest_us: top as f64 * STEP_US,
            megasamples: 10.0,
            bits,
            range_v: crest_v * draws.within(1.4, 1.9),
            baseline_share: draws.within(0.15, 0.22),
            polarity: draws.sign(),
            noisiness: draws.within(0.0, 1.0),
            nonlinearity: [(); 3].map(|()| draws.within(-1.0, 1.0)),
            response_us: draws.within(0.02, 0.08),
            hum: draws.within(0.0, 0.004),
            trigger: Swing {
                amplitude: draws.sign() * draws.spread(0.01, 0.1),
                megahertz: draws.spread(0.12, 4.0),
                decay_us: draws.spread(0.4, 2.0),
            },
            trigger_lead_us: draws.within(1.0, 3.0),
            firing: Swing {
                amplitude: draws.sign() * draws.spread(0.02, 0.2),
                megahertz: draws.spread(1.0, 4.5),
                decay_us: draws.spread(0.3, 1.2),
            },
        }
    }

    /// The true measuring wave, of height 1.
    pub fn height(&self, time_us: f64) -> f64 {
        value_at(&self.unloaded_v, time_us) / self.crest_v
    }

    /// Bursts of corona, then a leader of 0.3 to 2.5 A over the last 10 to 50 % of the time.
    pub fn breakdown(&self, emission_us: f64, draws: &mut Draws) -> Events {
        // On a step of the solution, so that the true time is exact.
        let at_us = (emission_us / STEP_US).round() * STEP_US;
        let leader_us = at_us * draws.within(0.5, 0.9);
        let bursts = draws.within(1.0, 4.0) as usize;
        let mut discharges: Vec<Discharge> = (0..bursts)
            .map(|_| {
                let from_us = draws.within(0.08 * self.crest_us, leader_us);
                let (charge_uc, length_us) = (draws.spread(0.5, 5.0), draws.within(0.3, 1.0));
                Discharge {
                    during_us: from_us..from_us + length_us,
                    amperes: [2.0 * charge_uc / length_us, 0.0],
                }
            })
            .collect();
        let leader_a = draws.spread(0.3, 2.5);
        discharges.push(Discharge {
            during_us: leader_us..at_us,
            amperes: [leader_a * draws.within(0.0, 1.0), leader_a],
        });
        Events {
            discharges,
            breakdown: Some(Breakdown {
                at_us,
                arc_ohm: draws.spread(40.0, 250.0),
                arc_uh: draws.within(4.0, 15.0),
                share: 1.0,
            }),
            ..self.firing(draws)
        }
    }

    /// An impulse with nothing drawn from it.
    pub fn firing(&self, draws: &mut Draws) -> Events {
        Events {
            stage_delay_us: draws.within(0.002, 0.012),
            ..Events::default()
        }
    }

    /// A shot's record, to some 50 µs after its breakdown.
    pub fn shot(&self, events: &Events, draws: &mut Draws) -> Channel {
        let end_us = events
            .breakdown
            .map_or(4.0 * self.crest_us, |arc| arc.at_us + 50.0);
        self.record(&self.marx.solve(events, end_us), draws)
    }

    /// The full wave, on the range set for the series. In half of them the gaps go out on the tail.
    pub fn full_wave(&self, draws: &mut Draws) -> Channel {
        let mut events = self.firing(draws);
        if draws.chance(0.5) {
            let from_us = self.crest_us * draws.spread(1.5, 6.0);
            events.quenches_us.push(from_us..f64::INFINITY);
        }
        let mut marx = self.marx.clone();
        marx.charge_v *= FULL_WAVE_SHARE;
        self.record(&marx.solve(&events, 3000.0), draws)
    }

    fn record(&self, load_v: &[f64], draws: &mut Draws) -> Channel {
        let follows = -(-STEP_US / self.response_us).exp_m1();
        let divided: Vec<f64> = (load_v.iter())
            .scan(0.0, |output_v, input_v| {
                *output_v += follows * (input_v - *output_v);
                Some(*output_v)
            })
            .collect();
        let (start_us, step_us) = (-draws.within(45.0, 90.0), 1.0 / self.megasamples);
        let count = ((divided.len() as f64 * STEP_US - start_us) / step_us) as usize;
        let (hum_phase, lead_us) = (
            draws.within(0.0, TAU),
            self.trigger_lead_us + draws.within(-0.3, 0.3),
        );
        let [trigger_gain, firing_gain] = [(); 2].map(|()| draws.within(0.6, 1.4));
        let volts = (0..count).map(|index| {
            let time_us = start_us + index as f64 * step_us;
            let pick_up = trigger_gain * self.trigger.at(time_us + lead_us)
                + firing_gain * self.firing.at(time_us)
                + self.hum * (hum_phase + TAU * 50e-6 * time_us).sin();
            self.convert(value_at(&divided, time_us) + pick_up * self.crest_v, draws)
        });
        Channel {
            name: "voltage".into(),
            unit: "V".into(),
            t0_s: start_us / MICROSECONDS_PER_SECOND,
            dt_s: step_us / MICROSECONDS_PER_SECOND,
            samples: Samples::Values(volts.collect()),
        }
    }

    /// More bits come with less noise and better linearity, though not in proportion.
    fn convert(&self, input_v: f64, draws: &mut Draws) -> f64 {
        let ([least_steps, most_steps], nonlinear_steps) = match self.bits {
            ..=8 => ([0.4, 0.7], 0.4),
            9..=12 => ([1.5, 2.5], 2.0),
            _ => ([3.0, 5.0], 4.0),
        };
        let codes = 2.0_f64.powi(self.bits);
        let share = self.baseline_share + input_v / self.range_v;
        let [bow, s_shape, ripple] = self.nonlinearity;
        let error = bow * (TAU * share / 2.0).sin()
            + 0.5 * s_shape * (TAU * share).sin()
            + 0.25 * ripple * (TAU * 8.0 * share).sin();
        let noise = (least_steps + self.noisiness * (most_steps - least_steps)) * draws.normal();
        let code = (share * codes + nonlinear_steps * error + noise)
            .round()
            .clamp(0.0, codes - 1.0);
        self.polarity * (code / codes - self.baseline_share) * self.range_v
    }
}
