//! Tables of emission times, as laboratories really keep them.

mod block;
mod choice;
mod margins;
mod reading;
mod remarks;
mod scale;
mod vocabulary;

use std::path::Path;

use super::heading::TimeUnit;
use super::number::DecimalMark;
use super::sheet::{Sheet, read_sheets};
use crate::error::Result;
use crate::units::Terminal;

/// What the user says about a table that the table does not say itself.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct TableOptions {
    /// A heading, a letter, a number from 1, or a cell such as B12 where tables are stacked.
    pub column: Option<String>,
    /// A name, or a number from 1.
    pub sheet: Option<String>,
    pub unit: Option<TimeUnit>,
    pub decimal: Option<DecimalMark>,
}

/// One terminal's shots, in the table's order.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct TimeTable {
    pub rows: Vec<TableShot>,
    /// One English line: which sheet, column and unit were taken, and which rows were passed over.
    pub taken: String,
    /// A title or a comment says that the times are simulated.
    pub simulated: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct TableShot {
    /// Such as "line 7" or "row 7".
    pub place: String,
    pub entry: TableEntry,
    pub remark: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum TableEntry {
    Time { us: f64 },
    Withstand,
    Void,
}

/// Reads one terminal's times. The file may hold the other terminal's too.
pub(crate) fn read_times(
    path: &Path,
    terminal: Terminal,
    options: &TableOptions,
) -> Result<TimeTable> {
    let sheets = read_sheets(path, options.decimal)?;
    times_in(&sheets, terminal, options).map_err(|error| error.in_file(path))
}

fn times_in(sheets: &[Sheet], terminal: Terminal, options: &TableOptions) -> Result<TimeTable> {
    let blocks = choice::blocks_to_search(sheets, terminal, options)?;
    let (block, column) = choice::choose(&blocks, terminal, options)?;
    let (rows, taken) = reading::read_column(block, column, terminal, options)?;
    let simulated = sheets.iter().any(super::simulated::is_marked);
    Ok(TimeTable {
        rows,
        taken,
        simulated,
    })
}

#[cfg(test)]
mod tests;
