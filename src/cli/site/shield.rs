use std::path::PathBuf;

use super::shared::{self, Output};
use super::table::{figure, row, scientific, table};
use crate::cli::Outcome;
use crate::site::{Failures, ShieldAssessment, assess_shielding};

/// A height that the search left less certain than this is said to be so.
const USUAL_ERROR_M: f64 = 0.005;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  deltat site init yard.toml --example substation
  deltat site shield yard.toml
  deltat site shield yard.toml --out yard.pdf --lang fr

The exit status is 0 whenever the substation was assessed, whatever was found.")]
pub(super) struct Args {
    /// The substation's description
    file: PathBuf,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(args: Args) -> Outcome {
    let (source, description) = shared::read(&args.file, None)?;
    let yard = &description.retained().site;
    let found = assess_shielding(yard);
    args.output.give(&source, &found, text(&found), |pdf| {
        pdf.write_shielding(&found, yard)
    })
}

fn text(found: &ShieldAssessment) -> String {
    let method = found.angle_deg.map_or("Rolling sphere".to_owned(), |deg| {
        format!("Fixed angle of {deg}°")
    });
    let exposed = found.equipment.iter().filter(|one| !one.shielded);
    let exposed: Vec<&str> = exposed.map(|one| one.name.as_str()).collect();
    let verdict = match found.shielded {
        true => "All the equipment is shielded.".to_owned(),
        false => format!("NOT SHIELDED: {}", exposed.join(", ")),
    };
    let mut parts = vec![format!(
        "{}\n{method}, {}. This shows no conformity to that standard.\n{verdict}",
        found.site.name.0,
        found.editions.join(" and "),
    )];
    parts.extend(currents(found));
    parts.push(equipment(found));
    parts.extend(high_shields(found));
    parts.extend(found.failures.as_ref().map(failures));
    parts.join("\n\n")
}

fn with_unit(value: Option<f64>, decimals: usize, unit: &str) -> String {
    value.map_or(String::new(), |value| format!("{value:.decimals$} {unit}"))
}

fn currents(found: &ShieldAssessment) -> Option<String> {
    let mut rows = vec![row![
        "insulation",
        "corona radius",
        "surge impedance",
        "current"
    ]];
    rows.extend(found.insulation.iter().map(|one| {
        row![
            one.name,
            with_unit(one.corona_radius_m, 4, "m"),
            with_unit(one.surge_impedance_ohm, 0, "Ω"),
            with_unit(Some(one.stroke_current_ka), 2, "kA"),
        ]
    }));
    (rows.len() > 1).then(|| {
        format!(
            "Allowable stroke current\n{}",
            table(&rows, |column| column > 0)
        )
    })
}

fn equipment(found: &ShieldAssessment) -> String {
    let mut rows = vec![row!["", "height", "shielded to", "margin", ""]];
    if found.angle_deg.is_none() {
        rows[0].extend(row!["current", "sphere", "for masts"]);
    }
    let mut notes = String::new();
    for one in &found.equipment {
        // Rounded down, as the search is.
        let metres = |m: f64| format!("{:.3} m", (m * 1e3 + 1e-6).floor() / 1e3);
        rows.push(row![
            one.name,
            format!("{} m", one.height_m),
            metres(one.shielded_height_m),
            metres(one.shielded_height_m - one.height_m),
            if one.shielded {
                "shielded"
            } else {
                "NOT SHIELDED"
            },
            with_unit(one.stroke_current_ka, 2, "kA"),
            with_unit(one.sphere_radius_m, 2, "m"),
            with_unit(one.mast_sphere_radius_m, 2, "m"),
        ]);
        if one.search_error_m > USUAL_ERROR_M {
            notes += &format!(
                "\n  The search stopped early for {}, which may be shielded up to {:.3} m higher",
                one.name, one.search_error_m
            );
        }
    }
    format!(
        "Equipment\n{}{notes}",
        table(&rows, |column| column != 0 && column != 4)
    )
}

fn high_shields(found: &ShieldAssessment) -> Option<String> {
    let rows = found.too_high_for_angle.iter().map(|one| {
        let advice = match one.advised_deg {
            Some(deg) if deg <= 20.0 => format!("less than {deg}° is advised"),
            Some(deg) => format!("at most {deg}° is advised"),
            None => "no angle is advised: use the rolling sphere".to_owned(),
        };
        row![one.name, format!("{} m", one.height_m), advice]
    });
    let rows: Vec<_> = rows.collect();
    (!rows.is_empty()).then(|| {
        format!(
            "Shields that are too high for this angle\n{}",
            table(&rows, |column| column == 1)
        )
    })
}

fn failures(failures: &Failures) -> String {
    let mut rows = vec![row!["", "area", "harmful share", "per year"]];
    rows.extend(failures.areas.iter().map(|area| {
        row![
            area.name,
            format!("{} m²", area.area_m2),
            figure(area.probability),
            scientific(area.per_year)
        ]
    }));
    let mut total = format!("In all {} a year", scientific(failures.per_year));
    if let Some(years) = failures.years_between {
        total += &format!(", or one in {} years", figure(years));
    }
    if let Some((tolerable, limit)) = failures.tolerable.zip(failures.tolerable_per_year) {
        total += &format!(
            ": {} against {limit:e}",
            if tolerable { "tolerable" } else { "TOO HIGH" }
        );
    }
    format!(
        "Failures on the exposed areas, at {} flashes per km² a year\n{}\n  {total}",
        figure(failures.flash_density_per_km2_year),
        table(&rows, |column| column > 0)
    )
}
