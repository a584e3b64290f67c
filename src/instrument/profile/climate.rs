//! The profile of a climate sensor that gives its reading as one line of text.

use serde::Deserialize;

use super::Command;
use super::command::{check_field, check_placeholders};
use crate::error::{Error, Result};

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ClimateProfile {
    /// Absent for a sensor that sends its readings unasked.
    pub ask: Option<Command>,
    pub pressure: Quantity,
    pub temperature: Quantity,
    pub humidity: Quantity,
}

/// Where one number stands in the line.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Quantity {
    /// The text just before it.
    pub label: Option<String>,
    /// Its place among the line's numbers, from 1.
    pub field: Option<usize>,
    /// Holds unless the line names another.
    pub unit: String,
}

/// A unit's spelling, and the factor and offset that take it to hPa, °C or %.
type Unit = (&'static str, f64, f64);

const PRESSURE_UNITS: &[Unit] = &[
    ("hPa", 1.0, 0.0),
    ("mbar", 1.0, 0.0),
    ("kPa", 10.0, 0.0),
    ("Pa", 0.01, 0.0),
    ("bar", 1000.0, 0.0),
    ("mmHg", 1.333_224, 0.0),
    ("torr", 1.333_224, 0.0),
    ("inHg", 33.863_89, 0.0),
    ("psi", 68.947_57, 0.0),
];
const TEMPERATURE_UNITS: &[Unit] = &[
    ("C", 1.0, 0.0),
    ("F", 5.0 / 9.0, -160.0 / 9.0),
    ("K", 1.0, -273.15),
];
const HUMIDITY_UNITS: &[Unit] = &[("%", 1.0, 0.0)];

impl Quantity {
    /// The factor and offset of the unit that `text` starts with, or else of the profile's unit.
    pub fn conversion(&self, units: &[Unit], text: &str) -> Option<(f64, f64)> {
        find_unit(units, text).or_else(|| find_unit(units, &self.unit))
    }
}

fn find_unit(units: &[Unit], text: &str) -> Option<(f64, f64)> {
    let text = text.trim_start_matches([' ', '\'', '°', char::REPLACEMENT_CHARACTER]);
    let text = text.strip_prefix("deg").unwrap_or(text);
    let named = |name: &str| {
        text.split_at_checked(name.len())
            .is_some_and(|(start, rest)| {
                let ends =
                    name == "%" || !rest.starts_with(|c: char| c.is_alphabetic() || c == '=');
                start.eq_ignore_ascii_case(name) && ends
            })
    };
    let unit = units.iter().find(|(name, ..)| named(name));
    unit.map(|&(_, factor, offset)| (factor, offset))
}

impl ClimateProfile {
    pub fn quantities(&self) -> [(&'static str, &Quantity, &'static [Unit]); 3] {
        [
            ("pressure", &self.pressure, PRESSURE_UNITS),
            ("temperature", &self.temperature, TEMPERATURE_UNITS),
            ("humidity", &self.humidity, HUMIDITY_UNITS),
        ]
    }

    pub(super) fn validate(&self) -> Result<()> {
        check_placeholders("climate.ask", &self.ask, &[], &[])?;
        for (name, quantity, units) in self.quantities() {
            let key = format!("climate.{name}");
            check_field(&key, quantity.field)?;
            let labelled = quantity
                .label
                .as_ref()
                .is_some_and(|label| !label.is_empty());
            if labelled == quantity.field.is_some() {
                let error = Error::new("its place is unclear", "give either label or field");
                return Err(error.at(key));
            }
            if find_unit(units, &quantity.unit).is_none() {
                let names: Vec<_> = units.iter().map(|(name, ..)| *name).collect();
                let remedy = format!("write one of {}", names.join(", "));
                return Err(Error::new("the unit is unknown", remedy).at(key));
            }
        }
        Ok(())
    }
}
