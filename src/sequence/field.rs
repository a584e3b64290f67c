//! A prompt's fields, and what is typed into them.

use crate::text::{excerpt, typed_number};

pub(super) const MOST_TEXT_CHARACTERS: usize = 2000;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Field {
    pub label: String,
    pub kind: FieldKind,
    /// What the field holds before anything is typed.
    pub initial: String,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum FieldKind {
    Number {
        unit: &'static str,
        range: [f64; 2],
    },
    OptionalNumber {
        unit: &'static str,
        range: [f64; 2],
    },
    ShotNumber,
    /// One of these words.
    Choice(Vec<&'static str>),
    /// A meter's reading, whose sign does not matter.
    Magnitude {
        unit: &'static str,
        most: f64,
    },
    /// This word, typed in full.
    Word(&'static str),
    YesNo,
    /// May be left empty.
    Text,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Value {
    Number(f64),
    Truth(bool),
    Text(String),
    /// Its place among the words.
    Choice(usize),
    Nothing,
}

/// Valid values for one prompt. Only [`Prompt::answer`] makes one.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Answer {
    pub(super) id: u64,
    pub(super) values: Vec<Value>,
}

impl Field {
    pub fn new(label: impl Into<String>, kind: FieldKind) -> Self {
        Self {
            label: label.into(),
            kind,
            initial: String::new(),
        }
    }

    /// A few words on what it takes, to show beside it.
    pub fn hint(&self) -> String {
        match &self.kind {
            FieldKind::Number { unit, .. } | FieldKind::Magnitude { unit, .. } => {
                (*unit).to_owned()
            }
            FieldKind::OptionalNumber { unit, .. } => format!("{unit}, or nothing"),
            FieldKind::ShotNumber => "number".to_owned(),
            FieldKind::Choice(words) => words.join("/"),
            FieldKind::Word(word) => format!("type {word}"),
            FieldKind::YesNo => "yes or no".to_owned(),
            FieldKind::Text => "optional".to_owned(),
        }
    }

    pub fn parse(&self, text: &str) -> Result<Value, String> {
        let text = text.trim();
        let within = |value: f64, [low, high]: [f64; 2], unit: &str| {
            ((low..=high)
                .contains(&value)
                .then_some(Value::Number(value)))
            .ok_or_else(|| format!("give a value from {low} to {high} {unit}"))
        };
        match self.kind {
            FieldKind::OptionalNumber { .. } if text.is_empty() => Ok(Value::Nothing),
            FieldKind::Number { unit, range } | FieldKind::OptionalNumber { unit, range } => {
                within(number(text, unit)?, range, unit)
            }
            FieldKind::ShotNumber => match text.parse::<u32>() {
                Ok(number) => Ok(Value::Number(number.into())),
                Err(_) => Err("type the shot's number".to_owned()),
            },
            FieldKind::Choice(ref words) => {
                let place = words
                    .iter()
                    .position(|word| text.eq_ignore_ascii_case(word));
                (place.map(Value::Choice))
                    .ok_or_else(|| format!("type one of {}", words.join(", ")))
            }
            FieldKind::Magnitude { unit, most } => {
                within(number(text, unit)?.abs(), [0.0, most], unit)
            }
            FieldKind::Word(word) if text.eq_ignore_ascii_case(word) => Ok(Value::Truth(true)),
            FieldKind::Word(word) => Err(format!("type {word} in full")),
            FieldKind::YesNo => match text.to_lowercase().as_str() {
                "yes" | "oui" => Ok(Value::Truth(true)),
                "no" | "non" => Ok(Value::Truth(false)),
                _ => Err("type yes or no in full".to_owned()),
            },
            FieldKind::Text => Ok(Value::Text(
                text.chars().take(MOST_TEXT_CHARACTERS).collect(),
            )),
        }
    }
}

/// With a decimal point or comma, and with or without its unit.
fn number(text: &str, unit: &str) -> Result<f64, String> {
    let lower = text.to_lowercase();
    let bare = lower.strip_suffix(&unit.to_lowercase()).unwrap_or(&lower);
    match typed_number(bare) {
        Some(value) => Ok(value),
        None if text.is_empty() => Err(format!("type a number, in {unit}")),
        None => Err(format!("\"{}\" is not a number in {unit}", excerpt(text))),
    }
}

impl Answer {
    /// NaN where that field is no number, which every later check refuses.
    pub fn number(&self, index: usize) -> f64 {
        match self.values.get(index) {
            Some(Value::Number(number)) => *number,
            _ => f64::NAN,
        }
    }

    /// Past every word where that field is no choice.
    pub(super) fn choice(&self, index: usize) -> usize {
        match self.values.get(index) {
            Some(Value::Choice(place)) => *place,
            _ => usize::MAX,
        }
    }

    /// Whether the last field says yes.
    pub fn is_yes(&self) -> bool {
        self.values.last() == Some(&Value::Truth(true))
    }

    /// The last field's text, if any was typed.
    pub(super) fn text(&self) -> Option<&str> {
        match self.values.last() {
            Some(Value::Text(text)) if !text.is_empty() => Some(text),
            _ => None,
        }
    }
}
