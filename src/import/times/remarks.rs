//! What the other cells of a row say about its shot.

use super::TableEntry;
use super::block::{Block, Column, Holds};
use super::vocabulary::{self as words, mark_in, terminal_in};
use crate::error::{Error, Result};
use crate::import::heading::Words;
use crate::import::sheet::Row;
use crate::text::excerpt;
use crate::units::Terminal;

/// The columns of text that speak of one column of times.
pub(super) struct Remarks<'a> {
    times: &'a Column,
    terminal: Terminal,
    /// The other terminal's times, where they stand alongside.
    neighbour: Option<&'a Column>,
    /// Each with whether it speaks of the neighbour too.
    columns: Vec<(&'a Column, bool)>,
}

impl<'a> Remarks<'a> {
    pub fn of(block: &'a Block, times: &'a Column, terminal: Terminal) -> Self {
        let is_neighbour = |column: &&Column| {
            let is_like = column.holds == times.holds
                && (column.terminal != times.terminal
                    || times.terminal.is_none() && column.unit == times.unit);
            column.index != times.index && is_like
        };
        let neighbour = block.columns.iter().find(is_neighbour);
        let is_used = |column: &&Column| {
            !column.heading.is_empty()
                || block
                    .body
                    .iter()
                    .any(|row| !row.cell(column.index).is_empty())
        };
        let texts: Vec<&Column> = block.columns_of(Holds::Text).filter(is_used).collect();
        let columns = texts.iter().filter_map(|&column| {
            let Some(neighbour) = neighbour else {
                return Some((column, false));
            };
            let (left, right) = (
                times.index.min(neighbour.index),
                times.index.max(neighbour.index),
            );
            let between = texts
                .iter()
                .find(|text| (left..right).contains(&text.index));
            // Each terminal's remarks follow its times, unless the table starts with such a column.
            let precede = texts.iter().all(|text| text.index < right)
                && between.is_some_and(|between| {
                    texts
                        .iter()
                        .any(|text| text.index < left && text.words == between.words)
                });
            match terminal_in(&column.words) {
                Some(named) => {
                    (Some(named) == times.terminal.or(Some(terminal))).then_some((column, false))
                }
                None if precede => {
                    ((column.index < left) == (times.index == left)).then_some((column, false))
                }
                None if between.is_none() || column.index < left => Some((column, true)),
                None => {
                    ((column.index < right) == (times.index == left)).then_some((column, false))
                }
            }
        });
        Self {
            times,
            terminal,
            neighbour,
            columns: columns.collect(),
        }
    }

    /// The row's mark, if it has one, and its remarks as one text.
    pub fn on(&self, row: &Row) -> Result<(Option<TableEntry>, Option<String>)> {
        let has_time = row.cell(self.times.index).number.is_some();
        let (mut mark, mut texts) = (None, Vec::new());
        for &(column, shared) in &self.columns {
            let text = &row.cell(column.index).text;
            let said = Words::of(text);
            let named = terminal_in(&said).filter(|_| shared);
            if text.is_empty() || named.is_some_and(|named| named != self.terminal) {
                continue;
            }
            let found = answer(&column.words, &said).or_else(|| mark_in(text));
            if found.is_some() && has_time && shared && named.is_none() {
                if self
                    .neighbour
                    .is_some_and(|other| row.cell(other.index).number.is_none())
                {
                    continue;
                }
                let problem = format!(
                    "\"{}\" does not say which terminal's shot it marks",
                    excerpt(text)
                );
                return Err(Error::new(
                    problem,
                    "write the mark in place of that shot's time",
                ));
            }
            // A time shows a breakdown, so only the bare word outweighs it.
            let found = found.filter(|found| {
                !has_time
                    || *found == TableEntry::Void
                    || said.is(words::WITHSTAND)
                    || answer(&column.words, &said).is_some()
            });
            if found.is_none()
                && has_time
                && said.has(words::VOID)
                && !said.has("not|non|pas|rate|after|apres|replaces|remplace")
            {
                let problem = format!("\"{}\" may or may not set this shot aside", excerpt(text));
                return Err(Error::new(
                    problem,
                    "start the remark with \"void\" if it does, and reword it if not",
                ));
            }
            mark = mark.or(found);
            if found.is_some() || column.heading.is_empty() || column.words.has(words::REMARK) {
                texts.push(text.as_str());
            }
        }
        Ok((mark, (!texts.is_empty()).then(|| texts.join("; "))))
    }
}

/// The mark that a yes or a no makes under a heading such as "Valid".
fn answer(heading: &Words, cell: &Words) -> Option<TableEntry> {
    let (yes, no) = (cell.is(words::YES), cell.is(words::NO));
    if heading.has(words::WITHSTAND) {
        yes.then_some(TableEntry::Withstand)
    } else if heading.has(words::VOID) {
        yes.then_some(TableEntry::Void)
    } else if heading.has(words::VALID) {
        no.then_some(TableEntry::Void)
    } else {
        (heading.has(words::BROKE_DOWN) && no).then_some(TableEntry::Withstand)
    }
}
