//! What each column of a block holds, by its headings and its cells.

use std::collections::{BTreeMap, BTreeSet};

use super::block::Block;
use super::column::{Column, Holds};
use super::labels::{shot_number, terminal_in};
use super::marks::{is_summary, mark_in};
use super::table::FULL_SERIES;
use crate::import::heading::{Heading, Unit, Words};
use crate::import::number::{DecimalMark, Number};
use crate::import::sheet::{Cell, Row, UNSTORED_FORMULA, column_letters, counts_up};
use crate::import::vocabulary::Meaning;
use crate::units::Terminal;

/// `earlier` are the columns of the block above.
pub(super) fn describe_columns(block: &Block, earlier: &[Column]) -> Vec<Column> {
    let rows = block.above.iter().chain(block.body);
    let width = rows.map(|row| row.cells.len()).max().unwrap_or(0);
    let mut columns: Vec<Column> = (0..width).map(|index| describe(block, index)).collect();
    // A last block or page may be too short to show by itself that it counts.
    for index in 0..width {
        let own = &columns[index];
        let counts = |other: &Column| other.holds == Holds::ShotNumbers && other.words == own.words;
        if own.holds == Holds::Numbers
            && !own.heading.is_empty()
            && earlier.iter().chain(&columns[..index]).any(counts)
        {
            columns[index].holds = Holds::ShotNumbers;
        }
    }
    // A bare column that happens to count up is still the only column.
    if !columns
        .iter()
        .any(|column| column.may_be_times() || column.holds == Holds::OtherQuantity)
        && let Some(last) = columns
            .iter_mut()
            .rfind(|column| column.holds == Holds::ShotNumbers)
        && !last.words.name_counter()
        && last.numbers.first().is_some_and(|first| *first > 1.0)
    {
        last.holds = Holds::Numbers;
    }
    // Where the headings name the terminals, a cell that names one is a remark about it.
    let mut series = columns.iter().filter(|column| column.holds == Holds::Times);
    if series.clone().count() > 0 && series.all(|column| column.terminal.is_some()) {
        let names = columns
            .iter_mut()
            .filter(|one| one.holds == Holds::Terminals);
        names.for_each(|column| column.holds = Holds::Marks);
    }
    for index in 0..width {
        if columns[index].holds != Holds::Nothing {
            columns[index].counter = counter_of(&columns, index);
            columns[index].titled = title_over(block, &columns, index);
        }
    }
    columns
}

/// The fullest of the nearest counters on the left, or else the first on the right.
fn counter_of(columns: &[Column], index: usize) -> Option<usize> {
    let is_counter = |column: &&Column| column.holds == Holds::ShotNumbers;
    let left = columns[..index]
        .iter()
        .rev()
        .skip_while(|column| !is_counter(column));
    let nearest = left
        .take_while(|column| !column.may_be_times())
        .filter(is_counter);
    let fullest =
        nearest.min_by_key(|column| (!column.prefix.0.is_empty(), usize::MAX - column.prefix.1));
    Some(
        fullest
            .or(columns[index + 1..].iter().find(is_counter))?
            .index,
    )
}

/// The lowest title that names a terminal. Of several in one row, the nearest on the left.
fn title_over(block: &Block, columns: &[Column], index: usize) -> Option<(Terminal, String)> {
    block.above.iter().rev().find_map(|row| {
        let is_headings = block.headings.iter().any(|own| own.number == row.number);
        let titles = row.filled().filter(|(column, _)| {
            let heads = !matches!(columns[*column].holds, Holds::Nothing | Holds::ShotNumbers);
            !is_headings || !heads && (*column <= index || row.cell(index).is_empty())
        });
        let named = titles.filter_map(|(column, cell)| {
            Some((column, terminal_in(&Words::of(&cell.text))?, &cell.text))
        });
        let nearest = named.min_by_key(|(column, ..)| (*column > index, column.abs_diff(index)));
        nearest.map(|(_, terminal, text)| (terminal, text.clone()))
    })
}

fn describe(block: &Block, index: usize) -> Column {
    let rows = block.body.iter().filter(|row| !row.is_comment());
    let cells: Vec<&Cell> = rows
        .map(|row| row.cell(index))
        .filter(|cell| !cell.is_empty())
        .collect();
    let own: Vec<&str> = block
        .headings
        .iter()
        .map(|row| row.cell(index).text.as_str())
        .collect();
    // The lowest heading that is more than a unit names the column; those above it are groups.
    let is_name =
        |text: &&str| Words::of(text).name_counter() || !Heading::parse(text).name.is_empty();
    let name_row = own.iter().rposition(is_name);
    let mut own = own[name_row.unwrap_or(0)..].to_vec();
    own.dedup();
    let heading = own.join(" ").trim().to_owned();
    // A heading merged over several columns stands in the first of them.
    let spanning = |row: &'_ Row| {
        row.cells
            .iter()
            .take(index + 1)
            .rposition(|cell| !cell.is_empty())
    };
    let groups = block.headings[..name_row.unwrap_or(block.headings.len())]
        .iter()
        .rev();
    let groups: Vec<&str> = groups
        .filter_map(|row| Some(row.cell(spanning(row)?).text.as_str()))
        .collect();
    let words = Words::of(&heading);
    let own_unit = own.iter().rev().find_map(|text| Heading::parse(text).unit);
    let unit = match &own_unit {
        Some(Unit::Time(unit)) => Some(*unit),
        _ => words
            .each()
            .find_map(|word| word.parse().ok().filter(|_| word.len() > 1)),
    };
    let numbers = || cells.iter().filter_map(|cell| cell.number);
    let decimal = DecimalMark::shown_by(numbers()).unwrap_or(DecimalMark::Point);
    let mut column = Column {
        index,
        name: match block.view.is_turned {
            true => format!("row {}", index + 1),
            false => format!("column {}", column_letters(index)),
        },
        terminal: terminal_in(&words)
            .or_else(|| groups.iter().find_map(|text| terminal_in(&Words::of(text)))),
        titled: None,
        heading,
        words,
        unit,
        holds: Holds::Nothing,
        decimal,
        numbers: numbers().map(|number| number.value(decimal)).collect(),
        last_row: block
            .body
            .iter()
            .rfind(|row| row.cell(index).number.is_some())
            .map_or(0, |row| row.number),
        has_own_units: cells.iter().filter(|cell| cell.unit.is_some()).count() * 2
            > numbers().count(),
        has_doubtful_marks: numbers().any(|number| matches!(number, Number::Either { .. })),
        is_mostly_text: (cells.len() - numbers().count()) * 2 > block.body.len(),
        prefix: (String::new(), 0),
        counter: None,
    };
    // Under a group, a heading that only names the terminal takes the group's quantity.
    let group = groups
        .first()
        .filter(|_| terminal_in(&column.words).is_some() && unit.is_none());
    let quantity = group.map_or(&column.heading[..], |group| group).to_owned();
    let other_unit = match group.map_or(own_unit, |group| Heading::parse(group).unit) {
        Some(Unit::Other { symbol, .. }) if unit.is_none() => {
            let symbol = Words::of(&symbol);
            // A wrong code page turns the µ of µs into any letter.
            let is_mangled = !symbol.as_str().is_ascii() && symbol.as_str().ends_with('s');
            terminal_in(&symbol).is_none()
                && !is_mangled
                && !symbol.as_str().starts_with(char::is_numeric)
        }
        _ => false,
    };
    let is_grouped_away =
        group.is_some_and(|_| Words::of(&quantity).mention(Meaning::OtherQuantity));
    let counts = count_shots(&mut column, &cells);
    column.holds = content_of(
        &column,
        &cells,
        block.body.len(),
        other_unit || is_grouped_away,
        counts,
    );
    column.unit = unit.or_else(|| {
        groups
            .iter()
            .find_map(|text| Heading::parse(text).time_unit())
    });
    column
}

/// Whether the cells number shots: mostly whole numbers that count up, are shuffled, or are so headed.
fn count_shots(column: &mut Column, cells: &[&Cell]) -> bool {
    let mut by_prefix = BTreeMap::<String, Vec<u32>>::new();
    for (prefix, number, _) in cells.iter().filter_map(|cell| shot_number(cell)) {
        by_prefix.entry(prefix).or_default().push(number);
    }
    let (prefix, numbers) = by_prefix
        .into_iter()
        .rev()
        .max_by_key(|(_, numbers)| numbers.len())
        .unwrap_or_default();
    let (count, distinct) = (numbers.len(), BTreeSet::from_iter(&numbers).len());
    column.prefix = (prefix, count);
    let values: Vec<f64> = numbers.iter().copied().map(f64::from).collect();
    let is_shuffled = count >= 8
        && distinct * 3 >= count * 2
        && numbers.iter().any(|number| *number <= 3)
        && values.iter().all(|value| *value <= 1.25 * count as f64);
    let is_headed = column.words.name_counter() || column.heading == "#";
    let may_count = column.terminal.is_none() || values.first().is_some_and(|first| *first <= 1.0);
    let is_uncomputed = cells
        .iter()
        .filter(|cell| cell.text == UNSTORED_FORMULA)
        .count()
        > count;
    !is_uncomputed
        && (distinct > 3 || count < 8)
        && (count * 2 > cells.len() || is_headed && count * 2 > column.numbers.len())
        && (is_headed && distinct * 4 > count || may_count && counts_up(&values) || is_shuffled)
}

fn content_of(
    column: &Column,
    cells: &[&Cell],
    row_count: usize,
    is_other: bool,
    counts: bool,
) -> Holds {
    let (words, numbers) = (&column.words, &column.numbers);
    let has_unit = column.has_unit();
    let is_emission = words.mention(Meaning::Emission);
    let names_time = words.name_time() || is_emission || words.starts_with("t");
    let is_other = is_other
        || words.mention(Meaning::OtherTime)
        || words.mention(Meaning::WaveTime) && !is_emission
        || words.mention(Meaning::OtherQuantity) && !has_unit;
    let formulas = cells
        .iter()
        .filter(|cell| cell.text == UNSTORED_FORMULA)
        .count();
    let is_timed = has_unit || names_time || column.terminal.is_some();
    let is_numeric = numbers.len() * 2 >= cells.len()
        || is_timed && formulas > 0
        || !numbers.is_empty() && (has_unit || names_time && numbers.len() * 4 >= cells.len());
    let is_codes = !counts && are_codes(numbers, row_count);
    let judges = words.mention(Meaning::Remark) || words.mention(Meaning::Valid);
    let is_like_times =
        numbers.len() * 2 > cells.len() && numbers.iter().any(|number| number.fract() != 0.0);
    if cells.is_empty() {
        // An empty column of remarks still shows which times the others belong to.
        if judges { Holds::Marks } else { Holds::Nothing }
    } else if !is_numeric && names_terminals(cells) && !judges {
        Holds::Terminals
    } else if is_other && !judges {
        Holds::OtherQuantity
    } else if counts && !has_unit && !names_time {
        Holds::ShotNumbers
    } else if !is_numeric || !has_unit && (is_codes || judges && !is_like_times) {
        Holds::Marks
    } else if has_unit || names_time || column.terminal.is_some() && !column.heading.is_empty() {
        Holds::Times
    } else {
        Holds::Numbers
    }
}

/// A few whole numbers that sort the shots into kinds, and measure nothing.
fn are_codes(numbers: &[f64], row_count: usize) -> bool {
    if numbers.is_empty() || numbers.iter().any(|number| number.fract() != 0.0) {
        return false;
    }
    let kinds = BTreeSet::from_iter(numbers.iter().map(|number| *number as i64));
    let count_of = |kind: i64| {
        numbers
            .iter()
            .filter(|number| **number as i64 == kind)
            .count()
    };
    let are_small = kinds.iter().all(|kind| kind.abs() < 10)
        && (numbers.len() > 2 || row_count > 2 * numbers.len());
    let has_plain_kind = numbers.len() > 2
        && [0, 1]
            .iter()
            .any(|kind| count_of(*kind) * 2 > numbers.len());
    let are_two_series = kinds.len() == 2
        && kinds
            .iter()
            .all(|kind| count_of(*kind) >= FULL_SERIES * 4 / 5);
    kinds.len() <= 4 && (are_small || has_plain_kind || are_two_series)
}

fn names_terminals(cells: &[&Cell]) -> bool {
    let naming = cells.iter().filter(|cell| {
        let words = Words::of(&cell.text);
        terminal_in(&words).is_some()
            && words.each().count() <= 5
            && !is_summary(&cell.text)
            && mark_in(&cell.text).is_none()
    });
    naming.count() * 3 > cells.len()
}
