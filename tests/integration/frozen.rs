//! Datasets as each released format wrote them. They are never made again, and must always open whole.

use serde_json::Value;

use crate::files::assert_near;
use crate::run::{RUN, events};
use crate::support::{Folder, project_file};

/// Each with its journal's lines, its ΔT, and the exit status of `analyse`.
const FROZEN: [(&str, usize, f64, i32); 3] = [
    ("format-1/run", 124, 25.596_108, 0),
    ("format-1/import", 107, 36.683_241, 0),
    // With a trial, a voided shot and a restarted series. Its four shots a side fail.
    ("format-2/run", 68, 5.357_670, 1),
];

#[test]
fn every_frozen_dataset_verifies_and_gives_its_result_and_its_report() {
    for (name, lines, delta_t_us, status) in FROZEN {
        let folder = Folder::new();
        folder.copy_in(project_file(&format!("datasets/{name}")), "dataset");
        assert_eq!(
            folder.read("dataset/journal.jsonl").lines().count(),
            lines,
            "{name}"
        );
        let verified = folder.deltat(&["verify", "dataset", "--json"], 0).json();
        let result = folder
            .deltat(&["analyse", "dataset", "--json"], status)
            .json();
        // The sealed ΔT never moves. A later method may differ from it by what `verify` allows.
        assert_near(&verified["seal"]["result"]["delta_t_us"], delta_t_us, 1e-4);
        assert_near(&result["delta_t_us"], delta_t_us, 1.0);
        if verified["seal"]["method"] != result["method"] {
            let fresh = &verified["result_by_this_method"];
            assert_eq!(fresh["delta_t_us"], result["delta_t_us"], "{name}");
        }
        assert_eq!(result["simulated"], true);
        folder.deltat(&["report", "dataset", "--out", "report.pdf"], 0);
        folder.deltat(
            &["export", "dataset", "--waveforms", "--out", "exported"],
            0,
        );
    }
}

#[test]
fn the_library_reads_a_frozen_dataset() {
    let dataset = deltat::Dataset::open(project_file("datasets/format-1/run").as_ref()).unwrap();
    let evaluation = deltat::evaluate(&dataset).unwrap();
    assert!(dataset.is_sealed() && evaluation.is_simulated());
    assert_eq!(evaluation.verdict(), Some(deltat::Verdict::Pass));
    let last = *dataset.shot_numbers().last().unwrap();
    let record = dataset.shot_record(last).unwrap().unwrap();
    assert_eq!(
        deltat::measure_shot(&record.channels()[0]).status,
        deltat::ShotStatus::Usable
    );
}

/// A plan or a rig as the journal stores it, as the file that it came from.
fn as_toml(stored: &Value) -> String {
    fn without_nulls(value: &Value) -> Value {
        let Value::Object(table) = value else {
            return value.clone();
        };
        let given = table.iter().filter(|(_, value)| !value.is_null());
        given
            .map(|(key, value)| (key.clone(), without_nulls(value)))
            .collect()
    }
    toml::to_string(&without_nulls(stored)).unwrap()
}

#[test]
fn an_unfinished_run_of_format_1_resumes_with_its_own_plan_and_rig() {
    const LINES_KEPT: usize = 105;
    let folder = Folder::new();
    folder.copy_in(project_file("datasets/format-1/run"), "dataset");
    let journal = folder.read("dataset/journal.jsonl");
    let start: String = journal.split_inclusive('\n').take(LINES_KEPT).collect();
    folder.write("dataset/journal.jsonl", &start);
    let _ = std::fs::remove_dir_all(folder.path("dataset/signatures"));
    let kept = events(&folder, "shot").len();
    for later in std::fs::read_dir(folder.path("dataset/waveforms")).unwrap() {
        let later = later.unwrap();
        if !start.contains(later.file_name().to_str().unwrap()) {
            std::fs::remove_file(later.path()).unwrap();
        }
    }
    let plan = &events(&folder, "plan")[0];
    folder.write("plan.toml", as_toml(&plan["plan"]));
    folder.write("rig.toml", as_toml(&events(&folder, "rig")[0]["rig"]));
    let drawing = plan["attachments"]["drawing.svg"]["path"].as_str().unwrap();
    folder.write("drawing.svg", folder.read(&format!("dataset/{drawing}")));
    let points = plan["reference"]["points"].as_array().unwrap().iter();
    let rows: String = points
        .map(|point| format!("{},{}\n", point[0], point[1]))
        .collect();
    folder.write("made-up-reference.csv", format!("time_us,field\n{rows}"));

    let printed = folder.command(&RUN).output().unwrap();
    assert!(matches!(printed.status.code(), Some(0 | 1)), "{printed:?}");
    folder.deltat(&["verify", "dataset"], 0);
    assert!(folder.read("dataset/journal.jsonl").starts_with(&start));
    assert!(events(&folder, "shot").len() >= kept + 4);
    assert!(events(&folder, "started-again").is_empty());
}
