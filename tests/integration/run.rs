//! `demo`, `init` and `run`.

#[cfg(unix)]
mod edited;
#[cfg(unix)]
mod interrupted;
#[cfg(unix)]
mod plc;
#[cfg(unix)]
mod served;

use serde_json::Value;

use crate::support::Folder;

pub const RUN: [&str; 8] = [
    "run",
    "--plan",
    "plan.toml",
    "--rig",
    "rig.toml",
    "--out",
    "dataset",
    "--headless",
];

fn short_test(shots: u32) -> Folder {
    Folder::with_short_test(shots, 1200)
}

fn journal(folder: &Folder) -> Vec<Value> {
    let text = std::fs::read_to_string(folder.path("dataset/journal.jsonl")).unwrap_or_default();
    text.lines()
        .filter_map(|line| serde_json::from_str(line).ok())
        .collect()
}

pub fn events(folder: &Folder, kind: &str) -> Vec<Value> {
    journal(folder)
        .into_iter()
        .filter(|line| line["event"] == kind)
        .collect()
}

#[test]
fn the_demo_passes_and_its_dataset_gives_the_same_result() {
    let folder = Folder::new();
    let demo = folder.deltat(&["demo", "--json"], 0);
    demo.complains_of(&["SIMULATED", "ESEAT 50/50", "min left"]);
    let result = demo.json();
    assert_eq!(
        (&result["verdict"], &result["procedure"]),
        (&"pass".into(), &"conforming".into())
    );
    assert_eq!(
        (&result["srat"]["usable"], &result["eseat"]["usable"]),
        (&50.into(), &50.into())
    );
    assert_eq!(result["simulated"], true);
    assert!(
        std::fs::read(folder.path("demo/report.pdf"))
            .unwrap()
            .starts_with(b"%PDF")
    );
    assert_eq!(
        folder
            .deltat(&["analyse", "demo/dataset", "--json"], 0)
            .json(),
        result
    );

    let text = folder.deltat(&["analyze", "demo/dataset"], 0).stdout;
    assert!(
        text.starts_with("SIMULATED") && text.contains("shape is assumed"),
        "{text}"
    );

    let other = folder.deltat(&["demo", "--json", "--seed", "2"], 0).json();
    assert_ne!(other["delta_t_us"], result["delta_t_us"]);
    assert!(folder.path("demo-2/dataset").is_dir());
}

#[test]
fn a_plain_rod_fails() {
    let result = Folder::new()
        .deltat(&["demo", "--scenario", "plain-rod", "--json"], 1)
        .json();
    assert_eq!(
        (&result["verdict"], &result["procedure"]),
        (&"fail".into(), &"conforming".into())
    );
    assert!(result["certified_delta_t_us"].is_null());
}

#[test]
fn init_overwrites_nothing() {
    let folder = Folder::new();
    folder.write("test/rig.toml", "mine");
    folder
        .deltat(&["init", "test"], 2)
        .complains_of(&["rig.toml", "exists"]);
    assert_eq!(folder.read("test/rig.toml"), "mine");
    assert!(!folder.path("test/plan.toml").exists());
}

#[test]
fn a_bad_plan_or_rig_is_refused_before_anything_is_written() {
    for (file, old, new, words) in [
        (
            "plan.toml",
            "plate_height_m = 2.5",
            "plate_height_m = 2.0",
            &["C.3.5.1.2", "justification"][..],
        ),
        (
            "plan.toml",
            "interval_s = 120",
            "interval_s = 60",
            &["C.3.5.2.3.4", "60 s"],
        ),
        ("plan.toml", "= -22.5", "= -30", &["C.3.5.2.1"]),
        (
            "plan.toml",
            "srat_height_m = 1.0",
            "srat_height_m = 1000",
            &["geometry.srat_height_m"],
        ),
        ("plan.toml", "max_tries", "max_trys", &["line", "max_tries"]),
        (
            "plan.toml",
            "serial_number = \"SAMPLE-0001\"",
            "",
            &["sample.serial_number"],
        ),
        (
            "plan.toml",
            "expected_kv = 1000",
            "expected_kv = 2000",
            &["max_charge_kv"],
        ),
        ("plan.toml", "# logo = ", "logo = ", &["logo.png"]),
        (
            "rig.toml",
            "max_dc_kv = 100",
            "max_dc_kv = 50",
            &["max_dc_kv"],
        ),
        (
            "rig.toml",
            "address = \"simulated\"",
            "address = \"no-such-port\"",
            &["rig.toml", "real instrument"],
        ),
    ] {
        let folder = Folder::new();
        folder.deltat(&["init", "."], 0);
        folder.edit(file, old, new);
        folder.deltat(&RUN, 2).complains_of(words);
        assert!(!folder.path("dataset").exists(), "{new}");
    }
}

#[test]
fn a_justified_plan_runs_as_a_deviation_with_the_laboratory_s_reference() {
    let folder = short_test(12);
    folder.write("ramp.csv", "time_us,field\n0,0\n325,0.5\n650,1\n");
    folder.edit(
        "plan.toml",
        "# reference = \"figure-c5.csv\"",
        "reference = \"ramp.csv\"",
    );
    let output = folder
        .command(&[&RUN[..], &["--json"]].concat())
        .output()
        .unwrap();
    let result: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(
        (&result["procedure"], &result["reference_assumed"]),
        (&"deviating".into(), &false.into())
    );
    assert_eq!(result["srat"]["usable"], 12);
    assert!(folder.path("dataset.pdf").is_file());

    // Running it again fires nothing, and the dataset needs the table no longer.
    let lines = journal(&folder).len();
    assert_eq!(folder.command(&RUN).output().unwrap().status, output.status);
    assert_eq!(journal(&folder).len(), lines);
    std::fs::remove_file(folder.path("ramp.csv")).unwrap();
    assert_eq!(
        folder
            .deltat(
                &["analyse", "dataset", "--json"],
                output.status.code().unwrap()
            )
            .json(),
        result
    );
}

#[test]
fn a_series_that_cannot_be_had_is_sealed_without_a_verdict() {
    let folder = short_test(2);
    folder.edit(
        "plan.toml",
        "known_charge_kv = 1200",
        "known_charge_kv = 700",
    );
    folder.edit("plan.toml", "max_tries = 100", "max_tries = 3");
    folder
        .deltat(&RUN, 3)
        .complains_of(&["0 of 3 shots", "without a verdict"]);
    assert_eq!(journal(&folder).last().unwrap()["event"], "seal");
    folder
        .deltat(&["analyse", "dataset"], 2)
        .complains_of(&["no ΔT", "SRAT"]);
    folder.deltat(&["verify", "dataset"], 0);
}
