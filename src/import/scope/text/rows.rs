//! The lines of samples. Plain lines take a quick path, and all others a careful one.

use super::grid::{Content, SPACES, cells_of, double_commas};
use super::layout::{Layout, mixed_marks};
use crate::error::{Error, Result};
use crate::import::delimited::line_too_long;
use crate::import::limits;
use crate::import::number::{DecimalMark, Number};
use crate::import::scope::binary::{out_of_memory, over_range, too_many_samples};
use crate::import::scope::time_axis::TimeAxis;
use crate::text::excerpt;

pub(super) struct Rows<'a> {
    layout: &'a Layout,
    /// Points and commas change places in each chunk, so that the quick path sees decimal points.
    swaps_marks: bool,
    /// For each column of the file, whether its numbers are wanted.
    wanted: Vec<bool>,
    /// The column without which a line is no sample: the time, or else the first channel.
    key: usize,
    /// The line in hand, by column.
    row: Vec<f64>,
    values: Vec<Vec<f64>>,
    times: TimeAxis,
    line: usize,
    /// Words where a sample should be: a footer, unless more samples follow.
    footer: Option<Error>,
}

impl<'a> Rows<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        let columns = || {
            layout
                .values
                .iter()
                .map(|value| value.column)
                .chain(layout.time.column())
        };
        let mut wanted = vec![false; columns().max().map_or(0, |last| last + 1)];
        columns().for_each(|column| wanted[column] = true);
        Self {
            layout,
            swaps_marks: layout.decimal == Some(DecimalMark::Comma) && layout.separator != b',',
            key: layout.time.column().unwrap_or(layout.values[0].column),
            row: vec![f64::NAN; wanted.len()],
            wanted,
            values: vec![Vec::new(); layout.values.len()],
            times: TimeAxis::default(),
            line: layout.header_lines,
            footer: None,
        }
    }

    pub fn line(&self) -> usize {
        self.line
    }

    pub fn finish(mut self) -> (Vec<Vec<f64>>, TimeAxis) {
        self.values.iter_mut().for_each(Vec::shrink_to_fit);
        (self.values, self.times)
    }

    /// Makes room for a file `factor` times as long as what has been read.
    pub fn reserve_for(&mut self, factor: f64) -> Result<()> {
        let expected = self.values[0].len() as f64 * factor;
        // The first lines may be shorter than the rest, but not four times so.
        if expected * self.values.len() as f64 > 4.0 * limits::SAMPLES as f64 {
            return Err(too_many_samples());
        }
        let room = ((expected * 1.05) as usize).min(limits::SAMPLES / self.values.len());
        let mut columns = self.values.iter_mut();
        columns.try_for_each(|values| {
            values
                .try_reserve_exact(room.saturating_sub(values.len()))
                .map_err(|_| out_of_memory())
        })
    }

    /// `chunk` ends with a line's end.
    pub fn read(&mut self, chunk: &mut [u8]) -> Result<()> {
        if self.swaps_marks {
            swap_marks(chunk);
        }
        let mut rest: &[u8] = chunk;
        while !rest.is_empty() {
            self.line += 1;
            let plain = self.read_plain(rest);
            let length = plain
                .or_else(|| memchr::memchr(b'\n', rest))
                .unwrap_or(rest.len());
            if length > limits::LINE_BYTES {
                return Err(line_too_long().at_line(self.line));
            }
            if plain.is_some()
                || self
                    .read_carefully(&rest[..length])
                    .map_err(|error| error.at_line(self.line))?
            {
                self.keep_row()?;
            }
            rest = rest.get(length + 1..).unwrap_or_default();
        }
        if self.values[0].len() * self.values.len() > limits::SAMPLES {
            return Err(too_many_samples());
        }
        Ok(())
    }

    #[inline]
    fn keep_row(&mut self) -> Result<()> {
        if self.footer.is_some() {
            return self.footer.take().map_or(Ok(()), Err);
        }
        if let Some(column) = self.layout.time.column() {
            self.times.push(self.row[column], self.line)?;
        }
        for (values, source) in self.values.iter_mut().zip(&self.layout.values) {
            values.push(over_range(self.row[source.column]));
        }
        Ok(())
    }

    /// Fills `row` from a first line of bare numbers, and gives that line's length.
    #[inline]
    fn read_plain(&mut self, lines: &[u8]) -> Option<usize> {
        let (separator, mut rest) = (self.layout.separator, lines);
        for (slot, wanted) in self.row.iter_mut().zip(&self.wanted) {
            rest = skip_spaces(rest);
            if *wanted {
                (*slot, rest) = plain_cell(rest)?;
            } else {
                let ends = |byte: &u8| *byte == separator || matches!(byte, b'"' | b'#' | b'\n');
                rest = &rest[rest.iter().position(ends)?..];
            }
            if separator != SPACES {
                rest = skip_spaces(rest);
            }
            rest = match rest {
                [first, after @ ..] if *first == separator => after,
                [b'\n' | b'\r', ..] => rest,
                _ => return None,
            };
        }
        let end = rest
            .iter()
            .position(|byte| matches!(byte, b'\n' | b'0'..=b'9'))?;
        let is_whole = rest[end] == b'\n' && !self.row[self.key].is_nan();
        is_whole.then_some(lines.len() - rest.len() + end)
    }

    /// Fills `row`, and says whether the line is a sample.
    #[cold]
    fn read_carefully(&mut self, line: &[u8]) -> Result<bool> {
        let mut line = line.to_vec();
        if self.swaps_marks {
            swap_marks(&mut line);
        }
        let texts = cells_of(&line, self.layout.separator);
        let text = |column: usize| texts.get(column).map_or("", String::as_str);
        let is_comment = text(0).starts_with('#') && !text(0).ends_with(['!', '?', 'A']);
        let is_blank =
            (0..self.wanted.len()).all(|column| !self.wanted[column] || text(column).is_empty());
        // Without times, nothing else would show that another channel starts here.
        if is_comment && self.layout.time.column().is_none() && text(0).contains([':', '=']) {
            let problem = "a second header stands among the samples";
            self.footer.get_or_insert(
                Error::new(problem, "save each channel as a file of its own").at_line(self.line),
            );
        }
        if is_comment || is_blank {
            return Ok(false);
        }
        let not_a_number = |column| {
            let problem = format!(
                "\"{}\" in column {} is not a number",
                excerpt(text(column)),
                column + 1
            );
            Error::new(
                problem,
                "correct it; an empty cell stands for a missing value",
            )
        };
        let key = self.key;
        let is_words = match Content::of(text(key)) {
            Content::Number(_) => false,
            Content::Text => true,
            Content::Empty | Content::Special(_) => self.layout.time.column().is_some(),
        };
        if is_words {
            self.footer
                .get_or_insert(not_a_number(key).at_line(self.line));
            return Ok(false);
        }
        if texts
            .iter()
            .skip(self.layout.width)
            .any(|text| Content::of(text).is_value())
        {
            return Err(match self.layout.separator {
                b',' => double_commas(),
                _ => Error::new(
                    "the line holds more numbers than those above it",
                    "correct or remove it",
                ),
            });
        }
        for column in (0..self.wanted.len()).filter(|column| self.wanted[*column]) {
            self.row[column] = match (Content::of(text(column)), self.layout.decimal) {
                (Content::Empty, _) => f64::NAN,
                (Content::Special(value), _) => value,
                (Content::Text, _) => return Err(not_a_number(column)),
                (Content::Number(number), None) if number.has_doubtful_comma() => {
                    let problem = format!(
                        "the comma in \"{}\" may mark decimals or thousands",
                        text(column)
                    );
                    return Err(Error::new(
                        problem,
                        "save the table with decimal points and no mark between thousands",
                    ));
                }
                // It groups its thousands with the mark that the lines above took for decimals.
                (Content::Number(Number::Marked(_, mark)), decimal)
                    if mark != decimal.unwrap_or(DecimalMark::Point)
                        && [',', '.'].iter().all(|&one| text(column).contains(one)) =>
                {
                    return Err(mixed_marks());
                }
                (Content::Number(number), decimal) => {
                    number.value(decimal.unwrap_or(DecimalMark::Point))
                }
            };
        }
        Ok(true)
    }
}

/// A finite number, quoted or not, and what follows it. Where none starts, NaN and the same bytes.
#[inline]
fn plain_cell<'a>(bytes: &'a [u8]) -> Option<(f64, &'a [u8])> {
    let number = |bytes: &'a [u8]| {
        let (value, length) = fast_float2::parse_partial::<f64, _>(bytes).ok()?;
        value.is_finite().then(|| (value, &bytes[length..]))
    };
    match bytes {
        [b'"', inside @ ..] => {
            let (value, rest) = number(inside)?;
            Some((value, rest.strip_prefix(b"\"")?))
        }
        _ => number(bytes).or(Some((f64::NAN, bytes))),
    }
}

#[inline]
fn skip_spaces(mut bytes: &[u8]) -> &[u8] {
    while let [b' ', rest @ ..] = bytes {
        bytes = rest;
    }
    bytes
}

fn swap_marks(bytes: &mut [u8]) {
    for byte in bytes {
        *byte = match *byte {
            b',' => b'.',
            b'.' => b',',
            other => other,
        };
    }
}
