//! `deltat rig` and `deltat simulate`.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};

use serde_json::Value;

use crate::support::{Folder, project_file};

fn example(name: &str) -> String {
    std::fs::read_to_string(project_file(&format!("rigs/{name}.toml"))).unwrap()
}

fn capture<'a>(profile: &'a str, address: &'a str, out: &'a str) -> Vec<&'a str> {
    vec![
        "rig",
        "capture",
        "--profile",
        profile,
        "--address",
        address,
        "--out",
        out,
    ]
}

/// Ends its process when a test fails.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

struct Simulator {
    process: Running,
    served: Value,
}

impl Simulator {
    fn start(folder: &Folder, flags: &[&str]) -> Self {
        let mut command =
            folder.command(&[&["simulate", "--json", "--out", "served.toml"], flags].concat());
        let command = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut process = Running(command.spawn().unwrap());
        let mut objects =
            serde_json::Deserializer::from_reader(process.0.stdout.take().unwrap()).into_iter();
        let served = objects.next().unwrap().unwrap();
        Self { process, served }
    }

    fn address(&self, role: &str) -> &str {
        let mut instruments = self.served["instruments"].as_array().unwrap().iter();
        instruments
            .find(|instrument| instrument["role"] == role)
            .unwrap()["address"]
            .as_str()
            .unwrap()
    }

    /// Types lines, and gives the first line of output that holds `awaited`.
    fn type_in(&mut self, lines: &str, awaited: &str) -> String {
        writeln!(self.process.0.stdin.as_mut().unwrap(), "{lines}").unwrap();
        let output = BufReader::with_capacity(1, self.process.0.stderr.as_mut().unwrap());
        output
            .lines()
            .map(Result::unwrap)
            .find(|line| line.contains(awaited))
            .unwrap()
    }
}

#[test]
fn every_listed_digitizer_captures_a_simulated_shot() {
    let folder = Folder::new();
    let listing = folder.deltat(&["rig", "list", "--json"], 0).json();
    let profiles = listing["profiles"].as_array().unwrap().iter();
    let digitizers: Vec<_> = profiles
        .filter(|profile| profile["kind"] == "digitizer")
        .collect();
    assert_eq!(digitizers.len(), 12);
    let emission_us = |profile: &&Value| {
        let name = profile["name"].as_str().unwrap();
        let out = format!("{name}.csv");
        folder.deltat(&capture(name, "simulated", &out), 0);
        assert!(folder.read(&out).starts_with("# SIMULATED"));
        let measured = folder
            .deltat(&["measure", &out, "--as", "shot", "--json"], 0)
            .json();
        measured["emission_us"].as_f64().unwrap()
    };
    let times: Vec<f64> = digitizers.iter().map(emission_us).collect();
    assert!(
        times.iter().all(|time| (time - times[0]).abs() < 0.5),
        "{times:?}"
    );
}

#[test]
fn capture_refuses_bad_input_before_it_arms() {
    let folder = Folder::new();
    folder.write("mine.csv", "mine");
    let with =
        |extra: &[&'static str]| [&capture("rigol-ds1000z", "simulated", "a.csv"), extra].concat();
    for (args, complaint) in [
        (capture("rigol", "simulated", "a.csv"), "--profile"),
        (
            capture("vaisala-ptu300", "simulated", "a.csv"),
            "is a climate profile",
        ),
        (
            capture("rigol-ds1000z", "GPIB0::7::INSTR", "a.csv"),
            "Prologix",
        ),
        (
            capture("rigol-ds1000z", "simulated", "mine.csv"),
            "exists already",
        ),
        (
            capture("rigol-ds1000z", "simulated", "no/a.csv"),
            "cannot write",
        ),
        (with(&["--channel", "5"]), "--channel"),
        (with(&["--channel", "1,1"]), "twice"),
        (with(&["--wait", "nan"]), "--wait"),
        (with(&["--wire-log", "mine.csv"]), "not a wire log"),
    ] {
        let printed = folder.deltat(&args, 2);
        printed.complains_of(&[complaint]);
        assert!(!printed.stderr.contains("armed"));
    }
    assert_eq!(folder.read("mine.csv"), "mine");
    folder
        .deltat(&with(&["--channel", "3"]), 3)
        .complains_of(&["may be switched off"]);
    assert!(!folder.path("a.csv").exists());
}

#[test]
fn check_asks_questions_only_and_warns_of_calibration() {
    let folder = Folder::new();
    folder.write("rig.toml", example("simulated"));
    folder.edit("rig.toml", "2099-12-31", "2020-02-29");
    let findings = folder
        .deltat(
            &[
                "rig",
                "check",
                "rig.toml",
                "--json",
                "--wire-log",
                "wire.log",
            ],
            0,
        )
        .json();
    assert_eq!(findings["simulated"], true);
    assert_eq!(
        findings["warnings"],
        serde_json::json!(["the generator's calibration is overdue since 2020-02-29"])
    );
    let log = folder.read("wire.log");
    let sent = log
        .lines()
        .skip(1)
        .filter(|line| line.split_whitespace().nth(2) == Some(">"));
    let sent: Vec<_> = sent
        .filter_map(|line| line.split_whitespace().nth(3))
        .collect();
    let queries = [
        r"*IDN?\r\n",
        r"STATUS?\r\n",
        r"*IDN?\n",
        r"MEAS:VOLT?\n",
        r"*IDN?\n",
        r"VERS\r",
        r"SEND\r",
    ];
    assert_eq!(sent, queries);
}

#[test]
fn the_example_rigs_are_refused_as_they_are_and_work_once_filled_in() {
    let folder = Folder::new();
    for name in ["automatic", "manual"] {
        let text = example(name);
        folder.write("rig.toml", &text);
        folder
            .deltat(&["rig", "check", "rig.toml"], 2)
            .complains_of(&["rig.toml", "placeholder"]);
        let simulate = |line| match str::starts_with(line, "address = ") {
            true => "address = \"simulated\"",
            false => line,
        };
        folder.write(
            "rig.toml",
            text.lines().map(simulate).collect::<Vec<_>>().join("\n"),
        );
        let printed = folder.deltat(&["rig", "check", "--rig", "rig.toml", "--try-digitizer"], 0);
        assert!(printed.stdout.contains("ready for 765 kV"), "{printed:?}");
    }
}

#[test]
fn a_saved_profile_works_without_a_rebuild() {
    let folder = Folder::new();
    let template = folder
        .deltat(&["rig", "profile", "generator-template"], 0)
        .stdout;
    folder.write("bench/generator.toml", template.replace("STATUS?", "ST"));
    folder.write(
        "bench/rig.toml",
        example("simulated").replace("generator-template", "generator.toml"),
    );
    folder.deltat(
        &["rig", "check", "bench/rig.toml", "--wire-log", "wire.log"],
        0,
    );
    assert!(folder.read("wire.log").contains(r"> ST\r\n"));
    folder.edit("bench/generator.toml", "fire =", "fier =");
    folder
        .deltat(&["rig", "check", "bench/rig.toml"], 2)
        .complains_of(&["generator.toml", "fier"]);
}

#[test]
fn a_dead_instrument_fails_the_check_and_the_others_are_still_asked() {
    let folder = Folder::new();
    let simulator = Simulator::start(&folder, &[]);
    folder.edit(
        "served.toml",
        simulator.address("dc_supply"),
        "/no/such/port",
    );
    let printed = folder.deltat(&["rig", "check", "served.toml", "--json"], 3);
    printed.complains_of(&["DC supply"]);
    let findings = printed.json();
    let statuses: Vec<_> = findings["instruments"]
        .as_array()
        .unwrap()
        .iter()
        .map(|one| &one["status"])
        .collect();
    assert_eq!(statuses, ["ok", "failed", "ok", "ok"]);
}

#[test]
fn safe_earths_a_bench_that_was_left_live_and_says_when_it_cannot() {
    let folder = Folder::new();
    let mut bench = Simulator::start(&folder, &[]);
    bench.type_in("unearth\ndc 56\ncharge 900", "charge 900");
    let earthed = folder.deltat(&["rig", "safe", "served.toml", "--json"], 0);
    assert_eq!(earthed.json()["earthed"], true);
    let state = bench.type_in("status", "mounted");
    assert!(
        state.contains(", earthed, charge 0.") && !state.contains("(on)"),
        "{state}"
    );

    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    let silent = format!("TCPIP::127.0.0.1::{port}::SOCKET");
    folder.write("gone.toml", folder.read("served.toml"));
    folder.edit("gone.toml", "settle_s = 90.0", "settle_s = 5");
    folder.edit("gone.toml", bench.address("dc_supply"), &silent);
    folder
        .deltat(&["rig", "safe", "gone.toml"], 3)
        .complains_of(&["keeps trying", "TREAT THE BENCH AS LIVE", "DC supply"]);
}

#[test]
fn check_refuses_two_swapped_supplies_of_one_make() {
    let folder = Folder::new();
    let supply = |kv: u32| format!("profile = \"fug-probus-v\"\nrating_kv = {kv}");
    folder.write("rig.toml", example("simulated"));
    folder.edit(
        "rig.toml",
        "profile = \"generic-scpi-supply\"",
        &supply(100),
    );
    let charger = format!(
        "[charger]\n{}\naddress = \"simulated\"\n[digitizer]",
        supply(200)
    );
    folder.edit("rig.toml", "[digitizer]", &charger);
    let bench = Simulator::start(&folder, &["--rig", "rig.toml"]);
    folder.deltat(&["rig", "check", "served.toml"], 0);

    let [dc, charging] =
        ["dc_supply", "charger"].map(|role| format!("\"{}\"", bench.address(role)));
    let served = folder.read("served.toml");
    let swapped = served.replace(&dc, "@").replace(&charging, &dc);
    folder.write("swapped.toml", swapped.replace('@', &charging));
    let found = folder.deltat(&["rig", "check", "swapped.toml"], 3).stdout;
    assert_eq!(found.matches("calls itself").count(), 2, "{found}");
}

#[test]
fn another_process_captures_a_shot_fired_in_the_simulated_hall() {
    let folder = Folder::new();
    let mut simulator = Simulator::start(
        &folder,
        &["--digitizer", "tektronix-dpo-mso", "--link", "vxi11"],
    );
    let mut command = folder.command(&capture(
        "tektronix-dpo-mso",
        simulator.address("digitizer"),
        "shot.csv",
    ));
    let mut capturing = Running(
        command
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap(),
    );
    let notice = BufReader::new(capturing.0.stderr.take().unwrap())
        .lines()
        .next();
    assert!(notice.unwrap().unwrap().contains("armed"));
    let told = simulator.type_in("eseat\nunearth\ndc 56\ncharge 1250\nfire", "breakdown at");
    assert!(capturing.0.wait().unwrap().success());
    let true_us: f64 = told
        .split_whitespace()
        .rev()
        .nth(1)
        .unwrap()
        .parse()
        .unwrap();
    let measured = folder
        .deltat(&["measure", "shot.csv", "--as", "shot", "--json"], 0)
        .json();
    assert!(
        (measured["emission_us"].as_f64().unwrap() - true_us).abs() < 0.5 && told.contains("ESEAT")
    );

    simulator.type_in("open", "interlock open");
    let findings = folder.deltat(&["rig", "check", "served.toml"], 0).stdout;
    for expected in [
        "(SIMULATED)",
        "interlock open",
        "DC supply reads 56.0 kV: THE BENCH IS LIVE",
    ] {
        assert!(findings.contains(expected), "{findings}");
    }
    writeln!(simulator.process.0.stdin.as_mut().unwrap(), "quit").unwrap();
    assert!(simulator.process.0.wait().unwrap().success());
    assert!(!folder.path("served.toml").exists());
}

#[test]
fn trying_each_digitizer_downloads_every_channel_and_catches_an_offset_of_the_wrong_sign() {
    let folder = Folder::new();
    let check = ["rig", "check", "rig.toml", "--try-digitizer"];
    let with = |profile: &str| example("simulated").replace("rohde-schwarz-rtb-rtm", profile);
    let listing = folder.deltat(&["rig", "list", "--json"], 0).json();
    for profile in listing["profiles"].as_array().unwrap() {
        if profile["kind"] == "digitizer" {
            folder.write("rig.toml", with(profile["name"].as_str().unwrap()));
            let printed = folder.deltat(&check, 0).stdout;
            assert!(
                printed.contains("a forced record was downloaded"),
                "{printed}"
            );
        }
    }
    let profile = folder
        .deltat(&["rig", "profile", "rigol-mso5000"], 0)
        .stdout;
    folder.write(
        "rig.toml",
        with("own.toml").replace("input_ohms", "# input_ohms"),
    );
    for (old, new, complaint) in [
        (", factor = -1", "", "record's range reads back"),
        ("\":WAV:MODE RAW\"", "\":WAV:MODE MAX\"", "FAILED"),
    ] {
        folder.write("own.toml", profile.replace(old, new));
        let printed = folder.deltat(&check, 3).stdout;
        assert!(
            printed.contains(complaint) && printed.contains("no divider.input_ohms"),
            "{printed}"
        );
    }
}

/// Runs when `DELTAT_TEST_PYTHON` names a Python that has PyPI's labmcp-rigol-scope 0.1.2.
#[test]
fn capture_reads_other_peoples_rigol_simulators() {
    const SERVER: &str = "
import socket, sys
from labmcp_rigol_scope.simulator import RigolScopeSimulator
scope = RigolScopeSimulator(sys.argv[1])
with socket.create_server(('127.0.0.1', 0)) as server:
    print(server.getsockname()[1], flush=True)
    link, _ = server.accept()
    while data := link.recv(4096):
        link.sendall(scope.handle_bytes(data))
";
    let Some(python) = std::env::var_os("DELTAT_TEST_PYTHON") else {
        return;
    };
    for (model, profile, samples, span_s) in [
        ("DS1104Z", "rigol-ds1000z", 6000, 2.4e-3),
        ("MSO5074", "rigol-mso5000", 10_000, 2e-3),
    ] {
        let mut command = std::process::Command::new(&python);
        let mut server = Running(
            command
                .args(["-c", SERVER, model])
                .stdout(Stdio::piped())
                .spawn()
                .unwrap(),
        );
        let port = BufReader::new(server.0.stdout.take().unwrap())
            .lines()
            .next();
        let port = port.expect("labmcp-rigol-scope did not start").unwrap();
        let (folder, address) = (Folder::new(), format!("TCPIP::127.0.0.1::{port}::SOCKET"));
        folder.deltat(
            &[
                capture(profile, &address, "wave.csv"),
                vec!["--channel", "1,2"],
            ]
            .concat(),
            0,
        );

        let record = deltat::read_record(&folder.path("wave.csv")).unwrap();
        let [square, sine] = record.channels() else {
            panic!("{record:?}")
        };
        assert_eq!((square.len(), sine.len()), (samples, samples));
        assert!(
            (square.t0_s() + span_s / 2.0).abs() < 1e-9
                && (square.dt_s() * samples as f64 - span_s).abs() < 1e-9
        );
        for (index, (square_v, sine_v)) in square.values().zip(sine.values()).enumerate() {
            let time_ms = (square.t0_s() + index as f64 * square.dt_s()) * 1e3;
            let on_edge = (time_ms + 0.001).rem_euclid(0.5) < 0.01;
            let level_v = if time_ms.rem_euclid(1.0) < 0.5 {
                3.0
            } else {
                0.0
            };
            assert!(
                on_edge || (square_v - level_v).abs() < 0.05,
                "{model} {time_ms} {square_v}"
            );
            assert!((sine_v - (std::f64::consts::TAU * 2.0 * time_ms + 0.3).sin()).abs() < 0.03);
        }
    }
}
