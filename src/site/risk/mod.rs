//! The risk method of NF C 17-102:2011 Annex A, with the costs and services of IEC 62305-2:2006.

mod components;
mod events;
mod exposure;
mod lightest;
mod loss;
mod probability;
mod service;
mod sheet;
mod structure;

use serde::Serialize;

pub(crate) use components::{Component, Risk};
pub(crate) use lightest::Trial;
pub(super) use probability::service_damage;
pub(crate) use sheet::{Owner, Step};

use super::Level;
use super::description::{Case, Costs, Site, SiteKind, Spd, Text};
use components::all_tolerable;
use sheet::Sheet;
use structure::ZoneCost;

/// The risks of the base case or of one variant.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct CaseRisks {
    pub name: String,
    pub title: Option<Text>,
    pub level: Option<Level>,
    pub structure: Option<StructureResult>,
    pub service: Option<ServiceResult>,
    pub cost: Option<Cost>,
    pub values: Vec<Step>,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct StructureResult {
    pub tolerable: bool,
    pub risks: Vec<Risk>,
    /// None where no level and no surge protection is enough.
    pub lightest: Option<Trial>,
    pub by_level: Vec<Trial>,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct ServiceResult {
    pub tolerable: bool,
    pub risks: Vec<Risk>,
    /// At every point. None where no surge protection is enough.
    pub lightest_spd: Option<Spd>,
}

/// IEC Annex G, in the file's currency.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Cost {
    pub currency: Option<Text>,
    /// C_L for the base case, C_RL for a variant.
    pub loss_per_year: f64,
    pub zones: Vec<ZoneCost>,
    /// C_P.
    pub price: Option<f64>,
    /// C_PM.
    pub measures_per_year: Option<f64>,
    /// S, against the base case.
    pub saving_per_year: Option<f64>,
}

/// Nothing where the file describes neither a structure nor a service.
pub(super) fn assess(cases: &[Case<Site>]) -> Vec<CaseRisks> {
    let mut results: Vec<CaseRisks> = Vec::new();
    for case in cases {
        let base = results.first().and_then(|base| base.cost.as_ref());
        results.extend(assess_case(case, base.map(|cost| cost.loss_per_year)));
    }
    results
}

fn assess_case(case: &Case<Site>, base_loss_per_year: Option<f64>) -> Option<CaseRisks> {
    let site = &case.site;
    if site.structure.is_none() && site.service.is_none() {
        return None;
    }
    let mut sheet = Sheet::default();
    let density = sheet.note("N_g", "A.4.1", site.heading().flash_density()?);
    let mut cost = None;
    let structure = site.structure.as_ref().map(|structure| {
        let found = structure::assess(site, structure.get_ref(), density, &mut sheet);
        let by_level = lightest::for_structure(site, structure.get_ref(), density);
        cost = cost_of(case, found.costs, base_loss_per_year);
        StructureResult {
            tolerable: all_tolerable(&found.risks),
            risks: found.risks,
            lightest: by_level.iter().find(|trial| trial.tolerable).cloned(),
            by_level,
        }
    });
    let service = site.service.as_ref().map(|service| {
        let risks = service::assess(site, service.get_ref(), density, &mut sheet);
        ServiceResult {
            tolerable: all_tolerable(&risks),
            risks,
            lightest_spd: lightest::for_service(site, service.get_ref(), density),
        }
    });
    Some(CaseRisks {
        name: case.name.clone(),
        title: case.title.clone(),
        level: site.protection.level,
        structure,
        service,
        cost,
        values: sheet.steps,
    })
}

/// Equations G.3 and G.4.
fn cost_of(
    case: &Case<Site>,
    zones: Vec<ZoneCost>,
    base_loss_per_year: Option<f64>,
) -> Option<Cost> {
    let loss_per_year = zones
        .iter()
        .map(|zone| zone.loss_per_year)
        .reduce(|a, b| a + b)?;
    let costs = case.site.costs.as_ref().map(|costs| costs.get_ref());
    let yearly = |(price, costs): (f64, &Costs)| {
        price
            * (costs.interest_percent.0
                + costs.amortisation_percent.0
                + costs.maintenance_percent.0)
            / 100.0
    };
    let measures_per_year = case.price.zip(costs).map(yearly);
    Some(Cost {
        currency: costs.map(|costs| costs.currency.clone()),
        loss_per_year,
        zones,
        price: case.price,
        measures_per_year,
        saving_per_year: (base_loss_per_year.zip(measures_per_year))
            .map(|(base, measures)| base - measures - loss_per_year),
    })
}
