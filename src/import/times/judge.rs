//! What its marks make of each shot. A mark that is not known is a question.

use std::collections::BTreeMap;

use super::beside::{Usual, columns_beside, mark_text};
use super::column::{Column, Holds};
use super::labels::terminal_in;
use super::marks::{Mark, is_blank, key, mark_about, mark_in};
use super::question::Question;
use super::request::Request;
use super::scale::Spread;
use super::slot::{Shot, Slot};
use super::table::FULL_SERIES;
use crate::import::heading::Words;
use crate::import::number::Number;
use crate::import::sheet::{Cell, Look, UNSTORED_FORMULA, column_letters};
use crate::import::vocabulary::Meaning;
use crate::text::{excerpt, printable};

/// Shots that bear one unknown mark, or one shot where the mark may be its neighbour's.
struct Doubt {
    problem: String,
    /// As a sentence names the mark, and as a flag does.
    what: String,
    key: String,
    shots: Vec<usize>,
}

struct Judge<'a, 'r> {
    request: Request<'r>,
    by_flag: BTreeMap<String, Mark>,
    shots: Vec<Shot<'a>>,
    doubts: Vec<Doubt>,
    /// By shot: what a remark in doubt seems to say, which the proposed flags then follow.
    seeming: BTreeMap<usize, Mark>,
}

pub(super) fn weigh<'a>(
    slots: &[Slot<'a>],
    request: Request,
    questions: &mut Vec<Question>,
) -> Vec<Shot<'a>> {
    let by_flag = request
        .options
        .marks
        .iter()
        .map(|(text, mark)| (key(text), *mark));
    let shots = slots.iter().map(|&slot| Shot {
        slot,
        mark: Mark::Counted,
        remarks: Vec::new(),
        is_confirmed: false,
        is_unexplained: false,
    });
    let mut judge = Judge {
        request,
        by_flag: by_flag.collect(),
        shots: shots.collect(),
        doubts: Vec::new(),
        seeming: BTreeMap::new(),
    };
    let mut by_column = BTreeMap::<_, Vec<usize>>::new();
    for (index, slot) in slots.iter().enumerate() {
        let place = (
            slot.block.view.index,
            slot.block.body[0].number,
            slot.column.index,
        );
        by_column.entry(place).or_default().push(index);
    }
    for shots in by_column.into_values() {
        for (beside, neighbours) in columns_beside(slots[shots[0]], request) {
            judge.weigh_column(&shots, beside, &neighbours);
        }
    }
    let mut colours = BTreeMap::<u16, usize>::new();
    for slot in slots {
        *colours.entry(slot.cell().colours).or_default() += 1;
    }
    for (index, slot) in slots.iter().enumerate() {
        judge.weigh_own_cell(index);
        // Stripes and bands colour many times alike.
        judge.weigh_look(index, colours[&slot.cell().colours] * 5 < slots.len());
    }
    judge.ask(questions)
}

impl<'a> Judge<'a, '_> {
    /// The flag about this one shot, as in SRAT:B7, outranks all else.
    fn address_key(&self, index: usize) -> String {
        format!(
            "{}:{}",
            self.request.terminal,
            self.shots[index].slot.address()
        )
    }

    fn by_flag(&self, text: &str) -> Option<Mark> {
        self.by_flag.get(&key(text)).copied()
    }

    fn doubt(&mut self, index: usize, problem: String, what: String, key: String) {
        match self.doubts.iter_mut().rfind(|doubt| doubt.key == key) {
            Some(doubt) => doubt.shots.push(index),
            None => self.doubts.push(Doubt {
                problem,
                what,
                key,
                shots: vec![index],
            }),
        }
    }

    fn weigh_column(&mut self, shots: &[usize], column: &Column, neighbours: &[usize]) {
        let timed = shots
            .iter()
            .map(|index| self.shots[*index].slot)
            .filter(|slot| slot.value().is_some());
        let texts: Vec<&str> = timed.map(|slot| mark_text(slot, column)).collect();
        let usual = Usual::of(&texts, column);
        let letters = column_letters(column.index);
        let name = if column.heading.is_empty() {
            &letters
        } else {
            &column.heading
        };
        for &index in shots {
            let slot = self.shots[index].slot;
            let (text, has_time) = (mark_text(slot, column), slot.value().is_some());
            let named = terminal_in(&Words::of(text)).filter(|_| column.holds != Holds::Terminals);
            if !neighbours.is_empty() && named.is_some_and(|named| named != self.request.terminal) {
                continue;
            }
            let is_bare = !text.is_empty() && Number::parse(text).is_none();
            let keys = [name, &letters].map(|name| [format!("{name}={text}"), format!("{name}=*")]);
            let by_flag = self.by_flag(text).filter(|_| is_bare);
            let by_flag =
                by_flag.or_else(|| keys.iter().find_map(|[exact, _]| self.by_flag(exact)));
            let known = usual.known(text, has_time);
            let any = keys
                .iter()
                .find_map(|[_, any]| self.by_flag(any))
                .filter(|_| !text.is_empty());
            let mark = by_flag.or(known).or(any);
            let is_ordinary = mark.map_or(usual.holds(text), |mark| mark == Mark::Counted);
            // A mark between two terminals belongs to the one that has no time.
            let is_shared = !neighbours.is_empty() && named.is_none() && has_time && !is_ordinary;
            let lacks_time = |other: &usize| {
                let (cell, other) = (slot.row.cell(*other), &slot.block.columns[*other]);
                let is_same_shot = other.counter.is_some()
                    && other.counter == slot.column.counter
                    && slot.row.number < other.last_row;
                cell.is_text()
                    || cell.is_empty()
                        && neighbours.len() == 1
                        && (is_same_shot || mark == Some(Mark::Withstand))
            };
            if is_shared && neighbours.iter().any(lacks_time) {
                continue;
            }
            if !text.is_empty()
                && column.holds == Holds::Marks
                && (!is_ordinary
                    || column.words.mention(Meaning::Remark) && !usual.holds(text)
                    || !has_time && column.words.mention(Meaning::Remark))
            {
                self.shots[index].remarks.push(text.to_owned());
            }
            // Of two series under one mark, the one with a time to spare is the likelier meant.
            let has_fewer_times = |other: &usize| {
                slot.column.numbers.len() < slot.block.columns[*other].numbers.len()
            };
            if !is_ordinary && (named.is_some() || !neighbours.iter().any(has_fewer_times)) {
                let seeming = mark_about(self.request.terminal, text);
                self.seeming.extend(seeming.map(|mark| (index, mark)));
            }
            let quoted = format!("\"{}\"", excerpt(text));
            match mark {
                _ if is_shared && by_flag.is_none() => {
                    let problem = format!(
                        "{quoted} in {} does not say which of the row's times it marks, or how",
                        column.label()
                    );
                    let key = self.address_key(index);
                    self.doubt(index, problem, key.clone(), key);
                }
                Some(mark) => self.shots[index].mark = self.shots[index].mark.max(mark),
                None if is_ordinary || !has_time => {}
                None if text.is_empty() => {
                    let problem = format!(
                        "{} is empty here, and has a mark beside other shots",
                        column.label()
                    );
                    self.doubt(
                        index,
                        problem,
                        format!("no mark in {}", column.label()),
                        keys[0][0].clone(),
                    );
                }
                None => {
                    let problem = format!(
                        "{quoted} stands beside some times and not others, and its meaning is not known"
                    );
                    match usual.is_free_text {
                        true => self.doubt(
                            index,
                            problem,
                            format!("any other remark in {}", column.label()),
                            keys[0][1].clone(),
                        ),
                        false => self.doubt(
                            index,
                            problem,
                            quoted,
                            if is_bare {
                                text.to_owned()
                            } else {
                                keys[0][0].clone()
                            },
                        ),
                    }
                }
            }
        }
    }

    fn weigh_own_cell(&mut self, index: usize) {
        let slot = self.shots[index].slot;
        let text = &slot.cell().text;
        let singled_out = self.by_flag(&self.address_key(index));
        let by_flag = singled_out.or(self.by_flag(text).filter(|_| !text.is_empty()));
        let shot = &mut self.shots[index];
        if slot.value().is_some() {
            shot.is_confirmed = by_flag == Some(Mark::Counted);
            shot.mark = singled_out.unwrap_or(shot.mark.max(by_flag.unwrap_or(Mark::Counted)));
            return;
        }
        // The recorder's window closed before any breakdown.
        let limit = text
            .strip_prefix(['>', '≥'])
            .and_then(|rest| Cell::from_text(rest).number);
        let own = by_flag
            .filter(|mark| *mark != Mark::Counted)
            .or(mark_in(text))
            .or(limit.map(|_| Mark::Withstand));
        if text.split_whitespace().nth(2).is_some() || own.is_none() && !is_blank(text) {
            shot.remarks.push(text.clone());
        }
        if let Some(mark) = own {
            shot.mark = mark;
        } else if shot.mark == Mark::Counted && is_blank(text) {
            shot.mark = Mark::Void;
            shot.is_unexplained = shot.remarks.is_empty();
            if shot.is_unexplained {
                shot.remarks.push("no time is given".to_owned());
            }
        } else if shot.mark == Mark::Counted {
            let quoted = format!("\"{}\"", excerpt(text));
            self.doubt(
                index,
                format!("{quoted} is not a time"),
                quoted,
                text.clone(),
            );
        }
    }

    /// A time that is hidden, struck out, commented on, or coloured unlike the others.
    fn weigh_look(&mut self, index: usize, has_rare_colours: bool) {
        let slot = self.shots[index].slot;
        // What is done to the shot's number is done to the shot, but a column of numbers may be hidden.
        let counter = slot
            .column
            .counter
            .map(|counter| slot.row.cell(counter).look);
        let word = match (slot.cell().look, counter) {
            _ if slot.value().is_none() => return,
            (Look::Hidden, _) => "hidden",
            (Look::StruckOut, _) | (_, Some(Look::StruckOut)) => "struck-out",
            (Look::Commented, _) | (_, Some(Look::Commented)) => "commented",
            _ if has_rare_colours => "coloured",
            _ => return,
        };
        self.shots[index].remarks.push(word.to_owned());
        match self.by_flag(word) {
            _ if self.by_flag(&self.address_key(index)).is_some() => {}
            Some(mark) => self.shots[index].mark = self.shots[index].mark.max(mark),
            None => self.doubt(
                index,
                format!("the time is {word}, and that may set it aside"),
                format!("a {word} time"),
                word.to_owned(),
            ),
        }
    }

    /// Turns each doubt into a question, and goes on with its likeliest answer.
    fn ask(mut self, questions: &mut Vec<Question>) -> Vec<Shot<'a>> {
        let mut doubts = std::mem::take(&mut self.doubts);
        let mut is_doubted = vec![false; self.shots.len()];
        for doubt in &mut doubts {
            doubt.shots.retain(|index| {
                let is_settled = self.shots[*index].slot.value().is_some()
                    && self.by_flag(&self.address_key(*index)).is_some();
                self.shots[*index].mark == Mark::Counted && !is_settled
            });
            doubt
                .shots
                .iter()
                .for_each(|index| is_doubted[*index] = true);
        }
        let plain = self
            .shots
            .iter()
            .zip(is_doubted)
            .filter(|(shot, is_doubted)| shot.mark == Mark::Counted && !is_doubted);
        let plain: Vec<f64> = plain.filter_map(|(shot, _)| shot.slot.value()).collect();
        let spread = Spread::of(&plain);
        for doubt in doubts.into_iter().filter(|doubt| !doubt.shots.is_empty()) {
            let first = self.shots[doubt.shots[0]].slot;
            let values = || {
                doubt
                    .shots
                    .iter()
                    .filter_map(|index| self.shots[*index].slot.value())
            };
            let is_slip = |text: &str| {
                text.contains(char::is_numeric) || text.starts_with('#') || text == UNSTORED_FORMULA
            };
            let seeming = |index: &usize| self.seeming.get(index).copied();
            let seeming = doubt.shots.iter().map(seeming).min().flatten();
            let mark = seeming.unwrap_or_else(|| match first.value() {
                None if is_slip(&first.cell().text) => Mark::Void,
                None => Mark::Withstand,
                Some(_) if values().all(|value| spread.deviations(value) > 3.5) => Mark::Withstand,
                Some(_) if values().all(|value| spread.deviations(value) < -3.5) => Mark::Void,
                Some(_) if plain.len() >= FULL_SERIES => Mark::Void,
                Some(_) => Mark::Counted,
            });
            doubt
                .shots
                .iter()
                .for_each(|index| self.shots[*index].mark = self.shots[*index].mark.max(mark));
            let question = Question::new(doubt.problem).at(first.full_place());
            questions.push(mark.assumed(question, &doubt.what, printable(&doubt.key)));
        }
        self.shots
    }
}
