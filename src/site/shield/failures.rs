//! How often a harmful stroke reaches ground that is knowingly left unshielded.

use serde::Serialize;

use super::current::{self, AllowableCurrent};
use crate::annex_c::Limit;
use crate::site::description::substation::{ExposedArea, Substation};
use crate::site::description::{Entry, SiteKind};

/// Equation 2-3A. NF C 17-102 takes 0.1.
const DENSITY_PER_THUNDER_DAY: f64 = 0.12;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Failures {
    pub flash_density_per_km2_year: f64,
    pub areas: Vec<AreaFailures>,
    pub per_year: f64,
    pub years_between: Option<f64>,
    pub tolerable_per_year: Option<f64>,
    pub tolerable: Option<bool>,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct AreaFailures {
    pub name: String,
    pub area_m2: f64,
    /// The share of its strokes that do harm.
    pub probability: f64,
    pub per_year: f64,
}

impl Failures {
    pub(super) fn of(yard: &Substation, currents: &[AllowableCurrent]) -> Option<Self> {
        let site = yard.heading();
        let by_days = site
            .thunder_days()
            .map(|days| DENSITY_PER_THUNDER_DAY * days);
        let density = by_days.or(site.flash_density())?;
        let failures = |area: &Entry<ExposedArea>| {
            let allowed_ka = current::named(currents, area.insulation.as_ref());
            let probability =
                allowed_ka
                    .zip(area.covering_radius_m)
                    .map_or(1.0, |(allowed_ka, radius)| {
                        (exceeding(allowed_ka) - exceeding(current::of_sphere_ka(radius.0)))
                            .max(0.0)
                    });
            AreaFailures {
                name: area.name.clone(),
                area_m2: area.area_m2.0,
                probability,
                per_year: density * area.area_m2.0 * 1e-6 * probability,
            }
        };
        let areas: Vec<_> = yard.exposed_areas.iter().map(failures).collect();
        let per_year = areas
            .iter()
            .map(|area| area.per_year)
            .reduce(|a, b| a + b)?;
        let tolerable_per_year = yard.shielding().tolerable_failures_per_year.map(f64::from);
        Some(Self {
            flash_density_per_km2_year: density,
            areas,
            per_year,
            years_between: (per_year > 0.0).then(|| 1.0 / per_year),
            tolerable_per_year,
            tolerable: tolerable_per_year.map(|most| Limit::at_most(most).admits(per_year)),
        })
    }
}

/// The probability that a stroke exceeds a current (equation 2-2B).
fn exceeding(current_ka: f64) -> f64 {
    1.0 / (1.0 + (current_ka / 24.0).powf(2.6))
}
