//! `deltat man`

use std::io::{self, Write};

use clap::{Command, CommandFactory};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use super::{CommandLine, Done, Outcome, print_result};
use crate::error::Error;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  deltat man > ~/.local/share/man/man1/deltat.1
  deltat man | man -l -")]
pub(super) struct Args {}

pub(super) fn run(_: Args) -> Outcome {
    let mut page = Vec::new();
    write_page(&mut page)
        .map_err(|cause| Error::new(format!("cannot write the page: {cause}"), "use --help"))?;
    print_result(String::from_utf8_lossy(&page).trim_end());
    Ok(Done::Well)
}

/// One page for everything, so that a single file installs it.
fn write_page(out: &mut impl Write) -> io::Result<()> {
    let mut deltat = CommandLine::command()
        .disable_help_subcommand(true)
        .term_width(72);
    deltat.build();
    let man = Man::new(deltat.clone());
    man.render_title(out)?;
    man.render_name_section(out)?;
    man.render_synopsis_section(out)?;
    let mut roff = Roff::new();
    add_command(&mut roff, "Description", &deltat);
    roff.to_writer(out)
}

fn add_command(roff: &mut Roff, heading: &str, command: &Command) {
    roff.control("SH", [heading.to_uppercase().as_str()])
        .control("nf", []);
    for line in command.clone().render_long_help().to_string().lines() {
        roff.text([roman(line)]);
    }
    roff.control("fi", []);
    for inner in command.get_subcommands() {
        add_command(
            roff,
            inner.get_bin_name().unwrap_or(inner.get_name()),
            inner,
        );
    }
}
