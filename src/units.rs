//! Quantities that every layer speaks of. A plain number carries its unit in its name.

use std::fmt;

use serde::{Deserialize, Serialize};

pub(crate) const MICROSECONDS_PER_SECOND: f64 = 1e6;
pub(crate) const VOLTS_PER_KILOVOLT: f64 = 1e3;

/// The air in the hall.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Climate {
    pub pressure_hpa: f64,
    pub temperature_c: f64,
    pub humidity_percent: f64,
}

impl Climate {
    /// What a hall can hold. Anything else is a wrong unit or a broken sensor.
    pub const PRESSURE_HPA: [f64; 2] = [500.0, 1150.0];
    pub const TEMPERATURE_C: [f64; 2] = [-40.0, 60.0];
    pub const HUMIDITY_PERCENT: [f64; 2] = [0.0, 100.0];

    /// Why no hall could give this reading, if so.
    pub fn implausibility(&self) -> Option<String> {
        [
            ("pressure", self.pressure_hpa, Self::PRESSURE_HPA, "hPa"),
            ("temperature", self.temperature_c, Self::TEMPERATURE_C, "°C"),
            (
                "humidity",
                self.humidity_percent,
                Self::HUMIDITY_PERCENT,
                "%",
            ),
        ]
        .into_iter()
        .find(|(_, value, [low, high], _)| !(low..=high).contains(&value))
        .map(|(name, value, [low, high], unit)| {
            format!("a {name} of {value} {unit} is outside {low} to {high} {unit}")
        })
    }
}

/// Which air terminal stands under the plate.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Terminal {
    /// The single reference rod.
    Srat,
    /// The early streamer emission terminal under test.
    Eseat,
}

impl Terminal {
    /// In the order of the test.
    pub(crate) const BOTH: [Self; 2] = [Self::Srat, Self::Eseat];
}

impl fmt::Display for Terminal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Srat => "SRAT",
            Self::Eseat => "ESEAT",
        })
    }
}
