//! What the order of the shots shows: a sorted sheet, a double paste, preliminary shots, a summary.

use std::collections::{BTreeMap, BTreeSet};

use super::marks::mark_in;
use super::question::Question;
use super::request::Sharing;
use super::rows::{decimals, is_statistic};
use super::search::Search;
use super::slot::Slot;
use super::table::FULL_SERIES;
use crate::units::Terminal;

impl<'a> Search<'a> {
    /// Asks, and proposes to leave out the slots that `is_left_out` picks by their place.
    pub fn ask(
        &mut self,
        problem: String,
        at: Slot,
        reason: &'static str,
        is_left_out: impl Fn(usize) -> bool,
    ) {
        self.questions
            .push(Question::new(problem).at(at.full_place()));
        for (index, slot) in std::mem::take(&mut self.slots).into_iter().enumerate() {
            match is_left_out(index) {
                true => self.passed_over.push((slot, reason)),
                false => self.slots.push(slot),
            }
        }
    }

    /// The place and the number of each shot that has a time and no mark against it. A shot that
    /// was set aside may be fired again under the same number.
    fn numbered(&self) -> Vec<(usize, u32)> {
        let slots = self
            .slots
            .iter()
            .enumerate()
            .filter(|(_, slot)| slot.seems_to_count());
        slots
            .filter_map(|(index, slot)| Some((index, slot.shot_number()?)))
            .collect()
    }

    pub fn check_numbering(&mut self, is_named: bool) {
        let mut seen = BTreeSet::new();
        let copies = self
            .numbered()
            .into_iter()
            .filter(|(index, number)| !seen.insert((*number, &self.slots[*index].cell().text)));
        let copies: BTreeSet<usize> = copies.map(|(index, _)| index).collect();
        let is_undivided = self.request.sharing == Sharing::Undivided && !is_named;
        // One time in two series may agree by chance, but not two in a row.
        let is_run = |index: &usize| copies.contains(&(index + 1)) || copies.contains(&(index - 1));
        let is_double =
            |index: &usize| self.slots[index - 1].shot_number() == self.slots[*index].shot_number();
        let pasted: BTreeSet<usize> = copies
            .iter()
            .copied()
            .filter(|index| is_run(index) || is_double(index))
            .collect();
        if let Some(&first) = pasted.first() {
            let problem = "this shot's number and time stand above already, as if pasted twice";
            self.ask(problem.into(), self.slots[first], "pasted twice", |index| {
                pasted.contains(&index)
            });
        }
        let numbered = self.numbered();
        if let [(zeroth, 0), (_, 1), ..] = numbered[..]
            && numbered.len() == FULL_SERIES + 1
        {
            let problem = "a shot numbered 0 before a full series may be preliminary";
            return self.ask(
                problem.into(),
                self.slots[zeroth],
                "before the series",
                |index| index <= zeroth,
            );
        }
        let Some(&[(_, before), (index, number)]) =
            numbered.windows(2).find(|pair| pair[1].1 <= pair[0].1)
        else {
            return;
        };
        let all: BTreeSet<u32> = self.slots.iter().filter_map(Slot::shot_number).collect();
        let distinct = BTreeSet::from_iter(numbered.iter().map(|(_, number)| number)).len();
        let span = all
            .last()
            .zip(all.first())
            .map_or(0, |(last, first)| (last - first) as usize);
        let is_complete = span < self.slots[0].block.body.len().max(all.len()) * 5 / 4;
        if distinct == numbered.len()
            && is_complete
            && self.slots.iter().all(|slot| slot.shot_number().is_some())
        {
            self.slots.sort_by_key(Slot::shot_number);
            self.is_sorted = true;
            return;
        }
        let starts_again =
            |pair: &&[(usize, u32)]| pair[1].1 < pair[0].1 && pair[1].1 <= numbered[0].1 + 2;
        let restarts = numbered.windows(2).filter(starts_again).map(|pair| {
            // The new run may open with shots that do not count.
            let falls = |index: &usize| {
                self.slots[*index].shot_number() < self.slots[index - 1].shot_number()
            };
            (pair[0].0 + 1..pair[1].0).find(falls).unwrap_or(pair[1].0)
        });
        let bounds: Vec<usize> = [0]
            .into_iter()
            .chain(restarts)
            .chain([self.slots.len()])
            .collect();
        let runs: Vec<_> = bounds.windows(2).map(|pair| pair[0]..pair[1]).collect();
        let longest = runs
            .iter()
            .max_by_key(|run| run.len())
            .cloned()
            .unwrap_or_default();
        let kept = match (&runs[..], self.request.terminal) {
            ([.., first, _], Terminal::Srat) if is_undivided => first.clone(),
            ([.., _, second], Terminal::Eseat) if is_undivided => second.clone(),
            _ if longest.len() >= FULL_SERIES || longest.len() > runs[0].len() * 2 => longest,
            _ => 0..self.slots.len(),
        };
        let problem =
            format!("shot number {number} follows {before}, so the numbers repeat or start again");
        self.ask(
            problem,
            self.slots[index],
            "numbered apart from the series",
            |index| !kept.contains(&index),
        );
    }

    /// A mean that was numbered along with the shots has more digits than they, or σ under it.
    pub fn check_last_rows(&mut self) {
        let (places, values) = self.times();
        let found = (values.len().saturating_sub(3).max(8)..values.len()).find(|&end| {
            let (shots, rest) = values.split_at(end);
            let is_finer = shots.iter().all(|shot| decimals(*shot) < decimals(rest[0]));
            let is_apart = |value: &f64| !(0.5..2.0).contains(&(value / shots[0]));
            rest.iter().all(|value| is_statistic(*value, shots))
                && (is_finer || rest.len() > 1 && rest.iter().any(is_apart))
        });
        if let Some(first) = found.map(|end| places[end]) {
            let problem = format!(
                "\"{}\" is a mean or the like of the times above it",
                self.slots[first].cell().text
            );
            self.ask(
                problem,
                self.slots[first],
                "a mean or another summary",
                |index| index >= first,
            );
        }
    }

    /// Where the shot numbers are absent or were filled in afterwards, the times still show a
    /// double paste or a sorted sheet.
    pub fn check_order_of_times(&mut self) {
        const RUN: usize = 6;
        let (places, values) = self.times();
        let mut first_seen = BTreeMap::new();
        let mut pasted = BTreeSet::<usize>::new();
        for (start, run) in values.windows(RUN).enumerate() {
            let run: Vec<u64> = run.iter().map(|value| value.to_bits()).collect();
            let is_varied = BTreeSet::from_iter(&run).len() + 1 >= RUN;
            if is_varied && *first_seen.entry(run).or_insert(start) + RUN <= start {
                pasted.extend(&places[start..start + RUN]);
            }
        }
        // A run that comes round again and again is no slip of pasting, and the evaluation judges it.
        if let Some(&first) = pasted.first().filter(|_| 2 * pasted.len() <= values.len()) {
            let problem = "this time and those after it stand above already, as if pasted twice";
            self.ask(problem.into(), self.slots[first], "pasted twice", |index| {
                pasted.contains(&index)
            });
        }
        let is_sorted = values.is_sorted() || values.iter().rev().is_sorted();
        if is_sorted && values.len() > FULL_SERIES && values.first() != values.last() {
            let problem = format!(
                "the times are sorted by size, and the first {FULL_SERIES} as they were fired must count"
            );
            self.ask(problem, self.slots[0], "", |_| false);
        }
    }

    /// Without shot numbers, only its value shows a mean, and only an empty row preliminary shots.
    pub fn check_unnumbered_ends(&mut self) {
        let (places, values) = self.times();
        if self.slots[0].column.counter.is_some()
            || values.len() < 10
            || values.len() == FULL_SERIES
        {
            return;
        }
        let last = values.len() - 1;
        for (end, others) in [(last, &values[..last]), (0, &values[1..])] {
            let digits = values
                .iter()
                .map(|value| decimals(*value))
                .max()
                .unwrap_or(0);
            let mean = others.iter().sum::<f64>() / others.len() as f64;
            let scatter = others.iter().any(|other| *other != others[0]);
            if end < FULL_SERIES
                && scatter
                && (values[end] - mean).abs() <= 0.501 * 0.1_f64.powi(digits)
            {
                let slot = self.slots[places[end]];
                let problem = format!(
                    "\"{}\" is the mean of the other times, and may be no shot",
                    slot.cell().text
                );
                return self.ask(problem, slot, "a mean or another summary", |index| {
                    index == places[end]
                });
            }
        }
        let follows_gap = |index: &usize| {
            let slot = self.slots[*index];
            slot.row_above()
                .is_some_and(|above| above.number + 1 < slot.row.number)
        };
        if let Some(first) = places
            .iter()
            .skip(1)
            .rev()
            .skip(FULL_SERIES - 1)
            .copied()
            .find(follows_gap)
            && !places
                .iter()
                .filter(|place| **place > first)
                .any(follows_gap)
        {
            let problem = "the times above the empty row may be preliminary, or another series";
            self.ask(
                problem.into(),
                self.slots[first],
                "before the series",
                |index| index < first,
            );
        }
    }

    /// The place and the time of each shot that has one.
    fn times(&self) -> (Vec<usize>, Vec<f64>) {
        let slots = self.slots.iter().enumerate();
        slots
            .filter_map(|(index, slot)| Some((index, slot.value()?)))
            .unzip()
    }
}

impl Slot<'_> {
    /// It has a time, and nothing in its row plainly sets a shot aside.
    pub fn seems_to_count(&self) -> bool {
        let near = self.row.cells.iter().skip(self.column.index + 1);
        let mut near = near.take_while(|cell| cell.number.is_none());
        self.value().is_some() && !near.any(|cell| mark_in(&cell.text).is_some())
    }
}
