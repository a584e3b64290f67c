//! `deltat site`. The figures themselves are tested beside the code.

use crate::report::{pdf_text, says};
use crate::support::{Folder, project_file};

fn words(command: &str) -> Vec<&str> {
    command.split(' ').collect()
}

fn with_example(name: &str) -> Folder {
    let folder = Folder::new();
    folder.deltat(&["site", "init", "site.toml", "--example", name], 0);
    folder
}

#[track_caller]
fn assert_pdf_says(folder: &Folder, language: &str, phrases: &[&str]) {
    assert_pdf_of("assess", folder, language, phrases);
}

#[track_caller]
fn assert_pdf_of(command: &str, folder: &Folder, language: &str, phrases: &[&str]) {
    let command = format!("site {command} site.toml --out site.pdf --lang {language}");
    folder.deltat(&words(&command), 0);
    let text = pdf_text(folder.path("site.pdf")).concat();
    for phrase in phrases {
        assert!(says(&text, phrase), "no {phrase:?} in {text}");
    }
}

#[test]
fn radius_gives_one_figure_or_a_table() {
    let folder = Folder::new();
    let one = folder.deltat(
        &words("site radius --delta-t 75 --height 5 --level IV --json"),
        0,
    );
    assert!((one.json()["radius_m"].as_f64().unwrap() - 106.65).abs() < 0.005);
    one.complains_of(&["counts as 60 µs"]);
    let text = folder.deltat(&words("site radius --delta-t 25 --height 10 --level ii"), 0);
    assert!(text.stdout.contains("51.23 m"), "{text:?}");
    let table = folder.deltat(&words("site radius --delta-t 60"), 0).stdout;
    let at_5_m = ["5", "78.58", "86.46", "97.08", "106.65", "78.58", "47.15"];
    assert!(
        table.lines().any(|line| line.split_whitespace().eq(at_5_m)),
        "{table}"
    );
}

#[test]
fn radius_refuses_what_has_none() {
    let folder = Folder::new();
    for (flags, cause) in [
        ("--delta-t 60 --height 1.9 --level I", "at least 2 m"),
        ("--delta-t 60 --height -5", "at least 2 m"),
        ("--delta-t 9", "at least 10 µs"),
        ("--delta-t 10 --height 51 --level I", "no root"),
        (
            "--delta-t 60 --height 5 --level V",
            "I, II, III, IV, I+, I++",
        ),
        ("--height 5 --level I", "--delta-t"),
        ("nowhere", "nowhere"),
    ] {
        let printed = folder.deltat(&words(&format!("site radius {flags}")), 2);
        printed.complains_of(&[cause]);
        assert_eq!(printed.stdout, "");
    }
}

#[test]
fn radius_takes_only_a_certified_delta_t_from_a_dataset() {
    let folder = Folder::new();
    for (name, mean_us, step_us) in [("srat", 200, 4), ("good", 130, 1), ("wide", 130, 5)] {
        let row = |shot: u32| format!("{shot},{}\n", mean_us + step_us * (shot * shot % 101) / 25);
        let rows: String = (1..=50).map(row).collect();
        let table = format!("# SIMULATED: made-up times\nshot,time_us\n{rows}");
        folder.write(&format!("{name}.csv"), table);
    }
    let run = |command: &str, status| folder.deltat(&words(command), status);
    for name in ["good", "wide"] {
        let tables = format!("--srat srat.csv --eseat {name}.csv");
        run(&format!("import {tables} --wave 250/2500 --out {name}"), 0);
    }
    let certified = &run("analyse good --json", 0).json()["certified_delta_t_us"];
    let found = run("site radius good --height 5 --level I --json", 0).json();
    let typed = format!("site radius --delta-t {certified} --height 5 --level I --json");
    assert!(found["radius_m"].is_f64());
    assert_eq!(found["radius_m"], run(&typed, 0).json()["radius_m"]);
    let table = run("site radius good", 0).stdout;
    assert!(table.contains("not shown to conform"), "{table}");
    assert!(table.contains("SIMULATED"), "{table}");
    let failed = run("site radius wide", 1).stdout;
    assert!(failed.contains("failed the test"), "{failed}");
}

#[test]
fn a_terminal_takes_its_delta_t_only_from_a_dataset_that_verifies() {
    let folder = with_example("warehouse");
    for (name, mean_us) in [("srat", 200), ("eseat", 130)] {
        let row = |shot: u32| {
            format!(
                "{shot},{}\n",
                mean_us + mean_us / 70 * (shot * shot % 101) / 25
            )
        };
        let rows: String = (1..=50).map(row).collect();
        folder.write(
            &format!("{name}.csv"),
            format!("# SIMULATED: made-up times\nshot,time_us\n{rows}"),
        );
    }
    folder.deltat(
        &words("import --srat srat.csv --eseat eseat.csv --wave 250/2500 --out test"),
        0,
    );
    folder.edit("site.toml", "delta_t_us = 30  #", "dataset = 'test'  #");
    folder.write(
        "in/site.toml",
        folder.read("site.toml").replace("'test'", "'../test'"),
    );
    let found = folder
        .deltat(&words("site assess in/site.toml --json"), 0)
        .json();
    let analysed = folder.deltat(&words("analyse test --json"), 0).json();
    let taken = &found["coverage"]["terminals"][0]["dataset"]["delta_t_us"];
    assert!(taken.is_f64() && *taken == analysed["certified_delta_t_us"]);
    assert_eq!(found["installation"]["conformity"], "deviating");
    let assess = words("site assess site.toml");
    assert!(folder.deltat(&assess, 0).stdout.contains("SIMULATED"));
    assert_pdf_says(
        &folder,
        "en",
        &["from a simulated test", "verified; certifies"],
    );
    folder.write("test/added.txt", "not sealed");
    folder
        .deltat(&assess, 2)
        .complains_of(&["does not verify", "added.txt"]);
}

#[test]
fn init_writes_the_project_s_example_and_replaces_nothing() {
    let folder = with_example("office");
    let example = std::fs::read_to_string(project_file("datasets/sites/office.toml")).unwrap();
    folder
        .deltat(&words("site init site.toml"), 2)
        .complains_of(&["exists already"]);
    folder.deltat(&words("site assess site.toml --out site.toml"), 2);
    assert_eq!(folder.read("site.toml"), example);
}

#[test]
fn assess_exits_0_whatever_it_finds() {
    let folder = with_example("warehouse");
    folder.edit("site.toml", "tip_height_m = 17", "tip_height_m = 13.5");
    let text = folder
        .deltat(
            &words("site assess site.toml --variant level-IV --values"),
            0,
        )
        .stdout;
    for expected in [
        "IEC 62305-2:2006",
        "TOO HIGH",
        "NOT PROTECTED",
        "NOT MET",
        "N_D",
        "Least height of the tip",
        "Not checked by deltat",
    ] {
        assert!(text.contains(expected), "no {expected} in {text}");
    }
    let json = folder
        .deltat(&words("site assess site.toml --json"), 0)
        .json();
    assert_eq!(json["level"], "II");
    assert_eq!(json["installation"]["conformity"], "deviating");
    assert!(json["coverage"]["uncovered_m2"].as_f64().unwrap() > 0.0);
}

#[test]
fn a_refusal_names_the_file_the_line_and_the_choices() {
    let folder = with_example("country-house");
    let assess = words("site assess site.toml");
    folder
        .deltat(&words("site assess site.toml --variant c"), 2)
        .complains_of(&["`base`, `a`, `b`"]);
    folder.edit("site.toml", "\"isolated\"", "\"lonely\"");
    folder
        .deltat(&assess, 2)
        .complains_of(&["site.toml, line 11", "lonely", "`hilltop`"]);
    folder.edit("site.toml", "height_m = 6", "height_m = 6,5");
    folder
        .deltat(&assess, 2)
        .complains_of(&["site.toml, line 10", "decimal point"]);
}

#[test]
fn a_description_reads_alike_in_any_ordinary_encoding() {
    let folder = with_example("country-house");
    folder.edit(
        "site.toml",
        "Example country house",
        "Maison d'été, exemple à côté du château",
    );
    let assess = words("site assess site.toml --json");
    let (clean, text) = (
        folder.deltat(&assess, 0).stdout,
        folder.read("site.toml").replace('\n', "\r\n"),
    );
    let marked = format!("\u{feff}{text}");
    let utf16: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin: Vec<u8> = text
        .chars()
        .map(|letter| u8::try_from(letter).unwrap())
        .collect();
    for bytes in [marked.into_bytes(), utf16, latin] {
        folder.write("site.toml", bytes);
        assert_eq!(folder.deltat(&assess, 0).stdout, clean);
    }
}

#[test]
fn the_execution_file_holds_what_8_1_asks_for_in_both_languages() {
    let folder = with_example("warehouse");
    folder.edit("site.toml", "Example Logistics", "#panic() *Example* $x$");
    let english = [
        "execution file",
        "#panic() *Example* $x$",
        "Example ESE 30",
        "54.5 m",
        "1.26",
        "13.5",
        "what deltat does not check",
        "down-conductor (schematic)",
    ];
    assert_pdf_says(&folder, "en", &english);
    folder.edit("site.toml", "tip_height_m = 17", "tip_height_m = 13.5");
    assert_pdf_says(
        &folder,
        "fr",
        &[
            "dossier d'exécution",
            "Non protégé",
            "Plus petite hauteur de pointe",
            "non conforme",
            "1,26",
            "béton",
        ],
    );
}

#[test]
fn every_kind_of_description_can_be_typeset() {
    assert_pdf_says(
        &with_example("hospital"),
        "en",
        &["Economic loss", "119 510", "99 725"],
    );
    assert_pdf_says(
        &with_example("telecom-line"),
        "fr",
        &["pour le service", "187,5"],
    );
    let folder = Folder::new();
    folder.write(
        "site.toml",
        "site.name = 'Example field'
        protection.level = 'I++'
        open_areas.pitch.outline_m = [[0, 0], [60, 0], [60, 100], [0, 100]]
        buildings.tower = { outline_m = [[70, 0], [80, 0], [80, 10]], height_m = 70 }
        terminals.mast = { at_m = [0, 50], tip_height_m = 1, delta_t_us = 75 }",
    );
    assert_pdf_says(
        &folder,
        "en",
        &[
            "The uncovered area is 6050.0 m²",
            "counted as 60 µs",
            "from 56 m up",
        ],
    );
}

#[test]
fn line_says_what_is_too_high_and_which_shield_needs_an_earth() {
    let folder = with_example("village-line");
    folder
        .deltat(&words("site assess site.toml"), 2)
        .complains_of(&["deltat site line"]);
    folder.edit("site.toml", "line.points.exchange.spd = true", "");
    let text = folder.deltat(&words("site line site.toml"), 0).stdout;
    for expected in [
        "IEC 61663-2:2001",
        "Lower R_pi: flashes near the line, at first-pole",
        "EARTH THE SHIELD at first-pole",
        "at least 75 m",
        "stands in for figure 5",
    ] {
        assert!(text.contains(expected), "no {expected} in {text}");
    }
    let json = folder
        .deltat(&words("site line site.toml --variant protected --json"), 0)
        .json();
    assert_eq!(json["retained"], "protected");
    assert_eq!(json["cases"][2]["tolerable"], true);
    assert_pdf_of(
        "line",
        &folder,
        "en",
        &["Too high", "must be earthed at first-pole", "2.40 kV"],
    );
    assert_pdf_of(
        "line",
        &folder,
        "fr",
        &[
            "CEI 61663-2:2001",
            "mis à la terre en first-pole",
            "2,40 kV",
        ],
    );
}

#[test]
fn shield_names_what_is_not_shielded_and_claims_no_conformity() {
    let folder = with_example("substation");
    let text = folder.deltat(&words("site shield site.toml"), 0).stdout;
    for expected in [
        "no conformity",
        "NOT SHIELDED: capacitors\n",
        "margin",
        "tolerable against 1e-3",
    ] {
        assert!(text.contains(expected), "no {expected} in {text}");
    }
    let json = folder
        .deltat(&words("site shield site.toml --json"), 0)
        .json();
    assert_eq!(json["shielded"], false);
    assert_eq!(json["equipment"][0]["shielded"], true);
    folder.edit("site.toml", "end_of_bus = true", "");
    assert_pdf_of(
        "shield",
        &folder,
        "en",
        &[
            "Not shielded: capacitors",
            "no conformity",
            "allowable current of 2.00 kA",
            "≥ 10 m",
        ],
    );
    folder.edit(
        "site.toml",
        "\"rolling-sphere\"",
        "'fixed-angle'\nangle_deg = 45",
    );
    assert_pdf_of(
        "shield",
        &folder,
        "fr",
        &["angle fixe, à 45°", "au plus 30°", "aucune conformité"],
    );
}
