//! `deltat report`: a dataset's test report, as a PDF.

use std::path::PathBuf;

use serde_json::json;

use super::{Done, Outcome, print_json, print_notice, print_result};
use crate::dataset::Dataset;
use crate::evaluation::evaluate;
use crate::report::{Language, write_test_report_with_fonts};
use crate::text::printable;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  deltat report demo/dataset --out report.pdf
  deltat report demo/dataset --out rapport.pdf --lang fr
  deltat report my-test/dataset --out report.pdf --font NotoSerifCJK-Regular.ttc

A report that lacks an item of C.4 is written all the same, and marked DRAFT.")]
pub(super) struct Args {
    /// The dataset's folder
    dataset: PathBuf,
    /// The PDF to write; only an earlier report of deltat's is replaced
    #[arg(long, value_name = "FILE.pdf")]
    out: PathBuf,
    /// The report's language
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    lang: Language,
    /// A font for names in other scripts than Latin, Greek and Cyrillic; may be repeated
    #[arg(long, value_name = "FILE")]
    font: Vec<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args) -> Outcome {
    let dataset = Dataset::open(&args.dataset)?;
    let evaluation = evaluate(&dataset)?;
    let missing =
        write_test_report_with_fonts(&dataset, &evaluation, args.lang, &args.font, &args.out)?
            .missing;
    let (path, draft, simulated) = (
        args.out.to_string_lossy(),
        !missing.is_empty(),
        evaluation.is_simulated(),
    );
    if args.json {
        print_json(
            &json!({ "path": path, "draft": draft, "missing": missing, "simulated": simulated }),
        );
        return Ok(Done::Well);
    }
    if draft {
        let remedy = match evaluation.plan() {
            _ if evaluation.history.is_running() => "the same deltat run command finishes the test",
            Some(_) => {
                "deltat amend --set gives a key its value, and takes the flags shown; \
                 a part is recorded again with replaces"
            }
            None => "deltat record --plan adds a plan to the dataset",
        };
        print_notice(format_args!(
            "The report is marked DRAFT, because it lacks:\n  {}\nTo complete it: {remedy}.",
            missing.join("\n  ")
        ));
    }
    let marks = [(draft, " (DRAFT)"), (simulated, " (SIMULATED)")];
    let marks: String = marks
        .iter()
        .filter(|mark| mark.0)
        .map(|mark| mark.1)
        .collect();
    print_result(format_args!("Wrote {}{marks}", printable(&path)));
    Ok(Done::Well)
}
