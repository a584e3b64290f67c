//! `deltat record`: the type test's other parts, into the journal.

use std::path::PathBuf;

use jiff::Timestamp;

use super::status::{describe_part, outcome_of, print_status_json};
use super::{Done, Outcome, print_notice, print_result};
use crate::config::Day;
use crate::config::part::PartKind;
use crate::error::Result;
use crate::evaluation::PlanFile;
use crate::evaluation::type_test::TypeTest;
use crate::operations::record::{Addition, Pending, template};

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  deltat record --template salt-mist > salt-mist.toml
  deltat record my-test/dataset salt-mist.toml
  deltat record early-test/dataset current.toml --plan plan.toml

Exit status 1 means that the part was recorded, and that the sample failed it.")]
pub(super) struct Args {
    /// The dataset; it is created if it does not exist yet
    #[arg(required_unless_present = "template")]
    dataset: Option<PathBuf>,
    /// Record files, one for each part; if one is refused, none is recorded
    #[arg(value_name = "FILE", required_unless_present_any = ["template", "plan"])]
    files: Vec<PathBuf>,
    /// The plan, for the report's headings, while there is no emission test to bring it
    #[arg(long, value_name = "FILE")]
    plan: Option<PathBuf>,
    /// Print a commented record file for a part, to fill in
    #[arg(long, value_name = "PART", ignore_case = true, conflicts_with_all = ["dataset", "plan", "json"])]
    template: Option<PartKind>,
    /// Print the type test as it now stands, as deltat status --json does
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args) -> Outcome {
    let Some(dataset) = &args.dataset else {
        print_result(args.template.map(template).unwrap_or_default());
        return Ok(Done::Well);
    };
    let pending = args.files.iter().map(|file| Pending::read(file));
    let pending = pending.collect::<Result<Vec<_>>>()?;
    let plan = args.plan.as_deref().map(PlanFile::read).transpose()?;
    for caution in plan
        .iter()
        .flat_map(|file| file.cautions(Day::of(Timestamp::now())))
    {
        print_notice(format_args!("warning: {caution}"));
    }
    let (dataset, evaluation) = Addition::of(&pending, plan).record(dataset)?;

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
            "Recorded and sealed. Type test: {}{mark}",
            type_test.status
        ));
    }
    Ok(outcome_of(recorded().map(|result| result.status)))
}
