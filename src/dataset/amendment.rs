//! A later correction of the record. The line that it corrects stays as it was written.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Event, Tabled};
use crate::config::{Setup, within, within_if_given};
use crate::error::{Error, Result};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Amendment {
    pub by: String,
    pub reason: String,
    pub change: Change,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub(crate) enum Change {
    SetAside {
        shot: u32,
    },
    /// `key` is the dotted path of a value in that line of the journal.
    Correct {
        line: usize,
        key: String,
        from: Value,
        to: Value,
    },
}

impl Event {
    /// The value at a dotted path, if people typed it and so may correct it.
    pub fn typed_value(&self, key: &str) -> Option<Value> {
        let correctable: &[&str] = match self {
            Self::Opened { .. } => &["sample."],
            Self::Plan(_) => &[
                "plan.sample.",
                "plan.customer.",
                "plan.laboratory.",
                "plan.report.",
                "plan.geometry.",
                "plan.deviation.",
                "plan.recorded.",
            ],
            Self::Mounted { .. } => &["setup."],
            Self::Climate(_) => &["climate."],
            Self::Shot(_) => &["tabled.emission_us"],
            Self::Rig(_) if key.contains(".equipment.") => &["rig."],
            _ => &[],
        };
        // These name files, which an amendment cannot bring into the dataset.
        let names_files = key.contains(".photographs") || key.ends_with(".logo");
        if names_files || !correctable.iter().any(|start| key.starts_with(start)) {
            return None;
        }
        serde_json::to_value(self)
            .ok()?
            .pointer(&pointer(key))
            .cloned()
    }

    /// This event with one typed value replaced.
    pub fn corrected(&self, key: &str, to: &Value) -> Result<Self> {
        let not_typed = || {
            let problem = format!("{key} is not a typed value of that line");
            Error::new(problem, "only what a person typed can be corrected")
        };
        self.typed_value(key).ok_or_else(not_typed)?;
        let mut json = serde_json::to_value(self).map_err(|_| not_typed())?;
        *json.pointer_mut(&pointer(key)).ok_or_else(not_typed)? = to.clone();
        let corrected: Self = serde_json::from_value(json).map_err(|cause| {
            Error::new(
                format!("{key} cannot be {to}: {cause}"),
                "give a value of its kind",
            )
        })?;
        corrected.validate_typed_values()?;
        Ok(corrected)
    }

    fn validate_typed_values(&self) -> Result<()> {
        match self {
            Self::Plan(stored) => stored.plan.validate(),
            Self::Mounted { setup, .. } => {
                within_if_given(
                    "setup.plate_height_m",
                    setup.plate_height_m,
                    Setup::HEIGHT_M,
                )?;
                within_if_given(
                    "setup.terminal_height_m",
                    setup.terminal_height_m,
                    Setup::HEIGHT_M,
                )?;
                setup.require_gap()
            }
            Self::Climate(reading) => match reading.climate.implausibility() {
                Some(problem) => Err(Error::new(problem, "check its unit")),
                None => Ok(()),
            },
            Self::Shot(shot) => match shot.tabled {
                Some(Tabled::Time { emission_us }) => {
                    within("emission_us", emission_us, [0.001, 1e5])
                }
                _ => Ok(()),
            },
            _ => Ok(()),
        }
    }
}

fn pointer(key: &str) -> String {
    format!("/{}", key.replace('.', "/"))
}
