//! The risk to a metallic telecommunication line. Clauses and equations are of IEC 61663-2:2001.

mod direct;
mod induced;
mod outage;
mod route;
mod shield_current;

use serde::Serialize;

use super::description::telecom::LineSite;
use super::description::{Case, Cases, Heading, SiteKind, Text};
use crate::annex_c::Limit;
use direct::{SectionRisk, StructureRisk};
use induced::PointRisk;

const EDITIONS: [&str; 1] = ["IEC 61663-2:2001"];
/// Equations 10 and 11.
const TOLERABLE_PER_YEAR: f64 = 1e-3;
const DAYS_PER_FLASH_DENSITY: f64 = 10.0;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct LineAssessment {
    pub editions: [&'static str; 1],
    pub site: Heading,
    pub retained: String,
    pub thunder_days_per_year: f64,
    pub flash_density_per_km2_year: f64,
    pub tolerable_per_year: f64,
    pub cases: Vec<LineCase>,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct LineCase {
    pub name: String,
    pub title: Option<Text>,
    pub tolerable: bool,
    pub risks_per_year: Risks,
    pub too_high: Vec<Excess>,
    pub points: Vec<PointRisk>,
    pub sections: Vec<SectionRisk>,
    pub structures: Vec<StructureRisk>,
}

#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct Risks {
    /// From flashes near the line, at its worst point.
    #[serde(rename = "R_pi")]
    pub induced: f64,
    #[serde(rename = "R_pd")]
    pub direct: f64,
    #[serde(rename = "R_ps")]
    pub structures: f64,
    #[serde(rename = "R_p1")]
    pub induced_and_structures: f64,
    #[serde(rename = "R_p2")]
    pub direct_and_structures: f64,
}

/// A risk that has to come down.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Excess {
    pub risk: &'static str,
    /// The clause that gives the remedies.
    pub clause: &'static str,
    /// The points or the sections that matter, from the worst.
    pub at: Vec<String>,
}

pub(crate) fn assess_line(description: &Cases<LineSite>) -> LineAssessment {
    let retained = description.retained();
    let site = retained.site.heading();
    let density = site.flash_density().unwrap_or_default();
    let days = site
        .thunder_days()
        .unwrap_or(DAYS_PER_FLASH_DENSITY * density);
    let cases = description.cases().iter();
    LineAssessment {
        editions: EDITIONS,
        site: site.clone(),
        retained: retained.name.clone(),
        thunder_days_per_year: days,
        flash_density_per_km2_year: density,
        tolerable_per_year: TOLERABLE_PER_YEAR,
        cases: cases.map(|case| assess_case(case, days, density)).collect(),
    }
}

fn assess_case(case: &Case<LineSite>, days: f64, density: f64) -> LineCase {
    let route = case.site.route();
    let points = induced::at_points(route, days);
    let sections = direct::on_sections(route, density);
    let structures = direct::on_structures(route, density);
    let induced = points
        .iter()
        .filter_map(|point| point.risk_per_year)
        .fold(0.0, f64::max);
    let direct = sections
        .iter()
        .fold(0.0, |sum, one| sum + one.risk_per_year);
    let by_structures = structures
        .iter()
        .fold(0.0, |sum, one| sum + one.risk_per_year);
    let mut found = LineCase {
        name: case.name.clone(),
        title: case.title.clone(),
        // R_pi and R_pd are never added (Annex H).
        tolerable: is_tolerable(induced.max(direct) + by_structures),
        risks_per_year: Risks {
            induced,
            direct,
            structures: by_structures,
            induced_and_structures: induced + by_structures,
            direct_and_structures: direct + by_structures,
        },
        too_high: Vec::new(),
        points,
        sections,
        structures,
    };
    found.too_high = found.excesses();
    found
}

fn is_tolerable(risk_per_year: f64) -> bool {
    Limit::at_most(TOLERABLE_PER_YEAR).admits(risk_per_year)
}

/// Of a sum that is too high, a term counts if it is too high by itself, or if neither is.
fn is_excessive(risk: f64, added: f64) -> bool {
    !is_tolerable(risk) || is_tolerable(added) && !is_tolerable(risk + added)
}

impl LineCase {
    fn excesses(&self) -> Vec<Excess> {
        let Risks {
            induced,
            direct,
            structures,
            ..
        } = self.risks_per_year;
        let mut excesses = Vec::new();
        let mut add = |risk, clause, mut places: Vec<(&String, f64)>| {
            places.sort_by(|a, b| b.1.total_cmp(&a.1));
            // Each point is judged by itself. Of the terms of a sum, the small ones are left out.
            let worst = places.first().map_or(0.0, |place| place.1);
            places.retain(|place| risk == "R_pi" || place.1 >= 0.1 * worst);
            let at = places.into_iter().map(|(name, _)| name.clone()).collect();
            excesses.push(Excess { risk, clause, at });
        };
        if is_excessive(induced, structures) {
            let risks = self
                .points
                .iter()
                .filter_map(|point| Some((&point.name, point.risk_per_year?)));
            add(
                "R_pi",
                "7.2",
                risks
                    .filter(|&(_, risk)| is_excessive(risk, structures))
                    .collect(),
            );
        }
        if is_excessive(structures, induced) || is_excessive(structures, direct) {
            add(
                "R_ps",
                "7.3",
                self.structures
                    .iter()
                    .map(|one| (&one.point, one.risk_per_year))
                    .collect(),
            );
        }
        if is_excessive(direct, structures) {
            add(
                "R_pd",
                "7.4",
                self.sections
                    .iter()
                    .map(|one| (&one.name, one.risk_per_year))
                    .collect(),
            );
        }
        excesses
    }
}
