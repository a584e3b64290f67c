use std::path::PathBuf;

use super::shared::{self, Output};
use super::table::{figure, row, scientific, table};
use crate::cli::Outcome;
use crate::site::{LineAssessment, LineCase, assess_line};

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  deltat site init line.toml --example village-line
  deltat site line line.toml --variant protected
  deltat site line line.toml --out line.pdf --lang fr

The exit status is 0 whenever the line was assessed, whatever was found.")]
pub(super) struct Args {
    /// The line's description
    file: PathBuf,
    /// Take this variant as the one that is built, in place of the file's `retained`
    #[arg(long, value_name = "NAME")]
    variant: Option<String>,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(args: Args) -> Outcome {
    let (source, description) = shared::read(&args.file, args.variant.as_deref())?;
    let found = assess_line(&description);
    args.output
        .give(&source, &found, text(&found), |pdf| pdf.write_line(&found))
}

fn text(found: &LineAssessment) -> String {
    let mut parts = vec![
        format!(
            "{}\nAssessed to {}, with T_d = {} days and N_g = {} per km² a year. Retained case: {}",
            found.site.name.0,
            found.editions.join(" and "),
            figure(found.thunder_days_per_year),
            figure(found.flash_density_per_km2_year),
            found.retained,
        ),
        summary(found),
    ];
    parts.extend(found.cases.iter().filter_map(findings));
    for case in found
        .cases
        .iter()
        .filter(|case| case.name == found.retained)
    {
        parts.extend([points(case), sections(case)]);
        parts.extend(structures(case));
    }
    let mut notes =
        "The risks are a minimum: they rest on the least constants of Annex D.".to_owned();
    if found.cases.iter().any(|case| !case.structures.is_empty()) {
        notes += "\nFor p(I), Table D.5 of IEC 62305-2:2006 stands in for figure 5.";
    }
    parts.push(notes);
    parts.join("\n\n")
}

fn summary(found: &LineAssessment) -> String {
    let mut rows = vec![row!["case", "R_pi", "R_ps", "R_pd", "R_p1", "R_p2"]];
    for case in &found.cases {
        let risks = case.risks_per_year;
        let figures = [
            risks.induced,
            risks.structures,
            risks.direct,
            risks.induced_and_structures,
            risks.direct_and_structures,
        ];
        let mut cells = row![case.name];
        cells.extend(figures.map(scientific));
        cells.extend(row![if case.tolerable {
            "tolerable"
        } else {
            "TOO HIGH"
        }]);
        rows.push(cells);
    }
    format!(
        "Risk per year: R_p1 = R_pi + R_ps and R_p2 = R_pd + R_ps are each at most {:e} (6.1)\n{}",
        found.tolerable_per_year,
        table(&rows, |column| (1..=5).contains(&column))
    )
}

/// What has to be done in a case, if anything.
fn findings(case: &LineCase) -> Option<String> {
    let mut lines = Vec::new();
    for excess in &case.too_high {
        let cause = match excess.risk {
            "R_pi" => "flashes near the line, at",
            "R_ps" => "flashes to the structure at",
            _ => "flashes to the line, in section",
        };
        lines.push(format!(
            "Lower {}: {cause} {}. The remedies are in {}",
            excess.risk,
            excess.at.join(", "),
            excess.clause
        ));
    }
    for point in &case.points {
        if let Some(drop) = point.shield_drop.filter(|drop| drop.needs_earth) {
            lines.push(format!(
                "EARTH THE SHIELD at {}: it takes {:.2} kV, and the cable withstands {} kV (7.2.2)",
                point.name, drop.voltage_kv, drop.withstand_kv
            ));
        }
    }
    for structure in &case.structures {
        if let Some(length_m) = structure.protection_length_m {
            lines.push(format!(
                "The cable's protection at {} runs for at least {:.0} m (7.3)",
                structure.point,
                length_m.ceil()
            ));
        }
    }
    let title = case.title.as_ref().map(|title| format!(": {}", title.0));
    (title.is_some() || !lines.is_empty()).then(|| {
        lines.insert(
            0,
            format!("Case {}{}", case.name, title.unwrap_or_default()),
        );
        lines.join("\n  ")
    })
}

fn points(case: &LineCase) -> String {
    let mut rows = vec![row![
        "point",
        "kind",
        "side",
        "conventional length",
        "K_p",
        "damages",
        "risk"
    ]];
    for point in &case.points {
        let Some((kind, risk)) = point.kind.zip(point.risk_per_year) else {
            rows.push(row![point.name, "–"]);
            continue;
        };
        for (index, side) in point.sides.iter().enumerate() {
            let once = |text: &str| {
                if index == 0 {
                    text.to_owned()
                } else {
                    String::new()
                }
            };
            rows.push(row![
                once(&point.name),
                once(kind),
                side.section,
                format!("{:.0} m", side.conventional_length_m),
                side.protection_factor,
                scientific(side.damages_per_year),
                once(&scientific(risk)),
            ]);
        }
    }
    format!(
        "Flashes near the line, per year, in case {} (6.2)\n{}",
        case.name,
        table(&rows, |column| column > 2)
    )
}

fn sections(case: &LineCase) -> String {
    let mut rows = vec![row!["section", "length", "K_p", "damages", "risk"]];
    rows.extend(case.sections.iter().map(|one| {
        row![
            one.name,
            format!("{} m", one.length_m),
            one.protection_factor,
            scientific(one.damages_per_year),
            scientific(one.risk_per_year)
        ]
    }));
    format!(
        "Flashes to the line, per year (6.4)\n{}",
        table(&rows, |column| column > 0)
    )
}

fn structures(case: &LineCase) -> Option<String> {
    let mut rows = vec![row![
        "at",
        "flashes",
        "failure current",
        "p(I)",
        "K_p",
        "damages",
        "risk"
    ]];
    rows.extend(case.structures.iter().map(|one| {
        row![
            one.point,
            figure(one.flashes_per_year),
            one.failure_current_ka
                .map_or("unknown".to_owned(), |ka| format!("{ka:.2} kA")),
            format!("{:.3}", one.probability),
            one.protection_factor,
            scientific(one.damages_per_year),
            scientific(one.risk_per_year),
        ]
    }));
    (rows.len() > 1).then(|| {
        format!(
            "Flashes to exposed structures, per year (6.3)\n{}",
            table(&rows, |column| column > 0)
        )
    })
}
