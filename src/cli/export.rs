//! `deltat export`: a dataset's shot table and waveforms, for other programs.

use std::path::PathBuf;

use super::{Done, Outcome, print_json, print_result};
use crate::dataset::Dataset;
use crate::operations::export::export;
use crate::text::printable;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  deltat export dataset --out shots.csv
  deltat export dataset --out shots.parquet
  deltat export dataset --shot 57 --out shot-57.csv
  deltat export dataset --waveforms --out exported     both tables and every waveform")]
pub(super) struct Args {
    /// The dataset's folder
    dataset: PathBuf,
    /// A new .csv or .parquet file, or a new folder, which gets the table in both forms
    #[arg(long, value_name = "PATH")]
    out: PathBuf,
    /// Write this shot's waveform as CSV, in place of the table
    #[arg(long, value_name = "NUMBER", conflicts_with = "waveforms")]
    shot: Option<u32>,
    /// Also write every waveform into the folder as CSV, the current impulses included
    #[arg(long)]
    waveforms: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args) -> Outcome {
    let dataset = Dataset::open(&args.dataset)?;
    let files = export(&dataset, args.shot, args.waveforms, &args.out)?;
    let files: Vec<_> = files.iter().map(|file| file.to_string_lossy()).collect();
    let simulated = dataset.history()?.simulated;
    if args.json {
        print_json(&serde_json::json!({ "files": files, "simulated": simulated }));
    } else {
        let written = match files.len() {
            ..=2 => files.join(" and "),
            count => format!("{count} files in {}", args.out.display()),
        };
        print_result(format_args!(
            "Wrote {}{}",
            printable(&written),
            if simulated { " (SIMULATED data)" } else { "" }
        ));
    }
    Ok(Done::Well)
}
