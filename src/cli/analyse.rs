//! `deltat analyse`

use std::path::{Path, PathBuf};

use super::waveform_flags::{TableFlags, WaveformFlags};
use super::{Outcome, print_notice, summary};
use crate::annex_c::Reference;
use crate::config::WaveTimes;
use crate::dataset::Dataset;
use crate::error::{Error, Result};
use crate::evaluation::{
    Evaluation, Measurements, WaveSource, evaluate_tables, evaluate_with, read_reference,
};
use crate::import::read_times;
use crate::text::printable;
use crate::units::Terminal;

#[derive(Debug, clap::Args)]
#[command(
    // A refusal's flags are pasted after those already given.
    args_override_self = true,
    override_usage = "deltat analyse <DATASET> [OPTIONS]\n       \
        deltat analyse --srat <TABLE> --eseat <TABLE> --wave <WAVE> [OPTIONS]",
    after_help = "\
Examples:
  deltat analyse demo/dataset
  deltat analyse demo/dataset --reference figure-c5.csv --json
  deltat analyse --srat srat.csv --eseat eseat.csv --wave 250/2500
  deltat analyse --srat times.xlsx --eseat times.xlsx --wave full-wave.csv"
)]
pub(super) struct Args {
    /// A dataset, whose waveforms are all measured again
    #[arg(required_unless_present_any = ["srat", "eseat", "wave"], conflicts_with_all = ["srat", "eseat", "wave", "TableFlags", "WaveformFlags"])]
    dataset: Option<PathBuf>,
    /// The reference rod's emission times: CSV, TSV, xlsx, ods or a bare column
    #[arg(long, value_name = "TABLE", requires_all = ["eseat", "wave"])]
    srat: Option<PathBuf>,
    /// The emission times of the terminal under test
    #[arg(long, value_name = "TABLE", requires_all = ["srat", "wave"])]
    eseat: Option<PathBuf>,
    /// The measuring wave: times such as 250/2500, or a full wave's file
    #[arg(long, value_name = "WAVE", requires_all = ["srat", "eseat"])]
    wave: Option<String>,
    /// The reference wave: times such as 650/2500, or a table of time and relative field
    /// [default: the dataset's, or an assumed 650/6500]
    #[arg(long, value_name = "WAVE")]
    reference: Option<String>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    tables: TableFlags,
    #[command(flatten)]
    waveform: WaveformFlags,
}

pub(super) fn run(args: Args) -> Outcome {
    let reference = args
        .reference
        .as_deref()
        .map(|text| read_reference(text, Path::new("")))
        .transpose()?;
    let evaluation = match (&args.dataset, &args.srat, &args.eseat, &args.wave) {
        (Some(folder), ..) => from_dataset(folder, reference)?,
        (_, Some(srat), Some(eseat), Some(wave)) => {
            from_tables([srat, eseat], wave, &args, reference)?
        }
        _ => {
            return Err(Error::new(
                "nothing to analyse",
                "name a dataset, or give --srat, --eseat and --wave",
            )
            .into());
        }
    };
    let printed = summary::print(&evaluation, args.json);
    Ok(printed.map_err(|error| match &args.dataset {
        Some(folder) => error.in_file(folder),
        None => error,
    })?)
}

fn from_dataset(folder: &Path, reference: Option<Reference>) -> Result<Evaluation> {
    let dataset = Dataset::open(folder)?;
    let evaluation = evaluate_with(&dataset, &Measurements::of(&dataset)?, reference)?;
    if evaluation.verdict().is_some() && !dataset.is_sealed() {
        print_notice(
            "warning: the journal does not end in a seal, so its last lines may be missing",
        );
    }
    Ok(evaluation)
}

fn from_tables(
    paths: [&Path; 2],
    wave: &str,
    args: &Args,
    reference: Option<Reference>,
) -> Result<Evaluation> {
    if let Some(folder) = paths.iter().find(|path| path.is_dir()) {
        let remedy = "deltat import turns folders of waveforms into a dataset, with the same flags";
        return Err(Error::new("it is a folder, not a table of times", remedy).in_file(folder));
    }
    let given = Terminal::BOTH.map(|terminal| {
        (
            terminal,
            paths[terminal as usize],
            args.tables.options(terminal),
        )
    });
    let tables = read_times(&given)?;
    for ((terminal, path, _), table) in given.iter().zip(&tables) {
        print_notice(printable(&format!(
            "{terminal}: {}, {}",
            path.display(),
            table.taken
        )));
    }
    let wave = match WaveTimes::parse(wave) {
        Some(times) => WaveSource::Times(times),
        None => WaveSource::FullWave(Path::new(wave), args.waveform.options()),
    };
    evaluate_tables(
        [&tables[0], &tables[1]],
        &wave,
        reference.unwrap_or_default(),
    )
}
