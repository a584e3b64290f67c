//! A voltage corrected to the reference atmosphere by IEC 60060-1:2010. It never changes ΔT.

use serde::Serialize;

use crate::portable_maths::PortableMaths;
use crate::units::Climate;

/// The symbols are the IEC's.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(crate) struct AtmosphericCorrection {
    /// δ
    pub air_density: f64,
    /// h
    pub humidity_g_per_m3: f64,
    pub k: f64,
    /// Worked out with U100 in the place of U50.
    pub g: f64,
    pub m: f64,
    pub w: f64,
    /// Whether 1 < h/δ < 20, outside which k is an extrapolation.
    pub humidity_in_range: bool,
    pub voltage_kv: f64,
    /// U0
    pub corrected_kv: f64,
}

impl AtmosphericCorrection {
    pub fn of(voltage_kv: f64, u100_kv: f64, gap_m: f64, climate: Climate) -> Self {
        let celsius = climate.temperature_c;
        let air_density = climate.pressure_hpa / 1013.0 * 293.0 / (273.0 + celsius);
        let vapour =
            6.11 * climate.humidity_percent * (17.6 * celsius / (243.0 + celsius)).portable_exp();
        let humidity_g_per_m3 = vapour / (0.4615 * (273.0 + celsius));
        let relative = humidity_g_per_m3 / air_density;
        let k = 1.0 + 0.010 * (relative - 11.0);
        let g = u100_kv / (500.0 * gap_m * air_density * k);
        let (m, w) = exponents(g);
        Self {
            air_density,
            humidity_g_per_m3,
            k,
            g,
            m,
            w,
            humidity_in_range: 1.0 < relative && relative < 20.0,
            voltage_kv,
            corrected_kv: voltage_kv / (air_density.portable_powf(m) * k.portable_powf(w)),
        }
    }
}

fn exponents(g: f64) -> (f64, f64) {
    match g {
        ..0.2 => (0.0, 0.0),
        ..1.0 => (g * (g - 0.2) / 0.8, g * (g - 0.2) / 0.8),
        ..1.2 => (1.0, 1.0),
        ..2.0 => (1.0, (2.2 - g) * (2.0 - g) / 0.8),
        _ => (1.0, 0.0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thin_warm_air_raises_the_corrected_voltage() {
        let climate = Climate {
            pressure_hpa: 980.0,
            temperature_c: 30.0,
            humidity_percent: 50.0,
        };
        let got = AtmosphericCorrection::of(1000.0, 1000.0, 1.5, climate);
        assert!((got.air_density - 0.935_495).abs() < 1e-5, "{got:?}");
        assert!((got.humidity_g_per_m3 - 15.113).abs() < 1e-2, "{got:?}");
        assert!((got.corrected_kv - 1033.0).abs() < 0.1, "{got:?}");
    }

    #[test]
    fn the_exponents_are_continuous() {
        for edge in [0.2, 1.0, 1.2, 2.0] {
            let (below, above) = (exponents(edge - 1e-9), exponents(edge + 1e-9));
            assert!(
                (below.0 - above.0).abs() + (below.1 - above.1).abs() < 1e-7,
                "{edge}"
            );
        }
        assert_eq!(exponents(0.1), (0.0, 0.0));
        assert_eq!(exponents(2.5), (1.0, 0.0));
    }
}
