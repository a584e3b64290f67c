//! A sheet, turned if need be so that its shots run downwards.

use std::borrow::Cow;

use super::labels::terminal_in;
use super::ranges::Address;
use crate::import::heading::Words;
use crate::import::number::DecimalMark;
use crate::import::sheet::{Cell, Row, Sheet, counts_up};
use crate::units::Terminal;

pub(super) struct View<'a> {
    /// The sheet's place in the workbook.
    pub index: usize,
    pub sheet: &'a Sheet,
    /// The sheet's rows, or its columns if the shots run across it.
    pub rows: Cow<'a, [Row]>,
    pub is_turned: bool,
    /// The terminal that the sheet's name gives.
    pub terminal: Option<Terminal>,
}

impl<'a> View<'a> {
    pub fn of(index: usize, sheet: &'a Sheet) -> Self {
        let is_turned = runs_across(&sheet.rows);
        Self {
            index,
            sheet,
            rows: match is_turned {
                true => turned(&sheet.rows).into(),
                false => sheet.rows[..].into(),
            },
            is_turned,
            terminal: (sheet.name.as_ref()).and_then(|name| terminal_in(&Words::of(name))),
        }
    }

    /// A row from 1 and a column from 0, from the view to the sheet or back.
    pub fn translate(&self, row: usize, column: usize) -> (usize, usize) {
        if self.is_turned {
            (column + 1, row - 1)
        } else {
            (row, column)
        }
    }

    pub fn address(&self, row: &Row, column: usize) -> Address {
        let (row, column) = self.translate(row.number, column);
        Address {
            sheet: self.index,
            row,
            column,
        }
    }
}

/// Shot numbers along a row with labelled rows under them, or a few long rows under no headings.
fn runs_across(rows: &[Row]) -> bool {
    let numbers = |row: &Row| -> Vec<f64> {
        let numbers = row.cells.iter().filter_map(|cell| cell.number);
        numbers
            .map(|number| number.value(DecimalMark::Point))
            .collect()
    };
    let has_label = |row: &Row| row.filled().next().is_some_and(|(_, cell)| cell.is_text());
    let counts = |row: &Row| {
        let mut numbers = numbers(row);
        // A sheet that was sorted by its times has its shot numbers in any order.
        if numbers.len() >= 10 && has_label(row) {
            numbers.sort_by(f64::total_cmp);
        }
        numbers.len() >= 5 && counts_up(&numbers)
    };
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let filled: usize = rows.iter().map(|row| row.filled().count()).sum();
    if rows.last().map_or(0, |last| last.number) * width > 50 * filled {
        return false;
    }
    let counting: Vec<usize> = (0..rows.len()).filter(|row| counts(&rows[*row])).collect();
    let is_numbered = counting.first().is_some_and(|first| {
        rows.get(first + 1)
            .is_some_and(|next| has_label(next) || counting.len() > 1)
    });
    let long_rows = rows.iter().filter(|row| numbers(row).len() >= 8).count();
    let has_headings = rows.iter().any(|row| {
        let texts = row.cells.iter().filter(|cell| cell.is_text());
        texts.count() * 2 > width
    });
    is_numbered || (1..=2).contains(&long_rows) && (width > 20 || !has_headings)
}

fn turned(rows: &[Row]) -> Vec<Row> {
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let columns = (0..width).map(|column| {
        let mut cells = Vec::new();
        for row in rows.iter().filter(|row| !row.cell(column).is_empty()) {
            cells.resize(row.number - 1, Cell::default());
            cells.push(row.cell(column).clone());
        }
        Row {
            number: column + 1,
            cells,
        }
    });
    columns.filter(|row| !row.cells.is_empty()).collect()
}
