//! Cells that name a terminal or a shot.

use crate::import::heading::Words;
use crate::import::number::DecimalMark;
use crate::import::sheet::Cell;
use crate::import::vocabulary::Meaning;
use crate::units::Terminal;

/// The terminal that a text names, unless it names both.
pub(super) fn terminal_in(words: &Words) -> Option<Terminal> {
    // "PDA2" names the terminal too.
    let spaced = words
        .as_str()
        .contains(char::is_numeric)
        .then(|| Words::of(&words.as_str().replace(char::is_numeric, " ")));
    let words = spaced.as_ref().unwrap_or(words);
    match (words.mention(Meaning::Srat), words.mention(Meaning::Eseat)) {
        (true, false) => Some(Terminal::Srat),
        (false, true) => Some(Terminal::Eseat),
        _ => None,
    }
}

/// The same, for the name of a file or a folder.
pub(crate) fn terminal_named_by(name: &str) -> Option<Terminal> {
    terminal_in(&Words::of(name))
}

/// The words before a whole number, the number, and what follows it, as in "Tir 3 bis".
pub(super) fn shot_number(cell: &Cell) -> Option<(String, u32, &str)> {
    if let Some(number) = cell.number {
        let value = number.value(DecimalMark::Point);
        let is_whole = value.fract() == 0.0 && (0.0..1e9).contains(&value) && cell.unit.is_none();
        return is_whole.then(|| (String::new(), value as u32, ""));
    }
    let is_digit = |c: char| c.is_ascii_digit();
    let (prefix, rest) = cell.text.split_at(cell.text.find(is_digit)?);
    let (digits, suffix) = rest.split_at(rest.find(|c| !is_digit(c)).unwrap_or(rest.len()));
    let number = digits.parse().ok().filter(|_| !suffix.contains(is_digit))?;
    Some((
        Words::of(prefix).as_str().to_owned(),
        number,
        suffix.trim_matches([' ', '.']),
    ))
}
