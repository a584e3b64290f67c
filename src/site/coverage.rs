//! What the terminals protect (5.2.3 and 5.2.5).
//!
//! Each roof and open area is a level plane, and has its own radius from each terminal.

use std::f64::consts::TAU;

use geo::{Area, BooleanOps, Distance, Euclidean, Intersects, LineString, MultiPolygon, Polygon};
use serde::Serialize;

use super::Level;
use super::check::{Check, Rule};
use super::description::{AirTerminal, Entry, Position, Site};
use super::radius::{LEAST_HEIGHT_M, greatest_height_m, radius_if_any_m};
use crate::annex_c::{Limit, MOST_DELTA_T_US};

/// A circle is taken as an inscribed polygon, which is at most 1.2 mm short of any radius.
const CIRCLE_SIDES: u32 = 720;
/// A smaller gap is rounding in the clipping of polygons.
const SMALLEST_GAP_M2: f64 = 1e-3;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Coverage {
    pub level: Level,
    pub protected: bool,
    pub area_m2: f64,
    pub uncovered_m2: f64,
    pub terminals: Vec<PlacedTerminal>,
    pub targets: Vec<Target>,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct PlacedTerminal {
    pub name: String,
    pub at_m: Position,
    pub tip_height_m: f64,
    /// As counted: at most 60 µs.
    pub delta_t_us: f64,
    /// The highest thing that depends on this terminal, and the height of the tip above it.
    pub highest_target: Option<String>,
    pub clearance_m: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum TargetKind {
    Roof,
    OpenArea,
    Object,
}

/// Something to protect.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Target {
    pub name: String,
    pub kind: TargetKind,
    pub height_m: f64,
    /// Less what lies under a higher building.
    pub area_m2: f64,
    pub uncovered_m2: f64,
    pub protected: bool,
    /// The height from which the façades need protection of their own (5.2.3.4).
    pub facades_from_m: Option<f64>,
    /// The terminals that cover some of it.
    pub covered_by: Vec<Reach>,
    #[serde(skip)]
    pub footprint: Footprint,
    #[serde(skip)]
    pub gaps: Vec<Polygon>,
}

#[derive(Debug, Clone)]
pub(crate) enum Footprint {
    Outline(Polygon),
    Point(geo::Point),
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Reach {
    pub terminal: String,
    /// h, of the tip above the target.
    pub height_m: f64,
    pub radius_m: f64,
}

impl Footprint {
    fn distance_m(&self, terminal: &AirTerminal) -> f64 {
        let mast = terminal.at_m.point();
        match self {
            Self::Outline(outline) => Euclidean.distance(&mast, outline),
            Self::Point(point) => Euclidean.distance(mast, *point),
        }
    }
}

pub(super) fn assess(site: &Site, level: Level) -> Coverage {
    let plane = |name: &str, kind, outline: &Polygon, height_m: f64, order: usize| {
        // Of two roofs at one height, the first in the file takes what they share.
        let above = site
            .buildings
            .iter()
            .enumerate()
            .filter(|(index, building)| {
                (building.height_m.0 > height_m
                    || building.height_m.0 == height_m && *index < order)
                    && building.outline_m.0.intersects(outline)
            });
        let open = above.fold(
            MultiPolygon::from(outline.clone()),
            |open, (_, building)| open.difference(&building.outline_m.0),
        );
        let footprint = Footprint::Outline(outline.clone());
        cover(site, level, name, kind, height_m, footprint, open)
    };
    let roofs = site.buildings.iter().enumerate().map(|(index, building)| {
        plane(
            &building.name,
            TargetKind::Roof,
            &building.outline_m.0,
            building.height_m.0,
            index,
        )
    });
    let areas = site.open_areas.iter().map(|area| {
        let height_m = area.height_m.map_or(0.0, f64::from);
        plane(
            &area.name,
            TargetKind::OpenArea,
            &area.outline_m.0,
            height_m,
            usize::MAX,
        )
    });
    let objects = site.objects.iter().map(|object| {
        let (footprint, open) = (Footprint::Point(object.at_m.point()), MultiPolygon::empty());
        cover(
            site,
            level,
            &object.name,
            TargetKind::Object,
            object.height_m.0,
            footprint,
            open,
        )
    });
    let targets: Vec<Target> = roofs.chain(areas).chain(objects).collect();
    Coverage {
        level,
        protected: targets.iter().all(|target| target.protected),
        area_m2: total(targets.iter().map(|target| target.area_m2)),
        uncovered_m2: total(targets.iter().map(|target| target.uncovered_m2)),
        terminals: site
            .terminals
            .iter()
            .map(|terminal| place(terminal, level, &targets))
            .collect(),
        targets,
    }
}

/// The sum of nothing is 0, where `Iterator::sum` gives −0.
fn total(areas: impl Iterator<Item = f64>) -> f64 {
    areas.fold(0.0, |sum, area| sum + area)
}

/// `open` is the part of the footprint that is open to the sky.
fn cover(
    site: &Site,
    level: Level,
    name: &str,
    kind: TargetKind,
    height_m: f64,
    footprint: Footprint,
    open: MultiPolygon,
) -> Target {
    let area_m2 = open.unsigned_area();
    let (mut left, mut covered_by) = (open, Vec::new());
    for terminal in site.terminals.iter() {
        let height_m = tip_above_m(terminal, height_m);
        let radius_m = radius_if_any_m(counted_us(terminal), height_m, level);
        if let Some(radius_m) =
            radius_m.filter(|&radius_m| footprint.distance_m(terminal) <= radius_m)
        {
            left = left.difference(&disc(terminal.at_m, radius_m));
            let terminal = terminal.name.clone();
            covered_by.push(Reach {
                terminal,
                height_m,
                radius_m,
            });
        }
    }
    let gaps: Vec<Polygon> = left
        .into_iter()
        .filter(|gap| gap.unsigned_area() >= SMALLEST_GAP_M2)
        .collect();
    Target {
        name: name.to_owned(),
        kind,
        height_m,
        area_m2,
        uncovered_m2: total(gaps.iter().map(Area::unsigned_area)),
        protected: if kind == TargetKind::Object {
            !covered_by.is_empty()
        } else {
            gaps.is_empty()
        },
        facades_from_m: facades_from_m(height_m).filter(|_| kind == TargetKind::Roof),
        covered_by,
        footprint,
        gaps,
    }
}

/// Above 60 m: the top fifth of a building, and all of it that is above 120 m (5.2.3.4).
pub(super) fn facades_from_m(height_m: f64) -> Option<f64> {
    (height_m > 60.0).then(|| (height_m * 4.0 / 5.0).min(120.0))
}

fn counted_us(terminal: &AirTerminal) -> f64 {
    terminal.delta_t_us.0.min(MOST_DELTA_T_US)
}

/// To the micrometre, so that 16.4 m less 14.4 m is 2 m.
fn tip_above_m(terminal: &AirTerminal, height_m: f64) -> f64 {
    ((terminal.tip_height_m.0 - height_m) * 1e6).round() / 1e6
}

fn disc(Position([east, north]): Position, radius_m: f64) -> Polygon {
    let corner = |side: u32| {
        let (sine, cosine) = (TAU * f64::from(side) / f64::from(CIRCLE_SIDES)).sin_cos();
        (east + radius_m * cosine, north + radius_m * sine)
    };
    Polygon::new(
        (0..CIRCLE_SIDES).map(corner).collect::<LineString>(),
        Vec::new(),
    )
}

/// The 2 m rule concerns what a terminal stands on, what it covers, and whatever is too high for
/// it within R_p(5 m) unless other terminals protect that.
fn place(terminal: &Entry<AirTerminal>, level: Level, targets: &[Target]) -> PlacedTerminal {
    let reach_m = radius_if_any_m(counted_us(terminal), 5.0, level).unwrap_or(0.0);
    let concerned = targets.iter().filter(|target| {
        let distance_m = target.footprint.distance_m(terminal);
        distance_m == 0.0
            || target
                .covered_by
                .iter()
                .any(|reach| reach.terminal == terminal.name)
            || !target.protected && distance_m <= reach_m
    });
    let highest = concerned.max_by(|a, b| a.height_m.total_cmp(&b.height_m));
    PlacedTerminal {
        name: terminal.name.clone(),
        at_m: terminal.at_m,
        tip_height_m: terminal.tip_height_m.0,
        delta_t_us: counted_us(terminal),
        highest_target: highest.map(|target| target.name.clone()),
        clearance_m: highest.map(|target| tip_above_m(terminal, target.height_m)),
    }
}

impl Coverage {
    pub(super) fn checks(&self) -> impl Iterator<Item = Check> {
        let covered = self.targets.iter().map(|target| {
            let name = target.name.as_str();
            match target.kind {
                TargetKind::Object => Rule::OBJECT_COVERED.holds(name, Some(target.protected)),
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
