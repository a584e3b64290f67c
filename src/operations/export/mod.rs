//! A dataset's shot table and waveforms, for other programs.

mod table;

use std::path::{Path, PathBuf};

use crate::dataset::{Dataset, StoredFile};
use crate::error::{Error, Result};
use crate::evaluation::{Evaluation, evaluate};
use crate::files::{NewFolder, refuse_existing, write_new_file};
use crate::import::write_record_csv;
use crate::text::excerpt;

/// Writes one `shot`'s waveform, or else the table and perhaps all `waveforms`, in the form that the
/// name of `out` asks for. Gives the files written.
pub(crate) fn export(
    dataset: &Dataset,
    shot: Option<u32>,
    waveforms: bool,
    out: &Path,
) -> Result<Vec<PathBuf>> {
    Dataset::refuse_file_inside(out)?;
    let ending = out
        .extension()
        .map(|ending| ending.to_string_lossy().to_lowercase());
    let refuse = |problem: String, remedy| Err(Error::new(problem, remedy).in_file(out));
    let mut files = vec![out.to_owned()];
    match (ending.as_deref(), shot) {
        (Some("csv"), Some(number)) => write_shot(dataset, number, out)?,
        (_, Some(_)) => {
            return refuse(
                "a waveform is exported as CSV".into(),
                "give a name that ends in .csv",
            );
        }
        (Some("csv" | "parquet"), _) if waveforms => {
            return refuse("--waveforms writes many files".into(), "name a new folder");
        }
        (Some(ending @ ("csv" | "parquet")), _) => {
            refuse_existing(out)?;
            write_table(&evaluate(dataset)?, ending, out)?;
        }
        (Some(ending @ ("xlsx" | "xls" | "ods" | "tsv" | "txt" | "json" | "pdf")), _) => {
            return refuse(
                format!("export writes no .{} file", excerpt(ending)),
                "give a name that ends in .csv or .parquet, or a folder's",
            );
        }
        _ => files = write_folder(dataset, waveforms, out)?,
    }
    Ok(files)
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

fn write_folder(dataset: &Dataset, waveforms: bool, out: &Path) -> Result<Vec<PathBuf>> {
    let folder = NewFolder::begin(out)?;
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
        .filter(|_| waveforms);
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
    Ok(names.iter().map(|name| out.join(name)).collect())
}
