//! A reference wave that a laboratory has read off its copy of Figure C.5.

use std::path::Path;

use super::heading::{Heading, TimeUnit, Unit, Words};
use super::number::DecimalMark;
use super::sheet::{Row, Sheet, counts_up};
use super::table_file::read_sheets;
use crate::error::{Error, Result};
use crate::text::excerpt;

const REMEDY: &str = "give two columns of numbers, headed \"time (µs)\" and \"field\"";

/// A laboratory's reference wave: rows of (µs, relative field).
pub(crate) fn read_reference_table(path: &Path) -> Result<Vec<(f64, f64)>> {
    let sheets = read_sheets(path, Some(DecimalMark::Point))?;
    let mut tables = sheets
        .iter()
        .filter(|sheet| !sheet.hidden && sheet.rows.iter().any(is_point));
    match (tables.next(), tables.next()) {
        (Some(sheet), None) => points(sheet),
        (None, _) => Err(Error::new("it holds no table of time and field", REMEDY)),
        _ => Err(Error::new(
            "several sheets hold numbers",
            "keep the reference wave in a file of its own",
        )),
    }
    .map_err(|error| error.in_file(path))
}

fn is_point(row: &Row) -> bool {
    !row.is_comment()
        && row
            .cells
            .iter()
            .filter(|cell| cell.number.is_some())
            .count()
            >= 2
}

fn points(sheet: &Sheet) -> Result<Vec<(f64, f64)>> {
    let first = sheet
        .rows
        .iter()
        .position(|row| is_point(row) || row.cell(0).number.is_some() && row.filled().count() > 1);
    let (above, body) = sheet.rows.split_at(first.unwrap_or(0));
    let body: Vec<&Row> = body.iter().filter(|row| !row.is_comment()).collect();
    let (time, field, unit) = columns(above, &body).map_err(|error| match body.first() {
        Some(row) => error.at(sheet.full_place(row)),
        None => error,
    })?;
    let cells = body
        .iter()
        .flat_map(|row| [row.cell(time), row.cell(field)]);
    let decimal = DecimalMark::shown_by(cells.filter_map(|cell| cell.number));
    let mut points: Vec<(f64, f64)> = Vec::new();
    for row in body {
        let refuse =
            |problem: String, remedy| Error::new(problem, remedy).at(sheet.full_place(row));
        let value = |column| {
            let cell = row.cell(column);
            let number = cell
                .number
                .filter(|number| decimal.is_some() || !number.has_doubtful_comma());
            let value = number.map(|number| number.value(decimal.unwrap_or(DecimalMark::Point)));
            value.ok_or_else(|| {
                refuse(
                    format!("\"{}\" is not a plain number", excerpt(&cell.text)),
                    REMEDY,
                )
            })
        };
        let width = above
            .last()
            .map_or(2, |headings| headings.cells.len().max(2));
        if sheet.comma_separated
            && row
                .filled()
                .any(|(column, cell)| column >= width && cell.is_digits())
        {
            let problem = "the comma seems to be both the separator and the decimal mark";
            return Err(refuse(
                problem.into(),
                "save the table with semicolons or decimal points",
            ));
        }
        let unit = row.cell(time).unit.or(unit);
        let unit = unit.ok_or_else(|| refuse("the times have no unit".into(), REMEDY))?;
        points.push((unit.to_microseconds(value(time)?), value(field)?));
    }
    Ok(points)
}

/// The columns of time and of field, and the unit that the headings give the time.
fn columns(above: &[Row], body: &[&Row]) -> Result<(usize, usize, Option<TimeUnit>)> {
    let numbers = |column: usize| -> Vec<f64> {
        let numbers = body.iter().filter_map(|row| row.cell(column).number);
        numbers
            .map(|number| number.value(DecimalMark::Point))
            .collect()
    };
    let headings = |column: usize| {
        above
            .iter()
            .rev()
            .take(2)
            .map(move |row| &row.cell(column).text)
    };
    let unit = |column| headings(column).find_map(|text| Heading::parse(text).time_unit());
    let width = body.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let mut numeric: Vec<usize> = (0..width)
        .filter(|column| numbers(*column).len() * 2 > body.len())
        .collect();
    if numeric.len() > 2 {
        numeric.retain(|column| unit(*column).is_some() || !counts_up(&numbers(*column)));
    }
    let [first, second] = numeric[..] else {
        let problem = format!("{} columns hold numbers, not two", numeric.len());
        return Err(Error::new(problem, REMEDY));
    };
    let is_time = |column| {
        headings(column).next().is_some_and(|text| {
            Words::of(text).name_time() || matches!(Heading::parse(text).unit, Some(Unit::Time(_)))
        })
    };
    let (time, field) = if is_time(second) && !is_time(first) {
        (second, first)
    } else {
        (first, second)
    };
    // The wave rises for 650 µs, so its span leaves one unit possible when none is written.
    let last = numbers(time).into_iter().fold(0.0, f64::max);
    let fits = |unit: &TimeUnit| (300.0..100_000.0).contains(&unit.to_microseconds(last));
    Ok((
        time,
        field,
        unit(time).or(TimeUnit::ALL.into_iter().find(fits)),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::import::table_file::parse_sheets;

    fn read(text: &str) -> Result<Vec<(f64, f64)>> {
        points(&parse_sheets(text.as_bytes(), Some(DecimalMark::Point))?[0])
    }

    #[test]
    fn the_unit_and_the_columns_come_from_the_headings() {
        for text in [
            "time_us,field\n0,0\n100,0.5\n650,1\n",
            "Figure C.5\nE/Emax;Temps (ms)\n0;0\n\n0,5;0,1\n1;0,65\n",
            "n\tt\tE\n\ts\t\n1\t0\t0\n2\t1e-4\t0.5\n3\t6.5e-4\t1\n",
            "0 0\n100 0.5\n650 1\n",
            "x,Curve1\n0, 0\n100.000, 0.5000\n650, 1\n",
        ] {
            assert_eq!(
                read(text).unwrap(),
                [(0.0, 0.0), (100.0, 0.5), (650.0, 1.0)],
                "{text}"
            );
        }
    }

    #[test]
    fn a_faulty_row_is_named() {
        for text in [
            "t_us,e\n0,0\n100,half\n650,1\n",
            "t_us,e\n0,0\n100,0,5\n650,1\n",
        ] {
            assert_eq!(read(text).unwrap_err().place(), Some("line 3"), "{text}");
        }
    }
}
