//! The search for the lightest protection that makes every risk tolerable (A.2.6).
//!
//! It sets the level and the surge protectors afresh, and keeps all else as described.

use serde::Serialize;

use super::components::{Risk, RiskKind, all_tolerable};
use super::sheet::Sheet;
use super::{service, structure};
use crate::site::Level;
use crate::site::description::{Service, Site, Spd, Structure};

/// A level with the lightest surge protection that is enough, or else with the best there is.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Trial {
    pub level: Option<Level>,
    pub entrance_spd: Spd,
    pub coordinated_spd: Spd,
    pub tolerable: bool,
    pub risks: Vec<TrialRisk>,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct TrialRisk {
    pub risk: RiskKind,
    pub total_per_year: f64,
}

/// One trial for no level, and one for each level from IV to I++.
pub(super) fn for_structure(site: &Site, structure: &Structure, density: f64) -> Vec<Trial> {
    let mut site = site.clone();
    site.protection.damage_probability = None;
    for line in &mut site.lines.0 {
        line.item.entrance_spd = None;
    }
    for system in &mut site.systems.0 {
        system.item.coordinated_spd = None;
    }
    let mut levels = Level::ALL.map(Some).to_vec();
    levels.push(None);
    levels.sort();
    let trials = levels
        .into_iter()
        .map(|level| at_level(&mut site, level, structure, density));
    trials.flatten().collect()
}

/// Protectors at the entrances alone are lighter than any coordinated set.
fn at_level(
    site: &mut Site,
    level: Option<Level>,
    structure: &Structure,
    density: f64,
) -> Option<Trial> {
    let choices = |wanted: bool| Spd::lightest_first().take(if wanted { usize::MAX } else { 1 });
    let has_lines = !site.lines.is_empty();
    let mut last = None;
    for coordinated_spd in choices(!site.systems.is_empty()) {
        let weakest = Spd::of_level(level).0.value.min(coordinated_spd.0.value);
        for entrance_spd in choices(has_lines).filter(|spd| !has_lines || spd.0.value <= weakest) {
            // Levels III and IV share a row of Table A.11: name the one that is being tried.
            let of_level = Spd::of_level(level);
            let named = |spd: Spd| {
                if spd.0.value == of_level.0.value {
                    of_level
                } else {
                    spd
                }
            };
            let (entrance_spd, coordinated_spd) = (named(entrance_spd), named(coordinated_spd));
            site.protection.level = level;
            site.protection.entrance_spd = Some(entrance_spd);
            site.protection.coordinated_spd = coordinated_spd;
            let risks = structure::assess(site, structure, density, &mut Sheet::scrap()).risks;
            let tolerable = all_tolerable(&risks);
            let risks = totals(&risks);
            last = Some(Trial {
                level,
                entrance_spd,
                coordinated_spd,
                tolerable,
                risks,
            });
            if tolerable {
                return last;
            }
        }
    }
    last
}

fn totals(risks: &[Risk]) -> Vec<TrialRisk> {
    let limited = risks.iter().filter(|risk| risk.tolerable.is_some());
    let total = |risk: &Risk| TrialRisk {
        risk: risk.risk,
        total_per_year: risk.total_per_year,
    };
    limited.map(total).collect()
}

/// The lightest protectors that are enough when every point has them.
pub(super) fn for_service(site: &Site, service: &Service, density: f64) -> Option<Spd> {
    let mut service = service.clone();
    Spd::lightest_first().find(|&spd| {
        for point in &mut service.points {
            point.get_mut().spd = spd;
        }
        all_tolerable(&service::assess(
            site,
            &service,
            density,
            &mut Sheet::scrap(),
        ))
    })
}
