//! The profile of a climate sensor that gives its reading as one line of text, or one quantity at a time.

use serde::Deserialize;

use super::Command;
use super::command::{check_field, check_placeholders};
use crate::error::{Error, Result};

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ClimateProfile {
    /// Absent for a sensor that sends its readings unasked.
    pub ask: Option<Command>,
    /// Absent for a sensor without a barometer. The operator is then asked.
    pub pressure: Option<Quantity>,
    pub temperature: Quantity,
    pub humidity: Quantity,
}

/// Where one number stands in the line.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Quantity {
    /// A query for this quantity alone, whose reply starts with its number.
    pub ask: Option<Command>,
    /// The text just before it.
    pub label: Option<String>,
    /// Its place among the line's numbers, from 1.
    pub field: Option<usize>,
    /// Holds unless the line names another.
    pub unit: String,
}

/// A unit's spelling, and the factor and offset that take it to hPa, °C or %.
pub(crate) type Unit = (&'static str, f64, f64);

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
    /// A number and the text after it, in hPa, °C or %.
    pub fn convert(&self, units: &[Unit], (number, rest): (f64, &str)) -> Option<f64> {
        let (factor, offset) = self.conversion(units, rest)?;
        Some(number * factor + offset)
    }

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
    /// Pressure, temperature and humidity, each with its key and the units that it may have.
    pub fn quantities(&self) -> [Option<(&'static str, &Quantity, &'static [Unit])>; 3] {
        [
            (self.pressure.as_ref()).map(|pressure| ("pressure", pressure, PRESSURE_UNITS)),
            Some(("temperature", &self.temperature, TEMPERATURE_UNITS)),
            Some(("humidity", &self.humidity, HUMIDITY_UNITS)),
        ]
    }

    /// Whether some quantity is found in the line that all of them share.
    pub fn has_a_line(&self) -> bool {
        let mut quantities = self.quantities().into_iter().flatten();
        quantities.any(|(_, quantity, _)| quantity.ask.is_none())
    }

    pub fn talks_unasked(&self) -> bool {
        self.has_a_line() && self.ask.is_none()
    }

    pub(super) fn queries(&self) -> impl Iterator<Item = &Command> {
        let quantities = self.quantities().into_iter().flatten();
        (quantities.filter_map(|(_, quantity, _)| quantity.ask.as_ref())).chain(&self.ask)
    }

    pub(super) fn validate(&self) -> Result<()> {
        check_placeholders("climate.ask", self.queries(), &[], &[])?;
        for (name, quantity, units) in self.quantities().into_iter().flatten() {
            let key = format!("climate.{name}");
            check_field(&key, quantity.field)?;
            let labelled = quantity
                .label
                .as_ref()
                .is_some_and(|label| !label.is_empty());
            let places = [labelled, quantity.field.is_some(), quantity.ask.is_some()];
            if places.into_iter().filter(|&given| given).count() != 1 {
                let error = Error::new("its place is unclear", "give one of label, field and ask");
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
