//! Substations, against closed forms and a plain grid of spheres.

use proptest::prelude::*;

use super::*;
use crate::site::{Cases, Substation, assess_shielding};

const SUBSTATION: &str = include_str!("../../../datasets/sites/substation.toml");
/// Of 4 kA, for masts and wires together.
const RADIUS_M: f64 = 19.698_310_613_518_66;
const SPHERE: &str = "";
const ANGLE_45: &str = "shielding = { method = 'fixed-angle', angle_deg = 45 }";

fn judged(text: &str) -> Value {
    let description = Cases::<Substation>::parse(text).unwrap();
    serde_json::to_value(assess_shielding(&description.retained().site)).unwrap()
}

#[derive(Debug, Clone, Default)]
struct Yard {
    masts: Vec<([f64; 2], f64)>,
    /// The ends, their heights and the sag.
    wires: Vec<([[f64; 2]; 2], [f64; 2], f64)>,
    footprint: Vec<[f64; 2]>,
}

impl Yard {
    fn judged(&self, method: &str, height_m: f64) -> Value {
        let mut text =
            format!("site.name = 'Test'\ninsulation.i.stroke_current_ka = 4\n{method}\n");
        for (index, (at, height_m)) in self.masts.iter().enumerate() {
            text += &format!("masts.m{index} = {{ at_m = {at:?}, height_m = {height_m} }}\n");
        }
        for (index, ([from, to], [from_m, to_m], sag_m)) in self.wires.iter().enumerate() {
            text += &format!(
                "wires.w{index} = {{ from_m = {from:?}, to_m = {to:?}, height_m = {from_m}, to_height_m = {to_m}, sag_m = {sag_m} }}\n"
            );
        }
        let place = match &self.footprint[..] {
            [at] => format!("at_m = {at:?}"),
            [from, to] => format!("from_m = {from:?}, to_m = {to:?}"),
            corners => format!("outline_m = {corners:?}"),
        };
        text += &format!("equipment.e = {{ {place}, height_m = {height_m}, insulation = 'i' }}");
        judged(&text)["equipment"][0].take()
    }

    fn height_m(&self, method: &str) -> f64 {
        let found = self.judged(method, 1.0);
        assert!(
            found["search_error_m"].as_f64().unwrap() <= 0.005,
            "{found}"
        );
        found["shielded_height_m"].as_f64().unwrap()
    }

    #[track_caller]
    fn assert_height(&self, method: &str, true_m: f64) {
        let found_m = self.height_m(method);
        assert!(
            (true_m - 0.005..=true_m + 1e-6).contains(&found_m),
            "{found_m} for {true_m}"
        );
    }

    fn under(&self, footprint: &[[f64; 2]]) -> Self {
        Self {
            footprint: footprint.to_vec(),
            ..self.clone()
        }
    }

    /// Each tip, then each wire cut into points.
    fn points(&self) -> Vec<([f64; 2], f64)> {
        let mut points = self.masts.clone();
        for &([from, to], [from_m, to_m], sag_m) in &self.wires {
            points.extend((0..=200).map(|step| {
                let t = f64::from(step) / 200.0;
                let at = [0, 1].map(|axis| from[axis] + t * (to[axis] - from[axis]));
                (
                    at,
                    from_m + t * (to_m - from_m) - 4.0 * sag_m * t * (1.0 - t),
                )
            }));
        }
        points
    }
}

fn masts(places: &[[f64; 2]], height_m: f64) -> Yard {
    Yard {
        masts: places.iter().map(|&at| (at, height_m)).collect(),
        ..Yard::default()
    }
}

/// Level wires that run east for 200 m.
fn wires(norths_m: &[f64], height_m: f64) -> Yard {
    let wire = |&north: &f64| ([[-100.0, north], [100.0, north]], [height_m; 2], 0.0);
    Yard {
        wires: norths_m.iter().map(wire).collect(),
        ..Yard::default()
    }
}

/// Half the width of a sphere at this height above its bottom.
fn chord_m(height_m: f64, radius_m: f64) -> f64 {
    (height_m * (2.0 * radius_m - height_m)).sqrt()
}

#[test]
fn the_sphere_gives_the_closed_forms() {
    // A sphere on the ground reaches in under a wire above its middle, but not into a mast.
    let wire = |m| chord_m(m, RADIUS_M);
    let mast = |m: f64| chord_m(m.min(1.2 * RADIUS_M), 1.2 * RADIUS_M);
    for height_m in [15.0, 30.0] {
        masts(&[[0.0; 2]], height_m)
            .under(&[[mast(height_m) - mast(5.0), 0.0]])
            .assert_height(SPHERE, 5.0);
        wires(&[0.0], height_m)
            .under(&[[0.0, wire(height_m) - wire(5.0)]])
            .assert_height(SPHERE, 5.0);
    }
    // The worst place of this bus is at neither end.
    let half_m = wire(4.0);
    wires(&[-half_m, half_m], 16.0)
        .under(&[[0.0, -3.0], [9.0, 7.0]])
        .assert_height(SPHERE, 12.0);
    let half_m = mast(3.0) / 2f64.sqrt();
    let square = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
    let four = masts(&square.map(|corner| corner.map(|m| m * half_m)), 14.0);
    four.under(&square).assert_height(SPHERE, 11.0);
}

#[test]
fn a_sphere_rolls_under_a_high_wire_and_stops_on_a_low_one() {
    let bus = [[-30.0, 0.0], [30.0, 0.0]];
    wires(&[0.0], 2.0 * RADIUS_M + 0.01)
        .under(&bus)
        .assert_height(SPHERE, 0.0);
    wires(&[0.0], 2.0 * RADIUS_M - 3.0)
        .under(&bus)
        .assert_height(SPHERE, 3.0);
    for yard in [
        wires(&[0.0], 12.0).under(&bus),
        masts(&[[0.0; 2]], 12.0).under(&[[0.0; 2]]),
    ] {
        for method in [SPHERE, ANGLE_45] {
            yard.assert_height(method, 12.0);
            assert_eq!(yard.judged(method, 12.0)["shielded"], false);
            assert_eq!(yard.judged(method, 11.999)["shielded"], true);
        }
    }
}

#[test]
fn a_pocket_of_a_few_millimetres_lets_the_sphere_down() {
    let ring = |off_m: f64| {
        let places = [0.3, 2.4, 4.5]
            .map(|turn_rad| moved([1.2 * RADIUS_M + off_m, 0.0], turn_rad, [0.0; 2]));
        masts(&places, 60.0).under(&[[0.0; 2]])
    };
    ring(0.002).assert_height(SPHERE, 0.0);
    // With the pocket closed, the nearest sphere stands outside, against the two masts furthest apart.
    let (radius_m, ring_m) = (1.2 * RADIUS_M, 1.2 * RADIUS_M - 0.002);
    let leg_m = |other_m: f64| (radius_m.powi(2) - other_m.powi(2)).sqrt();
    let centre_m = ring_m * 1.05_f64.cos() + leg_m(ring_m * 1.05_f64.sin());
    ring(-0.002).assert_height(SPHERE, radius_m - leg_m(centre_m));
}

#[test]
fn the_fixed_angle_finds_the_worst_place_of_a_footprint() {
    let square = [[-4.0, -4.0], [4.0, -4.0], [4.0, 4.0], [-4.0, 4.0]];
    masts(&square, 20.0)
        .under(&square)
        .assert_height(ANGLE_45, 20.0 - 32f64.sqrt());
    wires(&[-5.0, 6.0], 20.0)
        .under(&square)
        .assert_height(ANGLE_45, 14.5);
    // The notch of this outline holds the middle, which is not its own.
    let notched = [
        [-4.0, -4.0],
        [4.0, -4.0],
        [4.0, 4.0],
        [3.0, 4.0],
        [3.0, -3.0],
        [-4.0, -3.0],
    ];
    masts(&square, 20.0)
        .under(&notched)
        .assert_height(ANGLE_45, 20.0 - 17f64.sqrt());
    let advice = judged(&edited(
        SUBSTATION,
        &[("\"rolling-sphere\"", "'Fixed angle'\nangle_deg = 45")],
    ));
    assert_eq!(advice["too_high_for_angle"].as_array().unwrap().len(), 7);
    assert_eq!(advice["too_high_for_angle"][0]["advised_deg"], 30.0);
}

#[test]
fn currents_and_failures_are_those_of_the_guide_s_examples() {
    let found = judged(
        "site = { name = 'Test', thunder_days_per_year = 50 }
        shielding.tolerable_failures_per_year = 0.001
        insulation.a = { bil_kv = 650, conductor_height_m = 12, conductor_radius_m = 0.04 }
        insulation.b = { cfo_kv = 1000, surge_impedance_ohm = 470 }
        insulation.c.stroke_current_ka = 4.03
        masts.m = { at_m = [0, 0], height_m = 30 }
        equipment.e = { at_m = [7, 0], height_m = 5, insulation = 'b', end_of_bus = true }
        exposed_areas.ring = { area_m2 = 2328, insulation = 'c', covering_radius_m = 40 }",
    );
    assert_close(&found["insulation"][0]["corona_radius_m"], 0.075149);
    assert_close(&found["insulation"][0]["stroke_current_ka"], 3.92418);
    assert_close(&found["equipment"][0]["stroke_current_ka"], 2.2);
    assert_close(&found["failures"]["years_between"], 553.95);
    assert_eq!(found["failures"]["tolerable"], false);
}

#[test]
fn what_cannot_be_is_refused_with_its_line() {
    for (old, new, words) in [
        ("sag_m = 0.9", "sag_m = 17", "sags to the ground"),
        ("to_m = [44, 0]", "to_m = [0, 0]", "has no length"),
        ("bil_kv = 750", "bil_kv = 750\ncfo_kv = 800", "two ways"),
        (
            "stroke_current_ka = 2",
            "stroke_current_ka = 2\nsurge_impedance_ohm = 300",
            "two ways",
        ),
        (
            "conductor_height_m = 9",
            "conductor_height_m = 0.5",
            "no root",
        ),
        ("\"rolling-sphere\"", "'fixed-angle'", "do not go together"),
        (
            "\"rolling-sphere\"",
            "'fixed-angle'\nangle_deg = 61",
            "not a possible angle",
        ),
        ("to_m = [34, 12]", "", "has no place"),
        ("insulation = \"150-kv\"", "", "no `insulation`"),
        (
            "insulation = \"20-kv\"",
            "insulation = '22-kv'",
            "unknown insulation",
        ),
        ("covering_radius_m = 25", "", "only one of"),
        ("thunder_days_per_year = 20", "", "flash density"),
        (
            "height_m = 15 }",
            "height_m = 15, delta_t_us = 60 }",
            "unknown key",
        ),
    ] {
        let error = Cases::<Substation>::parse(&edited(SUBSTATION, &[(old, new)])).unwrap_err();
        assert!(
            error.place().is_some() && error.problem().contains(words),
            "{error}"
        );
    }
}

fn any_mast() -> impl Strategy<Value = ([f64; 2], f64)> {
    ([-22.0..22.0, -22.0..22.0], 8.0..45.0)
}

fn any_yard() -> impl Strategy<Value = Yard> {
    let spot = |most_m: f64| [-most_m..most_m, -most_m..most_m];
    let wire = ([spot(25.0), spot(25.0)], [10.0..45.0, 10.0..45.0], 0.0..4.0);
    let shapes: &[&[[f64; 2]]] = &[
        &[[1.0, 2.0]],
        &[[-6.0, 1.0], [7.0, -2.0]],
        &[
            [0.0, 0.0],
            [0.0, 5.0],
            [2.0, 5.0],
            [2.0, 2.0],
            [6.0, 2.0],
            [6.0, 0.0],
        ],
    ];
    let parts = (
        prop::collection::vec(any_mast(), 1..6),
        prop::collection::vec(wire, 0..3),
        prop::sample::select(shapes),
    );
    parts.prop_map(|(masts, wires, footprint)| Yard {
        masts,
        wires,
        footprint: footprint.to_vec(),
    })
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn adding_a_mast_never_removes_shielding(yard in any_yard(), mast in any_mast()) {
        let mut more = yard.clone();
        more.masts.push(mast);
        for method in [SPHERE, ANGLE_45] {
            let height_m = yard.height_m(method);
            prop_assert!(more.height_m(method) >= height_m - 0.005);
            if height_m > 0.001 {
                prop_assert_eq!(&more.judged(method, height_m - 0.001)["shielded"], true);
            }
        }
    }

    #[test]
    fn moving_or_turning_a_yard_changes_nothing(yard in any_yard(), turn_rad in 0.0..6.3f64, by in [-1e6..1e6f64, -7e6..7e6]) {
        let mut there = yard.clone();
        let ends = there.wires.iter_mut().flat_map(|wire| &mut wire.0);
        for at in there.masts.iter_mut().map(|mast| &mut mast.0).chain(ends).chain(&mut there.footprint) {
            *at = moved(*at, turn_rad, by);
        }
        for method in [SPHERE, ANGLE_45] {
            prop_assert!((yard.height_m(method) - there.height_m(method)).abs() <= 0.005);
        }
    }

    /// A grid can miss the worst sphere, but none that it finds may be lower than the result.
    #[test]
    fn no_sphere_of_a_grid_reaches_below_the_shielded_height(yard in any_yard()) {
        let (yard, points) = (yard.under(&[[0.0; 2]]), yard.points());
        let lowest_m = |radius_m: f64, count: usize| {
            let grid = (-20..=20).flat_map(|east| (-20..=20).map(move |north| [east, north]));
            let heights = grid.map(|at| at.map(|step| f64::from(step) * radius_m / 20.0)).filter_map(|[east, north]| {
                let depth_m = |at: [f64; 2]| (radius_m.powi(2) - (at[0] - east).powi(2) - (at[1] - north).powi(2)).sqrt();
                let barred = points[..count].iter().enumerate().map(|(index, &(at, z))| {
                    (if index < yard.masts.len() { 0.0 } else { z - depth_m(at) }, z + depth_m(at))
                });
                let mut barred: Vec<(f64, f64)> = barred.filter(|range| range.1.is_finite()).collect();
                barred.sort_by(|a, b| a.0.total_cmp(&b.0));
                let centre_m = barred.iter().fold(radius_m, |z, range| if range.0 < z { z.max(range.1) } else { z });
                Some(centre_m - depth_m([0.0; 2])).filter(|height_m| height_m.is_finite())
            });
            heights.fold(f64::INFINITY, f64::min)
        };
        let by_grid_m = lowest_m(RADIUS_M, points.len()).max(lowest_m(1.2 * RADIUS_M, yard.masts.len()));
        // The points of a wire let a sphere a little lower than the wire does.
        prop_assert!(yard.height_m(SPHERE) <= by_grid_m + 0.005);
        let cones = points.iter().map(|&(at, z)| z - at[0].hypot(at[1]));
        prop_assert!(yard.height_m(ANGLE_45) >= cones.fold(0.0, f64::max) - 0.005);
    }
}
