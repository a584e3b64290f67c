//! The shots of an import, gathered from tables and waveform files before any line is written.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::folder::{Listing, name_of, sha256_of};
use crate::dataset::{Aim, Import, Mishap, Purpose, Shot, Source, Writer, encode_record};
use crate::error::{Error, Result};
use crate::evaluation::{Measured, Measurements, table_shot};
use crate::import::{Quantity, TimeTable, WaveformOptions, read_waveform_file};
use crate::units::Terminal;

/// Files are read side by side only while they are this small, to bound the memory in use.
const SMALL_FILE_BYTES: u64 = 64 << 20;
const SMALL_FILES_AT_ONCE: usize = 8;

/// Is told how many of a terminal's files have been read, and how many there are.
pub(crate) type Progress<'a> = &'a dyn Fn(Terminal, usize, usize);

pub(super) struct Gathering<'a> {
    writer: &'a Writer,
    options: WaveformOptions,
    pub import: Import,
    pub shots: Vec<Shot>,
    pub measurements: Measurements,
    /// What the user and the journal should both be told.
    pub notes: Vec<String>,
    pub channels_taken: ChannelsTaken,
}

/// Which format and channel gave the voltage, without repeats.
#[derive(Default)]
pub(crate) struct ChannelsTaken(Vec<(Purpose, Terminal, String)>);

impl ChannelsTaken {
    pub fn of(&self, purpose: Purpose, terminal: Terminal) -> String {
        let own = self
            .0
            .iter()
            .filter(|taken| (taken.0, taken.1) == (purpose, terminal));
        abridged(&own.map(|(.., what)| what.clone()).collect::<Vec<_>>())
    }
}

/// One waveform file, read, measured and encoded: all the work that files can do side by side.
struct Taken {
    parquet: Vec<u8>,
    simulated: bool,
    measured: Measured,
    format: &'static str,
    channel: String,
    companion: Option<PathBuf>,
}

impl<'a> Gathering<'a> {
    pub fn new(writer: &'a Writer, options: WaveformOptions) -> Self {
        Self {
            writer,
            options,
            import: Import::default(),
            shots: Vec::new(),
            measurements: Measurements::default(),
            notes: Vec::new(),
            channels_taken: ChannelsTaken::default(),
        }
    }

    fn aim(&self, purpose: Purpose, terminal: Terminal) -> Aim {
        Aim {
            number: (self.shots.len() + 1) as u32,
            purpose,
            terminal,
            set_kv: None,
        }
    }

    pub fn add_table(&mut self, terminal: Terminal, path: &Path, table: &TimeTable) -> Result<()> {
        self.add_source(
            name_of(path),
            sha256_of(path)?,
            format!("{terminal}: {}", table.taken),
        );
        self.import.simulated |= table.simulated;
        for row in &table.rows {
            self.shots
                .push(table_shot(self.shots.len() as u32 + 1, terminal, row));
        }
        Ok(())
    }

    pub fn add_full_wave(&mut self, path: &Path) -> Result<()> {
        let aim = self.aim(Purpose::FullWave, Terminal::Srat);
        let taken = self.take(path, aim.purpose)?;
        if let Some(Err(error)) = &taken.measured.full_wave {
            return Err(error.clone().in_file(path));
        }
        self.keep(aim, name_of(path), sha256_of(path)?, taken)
    }

    pub fn add_folder(
        &mut self,
        terminal: Terminal,
        folder: &Path,
        listing: &Listing,
        keep_unreadable: bool,
        progress: Progress,
    ) -> Result<()> {
        let name = |path: &Path| format!("{}/{}", name_of(folder), name_of(path));
        let shots_before = self.shots.len();
        let is_small = |path: &PathBuf| {
            path.metadata()
                .is_ok_and(|found| found.len() <= SMALL_FILE_BYTES)
        };
        let at_once = if listing.shots.iter().all(is_small) {
            SMALL_FILES_AT_ONCE
        } else {
            1
        };
        let mut channels = BTreeMap::new();
        for paths in listing.shots.chunks(at_once) {
            let read = paths
                .par_iter()
                .with_max_len(1)
                .map(|path| (sha256_of(path), self.take(path, Purpose::Series)));
            for (path, (sha256, taken)) in paths.iter().zip(read.collect::<Vec<_>>()) {
                let aim = self.aim(Purpose::Series, terminal);
                match taken {
                    Ok(taken) => {
                        refuse_mixed_channels(&mut channels, &taken, path)?;
                        self.keep(aim, name(path), sha256?, taken)?;
                    }
                    Err(error) if keep_unreadable => {
                        self.notes.push(format!(
                            "{} is kept as an unusable shot: {}",
                            name(path),
                            error.problem()
                        ));
                        self.add_source(name(path), sha256?, "unreadable".to_owned());
                        self.shots.push(Shot {
                            mishap: Some(Mishap::NoRecord),
                            source: Some(name(path)),
                            ..Shot::new(aim)
                        });
                    }
                    Err(error) => return Err(with_way_out(&error)),
                }
                progress(
                    terminal,
                    self.shots.len() - shots_before,
                    listing.shots.len(),
                );
            }
        }
        if !listing.passed_over.is_empty() {
            self.notes.push(format!(
                "passed over in {}: {}",
                name_of(folder),
                abridged(&listing.passed_over)
            ));
        }
        Ok(())
    }

    /// Two real shots never give the same bytes.
    pub fn note_copies(&mut self) {
        let waveforms = self
            .shots
            .iter()
            .filter_map(|shot| Some((&shot.waveform.as_ref()?.sha256, shot.source.as_ref()?)));
        let mut first_with = BTreeMap::new();
        let copies = waveforms.filter_map(|(sha256, name)| {
            let first = *first_with.entry(sha256).or_insert(name);
            (!std::ptr::eq(first, name)).then(|| format!("{name} = {first}"))
        });
        let copies: Vec<String> = copies.collect();
        if !copies.is_empty() {
            self.notes.push(format!(
                "the same record stands for more than one shot: {}",
                abridged(&copies)
            ));
        }
    }

    /// The voltage, and the terminal's current where one channel on its time base is in amperes.
    fn take(&self, path: &Path, purpose: Purpose) -> Result<Taken> {
        let mut file = read_waveform_file(path, &self.options)?;
        let mut options = self.options.clone();
        if purpose == Purpose::FullWave && file.record.channels.len() == 1 {
            options.channel = None;
        }
        let mut voltage = file
            .take_channel(Quantity::Voltage, &options)
            .map_err(|error| error.in_file(path))?;
        let channel = std::mem::replace(&mut voltage.name, "voltage".to_owned());
        let mut record = file.record;
        record.channels.retain(|other| {
            other.unit == "A" && (other.t0_s, other.dt_s) == (voltage.t0_s, voltage.dt_s)
        });
        match &mut record.channels[..] {
            [current] => current.name = "current".to_owned(),
            _ => record.channels.clear(),
        }
        let measured = Measured::of(&voltage, !record.channels.is_empty(), purpose);
        record.channels.insert(0, voltage);
        Ok(Taken {
            parquet: encode_record(&record)?,
            simulated: record.simulated,
            measured,
            format: file.format,
            companion: file.companion,
            channel,
        })
    }

    fn keep(&mut self, aim: Aim, name: String, sha256: String, taken: Taken) -> Result<()> {
        let ratio = self
            .options
            .ratio
            .map_or_else(String::new, |ratio| format!(" × {ratio}"));
        let what = format!("{}, channel \"{}\"{ratio}", taken.format, taken.channel);
        let entry = (aim.purpose, aim.terminal, what.clone());
        if !self.channels_taken.0.contains(&entry) {
            self.channels_taken.0.push(entry);
        }
        self.add_source(name.clone(), sha256, what);
        if let Some(path) = &taken.companion {
            let own_name = name.rsplit_once('/').map_or(name_of(path), |(folder, _)| {
                format!("{folder}/{}", name_of(path))
            });
            self.add_source(
                own_name,
                sha256_of(path)?,
                format!("the other half of {name}"),
            );
        }
        self.import.simulated |= taken.simulated;
        self.shots.push(Shot {
            waveform: Some(self.writer.store_encoded_shot(aim.number, &taken.parquet)?),
            measured: Some(taken.measured.shot.clone()),
            source: Some(name),
            ..Shot::new(aim)
        });
        self.measurements.insert(aim.number, taken.measured);
        Ok(())
    }

    fn add_source(&mut self, name: String, sha256: String, taken: String) {
        self.import.sources.push(Source {
            name,
            sha256,
            taken: Some(taken),
        });
    }
}

/// An instrument that saves each channel as a file would otherwise double the series.
fn refuse_mixed_channels(
    seen: &mut BTreeMap<&str, (String, String)>,
    taken: &Taken,
    path: &Path,
) -> Result<()> {
    let (channel, file) = seen
        .entry(taken.format)
        .or_insert((taken.channel.clone(), name_of(path)));
    if *channel == taken.channel || taken.format == "text table" {
        return Ok(());
    }
    let problem = format!(
        "it holds channel \"{}\", and {file} holds \"{channel}\"",
        taken.channel
    );
    Err(Error::new(
        problem,
        "take the voltage's files alone, by a part of their names, as in --only CH1",
    )
    .in_file(path))
}

fn with_way_out(error: &Error) -> Error {
    let ways =
        "if it is no shot, move it away or use --only; if it is a lost shot, use --keep-unreadable";
    let remedy = if error.remedy().contains("--") {
        error.remedy().to_owned()
    } else {
        format!("{}; {ways}", error.remedy())
    };
    let explained = Error::new(error.problem(), remedy);
    let explained = error.place().into_iter().fold(explained, Error::at);
    error.file().into_iter().fold(explained, Error::in_file)
}

fn abridged(names: &[String]) -> String {
    const MOST: usize = 8;
    match names.split_at_checked(MOST) {
        Some((first, rest)) if !rest.is_empty() => {
            format!("{} and {} more", first.join(", "), rest.len())
        }
        _ => names.join(", "),
    }
}
