//! The fixed angle: every mast tip and every point of a wire shields a cone.
//!
//! The search runs over triangles of the footprint. What one shield covers is concave, but for the
//! sag, so the plane through its heights at a triangle's corners lies under it.

use super::footprint::{Convex, Spot, squared_m2};
use super::linear::{self, Row};
use super::search::{self, Bounds, Goal, Region};
use super::shields::{Rise, Shield};

struct Cones {
    shields: Vec<Shield>,
    /// How far a cone falls for each metre from its axis.
    fall: f64,
}

/// A point, a segment or a triangle.
#[derive(Clone)]
struct Patch {
    corners: Vec<Spot>,
    /// The shields that may be the highest somewhere on it.
    near: Vec<usize>,
    /// Where its bound is least.
    lowest: Spot,
}

pub(super) fn height(
    shields: &[Shield],
    footprint: &[Convex],
    angle_deg: f64,
    goal: Goal,
) -> Bounds {
    // The high end of a wire may shield more than any point near the spot, so it counts by itself.
    let wires = shields
        .iter()
        .filter(|shield| matches!(shield, Shield::Wire(_)));
    let tops = shields.iter().map(|shield| Shield::Mast(shield.top()));
    let shields: Vec<Shield> = tops.chain(wires.copied()).collect();
    let top_m = shields
        .iter()
        .map(|shield| shield.top()[2])
        .fold(0.0, f64::max);
    let patch = |corners: Vec<Spot>| Patch {
        lowest: corners[0],
        corners,
        near: (0..shields.len()).collect(),
    };
    let mut patches = Vec::new();
    for Convex(corners) in footprint {
        match corners.len() {
            ..3 => patches.push(patch(corners.clone())),
            _ => patches.extend(
                corners[1..]
                    .windows(2)
                    .map(|side| patch(vec![corners[0], side[0], side[1]])),
            ),
        }
    }
    let fall = 1.0 / angle_deg.to_radians().tan();
    search::least(Cones { shields, fall }, patches, top_m, goal)
}

impl Cones {
    /// The height that a shield covers over a spot, and from how far along a wire.
    fn cover_m(&self, shield: &Shield, spot: Spot) -> (f64, f64) {
        match shield {
            Shield::Mast(tip) => (
                tip[2] - self.fall * squared_m2(spot, [tip[0], tip[1]]).sqrt(),
                0.0,
            ),
            Shield::Wire(wire) => {
                let (abreast_m, beside_m) = wire.along_and_beside_m(spot);
                let along_m = self.best_along_m(wire, abreast_m, beside_m);
                (
                    wire.height_m(along_m) - self.fall * beside_m.hypot(along_m - abreast_m),
                    along_m,
                )
            }
        }
    }

    /// Up the wire from abreast of the spot, as far as it rises faster than the cone falls.
    fn best_along_m(&self, wire: &Rise, abreast_m: f64, beside_m: f64) -> f64 {
        let mut along_m = abreast_m.clamp(0.0, wire.length_m);
        for _ in 0..100 {
            let slope = wire.slope_at(along_m);
            if slope >= self.fall {
                return wire.length_m;
            }
            let ahead_m = beside_m * slope / (self.fall * self.fall - slope * slope).sqrt();
            let next_m = (abreast_m + ahead_m).clamp(0.0, wire.length_m);
            if next_m - along_m < 1e-7 {
                break;
            }
            along_m = next_m;
        }
        along_m
    }

    /// The heights of a plane under a shield's cover at the three corners, and how far it was
    /// lowered for the sag.
    fn plane_m(&self, shield: &Shield, corners: [Spot; 3]) -> ([f64; 3], f64) {
        let covers = corners.map(|corner| self.cover_m(shield, corner));
        let along = covers.map(|(_, along_m)| along_m);
        let span_m = greatest(along) - least(along);
        let sag_m = match shield {
            Shield::Mast(_) => 0.0,
            Shield::Wire(wire) => wire.bend_per_m * span_m * span_m / 4.0,
        };
        (covers.map(|(height_m, _)| height_m - sag_m), sag_m)
    }
}

fn least([a, b, c]: [f64; 3]) -> f64 {
    a.min(b).min(c)
}

fn greatest([a, b, c]: [f64; 3]) -> f64 {
    a.max(b).max(c)
}

impl Patch {
    /// The squared length of the longest side, and its two corners.
    fn longest_side(&self) -> (f64, [usize; 2]) {
        let count = self.corners.len();
        let sides = (0..count).map(|from| [from, (from + 1) % count]);
        let sides =
            sides.map(|[from, to]| (squared_m2(self.corners[from], self.corners[to]), [from, to]));
        sides.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
    }
}

impl Region for Cones {
    type Cell = Patch;

    fn halves(&self, patch: &Patch) -> Vec<Patch> {
        let (_, ends) = patch.longest_side();
        let [from, to] = ends.map(|end| patch.corners[end]);
        let part = |end: usize| {
            let mut part = patch.clone();
            part.corners[end] = [(from[0] + to[0]) / 2.0, (from[1] + to[1]) / 2.0];
            part
        };
        ends.map(part).to_vec()
    }

    fn bound_m(&mut self, patch: &mut Patch) -> Option<f64> {
        let corners = [0, 1, 2].map(|index| patch.corners[index % patch.corners.len()]);
        let planes = patch
            .near
            .iter()
            .map(|&index| (index, self.plane_m(&self.shields[index], corners)));
        let mut planes: Vec<_> = planes.collect();
        let floor_m = planes
            .iter()
            .map(|&(_, (plane, _))| least(plane))
            .fold(f64::MIN, f64::max);
        let rise_m = self.fall * patch.longest_side().0.sqrt();
        planes.retain(|&(_, (plane, sag_m))| greatest(plane) + sag_m + rise_m >= floor_m);
        patch.near = planes.iter().map(|&(index, _)| index).collect();

        // The variables are the weights of the second and third corners less ½, and the height
        // above `middle_m`.
        let top_m = planes
            .iter()
            .map(|&(_, (plane, _))| greatest(plane))
            .fold(floor_m, f64::max);
        let middle_m = (floor_m + top_m) / 2.0;
        let mut rows = vec![Row {
            normal: [-1.0, -1.0, 0.0],
            least: 0.0,
        }];
        rows.extend(planes.iter().map(|&(_, ([a, b, c], _))| Row {
            normal: [a - b, a - c, 1.0],
            least: (b + c) / 2.0 - middle_m,
        }));
        let Some([second, third, above_m]) =
            linear::least(&[0.0, 0.0, 1.0], &[0.5, 0.5, top_m - middle_m], &rows)
        else {
            return Some(floor_m);
        };
        let [a, b, c] = corners;
        patch.lowest = [0, 1].map(|axis| {
            a[axis] + (second + 0.5) * (b[axis] - a[axis]) + (third + 0.5) * (c[axis] - a[axis])
        });
        Some(middle_m + above_m)
    }

    fn sample_m(&mut self, patch: &mut Patch) -> Option<f64> {
        let covers = patch
            .near
            .iter()
            .map(|&index| self.cover_m(&self.shields[index], patch.lowest).0);
        covers.reduce(f64::max)
    }
}
