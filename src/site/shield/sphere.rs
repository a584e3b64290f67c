//! The rolling sphere: the lowest point over a footprint that any free sphere reaches.
//!
//! A sphere is free if its centre is at least its radius S from the ground and from every shield.
//! The search runs over boxes of centres, so it also finds the spheres that come in from the side
//! or under a wire. In a box, planes take the place of the curved limits. Each plane lets more
//! spheres through than its limit, by about (size of the box)² / S.

use super::footprint::{Convex, Spot, squared_m2};
use super::linear::{self, Row, Vector, dot, plus};
use super::search::{self, Bounds, Goal, Region};
use super::shields::Shield;

/// Closer than this in plan is straight overhead.
const OVERHEAD_M: f64 = 1e-8;

struct Spheres<'a> {
    radius_m: f64,
    /// Of the box that was last looked at.
    rows: Vec<Row>,
    shields: &'a [Shield],
}

/// A box of centres, and one piece of the footprint.
#[derive(Clone)]
struct Centres<'a> {
    piece: &'a Convex,
    middle: Vector,
    half: Vector,
    /// The shields that a sphere in it can touch.
    near: Vec<usize>,
}

pub(super) fn height(
    shields: &[Shield],
    footprint: &[Convex],
    radius_m: f64,
    goal: Goal,
) -> Bounds {
    // A sphere above every shield is free.
    let top_m = shields
        .iter()
        .map(|shield| shield.top()[2])
        .fold(0.0, f64::max);
    let around = |piece| {
        let [east, north] = [0, 1].map(|axis| extent(piece, axis));
        Centres {
            piece,
            middle: [east.0, north.0, radius_m + top_m / 2.0],
            half: [east.1 + radius_m, north.1 + radius_m, top_m / 2.0],
            near: (0..shields.len()).collect(),
        }
    };
    let spheres = Spheres {
        radius_m,
        rows: Vec::new(),
        shields,
    };
    search::least(spheres, footprint.iter().map(around).collect(), top_m, goal)
}

/// The middle, and half the width.
fn extent(piece: &Convex, axis: usize) -> (f64, f64) {
    let values = || piece.0.iter().map(|corner| corner[axis]);
    let (low, high) = (
        values().fold(f64::MAX, f64::min),
        values().fold(f64::MIN, f64::max),
    );
    ((low + high) / 2.0, (high - low) / 2.0)
}

/// A plane under the height that a sphere reaches down to: `at_middle_m` + `slope` · offset.
struct Reach {
    at_middle_m: f64,
    slope: Vector,
}

impl Spheres<'_> {
    /// Sets `rows` to limits on the offset of a centre from the middle of the box. With an `allowance`
    /// of 1 they admit every free sphere, and with less than 0 hardly any other.
    fn limit(&mut self, centres: &mut Centres, allowance: f64) -> Option<Reach> {
        let (radius_m, Centres { middle, half, .. }) = (self.radius_m, &*centres);
        let (middle, half) = (*middle, *half);
        self.rows.clear();

        let spot = [middle[0], middle[1]];
        let contact = centres.piece.nearest(spot);
        let off_m = squared_m2(spot, contact).sqrt();
        let away = match off_m > 1e-6 {
            true => [
                (spot[0] - contact[0]) / off_m,
                (spot[1] - contact[1]) / off_m,
                0.0,
            ],
            false => [0.0; 3],
        };
        let spread_m = away[0].abs() * half[0] + away[1].abs() * half[1];
        if off_m - spread_m >= radius_m {
            return None;
        }
        if off_m + spread_m > radius_m {
            self.rows.push(Row {
                normal: [-away[0], -away[1], 0.0],
                least: off_m - radius_m,
            });
        }

        let corner_m2 = dot(&half, &half);
        let corner_m = corner_m2.sqrt();
        let mut kept = 0;
        for index in 0..centres.near.len() {
            let shield = centres.near[index];
            let apart = plus(&middle, -1.0, &self.shields[shield].nearest(&middle));
            let apart_m2 = dot(&apart, &apart);
            let apart_m = apart_m2.sqrt();
            if apart_m + corner_m < radius_m {
                return None;
            }
            if apart_m - corner_m < radius_m {
                centres.near[kept] = shield;
                kept += 1;
                // |apart + offset|² ≥ S², where |offset|² is at most that of a corner.
                let per_m = 1.0 / apart_m.max(1e-9);
                self.rows.push(Row {
                    normal: plus(&[0.0; 3], per_m, &apart),
                    least: (radius_m * radius_m - apart_m2 - allowance * corner_m2) * per_m / 2.0,
                });
            }
        }
        centres.near.truncate(kept);

        // The underside of the sphere is convex, so any tangent lies under it. One at the very rim
        // would be upright.
        let rim_m = (radius_m - spread_m / 2.0).min(radius_m * (1.0 - 1e-9));
        let tangent_m = off_m.min(rim_m).max(0.0);
        let depth_m = (radius_m * radius_m - tangent_m * tangent_m).sqrt();
        Some(Reach {
            at_middle_m: middle[2] - (radius_m * radius_m - tangent_m * off_m) / depth_m,
            slope: plus(&[0.0, 0.0, 1.0], tangent_m / depth_m, &away),
        })
    }

    /// A sphere that comes from above stops at a shield that is straight over the equipment. All that
    /// roll over it stop at that same height, and planes would take very many boxes to show it.
    fn overhead_m(&self, centres: &Centres) -> f64 {
        let Centres {
            piece,
            middle,
            half,
            near,
        } = centres;
        if piece.0.len() > 2 {
            return 0.0;
        }
        let is_over = |shield: &Shield| match shield {
            Shield::Mast(tip) => piece.0.iter().any(|&end| is_under(end, tip)),
            Shield::Wire(wire) => piece
                .0
                .iter()
                .all(|&end| wire.along_and_beside_m(end).1 < OVERHEAD_M),
        };
        let mut highest_m: f64 = 0.0;
        for shield in near
            .iter()
            .map(|&index| &self.shields[index])
            .filter(|shield| is_over(shield))
        {
            let corners = [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]];
            let contacts = corners.map(|[east, north]| {
                piece.nearest([middle[0] + east * half[0], middle[1] + north * half[1]])
            });
            let stops_m = contacts.map(|contact| match shield {
                Shield::Mast(tip) if is_under(contact, tip) => tip[2],
                Shield::Mast(_) => 0.0,
                Shield::Wire(wire) => {
                    let (along_m, _) = wire.along_and_beside_m(contact);
                    let is_spanned = (-OVERHEAD_M..=wire.length_m + OVERHEAD_M).contains(&along_m);
                    let height_m = wire.height_m(along_m);
                    if is_spanned && height_m <= middle[2] - half[2] {
                        height_m
                    } else {
                        0.0
                    }
                }
            });
            highest_m = highest_m.max(stops_m.into_iter().fold(f64::MAX, f64::min));
        }
        highest_m
    }
}

fn is_under(spot: Spot, tip: &Vector) -> bool {
    squared_m2(spot, [tip[0], tip[1]]) < OVERHEAD_M * OVERHEAD_M
}

impl<'a> Region for Spheres<'a> {
    type Cell = Centres<'a>;

    fn halves(&self, centres: &Centres<'a>) -> Vec<Centres<'a>> {
        let half = centres.half;
        let in_plan = if half[0] >= half[1] { 0 } else { 1 };
        let axis = if half[in_plan] >= half[2] { in_plan } else { 2 };
        let part = |sign: f64| {
            let mut part = centres.clone();
            part.half[axis] /= 2.0;
            part.middle[axis] += sign * part.half[axis];
            part
        };
        vec![part(-1.0), part(1.0)]
    }

    fn bound_m(&mut self, centres: &mut Centres) -> Option<f64> {
        let reach = self.limit(centres, 1.0)?;
        let offset = linear::least(&reach.slope, &centres.half, &self.rows)?;
        let by_planes_m = reach.at_middle_m + dot(&reach.slope, &offset);
        let bottom_m = centres.middle[2] - centres.half[2] - self.radius_m;
        Some(by_planes_m.max(bottom_m).max(self.overhead_m(centres)))
    }

    fn sample_m(&mut self, centres: &mut Centres) -> Option<f64> {
        let reach = self.limit(centres, -0.1)?;
        let offset = linear::least(&reach.slope, &centres.half, &self.rows)?;
        let centre = plus(&centres.middle, 1.0, &offset);
        let squared = self.radius_m * self.radius_m;
        let is_free = centres.near.iter().all(|&shield| {
            let apart = plus(&centre, -1.0, &self.shields[shield].nearest(&centre));
            dot(&apart, &apart) >= squared * (1.0 - 1e-9)
        });
        let spot = [centre[0], centre[1]];
        let depth_m2 = squared - squared_m2(spot, centres.piece.nearest(spot));
        (is_free && depth_m2 > 0.0).then(|| centre[2] - depth_m2.sqrt())
    }
}
