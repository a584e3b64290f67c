//! Which columns hold a terminal's times. Where others could, that is a question.

use std::collections::BTreeSet;

use super::block::Block;
use super::column::{Column, Holds};
use super::find_blocks::is_settings;
use super::labels::terminal_in;
use super::marks::is_summary;
use super::question::Question;
use super::request::{Request, Sharing};
use super::scale::{could_be_times, median};
use super::slot::{Piece, Slot};
use super::table::FULL_SERIES;
use crate::error::{Error, Result};
use crate::import::heading::{Heading, Words};
use crate::import::sheet::{column_letters, parse_address};
use crate::import::vocabulary::Meaning;
use crate::text::excerpt;
use crate::units::Terminal;

/// A column, and those that continue it beside it, after a page break or on another sheet.
#[derive(Clone)]
struct Series<'a> {
    pieces: Vec<Piece<'a>>,
    /// Its terminal, and what names it.
    owner: Option<(Terminal, String)>,
    shot_numbers: BTreeSet<u32>,
    count: usize,
}

/// The terminal's columns, and whether the table itself gives them to it.
pub(super) fn choose<'a>(
    blocks: &'a [Block<'a>],
    request: Request,
    questions: &mut Vec<Question>,
) -> Result<(Vec<Piece<'a>>, bool)> {
    let terminal = request.terminal;
    let all = blocks
        .iter()
        .flat_map(|block| block.columns.iter().map(move |column| (block, column)));
    let all: Vec<Piece> = all
        .filter(|(_, column)| column.holds != Holds::Nothing)
        .collect();
    let pieces = match &request.options.column {
        Some(wanted) => named(&all, wanted),
        None => candidates(&all, request),
    };
    let mut series = join(pieces, blocks, request);
    if series.is_empty() {
        let problem = match &request.options.column {
            Some(wanted) => format!("there is no column \"{}\"", excerpt(wanted)),
            None => "no column is headed as emission times are".to_owned(),
        };
        let mut others = candidates(&all, request);
        if others.is_empty() {
            others = all;
            others.retain(|&(_, column)| {
                column.holds == Holds::OtherQuantity
                    && (column.has_unit() || column.words.name_time())
                    && !column.numbers.is_empty()
                    && could_be_times(column, request)
            });
        }
        series = join(others, blocks, request);
        if series.is_empty() {
            let remedy = "give one shot a row, with its time under a heading such as \"T (µs)\"";
            return Err(Error::new(problem, remedy));
        }
        questions.push(Question::new(problem));
    }
    let mut pool = narrow(series, request, questions);
    pool.sort_by_key(|series| std::cmp::Reverse(series.merit(terminal)));
    let is_named = pool[0].terminal() == Some(terminal);
    if pool.len() == 1 {
        return Ok((pool.swap_remove(0).pieces, is_named));
    }
    let listed: Vec<String> = pool.iter().take(8).map(Series::label).collect();
    let problem = format!(
        "several columns could hold the {terminal}'s times: {}",
        listed.join(", ")
    );
    questions.push(Question::new(problem));
    Ok((likeliest(pool, request), is_named))
}

/// The columns that nothing explains as something else.
fn candidates<'a>(all: &[Piece<'a>], request: Request) -> Vec<Piece<'a>> {
    let mut found: Vec<Piece> = all
        .iter()
        .copied()
        .filter(|(_, column)| column.may_be_times())
        .collect();
    prefer(&mut found, |(_, column)| could_be_times(column, request));
    prefer(&mut found, |(block, _)| !is_settings(block.body));
    let kept = found.clone();
    found.retain(|piece| !kept.iter().any(|other| outranks(*other, *piece)));
    found
}

/// Whether `other` is so plainly the times that `piece` is no rival to it.
fn outranks((other_block, other): Piece, (block, column): Piece) -> bool {
    if other.holds != Holds::Times || std::ptr::eq(other, column) {
        return false;
    }
    if !std::ptr::eq(other_block, block) {
        let is_below = other_block.view.index == block.view.index && other.index == column.index;
        return column.holds == Holds::Numbers && column.numbers.len() < 10 && !is_below;
    }
    let is_constant = |column: &Column| {
        column.numbers.len() >= 5 && column.numbers.windows(2).all(|pair| pair[0] == pair[1])
    };
    if column.heading.is_empty() && column.holds == Holds::Numbers {
        // Under a merged heading it is more of the same. A few figures set apart are results.
        let is_apart = column
            .index
            .checked_sub(1)
            .is_none_or(|left| !block.columns[left].may_be_times());
        let is_alike = (0.5..2.0).contains(&(median(&column.numbers) / median(&other.numbers)));
        let is_block = is_alike && (column.counter != other.counter || scatters(column));
        let mut figures = block
            .body
            .iter()
            .filter(|row| row.cell(column.index).number.is_some());
        let are_results = figures.all(|row| {
            row.cells[..column.index]
                .last()
                .is_some_and(|left| is_summary(&left.text))
        });
        return are_results
            || is_apart && !is_block && column.numbers.len() * 2 < other.numbers.len()
            || !is_alike && other.terminal == column.terminal;
    }
    let is_close = (0.7..1.4).contains(&(median(&column.numbers) / median(&other.numbers)));
    let is_wave_time = |column: &Column| column.words.mention(Meaning::WaveSymbol);
    let lacks_unit = !column.has_unit() && lacks_terminal(column);
    is_constant(column) && !is_constant(other) && lacks_terminal(column)
        || is_wave_time(column) && other.words.mention(Meaning::Emission) && !is_wave_time(other)
        || lacks_unit
            && other.has_unit()
            && (column.holds == Holds::Numbers && !is_close || !scatters(column))
}

fn lacks_terminal(column: &Column) -> bool {
    terminal_in(&column.words).is_none()
}

/// Emission times do, unlike a clock or a temperature.
fn scatters(column: &Column) -> bool {
    let numbers = &column.numbers;
    let falls = numbers.windows(2).filter(|pair| pair[1] < pair[0]).count();
    let jumps = numbers
        .windows(2)
        .filter(|pair| (pair[1] / pair[0] - 1.0).abs() > 0.03)
        .count();
    numbers.len() >= 8 && falls * 5 > numbers.len() && jumps * 5 > numbers.len()
}

/// Joins each piece to the series that it continues: the same heading, and new shot numbers.
fn join<'a>(pieces: Vec<Piece<'a>>, blocks: &[Block], request: Request) -> Vec<Series<'a>> {
    let mut joined: Vec<Series> = Vec::new();
    for (block, column) in pieces {
        let slots = block.body.iter().map(|row| Slot { block, column, row });
        let timed: Vec<Slot> = slots.filter(|slot| slot.value().is_some()).collect();
        let piece = Series {
            pieces: vec![(block, column)],
            owner: owner((block, column), blocks, request.terminal),
            shot_numbers: timed.iter().filter_map(Slot::shot_number).collect(),
            count: timed.len(),
        };
        match joined
            .iter_mut()
            .rfind(|series| series.goes_on_in(&piece, request))
        {
            Some(series) => {
                series.pieces.extend(piece.pieces);
                series.shot_numbers.extend(piece.shot_numbers);
                series.count += piece.count;
                series.owner = series.owner.take().or(piece.owner);
            }
            None => joined.push(piece),
        }
    }
    joined
}

/// What gives a column to a terminal. Where a title and the sheet disagree, the other terminal wins.
fn owner((block, column): Piece, blocks: &[Block], wanted: Terminal) -> Option<(Terminal, String)> {
    if let Some(terminal) = column.terminal {
        return Some((terminal, "its heading".to_owned()));
    }
    if let Some(names) = block
        .columns
        .iter()
        .find(|names| names.holds == Holds::Terminals)
    {
        let named = block
            .body
            .iter()
            .filter_map(|row| terminal_in(&Words::of(&row.cell(names.index).text)));
        return Some((named.min_by_key(|named| *named != wanted)?, names.label()));
    }
    // A title that stands on a sheet of each terminal is the whole test's.
    let is_general = |title: &String| {
        let mut titled = blocks
            .iter()
            .filter(|other| other.view.terminal != block.view.terminal);
        titled.any(|other| {
            other
                .above
                .iter()
                .flat_map(|row| &row.cells)
                .any(|cell| cell.text == *title)
        })
    };
    let title = column
        .titled
        .as_ref()
        .filter(|(_, title)| !is_general(title));
    let title =
        title.map(|(terminal, title)| (*terminal, format!("the title \"{}\"", excerpt(title))));
    let sheet = block
        .view
        .terminal
        .map(|terminal| (terminal, "the sheet's name".to_owned()));
    title
        .into_iter()
        .chain(sheet)
        .min_by_key(|(terminal, _)| *terminal == wanted)
}

/// The series that could be this terminal's. There is always one.
fn narrow<'a>(
    mut series: Vec<Series<'a>>,
    request: Request,
    questions: &mut Vec<Question>,
) -> Vec<Series<'a>> {
    let terminal = request.terminal;
    let own: Vec<Series> = series
        .iter()
        .filter(|one| one.terminal() == Some(terminal))
        .cloned()
        .collect();
    if !own.is_empty() {
        let is_headed = |own: &Series| own.pieces[0].1.terminal.is_some();
        series.retain(|one| match one.terminal() {
            Some(named) if named != terminal => false,
            Some(_) if is_headed(one) => true,
            named => {
                let is_beside_heading = own
                    .iter()
                    .any(|own| is_headed(own) && std::ptr::eq(own.pieces[0].0, one.pieces[0].0));
                named.is_some() && !is_beside_heading
                    || own.iter().any(|own| one.rivals(own, request))
            }
        });
        return series;
    }
    let is_chosen = request.options.column.is_some();
    let foreign = series.iter().find(|one| {
        let (block, column) = one.pieces[0];
        let is_overruled = column.terminal.is_some()
            || request.sharing != Sharing::Alone && block.view.terminal.is_none();
        one.owner.is_some() && !(is_chosen && is_overruled)
    });
    if let Some(
        foreign @ Series {
            owner: Some((other, by)),
            ..
        },
    ) = foreign
    {
        let label = foreign.label();
        let mut question = Question::new(format!(
            "{by} gives {label} to the {other}, and nothing names the {terminal}"
        ));
        question.names_other_terminal = true;
        questions.push(question);
    }
    prefer(&mut series, |one| one.owner.is_none());
    prefer(&mut series, |one| one.pieces[0].1.terminal.is_none());
    series
}

/// What to propose among several: all that are parts of one grid, or else the best.
fn likeliest<'a>(mut pool: Vec<Series<'a>>, request: Request) -> Vec<Piece<'a>> {
    let best = pool[0].clone();
    let shape = |series: &Series| {
        series.pieces[0]
            .1
            .words
            .as_str()
            .replace(char::is_numeric, "")
    };
    let is_part = |series: &Series| {
        let is_alike =
            shape(series) == shape(&best) || shape(series).is_empty() || shape(&best).is_empty();
        let is_numbered_on =
            !series.shot_numbers.is_empty() && series.shot_numbers.is_disjoint(&best.shot_numbers);
        let is_few_before =
            series.count < 10 && best.count >= FULL_SERIES * 4 / 5 && !is_numbered_on;
        series.count < FULL_SERIES
            && (is_alike || is_numbered_on || series.pieces[0].1.index == best.pieces[0].1.index)
            && !is_few_before
    };
    let holds_both = request.sharing == Sharing::Undivided && best.owner.is_none();
    let is_grid = pool.iter().all(is_part)
        && pool.iter().map(|series| series.count).sum::<usize>() >= FULL_SERIES * 4 / 5;
    if !is_grid && !holds_both {
        return best.pieces;
    }
    if !is_grid {
        pool.truncate(2);
    }
    pool.sort_by_key(|series| {
        let (block, column) = series.pieces[0];
        (block.view.index, block.body[0].number, column.index)
    });
    let (first, second) = pool.split_at(pool.len() / 2);
    let parts = match request.terminal {
        _ if !holds_both => &pool[..],
        Terminal::Srat => first,
        Terminal::Eseat => second,
    };
    parts
        .iter()
        .flat_map(|series| series.pieces.clone())
        .collect()
}

impl Series<'_> {
    fn terminal(&self) -> Option<Terminal> {
        self.owner.as_ref().map(|(terminal, _)| *terminal)
    }

    fn label(&self) -> String {
        let (block, column) = self.pieces[0];
        let first = Slot {
            block,
            column,
            row: &block.body[0],
        };
        format!("{} from {}", column.label(), first.full_place())
    }

    fn goes_on_in(&self, piece: &Self, request: Request) -> bool {
        let (block, column) = self.pieces[self.pieces.len() - 1];
        let (next_block, next) = piece.pieces[0];
        let agree = self
            .terminal()
            .zip(piece.terminal())
            .is_none_or(|(one, other)| one == other);
        // After a full series, as many again are another terminal's or another sample's.
        let is_another = self.count >= FULL_SERIES && piece.count * 2 >= FULL_SERIES;
        let is_numbered_on = !self.shot_numbers.is_empty()
            && !piece.shot_numbers.is_empty()
            && self.shot_numbers.is_disjoint(&piece.shot_numbers);
        let is_next_page = column.counter.is_none()
            && next.counter.is_none()
            && (block.view.index, column.index) == (next_block.view.index, next.index)
            && !column.heading.is_empty()
            && next_block.titles().next().is_none()
            && piece.count <= column.numbers.len()
            && (self.owner.is_some() || request.sharing == Sharing::Alone);
        column.words == next.words
            && column.unit == next.unit
            && agree
            && !is_another
            && (is_numbered_on || is_next_page)
    }

    /// Whether this series, which no heading gives to the terminal, may be more of `own` or replace it.
    fn rivals(&self, own: &Self, request: Request) -> bool {
        let ((block, column), (own_block, own)) = (self.pieces[0], own.pieces[0]);
        if !std::ptr::eq(block, own_block) {
            return block.view.index == own_block.view.index
                && (column.index == own.index || column.words == own.words);
        }
        let names_other = |other: &Column| {
            other
                .terminal
                .is_some_and(|named| named != request.terminal)
        };
        let is_the_other =
            request.sharing != Sharing::Alone && !block.columns.iter().any(names_other);
        (column.has_unit() || column.heading.is_empty()) && !is_the_other
    }

    /// The higher, the likelier. It orders proposals, and decides nothing.
    fn merit(&self, terminal: Terminal) -> [bool; 9] {
        let (block, column) = self.pieces[0];
        let cells = block.body.iter().map(|row| row.cell(column.index));
        let is_shown = cells
            .filter(|cell| cell.number.is_some())
            .any(|cell| !cell.is_hidden());
        [
            is_shown && !block.view.sheet.hidden,
            scatters(column),
            self.count >= FULL_SERIES,
            self.terminal() == Some(terminal),
            block.view.terminal == Some(terminal),
            is_difference(block, column),
            self.count == FULL_SERIES,
            column.words.mention(Meaning::Emission),
            column.has_unit(),
        ]
    }
}

/// As the time between two cursors is.
fn is_difference(block: &Block, column: &Column) -> bool {
    let earlier: Vec<&Column> = block.columns[..column.index]
        .iter()
        .filter(|other| other.may_be_times())
        .collect();
    let [.., start, end] = earlier[..] else {
        return false;
    };
    let mut rows = start
        .numbers
        .iter()
        .zip(&end.numbers)
        .zip(&column.numbers)
        .take(5);
    rows.all(|((start, end), span)| ((end - start) / span - 1.0).abs() < 0.005)
}

/// Keeps those that fit, if any do.
fn prefer<T>(found: &mut Vec<T>, fits: impl Fn(&T) -> bool) {
    if found.iter().any(&fits) {
        found.retain(fits);
    }
}

/// The columns that `--srat-column` or `--eseat-column` names.
fn named<'a>(all: &[Piece<'a>], wanted: &str) -> Vec<Piece<'a>> {
    let (words, wanted) = (Words::of(wanted), wanted.trim());
    let holds_cell = |&(block, column): &Piece, (row, index)| {
        let (row, index) = block.view.translate(row, index);
        column.index == index
            && block
                .above
                .iter()
                .chain(block.body)
                .any(|own| own.number == row)
    };
    let ways: [&dyn Fn(&Piece) -> bool; 4] = [
        &|(_, column)| !column.heading.is_empty() && column.words == words,
        &|(_, column)| {
            !column.heading.is_empty() && Words::of(&Heading::parse(&column.heading).name) == words
        },
        &|piece| match parse_address(wanted) {
            Some(cell) => holds_cell(piece, cell),
            None => {
                wanted.parse() == Ok(piece.1.index + 1)
                    || column_letters(piece.1.index).eq_ignore_ascii_case(wanted)
            }
        },
        &|(_, column)| words.as_str().len() > 2 && column.words.has(words.as_str()),
    ];
    let mut attempts = ways
        .iter()
        .map(|way| all.iter().copied().filter(way).collect::<Vec<_>>());
    let mut found = attempts.find(|found| !found.is_empty()).unwrap_or_default();
    prefer(&mut found, |(_, column)| !column.numbers.is_empty());
    prefer(&mut found, |(block, _)| !is_settings(block.body));
    prefer(&mut found, |(block, _)| !block.view.sheet.hidden);
    found
}
