//! One terminal's series, from the sheets to its shots and the questions that they leave.

use std::collections::BTreeSet;

use super::block::Block;
use super::fates::{Fate, fates_of};
use super::find_blocks::blocks_of;
use super::judge::weigh;
use super::marks::Mark;
use super::question::{Answer, Question};
use super::ranges::Address;
use super::request::{Request, Sharing, Source};
use super::scale::Scale;
use super::search::Search;
use super::slot::Slot;
use super::table::{TableEntry, TableShot, TimeTable};
use super::view::View;
use crate::error::{Error, Result};
use crate::import::number::DecimalMark;
use crate::import::sheet::Sheet;
use crate::import::{limits, simulated};
use crate::text::{excerpt, fold};
use crate::units::Terminal;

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

/// Reads, takes each question's answer and reads again, so that the answers are known to serve.
pub(super) fn settle(mut sources: Vec<Source>) -> Result<(Vec<TimeTable>, Vec<Question>)> {
    const MOST_ROUNDS: usize = 5;
    let sharing = match &sources[..] {
        [one, other] if std::ptr::eq(one.sheets, other.sheets) && one.options == other.options => {
            Sharing::Undivided
        }
        [one, other] if std::ptr::eq(one.sheets, other.sheets) => Sharing::DividedByFlags,
        _ => Sharing::Alone,
    };
    let mut questions: Vec<Question> = Vec::new();
    for _ in 0..MOST_ROUNDS {
        let asked_before = questions.len();
        let mut readings = Vec::new();
        for index in 0..sources.len() {
            let source = sources[index].clone();
            let reading = source.read(sharing)?;
            for question in &reading.questions {
                for other in &mut sources {
                    question.answer_in(&mut other.options, other.terminal == source.terminal);
                }
                questions.push(question.clone().about(&source));
            }
            readings.push(reading);
        }
        if questions.len() > asked_before {
            continue;
        }
        if let [srat, eseat] = &readings[..]
            && sharing != Sharing::Alone
            && let Some(shared) = srat
                .addresses
                .iter()
                .find(|one| eseat.addresses.contains(one))
        {
            let remedy = "head the columns SRAT and ESEAT, or give --srat-column and --eseat-column, \
                or --srat-cells and --eseat-cells";
            let error = Error::new("the same shots are given for both terminals", remedy);
            return Err(error.at(format!("cell {shared}")).in_file(sources[0].path));
        }
        let tables = readings.into_iter().map(|reading| reading.table);
        return Ok((tables.collect(), questions));
    }
    let last = questions
        .pop()
        .unwrap_or_else(|| Question::new("it is unclear"));
    Err(last.error("copy the series into a table of its own, one shot a row"))
}

impl Source<'_> {
    pub(super) fn read(&self, sharing: Sharing) -> Result<Reading> {
        read_series(self.sheets, self.request(sharing)).map_err(|error| error.in_file(self.path))
    }
}
