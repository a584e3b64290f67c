//! One cell of a series, and what surrounds it.

use super::block::Block;
use super::column::{Column, Holds};
use super::labels::shot_number;
use super::marks::Mark;
use super::ranges::Address;
use crate::import::sheet::{Cell, Row};
use crate::import::vocabulary::Meaning;
use crate::text::excerpt;

/// A cell that may hold a shot's time, with its surroundings.
#[derive(Clone, Copy)]
pub(super) struct Slot<'a> {
    pub block: &'a Block<'a>,
    pub column: &'a Column,
    pub row: &'a Row,
}

impl<'a> Slot<'a> {
    pub fn cell(&self) -> &'a Cell {
        self.row.cell(self.column.index)
    }

    /// In the column's own unit, and good enough to compare.
    pub fn value(&self) -> Option<f64> {
        Some(self.cell().number?.value(self.column.decimal))
    }

    pub fn shot_number(&self) -> Option<u32> {
        let counter = &self.block.columns[self.column.counter?];
        let (prefix, number, _) = shot_number(self.row.cell(counter.index))?;
        (prefix == counter.prefix.0).then_some(number)
    }

    /// The nearest that is not empty.
    pub fn row_above(&self) -> Option<&'a Row> {
        let rows = &self.block.view.rows;
        rows[..rows.partition_point(|row| row.number < self.row.number)].last()
    }

    pub fn address(&self) -> Address {
        self.block.view.address(self.row, self.column.index)
    }

    /// "line 7" or "row 7", or "cell D7" where a row has several shots.
    pub fn place(&self) -> String {
        let view = self.block.view;
        let is_twin = |other: &&Column| {
            other.words == self.column.words
                && other.terminal == self.column.terminal
                && other.may_be_times()
        };
        match view.is_turned || self.block.columns.iter().filter(is_twin).count() > 1 {
            true => format!("cell {}", self.address()),
            false => view.sheet.place(self.row),
        }
    }

    pub fn full_place(&self) -> String {
        match &self.block.view.sheet.name {
            Some(name) => format!("sheet \"{}\", {}", excerpt(name), self.place()),
            None => self.place(),
        }
    }

    pub fn is_heading(&self) -> bool {
        self.cell().is_text() && self.row.number < self.block.body[0].number
    }

    /// In "3,126,6" the 6 is not a remark.
    pub fn is_split_number(&self) -> bool {
        let (block, row, index) = (self.block, self.row, self.column.index);
        let Some(width) = block.headings.iter().map(|row| row.cells.len()).max() else {
            return false;
        };
        let overflows = || {
            row.filled()
                .any(|(column, cell)| column >= width && cell.is_digits())
        };
        let next_is_free = |next: &Column| {
            next.words.mention(Meaning::Remark)
                || next.heading.is_empty()
                    && next.numbers.iter().all(|number| *number < 100.0)
                    && next.holds != Holds::ShotNumbers
        };
        let is_longer =
            || row.cells.len() > width && block.body.iter().any(|other| other.cells.len() == width);
        block.view.sheet.comma_separated
            && !block.view.is_turned
            && self.cell().is_digits()
            && (overflows()
                || row.cell(index + 1).is_digits()
                    && (next_is_free(&block.columns[index + 1]) || is_longer()))
    }
}

/// One slot, once its marks are weighed.
#[derive(Clone)]
pub(super) struct Shot<'a> {
    pub slot: Slot<'a>,
    pub mark: Mark,
    pub remarks: Vec<String>,
    /// The user has said that this very number is a time.
    pub is_confirmed: bool,
    /// It has neither a time nor a mark.
    pub is_unexplained: bool,
}

/// One column of one block.
pub(super) type Piece<'a> = (&'a Block<'a>, &'a Column);
