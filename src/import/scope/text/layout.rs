//! Which column of a text file is the time, and which are channels.

use super::grid::{Content, Grid};
use super::header::Header;
use super::unplaced::Unplaced;
use crate::error::{Error, Result};
use crate::import::WaveformOptions;
use crate::import::heading::{TimeUnit, Unit, Words};
use crate::import::number::{DecimalMark, Number};
use crate::import::scope::binary::{require_time_axis, several_segments, symbol_and_factor};
use crate::import::sheet::counts_up;

#[derive(Debug, Clone, Copy)]
pub(super) enum TimeBase {
    Column {
        column: usize,
        unit: TimeUnit,
    },
    /// A column counts the samples, not always from zero.
    Counter {
        column: usize,
        start_s: f64,
        step_s: f64,
    },
    Stated {
        start_s: f64,
        step_s: f64,
    },
}

impl TimeBase {
    pub fn column(self) -> Option<usize> {
        match self {
            Self::Column { column, .. } | Self::Counter { column, .. } => Some(column),
            Self::Stated { .. } => None,
        }
    }
}

pub(super) struct ValueColumn {
    pub column: usize,
    pub name: String,
    pub symbol: String,
    pub factor: f64,
}

pub(super) struct Layout {
    pub format: &'static str,
    pub separator: u8,
    /// Absent where the first lines do not show it.
    pub decimal: Option<DecimalMark>,
    /// Where the samples start, and the number of lines above them.
    pub first_byte: usize,
    pub header_lines: usize,
    /// No number belongs beyond this many columns.
    pub width: usize,
    pub time: TimeBase,
    pub values: Vec<ValueColumn>,
    pub stated_step_s: Option<f64>,
    pub promised_rows: Option<f64>,
    /// Where only `--step` gives the times.
    pub unplaced: Option<Unplaced>,
    pub seconds_assumed: bool,
    pub simulated: bool,
}

impl Layout {
    pub fn of(chunk: &[u8], options: &WaveformOptions) -> Result<Self> {
        let mut grid = Grid::of(chunk)?;
        grid.numeric = Header::of(&grid).columns_with_late_channels();
        let header = Header::of(&grid);
        grid.refuse_double_commas(header.width())?;
        header.refuse_misaligned()?;
        if header.is_against_frequency() {
            require_time_axis("Hz")?;
        }
        if let Some(count) = header
            .number("segments|blocknumber|fastframe count")
            .filter(|count| *count > 1.0)
        {
            return Err(several_segments(count as u64));
        }
        let numbers = grid
            .samples()
            .flat_map(|line| &line.contents)
            .filter_map(|content| match content {
                Content::Number(number) => Some(*number),
                _ => None,
            });
        let numbers: Vec<Number> = numbers.collect();
        let decimal = DecimalMark::shown_by(numbers.iter().copied());
        // With one mark it is settled; with both, 458.984 could be read in either way.
        if decimal.is_none()
            && numbers
                .iter()
                .any(|number| matches!(number, Number::Marked(..)))
        {
            return Err(mixed_marks());
        }
        let columns = Columns {
            grid: &grid,
            header: &header,
            decimal,
        };
        let time = columns.time_base(options)?;
        let is_stated = time
            .column()
            .is_none_or(|column| header.heading(column).time_unit().is_some());
        let has_unit = is_stated || options.time_unit.is_some() || header.style().is_some();
        Ok(Self {
            format: header.style().unwrap_or("text table"),
            separator: grid.separator,
            decimal,
            first_byte: grid.lines[grid.first].offset,
            header_lines: grid.first,
            width: grid
                .numeric
                .last()
                .map_or(0, |last| last + 1)
                .max(header.width().unwrap_or(0)),
            time,
            values: columns.values(time)?,
            stated_step_s: header.step_s(),
            promised_rows: header.promised_rows(),
            unplaced: (!matches!(time, TimeBase::Column { .. }) && header.step_s().is_none())
                .then(|| Unplaced::of(&grid)),
            seconds_assumed: matches!(time, TimeBase::Column { .. }) && !has_unit,
            simulated: header.says_simulated(),
        })
    }
}

struct Columns<'a> {
    grid: &'a Grid,
    header: &'a Header<'a>,
    decimal: Option<DecimalMark>,
}

impl Columns<'_> {
    fn numbers(&self, column: usize) -> Vec<f64> {
        let numbers = self
            .grid
            .samples()
            .filter_map(|line| match line.content(column) {
                Content::Number(number) => {
                    Some(number.value(self.decimal.unwrap_or(DecimalMark::Point)))
                }
                _ => None,
            });
        numbers.collect()
    }

    fn is_headed_time(&self, column: usize) -> bool {
        let heading = self.header.heading(column);
        match heading.unit {
            Some(unit) => matches!(unit, Unit::Time(_)),
            None => Words::of(&heading.name).name_time() || Words::of(&heading.name).is("t"),
        }
    }

    /// 0, 1, 2… under no heading of time or of a unit.
    fn is_counter(&self, column: usize) -> bool {
        let heading = self.header.heading(column);
        let name = Words::of(&heading.name);
        let may_count =
            name.is("|x") && Some(&column) == self.grid.numeric.first() || name.name_counter();
        may_count && heading.unit.is_none() && counts_up(&self.numbers(column))
    }

    fn time_base(&self, options: &WaveformOptions) -> Result<TimeBase> {
        let numeric = &self.grid.numeric;
        let stated = self.header.step_s().or(options.step_s);
        let start_s = self.header.start_s().unwrap_or(0.0);
        let counter = numeric
            .iter()
            .copied()
            .find(|column| self.is_counter(*column));
        let headed = numeric
            .iter()
            .copied()
            .find(|column| self.is_headed_time(*column));
        let unheaded = numeric
            .iter()
            .copied()
            .find(|column| Some(*column) != counter)
            .filter(|column| {
                let is_alone = numeric.last() == Some(column);
                let may_be_time = self.header.heading(*column).unit.is_none()
                    && self.header.style() != Some("Rigol CSV")
                    || counter.is_none() && self.header.heading(*column).name == "X";
                !is_alone
                    && may_be_time
                    && rises(
                        &self.numbers(*column),
                        options.step_s.is_some() || counter.is_some(),
                    )
            });
        // Whole numbers from 0 are times only if the user gives their unit.
        let counted_time = counter.filter(|_| options.time_unit.is_some() && stated.is_none());
        match (headed.or(unheaded).or(counted_time), counter, stated) {
            (Some(column), ..) => {
                let unit = self
                    .header
                    .heading(column)
                    .time_unit()
                    .or(options.time_unit.filter(|_| self.header.style().is_none()));
                Ok(TimeBase::Column {
                    column,
                    unit: unit.unwrap_or(TimeUnit::Second),
                })
            }
            (None, Some(column), Some(step_s)) if numeric.len() > 1 => Ok(TimeBase::Counter {
                column,
                start_s,
                step_s,
            }),
            (None, _, Some(step_s)) => Ok(TimeBase::Stated { start_s, step_s }),
            (None, _, None) => {
                let remedy = match counter {
                    Some(_) => {
                        "give the time between samples, as in --step 10ns, \
                         or --time-unit if the whole numbers are times"
                    }
                    None => "give the time between samples, as in --step 10ns",
                };
                Err(Error::new("no column holds evenly rising times", remedy))
            }
        }
    }

    /// Some programs write the time again before each channel, under no heading of time.
    fn repeats_time(&self, column: usize, time: TimeBase) -> bool {
        let precedes_channel = self.grid.numeric.last() != Some(&column);
        precedes_channel
            && time
                .column()
                .is_some_and(|time| self.numbers(time) == self.numbers(column))
    }

    fn values(&self, time: TimeBase) -> Result<Vec<ValueColumn>> {
        let mut values = Vec::new();
        for column in self
            .grid
            .numeric
            .iter()
            .copied()
            .filter(|column| Some(*column) != time.column())
        {
            if self.is_headed_time(column) {
                if time
                    .column()
                    .is_some_and(|time| self.numbers(time) != self.numbers(column))
                {
                    let problem = format!(
                        "column {} holds other times than the first time column",
                        column + 1
                    );
                    return Err(Error::new(
                        problem,
                        "save each channel as a file of its own",
                    ));
                }
            } else if self.repeats_time(column, time) {
                continue;
            } else if !self.is_counter(column) || self.grid.numeric.len() == 1 {
                let heading = self.header.heading(column);
                let (symbol, factor) = symbol_and_factor(heading.unit);
                let name = if heading.name.is_empty() {
                    format!("column{}", column + 1)
                } else {
                    heading.name
                };
                values.push(ValueColumn {
                    column,
                    name,
                    symbol,
                    factor,
                });
            }
        }
        if values.is_empty() {
            let remedy = "give a plain number beside each time, and any unit in the heading";
            return Err(
                Error::new("it holds times but no values", remedy).at_line(self.grid.first + 1)
            );
        }
        Ok(values)
    }
}

/// Rounded times may stand still for a while, so only a doubt calls for even steps.
fn rises(numbers: &[f64], evenly: bool) -> bool {
    let mut steps = numbers.windows(2).map(|pair| pair[1] - pair[0]);
    let span = numbers
        .last()
        .zip(numbers.first())
        .map_or(0.0, |(last, first)| last - first);
    let mean = span / (numbers.len() as f64 - 1.0);
    span > 0.0
        && steps.all(|step| {
            if evenly {
                (step - mean).abs() < 0.1 * mean
            } else {
                step >= 0.0
            }
        })
}

pub(super) fn mixed_marks() -> Error {
    Error::new(
        "the numbers do not agree on whether a point or a comma marks the decimals",
        "save the table with one decimal mark, and no mark between thousands",
    )
}
