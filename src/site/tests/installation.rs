use super::*;

/// One terminal on a hall, to which a test adds its own keys.
fn hall(level: &str, more: &str) -> Value {
    let text = format!(
        "site.name = 'Test'
        protection.level = '{level}'
        buildings.hall.outline_m = [[0, 0], [20, 0], [20, 20], [0, 20]]
        terminals.a.at_m = [10, 10]
        terminals.a.tip_height_m = 205
        terminals.a.delta_t_us = 60
        {more}\n{}",
        if more.contains("hall.height_m") {
            ""
        } else {
            "buildings.hall.height_m = 10"
        }
    );
    assessed(&text)["installation"].take()
}

/// The status of each check of this name.
pub(super) fn statuses(installation: &Value, name: &str) -> String {
    let checks = installation["checks"].as_array().unwrap().iter();
    let statuses = checks
        .filter(|check| check["name"] == name)
        .map(|check| check["status"].as_str().unwrap());
    statuses.collect::<Vec<_>>().join(" ")
}

/// Conductors of terminal `a`, each with these keys.
fn conductors(keys: &[&str]) -> String {
    let line =
        |(index, keys)| format!("down_conductors.c{index} = {{ terminals = ['a'], {keys} }}\n");
    keys.iter().enumerate().map(line).collect()
}

#[test]
fn the_example_conforms_and_its_lighter_variant_does_not() {
    assert_eq!(
        assessed(WAREHOUSE)["installation"]["conformity"],
        "conforming"
    );
    let lighter = assessed(&edited(
        WAREHOUSE,
        &[("retained = \"level-II\"", "retained = 'level-IV'")],
    ));
    assert_eq!(lighter["installation"]["conformity"], "deviating");
    assert_eq!(
        statuses(&lighter["installation"], "risk-tolerable"),
        "not-met"
    );
}

#[test]
fn what_is_not_stated_is_not_met() {
    let bare = hall("I+", "");
    for check in bare["checks"].as_array().unwrap() {
        let is_geometry = check["name"] == "uncovered-area" || check["name"] == "tip-clearance";
        assert_eq!(check["status"] == "not-recorded", !is_geometry, "{check}");
    }
    assert_eq!(statuses(&bare, "framework-bonded"), "not-recorded");
}

#[test]
fn down_conductors_are_counted_by_their_kind() {
    let (natural, dedicated) = ("kind = 'natural'", "kind = 'dedicated'");
    let mast = |mm2: u32| format!("kind = 'metal-structure', section_mm2 = {mm2}");
    for (isolated, keys, count, of_dedicated) in [
        (false, &[dedicated][..], "not-met", "met"),
        (true, &[dedicated], "met", "met"),
        (false, &[dedicated, natural], "met", "met"),
        (false, &[natural, natural], "met", "not-met"),
        (false, &[&mast(100)], "met", ""),
        (false, &[&mast(99)], "not-met", "not-met"),
        (true, &[&mast(50)], "met", ""),
        (false, &[&mast(50), dedicated], "met", "met"),
        (false, &[&mast(49), dedicated], "not-met", "met"),
    ] {
        let found = hall(
            "II",
            &format!("terminals.a.isolated = {isolated}\n{}", conductors(keys)),
        );
        assert_eq!(statuses(&found, "down-conductors"), count, "{keys:?}");
        assert_eq!(
            statuses(&found, "dedicated-down-conductors"),
            of_dedicated,
            "{keys:?}"
        );
    }
}

#[test]
fn two_terminals_cannot_share_one_dedicated_conductor() {
    let found = hall(
        "II",
        "terminals.b = { at_m = [5, 5], tip_height_m = 15, delta_t_us = 60 }
        down_conductors.c = { terminals = ['a', 'b'], at_m = [0, 0] }
        down_conductors.d = { terminals = ['a', 'b'], at_m = [0, 1.9], kind = 'natural' }",
    );
    assert_eq!(
        statuses(&found, "dedicated-down-conductors"),
        "met met not-met"
    );
    assert_eq!(statuses(&found, "down-conductors-apart"), "not-met not-met");
}

#[test]
fn a_tall_building_needs_its_top_fifth_and_all_above_120_m_protected() {
    for (height_m, from_m, count, facades, enough) in [
        (60, 60, 2, "", ""),
        (100, 80, 4, "met", "met"),
        (100, 81, 3, "not-met", "not-met"),
        (200, 121, 4, "not-met", "met"),
        (200, 120, 4, "met", "met"),
    ] {
        let building = format!(
            "buildings.hall.height_m = {height_m}\nbuildings.hall.facades_protected_from_m = {from_m}\n"
        );
        let found = hall("II", &(building + &conductors(&vec![""; count])));
        assert_eq!(statuses(&found, "facades-protected"), facades);
        assert_eq!(statuses(&found, "tall-building-down-conductors"), enough);
    }
}

#[test]
fn the_separation_distance_follows_tables_3_to_5_and_annex_e() {
    let (a, b) = (
        "earth = { type = 'A1', resistance_ohm = 4 }",
        "earth.type = 'B'",
    );
    let measured_b = "earth = { type = 'B', resistance_ohm = 4 }";
    let poor = "earth = { type = 'A2', resistance_ohm = 9 }";
    let rings = "installation = { down_conductor_spacing_m = 5, ring_spacing_m = 40 }\n";
    for (level, earths, more, material, expected_m) in [
        ("I", &[a][..], "", "air", 0.08 * 10.0),
        ("I++", &[a, a], "", "air", 0.08 * 0.75 * 10.0),
        ("II", &[a, a, a], "", "brick", 0.06 * 0.6 / 0.5 * 10.0),
        ("III", &[a, a, a, a, a], "", "air", 0.04 * 0.41 * 10.0),
        ("IV", &[a, poor], "", "air", 0.04 * 10.0),
        ("IV", &[a, ""], "", "air", 0.04 * 10.0),
        ("IV", &[b, b], "", "air", 0.04 * 10.0),
        ("IV", &[b, b], rings, "air", 0.04 * 0.5 * 10.0),
        (
            "IV",
            &[b, b, b, b],
            rings,
            "air",
            0.04 * (0.125 + 0.1 + 0.2 * 0.5) * 10.0,
        ),
        ("IV", &[b, b, b, a], rings, "air", 0.04 * 10.0),
        (
            "IV",
            &[measured_b, measured_b, measured_b, a],
            rings,
            "air",
            0.04 * 0.41 * 10.0,
        ),
    ] {
        let part = format!(
            "separations.duct = {{ down_conductor = 'c0', length_m = 10, material = '{material}', distance_m = 0.6 }}"
        );
        let placed = earths.iter().enumerate();
        let placed: Vec<String> = placed
            .map(|(index, earth)| format!("at_m = [{}, 0], {earth}", 5 * index))
            .collect();
        let placed: Vec<&str> = placed.iter().map(String::as_str).collect();
        let found = hall(level, &(conductors(&placed) + more + &part));
        assert_close(&found["separations"][0]["required_m"], expected_m);
        let status = if expected_m < 0.601 { "met" } else { "not-met" };
        assert_eq!(
            statuses(&found, "separation-distance"),
            status,
            "{level} {earths:?}"
        );
    }
}

#[test]
fn earth_terminations_are_checked_at_each_limit() {
    let long = "resistance_ohm = 10, horizontal_m = [20, 20, 20], vertical_m = [10, 10]";
    for (level, arrangement, keys, name, status) in [
        (
            "II",
            "A1",
            "resistance_ohm = 9.9",
            "earth-resistance",
            "met",
        ),
        (
            "II",
            "A1",
            "resistance_ohm = 10",
            "earth-resistance",
            "not-met",
        ),
        ("II", "A1", long, "buried-length", "met"),
        ("II", "A1", long, "earth-resistance", ""),
        ("I", "A1", long, "buried-length", "not-met"),
        ("I+", "A1", long, "earth-resistance", "not-met"),
        (
            "II",
            "A1",
            "horizontal_m = [20.5]",
            "longest-electrode",
            "not-met",
        ),
        (
            "II",
            "A1",
            "horizontal_m = [20]",
            "earth-electrodes",
            "not-met",
        ),
        ("II", "A1", "depth_m = 0.4", "electrode-depth", "not-met"),
        (
            "II",
            "A2",
            "vertical_m = [2, 3]",
            "total-rod-length",
            "not-met",
        ),
        (
            "II",
            "A2",
            "vertical_m = [2, 4], rod_spacing_m = 3",
            "rod-spacing",
            "not-met",
        ),
        (
            "II",
            "B",
            "vertical_m = [2]",
            "electrode-added-to-loop",
            "met",
        ),
        (
            "II",
            "B",
            "horizontal_m = [3.9]",
            "electrode-added-to-loop",
            "not-met",
        ),
        (
            "II",
            "B",
            "loop_in_soil_percent = 79",
            "loop-in-soil",
            "not-met",
        ),
        (
            "II",
            "B",
            "foundation_section_mm2 = 35",
            "foundation-electrode-section",
            "not-met",
        ),
        (
            "II",
            "B",
            "bonded_to_building_earth = false",
            "earths-bonded",
            "not-met",
        ),
    ] {
        let earth = format!("earth = {{ type = '{arrangement}', {keys} }}");
        assert_eq!(
            statuses(&hall(level, &conductors(&[&earth])), name),
            status,
            "{earth}"
        );
    }
    let on_loop = "earth = { type = 'B', resistance_ohm = 30, vertical_m = [15, 10] }";
    assert_eq!(
        statuses(&hall("II", &conductors(&[on_loop; 2])), "buried-length"),
        "met met"
    );
}

#[test]
fn poor_soil_needs_5_m_to_buried_services() {
    for (ohm_m, distance_m, status) in [
        (Some(500), 2, "met"),
        (Some(501), 4, "not-met"),
        (None, 1, "not-met"),
        (None, 4, "not-recorded"),
        (None, 5, "met"),
    ] {
        let soil = ohm_m.map_or(String::new(), |ohm_m| {
            format!("installation.soil_resistivity_ohm_m = {ohm_m}")
        });
        let earth = format!("earth = {{ type = 'A1', buried_services_distance_m = {distance_m} }}");
        let found = hall("II", &(conductors(&[&earth]) + &soil));
        assert_eq!(statuses(&found, "distance-to-buried-services"), status);
    }
}

#[test]
fn bonds_keep_to_tables_1_and_2() {
    for (kind, sections) in [("main", [16.0, 22.0, 50.0]), ("internal", [6.0, 8.0, 16.0])] {
        for (metal, mm2) in ["copper", "aluminium", "steel"].into_iter().zip(sections) {
            let bond = |name, mm2: f64| {
                format!(
                    "bonds.{name} = {{ kind = '{kind}', material = '{metal}', section_mm2 = {mm2} }}\n"
                )
            };
            let found = hall("II", &(bond("a", mm2) + &bond("b", mm2 - 0.5)));
            assert_eq!(
                statuses(&found, &format!("{kind}-bond-section")),
                "met not-met"
            );
        }
    }
}

#[test]
fn fitted_protectors_must_be_those_that_the_risk_counts_on() {
    let edits = [
        (
            "line = \"power\"\nlevel = \"II\"",
            "line = 'power'\nsystem = 'power'\nlevel = 'III'",
        ),
        (
            "protection.level = \"II\"",
            "protection = { level = 'II', coordinated_spd = 'III' }",
        ),
    ];
    let found = &assessed(&edited(WAREHOUSE, &edits))["installation"];
    assert_eq!(statuses(found, "entrance-spd"), "not-met met");
    assert_eq!(statuses(found, "coordinated-spd"), "met not-recorded");
}

#[test]
fn touch_and_step_voltages_have_their_own_remedies() {
    let found = hall(
        "II",
        &conductors(&[
            "precautions = []",
            "precautions = ['insulated-conductor']",
            "precautions = ['equipotential-ground']",
            "precautions = ['warning-notices']",
        ]),
    );
    assert_eq!(statuses(&found, "touch-voltage"), "not-met met not-met met");
    assert_eq!(statuses(&found, "step-voltage"), "not-met not-met met met");
}

#[test]
fn inspections_keep_to_table_7() {
    for (level, critical, visual, complete, status) in [
        ("II", false, "2025-02-28", "2026-02-28", "not-met"),
        ("III", false, "2026-02-28", "2027-02-28", "met"),
        ("III", true, "2026-02-28", "2025-02-28", "not-met"),
    ] {
        let plan = format!(
            "inspection = {{ critical = {critical}, complete_every_months = 36, last_complete = 2024-02-29 }}"
        );
        let found = hall(level, &plan);
        assert_eq!(found["inspection"]["visual"]["next_due"], visual);
        assert_eq!(found["inspection"]["complete"]["next_due"], complete);
        assert_eq!(statuses(&found, "complete-inspection-interval"), status);
    }
}
