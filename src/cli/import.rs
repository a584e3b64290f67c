//! `deltat import`: a laboratory's own records, as an ordinary dataset.

mod destination;
mod folder;

mod shots;

use std::path::{Path, PathBuf};

use jiff::Timestamp;

use self::destination::Destination;
use self::folder::Listing;
use self::shots::{ChannelsTaken, Gathering};
use super::verify::{ASSUMED_SHAPE, counted, result_line};
use super::waveform_flags::{TableFlags, WaveformFlags};
use super::{Done, Outcome, print_json, print_notice, print_result};
use crate::config::WaveTimes;
use crate::dataset::{Event, Purpose, Writer};
use crate::error::{Error, Result};
use crate::evaluation::{Evaluation, PlanFile, read_reference, seal};
use crate::files::is_same_file;
use crate::import::{TimeTable, read_times};
use crate::text::printable;
use crate::units::Terminal;
use crate::waveform::WaveShape;

#[derive(Debug, clap::Args)]
#[command(
    args_override_self = true,
    after_help = "\
Examples:
  deltat import --srat srat.csv --eseat eseat.csv --wave 250/2500 --out dataset
  deltat import --srat times.xlsx --eseat times.xlsx --wave 250/2500 --plan plan.toml --out dataset
  deltat import --srat rod/ --eseat terminal/ --wave full.isf --channel CH1 --ratio 2000 --out dataset

The exit status is 0 whenever the dataset is written, whatever its verdict."
)]
pub(super) struct Args {
    /// The reference rod's shots: a table of times, or a folder with a waveform file for each
    #[arg(long, value_name = "TABLE|DIR")]
    srat: PathBuf,
    /// The shots of the terminal under test
    #[arg(long, value_name = "TABLE|DIR")]
    eseat: PathBuf,
    /// The measuring wave: its times, as 250/2500, or a record of a full wave
    #[arg(long)]
    wave: PathBuf,
    /// The reference wave, in place of the plan's: its times, as 650/2500, or a table
    #[arg(long, value_name = "WAVE")]
    reference: Option<String>,
    /// The sample, the geometry, and what the laboratory noted; what is absent is not-recorded
    #[arg(long, value_name = "FILE")]
    plan: Option<PathBuf>,
    /// A new folder, or a dataset that so far holds only other parts of the type test
    #[arg(long, value_name = "DATASET")]
    out: PathBuf,
    /// From a folder, take only the files whose names hold this text, such as CH1 or .isf
    #[arg(long, value_name = "TEXT")]
    only: Option<String>,
    /// Keep a file that cannot be read as an unusable shot, in place of stopping at it
    #[arg(long)]
    keep_unreadable: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    table: TableFlags,
    #[command(flatten)]
    waveform: WaveformFlags,
}

enum Series {
    Table(TimeTable),
    Folder(Listing),
}

impl Args {
    fn path_of(&self, terminal: Terminal) -> &Path {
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
                self.table.options(terminal),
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
}

pub(super) fn run(args: Args) -> Outcome {
    let mut plan = args
        .plan
        .as_deref()
        .map_or(Ok(PlanFile::default()), PlanFile::read)?;
    if let Some(text) = &args.reference {
        plan.reference = read_reference(text, Path::new(""))?;
    }
    // Its keys must be in the journal for an amendment to fill them in.
    plan.plan.recorded.get_or_insert_default();
    let sample = plan.plan.sample.clone();
    let series = args.series()?;

    let destination = Destination::begin(&args.out, &sample)?;
    let mut writer = Writer::open(destination.draft())?;
    let plan = plan.store(&writer)?;
    let Gathering {
        channels_taken,
        import,
        shots,
        measurements,
        notes,
        ..
    } = gather(&args, &series, &writer)?;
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

    notes
        .iter()
        .for_each(|note| print_notice(format_args!("warning: {}", printable(note))));
    if let Some(cause) = evaluation.no_delta_t() {
        print_notice(format_args!("warning: {cause}"));
    }
    if args.json {
        let mut object = serde_json::json!(evaluation.sealed_result());
        object["dataset"] = args.out.to_string_lossy().into();
        object["fingerprint"] = fingerprint.into();
        object["sources"] = serde_json::json!(
            evaluation
                .history
                .import
                .as_ref()
                .map(|import| &import.sources)
        );
        object["notes"] = notes.into();
        print_json(&object);
    } else {
        print_text(&args, &series, &channels_taken, &evaluation);
    }
    Ok(Done::Well)
}

fn gather<'a>(args: &Args, series: &[Series; 2], writer: &'a Writer) -> Result<Gathering<'a>> {
    let mut gathering = Gathering::new(writer, args.waveform.options());
    gathering.import.wave = args.wave.to_str().and_then(WaveTimes::parse);
    match gathering.import.wave {
        Some(times) => drop(WaveShape::double_exponential(
            times.crest_us,
            times.half_us,
        )?),
        None => gathering.add_full_wave(&args.wave)?,
    }
    for (terminal, series) in Terminal::BOTH.into_iter().zip(series) {
        let path = args.path_of(terminal);
        match series {
            Series::Table(table) => gathering.add_table(terminal, path, table)?,
            Series::Folder(listing) => {
                gathering.add_folder(terminal, path, listing, args.keep_unreadable)?
            }
        }
    }
    gathering.note_copies();
    Ok(gathering)
}

fn print_text(
    args: &Args,
    series: &[Series; 2],
    channels: &ChannelsTaken,
    evaluation: &Evaluation,
) {
    const MOST_LISTED: usize = 10;
    let row = |name: &dyn std::fmt::Display, text: &str| {
        print_result(format_args!("  {name:<7}{}", printable(text)))
    };
    print_result(printable(&format!("Imported into {}", args.out.display())));
    for (terminal, series) in Terminal::BOTH.into_iter().zip(series) {
        let taken = match series {
            Series::Table(table) => table.taken.clone(),
            Series::Folder(listing) => {
                let [first, last] = [0, listing.shots.len() - 1]
                    .map(|index| folder::name_of(&listing.shots[index]));
                format!(
                    "{}, {first} to {last}; {}",
                    counted(listing.shots.len(), "file"),
                    channels.of(Purpose::Series, terminal)
                )
            }
        };
        row(
            &terminal,
            &format!("{}: {taken}", args.path_of(terminal).display()),
        );
        let found = evaluation.series(terminal);
        let (fired, withstands) = (
            counted(found.fired, "shot"),
            counted(found.withstands, "withstand"),
        );
        row(
            &"",
            &format!(
                "{fired}: {} counted, {withstands}, {} unusable",
                found.times_us.len(),
                found.unusable
            ),
        );
        let unusable = evaluation
            .shots
            .iter()
            .filter(|shot| shot.is_in_series(terminal) && shot.reason.is_some());
        for shot in unusable.take(MOST_LISTED) {
            row(
                &"",
                &format!(
                    "{}, {}",
                    shot.source.as_deref().unwrap_or_default(),
                    shot.finding()
                ),
            );
        }
    }
    let wave = channels.of(Purpose::FullWave, Terminal::Srat);
    if !wave.is_empty() {
        row(&"Wave", &format!("{}: {wave}", args.wave.display()));
    }
    row(&"Result", &result_line(&evaluation.sealed_result()));
    if evaluation.is_reference_assumed() && evaluation.delta_t_us().is_some() {
        row(&"", ASSUMED_SHAPE);
    }
    print_result("deltat analyse gives every check, and deltat report the PDF.");
}
