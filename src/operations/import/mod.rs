//! A laboratory's own records, as an ordinary dataset.

mod destination;
mod folder;
mod named_terminals;
mod shots;

use std::path::{Path, PathBuf};

use jiff::Timestamp;

use self::destination::Destination;
use self::folder::Listing;
use self::named_terminals::Given;
use self::shots::{ChannelsTaken, Gathering, Progress};
use crate::config::{WaveTimes, within};
use crate::dataset::{Event, Writer};
use crate::error::{Error, Result};
use crate::evaluation::{Evaluation, PlanFile, read_reference, seal};
use crate::files::is_same_file;
use crate::import::{TableOptions, TimeTable, WaveformOptions, read_times};
use crate::units::Terminal;
use crate::waveform::WaveShape;

/// Turns tables of times, or folders of waveform files, into a sealed dataset, as `deltat import` does.
///
/// ```
/// use deltat::{Importer, Verdict};
///
/// let folder = tempfile::tempdir()?;
/// let evaluation = Importer::new("datasets/tables/srat.csv", "datasets/tables/eseat.csv", "250/2500")
///     .plan("datasets/tables/plan.toml")
///     .write(&folder.path().join("dataset"))?;
/// assert_eq!(evaluation.verdict(), Some(Verdict::Pass));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Importer {
    pub(crate) srat: PathBuf,
    pub(crate) eseat: PathBuf,
    pub(crate) wave: PathBuf,
    pub(crate) reference: Option<String>,
    pub(crate) plan: Option<PathBuf>,
    /// A text that the name of each shot's file holds.
    pub(crate) only: Option<String>,
    /// A file that cannot be read becomes an unusable shot.
    pub(crate) keep_unreadable: bool,
    /// The SRAT's, then the ESEAT's.
    pub(crate) tables: [TableOptions; 2],
    pub(crate) waveform: WaveformOptions,
}

pub(crate) enum Series {
    Table(TimeTable),
    Folder(Listing),
}

pub(crate) struct Imported {
    pub evaluation: Evaluation,
    pub fingerprint: Option<String>,
    pub series: [Series; 2],
    pub channels_taken: ChannelsTaken,
    /// They are in the journal too.
    pub notes: Vec<String>,
}

impl Importer {
    /// Each series is a table, or a folder with a file for each shot. The measuring wave is its
    /// times, as `"250/2500"`, or the record of a full wave.
    pub fn new(
        srat: impl Into<PathBuf>,
        eseat: impl Into<PathBuf>,
        wave: impl Into<PathBuf>,
    ) -> Self {
        Self {
            srat: srat.into(),
            eseat: eseat.into(),
            wave: wave.into(),
            reference: None,
            plan: None,
            only: None,
            keep_unreadable: false,
            tables: Default::default(),
            waveform: WaveformOptions::default(),
        }
    }

    /// The plan: the sample, the geometry, the reference wave, and what the laboratory noted.
    #[must_use]
    pub fn plan(mut self, path: impl Into<PathBuf>) -> Self {
        self.plan = Some(path.into());
        self
    }

    /// The voltage's channel in the waveform files, by name or by its place from 1.
    #[must_use]
    pub fn channel(mut self, name: impl Into<String>) -> Self {
        self.waveform.channel = Some(name.into());
        self
    }

    /// The divider's ratio, by which every value in the waveform files is multiplied.
    #[must_use]
    pub fn ratio(mut self, ratio: f64) -> Self {
        self.waveform.ratio = Some(ratio);
        self
    }

    /// Writes the dataset, whole or not at all, into a new folder or one that holds only other
    /// parts of the type test.
    pub fn write(&self, out: &Path) -> Result<Evaluation> {
        if let Some(ratio) = self.waveform.ratio {
            within("ratio", ratio.abs(), [1e-12, 1e12])?;
        }
        Ok(self.import(out, &|_, _, _| {})?.evaluation)
    }

    pub(crate) fn import(&self, out: &Path, progress: Progress) -> Result<Imported> {
        let mut plan = self
            .plan
            .as_deref()
            .map_or(Ok(PlanFile::default()), PlanFile::read)?;
        if let Some(text) = &self.reference {
            plan.reference = read_reference(text, Path::new(""))?;
        }
        // Its keys must be in the journal for an amendment to fill them in.
        plan.plan.recorded.get_or_insert_default();
        let sample = plan.plan.sample.clone();
        let series = self.series()?;

        let destination = Destination::begin(out, &sample)?;
        let mut writer = Writer::open(destination.draft())?;
        let plan = plan.store(&writer)?;
        let Gathering {
            channels_taken,
            import,
            shots,
            measurements,
            notes,
            ..
        } = self.gather(&series, &writer, progress)?;
        let opened = writer
            .is_new()
            .then(|| Event::opened(sample, import.simulated));
        let events = (opened.into_iter())
            .chain([Event::Plan(Box::new(plan)), Event::Imported(import)])
            .chain(shots.into_iter().map(|shot| Event::Shot(Box::new(shot))))
            .chain(notes.iter().map(|text| Event::Note { text: text.clone() }))
            .chain([Event::Finished { given_up: None }]);
        let now = Timestamp::now();
        for event in events {
            writer.append(now, &event)?;
        }
        let evaluation = seal(&mut writer, &measurements, now)?;
        let fingerprint = writer
            .dataset()
            .final_seal()
            .map(|entry| entry.sha256.clone());
        drop(writer);
        destination.finish()?;

        Ok(Imported {
            evaluation,
            fingerprint,
            series,
            channels_taken,
            notes,
        })
    }

    pub(crate) fn path_of(&self, terminal: Terminal) -> &Path {
        match terminal {
            Terminal::Srat => &self.srat,
            Terminal::Eseat => &self.eseat,
        }
    }

    fn series(&self) -> Result<[Series; 2]> {
        let tabled = Terminal::BOTH
            .into_iter()
            .filter(|terminal| !self.path_of(*terminal).is_dir());
        let tabled = tabled.map(|terminal| {
            (
                terminal,
                self.path_of(terminal),
                self.tables[terminal as usize].clone(),
            )
        });
        let mut tables = read_times(&tabled.collect::<Vec<_>>())?.into_iter();
        if self.srat.is_dir() && is_same_file(&self.srat, &self.eseat) {
            let remedy = "give each terminal a folder of its own";
            return Err(
                Error::new("the same shots are given for both terminals", remedy)
                    .in_file(&self.srat),
            );
        }
        let mut series = |path: &Path| match (!path.is_dir()).then(|| tables.next()).flatten() {
            Some(table) => Ok(Series::Table(table)),
            None => folder::list(path, self.only.as_deref(), &self.wave).map(Series::Folder),
        };
        Ok([series(&self.srat)?, series(&self.eseat)?])
    }

    fn folders<'a>(&'a self, series: &'a [Series; 2]) -> Vec<Given<'a>> {
        let given = |(terminal, series): (Terminal, &'a Series)| match series {
            Series::Folder(listing) => Some(Given {
                terminal,
                folder: self.path_of(terminal),
                listing,
            }),
            Series::Table(_) => None,
        };
        Terminal::BOTH
            .into_iter()
            .zip(series)
            .filter_map(given)
            .collect()
    }

    fn gather<'a>(
        &self,
        series: &[Series; 2],
        writer: &'a Writer,
        progress: Progress,
    ) -> Result<Gathering<'a>> {
        let mut gathering = Gathering::new(writer, self.waveform.clone());
        gathering
            .notes
            .extend(named_terminals::check(&self.folders(series))?);
        gathering.import.wave = self.wave.to_str().and_then(WaveTimes::parse);
        match gathering.import.wave {
            Some(times) => drop(WaveShape::double_exponential(
                times.crest_us,
                times.half_us,
            )?),
            None => gathering.add_full_wave(&self.wave)?,
        }
        for (terminal, series) in Terminal::BOTH.into_iter().zip(series) {
            let path = self.path_of(terminal);
            match series {
                Series::Table(table) => gathering.add_table(terminal, path, table)?,
                Series::Folder(listing) => {
                    gathering.add_folder(terminal, path, listing, self.keep_unreadable, progress)?
                }
            }
        }
        gathering.note_copies();
        Ok(gathering)
    }
}
