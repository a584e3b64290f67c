//! OpenDocument's .ods, read here since the workbook parser expands every repeated cell.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use calamine::Data;

use super::xml::{Attributes, Node, walk};
use super::{Archive, Book, DATE, Style, cell_of, colours_number, damaged};
use crate::error::Result;
use crate::import::limits;
use crate::import::sheet::{Cell, UNSTORED_FORMULA, too_many_cells};

const HIDDEN: &[&str] = &["collapse", "filter"];

pub(super) fn read(archive: &mut Archive, book: &mut Book) -> Result<()> {
    let mut reader = Reader::default();
    // Named styles have a part of their own, which a minimal file lacks.
    if archive.index_for_name("styles.xml").is_some() {
        walk(archive, "styles.xml", |node| {
            reader.note_style(&node);
            Ok(())
        })?;
    }
    walk(archive, "content.xml", |node| {
        reader.note_style(&node);
        reader.take(node, book)
    })?;
    match reader.sheet {
        Some(_) => Err(damaged("it is cut short")),
        None => Ok(()),
    }
}

#[derive(Default)]
struct Reader {
    style: String,
    cell_styles: BTreeMap<String, CellStyle>,
    hidden_styles: BTreeSet<String>,
    /// Its name, and whether it is hidden.
    sheet: Option<(String, bool)>,
    /// The first row, column and described column that are still to come.
    next_row: usize,
    next_column: usize,
    next_described: usize,
    /// In order: the last column of each run, and its style's name.
    column_styles: Vec<(usize, Option<String>)>,
    row_repeats: usize,
    row_style: Option<String>,
    cell: Option<OpenCell>,
    /// Inside a comment or a drawing, whose text is not the cell's.
    aside_depth: usize,
    copy_count: usize,
}

struct OpenCell {
    columns: RangeInclusive<usize>,
    value: Option<Data>,
    text: String,
    style: Style,
}

#[derive(Clone, Default)]
struct CellStyle {
    is_struck_out: bool,
    ink: Option<String>,
    ground: Option<String>,
}

impl Reader {
    fn note_style(&mut self, node: &Node) {
        match node {
            Node::Open("style", style) => {
                self.style = style.get("name").unwrap_or_default();
                let parent = style
                    .get("parent-style-name")
                    .and_then(|parent| self.cell_styles.get(&parent));
                let inherited = parent.cloned().unwrap_or_default();
                self.cell_styles.insert(self.style.clone(), inherited);
            }
            Node::Open("text-properties" | "table-cell-properties", own) => {
                if let Some(style) = self.cell_styles.get_mut(&self.style) {
                    if let Some(line) = own.get("text-line-through-style") {
                        style.is_struck_out = line != "none";
                    }
                    style.ink = own.get("color").or(style.ink.take());
                    style.ground = own.get("background-color").or(style.ground.take());
                }
            }
            Node::Open("table-properties", table) if table.is("display", &["false"]) => {
                self.hidden_styles.insert(self.style.clone());
            }
            Node::Close("style") => self.style.clear(),
            _ => {}
        }
    }

    fn style_named(&self, name: Option<String>) -> Style {
        let style = name
            .and_then(|name| self.cell_styles.get(&name))
            .cloned()
            .unwrap_or_default();
        let ink = style.ink.filter(|ink| ink != "#000000");
        let ground = style
            .ground
            .filter(|ground| ground != "transparent" && ground != "#ffffff");
        Style {
            is_struck_out: style.is_struck_out,
            colours: colours_number((ink, ground)),
        }
    }

    fn take(&mut self, node: Node, book: &mut Book) -> Result<()> {
        match node {
            Node::Open(..) if self.aside_depth > 0 => self.aside_depth += 1,
            Node::Close(_) if self.aside_depth > 0 => self.aside_depth -= 1,
            Node::Text(_) if self.aside_depth > 0 => {}
            Node::Open(name @ ("annotation" | "frame" | "custom-shape" | "shapes"), _) => {
                if let Some(cell) = self.cell.as_ref().filter(|_| name == "annotation") {
                    book.commented
                        .push((self.next_row - self.row_repeats, *cell.columns.start()));
                }
                self.aside_depth = 1;
            }
            Node::Open("table", table) => {
                let style = table.get("style-name").unwrap_or_default();
                let name = table.get("name").unwrap_or_default();
                self.sheet = Some((name, self.hidden_styles.contains(&style)));
                self.next_row = 0;
                self.next_described = 0;
                self.column_styles.clear();
            }
            Node::Open("table-column", column) => {
                let columns = advance(&mut self.next_described, &column, "columns");
                self.column_styles
                    .push((*columns.end(), column.get("default-cell-style-name")));
                if column.is("visibility", HIDDEN) {
                    book.hidden_columns.push(columns);
                }
            }
            Node::Open("table-row", row) => {
                let rows = advance(&mut self.next_row, &row, "rows");
                self.row_repeats = self.next_row - rows.start();
                self.row_style = row.get("default-cell-style-name");
                self.next_column = 0;
                if row.is("visibility", HIDDEN) {
                    book.hidden_rows.push(rows);
                }
            }
            Node::Open("table-cell" | "covered-table-cell", cell) => self.open_cell(&cell, book),
            Node::Open("p" | "s" | "tab" | "line-break", _) => self.add_text(" "),
            Node::Text(text) => self.add_text(text),
            Node::Close("table-cell" | "covered-table-cell") => self.close_cell(book)?,
            Node::Close("table") => {
                if let Some((name, hidden)) = self.sheet.take() {
                    book.end_sheet(name, hidden)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn open_cell(&mut self, cell: &Attributes, book: &mut Book) {
        let columns = advance(&mut self.next_column, cell, "columns");
        if let Some(span) = cell.count("number-rows-spanned") {
            let top = self.next_row - self.row_repeats;
            let rows = top..=top + span.saturating_sub(1);
            book.merged.push((rows, *columns.start()));
        }
        let text = |text: &str| Some(Data::String(text.to_owned()));
        let value = match cell.get("value-type").as_deref() {
            Some("date" | "time") => text(DATE),
            Some("boolean") => cell.get("boolean-value").map(Data::String),
            None if cell.get("formula").is_some() => text(UNSTORED_FORMULA),
            Some("string" | "error") | None => cell
                .get("string-value")
                .filter(|text| !text.is_empty())
                .map(Data::String),
            Some(_) => cell
                .get("value")
                .and_then(|value| value.parse().ok().map(Data::Float)),
        };
        let run = self
            .column_styles
            .partition_point(|(last, _)| last < columns.start());
        let column_style = || self.column_styles.get(run)?.1.clone();
        let style = self.style_named(
            cell.get("style-name")
                .or(self.row_style.clone())
                .or_else(column_style),
        );
        self.cell = Some(OpenCell {
            columns,
            value,
            text: String::new(),
            style,
        });
    }

    fn add_text(&mut self, text: &str) {
        let has_room = |cell: &&mut OpenCell| cell.text.len() < limits::LINE_BYTES;
        if let Some(cell) = self.cell.as_mut().filter(has_room) {
            cell.text.push_str(text);
        }
    }

    fn close_cell(&mut self, book: &mut Book) -> Result<()> {
        let Some(open) = self.cell.take() else {
            return Ok(());
        };
        let value = open.value.unwrap_or(Data::String(open.text));
        let cell: Cell = cell_of(&value, open.style);
        if cell.is_empty() {
            return Ok(());
        }
        let width = open.columns.end() + 1 - open.columns.start();
        let copies = width.saturating_mul(self.row_repeats).saturating_sub(1);
        // A long text weighs as several cells.
        let weight = copies.saturating_mul(1 + cell.text.len() / 64);
        self.copy_count = self.copy_count.saturating_add(weight);
        if self.copy_count > limits::ODS_REPEATED_CELLS {
            return Err(too_many_cells());
        }
        for row in self.next_row - self.row_repeats..self.next_row {
            for column in open.columns.clone() {
                book.put(row, column, cell.clone())?;
            }
        }
        Ok(())
    }
}

/// The rows or columns that an element stands for. Moves `next` past them.
fn advance(next: &mut usize, element: &Attributes, what: &str) -> RangeInclusive<usize> {
    let repeats = element.count(&format!("number-{what}-repeated"));
    let first = *next;
    *next += repeats.unwrap_or(1).max(1);
    first..=*next - 1
}
