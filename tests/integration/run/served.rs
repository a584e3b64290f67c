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
fn converse(process: &mut Process, awaited: &str, line: &str) {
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
