//! What is asked of a table of times, and what is read from it.

use super::marks::Mark;
use super::ranges::CellRanges;
use crate::import::heading::TimeUnit;
use crate::import::number::DecimalMark;

/// The usable shots that a series needs (NF C 17-102, C.3.5.2.3.4). It only guides what is asked.
pub(super) const FULL_SERIES: usize = 50;

/// What the user says about a table that the table does not say itself.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct TableOptions {
    /// The series itself, in place of any search for it.
    pub cells: Option<CellRanges>,
    /// A heading, a letter, a number from 1, or a cell such as B12 where tables are stacked.
    pub column: Option<String>,
    /// A name, or a number from 1.
    pub sheet: Option<String>,
    pub unit: Option<TimeUnit>,
    pub decimal: Option<DecimalMark>,
    /// What the table's own marks mean.
    pub marks: Vec<(String, Mark)>,
}

/// One terminal's shots, in the order in which they were fired.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct TimeTable {
    pub rows: Vec<TableShot>,
    /// One English line: which sheet, column and unit were taken, and which rows were passed over.
    pub taken: String,
    /// The file bears deltat's mark of simulated data.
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
