//! One terminal's series, from the sheets to its shots and the questions that they leave.

use std::collections::BTreeSet;

use super::block::{Block, blocks_of};
use super::choice::choose;
use super::fates::{Fate, fates_of};
use super::judge::weigh;
use super::marks::Mark;
use super::question::{Answer, Question};
use super::ranges::Address;
use super::scale::Scale;
use super::slot::Slot;
use super::view::View;
use super::{TableEntry, TableOptions, TableShot, TimeTable};
use crate::error::{Error, Result};
use crate::import::number::DecimalMark;
use crate::import::sheet::{Sheet, UNSTORED_FORMULA};
use crate::import::{limits, simulated};
use crate::text::excerpt;
use crate::text::fold;
use crate::units::Terminal;

/// Whether the file is given for the other terminal too.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Sharing {
    Alone,
    DividedByFlags,
    /// Only the table itself can say which times are whose.
    Undivided,
}

#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub terminal: Terminal,
    pub options: &'a TableOptions,
    pub sharing: Sharing,
}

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

pub(super) struct Reading {
    pub table: TimeTable,
    /// Of the shots.
    pub addresses: BTreeSet<Address>,
    /// The table itself gives these shots to the terminal.
    pub is_named: bool,
    pub questions: Vec<Question>,
}

pub(super) fn read_series(sheets: &[Sheet], request: Request) -> Result<Reading> {
    read_and_explain(sheets, request, None)
}

/// Also fills `fates` with every cell's, if it is given.
pub(super) fn read_and_explain(
    sheets: &[Sheet],
    request: Request,
    fates: Option<&mut Vec<(Address, Fate)>>,
) -> Result<Reading> {
    let views = views_of(sheets, request)?;
    let blocks = views.iter().map(blocks_of).collect::<Result<Vec<_>>>()?;
    let blocks: Vec<Block> = blocks.into_iter().flatten().collect();
    let mut search = Search {
        request,
        slots: Vec::new(),
        passed_over: Vec::new(),
        is_sorted: false,
        questions: Vec::new(),
    };
    let is_named = match &request.options.cells {
        Some(ranges) => search.take_cells(ranges, sheets, &blocks).map(|()| false)?,
        None => search.find(&blocks)?,
    };
    search.refuse_unreadable()?;
    let mut questions = search.questions_with_cells(sheets);
    if let Some((line, text)) = sheets[0]
        .doubtful_comma
        .clone()
        .filter(|_| request.options.decimal.is_none())
    {
        let question = Question::new(format!("\"{text}\" may be one number or two"))
            .at(format!("line {line}"));
        questions.push(question.assuming("it is one", vec![Answer::Decimal(DecimalMark::Comma)]));
    }
    let mut shots = weigh(&search.slots, request, &mut questions);
    // A form numbered further than it was filled in.
    while shots.pop_if(|shot| shot.is_unexplained).is_some() {}
    let timed = shots.iter().filter(|shot| shot.mark == Mark::Counted);
    let timed: Vec<Slot> = timed.map(|shot| shot.slot).collect();
    if timed.is_empty() {
        let problem = format!("no shot of the {} has a time that counts", request.terminal);
        return Err(Error::new(
            problem,
            "check the file, and the cells or the column that was named",
        ));
    }
    let scale = Scale::of(&timed, request, &mut questions)?;
    scale.ask_about_odd_numbers(&mut shots, &mut questions);
    let rows = shots.iter().map(|shot| TableShot {
        place: shot.slot.place(),
        entry: match (shot.mark, scale.time_us(&shot.slot)) {
            (Mark::Counted, Some(us)) => TableEntry::Time { us },
            (Mark::Withstand, _) => TableEntry::Withstand,
            _ => TableEntry::Void,
        },
        remark: (!shot.remarks.is_empty()).then(|| shot.remarks.join("; ")),
    });
    let table = TimeTable {
        rows: rows.collect(),
        taken: search.describe(scale, &shots),
        simulated: sheets.iter().any(simulated::is_marked),
    };
    if let Some(fates) = fates {
        *fates = fates_of(&blocks, &search, &shots, &table.rows);
    }
    let addresses = timed.iter().map(Slot::address).collect();
    Ok(Reading {
        table,
        addresses,
        is_named,
        questions,
    })
}

pub(super) fn find_sheet(sheets: &[Sheet], wanted: &str, terminal: Terminal) -> Result<usize> {
    let names: Vec<&str> = sheets
        .iter()
        .filter_map(|sheet| sheet.name.as_deref())
        .collect();
    let by_name = names.iter().position(|name| fold(name) == fold(wanted));
    let by_place = wanted
        .parse::<usize>()
        .ok()
        .and_then(|place| place.checked_sub(1));
    let text_file = names.is_empty().then_some(0);
    by_name
        .or(text_file)
        .or(by_place.filter(|place| *place < names.len()))
        .ok_or_else(|| {
            let flag = format!("--{terminal}-sheet").to_lowercase();
            let remedy = format!("give {flag} one of: {}", names.join(", "));
            Error::new(format!("there is no sheet \"{}\"", excerpt(wanted)), remedy)
        })
}

fn views_of<'a>(sheets: &'a [Sheet], request: Request) -> Result<Vec<View<'a>>> {
    let options = request.options;
    let ranges = options.cells.iter().flat_map(|cells| &cells.0);
    let mut wanted: Vec<Option<&String>> = ranges
        .map(|range| range.sheet.as_ref().or(options.sheet.as_ref()))
        .collect();
    if wanted.is_empty() {
        wanted.push(options.sheet.as_ref());
    }
    let mut indices = BTreeSet::new();
    for name in wanted {
        match name {
            Some(name) => indices.extend([find_sheet(sheets, name, request.terminal)?]),
            None => indices.extend((0..sheets.len()).filter(|index| {
                !sheets[*index].hidden || sheets[*index].rows.len() <= limits::TIME_TABLE_ROWS
            })),
        }
    }
    if indices
        .iter()
        .any(|index| sheets[*index].rows.len() > limits::TIME_TABLE_ROWS)
    {
        let problem = format!(
            "a sheet is beyond the limit of {} rows",
            limits::TIME_TABLE_ROWS
        );
        let remedy = "give a table of times, not a waveform, or choose its sheet with --sheet";
        return Err(Error::new(problem, remedy));
    }
    Ok(indices
        .into_iter()
        .map(|index| View::of(index, &sheets[index]))
        .collect())
}

impl<'a> Search<'a> {
    /// Gives whether the table names the terminal.
    fn find(&mut self, blocks: &'a [Block<'a>]) -> Result<bool> {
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
    fn refuse_unreadable(&self) -> Result<()> {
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
