//! Plans of a substation, tinted by the height that is shielded over each spot.

use geo::{Area, LineString, MultiPolygon, Polygon};
use plotters::style::RGBColor;
use rayon::prelude::*;
use serde::Serialize;

use super::drawings::{Point, RED_INK, extent, to_scale};
use crate::error::Result;
use crate::report::axis::round_step;
use crate::report::chart::{BLACK_INK, BLUE_INK, Chart, Figure, Mark};
use crate::site::{ShieldAssessment, Shields, Substation};

/// The least currents are drawn, since theirs are the lowest heights.
const MOST_PLANS: usize = 4;
const CELL_MM: f64 = 2.0;
/// The legend's keys, from the lowest band.
const BANDS: [&str; 7] = ["0", "1", "2", "3", "4", "5", "6"];
const CONTOUR_INK: RGBColor = RGBColor(0x7d, 0x98, 0xb8);
/// The lowest band starts here, since the edge of no height at all cannot be drawn.
const LOWEST_BAND_M: f64 = 1.0;

#[derive(Debug, Serialize)]
pub(super) struct Plan {
    figure: Figure,
    /// None for the fixed angle.
    current_ka: Option<f64>,
    /// The height from which each band starts.
    bands_m: Vec<f64>,
    labels: Vec<Label>,
}

#[derive(Debug, Serialize)]
struct Label {
    at: Point,
    /// Of the equipment, counted from 1.
    number: usize,
    shielded: bool,
}

/// The shielded height at the corners of square cells, row by row.
type Grid = Vec<Vec<(Point, f64)>>;

/// One for each allowable current.
pub(super) fn all(found: &ShieldAssessment, yard: &Substation) -> Result<Vec<Plan>> {
    let mut currents: Vec<_> = found
        .equipment
        .iter()
        .map(|one| one.stroke_current_ka)
        .collect();
    currents.sort_by(|a, b| a.unwrap_or(0.0).total_cmp(&b.unwrap_or(0.0)));
    currents.dedup();
    currents.truncate(MOST_PLANS);
    currents
        .into_iter()
        .map(|current_ka| plan(found, yard, current_ka))
        .collect()
}

fn plan(found: &ShieldAssessment, yard: &Substation, current_ka: Option<f64>) -> Result<Plan> {
    let masts: Vec<Point> = yard.masts.iter().map(|mast| mast.at_m.0.into()).collect();
    let wires: Vec<[Point; 2]> = yard
        .wires
        .iter()
        .map(|wire| [wire.from_m.0.into(), wire.to_m.0.into()])
        .collect();
    let footprints: Vec<Vec<Point>> = (yard.equipment.iter())
        .map(|one| one.corners_m().into_iter().map(Point::from).collect())
        .collect();
    let heights = yard.wires.iter().flat_map(|wire| wire.end_heights_m());
    let top_m = yard
        .masts
        .iter()
        .map(|mast| mast.height_m.0)
        .chain(heights)
        .fold(0.0, f64::max);
    let all = masts
        .iter()
        .chain(wires.iter().flatten())
        .chain(footprints.iter().flatten());
    // With room for what is shielded round the outermost shields.
    let margin_m = 0.6 * top_m;
    let all: Vec<Point> = all
        .flat_map(|&(x, y)| [(x - margin_m, y - margin_m), (x + margin_m, y + margin_m)])
        .collect();
    let (mut chart, m_per_mm) = to_scale(&all, [60.0, 135.0]);

    let grid = sample(
        &Shields::of(yard),
        current_ka,
        chart.corners(),
        CELL_MM * m_per_mm,
    );
    let bands_m = tint(&mut chart, &grid, top_m);
    for wire in wires {
        chart.add("wire", Mark::Dashes, BLUE_INK, wire);
    }
    chart.add("mast", Mark::Discs, BLUE_INK, masts);
    let mut labels = Vec::new();
    for (index, (one, mut corners)) in found.equipment.iter().zip(footprints).enumerate() {
        if one.stroke_current_ka != current_ka {
            continue;
        }
        let [(_, east), (south, north)] = [
            extent(corners.iter().map(|at| at.0)),
            extent(corners.iter().map(|at| at.1)),
        ];
        let at = corners
            .iter()
            .copied()
            .find(|at| at.0 == east)
            .filter(|_| corners.len() < 3);
        let at = at.unwrap_or((east, (south + north) / 2.0));
        labels.push(Label {
            at: (at.0 + 0.6 * m_per_mm, at.1),
            number: index + 1,
            shielded: one.shielded,
        });
        let (key, mark, ink) = match (corners.len(), one.shielded) {
            (1, true) => ("shielded-point", Mark::Rings, BLACK_INK),
            (1, false) => ("exposed-point", Mark::Crosses, RED_INK),
            (_, true) => ("shielded", Mark::Line, BLACK_INK),
            (_, false) => ("exposed", Mark::WideLine, RED_INK),
        };
        if corners.len() > 2 {
            corners.push(corners[0]);
        }
        chart.add(key, mark, ink, corners);
    }
    Ok(Plan {
        figure: chart.draw()?,
        current_ka,
        bands_m,
        labels,
    })
}

fn sample(
    shields: &Shields,
    current_ka: Option<f64>,
    [low, high]: [Point; 2],
    cell_m: f64,
) -> Grid {
    let steps = |from: f64, to: f64| {
        let count = ((to - from) / cell_m).ceil() as u32;
        (0..=count).map(move |step| from + (to - from) * f64::from(step) / f64::from(count))
    };
    let row = |north: f64| {
        let height = |east: f64| {
            (
                (east, north),
                shields.height_at_m([east, north], current_ka),
            )
        };
        steps(low.0, high.0).map(height).collect()
    };
    steps(low.1, high.1)
        .collect::<Vec<f64>>()
        .into_par_iter()
        .map(row)
        .collect()
}

/// Paints each band over the lower ones, and gives their heights.
fn tint(chart: &mut Chart, grid: &Grid, top_m: f64) -> Vec<f64> {
    let step_m = round_step(top_m / 5.0);
    let mut bands_m = Vec::new();
    for (index, key) in (0u8..).zip(BANDS) {
        let from_m = (f64::from(index) * step_m).max(LOWEST_BAND_M.min(step_m / 2.0));
        let shade = |white: u8, step: u8| white - step * index;
        let ink = RGBColor(shade(0xec, 17), shade(0xf2, 12), shade(0xf9, 7));
        for area in at_least(grid, from_m) {
            // Out to each hole and back along the same line, which leaves the holes unpainted.
            let rings = || [area.exterior()].into_iter().chain(area.interiors());
            let start = area.exterior().0.first();
            let outline = rings().flat_map(|ring| ring.coords().chain(start));
            chart.add(key, Mark::Area, ink, outline.map(|at| at.x_y()));
            for ring in rings() {
                chart.add(
                    None,
                    Mark::ThinLine,
                    CONTOUR_INK,
                    ring.coords().map(|at| at.x_y()),
                );
            }
        }
        bands_m.push(from_m);
    }
    bands_m
}

/// Where the height is at least `level_m`, taken as linear along the sides of each cell.
fn at_least(grid: &Grid, level_m: f64) -> MultiPolygon {
    let mut parts = Vec::new();
    for rows in grid.windows(2) {
        for (south, north) in rows[0].windows(2).zip(rows[1].windows(2)) {
            let round = [south[0], south[1], north[1], north[0], south[0]];
            let mut corners = Vec::new();
            for side in round.windows(2) {
                if side[0].1 >= level_m {
                    corners.push(side[0].0);
                }
                // From the lower end, so that both cells of a side find the very same point.
                let [(from, low_m), (to, high_m)] = if side[0].1 < side[1].1 {
                    [side[0], side[1]]
                } else {
                    [side[1], side[0]]
                };
                if low_m < level_m && level_m <= high_m {
                    let share = (level_m - low_m) / (high_m - low_m);
                    corners.push((
                        from.0 + share * (to.0 - from.0),
                        from.1 + share * (to.1 - from.1),
                    ));
                }
            }
            parts.push(Polygon::new(LineString::from(corners), Vec::new()));
        }
    }
    parts.retain(|part| part.unsigned_area() > 1e-9);
    geo::unary_union(&parts)
}
