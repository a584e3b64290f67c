//! Finding the tables in a sheet.

use std::collections::BTreeSet;

use super::block::Block;
use super::describe_columns::describe_columns;
use super::labels::{shot_number, terminal_in};
use super::marks::{is_summary, mark_in};
use super::view::View;
use crate::error::{Error, Result};
use crate::import::heading::{Heading, Unit, Words};
use crate::import::limits;
use crate::import::sheet::{Cell, Row};
use crate::import::vocabulary::Meaning;

/// A table runs on through notes and stray words, until new headings or a title start another.
pub(super) fn blocks_of<'a>(view: &'a View<'a>) -> Result<Vec<Block<'a>>> {
    let rows = &view.rows[..];
    let data: Vec<bool> = rows.iter().map(is_data).collect();
    // Where each block's titles start, and where its body does.
    let mut starts: Vec<(usize, usize)> = Vec::new();
    let (mut top, mut end, mut is_announced) = (0, 0, false);
    while let Some(start) = (end..rows.len()).find(|index| data[*index]) {
        is_announced =
            is_announced || starts.is_empty() || starts_table(&rows[end..start], &rows[end - 1]);
        end = (start..rows.len())
            .find(|index| !data[*index])
            .unwrap_or(rows.len());
        let is_only_table = starts.is_empty() && !data[end..].contains(&true);
        if is_announced && (is_only_table || !is_settings(&rows[start..end])) {
            starts.push((top, start));
            is_announced = false;
        }
        if !is_announced {
            top = end;
        }
    }
    if starts.len() > limits::TABLES_IN_SHEET {
        let problem = format!(
            "a sheet is beyond the limit of {} tables",
            limits::TABLES_IN_SHEET
        );
        return Err(Error::new(
            problem,
            "copy the series into a file of its own",
        ));
    }
    let mut blocks: Vec<Block> = Vec::new();
    for (index, &(top, start)) in starts.iter().enumerate() {
        let end = starts.get(index + 1).map_or(rows.len(), |next| next.0);
        let (above, body) = (&rows[top..start], &rows[start..end]);
        let mut headings = heading_rows(above, body);
        if let Some(previous) = blocks.last()
            && headings.is_empty()
            && previous
                .columns
                .iter()
                .all(|column| column.terminal.is_none())
        {
            headings = previous.headings;
        }
        let mut block = Block {
            view,
            above,
            headings,
            body,
            columns: Vec::new(),
        };
        block.columns = describe_columns(&block, blocks.last().map_or(&[], |last| &last.columns));
        blocks.push(block);
    }
    Ok(blocks)
}

fn is_data(row: &Row) -> bool {
    let is_mark = |text: &str| mark_in(text).is_some();
    let names_terminal = |text: &str| Words::of(text).is("|srat|pts|eseat|pda");
    let is_marked = || {
        row.filled().any(|(_, cell)| is_mark(&cell.text))
            && (row.filled()).all(|(_, cell)| is_mark(&cell.text) || names_terminal(&cell.text))
    };
    let is_lone_slip =
        || row.filled().count() == 1 && row.filled().all(|(_, cell)| is_slip(&cell.text));
    let has_number = row.cells.iter().any(|cell| cell.number.is_some());
    !row.is_comment()
        && (has_number && !is_headings_beside_figures(row) || is_marked() || is_lone_slip())
}

/// As "Shot; T (µs); ; Mean; 126", where a small table of results stands beside the series.
fn is_headings_beside_figures(row: &Row) -> bool {
    let cells = row.cells.iter().skip_while(|cell| cell.is_empty());
    let first: Vec<_> = cells.take_while(|cell| !cell.is_empty()).collect();
    first.len() > 1
        && first.iter().all(|cell| cell.is_text())
        && Words::of(&first[0].text).name_counter()
        && shot_number(first[0]).is_none()
}

/// "approx. 126" in a bare column is a shot's cell, to be judged there, and not a heading.
fn is_slip(text: &str) -> bool {
    let said = Words::of(text);
    said.starts_with("approx|about|ca|env|environ")
        || said.is("n a|na|nan|inf")
        || text.starts_with(['#', '~', '≈', '<', '>'])
        || text.starts_with(|first: char| first.is_ascii_digit())
            && said.each().count() <= 2
            && terminal_in(&said).is_none()
}

/// Rows such as "Pressure; 1013" and "Mean; 126", each with a label of its own.
pub(super) fn is_settings(rows: &[Row]) -> bool {
    let mut labels = BTreeSet::new();
    rows.iter().all(|row| {
        row.filled().next().is_some_and(|(_, first)| {
            let label = Words::of(&first.text.replace(|c: char| c.is_ascii_digit(), ""));
            let is_shot = label.is("|srat|pts|eseat|pda")
                || label.name_counter() && first.text.ends_with(char::is_numeric);
            first.is_text()
                && row.filled().count() > 1
                && !is_shot
                && labels.insert(label.as_str().to_owned())
        })
    })
}

/// `last` is the last row of numbers before them.
fn starts_table(above: &[Row], last: &Row) -> bool {
    let mut cells = above
        .iter()
        .filter(|row| !row.is_comment())
        .flat_map(Row::filled);
    cells.any(|(column, cell)| {
        let text = Words::of(&cell.text);
        // A column of terminals runs on through rows that hold no shot.
        let is_in_column = terminal_in(&Words::of(&last.cell(column).text)).is_some()
            && !is_summary(&last.cell(column).text);
        let is_heading = terminal_in(&text).is_some() && !is_in_column
            || Heading::parse(&cell.text).time_unit().is_some()
            || text.each().count() <= 3 && text.name_time()
            || text.mean(Meaning::Shot)
            || text.is("n|nº");
        is_heading
            && !is_summary(&cell.text)
            && !text.mention(Meaning::Void)
            && mark_in(&cell.text).is_none()
    })
}

/// A title over several columns is no heading, and nor is a note between headings and shots.
fn heading_rows<'a>(above: &'a [Row], body: &[Row]) -> &'a [Row] {
    let is_wide = body.first().is_some_and(|row| row.filled().count() > 1);
    let left = body
        .first()
        .and_then(|row| row.filled().next())
        .map_or(0, |(left, _)| left);
    let is_title = |row: &Row| {
        let is_title =
            |(column, cell): (usize, &Cell)| column <= left && Unit::known(&cell.text).is_none();
        is_wide && row.filled().count() == 1 && row.filled().all(is_title)
    };
    let notes = above
        .iter()
        .rev()
        .take(2)
        .take_while(|row| is_title(row))
        .count();
    let above = &above[..above.len() - notes];
    let rows = (0..above.len()).rev().take(3).take_while(|&index| {
        let row = &above[index];
        let adjoins = above
            .get(index + 1)
            .is_none_or(|below| below.number == row.number + 1);
        // "Terminal:; PTS" is a setting.
        let is_setting = row
            .filled()
            .next()
            .is_some_and(|(_, cell)| cell.text.ends_with(':'));
        adjoins && !is_title(row) && !is_data(row) && (!is_setting || index + 1 == above.len())
    });
    &above[above.len() - rows.count()..]
}
