//! Flashes near the line, judged at its ends and its joints (5 and 6.2).

use serde::Serialize;

use super::outage::outage_share;
use super::route::{Leg, Towards};
use super::shield_current::{self, ShieldDrop};
use crate::site::description::telecom::{Contact, Equipment, Insulation, Laying, Route, Section};

/// K_p of surge protectors (7.2).
const WITH_PROTECTORS: f64 = 0.01;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct PointRisk {
    pub name: String,
    /// None where nothing changes that the standard assesses.
    pub kind: Option<&'static str>,
    pub spd: bool,
    pub equipment: Option<Equipment>,
    pub sides: Vec<Side>,
    /// F of the worse side.
    pub damages_per_year: Option<f64>,
    /// δ.
    pub outage_share: Option<f64>,
    pub risk_per_year: Option<f64>,
    pub shield_drop: Option<ShieldDrop>,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Side {
    pub section: String,
    pub conventional_length_m: f64,
    pub protection_factor: f64,
    pub damages_per_year: f64,
}

/// A kind of point (3.34).
#[derive(Clone, Copy)]
struct Kind {
    name: &'static str,
    /// b of equations 15 to 21, 29 and 30.
    coefficient: f64,
    /// δ of Annex E.
    outage_share: f64,
}

pub(super) fn at_points(route: &Route, thunder_days: f64) -> Vec<PointRisk> {
    let at_point = |index: usize| {
        let (point, kind) = (route.point(index), kind(route, index));
        let sides = [Towards::First, Towards::Last].into_iter();
        let sides: Vec<Side> = sides
            .filter_map(|towards| side(route, index, towards, kind?.coefficient * thunder_days))
            .collect();
        let damages_per_year = sides
            .iter()
            .map(|side| side.damages_per_year)
            .reduce(f64::max);
        let outage_share = kind.map(|kind| outage_share(point.outage_hours, kind.outage_share));
        PointRisk {
            name: point.name.0.clone(),
            kind: kind.map(|kind| kind.name),
            spd: point.spd,
            equipment: point.equipment,
            sides,
            damages_per_year,
            outage_share,
            risk_per_year: damages_per_year
                .zip(outage_share)
                .map(|(damages, share)| damages * share),
            shield_drop: shield_current::drop_at(route, index),
        }
    };
    (0..route.points.len()).map(at_point).collect()
}

fn kind(route: &Route, point: usize) -> Option<Kind> {
    let kind = |name, coefficient, outage_share| {
        Some(Kind {
            name,
            coefficient,
            outage_share,
        })
    };
    let touching: Vec<&Section> = route.touching(point).collect();
    let [before, after] = touching[..] else {
        return match (point, route.between_buildings) {
            (0, true) => kind("TS1", 9.6e-6, 6.8e-4),
            (_, true) => kind("TS2", 9.6e-6, 6.8e-4),
            (0, false) => kind("TE", 2.8e-6, 1.0e-3),
            (_, false) => kind("TS", 4.6e-6, 6.8e-4),
        };
    };
    let laying_changes = before.laying != after.laying;
    let shield_changes = before.is_shielded() != after.is_shielded();
    let is_paper_joint = [before.insulation, after.insulation].contains(&Insulation::Paper)
        && (laying_changes || shield_changes || before.insulation != after.insulation);
    let is_buried = [before.laying, after.laying] == [Laying::Buried; 2];
    match route.point(point).equipment {
        Some(Equipment::Earthed) => kind("TM", 4.6e-6, 1.0e-3),
        _ if is_paper_joint => kind(if is_buried { "T1" } else { "T2a" }, 4.6e-6, 2.7e-3),
        Some(Equipment::Insulated) => kind("TM", 4.6e-6, 1.0e-3),
        None if shield_changes => kind("T3", 5.3e-7, 2.1e-3),
        None if laying_changes => kind("T2p", 5.3e-7, 2.7e-3),
        None => None,
    }
}

/// `per_unit` is b × T_d.
fn side(route: &Route, point: usize, towards: Towards, per_unit: f64) -> Option<Side> {
    let own = route.leg(point, towards)?;
    let is_shielded = own.section.is_shielded();
    let (mut conventional_length_m, mut weighted) = (0.0, 0.0);
    for section in summed(route, point, own, towards) {
        // Equation 2.
        let laying = if section.laying == Laying::Aerial {
            1.0
        } else {
            0.5
        };
        let length_m = section.environment.0.value
            * shield_factor(section, is_shielded)
            * laying
            * section.length_m.0;
        conventional_length_m += length_m;
        weighted += section.soil_resistivity_ohm_m.0.sqrt() * length_m;
    }
    let is_protected = route.point(point).spd || is_between_protectors(route, point);
    let protection_factor = if is_protected { WITH_PROTECTORS } else { 1.0 };
    Some(Side {
        section: own.section.label(own.index),
        conventional_length_m,
        protection_factor,
        damages_per_year: protection_factor * per_unit * weighted,
    })
}

/// At an end, the whole part (equation 3). At a joint, the side's own section and all that lies on
/// the other side of the joint (4 and 5). Protectors that discharge into a shield cut it short (7.2.2).
fn summed<'a>(route: &'a Route, point: usize, own: Leg<'a>, towards: Towards) -> Vec<&'a Section> {
    let (mut sections, onwards) = match route.ends_part(point) {
        true => (Vec::new(), towards),
        false => (vec![own.section], towards.reversed()),
    };
    for leg in route.legs(point, onwards) {
        sections.push(leg.section);
        let takes_surge = |there: &Section| {
            there.touches_soil() || there.is_shielded() && own.section.is_shielded()
        };
        if route.point(leg.to).spd && route.touching(leg.to).any(takes_surge) {
            break;
        }
    }
    sections
}

/// Whether the shield runs unbroken to protectors in both directions (7.2.2).
fn is_between_protectors(route: &Route, point: usize) -> bool {
    let reaches = |towards| {
        let mut shielded = route
            .legs(point, towards)
            .take_while(|leg| leg.section.is_shielded());
        shielded.any(|leg| route.point(leg.to).spd)
    };
    !route.ends_part(point) && reaches(Towards::First) && reaches(Towards::Last)
}

/// K_s, which depends on the side from which the section is seen (5.3).
fn shield_factor(section: &Section, from_shielded_side: bool) -> f64 {
    let Some(shield) = section.shield_ohm_per_km else {
        return 1.0;
    };
    // Table 2, and equation 1 between its rows.
    let intrinsic = match shield.0 {
        1.0 => 0.02,
        5.0 => 0.1,
        20.0 => 0.3,
        ohm_per_km => ohm_per_km / (ohm_per_km + 46.0),
    };
    match section.shield_contact.unwrap_or_default() {
        Contact::Insulated if !from_shielded_side => 1.0,
        Contact::Earthed if !from_shielded_side => intrinsic.max(0.5),
        _ => intrinsic,
    }
}
