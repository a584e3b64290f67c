//! A series as ranges of cells: those that the user gives, and those that a refusal proposes.

use std::collections::BTreeSet;

use super::block::Block;
use super::column::Holds;
use super::question::{Answer, Question};
use super::ranges::{Address, CellRange, CellRanges};
use super::reading::find_sheet;
use super::request::Sharing;
use super::search::Search;
use super::slot::Slot;
use super::view::View;
use crate::error::{Error, Result};
use crate::import::sheet::Sheet;
use crate::units::Terminal;

impl<'a> Search<'a> {
    /// The cells that the user names, each range row by row. Headings and means in them are no shots.
    pub fn take_cells(
        &mut self,
        ranges: &CellRanges,
        sheets: &[Sheet],
        blocks: &'a [Block<'a>],
    ) -> Result<()> {
        let terminal = self.request.terminal;
        let mut seen = BTreeSet::new();
        for range in &ranges.0 {
            let named = range
                .sheet
                .as_ref()
                .map(|name| find_sheet(sheets, name, terminal))
                .transpose()?;
            let mut slots = Vec::new();
            for block in blocks
                .iter()
                .filter(|block| named.is_none_or(|named| named == block.view.index))
            {
                let cells = block.above.iter().chain(block.body).flat_map(|row| {
                    block
                        .columns
                        .iter()
                        .map(move |column| Slot { block, column, row })
                });
                slots.extend(cells.filter(|slot| {
                    let Address { row, column, .. } = slot.address();
                    range.rows.contains(&row) && range.columns.contains(&column)
                }));
            }
            // Where no sheet is named: the fullest, and a question unless it is the terminal's or alone.
            let timed = || {
                slots
                    .iter()
                    .filter(|slot| slot.value().is_some())
                    .map(|slot| slot.block.view)
            };
            let mut views: Vec<&View> = timed().collect();
            views.dedup_by_key(|view| view.index);
            let own: Vec<&&View> = views
                .iter()
                .filter(|view| view.terminal == Some(terminal))
                .collect();
            let is_second = terminal == Terminal::Eseat && self.request.sharing != Sharing::Alone;
            let guessed = if is_second {
                views.last()
            } else {
                views.first()
            };
            let Some(view) = own.first().copied().or(guessed).copied() else {
                self.slots.extend(
                    slots
                        .into_iter()
                        .filter(|slot| !slot.cell().is_empty() && !slot.is_heading()),
                );
                continue;
            };
            if views.len() > 1 && own.len() != 1 {
                self.questions.push(Question::new(format!(
                    "several sheets have numbers in {ranges}"
                )));
            }
            slots.retain(|slot| slot.block.view.index == view.index);
            slots.sort_by_key(Slot::address);
            for slot in slots {
                let is_empty =
                    slot.cell().is_empty() && slot.shot_number().is_none() && !slot.is_marked();
                if !seen.insert(slot.address()) && slot.value().is_some() {
                    let error = Error::new("the cell is named twice", "give each cell once");
                    return Err(error.at(slot.full_place()));
                } else if slot.has_summary_label() || slot.row.is_comment() || slot.is_heading() {
                    self.passed_over
                        .push((slot, "a heading, a comment or a summary"));
                } else if !is_empty
                    && (slot.column.holds != Holds::Nothing || slot.value().is_some())
                {
                    self.slots.push(slot);
                }
            }
        }
        Ok(())
    }

    /// The search's questions all have one answer: the cells that it proposes.
    pub fn questions_with_cells(&self, sheets: &[Sheet]) -> Vec<Question> {
        let Some(first) = self.slots.first().filter(|_| !self.questions.is_empty()) else {
            return Vec::new();
        };
        let sheet = first.block.view.index;
        let is_one_sheet = self.slots.iter().all(|slot| slot.block.view.index == sheet);
        let adjoins = |one: &Slot, next: &Slot| {
            std::ptr::eq(one.column, next.column)
                && next
                    .row_above()
                    .is_some_and(|above| std::ptr::eq(above, one.row))
        };
        let ranges = self.slots.chunk_by(adjoins).map(|run| {
            let (first, last) = (run[0].address(), run[run.len() - 1].address());
            CellRange {
                sheet: sheets[first.sheet]
                    .name
                    .clone()
                    .filter(|_| !is_one_sheet)
                    .map(|name| {
                        if name.contains([',', ';', '\'']) {
                            (first.sheet + 1).to_string()
                        } else {
                            name
                        }
                    }),
                rows: first.row..=last.row,
                columns: first.column..=last.column,
            }
        });
        let mut answers = vec![Answer::Cells(CellRanges(ranges.collect()))];
        if is_one_sheet && sheets.len() > 1 {
            answers.splice(..0, sheets[sheet].name.clone().map(Answer::Sheet));
        }
        let count = self
            .slots
            .iter()
            .filter(|slot| slot.value().is_some())
            .count();
        let assumption = format!(
            "the {}'s series is the {count} times from {}",
            self.request.terminal,
            first.address()
        );
        let questions = self.questions.iter().cloned();
        questions
            .map(|question| question.assuming(&assumption, answers.clone()))
            .collect()
    }
}
