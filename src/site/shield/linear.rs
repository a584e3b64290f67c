//! The least of a linear function of three variables, by the dual simplex method.
//!
//! The searches solve some hundred thousand such programmes of a few rows each. A general solver
//! would spend its time setting them up.

pub(super) type Vector = [f64; 3];

/// A row that is broken by less than this holds.
const SLACK: f64 = 1e-9;
const SMALLEST_PIVOT: f64 = 1e-12;
const MOST_STEPS: usize = 40;

/// `normal` · x ≥ `least`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Row {
    pub normal: Vector,
    pub least: f64,
}

#[inline(always)]
pub(super) fn dot(a: &Vector, b: &Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// `a` + `factor` × `b`.
#[inline(always)]
pub(super) fn plus(a: &Vector, factor: f64, b: &Vector) -> Vector {
    [
        a[0] + factor * b[0],
        a[1] + factor * b[1],
        a[2] + factor * b[2],
    ]
}

/// Where `cost` · x is least, with each |x| at most `half`. None if no point meets every row.
///
/// Every step raises the cost towards the least. So if the steps run out, it is still a lower bound.
pub(super) fn least(cost: &Vector, half: &Vector, rows: &[Row]) -> Option<Vector> {
    // Start at the box's best corner. `edges` are the three ways to leave the present corner.
    let (mut at, mut edges) = ([0.0; 3], [[0.0; 3]; 3]);
    for axis in 0..3 {
        edges[axis][axis] = if cost[axis] < 0.0 { -1.0 } else { 1.0 };
        at[axis] = -edges[axis][axis] * half[axis];
    }
    for _ in 0..MOST_STEPS {
        let Some((normal, shortfall)) = most_broken(&at, half, rows) else {
            break;
        };
        let gains = [
            dot(&normal, &edges[0]),
            dot(&normal, &edges[1]),
            dot(&normal, &edges[2]),
        ];
        let (mut cheapest, mut price) = (None, f64::INFINITY);
        for edge in 0..3 {
            if gains[edge] > SMALLEST_PIVOT && dot(cost, &edges[edge]) < price * gains[edge] {
                cheapest = Some(edge);
                price = dot(cost, &edges[edge]) / gains[edge];
            }
        }
        let cheapest = cheapest?;
        let along = plus(&[0.0; 3], 1.0 / gains[cheapest], &edges[cheapest]);
        at = plus(&at, shortfall, &along);
        for edge in 0..3 {
            edges[edge] = plus(&edges[edge], -gains[edge], &along);
        }
        edges[cheapest] = along;
    }
    Some(at)
}

/// The normal of the row or the face that `at` breaks most, and by how much.
fn most_broken(at: &Vector, half: &Vector, rows: &[Row]) -> Option<(Vector, f64)> {
    let (mut worst, mut most) = (None, SLACK);
    for row in rows {
        let shortfall = row.least - dot(&row.normal, at);
        if shortfall > most {
            worst = Some(row.normal);
            most = shortfall;
        }
    }
    for axis in 0..3 {
        if at[axis].abs() - half[axis] > most {
            let mut inwards = [0.0; 3];
            inwards[axis] = -at[axis].signum();
            worst = Some(inwards);
            most = at[axis].abs() - half[axis];
        }
    }
    Some((worst?, most))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_lies_where_three_rows_meet_unless_they_leave_no_room() {
        let row = |normal, least| Row { normal, least };
        let rows = [
            row([1.0, 0.0, 1.0], 2.0),
            row([-1.0, 1.0, 1.0], 2.0),
            row([-1.0, -1.0, 1.0], -2.0),
        ];
        let at = least(&[0.0, 0.0, 1.0], &[5.0; 3], &rows).unwrap();
        let off = plus(&at, -1.0, &[1.0, 2.0, 1.0]);
        assert!(dot(&off, &off) < 1e-18, "{at:?}");
        assert_eq!(least(&[0.0, 0.0, 1.0], &[5.0, 5.0, 0.9], &rows), None);
    }
}
