//! `deltat status`: which parts of the type test are done, and which are left.

use std::path::PathBuf;

use serde::Serialize;

use super::{Done, Outcome, print_json, print_result};
use crate::annex_c::{Check, CheckStatus, NoDeltaT, Standing};
use crate::config::part::PartKind;
use crate::dataset::Dataset;
use crate::evaluation::type_test::{PartResult, TypeTest};
use crate::evaluation::{Evaluation, evaluate};
use crate::text::printable;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  deltat status demo/dataset
  deltat status demo/dataset --json

Exit status 1 means that the sample has failed a part.")]
pub(super) struct Args {
    /// The dataset's folder
    dataset: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args) -> Outcome {
    let dataset = Dataset::open(&args.dataset)?;
    let evaluation = evaluate(&dataset)?;
    let type_test = TypeTest::of(&dataset, &evaluation)?;
    if args.json {
        print_status_json(&dataset, &evaluation, &type_test);
    } else {
        print_result(describe(&evaluation, &type_test));
    }
    Ok(outcome_of([type_test.status]))
}

pub(super) fn outcome_of(standings: impl IntoIterator<Item = Standing>) -> Done {
    match standings.into_iter().any(|one| one == Standing::Failed) {
        true => Done::Failed,
        false => Done::Well,
    }
}

pub(super) fn print_status_json(dataset: &Dataset, evaluation: &Evaluation, type_test: &TypeTest) {
    #[derive(Serialize)]
    struct Status<'a> {
        #[serde(flatten)]
        type_test: &'a TypeTest,
        simulated: bool,
        sealed: bool,
    }
    print_json(&Status {
        type_test,
        simulated: evaluation.is_simulated(),
        sealed: dataset.is_sealed(),
    });
}

fn describe(evaluation: &Evaluation, type_test: &TypeTest) -> String {
    let mark = if evaluation.is_simulated() {
        " (SIMULATED)"
    } else {
        ""
    };
    let sample = printable(&evaluation.history.sample.title());
    let mut lines = vec![format!("Sample: {sample}{mark}\n")];
    let parts = type_test.parts.iter();
    lines.extend(parts.map(|result| describe_part(result, evaluation, type_test)));
    lines.push(format!("\nType test: {}{mark}", type_test.status));
    lines.extend(
        type_test
            .checks
            .iter()
            .filter_map(unmet)
            .map(|line| format!("  {line}")),
    );
    let next = type_test
        .parts
        .iter()
        .find(|result| result.status == Standing::ToDo);
    lines.extend(next.map(|next| match next.part {
        PartKind::Emission => "Next: deltat run, or deltat import".to_owned(),
        part => format!("Next: deltat record --template {}", part.name()),
    }));
    lines.join("\n")
}

/// One line, and under it whatever needs saying.
pub(super) fn describe_part(
    result: &PartResult,
    evaluation: &Evaluation,
    type_test: &TypeTest,
) -> String {
    let days = result
        .days
        .map_or(String::new(), |[first, last]| match first == last {
            true => first.to_string(),
            false => format!("{first} to {last}"),
        });
    let (clause, title, status) = (result.clause, result.part.title(), result.status);
    let head = format!("{clause:<8} {title:<30} {status:<15} {days}");

    let mut lines = vec![head.trim_end().to_owned()];
    if result.part == PartKind::Emission {
        lines.extend(describe_emission(evaluation));
    }
    for (impulse, number) in result.impulses.iter().zip(1..) {
        let figure = |value: Option<f64>, digits| {
            value.map_or("–".to_owned(), |value| format!("{value:.digits$}"))
        };
        lines.push(format!(
            "impulse {number}: {} kA, {} A·s, {} kJ/Ω",
            figure(impulse.figures.peak_ka, 1),
            figure(impulse.figures.charge_as, 1),
            figure(impulse.figures.specific_energy_kj_per_ohm, 0),
        ));
        let warnings = impulse.measured.iter().flat_map(|found| &found.warnings);
        lines.extend(warnings.map(|warning| format!("  {warning}")));
    }
    lines.extend(result.judgement.checks().filter_map(unmet));
    for pair in &type_test.out_of_order {
        if [pair.part, pair.before].contains(&result.part) {
            lines.push(format!(
                "out of order: {} began before {} ended",
                pair.part.clause(),
                pair.before.clause()
            ));
        }
    }
    lines.join("\n           ")
}

fn describe_emission(evaluation: &Evaluation) -> Vec<String> {
    let found = match &evaluation.outcome {
        Ok(found) => found,
        Err(NoDeltaT::NotStarted) => return Vec::new(),
        Err(cause) => return vec![crate::error::Error::from(cause).problem().to_owned()],
    };
    let assumed = match evaluation.is_reference_assumed() {
        true => ", with the reference wave's shape assumed",
        false => "",
    };
    let mut lines = vec![format!("ΔT = {:.2} µs{assumed}", found.delta_t_us)];
    let (verdict, procedure) = (found.verdict(), evaluation.procedure());
    if Standing::of_emission(Some(verdict), procedure) != Standing::Passed {
        lines.push(format!(
            "verdict {verdict}, procedure {procedure}: deltat analyse says why"
        ));
    }
    lines
}

fn unmet(check: &Check) -> Option<String> {
    (check.status != CheckStatus::Met).then(|| format!("{}: {check}", check.status))
}
