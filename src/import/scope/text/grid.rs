//! The first lines of a file as cells: what separates them, and where the samples start.

use std::collections::BTreeMap;

use crate::error::{Error, Result};
use crate::files::decode::decode_narrow;
use crate::import::delimited::{line_too_long, split_at_spaces, split_cells};
use crate::import::heading::{Heading, Words};
use crate::import::limits;
use crate::import::number::Number;
use crate::import::scope::binary::too_many_samples;
use crate::text::fold;

/// Stands for any run of spaces.
pub(super) const SPACES: u8 = b' ';
/// The lines looked at, counted from the first that could be a sample.
const SAMPLE_LINES: usize = 300;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Content {
    Empty,
    Number(Number),
    /// NaN or ±∞.
    Special(f64),
    Text,
}

impl Content {
    pub fn of(text: &str) -> Self {
        if text.is_empty() {
            return Self::Empty;
        }
        if let Some(number) = Number::parse(text) {
            return Self::Number(number);
        }
        let word = fold(text);
        let sign = if word.starts_with('-') { -1.0 } else { 1.0 };
        match word.trim_start_matches(['+', '-']) {
            "∞" | "inf" | "infinity" | "infini" | "1.#inf" => Self::Special(sign * f64::INFINITY),
            "nan" | "n/a" | "na" | "#n/a" | "null" => Self::Special(f64::NAN),
            _ => Self::Text,
        }
    }

    pub fn is_value(self) -> bool {
        matches!(self, Self::Number(_) | Self::Special(_))
    }
}

pub(super) fn cells_of(line: &[u8], separator: u8) -> Vec<String> {
    let line = decode_narrow(line);
    let line = line.trim_end_matches(['\r', '\u{1a}', '\0']);
    match separator {
        SPACES => split_at_spaces(line),
        _ => split_cells(line, separator),
    }
}

pub(super) struct Line {
    pub offset: usize,
    pub texts: Vec<String>,
    pub contents: Vec<Content>,
}

impl Line {
    pub fn text(&self, column: usize) -> &str {
        self.texts.get(column).map_or("", String::as_str)
    }

    pub fn content(&self, column: usize) -> Content {
        self.contents.get(column).copied().unwrap_or(Content::Empty)
    }

    pub fn is_blank(&self) -> bool {
        self.texts.iter().all(String::is_empty)
    }

    /// Up to its last filled cell.
    pub fn width(&self) -> usize {
        self.texts
            .iter()
            .rposition(|text| !text.is_empty())
            .map_or(0, |last| last + 1)
    }
}

pub(super) struct Grid {
    pub separator: u8,
    pub lines: Vec<Line>,
    /// The index of the first line of samples.
    pub first: usize,
    /// The columns that hold numbers.
    pub numeric: Vec<usize>,
    /// Settings stand beside the samples, in the first three of every six columns.
    pub settings_beside: bool,
}

impl Grid {
    pub fn of(chunk: &[u8]) -> Result<Self> {
        let mut lines = Vec::new();
        let (mut offset, mut numeric_lines) = (0, 0);
        for line in chunk.split_inclusive(|byte| *byte == b'\n').take(4000) {
            if line.len() > limits::LINE_BYTES {
                return Err(line_too_long().at_line(lines.len() + 1));
            }
            lines.push((
                offset,
                &line[..line.len() - usize::from(line.ends_with(b"\n"))],
            ));
            offset += line.len();
            let letters = line
                .iter()
                .filter(|byte| byte.is_ascii_alphabetic() && !b"eE".contains(byte));
            numeric_lines += usize::from(
                line.iter().filter(|byte| byte.is_ascii_digit()).count() > letters.count(),
            );
            if numeric_lines == SAMPLE_LINES {
                break;
            }
        }
        let mut best: Option<(usize, Self)> = None;
        for separator in [b';', b'\t', b'|', b',', SPACES] {
            if separator == b',' || lines.iter().any(|(_, line)| line.contains(&separator)) {
                let (score, grid) = Self::split(&lines, separator);
                if score > best.as_ref().map_or(0, |(best, _)| *best) {
                    best = Some((score, grid));
                }
            }
        }
        let remedy =
            "give a table with a time and a plain number on each line, and any unit in the heading";
        let (_, mut grid) = best.ok_or_else(|| Error::new("the file holds no samples", remedy))?;
        if grid.is_one_column_of_decimal_commas() {
            grid = Self::split(&lines, b';').1;
        }
        if grid.numeric.len() > limits::CHANNELS {
            return Err(too_many_samples());
        }
        Ok(grid)
    }

    /// With a score: how well this separator makes a table of numbers.
    fn split(lines: &[(usize, &[u8])], separator: u8) -> (usize, Self) {
        let lines = lines.iter().map(|&(offset, line)| {
            let mut texts = cells_of(line, separator);
            // Keysight's Infiniium writes its settings as "Points:   400".
            if let [only] = &texts[..]
                && only.starts_with(char::is_alphabetic)
                && let Some((key, value)) = only.split_once(":  ")
            {
                texts = vec![format!("{key}:"), value.trim().to_owned()];
            }
            Line {
                offset,
                contents: texts.iter().map(|text| Content::of(text)).collect(),
                texts,
            }
        });
        let lines: Vec<Line> = lines.collect();
        let settings_beside = lines
            .first()
            .is_some_and(|line| Words::of(line.text(0)).is("record length"))
            && lines.iter().take(3).any(|line| {
                !line.content(2).is_value()
                    && line.content(3).is_value()
                    && line.content(4).is_value()
            });
        let values_of = |line: &Line| -> Vec<usize> {
            let columns =
                (0..line.contents.len()).filter(|column| !settings_beside || column % 6 >= 3);
            columns
                .filter(|column| line.content(*column).is_value())
                .collect()
        };
        // Samples come last and in one pattern, whereas each setting has a name of its own.
        let mut patterns = BTreeMap::<Vec<usize>, usize>::new();
        let mut labels = std::collections::BTreeSet::new();
        for line in &lines {
            let label = line.text(0);
            let is_setting = !settings_beside
                && line.content(0) == Content::Text
                && !label.starts_with(char::is_numeric)
                && labels.insert(label.replace(char::is_numeric, ""));
            // Cutting "0,5;1,5" at its commas leaves the piece "5;1".
            let is_piece = |text: &String| {
                text.contains([';', '\t', '|', ' '])
                    && Number::parse(text).is_none()
                    && text
                        .bytes()
                        .all(|byte| b"0123456789+-eE;\t| ".contains(&byte))
            };
            if !(is_setting || separator == b',' && line.texts.iter().any(is_piece)) {
                *patterns.entry(values_of(line)).or_default() += 1;
            }
        }
        let worth =
            |(columns, count): &(Vec<usize>, usize)| count * [0, 1, 4][columns.len().min(2)];
        let usual = patterns
            .into_iter()
            .max_by_key(|pattern| (worth(pattern), pattern.0.len()))
            .unwrap_or_default();
        let (score, mut numeric) = (worth(&usual), usual.0);
        let (left, right) = (
            numeric.first().copied().unwrap_or(0),
            numeric.last().copied().unwrap_or(0),
        );
        let model = lines.iter().rfind(|line| values_of(line) == numeric);
        let has_stray_text = |line: &Line| {
            let before = if settings_beside { left } else { 0 }..=left;
            before.into_iter().any(|column| {
                line.content(column) == Content::Text
                    && model.is_some_and(|model| model.content(column) != Content::Text)
            })
        };
        let first = lines.iter().position(|line| {
            let is_headings = (0..line.texts.len()).any(|column| {
                numeric.contains(&column) && Words::of(line.text(column)).name_time()
            });
            line.texts.len() > right
                && line.content(left).is_value()
                && !has_stray_text(line)
                && !is_headings
        });
        let first = first.unwrap_or(0);
        // A channel may start with empty cells.
        for line in &lines[first..] {
            let seen = values_of(line).into_iter().filter(|column| *column > left);
            let is_headed = |column: &usize| {
                lines[..first]
                    .iter()
                    .rev()
                    .take(3)
                    .any(|above| !above.text(*column).is_empty())
            };
            if line.content(left).is_value() && !settings_beside {
                numeric.extend(
                    seen.filter(|column| {
                        model.is_some_and(|model| model.content(*column) == Content::Empty)
                    })
                    .filter(is_headed),
                );
            }
        }
        numeric.sort_unstable();
        numeric.dedup();
        (
            score,
            Self {
                separator,
                lines,
                first,
                numeric,
                settings_beside,
            },
        )
    }

    /// The lines of samples, without blank lines, comments or a footer.
    pub fn samples(&self) -> impl Iterator<Item = &Line> + Clone {
        let left = self.numeric.first().copied().unwrap_or(0);
        self.lines[self.first..]
            .iter()
            .filter(move |line| line.content(left).is_value())
    }

    fn has_only_whole_numbers(&self) -> bool {
        self.separator == b','
            && self
                .samples()
                .flat_map(|line| &line.texts)
                .all(|text| !text.contains(['.', ',']))
    }

    /// "0,25" under a single heading such as "U (V)".
    fn is_one_column_of_decimal_commas(&self) -> bool {
        let heading = self.lines[..self.first]
            .iter()
            .rfind(|line| !line.is_blank());
        let is_single = heading.is_some_and(|line| {
            line.texts.len() == 1 && Heading::parse(line.text(0)).unit.is_some()
        });
        let is_fraction = |line: &Line| {
            line.text(1).len() > 1
                && line.text(1).starts_with('0')
                && !line.text(1).contains(['e', 'E'])
        };
        self.numeric == [0, 1]
            && self.has_only_whole_numbers()
            && self
                .samples()
                .all(|line| !line.text(1).starts_with('-') && line.texts.len() <= 2)
            && (is_single || heading.is_none() && self.samples().any(is_fraction))
    }

    /// Refuses "0,001,12,5", which two columns with decimal commas make.
    pub fn refuse_double_commas(&self, headed_width: Option<usize>) -> Result<()> {
        let is_fraction =
            |text: &String| text.len() > 1 && text.starts_with('0') && !text.contains(['e', 'E']);
        // A number that happens to be whole is not split, so its line is shorter.
        let narrowest = self
            .samples()
            .map(|line| line.texts.len())
            .filter(|width| *width > 1)
            .min()
            .or(Some(usize::MAX));
        let is_split = |line: &Line| match headed_width {
            Some(width) => line.width() > width && line.content(line.width() - 1).is_value(),
            None => {
                let has_exponent = |column| line.text(column).contains(['e', 'E']);
                line.texts.iter().skip(1).any(is_fraction)
                    || line.content(0).is_value()
                        && line.content(line.texts.len() - 1).is_value()
                        && Some(line.texts.len()) > narrowest
                    || line.width() == 4 && has_exponent(1) && !has_exponent(0) && !has_exponent(2)
            }
        };
        let found = self.lines[self.first..].iter().position(is_split);
        match found.filter(|_| self.has_only_whole_numbers()) {
            Some(index) => Err(double_commas().at_line(self.first + index + 1)),
            None => Ok(()),
        }
    }
}

pub(super) fn double_commas() -> Error {
    let problem = "the comma seems to be both the separator and the decimal mark";
    Error::new(
        problem,
        "save the table with semicolons, or with decimal points",
    )
}
