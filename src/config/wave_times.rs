//! A double exponential, named as `250/2500`.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::text::typed_number;

/// Time to crest and time to half value, both from the true origin.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct WaveTimes {
    pub crest_us: f64,
    pub half_us: f64,
}

impl WaveTimes {
    pub const STANDARD_SWITCHING: Self = Self {
        crest_us: 250.0,
        half_us: 2500.0,
    };

    /// `None` for anything but two numbers around a slash, so that it can be taken as a path.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        let bare = ["µs", "μs", "us"]
            .iter()
            .find_map(|unit| text.strip_suffix(unit));
        let (crest, half) = bare.unwrap_or(text).split_once('/')?;
        Some(Self {
            crest_us: typed_number(crest)?,
            half_us: typed_number(half)?,
        })
    }
}

impl fmt::Display for WaveTimes {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}/{}", self.crest_us, self.half_us)
    }
}

impl From<WaveTimes> for String {
    fn from(times: WaveTimes) -> Self {
        times.to_string()
    }
}

impl TryFrom<String> for WaveTimes {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        Self::parse(&text).ok_or("expected times to crest and to half value, as in \"250/2500\"")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_ways_that_people_write_it() {
        for text in ["250/2500", " 250 / 2500 µs", "250,0/2500us"] {
            assert_eq!(WaveTimes::parse(text), Some(WaveTimes::STANDARD_SWITCHING));
        }
        for path in ["waves/250", "250/2500.csv", "250", "nan/inf"] {
            assert_eq!(WaveTimes::parse(path), None);
        }
    }
}
