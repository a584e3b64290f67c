//! A later correction of the record. The line that it corrects stays as it was written.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Event, StoredFile, Tabled};
use crate::annex_c::Reference;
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
    /// The tabled time is right as it stands.
    Confirm {
        shot: u32,
    },
    /// The amendment's reason justifies the deviation from the check of this name.
    Justify {
        check: String,
    },
    /// The laboratory's reading of Figure C.5 takes the place of the plan's reference wave.
    Reference {
        reference: Reference,
    },
    /// `file`, whose name was `name`, takes the place of the picture at `key` in that line.
    Picture {
        line: usize,
        key: String,
        name: String,
        file: StoredFile,
    },
}

impl Change {
    /// The line of the journal that it alters.
    pub fn line(&self) -> Option<usize> {
        match self {
            Self::Correct { line, .. } | Self::Picture { line, .. } => Some(*line),
            _ => None,
        }
    }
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
                "plan.u100.known_on",
                "plan.u100.known_climate",
            ],
            Self::Mounted { .. } => &["setup."],
            Self::Climate(_) => &["climate."],
            Self::Shot(_) => &["tabled.emission_us"],
            Self::Rig(_) if key.contains(".equipment.") => &["rig."],
            _ => &[],
        };
        // These name files: see `picture_keys`.
        let names_files = key.contains(".photographs") || key.ends_with(".logo");
        if names_files || !correctable.iter().any(|start| key.starts_with(start)) {
            return None;
        }
        serde_json::to_value(self)
            .ok()?
            .pointer(&pointer(key))
            .cloned()
    }

    /// The dotted paths at which it names a picture, or can.
    pub fn picture_keys(&self) -> Vec<(String, Option<String>)> {
        match self {
            Self::Plan(stored) => {
                let plan = &stored.plan;
                let photographs = plan.sample.photographs.iter().enumerate();
                let logo = (
                    "plan.laboratory.logo".to_owned(),
                    plan.laboratory.logo.clone(),
                );
                photographs
                    .map(|(at, name)| (format!("plan.sample.photographs.{at}"), Some(name.clone())))
                    .chain([logo])
                    .collect()
            }
            Self::Part(stored) => (stored.part.photographs.iter().enumerate())
                .map(|(at, shown)| {
                    (
                        format!("part.photograph.{at}.file"),
                        Some(shown.file.clone()),
                    )
                })
                .collect(),
            _ => Vec::new(),
        }
    }

    /// This event, which stands in `line`, as a change leaves it. `None` if it is not touched.
    pub fn changed(&self, line: usize, change: &Change) -> Option<Result<Self>> {
        match change {
            Change::Correct { key, to, .. } if change.line() == Some(line) => {
                Some(self.corrected(key, to))
            }
            Change::Picture {
                key, name, file, ..
            } if change.line() == Some(line) => Some(self.with_picture(key, name, file)),
            _ => None,
        }
    }

    fn with_picture(&self, key: &str, name: &str, file: &StoredFile) -> Result<Self> {
        let replaced = || {
            self.picture_keys().iter().find(|known| known.0 == key)?;
            let mut json = serde_json::to_value(self).ok()?;
            // Another picture of this line may go by the same name.
            let name = format!("{}/{name}", file.sha256);
            *json.pointer_mut(&pointer(key))? = name.as_str().into();
            json["attachments"][name] = serde_json::to_value(file).ok()?;
            serde_json::from_value(json).ok()
        };
        replaced().ok_or_else(|| {
            let problem = format!("{key} names no picture of that line");
            Error::new(problem, "--list shows what can be corrected")
        })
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
