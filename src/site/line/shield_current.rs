//! What a cable withstands of a current that flows along it (Annexes B and C).

use std::f64::consts::FRAC_PI_4;

use serde::Serialize;

use super::route::Towards;
use crate::site::description::telecom::{Insulation, Point, Route};

const TYPICAL_DIAMETER_MM: f64 = 0.5;
/// Of an unshielded cable against the soil (equation C.3).
const UNSHIELDED_WITHSTAND_KV: f64 = 15.0;
/// The current of each wire's protector, and the most wires that count (Annex B).
const PER_WIRE_KA: f64 = 0.004;
const MOST_WIRES: f64 = 50.0;

/// The voltage that protectors at a joint raise along the shield (7.2.2).
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct ShieldDrop {
    pub voltage_kv: f64,
    pub withstand_kv: f64,
    pub needs_earth: bool,
}

/// The unbroken shield that starts at a point.
struct Run {
    /// The Ω/km and the km of each section.
    sections: Vec<(f64, f64)>,
    /// U_b of the weakest insulation.
    withstand_kv: f64,
    ends_at_protectors: bool,
}

impl Run {
    fn from(route: &Route, point: usize, towards: Towards) -> Option<Self> {
        let mut run = Self {
            sections: Vec::new(),
            withstand_kv: 5.0,
            ends_at_protectors: false,
        };
        for leg in route.legs(point, towards) {
            let section = leg.section;
            let Some(shield) = section.shield_ohm_per_km else {
                break;
            };
            if section.insulation == Insulation::Paper {
                run.withstand_kv = 1.5;
            }
            run.ends_at_protectors = route.point(leg.to).spd && !section.touches_soil();
            if section.touches_soil() {
                // The current has leaked into the soil within this length.
                run.sections
                    .push((shield.0, 8e-3 * section.soil_resistivity_ohm_m.0.sqrt()));
                break;
            }
            run.sections.push((shield.0, 1e-3 * section.length_m.0));
        }
        (!run.sections.is_empty()).then_some(run)
    }

    /// From end to end, with the wires in parallel where protectors join them to the shield.
    fn resistance_ohm(&self, wires_ohm_per_km: Option<f64>) -> f64 {
        let each = self.sections.iter().map(|&(shield, length_km)| {
            length_km * wires_ohm_per_km.map_or(shield, |wires| shield * wires / (shield + wires))
        });
        each.sum()
    }
}

/// The Ω/km of one wire, and the kA at which it fails (equation C.1).
fn one_wire(point: &Point) -> (f64, f64) {
    let square_mm2 = point
        .wire_diameter_mm
        .map_or(TYPICAL_DIAMETER_MM, f64::from)
        .powi(2);
    (22.0 / square_mm2, 8.0 * FRAC_PI_4 * square_mm2)
}

/// The current at which the cable that enters at an end fails.
pub(super) fn cable_failure_current_ka(route: &Route, end: usize, inwards: Towards) -> Option<f64> {
    let point = route.point(end);
    let wires = point.wires.map(f64::from);
    let (wire_ohm_per_km, wire_ka) = one_wire(point);
    let Some(run) = Run::from(route, end, inwards) else {
        // Equations C.2 and C.3.
        let bare = route
            .legs(end, inwards)
            .take_while(|leg| !leg.section.is_shielded());
        let length_km: f64 = bare.map(|leg| 1e-3 * leg.section.length_m.0).sum();
        return Some(wires? * wire_ka.min(UNSHIELDED_WITHSTAND_KV / (wire_ohm_per_km * length_km)));
    };
    // Equation C.4, and with protectors C.6 and C.7.
    let Some(wires) = wires.filter(|_| point.spd) else {
        return Some(run.withstand_kv / run.resistance_ohm(None));
    };
    let (shield, together) = (run.sections.first()?.0, wire_ohm_per_km / wires);
    let melting_ka = wires * wire_ka * (shield + together) / shield;
    Some(melting_ka.min(run.withstand_kv / run.resistance_ohm(Some(together))))
}

pub(super) fn drop_at(route: &Route, joint: usize) -> Option<ShieldDrop> {
    let point = route.point(joint);
    if !point.spd || route.ends_part(joint) {
        return None;
    }
    let run = Run::from(route, joint, Towards::First)?;
    let wires = point
        .wires
        .map_or(MOST_WIRES, |wires| wires.0.min(MOST_WIRES));
    let together = run.ends_at_protectors.then(|| one_wire(point).0 / wires);
    let voltage_kv = wires * PER_WIRE_KA * run.resistance_ohm(together);
    Some(ShieldDrop {
        voltage_kv,
        withstand_kv: run.withstand_kv,
        needs_earth: voltage_kv > run.withstand_kv,
    })
}
