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
mod describe_columns;
mod explanation;
mod fates;
mod find_blocks;
mod judge;
mod labels;
mod marks;
mod notes;
mod numbering;
mod question;
mod ranges;
mod reading;
mod request;
mod rows;
mod scale;
mod search;
mod slot;
mod table;
mod taken;
mod view;

use std::path::Path;

use super::heading::Words;
use super::table_file::read_sheets;
use crate::error::Result;
use crate::files::is_same_file;
use crate::units::Terminal;
pub(crate) use explanation::{ExplainedCell, Explanation, explain_times};
pub(crate) use fates::Fate;
pub(crate) use labels::terminal_named_by;
pub(crate) use marks::Mark;
use question::{Answer, Question, refusal};
pub(crate) use ranges::CellRanges;
use reading::settle;
use request::{Sharing, Source};
pub(crate) use table::{TableEntry, TableOptions, TableShot, TimeTable};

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
        let named = labels::terminal_in(&Words::of(&name));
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

#[cfg(test)]
mod tests;
