//! `deltat export`: a dataset's shot table and waveforms, for other programs.

mod table;

use std::path::{Path, PathBuf};

use super::{Done, Outcome, print_json, print_result};
use crate::dataset::{Dataset, StoredFile};
use crate::error::{Error, Result};
use crate::evaluation::{Evaluation, evaluate};
use crate::files::{NewFolder, refuse_existing, write_new_file};
use crate::import::write_record_csv;
use crate::text::{excerpt, printable};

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
    Dataset::refuse_file_inside(&args.out)?;
    let ending = args
        .out
        .extension()
        .map(|ending| ending.to_string_lossy().to_lowercase());
    let refuse =
        |problem: String, remedy| Err(Error::new(problem, remedy).in_file(&args.out).into());
    let mut files = vec![args.out.clone()];
    match (ending.as_deref(), args.shot) {
        (Some("csv"), Some(number)) => write_shot(&dataset, number, &args.out)?,
        (_, Some(_)) => {
            return refuse(
                "a waveform is exported as CSV".into(),
                "give a name that ends in .csv",
            );
        }
        (Some("csv" | "parquet"), _) if args.waveforms => {
            return refuse("--waveforms writes many files".into(), "name a new folder");
        }
        (Some(ending @ ("csv" | "parquet")), _) => {
            refuse_existing(&args.out)?;
            write_table(&evaluate(&dataset)?, ending, &args.out)?;
        }
        (Some(ending @ ("xlsx" | "xls" | "ods" | "tsv" | "txt" | "json" | "pdf")), _) => {
            return refuse(
                format!("export writes no .{} file", excerpt(ending)),
                "give a name that ends in .csv or .parquet, or a folder's",
            );
        }
        _ => files = write_folder(&dataset, &args)?,
    }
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

fn write_table(evaluation: &Evaluation, ending: &str, path: &Path) -> Result<()> {
    let table = table::ShotTable::of(evaluation);
    if ending == "csv" {
        return write_new_file(path, |out| table.write_csv(out));
    }
    let bytes = table.into_parquet()?;
    write_new_file(path, |out| out.write_all(&bytes))
}

fn write_shot(dataset: &Dataset, number: u32, path: &Path) -> Result<()> {
    let history = dataset.history()?;
    let shot = history.shots.iter().find(|shot| shot.aim.number == number);
    let error = match shot.map(|shot| &shot.waveform) {
        Some(Some(file)) => return write_waveform(dataset, file, history.simulated, path),
        Some(None) => Error::new(
            format!("shot {number} has no waveform"),
            "the shot table holds all that is known of it",
        ),
        None => Error::new(
            format!("there is no shot {number}"),
            format!("give a number from 1 to {}", history.shots.len()),
        ),
    };
    Err(error.in_file(dataset.folder()))
}

fn write_waveform(
    dataset: &Dataset,
    file: &StoredFile,
    simulated: bool,
    path: &Path,
) -> Result<()> {
    let mut record = dataset.read_record(file)?;
    record.simulated |= simulated;
    write_record_csv(path, &record)
}

fn write_folder(dataset: &Dataset, args: &Args) -> Result<Vec<PathBuf>> {
    let folder = NewFolder::begin(&args.out)?;
    let evaluation = evaluate(dataset)?;
    let mut names = Vec::new();
    for ending in ["csv", "parquet"] {
        let name = format!("shots.{ending}");
        write_table(&evaluation, ending, &folder.draft().join(&name))?;
        names.push(name);
    }
    let stored = dataset
        .entries()
        .iter()
        .flat_map(|entry| entry.event.files())
        .filter(|_| args.waveforms);
    for file in stored {
        // Only a path that has been found to stay inside the dataset may name an exported file.
        file.locate(dataset.folder())?;
        let name = file
            .path
            .replace("waveforms/", "shot-")
            .replace("attachments/", "record-");
        let name = name
            .strip_suffix(".parquet")
            .map(|stem| format!("{stem}.csv"));
        if let Some(name) = name.filter(|name| !names.contains(name)) {
            write_waveform(
                dataset,
                file,
                evaluation.is_simulated(),
                &folder.draft().join(&name),
            )?;
            names.push(name);
        }
    }
    folder.finish()?;
    Ok(names.iter().map(|name| args.out.join(name)).collect())
}
