//! The plan and the elevation, each with one scale for both of its axes.

use std::f64::consts::TAU;

use geo::{BooleanOps, BoundingRect, CoordsIter, Intersects, LineString, MultiLineString, Polygon};
use plotters::style::RGBColor;
use serde::Serialize;

use crate::error::Result;
use crate::report::axis::Axis;
use crate::report::chart::{BLACK_INK, BLUE_INK, Chart, Figure, GREY_INK, Mark};
use crate::site::{Coverage, Footprint, Site, Target, TargetKind};

pub(super) const RED_INK: RGBColor = RGBColor(0x9c, 0x1c, 0x1c);
const GREEN_INK: RGBColor = RGBColor(0x2e, 0x6b, 0x34);
const WIDTH_MM: f64 = 150.0;
const HATCH_MM: f64 = 1.3;

pub(super) type Point = (f64, f64);

#[derive(Debug, Serialize)]
pub(super) struct Drawing {
    figure: Figure,
    labels: Vec<Label>,
    /// Of an elevation: whether its horizontal axis runs east.
    runs_east: bool,
}

#[derive(Debug, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
enum Label {
    Area {
        at: Point,
        name: String,
    },
    Object {
        at: Point,
        name: String,
    },
    Terminal {
        at: Point,
        name: String,
    },
    Conductor {
        at: Point,
        name: String,
    },
    Radius {
        at: Point,
        radius_m: f64,
        plane_m: f64,
        is_inner: bool,
    },
}

/// A terminal's radius on the plane `plane_m` above the ground.
struct Ring {
    centre: Point,
    radius_m: f64,
    plane_m: f64,
    is_inner: bool,
}

/// A chart that holds all the points, and its metres to the millimetre.
pub(super) fn to_scale(points: &[Point], [least_mm, most_mm]: [f64; 2]) -> (Chart, f64) {
    let [(left, right), (bottom, top)] = [
        extent(points.iter().map(|at| at.0)),
        extent(points.iter().map(|at| at.1)),
    ];
    let m_per_mm = ((right - left) / (WIDTH_MM - 10.0))
        .max((top - bottom) / (most_mm - 12.0))
        .max(0.01);
    let height_mm = ((top - bottom) / m_per_mm + 12.0).max(least_mm);
    let axis = |middle: f64, mm: f64| {
        let half = mm * m_per_mm / 2.0;
        Axis::between([middle - half, middle + half], (mm / 18.0).max(2.0) as u8)
    };
    let (across, upright) = (
        axis((left + right) / 2.0, WIDTH_MM),
        axis((bottom + top) / 2.0, height_mm),
    );
    (Chart::new([WIDTH_MM, height_mm], across, upright), m_per_mm)
}

pub(super) fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
        (low.min(value), high.max(value))
    })
}

fn corners(target: &Target) -> Vec<Point> {
    match &target.footprint {
        Footprint::Outline(outline) => outline.exterior_coords_iter().map(Into::into).collect(),
        Footprint::Line(line) => vec![line.start.x_y(), line.end.x_y()],
        Footprint::Point(point) => vec![point.x_y()],
    }
}

fn circle((east, north): Point, radius_m: f64) -> impl Iterator<Item = Point> {
    (0..=180).map(move |step| {
        let (sine, cosine) = (TAU * f64::from(step) / 180.0).sin_cos();
        (east + radius_m * cosine, north + radius_m * sine)
    })
}

fn hatching(gap: &Polygon, spacing_m: f64) -> MultiLineString {
    let Some(bounds) = gap.bounding_rect() else {
        return MultiLineString::empty();
    };
    let (low, rise) = (bounds.min(), bounds.height());
    let count = ((bounds.width() + rise) / spacing_m) as u32;
    let strokes = (0..=count).map(|index| {
        let east = low.x - rise + spacing_m * f64::from(index);
        LineString::from(vec![(east, low.y), (east + rise, low.y + rise)])
    });
    gap.clip(&strokes.collect(), false)
}

pub(super) fn plan(coverage: &Coverage, site: &Site) -> Result<Drawing> {
    // Each terminal's least and greatest radius on a roof or an open area.
    let mut circles = Vec::new();
    for terminal in &coverage.terminals {
        let planes = coverage
            .targets
            .iter()
            .filter(|target| target.kind != TargetKind::Object);
        let reaches = planes.flat_map(|target| &target.covered_by);
        let mut reaches: Vec<_> = reaches
            .filter(|reach| reach.terminal == terminal.name)
            .collect();
        reaches.sort_by(|a, b| a.radius_m.total_cmp(&b.radius_m));
        reaches.dedup_by_key(|reach| reach.radius_m);
        let ends = reaches
            .first()
            .into_iter()
            .chain(reaches.iter().skip(1).next_back());
        circles.extend(ends.zip([true, false]).map(|(reach, is_inner)| Ring {
            centre: terminal.at_m.point().x_y(),
            radius_m: reach.radius_m,
            plane_m: terminal.tip_height_m - reach.height_m,
            is_inner,
        }));
    }
    let masts: Vec<Point> = coverage
        .terminals
        .iter()
        .map(|terminal| terminal.at_m.point().x_y())
        .collect();
    let feet = site
        .down_conductors
        .iter()
        .filter_map(|one| Some((one.at_m?.point().x_y(), one.name.clone())));
    let feet: Vec<(Point, String)> = feet.collect();
    let mut all: Vec<Point> = coverage.targets.iter().flat_map(corners).collect();
    all.extend(
        circles
            .iter()
            .flat_map(|ring| circle(ring.centre, ring.radius_m)),
    );
    all.extend(masts.iter().chain(feet.iter().map(|(at, _)| at)));
    let (mut chart, m_per_mm) = to_scale(&all, [60.0, 135.0]);

    let mut labels = Vec::new();
    for gap in coverage.targets.iter().flat_map(|target| &target.gaps) {
        for stroke in hatching(gap, HATCH_MM * m_per_mm)
            .iter()
            .chain([gap.exterior()])
            .chain(gap.interiors())
        {
            chart.add(
                "uncovered",
                Mark::Line,
                RED_INK,
                stroke.coords().map(|at| at.x_y()),
            );
        }
    }
    for Ring {
        centre,
        radius_m,
        plane_m,
        is_inner,
    } in circles
    {
        let (key, mark) = if is_inner {
            ("least", Mark::Dashes)
        } else {
            ("greatest", Mark::FineDashes)
        };
        chart.add(key, mark, BLUE_INK, circle(centre, radius_m));
        let at = (centre.0, centre.1 + radius_m);
        labels.push(Label::Radius {
            at,
            radius_m,
            plane_m,
            is_inner,
        });
    }
    for target in &coverage.targets {
        let (name, corners) = (target.name.clone(), corners(target));
        // Just inside the south-west corner, which leaves the middle to the terminals.
        let south_west = corners
            .iter()
            .copied()
            .min_by(|a, b| (a.0 + a.1).total_cmp(&(b.0 + b.1)));
        let at = south_west.unwrap_or_default();
        match target.kind {
            TargetKind::Roof => chart.add("roof", Mark::WideLine, BLACK_INK, corners),
            TargetKind::OpenArea => chart.add("open-area", Mark::ThinLine, BLACK_INK, corners),
            TargetKind::Ridge => chart.add("ridge", Mark::FineDashes, BLACK_INK, corners),
            TargetKind::Object => chart.add(
                object_key(target),
                Mark::Crosses,
                object_ink(target),
                corners,
            ),
        };
        for stretch in &target.stretches {
            chart.add(
                "uncovered",
                Mark::WideLine,
                RED_INK,
                stretch.coords().map(|at| at.x_y()),
            );
        }
        match target.kind {
            _ if target.assumed => {}
            TargetKind::Object => labels.push(Label::Object { at, name }),
            _ => labels.push(Label::Area { at, name }),
        }
    }
    for [mast, _, foot] in routes(site) {
        chart.add("route", Mark::Line, GREEN_INK, [mast.0, foot.0]);
    }
    chart.add(
        "conductor",
        Mark::Rings,
        BLACK_INK,
        feet.iter().map(|(at, _)| *at),
    );
    labels.extend(
        feet.into_iter()
            .map(|(at, name)| Label::Conductor { at, name }),
    );
    chart.add("terminal", Mark::Discs, BLUE_INK, masts.iter().copied());
    let names = coverage
        .terminals
        .iter()
        .map(|terminal| terminal.name.clone());
    labels.extend(
        masts
            .into_iter()
            .zip(names)
            .map(|(at, name)| Label::Terminal { at, name }),
    );
    Ok(Drawing {
        figure: chart.draw()?,
        labels,
        runs_east: true,
    })
}

/// Each down-conductor from each of its tips, as places and heights: down the mast to the roof,
/// straight across to above its foot, and down to the ground.
fn routes(site: &Site) -> Vec<[(Point, f64); 3]> {
    let mut routes = Vec::new();
    for terminal in site.terminals.iter() {
        let mast = terminal.at_m.point();
        let under = site
            .buildings
            .iter()
            .filter(|one| one.outline_m.0.intersects(&mast));
        let roof_m = under
            .map(|building| building.height_m.0)
            .fold(0.0, f64::max);
        let serving = site
            .down_conductors
            .iter()
            .filter(|one| one.serves(&terminal.name));
        for foot in serving.filter_map(|conductor| conductor.at_m) {
            let foot = foot.point().x_y();
            routes.push([(mast.x_y(), roof_m), (foot, roof_m), (foot, 0.0)]);
        }
    }
    routes
}

fn object_key(target: &Target) -> &'static str {
    if target.protected {
        "object"
    } else {
        "exposed-object"
    }
}

fn object_ink(target: &Target) -> RGBColor {
    if target.protected { BLACK_INK } else { RED_INK }
}

/// The site projected on a vertical plane along its longer side.
pub(super) fn elevation(coverage: &Coverage, site: &Site) -> Result<Drawing> {
    let ground: Vec<Point> = coverage.targets.iter().flat_map(corners).collect();
    let [(west, east), (south, north)] = [
        extent(ground.iter().map(|at| at.0)),
        extent(ground.iter().map(|at| at.1)),
    ];
    let runs_east = east - west >= north - south;
    let along = |(east, north): Point| if runs_east { east } else { north };

    let mut tips = Vec::new();
    let mut envelopes: Vec<Vec<Point>> = Vec::new();
    for terminal in &coverage.terminals {
        let middle = along(terminal.at_m.point().x_y());
        let profile = terminal.profile_m(coverage.level);
        let left = profile
            .iter()
            .rev()
            .map(|[radius, height]| (middle - radius, *height));
        let right = profile
            .iter()
            .map(|[radius, height]| (middle + radius, *height));
        envelopes.push(left.chain(right).collect());
        tips.push((middle, terminal.tip_height_m));
    }
    let spans = coverage
        .targets
        .iter()
        .map(|target| (target, extent(corners(target).into_iter().map(along))));
    let mut spans: Vec<(&Target, (f64, f64))> = spans.collect();
    spans.sort_by(|a, b| b.0.height_m.total_cmp(&a.0.height_m));
    let mut all: Vec<Point> = envelopes.iter().flatten().chain(&tips).copied().collect();
    all.extend(
        spans
            .iter()
            .flat_map(|(target, (from, to))| [(*from, 0.0), (*to, target.height_m)]),
    );
    let routes = routes(site)
        .into_iter()
        .map(|route| route.map(|(at, height_m)| (along(at), height_m)));
    let routes: Vec<[Point; 3]> = routes.collect();
    all.extend(routes.iter().flatten());
    let (mut chart, _) = to_scale(&all, [30.0, 100.0]);

    let mut labels = Vec::new();
    // Masts and objects rise from the ground, and the buildings then hide their feet.
    for &(at, top) in &tips {
        chart.add(None, Mark::Line, BLUE_INK, [(at, 0.0), (at, top)]);
    }
    for &(target, (at, _)) in spans
        .iter()
        .filter(|(target, _)| target.kind == TargetKind::Object)
    {
        chart.add(
            None,
            Mark::ThinLine,
            object_ink(target),
            [(at, 0.0), (at, target.height_m)],
        );
    }
    for &(target, (from, to)) in spans
        .iter()
        .filter(|(target, _)| target.kind == TargetKind::Roof)
    {
        chart.add(
            "building",
            Mark::Bars,
            GREY_INK,
            [(from, 0.0), (to, target.height_m)],
        );
        labels.push(Label::Area {
            at: (from, 0.0),
            name: target.name.clone(),
        });
    }
    chart.add(
        None,
        Mark::Line,
        BLACK_INK,
        [(f64::MIN, 0.0), (f64::MAX, 0.0)],
    );
    for route in routes {
        chart.add("route", Mark::Line, GREEN_INK, route);
        chart.add("conductor", Mark::Rings, BLACK_INK, [route[2]]);
    }
    for &(target, (at, end)) in &spans {
        if target.kind == TargetKind::Ridge {
            chart.add(
                "ridge",
                Mark::FineDashes,
                BLACK_INK,
                [(at, target.height_m), (end, target.height_m)],
            );
        }
        if target.kind == TargetKind::Object {
            chart.add(
                object_key(target),
                Mark::Crosses,
                object_ink(target),
                [(at, target.height_m)],
            );
        }
        for gap in target
            .gaps
            .iter()
            .map(Polygon::exterior)
            .chain(&target.stretches)
        {
            let (from, to) = extent(gap.coords().map(|at| along(at.x_y())));
            chart.add(
                "uncovered",
                Mark::WideLine,
                RED_INK,
                [(from, target.height_m), (to, target.height_m)],
            );
        }
    }
    for envelope in envelopes {
        chart.add("envelope", Mark::Dashes, BLUE_INK, envelope);
    }
    chart.add("terminal", Mark::Discs, BLUE_INK, tips.iter().copied());
    let names = coverage
        .terminals
        .iter()
        .map(|terminal| terminal.name.clone());
    labels.extend(
        tips.into_iter()
            .zip(names)
            .map(|(at, name)| Label::Terminal { at, name }),
    );
    Ok(Drawing {
        figure: chart.draw()?,
        labels,
        runs_east,
    })
}
