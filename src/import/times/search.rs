//! The search of one sheet for a series.

use super::block::Block;
use super::choice::choose;
use super::question::Question;
use super::request::Request;
use super::slot::Slot;
use crate::error::{Error, Result};
use crate::import::limits;
use crate::import::sheet::UNSTORED_FORMULA;

/// The cells of a series, as they are found.
pub(super) struct Search<'a> {
    pub request: Request<'a>,
    pub slots: Vec<Slot<'a>>,
    /// Rows of the series' columns that are no shots, and why.
    pub passed_over: Vec<(Slot<'a>, &'static str)>,
    /// The shots were put back in the order of their numbers.
    pub is_sorted: bool,
    pub questions: Vec<Question>,
}

impl<'a> Search<'a> {
    /// Gives whether the table names the terminal.
    pub fn find(&mut self, blocks: &'a [Block<'a>]) -> Result<bool> {
        let (pieces, is_named) = choose(blocks, self.request, &mut self.questions)?;
        if pieces
            .iter()
            .map(|(_, column)| column.numbers.len())
            .sum::<usize>()
            > 2 * limits::SHOTS
        {
            return Err(too_many_shots());
        }
        let is_one_series = self.questions.is_empty() || pieces.len() == 1;
        for piece in pieces {
            self.take_rows(piece, is_named);
        }
        if is_one_series && !self.slots.is_empty() {
            self.check_numbering(is_named);
            self.check_order_of_times();
            self.check_notes();
            self.check_last_rows();
            self.check_unnumbered_ends();
        }
        Ok(is_named)
    }

    /// What no flag can mend.
    pub fn refuse_unreadable(&self) -> Result<()> {
        if self.slots.len() > limits::SHOTS {
            return Err(too_many_shots());
        }
        let refuse = |slot: &Slot, problem: String, remedy| {
            Err(Error::new(problem, remedy).at(slot.full_place()))
        };
        if let Some(slot) = self
            .slots
            .iter()
            .find(|slot| slot.cell().text == UNSTORED_FORMULA)
        {
            let problem = "the time is a formula whose value the workbook does not store";
            return refuse(
                slot,
                problem.into(),
                "open the workbook in a spreadsheet program, and save it",
            );
        }
        if let Some(slot) = self.slots.iter().find(|slot| slot.is_split_number()) {
            let problem = "the comma seems to be both the separator and the decimal mark";
            return refuse(
                slot,
                problem.into(),
                "save the table with semicolons, or with decimal points",
            );
        }
        match self.slots.iter().find(|slot| slot.column.has_factor()) {
            Some(slot) if self.request.options.unit.is_none() => {
                let problem = format!("the unit of {} has a factor", slot.column.label());
                refuse(
                    slot,
                    problem,
                    "write the times in s, ms, µs or ns, and head them so",
                )
            }
            _ => Ok(()),
        }
    }
}

fn too_many_shots() -> Error {
    let problem = format!(
        "the table holds more than the limit of {} shots",
        limits::SHOTS
    );
    Error::new(
        problem,
        "check that it is a table of emission times, not a waveform",
    )
}
