//! What the terminals protect (5.2.3 and 5.2.5).
//!
//! Each roof, open area and ridge is level, and has its own radius from each terminal.

mod remedy;
mod targets;
mod terminal;
mod zone;

use serde::Serialize;

pub(crate) use remedy::{Change, Remedy};
pub(crate) use targets::{Footprint, Target, TargetKind, facades_from_m};

use super::Level;
use super::blocks::Block;
use super::check::{Check, Rule};
use super::description::Site;
use super::radius::LEAST_HEIGHT_M;
use crate::annex_c::Limit;
use targets::total;
pub(crate) use terminal::PlacedTerminal;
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
