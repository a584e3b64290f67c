//! A terminal where it stands, and how far its tip is above what it protects.

use super::targets::Target;
use crate::annex_c::MOST_DELTA_T_US;
use crate::site::Level;
use crate::site::description::{AirTerminal, Certificate, Entry, Position};
use crate::site::radius::{LEAST_HEIGHT_M, greatest_height_m, radius_if_any_m};
use serde::Serialize;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct PlacedTerminal {
    pub name: String,
    pub at_m: Position,
    pub tip_height_m: f64,
    /// As counted: at most 60 µs.
    pub delta_t_us: f64,
    /// Where the ΔT comes from a dataset.
    pub dataset: Option<Certificate>,
    /// The highest thing that depends on this terminal, and the height of the tip above it.
    pub highest_target: Option<String>,
    pub clearance_m: Option<f64>,
}

impl PlacedTerminal {
    pub(super) fn new(terminal: &Entry<AirTerminal>) -> Option<Self> {
        Some(Self {
            name: terminal.name.clone(),
            at_m: terminal.at_m,
            tip_height_m: terminal.tip_height_m.0,
            delta_t_us: terminal.claimed_delta_t_us()?.min(MOST_DELTA_T_US),
            dataset: terminal.certified.clone(),
            highest_target: None,
            clearance_m: None,
        })
    }

    /// Of the tip above a height. To the micrometre, so that 16.4 m less 14.4 m is 2 m.
    pub(super) fn above_m(&self, height_m: f64) -> f64 {
        ((self.tip_height_m - height_m) * 1e6).round() / 1e6
    }

    /// The 2 m rule concerns what a terminal stands on, what it covers, and whatever is too high
    /// for it within R_p(5 m) unless other terminals protect that.
    pub(super) fn find_clearance(&mut self, level: Level, targets: &[Target]) {
        let reach_m = radius_if_any_m(self.delta_t_us, 5.0, level).unwrap_or(0.0);
        let concerned = targets.iter().filter(|target| {
            let distance_m = target.footprint.distance_m(self.at_m);
            distance_m == 0.0
                || target
                    .covered_by
                    .iter()
                    .any(|reach| reach.terminal == self.name)
                || !target.protected && distance_m <= reach_m
        });
        let highest = concerned.max_by(|a, b| a.height_m.total_cmp(&b.height_m));
        self.highest_target = highest.map(|target| target.name.clone());
        self.clearance_m = highest.map(|target| self.above_m(target.height_m));
    }

    /// The outline of the protected volume, as (radius, height above the ground) from the tip down.
    pub fn profile_m(&self, level: Level) -> Vec<[f64; 2]> {
        const STEPS: u32 = 80;
        let lowest = self
            .tip_height_m
            .min(greatest_height_m(self.delta_t_us, level));
        let curve =
            (0..=STEPS).map(|step| 5.0 + (lowest - 5.0) * f64::from(step) / f64::from(STEPS));
        let depths = [LEAST_HEIGHT_M]
            .into_iter()
            .chain(curve.filter(|&depth| depth >= 5.0));
        let points = depths
            .map(|depth| depth.min(lowest))
            .chain([lowest])
            .filter_map(|depth| {
                let radius_m = radius_if_any_m(self.delta_t_us, depth, level)?;
                Some([radius_m, self.tip_height_m - depth])
            });
        points.collect()
    }
}
