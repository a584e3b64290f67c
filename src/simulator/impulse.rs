//! What the divider and the shunt show of one impulse.

use std::f64::consts::TAU;

use super::circuit::Wave;
use super::disturbances::Disturbances;
use super::gap::Leader;

/// How far the leader's current has pulled the voltage down when it bridges the gap.
const SAG: f64 = 0.012;
const TERMINAL_F: f64 = 8e-12;
const ARC_A: f64 = 4000.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Impulse {
    pub wave: Wave,
    pub charge_kv: f64,
    pub dc_kv: f64,
    pub leader: Option<Leader>,
    pub disturbances: Option<Disturbances>,
    /// Seeds the digitizer's noise.
    pub noise_seed: u64,
}

impl Impulse {
    pub fn emission_us(&self) -> Option<f64> {
        self.leader?.bridges_us
    }

    /// The plate's voltage through a capacitive divider, which does not pass the DC. So a
    /// breakdown, which takes the plate to earth, ends above the baseline.
    pub fn divider_v(&self, time_us: f64) -> f64 {
        let kv = match self.emission_us() {
            Some(emission_us) if time_us > emission_us => {
                let fall_kv = self.standing_kv(emission_us) + self.dc_kv;
                fall_kv * ringing(time_us - emission_us, 0.5, 3.2) - self.dc_kv
            }
            _ => {
                // The spark gaps' interference reaches the measuring cable.
                let burst = 0.015 * (ringing(time_us, 0.4, 0.37) - ringing(time_us, 0.4, 0.53));
                self.standing_kv(time_us) + self.charge_kv * burst
            }
        };
        -1e3 * self
            .disturbances
            .map_or(kv, |hall| hall.recorded_kv(kv, time_us))
    }

    /// The impulse on the plate, until any breakdown.
    fn standing_kv(&self, time_us: f64) -> f64 {
        let unloaded_kv = |time_us: f64| self.charge_kv * self.wave.at(time_us);
        match &self.disturbances {
            Some(hall) => hall.loaded_kv(unloaded_kv, self.leader, time_us),
            None => unloaded_kv(time_us) * (1.0 - SAG * self.crossed(time_us).powi(2)),
        }
    }

    /// Displacement current, the first corona's pulse, the leader, and then the arc.
    pub fn terminal_a(&self, time_us: f64) -> f64 {
        if let Some(emission_us) = self.emission_us().filter(|&emission| time_us > emission) {
            return ARC_A * ringing(time_us - emission_us, 2.0, 3.2);
        }
        let rise_per_us = self.wave.at(time_us + 0.5) - self.wave.at(time_us - 0.5);
        let displacement_a = TERMINAL_F * self.charge_kv * 1e9 * rise_per_us;
        let since_us = self
            .leader
            .map_or(-1.0, |leader| time_us - leader.starts_us);
        let discharge_a = match self.emission_us() {
            _ if since_us < 0.0 => 0.0,
            Some(_) => 3.0 * (-since_us / 0.6).exp() + 0.6 + 3.0 * self.crossed(time_us).powi(3),
            None => 3.0 * (-since_us / 0.6).exp() + 0.6 * (-since_us / 15.0).exp(),
        };
        displacement_a + discharge_a
    }

    /// The share of its time that a leader which will bridge the gap has run.
    fn crossed(&self, time_us: f64) -> f64 {
        match self.leader {
            Some(Leader {
                starts_us,
                bridges_us: Some(end_us),
            }) => ((time_us - starts_us) / (end_us - starts_us)).clamp(0.0, 1.0),
            _ => 0.0,
        }
    }
}

/// A damped cosine that starts at 1.
fn ringing(time_us: f64, decay_us: f64, period_us: f64) -> f64 {
    if !(0.0..30.0 * decay_us).contains(&time_us) {
        return 0.0;
    }
    (-time_us / decay_us).exp() * (TAU * time_us / period_us).cos()
}
