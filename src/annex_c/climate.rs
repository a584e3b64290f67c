//! The climatic gate (C.3.5.2.3.3, Table C.3).

use serde::Serialize;

use super::Limit;
use crate::units::Climate;

pub(crate) const PRESSURE_PERCENT: f64 = 2.0;
pub(crate) const TEMPERATURE_C: f64 = 10.0;
pub(crate) const HUMIDITY_POINTS: f64 = 20.0;

/// A reading less the one taken at the U100 in force.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
pub(crate) struct ClimateDrift {
    pub pressure_percent: f64,
    pub temperature_c: f64,
    pub humidity_points: f64,
}

impl ClimateDrift {
    pub fn between(at_u100: Climate, reading: Climate) -> Self {
        Self {
            pressure_percent: 100.0 * (reading.pressure_hpa / at_u100.pressure_hpa - 1.0),
            temperature_c: reading.temperature_c - at_u100.temperature_c,
            humidity_points: reading.humidity_percent - at_u100.humidity_percent,
        }
    }

    pub fn is_within_table(&self) -> bool {
        Limit::around(0.0, PRESSURE_PERCENT).admits(self.pressure_percent)
            && Limit::around(0.0, TEMPERATURE_C).admits(self.temperature_c)
            && Limit::around(0.0, HUMIDITY_POINTS).admits(self.humidity_points)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_s_limits_are_inside_it() {
        let climate = |pressure_hpa, temperature_c, humidity_percent| Climate {
            pressure_hpa,
            temperature_c,
            humidity_percent,
        };
        let within =
            |reading| ClimateDrift::between(climate(1000.0, 20.1, 45.3), reading).is_within_table();
        assert!(within(climate(1020.0, 30.1, 65.3)));
        assert!(within(climate(980.0, 10.1, 25.3)));
        assert!(!within(climate(979.9, 20.1, 45.3)));
        assert!(!within(climate(1000.0, 30.2, 45.3)));
        assert!(!within(climate(1000.0, 20.1, 25.2)));
    }
}
