//! Settings files, with errors that a person who has never seen TOML can act on.

use std::ops::Range;
use std::path::Path;

use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, DeValue, Deserializer};

use super::read_text;
use crate::error::{Error, Result};
use crate::text::{excerpt, fold};

const MOST_BYTES: u64 = 1 << 20;

const PATH_REMEDY: &str =
    "write a Windows path between single quotes, as 'C:\\tests\\file', or with / for \\";

/// A TOML file in any ordinary encoding. An error names the file, the line and the remedy.
pub(crate) fn read_toml<T: DeserializeOwned>(path: &Path) -> Result<T> {
    parse_toml(&read_text(path, MOST_BYTES)?).map_err(|error| error.in_file(path))
}

fn is_among(word: &str, words: &str) -> bool {
    (words.split('|')).any(|known| known.eq_ignore_ascii_case(word.trim()))
}

/// As [`read_toml`], for text that is already in memory; the caller names the file.
pub(crate) fn parse_toml<T: DeserializeOwned>(text: &str) -> Result<T> {
    let text = text.trim_start_matches('\u{feff}');
    let tidied;
    let (text, mut tree) = match DeTable::parse(text) {
        Ok(tree) => (text, tree),
        Err(_) => {
            tidied = text
                .split_inclusive('\n')
                .map(with_plain_spaces)
                .collect::<String>();
            let tree = DeTable::parse(&tidied).map_err(|error| syntax_error(&tidied, &error))?;
            (tidied.as_str(), tree)
        }
    };
    if let Some(span) = tree
        .get_ref()
        .values()
        .find_map(|value| mangled_path(text, value))
    {
        let problem = "a backslash in this path reads as a control character";
        return Err(Error::new(problem, PATH_REMEDY).at_line(line_at(text, span.start).0));
    }
    // Only the type knows which keys are its own and which are users' names, so each name that it
    // refuses is respelled in turn. Every try reads the whole tree, hence the bound.
    let mut tries_left = 50_000_000 / text.len().max(1);
    loop {
        let error = match T::deserialize(Deserializer::from(tree.clone())) {
            Ok(settings) => return Ok(settings),
            Err(error) => error,
        };
        if tries_left == 0 || !respell(tree.get_mut(), &error) {
            return Err(content_error(text, &error));
        }
        tries_left -= 1;
    }
}

/// No-break spaces come with text copied from a document. Those inside quotes are kept.
fn with_plain_spaces(line: &str) -> String {
    let (outside, rest) = line.split_at(line.find(['"', '\'', '#']).unwrap_or(line.len()));
    outside.replace(['\u{a0}', '\u{202f}'], " ") + rest
}

/// "C:\temp\new.png" is valid TOML, but holds a tab and a line break.
fn mangled_path(text: &str, value: &Spanned<DeValue<'_>>) -> Option<Range<usize>> {
    match value.get_ref() {
        DeValue::Table(table) => table.values().find_map(|value| mangled_path(text, value)),
        DeValue::Array(array) => array.iter().find_map(|value| mangled_path(text, value)),
        DeValue::String(string) if string.contains(char::is_control) => {
            let written = text.get(value.span())?;
            let extension = string.rsplit_once('.').unwrap_or_default().1;
            let is_path = written.get(2..4) == Some(":\\")
                || is_among(
                    extension,
                    "toml|csv|png|jpg|jpeg|svg|pdf|ttf|otf|xlsx|ods|isf|wfm|trc|bin",
                );
            (is_path && written.contains('\\') && !written.contains('\n')).then(|| value.span())
        }
        _ => None,
    }
}

/// What serde says of a name that a type does not know or cannot find.
struct Complaint<'a> {
    is_choice: bool,
    /// Absent when a key is missing.
    found: Option<&'a str>,
    wanted: Vec<&'a str>,
}

impl<'a> Complaint<'a> {
    fn of(message: &'a str) -> Option<Self> {
        let quoted = |text: &'a str| text.split('`').skip(1).step_by(2).collect();
        if message.starts_with("missing field `") {
            return Some(Self {
                is_choice: false,
                found: None,
                wanted: quoted(message),
            });
        }
        let (kind, rest) = message.strip_prefix("unknown ")?.split_once(" `")?;
        let (found, wanted) = rest
            .rsplit_once("`, expected")
            .or(rest.rsplit_once("`, there"))?;
        Some(Self {
            is_choice: kind == "variant",
            found: Some(found),
            wanted: quoted(wanted),
        })
    }

    /// The right spelling of `name`, if it is the one complained of.
    fn spelling_of(&self, name: &str) -> Option<&'a str> {
        if self.found.is_some_and(|found| found != name) || self.wanted.contains(&name) {
            return None;
        }
        // Signs count: the protection levels I, I+ and I++ differ in nothing else.
        let loose = |name: &str| fold(name).replace(['-', ' '], "_");
        let mut matches = self
            .wanted
            .iter()
            .filter(|wanted| loose(wanted) == loose(name));
        matches.next().copied().filter(|_| matches.next().is_none())
    }
}

/// Corrects the letter case of the name that `error` is about. The tree keeps its line numbers.
fn respell(tree: &mut DeTable<'_>, error: &toml::de::Error) -> bool {
    let Some(complaint) = Complaint::of(error.message()) else {
        return false;
    };
    let from = error.span().map_or(0, |span| span.start);
    let mut nearest = None::<usize>;
    rename_in(
        tree,
        &mut |name, at| {
            if at >= from && complaint.spelling_of(name).is_some() {
                nearest = Some(nearest.map_or(at, |other| other.min(at)));
            }
            None
        },
        complaint.is_choice,
    );
    let mut rename = |name: &str, at| complaint.spelling_of(name).filter(|_| Some(at) == nearest);
    rename_in(tree, &mut rename, complaint.is_choice)
}

/// Offers every key, and every text value if `values`, with its offset. Says if any was renamed.
fn rename_in<'n>(
    table: &mut DeTable<'_>,
    new_name: &mut dyn FnMut(&str, usize) -> Option<&'n str>,
    values: bool,
) -> bool {
    let mut renamed = false;
    let names: Vec<String> = table.keys().map(|key| key.get_ref().to_string()).collect();
    for (mut key, mut value) in std::mem::take(table) {
        if let Some(name) = new_name(key.get_ref(), key.span().start)
            && !names.iter().any(|taken| taken == name)
        {
            *key.get_mut() = name.to_owned().into();
            renamed = true;
        }
        renamed |= rename_under(&mut value, new_name, values);
        table.insert(key, value);
    }
    renamed
}

fn rename_under<'n>(
    value: &mut Spanned<DeValue<'_>>,
    new_name: &mut dyn FnMut(&str, usize) -> Option<&'n str>,
    values: bool,
) -> bool {
    let at = value.span().start;
    match value.get_mut() {
        DeValue::Table(table) => rename_in(table, new_name, values),
        DeValue::Array(array) => array
            .iter_mut()
            .any(|item| rename_under(item, new_name, values)),
        DeValue::String(text) if values => new_name(text, at)
            .map(|name| *text = name.to_owned().into())
            .is_some(),
        _ => false,
    }
}

/// The number and the text of the line that holds this offset.
fn line_at(text: &str, offset: usize) -> (usize, &str) {
    let before = &text.as_bytes()[..offset.min(text.len())];
    let index = memchr::memchr_iter(b'\n', before).count();
    (
        index + 1,
        text.lines().nth(index).unwrap_or_default().trim(),
    )
}

fn syntax_error(text: &str, error: &toml::de::Error) -> Error {
    let (number, line) = line_at(text, error.span().map_or(0, |span| span.start));
    let value = line.split_once('=').map(|(_, value)| value.trim());
    let bare = value.map(|value| value.split('#').next().unwrap_or(value).trim());
    let starts_as_number = bare.is_some_and(|bare| {
        bare.trim_start_matches(['-', '+', '−', '.'])
            .starts_with(char::is_numeric)
    });
    let remedy = match bare {
        _ if error.message().contains("duplicate") => "keep only one of the two",
        _ if line.contains(['“', '”', '„', '«', '»'])
            || bare.is_some_and(|bare| bare.starts_with(['‘', '’'])) =>
        {
            "replace the curly quotation marks with straight ones (\"), in a plain text editor"
        }
        Some(bare) if bare.contains('\\') => PATH_REMEDY,
        Some("") => "give a value, or remove the line",
        Some(bare) if starts_as_number && bare.matches(['/', '.']).count() == 2 => {
            "write a date year first, as 2026-01-31"
        }
        Some(bare) if starts_as_number && bare.contains(',') => {
            "write a decimal point, not a comma, and no mark between thousands"
        }
        Some(_) if starts_as_number => {
            "write a plain number such as -0.5, without its unit; put any other text between straight quotes"
        }
        Some(bare) if is_among(bare, "true|false|yes|no|oui|non") => {
            "write true or false, in lower case"
        }
        Some(_) => "put text between straight quotes, as name = \"text\", and close every bracket",
        None => "write each line as key = value or [section], and start a comment with #",
    };
    let cause = error.message().lines().next().unwrap_or_default();
    Error::new(format!("cannot read `{}`: {cause}", excerpt(line)), remedy).at_line(number)
}

fn content_error(text: &str, error: &toml::de::Error) -> Error {
    let span = error.span().filter(|span| !span.is_empty());
    let (number, line) = line_at(text, span.as_ref().map_or(0, |span| span.start));
    let explained = match Complaint::of(error.message()) {
        Some(Complaint {
            found: Some(found),
            wanted,
            is_choice,
        }) => {
            let kind = if is_choice { "choice" } else { "key" };
            let remedy = match wanted.is_empty() {
                true => "remove it".to_owned(),
                false => format!("use one of these, once: {}", wanted.join(", ")),
            };
            Error::new(format!("unknown {kind} `{}`", excerpt(found)), remedy)
        }
        Some(Complaint { wanted, .. }) => {
            let problem = format!("the key `{}` is missing", wanted.concat());
            match line.starts_with('[') && span.is_some() {
                true => Error::new(problem, format!("add it under {}", excerpt(line))),
                false => Error::new(problem, "add it"),
            }
        }
        None => wrong_value(error.message(), line),
    };
    match span {
        Some(_) => explained.at_line(number),
        None => explained,
    }
}

fn wrong_value(message: &str, line: &str) -> Error {
    let (found, wanted) = message.rsplit_once(", expected ").unwrap_or((message, ""));
    let (wanted, remedy) = match wanted {
        "f64" | "f32" => (
            "a number",
            "write the number with a decimal point, without quotes or a unit",
        ),
        "u8" | "u16" | "u32" | "u64" | "usize" | "i8" | "i16" | "i32" | "i64" => (
            "a whole number in its range",
            "write digits alone, without quotes or a decimal point",
        ),
        "a boolean" => ("true or false", "write true or false, without quotes"),
        "a string" | "path string" => ("text", "put the text between straight quotes"),
        "a sequence" => (
            "a list",
            "write a list as [a, b], and a repeated section as [[name]]",
        ),
        other if other.starts_with("struct ") => {
            ("a section", "write it as [name], with its keys below")
        }
        other => (other, "correct the value"),
    };
    let problem = match wanted {
        "" => format!("`{}`: {found}", excerpt(line)),
        _ => format!("`{}` should give {wanted}", excerpt(line)),
    };
    Error::new(problem, remedy)
}

#[cfg(test)]
mod tests;
