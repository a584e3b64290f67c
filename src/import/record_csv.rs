//! A record as a CSV file that any program reads, and that reads back unchanged.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

use crate::error::{Error, Result};
use crate::files::write_new_file;
use crate::text::printable;
use crate::waveform::{Channel, Record, Samples};

/// Writes a new file. A missing sample is an empty cell, and a clipped one is `inf` or `-inf`.
pub(crate) fn write_record_csv(path: &Path, record: &Record) -> Result<()> {
    let time_base = |channel: &Channel| (channel.t0_s, channel.dt_s);
    let channels = record.channels();
    let longest = channels.iter().max_by_key(|channel| channel.len());
    let Some(axis) = longest.filter(|axis| {
        channels
            .iter()
            .all(|other| time_base(other) == time_base(axis))
    }) else {
        let problem = "the channels do not share one time base";
        return Err(Error::new(problem, "write one channel at a time").in_file(path));
    };
    write_new_file(path, |out| {
        if record.simulated {
            writeln!(out, "# SIMULATED: no instrument measured this record")?;
        }
        write_rows(out, axis, channels)
    })
}

fn write_rows(out: &mut dyn Write, axis: &Channel, channels: &[Channel]) -> io::Result<()> {
    let mut headings = csv::Writer::from_writer(Vec::new());
    headings.write_field("time_s")?;
    headings.write_record(channels.iter().map(heading))?;
    out.write_all(&headings.into_inner().map_err(|error| error.into_error())?)?;
    for index in 0..axis.len() {
        write!(out, "{:e}", axis.time_s(index))?;
        for channel in channels {
            match sample(channel, index) {
                value if value.is_nan() => write!(out, ",")?,
                value => write!(out, ",{value:?}")?,
            }
        }
        writeln!(out)?;
    }
    Ok(())
}

fn heading(channel: &Channel) -> String {
    let name = spreadsheet_text(&channel.name);
    match channel.unit.as_str() {
        "" => name.into_owned(),
        unit @ ("V" | "A") => format!("{name}_{}", unit.to_lowercase()),
        unit => format!("{name} ({})", printable(unit)),
    }
}

fn sample(channel: &Channel, index: usize) -> f64 {
    if index >= channel.len() {
        return f64::NAN;
    }
    let value = channel.value(index);
    match &channel.samples {
        Samples::Codes(codes) if !value.is_nan() => match (codes.codes[index], codes.limits) {
            (code, Some([low, _])) if code <= low => f64::NEG_INFINITY * codes.scale,
            (code, Some([_, high])) if code >= high => f64::INFINITY * codes.scale,
            _ => value,
        },
        _ => value,
    }
}

/// One line that a spreadsheet shows as text, even if it starts like a formula.
pub(crate) fn spreadsheet_text(text: &str) -> Cow<'_, str> {
    let line = printable(text);
    let first = line
        .trim_start()
        .chars()
        .next()
        .map(crate::text::plain_character);
    match first {
        Some('=' | '+' | '-' | '@') => format!("'{line}").into(),
        _ if line == text => text.into(),
        _ => line.into(),
    }
}
