//! Sites that look sound and are not, each beside the sound site that it differs from.

use super::installation::statuses;
use super::*;

const HALL: &str = "
    site = { name = 'Test', flash_density_per_km2_year = 0.1 }
    structure = { length_m = 40, width_m = 20, height_m = 10, location = 'isolated' }
    protection.level = 'II'
    zones.inside = { surface = 'concrete', fire_risk = 'low', life.physical_damage = 'industrial' }
    buildings.hall = { outline_m = [[0, 0], [40, 0], [40, 20], [0, 20]], height_m = 10 }
    terminals.a = { at_m = [20, 10], tip_height_m = 15, delta_t_us = 30, model = 'M', test_method = 'T' }
    bonds.bar = { kind = 'main', material = 'copper', section_mm2 = 25 }
    inspection = { visual_every_months = 12, complete_every_months = 24 }
    separations.duct = { down_conductor = 'c0', length_m = 20, material = 'air', distance_m = 1.5 }
";
const SOUND_FEET: &[[f64; 2]] = &[[20.0, 0.0], [20.0, 20.0]];

fn hall(feet: &[[f64; 2]], edits: &[(&str, &str)], more: &str) -> String {
    let conductor = |(index, foot)| {
        format!(
            "down_conductors.c{index} = {{ terminals = ['a'], at_m = {foot:?}, test_joint = true, \
             guard_height_m = 2, precautions = ['rarely-approached'], earth = {{ type = 'A1', \
             resistance_ohm = 8, horizontal_m = [8, 8, 8], depth_m = 0.6, \
             bonded_to_building_earth = true, buried_services_bonded = true }} }}\n"
        )
    };
    let conductors: String = feet.iter().enumerate().map(conductor).collect();
    edited(&format!("{HALL}{conductors}{more}"), edits)
}

/// The names of the checks that are not met or not recorded.
#[track_caller]
fn faults(text: &str) -> Vec<String> {
    let found = assessed(text);
    let checks = found["installation"]["checks"].as_array().unwrap().iter();
    let open = checks.filter(|check| check["status"] != "met");
    let mut names: Vec<String> = open
        .map(|check| check["name"].as_str().unwrap().to_owned())
        .collect();
    names.dedup();
    names
}

#[track_caller]
fn assert_faults(text: &str, expected: &str) {
    assert_eq!(faults(text).join(" "), expected, "{text}");
}

#[test]
fn what_is_wholly_inside_a_building_is_asked_about() {
    let room = "outline_m = [[0, 4], [10, 4], [10, 10], [0, 10]]";
    for (table, keys, inside_m) in [
        ("objects", "at_m = [30, 10]", 10),
        ("objects", "at_m = [40, 10]", 6),
        ("buildings", room, 4),
        ("open_areas", room, 0),
        ("ridges", "from_m = [5, 10], to_m = [35, 10]", 3),
    ] {
        let text = |height_m| {
            hall(
                SOUND_FEET,
                &[],
                &format!("{table}.x = {{ {keys}, height_m = {height_m} }}"),
            )
        };
        let error = Description::parse(&text(inside_m)).unwrap_err();
        assert!(error.problem().contains("wholly inside"), "{error}");
        assert_eq!(error.place(), Some("line 13"));
        assert_faults(&text(12), "");
    }
}

#[test]
fn the_assessed_structure_is_the_one_that_is_laid_out() {
    let size = "length_m = 40, width_m = 20, height_m = 10";
    let (larger, smaller) = ("collection-area-laid-out", "structure-laid-out");
    for (assessed, expected) in [
        ("length_m = 20, width_m = 41, height_m = 10", ""),
        ("length_m = 10, width_m = 5, height_m = 3", larger),
        ("length_m = 40, width_m = 20, height_m = 8", larger),
        (&format!("{size}, collection_area_m2 = 3000"), larger),
        ("length_m = 80, width_m = 20, height_m = 10", smaller),
        ("length_m = 40, width_m = 20, height_m = 14", smaller),
        (&format!("{size}, protrusion_height_m = 30"), smaller),
    ] {
        assert_faults(&hall(SOUND_FEET, &[(size, assessed)], ""), expected);
    }
    let wing =
        "buildings.wing = { outline_m = [[40, 0], [60, 0], [60, 20], [40, 20]], height_m = 10";
    assert_faults(&hall(SOUND_FEET, &[], &format!("{wing} }}")), larger);
    assert_faults(
        &hall(
            SOUND_FEET,
            &[],
            &format!("{wing}, assessed_separately = true }}"),
        ),
        "",
    );
}

#[test]
fn down_conductors_stand_on_two_facades() {
    let one_facade = "facades-with-down-conductors";
    for (second, expected) in [
        ([40.0, 10.0], ""),
        ([20.0, 20.5], ""),
        ([0.0, 20.0], ""),
        ([22.0, 0.0], one_facade),
        ([40.0, 0.0], one_facade),
        (
            [2000.0, 0.0],
            "foot-from-wall-or-mast facades-with-down-conductors",
        ),
    ] {
        assert_faults(&hall(&[[20.0, 0.0], second], &[], ""), expected);
    }
    let feet = [[10.0, 0.0], [30.0, 0.0]];
    let in_two_walls = ("[0, 0], [40, 0]", "[0, 0], [20, 0], [20, -0.2], [40, -0.2]");
    assert_faults(&hall(&feet, &[in_two_walls], ""), one_facade);
    let reason = (
        "model = 'M'",
        "model = 'M', one_facade_because = 'Three party walls'",
    );
    assert_faults(&hall(&feet, &[reason], ""), "");
}

#[test]
fn a_tall_building_has_four_paths_round_it() {
    let tall = [
        ("height_m = 10, location", "height_m = 90, location"),
        (
            "height_m = 10 }",
            "height_m = 90, facades_protected_from_m = 72 }",
        ),
        ("tip_height_m = 15", "tip_height_m = 95"),
    ];
    for (feet, paths, spread) in [
        (
            [[0.0, 0.0], [40.0, 0.0], [40.0, 20.0], [0.0, 20.0]],
            "met",
            "met",
        ),
        (
            [[20.0, 0.0], [40.0, 10.0], [20.0, 20.0], [0.0, 10.0]],
            "met",
            "met",
        ),
        (
            [[0.0, 0.0], [1.0, 0.0], [40.0, 20.0], [0.0, 20.0]],
            "not-met",
            "not-met",
        ),
        (
            [[0.0, 5.0], [0.0, 0.0], [20.0, 0.0], [40.0, 0.0]],
            "met",
            "not-met",
        ),
    ] {
        let found = &assessed(&hall(&feet, &tall, ""))["installation"];
        assert_eq!(statuses(found, "tall-building-down-conductors"), paths);
        assert_eq!(statuses(found, "perimeter-without-down-conductor"), spread);
    }
}

#[test]
fn only_sound_independent_measured_paths_share_the_current() {
    let spread = [[20.0, 0.0], [22.0, 0.0], [24.0, 0.0], [20.0, 20.0]];
    let bundled = [[20.0, 0.0], [20.1, 0.0], [20.2, 0.0], [20.0, 20.0]];
    let joint = "test_joint = true";
    for (feet, edit, k_c) in [
        (&spread[..], (joint, joint), 0.41),
        (&bundled, (joint, joint), 0.75),
        (&spread, ("at_m = [24.0, 0.0],", ""), 0.6),
        (&spread, ("[24.0, 0.0]", "[24.0, -30.0]"), 0.6),
        (&spread, (joint, "kind = 'natural'"), 0.6),
        (&spread, (joint, "section_mm2 = 16"), 0.6),
        (SOUND_FEET, ("resistance_ohm = 8,", ""), 1.0),
    ] {
        let found = assessed(&hall(feet, &[edit], ""));
        assert_eq!(
            found["installation"]["separations"][0]["k_c"], k_c,
            "{edit:?}"
        );
    }
}

#[test]
fn every_given_value_is_used_and_no_other() {
    let steel = |more: &str| {
        let kind = format!("kind = 'metal-structure', section_mm2 = 400, {more} test_joint");
        hall(&SOUND_FEET[..1], &[("test_joint", &kind)], "")
    };
    assert_faults(&steel("resistance_ohm = 0.05,"), "");
    assert_faults(&steel(""), "natural-conductor-resistance");
    assert!(
        faults(&steel("resistance_ohm = 50,")).contains(&"natural-conductor-resistance".to_owned())
    );
    let legs = "horizontal_m = [8, 8, 8]";
    for (edit, expected) in [
        (
            (legs, "vertical_m = [0.5, 0.5]"),
            "horizontal-legs total-leg-length",
        ),
        ((legs, "horizontal_m = [1, 1, 1]"), "total-leg-length"),
        (
            ("'A1',", "'A2', vertical_m = [6], rod_spacing_m = 6,"),
            "rods",
        ),
        (
            ("test_joint", "resistance_ohm = 50, test_joint"),
            "down-conductors down-conductor-resistance",
        ),
        (
            ("distance_m = 1.5", "distance_m = 1.5, current_share = 0.5"),
            "",
        ),
        (
            ("distance_m = 1.5", "distance_m = 1.5, current_share = 0.2"),
            "given-current-share",
        ),
    ] {
        assert_faults(&hall(SOUND_FEET, &[edit], ""), expected);
    }
}

#[test]
fn an_inspection_is_overdue_on_the_date_of_the_file_or_else_today() {
    let both = "since-visual-inspection since-complete-inspection";
    for (date, last, expected) in [
        ("date = 2020-06-01,", "2019-06-01", ""),
        (
            "date = 2020-06-02,",
            "2019-06-01",
            "since-visual-inspection",
        ),
        ("date = 2020-06-01,", "2051-01-10", both),
        ("", "2019-06-01", both),
        ("", "2026-01-10", ""),
    ] {
        let (date, last) = (
            format!("{date} name"),
            format!("last_complete = {last}, visual_every"),
        );
        assert_faults(
            &hall(SOUND_FEET, &[("name", &date), ("visual_every", &last)], ""),
            expected,
        );
    }
}

#[test]
fn a_risk_of_explosion_needs_a_look_every_six_months() {
    let found = assessed(&hall(SOUND_FEET, &[("'low'", "'explosion'")], ""));
    let schedule = &found["installation"]["inspection"];
    assert_eq!(schedule["visual"]["at_most_months"], 6.0);
    assert_eq!(schedule["complete"]["at_most_months"], 12.0);
}

#[test]
fn a_dataset_gives_the_delta_t_and_outranks_a_typed_one() {
    use crate::annex_c::Procedure::{Conforming, Incomplete};

    let with = |keys: &str, procedure, simulated| {
        let text = hall(SOUND_FEET, &[("delta_t_us = 30", keys)], "");
        let mut description = Description::parse(&text).unwrap();
        let fingerprint = String::new();
        let certificate = crate::site::Certificate {
            delta_t_us: 42.0,
            fingerprint,
            procedure,
            simulated,
        };
        description.take_certificates(|_| Ok(certificate.clone()))?;
        assess(&description, TODAY).map(|found| serde_json::to_value(found).unwrap())
    };
    for (keys, procedure, simulated, delta_t_us, conformity) in [
        ("dataset = 'd'", Conforming, false, 42.0, "conforming"),
        (
            "dataset = 'd', delta_t_us = 40",
            Incomplete,
            false,
            40.0,
            "incomplete",
        ),
        ("dataset = 'd'", Conforming, true, 42.0, "deviating"),
    ] {
        let found = with(keys, procedure, simulated).unwrap();
        assert_eq!(found["coverage"]["terminals"][0]["delta_t_us"], delta_t_us);
        assert_eq!(found["installation"]["conformity"], conformity);
    }
    let error = with("dataset = 'd', delta_t_us = 45", Conforming, false).unwrap_err();
    assert!(error.problem().contains("certifies 42 µs"), "{error}");
}
