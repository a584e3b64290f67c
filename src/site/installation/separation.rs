//! The separation distance (5.6 and Annex E).

use serde::Serialize;

use super::conductors::serving;
use crate::annex_c::Limit;
use crate::site::Level;
use crate::site::check::{Check, Rule};
use crate::site::description::{EarthType, Entry, Separation, Site};

/// Earth resistances further apart than this are "very different" (Table 5, note c).
const COMPARABLE_RATIO: f64 = 2.0;

/// Equation 3, worked for one metal part.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct SeparationDistance {
    pub name: String,
    pub down_conductor: String,
    pub k_i: f64,
    pub k_c: f64,
    pub k_c_basis: Basis,
    pub k_m: f64,
    pub length_m: f64,
    /// s.
    pub required_m: f64,
    pub distance_m: Option<f64>,
    /// It is bonded, or the structure is of interconnected reinforced concrete.
    pub exempt: bool,
}

/// Where k_c comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Basis {
    Given,
    OneConductor,
    TypeA,
    UnequalEarths,
    AnnexE,
    /// The file says too little to take less than 1.
    NotRecorded,
}

impl SeparationDistance {
    pub(super) fn new(site: &Site, level: Level, part: &Entry<Separation>) -> Self {
        // Table 3.
        let k_i = match level {
            Level::III | Level::IV => 0.04,
            Level::II => 0.06,
            Level::I | Level::IPlus | Level::IPlusPlus => 0.08,
        };
        let down_conductor = part.down_conductor.get_ref();
        let given = part.current_share.map(|share| (share.0, Basis::Given));
        let (k_c, k_c_basis) = given.unwrap_or_else(|| greatest_share(site, down_conductor));
        let (k_m, length_m) = (part.material.0.value, part.length_m.0);
        Self {
            name: part.name.clone(),
            down_conductor: down_conductor.clone(),
            k_i,
            k_c,
            k_c_basis,
            k_m,
            length_m,
            required_m: k_i * k_c / k_m * length_m,
            distance_m: part.distance_m.map(f64::from),
            exempt: part.bonded || site.installation.reinforced_concrete,
        }
    }

    pub(super) fn check(&self) -> Check {
        let name = self.name.as_str();
        match self.exempt {
            true => Rule::NO_SEPARATION.holds(name, Some(true)),
            false => {
                Rule::SEPARATION.measure(name, self.distance_m, Limit::at_least(self.required_m))
            }
        }
    }
}

/// Any of a conductor's terminals may be struck, so the worst of them counts.
fn greatest_share(site: &Site, conductor: &str) -> (f64, Basis) {
    let conductor = site.down_conductors.named(conductor);
    let terminals = conductor
        .into_iter()
        .flat_map(|conductor| &conductor.terminals);
    let shares = terminals.map(|terminal| share(site, terminal.get_ref()));
    shares
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .unwrap_or((1.0, Basis::NotRecorded))
}

/// Table 5, for the conductors of one terminal.
fn share(site: &Site, terminal: &str) -> (f64, Basis) {
    let conductors = serving(site, &[terminal]);
    let count = conductors.len();
    let earths: Option<Vec<_>> = conductors.iter().map(|one| one.earth.as_ref()).collect();
    let earths = match earths {
        _ if count < 2 => return (1.0, Basis::OneConductor),
        None => return (1.0, Basis::NotRecorded),
        Some(earths) => earths,
    };
    let on_loop = earths
        .iter()
        .filter(|earth| earth.arrangement == EarthType::B)
        .count();
    let ohms = || {
        earths
            .iter()
            .filter_map(|earth| earth.resistance_ohm)
            .map(f64::from)
    };
    let is_unequal =
        ohms().fold(0.0, f64::max) > COMPARABLE_RATIO * ohms().fold(f64::INFINITY, f64::min);
    let type_a = match count {
        _ if is_unequal => (1.0, Basis::UnequalEarths),
        2 => (0.75, Basis::TypeA),
        3 => (0.60, Basis::TypeA),
        _ => (0.41, Basis::TypeA),
    };
    let installation = &site.installation;
    let type_b = match (
        installation.down_conductor_spacing_m,
        installation.ring_spacing_m,
    ) {
        (Some(c), Some(h)) => (annex_e(count as f64, c.0, h.0), Basis::AnnexE),
        _ => (1.0, Basis::NotRecorded),
    };
    if on_loop == count || on_loop > 0 && type_b.0 > type_a.0 {
        type_b
    } else {
        type_a
    }
}

/// Figure E.1, within the range of Table 5.
fn annex_e(conductors: f64, spacing_m: f64, ring_spacing_m: f64) -> f64 {
    (0.5 / conductors + 0.1 + 0.2 * (spacing_m / ring_spacing_m).cbrt())
        .clamp(1.0 / conductors, 1.0)
}
