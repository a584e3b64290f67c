//! One of the type test's other parts, as its record file gives it and the journal keeps it.

mod findings;

use std::fmt;

use serde::{Deserialize, Serialize};

pub(crate) use findings::*;

use super::{Day, Equipment, Organisation, Sample};
use crate::error::{Error, Result};

const MOST_PHOTOGRAPHS: usize = 24;

/// The parts of the type test, in the order of Annex C.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum PartKind {
    Identification,
    Marking,
    Dimensions,
    SaltMist,
    SulphurDioxide,
    Current,
    /// A run or an import records it, never a record file.
    #[value(skip)]
    Emission,
    Emc,
    MaintenanceNote,
}

impl PartKind {
    pub const ALL: [Self; 9] = [
        Self::Identification,
        Self::Marking,
        Self::Dimensions,
        Self::SaltMist,
        Self::SulphurDioxide,
        Self::Current,
        Self::Emission,
        Self::Emc,
        Self::MaintenanceNote,
    ];

    /// As in record files, on the command line and in JSON.
    pub fn name(self) -> &'static str {
        self.names().0
    }

    pub const fn clause(self) -> &'static str {
        self.names().1
    }

    pub fn title(self) -> &'static str {
        self.names().2
    }

    const fn names(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Identification => ("identification", "C.3.1.1", "Identification"),
            Self::Marking => ("marking", "C.3.1.2", "Marking"),
            Self::Dimensions => ("dimensions", "C.3.2", "Dimensions"),
            Self::SaltMist => ("salt-mist", "C.3.3.1", "Salt mist"),
            Self::SulphurDioxide => ("sulphur-dioxide", "C.3.3.2", "Sulphur dioxide"),
            Self::Current => ("current", "C.3.4", "Current impulses"),
            Self::Emission => ("emission", "C.3.5", "Early streamer emission"),
            Self::Emc => ("emc", "C.2.6", "Electromagnetic compatibility"),
            Self::MaintenanceNote => ("maintenance-note", "C.5", "Maintenance note"),
        }
    }
}

impl fmt::Display for PartKind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} ({})", self.title(), self.clause())
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Part {
    /// The day on which it ended.
    pub date: Day,
    /// The day on which it began, if that is another.
    pub started: Option<Day>,
    pub operator: String,
    pub operator_title: Option<String>,
    pub observations: Option<String>,
    /// Why it departs from Annex C.
    pub justification: Option<String>,
    /// Why it takes the place of an earlier record of the same part.
    pub replaces: Option<String>,
    #[serde(default)]
    pub simulated: bool,
    pub sample: SampleName,
    /// Where it was done, if not at the laboratory that issues the report.
    pub laboratory: Option<Organisation>,
    #[serde(default)]
    pub equipment: Vec<Equipment>,
    #[serde(default, rename = "photograph")]
    pub photographs: Vec<Photograph>,
    pub test: Findings,
}

/// What tells the sample from another.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SampleName {
    pub manufacturer: Option<String>,
    pub reference: Option<String>,
    pub serial_number: String,
}

impl From<&SampleName> for Sample {
    fn from(name: &SampleName) -> Self {
        Self {
            manufacturer: name.manufacturer.clone(),
            reference: name.reference.clone(),
            serial_number: Some(name.serial_number.clone()),
            ..Self::default()
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Photograph {
    /// From the record file's folder.
    pub file: String,
    pub caption: Option<String>,
}

impl Part {
    pub fn kind(&self) -> PartKind {
        self.test.kind()
    }

    /// The first and the last.
    pub fn days(&self) -> [Day; 2] {
        [self.started.unwrap_or(self.date), self.date]
    }

    /// Empty for every part but the current test.
    pub fn impulses(&self) -> &[Impulse] {
        match &self.test {
            Findings::Current(current) => &current.impulses,
            _ => &[],
        }
    }

    /// One line for the journal's timeline.
    pub fn title(&self) -> String {
        let mark = if self.simulated { " (SIMULATED)" } else { "" };
        format!(
            "{} of {}, by {}{mark}",
            self.kind(),
            self.date,
            self.operator
        )
    }

    /// Whether any of it comes from a simulator, which marks the whole dataset.
    pub fn is_simulated(&self) -> bool {
        self.simulated
    }

    /// Refuses what no test could have. Missing a limit of Annex C is a finding, not an error.
    pub fn validate(&self) -> Result<()> {
        let refuse = |key: &str, problem: &str, remedy| Err(Error::new(problem, remedy).at(key));
        let texts = [
            ("operator", Some(&self.operator)),
            ("sample.serial_number", Some(&self.sample.serial_number)),
            ("replaces", self.replaces.as_ref()),
        ];
        for (key, text) in texts {
            if text.is_some_and(|text| text.trim().is_empty()) {
                return refuse(key, "it is empty", "fill it in");
            }
        }
        if self.days()[0] > self.date {
            let remedy = "give the first day as started, and the last as date";
            return refuse("started", "the test starts after it ends", remedy);
        }
        if self.photographs.len() > MOST_PHOTOGRAPHS {
            let problem = format!("there are more than {MOST_PHOTOGRAPHS} photographs");
            return refuse("photograph", &problem, "keep those that show the result");
        }
        self.test.validate()
    }
}
