//! The unit and the decimal mark of a column of times.

use std::ops::RangeInclusive;

use super::TableOptions;
use super::block::{Block, Column};
use crate::error::{Error, Result};
use crate::import::heading::{Heading, TimeUnit};
use crate::import::number::{DecimalMark, Number};
use crate::import::sheet::{Cell, Row};
use crate::text::excerpt;

/// Wide enough for any wave of C.3.5.2.2, and narrow enough that a wrong unit shows.
const EMISSION_US: RangeInclusive<f64> = 1.0..=10_000.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Scale {
    pub unit: TimeUnit,
    pub decimal: DecimalMark,
    /// Where the unit came from, for the user to check.
    pub source: &'static str,
}

impl Scale {
    /// `rows` are those whose cell in the column is a shot's time.
    pub fn of(
        block: &Block,
        column: &Column,
        rows: &[&Row],
        options: &TableOptions,
    ) -> Result<Self> {
        let cells: Vec<&Cell> = rows.iter().map(|row| row.cell(column.index)).collect();
        let titles = block
            .above
            .iter()
            .rev()
            .flat_map(|row| &row.cells)
            .filter(|cell| cell.is_text());
        let stated = [
            (options.unit, "from --unit"),
            (column.unit, "from the heading"),
            (cells.iter().find_map(|cell| cell.unit), "from the cells"),
        ];
        let stated = stated
            .into_iter()
            .find_map(|(unit, source)| Some((unit?, source)));
        let titled: Vec<TimeUnit> = titles
            .filter_map(|cell| Heading::parse(&cell.text).time_unit())
            .collect();
        let units: Vec<(TimeUnit, &str)> = match stated {
            Some(stated) => vec![stated],
            None => TimeUnit::ALL
                .map(|unit| (unit, "not stated, but the only unit that fits"))
                .into(),
        };
        let numbers = || cells.iter().filter_map(|cell| cell.number);
        let marks = match options.decimal.or(DecimalMark::shown_by(numbers())) {
            Some(mark) => vec![mark],
            None if numbers().any(Number::has_doubtful_comma) => {
                vec![DecimalMark::Comma, DecimalMark::Point]
            }
            None => vec![DecimalMark::Point],
        };
        // Without a unit, 126,600 as thousands of nanoseconds is the same time as with a decimal comma.
        let marks = if stated.is_none() {
            &marks[..1]
        } else {
            &marks[..]
        };
        let scales: Vec<Self> = units
            .iter()
            .flat_map(|&(unit, source)| {
                marks.iter().map(move |&decimal| Self {
                    unit,
                    decimal,
                    source,
                })
            })
            .collect();
        let fitting = |scale: &Self| cells.iter().filter(|cell| scale.fits(cell)).count();
        let most = scales.iter().map(fitting).max().unwrap_or(0);
        let best: Vec<Self> = scales
            .iter()
            .copied()
            .filter(|scale| fitting(scale) == most)
            .collect();
        let by_title = best
            .iter()
            .find(|scale| stated.is_none() && titled.contains(&scale.unit));
        match (&best[..], by_title) {
            (_, Some(scale)) => Ok(Self {
                source: "from the title",
                ..*scale
            }),
            ([only], _) => Ok(*only),
            ([first, ..], _) if stated.is_some() && most == 0 => Ok(*first),
            _ if stated.is_none() => {
                let problem = format!("the times in column {} have no unit", column.label());
                Err(Error::new(
                    problem,
                    "give it with --unit, or in the heading, as \"T (µs)\"",
                ))
            }
            _ => {
                let doubtful = rows.iter().find(|row| {
                    row.cell(column.index)
                        .number
                        .is_some_and(Number::has_doubtful_comma)
                });
                let row = doubtful.unwrap_or(&rows[0]);
                let problem = format!(
                    "the comma in \"{}\" may mark decimals or thousands",
                    row.cell(column.index).text
                );
                Err(
                    Error::new(problem, "give --decimal comma or --decimal point")
                        .at(block.sheet.full_place(row)),
                )
            }
        }
    }

    fn microseconds(self, cell: &Cell) -> Option<f64> {
        Some(
            cell.unit
                .unwrap_or(self.unit)
                .to_microseconds(cell.number?.value(self.decimal)),
        )
    }

    fn fits(self, cell: &Cell) -> bool {
        self.microseconds(cell)
            .is_some_and(|us| EMISSION_US.contains(&us))
    }

    pub fn time_us(self, cell: &Cell) -> Result<f64> {
        self.microseconds(cell).filter(|us| EMISSION_US.contains(us)).ok_or_else(|| {
            let (text, unit) = (excerpt(&cell.text), cell.unit.unwrap_or(self.unit));
            let (least, most) = EMISSION_US.into_inner();
            Error::new(
                format!("\"{text}\", in {unit}, is not an emission time, which lies from {least} to {most} µs"),
                "correct the cell, write \"withstand\" or \"void\" in it, or give the right unit with --unit",
            )
        })
    }
}

/// Whether most of the column's numbers are emission times in its unit, or in any if it has none.
pub(super) fn could_be_times(block: &Block, column: &Column, options: &TableOptions) -> bool {
    let rows = block
        .body
        .iter()
        .filter(|row| row.cell(column.index).number.is_some());
    let rows: Vec<&Row> = rows.collect();
    rows.is_empty()
        || Scale::of(block, column, &rows, options).map_or(true, |scale| {
            rows.iter()
                .filter(|row| scale.fits(row.cell(column.index)))
                .count()
                * 2
                > rows.len()
        })
}
