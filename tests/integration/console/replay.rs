use super::terminal::Terminal;
use super::{RUN, short_test, with_dataset};

#[test]
fn a_reviewer_questions_a_shot_and_changes_nothing() {
    let folder = with_dataset();
    let journal = folder.read("dataset/journal.jsonl");
    let mut terminal = Terminal::open(&folder, &["replay", "dataset", "--shot", "2"]);
    let screen = terminal.wait_for("seal verified");
    for text in ["SIMULATED", "Shot 2, SRAT 1: T = ", "origin", "collapse"] {
        assert!(screen.contains(text), "no {text:?} in\n{screen}");
    }
    terminal.type_in("o");
    terminal.wait_for("Cursor 0.00 µs from the origin");
    terminal.type_in("5");
    terminal.wait_for("6 of 6 shots drawn");
    terminal.type_in("6W650/2500\r");
    terminal.wait_for("WHAT IF the reference wave were 650/2500?");
    terminal.type_in("q");
    assert_eq!(terminal.exit_status(), 0);
    assert_eq!(folder.read("dataset/journal.jsonl"), journal);
    folder.deltat(&["verify", "dataset"], 0);

    let mut terminal = Terminal::open(&folder, &["replay", "dataset"]);
    terminal.wait_for("Verdict");
    terminal.signal();
    assert_eq!(terminal.exit_status(), 0);

    let mut terminal = Terminal::open(&folder, &["replay", "dataset"]);
    terminal.wait_for("Verdict");
    assert!([0, 2].contains(&terminal.hang_up()));
}

#[test]
fn a_run_that_is_still_writing_is_followed() {
    let folder = short_test(3);
    let mut run = Terminal::open(&folder, &RUN);
    run.wait_for("Mount and measure the SRAT");
    let mut replay = Terminal::open(&folder, &["replay", "dataset"]);
    assert!(replay.wait_for("NO VERDICT").contains("not sealed"));
    run.type_in("\x0eThe hall is cold\r");
    replay.wait_for("The hall is cold");
}
