//! The zone that terminals protect: a disc on each plane, less what lies behind a taller building.

use std::cell::OnceCell;
use std::f64::consts::TAU;

use geo::orient::Direction;
use geo::{
    Area, BooleanOps, Coord, Distance, Euclidean, Intersects, Length, Line, LineString,
    MultiLineString, MultiPolygon, Orient, Point, Polygon,
};

use super::targets::total;
use super::targets::{Footprint, Obstacle, Reach, Target};
use super::terminal::PlacedTerminal;
use crate::site::Level;
use crate::site::description::{Building, Entry, Site};
use crate::site::radius::{LEAST_HEIGHT_M, radius_if_any_m};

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
