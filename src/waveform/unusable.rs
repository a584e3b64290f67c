//! Why a record gives no emission time.

use serde::{Deserialize, Serialize};

/// Why a record gives no emission time. `Display` gives an English clause.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Unusable {
    /// The record holds no impulse.
    NoImpulse,
    /// The impulse runs off the digitizer's range.
    Clipped,
    /// The record starts after the origin, or too shortly before it.
    OriginOutside,
    /// Samples are missing where they are needed.
    MissingSamples,
    /// The record ends on the front, so a collapse may have come later.
    EndsEarly,
    /// The origin or the collapse cannot be placed with confidence.
    Indistinct,
    /// The voltage drops, but too little or too slowly to tell whether the gap broke down.
    PartialFall,
}

impl std::fmt::Display for Unusable {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.pad(match self {
            Self::NoImpulse => "the record holds no impulse",
            Self::Clipped => "the impulse runs off the digitizer's range",
            Self::OriginOutside => "the record does not start well before the impulse",
            Self::MissingSamples => "samples are missing at the origin or the collapse",
            Self::EndsEarly => "the record ends too early to show whether the gap broke down",
            Self::Indistinct => "the origin or the collapse cannot be placed with confidence",
            Self::PartialFall => {
                "the voltage falls only part of the way, so the gap may or may not have broken down"
            }
        })
    }
}

impl Unusable {
    /// What to change so that the next record is good, as a lower-case clause.
    pub(crate) fn remedy(self) -> &'static str {
        match self {
            Self::NoImpulse => "check the channel, the trigger level and the divider's cable",
            Self::Clipped => "widen the vertical range, or move the offset",
            Self::OriginOutside => "record at least 20 µs before the impulse starts",
            Self::MissingSamples => "save or take the record again",
            Self::EndsEarly => "take a longer record",
            Self::Indistinct => "fill more of the vertical range, and sample at 10 MS/s or more",
            Self::PartialFall => {
                "connect the divider to the plate, on the gap's side of any capacitor or resistor"
            }
        }
    }
}
