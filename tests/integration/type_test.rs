//! `deltat record` and `deltat status`.

use serde_json::Value;

use crate::report::{pdf_text, says};
use crate::support::{Folder, project_file};

pub const PARTS: [&str; 8] = [
    "parts/identification.toml",
    "parts/marking.toml",
    "parts/dimensions.toml",
    "parts/salt-mist.toml",
    "parts/sulphur-dioxide.toml",
    "parts/current.toml",
    "parts/emc.toml",
    "parts/maintenance-note.toml",
];
pub const CURRENT: &str = PARTS[5];

/// With the example record files in `parts/`, and the example plan as `plan.toml`.
pub fn with_examples() -> Folder {
    let folder = Folder::new();
    folder.copy_in(project_file("datasets/parts"), "parts");
    folder.write(
        "plan.toml",
        std::fs::read(project_file("datasets/plan.toml")).unwrap(),
    );
    folder
}

pub fn record(folder: &Folder, arguments: &[&str], status: i32) -> crate::support::Printed {
    folder.deltat(&[&["record", "dataset"], arguments].concat(), status)
}

fn status(folder: &Folder, exit: i32) -> Value {
    folder.deltat(&["status", "dataset", "--json"], exit).json()
}

fn part<'a>(status: &'a Value, name: &str) -> &'a Value {
    let mut parts = status["parts"].as_array().unwrap().iter();
    parts.find(|part| part["part"] == name).unwrap()
}

#[test]
fn parts_open_a_sealed_dataset_that_keeps_their_files() {
    let folder = with_examples();
    record(&folder, &PARTS[..5], 0);
    let printed = folder.deltat(&["status", "dataset"], 0).stdout;
    assert!(
        printed.contains("Next: deltat record --template current"),
        "{printed}"
    );
    assert!(printed.contains("SIMULATED"), "{printed}");

    record(&folder, &PARTS[5..], 0);
    std::fs::remove_dir_all(folder.path("parts")).unwrap();
    let status = status(&folder, 0);
    assert_eq!(
        (&status["status"], &status["sealed"]),
        (&"incomplete".into(), &true.into())
    );
    assert_eq!(part(&status, "emission")["status"], "to-do");
    assert_eq!(part(&status, "emc")["status"], "not-applicable");
    assert_eq!(part(&status, "current")["status"], "passed");
    // The first example is Heidler's function with a peak of 101.5 kA.
    let peak_ka = part(&status, "current")["impulses"][0]["peak_ka"]
        .as_f64()
        .unwrap();
    assert!((peak_ka - 101.5).abs() < 0.5, "{peak_ka}");
    folder.deltat(&["verify", "dataset"], 0);
}

#[test]
fn a_failed_part_is_recorded_and_replaced_only_with_a_reason() {
    let folder = with_examples();
    folder.edit(CURRENT, "intact = true", "intact = false");
    let printed = record(&folder, &[CURRENT], 1).stdout;
    assert!(printed.contains("not-met: No deterioration"), "{printed}");
    assert_eq!(status(&folder, 1)["status"], "failed");

    folder.edit(CURRENT, "intact = false", "intact = true");
    record(&folder, &[CURRENT], 2).complains_of(&["current.toml", "already", "replaces ="]);
    folder.edit(CURRENT, "date =", "replaces = \"mistyped\"\ndate =");
    record(&folder, &[CURRENT], 0);
    let status = status(&folder, 0);
    assert_eq!(status["replaced"][0]["status"], "failed");
    assert_eq!(part(&status, "current")["status"], "deviating");
}

#[test]
fn an_attempt_that_was_out_of_tolerance_may_be_repeated() {
    let folder = with_examples();
    folder.edit(CURRENT, "intact = true", "intact = false");
    folder.edit(CURRENT, "impulse-2.csv\"", "impulse-2.csv\"\nratio = 1.3");
    record(&folder, &[CURRENT], 0);
    folder.edit(CURRENT, "intact = false", "intact = true");
    folder.edit(CURRENT, "ratio = 1.3", "");
    folder.edit(CURRENT, "date =", "replaces = \"130 kA\"\ndate =");
    record(&folder, &[CURRENT], 0);
    assert_eq!(part(&status(&folder, 0), "current")["status"], "passed");
}

#[test]
fn a_currents_warning_reaches_the_status_and_both_reports() {
    let folder = with_examples();
    let second = CURRENT.replace("current.toml", "impulse-2.csv");
    let whole = folder.read(&second);
    folder.write(&second, whole.split_once("\n3000,").unwrap().0);
    let printed = record(&folder, &[CURRENT], 0).stdout;
    assert!(printed.contains("too little steady baseline"), "{printed}");
    let status = status(&folder, 0);
    let impulse = &part(&status, "current")["impulses"][1];
    assert_eq!(
        impulse["measured"]["warnings"][0]["kind"],
        "baseline-unchecked"
    );
    for (language, words) in [("en", "steady baseline"), ("fr", "ligne de base stable")] {
        folder.deltat(
            &[
                "report",
                "dataset",
                "--out",
                "report.pdf",
                "--lang",
                language,
            ],
            0,
        );
        let text = pdf_text(folder.path("report.pdf")).concat();
        assert!(says(&text, words), "{text}");
    }
}

#[test]
fn a_weak_impulse_or_a_wrong_order_deviates_without_failing_the_sample() {
    let folder = with_examples();
    folder.edit(CURRENT, "impulse-2.csv\"", "impulse-2.csv\"\nratio = 0.85");
    folder.edit(PARTS[3], "date = 2026-01-11", "date = 2026-01-13");
    let printed = record(&folder, &PARTS, 0).stdout;
    assert!(printed.contains("not-met: Peak current"), "{printed}");
    assert!(
        printed.contains("C.3.3.2 began before C.3.3.1 ended"),
        "{printed}"
    );
    let status = status(&folder, 0);
    assert_eq!(status["status"], "deviating");
    assert_eq!(part(&status, "current")["status"], "deviating");
}

#[test]
fn a_refused_file_names_its_fault_and_nothing_is_recorded() {
    let dimensions = PARTS[2];
    for (file, old, new, words) in [
        (
            dimensions,
            "SAMPLE-0001",
            "SAMPLE-0002",
            "sample.serial_number",
        ),
        (dimensions, "date = 2026", "date = 2926", "future"),
        (dimensions, "solid =", "sollid =", "sollid"),
        (
            dimensions,
            "diameter_mm = 18.0",
            "diameter_mm = 0.018",
            "diameter_mm",
        ),
        (dimensions, "drawing.svg", "emc.toml", "not a picture"),
        (dimensions, "drawing.svg", "lost.jpg", "lost.jpg"),
        (CURRENT, "impulse-2.csv", "impulse-1.csv", "its own record"),
        (
            CURRENT,
            "impulse-2.csv\"",
            "impulse-2.csv\"\npeak_ka = 100",
            "impulse[2]",
        ),
        (
            CURRENT,
            "impulse-2.csv\"",
            "impulse-2.csv\"\nchannel = \"CH9\"",
            "CH9",
        ),
    ] {
        let folder = with_examples();
        folder.edit(file, old, new);
        record(&folder, &[PARTS[0], file], 2).complains_of(&[words, "remedy"]);
        assert!(!folder.path("dataset").exists(), "{new}");
    }
}

#[test]
fn a_simulated_record_cannot_enter_a_real_dataset() {
    let folder = with_examples();
    for file in [PARTS[0], CURRENT] {
        folder.edit(file, "simulated = true", "");
    }
    record(&folder, &[PARTS[0]], 0);
    let journal = folder.read("dataset/journal.jsonl");
    record(&folder, &[CURRENT], 2).complains_of(&["simulated"]);
    assert_eq!(folder.read("dataset/journal.jsonl"), journal);
}

#[test]
fn a_plan_must_name_the_dataset_s_sample() {
    let folder = with_examples();
    record(&folder, &[PARTS[0], "--plan", "plan.toml"], 0);
    assert_eq!(part(&status(&folder, 0), "emc")["status"], "not-applicable");
    folder.edit("plan.toml", "SAMPLE-0001", "SAMPLE-0002");
    record(&folder, &["--plan", "plan.toml"], 2).complains_of(&["SAMPLE-0002"]);
}

#[test]
fn a_template_must_be_filled_in() {
    let folder = Folder::new();
    let template = folder.deltat(&["record", "--template", "salt-mist"], 0);
    folder.write("salt.toml", template.stdout);
    record(&folder, &["salt.toml"], 2).complains_of(&["salt.toml"]);
    for key in ["date", "operator", "serial_number", "severity"] {
        folder.edit("salt.toml", &format!("# {key} ="), &format!("{key} ="));
    }
    let status = record(&folder, &["salt.toml", "--json"], 0).json();
    assert_eq!(part(&status, "salt-mist")["status"], "incomplete");
    assert_eq!(status["simulated"], false);
}
