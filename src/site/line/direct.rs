//! Flashes to the line (6.4), and to the exposed structures at its ends (6.3).

use serde::Serialize;

use super::outage::outage_share;
use super::route::Towards;
use super::shield_current::cable_failure_current_ka;
use crate::site::description::telecom::{Contact, Insulation, Laying, Route, Section};
use crate::site::risk::service_damage;

/// δ of Annex E.
const BURIED_OUTAGE: f64 = 3.1e-3;
const AERIAL_OUTAGE: f64 = 2.1e-3;
const STRUCTURE_OUTAGE: f64 = 3.1e-3;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct SectionRisk {
    pub name: String,
    pub laying: Laying,
    pub length_m: f64,
    pub soil_resistivity_ohm_m: f64,
    pub insulation: Insulation,
    pub shield_ohm_per_km: Option<f64>,
    pub shield_contact: Option<Contact>,
    /// K_e.
    pub environment_factor: f64,
    /// K_p.
    pub protection_factor: f64,
    pub damages_per_year: f64,
    pub risk_per_year: f64,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct StructureRisk {
    pub point: String,
    pub flashes_per_year: f64,
    /// The least flash that harms the cable. None where the file says too little.
    pub failure_current_ka: Option<f64>,
    pub probability: f64,
    pub protection_factor: f64,
    pub damages_per_year: f64,
    pub risk_per_year: f64,
    /// How far from the structure its protection must run (equation 43).
    pub protection_length_m: Option<f64>,
}

pub(super) fn on_sections(route: &Route, density_per_km2_year: f64) -> Vec<SectionRisk> {
    let sections = route.sections.iter().map(|section| section.get_ref());
    let risk = |(index, section): (usize, &Section)| {
        let (width_m, typical_outage) = match section.laying {
            Laying::Buried => (buried_width_m(section), BURIED_OUTAGE),
            Laying::Aerial => (aerial_width_m(section), AERIAL_OUTAGE),
        };
        let (environment_factor, protection_factor) =
            (section.environment.0.value, section.protection.0.value);
        let flashes = density_per_km2_year * width_m * section.length_m.0 * 1e-6;
        let damages_per_year = protection_factor * environment_factor * flashes;
        SectionRisk {
            name: section.label(index),
            laying: section.laying,
            length_m: section.length_m.0,
            soil_resistivity_ohm_m: section.soil_resistivity_ohm_m.0,
            insulation: section.insulation,
            shield_ohm_per_km: section.shield_ohm_per_km.map(f64::from),
            shield_contact: section
                .is_shielded()
                .then(|| section.shield_contact.unwrap_or_default()),
            environment_factor,
            protection_factor,
            damages_per_year,
            risk_per_year: damages_per_year * outage_share(section.outage_hours, typical_outage),
        }
    };
    sections.enumerate().map(risk).collect()
}

/// K_d × 2D of equation 35, where D is how far a flash arcs through the soil.
fn buried_width_m(section: &Section) -> f64 {
    let root = section.soil_resistivity_ohm_m.0.sqrt();
    let arc_m = match section.soil_resistivity_ohm_m.0 {
        ..=100.0 => 0.482 * root,
        1000.0.. => 0.283 * root,
        _ => 0.191 * (root - 10.0) + 4.82,
    };
    let damage_factor = if section.is_shielded() { 1.0 } else { 2.5 };
    damage_factor * 2.0 * arc_m
}

/// C_e × 6H of equation 36.
fn aerial_width_m(section: &Section) -> f64 {
    section.location.unwrap_or_default().0.value * 6.0 * section.height_m.map_or(0.0, f64::from)
}

/// Equation 33.
pub(super) fn on_structures(route: &Route, density_per_km2_year: f64) -> Vec<StructureRisk> {
    let at_end = |(end, inwards): (usize, Towards)| {
        let point = route.point(end);
        let structure = point.exposed_structure.as_ref()?.get_ref();
        let flashes_per_year = structure.flashes_per_year(density_per_km2_year)?;
        // Half of a flash goes to the structure's earth, and the services share the rest (Annex C).
        let services = structure.services.map_or(1.0, f64::from);
        let failure_current_ka =
            cable_failure_current_ka(route, end, inwards).map(|ka| 2.0 * services * ka);
        // Table D.5 of IEC 62305-2:2006 stands in for figure 5.
        let probability = failure_current_ka.map_or(1.0, service_damage);
        let protection_factor = structure.protection.0.value;
        let damages_per_year = protection_factor * flashes_per_year * probability;
        let resistivity = route.leg(end, inwards)?.section.soil_resistivity_ohm_m;
        Some(StructureRisk {
            point: point.name.0.clone(),
            flashes_per_year,
            failure_current_ka,
            probability,
            protection_factor,
            damages_per_year,
            risk_per_year: damages_per_year
                * outage_share(structure.outage_hours, STRUCTURE_OUTAGE),
            protection_length_m: (protection_factor < 1.0).then(|| 2.5 * resistivity.0.sqrt()),
        })
    };
    let ends = [(0, Towards::Last), (route.sections.len(), Towards::First)];
    ends.into_iter().filter_map(at_end).collect()
}
