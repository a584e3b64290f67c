mod assess;
mod certificate;
mod init;
mod line;
mod radius;
mod shared;
mod shield;
mod table;
mod text;

use super::Outcome;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  deltat site radius --delta-t 45 --height 5 --level II
  deltat site init my-site.toml
  deltat site assess my-site.toml --out my-site.pdf
  deltat site line line.toml
  deltat site shield yard.toml")]
pub(super) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    /// Give the protection radius of a terminal (5.2.3)
    Radius(radius::Args),
    /// Write a commented site description to start from
    Init(init::Args),
    /// Assess a site's risk, coverage and installation
    Assess(assess::Args),
    /// Assess the risk to a metallic telecommunication line (IEC 61663-2:2001)
    Line(line::Args),
    /// Find what the masts and wires of a substation shield
    Shield(shield::Args),
}

pub(super) fn run(args: Args) -> Outcome {
    match args.command {
        Command::Radius(args) => radius::run(args),
        Command::Init(args) => init::run(args),
        Command::Assess(args) => assess::run(args),
        Command::Line(args) => line::run(args),
        Command::Shield(args) => shield::run(args),
    }
}
