use std::path::{Path, PathBuf};

use jiff::Timestamp;

use super::shared::{self, Output};
use super::{certificate, text};
use crate::cli::Outcome;
use crate::config::Day;
use crate::site::{self, Description};

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  deltat site assess my-site.toml
  deltat site assess my-site.toml --variant level-IV --values
  deltat site assess my-site.toml --out dossier.pdf --lang fr

The PDF is the execution file of 8.1.
The exit status is 0 whenever the site was assessed, whatever was found.")]
pub(super) struct Args {
    /// The site's description; `deltat site init` writes one to start from
    file: PathBuf,
    /// Take this variant as the one that is built, in place of the file's `retained`
    #[arg(long, value_name = "NAME")]
    variant: Option<String>,
    /// Also print every intermediate value of the retained case, with its clause
    #[arg(long, conflicts_with = "json")]
    values: bool,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(args: Args) -> Outcome {
    let in_file = |error: crate::error::Error| error.in_file(&args.file);
    let (source, mut description): (_, Description) =
        shared::read(&args.file, args.variant.as_deref())?;
    let folder = args.file.parent().unwrap_or(Path::new(""));
    description
        .take_certificates(|path| certificate::read(&folder.join(path)))
        .map_err(in_file)?;
    let assessment = site::assess(&description, Day::of(Timestamp::now())).map_err(in_file)?;
    let text = text::render(&assessment, args.values);
    args.output.give(&source, &assessment, text, |pdf| {
        pdf.write_execution_file(&assessment, &description.retained().site)
    })
}
