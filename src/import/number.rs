//! Numbers as people type them.

use crate::text::plain_character;
use std::str::FromStr;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum DecimalMark {
    Point,
    Comma,
}

impl FromStr for DecimalMark {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.to_lowercase().as_str() {
            "point" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err("give point or comma"),
        }
    }
}

impl DecimalMark {
    /// The mark of the numbers that can be read in one way only, if they agree.
    pub(super) fn shown_by(numbers: impl IntoIterator<Item = Number>) -> Option<Self> {
        let (mut point, mut comma) = (false, false);
        for number in numbers {
            point |= matches!(number, Number::Marked(_, Self::Point));
            comma |= matches!(number, Number::Marked(_, Self::Comma));
        }
        (point != comma).then_some(if point { Self::Point } else { Self::Comma })
    }
}

/// A finite number, before its column says which mark is the decimal one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Number {
    /// It has no mark, or a workbook stored it as a number.
    Plain(f64),
    Marked(f64, DecimalMark),
    /// Such as 1,234: a fraction if `mark` is the decimal mark, and else thousands.
    Either {
        fraction: f64,
        thousands: f64,
        mark: DecimalMark,
    },
}

impl Number {
    pub fn parse(text: &str) -> Option<Self> {
        let text: String = text.trim().chars().map(plain_character).collect();
        let point = read_with(&text, '.', ',');
        let comma = read_with(&text, ',', '.');
        Some(match (point, comma) {
            (None, None) => return None,
            (Some(value), None) => Self::Marked(value, DecimalMark::Point),
            (None, Some(value)) => Self::Marked(value, DecimalMark::Comma),
            (Some(point), Some(comma)) if point == comma => Self::Plain(point),
            (Some(fraction), Some(thousands)) if text.contains('.') => Self::Either {
                fraction,
                thousands,
                mark: DecimalMark::Point,
            },
            (Some(thousands), Some(fraction)) => Self::Either {
                fraction,
                thousands,
                mark: DecimalMark::Comma,
            },
        })
    }

    pub fn value(self, decimal: DecimalMark) -> f64 {
        match self {
            Self::Plain(value) | Self::Marked(value, _) => value,
            Self::Either { fraction, mark, .. } if mark == decimal => fraction,
            Self::Either { thousands, .. } => thousands,
        }
    }

    /// Whether it is like 1,234, which nobody can read without knowing the convention.
    pub fn has_doubtful_comma(self) -> bool {
        matches!(self, Self::Either { mark, .. } if mark == DecimalMark::Comma)
    }
}

fn read_with(text: &str, decimal: char, grouping: char) -> Option<f64> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    if !unsigned.starts_with(|first: char| first.is_ascii_digit() || first == decimal) {
        return None;
    }
    let (whole, rest) = unsigned.split_at(unsigned.find(decimal).unwrap_or(unsigned.len()));
    let groups: Vec<&str> = whole.split([grouping, ' ', '\'']).collect();
    if let [first, later @ ..] = &groups[..]
        && !later.is_empty()
    {
        let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
        let leads = (1..=3).contains(&first.len()) && digits(first) && !first.starts_with('0');
        if !(leads && later.iter().all(|group| group.len() == 3 && digits(group))) {
            return None;
        }
    }
    let plain = groups.concat() + &rest.replacen(decimal, ".", 1);
    let size = plain.parse().ok().filter(|size: &f64| size.is_finite())?;
    Some(if text.starts_with('-') { -size } else { size })
}

/// `value` × 10^`exponent`, rounded once, so that 0.1266 ms is exactly the number 126.6 µs.
pub(super) fn shift_decimal(value: f64, exponent: i32) -> f64 {
    let shifted = format!("{value:e}")
        .split_once('e')
        .and_then(|(digits, power)| {
            let power = power.parse::<i32>().ok()? + exponent;
            format!("{digits}e{power}").parse().ok()
        });
    shifted.unwrap_or(value)
}

#[cfg(test)]
mod tests {
    use super::DecimalMark::{Comma, Point};
    use super::*;

    #[test]
    fn every_usual_spelling_is_read() {
        for text in [
            "-1234.5",
            "-1234,5",
            "−1\u{202f}234,5",
            "-1,234.5",
            "-1.234,5",
            "-1,2345E+03",
        ] {
            for mark in [Point, Comma] {
                assert_eq!(Number::parse(text).unwrap().value(mark), -1234.5, "{text}");
            }
        }
    }

    #[test]
    fn three_digits_after_a_mark_depend_on_the_column() {
        let number = Number::parse("1,234").unwrap();
        assert_eq!((number.value(Comma), number.value(Point)), (1.234, 1234.0));
        assert_eq!(Number::parse("0,234"), Some(Number::Marked(0.234, Comma)));
    }

    #[test]
    fn other_text_is_no_number() {
        for text in [
            "",
            "-",
            "NaN",
            "inf",
            "1e999",
            "12:30",
            "2026-01-31",
            "1.2.3",
            "1 2",
            "--1",
        ] {
            assert_eq!(Number::parse(text), None, "{text}");
        }
    }
}
