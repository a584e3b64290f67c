//! Waveform files, recognised by their content.

mod binary;
mod comtrade;
mod keysight_bin;
mod lecroy_trc;
mod matlab;
mod siglent_bin;
mod tek_isf;
mod tek_wfm;
mod text;
mod time_axis;

use std::io::{BufReader, Cursor};
use std::path::{Path, PathBuf};

use self::binary::Source;
use super::{WaveformOptions, limits, table_file, workbook};
use crate::error::{Error, Result};
use crate::files::{self, decode};
use crate::waveform::{Channel, Record};

/// A record, and what its reader can tell a user about it.
#[derive(Debug)]
pub(crate) struct WaveformFile {
    pub record: Record,
    /// Such as "LeCroy .trc".
    pub format: &'static str,
    /// Nothing gave the time column a unit.
    pub seconds_assumed: bool,
    /// The other file of a COMTRADE pair.
    pub companion: Option<PathBuf>,
}

impl WaveformFile {
    fn new(format: &'static str, channels: Vec<Channel>) -> Self {
        Self {
            record: Record::new(channels),
            format,
            seconds_assumed: false,
            companion: None,
        }
    }
}

/// Reads a waveform file of any supported kind, recognised by its content.
pub fn read_record(path: &Path) -> std::result::Result<Record, Error> {
    read_waveform_file(path, &WaveformOptions::default()).map(|file| file.record)
}

/// Every channel, as the file scales it. Of the options, only those about time apply.
pub(crate) fn read_waveform_file(path: &Path, options: &WaveformOptions) -> Result<WaveformFile> {
    if let Some(file) = read_pair(path).map_err(|error| error.in_file(path))? {
        return Ok(file);
    }
    let read = match files::open(path, limits::WAVEFORM_BYTES)? {
        (file, Some(length)) => parse(&mut Source::new(&mut BufReader::new(file), length), options),
        (pipe, None) => parse_bytes(
            &files::read_to_limit(pipe, path, limits::PIPE_BYTES)?,
            options,
        ),
    };
    read.map_err(|error| error.in_file(path))
}

/// COMTRADE's .cfg and .dat, whichever is named. Only their names tie them together.
fn read_pair(path: &Path) -> Result<Option<WaveformFile>> {
    let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
    if ending != "cfg" && ending != "dat" || !path.is_file() {
        return Ok(None);
    }
    let start = |path: &Path| {
        let (file, length) = files::open(path, limits::WAVEFORM_BYTES)?;
        Source::new(&mut BufReader::new(file), length.unwrap_or(0)).up_to(0, 4096)
    };
    let (configuration, data) = match ending == "cfg" {
        true => (Some(path.to_owned()), comtrade::beside(path, "dat")),
        false => (comtrade::beside(path, "cfg"), Some(path.to_owned())),
    };
    match configuration.zip(data) {
        Some((configuration, data)) if comtrade::is_configuration(&start(&configuration)?) => {
            let channels = comtrade::read(
                &files::read_bytes(&configuration, limits::TABLE_BYTES)?,
                &files::read_bytes(&data, limits::HELD_BYTES)?,
            )?;
            Ok(Some(WaveformFile {
                companion: Some(if data == path { configuration } else { data }),
                ..WaveformFile::new("COMTRADE", channels)
            }))
        }
        _ if comtrade::is_bare_data(&start(path)?) => Err(half_a_pair()),
        _ => Ok(None),
    }
}

fn half_a_pair() -> Error {
    let remedy = "keep the .cfg and the .dat in one folder, under one name";
    Error::new("it is one half of a COMTRADE record", remedy)
}

/// Formats that are known and not read.
fn refusal_by_name(start: &[u8]) -> Option<Error> {
    let (name, remedy) = match start {
        _ if start.starts_with(b"MATLAB 7.3") => {
            ("a MATLAB 7.3 (HDF5) file", "save it again with save -v7")
        }
        [0x89, b'H', b'D', b'F', ..] => (
            "an HDF5 file",
            "load it in the oscilloscope or its software, and save the waveform as .bin or CSV",
        ),
        [b'T', b'D', b'S', b'm' | b'h', ..] => (
            "an NI TDMS file",
            "write it as .lvm in LabVIEW, or export it as CSV from DIAdem or Excel's TDM add-in",
        ),
        _ => return None,
    };
    Some(Error::new(
        format!("it is {name}, which deltat does not read"),
        remedy,
    ))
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
    } else if let Some(refusal) = refusal_by_name(&start) {
        Err(refusal)
    } else if matlab::recognises(&start) {
        matlab::read(&source.whole()?, options)
    } else if let Some(format) = siglent_bin::format_of(&start) {
        Ok(WaveformFile::new(
            "Siglent .bin",
            siglent_bin::read(source, &format)?,
        ))
    } else if comtrade::is_one_file(&start) {
        Ok(WaveformFile::new(
            "COMTRADE",
            comtrade::read_one_file(&source.whole()?)?,
        ))
    } else if comtrade::is_configuration(&start) {
        Err(half_a_pair())
    } else if workbook::is_workbook(&start) {
        from_workbook(source, options)
    } else if decode::utf16_encoding(&start).is_none() && decode::is_binary(&start) {
        Err(Error::new(
            "this is not a waveform format that deltat knows",
            "save it as CSV, or as Tektronix .isf or .wfm, LeCroy .trc, Keysight, Rigol or Siglent .bin, or MATLAB .mat",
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
    let sheets = table_file::parse_sheets(&source.up_to(0, limits::TABLE_BYTES as usize)?, None)?;
    let has_samples = |sheet: &&super::sheet::Sheet| {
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
