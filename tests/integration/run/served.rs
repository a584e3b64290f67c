//! `run` on a rig with real addresses and the real clock, behind which stands `deltat simulate`.

use std::io::{BufRead, BufReader, Write};

use super::interrupted::Process;
use super::{RUN, events, short_test};
use crate::support::Folder;

/// Serves a bench until it is dropped, and points `rig.toml` at it.
fn serve(folder: &Folder, name: &str) -> Process {
    let mut bench = Process::start(folder, &["simulate", "--out", name]);
    bench.wait_for("its rig", || folder.path(name).exists());
    folder.write("rig.toml", folder.read(name));
    bench
}

/// Waits for a line of output with `awaited` in it, then types.
pub fn converse(process: &mut Process, awaited: &str, line: &str) {
    // Unbuffered, so that nothing is read past that line.
    let mut printed = BufReader::with_capacity(1, process.0.stderr.as_mut().unwrap()).lines();
    assert!(
        printed.any(|line| line.unwrap().contains(awaited)),
        "{awaited} never came"
    );
    writeln!(process.0.stdin.as_mut().unwrap(), "{line}").unwrap();
}

#[test]
fn a_real_rig_never_answers_its_own_prompts_or_hurries() {
    let folder = short_test(2);
    let _bench = serve(&folder, "served.toml");
    folder
        .deltat(&[&RUN[..], &["--speed", "100"]].concat(), 2)
        .complains_of(&["fully simulated"]);
    folder.deltat(&RUN, 3).complains_of(&[
        "Mount and measure",
        "nobody can answer",
        "The bench is earthed",
    ]);
    assert!(events(&folder, "consent").is_empty() && events(&folder, "mounted").is_empty());
}

#[test]
fn an_operator_energises_an_open_door_stops_it_and_it_resumes_on_other_ports() {
    let folder = short_test(2);
    let mut bench = serve(&folder, "served.toml");
    let mut run = Process::start(&folder, &RUN);
    for (awaited, line) in [
        ("> Plate's height", "2500"),
        ("Not taken", "2,5"),
        ("> Terminal's height", "1 m"),
        ("> Plate's smallest", ""),
        ("> Support", ""),
        ("> Side", "note measured with the long rule"),
        ("Note: measured", ""),
        ("> Consent", "y"),
        ("type ENERGISE in full", "energise"),
        ("HIGH VOLTAGE", ""),
    ] {
        converse(&mut run, awaited, line);
    }
    run.wait_for("a charge", || !events(&folder, "charging").is_empty());
    writeln!(bench.0.stdin.as_mut().unwrap(), "open").unwrap();
    let printed = run.rest();
    assert!(
        printed.contains("interlock open") && printed.contains("The bench is earthed"),
        "{printed}"
    );
    assert_eq!(run.0.wait().unwrap().code(), Some(3));

    let _moved = serve(&folder, "moved.toml");
    folder
        .deltat(&RUN, 3)
        .complains_of(&["SIMULATED", "Mount and measure"]);
    assert_eq!(events(&folder, "address-changed").len(), 4);
    assert_eq!(
        (
            events(&folder, "consent").len(),
            events(&folder, "shot").len()
        ),
        (1, 0)
    );
}

#[test]
fn a_headless_operator_has_a_trial_voids_a_shot_and_is_asked_the_geometry_only_after_an_entry() {
    let folder = Folder::with_short_test(3, 1300);
    folder.edit("plan.toml", "interval_s = 120", "interval_s = 3");
    folder.edit("rig.toml", "charge_time_s = 30", "charge_time_s = 1");
    let flags = ["simulate", "--rig", "rig.toml", "--out", "served.toml"];
    let mut bench = Process::start(&folder, &flags);
    bench.wait_for("its rig", || folder.path("served.toml").exists());
    folder.write("rig.toml", folder.read("served.toml"));
    let mut run = Process::start(&folder, &RUN);
    for (awaited, line) in [
        ("> Plate's height", "2.5\n1\n\n\n"),
        ("> Consent", "trial 1300"),
        ("> Consent", "energise"),
        ("Trial shot 1: T =", "note seen"),
        ("> Total charging", ""),
        ("SRAT 1/3", "pause"),
        ("Paused", "void 3 a door slammed"),
        ("shot 3 set aside", "again srat"),
        ("> What", ""),
        ("> Reason", "correct ratio, wrong cable"),
        ("Starting the SRAT series again", "continue"),
        ("> Consent", "pause"),
        ("Paused", "note somebody goes in"),
    ] {
        converse(&mut run, awaited, line);
    }
    assert_eq!(events(&folder, "mounted").len(), 1);
    writeln!(bench.0.stdin.as_mut().unwrap(), "open").unwrap();
    // Long enough for many readings of the interlock.
    std::thread::sleep(std::time::Duration::from_secs(2));
    converse(&mut bench, "interlock open", "close");
    writeln!(run.0.stdin.as_mut().unwrap(), "continue").unwrap();
    converse(&mut run, "> Plate's height H (m, Enter for 2.5)", "abort");
    assert_eq!(
        events(&folder, "started-again")[0]["reason"],
        "correct ratio, wrong cable"
    );
}
