//! Resuming under an edited plan or rig, amending an unfinished run, and reusing a SRAT series.

use serde_json::Value;

use super::interrupted::Process;
use super::{RUN, events};
use crate::report::{pdf_text, says};
use crate::support::Folder;

/// Killed once it has fired this many shots of this series.
fn unfinished(terminal: &str, shots: usize) -> Folder {
    let folder = Folder::with_short_test(5, 1300);
    let mut run = Process::start(&folder, &[&RUN[..], &["--speed", "400"]].concat());
    run.wait_for("its shots", || series(&folder, terminal).len() >= shots);
    drop(run);
    folder
}

fn series(folder: &Folder, terminal: &str) -> Vec<Value> {
    let mut shots = events(folder, "shot");
    shots.retain(|shot| shot["purpose"] == "series" && shot["terminal"] == terminal);
    shots
}

/// A handful of shots may pass or fail.
#[track_caller]
fn finish(folder: &Folder, args: &[&str]) -> Value {
    let output = folder.command(args).arg("--json").output().unwrap();
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(matches!(output.status.code(), Some(0 | 1)), "{complaint}");
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn harmless_edits_and_amendments_of_an_unfinished_run_are_recorded_and_kept() {
    let folder = unfinished("srat", 2);
    let voided = series(&folder, "srat")[0]["number"].to_string();
    for change in [
        ["--set-aside", voided.as_str()],
        ["--set", "customer.name=Example Customer"],
    ] {
        let signed = ["--by", "A. Placeholder", "--reason", "a slip"];
        folder.deltat(&[&["amend", "dataset"][..], &change, &signed].concat(), 0);
    }
    assert!(events(&folder, "seal").is_empty());
    folder.edit(
        "plan.toml",
        "operator = \"A. Placeholder\"",
        "operator = \"C. Placeholder\"",
    );
    folder.edit("plan.toml", "max_tries = 100", "max_tries = 120");
    folder.edit("rig.toml", "charge_time_s = 30", "charge_time_s = 35");
    folder.edit("rig.toml", "[digitizer]", "[digitizer]\ntimeout_s = 20");

    let result = finish(&folder, &RUN);
    assert_eq!(result["srat"]["usable"], 5);
    assert!(series(&folder, "srat").len() > 5);
    assert_eq!(
        events(&folder, "edited")[0]["edits"]
            .as_array()
            .unwrap()
            .len(),
        4
    );
    let pages = pdf_text(folder.path("dataset.pdf"));
    assert!(says(&pages[0], "Example Customer"), "{}", pages[0]);
    let report = pages.concat();
    assert!(says(
        &report,
        "plan.laboratory.operator changed from “A. Placeholder” to “C. Placeholder”"
    ));
    assert!(says(&report, "Operator: A. Placeholder, C. Placeholder"));
    folder.deltat(&["verify", "dataset"], 0);
}

#[test]
fn any_other_edit_names_what_must_start_again_and_is_taken_with_that() {
    let folder = unfinished("eseat", 2);
    folder.edit("plan.toml", "SAMPLE-0001", "SAMPLE-0002");
    let refusal = folder.deltat(&RUN, 2);
    refusal.complains_of(&[
        "the ESEAT series would have to start again",
        "--start-again eseat",
    ]);
    folder.edit("rig.toml", "ratio = 50000", "ratio = 49000");
    let again = |what| {
        [
            &RUN[..],
            &["--start-again", what, "--reason", "a wrong ratio"],
        ]
        .concat()
    };
    let refusal = folder.deltat(&again("eseat"), 2);
    refusal.complains_of(&[
        "U100 and both series would have to",
        "divider.ratio was 50000",
    ]);
    assert!(events(&folder, "started-again").is_empty());

    let result = finish(&folder, &again("u100"));
    let abandoned = &result["restarts"][0]["series"];
    assert_eq!(
        (&abandoned[0]["usable"], &abandoned[1]["terminal"]),
        (&5.into(), &"eseat".into())
    );
    assert_eq!(
        (
            &result["srat"]["usable"],
            result["u100"].as_array().unwrap().len()
        ),
        (&5.into(), 1)
    );
    assert!(says(
        &pdf_text(folder.path("dataset.pdf"))[0],
        "2 series were abandoned"
    ));
    // The same command again gives up nothing more.
    assert_eq!(finish(&folder, &again("u100")), result);
}

#[test]
fn a_second_terminal_takes_the_first_one_s_srat_series_and_stands_alone() {
    let folder = Folder::new();
    folder.deltat(&["init", "."], 0);
    let first = finish(&folder, &RUN);
    let second = [
        "run",
        "--plan",
        "plan.toml",
        "--rig",
        "rig.toml",
        "--out",
        "second",
        "--srat-from",
        "dataset",
    ];
    folder.edit("plan.toml", "SAMPLE-0001", "SAMPLE-0002");
    for (file, old, new, key) in [
        (
            "rig.toml",
            "ratio = 50000",
            "ratio = 40000",
            "divider.ratio",
        ),
        (
            "plan.toml",
            "plate_height_m = 2.5",
            "plate_height_m = 2.6",
            "plate_height_m",
        ),
    ] {
        folder.edit(file, old, new);
        folder
            .deltat(&second, 2)
            .complains_of(&["another set-up", key]);
        assert!(!folder.path("second").exists());
        folder.edit(file, new, old);
    }

    let result = finish(&folder, &second);
    assert_eq!(result["srat"]["times_us"], first["srat"]["times_us"]);
    assert_ne!(result["eseat"]["times_us"], first["eseat"]["times_us"]);
    assert_eq!(result["procedure"], "conforming", "{}", result["checks"]);
    let fingerprint =
        folder.deltat(&["verify", "dataset", "--json"], 0).json()["seal"]["fingerprint"].clone();
    std::fs::remove_dir_all(folder.path("dataset")).unwrap();
    folder.deltat(&["verify", "second"], 0);
    assert_eq!(finish(&folder, &second), result);
    let pages = pdf_text(folder.path("second.pdf"));
    assert!(says(&pages[0], "those of an earlier test"));
    assert!(says(&pages.concat(), fingerprint.as_str().unwrap()));
}

#[test]
fn a_copied_series_is_not_used_in_another_climate() {
    let folder = Folder::with_short_test(2, 1300);
    finish(&folder, &RUN);
    folder.edit(
        "rig.toml",
        "profile = \"vaisala-ptu300\"",
        "profile = \"vaisala-ptu300\"\ntimeout_s = 3",
    );
    for line in events(&folder, "climate") {
        let place = line["line"].to_string();
        let change = ["--set", "climate.humidity_percent=90", "--line", &place];
        let signed = ["--by", "A. Placeholder", "--reason", "a wet day"];
        folder.deltat(&[&["amend", "dataset"][..], &change, &signed].concat(), 0);
    }
    let second = [
        "run",
        "--plan",
        "plan.toml",
        "--rig",
        "rig.toml",
        "--out",
        "second",
        "--srat-from",
        "dataset",
    ];
    folder
        .deltat(&second, 3)
        .complains_of(&["beyond Table C.3", "The bench is earthed"]);
    assert!(
        !folder
            .read("second/journal.jsonl")
            .contains("\"event\":\"charging\"")
    );
}
