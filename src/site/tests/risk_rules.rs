//! What no worked example reaches, against figures worked by hand.

use proptest::prelude::*;

use super::*;

/// N_D and N_L of the power line, for the country house.
const DIRECT: f64 = 0.010311504;
const ON_POWER: f64 = 0.08783275;
const ON_LINES: f64 = ON_POWER + 0.141408;

/// The country house, with a variant `v` of these changes.
fn house_with(changes: &str) -> Value {
    assessed(&format!("{COUNTRY_HOUSE}\n[variants.v]\n{changes}"))
}

#[test]
fn a_change_gives_the_value_worked_by_hand() {
    let power: &[&str] = &["inside", "power", "1"];
    for (changes, of, symbol, expected) in [
        (
            "structure.protrusion_height_m = 40",
            &[][..],
            "A_d",
            45238.9,
        ),
        ("structure.protrusion_height_m = 7", &[], "A_d", 2577.9),
        ("structure.collection_area_m2 = 1000", &[], "N_D", 0.004),
        (
            "structure = { height_m = 200, location = 'hilltop' }",
            &[],
            "N_M",
            0.0,
        ),
        ("protection.level = 'I++'", &[], "P_B", 0.001),
        (
            "protection = { level = 'I', damage_probability = 0.3 }",
            &[],
            "P_B",
            0.3,
        ),
        (
            "protection.shield = { mesh_m = 2, wiring_close = true }",
            &[],
            "K_S1",
            0.48,
        ),
        ("protection.shield.mesh_m = 20", &[], "K_S1", 1.0),
        (
            "protection.coordinated_spd = 'I'",
            &["inside", "power"],
            "P_C",
            1.0,
        ),
        (
            "protection.coordinated_spd = 'I'",
            &["inside", "power"],
            "P_M",
            0.01,
        ),
        (
            "protection = { coordinated_spd = 'I', natural_framework = true }",
            &["inside"],
            "P_C",
            0.0199,
        ),
        (
            "protection = { level = 'II', entrance_spd = 'none' }",
            power,
            "P_V",
            1.0,
        ),
        ("protection.level = 'I+'", power, "P_V", 0.01),
        ("protection.level = 'I+'", power, "P_W", 1.0),
        ("lines.power.entrance_spd = 'II'", power, "P_V", 0.02),
        (
            "lines.power.sections.1.length_m = 5000",
            &["power", "1"],
            "N_L",
            ON_POWER,
        ),
        (
            "lines.power.sections.1.soil_resistivity_ohm_m = 3000",
            &["power", "1"],
            "N_L",
            ON_POWER,
        ),
        (
            "lines.power.sections.1.laying = 'meshed-earth'",
            &["power", "1"],
            "N_I",
            0.0,
        ),
        (
            "lines.power.sections.1.shield_ohm_per_km = 20",
            power,
            "P_LD",
            0.95,
        ),
        (
            "lines.power.sections.1.shield_ohm_per_km = 20",
            power,
            "P_LI",
            0.2,
        ),
        (
            "lines.power.sections.1.shield_ohm_per_km = 21",
            power,
            "P_LI",
            0.4,
        ),
        ("systems.power.withstand_kv = 5.9", power, "P_LI", 0.2),
        ("systems.power.withstand_kv = 6", power, "P_LI", 0.1),
        (
            "systems.power = { wiring = 'no-large-loops', metal_conduit = true }",
            &["inside", "power"],
            "K_MS",
            0.012,
        ),
        (
            "systems.power = { wiring = 'no-loops', below_emc_standards = true }",
            &["inside", "power"],
            "P_M",
            1.0,
        ),
        (
            "zones.inside.shock_measures = ['warning-notices', 'insulated-conductor', 'warning-notices']",
            power,
            "P_U",
            0.001,
        ),
        (
            "zones.inside.shields = [{ mesh_m = 1 }, 0.5]",
            &["inside"],
            "K_S2",
            0.06,
        ),
        (
            "zones.inside.fire_provisions = ['hydrants', 'automatic-alarm']",
            &["R1", "inside"],
            "r_p",
            0.2,
        ),
        (
            "zones.inside = { fire_risk = 'explosion', fire_provisions = ['hydrants'] }",
            &["R1", "inside"],
            "r_p",
            1.0,
        ),
        (
            "zones.inside.fire_risk = 'explosion'",
            &["R1", "inside"],
            "L_o",
            0.1,
        ),
        (
            "zones.inside.life.physical_damage = { affected = 2, total = 4, hours_per_year = 876 }",
            &["R1", "inside"],
            "L_f",
            0.05,
        ),
        ("zones.inside.people = 0", &["R1", "inside"], "L_f", 0.0),
    ] {
        println!("{changes}");
        assert_close(value(&house_with(changes), "v", of, symbol), expected);
    }
}

#[test]
fn each_kind_of_risk_has_its_own_components() {
    let house = house_with(
        "zones.inside.life.hazard = 'high-panic'
        zones.inside.public_service = { physical_damage = 'water', system_failure = 'tv' }
        zones.inside.heritage.physical_damage = { affected = 1, total = 4 }
        zones.inside.economic = { physical_damage = 'other', system_failure = 'none', hazard = 2 }
        zones.inside.values = { animals = 1e6, building = 1e6 }",
    );
    let parts = |kind| &risk(&house, "v", "structure", kind)["components_per_year"];
    assert_close(&parts("R2")["R_B"], DIRECT * 1e-3 * 0.1);
    assert_close(&parts("R2")["R_W"], ON_LINES * 1e-3);
    assert_close(&parts("R2")["R_U"], 0.0);
    let heritage = risk(&house, "v", "structure", "R3");
    assert_close(
        &heritage["total_per_year"],
        (DIRECT + ON_LINES) * 1e-3 * 0.25,
    );
    assert_close(&heritage["tolerable_per_year"], 1e-3);
    let (by_shock, by_damage) = (
        ON_LINES * 1e-5 * 1e-4,
        (DIRECT + ON_LINES) * 1e-3 * 0.1 * 2.0,
    );
    assert_close(&parts("R4")["R_U"], by_shock);
    let cost = &named(&house["cases"], "v")["cost"];
    assert_close(&cost["loss_per_year"], by_shock * 1e6 + by_damage * 2e6);
}

#[test]
fn a_transformer_shields_every_farther_section_and_the_far_structure() {
    let house = house_with(
        "lines.power.adjacent = { length_m = 15, width_m = 20, height_m = 6, location = 1 }
        lines.power.sections = [
          { laying = 'buried', length_m = 136, soil_resistivity_ohm_m = 100, location = 1, environment = 1 },
          { laying = 'buried', length_m = 136, soil_resistivity_ohm_m = 100, location = 1, environment = 1, transformer = true },
          { laying = 'aerial', length_m = 136, height_m = 5, location = 1, environment = 1, shield_ohm_per_km = 1 },
        ]",
    );
    // The first and the last section each lose 18 m to the structure at their end.
    let (buried, aerial) = (4e-6 * 10.0, 4e-6 * 30.0);
    let flashes = 118.0 * buried + 0.2 * 136.0 * buried + 0.2 * 0.2 * (118.0 * aerial + DIRECT);
    assert_close(
        value(&house, "v", &["R1", "inside", "power"], "R_V"),
        flashes * 1e-4,
    );
}

#[test]
fn thunder_days_and_the_tolerable_risk_can_be_given() {
    let edit = (
        "flash_density_per_km2_year = 4",
        "thunder_days_per_year = 40\n[tolerable]\nlife = 3e-5",
    );
    let house = assessed(&edited(COUNTRY_HOUSE, &[edit]));
    let life = risk(&house, "base", "structure", "R1");
    assert_close(&life["total_per_year"], 2.3955e-5);
    assert_eq!(life["tolerable"], true);
}

#[test]
fn the_search_prefers_protectors_to_a_level_and_can_fail() {
    let lightest =
        |changes| named(&house_with(changes)["cases"], "v")["structure"]["lightest"].clone();
    let found = lightest("protection.level = 'I'\nlines.power.entrance_spd = 'none'");
    assert!(found["level"].is_null());
    assert_eq!(
        [&found["entrance_spd"], &found["coordinated_spd"]],
        ["IV", "none"]
    );
    assert!(lightest("zones.inside.fire_risk = 'explosion'").is_null());
}

#[test]
fn what_the_search_finds_gives_the_same_risk_when_it_is_written_as_a_variant() {
    let found = &assessed(HOSPITAL)["cases"][0]["structure"]["lightest"];
    let (level, entrance, coordinated) = (
        &found["level"],
        &found["entrance_spd"],
        &found["coordinated_spd"],
    );
    let hospital = assessed(&format!(
        "{HOSPITAL}\n[variants.v]\nprotection = \
         {{ level = {level}, entrance_spd = {entrance}, coordinated_spd = {coordinated} }}"
    ));
    let life = risk(&hospital, "v", "structure", "R1");
    assert_eq!(life["tolerable"], true);
    assert_eq!(life["total_per_year"], found["risks"][0]["total_per_year"]);
}

#[test]
fn a_protector_helps_a_buried_end_of_a_service_only() {
    let line = assessed(&format!(
        "{TELECOM_LINE}\n[variants.v]
        service.economic = {{ physical_damage = 'typical', system_failure = 'typical' }}
        service.points.exchange = {{ spd = 'I', services = 1 }}
        service.points.customer.spd = 'I'
        service.sections.buried.shield_ohm_per_km = 5"
    ));
    assert_close(value(&line, "v", &["exchange"], "I_a(B)"), 18.75);
    assert_close(value(&line, "v", &["exchange"], "P'_B"), 0.01);
    assert_close(value(&line, "v", &["customer"], "P'_B"), 1.0);
    assert_close(value(&line, "v", &["buried"], "P'_V"), 0.8125);
    assert_close(value(&line, "v", &["R'4", "customer"], "R'_B"), 8.7294e-3);
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn splitting_a_section_changes_no_risk(
        pieces_m in prop::collection::vec(1.0..600.0f64, 2..6),
        laying in prop::sample::select(&["laying = 'buried'", "laying = 'aerial', height_m = 12"]),
        environment in prop::sample::select(&[0.0, 0.04, 0.1, 1.0]),
        [near_m, far_m] in [3.0..60.0f64, 3.0..60.0],
    ) {
        let total = |lengths_m: &[f64]| {
            let section = |m| format!("{{ {laying}, length_m = {m}, location = 2, environment = {environment} }},");
            let sections: String = lengths_m.iter().map(section).collect();
            let house = house_with(&format!(
                "structure.height_m = {near_m}
                zones.inside.life.system_failure = 'hospital'
                lines.power.adjacent = {{ length_m = 9, width_m = 9, height_m = {far_m}, location = 1 }}
                lines.power.sections = [{sections}
                  {{ laying = 'buried', length_m = 40, location = 1, environment = 1, transformer = true }}]"
            ));
            risk(&house, "v", "structure", "R1")["total_per_year"].as_f64().unwrap()
        };
        prop_assert!((total(&pieces_m) / total(&[pieces_m.iter().sum()]) - 1.0).abs() < 1e-9);
    }
}
