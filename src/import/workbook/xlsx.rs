//! Excel's .xlsx and .xlsb.

use std::collections::BTreeMap;
use std::io::Cursor;

use calamine::{Reader, Xlsb, Xlsx};

use super::xml::{Node, walk};
use super::{Archive, Book, Style, cell_of, colours_number, damaged, worksheets};
use crate::error::Result;
use crate::import::sheet::{Cell, UNSTORED_FORMULA, parse_address};

const TRUE: &[&str] = &["1", "true"];

pub(super) fn read(bytes: &[u8], archive: &mut Archive, book: &mut Book) -> Result<()> {
    let mut workbook = Xlsx::new(Cursor::new(bytes))
        .map_err(|_| damaged("it is damaged, locked, or another kind of archive"))?;
    let parts = sheet_parts(archive)?;
    for (_, name, hidden) in worksheets(workbook.sheets_metadata()) {
        let mut cells = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
            let style = cells.styles().get(style).map_or(Style::default(), style_of);
            let (row, column) = cell.get_position();
            let cell = cell_of(&cell.get_value().clone().into(), style);
            book.put(row as usize, column as usize, cell)?;
        }
        let part = parts
            .get(&name)
            .ok_or_else(|| damaged("a sheet is missing"))?;
        read_layout(archive, part, book)?;
        read_comments(archive, part, book)?;
        book.end_sheet(name, hidden)?;
    }
    Ok(())
}

fn style_of(style: &calamine::Style) -> Style {
    let font = style.font.as_ref();
    let ground = style.fill.as_ref().and_then(|fill| fill.foreground_color);
    let colours = [
        (font.and_then(|font| font.color), [0; 3]),
        (ground, [255; 3]),
    ];
    let colours = colours.map(|(colour, plain)| {
        colour.map_or(plain, |colour| [colour.red, colour.green, colour.blue])
    });
    Style {
        is_struck_out: font.is_some_and(|font| font.has_strikethrough()),
        colours: colours_number(colours),
    }
}

/// A sheet's comments are in a part of their own, to which the sheet has a link.
fn read_comments(archive: &mut Archive, part: &str, book: &mut Book) -> Result<()> {
    let (folder, name) = part.rsplit_once('/').unwrap_or_default();
    let links = format!("{folder}/_rels/{name}.rels");
    if archive.index_for_name(&links).is_none() {
        return Ok(());
    }
    let mut target = None;
    walk(archive, &links, |node| {
        if let Node::Open("Relationship", link) = node
            && link
                .get("Type")
                .is_some_and(|kind| kind.ends_with("/comments"))
        {
            target = link.get("Target");
        }
        Ok(())
    })?;
    let Some(target) = target else {
        return Ok(());
    };
    let target = target
        .trim_start_matches(['.', '/'])
        .trim_start_matches("xl/");
    walk(archive, &format!("xl/{target}"), |node| {
        if let Node::Open("comment", comment) = node
            && let Some((row, column)) = comment.get("ref").as_deref().and_then(parse_address)
        {
            book.commented.push((row - 1, column));
        }
        Ok(())
    })
}

/// The values alone: the parser gives no more of this format.
pub(super) fn read_binary(bytes: &[u8], book: &mut Book) -> Result<()> {
    let mut workbook = Xlsb::new(Cursor::new(bytes)).map_err(damaged)?;
    for (_, name, hidden) in worksheets(workbook.sheets_metadata()) {
        let mut cells = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let (row, column) = cell.get_position();
            let cell = cell_of(&cell.get_value().clone().into(), Style::default());
            book.put(row as usize, column as usize, cell)?;
        }
        book.end_sheet(name, hidden)?;
    }
    Ok(())
}

/// Each sheet's file in the archive, by the sheet's name.
fn sheet_parts(archive: &mut Archive) -> Result<BTreeMap<String, String>> {
    let mut targets = BTreeMap::new();
    walk(archive, "xl/_rels/workbook.xml.rels", |node| {
        if let Node::Open("Relationship", link) = node {
            targets.extend(link.get("Id").zip(link.get("Target")));
        }
        Ok(())
    })?;
    let mut parts = BTreeMap::new();
    walk(archive, "xl/workbook.xml", |node| {
        if let Node::Open("sheet", sheet) = node
            && let Some(target) = sheet.get("id").and_then(|id| targets.get(&id))
        {
            let part = target.trim_start_matches('/').trim_start_matches("xl/");
            parts.insert(sheet.get("name").unwrap_or_default(), format!("xl/{part}"));
        }
        Ok(())
    })?;
    Ok(parts)
}

/// What the parser leaves out: hidden rows and columns, merged cells, and formulas without a value.
fn read_layout(archive: &mut Archive, part: &str, book: &mut Book) -> Result<()> {
    let (mut row_number, mut place, mut lacks_value, mut in_value) = (0, None, false, false);
    walk(archive, part, |node| {
        match node {
            Node::Open("col", column)
                if column.is("hidden", TRUE) || column.is("width", &["0"]) =>
            {
                let index = |name| column.count(name).unwrap_or(0).saturating_sub(1);
                book.hidden_columns.push(index("min")..=index("max"));
            }
            Node::Open("row", row) => {
                row_number = row.count("r").unwrap_or(row_number + 1).max(1);
                if row.is("hidden", TRUE) || row.is("ht", &["0"]) {
                    book.hidden_rows.push(row_number - 1..=row_number - 1);
                }
            }
            // A formula of type "str" may rightly have stored an empty text.
            Node::Open("c", cell) => place = cell.get("r").filter(|_| !cell.is("t", &["str"])),
            Node::Open("f", _) => lacks_value = true,
            Node::Open("v" | "is", _) => in_value = true,
            Node::Text(_) if in_value => lacks_value = false,
            Node::Close("c") => {
                let address = place.as_deref().and_then(parse_address);
                if let Some((row, column)) = address.filter(|_| lacks_value) {
                    book.put(row - 1, column, Cell::from_text(UNSTORED_FORMULA))?;
                }
                (lacks_value, in_value) = (false, false);
            }
            Node::Open("mergeCell", merged) => {
                let range = merged.get("ref").unwrap_or_default();
                let mut corners = range.split(':').filter_map(parse_address);
                if let (Some((top, column)), Some((bottom, _))) = (corners.next(), corners.next()) {
                    book.merged.push((top - 1..=bottom - 1, column));
                }
            }
            _ => {}
        }
        Ok(())
    })
}
