//! Who tested what for whom: the report's headings (C.4). What is absent makes the report a draft.

use serde::{Deserialize, Serialize};

use super::Day;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Sample {
    pub manufacturer: Option<String>,
    pub manufacturer_address: Option<String>,
    pub reference: Option<String>,
    pub serial_number: Option<String>,
    pub description: Option<String>,
    /// Its state on arrival.
    pub condition: Option<String>,
    pub received: Option<Day>,
    /// The ΔT marked on it (C.2.1.1).
    pub marked_delta_t_us: Option<f64>,
    /// Decides whether the EMC tests apply (C.2.6).
    pub active_electronics: Option<bool>,
    /// Picture files, from the plan's folder.
    pub photographs: Vec<String>,
}

impl Sample {
    /// The keys that tell one sample from another, with their values.
    pub fn identity(&self) -> [(&'static str, Option<&str>); 3] {
        [
            ("manufacturer", self.manufacturer.as_deref()),
            ("reference", self.reference.as_deref()),
            ("serial_number", self.serial_number.as_deref()),
        ]
    }

    /// The first identifying key on which both give a value and the values differ.
    pub fn conflict_with<'a>(
        &'a self,
        other: &'a Self,
    ) -> Option<(&'static str, &'a str, &'a str)> {
        let folded = |text: &str| text.trim().to_lowercase();
        (self.identity().into_iter().zip(other.identity()))
            .filter_map(|((key, ours), (_, theirs))| Some((key, ours?, theirs?)))
            .find(|(_, ours, theirs)| folded(ours) != folded(theirs))
    }

    /// One line that names it.
    pub fn title(&self) -> String {
        let named: Vec<&str> = self.identity().iter().filter_map(|item| item.1).collect();
        if named.is_empty() {
            return "unnamed sample".to_owned();
        }
        named.join(", ")
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Organisation {
    pub name: Option<String>,
    pub address: Option<String>,
    pub telephone: Option<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Laboratory {
    pub name: Option<String>,
    pub address: Option<String>,
    pub telephone: Option<String>,
    /// A picture file, from the plan's folder.
    pub logo: Option<String>,
    /// Who conducts the test.
    pub operator: Option<String>,
    pub operator_title: Option<String>,
    /// Who signs for the laboratory.
    pub approver: Option<String>,
    pub approver_title: Option<String>,
    /// Where in the laboratory the set-up stands.
    pub location: Option<String>,
    /// The laboratory that runs the emission test, if it is another.
    pub subcontractor: Option<Organisation>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct ReportHeading {
    pub number: Option<String>,
    pub issued: Option<Day>,
    /// Other documents that the test relied on, each with its date.
    pub documents: Vec<String>,
}
