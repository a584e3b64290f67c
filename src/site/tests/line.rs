//! Telecommunication lines, against figures worked by hand.

use super::*;
use crate::site::{Cases, LineSite, assess_line};

const VILLAGE: &str = include_str!("../../../datasets/sites/village-line.toml");

fn cases(text: &str) -> Value {
    serde_json::to_value(assess_line(&Cases::parse(text).unwrap())).unwrap()["cases"].take()
}

/// The example, with a variant of these changes.
fn village_with(changes: &str) -> Value {
    named(&cases(&format!("{VILLAGE}\n[variants.v]\n{changes}")), "v").clone()
}

fn lengths_m(case: &Value) -> Vec<Vec<f64>> {
    let of_point = |point: &Value| {
        let sides = point["sides"].as_array().unwrap().iter();
        sides
            .map(|side| side["conventional_length_m"].as_f64().unwrap().round())
            .collect()
    };
    case["points"]
        .as_array()
        .unwrap()
        .iter()
        .map(of_point)
        .collect()
}

#[test]
fn the_buried_cable_of_annex_f_needs_one_shield_wire() {
    let found = cases(
        "site = { name = 'F.2.1.1', thunder_days_per_year = 40, flash_density_per_km2_year = 4 }
        line.points = [{ name = 'a' }, { name = 'b' }]
        line.sections = [{ laying = 'buried', length_m = 7000, soil_resistivity_ohm_m = 400, environment = 1, insulation = 'plastic', shield_ohm_per_km = 5 }]
        variants.wire.line.sections.1.protection = 'one-shield-wire'",
    );
    assert_close(&found[0]["risks_per_year"]["R_pi"], 0.87584e-3);
    assert_close(&found[0]["risks_per_year"]["R_pd"], 1.16833e-3);
    assert_eq!(
        found[0]["too_high"],
        serde_json::json!([{ "risk": "R_pd", "clause": "7.4", "at": ["1"] }])
    );
    assert_close(&found[1]["risks_per_year"]["R_pd"], 0.70100e-3);
    assert_eq!(found[1]["tolerable"], true);
}

#[test]
fn each_side_sums_its_own_sections() {
    // The village counts 60 m from a shielded side and 600 m from another. The rest are 1500 and 150 m.
    let (pole, soil) = (
        "line.points.first-pole",
        "line.sections.village.shield_contact",
    );
    for (changes, expected) in [
        (
            String::new(),
            [
                &[1710.0][..],
                &[1710.0, 2100.0],
                &[1650.0, 2250.0],
                &[2250.0],
            ],
        ),
        (
            format!("{soil} = 'earthed'"),
            [&[1710.0], &[1710.0, 1800.0], &[1650.0, 1950.0], &[1950.0]],
        ),
        (
            format!("{pole}.spd = true"),
            [&[60.0], &[1710.0, 2100.0], &[1650.0, 2250.0], &[2250.0]],
        ),
        (
            format!("{pole}.spd = true\n{soil} = 'touching-soil'"),
            [&[60.0], &[1710.0, 1560.0], &[1650.0, 1650.0], &[1650.0]],
        ),
        (
            format!("{pole}.equipment = 'earthed'"),
            [&[60.0], &[60.0, 1650.0], &[1650.0, 1650.0], &[1650.0]],
        ),
    ] {
        assert_eq!(lengths_m(&village_with(&changes)), expected, "{changes}");
    }
}

#[test]
fn a_point_s_kind_follows_from_what_changes_there() {
    let buried = "line.sections.poles.laying = 'buried'";
    let plastic = "line.sections.village.insulation = 'plastic'";
    for (changes, expected) in [
        ("", "TE T2a T2p TS"),
        (buried, "TE T1 - TS"),
        (plastic, "TE T3 T2p TS"),
        ("line.between_buildings = true", "TS1 T2a T2p TS2"),
        (
            "line.points = { first-pole.equipment = 'insulated', last-pole.equipment = 'insulated' }",
            "TE T2a TM TS",
        ),
    ] {
        let case = village_with(changes);
        let points = case["points"].as_array().unwrap().iter();
        let kinds: Vec<&str> = points
            .map(|point| point["kind"].as_str().unwrap_or("-"))
            .collect();
        assert_eq!(kinds.join(" "), expected);
    }
}

#[test]
fn the_example_s_risks_are_those_worked_by_hand() {
    let found = cases(VILLAGE);
    let risks = &found[0]["risks_per_year"];
    assert_close(
        &risks["R_pi"],
        4.6e-6 * 25.0 * (15.0 * 600.0 + 20.0 * 1500.0) * 2.7e-3,
    );
    let buried_m2 = 0.5 * 2.0 * 5.775 * 2400.0 + 2.5 * 2.0 * 8.64 * 300.0;
    assert_close(
        &risks["R_pd"],
        2.5e-6 * (buried_m2 * 3.1e-3 + 0.5 * 36.0 * 1500.0 * 2.1e-3),
    );
    let tower = &found[0]["structures"][0];
    assert_close(&tower["flashes_per_year"], 2.5e-6 * 2.0 * 63879.5);
    assert_close(
        &tower["failure_current_ka"],
        2.0 * 2.0 * 8.0 * 15.0 / (88.0 * 1.8),
    );
    let protected = named(&found, "protected");
    assert_eq!(protected["tolerable"], true);
    assert_close(&protected["structures"][0]["protection_length_m"], 75.0);
    let drop = &protected["points"][1]["shield_drop"];
    assert_close(&drop["voltage_kv"], 0.2 * 2.4 * 5.0 * 1.76 / 6.76);
    assert_eq!(drop["needs_earth"], false);
    let alone = village_with("line.points.first-pole.spd = true");
    assert_close(&alone["points"][1]["shield_drop"]["voltage_kv"], 2.4);
    assert_eq!(alone["points"][1]["shield_drop"]["needs_earth"], true);
}

#[test]
fn protectors_at_both_ends_of_a_shield_protect_what_lies_between() {
    let shielded = "line.sections = { poles.shield_ohm_per_km = 5, track.shield_ohm_per_km = 5 }
        line.points.tower.spd = true";
    let factor = |more: &str| {
        village_with(&format!("{shielded}\n{more}"))["points"][1]["sides"][0]["protection_factor"]
            .clone()
    };
    assert_eq!(factor(""), 1.0);
    assert_eq!(factor("line.points.exchange.spd = true"), 0.01);
    assert_eq!(
        factor("line.points.exchange.spd = true\nline.points.last-pole.equipment = 'earthed'"),
        1.0
    );
    // 4.2 km of shield, with paper in it, and eight wires of 88 Ω/km in parallel.
    let current_ka = &village_with(shielded)["structures"][0]["failure_current_ka"];
    assert_close(current_ka, 4.0 * 1.5 / (4.2 * 5.0 * 11.0 / 16.0));
}

#[test]
fn what_cannot_be_is_refused_with_its_line() {
    for (old, new, words) in [
        (
            "[[line.points]]\nname = \"last-pole\"",
            "",
            "3 sections and 3 points",
        ),
        ("shield_ohm_per_km = 5", "", "has no resistance"),
        ("height_m = 6", "", "lacks its `height_m`"),
        (
            "height_m = 6",
            "height_m = 6\nshield_ohm_per_km = 1\nshield_contact = 'Touching soil'",
            "cannot touch",
        ),
        (
            "height_m = 6",
            "height_m = 6\nprotection = 'steel-tube'",
            "other laying",
        ),
        (
            "length_m = 300",
            "length_m = 300\nprotection = 'earthed-support-wire'",
            "other laying",
        ),
        ("wires = 8", "equipment = 'earthed'", "at an end"),
        ("wires = 8", "wires = 8.5", "whole number"),
        (
            "wires = 56",
            "exposed_structure.flashes_per_year = 1",
            "at a joint",
        ),
        ("services = 2", "flashes_per_year = 1", "given twice"),
        ("wires = 56", "pairs = 28", "unknown key `pairs`"),
        ("thunder_days_per_year = 25", "", "flash density"),
        (
            "line.points.tower.spd",
            "line.points.mast.spd",
            "in variant `protectors`",
        ),
    ] {
        let error = Cases::<LineSite>::parse(&edited(VILLAGE, &[(old, new)])).unwrap_err();
        assert!(
            error.place().is_some() && error.problem().contains(words),
            "{error}"
        );
    }
    let error = Description::parse(VILLAGE).unwrap_err();
    assert!(error.remedy().contains("deltat site line"), "{error}");
}
