//! What a real hall adds to the voltage record, in the scenario `disturbed-records`.

use std::f64::consts::TAU;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::circuit::{FRONT_OHM, LOAD_F, TAIL_OHM};
use super::gap::Leader;

/// The time in which the generator makes good a charge that was drawn from the load.
const RECHARGE_US: f64 = 1e6 * FRONT_OHM * LOAD_F;
/// Once the generator's gaps are out, the load discharges by itself through both resistors.
const QUENCHED_US: f64 = 1e6 * (FRONT_OHM + TAIL_OHM) * LOAD_F;
const HUM_KV: f64 = 2.0;
/// The converter's error: how large it is, and the voltage over which it repeats.
const NONLINEARITY_KV: f64 = 1.5;
const NONLINEARITY_PERIOD_KV: f64 = 2500.0;

/// Drawn afresh for each impulse. Times count from its origin.
#[derive(Debug, Clone, Copy)]
pub(super) struct Disturbances {
    trigger_us: f64,
    trigger_kv: f64,
    firing_kv: f64,
    corona_us: f64,
    corona_uc: f64,
    leader_a: f64,
    gaps_out_us: f64,
    hum_phase: f64,
}

impl Disturbances {
    pub fn draw(random: &mut ChaCha8Rng) -> Self {
        Self {
            trigger_us: random.random_range(-2.5..-1.5),
            trigger_kv: random.random_range(30.0..80.0),
            firing_kv: random.random_range(50.0..120.0),
            corona_us: random.random_range(30.0..80.0),
            corona_uc: random.random_range(1.0..5.0),
            leader_a: random.random_range(1.0..2.5),
            gaps_out_us: random.random_range(550.0..900.0),
            hum_phase: random.random_range(0.0..TAU),
        }
    }

    /// The impulse on the plate, given what it would be with nothing drawn and the gaps alight.
    pub fn loaded_kv(
        &self,
        unloaded_kv: impl Fn(f64) -> f64,
        leader: Option<Leader>,
        time_us: f64,
    ) -> f64 {
        let lit_us = time_us.min(self.gaps_out_us);
        let mut kv = unloaded_kv(lit_us);
        if lit_us > self.corona_us {
            kv -= 1e-9 * self.corona_uc / LOAD_F * ((self.corona_us - lit_us) / RECHARGE_US).exp();
        }
        if let Some(leader) = leader {
            // A leader that stalls stops drawing current.
            const STALLS_AFTER_US: f64 = 30.0;
            let ends_us = leader
                .bridges_us
                .unwrap_or(leader.starts_us + STALLS_AFTER_US);
            let left = |since_us: f64| (-(lit_us - since_us).max(0.0) / RECHARGE_US).exp();
            kv -= 1e-3 * self.leader_a * FRONT_OHM * (left(ends_us) - left(leader.starts_us));
        }
        kv * ((lit_us - time_us) / QUENCHED_US).exp()
    }

    /// A voltage as it is recorded: with pick-up from the trigger pulse and the spark gaps, mains
    /// hum, and the converter's non-linearity.
    pub fn recorded_kv(&self, kv: f64, time_us: f64) -> f64 {
        let picked_up_kv = self.trigger_kv * burst(time_us - self.trigger_us, 1.2, 5.0)
            + self.firing_kv * burst(time_us, 0.6, 0.37)
            + HUM_KV * (self.hum_phase + TAU * 50e-6 * time_us).sin();
        kv + picked_up_kv + NONLINEARITY_KV * (TAU * kv / NONLINEARITY_PERIOD_KV).sin()
    }
}

/// A damped sine that starts at time zero.
fn burst(time_us: f64, decay_us: f64, period_us: f64) -> f64 {
    if !(0.0..30.0 * decay_us).contains(&time_us) {
        return 0.0;
    }
    (-time_us / decay_us).exp() * (TAU * time_us / period_us).sin()
}
