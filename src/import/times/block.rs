//! Finding the tables in a sheet, and what each of their columns holds.

use std::collections::BTreeSet;

use super::vocabulary::{self as words, terminal_in};
use crate::import::heading::{Heading, TimeUnit, Unit, Words};
use crate::import::number::DecimalMark;
use crate::import::sheet::{Row, Sheet, column_letters, counts_up};
use crate::text::excerpt;
use crate::units::Terminal;

/// Rows of words, and the rows of numbers under them.
pub(super) struct Block<'a> {
    pub sheet: &'a Sheet,
    /// Titles, then headings.
    pub above: &'a [Row],
    pub body: &'a [Row],
    pub columns: Vec<Column>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Holds {
    /// Its heading or its cells say that these are emission times.
    Times,
    /// Numbers that nothing explains.
    Numbers,
    ShotNumbers,
    OtherQuantity,
    /// The terminal of each row.
    Terminals,
    Text,
}

pub(super) struct Column {
    pub index: usize,
    /// Its own headings, top first, without a group's.
    pub heading: String,
    pub words: Words,
    pub unit: Option<TimeUnit>,
    pub terminal: Option<Terminal>,
    pub holds: Holds,
}

impl Column {
    pub fn label(&self) -> String {
        match self.heading.as_str() {
            "" => column_letters(self.index),
            heading => format!("{} \"{}\"", column_letters(self.index), excerpt(heading)),
        }
    }
}

/// A table runs on through notes and stray words, until new headings start another.
pub(super) fn blocks_of(sheet: &Sheet) -> Vec<Block<'_>> {
    let rows = &sheet.rows[..];
    let mut spans: Vec<[usize; 3]> = Vec::new();
    let mut top = 0;
    while let Some(start) = (top..rows.len()).find(|index| is_data(&rows[*index])) {
        let end = (start..rows.len())
            .find(|index| !is_data(&rows[*index]))
            .unwrap_or(rows.len());
        let (above, body) = (&rows[top..start], &rows[start..end]);
        match spans.last_mut() {
            Some(last) if is_settings(body) || !starts_table(above) => last[2] = end,
            Some(last) if numbering_goes_on(&rows[last[0]..top], above, &body[0]) => last[2] = end,
            None if is_settings(body) && rows[end..].iter().any(is_data) => {}
            Some(_) => spans.push([top, start, end]),
            None => spans.push([0, start, end]),
        }
        top = end;
    }
    if let Some(last) = spans.last_mut() {
        last[2] = rows.len();
    }
    let blocks = spans
        .into_iter()
        .map(|[top, start, end]| Block::new(sheet, &rows[top..start], &rows[start..end]));
    blocks.collect()
}

fn is_data(row: &Row) -> bool {
    let is_mark = |text: &str| words::mark_in(text).is_some();
    let is_marked = row.filled().any(|(_, cell)| is_mark(&cell.text))
        && row.filled().all(|(_, cell)| {
            is_mark(&cell.text) || Words::of(&cell.text).is("|srat|pts|eseat|pda")
        });
    let is_lone_slip =
        row.filled().count() == 1 && row.filled().all(|(_, cell)| is_slip(&cell.text));
    let has_number = row.cells.iter().any(|cell| cell.number.is_some());
    !row.is_comment() && (has_number || is_marked || is_lone_slip)
}

/// "approx. 126" in a bare column is a shot's cell, to be judged there, and not a heading.
fn is_slip(text: &str) -> bool {
    let said = Words::of(text);
    said.starts_with("approx|about|ca|env|environ")
        || said.is("n a|na|nan|inf")
        || text.starts_with(['#', '~', '≈', '<', '>'])
        || text.starts_with(|first: char| first.is_ascii_digit()) && said.each().count() <= 2
}

/// Whether the shot numbers go on after a note, which then starts no new table.
fn numbering_goes_on(before: &[Row], note: &[Row], after: &Row) -> bool {
    let named = |rows: &[Row]| {
        rows.iter()
            .flat_map(|row| &row.cells)
            .find_map(|cell| terminal_in(&Words::of(&cell.text)))
    };
    let is_same_terminal = named(note)
        .zip(named(before))
        .is_none_or(|(now, earlier)| now == earlier);
    let last = before.iter().rfind(|row| is_data(row));
    let counts_on = after
        .filled()
        .next()
        .zip(last)
        .is_some_and(|((column, cell), last)| {
            let [last, next] = [last.cell(column), cell].map(|cell| cell.text.parse::<u32>().ok());
            last.zip(next)
                .is_some_and(|(last, next)| last.checked_add(1) == Some(next))
        });
    counts_on
        && is_same_terminal
        && after.filled().count() > 1
        && note.iter().all(|row| row.filled().count() == 1)
}

/// Rows such as "Pressure; 1013" and "Mean; 126", each with a label of its own.
fn is_settings(rows: &[Row]) -> bool {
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

fn starts_table(above: &[Row]) -> bool {
    let cells = above
        .iter()
        .filter(|row| !row.is_comment())
        .flat_map(Row::filled);
    cells.into_iter().any(|(_, cell)| {
        let text = Words::of(&cell.text);
        let is_heading = terminal_in(&text).is_some()
            || Heading::parse(&cell.text).time_unit().is_some()
            || text.each().count() <= 3 && (text.name_time() || text.is("shot|tir|choc|n|no"));
        is_heading && !words::is_summary(&cell.text) && words::mark_in(&cell.text).is_none()
    })
}

impl<'a> Block<'a> {
    fn new(sheet: &'a Sheet, above: &'a [Row], body: &'a [Row]) -> Self {
        let mut block = Self {
            sheet,
            above,
            body,
            columns: Vec::new(),
        };
        let width = body
            .iter()
            .chain(above.last())
            .map(|row| row.cells.len())
            .max();
        let headings = block.heading_rows();
        block.columns = (0..width.unwrap_or(0))
            .map(|index| block.describe(index, headings))
            .collect();
        // A bare column that happens to count up is still the only column.
        let is_numeric =
            |column: &&mut Column| !matches!(column.holds, Holds::Text | Holds::Terminals);
        let mut numeric: Vec<&mut Column> = block.columns.iter_mut().filter(is_numeric).collect();
        if numeric
            .iter()
            .all(|column| column.holds == Holds::ShotNumbers)
            && let Some(last) = numeric.last_mut()
            && !last.words.name_counter()
            && body
                .first()
                .is_some_and(|row| !matches!(row.cell(last.index).text.as_str(), "0" | "1"))
        {
            last.holds = Holds::Numbers;
        }
        block
    }

    /// Up to three: groups, names and units. A title over several columns is not one of them.
    pub fn heading_rows(&self) -> &'a [Row] {
        let is_wide = self
            .body
            .first()
            .is_some_and(|row| row.filled().count() > 1);
        let count = self
            .above
            .iter()
            .rev()
            .take(3)
            .enumerate()
            .take_while(|(height, row)| {
                let is_units = row
                    .filled()
                    .all(|(_, cell)| Unit::known(&cell.text).is_some());
                let is_title =
                    is_wide && row.filled().count() == 1 && !row.cell(0).is_empty() && !is_units;
                let below = self.above.get(self.above.len() - height);
                let adjoins = below.is_none_or(|below| below.number == row.number + 1);
                !is_title && adjoins && !row.cells.iter().any(|cell| cell.number.is_some())
            });
        &self.above[self.above.len() - count.count()..]
    }

    fn describe(&self, index: usize, heading_rows: &[Row]) -> Column {
        let own: Vec<&str> = heading_rows
            .iter()
            .map(|row| row.cell(index).text.as_str())
            .collect();
        // The lowest heading that is more than a unit names the column; those above it are groups.
        let is_name =
            |text: &&str| Words::of(text).name_counter() || !Heading::parse(text).name.is_empty();
        let name_row = own.iter().rposition(is_name).unwrap_or(0);
        let heading = own[name_row..].join(" ").trim().to_owned();
        let groups = heading_rows[..name_row].iter().rev();
        let groups: Vec<&str> = groups
            .filter_map(|row| {
                row.filled()
                    .take_while(|(column, _)| *column <= index)
                    .last()
            })
            .map(|(_, cell)| cell.text.as_str())
            .collect();
        let text = Words::of(&heading);
        let own_unit = own[name_row..]
            .iter()
            .rev()
            .find_map(|text| Heading::parse(text).unit);
        let unit = match &own_unit {
            Some(Unit::Time(unit)) => Some(*unit),
            _ => text
                .each()
                .find_map(|word| word.parse().ok().filter(|_| word.len() > 1)),
        };
        let group_unit = groups
            .iter()
            .find_map(|text| Heading::parse(text).time_unit());
        let terminal = terminal_in(&text)
            .or_else(|| groups.iter().find_map(|text| terminal_in(&Words::of(text))));
        let has_other_unit = match own_unit {
            Some(Unit::Other { symbol, .. }) => {
                unit.is_none() && terminal_in(&Words::of(&symbol)).is_none()
            }
            _ => false,
        };
        let mut column = Column {
            index,
            heading,
            words: text,
            unit,
            terminal,
            holds: Holds::Text,
        };
        column.holds = self.content_of(&column, has_other_unit);
        column.unit = unit.or(group_unit);
        column
    }

    fn content_of(&self, column: &Column, has_other_unit: bool) -> Holds {
        let rows = self.body.iter().filter(|row| !row.is_comment());
        let cells: Vec<_> = rows
            .map(|row| row.cell(column.index))
            .filter(|cell| !cell.is_empty())
            .collect();
        let numbers = cells.iter().filter_map(|cell| cell.number);
        let numbers: Vec<f64> = numbers
            .map(|number| number.value(DecimalMark::Point))
            .collect();
        let text = &column.words;
        let names_time = text.name_time() || text.has(words::EMISSION) || text.starts_with("t");
        if numbers.is_empty()
            || numbers.len() * 2 < cells.len() && column.unit.is_none() && !names_time
        {
            let names_terminal = |text: &str| {
                let text = Words::of(text);
                terminal_in(&text).is_some() && text.each().count() <= 3
            };
            let naming = cells.iter().filter(|cell| {
                names_terminal(&cell.text)
                    && !words::is_summary(&cell.text)
                    && words::mark_in(&cell.text).is_none()
            });
            let is_terminals = naming.count() * 2 > cells.len() && !text.has(words::REMARK);
            return if is_terminals {
                Holds::Terminals
            } else {
                Holds::Text
            };
        }
        let is_flags = numbers.iter().all(|number| [0.0, 1.0].contains(number));
        let has_unit = column.unit.is_some() || cells.iter().any(|cell| cell.unit.is_some());
        let is_other_time = text.has(words::OTHER_TIME);
        if text.has(words::REMARK) && !has_unit || is_flags && numbers.len() > 2 && !has_unit {
            Holds::Text
        } else if has_other_unit || is_other_time || text.has(words::OTHER_QUANTITY) && !has_unit {
            Holds::OtherQuantity
        } else if has_unit || names_time {
            Holds::Times
        } else if text.name_counter()
            || column.heading == "#"
            || counts_up(&numbers) && (column.terminal.is_none() || numbers[0] <= 1.0)
        {
            Holds::ShotNumbers
        } else if column.terminal.is_some() {
            Holds::Times
        } else {
            Holds::Numbers
        }
    }

    /// The terminal that the nearest title names.
    pub fn titled_terminal(&self) -> Option<Terminal> {
        let cells = self.above.iter().rev().flat_map(|row| &row.cells);
        cells
            .into_iter()
            .find_map(|cell| terminal_in(&Words::of(&cell.text)))
    }

    pub fn columns_of(&self, holds: Holds) -> impl DoubleEndedIterator<Item = &Column> {
        self.columns
            .iter()
            .filter(move |column| column.holds == holds)
    }

    /// Which terminal each row belongs to, where a column says so. A name holds until the next.
    pub fn row_terminals(&self) -> Option<Vec<Option<Terminal>>> {
        let column = self.columns_of(Holds::Terminals).next()?;
        let named = self.body.iter().scan(None, |current, row| {
            let cell = row.cell(column.index);
            if !cell.is_empty() && !row.is_comment() {
                *current = terminal_in(&Words::of(&cell.text));
            }
            Some(*current)
        });
        Some(named.collect())
    }
}
