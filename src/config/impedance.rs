//! The impedance of a digitizer's input, on which a divider's ratio depends.

use std::fmt;

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "f64", into = "f64")]
pub(crate) enum InputImpedance {
    FiftyOhms,
    Megohm,
}

impl TryFrom<f64> for InputImpedance {
    type Error = &'static str;

    fn try_from(ohms: f64) -> Result<Self, Self::Error> {
        let known = [Self::FiftyOhms, Self::Megohm];
        (known.into_iter().find(|&known| f64::from(known) == ohms)).ok_or(
            "a digitizer's input has 50 or 1000000 ohms, and an external terminator does not count",
        )
    }
}

impl From<InputImpedance> for f64 {
    fn from(impedance: InputImpedance) -> Self {
        match impedance {
            InputImpedance::FiftyOhms => 50.0,
            InputImpedance::Megohm => 1e6,
        }
    }
}

impl fmt::Display for InputImpedance {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::FiftyOhms => "50 Ω",
            Self::Megohm => "1 MΩ",
        })
    }
}
