//! The least height over a region, by branch and bound.
//!
//! Each cell of the region has a height that nothing in it goes below. The cell with the lowest is
//! halved until a place is found that is nearly as low. The answer is that bound, so it is on the
//! safe side wherever the search stops, and no pocket or valley is too small to be seen.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

const MOST_CELLS: usize = 300_000;
/// A cell that has been halved this often is far smaller than any tolerance.
const MOST_HALVINGS: u32 = 90;
/// The usual tolerance is this share of the height, within these limits.
const TOLERANCE: (f64, [f64; 2]) = (2e-4, [2e-4, 2e-3]);
/// Where the verdict hangs on it.
const FINEST_M: f64 = 1e-5;

#[derive(Debug, Clone, Copy)]
pub(super) struct Goal {
    /// In place of the usual one.
    pub tolerance_m: Option<f64>,
    /// Any lesser height counts as this one.
    pub floor_m: f64,
    /// The height of the equipment.
    pub judged_m: Option<f64>,
}

/// The true height lies between these.
#[derive(Debug, Clone, Copy)]
pub(super) struct Bounds {
    pub low_m: f64,
    pub high_m: f64,
}

pub(super) trait Region {
    type Cell;

    fn halves(&self, cell: &Self::Cell) -> Vec<Self::Cell>;
    /// A height that nothing in the cell goes below. None if it holds nothing. It may take from the
    /// cell what it finds to play no part there.
    fn bound_m(&mut self, cell: &mut Self::Cell) -> Option<f64>;
    /// The height at a low place of the cell, if it finds one.
    fn sample_m(&mut self, cell: &mut Self::Cell) -> Option<f64>;
}

struct Open<Cell> {
    bound_m: f64,
    halvings: u32,
    cell: Cell,
}

impl Goal {
    fn is_met(&self, Bounds { low_m, high_m }: Bounds) -> bool {
        let (share, [least_m, most_m]) = TOLERANCE;
        let tolerance_m = match self.judged_m {
            Some(judged_m) if (low_m..high_m).contains(&judged_m) => FINEST_M,
            _ => self
                .tolerance_m
                .unwrap_or((share * low_m).clamp(least_m, most_m)),
        };
        high_m - low_m <= tolerance_m
    }
}

/// No height is above `ceiling_m`.
pub(super) fn least<R: Region>(
    mut region: R,
    cells: Vec<R::Cell>,
    ceiling_m: f64,
    goal: Goal,
) -> Bounds {
    let mut found = Bounds {
        low_m: goal.floor_m,
        high_m: ceiling_m.max(goal.floor_m),
    };
    let mut open = BinaryHeap::new();
    let (mut fresh, mut halvings) = (cells, 0);
    for _ in 0..MOST_CELLS {
        for mut cell in fresh {
            if let Some(bound_m) = region
                .bound_m(&mut cell)
                .filter(|&bound_m| bound_m < found.high_m)
            {
                open.push(Open {
                    bound_m: bound_m.max(found.low_m),
                    halvings,
                    cell,
                });
            }
        }
        let Some(mut lowest) = open.pop() else {
            found.low_m = found.high_m;
            break;
        };
        if let Some(sample_m) = region.sample_m(&mut lowest.cell) {
            found.high_m = found.high_m.min(sample_m).max(goal.floor_m);
        }
        found.low_m = lowest.bound_m.min(found.high_m);
        if goal.is_met(found) || lowest.halvings == MOST_HALVINGS {
            break;
        }
        fresh = region.halves(&lowest.cell);
        halvings = lowest.halvings + 1;
    }
    found
}

/// The lowest bound comes first, and of equal ones the smallest cell.
impl<Cell> Ord for Open<Cell> {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_bound = other.bound_m.total_cmp(&self.bound_m);
        by_bound.then(self.halvings.cmp(&other.halvings))
    }
}

impl<Cell> PartialOrd for Open<Cell> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<Cell> PartialEq for Open<Cell> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other) == Ordering::Equal
    }
}

impl<Cell> Eq for Open<Cell> {}
