use std::f64::consts::PI;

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
