//! A small table in a text file, whatever separates its cells.

use super::heading::{Heading, Unit, Words};
use super::limits;
use super::number::{DecimalMark, Number};
use super::sheet::{Cell, Row, Sheet, counts_up, too_many_cells};
use crate::error::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Separator {
    Byte(u8),
    Spaces,
    /// The table is one column.
    Absent,
    /// As `Absent`, but this line, from 0, may hold two whole numbers.
    InDoubt(usize),
}

pub(super) fn read(text: &str, decimal: Option<DecimalMark>) -> Result<Sheet> {
    if let Some(index) = text
        .lines()
        .position(|line| line.len() > limits::LINE_BYTES)
    {
        return Err(line_too_long().at_line(index + 1));
    }
    let separator = find_separator(text, decimal);
    let mut sheet = Sheet {
        comma_separated: separator == Separator::Byte(b','),
        ..Sheet::default()
    };
    if let Separator::InDoubt(index) = separator {
        sheet.doubtful_comma = text
            .lines()
            .nth(index)
            .map(|line| (index + 1, line.to_owned()));
    }
    let mut cell_count = 0;
    let mut lines = text.lines().zip(1..);
    while let Some((line, number)) = lines.next() {
        let texts = match separator {
            Separator::Byte(byte) if !line.starts_with("# ") => {
                let mut record = line.to_owned();
                while ends_inside_quotes(&record, byte) {
                    let next = lines.next().filter(|_| record.len() < limits::LINE_BYTES);
                    let unclosed = Error::new("a quotation mark is never closed", "close it");
                    record = record + "\n" + next.ok_or(unclosed.at_line(number))?.0;
                }
                split_cells(&record, byte)
            }
            Separator::Byte(byte) => split_cells(line, byte),
            Separator::Spaces => split_at_spaces(line),
            Separator::Absent | Separator::InDoubt(_) => {
                vec![line.trim().trim_matches('"').to_owned()]
            }
        };
        cell_count += texts.len();
        if cell_count > limits::TABLE_CELLS || texts.len() > limits::TABLE_COLUMNS {
            return Err(too_many_cells());
        }
        let cells = texts.iter().map(|text| Cell::from_text(text)).collect();
        let row = Row { number, cells };
        if row.filled().next().is_some() && !line.starts_with("sep=") && !line.starts_with("```") {
            sheet.rows.push(row);
        }
    }
    Ok(sheet)
}

pub(super) fn line_too_long() -> Error {
    let problem = format!(
        "the line is longer than the limit of {} bytes",
        limits::LINE_BYTES
    );
    Error::new(problem, "save the table with one row on each line")
}

/// One record's cells, trimmed. Unlike a strict CSV reader, it allows spaces around quotes.
pub(super) fn split_cells(record: &str, separator: u8) -> Vec<String> {
    scan(record, separator).0
}

fn ends_inside_quotes(record: &str, separator: u8) -> bool {
    record.contains('"') && scan(record, separator).1
}

fn scan(record: &str, separator: u8) -> (Vec<String>, bool) {
    let (mut cells, mut cell, mut quoted) = (Vec::new(), String::new(), false);
    let mut characters = record.chars().peekable();
    while let Some(character) = characters.next() {
        match character {
            '"' if quoted && characters.next_if_eq(&'"').is_some() => cell.push('"'),
            '"' if quoted || cell.trim().is_empty() => quoted = !quoted,
            _ if character == char::from(separator) && !quoted => {
                cells.push(std::mem::take(&mut cell).trim().to_owned());
            }
            _ => cell.push(character),
        }
    }
    cells.push(cell.trim().to_owned());
    (cells, quoted)
}

/// A unit stays with the word or number before it, and headings set apart by wider gaps stay whole.
pub(super) fn split_at_spaces(line: &str) -> Vec<String> {
    let has_number = || {
        line.split_whitespace()
            .any(|word| Number::parse(word).is_some())
    };
    let bare = line.trim().trim_start_matches(['#', '%']).trim();
    if bare.contains("  ") && !has_number() {
        let headings = bare
            .split("  ")
            .map(str::trim)
            .filter(|heading| !heading.is_empty());
        return headings.map(str::to_owned).collect();
    }
    let mut cells: Vec<String> = Vec::new();
    for word in line.split_whitespace() {
        let is_unit =
            word.starts_with(['(', '[']) || matches!(Unit::known(word), Some(Unit::Time(_)));
        match cells.last_mut() {
            Some(last) if last == "#" || last == "%" || is_unit && Unit::known(last).is_none() => {
                *last = format!("{last} {word}");
            }
            _ => cells.push(word.trim_matches('"').to_owned()),
        }
    }
    cells
}

fn find_separator(text: &str, decimal: Option<DecimalMark>) -> Separator {
    if let Some([byte, b'\n', ..]) = text.strip_prefix("sep=").map(str::as_bytes)
        && byte.is_ascii()
    {
        return Separator::Byte(*byte);
    }
    let lines: Vec<&str> = text.lines().take(500).map(str::trim_end).collect();
    let numbers_in = |cells: &[String]| {
        let cells = cells.iter().map(|cell| Cell::from_text(cell));
        cells.filter(|cell| cell.number.is_some()).count()
    };
    let rows_split_by = |split: &dyn Fn(&str) -> Vec<String>, least_numbers: usize| {
        let rows = lines.iter().map(|line| split(line));
        rows.filter(|cells| cells.len() > 1 && numbers_in(cells) >= least_numbers)
            .count()
    };
    let whole = lines
        .iter()
        .filter(|line| Cell::from_text(line).number.is_some())
        .count();
    let with_digits = lines
        .iter()
        .filter(|line| line.contains(|c: char| c.is_ascii_digit()));
    let most = with_digits.count().div_ceil(3).max(1);
    for byte in *b"\t;|" {
        let split = rows_split_by(&|line| split_cells(line, byte), 1);
        // A bare column may have a labelled mean, or remarks on a few lines.
        if split >= most || split > 0 && whole >= most && !has_comma_headings(&lines) {
            return Separator::Byte(byte);
        }
    }
    let by_spaces = rows_split_by(&split_at_spaces, 2);
    let has_loose_comma = |line: &&&str| line.contains(", ") || line.contains(" ,");
    if by_spaces >= most.max(whole) && lines.iter().filter(has_loose_comma).count() < most {
        return Separator::Spaces;
    }
    if whole < most {
        return Separator::Byte(b',');
    }
    commas_between_digits(&lines, decimal)
}

/// Whether a line above the numbers names two columns with a comma between them.
fn has_comma_headings(lines: &[&str]) -> bool {
    let above = lines
        .iter()
        .take_while(|line| Number::parse(line).is_none());
    let last = above.filter(|line| !line.is_empty()).last();
    last.is_some_and(|line| {
        let cells = split_cells(line, b',');
        cells.len() > 1
            && cells
                .iter()
                .all(|cell| !Heading::parse(cell).name.is_empty())
    })
}

/// Lines such as "126,6" are one column with decimal commas, or two of whole numbers.
fn commas_between_digits(lines: &[&str], decimal: Option<DecimalMark>) -> Separator {
    let numbers = lines.iter().filter(|line| Number::parse(line).is_some());
    let pairs: Vec<(&str, &str)> = numbers
        .clone()
        .filter_map(|line| line.split_once(','))
        .collect();
    if pairs.is_empty() {
        return Separator::Byte(b',');
    }
    let counts = |side: Vec<&str>| {
        counts_up(
            &side
                .iter()
                .filter_map(|text| text.parse().ok())
                .collect::<Vec<f64>>(),
        )
    };
    let (left, right): (Vec<&str>, Vec<&str>) = pairs.iter().copied().unzip();
    let headed = has_comma_headings(lines);
    let names_counter = headed
        && lines.iter().any(|line| {
            let cells = split_cells(line, b',');
            cells.len() > 1 && cells.iter().any(|cell| Words::of(cell).name_counter())
        });
    let has_zero_fraction = right.iter().any(|digits| digits.starts_with('0'));
    let is_fraction = has_zero_fraction
        || pairs.len() < numbers.count()
        || left.contains(&"0")
        || right
            .iter()
            .any(|digits| digits.len() == 1 || digits.contains(['e', 'E']));
    let is_numbered = counts(left) || !has_zero_fraction && headed && counts(right);
    let has_one_heading = !headed
        && lines
            .iter()
            .any(|line| !line.contains(',') && Heading::parse(line).time_unit().is_some());
    match decimal {
        _ if names_counter => Separator::Byte(b','),
        Some(DecimalMark::Comma) => Separator::Absent,
        Some(DecimalMark::Point) => Separator::Byte(b','),
        None if has_one_heading => Separator::Absent,
        None if is_numbered && !has_zero_fraction => Separator::Byte(b','),
        None if is_fraction => Separator::Absent,
        None if headed => Separator::Byte(b','),
        None => {
            let index = lines
                .iter()
                .position(|line| line.split_once(',') == Some(pairs[0]));
            Separator::InDoubt(index.unwrap_or(0))
        }
    }
}
