//! The unit and the decimal mark of a series, and the numbers in it that cannot be times.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::column::Column;
use super::marks::Mark;
use super::question::{Answer, Question};
use super::request::Request;
use super::slot::{Shot, Slot};
use super::table::FULL_SERIES;
use crate::error::{Error, Result};
use crate::import::heading::{Heading, TimeUnit};
use crate::import::number::{DecimalMark, Number};
use crate::text::excerpt;

/// Wide enough for any wave of C.3.5.2.2, and narrow enough that a wrong unit shows.
const EMISSION_US: RangeInclusive<f64> = 1.0..=10_000.0;
const TYPICAL_US: f64 = 150.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Scale {
    /// For the cells that have none of their own.
    pub unit: TimeUnit,
    /// The user's unit, which outranks the headings.
    is_given: bool,
    decimal: DecimalMark,
    /// Where the unit came from, for the user to check.
    pub source: &'static str,
}

impl Scale {
    /// `slots` are those whose cell is a shot's time. There is at least one.
    pub fn of(slots: &[Slot], request: Request, questions: &mut Vec<Question>) -> Result<Self> {
        let (options, first) = (request.options, slots[0]);
        let stated = [
            (options.unit, "from the flag"),
            (
                slots.iter().find_map(|slot| slot.column.unit),
                "from the heading",
            ),
            (
                slots.iter().find_map(|slot| slot.cell().unit),
                "from the cells",
            ),
        ];
        let stated = stated
            .into_iter()
            .find_map(|(unit, source)| Some((unit?, source)));
        let numbers = || slots.iter().filter_map(|slot| slot.cell().number);
        let marks = match options.decimal.or(DecimalMark::shown_by(numbers())) {
            Some(mark) => vec![mark],
            None if numbers().any(Number::has_doubtful_comma) => {
                vec![DecimalMark::Comma, DecimalMark::Point]
            }
            None => vec![DecimalMark::Point, DecimalMark::Comma],
        };
        let scale = |(unit, source), decimal, is_given| Self {
            unit,
            is_given,
            decimal,
            source,
        };
        let fitting = |scale: &Self| {
            slots
                .iter()
                .filter(|slot| scale.time_us(slot).is_some())
                .count()
        };
        // Of those that fit best, the likeliest comes first.
        let best = |mut scales: Vec<Self>| {
            let most = scales.iter().map(fitting).max();
            scales.retain(|scale| Some(fitting(scale)) == most);
            let oddness = |scale: &Self| {
                let times: Vec<f64> = slots
                    .iter()
                    .filter_map(|slot| scale.time_us(slot))
                    .collect();
                (median(&times) / TYPICAL_US).ln().abs()
            };
            scales.sort_by(|one, other| oddness(one).total_cmp(&oddness(other)));
            scales
        };
        let ask = |problem: String, scale: Self| {
            let assumption = format!("the {}'s times are in {}", request.terminal, scale.unit);
            Question::new(problem)
                .at(first.full_place())
                .assuming(assumption, vec![Answer::Unit(scale.unit)])
        };
        // Without a unit, 126,600 as thousands of nanoseconds is the same time as with a decimal comma.
        let any_unit = || {
            best(
                TimeUnit::ALL
                    .map(|unit| {
                        scale(
                            (unit, "not stated, but the only unit that fits"),
                            marks[0],
                            true,
                        )
                    })
                    .into(),
            )
        };
        if let Some(stated) = stated {
            let scales = best(
                marks
                    .iter()
                    .map(|mark| scale(stated, *mark, options.unit.is_some()))
                    .collect(),
            );
            let doubtful = slots
                .iter()
                .find(|slot| slot.cell().number.is_some_and(Number::has_doubtful_comma));
            if fitting(&scales[0]) * 2 >= slots.len() {
                let Some(slot) = doubtful.filter(|_| scales.len() > 1) else {
                    let usual = scales.iter().find(|scale| scale.decimal == marks[0]);
                    return Ok(*usual.unwrap_or(&scales[0]));
                };
                let text = &slot.cell().text;
                let question = Question::new(format!(
                    "the comma in \"{text}\" may mark decimals or thousands"
                ));
                let assumption =
                    format!("it is {} µs", scales[0].time_us(slot).unwrap_or_default());
                questions.push(
                    question
                        .at(slot.full_place())
                        .assuming(assumption, vec![Answer::Decimal(scales[0].decimal)]),
                );
                return Ok(scales[0]);
            }
        }
        let scales = any_unit();
        let odd = slots
            .iter()
            .find(|slot| scales[0].time_us(slot).is_none())
            .unwrap_or(&first);
        let titles = first
            .block
            .above
            .iter()
            .flat_map(|row| &row.cells)
            .filter(|cell| cell.is_text());
        let titled: Vec<TimeUnit> = titles
            .filter_map(|cell| Heading::parse(&cell.text).time_unit())
            .collect();
        match (
            stated,
            scales.iter().find(|scale| titled.contains(&scale.unit)),
        ) {
            _ if fitting(&scales[0]) * 2 < slots.len() => {
                let remedy = "check the column; if it holds formulas, open the workbook in a spreadsheet program, recalculate it and save it";
                return Err(Error::new(out_of_range(odd, None), remedy).at(odd.full_place()));
            }
            (Some((unit, _)), _) => {
                questions.push(ask(out_of_range(&first, Some(unit)), scales[0]))
            }
            (None, Some(scale)) => {
                return Ok(Self {
                    source: "from the title",
                    ..*scale
                });
            }
            (None, None) if scales.len() > 1 => {
                questions.push(ask(
                    format!("the times in {} have no unit", first.column.label()),
                    scales[0],
                ));
            }
            (None, None) => {}
        }
        Ok(scales[0])
    }

    fn microseconds(self, slot: &Slot) -> Option<f64> {
        let cell = slot.cell();
        let unit = cell.unit.or(slot.column.unit.filter(|_| !self.is_given));
        Some(
            unit.unwrap_or(self.unit)
                .to_microseconds(cell.number?.value(self.decimal)),
        )
    }

    pub fn time_us(self, slot: &Slot) -> Option<f64> {
        self.microseconds(slot)
            .filter(|us| EMISSION_US.contains(us))
    }

    /// Asks about each number that is out of range, stands for "no breakdown", or lost its decimal mark.
    pub fn ask_about_odd_numbers(self, shots: &mut [Shot], questions: &mut Vec<Question>) {
        let counted = || shots.iter().filter(|shot| shot.mark == Mark::Counted);
        let times: Vec<f64> = counted()
            .filter_map(|shot| self.time_us(&shot.slot))
            .collect();
        let spread = Spread::of(&times);
        let mut repeats = BTreeMap::<String, usize>::new();
        counted().for_each(|shot| *repeats.entry(shot.slot.cell().text.clone()).or_default() += 1);
        let mut usable = 0;
        for shot in shots.iter_mut().filter(|shot| shot.mark == Mark::Counted) {
            let (text, us) = (
                &shot.slot.cell().text,
                self.microseconds(&shot.slot).unwrap_or(0.0),
            );
            let ratio = us / spread.median;
            let digits = us.to_string().replace('.', "");
            let is_token =
                us % 50.0 == 0.0 || digits.bytes().all(|digit| digit == b'9') || repeats[text] > 1;
            // After a full series, a time no longer counts.
            let is_far = usable < FULL_SERIES
                && times.len() >= 5
                && spread.deviations(us).abs() > 5.0
                && !shot.is_confirmed;
            let (problem, mark) = if self.time_us(&shot.slot).is_none() {
                (
                    out_of_range(&shot.slot, Some(self.unit)),
                    if is_token {
                        Mark::Withstand
                    } else {
                        Mark::Void
                    },
                )
            } else if is_far
                && (is_token && ratio > 1.5
                    || (2.5..5.0).contains(&ratio) && spread.deviations(us) > 10.0)
            {
                (
                    format!(
                        "\"{text}\" is far above the other times, and may stand for no breakdown"
                    ),
                    Mark::Withstand,
                )
            } else if is_far && !(0.2..5.0).contains(&ratio) {
                (
                    format!(
                        "\"{text}\" is far from the other times, and may have lost its decimal mark: if so, correct the cell"
                    ),
                    Mark::Void,
                )
            } else {
                usable += 1;
                continue;
            };
            shot.mark = mark;
            let question = Question::new(problem).at(shot.slot.full_place());
            questions.push(mark.assumed(question, &format!("\"{text}\""), text.clone()));
        }
    }
}

fn out_of_range(slot: &Slot, unit: Option<TimeUnit>) -> String {
    let (least, most) = EMISSION_US.into_inner();
    let unit = slot
        .cell()
        .unit
        .or(unit)
        .map_or("any unit".to_owned(), |unit| unit.to_string());
    let text = excerpt(&slot.cell().text);
    format!("\"{text}\", in {unit}, is not an emission time, which lies from {least} to {most} µs")
}

/// Whether most of the column's numbers are emission times in its unit, or in any if it has none.
pub(super) fn could_be_times(column: &Column, request: Request) -> bool {
    let stated = request.options.unit.or(column.unit);
    let middle = median(&column.numbers);
    // Whether 126,600 or 126.600 has decimals or thousands is settled later.
    let fits = |unit: TimeUnit| EMISSION_US.contains(&unit.to_microseconds(middle));
    column.numbers.is_empty()
        || column.has_own_units
        || stated.map_or(TimeUnit::ALL.into_iter().any(fits), |unit| {
            let sizes = if column.has_doubtful_marks {
                &[1.0, 1e3, 1e-3][..]
            } else {
                &[1.0]
            };
            sizes
                .iter()
                .any(|size| EMISSION_US.contains(&unit.to_microseconds(middle * size)))
        })
}

/// NaN if there are none.
pub(super) fn median(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted.get(sorted.len() / 2).copied().unwrap_or(f64::NAN)
}

/// The middle and the scatter of some times, which a few wild ones do not move.
pub(super) struct Spread {
    median: f64,
    sigma: f64,
}

impl Spread {
    pub fn of(values: &[f64]) -> Self {
        /// The standard deviation of a normal law, over its median absolute deviation.
        const NORMAL_RATIO: f64 = 1.4826;
        let middle = median(values);
        let distances: Vec<f64> = values.iter().map(|value| (value - middle).abs()).collect();
        Self {
            median: middle,
            sigma: (NORMAL_RATIO * median(&distances)).max(0.02 * middle.abs()),
        }
    }

    pub fn deviations(&self, value: f64) -> f64 {
        (value - self.median) / self.sigma
    }
}
