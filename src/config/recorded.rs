//! What a laboratory noted during a test that it ran without deltat. Only `import` reads it.

use serde::{Deserialize, Serialize};

use super::{Day, Equipment, Setup, within_if_given};
use crate::error::{Error, Result};
use crate::units::{Climate, Terminal};

/// Whatever is absent is not-recorded.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Recorded {
    pub first_day: Option<Day>,
    pub last_day: Option<Day>,
    /// The crest of U100, found on the SRAT to 1 %.
    pub u100_kv: Option<f64>,
    pub negative_impulse: Option<bool>,
    /// The shortest time between two impulses.
    pub interval_s: Option<f64>,
    /// The ESEAT was neither maintained nor dismantled during the tests (C.3.5).
    pub no_maintenance: Option<bool>,
    /// The laboratory holds records of the wave and of the terminals' current (C.3.5.2.3.1).
    pub wave_recorded: Option<bool>,
    pub current_recorded: Option<bool>,
    pub equipment: Vec<Equipment>,
    pub srat: RecordedSeries,
    pub eseat: RecordedSeries,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct RecordedSeries {
    /// H, where it was not the plan's for this series.
    pub plate_height_m: Option<f64>,
    /// The plate's DC voltage, with its sign.
    pub dc_kv: Option<f64>,
    /// The size of the crest that the impulse would reach without a breakdown.
    pub crest_kv: Option<f64>,
    pub start: Option<Climate>,
    pub middle: Option<Climate>,
    pub end: Option<Climate>,
}

impl Recorded {
    pub fn series(&self, terminal: Terminal) -> &RecordedSeries {
        match terminal {
            Terminal::Srat => &self.srat,
            Terminal::Eseat => &self.eseat,
        }
    }

    pub fn validate(&self) -> Result<()> {
        const CREST_KV: [f64; 2] = [10.0, 10_000.0];
        within_if_given("recorded.u100_kv", self.u100_kv, CREST_KV)?;
        within_if_given("recorded.interval_s", self.interval_s, [0.0, 86_400.0])?;
        for (name, series) in [("srat", &self.srat), ("eseat", &self.eseat)] {
            let key = |field: &str| format!("recorded.{name}.{field}");
            within_if_given(
                &key("plate_height_m"),
                series.plate_height_m,
                Setup::HEIGHT_M,
            )?;
            within_if_given(&key("dc_kv"), series.dc_kv, [-1000.0, 1000.0])?;
            within_if_given(&key("crest_kv"), series.crest_kv, CREST_KV)?;
            let readings = [
                ("start", series.start),
                ("middle", series.middle),
                ("end", series.end),
            ];
            for (moment, reading) in readings {
                if let Some(problem) = reading.and_then(|reading| reading.implausibility()) {
                    return Err(Error::new(problem, "check its unit").at(key(moment)));
                }
            }
        }
        Ok(())
    }
}
