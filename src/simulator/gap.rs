//! When the air between plate and terminal breaks down.
//!
//! Above an inception voltage, a leader waits for a free electron: the higher the voltage, the
//! shorter the wait. It then crosses the gap, or stalls if the impulse is too weak to drive it.
//! The constants are chosen to look plausible. They describe no real terminal.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Exp1, StandardNormal};

use super::circuit::Wave;
use crate::units::Climate;

/// The scatter of the gap's strength from shot to shot, as a share of it.
const STRENGTH_SCATTER: f64 = 0.02;
const STEP_US: f64 = 0.25;
const LONGEST_WAIT_US: f64 = 1000.0;

/// How readily a terminal starts a leader.
#[derive(Debug, Clone, Copy)]
pub(super) struct Tip {
    /// As a share of the gap's strength.
    inception: f64,
    /// Leaders started per µs at twice the inception voltage.
    rate_per_us: f64,
}

impl Tip {
    pub const PLAIN_ROD: Self = Self {
        inception: 0.76,
        rate_per_us: 0.18,
    };
    /// It holds back its corona a little longer, and then supplies its own electrons.
    pub const EARLY_EMITTER: Self = Self {
        inception: 0.775,
        rate_per_us: 0.65,
    };
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Gap {
    pub tip: Tip,
    pub plate_height_m: f64,
    pub terminal_height_m: f64,
}

/// Times from the impulse's origin.
#[derive(Debug, Clone, Copy)]
pub(super) struct Leader {
    pub starts_us: f64,
    /// `None` if it stalls.
    pub bridges_us: Option<f64>,
}

impl Gap {
    fn length_m(&self) -> f64 {
        (self.plate_height_m - self.terminal_height_m).max(0.01)
    }

    /// The voltage, DC included, that breaks the gap down every other time.
    fn strength_kv(&self, climate: Climate) -> f64 {
        // It saturates with length as long gaps do, and a tall terminal lowers it.
        let length = 6603.0 / (1.0 + 8.0 / self.length_m());
        let share = (self.terminal_height_m / self.plate_height_m).max(0.01);
        let kelvin = 273.0 + climate.temperature_c;
        let density = climate.pressure_hpa / 1013.0 * 293.0 / kelvin;
        let saturation_hpa = 6.11 * (17.6 * climate.temperature_c / (kelvin - 30.0)).exp();
        let water_g_per_m3 = climate.humidity_percent * saturation_hpa / (0.4615 * kelvin);
        let humidity = 1.0 + 0.005 * (water_g_per_m3 / density - 11.0);
        length * (share / 0.4).powf(-0.1) * density * humidity
    }

    pub fn stress(
        &self,
        wave: &Wave,
        [dc_kv, charge_kv]: [f64; 2],
        climate: Climate,
        random: &mut ChaCha8Rng,
    ) -> Option<Leader> {
        let mut scatter = |share: f64| 1.0 + share * random.sample::<f64, _>(StandardNormal);
        let strength_kv = self.strength_kv(climate);
        let stress = (dc_kv + charge_kv * wave.efficiency) / strength_kv;
        let bridges = stress > scatter(STRENGTH_SCATTER);
        let crossing_us = 35.0 * (self.length_m() / 1.5).sqrt() / stress * scatter(0.08);

        let mut luck: f64 = random.sample(Exp1);
        let mut time_us = 0.0;
        while time_us < LONGEST_WAIT_US {
            let plate_kv = dc_kv + charge_kv * wave.at(time_us + STEP_US / 2.0);
            let excess = (plate_kv / (self.tip.inception * strength_kv) - 1.0).max(0.0);
            let chance = self.tip.rate_per_us * excess * STEP_US;
            if chance > luck {
                let starts_us = time_us + STEP_US * luck / chance;
                let bridges_us = bridges.then_some(starts_us + crossing_us);
                return Some(Leader {
                    starts_us,
                    bridges_us,
                });
            }
            luck -= chance;
            time_us += STEP_US;
        }
        None
    }
}
