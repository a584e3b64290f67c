//! Which sheet and column hold a terminal's times. Where two could, the user is asked.

use super::TableOptions;
use super::block::{Block, Column, Holds, blocks_of};
use super::scale::could_be_times;
use super::vocabulary::{EMISSION, terminal_in};
use crate::error::{Error, Result};
use crate::import::heading::{Heading, Words, fold};
use crate::import::limits;
use crate::import::sheet::{Sheet, column_letters};
use crate::text::excerpt;
use crate::units::Terminal;

type Candidate<'a> = (&'a Block<'a>, &'a Column);

/// The flag that settles `what` for this terminal, such as `--srat-column`.
pub(super) fn flag(terminal: Terminal, what: &str) -> String {
    format!("--{}-{what}", terminal.to_string().to_lowercase())
}

pub(super) fn blocks_to_search<'a>(
    sheets: &'a [Sheet],
    terminal: Terminal,
    options: &TableOptions,
) -> Result<Vec<Block<'a>>> {
    let names: Vec<&str> = sheets
        .iter()
        .filter_map(|sheet| sheet.name.as_deref())
        .collect();
    let Some(wanted) = options.sheet.as_ref().filter(|_| !names.is_empty()) else {
        return blocks_in(sheets.iter().filter(|sheet| !sheet.hidden));
    };
    let by_name = names.iter().position(|name| fold(name) == fold(wanted));
    let by_place = || wanted.parse::<usize>().ok()?.checked_sub(1);
    let sheet = by_name
        .or_else(by_place)
        .and_then(|index| sheets.get(index));
    let sheet = sheet.ok_or_else(|| {
        let remedy = format!(
            "give {} one of: {}",
            flag(terminal, "sheet"),
            names.join(", ")
        );
        Error::new(format!("there is no sheet \"{}\"", excerpt(wanted)), remedy)
    })?;
    blocks_in([sheet])
}

fn blocks_in<'a>(sheets: impl IntoIterator<Item = &'a Sheet>) -> Result<Vec<Block<'a>>> {
    let mut blocks = Vec::new();
    for sheet in sheets {
        if sheet.rows.len() > limits::TIME_TABLE_ROWS {
            let problem = format!(
                "a sheet is beyond the limit of {} rows",
                limits::TIME_TABLE_ROWS
            );
            return Err(Error::new(
                problem,
                "give a table of times, not a waveform, or choose its sheet with --sheet",
            ));
        }
        blocks.extend(blocks_of(sheet));
    }
    Ok(blocks)
}

pub(super) fn choose<'a>(
    blocks: &'a [Block<'a>],
    terminal: Terminal,
    options: &TableOptions,
) -> Result<Candidate<'a>> {
    let all = blocks
        .iter()
        .flat_map(|block| block.columns.iter().map(move |column| (block, column)));
    let numeric: Vec<Candidate> = all
        .clone()
        .filter(|(_, column)| !matches!(column.holds, Holds::Text | Holds::Terminals))
        .collect();
    let mut found = match &options.column {
        Some(wanted) => named(all.collect(), wanted),
        None => likely(&numeric),
    };
    if found.is_empty() {
        let problem = match &options.column {
            Some(wanted) => format!("there is no column \"{}\"", excerpt(wanted)),
            None => "no column holds emission times".to_owned(),
        };
        return Err(ask(problem, &numeric, terminal));
    }
    let sheet_terminal = |block: &Block| terminal_in(&Words::of(block.sheet.name.as_deref()?));
    prefer(&mut found, |(_, column)| column.terminal == Some(terminal));
    prefer(&mut found, |(block, _)| {
        block
            .row_terminals()
            .is_some_and(|rows| rows.contains(&Some(terminal)))
    });
    prefer(&mut found, |(block, _)| {
        sheet_terminal(block) == Some(terminal)
    });
    prefer(&mut found, |(block, _)| {
        block.titled_terminal() == Some(terminal)
    });
    if options.column.is_none() {
        if found
            .iter()
            .all(|(_, column)| column.terminal != Some(terminal))
            && let Some((_, other)) = found.iter().find(|(_, column)| column.terminal.is_some())
        {
            let problem = format!(
                "column {} is the other terminal's, and none is headed {terminal}",
                other.label()
            );
            let remedy = format!(
                "check that the two files are not swapped, or name the column with {}",
                flag(terminal, "column")
            );
            return Err(Error::new(problem, remedy));
        }
        prefer(&mut found, |(block, column)| {
            could_be_times(block, column, options)
        });
        // Between tables, a better heading says nothing of which terminal's each is.
        if found
            .iter()
            .all(|(block, _)| std::ptr::eq(*block, found[0].0))
        {
            prefer(&mut found, |(_, column)| column.words.has(EMISSION));
        }
        if let [chosen] = found[..] {
            found.extend(
                numeric
                    .iter()
                    .filter(|other| may_continue(chosen, **other, terminal, options)),
            );
        }
    }
    match found[..] {
        [only] => Ok(only),
        _ => Err(ask(
            format!("several columns could hold the {terminal}'s times"),
            &found,
            terminal,
        )),
    }
}

/// Times elsewhere in the chosen column, which nothing gives to the other terminal, may be the
/// rest of the series.
fn may_continue(
    chosen: Candidate,
    (block, column): Candidate,
    terminal: Terminal,
    options: &TableOptions,
) -> bool {
    let is_in_line = std::ptr::eq(chosen.0.sheet, block.sheet) && chosen.1.index == column.index;
    is_in_line
        && !std::ptr::eq(chosen.0, block)
        && matches!(column.holds, Holds::Times | Holds::Numbers)
        && column
            .terminal
            .or_else(|| block.titled_terminal())
            .is_none_or(|named| named == terminal)
        && block
            .row_terminals()
            .is_none_or(|rows| rows.contains(&Some(terminal)))
        && could_be_times(block, column, options)
}

/// Keeps those that fit, if any do.
fn prefer<'a>(found: &mut Vec<Candidate<'a>>, fits: impl Fn(&Candidate<'a>) -> bool) {
    if found.iter().any(&fits) {
        found.retain(fits);
    }
}

/// Each table's columns of times; for a table with none, its unexplained numbers.
fn likely<'a>(numeric: &[Candidate<'a>]) -> Vec<Candidate<'a>> {
    let any_times = numeric
        .iter()
        .any(|(_, column)| column.holds == Holds::Times);
    let is_likely = |(block, column): &Candidate| match column.holds {
        Holds::Times => true,
        Holds::Numbers => {
            !any_times || block.body.len() >= 10 && block.columns_of(Holds::Times).next().is_none()
        }
        _ => false,
    };
    numeric.iter().copied().filter(is_likely).collect()
}

fn named<'a>(all: Vec<Candidate<'a>>, wanted: &str) -> Vec<Candidate<'a>> {
    let words = Words::of(wanted);
    let wanted = wanted.trim().to_uppercase();
    let (letters, digits) = wanted.split_at(
        wanted
            .find(|c: char| c.is_ascii_digit())
            .unwrap_or(wanted.len()),
    );
    let number = digits.parse::<usize>().ok();
    let holds_row = |block: &Block, number| {
        let mut rows = block.heading_rows().iter().chain(block.body);
        rows.any(|row| row.number == number)
    };
    let ways: [&dyn Fn(&Candidate) -> bool; 4] = [
        &|(_, column)| !column.heading.is_empty() && column.words == words,
        &|(_, column)| {
            !column.heading.is_empty() && Words::of(&Heading::parse(&column.heading).name) == words
        },
        &|(block, column)| match number {
            Some(number) if letters.is_empty() => column.index + 1 == number,
            Some(number) => column_letters(column.index) == letters && holds_row(block, number),
            None => column_letters(column.index) == wanted,
        },
        &|(_, column)| words.as_str().len() > 2 && column.words.has(words.as_str()),
    ];
    let mut attempts = ways
        .iter()
        .map(|way| all.iter().copied().filter(way).collect::<Vec<_>>());
    let mut found = attempts.find(|found| !found.is_empty()).unwrap_or_default();
    prefer(&mut found, |(_, column)| column.holds != Holds::Text);
    found
}

fn ask(problem: String, candidates: &[Candidate], terminal: Terminal) -> Error {
    let Some((first, _)) = candidates.first() else {
        return Error::new(
            problem,
            "give one shot a row, with its time under a heading such as \"T (µs)\"",
        );
    };
    let one_sheet = candidates
        .iter()
        .all(|(block, _)| std::ptr::eq(block.sheet, first.sheet));
    let one_block = candidates
        .iter()
        .all(|(block, _)| std::ptr::eq(*block, *first));
    let listed = candidates
        .iter()
        .take(12)
        .map(|(block, column)| match &block.sheet.name {
            Some(name) if !one_sheet => {
                format!("sheet \"{}\" column {}", excerpt(name), column.label())
            }
            _ if one_block => column.label(),
            _ => format!("{}{}", column_letters(column.index), block.body[0].number),
        });
    let flags = match one_sheet {
        true => flag(terminal, "column"),
        false => format!(
            "{} and {}",
            flag(terminal, "sheet"),
            flag(terminal, "column")
        ),
    };
    Error::new(
        problem,
        format!(
            "choose with {flags}: {}",
            listed.collect::<Vec<_>>().join(", ")
        ),
    )
}
