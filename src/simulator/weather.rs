//! The air in the simulated hall.

use std::f64::consts::TAU;

use crate::config::Scenario;
use crate::units::Climate;

/// The drifting scenario's dry front passes between these breakdowns of the first series: after
/// the middle reading and before the last, however long the search for U100 took.
const FRONT_BREAKDOWNS: [f64; 2] = [31.0, 41.0];
/// What a search and a full wave usually take. A resumed bench has to go by this.
const IMPULSES_BEFORE_SERIES: u32 = 18;

pub(super) struct Weather {
    drifts: bool,
    series_breakdowns: f64,
    highest_kv: f64,
}

impl Weather {
    pub fn new(scenario: Scenario, impulses: u32) -> Self {
        Self {
            drifts: scenario == Scenario::DriftingClimate,
            series_breakdowns: 0.9 * f64::from(impulses.saturating_sub(IMPULSES_BEFORE_SERIES)),
            highest_kv: 0.0,
        }
    }

    pub fn note_impulse(&mut self, charge_kv: f64, broke_down: bool) {
        // The full wave, fired well under U100, marks the start of the series.
        let full_wave = charge_kv < 0.75 * self.highest_kv;
        if full_wave && self.series_breakdowns <= FRONT_BREAKDOWNS[0] {
            self.series_breakdowns = 0.0;
        } else if broke_down {
            self.series_breakdowns += 1.0;
        }
        self.highest_kv = self.highest_kv.max(charge_kv);
    }

    pub fn climate(&self, since_start_s: f64) -> Climate {
        let day = (TAU * since_start_s / 86_400.0).sin();
        let [from, to] = FRONT_BREAKDOWNS;
        let front = match self.drifts {
            true => ((self.series_breakdowns - from) / (to - from)).clamp(0.0, 1.0),
            false => 0.0,
        };
        let tenths = |value: f64| (value * 10.0).round() / 10.0;
        Climate {
            pressure_hpa: tenths(1009.0 - 0.8 * day + 5.0 * front),
            temperature_c: tenths(21.0 + 0.7 * day - 1.0 * front),
            humidity_percent: tenths(55.0 - 2.0 * day - 26.0 * front),
        }
    }
}
