//! `inspect` and `import`.

use serde_json::{Value, json};

use crate::support::{Folder, project_file};

/// 2.6 × the difference of the example tables' means, as on any 250/2500 wave.
pub const TABLES_DELTA_T_US: f64 = 36.9044;

pub fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}

#[track_caller]
pub fn assert_near(found: &Value, wanted: f64, tolerance: f64) {
    assert!(
        (found.as_f64().unwrap() - wanted).abs() <= tolerance,
        "{found} is not {wanted}"
    );
}

pub fn with_tables() -> Folder {
    let folder = Folder::new();
    folder.copy_in(project_file("datasets/tables"), ".");
    folder
}

/// A 250/2500 impulse and the terminal's current, every 0.2 µs, or a full wave every 1 µs.
fn record(chopped_us: Option<f64>) -> String {
    let (step_us, rows) = if chopped_us.is_some() {
        (0.2, 1300)
    } else {
        (1.0, 3500)
    };
    let wave = |us: f64| -1100.0 * ((-us / 3155.0).exp() - (-us / 62.5).exp());
    let rows = (0..rows).map(|row| {
        let us = f64::from(row) * step_us - 300.0 * step_us;
        let kv = match chopped_us {
            _ if us < 0.0 => 0.0,
            Some(end) if us > end => wave(end) * ((end - us) / 0.3).exp(),
            _ => wave(us),
        };
        format!("{us:.1},{kv:.3},{:.3}\n", kv / 1e3)
    });
    rows.fold(
        "# SIMULATED\nt (µs),U (kV),I (A)\n".to_owned(),
        |text, row| text + &row,
    )
}

pub const IMPORT_FOLDERS: &str = "import --srat rod --eseat tip --wave full.csv --out d --json";

/// Shots whose means are 120 µs and 100 µs.
pub fn with_waveforms() -> Folder {
    let folder = Folder::new();
    for (name, us) in [
        ("rod/s9", 110.0),
        ("rod/s010", 130.0),
        ("rod/S11", 120.0),
        ("tip/1", 98.0),
        ("tip/2", 102.0),
    ] {
        folder.write(&format!("{name}.csv"), record(Some(us)));
    }
    folder.write("full.csv", record(None));
    folder
}

fn names_in(folder: &Folder) -> Vec<std::ffi::OsString> {
    let mut names: Vec<_> = folder
        .root()
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().file_name())
        .collect();
    names.sort();
    names
}

#[test]
fn inspect_gives_si_units_and_counts_what_is_not_a_value() {
    let folder = Folder::new();
    folder.write(
        "a.csv",
        "Time;A\u{1b}[2J;B\n(us);(mV);(kA)\n\n-1;500;1\n0;∞;2\n1;;3\n2;-250;4\n",
    );
    let found = folder
        .deltat(&words("inspect a.csv --channel 1 --ratio 2000 --json"), 0)
        .json();
    let wanted = json!([{
        "name": "A\u{1b}[2J", "unit": "V", "samples": 4, "t0_s": -1e-6, "dt_s": 1e-6,
        "min": -500.0, "max": 1000.0, "missing": 1, "over_range": 1,
    }]);
    assert_eq!(found["channels"], wanted);
    let text = folder.deltat(&words("inspect a.csv"), 0).stdout;
    assert!(
        text.contains("1 kA to 4 kA") && !text.contains('\u{1b}'),
        "{text}"
    );
}

#[test]
fn inspect_asks_for_a_missing_step_and_refuses_a_huge_file_unread() {
    let folder = Folder::new();
    folder.write("a.csv", "0.5\n0.25\n0.75\n");
    folder
        .deltat(&words("inspect a.csv"), 2)
        .complains_of(&["a.csv", "--step"]);
    assert_eq!(
        folder
            .deltat(&words("inspect a.csv --step 20ns --json"), 0)
            .json()["channels"][0]["dt_s"],
        2e-8
    );
    std::fs::File::create(folder.path("huge.csv"))
        .unwrap()
        .set_len(17 << 20)
        .unwrap();
    let import = "import --srat huge.csv --eseat huge.csv --wave 250/2500 --out d";
    folder
        .deltat(&words(import), 2)
        .complains_of(&["huge.csv", "16 MiB"]);
}

#[test]
fn tables_become_a_sealed_dataset_with_their_hashes() {
    use sha2::Digest;
    let folder = with_tables();
    let found = folder
        .deltat(
            &words("import --srat srat.csv --eseat eseat.csv --wave 250/2500 --out a/d --json"),
            0,
        )
        .json();
    assert_near(&found["delta_t_us"], TABLES_DELTA_T_US, 1e-4);
    assert_eq!(
        (&found["procedure"], &found["simulated"]),
        (&json!("incomplete"), &json!(true))
    );
    assert_eq!(
        found["sources"][0]["sha256"],
        hex::encode(sha2::Sha256::digest(folder.read("srat.csv")))
    );
    assert_eq!(
        folder.deltat(&words("verify a/d --json"), 0).json()["seal"]["fingerprint"],
        found["fingerprint"]
    );
}

#[test]
fn one_french_sheet_and_a_full_plan_give_a_conforming_test() {
    let folder = with_tables();
    let import = "import --srat side-by-side.csv --eseat side-by-side.csv --wave 250/2500 --plan plan.toml --out d --json";
    let found = folder.deltat(&words(import), 0).json();
    assert_near(&found["delta_t_us"], TABLES_DELTA_T_US, 1e-4);
    assert_eq!(found["procedure"], "conforming");
}

#[test]
fn the_first_fifty_shots_count_and_fewer_is_a_deviation() {
    let folder = with_tables();
    folder.write("long.csv", folder.read("srat.csv") + "51,200\n");
    folder.write(
        "short.csv",
        folder.read("srat.csv").split("\n50,").next().unwrap(),
    );
    let import = |table| {
        let line = format!(
            "import --srat {table}.csv --eseat eseat.csv --wave 250/2500 --out {table} --json"
        );
        folder.deltat(&words(&line), 0).json()
    };
    assert_near(&import("long")["delta_t_us"], TABLES_DELTA_T_US, 1e-4);
    let short = import("short");
    assert!(
        short["delta_t_us"].is_number() && short["procedure"] == "deviating",
        "{short}"
    );
}

#[test]
fn folders_are_read_in_natural_order_and_measured() {
    let folder = with_waveforms();
    folder.write("rod/screen.png", "no waveform");
    let printed = folder.deltat(&words(IMPORT_FOLDERS), 0);
    printed.complains_of(&["screen.png"]);
    let found = printed.json();
    let names: Vec<&str> = found["sources"]
        .as_array()
        .unwrap()
        .iter()
        .map(|source| source["name"].as_str().unwrap())
        .collect();
    assert_eq!(
        names,
        words("full.csv rod/s9.csv rod/s010.csv rod/S11.csv tip/1.csv tip/2.csv")
    );
    assert_near(&found["srat"]["mean_us"], 120.0, 0.2);
    assert_near(&found["delta_t_us"], 52.0, 0.5);
}

#[test]
fn an_unreadable_file_is_named_and_leaves_nothing_behind() {
    let folder = with_waveforms();
    folder.write("tip/3.csv", "");
    let before = names_in(&folder);
    folder
        .deltat(&words(IMPORT_FOLDERS), 2)
        .complains_of(&["3.csv", "--keep-unreadable"]);
    assert_eq!(names_in(&folder), before);

    let kept = folder.deltat(&words(&format!("{IMPORT_FOLDERS} --keep-unreadable")), 0);
    kept.complains_of(&["tip/3.csv is kept as an unusable shot"]);
    assert_eq!(kept.json()["sources"][6]["taken"], "unreadable");
}

#[test]
fn a_shot_cannot_slip_in_twice() {
    let folder = with_waveforms();
    folder
        .deltat(&words(&IMPORT_FOLDERS.replace("tip", "rod")), 2)
        .complains_of(&["same shots"]);
    folder.write("tip/1.txt", folder.read("tip/1.csv"));
    folder
        .deltat(&words(IMPORT_FOLDERS), 2)
        .complains_of(&["1.csv and 1.txt", "--only"]);
    for channel in ["C1", "C2"] {
        let text = folder.read("tip/1.csv").replace(
            "# SIMULATED\nt (µs),U (kV),I (A)",
            &format!("x-axis,{channel},I\nus,kV,A"),
        );
        folder.write(&format!("rod/{channel}.csv"), text);
    }
    folder
        .deltat(&words(&format!("{IMPORT_FOLDERS} --only .csv")), 2)
        .complains_of(&["C2.csv", "--only"]);

    let tables = with_tables();
    tables
        .deltat(
            &words("import --srat srat.csv --eseat srat.csv --wave 250/2500 --out d"),
            2,
        )
        .complains_of(&["--eseat-column"]);
}

#[test]
fn names_that_show_mixed_or_swapped_folders_are_refused_and_a_product_s_name_is_not() {
    let named = |rod: [&str; 2], tip: [&str; 2]| {
        let folder = Folder::new();
        for (name, us) in rod.iter().zip([110.0, 130.0]) {
            folder.write(&format!("rod/{name}.csv"), record(Some(us)));
        }
        for (name, us) in tip.iter().zip([98.0, 102.0]) {
            folder.write(&format!("tip/{name}.csv"), record(Some(us)));
        }
        folder.write("full.csv", record(None));
        folder
    };
    let import = words(IMPORT_FOLDERS);
    let mixed = named(["PDA_001", "shot2"], ["1", "2"]).deltat(&import, 2);
    mixed.complains_of(&["both terminals' shots", "PDA_001.csv beside shot2.csv"]);
    let swapped = named(["pda1", "pda2"], ["PTS-1", "PTS-2"]).deltat(&import, 2);
    swapped.complains_of(&["swap --srat and --eseat"]);
    let product = named(["ESE40 a1", "ESE40 a2"], ["ESE40 b1", "ESE40 b2"]);
    product.deltat(&import, 0);
    assert!(
        product
            .read("d/journal.jsonl")
            .contains("name the other terminal")
    );
}

#[test]
fn an_import_replaces_neither_a_test_nor_a_users_folder() {
    let folder = with_waveforms();
    folder.deltat(&words(IMPORT_FOLDERS), 0);
    let journal = folder.read("d/journal.jsonl");
    folder
        .deltat(&words(IMPORT_FOLDERS), 2)
        .complains_of(&["emission test already"]);
    assert_eq!(folder.read("d/journal.jsonl"), journal);
    folder
        .deltat(&words(&IMPORT_FOLDERS.replace("--out d", "--out rod")), 2)
        .complains_of(&["exists already"]);
}

#[test]
fn an_opendocument_workbook_gives_each_terminal_its_sheet() {
    let import =
        "import --srat two-sheets.ods --eseat two-sheets.ods --wave 250/2500 --out d --json";
    assert_near(
        &with_tables().deltat(&words(import), 0).json()["delta_t_us"],
        TABLES_DELTA_T_US,
        1e-4,
    );
}

#[test]
fn an_import_joins_the_other_parts_of_its_own_sample_whole_or_not_at_all() {
    let folder = with_waveforms();
    folder.deltat(
        &["record", "d", &project_file("datasets/parts/marking.toml")],
        0,
    );
    folder.write("other.toml", "sample.serial_number = 'another'");
    folder.write("tip/3.csv", "");
    let (journal, names) = (folder.read("d/journal.jsonl"), names_in(&folder));
    folder
        .deltat(&words(&format!("{IMPORT_FOLDERS} --plan other.toml")), 2)
        .complains_of(&["serial_number"]);
    folder
        .deltat(&words(IMPORT_FOLDERS), 2)
        .complains_of(&["3.csv"]);
    assert_eq!(
        (&folder.read("d/journal.jsonl"), names_in(&folder)),
        (&journal, names)
    );
    folder.deltat(&words("verify d"), 0);

    std::fs::remove_file(folder.path("tip/3.csv")).unwrap();
    folder.deltat(&words(IMPORT_FOLDERS), 0);
    assert!(folder.read("d/journal.jsonl").starts_with(&journal));
    let verified = folder.deltat(&words("verify d --json"), 0).json();
    assert_eq!(
        (
            &verified["seals_recomputed"],
            &verified["waveforms_measured"]
        ),
        (&json!(2), &json!(6))
    );
}
