//! `deltat selftest`.

use crate::support::Folder;

#[test]
fn the_self_test_passes_and_says_what_was_tested() {
    let folder = Folder::new();
    let sheet = folder.deltat(&["selftest", "--json"], 0).json();
    assert_eq!(sheet["passed"], true);
    assert_eq!(sheet["program_version"], env!("CARGO_PKG_VERSION"));
    let sections = sheet["sections"].as_array().unwrap();
    let findings = sections
        .iter()
        .flat_map(|section| section["findings"].as_array().unwrap());
    let count = findings
        .inspect(|finding| assert_eq!(finding["met"], true))
        .filter(|finding| finding["limits"] != serde_json::json!([f64::MIN, f64::MAX]))
        .count();
    assert!(count > 50);

    let table = folder.deltat(&["selftest"], 0).stdout;
    for words in [
        "Method version",
        "Date",
        "simulated",
        &format!("PASSED: all {count} "),
    ] {
        assert!(table.contains(words), "no {words:?} in {table}");
    }
}
