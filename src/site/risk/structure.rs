//! The risks of a structure (A.3), and the yearly cost of its losses (IEC Annex G).

use serde::Serialize;

use super::components::{Component, Components, Loss, PartialRisk, Risk, RiskKind};
use super::exposure::{self, Exposure};
use super::loss;
use super::sheet::{Part, Sheet};
use crate::site::description::{Site, Structure};

/// C_L of one zone.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct ZoneCost {
    pub name: String,
    pub loss_per_year: f64,
}

pub(super) struct StructureRisks {
    pub risks: Vec<Risk>,
    pub costs: Vec<ZoneCost>,
}

pub(super) fn assess(
    site: &Site,
    structure: &Structure,
    density: f64,
    sheet: &mut Sheet,
) -> StructureRisks {
    let exposures = exposure::of_zones(site, structure, density, sheet);
    let (mut risks, mut costs) = (Vec::new(), Vec::new());
    for kind in RiskKind::ALL {
        let mut zones = Vec::new();
        for exposure in &exposures {
            let zone = exposure.zone;
            sheet.turn_to(&[(Part::Risk, kind.symbol()), (Part::Zone, &zone.name)]);
            let Some(loss) = loss::of_zone(site, zone, kind, sheet) else {
                continue;
            };
            let components = zone_components(exposure, kind, loss, sheet);
            if kind == RiskKind::Economic {
                costs.extend(zone_cost(exposure, components, loss));
            }
            zones.push(PartialRisk::new(&zone.name, components));
        }
        if !zones.is_empty() {
            let components = zones.iter().map(|zone| zone.components_per_year).sum();
            let risk = Risk::new(kind, components, tolerable(site, kind));
            risks.push(Risk { zones, ..risk });
        }
    }
    StructureRisks { risks, costs }
}

pub(super) fn tolerable(site: &Site, kind: RiskKind) -> Option<f64> {
    match kind {
        RiskKind::Life => Some(site.tolerable.life.0),
        RiskKind::PublicService => Some(site.tolerable.public_service.0),
        RiskKind::Heritage => Some(site.tolerable.heritage.0),
        RiskKind::Economic => None,
    }
}

fn zone_components(
    exposure: &Exposure,
    kind: RiskKind,
    loss: Loss,
    sheet: &mut Sheet,
) -> Components {
    let mut total = noted(exposure.structure.times(loss), sheet);
    for &(line, components) in &exposure.lines {
        let zone = &exposure.zone.name;
        sheet.turn_to(&[
            (Part::Risk, kind.symbol()),
            (Part::Zone, zone),
            (Part::Line, line),
        ]);
        total = total + noted(components.times(loss), sheet);
    }
    total
}

fn noted(components: Components, sheet: &mut Sheet) -> Components {
    for component in Component::ALL {
        if components[component] > 0.0 {
            sheet.note(
                component.symbol(),
                component.clause(),
                components[component],
            );
        }
    }
    components
}

/// Equation G.1, with each system's own failures set against its own value.
fn zone_cost(exposure: &Exposure, risk: Components, loss: Loss) -> Option<ZoneCost> {
    let values = exposure.zone.values.as_ref()?;
    let [building, contents, animals] = [values.building, values.contents, values.animals]
        .map(|value| value.map_or(0.0, f64::from));
    let (mut systems, mut by_failure) = (0.0, 0.0);
    for &(system, failures) in &exposure.systems {
        let value = values
            .systems
            .named(system)
            .map_or(0.0, |value| value.item.0);
        systems += value;
        by_failure += failures * loss.failure * value;
    }
    let by_shock = (risk[Component::A] + risk[Component::U]) * animals;
    let by_damage =
        (risk[Component::B] + risk[Component::V]) * (animals + building + systems + contents);
    Some(ZoneCost {
        name: exposure.zone.name.clone(),
        loss_per_year: by_shock + by_damage + by_failure,
    })
}
