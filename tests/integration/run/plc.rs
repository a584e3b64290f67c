//! A generator on Modbus and the real clock: the simulator's PLC, and other people's server.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::time::Duration;

use super::interrupted::Process;
use super::served::converse;
use super::{RUN, events, short_test};
use crate::support::Folder;

/// What the simulated hall says of itself.
fn hall_status(bench: &mut Process) -> String {
    writeln!(bench.0.stdin.as_mut().unwrap(), "status").unwrap();
    let lines = BufReader::with_capacity(1, bench.0.stderr.as_mut().unwrap()).lines();
    (lines
        .map(Result::unwrap)
        .find(|line| line.contains("fire commands")))
    .unwrap()
}

#[test]
fn the_plcs_watchdog_earths_the_bench_after_deltat_is_killed_and_not_before() {
    let folder = short_test(2);
    folder.edit(
        "rig.toml",
        "generator-template",
        "generator-modbus-template",
    );
    let mut bench = Process::start(
        &folder,
        &["simulate", "--rig", "rig.toml", "--out", "served.toml"],
    );
    bench.wait_for("its rig", || folder.path("served.toml").exists());
    folder.write("rig.toml", folder.read("served.toml"));
    let mut run = Process::start(&folder, &RUN);
    converse(&mut run, "> Plate's height", "2.5\n1\n\n\n");
    converse(&mut run, "> Consent", "energise");
    run.wait_for("a charge", || !events(&folder, "charging").is_empty());
    let past_the_watchdog = Duration::from_millis(3500);
    std::thread::sleep(past_the_watchdog);
    let watched = hall_status(&mut bench);
    assert!(
        watched.contains("not earthed") && watched.matches("(on)").count() == 2,
        "{watched}"
    );

    drop(run);
    std::thread::sleep(past_the_watchdog);
    let left = hall_status(&mut bench);
    assert!(
        left.contains(", earthed, charge 0.0 kV") && !left.contains("(on)"),
        "{left}"
    );
    assert!(left.contains("fire commands 0"), "{left}");
}

/// Runs when `DELTAT_TEST_PYTHON` names a Python that has pymodbus and pyserial.
#[test]
fn pymodbus_is_read_and_made_safe_over_tcp_and_a_pseudo_terminal() {
    let Some(python) = std::env::var_os("DELTAT_TEST_PYTHON") else {
        return;
    };
    for link in ["tcp", "rtu"] {
        let mut command = Command::new(&python);
        command.args(["-c", include_str!("pymodbus_plc.py"), link]);
        let mut server = Process(command.stdout(Stdio::piped()).spawn().unwrap());
        let mut printed = BufReader::new(server.0.stdout.take().unwrap()).lines();
        let address = printed.next().expect("pymodbus did not start").unwrap();
        let folder = Folder::new();
        folder.deltat(&["init", ".", "--bench", "manual"], 0);
        let plc = format!(
            "[generator]\nprofile = \"generator-modbus-template\"\naddress = \"{address}\""
        );
        folder.edit("rig.toml", "[generator]\nprofile = \"manual\"", &plc);
        let reading = || {
            let findings = folder
                .deltat(&["rig", "check", "rig.toml", "--json"], 0)
                .json();
            assert_eq!(findings["instruments"][0]["identity"], "SIMULATED PLC");
            findings["instruments"][0]["reading"].clone()
        };
        assert_eq!(
            reading(),
            "1176.5 kV, interlock closed, not earthed",
            "{link}"
        );

        let mut safe = Process::start(&folder, &["rig", "safe", "rig.toml"]);
        converse(&mut safe, "> DC voltage", "0\nyes");
        assert_eq!(safe.0.wait().unwrap().code(), Some(0), "{}", safe.rest());
        assert_eq!(reading(), "0.0 kV, interlock closed, earthed", "{link}");
        let writes: Vec<String> = printed.take(6).map(Result::unwrap).collect();
        assert_eq!(writes, ["3=0", "2=0", "1=0", "3=1", "3=0", "0=0"], "{link}");
    }
}
