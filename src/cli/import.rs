//! `deltat import`: a laboratory's own records, as an ordinary dataset.

use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::verify::{ASSUMED_SHAPE, counted};
use super::waveform_flags::{TableFlags, WaveformFlags};
use super::{Done, Outcome, print_json, print_notice, print_result};
use crate::dataset::Purpose;
use crate::error::Result;
use crate::import::name_of;
use crate::operations::import::{Imported, Importer, Series};
use crate::text::printable;
use crate::units::Terminal;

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

pub(super) fn run(args: Args) -> Outcome {
    let importer = Importer {
        tables: Terminal::BOTH.map(|terminal| args.table.options(terminal)),
        waveform: args.waveform.options(),
        reference: args.reference,
        plan: args.plan,
        only: args.only,
        keep_unreadable: args.keep_unreadable,
        ..Importer::new(args.srat, args.eseat, args.wave)
    };
    let imported = import_showing_progress(&importer, &args.out)?;
    let evaluation = &imported.evaluation;
    for note in &imported.notes {
        print_notice(format_args!("warning: {}", printable(note)));
    }
    if let Some(cause) = evaluation.no_delta_t() {
        print_notice(format_args!("warning: {cause}"));
    }
    if args.json {
        let mut object = serde_json::json!(evaluation.sealed_result());
        object["dataset"] = args.out.to_string_lossy().into();
        object["fingerprint"] = imported.fingerprint.clone().into();
        object["sources"] = serde_json::json!(
            evaluation
                .history
                .import
                .as_ref()
                .map(|import| &import.sources)
        );
        object["notes"] = imported.notes.clone().into();
        print_json(&object);
    } else {
        print_text(&importer, &args.out, &imported);
    }
    Ok(Done::Well)
}

/// The bar is drawn only where standard error is a terminal.
fn import_showing_progress(importer: &Importer, out: &Path) -> Result<Imported> {
    let style = ProgressStyle::with_template("{prefix:5} {wide_bar} {pos}/{len} files");
    let bar = ProgressBar::no_length()
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_finish(ProgressFinish::AndClear);
    importer.import(out, &|terminal, done, files| {
        bar.set_prefix(terminal.to_string());
        bar.set_length(files as u64);
        bar.set_position(done as u64);
    })
}

fn print_text(importer: &Importer, out: &Path, imported: &Imported) {
    let (series, channels, evaluation) = (
        &imported.series,
        &imported.channels_taken,
        &imported.evaluation,
    );
    const MOST_LISTED: usize = 10;
    let row = |name: &dyn std::fmt::Display, text: &str| {
        print_result(format_args!("  {name:<7}{}", printable(text)))
    };
    print_result(printable(&format!("Imported into {}", out.display())));
    for (terminal, series) in Terminal::BOTH.into_iter().zip(series) {
        let taken = match series {
            Series::Table(table) => table.taken.clone(),
            Series::Folder(listing) => {
                let [first, last] =
                    [0, listing.shots.len() - 1].map(|index| name_of(&listing.shots[index]));
                format!(
                    "{}, {first} to {last}; {}",
                    counted(listing.shots.len(), "file"),
                    channels.of(Purpose::Series, terminal)
                )
            }
        };
        row(
            &terminal,
            &format!("{}: {taken}", importer.path_of(terminal).display()),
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
        row(&"Wave", &format!("{}: {wave}", importer.wave.display()));
    }
    row(&"Result", &evaluation.sealed_result().to_string());
    if evaluation.is_reference_assumed() && evaluation.delta_t_us().is_some() {
        row(&"", ASSUMED_SHAPE);
    }
    print_result("deltat analyse gives every check, and deltat report the PDF.");
}
