//! Reading a chosen column, row by row. No row with a number in it is passed over unsaid.

use super::block::{Block, Column, Holds};
use super::remarks::Remarks;
use super::scale::Scale;
use super::vocabulary::{REMARK, is_blank, is_summary, mark_in};
use super::{TableEntry, TableOptions, TableShot};
use crate::error::{Error, Result};
use crate::import::limits;
use crate::import::number::DecimalMark;
use crate::import::sheet::Row;
use crate::text::excerpt;
use crate::units::Terminal;

const CELL_REMEDY: &str =
    "write the time alone, or \"withstand\" or \"void\"; put remarks in another column";

/// The shots, and the line that says what was taken.
pub(super) fn read_column(
    block: &Block,
    column: &Column,
    terminal: Terminal,
    options: &TableOptions,
) -> Result<(Vec<TableShot>, String)> {
    let counters = || {
        block
            .columns_of(Holds::ShotNumbers)
            .filter(|other| other.index != column.index)
    };
    let counter = counters()
        .rfind(|other| other.index < column.index)
        .or(counters().next());
    let mut reader = Reader {
        block,
        column,
        counter,
        passed_over: Vec::new(),
    };
    let mut rows = reader.rows_of(terminal)?;
    reader.drop_margins(&mut rows)?;
    let remarks = Remarks::of(block, column, terminal);
    let mut shots = Vec::new();
    for row in rows {
        shots.extend(
            reader
                .shot(row, &remarks)
                .map_err(|error| error.at(block.sheet.full_place(row)))?,
        );
    }
    // A form numbered further than it was filled in.
    while shots.pop_if(|shot| shot.is_unexplained).is_some() {}
    if shots.len() > limits::SHOTS {
        let problem = format!(
            "the table holds more than the limit of {} shots",
            limits::SHOTS
        );
        return Err(Error::new(
            problem,
            "check that it is a table of emission times, not a waveform",
        ));
    }
    let timed: Vec<&Row> = shots
        .iter()
        .filter(|shot| shot.mark.is_none())
        .map(|shot| shot.row)
        .collect();
    if timed.is_empty() {
        let problem = format!("column {} holds no time of the {terminal}", column.label());
        return Err(Error::new(
            problem,
            "check the file, and the column that was named",
        ));
    }
    let scale = Scale::of(block, column, &timed, options)?;
    let taken = reader.describe(scale, &shots);
    let shots = shots.into_iter().map(
        |Shot {
             row, mark, remark, ..
         }| {
            let time = || {
                scale
                    .time_us(row.cell(column.index))
                    .map(|us| TableEntry::Time { us })
            };
            let entry = mark
                .map_or_else(time, Ok)
                .map_err(|error| error.at(block.sheet.full_place(row)))?;
            Ok(TableShot {
                place: block.sheet.place(row),
                entry,
                remark,
            })
        },
    );
    Ok((shots.collect::<Result<_>>()?, taken))
}

struct Shot<'a> {
    row: &'a Row,
    mark: Option<TableEntry>,
    remark: Option<String>,
    /// It has neither a time nor a mark.
    is_unexplained: bool,
}

struct Reader<'a> {
    block: &'a Block<'a>,
    column: &'a Column,
    counter: Option<&'a Column>,
    passed_over: Vec<&'a Row>,
}

impl<'a> Reader<'a> {
    fn rows_of(&mut self, terminal: Terminal) -> Result<Vec<&'a Row>> {
        let terminals = self
            .block
            .row_terminals()
            .filter(|_| self.column.terminal.is_none());
        let mut rows = Vec::new();
        for (index, row) in self.block.body.iter().enumerate() {
            match terminals.as_ref().map(|terminals| terminals[index]) {
                _ if row.is_comment() => self.passed_over.push(row),
                Some(Some(other)) if other != terminal => {}
                Some(None) if self.has_number(row) && !self.has_summary_label(row) => {
                    let error = Error::new(
                        "the row names neither terminal",
                        "write SRAT or ESEAT in it",
                    );
                    return Err(error.at(self.block.sheet.full_place(row)));
                }
                _ => rows.push(row),
            }
        }
        Ok(rows)
    }

    fn has_number(&self, row: &Row) -> bool {
        row.cell(self.column.index).number.is_some()
    }

    /// "3 bis" numbers a shot too.
    fn is_numbered(&self, row: &Row) -> bool {
        self.counter.is_some_and(|counter| {
            let text = &row.cell(counter.index).text;
            text.starts_with(|first: char| first.is_numeric())
        })
    }

    fn has_summary_label(&self, row: &Row) -> bool {
        let is_remark = |index: usize| {
            self.block
                .columns
                .get(index)
                .is_some_and(|column| column.words.has(REMARK))
        };
        row.filled().any(|(index, cell)| {
            // Under "Remarks", "max" may describe a shot.
            let may_describe_shot = is_remark(index)
                && self.counter.is_none()
                && cell.text.to_lowercase().starts_with(['m'])
                && cell
                    .text
                    .get(1..3)
                    .is_some_and(|rest| ["ax", "in"].contains(&rest.to_lowercase().as_str()));
            cell.is_text() && is_summary(&cell.text) && !may_describe_shot
        })
    }

    /// Removes the rows above and below the shots: settings, means and notes.
    fn drop_margins(&mut self, rows: &mut Vec<&'a Row>) -> Result<()> {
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

    fn shot(&mut self, row: &'a Row, remarks: &Remarks) -> Result<Option<Shot<'a>>> {
        let cell = row.cell(self.column.index);
        let is_numbered = self.is_numbered(row);
        if !is_numbered && self.has_summary_label(row) {
            if self.counter.is_none() && !self.has_number(row) {
                let problem = "more times follow this label, so it is unclear where the shots end";
                return Err(Error::new(
                    problem,
                    "number the shots in a column of their own",
                ));
            }
            self.passed_over.push(row);
            return Ok(None);
        }
        self.refuse_split_number(row)?;
        let (mark, remark) = remarks.on(row)?;
        let shot = |mark, remark, is_unexplained| {
            Ok(Some(Shot {
                row,
                mark,
                remark,
                is_unexplained,
            }))
        };
        if cell.number.is_some() {
            return shot(mark, remark, false);
        }
        if let Some(own) = mark_in(&cell.text) {
            let has_more = cell.text.split_whitespace().nth(2).is_some();
            return shot(
                Some(own),
                remark.or(has_more.then(|| cell.text.clone())),
                false,
            );
        }
        match (mark, is_blank(&cell.text)) {
            (Some(_), _) => shot(mark, remark, false),
            (None, true) if is_numbered || !cell.is_empty() => {
                let is_unexplained = remark.is_none();
                shot(
                    Some(TableEntry::Void),
                    remark.or(Some("no time is given".into())),
                    is_unexplained,
                )
            }
            (None, true) => Ok(None),
            (None, false) => Err(Error::new(
                format!("\"{}\" is not a time", excerpt(&cell.text)),
                CELL_REMEDY,
            )),
        }
    }

    /// In "3,126,6" the 6 is not a remark.
    fn refuse_split_number(&self, row: &Row) -> Result<()> {
        let index = self.column.index;
        let headed = self
            .block
            .heading_rows()
            .iter()
            .map(|row| row.cells.len())
            .max();
        let overflows = headed.is_some_and(|width| {
            row.filled()
                .any(|(column, cell)| column >= width && cell.is_digits())
        });
        let next_is_free = self.block.columns.get(index + 1).is_some_and(|next| {
            next.words.has(REMARK) || headed.is_some() && next.heading.is_empty()
        });
        let is_longer = headed.is_some_and(|width| {
            row.cells.len() > width
                && self
                    .block
                    .body
                    .iter()
                    .any(|other| other.cells.len() == width)
        });
        let is_split = row.cell(index).is_digits()
            && (overflows || (next_is_free || is_longer) && row.cell(index + 1).is_digits());
        if self.block.sheet.comma_separated && is_split {
            let problem = "the comma seems to be both the separator and the decimal mark";
            return Err(Error::new(
                problem,
                "save the table with semicolons, or with decimal points",
            ));
        }
        Ok(())
    }

    fn describe(&mut self, scale: Scale, shots: &[Shot]) -> String {
        let sheet = self.block.sheet;
        let mut line = sheet
            .name
            .as_ref()
            .map_or_else(String::new, |name| format!("sheet \"{}\", ", excerpt(name)));
        line += &format!(
            "column {}, in {} ({})",
            self.column.label(),
            scale.unit,
            scale.source
        );
        let mut list = |what: &str, items: Vec<String>| {
            if !items.is_empty() {
                let more = if items.len() > 8 {
                    format!(" and {} more", items.len() - 8)
                } else {
                    String::new()
                };
                line += &format!("; {what}: {}{more}", items[..items.len().min(8)].join(", "));
            }
        };
        let unexplained = shots.iter().filter(|shot| shot.is_unexplained);
        list(
            "void for want of a time",
            unexplained.map(|shot| sheet.place(shot.row)).collect(),
        );
        self.passed_over.sort_by_key(|row| row.number);
        let passed_over = self.passed_over.iter().map(|row| {
            let label = row
                .filled()
                .find(|(_, cell)| cell.is_text())
                .or(row.filled().next());
            format!(
                "{} \"{}\"",
                sheet.place(row),
                excerpt(label.map_or("", |(_, cell)| &cell.text))
            )
        });
        list("passed over", passed_over.collect());
        line
    }
}
