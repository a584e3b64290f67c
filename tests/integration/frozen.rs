//! Datasets as each released format wrote them. They are never made again, and must always open whole.

use crate::files::assert_near;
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
