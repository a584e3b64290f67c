//! `deltat rig safe`: switch off, discharge, earth and confirm, with no plan and no dataset.

use std::path::PathBuf;

use super::{connect, read_rig};
use crate::cli::run::unsafe_warning;
use crate::cli::{
    Done, Outcome, Stopped, headless, print_json, print_notice, print_result, signals,
};
use crate::instrument::WireLog;
use crate::sequence::make_rig_safe;
use crate::text::printable;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  deltat rig safe rig.toml

It keeps trying for the rig's settle_s. The exit status is 3 unless the earth is confirmed.")]
pub(super) struct Args {
    /// The rig file
    #[arg(value_name = "RIG", required_unless_present = "rig")]
    file: Option<PathBuf>,
    /// The same, as `deltat run` spells it
    #[arg(long, value_name = "FILE", conflicts_with = "file")]
    rig: Option<PathBuf>,
    /// Write everything sent and received to this file
    #[arg(long, value_name = "FILE")]
    wire_log: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args) -> Outcome {
    let path = args.file.or(args.rig).unwrap_or_default();
    let (rig, profiles) = read_rig(&path)?;
    let (mut connection, bench) = connect(&rig, &profiles).map_err(|error| error.in_file(&path))?;
    connection.wire_log = args.wire_log.as_deref().map(WireLog::create).transpose()?;
    // Without the handlers, Ctrl-C could end it half-way. That is no reason not to start.
    let running = make_rig_safe(connection, &profiles, |controls| {
        let _ = signals::abort_on_signals(controls);
    })?;
    print_notice(format_args!("Making safe: {}", printable(&rig.name)));
    headless::watch(&running.updates, &running.controls, bench.is_none());
    let problems = running.finish().unsafe_because;
    if args.json {
        print_json(&serde_json::json!({
            "earthed": problems.is_empty(),
            "problems": problems,
            "simulated": bench.is_some(),
        }));
    }
    if !problems.is_empty() {
        let warning = unsafe_warning(&problems);
        return Err(Stopped::Bench(format!(
            "the bench could not be made safe.\n{warning}"
        )));
    }
    if !args.json {
        let mark = if bench.is_some() { " (SIMULATED)" } else { "" };
        print_result(format_args!("The bench is earthed{mark}."));
    }
    Ok(Done::Well)
}
