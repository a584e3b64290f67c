//! The columns beside a series: which speak of it, and what an ordinary shot has in each.

use std::collections::{BTreeMap, BTreeSet};

use super::column::{Column, Holds};
use super::labels::{shot_number, terminal_in};
use super::marks::{Mark, is_blank, is_summary, key, known};
use super::request::{Request, Sharing};
use super::slot::Slot;
use crate::import::heading::Words;
use crate::import::number::Number;
use crate::import::sheet::UNSTORED_FORMULA;
use crate::import::vocabulary::Meaning;

/// The columns that may speak of a slot's column, each with the other times that it speaks of too.
pub(super) fn columns_beside<'a>(
    slot: Slot<'a>,
    request: Request,
) -> Vec<(&'a Column, Vec<usize>)> {
    let (columns, own) = (&slot.block.columns, slot.column);
    let is_series = |other: &&Column| {
        let is_like = other.terminal != own.terminal
            || other.words == own.words
            || other.heading.is_empty() && other.numbers.len() * 2 > own.numbers.len()
            || request.sharing != Sharing::Alone && other.holds == Holds::Times;
        other.index == own.index || other.may_be_times() && is_like
    };
    let series: Vec<usize> = columns
        .iter()
        .filter(is_series)
        .map(|other| other.index)
        .collect();
    let beside = columns.iter().filter(|column| match column.holds {
        Holds::Nothing | Holds::Times => false,
        Holds::ShotNumbers => {
            own.counter == Some(column.index)
                || series
                    .iter()
                    .all(|other| columns[*other].counter != Some(column.index))
        }
        _ => !series.contains(&column.index),
    });
    let spoken_of = |column: &'a Column| {
        if let Some(named) = terminal_in(&column.words) {
            return (named == own.terminal.unwrap_or(request.terminal)).then(Vec::new);
        }
        // Columns of one heading divide the times between them. Each follows its times, or all precede.
        let is_twin = |other: &&Column| {
            other.holds != Holds::Nothing
                && other.words == column.words
                && !series.contains(&other.index)
        };
        let twins: Vec<usize> = columns
            .iter()
            .filter(is_twin)
            .map(|twin| twin.index)
            .collect();
        let precede = twins.first() < series.first() && twins.last() < series.last();
        let group = |index: usize| {
            twins.iter().filter(|twin| **twin < index).count() - usize::from(precede)
        };
        let rank = twins.iter().position(|twin| *twin == column.index);
        let mut times: Vec<usize> = series
            .iter()
            .copied()
            .filter(|index| Some(group(*index)) == rank)
            .collect();
        if times.is_empty() {
            times.extend(
                series
                    .iter()
                    .rfind(|index| **index < column.index)
                    .or(series.first()),
            );
        }
        let is_own = times.contains(&own.index) || own.counter == Some(column.index);
        is_own.then(|| {
            times
                .into_iter()
                .filter(|index| *index != own.index)
                .collect()
        })
    };
    beside
        .filter_map(|column| Some((column, spoken_of(column)?)))
        .collect()
}

/// The text by which a cell may judge a shot. Empty if there is none.
pub(super) fn mark_text<'a>(slot: Slot<'a>, column: &Column) -> &'a str {
    let cell = slot.row.cell(column.index);
    // Results and settings may stand beside the series, each as a label and its value.
    let is_label = |index: usize| {
        let text = &slot.row.cell(index).text;
        let is_set_apart = index > 0
            && slot.block.columns[index - 1].holds == Holds::Nothing
            && slot.row.cell(index).is_text()
            && slot.row.cell(index + 1).number.is_some()
            && slot.block.columns[index + 1].heading.is_empty();
        let names = is_set_apart
            || is_summary(text)
            || text.ends_with([':', '='])
            || Words::of(text).open_with(Meaning::OtherQuantity);
        names
            && index > slot.column.index
            && slot.block.columns[index].heading.is_empty()
            && !slot.row.cell(index + 1).is_empty()
    };
    let is_aside = column.heading.is_empty()
        && (column.index.saturating_sub(2)..=column.index)
            .any(|index| index < slot.row.cells.len() && is_label(index));
    // A gap in a column of numbers, such as a count of the good shots, is a missing tick.
    let may_be_ticks = column.holds != Holds::OtherQuantity
        && column.numbers.len() * 4 > slot.column.numbers.len() * 3;
    match column.holds {
        _ if slot.column.counter == Some(column.index) => shot_number(cell)
            .filter(|_| slot.shot_number().is_some())
            .map_or(&cell.text, |(.., suffix)| suffix),
        _ if is_aside => "",
        Holds::Marks => &cell.text,
        Holds::OtherQuantity
            if is_blank(&cell.text) && !cell.text.contains(char::is_alphabetic) =>
        {
            ""
        }
        _ if cell.is_text()
            && (column.holds != Holds::ShotNumbers || shot_number(cell).is_none()) =>
        {
            &cell.text
        }
        _ if may_be_ticks && (!cell.is_empty() || slot.row.number > column.last_row) => {
            "(a number)"
        }
        _ => "",
    }
}

/// What an ordinary shot has in a column.
pub(super) struct Usual {
    /// By [`key`]. Absent where the column only describes shots, or where no text can be trusted.
    text: Option<String>,
    only_describes: bool,
    /// Too many different remarks to ask about one by one.
    pub is_free_text: bool,
    has_other_yes: bool,
    /// Empty where its usual sense would set most shots aside, as that of "Not used" would.
    heading: Words,
}

impl Usual {
    pub fn of(texts: &[&str], column: &Column) -> Self {
        let mut counts = BTreeMap::<String, usize>::new();
        for text in texts {
            *counts.entry(key(text)).or_default() += 1;
        }
        let rejects = |text: &&&str| match known(&column.words, text, true) {
            Some(mark) => mark != Mark::Counted,
            None => {
                text.is_empty()
                    && column.words.mention(Meaning::Valid)
                    && !column.words.mention(Meaning::Void)
            }
        };
        let is_reversed = texts.iter().filter(rejects).count() * 2 > texts.len().max(8);
        let heading = &if is_reversed {
            Words::default()
        } else {
            column.words.clone()
        };
        let is_counted = |text: &&String| known(heading, text, true) == Some(Mark::Counted);
        let asks = [Meaning::Valid, Meaning::BrokeDown]
            .iter()
            .any(|meaning| heading.mention(*meaning));
        let unknown: Vec<(&String, &usize)> = counts
            .iter()
            .filter(|(text, _)| known(heading, text, true).is_none())
            .collect();
        // On a tie, no mark is the usual thing.
        let commonest = unknown.iter().rev().max_by_key(|(_, count)| **count);
        let approved: usize = counts
            .iter()
            .filter(|(text, _)| is_counted(text))
            .map(|(_, count)| count)
            .sum();
        let is_usual = |(text, count): &&(&String, &usize)| match text.as_str() {
            "" => {
                approved == 0
                    || !asks && **count >= approved
                    || heading.mention(Meaning::Void)
                    || heading.mention(Meaning::Withstand)
            }
            UNSTORED_FORMULA => false,
            _ => approved == 0 && !(asks && Words::of(text).each().count() == 0),
        };
        // Clock times, dates and file names differ only in their digits.
        let written = || counts.keys().filter(|text| !text.is_empty());
        let shapes = BTreeSet::from_iter(written().map(|text| text.replace(char::is_numeric, "")));
        let has_no_words = |text: &String| {
            !text.contains(char::is_alphabetic) && text.len() > 3 && Number::parse(text).is_none()
        };
        let is_serial = shapes.len() <= 2
            && counts.get("").is_none_or(|empty| empty * 4 < texts.len())
            && written().all(|text| text.contains(char::is_numeric))
            && (counts.len() * 2 > texts.len().max(4) || written().all(has_no_words));
        // A series is named from its first shot on. A name that comes later is a remark.
        let is_name = column.holds == Holds::Terminals
            && texts.first().is_some_and(|first| !first.is_empty())
            && counts
                .keys()
                .all(|text| text.is_empty() || terminal_in(&Words::of(text)).is_some());
        Self {
            text: commonest.filter(is_usual).map(|(text, _)| (*text).clone()),
            only_describes: is_serial
                || is_name
                || column.holds == Holds::OtherQuantity
                    && column.numbers.len() * 2 < texts.len()
                    && names_circumstances(texts, column),
            is_free_text: unknown.len() > 8,
            heading: heading.clone(),
            has_other_yes: counts
                .keys()
                .any(|text| text != "x" && Words::of(text).mean(Meaning::Yes)),
        }
    }

    pub fn known(&self, text: &str, has_time: bool) -> Option<Mark> {
        // A cross is a tick to some, and a refusal to others. Beside "ok" it is asked about.
        let is_cross = self.has_other_yes && key(text) == "x";
        known(&self.heading, text, has_time).filter(|_| !is_cross)
    }

    pub fn holds(&self, text: &str) -> bool {
        self.only_describes || self.text.as_ref().is_some_and(|usual| *usual == key(text))
    }
}

/// An operator's name or a date holds for a run of shots, or is each shot's own. A mark singles a few out.
fn names_circumstances(texts: &[&str], column: &Column) -> bool {
    let mut texts = texts.to_vec();
    if column.words.mean(Meaning::OtherQuantity) {
        texts.retain(|text| !text.is_empty());
    }
    let runs: Vec<usize> = texts
        .chunk_by(|one, next| one == next)
        .map(<[_]>::len)
        .collect();
    let mut inner = runs.iter().skip(1).rev().skip(1);
    inner.all(|length| *length >= 4) || runs.len() * 3 > texts.len()
}
