//! The sheets of an Excel or OpenDocument workbook.

use std::io::Cursor;

use calamine::{Data, Reader, SheetType, SheetVisible, Sheets};

use super::limits;
use super::sheet::{Cell, Row, Sheet, too_many_cells};
use crate::error::{Error, Result};

pub(super) fn is_workbook(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04") || start.starts_with(b"\xd0\xcf\x11\xe0")
}

pub(super) fn read(bytes: &[u8]) -> Result<Vec<Sheet>> {
    if unpacked_bytes(bytes) > limits::UNPACKED_BYTES {
        let limit = limits::UNPACKED_BYTES >> 20;
        let problem = format!("the workbook unpacks to more than the limit of {limit} MiB");
        return Err(Error::new(
            problem,
            "copy what is needed into a file of its own",
        ));
    }
    // The workbook parser indexes by numbers that the file gives.
    std::panic::catch_unwind(|| read_sheets(bytes))
        .unwrap_or_else(|_| Err(damaged("it is damaged")))
}

/// The sum of the sizes in a ZIP archive's central directory.
fn unpacked_bytes(bytes: &[u8]) -> u64 {
    memchr::memmem::find_iter(bytes, b"PK\x01\x02")
        .filter_map(|entry| bytes.get(entry + 24..)?.first_chunk())
        .map(|size| u64::from(u32::from_le_bytes(*size)))
        .sum()
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    let remedy = "save it again as .xlsx, .ods or CSV, without a password";
    Error::new(format!("cannot read the workbook: {cause}"), remedy)
}

fn read_sheets(bytes: &[u8]) -> Result<Vec<Sheet>> {
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes))
        .map_err(|_| damaged("it is damaged, locked, or another kind of archive"))?;
    let mut sheets = Vec::new();
    let mut cell_count = 0;
    for listed in workbook.sheets_metadata().to_vec() {
        if listed.typ != SheetType::WorkSheet {
            continue;
        }
        let mut rows = std::collections::BTreeMap::<usize, Vec<Cell>>::new();
        each_cell(&mut workbook, &listed.name, |row, column, data| {
            let cell = cell_of(data);
            if cell.is_empty() {
                return Ok(());
            }
            let cells = rows.entry(row).or_default();
            cell_count += (column + 1).saturating_sub(cells.len());
            if cell_count > limits::TABLE_CELLS || column >= limits::TABLE_COLUMNS {
                return Err(too_many_cells());
            }
            cells.resize(cells.len().max(column + 1), Cell::default());
            cells[column] = cell;
            Ok(())
        })?;
        let rows = rows.into_iter().map(|(index, cells)| Row {
            number: index + 1,
            cells,
        });
        sheets.push(Sheet {
            hidden: listed.visible != SheetVisible::Visible,
            name: Some(listed.name),
            comma_separated: false,
            rows: rows.collect(),
        });
    }
    Ok(sheets)
}

fn each_cell(
    workbook: &mut Sheets<Cursor<&[u8]>>,
    sheet: &str,
    mut take: impl FnMut(usize, usize, &Data) -> Result<()>,
) -> Result<()> {
    // Cell by cell where possible: one stray cell far away makes a whole range enormous.
    if let Sheets::Xlsx(xlsx) = workbook {
        let mut cells = xlsx.worksheet_cells_reader(sheet).map_err(damaged)?;
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let (row, column) = cell.get_position();
            take(
                row as usize,
                column as usize,
                &cell.get_value().clone().into(),
            )?;
        }
        return Ok(());
    }
    let range = workbook.worksheet_range(sheet).map_err(damaged)?;
    let (top, left) = range.start().unwrap_or_default();
    let mut cells = range.used_cells();
    cells.try_for_each(|(row, column, data)| take(top as usize + row, left as usize + column, data))
}

fn cell_of(data: &Data) -> Cell {
    match data {
        Data::Int(value) => Cell::from_number(*value as f64),
        Data::Float(value) => Cell::from_number(*value),
        // Its serial number must not pass for a measurement.
        Data::DateTime(_) => Cell::from_text("(a date or time of day)"),
        other => Cell::from_text(&other.to_string()),
    }
}
