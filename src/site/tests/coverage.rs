use std::f64::consts::PI;

use proptest::prelude::*;

use super::*;

/// R_p² for 10 µs at level I, 10 m below the tip.
const SQUARE_M2: f64 = 800.0;

fn square(name: &str, [east, north]: [f64; 2], half_m: f64, height_m: f64) -> String {
    let (west, south, east, north) = (east - half_m, north - half_m, east + half_m, north + half_m);
    format!(
        "[{name}]\nheight_m = {height_m}
        outline_m = [[{west}, {south}], [{east}, {south}], [{east}, {north}], [{west}, {north}]]\n"
    )
}

fn terminal(name: &str, at_m: [f64; 2], tip_m: f64) -> String {
    format!("[terminals.{name}]\nat_m = {at_m:?}\ntip_height_m = {tip_m}\ndelta_t_us = 10\n")
}

fn coverage(level: &str, parts: &[String]) -> Value {
    let text = format!(
        "site.name = 'Test'\nprotection.level = '{level}'\n{}",
        parts.concat()
    );
    assessed(&text)["coverage"].take()
}

#[test]
fn the_uncovered_area_is_the_square_less_the_disc_wherever_the_origin_is() {
    for at in [[0.0, 0.0], [652_000.0, 6_862_000.0]] {
        let parts = [
            square("buildings.hall", at, 30.0, 5.0),
            terminal("a", at, 15.0),
        ];
        let found = coverage("I", &parts);
        assert_close(&found["uncovered_m2"], 3600.0 - PI * SQUARE_M2);
        assert_eq!(found["protected"], false);
        assert_close(
            &coverage("I++", &parts)["uncovered_m2"],
            3600.0 - PI * SQUARE_M2 * 0.36,
        );
    }
}

#[test]
fn a_corner_just_outside_the_radius_is_found() {
    // The corners of a 40 m square lie exactly on the circle.
    for (half_m, protected) in [(19.99, true), (20.05, false)] {
        let parts = [
            square("open_areas.yard", [0.0; 2], half_m, 0.0),
            terminal("a", [0.0; 2], 10.0),
        ];
        assert_eq!(coverage("I", &parts)["protected"], protected);
    }
}

#[test]
fn two_discs_cover_their_union() {
    let radius_m = SQUARE_M2.sqrt();
    let parts = [
        square("open_areas.yard", [0.0; 2], 60.0, 0.0),
        terminal("a", [0.0; 2], 10.0),
        terminal("b", [radius_m, 0.0], 10.0),
    ];
    let lens_m2 = SQUARE_M2 * (2.0 * PI / 3.0 - 0.75f64.sqrt());
    assert_close(
        &coverage("I", &parts)["uncovered_m2"],
        14400.0 - 2.0 * PI * SQUARE_M2 + lens_m2,
    );
}

#[test]
fn each_roof_has_its_own_radius_and_hides_what_is_under_it() {
    let found = coverage(
        "I",
        &[
            square("buildings.hall", [0.0; 2], 10.0, 6.4),
            square("buildings.plant", [0.0; 2], 2.0, 14.4),
            terminal("a", [0.0; 2], 16.4),
        ],
    );
    let [hall, plant] = ["hall", "plant"].map(|name| named(&found["targets"], name));
    assert_close(&hall["area_m2"], 384.0);
    assert_close(&hall["covered_by"][0]["radius_m"], SQUARE_M2.sqrt());
    assert_close(&plant["covered_by"][0]["radius_m"], 0.4 * 675f64.sqrt());
    assert_eq!(found["terminals"][0]["clearance_m"], 2.0);
    assert_eq!(found["protected"], true);
}

#[test]
fn an_object_less_than_2_m_under_the_tip_breaks_the_rule_unless_another_terminal_protects_it() {
    let mut parts = vec![
        square("buildings.hall", [0.0; 2], 10.0, 5.0),
        "[objects.aerial]\nat_m = [3, 0]\nheight_m = 13.5\n".to_owned(),
        terminal("a", [0.0; 2], 15.0),
    ];
    let alone = coverage("I", &parts);
    assert_eq!(named(&alone["targets"], "aerial")["protected"], false);
    assert_eq!(alone["terminals"][0]["highest_target"], "aerial");
    assert_eq!(alone["terminals"][0]["clearance_m"], 1.5);

    parts.push(terminal("b", [5.0, 0.0], 17.0));
    let helped = coverage("I", &parts);
    assert_eq!(helped["protected"], true);
    assert_eq!(helped["terminals"][0]["clearance_m"], 10.0);
}

#[test]
fn the_ground_beyond_the_formula_s_root_is_not_covered() {
    let found = coverage(
        "I",
        &[
            square("buildings.tower", [0.0; 2], 5.0, 50.0),
            square("open_areas.yard", [0.0; 2], 10.0, 0.0),
            terminal("a", [0.0; 2], 55.0),
        ],
    );
    assert_close(&found["uncovered_m2"], 300.0);
}

#[test]
fn nothing_is_covered_from_behind_a_taller_building() {
    let site = |wall_m| {
        [
            square("open_areas.yard", [16.0, 0.0], 4.0, 0.0),
            "[objects.lamp]\nat_m = [16, 0]\nheight_m = 1\n".to_owned(),
            square("buildings.wall", [9.0, 0.0], 1.0, wall_m),
            terminal("a", [0.0; 2], 10.0),
        ]
    };
    assert_eq!(coverage("I", &site(3.0))["protected"], true);
    let found = coverage("I", &site(30.0));
    let [yard, lamp] = ["yard", "lamp"].map(|name| named(&found["targets"], name));
    // The wall hides a wedge that is 3 m wide at the yard's near side, and 5 m at its far side.
    assert_close(&yard["uncovered_m2"], 8.0 * (3.0 + 5.0) / 2.0);
    assert_eq!(lamp["protected"], false);
    assert_eq!(lamp["behind"][0]["building"], "wall");
}

#[test]
fn a_ridge_is_checked_along_its_length_even_if_only_its_ends_are_given() {
    let barn = |ridge: &str| {
        let parts = [
            ridge.to_owned(),
            square("buildings.eaves", [20.0, 0.0], 20.0, 4.0),
            terminal("a", [0.0, 0.0], 12.0),
            terminal("b", [40.0, 0.0], 12.0),
        ];
        coverage("IV", &parts)
    };
    let ends = "objects.west = { at_m = [0, 0], height_m = 10 }
        objects.east = { at_m = [40, 0], height_m = 10 }\n";
    let line = "ridges.top = { from_m = [0, 0], to_m = [40, 0], height_m = 10 }\n";
    for (ridge, name) in [(line, "top"), (ends, "west – east")] {
        let found = barn(ridge);
        assert_eq!(found["protected"], false);
        let radius_m = 0.4 * 1875f64.sqrt();
        assert_close(
            &named(&found["targets"], name)["uncovered_m"],
            40.0 - 2.0 * radius_m,
        );
    }
    let alone = ends.replacen("10 }", "10, stands_alone = true }", 1);
    assert_eq!(barn(&alone)["protected"], true);
}

#[test]
fn the_least_tip_and_the_least_delta_t_are_those_of_the_formula() {
    let remedy = |half_m| {
        let parts = [
            square("open_areas.yard", [0.0; 2], half_m, 0.0),
            terminal("a", [0.0; 2], 6.0),
            terminal("idle", [500.0, 0.0], 6.0),
        ];
        coverage("I", &parts)["remedy"].take()
    };
    assert!(remedy(18.0).is_null());
    // The corners need R_p² = 882 = (20 + Δ)² − (20 − h)²: h = 15.76 m, or Δ = 12.83.
    let found = remedy(21.0);
    let change = |tip_m, us| serde_json::json!([{ "terminal": "a", "tip_height_m": tip_m, "delta_t_us": us }]);
    assert_eq!(found["higher_tips"], change(15.8, 10.0));
    assert_eq!(found["greater_delta_t"], change(6.0, 13.0));
    // 6272 needs 60 µs and h = 8.69 m. Nothing reaches past 80 m.
    assert_eq!(remedy(56.0)["both"], change(8.7, 60.0));
    assert!(
        remedy(57.0)
            .as_object()
            .unwrap()
            .values()
            .all(Value::is_null)
    );
}

/// The warehouse beside a tower, with every position turned and moved.
fn warehouse_at(turn_rad: f64, by: [f64; 2]) -> Value {
    fn shift(value: &mut toml::Value, turn_rad: f64, by: [f64; 2]) {
        match value.clone().try_into::<[f64; 2]>() {
            Ok(at) if value[0].as_array().is_none() => {
                *value = moved(at, turn_rad, by).to_vec().into()
            }
            _ => value
                .as_array_mut()
                .unwrap()
                .iter_mut()
                .for_each(|at| shift(at, turn_rad, by)),
        }
    }
    let text = format!(
        "{WAREHOUSE}\n{}",
        square("buildings.tower", [40.0, -8.0], 3.0, 40.0)
    );
    let mut file: toml::Table = text.parse().unwrap();
    let tables = file
        .iter_mut()
        .filter_map(|(_, table)| table.as_table_mut());
    let things = tables.flat_map(|table| {
        table
            .iter_mut()
            .filter_map(|(_, thing)| thing.as_table_mut())
    });
    for (key, value) in things.flat_map(|thing| thing.iter_mut()) {
        if key == "at_m" || key == "outline_m" {
            shift(value, turn_rad, by);
        }
    }
    assessed(&file.to_string())
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn moving_or_turning_a_site_changes_nothing(turn_rad in 0.0..6.3f64, by in [-1e6..1e6f64, -7e6..7e6]) {
        let [here, there] = [warehouse_at(0.0, [0.0; 2]), warehouse_at(turn_rad, by)];
        prop_assert_eq!(&here["coverage"]["remedy"], &there["coverage"]["remedy"]);
        let checks = |site: &Value| site["installation"]["checks"].as_array().unwrap().clone();
        prop_assert_eq!(checks(&here).len(), checks(&there).len());
        for (here, there) in checks(&here).iter().zip(&checks(&there)) {
            prop_assert_eq!(&here["status"], &there["status"], "{}", there);
            let [a, b] = [here, there].map(|check| check["value"].as_f64().unwrap_or(0.0));
            prop_assert!((a - b).abs() <= 0.01 + 1e-3 * a.abs(), "{} {}", here, there);
        }
    }
}
