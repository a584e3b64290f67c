//! The coils, inputs and registers of a Modbus instrument, by name.
//!
//! A profile's commands are then `name = value`, which writes one, and `name?`, which reads it.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::Command;
use crate::config::within;
use crate::error::{Error, Result};
use crate::instrument::number;
use crate::text::excerpt;

/// The reply that stands for an accepted write.
pub(crate) const WRITTEN: &str = "OK";

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ModbusMap {
    pub unit: u8,
    /// Needed as soon as a number takes two registers.
    pub word_order: Option<WordOrder>,
    pub points: BTreeMap<String, Point>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum WordOrder {
    HighFirst,
    LowFirst,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Table {
    Coil,
    DiscreteInput,
    HoldingRegister,
    InputRegister,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Content {
    U16,
    I16,
    U32,
    I32,
    F32,
    Text,
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(try_from = "WrittenPoint")]
pub(crate) struct Point {
    pub table: Table,
    /// As on the wire, from 0.
    pub address: u16,
    /// How many registers it takes; 1 for a bit.
    pub count: u16,
    content: Content,
    /// What a 1 in the register stands for.
    scale: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenPoint {
    coil: Option<u16>,
    discrete_input: Option<u16>,
    holding_register: Option<u16>,
    input_register: Option<u16>,
    #[serde(rename = "type")]
    content: Option<Content>,
    registers: Option<u16>,
    scale: Option<f64>,
}

impl TryFrom<WrittenPoint> for Point {
    type Error = &'static str;

    fn try_from(written: WrittenPoint) -> std::result::Result<Self, Self::Error> {
        let places = [
            (Table::Coil, written.coil),
            (Table::DiscreteInput, written.discrete_input),
            (Table::HoldingRegister, written.holding_register),
            (Table::InputRegister, written.input_register),
        ];
        let mut places =
            (places.into_iter()).filter_map(|(table, address)| Some((table, address?)));
        let (Some((table, address)), None) = (places.next(), places.next()) else {
            return Err(
                "a point has one of coil, discrete_input, holding_register and input_register",
            );
        };
        let is_bit = matches!(table, Table::Coil | Table::DiscreteInput);
        if is_bit && (written.content.is_some() || written.scale.is_some()) {
            return Err("a coil or a discrete input has no type and no scale");
        }
        let content = written.content.unwrap_or(Content::U16);
        let count = match (content, written.registers) {
            (Content::Text, Some(count @ 1..=125)) => count,
            (Content::Text, _) => return Err("a text needs its length, as registers = 1 to 125"),
            (_, Some(_)) => return Err("only a text has a number of registers"),
            (Content::U16 | Content::I16, None) => 1,
            (Content::U32 | Content::I32 | Content::F32, None) => 2,
        };
        if address.checked_add(count - 1).is_none() {
            return Err("the last address is 65535");
        }
        Ok(Self {
            table,
            address,
            count,
            content,
            scale: written.scale.unwrap_or(1.0),
        })
    }
}

impl Point {
    /// `None` for a value that the point cannot hold. It is never clamped or wrapped.
    pub fn encode(&self, text: &str, order: Option<WordOrder>) -> Option<Vec<u16>> {
        let raw = || Some(text.trim().parse::<f64>().ok().filter(|v| v.is_finite())? / self.scale);
        let whole = || raw().map(|raw| raw.round() as i64);
        let mut bytes = match self.content {
            _ if matches!(self.table, Table::Coil | Table::DiscreteInput) => {
                return ["0", "1"]
                    .contains(&text.trim())
                    .then(|| vec![u16::from(text.trim() == "1")]);
            }
            Content::U16 => u16::try_from(whole()?).ok()?.to_be_bytes().to_vec(),
            Content::I16 => i16::try_from(whole()?).ok()?.to_be_bytes().to_vec(),
            Content::U32 => u32::try_from(whole()?).ok()?.to_be_bytes().to_vec(),
            Content::I32 => i32::try_from(whole()?).ok()?.to_be_bytes().to_vec(),
            Content::F32 => Some(raw()? as f32)
                .filter(|raw| raw.is_finite())?
                .to_be_bytes()
                .to_vec(),
            Content::Text => text.as_bytes().to_vec(),
        };
        bytes.resize(2 * usize::from(self.count), 0);
        let pairs = bytes.as_chunks().0.iter();
        Some(self.in_order(pairs.map(|pair| u16::from_be_bytes(*pair)).collect(), order))
    }

    /// `None` for another number of words than the point's.
    pub fn decode(&self, words: &[u16], order: Option<WordOrder>) -> Option<String> {
        if words.len() != usize::from(self.count) {
            return None;
        }
        let words = self.in_order(words.to_vec(), order);
        let bytes: Vec<u8> = words.into_iter().flat_map(u16::to_be_bytes).collect();
        let raw = match self.content {
            Content::U16 => f64::from(u16::from_be_bytes(*bytes.first_chunk()?)),
            Content::I16 => f64::from(i16::from_be_bytes(*bytes.first_chunk()?)),
            Content::U32 => f64::from(u32::from_be_bytes(*bytes.first_chunk()?)),
            Content::I32 => f64::from(i32::from_be_bytes(*bytes.first_chunk()?)),
            Content::F32 => f64::from(f32::from_be_bytes(*bytes.first_chunk()?)),
            Content::Text => {
                let text = String::from_utf8_lossy(&bytes).replace(char::is_control, " ");
                return Some(text.trim().to_owned());
            }
        };
        Some(number::decimal(raw * self.scale, 6))
    }

    fn has_two_words(&self) -> bool {
        self.count == 2 && self.content != Content::Text
    }

    fn in_order(&self, mut words: Vec<u16>, order: Option<WordOrder>) -> Vec<u16> {
        if self.has_two_words() && order == Some(WordOrder::LowFirst) {
            words.reverse();
        }
        words
    }

    fn overlaps(&self, other: &Self) -> bool {
        let last = |point: &Self| point.address + (point.count - 1);
        self.table == other.table && self.address <= last(other) && other.address <= last(self)
    }
}

impl ModbusMap {
    /// The point that a command names, and the value that it writes, unless it reads.
    pub fn resolve<'a>(&self, command: &'a str) -> Option<(Point, Option<&'a str>)> {
        let (name, value) = match command.split_once('=') {
            Some((name, value)) => (name, Some(value.trim())),
            None => (command.trim_end().strip_suffix('?')?, None),
        };
        Some((*self.points.get(name.trim())?, value))
    }

    /// False for a command that writes a value which its point cannot hold.
    pub fn fits(&self, command: &str) -> bool {
        match self.resolve(command) {
            Some((point, Some(value))) => point.encode(value, self.word_order).is_some(),
            _ => true,
        }
    }

    pub(super) fn validate(&self) -> Result<()> {
        for (name, point) in &self.points {
            let key = format!("modbus.points.{}", excerpt(name));
            within(&format!("{key}.scale"), point.scale.abs(), [1e-6, 1e6])?;
            // A second name for the fire coil would hide it from the check that it stands only once.
            let is_twin = |(other, twin): (&String, &Point)| other != name && point.overlaps(twin);
            if self.points.iter().any(is_twin) {
                let remedy = "give each address one name";
                return Err(Error::new("another point has this address", remedy).at(key));
            }
            if point.has_two_words() && self.word_order.is_none() {
                let problem = format!(
                    "\"{}\" takes two registers, in an unknown order",
                    excerpt(name)
                );
                let remedy = "write \"high-first\" or \"low-first\", from the manual";
                return Err(Error::new(problem, remedy).at("modbus.word_order"));
            }
        }
        Ok(())
    }

    pub(super) fn check_command(&self, command: &Command, is_query: bool) -> Result<()> {
        let text = command.with(&[("value", "0")]);
        let (problem, remedy) = match self.resolve(&text) {
            None => (
                "names no point",
                "write \"name = value\" or \"name?\", with a name from [modbus.points]",
            ),
            Some((_, None)) => return Ok(()),
            Some(_) if is_query => ("writes, where a query is needed", "write \"name?\""),
            Some((point, _)) if !matches!(point.table, Table::Coil | Table::HoldingRegister) => {
                ("writes to an input", "name a coil or a holding register")
            }
            Some(_) if self.fits(&text) => return Ok(()),
            Some(_) => (
                "writes a value that the point cannot hold",
                "write 0 or 1 to a coil, and a number that fits a register's type",
            ),
        };
        let problem = format!("\"{}\" {problem}", excerpt(command.text()));
        Err(Error::new(problem, remedy))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn point(keys: &str) -> Point {
        toml::from_str(&format!("holding_register = 0\n{keys}")).unwrap()
    }

    #[test]
    fn numbers_go_to_their_words_and_back() {
        use WordOrder::{HighFirst, LowFirst};
        for (keys, order, text, words) in [
            ("scale = 0.1", None, "1176.5", &[11_765][..]),
            ("type = 'i16'\nscale = 0.1", None, "-2.5", &[0xffe7]),
            ("type = 'u32'", Some(HighFirst), "70000", &[1, 4464]),
            ("type = 'u32'", Some(LowFirst), "70000", &[4464, 1]),
            ("type = 'i32'", Some(HighFirst), "-2", &[0xffff, 0xfffe]),
            ("type = 'f32'", Some(LowFirst), "56.25", &[0, 0x4261]),
            (
                "type = 'text'\nregisters = 2",
                Some(LowFirst),
                "PLC",
                &[0x504c, 0x4300],
            ),
        ] {
            assert_eq!(point(keys).encode(text, order).unwrap(), words, "{keys}");
            assert_eq!(point(keys).decode(words, order).unwrap(), text, "{keys}");
        }
    }

    #[test]
    fn a_value_that_does_not_fit_is_never_wrapped() {
        for (keys, text) in [
            ("scale = 0.01", "655.36"),
            ("", "-1"),
            ("type = 'i16'", "32768"),
            ("type = 'f32'", "1e39"),
            ("", "NaN"),
        ] {
            assert_eq!(point(keys).encode(text, None), None, "{text}");
        }
    }
}
