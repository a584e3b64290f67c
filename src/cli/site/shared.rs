//! What the commands that assess a file share: reading it, and giving the result.

use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::IgnoredAny;

use crate::cli::{Done, Outcome, print_json, print_notice, print_result};
use crate::error::Result;
use crate::files::{parse_toml, read_text};
use crate::report::{Language, SitePdf};
use crate::site::{Cases, SiteKind};
use crate::text::printable;

const LARGEST_BYTES: u64 = 1 << 20;

/// The file's text, and its cases with `variant` retained.
pub(super) fn read<T: SiteKind>(file: &Path, variant: Option<&str>) -> Result<(String, Cases<T>)> {
    let in_file = |error: crate::error::Error| error.in_file(file);
    // No-break spaces come with text copied from a document.
    let source = read_text(file, LARGEST_BYTES)?.replace(['\u{a0}', '\u{202f}'], " ");
    // The shared reader has the best words for a slip in the syntax.
    parse_toml::<IgnoredAny>(&source).map_err(in_file)?;
    let mut description = Cases::parse(&source).map_err(in_file)?;
    if let Some(name) = variant {
        description.retain(name).map_err(in_file)?;
    }
    Ok((source, description))
}

#[derive(Debug, clap::Args)]
pub(super) struct Output {
    /// Also write a PDF, with the description attached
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
    /// Print one JSON object, with every value
    #[arg(long)]
    json: bool,
}

impl Output {
    /// Nothing is printed if the PDF cannot be written.
    pub fn give(
        &self,
        source: &str,
        result: &impl Serialize,
        text: String,
        write: impl FnOnce(SitePdf) -> Result<()>,
    ) -> Outcome {
        if let Some(out) = &self.out {
            write(SitePdf {
                source,
                out,
                language: self.lang,
                fonts: &self.font,
            })?;
        }
        match self.json {
            true => print_json(result),
            false => print_result(text),
        }
        if let Some(out) = &self.out {
            print_notice(format_args!("Wrote {}", printable(&out.to_string_lossy())));
        }
        Ok(Done::Well)
    }
}
