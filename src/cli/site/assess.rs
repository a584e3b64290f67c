use std::path::{Path, PathBuf};

use jiff::Timestamp;
use serde::de::IgnoredAny;

use super::{certificate, text};
use crate::cli::{Done, Outcome, print_json, print_notice, print_result};
use crate::config::Day;
use crate::import::{parse_toml, read_text};
use crate::report::{Language, SiteFile};
use crate::site::{self, Description};
use crate::text::printable;

const LARGEST_BYTES: u64 = 1 << 20;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  deltat site assess my-site.toml
  deltat site assess my-site.toml --variant level-IV --values
  deltat site assess my-site.toml --out dossier.pdf --lang fr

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
    /// Also write the execution file (8.1) as a PDF
    #[arg(long, value_name = "FILE.pdf")]
    out: Option<PathBuf>,
    /// The PDF's language
    #[arg(
        long,
        value_enum,
        default_value_t,
        ignore_case = true,
        requires = "out"
    )]
    lang: Language,
    /// A font for scripts that the built-in ones lack; may be repeated
    #[arg(long, value_name = "FILE", requires = "out")]
    font: Vec<PathBuf>,
    /// Print one JSON object, with every value of every case
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args) -> Outcome {
    let in_file = |error: crate::Error| error.in_file(&args.file);
    // No-break spaces come with text copied from a document.
    let source = read_text(&args.file, LARGEST_BYTES)?.replace(['\u{a0}', '\u{202f}'], " ");
    // The shared reader has the best words for a slip in the syntax.
    parse_toml::<IgnoredAny>(&source).map_err(in_file)?;
    let mut description = Description::parse(&source).map_err(in_file)?;
    if let Some(name) = &args.variant {
        description.retain(name).map_err(in_file)?;
    }
    let folder = args.file.parent().unwrap_or(Path::new(""));
    description
        .take_certificates(|path| certificate::read(&folder.join(path)))
        .map_err(in_file)?;
    let assessment = site::assess(&description, Day::of(Timestamp::now())).map_err(in_file)?;
    if let Some(out) = &args.out {
        let file = SiteFile {
            assessment: &assessment,
            site: &description.retained().site,
            source: &source,
        };
        file.write(out, args.lang, &args.font)?;
    }
    match args.json {
        true => print_json(&assessment),
        false => print_result(text::render(&assessment, args.values)),
    }
    if let Some(out) = &args.out {
        print_notice(format_args!("Wrote {}", printable(&out.to_string_lossy())));
    }
    Ok(Done::Well)
}
