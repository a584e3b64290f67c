//! The worked examples of IEC 62305-2:2006, against their recomputed values.

use super::*;
use crate::site::Component;

fn assert_zones(text: &str, table: annex_h::Table) -> Value {
    let assessment = assessed(text);
    for row in table.lines().skip(1) {
        let cells: Vec<&str> = row.split(' ').collect();
        let zone = named(
            &risk(&assessment, cells[0], "structure", cells[1])["zones"],
            cells[2],
        );
        let expected: Vec<f64> = cells[3..]
            .iter()
            .map(|cell| cell.parse().unwrap())
            .collect();
        for (index, component) in Component::ALL.iter().enumerate() {
            assert_close(
                &zone["components_per_year"][component.symbol()],
                expected[index],
            );
        }
        assert_close(&zone["total_per_year"], expected.iter().sum());
    }
    assessment
}

fn assert_totals(assessment: &Value, kind: &str, totals: &[(&str, f64)]) {
    for &(case, total) in totals {
        let risk = risk(assessment, case, "structure", kind);
        assert_close(&risk["total_per_year"], total);
        assert_eq!(
            risk["tolerable"].as_bool(),
            (kind == "R1").then_some(case != "base")
        );
    }
}

#[test]
fn country_house() {
    let house = assert_zones(COUNTRY_HOUSE, annex_h::COUNTRY_HOUSE);
    assert_totals(
        &house,
        "R1",
        &[("base", 2.3955e-5), ("a", 1.7189e-6), ("b", 8.9396e-7)],
    );
    for (of, symbol, expected) in [
        (&[][..], "A_d", 2577.9),
        (&[], "A_m", 214150.0),
        (&[], "N_D", 0.010312),
        (&[], "N_M", 0.84629),
        (&["power", "1"], "A_l", 21958.2),
        (&["power", "1"], "N_I", 2.2361),
        (&["telecom", "1"], "N_L", 0.14141),
        (&["R1", "inside", "power"], "R_U", 8.7833e-11),
        (&["R1", "inside", "power"], "R_V", 8.7833e-6),
        (&["R1", "inside", "telecom"], "R_V", 1.4141e-5),
    ] {
        assert_close(value(&house, "base", of, symbol), expected);
    }
}

#[test]
fn country_house_of_annex_j() {
    let yard =
        "[zones.yard]\noutdoors = true\nsurface = 'concrete'\nlife.shock = 1e-4\n[zones.inside]";
    let house = assessed(&edited(
        COUNTRY_HOUSE,
        &[("[zones.inside]", yard), ("\"wood\"", "'concrete'")],
    ));
    assert_totals(&house, "R1", &[("base", 2.4195e-5), ("b", 9.1114e-7)]);
}

#[test]
fn office() {
    let office = assert_zones(OFFICE, annex_h::OFFICE);
    assert_totals(
        &office,
        "R1",
        &[("base", 4.0543e-5), ("a", 5.2988e-6), ("b", 6.4612e-6)],
    );
    assert_close(
        value(&office, "base", &["R1", "archive", "power"], "R_V"),
        3.6e-6,
    );
    assert_close(
        value(&office, "base", &["R1", "archive", "telecom"], "R_V"),
        1.17e-5,
    );
}

#[test]
fn hospital() {
    let hospital = assert_zones(HOSPITAL, annex_h::HOSPITAL);
    let life = [
        ("base", 2.4199e-3),
        ("a", 7.0971e-6),
        ("b", 7.2897e-6),
        ("c", 4.2033e-6),
    ];
    assert_totals(&hospital, "R1", &life);
    let economic = [
        ("base", 2.9441e-2),
        ("a", 1.9145e-4),
        ("b", 8.5324e-5),
        ("c", 8.1510e-5),
    ];
    assert_totals(&hospital, "R4", &economic);
    for (of, symbol, expected) in [
        (&["telecom"][..], "N_Da", 0.011227),
        (&["operating", "power"], "P_M", 0.75),
        (&["operating", "telecom"], "P_M", 0.009),
        (&["R1", "operating", "power"], "R_W", 5.3174e-7),
        (&["R1", "operating", "power"], "R_Z", 5.4442e-7),
        (&["R1", "operating", "telecom"], "R_W", 1.4752e-5),
        (&["R1", "operating", "telecom"], "R_Z", 8.1968e-6),
        (&["R4", "rooms", "power"], "R_V", 2.6587e-6),
        (&["R4", "rooms", "telecom"], "R_V", 7.376e-5),
    ] {
        assert_close(value(&hospital, "base", of, symbol), expected);
    }
}

#[test]
fn hospital_costs() {
    let hospital = assessed(HOSPITAL);
    let cost = |case| &named(&hospital["cases"], case)["cost"];
    for (case, zones, total) in [
        ("base", [70236.4, 47798.9, 1474.8], 119510.0),
        ("a", [379.27, 61.96, 18.897], 460.13),
        ("b", [189.46, 79.09, 16.492], 285.04),
        ("c", [236.91, 33.001, 9.3779], 279.29),
    ] {
        assert_close(&cost(case)["loss_per_year"], total);
        for (index, expected) in zones.into_iter().enumerate() {
            assert_close(&cost(case)["zones"][index]["loss_per_year"], expected);
        }
    }
    for (case, measures, saving) in [
        ("a", 28000.0, 91049.9),
        ("b", 19500.0, 99725.0),
        ("c", 29600.0, 89630.8),
    ] {
        assert_close(&cost(case)["measures_per_year"], measures);
        assert_close(&cost(case)["saving_per_year"], saving);
    }
}

fn apartment_house(height_m: u32, fire_risk: &str, level: &str, provision: &str) -> Value {
    let line = |name: &str, length_m: u32| {
        format!(
            "systems.{name}.line = '{name}'
            lines.{name}.sections = [{{ laying = 'buried', length_m = {length_m}, \
            soil_resistivity_ohm_m = 250, location = 'among-similar', environment = 'suburban' }}]"
        )
    };
    assessed(&format!(
        "site = {{ name = 'Apartments', flash_density_per_km2_year = 4 }}
        structure = {{ length_m = 30, width_m = 20, height_m = {height_m}, location = 'isolated' }}
        protection.level = '{level}'
        {}
        {}
        [zones.inside]
        surface = 'wood'
        fire_risk = '{fire_risk}'
        fire_provisions = ['{provision}']
        life.physical_damage = 'civil-building'",
        line("power", 200),
        line("telecom", 100),
    ))
}

#[test]
fn apartment_houses() {
    for (height_m, fire_risk, level, provision, by_flash, by_line) in [
        (20, "low", "none", "none", 0.71639, 0.056921),
        (20, "ordinary", "none", "none", 7.1639, 0.56921),
        (20, "ordinary", "III", "none", 0.71639, 0.017076),
        (20, "ordinary", "IV", "hydrants", 0.71639, 0.0085381),
        (20, "high", "none", "none", 71.639, 5.6921),
        (20, "high", "II", "automatic-alarm", 0.71639, 0.022768),
        (20, "high", "I", "none", 1.4328, 0.056921),
        (20, "high", "I", "hydrants", 0.71639, 0.02846),
        (40, "low", "none", "none", 2.3136, 0.025298),
        (40, "low", "none", "automatic-alarm", 0.46271, 0.0050596),
        (40, "low", "IV", "none", 0.46271, 0.00075895),
        (40, "ordinary", "none", "none", 23.136, 0.25298),
        (40, "ordinary", "IV", "automatic-alarm", 0.92542, 0.0015179),
        (40, "ordinary", "I", "none", 0.46271, 0.0025298),
        (40, "high", "none", "none", 231.36, 2.5298),
        (40, "high", "I", "automatic-alarm", 0.92542, 0.0050596),
    ] {
        let house = apartment_house(height_m, fire_risk, level, provision);
        let life = risk(&house, "base", "structure", "R1");
        assert_close(&life["components_per_year"]["R_B"], by_flash * 1e-5);
        assert_close(&life["components_per_year"]["R_V"], by_line * 1e-5);
        assert_close(&life["total_per_year"], (by_flash + by_line) * 1e-5);
        assert_eq!(life["tolerable"], by_flash + by_line <= 1.0);
    }
}

#[test]
fn the_search_finds_the_levels_of_table_h_47() {
    for (height_m, fire_risk, provision, level) in [
        (20, "low", "none", None),
        (20, "ordinary", "none", Some("III")),
        (20, "ordinary", "hydrants", Some("IV")),
        (20, "high", "automatic-alarm", Some("II")),
        (20, "high", "hydrants", Some("I")),
        (20, "high", "none", Some("I+")),
        (40, "low", "none", Some("IV")),
        (40, "ordinary", "none", Some("I")),
        (40, "high", "none", Some("I++")),
    ] {
        let house = apartment_house(height_m, fire_risk, "none", provision);
        let lightest = &house["cases"][0]["structure"]["lightest"];
        assert_eq!(lightest["tolerable"], true);
        assert_eq!(
            lightest["level"].as_str(),
            level,
            "{height_m} {fire_risk} {provision}"
        );
        assert_eq!(lightest["coordinated_spd"], "none");
    }
}

#[test]
fn telecom_line() {
    let line = assessed(TELECOM_LINE);
    for case in ["base", "protected"] {
        for (of, symbol, expected) in [
            (&["exchange"][..], "I_a(B)", 1875.0),
            (&["buried"], "I_a(V)", 40.0),
            (&["buried"], "I_a(W)", 187.5),
            (&["R'2", "customer"], "R'_B", 2.6188e-4),
            (&["R'2", "customer"], "R'_C", 8.7294e-5),
            (&["R'2", "exchange"], "R'_B", 3.8565e-8),
            (&["R'2", "exchange"], "R'_C", 1.2855e-8),
            (&["R'2", "buried"], "R'_V", 2.8174e-5),
            (&["R'2", "buried"], "R'_W", 2.9348e-7),
            (&["R'2", "aerial"], "R'_V", 1.566e-4),
            (&["R'2", "aerial"], "R'_W", 5.22e-5),
            (&["R'2", "exchange", "buried"], "R'_Z", 2.6363e-5),
        ] {
            assert_close(value(&line, case, of, symbol), expected);
        }
    }
    for (case, at_exchange, elsewhere, by_section) in [
        ("base", 3.7607e-3, 4.3934e-3, [6.5908e-4, 3.1478e-3]),
        ("protected", 6.1286e-4, 7.2047e-4, [3.9545e-5, 9.4434e-5]),
    ] {
        let supply = risk(&line, case, "service", "R2");
        assert_close(&supply["total_per_year"], elsewhere);
        assert_eq!(supply["tolerable"], case == "protected");
        assert_close(
            &named(&supply["points"], "exchange")["total_per_year"],
            at_exchange,
        );
        for point in ["joint", "customer"] {
            assert_close(
                &named(&supply["points"], point)["total_per_year"],
                elsewhere,
            );
            for (section, expected) in ["buried", "aerial"].into_iter().zip(by_section) {
                assert_close(
                    value(&line, case, &["R'2", point, section], "R'_Z"),
                    expected,
                );
            }
        }
    }
    assert_eq!(line["cases"][0]["service"]["lightest_spd"], "IV");
}
