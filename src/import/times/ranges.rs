//! Cells as a spreadsheet names them: `B4`, and `B4:B28,E4:E28`.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::import::sheet::{column_letters, parse_address};

/// The sheet and the column count from 0, and the row from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Address {
    pub sheet: usize,
    pub row: usize,
    pub column: usize,
}

impl fmt::Display for Address {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}{}", column_letters(self.column), self.row)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct CellRanges(pub(super) Vec<CellRange>);

#[derive(Debug, Clone, PartialEq)]
pub(super) struct CellRange {
    /// A name, or a number from 1.
    pub sheet: Option<String>,
    pub rows: RangeInclusive<usize>,
    pub columns: RangeInclusive<usize>,
}

impl FromStr for CellRanges {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let range = |text: &str| {
            let (sheet, cells) = text
                .rsplit_once('!')
                .map_or((None, text), |(sheet, cells)| {
                    (Some(sheet.trim().trim_matches('\'').to_owned()), cells)
                });
            let (first, last) = cells.split_once(':').unwrap_or((cells, cells));
            let (first, last) = (parse_address(first)?, parse_address(last)?);
            Some(CellRange {
                sheet,
                rows: first.0.min(last.0)..=first.0.max(last.0),
                columns: first.1.min(last.1)..=first.1.max(last.1),
            })
        };
        let ranges: Option<Vec<_>> = text.split([',', ';']).map(range).collect();
        ranges
            .map(Self)
            .ok_or("give cells as a spreadsheet names them, such as B4:B28,E4:E28")
    }
}

impl fmt::Display for CellRanges {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ranges = self.0.iter().map(|range| {
            let first = format!(
                "{}{}",
                column_letters(*range.columns.start()),
                range.rows.start()
            );
            let last = format!(
                "{}{}",
                column_letters(*range.columns.end()),
                range.rows.end()
            );
            let sheet = range
                .sheet
                .as_ref()
                .map_or(String::new(), |name| format!("{name}!"));
            match first == last {
                true => format!("{sheet}{first}"),
                false => format!("{sheet}{first}:{last}"),
            }
        });
        out.pad(&ranges.collect::<Vec<_>>().join(","))
    }
}
