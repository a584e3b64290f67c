//! What is to be protected, before any terminal is counted.

use geo::{Area, Distance, Euclidean, Line, LineString, Polygon};
use serde::Serialize;

use crate::site::blocks::{Block, groups};
use crate::site::description::{Entry, Object, Position, Site};

/// Objects on one roof that differ less than this in height may be points of one ridge.
const SAME_RIDGE_M: f64 = 0.5;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum TargetKind {
    Roof,
    OpenArea,
    Object,
    Ridge,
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
    /// Of a ridge.
    pub uncovered_m: Option<f64>,
    /// A ridge that the file does not describe, between two objects that may be its points.
    pub assumed: bool,
    pub protected: bool,
    /// The height from which the façades need protection of their own (5.2.3.4).
    pub facades_from_m: Option<f64>,
    /// The terminals that cover some of it.
    pub covered_by: Vec<Reach>,
    /// The buildings that keep a terminal from some of it.
    pub behind: Vec<Obstacle>,
    #[serde(skip)]
    pub footprint: Footprint,
    /// What is not covered of a roof or an open area.
    #[serde(skip)]
    pub gaps: Vec<Polygon>,
    /// What is not covered of a ridge.
    #[serde(skip)]
    pub stretches: Vec<LineString>,
}

#[derive(Debug, Clone)]
pub(crate) enum Footprint {
    Outline(Polygon),
    Line(Line),
    Point(geo::Point),
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Reach {
    pub terminal: String,
    /// h, of the tip above the target.
    pub height_m: f64,
    pub radius_m: f64,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Obstacle {
    pub terminal: String,
    pub building: String,
}

impl Footprint {
    pub(super) fn distance_m(&self, at: Position) -> f64 {
        let at = at.point();
        match self {
            Self::Outline(outline) => Euclidean.distance(&at, outline),
            Self::Line(line) => Euclidean.distance(&at, line),
            Self::Point(point) => Euclidean.distance(at, *point),
        }
    }
}

impl Target {
    fn new(name: &str, kind: TargetKind, height_m: f64, footprint: Footprint) -> Self {
        Self {
            name: name.to_owned(),
            kind,
            height_m,
            area_m2: 0.0,
            uncovered_m2: 0.0,
            uncovered_m: None,
            assumed: false,
            protected: false,
            facades_from_m: facades_from_m(height_m).filter(|_| kind == TargetKind::Roof),
            covered_by: Vec::new(),
            behind: Vec::new(),
            footprint,
            gaps: Vec::new(),
            stretches: Vec::new(),
        }
    }
}

pub(super) fn all(site: &Site, blocks: &[Block]) -> Vec<Target> {
    let plane = |name: &str, kind, outline: &Polygon, height_m: f64, order: usize| {
        // Of two roofs at one height, the first in the file takes what they share.
        let open = site.not_under(outline, |index, above_m| {
            above_m > height_m || above_m == height_m && index < order
        });
        Target {
            area_m2: open.unsigned_area(),
            gaps: open.0,
            ..Target::new(name, kind, height_m, Footprint::Outline(outline.clone()))
        }
    };
    let mut targets = Vec::new();
    for (index, roof) in site.buildings.iter().enumerate() {
        let (outline, height_m) = (&roof.outline_m.0, roof.height_m.0);
        targets.push(plane(
            &roof.name,
            TargetKind::Roof,
            outline,
            height_m,
            index,
        ));
    }
    for area in site.open_areas.iter() {
        let (outline, height_m) = (&area.outline_m.0, area.plane_m());
        targets.push(plane(
            &area.name,
            TargetKind::OpenArea,
            outline,
            height_m,
            usize::MAX,
        ));
    }
    for object in site.objects.iter() {
        let footprint = Footprint::Point(object.at_m.point());
        targets.push(Target::new(
            &object.name,
            TargetKind::Object,
            object.height_m.0,
            footprint,
        ));
    }
    for given in site.ridges.iter() {
        targets.push(ridge(site, &given.name, given.line(), given.height_m.0));
    }
    if site.ridges.is_empty() {
        targets.extend(blocks.iter().flat_map(|block| assumed_ridges(site, block)));
    }
    targets
}

fn ridge(site: &Site, name: &str, line: Line, height_m: f64) -> Target {
    Target {
        stretches: site.line_not_under(line, height_m),
        ..Target::new(name, TargetKind::Ridge, height_m, Footprint::Line(line))
    }
}

/// A ridge is often given by points along it, so the shortest lines that join them are judged too.
fn assumed_ridges(site: &Site, block: &Block) -> Vec<Target> {
    let on_roof = site
        .objects
        .iter()
        .filter(|object| !object.stands_alone && block.distance_m(object.at_m) == 0.0);
    let level = groups(on_roof, |a, b| {
        (a.height_m.0 - b.height_m.0).abs() < SAME_RIDGE_M
    });
    let between = |[a, b]: [&Entry<Object>; 2]| {
        let name = format!("{} – {}", a.name, b.name);
        let line = Line::new(a.at_m.point(), b.at_m.point());
        Target {
            assumed: true,
            ..ridge(site, &name, line, a.height_m.0.min(b.height_m.0))
        }
    };
    level
        .into_iter()
        .flat_map(shortest_links)
        .map(between)
        .collect()
}

/// The minimum spanning tree, by Prim's method.
fn shortest_links(mut apart: Vec<&Entry<Object>>) -> Vec<[&Entry<Object>; 2]> {
    let mut joined = vec![apart.remove(0)];
    let mut links = Vec::new();
    loop {
        let pairs = joined.iter().flat_map(|&from| {
            let each = apart.iter().enumerate();
            each.map(move |(index, to)| (from.at_m.distance_m(to.at_m), from, index))
        });
        let Some((_, from, index)) = pairs.min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return links;
        };
        let to = apart.remove(index);
        links.push([from, to]);
        joined.push(to);
    }
}

/// The sum of nothing is 0, where `Iterator::sum` gives −0.
pub(super) fn total(areas: impl Iterator<Item = f64>) -> f64 {
    areas.fold(0.0, |sum, area| sum + area)
}

/// Above 60 m: the top fifth of a building, and all of it that is above 120 m (5.2.3.4).
pub(crate) fn facades_from_m(height_m: f64) -> Option<f64> {
    (height_m > 60.0).then(|| (height_m * 4.0 / 5.0).min(120.0))
}
