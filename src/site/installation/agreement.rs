//! Whether the structure whose risk is assessed is the one that is laid out (A.4.2.1).

use geo::{Area, ConvexHull, Coord, Euclidean, Intersects, Length, MultiPoint, Point, Polygon};

use crate::annex_c::Limit;
use crate::site::blocks::{groups, touch};
use crate::site::check::{Check, Rule};
use crate::site::description::{Building, Entry, Site, Structure, collection_area_m2};

/// A structure is given as a box, so its layout may differ from it by this share.
const TOLERANCE: f64 = 0.1;

pub(super) fn checks(site: &Site) -> Vec<Check> {
    let Some(structure) = site.structure.as_ref().map(|structure| structure.get_ref()) else {
        return Vec::new();
    };
    let buildings = site
        .buildings
        .iter()
        .filter(|building| !building.assessed_separately);
    let buildings: Vec<&Entry<Building>> = buildings.collect();
    let share = share_laid_out(site, structure, &buildings);
    let least = Limit::at_least(100.0 * (1.0 - TOLERANCE));
    let mut checks = vec![Rule::LAID_OUT.measure(None, Some(100.0 * share), least)];
    let most = Limit::at_most((1.0 + TOLERANCE) * structure.collection_area_m2());
    checks.extend(
        greatest_collection_area(site, &buildings)
            .map(|(name, area_m2)| Rule::COLLECTION_AREA.measure(name, Some(area_m2), most)),
    );
    checks
}

fn hull<'a>(buildings: impl Iterator<Item = &'a Entry<Building>>) -> Polygon {
    let corners = buildings.flat_map(|building| building.item.outline_m.0.exterior().points());
    corners.collect::<MultiPoint>().convex_hull()
}

/// The least of the layout's length, width and heights, each as a share of the structure's.
fn share_laid_out(site: &Site, structure: &Structure, buildings: &[&Entry<Building>]) -> f64 {
    if buildings.is_empty() {
        return 0.0;
    }
    let hull = hull(buildings.iter().copied());
    let extent_m = |towards: Coord| {
        let along = || hull.exterior().points().map(|at| at.dot(Point(towards)));
        let span = along().fold(f64::MIN, f64::max) - along().fold(f64::MAX, f64::min);
        span / towards.x.hypot(towards.y)
    };
    // The box may be aligned with any wall.
    let (length_m, width_m) = (structure.length_m.0, structure.width_m.0);
    let in_plan = hull.exterior().lines().map(|wall| {
        let along = extent_m(wall.delta());
        let across = extent_m(Coord::from([-wall.dy(), wall.dx()]));
        (along.max(across) / length_m.max(width_m)).min(along.min(across) / length_m.min(width_m))
    });
    let roofs = buildings.iter().map(|building| building.height_m.0);
    let ridges = site.ridges.iter().map(|ridge| ridge.height_m.0);
    let objects = site.objects.iter().map(|object| object.height_m.0);
    let top_m = roofs.chain(ridges).chain(objects).fold(0.0, f64::max);
    // A protrusion may be a terminal's own mast.
    let tip_m = site
        .terminals
        .iter()
        .map(|one| one.tip_height_m.0)
        .fold(top_m, f64::max);
    let protrusion = structure
        .protrusion_height_m
        .map_or(1.0, |top| tip_m / top.0);
    [
        in_plan.fold(0.0, f64::max),
        top_m / structure.height_m.0,
        protrusion,
    ]
    .into_iter()
    .fold(1.0, f64::min)
}

/// As A.4.2.1.2 does for a protrusion, each storey of touching buildings and each ridge is taken
/// by itself, and the greatest counts.
fn greatest_collection_area<'a>(
    site: &'a Site,
    buildings: &[&'a Entry<Building>],
) -> Option<(&'a str, f64)> {
    let touching: Vec<Vec<bool>> = (buildings.iter().enumerate())
        .map(|(index, a)| buildings[..index].iter().map(|b| touch(a, b)).collect())
        .collect();
    let storeys = buildings
        .iter()
        .enumerate()
        .filter_map(|(index, &building)| {
            let height_m = building.height_m.0;
            let as_high =
                (0..buildings.len()).filter(|&other| buildings[other].height_m.0 >= height_m);
            let storeys = groups(as_high, |&a, &b| touching[a.max(b)][a.min(b)]);
            let storey = storeys.into_iter().find(|storey| storey.contains(&index))?;
            let hull = hull(storey.into_iter().map(|index| buildings[index]));
            let area_m2 = collection_area_m2(
                hull.unsigned_area(),
                Euclidean.length(hull.exterior()),
                height_m,
            );
            Some((building.name.as_str(), area_m2))
        });
    let ridges = site.ridges.iter().filter_map(|ridge| {
        let is_on_it = buildings
            .iter()
            .any(|one| one.outline_m.0.intersects(&ridge.line()));
        let around_m = 2.0 * ridge.from_m.distance_m(ridge.to_m);
        is_on_it.then(|| {
            (
                ridge.name.as_str(),
                collection_area_m2(0.0, around_m, ridge.height_m.0),
            )
        })
    });
    storeys.chain(ridges).max_by(|a, b| a.1.total_cmp(&b.1))
}
