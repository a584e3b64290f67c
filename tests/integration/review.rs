//! `verify`, `keygen`, `sign`, `amend` and `export`.

use std::fs;

use serde_json::{Value, json};

use crate::files::{
    IMPORT_FOLDERS, TABLES_DELTA_T_US, assert_near, with_tables, with_waveforms, words,
};
use crate::support::Folder;

const JOURNAL: &str = "d/journal.jsonl";
const WHO: &str = "--by Example --reason mistyped";

fn imported_waveforms() -> Folder {
    let folder = with_waveforms();
    folder.write(
        "tip.svg",
        "<svg xmlns='http://www.w3.org/2000/svg' width='9' height='9'/>",
    );
    folder.write("plan.toml", "sample.photographs = ['tip.svg']");
    folder.deltat(&words(&format!("{IMPORT_FOLDERS} --plan plan.toml")), 0);
    folder
}

fn imported_tables() -> Folder {
    let folder = with_tables();
    folder.deltat(
        &words("import --srat srat.csv --eseat eseat.csv --wave 250/2500 --plan plan.toml --out d"),
        0,
    );
    folder
}

fn sign(folder: &Folder) {
    folder.deltat(&words("keygen --out lab"), 0);
    folder.deltat(&words("sign d --key lab.key"), 0);
}

/// The kind, file and line of the first finding.
#[track_caller]
fn first_finding(folder: &Folder, flags: &str) -> Value {
    let found = folder
        .deltat(&words(&format!("verify d --json{flags}")), 1)
        .json();
    let finding = &found["findings"][0];
    json!([finding["kind"], finding["file"], finding["line"]])
}

#[test]
fn changing_or_removing_any_one_file_is_named() {
    let folder = imported_waveforms();
    sign(&folder);
    let mut files = vec!["journal.jsonl".to_owned()];
    for inner in ["waveforms", "attachments", "signatures"] {
        let held = fs::read_dir(folder.path("d").join(inner)).unwrap();
        files.extend(held.map(|entry| format!("{inner}/{}", entry.unwrap().file_name().display())));
    }
    assert_eq!(files.len(), 9);
    for file in files {
        let path = format!("d/{file}");
        let sound = fs::read(folder.path(&path)).unwrap();
        let mut flipped = sound.clone();
        flipped[sound.len() / 2] ^= 1;
        for changed in [
            flipped,
            sound[..sound.len() - 1].to_vec(),
            [&sound[..], b"\n"].concat(),
        ] {
            folder.write(&path, changed);
            assert_eq!(first_finding(&folder, "")[1], file);
        }
        fs::remove_file(folder.path(&path)).unwrap();
        let named = first_finding(&folder, " --key lab.pub --quick");
        assert!(file.starts_with(named[1].as_str().unwrap()), "{named}");
        folder.write(&path, sound);
    }
    assert_eq!(
        folder
            .deltat(&words("verify d --key lab.pub --json"), 0)
            .json()["waveforms_measured"],
        6
    );
    folder.write("d/waveforms/.DS_Store", "");
    folder.write("d/waveforms/0099.parquet", "");
    assert_eq!(
        first_finding(&folder, ""),
        json!(["added", "waveforms/0099.parquet", null])
    );
}

#[test]
fn each_kind_of_damage_to_the_journal_is_named_with_its_line() {
    type Edit = fn(&mut Vec<String>);
    let folder = imported_tables();
    let sound: Vec<String> = folder
        .read(JOURNAL)
        .split_inclusive('\n')
        .map(str::to_owned)
        .collect();
    let edits: [(Edit, &str, Option<usize>); 6] = [
        (
            |lines| lines[9] = lines[9].replace("srat", "eseat"),
            "changed",
            Some(10),
        ),
        (|lines| drop(lines.remove(9)), "missing", Some(10)),
        (|lines| lines.insert(9, lines[8].clone()), "added", Some(10)),
        (|lines| lines.swap(9, 10), "reordered", Some(10)),
        (|lines| lines[104].truncate(50), "cut-off", Some(105)),
        (|lines| lines.truncate(60), "unsealed", None),
    ];
    for (edit, kind, line) in edits {
        let mut lines = sound.clone();
        edit(&mut lines);
        folder.write(JOURNAL, lines.concat());
        assert_eq!(
            first_finding(&folder, ""),
            json!([kind, "journal.jsonl", line])
        );
    }
}

#[test]
fn only_the_laboratorys_key_shows_a_dataset_made_anew() {
    let folder = imported_tables();
    sign(&folder);
    let genuine = folder
        .deltat(&words("verify d --key lab.pub --json"), 0)
        .json();
    assert_eq!(
        (
            &genuine["signatures"][0]["trusted"],
            &genuine["signatures"][0]["signer"]
        ),
        (&json!(true), &json!("Example Laboratory"))
    );

    fs::rename(folder.path("d"), folder.path("genuine")).unwrap();
    folder.edit("eseat.csv", "\n1,110.4", "\n1,99");
    folder.deltat(
        &words("import --srat srat.csv --eseat eseat.csv --wave 250/2500 --plan plan.toml --out d"),
        0,
    );
    folder.deltat(&words("keygen --out forger"), 0);
    folder.deltat(&words("sign d --key forger.key"), 0);
    assert!(
        folder
            .deltat(&words("verify d"), 0)
            .stdout
            .contains("a key that you did not give")
    );
    assert_eq!(
        first_finding(&folder, " --key lab.pub")[0],
        "not-vouched-for"
    );
    let fingerprint = format!(
        " --fingerprint {}",
        genuine["seal"]["fingerprint"].as_str().unwrap()
    );
    assert_eq!(first_finding(&folder, &fingerprint)[0], "not-vouched-for");
    folder.deltat(&words(&format!("verify genuine{fingerprint}")), 0);
    folder.copy_in(folder.path("genuine/signatures"), "d/signatures");
    assert_eq!(first_finding(&folder, " --key lab.pub")[0], "bad-signature");
}

#[test]
fn a_key_is_never_replaced_and_damage_is_never_signed_or_amended() {
    let folder = imported_waveforms();
    sign(&folder);
    folder
        .deltat(&words("keygen --out lab"), 2)
        .complains_of(&["lab.key", "exists"]);
    folder
        .deltat(&words("sign d --key lab.pub"), 2)
        .complains_of(&["lab.pub", "private key"]);
    folder.write("d/waveforms/0002.parquet", "changed");
    folder
        .deltat(&words("sign d --key lab.key"), 2)
        .complains_of(&["0002.parquet"]);
    folder
        .deltat(&words(&format!("amend d --set-aside 2 {WHO}")), 2)
        .complains_of(&["0002.parquet"]);
}

#[test]
fn a_shot_set_aside_leaves_the_series_short_and_needs_a_new_signature() {
    let folder = imported_tables();
    sign(&folder);
    let sound = folder.read(JOURNAL);
    folder
        .deltat(&words("amend d --set-aside 3 --by Example"), 2)
        .complains_of(&["--reason"]);
    folder
        .deltat(&words(&format!("amend d --set-aside 101 {WHO}")), 2)
        .complains_of(&["1 to 100"]);
    let found = folder
        .deltat(&words(&format!("amend d --set-aside 3 {WHO} --json")), 0)
        .json();
    assert_eq!(
        (&found["before"]["procedure"], &found["after"]["procedure"]),
        (&json!("conforming"), &json!("deviating"))
    );
    assert_eq!(found["after"]["srat"]["usable"], 49);
    assert!(folder.read(JOURNAL).starts_with(&sound));

    assert_eq!(
        folder.deltat(&words("verify d --json"), 0).json()["seals_recomputed"],
        2
    );
    assert_eq!(
        first_finding(&folder, " --key lab.pub")[0],
        "not-vouched-for"
    );
    folder.deltat(&words("sign d --key lab.key"), 0);
    folder.deltat(&words("verify d --key lab.pub"), 0);
    folder.write(JOURNAL, sound);
    assert_eq!(first_finding(&folder, "")[0], "bad-signature");
}

#[test]
fn a_typed_value_is_corrected_within_its_type_and_range() {
    let folder = imported_tables();
    let amend = |change: &str, status| {
        folder.deltat(
            &words(&format!("amend d --set {change} {WHO} --json")),
            status,
        )
    };
    let journal = folder.read(JOURNAL);
    amend("emission_us=100", 2).complains_of(&["--shot"]);
    amend("plate_height_m=2.6", 2).complains_of(&["plan.geometry.plate_height_m", "--line"]);
    amend("geometry.plate_height_m=2500", 2).complains_of(&["out of range"]);
    amend("geometry.plate_height_m=high", 2).complains_of(&["high"]);
    amend("settings.shots=10", 2).complains_of(&["--list"]);
    assert_eq!(folder.read(JOURNAL), journal);

    assert_eq!(
        amend("serial_number=0042", 0).json()["amendment"]["change"]["to"],
        "0042"
    );
    assert_eq!(
        amend("serial_number=43", 0).json()["amendment"]["change"]["from"],
        "0042"
    );
    let found = amend("emission_us=150 --shot 1", 0).json();
    let shift_us = (150.0 - found["amendment"]["change"]["from"].as_f64().unwrap()) / 50.0;
    assert_near(
        &found["after"]["delta_t_us"],
        TABLES_DELTA_T_US + 2.6 * shift_us,
        1e-4,
    );
    folder.deltat(&words("verify d"), 0);
}

#[test]
fn an_export_keeps_text_as_text_and_imports_again() {
    let folder = with_tables();
    fs::rename(folder.path("srat.csv"), folder.path("rod.csv")).unwrap();
    folder.edit("rod.csv", "\n2,", ",\"x;=1+1\"\n2,");
    let import =
        "import --srat rod.csv --eseat eseat.csv --wave 250/2500 --out d --void x;=1+1 --json";
    let first = folder.deltat(&words(import), 0).json();
    folder.deltat(&words("export d --out out"), 0);
    assert!(folder.read("out/shots.csv").contains("x;'=1+1"));
    assert!(
        fs::read(folder.path("out/shots.parquet"))
            .unwrap()
            .starts_with(b"PAR1")
    );
    let again = folder
        .deltat(
            &words(
                "import --srat out/shots.csv --eseat out/shots.csv --wave 250/2500 --out e --json",
            ),
            0,
        )
        .json();
    assert_eq!(again["delta_t_us"], first["delta_t_us"]);
    assert_eq!(again["simulated"], true);
    folder
        .deltat(&words("export d --out out/shots.csv"), 2)
        .complains_of(&["exists"]);
    folder
        .deltat(&words("export d --out d/shots.csv"), 2)
        .complains_of(&["inside the dataset"]);
    folder
        .deltat(&words("export d --shot 1 --out 1.csv"), 2)
        .complains_of(&["no waveform"]);
}

#[test]
fn an_exported_waveform_is_the_imported_one() {
    let folder = with_waveforms();
    fs::rename(folder.path("rod"), folder.path("=rod")).unwrap();
    folder.deltat(&words(&IMPORT_FOLDERS.replace("rod", "=rod")), 0);
    folder.deltat(&words("export d --shot 2 --out one.csv"), 0);
    folder.deltat(&words("export d --waveforms --out all"), 0);
    assert_eq!(folder.read("one.csv"), folder.read("all/shot-0002.csv"));
    assert!(folder.read("all/shots.csv").contains(",'=rod/s9.csv,"));
    let [source, exported] =
        ["=rod/s9.csv", "one.csv"].map(|file| deltat::read_record(&folder.path(file)).unwrap());
    for (source, exported) in source.channels().iter().zip(exported.channels()) {
        assert!(source.values().eq(exported.values()) && source.dt_s() == exported.dt_s());
    }
    assert_eq!(exported.channels().len(), 2);
}

#[cfg(unix)]
#[test]
fn reading_needs_no_permission_to_write_and_follows_no_link() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = imported_waveforms();
    sign(&folder);
    let set_mode = |mode| {
        for path in ["d", JOURNAL, "d/waveforms"] {
            fs::set_permissions(folder.path(path), fs::Permissions::from_mode(mode)).unwrap();
        }
    };
    set_mode(0o555);
    folder.deltat(&words("verify d"), 0);
    folder.deltat(&words("export d --out shots.csv"), 0);
    set_mode(0o755);
    assert_eq!(
        fs::metadata(folder.path("lab.key"))
            .unwrap()
            .permissions()
            .mode()
            & 0o077,
        0
    );

    fs::rename(
        folder.path("d/waveforms/0001.parquet"),
        folder.path("outside"),
    )
    .unwrap();
    symlink(
        folder.path("outside"),
        folder.path("d/waveforms/0001.parquet"),
    )
    .unwrap();
    assert_eq!(
        first_finding(&folder, ""),
        json!(["changed", "waveforms/0001.parquet", null])
    );
}

#[test]
fn what_an_import_lacked_can_be_filled_in() {
    let folder = imported_waveforms();
    for (change, to) in [
        ("recorded.first_day=2026-01-12", json!("2026-01-12")),
        ("recorded.no_maintenance=true", json!(true)),
        (r#"report.documents=["Procedure"]"#, json!(["Procedure"])),
    ] {
        let line = format!("amend d --set {change} {WHO} --json");
        assert_eq!(
            folder.deltat(&words(&line), 0).json()["amendment"]["change"]["to"],
            to
        );
    }
}

/// A copy of the frozen run, which has every part of the type test.
fn whole_type_test() -> Folder {
    let folder = Folder::new();
    folder.copy_in(crate::support::project_file("datasets/format-1/run"), "d");
    folder
}

#[test]
fn a_corrected_serial_number_holds_for_every_part() {
    let folder = whole_type_test();
    let checks = || folder.deltat(&["status", "d", "--json"], 0).json()["checks"].clone();
    let before = checks();
    folder.deltat(
        &words(&format!("amend d --set sample.serial_number=0042 {WHO}")),
        0,
    );
    assert_eq!(checks(), before);
    assert!(folder.deltat(&["status", "d"], 0).stdout.contains("0042"));
    folder
        .deltat(&words(&format!("amend d --set-aside 1 {WHO}")), 2)
        .complains_of(&["not of a series that counts"]);
    folder.deltat(
        &words(&format!("amend d --set marked_delta_t_us=40,5 {WHO}")),
        0,
    );
    folder.deltat(
        &words(&format!("amend d --set report.issued=2020-01-01 {WHO}")),
        0,
    );
    folder
        .deltat(&words("report d --out r.pdf"), 0)
        .complains_of(&["DRAFT", "report.issued ≥ 2026-12-21"]);
}

#[test]
fn no_command_writes_its_own_file_into_a_dataset() {
    let folder = whole_type_test();
    for command in [
        "report d --out d/report.pdf",
        "keygen --out d/key",
        "export d --out d/new/shots.csv",
    ] {
        folder
            .deltat(&words(command), 2)
            .complains_of(&["inside the dataset"]);
    }
    folder.deltat(&["verify", "d"], 0);
}
