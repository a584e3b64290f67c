//! Masts and wires as curves in space.

use super::footprint::Spot;
use super::linear::Vector;
use crate::site::description::substation::{Mast, Wire};

#[derive(Debug, Clone, Copy)]
pub(super) enum Shield {
    /// From the ground up to this tip.
    Mast(Vector),
    Wire(Rise),
}

/// A wire from its lowest point up to one end. At s metres along it in plan, its height is
/// `low`\[2\] + `slope` s + `bend` s².
#[derive(Debug, Clone, Copy)]
pub(super) struct Rise {
    low: Vector,
    /// A unit vector.
    towards: Spot,
    pub length_m: f64,
    slope: f64,
    pub bend_per_m: f64,
}

impl Shield {
    pub fn mast(mast: &Mast) -> Self {
        Self::Mast([mast.at_m.0[0], mast.at_m.0[1], mast.height_m.0])
    }

    /// In two parts, since a sphere can rest on both sides of a deep sag.
    pub fn wire(wire: &Wire) -> impl Iterator<Item = Self> {
        let (from, to, span_m) = (
            wire.from_m.0,
            wire.to_m.0,
            wire.from_m.distance_m(wire.to_m),
        );
        let share = wire.lowest_share();
        let low = [
            from[0] + share * (to[0] - from[0]),
            from[1] + share * (to[1] - from[1]),
            wire.height_at_m(share),
        ];
        let [from_m, to_m] = wire.end_heights_m();
        let slope = (to_m - from_m + 4.0 * wire.sag_m() * (2.0 * share - 1.0)) / span_m;
        let bend_per_m = 4.0 * wire.sag_m() / (span_m * span_m);
        let parts = [(1.0, 1.0 - share), (-1.0, share)].into_iter();
        parts
            .filter(|&(_, share)| share > 0.0)
            .map(move |(sign, share)| {
                Self::Wire(Rise {
                    low,
                    towards: [0, 1].map(|axis| sign * (to[axis] - from[axis]) / span_m),
                    length_m: share * span_m,
                    slope: sign * slope,
                    bend_per_m,
                })
            })
    }

    pub fn top(&self) -> Vector {
        match self {
            Self::Mast(tip) => *tip,
            Self::Wire(wire) => wire.at(wire.length_m),
        }
    }

    pub fn nearest(&self, to: &Vector) -> Vector {
        match self {
            Self::Mast(tip) => [tip[0], tip[1], tip[2].min(to[2])],
            Self::Wire(wire) => wire.at(wire.nearest_m(to)),
        }
    }
}

impl Rise {
    #[inline(always)]
    pub fn height_m(&self, along_m: f64) -> f64 {
        self.low[2] + along_m * (self.slope + along_m * self.bend_per_m)
    }

    #[inline(always)]
    pub fn slope_at(&self, along_m: f64) -> f64 {
        self.slope + 2.0 * along_m * self.bend_per_m
    }

    fn at(&self, along_m: f64) -> Vector {
        [
            self.low[0] + along_m * self.towards[0],
            self.low[1] + along_m * self.towards[1],
            self.height_m(along_m),
        ]
    }

    /// How far a spot is along the wire, and how far beside it.
    #[inline(always)]
    pub fn along_and_beside_m(&self, spot: Spot) -> (f64, f64) {
        let (east, north) = (spot[0] - self.low[0], spot[1] - self.low[1]);
        (
            east * self.towards[0] + north * self.towards[1],
            (east * self.towards[1] - north * self.towards[0]).abs(),
        )
    }

    /// The derivative of the squared distance is convex along a rising parabola. So Newton's method
    /// from the high end finds the only minimum that there can be beside the low end.
    fn nearest_m(&self, to: &Vector) -> f64 {
        let (target_m, _) = self.along_and_beside_m([to[0], to[1]]);
        let mut along_m = self.length_m;
        loop {
            let (above_m, slope) = (self.height_m(along_m) - to[2], self.slope_at(along_m));
            let second = 1.0 + slope * slope + 2.0 * self.bend_per_m * above_m;
            let first = along_m - target_m + above_m * slope;
            if first <= 0.0 {
                break;
            }
            if first >= second * along_m {
                return 0.0;
            }
            along_m -= first / second;
            if first < 1e-4 * second {
                break;
            }
        }
        let squared = |along_m: f64| {
            let (off_m, above_m) = (along_m - target_m, self.height_m(along_m) - to[2]);
            off_m * off_m + above_m * above_m
        };
        if squared(0.0) < squared(along_m) {
            0.0
        } else {
            along_m
        }
    }
}
