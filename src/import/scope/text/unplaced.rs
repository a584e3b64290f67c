//! A file without times shows no misreading by itself, so its header's numbers must all make sense.

use super::grid::Grid;
use crate::error::{Error, Result};
use crate::import::heading::Words;
use crate::text::excerpt;

const REMEDY: &str =
    "export times and values with their units, or keep only the values, scaled, in the file";
/// No header of bare numbers is longer.
const MOST_HEADER_ROWS: usize = 16;

/// What a header says that the reader could give no meaning to.
pub(super) struct Unplaced {
    /// Whole numbers that may count the samples, each with its line.
    counts: Vec<(usize, usize)>,
    /// A line that may scale the samples.
    scale: Option<(usize, String)>,
}

impl Unplaced {
    pub fn of(grid: &Grid) -> Self {
        let (mut counts, mut scale) = (Vec::new(), None);
        for (line, number) in grid.lines[..grid.first].iter().zip(1..) {
            let text = line.texts.join(" ");
            let words = Words::of(&text);
            if words.has("points|samples|size|length|count") {
                counts.extend(
                    words
                        .each()
                        .filter_map(|word| Some((word.parse().ok()?, number))),
                );
            }
            let has_figure = text.contains(char::is_numeric);
            if has_figure
                && words
                    .has("scale|gain|div|ymult|yinc|yincrement|lsb|adc|voltbase|factor|multiplier")
            {
                scale.get_or_insert((number, text));
            }
        }
        Self { counts, scale }
    }

    /// `values` are the first channel's, and start on the line after `header_lines`.
    pub fn refuse(&self, values: &[f64], step_s: f64, header_lines: usize) -> Result<()> {
        let refuse = |problem: String, line| Err(Error::new(problem, REMEDY).at_line(line));
        let is_whole = |values: &[f64]| {
            values
                .iter()
                .all(|value| value.fract() == 0.0 || !value.is_finite())
        };
        let exceeds = |count: usize| {
            count > MOST_HEADER_ROWS
                && (1..=MOST_HEADER_ROWS).contains(&values.len().saturating_sub(count))
        };
        if let Some((line, text)) = self.scale.as_ref().filter(|_| is_whole(values)) {
            let problem = format!(
                "the values are whole codes, and deltat cannot tell how \"{}\" scales them",
                excerpt(text)
            );
            return refuse(problem, *line);
        }
        let is_borne_out = self.counts.iter().any(|(count, _)| *count == values.len());
        if let Some((count, line)) = self
            .counts
            .iter()
            .find(|(count, _)| *count > 4 * MOST_HEADER_ROWS || exceeds(*count))
            .filter(|_| !is_borne_out)
        {
            return refuse(
                format!(
                    "the header speaks of {count} samples, and {} numbers follow it",
                    values.len()
                ),
                *line,
            );
        }
        let (first, rest) = values.split_at(MOST_HEADER_ROWS.min(values.len() / 2));
        let is_setting = |value: &f64| {
            let is_count = value.fract() == 0.0
                && exceeds(*value as usize)
                && (!is_whole(rest) || rest.iter().all(|other| other < value));
            is_count || (value / step_s - 1.0).abs() < 1e-6 && !rest.contains(value)
        };
        match first.iter().position(is_setting).filter(|_| !is_borne_out) {
            Some(index) => refuse(
                format!(
                    "{} is the count or the step of the samples, not one of them",
                    first[index]
                ),
                header_lines + index + 1,
            ),
            None => Ok(()),
        }
    }
}
