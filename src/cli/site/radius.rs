use std::path::{Path, PathBuf};

use crate::text::typed_number;
use serde::Serialize;

use super::table::{row, table};
use crate::annex_c::Procedure;
use crate::cli::{Done, Outcome, print_json, print_notice, print_result};
use crate::dataset::Dataset;
use crate::error::Result;
use crate::evaluation::evaluate;
use crate::site::{Level, counted_delta_t_us, protection_radius_m};

const TABLE_HEIGHTS_M: [f64; 12] = [
    2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 15.0, 20.0, 30.0, 45.0, 60.0,
];

#[derive(Debug, clap::Args)]
#[command(
    allow_negative_numbers = true,
    group = clap::ArgGroup::new("terminal").required(true),
    after_help = "\
Examples:
  deltat site radius --delta-t 60 --height 5 --level I
  deltat site radius --delta-t 25
  deltat site radius my-test/dataset --level II"
)]
pub(super) struct Args {
    /// A dataset, whose certified ΔT is taken
    #[arg(group = "terminal")]
    dataset: Option<PathBuf>,
    /// The certified ΔT in microseconds; more than 60 counts as 60
    #[arg(long, value_name = "US", group = "terminal", value_parser = number)]
    delta_t: Option<f64>,
    /// The height of the tip above the surface to protect, in metres [default: a table]
    #[arg(long, value_name = "M", value_parser = number)]
    height: Option<f64>,
    /// The protection level: I, II, III, IV, I+ or I++ [default: all]
    #[arg(long)]
    level: Option<Level>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Debug, Default, Serialize)]
struct Answer {
    /// Only for one height at one level.
    radius_m: Option<f64>,
    /// As counted. None for a terminal that failed its test.
    delta_t_us: Option<f64>,
    dataset: Option<Provenance>,
    radii: Vec<Radius>,
}

#[derive(Debug, Serialize)]
struct Radius {
    level: Level,
    height_m: f64,
    /// None where the formula has no root.
    radius_m: Option<f64>,
}

#[derive(Debug, Serialize)]
struct Provenance {
    simulated: bool,
    procedure: Procedure,
    sealed: bool,
}

/// With a decimal point or comma.
fn number(text: &str) -> std::result::Result<f64, &'static str> {
    typed_number(text).ok_or("give a number without its unit, such as 4.5")
}

pub(super) fn run(args: Args) -> Outcome {
    let mut answer = Answer::default();
    let mut certified_us = args.delta_t;
    if let Some(path) = &args.dataset {
        let (delta_t_us, provenance) = from_dataset(path)?;
        (certified_us, answer.dataset) = (delta_t_us, Some(provenance));
    }
    let Some(certified_us) = certified_us else {
        match args.json {
            true => print_json(&answer),
            false => print_result(format!(
                "No radius: the air terminal failed the test, so it has no certified ΔT.{}",
                caveats(&answer)
            )),
        }
        return Ok(Done::Failed);
    };
    let delta_t_us = counted_delta_t_us(certified_us)?;
    if delta_t_us < certified_us {
        print_notice(format_args!(
            "note: ΔT counts as {delta_t_us} µs, the most that 5.2.2 allows"
        ));
    }
    answer.delta_t_us = Some(delta_t_us);

    let levels = args.level.map_or(Level::ALL.to_vec(), |level| vec![level]);
    for height_m in args
        .height
        .map_or(TABLE_HEIGHTS_M.to_vec(), |height_m| vec![height_m])
    {
        for &level in &levels {
            let radius_m = protection_radius_m(delta_t_us, height_m, level).ok();
            answer.radii.push(Radius {
                level,
                height_m,
                radius_m,
            });
        }
    }
    if let Some(height_m) = args.height {
        // Level IV reaches deepest, so a height that it refuses has no radius at any level.
        let radius_m = protection_radius_m(delta_t_us, height_m, args.level.unwrap_or(Level::IV))?;
        answer.radius_m = args.level.map(|_| radius_m);
    }
    match args.json {
        true => print_json(&answer),
        false => print_result(text(&answer, delta_t_us, &levels) + &caveats(&answer)),
    }
    Ok(Done::Well)
}

fn from_dataset(path: &Path) -> Result<(Option<f64>, Provenance)> {
    let dataset = Dataset::open(path)?;
    let evaluation = evaluate(&dataset)?;
    if let Some(cause) = evaluation.no_delta_t() {
        return Err(cause.in_file(path));
    }
    let provenance = Provenance {
        simulated: evaluation.is_simulated(),
        procedure: evaluation.procedure(),
        sealed: dataset.is_sealed(),
    };
    Ok((evaluation.certified_delta_t_us(), provenance))
}

fn text(answer: &Answer, delta_t_us: f64, levels: &[Level]) -> String {
    let delta_t = format!("ΔT = {} µs", (delta_t_us * 100.0).round() / 100.0);
    if let (Some(radius_m), [only]) = (answer.radius_m, &answer.radii[..]) {
        let Radius {
            level, height_m, ..
        } = only;
        return format!(
            "Protection radius: {radius_m:.2} m ({delta_t}, h = {height_m} m, level {level}; 5.2.3)"
        );
    }
    let mut rows = vec![row!["h (m)"]];
    rows[0].extend(levels.iter().map(|level| format!("{level:>6}")));
    for radii in answer.radii.chunks(levels.len()) {
        let cells = radii.iter().map(|radius| {
            radius
                .radius_m
                .map_or("–".to_owned(), |m| format!("{m:.2}"))
        });
        rows.push(
            radii
                .iter()
                .take(1)
                .map(|radius| radius.height_m.to_string())
                .chain(cells)
                .collect(),
        );
    }
    format!(
        "Protection radius in metres by level, for {delta_t} (5.2.3)\n{}",
        table(&rows, |_| true)
    )
}

fn caveats(answer: &Answer) -> String {
    let Some(dataset) = &answer.dataset else {
        return String::new();
    };
    let caveats = [
        (
            dataset.simulated,
            "SIMULATED: this dataset says nothing of a real air terminal.",
        ),
        (
            dataset.procedure == Procedure::Deviating,
            "The test does not conform: it deviates from Annex C. See `deltat analyse`.",
        ),
        (
            dataset.procedure == Procedure::Incomplete,
            "The test is not shown to conform: its record is incomplete. See `deltat analyse`.",
        ),
        (!dataset.sealed, "The dataset has no final seal."),
    ];
    caveats
        .iter()
        .filter(|(applies, _)| *applies)
        .map(|(_, caveat)| format!("\n{caveat}"))
        .collect()
}
