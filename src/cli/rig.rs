//! `deltat rig`: bringing a bench up.

mod capture;
mod check;
mod list;
mod safe;

use std::path::Path;

use super::{Done, Outcome, print_result};
use crate::config::Rig;
use crate::error::Result;
use crate::files::read_toml;
use crate::instrument::Profiles;
use crate::instrument::profile::built_in_text;
use crate::sequence::Connection;
use crate::simulator::{Rehearsal, SimulatedBench};

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  deltat rig list
  deltat rig profile generator-template > generator.toml
  deltat rig check rig.toml
  deltat rig safe rig.toml
  deltat rig capture --profile rigol-ds1000z --address simulated --out shot.csv")]
pub(super) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    /// List this computer's serial ports and the built-in profiles
    List(list::Args),
    /// Print a built-in profile, to save and adapt
    #[command(after_help = "Examples:\n  deltat rig profile generator-template > generator.toml")]
    Profile {
        /// A name that `deltat rig list` shows
        name: String,
    },
    /// Identify each instrument of a rig and check its calibration date, energising nothing
    Check(check::Args),
    /// Switch off, discharge and earth a bench, and confirm it, with no plan or dataset
    Safe(safe::Args),
    /// Arm a digitizer with its front panel's settings, wait for a trigger, and save the record
    Capture(capture::Args),
}

pub(super) fn run(args: Args) -> Outcome {
    match args.command {
        Command::List(args) => list::run(&args),
        Command::Profile { name } => {
            print_result(built_in_text(&name)?.trim_end());
            Ok(Done::Well)
        }
        Command::Check(args) => check::run(&args),
        Command::Safe(args) => safe::run(args),
        Command::Capture(args) => capture::run(&args),
    }
}

fn read_rig(path: &Path) -> Result<(Rig, Profiles)> {
    let rig: Rig = read_toml(path)?;
    let folder = path.parent().unwrap_or(Path::new(""));
    let profiles = rig.validate().and_then(|()| Profiles::load(&rig, folder));
    Ok((rig, profiles.map_err(|error| error.in_file(path))?))
}

/// The way to a rig's instruments, and the bench behind them if they are simulated.
fn connect(rig: &Rig, profiles: &Profiles) -> Result<(Connection, Option<SimulatedBench>)> {
    if !rig.is_simulated() {
        return Ok((Connection::in_real_time(rig), None));
    }
    let rehearsal = Rehearsal {
        answers_itself: true,
        speed: None,
    };
    let (connection, bench) = rehearsal.start(rig, profiles, &[])?;
    Ok((connection, Some(bench)))
}
