//! The zone that terminals protect: a disc on each plane, less what lies behind a taller building.

use std::cell::OnceCell;
use std::f64::consts::TAU;

use geo::orient::Direction;
use geo::{
    Area, Coord, Euclidean, Line, LineString, MultiLineString, MultiPolygon, Point, Polygon,
};
use serde::Serialize;

use super::targets::{Footprint, Obstacle, Reach, Target};
use crate::annex_c::MOST_DELTA_T_US;
use crate::site::Level;
use crate::site::description::{AirTerminal, Building, Certificate, Entry, Position, Site};
use crate::site::radius::{LEAST_HEIGHT_M, greatest_height_m, radius_if_any_m};

/// A circle is taken as an inscribed polygon, which is at most 1.2 mm short of any radius.
const CIRCLE_SIDES: u32 = 720;
/// A smaller gap is rounding in the clipping of polygons.
const SMALLEST_GAP_M2: f64 = 1e-3;
const SHORTEST_GAP_M: f64 = 1e-3;
/// No radius is longer: this is r + Δ at level IV and 60 µs.
const LONGEST_RADIUS_M: f64 = 120.0;

/// What one terminal protects.
pub(super) struct Zone<'a> {
    terminal: &'a PlacedTerminal,
    level: Level,
    /// The buildings that are too high for it, each with the ground that lies behind it.
    obstacles: Vec<(&'a Entry<Building>, OnceCell<MultiPolygon>)>,
}

impl<'a> Zone<'a> {
    pub fn all(site: &'a Site, terminals: &'a [PlacedTerminal], level: Level) -> Vec<Self> {
        let zone = |terminal: &'a PlacedTerminal| {
            let obstacles = site.buildings.iter().filter(|building| {
                terminal.above_m(building.height_m.0) < LEAST_HEIGHT_M && {
                    let distance_m =
                        Euclidean.distance(&terminal.at_m.point(), &building.outline_m.0);
                    distance_m > 0.0 && distance_m < LONGEST_RADIUS_M
                }
            });
            let obstacles = obstacles
                .map(|building| (building, OnceCell::new()))
                .collect();
            Self {
                terminal,
                level,
                obstacles,
            }
        };
        terminals.iter().map(zone).collect()
    }

    pub fn holds(&self, point: Point, height_m: f64) -> bool {
        self.reach(&Footprint::Point(point), height_m).is_some()
            && !self
                .obstacles
                .iter()
                .any(|(building, _)| self.is_behind(building, point))
    }

    /// None unless the radius reaches some of the footprint.
    fn reach(&self, footprint: &Footprint, plane_m: f64) -> Option<Reach> {
        let height_m = self.terminal.above_m(plane_m);
        let radius_m = radius_if_any_m(self.terminal.delta_t_us, height_m, self.level)?;
        (footprint.distance_m(self.terminal.at_m) <= radius_m).then(|| Reach {
            terminal: self.terminal.name.clone(),
            height_m,
            radius_m,
        })
    }

    fn is_behind(&self, building: &Building, point: Point) -> bool {
        // Just short of the point, which may be on the near wall.
        let mast = self.terminal.at_m.point();
        let sight = Line::new(mast, mast + (point - mast) * (1.0 - 1e-6));
        building.outline_m.0.intersects(&sight)
    }

    /// Takes what this terminal covers from the gaps of `target`, whose whole is `open`.
    fn cover(&self, open: &Target, target: &mut Target) {
        let Some(reach) = self.reach(&open.footprint, open.height_m) else {
            return;
        };
        let mast = self.terminal.at_m.point().0;
        let mut zone = MultiPolygon::from(disc(mast, reach.radius_m));
        let mut is_hidden = false;
        for (building, shadow) in &self.obstacles {
            let hides = match open.footprint {
                Footprint::Point(point) => self.is_behind(building, point),
                _ => {
                    let shadow = shadow.get_or_init(|| behind(mast, &building.outline_m.0));
                    let hides = overlaps(&zone.intersection(shadow), open);
                    zone = zone.difference(shadow);
                    hides
                }
            };
            if hides {
                is_hidden = true;
                target.behind.push(Obstacle {
                    terminal: reach.terminal.clone(),
                    building: building.name.clone(),
                });
            }
        }
        if is_hidden && !overlaps(&zone, open) {
            return;
        }
        target.covered_by.push(reach);
        if !target.gaps.is_empty() {
            target.gaps = MultiPolygon(target.gaps.clone()).difference(&zone).0;
        }
        if !target.stretches.is_empty() {
            target.stretches = zone
                .clip(&MultiLineString(target.stretches.clone()), true)
                .0;
        }
    }
}

/// The target, with what the zones leave uncovered.
pub(super) fn covered(open: &Target, zones: &[Zone]) -> Target {
    let mut target = open.clone();
    for zone in zones {
        zone.cover(open, &mut target);
    }
    target
        .gaps
        .retain(|gap| gap.unsigned_area() >= SMALLEST_GAP_M2);
    target
        .stretches
        .retain(|gap| Euclidean.length(gap) >= SHORTEST_GAP_M);
    target.uncovered_m2 = total(target.gaps.iter().map(Area::unsigned_area));
    target.protected = match target.footprint {
        Footprint::Outline(_) => target.gaps.is_empty(),
        Footprint::Line(_) => target.stretches.is_empty(),
        Footprint::Point(_) => !target.covered_by.is_empty(),
    };
    if let Footprint::Line(_) = target.footprint {
        target.uncovered_m = Some(total(
            target.stretches.iter().map(|gap| Euclidean.length(gap)),
        ));
    }
    target
}

/// Whether a region holds some area of a roof, or some length of a ridge.
fn overlaps(region: &MultiPolygon, target: &Target) -> bool {
    let mut areas = target.gaps.iter().map(|gap| region.intersection(gap));
    let mut lines = target
        .stretches
        .iter()
        .map(|line| region.clip(&line.clone().into(), false));
    areas.any(|shared| shared.unsigned_area() >= SMALLEST_GAP_M2)
        || lines.any(|shared| Euclidean.length(&shared) >= SHORTEST_GAP_M)
}

fn disc(centre: Coord, radius_m: f64) -> Polygon {
    let corner = |side: u32| {
        let (sine, cosine) = (TAU * f64::from(side) / f64::from(CIRCLE_SIDES)).sin_cos();
        (centre.x + radius_m * cosine, centre.y + radius_m * sine)
    };
    Polygon::new((0..CIRCLE_SIDES).map(corner).collect(), Vec::new())
}

/// All that lies beyond the walls of an outline, seen from a mast outside it.
fn behind(mast: Coord, outline: &Polygon) -> MultiPolygon {
    let length = |to: Coord| to.x.hypot(to.y);
    let beyond_wall = |wall: Line| {
        let (start, end) = (wall.start - mast, wall.end - mast);
        // A wall that faces away hides nothing more than those in front of it.
        if start.x * end.y - start.y * end.x >= 0.0 {
            return None;
        }
        // With a third point between the two rays, the far side stays outside every radius.
        let far_m = 2.0 * LONGEST_RADIUS_M.max(length(start)).max(length(end));
        let far = |to: Coord| mast + to * (far_m / length(to));
        let between = start / length(start) + end / length(end);
        let corners = vec![wall.start, wall.end, far(end), far(between), far(start)];
        (length(between) > 0.0).then(|| Polygon::new(LineString(corners), Vec::new()))
    };
    let outline = outline.orient(Direction::Default);
    let parts: Vec<Polygon> = outline.exterior().lines().filter_map(beyond_wall).collect();
    geo::unary_union(&parts)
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

/// The sum of nothing is 0, where `Iterator::sum` gives −0.
pub(super) fn total(areas: impl Iterator<Item = f64>) -> f64 {
    areas.fold(0.0, |sum, area| sum + area)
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
