//! Where the down-conductors stand (5.2.3.4, 5.3.1 and 5.3.2).

use geo::{
    ConvexHull, Coord, Distance, Euclidean, Intersects, Length, Line, LineLocatePoint, Point,
    Simplify,
};

use super::conductors::{needs_two, serving};
use crate::annex_c::{CheckStatus, Limit};
use crate::site::blocks::{Block, groups};
use crate::site::check::{Check, Rule};
use crate::site::coverage::facades_from_m;
use crate::site::description::{AirTerminal, Building, DownConductor, Entry, Position, Site};

/// Conductors that are closer than this are one path (5.3.1).
const APART: Limit = Limit::at_least(2.0);
/// A foot or a mast this close to a wall is fixed to it.
const ON_WALL_M: f64 = 2.0;
/// A foot this close to a corner is on both of its walls.
const AT_CORNER_M: f64 = 0.25;
/// Walls that face further apart than this are different façades.
const OTHER_FACADE_DEG: f64 = 50.0;
const TALL_CONDUCTORS: usize = 4;
/// The share of a tall building's perimeter that may lie between two neighbouring conductors.
const WIDEST_GAP: f64 = 0.4;

pub(super) struct Placement<'a> {
    pub site: &'a Site,
    blocks: &'a [Block<'a>],
    /// Of each foot that is given, whether it is at its wall or mast.
    supports: Vec<Check>,
}

/// The independent ways to earth of some down-conductors.
pub(super) struct Paths {
    /// The feet of each path. A foot that is off its support is in none.
    pub feet: Vec<Vec<Position>>,
    /// The conductors whose foot is not given.
    pub unplaced: usize,
}

impl Paths {
    /// If every conductor that is not placed were independent.
    pub fn at_most(&self) -> usize {
        self.feet.len() + self.unplaced
    }

    /// Between the two paths that are closest.
    pub fn least_spacing_m(&self) -> Option<f64> {
        self.spacings_m().reduce(f64::min)
    }

    fn spacings_m(&self) -> impl Iterator<Item = f64> {
        self.feet.iter().enumerate().flat_map(|(index, path)| {
            let earlier = self.feet[..index].iter().flatten();
            earlier.flat_map(|a| path.iter().map(|&b| a.distance_m(b)))
        })
    }

    /// A conductor that is not placed might make up for what the others lack.
    fn unless_unplaced(&self, check: Check) -> Check {
        match check.status {
            CheckStatus::NotMet if self.unplaced > 0 => Check {
                status: CheckStatus::NotRecorded,
                value: None,
                ..check
            },
            _ => check,
        }
    }
}

impl<'a> Placement<'a> {
    pub fn new(site: &'a Site, blocks: &'a [Block<'a>]) -> Self {
        let mut placement = Self {
            site,
            blocks,
            supports: Vec::new(),
        };
        let conductors = site.down_conductors.iter();
        placement.supports = conductors
            .filter_map(|one| placement.support(one))
            .collect();
        placement
    }

    pub fn checks(&self) -> Vec<Check> {
        let site = self.site;
        let mut checks = Vec::new();
        for building in site.buildings.iter() {
            if let Some(from_m) = facades_from_m(building.height_m.0) {
                checks.extend(self.tall_building(building, from_m));
            }
        }
        for terminal in site
            .terminals
            .iter()
            .filter(|terminal| needs_two(site, terminal))
        {
            checks.extend(self.two_paths(terminal));
        }
        checks.extend(self.supports.iter().cloned());
        checks
    }

    pub fn paths(&self, conductors: &[&Entry<DownConductor>]) -> Paths {
        let supported = conductors.iter().filter(|conductor| {
            let mut met = self
                .supports
                .iter()
                .filter(|check| check.status == CheckStatus::Met);
            met.any(|check| check.subject.as_ref() == Some(&conductor.name))
        });
        let feet = supported.filter_map(|conductor| conductor.at_m);
        Paths {
            feet: groups(feet, |a, &b| !APART.admits(a.distance_m(b))),
            unplaced: conductors.iter().filter(|one| one.at_m.is_none()).count(),
        }
    }

    fn block_under(&self, terminal: &AirTerminal) -> Option<&Block<'_>> {
        let each = self
            .blocks
            .iter()
            .map(|block| (block, block.distance_m(terminal.at_m)));
        let nearest = each.min_by(|a, b| a.1.total_cmp(&b.1));
        nearest
            .filter(|&(_, distance_m)| distance_m <= ON_WALL_M)
            .map(|(block, _)| block)
    }

    /// A foot is at a wall of the block that carries its terminal. That of an isolated system or of
    /// a free-standing mast may be as far off as the tip is high, as a guy wire is.
    fn support(&self, conductor: &Entry<DownConductor>) -> Option<Check> {
        let foot = conductor.at_m?;
        let terminals = self
            .site
            .terminals
            .iter()
            .filter(|one| conductor.serves(&one.name));
        let offsets = terminals.map(|terminal| {
            let (from_mast_m, tip_m) = (foot.distance_m(terminal.at_m), terminal.tip_height_m.0);
            match self.block_under(terminal) {
                Some(block) if terminal.isolated => (block.distance_m(foot), tip_m),
                Some(block) => (block.distance_m(foot).min(from_mast_m), ON_WALL_M),
                None => (from_mast_m, tip_m),
            }
        });
        let (offset_m, most_m) = offsets.max_by(|a, b| (a.0 - a.1).total_cmp(&(b.0 - b.1)))?;
        Some(Rule::FOOT.measure(
            conductor.name.as_str(),
            Some(offset_m),
            Limit::at_most(most_m),
        ))
    }

    fn two_paths(&self, terminal: &Entry<AirTerminal>) -> Vec<Check> {
        let name = terminal.name.as_str();
        let conductors = serving(self.site, &[name]);
        if conductors.len() < 2 {
            return Vec::new();
        }
        // Two of them must be independent, so the widest gap between their feet counts.
        let given = Paths {
            feet: conductors
                .iter()
                .filter_map(|one| Some(vec![one.at_m?]))
                .collect(),
            unplaced: conductors.iter().filter(|one| one.at_m.is_none()).count(),
        };
        let widest_m = given.spacings_m().reduce(f64::max);
        let mut checks =
            vec![given.unless_unplaced(Rule::INDEPENDENT.measure(name, widest_m, APART))];
        if let Some(block) = self.block_under(terminal) {
            let paths = self.paths(&conductors);
            let facades = Rule::TWO_FACADES.count(name, Some(facades(block, &paths)), 2);
            checks.push(match facades.status {
                CheckStatus::NotMet if terminal.one_facade_because.is_some() => {
                    Rule::ONE_FACADE.holds(name, Some(true))
                }
                _ => paths.unless_unplaced(facades),
            });
        }
        checks
    }

    fn tall_building(&self, building: &Entry<Building>, from_m: f64) -> [Check; 3] {
        let (site, name) = (self.site, building.name.as_str());
        let on_it = site
            .terminals
            .iter()
            .filter(|terminal| building.outline_m.0.intersects(&terminal.at_m.point()));
        let on_it: Vec<&str> = on_it.map(|terminal| terminal.name.as_str()).collect();
        let paths = self.paths(&serving(site, &on_it));
        let count = (!site.down_conductors.is_empty()).then(|| paths.at_most());
        let (gap, most) = widest_gap(building, &paths);
        let is_known = paths.unplaced == 0 || paths.feet.len() >= TALL_CONDUCTORS;
        let gap_percent = gap.filter(|_| is_known).map(|share| 100.0 * share);
        [
            Rule::FACADES.measure(
                name,
                building.facades_protected_from_m,
                Limit::at_most(from_m),
            ),
            Rule::TALL_CONDUCTORS.count(name, count, TALL_CONDUCTORS),
            paths.unless_unplaced(Rule::SPREAD.measure(
                name,
                gap_percent,
                Limit::at_most(100.0 * most),
            )),
        ]
    }
}

/// How many façades have a path of their own, counted up to 2.
fn facades(block: &Block, paths: &Paths) -> usize {
    let facing = |path: &Vec<Position>| path.iter().map(|&foot| facing(block, foot)).collect();
    let paths: Vec<Vec<Point>> = paths.feet.iter().map(facing).collect();
    let differ = |a: &Point, b: &Point| a.dot(*b) < OTHER_FACADE_DEG.to_radians().cos();
    let any_differ = paths.iter().enumerate().any(|(index, path)| {
        let mut earlier = paths[..index].iter().flatten();
        earlier.any(|a| path.iter().any(|b| differ(a, b)))
    });
    if any_differ { 2 } else { paths.len().min(1) }
}

/// The unit vector out of the wall that is nearest to a foot. At a corner it lies between the two
/// walls' own, and so shares a façade with each.
fn facing(block: &Block, foot: Position) -> Point {
    let rings = block
        .footprint
        .iter()
        .flat_map(|part| part.interiors().iter().chain([part.exterior()]));
    let walls = rings.flat_map(|ring| ring.lines());
    let walls: Vec<(Line, f64)> = walls
        .map(|wall| (wall, Euclidean.distance(&foot.point(), &wall)))
        .collect();
    let nearest_m = walls
        .iter()
        .map(|wall| wall.1)
        .fold(f64::INFINITY, f64::min);
    let unit = |towards: Coord| towards / towards.x.hypot(towards.y);
    let near = walls
        .iter()
        .filter(|wall| wall.1 <= nearest_m + AT_CORNER_M);
    let outwards = near.map(|(wall, _)| unit(Coord::from([wall.dy(), -wall.dx()])));
    Point(unit(outwards.fold(Coord::zero(), |sum, one| sum + one)))
}

/// The greatest share of the perimeter that has no conductor, and the share that is allowed.
/// A conductor at each corner is always enough, however long a side is.
fn widest_gap(building: &Building, paths: &Paths) -> (Option<f64>, f64) {
    let perimeter = building.outline_m.0.convex_hull().exterior().simplify(0.01);
    let longest_m = perimeter
        .lines()
        .map(|wall| Euclidean.length(&wall))
        .fold(0.0, f64::max);
    let allowed = WIDEST_GAP.max((longest_m + 2.0 * AT_CORNER_M) / Euclidean.length(&perimeter));
    let feet = paths.feet.iter().flatten();
    let mut along: Vec<f64> = feet
        .filter_map(|foot| perimeter.line_locate_point(&foot.point()))
        .collect();
    along.sort_by(f64::total_cmp);
    along.extend(along.first().map(|first| first + 1.0));
    let gaps = along.windows(2).map(|pair| pair[1] - pair[0]);
    (gaps.reduce(f64::max), allowed)
}
