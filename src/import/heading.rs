//! What a column's heading says: its words, its name and its unit.

use std::fmt;
use std::str::FromStr;

use super::number::{plain_character, shift_decimal};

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
        let prefix = [
            "secondes", "seconde", "seconds", "second", "secs", "sec", "s",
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

/// Lower case without accents, with µ as u, also where a wrong encoding has mangled it.
pub(super) fn fold(text: &str) -> String {
    let mut text = text.trim().to_lowercase();
    if !text.is_ascii() || text.contains('?') {
        for mangled in ["âµs", "î¼s", "\u{fffd}s", "?s"] {
            text = text.replace(mangled, "us");
        }
    }
    text.chars()
        .filter(|character| !matches!(character, '\u{300}'..='\u{36f}' | '\u{feff}'))
        .map(|character| match plain_character(character) {
            'à' | 'â' | 'ä' | 'á' => 'a',
            'ç' => 'c',
            'é' | 'è' | 'ê' | 'ë' => 'e',
            'î' | 'ï' | 'í' => 'i',
            'ô' | 'ö' | 'ó' => 'o',
            'ù' | 'û' | 'ü' | 'µ' | 'μ' => 'u',
            other => other,
        })
        .collect()
}

/// A text's folded words, for asking what it speaks of.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Words(String);

impl Words {
    pub fn of(text: &str) -> Self {
        let folded = fold(text);
        let words = folded.split(|character: char| !character.is_alphanumeric());
        let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
        Self(words.join(" "))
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
        let padded = format!(" {} ", self.0);
        phrases.split('|').any(|phrase| {
            let mut places = padded.match_indices(phrase);
            places.any(|(at, _)| {
                padded[..at].ends_with(' ') && padded[at + phrase.len()..].starts_with(' ')
            })
        })
    }

    /// Without a first word that is one of these.
    pub fn after(&self, words: &str) -> Self {
        match self.0.split_once(' ') {
            Some((first, rest)) if words.split('|').any(|word| word == first) => Self(rest.into()),
            _ => self.clone(),
        }
    }

    pub fn name_time(&self) -> bool {
        self.has("time|times|temps|zeit|tiempo|tempo|tijd|tid|czas|cas|время|时间|時間|x axis")
    }

    pub fn name_counter(&self) -> bool {
        self.is("n|no|nº|nr|i|id|rang|essai|test|impulse|point|points")
            || self.starts_with(
                "shot|shots|tir|tirs|choc|chocs|coup|index|num|numero|number|sample|samples|\
                 sequence|no|nº|nr|n de|n du|n tir|n choc|n essai|essai n|test no",
            )
            || self.has("number|numero")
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
            let last = inside.rsplit(' ').next().unwrap_or(inside);
            let name = format!("{}{after}", text[..open].trim_end());
            if let Some(unit) = Unit::known(inside).or_else(|| Unit::known(last)) {
                return with(&name, Some(unit));
            }
            if after.is_empty() && inside.chars().count() <= 4 {
                return with(&name, Unit::any(inside));
            }
        }
        let (name, last) = text
            .rsplit_once([' ', '_', '/', ',', '-'])
            .unwrap_or(("", text));
        // "Channel A" is a name, and so is a lone "A".
        let is_letter = last == "A" && Words::of(name).is("|channel|ch|canal|kanal|voie|input");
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
                (Some(name), Some(unit @ ("V" | "A"))) if name.starts_with("CH") => {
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
        assert_eq!(Heading::parse("Channel A").unit, None);
    }
}
