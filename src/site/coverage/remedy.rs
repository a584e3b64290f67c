//! The least masts, and the least ΔT, that would cover a site.

use geo::{CoordsIter, Point};
use serde::Serialize;

use super::targets::{Footprint, Target};
use super::terminal::PlacedTerminal;
use super::zone::{Zone, covered};
use crate::annex_c::MOST_DELTA_T_US;
use crate::site::Level;
use crate::site::description::Site;

const STEPS_PER_M: f64 = 10.0;

/// Each list is enough by itself, and names only the terminals that change. None where no such
/// change covers the site.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Remedy {
    pub higher_tips: Option<Vec<Change>>,
    pub greater_delta_t: Option<Vec<Change>>,
    /// Higher tips with 60 µs. It is tried only where neither is enough alone.
    pub both: Option<Vec<Change>>,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Change {
    pub terminal: String,
    pub tip_height_m: f64,
    pub delta_t_us: f64,
}

struct Search<'a> {
    site: &'a Site,
    level: Level,
    terminals: &'a [PlacedTerminal],
    targets: &'a [Target],
    /// Places and heights that a trial left uncovered. They rule out most others without clipping.
    missed: Vec<(Point, f64)>,
}

pub(super) fn find(
    site: &Site,
    level: Level,
    terminals: &[PlacedTerminal],
    targets: &[Target],
) -> Remedy {
    let highest_m = targets
        .iter()
        .map(|target| target.height_m)
        .fold(0.0, f64::max);
    let lowest_tip_m = terminals
        .iter()
        .map(|one| one.tip_height_m)
        .fold(highest_m, f64::min);
    // A radius is greatest at h = r, and shrinks from there on. So every step has to be tried.
    let steps = ((highest_m - lowest_tip_m + level.sphere_radius_m()) * STEPS_PER_M).ceil() as u32;
    let rises =
        |delta_t_us| (1..=steps).map(move |step| (f64::from(step) / STEPS_PER_M, delta_t_us));
    let delta_ts = (1..=MOST_DELTA_T_US as u32).map(|us| (0.0, f64::from(us)));

    let mut search = Search {
        site,
        level,
        terminals,
        targets,
        missed: Vec::new(),
    };
    let higher_tips = search.first_enough(rises(0.0));
    let greater_delta_t = search.first_enough(delta_ts);
    let both = match (&higher_tips, &greater_delta_t) {
        (None, None) => search.first_enough(rises(MOST_DELTA_T_US)),
        _ => None,
    };
    Remedy {
        higher_tips,
        greater_delta_t,
        both,
    }
}

impl Search<'_> {
    /// Each trial is a rise of every tip in metres, and a least ΔT of every terminal.
    fn first_enough(&mut self, trials: impl Iterator<Item = (f64, f64)>) -> Option<Vec<Change>> {
        let given = self.terminals;
        let changed = |(rise_m, least_us): (f64, f64)| -> Vec<PlacedTerminal> {
            let change = |terminal: &PlacedTerminal| PlacedTerminal {
                tip_height_m: terminal.above_m(-rise_m),
                delta_t_us: terminal.delta_t_us.max(least_us),
                ..terminal.clone()
            };
            given.iter().map(change).collect()
        };
        let mut enough = trials.map(changed).find(|trial| self.is_covered(trial))?;
        let mut changes = Vec::new();
        for (index, unchanged) in given.iter().enumerate() {
            let tried = std::mem::replace(&mut enough[index], unchanged.clone());
            if !self.is_covered(&enough) {
                changes.push(Change {
                    terminal: tried.name.clone(),
                    tip_height_m: tried.tip_height_m,
                    delta_t_us: tried.delta_t_us,
                });
                enough[index] = tried;
            }
        }
        Some(changes)
    }

    fn is_covered(&mut self, terminals: &[PlacedTerminal]) -> bool {
        let zones = Zone::all(self.site, terminals, self.level);
        let is_held = |&(point, height_m): &(Point, f64)| {
            zones.iter().any(|zone| zone.holds(point, height_m))
        };
        if !self.missed.iter().rev().all(is_held) {
            return false;
        }
        let mut targets = self.targets.iter().map(|target| covered(target, &zones));
        let Some(exposed) = targets.find(|target| !target.protected) else {
            return true;
        };
        let mut places: Vec<Point> = exposed
            .gaps
            .iter()
            .flat_map(|gap| gap.coords_iter().map(Point))
            .collect();
        for line in exposed.stretches.iter().flat_map(|stretch| stretch.lines()) {
            places.extend([line.start, line.end, (line.start + line.end) / 2.0].map(Point));
        }
        if let Footprint::Point(point) = exposed.footprint {
            places.push(point);
        }
        self.missed
            .extend(places.into_iter().map(|place| (place, exposed.height_m)));
        false
    }
}
