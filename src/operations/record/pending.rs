//! A part that has been read and checked in full, before anything is written.

use std::path::{Path, PathBuf};

use jiff::{SignedDuration, Timestamp};

use crate::config::part::Impulse;
use crate::config::{Day, Part, Sample};
use crate::dataset::{Attachments, Event, History, StoredPart, Writer};
use crate::error::{Error, Result};
use crate::evaluation::read_picture;
use crate::files::read_toml;
use crate::import::{Quantity, TimeUnit, WaveformOptions, read_channel};
use crate::text::excerpt;
use crate::typesetting::Picture;
use crate::waveform::{Record, measure_current};

pub(crate) struct Pending {
    pub source: PathBuf,
    pub part: Part,
    /// These and the records go by the names that the part has for them.
    pub pictures: Vec<(String, Picture)>,
    pub records: Vec<(String, Record)>,
}

impl Pending {
    pub fn read(path: &Path) -> Result<Self> {
        let mut pending = Self {
            source: path.to_owned(),
            part: read_toml(path)?,
            pictures: Vec::new(),
            records: Vec::new(),
        };
        pending.complete().map_err(|error| error.in_file(path))?;
        Ok(pending)
    }

    fn complete(&mut self) -> Result<()> {
        self.part.validate()?;
        // The laboratory's today can be up to 14 hours ahead of UTC's.
        if self.part.date > Day::of(Timestamp::now() + SignedDuration::from_hours(14)) {
            let problem = format!("{} is in the future", self.part.date);
            return Err(Error::new(problem, "give the day on which the test ended").at("date"));
        }
        let folder = self.source.parent().unwrap_or(Path::new(""));
        for photograph in &self.part.photographs {
            let picture = read_picture(&folder.join(&photograph.file))?;
            self.pictures.push((photograph.file.clone(), picture));
        }
        for (impulse, number) in self.part.impulses().iter().zip(1..) {
            let (Some(file), Some(name)) = (&impulse.record, impulse.attachment_name()) else {
                continue;
            };
            let record = read_current(&folder.join(file), impulse)?;
            let repeats = |(other_name, other): &(String, Record)| {
                *other_name == name
                    || other.channels[0]
                        .values()
                        .map(f64::to_bits)
                        .eq(record.channels[0].values().map(f64::to_bits))
            };
            if self.records.iter().any(repeats) {
                let problem = format!("{file} is the record of an earlier impulse");
                let error = Error::new(problem, "give each impulse its own record");
                return Err(error.at(Impulse::place(number)));
            }
            self.records.push((name, record));
        }
        self.part.simulated |= self.records.iter().any(|(_, record)| record.simulated);
        Ok(())
    }

    /// Refuses a part that does not belong in a dataset with this history.
    pub fn check_against(&self, history: &History) -> Result<()> {
        let part = &self.part;
        let refuse = |key: &str, problem: String, remedy: &str| {
            Err(Error::new(problem, remedy).at(key).in_file(&self.source))
        };
        let ours = Sample::from(&part.sample);
        let others = history
            .parts
            .iter()
            .map(|other| Sample::from(&other.part.sample));
        for theirs in [history.sample.clone()].into_iter().chain(others) {
            if let Some((key, ours, theirs)) = ours.conflict_with(&theirs) {
                let (ours, theirs) = (excerpt(ours), excerpt(theirs));
                return refuse(
                    &format!("sample.{key}"),
                    format!("\"{ours}\" is not the dataset's \"{theirs}\""),
                    "correct it; the type test is done on one sample, so another needs its own dataset",
                );
            }
        }
        if part.simulated && !history.simulated {
            return refuse(
                "simulated",
                "this part or one of its records is simulated, and the dataset is not".to_owned(),
                "keep simulated parts in a dataset of their own",
            );
        }
        let earlier = history
            .parts
            .iter()
            .rfind(|other| other.part.kind() == part.kind());
        match earlier {
            Some(earlier) if part.replaces.is_none() => refuse(
                "replaces",
                format!(
                    "{} already has a record, of {}",
                    part.kind(),
                    earlier.part.date
                ),
                "to take its place, add replaces = \"the reason\" at the top; the report lists both",
            ),
            _ => Ok(()),
        }
    }

    /// The journal's event, without the files that [`Self::store`] adds to it.
    pub fn event(&self, attachments: Attachments) -> Event {
        Event::Part(Box::new(StoredPart {
            part: self.part.clone(),
            attachments,
        }))
    }

    pub fn store(&self, writer: &mut Writer, at: Timestamp) -> Result<()> {
        let mut attachments = Attachments::new();
        for (name, picture) in &self.pictures {
            attachments.insert(
                name.clone(),
                writer.attach(&picture.bytes, picture.extension)?,
            );
        }
        for (name, record) in &self.records {
            attachments.insert(name.clone(), writer.attach_record(record)?);
        }
        writer.append(at, &self.event(attachments))
    }
}

/// Refuses a record that could not be measured later, since the journal would keep it for ever.
fn read_current(path: &Path, impulse: &Impulse) -> Result<Record> {
    const LEAST_PEAK_KA: f64 = 1.0;
    let options = WaveformOptions {
        channel: impulse.channel.clone(),
        ratio: impulse.ratio,
        step_s: impulse.step_s,
        time_unit: impulse.time_unit.as_deref().map(time_unit).transpose()?,
    };
    let record = read_channel(path, Quantity::Current, &options).map_err(|error| {
        if !error.remedy().contains("--") {
            return error;
        }
        let keys = "in a record file, those flags are the impulse's keys channel, ratio, step_s and time_unit";
        let reworded = Error::new(error.problem(), format!("{}; {keys}", error.remedy())).in_file(path);
        error.place().into_iter().fold(reworded, Error::at)
    })?;
    let measured = measure_current(&record.channels[0], impulse.time_constant_ms)
        .map_err(|error| error.in_file(path))?;
    if measured.peak_ka < LEAST_PEAK_KA {
        let problem = format!("its peak is only {:.3} A", measured.peak_ka * 1e3);
        let remedy = "give the impulse a ratio: the amperes for one unit of the file's values";
        return Err(Error::new(problem, remedy).in_file(path));
    }
    Ok(record)
}

fn time_unit(symbol: &str) -> Result<TimeUnit> {
    symbol.parse().map_err(|_| {
        let problem = format!("\"{}\" is no unit of time", excerpt(symbol));
        Error::new(problem, "give s, ms, us, ns or ps").at("test.current.impulse.time_unit")
    })
}
