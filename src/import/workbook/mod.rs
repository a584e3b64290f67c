//! The sheets of an Excel or OpenDocument workbook, with what is hidden or marked.

mod ods;
mod xls;
mod xlsx;
mod xml;

use std::collections::BTreeMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::io::Cursor;
use std::ops::RangeInclusive;

use calamine::{Data, SheetType, SheetVisible};

use super::limits;
use super::sheet::{Cell, Look, Row, Sheet, too_many_cells};
use crate::error::{Error, Result};

type Archive<'a> = zip::ZipArchive<Cursor<&'a [u8]>>;

pub(super) fn is_workbook(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04") || start.starts_with(b"\xd0\xcf\x11\xe0")
}

pub(super) fn read(bytes: &[u8]) -> Result<Vec<Sheet>> {
    // The workbook parser indexes by numbers that the file gives.
    std::panic::catch_unwind(|| read_sheets(bytes))
        .unwrap_or_else(|_| Err(damaged("it is damaged")))
}

fn read_sheets(bytes: &[u8]) -> Result<Vec<Sheet>> {
    let mut book = Book::default();
    if !bytes.starts_with(b"PK") {
        xls::read(bytes, &mut book)?;
        return Ok(book.sheets);
    }
    let mut archive = Archive::new(Cursor::new(bytes)).map_err(damaged)?;
    let sizes = (0..archive.len()).filter_map(|part| Some(archive.by_index_raw(part).ok()?.size()));
    if sizes.fold(0, u64::saturating_add) > limits::UNPACKED_BYTES {
        let limit = limits::UNPACKED_BYTES >> 20;
        let problem = format!("the workbook unpacks to more than the limit of {limit} MiB");
        let remedy = "copy what is needed into a file of its own";
        return Err(Error::new(problem, remedy));
    }
    if archive.index_for_name("content.xml").is_some() {
        ods::read(&mut archive, &mut book)?;
    } else if archive.index_for_name("xl/workbook.bin").is_some() {
        xlsx::read_binary(bytes, &mut book)?;
    } else {
        xlsx::read(bytes, &mut archive, &mut book)?;
    }
    Ok(book.sheets)
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    let remedy = "save it again as .xlsx, .ods or CSV, without a password";
    Error::new(format!("cannot read the workbook: {cause}"), remedy)
}

/// Sheets filled cell by cell, since one stray cell far away makes a whole range enormous.
/// Rows and columns count from 0.
#[derive(Default)]
struct Book {
    sheets: Vec<Sheet>,
    cell_count: usize,
    /// Of the sheet in hand.
    rows: BTreeMap<usize, Vec<Cell>>,
    hidden_rows: Vec<RangeInclusive<usize>>,
    hidden_columns: Vec<RangeInclusive<usize>>,
    /// The row and the column of each cell that bears a comment.
    commented: Vec<(usize, usize)>,
    /// Merged cells: their rows, and their first column.
    merged: Vec<(RangeInclusive<usize>, usize)>,
}

impl Book {
    fn put(&mut self, row: usize, column: usize, cell: Cell) -> Result<()> {
        if cell.is_empty() {
            return Ok(());
        }
        let cells = self.rows.entry(row).or_default();
        self.cell_count += (column + 1).saturating_sub(cells.len());
        if self.cell_count > limits::TABLE_CELLS || column >= limits::TABLE_COLUMNS {
            return Err(too_many_cells());
        }
        cells.resize(cells.len().max(column + 1), Cell::default());
        cells[column] = cell;
        Ok(())
    }

    fn end_sheet(&mut self, name: String, hidden: bool) -> Result<()> {
        // A remark merged over three rows speaks of three shots.
        for (rows, column) in std::mem::take(&mut self.merged) {
            let top = self.rows.get(rows.start()).and_then(|row| row.get(column));
            if let Some(cell) = top.filter(|cell| cell.is_text()).cloned()
                && !rows.is_empty()
            {
                let filled: Vec<usize> = self.rows.range(rows).map(|(row, _)| *row).collect();
                for row in filled {
                    self.put(row, column, cell.clone())?;
                }
            }
        }
        for (row, column) in self.commented.drain(..) {
            if let Some(cell) = self.rows.get_mut(&row).and_then(|row| row.get_mut(column))
                && cell.look == Look::Plain
            {
                cell.look = Look::Commented;
            }
        }
        let hide = |cell: &mut Cell| cell.look = Look::Hidden;
        for rows in self.hidden_rows.drain(..).filter(|rows| !rows.is_empty()) {
            let cells = self.rows.range_mut(rows).flat_map(|(_, cells)| cells);
            cells.for_each(hide);
        }
        let columns = std::mem::take(&mut self.hidden_columns);
        let is_hidden = |column| columns.iter().any(|range| range.contains(&column));
        for column in (0..limits::TABLE_COLUMNS).filter(|column| is_hidden(*column)) {
            let cells = self.rows.values_mut().filter_map(|row| row.get_mut(column));
            cells.for_each(hide);
        }
        let rows = std::mem::take(&mut self.rows).into_iter();
        let rows = rows.map(|(index, cells)| Row {
            number: index + 1,
            cells,
        });
        self.sheets.push(Sheet {
            name: Some(name),
            hidden,
            rows: rows.collect(),
            ..Sheet::default()
        });
        Ok(())
    }
}

/// Each worksheet's place among all sheets, its name, and whether it is hidden.
fn worksheets(listed: &[calamine::Sheet]) -> Vec<(usize, String, bool)> {
    let listed = listed.iter().enumerate();
    listed
        .filter(|(_, sheet)| sheet.typ == SheetType::WorkSheet)
        .map(|(place, sheet)| {
            let hidden = sheet.visible != SheetVisible::Visible;
            (place, sheet.name.clone(), hidden)
        })
        .collect()
}

/// Its serial number must not pass for a measurement.
const DATE: &str = "(a date or time of day)";

/// What a cell's format may say of its shot.
#[derive(Debug, Clone, Copy, Default)]
struct Style {
    is_struck_out: bool,
    colours: u16,
}

/// A short number for a text's and a ground's colours, however the format writes them.
fn colours_number(colours: impl Hash) -> u16 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(colours) as u16
}

fn cell_of(data: &Data, style: Style) -> Cell {
    let mut cell = match data {
        Data::Int(value) => Cell::from_number(*value as f64),
        Data::Float(value) => Cell::from_number(*value),
        Data::DateTime(_) => Cell::from_text(DATE),
        other => Cell::from_text(&other.to_string()),
    };
    cell.colours = style.colours;
    if style.is_struck_out {
        cell.look = Look::StruckOut;
    }
    cell
}

#[cfg(test)]
mod tests;
