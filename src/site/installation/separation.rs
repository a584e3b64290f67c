//! The separation distance (5.6 and Annex E).

use serde::Serialize;

use super::conductors::{fitness, serving, sharing_groups};
use super::placement::Placement;
use crate::annex_c::{CheckStatus, Limit};
use crate::site::Level;
use crate::site::check::{Check, Rule};
use crate::site::description::{AirTerminal, EarthType, Entry, Separation};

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
    /// No calculation can give less than an equal share of every path.
    #[serde(skip)]
    least_k_c: f64,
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
    pub(super) fn new(placement: &Placement, level: Level, part: &Entry<Separation>) -> Self {
        // Table 3.
        let k_i = match level {
            Level::III | Level::IV => 0.04,
            Level::II => 0.06,
            Level::I | Level::IPlus | Level::IPlusPlus => 0.08,
        };
        let down_conductor = part.down_conductor.get_ref();
        let given = part.current_share.map(|share| (share.0, Basis::Given));
        let (k_c, k_c_basis) = given.unwrap_or_else(|| greatest_share(placement, down_conductor));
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
            exempt: part.bonded || placement.site.installation.reinforced_concrete,
            least_k_c: least_share(placement, down_conductor),
        }
    }

    pub(super) fn checks(&self) -> Vec<Check> {
        let name = self.name.as_str();
        if self.exempt {
            return vec![Rule::NO_SEPARATION.holds(name, Some(true))];
        }
        let mut checks =
            vec![Rule::SEPARATION.measure(name, self.distance_m, Limit::at_least(self.required_m))];
        if self.k_c_basis == Basis::Given {
            checks.push(Rule::GIVEN_SHARE.measure(
                name,
                Some(self.k_c),
                Limit::at_least(self.least_k_c),
            ));
        }
        checks
    }
}

/// To two decimals, so that 0.33 passes for a third.
fn least_share(placement: &Placement, conductor: &str) -> f64 {
    let site = placement.site;
    let conductor = site.down_conductors.named(conductor);
    let is_served = |name: &&str| conductor.is_some_and(|conductor| conductor.serves(name));
    let group = sharing_groups(site)
        .into_iter()
        .find(|group| group.iter().any(is_served));
    let paths = placement.paths(&serving(site, &group.unwrap_or_default()));
    (100.0 / paths.at_most().max(1) as f64).floor() / 100.0
}

/// Any of a conductor's terminals may be struck, so the worst of them counts.
fn greatest_share(placement: &Placement, conductor: &str) -> (f64, Basis) {
    let site = placement.site;
    let conductor = site.down_conductors.named(conductor);
    let terminals = site
        .terminals
        .iter()
        .filter(|terminal| conductor.is_some_and(|one| one.serves(&terminal.name)));
    terminals
        .map(|terminal| share(placement, terminal))
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .unwrap_or((1.0, Basis::NotRecorded))
}

/// Table 5, for the paths of one terminal that are shown to be sound and independent.
fn share(placement: &Placement, terminal: &Entry<AirTerminal>) -> (f64, Basis) {
    let site = placement.site;
    let mut conductors = serving(site, &[&terminal.name]);
    if placement.paths(&conductors).at_most() < 2 {
        return (1.0, Basis::OneConductor);
    }
    conductors.retain(|one| {
        fitness(one)
            .iter()
            .all(|check| check.status == CheckStatus::Met)
    });
    let paths = placement.paths(&conductors);
    let count = paths.feet.len();
    let earths: Option<Vec<_>> = conductors.iter().map(|one| one.earth.as_ref()).collect();
    let Some(earths) = earths.filter(|_| count >= 2) else {
        return (1.0, Basis::NotRecorded);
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
        _ if ohms().count() < earths.len() => (1.0, Basis::NotRecorded),
        2 => (0.75, Basis::TypeA),
        3 => (0.60, Basis::TypeA),
        _ => (0.41, Basis::TypeA),
    };
    let installation = &site.installation;
    let type_b = match (
        installation.down_conductor_spacing_m,
        installation.ring_spacing_m,
    ) {
        (Some(c), Some(h)) => {
            // The layout outranks spacings that it cannot hold.
            let c = paths
                .least_spacing_m()
                .map_or(c.0, |least_m| least_m.max(c.0));
            let h = h.0.min(terminal.tip_height_m.0);
            (annex_e(count as f64, c, h), Basis::AnnexE)
        }
        _ => (1.0, Basis::NotRecorded),
    };
    if on_loop == earths.len() || on_loop > 0 && type_b.0 > type_a.0 {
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
