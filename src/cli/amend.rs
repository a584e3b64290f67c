//! `deltat amend`: a later correction, with who made it and why.

use std::path::PathBuf;

use super::verify::ASSUMED_SHAPE;
use super::{Done, Outcome, print_json, print_notice, print_result};
use crate::annex_c::CheckStatus;
use crate::dataset::Dataset;
use crate::evaluation::Evaluation;
use crate::operations::amend::{Amended, Request, TypedValue, amend, typed_in};
use crate::text::printable;

const MOST_TEXT_CHARACTERS: usize = 2000;

#[derive(Debug, clap::Args)]
#[command(group = clap::ArgGroup::new("change").required(true))]
#[command(after_help = "\
Examples:
  deltat amend dataset --set-aside 57 --by \"A. Example\" --reason \"the divider's lead was loose\"
  deltat amend dataset --list
  deltat amend dataset --set sample.serial_number=0042 --by \"A. Example\" --reason \"mistyped\"
  deltat amend imported --set emission_us=126.6 --shot 12 --by \"A. Example\" --reason \"mistyped\"
  deltat amend imported --confirm 12 --by \"A. Example\" --reason \"as on the oscillogram\"
  deltat amend dataset --justify humidity --by \"A. Example\" --reason \"a storm passed\"
  deltat amend dataset --reference figure-c5.csv --by \"A. Example\" --reason \"read from our copy\"
  deltat amend dataset --set laboratory.logo=logo.png --by \"A. Example\" --reason \"the new logo\"

Nothing is rewritten, and an amendment cannot be taken back: the journal gains it and a new seal,
and the report lists it with ΔT before and after.")]
pub(super) struct Args {
    /// The dataset's folder
    dataset: PathBuf,
    /// Set a shot aside, by its number in the whole dataset, as the report and deltat export give it
    #[arg(long, value_name = "SHOT", group = "change", requires_all = ["by", "reason"])]
    set_aside: Option<u32>,
    /// Confirm that a shot's time, which came from a table, is right as it stands
    #[arg(long, value_name = "SHOT", group = "change", requires_all = ["by", "reason"])]
    confirm: Option<u32>,
    /// Justify one deviation with --reason, by the name of its check or its part
    #[arg(long, value_name = "NAME", group = "change", requires_all = ["by", "reason"])]
    justify: Option<String>,
    /// Supply the reference wave: times such as 650/2500, or a table read from Figure C.5
    #[arg(long, value_name = "WAVE", group = "change", requires_all = ["by", "reason"])]
    reference: Option<String>,
    /// Correct a value that was typed or a climate reading, or replace a picture by a file
    #[arg(long, value_name = "KEY=VALUE", group = "change", requires_all = ["by", "reason"])]
    set: Option<String>,
    /// List the values that can be corrected, and change nothing
    #[arg(long, group = "change")]
    list: bool,
    /// The journal's line, where several hold the key
    #[arg(long, requires = "set", conflicts_with_all = ["set_aside", "confirm", "justify", "reference", "list"])]
    line: Option<usize>,
    /// The shot whose time is corrected, for one that came from a table
    #[arg(long, requires = "set", conflicts_with_all = ["set_aside", "confirm", "justify", "reference", "list", "line"])]
    shot: Option<u32>,
    /// Who makes the amendment
    #[arg(long, value_name = "NAME", value_parser = words)]
    by: Option<String>,
    /// Why
    #[arg(long, value_name = "TEXT", value_parser = words)]
    reason: Option<String>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn words(text: &str) -> Result<String, String> {
    let fits = text.contains(char::is_alphanumeric) && text.chars().count() <= MOST_TEXT_CHARACTERS;
    fits.then(|| text.trim().to_owned()).ok_or(format!(
        "give some words, in at most {MOST_TEXT_CHARACTERS} characters"
    ))
}

impl Args {
    /// clap has made sure that exactly one is given.
    fn request(&self) -> Request {
        let correction = || Request::Correct {
            assignment: self.set.clone().unwrap_or_default(),
            line: self.line,
            shot: self.shot,
        };
        (self.set_aside.map(Request::SetAside))
            .or(self.confirm.map(Request::Confirm))
            .or(self.justify.clone().map(Request::Justify))
            .or(self.reference.clone().map(Request::Reference))
            .unwrap_or_else(correction)
    }
}

pub(super) fn run(args: Args) -> Outcome {
    if args.list {
        print_values(&typed_in(&Dataset::open(&args.dataset)?)?, args.json);
        return Ok(Done::Well);
    }
    let request = args.request();
    let (by, reason) = (args.by.unwrap_or_default(), args.reason.unwrap_or_default());
    let Amended {
        amendment,
        summary,
        before,
        after,
        was_signed,
    } = amend(&args.dataset, &request, by, reason)?;
    if before.history.is_running() {
        print_notice(
            "The run is unfinished. Resume it, and a shot that was set aside is replaced.",
        );
    }
    let [was, is] = [&before, &after].map(Evaluation::sealed_result);
    if args.json {
        print_json(&serde_json::json!({ "amendment": amendment, "before": was, "after": is }));
    } else {
        print_result(format_args!(
            "{}\n  Before  {}\n  After   {}",
            printable(&summary),
            was,
            is
        ));
        print_result(format_args!(
            "  Shots that count: {} on the SRAT, {} on the ESEAT",
            is.srat.usable, is.eseat.usable
        ));
        let broken = after
            .checks
            .iter()
            .filter(|check| check.status == CheckStatus::NotMet);
        for check in broken.filter(|check| !before.checks.contains(check)) {
            print_result(format_args!("  Not met: {check}"));
        }
        if after.is_reference_assumed() && is.delta_t_us.is_some() {
            print_result(format_args!("  {ASSUMED_SHAPE}"));
        }
    }
    if was_signed {
        print_notice(
            "The dataset has a new seal, which its signatures do not cover: sign it again.",
        );
    }
    Ok(Done::Well)
}

fn print_values(values: &[TypedValue], as_json: bool) {
    if as_json {
        return print_json(&serde_json::json!({ "values": values }));
    }
    print_result("line  key = value");
    for TypedValue {
        line, key, value, ..
    } in values
    {
        print_result(printable(&format!("{line:>4}  {key} = {value}")));
    }
}
