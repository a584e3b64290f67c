//! The ground under a piece of equipment, in convex pieces.

/// East and north, in metres.
pub(super) type Spot = [f64; 2];

/// A point, a segment, or a convex polygon whose corners run anticlockwise.
#[derive(Debug, Clone)]
pub(super) struct Convex(pub Vec<Spot>);

impl Convex {
    /// `corners` are those of a point, a segment or a simple polygon.
    pub fn pieces(corners: &[Spot]) -> Vec<Self> {
        let count = corners.len();
        let turns = || {
            (0..count).map(|index| {
                turn(
                    corners[index],
                    corners[(index + 1) % count],
                    corners[(index + 2) % count],
                )
            })
        };
        if count < 3 || turns().all(|turn| turn >= 0.0) {
            return vec![Self(corners.to_vec())];
        }
        if turns().all(|turn| turn <= 0.0) {
            return vec![Self(corners.iter().rev().copied().collect())];
        }
        trapezoids(corners)
    }

    /// The point of it that is nearest to a spot: the spot itself if that is inside.
    pub fn nearest(&self, to: Spot) -> Spot {
        let corners = &self.0[..];
        let (mut nearest, mut least) = (corners[0], f64::INFINITY);
        let mut is_inside = corners.len() > 2;
        let mut from = corners[corners.len() - 1];
        for &end in corners {
            is_inside = is_inside && turn(from, end, to) >= 0.0;
            let side = [end[0] - from[0], end[1] - from[1]];
            let along = (to[0] - from[0]) * side[0] + (to[1] - from[1]) * side[1];
            let share = if along > 0.0 {
                (along / squared_m2(from, end)).min(1.0)
            } else {
                0.0
            };
            let on_side = [from[0] + share * side[0], from[1] + share * side[1]];
            let squared = squared_m2(on_side, to);
            if squared < least {
                nearest = on_side;
                least = squared;
            }
            from = end;
        }
        if is_inside { to } else { nearest }
    }
}

#[inline(always)]
pub(super) fn squared_m2(a: Spot, b: Spot) -> f64 {
    (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1])
}

/// Positive to the left.
#[inline(always)]
fn turn(a: Spot, b: Spot, c: Spot) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// Cuts a polygon from south to north at each corner. A piece runs on while it has the same two sides.
fn trapezoids(corners: &[Spot]) -> Vec<Convex> {
    let side = |index: usize| (corners[index], corners[(index + 1) % corners.len()]);
    let north_m = |index: usize, east: f64| {
        let (a, b) = side(index);
        a[1] + (b[1] - a[1]) * (east - a[0]) / (b[0] - a[0])
    };
    let mut cuts: Vec<f64> = corners.iter().map(|corner| corner[0]).collect();
    cuts.sort_by(f64::total_cmp);
    cuts.dedup();
    let mut strips: Vec<([usize; 2], [f64; 2])> = Vec::new();
    for cut in cuts.windows(2) {
        let (west, east) = (cut[0], cut[1]);
        let crosses = |&index: &usize| {
            let (a, b) = side(index);
            a[0].min(b[0]) <= west && east <= a[0].max(b[0])
        };
        let mut crossing: Vec<usize> = (0..corners.len()).filter(crosses).collect();
        let height = |index| north_m(index, west) + north_m(index, east);
        crossing.sort_by(|&a, &b| height(a).total_cmp(&height(b)));
        for &sides in crossing.as_chunks::<2>().0 {
            match strips
                .iter_mut()
                .find(|(known, ends)| *known == sides && ends[1] == west)
            {
                Some((_, ends)) => ends[1] = east,
                None => strips.push((sides, [west, east])),
            }
        }
    }
    let piece = |([south, north], [west, east]): ([usize; 2], [f64; 2])| {
        let corner = |side, east| [east, north_m(side, east)];
        let mut corners = vec![
            corner(south, west),
            corner(south, east),
            corner(north, east),
            corner(north, west),
        ];
        // Where two sides meet, rounding must not leave a tiny side that faces the wrong way.
        if squared_m2(corners[0], corners[3]) < 1e-12 {
            corners.pop();
        }
        corners.dedup_by(|a, b| squared_m2(*a, *b) < 1e-12);
        Convex(corners)
    };
    strips.into_iter().map(piece).collect()
}
