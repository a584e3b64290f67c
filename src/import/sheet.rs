//! A small table in memory, from a text file or a workbook.

use super::heading::TimeUnit;
use super::limits;
use super::number::Number;
use crate::error::Error;

#[derive(Debug, Default)]
pub(super) struct Sheet {
    /// A workbook's sheets have names, and a text file has none.
    pub name: Option<String>,
    pub hidden: bool,
    /// Commas separate its cells, so a decimal comma would split a number.
    pub comma_separated: bool,
    /// A line and its text, such as "126,61", that was taken for one number and may be two.
    pub doubtful_comma: Option<(usize, String)>,
    /// Without the empty ones.
    pub rows: Vec<Row>,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Row {
    /// Its line or row in the file, from 1.
    pub number: usize,
    pub cells: Vec<Cell>,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Cell {
    pub text: String,
    pub number: Option<Number>,
    /// A unit typed after the number.
    pub unit: Option<TimeUnit>,
    pub look: Look,
    /// Cells whose text and ground have the same colours have the same number here.
    pub colours: u16,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Look {
    #[default]
    Plain,
    /// Its row or its column is.
    Hidden,
    StruckOut,
    Commented,
}

/// The text of a formula that no spreadsheet program has computed.
pub(super) const UNSTORED_FORMULA: &str = "(a formula without a value)";

pub(super) fn too_many_cells() -> Error {
    let (cells, columns) = (limits::TABLE_CELLS, limits::TABLE_COLUMNS);
    let problem = format!("the table is beyond the limit of {cells} cells or {columns} columns");
    Error::new(problem, "copy what is needed into a file of its own")
}

impl Sheet {
    /// "line" or "row".
    pub fn row_word(&self) -> &'static str {
        if self.name.is_some() { "row" } else { "line" }
    }

    pub fn place(&self, row: &Row) -> String {
        format!("{} {}", self.row_word(), row.number)
    }

    /// As [`Self::place`], with the sheet's name.
    pub fn full_place(&self, row: &Row) -> String {
        match &self.name {
            Some(name) => format!("sheet \"{name}\", {}", self.place(row)),
            None => self.place(row),
        }
    }
}

impl Row {
    pub fn cell(&self, column: usize) -> &Cell {
        static EMPTY: Cell = Cell {
            text: String::new(),
            number: None,
            unit: None,
            look: Look::Plain,
            colours: 0,
        };
        self.cells.get(column).unwrap_or(&EMPTY)
    }

    pub fn filled(&self) -> impl Iterator<Item = (usize, &Cell)> {
        self.cells
            .iter()
            .enumerate()
            .filter(|(_, cell)| !cell.is_empty())
    }

    /// It starts with `#`, and not as a spreadsheet's error or a shot's number does.
    pub fn is_comment(&self) -> bool {
        let rest = self.cell(0).text.strip_prefix('#');
        rest.is_some_and(|rest| {
            let is_error = rest.ends_with(['!', '?']) && !rest.contains(' ') || rest == "N/A";
            let is_numbered = self.cells.len() > 1 && rest.parse::<u32>().is_ok();
            !is_error && !is_numbered
        })
    }
}

impl Cell {
    pub fn from_text(text: &str) -> Self {
        let is_padding = |c: char| c.is_whitespace() || matches!(c, '\0' | '\u{feff}' | '\u{200b}');
        let text = text.trim_matches(is_padding);
        // Oscilloscopes write 129.6u. An m alone may be metres.
        let prefixed = [
            (['u', 'µ', 'μ'].as_slice(), TimeUnit::Microsecond),
            (&['n'], TimeUnit::Nanosecond),
        ];
        let mut prefixed = prefixed
            .into_iter()
            .filter_map(|(prefix, unit)| Some((text.strip_suffix(prefix)?, unit)));
        let with_unit = TimeUnit::split_off(text)
            .or_else(|| prefixed.next())
            .and_then(|(number, unit)| Some((Number::parse(number)?, unit)));
        Self {
            text: text.to_owned(),
            number: with_unit
                .map(|(number, _)| number)
                .or_else(|| Number::parse(text)),
            unit: with_unit.map(|(_, unit)| unit),
            ..Self::default()
        }
    }

    pub fn from_number(value: f64) -> Self {
        Self {
            text: value.to_string(),
            number: value.is_finite().then_some(Number::Plain(value)),
            ..Self::default()
        }
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    pub fn is_text(&self) -> bool {
        !self.is_empty() && self.number.is_none()
    }

    pub fn is_hidden(&self) -> bool {
        self.look == Look::Hidden
    }

    pub fn is_digits(&self) -> bool {
        !self.is_empty() && self.text.bytes().all(|byte| byte.is_ascii_digit())
    }
}

/// A, B, … Z, AA, as a spreadsheet names its columns.
pub(super) fn column_letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    match column / 26 {
        0 => last.to_string(),
        higher => format!("{}{last}", column_letters(higher - 1)),
    }
}

/// "B4" as its row from 1 and its column from 0.
pub(super) fn parse_address(text: &str) -> Option<(usize, usize)> {
    let text = text.trim().replace('$', "").to_ascii_uppercase();
    let (letters, digits) = text.split_at(text.find(|c: char| !c.is_ascii_uppercase())?);
    let row = digits.parse::<u32>().ok().filter(|row| *row > 0)?;
    let letters = Some(letters).filter(|letters| (1..=3).contains(&letters.len()))?;
    let column = (letters.bytes()).fold(0, |column, letter| {
        column * 26 + usize::from(letter - b'A') + 1
    });
    Some((row as usize, column - 1))
}

/// Whether most of these numbers are one more than the last, as shot numbers are.
pub(super) fn counts_up(numbers: &[f64]) -> bool {
    let steps = numbers.windows(2).filter(|pair| pair[1] - pair[0] == 1.0);
    numbers.iter().all(|number| number.fract() == 0.0) && steps.count() * 2 >= numbers.len().max(1)
}
