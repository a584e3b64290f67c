//! Waveform files, recognised by their content.

mod binary;
mod keysight_bin;
mod lecroy_trc;
mod tek_isf;
mod tek_wfm;
mod text;

use std::io::{BufReader, Cursor};
use std::path::Path;

use self::binary::Source;
use super::{WaveformOptions, decode, file, limits, sheet, workbook};
use crate::error::{Error, Result};
use crate::waveform::{Channel, Record};

/// A record, and what its reader can tell a user about it.
#[derive(Debug)]
pub(crate) struct WaveformFile {
    pub record: Record,
    /// Such as "LeCroy .trc".
    pub format: &'static str,
    /// Nothing gave the time column a unit.
    pub seconds_assumed: bool,
}

impl WaveformFile {
    fn new(format: &'static str, channels: Vec<Channel>) -> Self {
        Self {
            record: Record::new(channels),
            format,
            seconds_assumed: false,
        }
    }
}

/// Reads a waveform file of any supported kind, recognised by its content.
pub fn read_record(path: &Path) -> std::result::Result<Record, Error> {
    read_waveform_file(path, &WaveformOptions::default()).map(|file| file.record)
}

/// Every channel, as the file scales it. Of the options, only those about time apply.
pub(crate) fn read_waveform_file(path: &Path, options: &WaveformOptions) -> Result<WaveformFile> {
    let read = match file::open(path, limits::WAVEFORM_BYTES)? {
        (file, Some(length)) => parse(&mut Source::new(&mut BufReader::new(file), length), options),
        (pipe, None) => parse_bytes(
            &file::read_to_limit(pipe, path, limits::PIPE_BYTES)?,
            options,
        ),
    };
    read.map_err(|error| error.in_file(path))
}

fn parse_bytes(bytes: &[u8], options: &WaveformOptions) -> Result<WaveformFile> {
    parse(
        &mut Source::new(&mut Cursor::new(bytes), bytes.len() as u64),
        options,
    )
}

fn parse(source: &mut Source, options: &WaveformOptions) -> Result<WaveformFile> {
    let start = source.up_to(0, 4096)?;
    if start.is_empty() {
        Err(Error::new("the file is empty", "save or export it again"))
    } else if tek_wfm::recognises(&start) {
        Ok(WaveformFile::new("Tektronix .wfm", tek_wfm::read(source)?))
    } else if tek_isf::recognises(&start) {
        Ok(WaveformFile::new("Tektronix .isf", tek_isf::read(source)?))
    } else if let Some(descriptor) = lecroy_trc::descriptor_in(&start) {
        Ok(WaveformFile::new(
            "LeCroy .trc",
            lecroy_trc::read(source, descriptor)?,
        ))
    } else if let Some(format) = keysight_bin::format_of(&start) {
        Ok(WaveformFile::new(format, keysight_bin::read(source)?))
    } else if workbook::is_workbook(&start) {
        from_workbook(source, options)
    } else if decode::utf16_encoding(&start).is_none() && decode::is_binary(&start) {
        Err(Error::new(
            "this is not a waveform format that deltat knows",
            "save it as CSV, or as Tektronix .isf or .wfm, LeCroy .trc, or Keysight or Rigol .bin",
        ))
    } else {
        text::read(source, options)
    }
}

fn from_workbook(source: &mut Source, options: &WaveformOptions) -> Result<WaveformFile> {
    const REMEDY: &str = "save the waveform's sheet as CSV";
    if source.length() > limits::TABLE_BYTES {
        return Err(Error::new("the workbook is too large to read", REMEDY));
    }
    let sheets = sheet::parse_sheets(&source.up_to(0, limits::TABLE_BYTES as usize)?, None)?;
    let has_samples = |sheet: &&sheet::Sheet| {
        let rows = sheet
            .rows
            .iter()
            .filter(|row| row.cells.iter().any(|cell| cell.number.is_some()));
        !sheet.hidden && rows.count() >= 20
    };
    let filled: Vec<_> = sheets.iter().filter(has_samples).collect();
    let [sheet] = filled[..] else {
        return Err(Error::new(
            format!(
                "{} sheets hold a long table of numbers, not one",
                filled.len()
            ),
            REMEDY,
        ));
    };
    let (mut text, mut line) = (String::new(), 1);
    for row in &sheet.rows {
        // Line numbers in messages are then the sheet's row numbers.
        text.extend(std::iter::repeat_n(
            '\n',
            (row.number - line).min(limits::TABLE_CELLS),
        ));
        line = row.number;
        text.extend(
            row.cells
                .iter()
                .map(|cell| cell.text.replace(['\t', '\n', '\r'], " ") + "\t"),
        );
    }
    let file = text::read(
        &mut Source::new(&mut Cursor::new(&text), text.len() as u64),
        options,
    )?;
    Ok(WaveformFile {
        format: "workbook",
        ..file
    })
}

#[cfg(test)]
mod tests;
