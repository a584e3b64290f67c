//! Reading a chosen column, row by row. No row with a number in it is passed over unsaid.

use super::block::{Block, Column, Holds};
use super::remarks::Remarks;
use super::scale::Scale;
use super::vocabulary::{REMARK, is_blank, is_summary, mark_in};
use super::{TableEntry, TableOptions, TableShot};
use crate::error::{Error, Result};
use crate::import::heading::Words;
use crate::import::limits;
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

pub(super) struct Reader<'a> {
    pub block: &'a Block<'a>,
    pub column: &'a Column,
    /// The column of shot numbers.
    pub counter: Option<&'a Column>,
    pub passed_over: Vec<&'a Row>,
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

    pub fn has_number(&self, row: &Row) -> bool {
        row.cell(self.column.index).number.is_some()
    }

    /// "3 bis" numbers a shot too.
    pub fn is_numbered(&self, row: &Row) -> bool {
        self.counter.is_some_and(|counter| {
            let text = &row.cell(counter.index).text;
            text.starts_with(|first: char| first.is_numeric())
        })
    }

    pub fn has_summary_label(&self, row: &Row) -> bool {
        // Under "Remarks", "max" may describe a shot.
        let describes_shot = |index: usize, text: &str| {
            let is_remark = self
                .block
                .columns
                .get(index)
                .is_some_and(|column| column.words.has(REMARK));
            is_remark && Words::of(text).starts_with("min|minimum|max|maximum")
        };
        row.filled().any(|(index, cell)| {
            cell.is_text() && is_summary(&cell.text) && !describes_shot(index, &cell.text)
        })
    }

    fn shot(&mut self, row: &'a Row, remarks: &Remarks) -> Result<Option<Shot<'a>>> {
        let cell = row.cell(self.column.index);
        let is_numbered = self.is_numbered(row);
        if !is_numbered && self.has_summary_label(row) {
            if self.counter.is_none() {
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
