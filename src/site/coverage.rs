//! What the terminals protect (5.2.3 and 5.2.5).
//!
//! Each roof, open area and ridge is level, and has its own radius from each terminal.

mod remedy;
mod targets;
mod zone;

use serde::Serialize;

pub(crate) use remedy::{Change, Remedy};
pub(crate) use targets::{Footprint, Target, TargetKind};

use super::Level;
use super::blocks::Block;
use super::check::{Check, Rule};
use super::description::{AirTerminal, Certificate, Entry, Position, Site};
use super::radius::{LEAST_HEIGHT_M, greatest_height_m, radius_if_any_m};
use crate::annex_c::{Limit, MOST_DELTA_T_US};
use zone::Zone;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Coverage {
    pub level: Level,
    pub protected: bool,
    pub area_m2: f64,
    pub uncovered_m2: f64,
    pub terminals: Vec<PlacedTerminal>,
    pub targets: Vec<Target>,
    /// None where the site is protected.
    pub remedy: Option<Remedy>,
}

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

pub(super) fn assess(site: &Site, blocks: &[Block], level: Level) -> Coverage {
    let mut terminals: Vec<_> = site
        .terminals
        .iter()
        .filter_map(PlacedTerminal::new)
        .collect();
    let open = targets::all(site, blocks);
    let zones = Zone::all(site, &terminals, level);
    let mut targets: Vec<Target> = open
        .iter()
        .map(|target| zone::covered(target, &zones))
        .collect();
    targets.retain(|target| !(target.assumed && target.protected));
    for terminal in &mut terminals {
        terminal.find_clearance(level, &targets);
    }
    let protected = targets.iter().all(|target| target.protected);
    Coverage {
        level,
        protected,
        area_m2: total(targets.iter().map(|target| target.area_m2)),
        uncovered_m2: total(targets.iter().map(|target| target.uncovered_m2)),
        remedy: (!protected).then(|| remedy::find(site, level, &terminals, &open)),
        terminals,
        targets,
    }
}

/// The sum of nothing is 0, where `Iterator::sum` gives −0.
fn total(areas: impl Iterator<Item = f64>) -> f64 {
    areas.fold(0.0, |sum, area| sum + area)
}

/// Above 60 m: the top fifth of a building, and all of it that is above 120 m (5.2.3.4).
pub(super) fn facades_from_m(height_m: f64) -> Option<f64> {
    (height_m > 60.0).then(|| (height_m * 4.0 / 5.0).min(120.0))
}

impl Coverage {
    /// A terminal's ΔT is that of a simulated test.
    pub fn is_simulated(&self) -> bool {
        let mut datasets = self.terminals.iter().filter_map(|one| one.dataset.as_ref());
        datasets.any(|dataset| dataset.simulated)
    }

    pub(super) fn checks(&self) -> impl Iterator<Item = Check> {
        let covered = self.targets.iter().map(|target| {
            let name = target.name.as_str();
            match target.kind {
                TargetKind::Object => Rule::OBJECT_COVERED.holds(name, Some(target.protected)),
                TargetKind::Ridge => {
                    Rule::RIDGE_COVERED.measure(name, target.uncovered_m, Limit::at_most(0.0))
                }
                _ => Rule::COVERED.measure(name, Some(target.uncovered_m2), Limit::at_most(0.0)),
            }
        });
        covered.chain(self.terminals.iter().map(|terminal| {
            let limit = Limit::at_least(LEAST_HEIGHT_M);
            Rule::CLEARANCE.measure(terminal.name.as_str(), terminal.clearance_m, limit)
        }))
    }
}

impl PlacedTerminal {
    fn new(terminal: &Entry<AirTerminal>) -> Option<Self> {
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
    fn above_m(&self, height_m: f64) -> f64 {
        ((self.tip_height_m - height_m) * 1e6).round() / 1e6
    }

    /// The 2 m rule concerns what a terminal stands on, what it covers, and whatever is too high
    /// for it within R_p(5 m) unless other terminals protect that.
    fn find_clearance(&mut self, level: Level, targets: &[Target]) {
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
