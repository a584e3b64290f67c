//! Numbers that are checked as they are read, so that a refusal carries its line.

use std::fmt;

use crate::text::typed_number;
use serde::Deserialize;
use serde::de::{self, MapAccess, Visitor, value::MapAccessDeserializer};

use crate::text::excerpt;

const HOURS_PER_YEAR: f64 = 8760.0;

/// A factor of the risk method, and how the file gave it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Factor {
    pub value: f64,
    pub origin: Origin,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    /// The name of a row of the factor's table.
    Row(&'static str),
    Number,
    /// Worked out from a small table of inputs.
    Formula,
}

impl Factor {
    pub const fn row(name: &'static str, value: f64) -> Self {
        let origin = Origin::Row(name);
        Self { value, origin }
    }

    pub const fn number(value: f64) -> Self {
        let origin = Origin::Number;
        Self { value, origin }
    }

    pub fn name(self) -> Option<&'static str> {
        match self.origin {
            Origin::Row(name) => Some(name),
            Origin::Number | Origin::Formula => None,
        }
    }
}

/// The inputs from which a factor may be worked out.
#[derive(Debug, Clone, Copy)]
pub(super) enum Formula {
    None,
    Share,
    Mesh,
}

/// All that a key accepts.
#[derive(Debug, Clone, Copy)]
pub(super) struct Scale {
    pub what: &'static str,
    pub range: [f64; 2],
    pub rows: &'static [(&'static str, f64)],
    pub formula: Formula,
}

impl fmt::Display for Scale {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.rows.is_empty() {
            out.write_str("one of ")?;
            for (name, _) in self.rows {
                write!(out, "`{name}`, ")?;
            }
            out.write_str("or ")?;
        }
        let [low, high] = self.range;
        write!(out, "a number from {low} to {high}")?;
        out.write_str(match self.formula {
            Formula::None => "",
            Formula::Share => ", or { affected = …, total = …, hours_per_year = … }",
            Formula::Mesh => ", or { mesh_m = …, wiring_close = … }",
        })
    }
}

impl<'de> Visitor<'de> for Scale {
    type Value = Factor;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{self}")
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Factor, E> {
        let [low, high] = self.range;
        if (low..=high).contains(&value) {
            // Adding zero turns −0 into 0.
            return Ok(Factor::number(value + 0.0));
        }
        let (value, what) = (excerpt(&value.to_string()), self.what);
        Err(E::custom(format!(
            "{value} is not a possible {what}, expected {self}"
        )))
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Factor, E> {
        self.visit_f64(value as f64)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Factor, E> {
        let spelt = text.trim().replace([' ', '_'], "-");
        let mut rows = self.rows.iter();
        if let Some(&(name, value)) = rows.find(|(name, _)| name.eq_ignore_ascii_case(&spelt)) {
            return Ok(Factor::row(name, value));
        }
        let (text, what) = (excerpt(text), self.what);
        let is_number = typed_number(&text).is_some();
        Err(E::custom(if is_number || self.rows.is_empty() {
            format!(
                "the {what} \"{text}\" is text, expected {self}; \
                 a number has no quotes, no unit and a decimal point"
            )
        } else {
            format!("unknown {what} `{text}`, expected {self}")
        }))
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Factor, A::Error> {
        let inputs = MapAccessDeserializer::new(map);
        let value = match self.formula {
            Formula::None => return Err(de::Error::invalid_type(de::Unexpected::Map, &self)),
            Formula::Share => Share::deserialize(inputs)?.loss()?,
            Formula::Mesh => Mesh::deserialize(inputs)?.screening(),
        };
        let origin = Origin::Formula;
        Ok(Factor { value, origin })
    }
}

/// People, users or money: equations A.28, A.33, A.36 and A.39.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Share {
    affected: Amount,
    total: Amount,
    hours_per_year: Option<Hours>,
}

impl Share {
    fn loss<E: de::Error>(self) -> Result<f64, E> {
        let (affected, total) = (self.affected.0, self.total.0);
        if total == 0.0 || affected > total {
            return Err(E::custom(format!(
                "{affected} of {total} is not a possible share, \
                 expected a `total` above 0 and no less than `affected`"
            )));
        }
        let hours = self.hours_per_year.map_or(HOURS_PER_YEAR, |hours| hours.0);
        Ok(affected / total * hours / HOURS_PER_YEAR)
    }
}

/// A spatial shield: equation A.26.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Mesh {
    mesh_m: MeshWidth,
    /// Wiring runs between 0.1 and 0.2 mesh widths from the shield.
    #[serde(default)]
    wiring_close: bool,
}

impl Mesh {
    fn screening(self) -> f64 {
        let closeness = if self.wiring_close { 2.0 } else { 1.0 };
        (0.12 * self.mesh_m.0 * closeness).min(1.0)
    }
}

/// Declares plain numbers, each with its name in a refusal and its range.
macro_rules! numbers {
    ($($name:ident: $what:literal, $range:expr;)*) => {$(
        #[derive(Debug, Clone, Copy, PartialEq, serde::Serialize)]
        pub(crate) struct $name(pub f64);

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                let scale = Scale { what: $what, range: $range, rows: &[], formula: Formula::None };
                input.deserialize_any(scale).map(|factor| Self(factor.value))
            }
        }

        impl From<$name> for f64 {
            fn from(number: $name) -> f64 {
                number.0
            }
        }
    )*};
}

/// Declares factors with named rows. Where a key is optional, its default is the first row.
macro_rules! factors {
    ($(
        $(#[$doc:meta])*
        $name:ident: $what:literal, $range:expr, $formula:ident, $rows:expr;
    )*) => {
        #[cfg(test)]
        pub(crate) fn row_names() -> impl Iterator<Item = &'static str> {
            [$($name::SCALE.rows),*].into_iter().flatten().map(|(name, _)| *name)
        }

        $(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq)]
        pub(crate) struct $name(pub Factor);

        impl $name {
            const SCALE: Scale =
                Scale { what: $what, range: $range, rows: &$rows, formula: Formula::$formula };
        }

        impl Default for $name {
            fn default() -> Self {
                let (name, value) = Self::SCALE.rows[0];
                Self(Factor::row(name, value))
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                input.deserialize_any(Self::SCALE).map(Self)
            }
        }
        )*
    };
}

// What the formulas take.
numbers! {
    Amount: "amount", [0.0, 1e13];
    Hours: "number of hours in a year", [0.0, 8760.0];
    MeshWidth: "mesh width", [0.001, 100.0];
}

pub(super) use {factors, numbers};
