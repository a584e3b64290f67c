use serde_json::Value;

use super::terminal::{ESC, Terminal};
use super::{RUN, short_test};
use crate::support::Folder;

pub const MEASUREMENTS: &str = "2,5\r1\r\r\r\r";

pub fn start(folder: &Folder, speed: &str) -> Terminal {
    Terminal::open(folder, &[&RUN[..], &["--speed", speed]].concat())
}

pub fn mount_and_consent(terminal: &mut Terminal, name: &str) {
    let screen = terminal.wait_for(&format!("Mount and measure the {name}"));
    assert!(
        screen.contains("EARTHED") && screen.contains("SIMULATED"),
        "{screen}"
    );
    terminal.answer("Mount and measure", MEASUREMENTS);
    terminal.answer("type ENERGISE", "ENERGISE\r");
}

pub fn events(folder: &Folder, kind: &str) -> Vec<Value> {
    let journal = folder.read("dataset/journal.jsonl");
    let lines = journal
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap());
    lines.filter(|line| line["event"] == kind).collect()
}

/// Attests, reads the verdict and leaves. A few shots may pass or fail, but all must agree.
pub fn finish(mut terminal: Terminal, folder: &Folder) {
    terminal.answer("Attest the sample", "yes\r");
    let screen = terminal.wait_for("q leave");
    terminal.type_in("q");
    let status = terminal.exit_status();
    let result = folder
        .deltat(
            &["analyse", "dataset", "--json"],
            status.try_into().unwrap(),
        )
        .json();
    for text in [
        &format!(
            "Verdict    {}",
            result["verdict"].as_str().unwrap().to_uppercase()
        ),
        &format!(
            "ΔT         {:.1} µs",
            result["delta_t_us"].as_f64().unwrap()
        ),
        "shape is assumed",
        "Report     dataset.pdf",
        "EARTHED",
    ] {
        assert!(screen.contains(text), "no {text:?} in\n{screen}");
    }
}

#[test]
fn a_full_run_with_a_wrong_answer_a_note_and_a_pause() {
    let folder = short_test(3);
    let mut terminal = start(&folder, "200");
    terminal.wait_for("Mount and measure the SRAT");
    terminal.type_in("2500\r");
    terminal.wait_for("Give a value from 0.1 to 50 m");
    mount_and_consent(&mut terminal, "SRAT");
    terminal.wait_for("HIGH VOLTAGE");
    terminal.type_in("p");
    terminal.wait_for("EARTHED  PAUSED");
    terminal.type_in("nA door slammed\r");
    terminal.wait_for("Note: A door slammed");
    terminal.type_in("p");
    terminal.answer("type ENERGISE", "ENERGISE\r");
    terminal.type_in("h");
    mount_and_consent(&mut terminal, "ESEAT");
    finish(terminal, &folder);
    assert_eq!(events(&folder, "note")[0]["text"], "A door slammed");
    assert_eq!(events(&folder, "consent").len(), 3);
}

/// A bench that charges slowly enough to be caught at it.
fn charging(folder: &Folder) -> Terminal {
    let mut terminal = start(folder, "4");
    mount_and_consent(&mut terminal, "SRAT");
    terminal.wait_for("HIGH VOLTAGE: CHARGING");
    terminal
}

#[track_caller]
fn require_safe_without_a_shot(folder: &Folder) {
    assert_eq!(
        events(folder, "made-safe").last().unwrap()["confirmed"],
        true
    );
    let count = |kind| events(folder, kind).len();
    assert_eq!(
        ["charging", "shot-cancelled", "shot", "aborted"].map(count),
        [1, 1, 0, 1]
    );
}

#[test]
fn esc_aborts_while_charging_even_from_a_dialog() {
    let folder = short_test(3);
    let mut terminal = charging(&folder);
    terminal.type_in("n");
    terminal.wait_for("Note for the journal");
    terminal.type_in(ESC);
    let screen = terminal.wait_for("q leave");
    assert!(
        screen.contains("EARTHED") && screen.contains("pressed Esc"),
        "{screen}"
    );
    terminal.type_in("q");
    assert_eq!(terminal.exit_status(), 3);
    require_safe_without_a_shot(&folder);
}

#[test]
fn the_keys_that_would_suspend_or_quit_abort_instead() {
    for (key, name) in [("\x1a", "pressed Ctrl-Z"), ("\x1c", "pressed Ctrl-\\")] {
        let folder = short_test(3);
        let mut terminal = charging(&folder);
        terminal.type_in(key);
        assert!(terminal.wait_for("q leave").contains(name));
        terminal.type_in("q");
        assert_eq!(terminal.exit_status(), 3);
        require_safe_without_a_shot(&folder);
    }
}

#[test]
fn a_terminal_that_closes_while_charging_leaves_the_bench_safe() {
    let folder = short_test(3);
    assert_eq!(charging(&folder).hang_up(), 3);
    require_safe_without_a_shot(&folder);
}

#[test]
fn a_signal_closes_the_console_by_itself() {
    let folder = short_test(3);
    let mut terminal = start(&folder, "100000");
    terminal.wait_for("Mount and measure the SRAT");
    terminal.signal();
    assert_eq!(terminal.exit_status(), 3);
    assert!(terminal.text().contains("The bench is earthed"));
}

#[test]
fn a_run_with_a_manual_generator() {
    let folder = short_test(2);
    folder.edit(
        "rig.toml",
        "profile = \"generator-template\"\naddress = \"simulated\"",
        "profile = \"manual\"",
    );
    let mut terminal = start(&folder, "100000");
    let mut fired = 0;
    loop {
        let screen =
            terminal.wait_until(|screen| screen.contains('┏') && !screen.contains("By hand, now"));
        let title = screen
            .split(['┏', '━'])
            .find(|part| screen.contains(&format!("┏{part}━")))
            .unwrap();
        let words: Vec<&str> = title
            .split_whitespace()
            .filter(|&word| word != "▲")
            .collect();
        let keys = match words[..] {
            ["Attest", ..] => break,
            ["Mount", ..] => MEASUREMENTS.to_owned(),
            ["Make", ..] => "0\ryes\r".to_owned(),
            ["Consent", ..] => "closed\renergise\r".to_owned(),
            ["Lift", ..] => "lifted\r".to_owned(),
            ["Charge", .., kv, "kV"] => format!("{kv}\r"),
            ["Fire", ..] => {
                assert!(screen.contains("HIGH VOLTAGE: CHARGED"), "{screen}");
                fired += 1;
                // The second answer is one too many, and must reach no other question.
                "yes\r\r".to_owned()
            }
            _ => panic!("{screen}"),
        };
        terminal.answer(title, &keys);
    }
    finish(terminal, &folder);
    assert!(fired >= 5 && events(&folder, "shot").len() == fired);
}

#[test]
fn the_demo_answers_itself_follows_a_resize_and_heeds_no_color() {
    let folder = Folder::new();
    let mut terminal = Terminal::open_with(&folder, &["demo"], [80, 24], &[("NO_COLOR", "1")]);
    terminal.wait_for("U100 search:");
    terminal.resize([120, 40]);
    terminal.wait_until(|screen| {
        screen
            .lines()
            .nth(39)
            .is_some_and(|row| row.contains("Esc ABORT"))
    });
    let cells = (0..40).flat_map(|row| (0..120).map(move |column| (row, column)));
    let mut cells = cells.map(|(row, column)| terminal.screen().cell(row, column).unwrap());
    assert!(cells.all(|cell| [cell.fgcolor(), cell.bgcolor()] == [vt100::Color::Default; 2]));
    terminal.type_in("\x03");
    terminal.wait_for("pressed Ctrl-C");
    terminal.type_in("q");
    assert_eq!(terminal.exit_status(), 3);
}
