//! A condition of the test, judged.

use std::fmt;

use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};

/// How a condition stands. Nothing unrecorded is ever taken as met.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum CheckStatus {
    /// The record shows that it held.
    Met,
    /// The record shows that it did not hold.
    NotMet,
    /// The record does not show.
    NotRecorded,
}

impl From<Option<bool>> for CheckStatus {
    fn from(held: Option<bool>) -> Self {
        match held {
            Some(true) => Self::Met,
            Some(false) => Self::NotMet,
            None => Self::NotRecorded,
        }
    }
}

impl fmt::Display for CheckStatus {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Met => "met",
            Self::NotMet => "not-met",
            Self::NotRecorded => "not-recorded",
        })
    }
}

/// Whether the test was run as Annex C asks. It is apart from the terminal's verdict.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Procedure {
    /// Every check is met.
    Conforming,
    /// A check is not met.
    Deviating,
    /// None is known to be broken, but one is not recorded.
    Incomplete,
}

impl Procedure {
    pub(crate) fn of(checks: &[Check]) -> Self {
        let any = |status| checks.iter().any(|check| check.status == status);
        if any(CheckStatus::NotMet) {
            Self::Deviating
        } else if any(CheckStatus::NotRecorded) {
            Self::Incomplete
        } else {
            Self::Conforming
        }
    }
}

impl fmt::Display for Procedure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Conforming => "conforming",
            Self::Deviating => "deviating",
            Self::Incomplete => "incomplete",
        })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(crate) struct Limit {
    pub min: Option<f64>,
    pub max: Option<f64>,
    /// The bounds themselves are outside it.
    pub strict: bool,
}

impl Limit {
    pub const fn between([min, max]: [f64; 2]) -> Self {
        Self::new(Some(min), Some(max), false)
    }

    pub const fn around(value: f64, tolerance: f64) -> Self {
        Self::between([value - tolerance, value + tolerance])
    }

    pub const fn at_least(min: f64) -> Self {
        Self::new(Some(min), None, false)
    }

    pub const fn at_most(max: f64) -> Self {
        Self::new(None, Some(max), false)
    }

    pub const fn over(min: f64) -> Self {
        Self::new(Some(min), None, true)
    }

    pub const fn under(max: f64) -> Self {
        Self::new(None, Some(max), true)
    }

    const fn new(min: Option<f64>, max: Option<f64>, strict: bool) -> Self {
        Self { min, max, strict }
    }

    /// How far inside the limit a value lies; negative outside.
    fn margin(&self, value: f64) -> f64 {
        // Typed decimals differ from their binary values: 1.501 m less 1.5 m must be exactly 1 mm.
        let snapped = |margin: f64| {
            if margin.abs() <= 1e-9 * value.abs() {
                0.0
            } else {
                margin
            }
        };
        let above = self.min.map_or(f64::INFINITY, |min| snapped(value - min));
        let below = self.max.map_or(f64::INFINITY, |max| snapped(max - value));
        above.min(below)
    }

    pub fn admits(&self, value: f64) -> bool {
        let margin = self.margin(value);
        value.is_finite() && (margin > 0.0 || (margin == 0.0 && !self.strict))
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.min.map(figure), self.max.map(figure)) {
            (Some(min), Some(max)) => write!(out, "{min} to {max}"),
            (Some(min), None) => write!(out, "{} {min}", if self.strict { ">" } else { "≥" }),
            (None, Some(max)) => write!(out, "{} {max}", if self.strict { "<" } else { "≤" }),
            (None, None) => Ok(()),
        }
    }
}

/// At most four decimals, or three digits and an exponent.
fn figure(value: f64) -> String {
    if value.abs() >= 1e5 {
        return format!("{value:.2e}").replace(".00e", "e");
    }
    let decimals = if value.abs() >= 100.0 {
        1
    } else if value.abs() >= 10.0 {
        2
    } else {
        4
    };
    let scale = 10f64.powi(decimals);
    // Adding zero turns −0 into 0.
    ((value * scale).round() / scale + 0.0).to_string()
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Condition {
    pub clause: &'static str,
    /// Stable: scripts and the report's wording look it up.
    pub name: &'static str,
    pub title: &'static str,
    pub unit: &'static str,
}

/// What a check rests on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Basis {
    /// What an instrument gave, or what deltat itself timed or counted.
    Record,
    /// What a person at the laboratory typed or attested.
    Word,
}

impl Basis {
    pub fn record_if(is_recorded: bool) -> Self {
        if is_recorded {
            Self::Record
        } else {
            Self::Word
        }
    }
}

/// One condition of Annex C, with what was found.
#[derive(Debug, Clone, PartialEq)]
pub struct Check {
    pub(crate) condition: Condition,
    pub(crate) status: CheckStatus,
    /// Of all the values recorded, the one nearest to the limit or furthest beyond it.
    pub(crate) value: Option<f64>,
    /// Absent where the condition is a plain yes or no.
    pub(crate) limit: Option<Limit>,
    basis: Basis,
}

impl Check {
    /// Met when there are values, all recorded and all within the limit.
    pub(crate) fn of_values(
        condition: Condition,
        limit: Limit,
        values: impl IntoIterator<Item = Option<f64>>,
    ) -> Self {
        let values: Vec<Option<f64>> = values.into_iter().collect();
        let recorded = values.iter().flatten().copied();
        let value = recorded.min_by(|a, b| limit.margin(*a).total_cmp(&limit.margin(*b)));
        let held = values
            .iter()
            .map(|value| value.map(|value| limit.admits(value)));
        Self {
            value,
            limit: Some(limit),
            ..Self::of_facts(condition, held)
        }
    }

    /// Met when there are facts, all recorded and all true.
    pub(crate) fn of_facts(
        condition: Condition,
        facts: impl IntoIterator<Item = Option<bool>>,
    ) -> Self {
        let facts: Vec<Option<bool>> = facts.into_iter().collect();
        let status = if facts.contains(&Some(false)) {
            CheckStatus::NotMet
        } else if facts.is_empty() || facts.contains(&None) {
            CheckStatus::NotRecorded
        } else {
            CheckStatus::Met
        };
        Self {
            condition,
            status,
            value: None,
            limit: None,
            basis: Basis::Word,
        }
    }

    pub(crate) fn resting_on(self, basis: Basis) -> Self {
        Self { basis, ..self }
    }

    /// `None` where nothing is recorded.
    pub(crate) fn basis(&self) -> Option<Basis> {
        (self.status != CheckStatus::NotRecorded).then_some(self.basis)
    }

    /// The clause that sets the condition.
    pub fn clause(&self) -> &str {
        self.condition.clause
    }

    /// The condition's stable name, such as `plate-height`.
    pub fn name(&self) -> &str {
        self.condition.name
    }

    /// How the condition stands.
    pub fn status(&self) -> CheckStatus {
        self.status
    }

    /// The value with its unit, or nothing.
    pub(crate) fn value_text(&self) -> String {
        self.with_unit(self.value.map(|value| {
            // Rounding must not carry a value across its limit.
            let rounded = figure(value);
            let admits = |value| self.limit.map(|limit| limit.admits(value));
            match rounded
                .parse()
                .is_ok_and(|shown| admits(shown) == admits(value))
            {
                true => rounded,
                false => format!("{value:.9}")
                    .trim_end_matches('0')
                    .trim_end_matches('.')
                    .to_owned(),
            }
        }))
    }

    /// The limit with its unit, or nothing.
    pub(crate) fn limit_text(&self) -> String {
        self.with_unit(self.limit)
    }

    fn with_unit(&self, text: Option<impl fmt::Display>) -> String {
        let text = text.map(|text| format!("{text} {}", self.condition.unit));
        text.unwrap_or_default().trim_end().to_owned()
    }
}

impl fmt::Display for Check {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} ({})", self.condition.title, self.condition.clause)?;
        if self.value.is_some() {
            write!(
                out,
                ": {}, where the limit is {}",
                self.value_text(),
                self.limit_text()
            )?;
        }
        Ok(())
    }
}

impl Serialize for Check {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("clause", self.condition.clause)?;
        map.serialize_entry("name", self.condition.name)?;
        map.serialize_entry("status", &self.status)?;
        map.serialize_entry("title", self.condition.title)?;
        map.serialize_entry("value", &self.value)?;
        map.serialize_entry("unit", self.condition.unit)?;
        map.serialize_entry("limit", &self.limit)?;
        map.serialize_entry("rests_on", &self.basis())?;
        map.end()
    }
}
