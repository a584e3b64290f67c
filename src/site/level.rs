//! The protection levels, and what the standard ties to each.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::text::excerpt;

/// A protection level. A greater value protects better.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Level {
    IV,
    #[expect(clippy::upper_case_acronyms, reason = "a Roman numeral")]
    III,
    II,
    I,
    IPlus,
    IPlusPlus,
}

impl Level {
    /// In the order in which the standard's tables list them.
    pub const ALL: [Self; 6] = [
        Self::I,
        Self::II,
        Self::III,
        Self::IV,
        Self::IPlus,
        Self::IPlusPlus,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::IV => "IV",
            Self::III => "III",
            Self::II => "II",
            Self::I => "I",
            Self::IPlus => "I+",
            Self::IPlusPlus => "I++",
        }
    }

    /// r of 5.2.3.2. Levels I+ and I++ build on level I (5.2.3.5).
    pub fn sphere_radius_m(self) -> f64 {
        match self {
            Self::IV => 60.0,
            Self::III => 45.0,
            Self::II => 30.0,
            Self::I | Self::IPlus | Self::IPlusPlus => 20.0,
        }
    }
}

impl fmt::Display for Level {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}

impl FromStr for Level {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let named = |level: &Self| level.name().eq_ignore_ascii_case(text.trim());
        Self::ALL.into_iter().find(named).ok_or_else(|| {
            let text = excerpt(text);
            format!("unknown level `{text}`, expected one of I, II, III, IV, I+, I++")
        })
    }
}

impl Serialize for Level {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de> Deserialize<'de> for Level {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        text.parse().map_err(de::Error::custom)
    }
}
