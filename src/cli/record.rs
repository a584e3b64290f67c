//! `deltat record`: the type test's other parts, into the journal.

mod pending;
mod template;

use std::path::{Path, PathBuf};

use jiff::Timestamp;

use super::status::{describe_part, outcome_of, print_status_json};
use super::{Done, Outcome, print_result};
use crate::config::part::PartKind;
use crate::config::{Day, Sample};
use crate::dataset::{Attachments, Dataset, Event, History, Writer};
use crate::error::{Error, Result};
use crate::evaluation::type_test::TypeTest;
use crate::evaluation::{Evaluation, Measurements, seal};
use crate::report::Picture;
use crate::simulator::parts;
use pending::Pending;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  deltat record --template salt-mist > salt-mist.toml
  deltat record my-test/dataset salt-mist.toml

Exit status 1 means that the part was recorded, and that the sample failed it.")]
pub(super) struct Args {
    /// The dataset; it is created if it does not exist yet
    #[arg(required_unless_present = "template")]
    dataset: Option<PathBuf>,
    /// Record files, one for each part; if one is refused, none is recorded
    #[arg(value_name = "FILE", required_unless_present = "template")]
    files: Vec<PathBuf>,
    /// Print a commented record file for a part, to fill in
    #[arg(long, value_name = "PART", ignore_case = true, conflicts_with_all = ["dataset", "json"])]
    template: Option<PartKind>,
    /// Print the type test as it now stands, as deltat status --json does
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args) -> Outcome {
    let Some(dataset) = &args.dataset else {
        print_result(args.template.map(template::template).unwrap_or_default());
        return Ok(Done::Well);
    };
    let pending = args.files.iter().map(|file| Pending::read(file));
    let pending = pending.collect::<Result<Vec<_>>>()?;
    let sample = pending
        .first()
        .map(|first| Sample::from(&first.part.sample));
    let root = Dataset::root_of(dataset).unwrap_or_else(|_| dataset.clone());
    let (dataset, evaluation) = record(&root, sample.unwrap_or_default(), &pending)?;

    let type_test = TypeTest::of(&dataset, &evaluation)?;
    let is_new = |kind| pending.iter().any(|new| new.part.kind() == kind);
    let recorded = || type_test.parts.iter().filter(|result| is_new(result.part));
    if args.json {
        print_status_json(&dataset, &evaluation, &type_test);
    } else {
        for result in recorded() {
            print_result(describe_part(result, &evaluation, &type_test));
        }
        let mark = if evaluation.is_simulated() {
            " (SIMULATED)"
        } else {
            ""
        };
        print_result(format_args!(
            "\nRecorded and sealed. Type test: {}{mark}",
            type_test.status
        ));
    }
    Ok(outcome_of(recorded().map(|result| result.status)))
}

/// Opens a dataset with every part but the emission test, simulated and dated before today.
pub(super) fn record_simulated_parts(
    dataset_root: &Path,
    sample: &Sample,
    seed: u64,
) -> Result<()> {
    let simulated = parts::parts_before_emission_test(sample, Day::of(Timestamp::now()))?;
    let pending = simulated.into_iter().map(|part| {
        let drawing = |file: &String| Ok((file.clone(), Picture::new(parts::DRAWING.into())?));
        let pictures = part.photographs.iter().map(|shown| drawing(&shown.file));
        let names = part
            .impulses()
            .iter()
            .filter_map(|impulse| impulse.attachment_name());
        let records = names
            .zip(0..)
            .map(|(name, index)| Ok((name, parts::current_record(seed, index)?)));
        Ok(Pending {
            source: dataset_root.to_owned(),
            pictures: pictures.collect::<Result<_>>()?,
            records: records.collect::<Result<_>>()?,
            part,
        })
    });
    record(
        dataset_root,
        sample.clone(),
        &pending.collect::<Result<Vec<_>>>()?,
    )
    .map(drop)
}

/// `sample` opens the dataset, if it is new. Whatever can be refused is, before the first write.
fn record(root: &Path, sample: Sample, pending: &[Pending]) -> Result<(Dataset, Evaluation)> {
    let now = Timestamp::now();
    let opening = Event::opened(sample, pending.iter().any(|new| new.part.simulated));
    let mut fresh = History::default();
    fresh.add(1, now, opening.clone());
    if !root.exists() {
        check_all(fresh.clone(), 1, pending)?;
    }
    let mut writer = Writer::open(root)?;
    let history = if writer.is_new() {
        fresh
    } else {
        writer.dataset().history()?
    };
    if history.is_running() {
        let remedy = "finish it with the same deltat run command, then record this part";
        return Err(Error::new("its emission test is unfinished", remedy).in_file(root));
    }
    check_all(history, writer.dataset().entries().len().max(1), pending)?;
    let measurements = Measurements::of(writer.dataset())?;

    if writer.is_new() {
        writer.append(now, &opening)?;
    }
    for new in pending {
        new.store(&mut writer, now)?;
    }
    let evaluation = seal(&mut writer, &measurements, now)?;
    Ok((writer.dataset().clone(), evaluation))
}

fn check_all(mut history: History, lines: usize, pending: &[Pending]) -> Result<()> {
    for (new, line) in pending.iter().zip(lines + 1..) {
        new.check_against(&history)?;
        history.add(line, Timestamp::UNIX_EPOCH, new.event(Attachments::new()));
    }
    Ok(())
}
