//! `deltat init`

use std::path::PathBuf;

use super::{Done, Outcome, print_result};
use crate::operations::init::{Bench, GENERATOR_FILE, RECORDS_FOLDER, write_examples};
use crate::text::printable;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  deltat init my-test
  cd my-test && deltat run --plan plan.toml --rig rig.toml --out dataset
  deltat init first-day --bench manual --digitizer folder
  deltat init wired --bench automatic --digitizer tektronix-dpo-mso")]
pub(super) struct Args {
    /// The folder for plan.toml and rig.toml; no file is ever overwritten
    dir: PathBuf,
    /// The kind of bench that the rig describes
    #[arg(long, value_enum, ignore_case = true, default_value = "simulated")]
    bench: Bench,
    /// A digitizer that `deltat rig list` shows, a profile file, or `folder` for a recorder that
    /// only saves files [default: folder, on a real bench]
    #[arg(long, value_name = "PROFILE")]
    digitizer: Option<String>,
}

pub(super) fn run(args: Args) -> Outcome {
    let saves_files = write_examples(&args.dir, args.bench, args.digitizer.as_deref())?;
    print_result(next_steps(&args, saves_files));
    Ok(Done::Well)
}

fn next_steps(args: &Args, saves_files: bool) -> String {
    let shown = |name: &str| printable(&args.dir.join(name).to_string_lossy());
    let (plan, rig, dataset) = (shown("plan.toml"), shown("rig.toml"), shown("dataset"));
    let run = format!("deltat run --plan {plan} --rig {rig} --out {dataset}");
    if args.bench == Bench::Simulated {
        return format!(
            "Wrote {plan} and {rig}. As they are, they run on the simulated bench:\n  {run}"
        );
    }
    let (generator, records) = (shown(GENERATOR_FILE), shown(RECORDS_FOLDER));
    let is_automatic = args.bench == Bench::Automatic;
    let placeholders = match is_automatic || !saves_files {
        true => ", and each <placeholder>",
        false => "",
    };
    let steps = [
        Some(format!("Fill in {plan}: the sample, the parties, the geometry and the expected U100.")),
        Some(format!("In {rig}, replace every figure with your bench's own{placeholders}.")),
        is_automatic.then(|| format!("Fill in {generator} from the generator's manual: its commands are made up.")),
        saves_files.then(|| format!("Have the recorder save one impulse in {records}, or give its own folder as the address.")),
        Some(format!("deltat rig check {rig}")),
        Some(run),
    ];
    let steps = steps.into_iter().flatten().zip(1..);
    let steps: String = steps
        .map(|(step, number)| format!("\n  {number}. {step}"))
        .collect();
    format!("Wrote {plan} and {rig}, for a real bench. Their values are only examples.{steps}")
}
