//! The lines of samples. Plain lines take a quick path, and all others a careful one.

use super::grid::{Content, cells_of, double_commas};
use super::layout::{Layout, mixed_marks};
use super::plain::{Chunk, PlainLines, swap_marks};
use crate::error::{Error, Result};
use crate::import::delimited::line_too_long;
use crate::import::limits;
use crate::import::number::{DecimalMark, Number};
use crate::import::scope::binary::{out_of_memory, over_range, too_many_samples};
use crate::import::scope::time_axis::TimeAxis;
use crate::text::excerpt;

pub(super) struct Rows<'a> {
    layout: &'a Layout,
    plain: &'a PlainLines,
    /// The line in hand, by column.
    row: Vec<f64>,
    values: Vec<Vec<f64>>,
    times: TimeAxis,
    line: usize,
    /// Words where a sample should be: a footer, unless more samples follow.
    footer: Option<Error>,
}

impl<'a> Rows<'a> {
    pub fn new(layout: &'a Layout, plain: &'a PlainLines) -> Self {
        Self {
            layout,
            plain,
            row: vec![f64::NAN; plain.wanted.len()],
            values: vec![Vec::new(); layout.values.len()],
            times: TimeAxis::default(),
            line: layout.header_lines,
            footer: None,
        }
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

    pub fn read(&mut self, chunk: &Chunk) -> Result<()> {
        self.keep(&chunk.cells, self.line + 1)?;
        self.line += chunk.cells.len() / self.row.len();
        let mut rest = &chunk.text[chunk.plain_bytes..];
        while !rest.is_empty() {
            self.line += 1;
            let plain = self.plain.read(rest, &mut self.row);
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
                let row = std::mem::take(&mut self.row);
                self.keep(&row, self.line)?;
                self.row = row;
            }
            rest = rest.get(length + 1..).unwrap_or_default();
        }
        if self.values[0].len() * self.values.len() > limits::SAMPLES {
            return Err(too_many_samples());
        }
        Ok(())
    }

    /// `cells` are whole rows, from lines that follow each other.
    fn keep(&mut self, cells: &[f64], first_line: usize) -> Result<()> {
        if let Some(footer) = self.footer.take_if(|_| !cells.is_empty()) {
            return Err(footer);
        }
        let rows = || cells.chunks_exact(self.plain.wanted.len());
        if let Some(column) = self.layout.time.column() {
            for (line, row) in (first_line..).zip(rows()) {
                self.times.push(row[column], line)?;
            }
        }
        for (values, source) in self.values.iter_mut().zip(&self.layout.values) {
            values.extend(rows().map(|row| over_range(row[source.column])));
        }
        Ok(())
    }

    /// Fills `row`, and says whether the line is a sample.
    #[cold]
    fn read_carefully(&mut self, line: &[u8]) -> Result<bool> {
        let mut line = line.to_vec();
        if self.plain.swaps_marks {
            swap_marks(&mut line);
        }
        let texts = cells_of(&line, self.layout.separator);
        let text = |column: usize| texts.get(column).map_or("", String::as_str);
        let is_comment = text(0).starts_with('#') && !text(0).ends_with(['!', '?', 'A']);
        let is_blank = (0..self.plain.wanted.len())
            .all(|column| !self.plain.wanted[column] || text(column).is_empty());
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
        let key = self.plain.key;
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
        for column in (0..self.plain.wanted.len()).filter(|column| self.plain.wanted[*column]) {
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
