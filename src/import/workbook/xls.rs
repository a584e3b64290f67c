//! Excel's old .xls. Record numbers and fields are those of MS-XLS, section 2.4.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};

use calamine::{Reader, Xls, XlsError, XlsOptions};

use super::{Book, Style, cell_of, colours_number, damaged, worksheets};
use crate::error::Result;
use crate::import::limits;
use crate::import::sheet::too_many_cells;

const END: usize = 0x0a;
const COMMENT: usize = 0x1c;
const FONT: usize = 0x31;
const COLUMNS: usize = 0x7d;
const SHEET: usize = 0x85;
const SEVERAL_NUMBERS: usize = 0xbd;
const STYLE: usize = 0xe0;
const ROW: usize = 0x208;
/// A formula, two kinds of text and two kinds of number.
const CELLS: [usize; 5] = [0x06, 0xfd, 0x204, 0x203, 0x27e];

pub(super) fn read(bytes: &[u8], book: &mut Book) -> Result<()> {
    let mut options = XlsOptions::default();
    options.max_cells = limits::XLS_SPANNED_CELLS;
    let workbook = Xls::new_with_options(Cursor::new(bytes), options);
    let mut workbook = workbook.map_err(|cause| match cause {
        XlsError::CellLimitExceeded { .. } => too_many_cells(),
        _ => damaged("it is damaged, locked, or another kind of document"),
    })?;
    let stream = workbook_stream(bytes).map_err(damaged)?;
    let (mut fonts, mut styles, mut starts) = (Vec::new(), Vec::new(), Vec::new());
    for (kind, data) in records(&stream, 0) {
        match kind {
            FONT => fonts.push((word(data, 2) & 0x08 != 0, word(data, 4))),
            STYLE => {
                // No font has the number 4.
                let font = word(data, 0);
                let font = fonts.get(if font > 4 { font - 1 } else { font });
                let (is_struck_out, ink) = font.copied().unwrap_or_default();
                let ground = (word(data, 16) >> 10 != 0).then(|| word(data, 18) & 0x7f);
                // Black is the automatic colour, and the palette's first.
                let ink = Some(ink).filter(|ink| ![0x7fff, 8].contains(ink));
                styles.push(Style {
                    is_struck_out,
                    colours: colours_number((ink, ground)),
                });
            }
            SHEET => starts.push(word(data, 0) | word(data, 2) << 16),
            _ => {}
        }
    }
    for (place, name, hidden) in worksheets(workbook.sheets_metadata()) {
        let start = starts.get(place).copied().unwrap_or(stream.len());
        let styled = read_layout(records(&stream, start), &styles, book);
        let range = workbook.worksheet_range(&name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, data) in range.used_cells() {
            let (row, column) = (top as usize + row, left as usize + column);
            book.put(
                row,
                column,
                cell_of(
                    data,
                    styled.get(&(row, column)).copied().unwrap_or_default(),
                ),
            )?;
        }
        for merged in workbook.merge_cells_by_sheet_name(&name).map_err(damaged)? {
            let rows = merged.start.0 as usize..=merged.end.0 as usize;
            book.merged.push((rows, merged.start.1 as usize));
        }
        book.end_sheet(name, hidden)?;
    }
    Ok(())
}

/// Notes the hidden rows and columns and the comments, and gives each cell's style.
fn read_layout<'a>(
    records: impl Iterator<Item = (usize, &'a [u8])>,
    styles: &[Style],
    book: &mut Book,
) -> BTreeMap<(usize, usize), Style> {
    let mut styled = BTreeMap::new();
    for (kind, data) in records {
        let (first, second) = (word(data, 0), word(data, 2));
        match kind {
            COMMENT => book.commented.push((first, second)),
            ROW if word(data, 12) & 0x20 != 0 => book.hidden_rows.push(first..=first),
            COLUMNS if word(data, 8) & 0x01 != 0 => book.hidden_columns.push(first..=second),
            _ => {}
        }
        let cell_count = match kind {
            SEVERAL_NUMBERS => data.len().saturating_sub(6) / 6,
            _ if CELLS.contains(&kind) => 1,
            _ => 0,
        };
        styled.extend((0..cell_count).filter_map(|cell| {
            Some((
                (first, second + cell),
                *styles.get(word(data, 4 + 6 * cell))?,
            ))
        }));
    }
    styled
}

fn workbook_stream(bytes: &[u8]) -> std::io::Result<Vec<u8>> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes))?;
    let stream = file
        .open_stream("Workbook")
        .or_else(|_| file.open_stream("Book"))?;
    let mut content = Vec::new();
    stream.take(limits::TABLE_BYTES).read_to_end(&mut content)?;
    Ok(content)
}

/// Each record's kind and data, from `start` to the end of that part.
fn records(stream: &[u8], start: usize) -> impl Iterator<Item = (usize, &[u8])> {
    let mut rest = stream.get(start..).unwrap_or_default();
    std::iter::from_fn(move || {
        let kind = word(rest, 0);
        let (data, after) = rest.get(4..)?.split_at_checked(word(rest, 2))?;
        rest = after;
        (kind != END).then_some((kind, data))
    })
}

fn word(data: &[u8], offset: usize) -> usize {
    let bytes = data.get(offset..).and_then(|rest| rest.first_chunk());
    bytes.map_or(0, |bytes| u16::from_le_bytes(*bytes).into())
}
