//! Tables of emission times, as laboratories really keep them.
//!
//! A table is read in steps: its blocks and columns, the terminal's columns, their rows, the marks
//! beside them, and the scale. A step that has to assume something goes on, and leaves a question
//! with the flags that would settle it. A table with a question is refused.

mod beside;
mod block;
mod cells;
mod choice;
mod column;
mod fates;
mod judge;
mod marks;
mod notes;
mod numbering;
mod question;
mod ranges;
mod reading;
mod rows;
mod scale;
mod slot;
mod taken;
mod view;

use std::path::Path;

pub(crate) use self::fates::{ExplainedCell, Explanation, Fate, explain_times};
pub(crate) use self::marks::Mark;
use self::question::{Answer, Question, refusal};
pub(crate) use self::ranges::CellRanges;
use self::reading::{Request, Sharing, read_series};
use super::heading::{TimeUnit, Words};
use super::number::DecimalMark;
use super::sheet::{Sheet, read_sheets};
use crate::error::{Error, Result};
use crate::files::is_same_file;
use crate::units::Terminal;

/// The usable shots that a series needs (NF C 17-102, C.3.5.2.3.4). It only guides what is asked.
const FULL_SERIES: usize = 50;

/// What the user says about a table that the table does not say itself.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct TableOptions {
    /// The series itself, in place of any search for it.
    pub cells: Option<CellRanges>,
    /// A heading, a letter, a number from 1, or a cell such as B12 where tables are stacked.
    pub column: Option<String>,
    /// A name, or a number from 1.
    pub sheet: Option<String>,
    pub unit: Option<TimeUnit>,
    pub decimal: Option<DecimalMark>,
    /// What the table's own marks mean.
    pub marks: Vec<(String, Mark)>,
}

/// One terminal's shots, in the order in which they were fired.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct TimeTable {
    pub rows: Vec<TableShot>,
    /// One English line: which sheet, column and unit were taken, and which rows were passed over.
    pub taken: String,
    /// The file bears deltat's mark of simulated data.
    pub simulated: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct TableShot {
    /// Such as "line 7" or "row 7".
    pub place: String,
    pub entry: TableEntry,
    pub remark: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum TableEntry {
    Time { us: f64 },
    Withstand,
    Void,
}

/// A terminal's file, and what the user says about it.
#[derive(Clone)]
struct Source<'a> {
    terminal: Terminal,
    path: &'a Path,
    sheets: &'a [Sheet],
    options: TableOptions,
}

/// Reads the tables of one terminal or of both, so that one refusal holds the flags for both.
pub(crate) fn read_times(tables: &[(Terminal, &Path, TableOptions)]) -> Result<Vec<TimeTable>> {
    let is_shared = matches!(tables, [one, other] if is_same_file(one.1, other.1));
    let files = tables.iter().take(if is_shared { 1 } else { 2 });
    let files = files.map(|(_, path, options)| read_sheets(path, options.decimal));
    let files = files.collect::<Result<Vec<_>>>()?;
    let sources = tables.iter().zip(files.iter().cycle());
    let sources = sources.map(|((terminal, path, options), sheets)| Source {
        terminal: *terminal,
        path,
        sheets,
        options: options.clone(),
    });
    times_in(&sources.collect::<Vec<_>>())
}

fn times_in(sources: &[Source]) -> Result<Vec<TimeTable>> {
    let (tables, mut questions) = settle(sources.to_vec())?;
    if let [srat, eseat] = sources
        && !std::ptr::eq(srat.sheets, eseat.sheets)
    {
        questions.splice(..0, crossed_names(sources));
        let is_misnamed = |question: &Question| question.names_other_terminal;
        let take = |own: &Source<'_>, other| Source {
            terminal: own.terminal,
            options: own.options.clone(),
            ..Source::clone(other)
        };
        if let Some(first) = questions.iter().find(|question| is_misnamed(question))
            && let Ok((_, rest)) = settle(vec![take(srat, eseat), take(eseat, srat)])
            && !rest.iter().any(is_misnamed)
        {
            let answers = vec![Answer::Swap([eseat.path, srat.path].map(Path::to_owned))];
            let swap = first.clone().assuming("the two files are swapped", answers);
            questions = [vec![swap], rest].concat();
        }
    }
    refusal(&questions).map_or(Ok(tables), Err)
}

/// Two files that are each named after the other terminal, and do not name their own inside.
fn crossed_names(sources: &[Source]) -> Option<Question> {
    let is_crossed = |source: &Source| {
        let name = source
            .path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy();
        let named = column::terminal_in(&Words::of(&name));
        let own = || source.read(Sharing::Alone).is_ok_and(|read| read.is_named);
        named.is_some_and(|named| named != source.terminal)
            && source.options.cells.is_none()
            && !own()
    };
    sources.iter().all(is_crossed).then(|| {
        let mut question = Question::new("the file is named after the other terminal");
        question.names_other_terminal = true;
        question.about(&sources[0])
    })
}

/// Reads, takes each question's answer and reads again, so that the answers are known to serve.
fn settle(mut sources: Vec<Source>) -> Result<(Vec<TimeTable>, Vec<Question>)> {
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
    fn request(&self, sharing: Sharing) -> Request<'_> {
        Request {
            terminal: self.terminal,
            options: &self.options,
            sharing,
        }
    }

    fn read(&self, sharing: Sharing) -> Result<reading::Reading> {
        read_series(self.sheets, self.request(sharing)).map_err(|error| error.in_file(self.path))
    }
}

#[cfg(test)]
mod tests;
