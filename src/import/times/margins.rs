//! Telling a table's shots from the settings above them and the means and notes below.

use super::reading::Reader;
use super::vocabulary::{is_blank, mark_in};
use crate::error::{Error, Result};
use crate::import::number::DecimalMark;
use crate::import::sheet::Row;

impl<'a> Reader<'a> {
    /// Removes the rows above and below the shots: settings, means and notes.
    pub fn drop_margins(&mut self, rows: &mut Vec<&'a Row>) -> Result<()> {
        let is_labelled = |row: &Row| {
            self.counter
                .is_some_and(|counter| row.cell(counter.index).is_text())
        };
        let start = rows
            .iter()
            .take_while(|row| is_labelled(row) && !self.is_numbered(row))
            .count();
        let mut end = match rows.iter().rposition(|row| self.is_numbered(row)) {
            Some(last) => last + 1,
            None => self.start_of_footer(rows),
        };
        if self.counter.is_none() {
            end = self.before_bare_statistics(&rows[..end]);
        }
        let start = start.min(end);
        let mut after_label = false;
        for row in &rows[end..] {
            let has_text = row.cells.iter().any(|cell| cell.is_text());
            if self.counter.is_some()
                && self.has_number(row)
                && !(has_text || after_label)
                && !self.is_statistic(row, &rows[start..end])
            {
                let problem = format!(
                    "\"{}\" has no shot number and no label",
                    row.cell(self.column.index).text
                );
                let error = Error::new(problem, "number the shot, or label the row, as \"mean\"");
                return Err(error.at(self.block.sheet.full_place(row)));
            }
            after_label = has_text && !self.has_number(row);
        }
        self.passed_over.extend(rows.drain(end..));
        self.passed_over.extend(rows.drain(..start));
        Ok(())
    }

    /// Without shot numbers, the footer starts at a label such as "mean" that no plain shot follows.
    fn start_of_footer(&self, rows: &[&Row]) -> usize {
        let mut start = rows.len();
        for (index, row) in rows.iter().enumerate().rev() {
            let is_under_label = index > 0
                && self.has_summary_label(rows[index - 1])
                && !self.has_number(rows[index - 1]);
            let cell = row.cell(self.column.index);
            // A note under a bare column is set off by an empty row, or has no figure in it.
            let is_note = cell.is_text()
                && mark_in(&cell.text).is_none()
                && !is_blank(&cell.text)
                && !cell.text.starts_with('#')
                && (index > 0 && row.number > rows[index - 1].number + 1
                    || !cell.text.contains(char::is_numeric));
            if self.has_summary_label(row) || is_note && start == index + 1 {
                start = index;
            } else if self.has_number(row)
                && !is_under_label
                && !row.cells.iter().any(|cell| cell.is_text())
            {
                break;
            }
        }
        start
    }

    /// A mean without a label gives itself away by its value and by the empty row above it.
    fn before_bare_statistics(&self, rows: &[&Row]) -> usize {
        let mut ends = rows.len().saturating_sub(3).max(1)..rows.len();
        let found = ends.find(|&end| {
            rows[end].number > rows[end - 1].number + 1
                && rows[end..]
                    .iter()
                    .all(|row| self.is_statistic(row, &rows[..end]))
        });
        found.unwrap_or(rows.len())
    }

    /// Whether the row holds the shots' mean, standard deviation or sum, to the digits shown.
    fn is_statistic(&self, row: &Row, shots: &[&Row]) -> bool {
        let numbers = || {
            shots
                .iter()
                .filter_map(|shot| shot.cell(self.column.index).number)
        };
        let mark = DecimalMark::shown_by(numbers()).unwrap_or(DecimalMark::Point);
        let values: Vec<f64> = numbers().map(|number| number.value(mark)).collect();
        let Some(shown) = row
            .cell(self.column.index)
            .number
            .map(|number| number.value(mark))
        else {
            return false;
        };
        let (count, sum) = (values.len() as f64, values.iter().sum::<f64>());
        let squares: f64 = values
            .iter()
            .map(|value| (value - sum / count).powi(2))
            .sum();
        let decimals = shown
            .to_string()
            .split_once('.')
            .map_or(0, |(_, digits)| digits.len());
        let tolerance = (0.501 * 0.1_f64.powi(decimals as i32)).max(1e-9 * shown.abs());
        let statistics = [
            sum / count,
            (squares / (count - 1.0)).sqrt(),
            (squares / count).sqrt(),
            sum,
        ];
        values.len() >= 5
            && statistics
                .iter()
                .any(|statistic| (statistic - shown).abs() <= tolerance)
    }
}
