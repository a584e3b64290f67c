//! COMTRADE (IEC 60255-24): a .cfg and its .dat, or both in one .cff.

use std::path::{Path, PathBuf};

use memchr::memmem;

use super::binary::ByteOrder::Little;
use super::binary::{
    Fields, SAVE_AGAIN, SAVE_AS_CSV, cut_short, symbol_and_factor, too_many_samples,
};
use super::time_axis::TimeAxis;
use crate::error::{Error, Result};
use crate::files::decode::{decode_narrow, without_bom};
use crate::import::heading::Unit;
use crate::import::limits;
use crate::text::excerpt;
use crate::waveform::{Channel, Samples};

const PART: &[u8] = b"--- file type:";

/// A configuration's second line counts its channels, as in "8,4A,4D".
pub(super) fn is_configuration(start: &[u8]) -> bool {
    let text = decode_narrow(start).to_uppercase();
    let counts = text.lines().nth(1).unwrap_or_default().split(',');
    let is_count = |text: &str, letter| {
        text.trim()
            .strip_suffix(letter)
            .is_some_and(|digits| digits.parse::<u32>().is_ok())
    };
    matches!(counts.collect::<Vec<_>>()[..], [all, analog, status, ..] if is_count(all, "") && is_count(analog, "A") && is_count(status, "D"))
}

pub(super) fn is_one_file(start: &[u8]) -> bool {
    without_bom(start)
        .get(..PART.len())
        .is_some_and(|start| start.eq_ignore_ascii_case(PART))
}

/// The file of the same name with this ending, in either letter case.
pub(super) fn beside(path: &Path, ending: &str) -> Option<PathBuf> {
    let paths =
        [ending.to_owned(), ending.to_uppercase()].map(|ending| path.with_extension(ending));
    paths.into_iter().find(|other| other.is_file())
}

/// Rows of whole numbers, the first of which counts from 1, and nothing else.
pub(super) fn is_bare_data(start: &[u8]) -> bool {
    let rows = start
        .split(|byte| *byte == b'\n')
        .map(decode_narrow)
        .zip(1..4);
    let is_row = |(row, number): &(String, i64)| {
        let cells: Option<Vec<i64>> = row
            .split(',')
            .map(|cell| cell.trim().parse().ok())
            .collect();
        cells.is_some_and(|cells| cells.len() > 2 && cells[0] == *number)
    };
    rows.filter(is_row).count() == 3
}

pub(super) fn read_one_file(bytes: &[u8]) -> Result<Vec<Channel>> {
    let lower = bytes[..bytes.len().min(limits::TABLE_BYTES as usize)].to_ascii_lowercase();
    let after_line =
        |start: usize| start + memchr::memchr(b'\n', &bytes[start..]).map_or(0, |end| end + 1);
    let data = memmem::find(&lower, b"--- file type: dat");
    let data = data.ok_or_else(|| Error::new("it has no DAT part", SAVE_AGAIN))?;
    read(
        &bytes[after_line(0).min(data)..data],
        &bytes[after_line(data)..],
    )
}

struct Analog {
    name: String,
    unit: String,
    scale: f64,
    offset: f64,
    skew_s: f64,
}

struct Configuration {
    analog: Vec<Analog>,
    status_count: usize,
    /// Zero where the time stamps give the times.
    rate_hz: f64,
    count: usize,
    coding: String,
    stamp_s: f64,
}

impl Configuration {
    fn parse(text: &str) -> Result<Self> {
        let lines: Vec<Vec<&str>> = text
            .lines()
            .map(|line| line.split(',').map(str::trim).collect())
            .collect();
        let cell = |line: usize, place: usize| {
            lines
                .get(line)
                .and_then(|cells| cells.get(place))
                .copied()
                .unwrap_or("")
        };
        let number = |line, place| {
            let value = cell(line, place)
                .trim_end_matches(['A', 'a', 'D', 'd'])
                .parse()
                .ok();
            value
                .filter(|value: &f64| value.is_finite())
                .ok_or_else(|| {
                    let problem = format!(
                        "\"{}\" is not the number that belongs here",
                        excerpt(cell(line, place))
                    );
                    Error::new(problem, SAVE_AS_CSV)
                        .at(format!("line {} of the configuration", line + 1))
                })
        };
        let (analog_count, status_count) = (number(1, 1)? as usize, number(1, 2)? as usize);
        if analog_count.max(status_count) > limits::CHANNELS {
            return Err(too_many_samples());
        }
        let analog = (2..2 + analog_count).map(|line| {
            let (unit, factor) = symbol_and_factor(Unit::any(cell(line, 4)));
            Ok(Analog {
                name: if cell(line, 1).is_empty() {
                    cell(line, 0)
                } else {
                    cell(line, 1)
                }
                .to_owned(),
                unit,
                scale: number(line, 5)? * factor,
                offset: number(line, 6)? * factor,
                skew_s: number(line, 7).unwrap_or(0.0) * 1e-6,
            })
        });
        let analog = analog.collect::<Result<Vec<_>>>()?;
        let first_rate = analog_count + status_count + 4;
        let last_rate = first_rate + (number(first_rate - 1, 0)? as usize).clamp(1, 999) - 1;
        let rate_hz = number(first_rate, 0)?;
        if (first_rate..=last_rate).any(|line| number(line, 0) != Ok(rate_hz)) {
            let remedy = "export the part that has one rate";
            return Err(Error::new(
                "its sampling rate changes along the record",
                remedy,
            ));
        }
        // Stamps are in nanoseconds where the dates have nine decimals.
        let decimals = cell(last_rate + 1, 1)
            .rsplit('.')
            .next()
            .map_or(0, str::len);
        let stamp_unit_s = if decimals == 9 { 1e-9 } else { 1e-6 };
        Ok(Self {
            analog,
            status_count,
            rate_hz,
            count: number(last_rate, 1)? as usize,
            coding: cell(last_rate + 3, 0).to_uppercase(),
            stamp_s: number(last_rate + 4, 0).unwrap_or(1.0) * stamp_unit_s,
        })
    }

    /// Gives `take` each row: its time stamp, then its codes. A missing one is NaN.
    fn each_row(&self, data: &[u8], mut take: impl FnMut(&[f64]) -> Result<()>) -> Result<()> {
        let width = self.analog.len();
        type ReadCode = fn(&Fields, usize) -> Option<f64>;
        let (code_bytes, code): (usize, ReadCode) = match self.coding.as_str() {
            "ASCII" => return self.each_line(data, take),
            "BINARY" => (2, |row, at| {
                Some(row.u16(at) as i16)
                    .filter(|code| *code != i16::MIN)
                    .map(f64::from)
            }),
            "BINARY32" => (4, |row, at| {
                Some(row.u32(at) as i32)
                    .filter(|code| *code != i32::MIN)
                    .map(f64::from)
            }),
            "FLOAT32" => (4, |row, at| Some(row.f32(at))),
            other => {
                let problem = format!("its data are of the unknown type \"{}\"", excerpt(other));
                return Err(Error::new(problem, SAVE_AS_CSV));
            }
        };
        let row_bytes = 8 + width * code_bytes + 2 * self.status_count.div_ceil(16);
        data.chunks_exact(row_bytes).try_for_each(|row| {
            let row = Fields::new(row, Little);
            let codes =
                (0..width).map(|place| code(&row, 8 + place * code_bytes).unwrap_or(f64::NAN));
            take(
                &[row.u32(4) as f64]
                    .into_iter()
                    .chain(codes)
                    .collect::<Vec<_>>(),
            )
        })
    }

    fn each_line(&self, data: &[u8], mut take: impl FnMut(&[f64]) -> Result<()>) -> Result<()> {
        for (line, number) in data.split(|byte| *byte == b'\n').zip(1..) {
            let line = line.trim_ascii();
            if matches!(line, [] | [0x1a]) {
                continue;
            }
            let cells = line
                .split(|byte| *byte == b',')
                .enumerate()
                .skip(1)
                .take(1 + self.analog.len());
            let row: Option<Vec<f64>> = cells
                .map(|(place, cell)| match cell.trim_ascii() {
                    b"" => Some(f64::NAN),
                    b"99999" if place > 1 => Some(f64::NAN),
                    cell => fast_float2::parse(cell).ok(),
                })
                .collect();
            let row = row
                .filter(|row| row.len() > self.analog.len())
                .ok_or_else(|| {
                    let error = Error::new("the row lacks a number for each channel", SAVE_AGAIN);
                    error.at(format!("line {number} of the data"))
                });
            take(&row?)?;
        }
        Ok(())
    }
}

/// Values are as the file has them, primary or secondary.
pub(super) fn read(configuration: &[u8], data: &[u8]) -> Result<Vec<Channel>> {
    let configuration = Configuration::parse(&decode_narrow(without_bom(configuration)))?;
    let analog = &configuration.analog;
    if analog.is_empty() {
        return Err(Error::new("it holds no analog channel", SAVE_AS_CSV));
    }
    let mut columns = vec![Vec::new(); analog.len()];
    let mut times = TimeAxis::default();
    configuration.each_row(data, |row| {
        for ((values, channel), code) in columns.iter_mut().zip(analog).zip(&row[1..]) {
            values.push(code * channel.scale + channel.offset);
        }
        match configuration.rate_hz > 0.0 {
            true => Ok(()),
            false => times.push(row[0] * configuration.stamp_s, columns[0].len()),
        }
    })?;
    if columns[0].len() != configuration.count {
        return Err(cut_short(configuration.count as f64, columns[0].len()));
    }
    let (t0_s, dt_s) = match configuration.rate_hz > 0.0 {
        true => (0.0, 1.0 / configuration.rate_hz),
        false => times.line(None)?,
    };
    let channels = analog.iter().zip(columns).map(|(channel, values)| {
        Channel::new(
            &channel.name,
            &channel.unit,
            t0_s + channel.skew_s,
            dt_s,
            Samples::Values(values),
        )
    });
    channels.collect()
}
