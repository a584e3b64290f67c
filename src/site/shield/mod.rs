//! A substation against direct strokes, by the rolling sphere or the fixed angle.
//!
//! The methods and the equations' numbers are after IEEE Std 998-1996, as a design guide retells
//! it. So nothing here shows conformity to that standard.

mod cone;
mod current;
mod failures;
mod footprint;
mod linear;
mod search;
mod shields;
mod sphere;

use rayon::prelude::*;
use serde::Serialize;

use super::description::substation::{Equipment, Method, Substation};
use super::description::{Entry, Heading, SiteKind};
use current::AllowableCurrent;
pub(crate) use failures::Failures;
use footprint::Convex;
use search::{Bounds, Goal};
use shields::Shield;

const EDITIONS: [&str; 1] = ["after IEEE Std 998-1996"];
/// How closely a height is found for a plan.
const PLAN_TOLERANCE_M: f64 = 0.1;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct ShieldAssessment {
    pub editions: [&'static str; 1],
    pub site: Heading,
    pub method: Method,
    pub angle_deg: Option<f64>,
    pub shielded: bool,
    pub insulation: Vec<AllowableCurrent>,
    pub equipment: Vec<Shielded>,
    pub too_high_for_angle: Vec<HighShield>,
    pub failures: Option<Failures>,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Shielded {
    pub name: String,
    pub height_m: f64,
    /// How tall it could be on its whole footprint. Never more than the true height.
    pub shielded_height_m: f64,
    /// The most by which the true height can be greater.
    pub search_error_m: f64,
    pub shielded: bool,
    pub stroke_current_ka: Option<f64>,
    pub sphere_radius_m: Option<f64>,
    pub mast_sphere_radius_m: Option<f64>,
}

/// A mast or a wire for which a narrower angle is advised.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct HighShield {
    pub name: String,
    pub height_m: f64,
    /// None above 50 m, where no angle is advised.
    pub advised_deg: Option<f64>,
}

/// The masts and the wires, with the method by which they are judged.
pub(crate) struct Shields {
    all: Vec<Shield>,
    masts: Vec<Shield>,
    angle_deg: Option<f64>,
}

impl Shields {
    pub fn of(yard: &Substation) -> Self {
        let masts: Vec<Shield> = yard.masts.iter().map(|mast| Shield::mast(mast)).collect();
        let wires = yard.wires.iter().flat_map(|wire| Shield::wire(wire));
        Self {
            all: masts.iter().copied().chain(wires).collect(),
            masts,
            angle_deg: yard.shielding().angle_deg.map(f64::from),
        }
    }

    /// The shielded height over one spot, roughly and never too great.
    pub fn height_at_m(&self, at_m: [f64; 2], current_ka: Option<f64>) -> f64 {
        let goal = Goal {
            tolerance_m: Some(PLAN_TOLERANCE_M),
            floor_m: 0.0,
            judged_m: None,
        };
        self.height(&Convex::pieces(&[at_m]), current_ka, goal)
            .low_m
    }

    fn height(&self, footprint: &[Convex], current_ka: Option<f64>, goal: Goal) -> Bounds {
        if let Some(angle_deg) = self.angle_deg {
            return cone::height(&self.all, footprint, angle_deg, goal);
        }
        // Each test is enough by itself, so that no mast or wire ever takes shielding away.
        let [radius_m, mast_radius_m] = current::sphere_radii_m(current_ka.unwrap_or_default());
        let by_all = sphere::height(&self.all, footprint, radius_m, goal);
        let goal = Goal {
            floor_m: by_all.low_m,
            ..goal
        };
        let by_masts = sphere::height(&self.masts, footprint, mast_radius_m, goal);
        Bounds {
            low_m: by_all.low_m.max(by_masts.low_m),
            high_m: by_all.high_m.max(by_masts.high_m),
        }
    }

    fn judge(&self, equipment: &Entry<Equipment>, currents: &[AllowableCurrent]) -> Shielded {
        let allowed_ka = current::named(currents, equipment.insulation.as_ref())
            .filter(|_| self.angle_deg.is_none());
        let current_ka = allowed_ka.map(|ka| if equipment.end_of_bus { ka / 2.0 } else { ka });
        let height_m = equipment.height_m.0;
        let goal = Goal {
            tolerance_m: None,
            floor_m: 0.0,
            judged_m: Some(height_m),
        };
        let found = self.height(&Convex::pieces(&equipment.corners_m()), current_ka, goal);
        // Down to the micrometre, so that rounding cannot turn touching into shielded.
        let shielded_height_m = (found.low_m * 1e6 + 0.01).floor() / 1e6;
        let radii_m = current_ka.map(current::sphere_radii_m);
        Shielded {
            name: equipment.name.clone(),
            height_m,
            shielded_height_m,
            search_error_m: ((found.high_m - found.low_m) * 1e6).round() / 1e6,
            shielded: height_m < shielded_height_m,
            stroke_current_ka: current_ka,
            sphere_radius_m: radii_m.map(|radii| radii[0]),
            mast_sphere_radius_m: radii_m.map(|radii| radii[1]),
        }
    }
}

pub(crate) fn assess_shielding(yard: &Substation) -> ShieldAssessment {
    let insulation: Vec<_> = yard
        .insulation
        .iter()
        .filter_map(AllowableCurrent::of)
        .collect();
    let shields = Shields::of(yard);
    let equipment: Vec<Shielded> = yard
        .equipment
        .par_iter()
        .map(|one| shields.judge(one, &insulation))
        .collect();
    ShieldAssessment {
        editions: EDITIONS,
        site: yard.heading().clone(),
        method: yard.shielding().method,
        angle_deg: shields.angle_deg,
        shielded: equipment.iter().all(|one| one.shielded),
        equipment,
        too_high_for_angle: shields
            .angle_deg
            .map_or_else(Vec::new, |angle_deg| too_high(yard, angle_deg)),
        failures: Failures::of(yard, &insulation),
        insulation,
    }
}

fn too_high(yard: &Substation, angle_deg: f64) -> Vec<HighShield> {
    let masts = yard.masts.iter().map(|mast| (&mast.name, mast.height_m.0));
    let wires = yard.wires.iter().map(|wire| {
        (
            &wire.name,
            wire.end_heights_m().into_iter().fold(0.0, f64::max),
        )
    });
    let high = |(name, height_m): (&String, f64)| {
        let (advised_deg, is_narrow_enough) = match height_m {
            ..=15.0 => (Some(45.0), angle_deg <= 45.0),
            ..=25.0 => (Some(30.0), angle_deg <= 30.0),
            ..=50.0 => (Some(20.0), angle_deg < 20.0),
            _ => (None, false),
        };
        (!is_narrow_enough).then(|| HighShield {
            name: name.clone(),
            height_m,
            advised_deg,
        })
    };
    masts.chain(wires).filter_map(high).collect()
}
