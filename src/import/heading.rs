//! What a column's heading says: its words, its name and its unit.

use std::fmt;
use std::str::FromStr;

use super::number::shift_decimal;
use crate::text::{fold, plain_character};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum TimeUnit {
    Second,
    Millisecond,
    Microsecond,
    Nanosecond,
    Picosecond,
}

impl TimeUnit {
    pub const ALL: [Self; 5] = [
        Self::Second,
        Self::Millisecond,
        Self::Microsecond,
        Self::Nanosecond,
        Self::Picosecond,
    ];

    fn exponent(self) -> i32 {
        match self {
            Self::Second => 0,
            Self::Millisecond => -3,
            Self::Microsecond => -6,
            Self::Nanosecond => -9,
            Self::Picosecond => -12,
        }
    }

    pub fn to_seconds(self, value: f64) -> f64 {
        shift_decimal(value, self.exponent())
    }

    pub fn to_microseconds(self, value: f64) -> f64 {
        shift_decimal(value, self.exponent() + 6)
    }

    /// Splits "12.5 µs" into its number and its unit.
    pub fn split_off(text: &str) -> Option<(&str, Self)> {
        let (number, unit) = text.split_at(text.rfind(|c: char| c.is_ascii_digit())? + 1);
        Some((number, unit.parse().ok()?))
    }
}

impl FromStr for TimeUnit {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let folded = fold(text);
        let powers = [
            ("10-3", "m"),
            ("10-6", "u"),
            ("10-9", "n"),
            ("1e-3", "m"),
            ("1e-6", "u"),
            ("1e-9", "n"),
        ];
        let folded = match folded.as_str() {
            "мкс" | "微秒" => "us".to_owned(),
            "мс" | "毫秒" => "ms".to_owned(),
            "нс" | "纳秒" => "ns".to_owned(),
            other if other.contains("10") => {
                other.trim_start_matches(['x', '×', ' ']).replace('^', "")
            }
            _ => folded,
        };
        let power =
            powers
                .iter()
                .filter(|_| folded.starts_with('1'))
                .find_map(|(power, prefix)| {
                    let rest = folded.strip_prefix(power)?;
                    Some(format!("{prefix}{}", rest.trim()))
                });
        let folded = power.unwrap_or(folded);
        let prefix = [
            "secondes", "seconde", "seconds", "second", "segundos", "secs", "sec", "seg", "sek",
            "sn", "s",
        ]
        .iter()
        .find_map(|second| folded.strip_suffix(second));
        match prefix.map(str::trim) {
            Some("") => Ok(Self::Second),
            Some("m" | "milli") => Ok(Self::Millisecond),
            Some("u" | "micro") => Ok(Self::Microsecond),
            Some("n" | "nano") => Ok(Self::Nanosecond),
            Some("p" | "pico") => Ok(Self::Picosecond),
            _ => Err("give s, ms, us, ns or ps"),
        }
    }
}

impl fmt::Display for TimeUnit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Second => "s",
            Self::Millisecond => "ms",
            Self::Microsecond => "µs",
            Self::Nanosecond => "ns",
            Self::Picosecond => "ps",
        })
    }
}

/// A text's folded words, for asking what it speaks of.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Words(String);

impl Words {
    pub fn of(text: &str) -> Self {
        let mut words = String::new();
        let mut is_in_word = false;
        for character in fold(text).chars() {
            let sign = match character {
                '✓' | '✔' | '√' | '☑' => Some("ok"),
                '✗' | '✘' => Some("nok"),
                _ => None,
            };
            // Chinese and Japanese put no spaces between words.
            let stands_alone = sign.is_some() || ('\u{4e00}'..='\u{9fff}').contains(&character);
            if stands_alone || character.is_alphanumeric() {
                if (stands_alone || !is_in_word) && !words.is_empty() {
                    words.push(' ');
                }
                match sign {
                    Some(word) => words.push_str(word),
                    None => words.push(character),
                }
            }
            is_in_word = character.is_alphanumeric() && !stands_alone;
        }
        Self(words)
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn each(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.0.split_whitespace()
    }

    /// Each of these takes its phrases as one text, with `|` between them.
    pub fn is(&self, phrases: &str) -> bool {
        phrases.split('|').any(|phrase| phrase == self.0)
    }

    pub fn starts_with(&self, phrases: &str) -> bool {
        let rests = phrases
            .split('|')
            .filter_map(|phrase| self.0.strip_prefix(phrase));
        rests
            .into_iter()
            .any(|rest| rest.is_empty() || rest.starts_with(' '))
    }

    pub fn has(&self, phrases: &str) -> bool {
        phrases.split('|').any(|phrase| {
            self.0.match_indices(phrase).any(|(at, _)| {
                let (before, after) = (&self.0[..at], &self.0[at + phrase.len()..]);
                (before.is_empty() || before.ends_with(' '))
                    && (after.is_empty() || after.starts_with(' '))
            })
        })
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Unit {
    Time(TimeUnit),
    /// A value times `factor` is in `symbol`.
    Other {
        symbol: String,
        factor: f64,
    },
}

impl Unit {
    /// A unit of time, voltage or current.
    pub fn known(text: &str) -> Option<Self> {
        let text = text.trim().trim_matches(['(', ')', '[', ']']).trim();
        if let Ok(unit) = text.parse() {
            return Some(Self::Time(unit));
        }
        let folded = fold(text);
        let bases = [
            "volts", "volt", "v", "amperes", "ampere", "amps", "amp", "a",
        ];
        let (prefix, base) = bases
            .iter()
            .find_map(|base| Some((folded.strip_suffix(base)?, base)))?;
        let factor = match prefix {
            "" => 1.0,
            "k" | "kilo" => 1e3,
            "m" if text.starts_with('M') => 1e6,
            "m" | "milli" => 1e-3,
            "u" | "micro" => 1e-6,
            _ => return None,
        };
        let symbol = base[..1].to_uppercase();
        Some(Self::Other { symbol, factor })
    }

    /// As [`Self::known`], keeping any other unit as it is written.
    pub fn any(text: &str) -> Option<Self> {
        let symbol = text.trim().trim_matches(['(', ')', '[', ']']).trim();
        Self::known(text).or_else(|| {
            (!symbol.is_empty()).then(|| Self::Other {
                symbol: symbol.to_owned(),
                factor: 1.0,
            })
        })
    }
}

/// A heading such as "Time (ms)", "C1 in V", "U/kV" or "voltage_v", taken apart.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Heading {
    pub name: String,
    pub unit: Option<Unit>,
}

impl Heading {
    pub fn parse(text: &str) -> Self {
        let text: String = text.chars().map(plain_character).collect();
        let text = text.trim().trim_start_matches(['#', '%', '\'']).trim();
        let with = |name: &str, unit| Self {
            name: name.trim_matches([' ', '_', ',', '/', '-']).to_owned(),
            unit,
        };
        if let Some(open) = text.rfind(['(', '['])
            && let Some((inside, after)) = text[open + 1..].split_once([')', ']'])
        {
            let name = format!("{}{after}", text[..open].trim_end());
            if let Some(unit) = unit_in_brackets(inside) {
                return with(&name, Some(unit));
            }
            if after.is_empty() && inside.chars().count() <= 4 {
                return with(&name, Unit::any(inside));
            }
        }
        let (name, last) = text
            .rsplit_once([' ', '_', '/', ',', '-'])
            .unwrap_or(("", text));
        // "Channel A", "CH_A", "A" and "Amp" are names, unlike "current_A" and "CH1 A".
        let is_letter = last == "A" && !text.ends_with("/A") && !may_name_current(name)
            || text.eq_ignore_ascii_case("amp");
        match Unit::known(last) {
            Some(unit) if !is_letter => {
                let bare = name.strip_suffix(" in").or(name.strip_suffix(" en"));
                with(
                    bare.unwrap_or(if name == "in" { "" } else { name }),
                    Some(unit),
                )
            }
            // Rigol writes "CH1V".
            _ => match (text.get(..3), text.get(3..)) {
                (Some(name), Some(unit @ ("V" | "A")))
                    if name.starts_with("CH") && name.ends_with(char::is_numeric) =>
                {
                    with(name, Unit::known(unit))
                }
                _ => Self {
                    name: text.to_owned(),
                    unit: None,
                },
            },
        }
    }

    pub fn time_unit(&self) -> Option<TimeUnit> {
        match self.unit {
            Some(Unit::Time(unit)) => Some(unit),
            _ => None,
        }
    }
}

/// The unit of "kA", "k A" or "in kA". What scales a unit is never dropped: "x1000 A" stays as
/// it is written, and is not amperes.
fn unit_in_brackets(inside: &str) -> Option<Unit> {
    let whole = Unit::known(inside).or_else(|| Unit::known(&inside.replace(' ', "")));
    let mut words = inside.split_whitespace().rev();
    whole.or_else(|| match (Unit::known(words.next()?)?, words.next()) {
        (_, Some(before)) if is_power_of_ten(before) => Unit::any(inside),
        (unit, _) => Some(unit),
    })
}

fn is_power_of_ten(word: &str) -> bool {
    let number = word.trim_start_matches(['x', 'X', '×', '*']);
    let exponent = ["10^", "1e", "1E"]
        .iter()
        .find_map(|base| number.strip_prefix(base));
    match exponent {
        Some(exponent) => exponent.parse::<i8>().is_ok(),
        None => number.starts_with("10") && number[1..].bytes().all(|digit| digit == b'0'),
    }
}

/// Whether an A after this name is amperes, and not the letter of a channel.
fn may_name_current(name: &str) -> bool {
    let words = Words::of(name);
    let is_symbol = words.as_str().starts_with('i') && !words.starts_with("in|input|ingresso");
    is_symbol
        || name.ends_with(char::is_numeric)
        || [" in", " en"].iter().any(|word| name.ends_with(word))
        || words
            .has("current|courant|strom|corriente|corrente|shunt|rogowski|value|ampl|amplitude|y")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_of_time_are_found_however_they_are_written() {
        for text in [
            "T (µs)",
            "time_us",
            "TIME_US",
            "t/μs",
            "Temps en µs",
            "T [usec]",
            "T（µs）",
            "T (Âµs)",
            "T (en µs) PDA",
            "microsecondes",
        ] {
            assert_eq!(
                Heading::parse(text).time_unit(),
                Some(TimeUnit::Microsecond),
                "{text}"
            );
        }
        assert_eq!(Heading::parse("in s").time_unit(), Some(TimeUnit::Second));
        assert_eq!(Heading::parse("Temps").unit, None);
    }

    #[test]
    fn a_prefix_becomes_a_factor() {
        for (text, name, symbol, factor) in [
            ("C1 in V", "C1", "V", 1.0),
            ("U (MV)", "U", "V", 1e6),
            ("Channel A (mV)", "Channel A", "V", 1e-3),
            ("current_ka", "current", "A", 1e3),
            ("Current (K A)", "Current", "A", 1e3),
            ("Current (in kA)", "Current", "A", 1e3),
            ("Current (x1000 A)", "Current", "x1000 A", 1.0),
            ("U (10^3 V)", "U", "10^3 V", 1.0),
            ("CH2V", "CH2", "V", 1.0),
            ("Energy [J]", "Energy", "J", 1.0),
        ] {
            let unit = Some(Unit::Other {
                symbol: symbol.into(),
                factor,
            });
            assert_eq!(
                Heading::parse(text),
                Heading {
                    name: name.into(),
                    unit
                }
            );
        }
        for name in ["Channel A", "CH_A", "CH A", "Input-A"] {
            assert_eq!(Heading::parse(name).unit, None, "{name}");
        }
    }
}
