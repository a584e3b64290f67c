//! `deltat demo`

use std::path::{Path, PathBuf};
use std::time::Duration;

use jiff::Timestamp;

use super::Outcome;
use super::run::{ViewFlags, conduct};
use crate::clock::later;
use crate::config::examples::{EXAMPLE_PLAN, SIMULATED_RIG};
use crate::config::{Day, Plan, Rig, Scenario, Simulation};
use crate::dataset::{Dataset, History};
use crate::evaluation::PlanFile;
use crate::files::parse_toml;
use crate::sequence::Job;
use crate::simulator::Rehearsal;
use crate::simulator::parts::record_simulated_parts;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  deltat demo
  deltat demo --headless --seed 7 --out trial
  deltat demo --scenario plain-rod")]
pub(super) struct Args {
    /// The folder for dataset/ and report.pdf [default: demo, or demo-2 and so on once that is taken]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The same seed gives the same shots
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// What stands in the simulated hall
    #[arg(long, value_enum, default_value_t)]
    scenario: Scenario,
    #[command(flatten)]
    view: ViewFlags,
}

pub(super) fn run(args: Args) -> Outcome {
    let rig = Rig {
        simulation: Some(Simulation {
            seed: args.seed,
            scenario: args.scenario,
        }),
        ..parse_toml(SIMULATED_RIG)?
    };
    let folder = args.out.unwrap_or_else(|| default_folder(&rig));
    let (dataset, earlier) = (folder.join("dataset"), history_in(&folder));
    let mut plan: Plan = parse_toml(EXAMPLE_PLAN)?;
    // The simulated test starts now, and its hours may run past midnight.
    let ends_by = Day::of(later(Timestamp::now(), Duration::from_secs(12 * 3600)));
    let issued = earlier
        .as_ref()
        .and_then(|history| history.plan.as_ref()?.plan.report.issued);
    plan.report.issued = issued.or(Some(ends_by));
    let job = Job::new(PlanFile::from(plan), rig, Path::new(""))?;
    if earlier.is_none() {
        record_simulated_parts(&dataset, &job.plan.plan.sample, args.seed)?;
    }
    let rehearsal = Rehearsal {
        answers_itself: true,
        ..args.view.rehearsal()
    };
    conduct(
        &job,
        &dataset,
        folder.join("report.pdf"),
        rehearsal,
        None,
        &args.view,
    )
}

fn history_in(folder: &Path) -> Option<History> {
    Dataset::open(&folder.join("dataset"))
        .and_then(|dataset| dataset.history())
        .ok()
}

/// The first that is free, or holds this same demo unfinished.
fn default_folder(rig: &Rig) -> PathBuf {
    let resumes = |history: History| {
        history.is_running() && history.rig.is_some_and(|stored| stored.rig == *rig)
    };
    let numbered = (2_u32..).map(|number| format!("demo-{number}"));
    let mut folders = std::iter::once("demo".to_owned())
        .chain(numbered)
        .map(PathBuf::from);
    folders
        .find(|folder| !folder.exists() || history_in(folder).is_some_and(resumes))
        .unwrap_or_default()
}
