use super::*;

/// After the edit, the refusal names the first line that holds `on_line`, and holds `words`.
#[track_caller]
fn assert_refused(text: &str, edit: (&str, &str), on_line: &str, words: &str) {
    let text = edited(text, &[edit]);
    let error = Description::parse(&text).unwrap_err();
    let line = text
        .lines()
        .position(|line| line.contains(on_line))
        .unwrap()
        + 1;
    assert_eq!(
        error.place(),
        Some(format!("line {line}").as_str()),
        "{error}"
    );
    assert!(error.to_string().contains(words), "{error}");
}

#[test]
fn a_bad_value_or_name_is_refused_on_its_line_with_the_choices() {
    for (old, new, words) in [
        (
            "\"high\"",
            "'hihg'",
            "`explosion`, `high`, `ordinary`, `low`, `none`, or a number from 0 to 1",
        ),
        ("\"high\"", "1.25", "1.25 is not a possible fire risk"),
        ("\"high\"", "'0,1'", "no quotes"),
        (
            "width_m = 50",
            "width_m = -50",
            "a number from 0.1 to 10000",
        ),
        (
            "width_m = 50",
            "width_m = nan",
            "NaN is not a possible length",
        ),
        ("width_m = 50", "widht_m = 50", "`length_m`, `width_m`"),
        (
            "\"aerial\"",
            "'flying'",
            "`aerial`, `buried`, `meshed-earth`",
        ),
        ("withstand_kv = 2.5", "withstand_kv = 1.2", "from 1.5"),
        ("model = \"Example ESE 30\"", "model = ' '", "is empty"),
        ("line = \"telecom\"", "line = 'phone'", "`power`, `telecom`"),
        (
            "protection.level = \"IV\"",
            "protection.level = 1",
            "`IV`, `III`, `II`, `I`, `I+`, `I++`",
        ),
        (
            "protection.level = \"IV\"",
            "protection.entrance_spd = 1",
            "`none`, `IV`",
        ),
        (
            "protection.level = \"IV\"",
            "zones.store.people = 1",
            "`storage`",
        ),
        (
            "protection.level = \"IV\"",
            "zones.storage.people = -1",
            "in variant `level-IV`",
        ),
        (
            "protection.level = \"IV\"",
            "lines.power.sections.3.length_m = 9",
            "`1`, `2`",
        ),
        (
            "protection.level = \"IV\"",
            "terminals.west.tip_height_m = 9",
            "`structure`, `protection`",
        ),
        (
            "retained = \"level-II\"",
            "retained = 'best'",
            "`base`, `level-IV`, `level-II`",
        ),
        (
            "\"industrial\"",
            "{ affected = 5, total = 4 }",
            "not a possible share",
        ),
        ("delta_t_us = 30  #", "delta_t_us = 9 #", "from 10"),
        ("at_m = [28, 25]", "at_m = [28, 25, 16]", "[east, north]"),
        (
            "[110, 50], [0, 50]]",
            "[0, 50], [90, 50]]",
            "crosses itself",
        ),
        (
            "terminals = [\"east\"]",
            "terminals = ['est']",
            "`west`, `east`",
        ),
        ("[zones.yard]", "[zones.\"a\\u001b\"]", "cannot be a name"),
    ] {
        assert_refused(WAREHOUSE, (old, new), new, words);
    }
}

#[test]
fn nothing_is_silently_left_out() {
    for (old, new, on_line, words) in [
        (
            "line = \"telecom\"",
            "",
            "[[lines.telecom",
            "feeds no system",
        ),
        ("people = 12", "", "[zones.offices]", "no head count"),
        (
            "fire_risk = \"ordinary\"",
            "",
            "[zones.offices]",
            "no `fire_risk`",
        ),
        (
            "life.physical_damage = \"commercial\"",
            "",
            "[zones.offices]",
            "life.physical_damage",
        ),
        (
            "people = 4",
            "people = 4\nfire_risk = 'high'",
            "[zones.yard]",
            "is outdoors",
        ),
        (
            "people = 12",
            "people = 12\nvalues.building = 1",
            "[zones.offices]",
            "no economic loss",
        ),
        (
            "surface = \"carpet\"",
            "",
            "[zones.offices]",
            "missing key `surface`",
        ),
        (
            "flash_density_per_km2_year = 2.5",
            "",
            "[site]",
            "flash density",
        ),
        (
            "tip_height_m = 16",
            "tip_height_m = 5",
            "[terminals.west]",
            "above the ground",
        ),
        (
            "title = \"Level IV alone\"",
            "prices.all = 1",
            "[variants.level-IV]",
            "[costs]",
        ),
    ] {
        assert_refused(WAREHOUSE, (old, new), on_line, words);
    }
    assert_refused(
        COUNTRY_HOUSE,
        ("1000\nheight_m = 6", "1000"),
        "[[lines.telecom",
        "no `height_m`",
    );
    assert_refused(
        HOSPITAL,
        ("{ power = 3e6", "{ pwr = 3e6"),
        "pwr",
        "`power`, `telecom`",
    );
    let joint = "[[service.points]]\nname = \"joint\"\nwithstand_kv = 1.5";
    assert_refused(
        TELECOM_LINE,
        (joint, ""),
        "[service]",
        "2 sections and 2 points",
    );
}

#[test]
fn terminals_need_a_level() {
    let text = edited(WAREHOUSE, &[("retained = \"level-II\"", "")]);
    let error = assess(&Description::parse(&text).unwrap(), TODAY).unwrap_err();
    assert!(error.remedy().contains("`retained`"), "{error}");
}

#[test]
fn letter_case_does_not_matter_but_in_names() {
    let edits = [
        ("[structure]", "[Structure]"),
        ("width_m", "Width-M"),
        ("\"buried\"", "'Buried'"),
        ("\"low-panic\"", "'Low panic'"),
        ("protection.level = \"II\"", "PROTECTION.level = 'ii'"),
    ];
    let respelt = edited(WAREHOUSE, &edits).replace("[zones.", "[ZONES.");
    assert_eq!(assessed(&respelt), assessed(WAREHOUSE));
    let twice = ("width_m = 50", "width_m = 50\nWidth_m = 5");
    assert_refused(WAREHOUSE, twice, "Width_m", "unknown key");
}

#[test]
fn no_line_of_an_example_is_needed_to_avoid_a_panic() {
    for text in [WAREHOUSE, TELECOM_LINE] {
        let lines: Vec<&str> = text
            .lines()
            .filter(|line| !line.is_empty() && !line.starts_with('#'))
            .collect();
        for gone in 0..lines.len() {
            let text = [&lines[..gone], &lines[gone + 1..]].concat().join("\n");
            if let Err(error) = Description::parse(&text).and_then(|read| assess(&read, TODAY)) {
                assert!(error.place().is_some(), "{error}");
            }
        }
    }
}
