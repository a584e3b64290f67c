//! `deltat completions`

use clap::CommandFactory;
use clap_complete::Shell;

use super::{CommandLine, Done, Outcome, print_result};

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  deltat completions bash > ~/.local/share/bash-completion/completions/deltat
  deltat completions powershell >> $PROFILE")]
pub(super) struct Args {
    /// The shell that will read the script
    #[arg(value_enum)]
    shell: Shell,
}

pub(super) fn run(args: Args) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(
        args.shell,
        &mut CommandLine::command(),
        "deltat",
        &mut script,
    );
    print_result(String::from_utf8_lossy(&script).trim_end());
    Ok(Done::Well)
}
