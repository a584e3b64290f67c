//! The greatest stroke that the insulation withstands, and the sphere that goes with it.

use std::f64::consts::E;

use serde::Serialize;
use toml::Spanned;

use crate::site::description::Entry;
use crate::site::description::substation::{CORONA_KV_PER_M, CurrentBasis, Insulation};

/// S = 8 k I^0.65 (equation 5-1A), with k = 1.2 for masts.
const RADIUS_AT_1_KA_M: f64 = 8.0;
const RADIUS_EXPONENT: f64 = 0.65;
const MAST_FACTOR: f64 = 1.2;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct AllowableCurrent {
    pub name: String,
    /// Each is none if it played no part.
    pub corona_radius_m: Option<f64>,
    pub surge_impedance_ohm: Option<f64>,
    pub stroke_current_ka: f64,
}

impl AllowableCurrent {
    pub(super) fn of(insulation: &Entry<Insulation>) -> Option<Self> {
        // Equations 5-2A and 5-2B.
        let allowed_ka = |withstand_kv: f64, impedance_ohm: f64| 2.2 * withstand_kv / impedance_ohm;
        let (corona_radius_m, surge_impedance_ohm, stroke_current_ka) = match insulation.basis()? {
            CurrentBasis::Given { current_ka } => (None, None, current_ka),
            CurrentBasis::Impedance {
                withstand_kv,
                impedance_ohm,
            } => (
                None,
                Some(impedance_ohm),
                allowed_ka(withstand_kv, impedance_ohm),
            ),
            CurrentBasis::Conductor {
                withstand_kv,
                height_m,
                radius_m,
            } => {
                let corona_m = corona_radius_m(withstand_kv, height_m);
                // Equation C.7.
                let impedance_ohm = 60.0
                    * ((2.0 * height_m / corona_m).ln() * (2.0 * height_m / radius_m).ln()).sqrt();
                (
                    Some(corona_m),
                    Some(impedance_ohm),
                    allowed_ka(withstand_kv, impedance_ohm),
                )
            }
        };
        Some(Self {
            name: insulation.name.clone(),
            corona_radius_m,
            surge_impedance_ohm,
            stroke_current_ka,
        })
    }
}

pub(super) fn named(currents: &[AllowableCurrent], name: Option<&Spanned<String>>) -> Option<f64> {
    let name = name?.get_ref();
    let found = currents.iter().find(|current| current.name == *name)?;
    Some(found.stroke_current_ka)
}

/// The lesser root of equation C.1, by bisection.
fn corona_radius_m(withstand_kv: f64, height_m: f64) -> f64 {
    let (mut low_m, mut high_m) = (0.0, 2.0 * height_m / E);
    for _ in 0..60 {
        let middle_m = (low_m + high_m) / 2.0;
        if middle_m * (2.0 * height_m / middle_m).ln() < withstand_kv / CORONA_KV_PER_M {
            low_m = middle_m;
        } else {
            high_m = middle_m;
        }
    }
    high_m
}

/// For masts and wires together, and for masts alone.
pub(super) fn sphere_radii_m(current_ka: f64) -> [f64; 2] {
    let radius_m = RADIUS_AT_1_KA_M * current_ka.powf(RADIUS_EXPONENT);
    [radius_m, MAST_FACTOR * radius_m]
}

pub(super) fn of_sphere_ka(radius_m: f64) -> f64 {
    (radius_m / RADIUS_AT_1_KA_M).powf(1.0 / RADIUS_EXPONENT)
}
