//! Which rows of a column are the terminal's shots, and which are means, notes or another's.

use std::collections::BTreeMap;

use super::column::Holds;
use super::labels::terminal_in;
use super::marks::{is_blank, is_summary, mark_in};
use super::question::Question;
use super::request::Sharing;
use super::scale::median;
use super::search::Search;
use super::slot::{Piece, Slot};
use super::table::FULL_SERIES;
use crate::import::heading::Words;
use crate::import::sheet::{Cell, UNSTORED_FORMULA};
use crate::import::vocabulary::Meaning;
use crate::text::excerpt;
use crate::units::Terminal;

impl<'a> Search<'a> {
    /// Adds the piece's shots to the series.
    pub fn take_rows(&mut self, (block, column): Piece<'a>, is_named: bool) {
        let slots = block.body.iter().map(|row| Slot { block, column, row });
        let slots = self.of_terminal(slots.collect(), is_named);
        let is_plain_shot = |slot: &&Slot| match column.counter {
            Some(_) => slot.shot_number().is_some(),
            None => slot.label().is_none(),
        };
        let plain: Vec<f64> = slots
            .iter()
            .filter(is_plain_shot)
            .filter_map(Slot::value)
            .collect();
        let last_plain = slots.iter().rposition(|slot| {
            is_plain_shot(&slot) && slot.value().is_some() && !slot.follows_label()
        });
        let last_plain = last_plain.unwrap_or(0);
        // The times so far, and how many of them the last subtotal covered.
        let (mut times, mut covered) = (Vec::new(), 0);
        for (index, &slot) in slots.iter().enumerate() {
            let spans = [&times[..], &times[covered..], &plain[..]];
            let is_last = index + 4 > slots.len();
            let reason = match slot.value() {
                _ if slot.row.is_comment() => Some("a comment"),
                _ if slot.shot_number().is_some() => None,
                Some(_) => self.reason_to_pass_number(slot, spans, index > last_plain, is_last),
                None => reason_to_pass_text(slot, index > last_plain),
            };
            match reason {
                Some(reason) => {
                    self.passed_over.push((slot, reason));
                    covered = slot.value().map_or(covered, |_| times.len());
                }
                None => {
                    times.extend(slot.value());
                    self.slots.push(slot);
                }
            }
        }
    }

    /// A number in a row that has no shot number. `spans` are what it may be the mean of.
    fn reason_to_pass_number(
        &mut self,
        slot: Slot<'a>,
        spans: [&[f64]; 3],
        is_footer: bool,
        is_last: bool,
    ) -> Option<&'static str> {
        const SUMMARY: Option<&str> = Some("a mean or another summary");
        let [earlier, _, plain] = spans;
        let value = slot.value()?;
        let is_statistic = |least_count: usize| {
            spans
                .iter()
                .any(|span| span.len() >= least_count && is_statistic(value, span))
        };
        let label = slot.label();
        let has_counter = slot.column.counter.is_some();
        if slot.has_summary_label() || slot.follows_label() {
            return SUMMARY;
        }
        if !has_counter {
            let is_set_off = slot
                .row_above()
                .is_some_and(|above| above.number + 1 < slot.row.number)
                || self.passed_over.last().is_some_and(|(last, _)| {
                    last.row.number + 1 == slot.row.number && last.value().is_some()
                });
            let is_summary = match label {
                Some(label) => is_footer && is_summary(&label.text) && !is_remark(label),
                None => is_last && is_set_off && earlier.len() >= 5 && is_statistic(5),
            };
            // Any other label is a mark, and is asked about as one.
            return SUMMARY.filter(|_| is_summary);
        }
        if label.is_some_and(|label| mark_in(&label.text).is_some()) {
            // "Rejected shots; 5; 18" is a note.
            let is_note = is_footer && value.fract() == 0.0 && value <= earlier.len() as f64;
            return is_note.then_some("a note");
        }
        let is_like_shot = (0.5..2.0).contains(&(value / median(plain)));
        let is_outside = is_footer || earlier.is_empty();
        if is_statistic(if label.is_some() { 2 } else { 5 }) && (label.is_some() || is_footer) {
            return SUMMARY;
        }
        if label.is_some() && is_outside && (!is_like_shot || earlier.len() > FULL_SERIES) {
            return Some("a labelled figure outside the numbered shots");
        }
        let beside = label.map(|label| format!(", beside \"{}\",", excerpt(&label.text)));
        let problem = format!(
            "\"{}\"{} has no shot number",
            excerpt(&slot.cell().text),
            beside.unwrap_or_default()
        );
        self.questions
            .push(Question::new(problem).at(slot.full_place()));
        // After a whole series of numbered rows, a labelled figure never makes up for a withstand.
        let counter = slot.column.counter.map(|index| &slot.block.columns[index]);
        let may_be_last = counter.is_some_and(|counter| counter.prefix.1 < FULL_SERIES)
            && plain.len() + 1 == FULL_SERIES;
        let is_shot = is_like_shot
            && plain.len() < FULL_SERIES
            && (label.is_none() || !is_outside || may_be_last)
            && !is_statistic(5);
        Some("no shot number").filter(|_| !is_shot)
    }

    /// Where a column names each row's terminal, this terminal's rows. A name holds until the next.
    fn of_terminal(&mut self, slots: Vec<Slot<'a>>, is_named: bool) -> Vec<Slot<'a>> {
        let terminal = self.request.terminal;
        let Slot { block, column, .. } = slots[0];
        let mut texts = block
            .columns
            .iter()
            .filter(|names| matches!(names.holds, Holds::Terminals | Holds::Marks));
        let is_divided = !is_named && self.request.sharing == Sharing::Undivided;
        let divides = |index: usize| {
            let counts = count_names(
                slots
                    .iter()
                    .filter(|slot| slot.value().is_some())
                    .map(|slot| slot.row.cell(index)),
            );
            counts.len() == 2 && counts.values().all(|count| count * 4 > slots.len())
        };
        let names = texts
            .clone()
            .filter(|names| names.holds == Holds::Terminals);
        let names = names.min_by_key(|names| {
            (
                names.index > column.index,
                names.index.abs_diff(column.index),
            )
        });
        let names = names.filter(|_| column.terminal.is_none());
        let Some(names) = names.or_else(|| texts.find(|names| is_divided && divides(names.index)))
        else {
            return slots;
        };
        let mut current = None;
        let named: Vec<(Slot, Option<&Cell>)> = slots
            .into_iter()
            .map(|slot| {
                let cell = slot.row.cell(names.index);
                if !cell.is_empty() && !slot.row.is_comment() && !is_summary(&cell.text) {
                    current = Some(cell);
                }
                (slot, current)
            })
            .collect();
        let timed = named
            .iter()
            .filter(|(slot, _)| slot.value().is_some() && !slot.has_summary_label());
        let timed: Vec<_> = timed.collect();
        // Names such as "PDA 1", "PDA 2"… number the shots, and are not so many samples.
        let are_labels =
            count_names(timed.iter().filter_map(|(_, name)| *name)).len() * 3 > timed.len().max(12);
        let name_of = |cell: Option<&Cell>| {
            let text = cell.map_or("", |cell| &cell.text);
            Words::of(&text.replace(|c: char| are_labels && c.is_ascii_digit(), ""))
        };
        let mut distinct: Vec<(Words, Slot)> = Vec::new();
        for (slot, cell) in timed {
            if distinct.len() < 20 && distinct.iter().all(|(name, _)| *name != name_of(*cell)) {
                distinct.push((name_of(*cell), *slot));
            }
        }
        let those = |wanted: Option<Terminal>| -> Vec<&(Words, Slot)> {
            distinct
                .iter()
                .filter(|(name, _)| terminal_in(name) == wanted)
                .collect()
        };
        let (own, unknown) = (those(Some(terminal)), those(None));
        let other = own.get(1).map(|found| {
            (
                found,
                format!("is a second name for the {terminal}, so there may be two samples"),
            )
        });
        let doubt = other.or(unknown
            .first()
            .map(|found| (found, "names neither terminal".to_owned())));
        if let Some(((_, slot), problem)) = doubt {
            let problem = format!(
                "\"{}\" {problem}",
                excerpt(&slot.row.cell(names.index).text)
            );
            self.questions
                .push(Question::new(problem).at(slot.full_place()));
        }
        let guessed = if terminal == Terminal::Srat {
            unknown.first()
        } else {
            unknown.last()
        };
        let Some((wanted, _)) = own.first().or(guessed) else {
            return named.into_iter().map(|(slot, _)| slot).collect();
        };
        let own = named
            .into_iter()
            .filter(|(_, cell)| name_of(*cell) == *wanted);
        own.map(|(slot, _)| slot).collect()
    }
}

fn count_names<'a>(cells: impl Iterator<Item = &'a Cell>) -> BTreeMap<&'a str, usize> {
    let mut counts = BTreeMap::new();
    for cell in cells {
        *counts.entry(cell.text.as_str()).or_default() += 1;
    }
    counts
}

/// Beside a time, "max" may describe that shot.
fn is_remark(label: &Cell) -> bool {
    Words::of(&label.text).mean(Meaning::Counted)
}

/// A row with neither a number nor a shot number is a shot only if its cell may be a mark.
fn reason_to_pass_text(slot: Slot, is_footer: bool) -> Option<&'static str> {
    let text = &slot.cell().text;
    let is_set_off = slot
        .row_above()
        .is_some_and(|above| above.number + 1 < slot.row.number);
    let is_note = if slot.has_summary_label() || is_summary(text) {
        true
    } else if text.is_empty() {
        slot.column.counter.is_some() || !slot.is_marked()
    } else if mark_in(text).is_some() || is_blank(text) {
        // The line under a Markdown table's headings.
        text.contains("---")
    } else if slot.column.counter.is_some() {
        !text.starts_with(|first: char| first.is_ascii_digit()) || is_footer
    } else {
        let may_be_shot = text.starts_with('#') || text == UNSTORED_FORMULA;
        is_footer && !may_be_shot && (is_set_off || !text.contains(char::is_numeric))
    };
    is_note.then_some("a note")
}

/// Whether `shown` is the mean, standard deviation or sum of `values`, to the digits that it has.
pub(super) fn is_statistic(shown: f64, values: &[f64]) -> bool {
    let (count, sum) = (values.len() as f64, values.iter().sum::<f64>());
    let squares: f64 = values
        .iter()
        .map(|value| (value - sum / count).powi(2))
        .sum();
    let tolerance = (0.501 * 0.1_f64.powi(decimals(shown))).max(1e-9 * shown.abs());
    let deviations = [count - 1.0, count].map(|divisor| (squares / divisor).sqrt());
    let mut statistics = [sum / count, sum].into_iter().chain(deviations);
    statistics.any(|statistic| (statistic - shown).abs() <= tolerance)
}

pub(super) fn decimals(value: f64) -> i32 {
    let text = value.to_string();
    text.split_once('.')
        .map_or(0, |(_, digits)| digits.len() as i32)
}

impl<'a> Slot<'a> {
    /// The row's text that may say what its number is, unless every row has such a text.
    fn label(&self) -> Option<&'a Cell> {
        let mut labels = self.row.filled().filter(|(index, cell)| {
            let holds = self.block.columns[*index].holds;
            let is_own = self
                .column
                .counter
                .is_none_or(|counter| counter <= *index || self.row.cell(counter).is_empty());
            cell.is_text()
                && is_own
                && (holds != Holds::Terminals && !self.block.columns[*index].is_mostly_text
                    || Some(*index) == self.column.counter)
        });
        labels.next().map(|(_, cell)| cell)
    }

    /// "Mean" in the place of the shot's number, or as the nearest text on the left.
    pub fn has_summary_label(&self) -> bool {
        let left = self
            .row
            .cells
            .iter()
            .take(self.column.index)
            .rfind(|cell| cell.is_text());
        let counter = self.column.counter.map(|counter| self.row.cell(counter));
        self.shot_number().is_none()
            && left
                .into_iter()
                .chain(counter)
                .any(|cell| is_summary(&cell.text))
    }

    /// Something in its row says withstand or void, and is no note about numbered shots.
    pub fn is_marked(&self) -> bool {
        let is_mark = |text: &str| mark_in(text).is_some() && !text.contains(char::is_numeric);
        let has_other_time = self
            .block
            .columns
            .iter()
            .any(|other| other.may_be_times() && !self.row.cell(other.index).is_empty());
        !has_other_time && self.row.cells.iter().any(|cell| is_mark(&cell.text))
            || self.has_own_mark()
    }

    /// The mark stands next to its cell.
    fn has_own_mark(&self) -> bool {
        let index = self.column.index;
        [index.saturating_sub(1), index + 1].iter().any(|near| {
            self.block
                .columns
                .get(*near)
                .is_some_and(|column| column.holds == Holds::Marks)
                && mark_in(&self.row.cell(*near).text).is_some()
        })
    }

    /// "Mean" stands on a line of its own above the number.
    fn follows_label(&self) -> bool {
        self.row_above().is_some_and(|above| {
            let text = &above.cell(self.column.index).text;
            self.shot_number().is_none() && is_summary(text) && !text.contains(char::is_numeric)
        })
    }
}
