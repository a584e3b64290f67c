//! `deltat rig check`: is every instrument there, and calibrated? Nothing is energised.

use std::path::PathBuf;

use super::{connect, read_rig};
use crate::cli::{Done, Outcome, Stopped, print_json, print_result};
use crate::instrument::{Instruments, WireLog};
use crate::rig_check::{Findings, Status, check_instruments, warnings_about};
use crate::text::printable;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  deltat rig check rig.toml
  deltat rig check rig.toml --try-digitizer --wire-log wire.log

The exit status is 3 if an instrument fails. A warning does not change it.")]
pub(super) struct Args {
    /// The rig file
    #[arg(value_name = "RIG", required_unless_present = "rig")]
    file: Option<PathBuf>,
    /// The same, as `deltat run` spells it
    #[arg(long, value_name = "FILE", conflicts_with = "file")]
    rig: Option<PathBuf>,
    /// Also set the digitizer up as for a shot, force a trigger and download every channel.
    /// This changes its front panel
    #[arg(long)]
    try_digitizer: bool,
    /// Write everything sent and received to this file
    #[arg(long, value_name = "FILE")]
    wire_log: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args) -> Outcome {
    let path = args.file.clone().or(args.rig.clone()).unwrap_or_default();
    let (rig, profiles) = read_rig(&path)?;
    let (connection, _bench) = connect(&rig, &profiles).map_err(|error| error.in_file(&path))?;
    let wire_log = args.wire_log.as_deref().map(WireLog::create).transpose()?;
    let instruments = Instruments::new(
        &connection.rig,
        &profiles,
        connection.clock.clone(),
        wire_log,
    )?;
    let mut findings = check_instruments(
        &rig,
        instruments,
        connection.clock.as_ref(),
        args.try_digitizer,
    );
    findings
        .warnings
        .extend(warnings_about(&connection.rig, &profiles));
    if args.json {
        print_json(&findings);
    } else {
        print_text(&findings);
    }
    let failed = findings
        .instruments
        .iter()
        .filter(|finding| finding.status == Status::Failed);
    let failed: Vec<_> = failed.map(|finding| finding.role.to_string()).collect();
    match failed.is_empty() {
        true => Ok(Done::Well),
        false => Err(Stopped::Bench(format!(
            "the rig is not ready: {}",
            failed.join(", ")
        ))),
    }
}

fn print_text(findings: &Findings) {
    let mark = if findings.simulated {
        " (SIMULATED)"
    } else {
        ""
    };
    print_result(format_args!("{}{mark}", printable(findings.name)));
    for finding in &findings.instruments {
        let status = match finding.status {
            Status::Ok => "ok",
            Status::Manual => "manual",
            Status::Failed => "FAILED",
        };
        let place = finding
            .address
            .map(|address| format!("{} at {address}", finding.profile));
        let heading = format!(
            "  {:17}{status:8}{}",
            finding.role,
            place.unwrap_or_default()
        );
        print_result(printable(&heading).trim_end());
        for line in [&finding.identity, &finding.reading, &finding.fault]
            .into_iter()
            .flatten()
        {
            print_result(format_args!("{:27}{}", "", printable(line)));
        }
    }
    for warning in &findings.warnings {
        print_result(format_args!("warning: {}", printable(warning)));
    }
}
