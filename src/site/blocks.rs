//! Buildings that touch each other are one block, with one set of façades.

use geo::orient::Direction;
use geo::{BoundingRect, Coord, Distance, Euclidean, Intersects, MultiPolygon, Orient, Rect};

use super::description::{Building, Entry, Position, Site};

/// Walls this close are taken to touch, which forgives rounded coordinates.
const TOUCHING_M: f64 = 0.1;

pub(super) struct Block<'a> {
    pub buildings: Vec<&'a Entry<Building>>,
    /// Along each of its rings, the outside is on the right.
    pub footprint: MultiPolygon,
}

impl<'a> Block<'a> {
    pub fn all(site: &'a Site) -> Vec<Self> {
        let block = |buildings: Vec<&'a Entry<Building>>| {
            let outlines: Vec<_> = buildings
                .iter()
                .map(|building| building.outline_m.0.orient(Direction::Default))
                .collect();
            let footprint = geo::unary_union(&outlines).orient(Direction::Default);
            Self {
                buildings,
                footprint,
            }
        };
        let touching = groups(site.buildings.iter(), |a, b| touch(a, b));
        touching.into_iter().map(block).collect()
    }

    /// 0 inside it.
    pub fn distance_m(&self, at: Position) -> f64 {
        let outlines = self.buildings.iter().map(|building| &building.outline_m.0);
        outlines
            .map(|outline| Euclidean.distance(&at.point(), outline))
            .fold(f64::INFINITY, f64::min)
    }
}

pub(super) fn touch(a: &Building, b: &Building) -> bool {
    let (a, b) = (&a.outline_m.0, &b.outline_m.0);
    let margin = Coord::from([TOUCHING_M; 2]);
    let may_touch = a
        .bounding_rect()
        .zip(b.bounding_rect())
        .is_some_and(|(a, b)| Rect::new(a.min() - margin, a.max() + margin).intersects(&b));
    may_touch && Euclidean.distance(a, b) <= TOUCHING_M
}

/// The things that are joined, directly or through others.
pub(super) fn groups<T>(
    things: impl IntoIterator<Item = T>,
    are_joined: impl Fn(&T, &T) -> bool,
) -> Vec<Vec<T>> {
    let mut groups: Vec<Vec<T>> = Vec::new();
    for thing in things {
        let (joined, apart): (Vec<_>, Vec<_>) = groups
            .into_iter()
            .partition(|group| group.iter().any(|other| are_joined(other, &thing)));
        groups = apart;
        groups.push(joined.into_iter().flatten().chain([thing]).collect());
    }
    groups
}
