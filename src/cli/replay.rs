//! `deltat replay`: a dataset, browsed on the terminal.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use super::{Done, Outcome, signals};
use crate::console::{Review, browse, wording};
use crate::error::Error;
use crate::evaluation::read_reference;
use crate::report::Language;
use crate::sequence::Controls;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  deltat replay demo/dataset
  deltat replay demo/dataset --shot 42 --lang fr
  deltat replay demo/dataset --reference 650/2500

Press ? for the keys, and q to leave. A test that is still running is followed as it goes.")]
pub(super) struct Args {
    /// The dataset's folder; nothing is written to it
    dataset: PathBuf,
    /// Open on this shot's waveform
    #[arg(long, value_name = "NUMBER")]
    shot: Option<u32>,
    /// Open with a "what if" on this reference wave: times such as 650/2500, or a table's file
    #[arg(long, value_name = "WAVE")]
    reference: Option<String>,
    /// The screens' language
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    lang: Language,
}

pub(super) fn run(args: Args) -> Outcome {
    let mut review = Review::open(&args.dataset)?;
    if let Some(text) = &args.reference {
        review.suppose(read_reference(text, Path::new(""))?)?;
    }
    if let Some(number) = args.shot {
        review
            .show_shot(number)
            .map_err(|error| error.in_file(&args.dataset))?;
    }
    let remedy = "run it in a terminal; deltat analyse and deltat export print the same data";
    if !std::io::stdout().is_terminal() {
        return Err(Error::new("replay needs a terminal", remedy).into());
    }
    wording::set_language(args.lang);
    // A signal must end the replay in good order too, or the terminal would stay taken over.
    let (stop, _) = Controls::new(None);
    signals::abort_on_signals(&stop)
        .and_then(|()| browse(review, || stop.abort_cause().is_some()))
        .map_err(|cause| Error::new(format!("cannot use the terminal: {cause}"), remedy))?;
    Ok(Done::Well)
}
