//! `deltat init`

use std::path::PathBuf;

use super::{Done, Outcome, print_result};
use crate::error::Error;
use crate::import::{refuse_existing, write_new_file};
use crate::simulator::SIMULATED_RIG;
use crate::text::printable;

pub(super) const EXAMPLE_PLAN: &str = include_str!("../../datasets/plan.toml");

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  deltat init my-test
  cd my-test && deltat run --plan plan.toml --rig rig.toml --out dataset")]
pub(super) struct Args {
    /// The folder for plan.toml and rig.toml; neither is ever overwritten
    dir: PathBuf,
}

pub(super) fn run(args: Args) -> Outcome {
    let files = [("plan.toml", EXAMPLE_PLAN), ("rig.toml", SIMULATED_RIG)]
        .map(|(name, text)| (args.dir.join(name), text));
    files
        .iter()
        .try_for_each(|(path, _)| refuse_existing(path))?;
    std::fs::create_dir_all(&args.dir)
        .map_err(|cause| Error::io(&args.dir, "create the folder", &cause))?;
    for (path, text) in &files {
        write_new_file(path, |file| file.write_all(text.as_bytes()))?;
    }
    let shown = |name: &str| printable(&args.dir.join(name).to_string_lossy());
    let (plan, rig, dataset) = (shown("plan.toml"), shown("rig.toml"), shown("dataset"));
    print_result(format_args!(
        "Wrote {plan} and {rig}. As they are, they run on the simulated bench:\n  \
         deltat run --plan {plan} --rig {rig} --out {dataset}"
    ));
    Ok(Done::Well)
}
