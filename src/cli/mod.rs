//! Arguments and printing. Each command has its own file.

mod amend;
mod analyse;
mod completions;
mod demo;
mod export;
mod headless;
mod import;
mod init;
mod inspect;
mod keep_awake;
mod keygen;
mod man;
mod measure;
mod outcome;
mod record;
mod replay;
mod report;
mod rig;
mod run;
mod selftest;
mod sign;
mod signals;
mod simulate;
mod site;
mod status;
mod summary;
mod verify;
mod waveform_flags;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::console::wording::{colon, translate};

use outcome::{Done, Outcome, Stopped, print_json, print_notice, print_result};

/// The NF C 17-102:2011 Annex C type test of early streamer emission air terminals
#[derive(Debug, Parser)]
#[command(
    name = "deltat",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  deltat demo
  deltat init my-test
  deltat analyse --srat srat.csv --eseat eseat.csv --wave 250/2500

Exit status:
  0  done
  1  the air terminal failed the test, or verify found a difference
  2  bad input or usage
  3  a bench fault or an abort"
)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Run a whole test on the simulated bench, and write its dataset and report
    Demo(demo::Args),
    /// Write a commented plan and rig that run as they are, simulated
    Init(init::Args),
    /// Run the emission test on a bench, or resume an unfinished one
    Run(run::Args),
    /// Work out ΔT and the verdict from a dataset, or from tables of times
    #[command(alias = "analyze")]
    Analyse(analyse::Args),
    /// Render a dataset's test report as a PDF
    Report(report::Args),
    /// Browse a dataset's shots, checks and journal
    Replay(replay::Args),
    /// Check that a dataset is whole and gives its sealed result
    Verify(verify::Args),
    /// Turn tables or folders of waveforms into a dataset
    Import(import::Args),
    /// Write a dataset's shot table, or one of its waveforms
    Export(export::Args),
    /// Add another part of the type test to a dataset
    Record(record::Args),
    /// Say which parts of the type test are done and which are left
    Status(status::Args),
    /// Set a shot aside or correct a typed value, with a name and a reason
    Amend(amend::Args),
    /// Make a laboratory's signing key
    Keygen(keygen::Args),
    /// Sign a dataset's seal
    Sign(sign::Args),
    /// Say what a waveform file holds
    Inspect(inspect::Args),
    /// Measure one waveform file
    Measure(measure::Args),
    /// List ports and profiles, check a rig, or capture one record
    Rig(rig::Args),
    /// Serve the simulated bench to other programs
    Simulate(simulate::Args),
    /// Protection radius, risk and installation of a structure
    Site(site::Args),
    /// Run seeded cases with known answers, to validate this installation
    Selftest(selftest::Args),
    /// Print a shell's completion script
    Completions(completions::Args),
    /// Print the manual page
    Man(man::Args),
}

/// The whole of the `deltat` binary. Not part of the library's interface.
pub fn run_command_line() -> ExitCode {
    let outcome = dispatch(CommandLine::parse().command);
    if let Err(stopped) = &outcome {
        // A French console's last words are French too.
        print_notice(format_args!("{}{}{stopped}", translate("error"), colon()));
    }
    ExitCode::from(outcome::exit_status(&outcome))
}

fn dispatch(command: Command) -> Outcome {
    match command {
        Command::Demo(args) => demo::run(args),
        Command::Init(args) => init::run(args),
        Command::Run(args) => run::run(args),
        Command::Analyse(args) => analyse::run(args),
        Command::Report(args) => report::run(args),
        Command::Replay(args) => replay::run(args),
        Command::Verify(args) => verify::run(args),
        Command::Import(args) => import::run(args),
        Command::Export(args) => export::run(args),
        Command::Record(args) => record::run(args),
        Command::Status(args) => status::run(args),
        Command::Amend(args) => amend::run(args),
        Command::Keygen(args) => keygen::run(args),
        Command::Sign(args) => sign::run(args),
        Command::Inspect(args) => inspect::run(args),
        Command::Measure(args) => measure::run(args),
        Command::Rig(args) => rig::run(args),
        Command::Simulate(args) => simulate::run(args),
        Command::Site(args) => site::run(args),
        Command::Selftest(args) => selftest::run(args),
        Command::Completions(args) => completions::run(args),
        Command::Man(args) => man::run(args),
    }
}
