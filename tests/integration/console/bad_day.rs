//! What a technician does when a run goes wrong, through the console.

use super::run::{MEASUREMENTS, events, finish, mount_and_consent, start};
use super::short_test;
use crate::report::{pdf_text, says};
use crate::support::Folder;

fn make_manual(folder: &Folder, profile: &str) {
    let driven = format!("profile = \"{profile}\"\naddress = \"simulated\"");
    folder.edit("rig.toml", &driven, "profile = \"manual\"");
}

#[track_caller]
fn require_in_report(folder: &Folder, on_page_one: &[&str], anywhere: &[&str]) {
    let pages = pdf_text(folder.path("dataset.pdf"));
    for (text, words) in [(&pages[0], on_page_one), (&pages.concat(), anywhere)] {
        for words in words {
            assert!(says(text, words), "no {words:?} in {text}");
        }
    }
    folder.deltat(&["verify", "dataset"], 0);
}

#[test]
fn a_slip_is_shown_back_and_the_last_reading_can_be_corrected() {
    let folder = short_test(2);
    make_manual(&folder, "vaisala-ptu300");
    let mut terminal = start(&folder, "100000");
    terminal.answer("Mount and measure", "2,5\r1\r30\r\r\r");
    terminal.answer("You typed 30 m for the plate's side", "no\r");
    terminal.answer("Mount and measure", MEASUREMENTS);
    terminal.answer("Read the climate", "1013\r20\r45\r");
    terminal.answer("type ENERGISE", "\x12");
    terminal.answer("Correct the last reading", "\r\r54\r");
    terminal.answer("type ENERGISE", "ENERGISE\r");
    for _start_and_middle in 0..2 {
        terminal.answer("Read the climate", "1013\r20\r54\r");
    }
    terminal.answer("Read the climate", "1013\r20\r5,4\r");
    terminal.answer("You typed a humidity of 5.4 %", "no\r");
    terminal.answer("Read the climate", "\r\r54\r");
    terminal.wait_for("Mount and measure the ESEAT");

    let humidities: Vec<f64> = (events(&folder, "climate").iter())
        .map(|line| line["climate"]["humidity_percent"].as_f64().unwrap())
        .collect();
    assert_eq!(humidities, [45.0, 54.0, 54.0, 54.0]);
    let change = &events(&folder, "amendment")[0]["change"];
    assert_eq!(
        (&change["from"], &change["to"]),
        (&45.0.into(), &54.0.into())
    );
    assert_eq!(events(&folder, "u100").len(), 1);
    assert_eq!(events(&folder, "mounted")[0]["setup"]["plate_size_m"], 3.0);
}

#[test]
fn a_trial_a_voided_shot_and_a_restarted_series_are_all_in_the_report() {
    let folder = short_test(3);
    let mut terminal = start(&folder, "100000");
    terminal.answer("Mount and measure", MEASUREMENTS);
    terminal.answer("type ENERGISE", "\x14");
    terminal.wait_for("Trial shot");
    terminal.type_in("5000\r");
    terminal.answer("Give a value from 10 to 1800 kV", "800\r");
    terminal.answer("type ENERGISE", "ENERGISE\r");
    let screen = terminal.wait_for("Give its voltage");
    for shown in ["withstand", "wave 2", "efficiency 0.8", "range"] {
        assert!(screen.contains(shown), "no {shown:?} in\n{screen}");
    }
    terminal.answer("Give its voltage", "\r");

    terminal.answer("Mount and measure the ESEAT", "\x18");
    terminal.answer("Void a shot", "\ra lead came loose\r");
    mount_and_consent(&mut terminal, "SRAT");
    mount_and_consent(&mut terminal, "ESEAT");
    terminal.answer("Attest the sample", "\x07");
    terminal.answer("Start again", "eseat\rthe terminal was wet\r");
    terminal.answer("type ENERGISE", "ENERGISE\r");
    finish(terminal, &folder);

    let output = folder
        .command(&["analyse", "dataset", "--json"])
        .output()
        .unwrap();
    let result: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(
        (&result["srat"]["usable"], &result["eseat"]["usable"]),
        (&3.into(), &3.into())
    );
    let abandoned = &result["restarts"][0]["series"][0];
    assert_eq!(
        (&abandoned["terminal"], &abandoned["usable"]),
        (&"eseat".into(), &3.into())
    );
    let mean = format!("{:.1}", abandoned["mean_us"].as_f64().unwrap());
    let told = [
        "Trial shots, which count for nothing: 1",
        "a lead came loose",
        "the terminal was wet",
        &mean,
    ];
    require_in_report(&folder, &["One series was abandoned"], &told);
    let intervals = result["checks"]
        .as_array()
        .unwrap()
        .iter()
        .find(|check| check["name"] == "interval");
    assert_eq!(intervals.unwrap()["status"], "met");
}

#[test]
fn out_of_tries_is_a_question() {
    let folder = Folder::with_short_test(2, 700);
    folder.edit("plan.toml", "max_tries = 100", "max_tries = 3");
    let mut terminal = start(&folder, "100000");
    mount_and_consent(&mut terminal, "SRAT");
    assert!(terminal.wait_for("Decide how to go on").contains("EARTHED"));
    assert!(terminal.text().contains("0 of 3 shots"));
    terminal.answer("Choice [", "go\r\r");
    terminal.answer("type ENERGISE", "ENERGISE\r");
    assert!(terminal.wait_for("Choice [").contains("0 of 5 shots"));
    terminal.type_in("u100\r\r");
    terminal.answer("Give the reason", "u100\rthe plan's U100 was too low\r");
    terminal.answer("type ENERGISE", "ENERGISE\r");
    terminal.wait_for("Mount and measure the ESEAT");
    assert_eq!(events(&folder, "went-on")[0]["trouble"], "out-of-tries");
    assert!(events(&folder, "u100")[1]["charge_kv"].as_f64().unwrap() > 1000.0);
}

#[test]
fn the_first_record_of_a_wrong_scale_stops_the_run_to_ask() {
    let folder = Folder::new();
    folder.deltat(&["init", "."], 0);
    folder.edit("rig.toml", "efficiency = 0.85", "efficiency = 0.69");
    folder.edit("plan.toml", "expected_kv = 1000", "expected_kv = 700");
    let mut terminal = start(&folder, "100000");
    mount_and_consent(&mut terminal, "SRAT");
    assert!(terminal.wait_for("Decide how to go on").contains("EARTHED"));
    assert!(terminal.text().contains("shows a crest of about"));
    terminal.answer("Choice [", "stop\r\r");
    terminal.wait_for("q leave");
    terminal.type_in("q");
    assert_eq!(terminal.exit_status(), 3);
    assert!(events(&folder, "shot").len() <= 2 && events(&folder, "finished").is_empty());
}

#[test]
fn a_manual_bench_takes_one_stage_s_voltage_and_offers_the_geometry_after_a_pause() {
    let folder = short_test(2);
    make_manual(&folder, "generator-template");
    let mut terminal = start(&folder, "100000");
    let energise = |terminal: &mut super::terminal::Terminal| {
        terminal.answer("type ENERGISE", "closed\renergise\r");
        terminal.answer("Lift the earth", "lifted\r");
    };
    terminal.answer("Make the bench safe", "0\ryes\r");
    terminal.answer("Mount and measure", MEASUREMENTS);
    energise(&mut terminal);
    terminal.answer("Charge the generator to 910 kV", "91\r");
    terminal.answer("Fire shot 1", "yes\r");
    terminal.answer("Charge the generator to 1300 kV", "\x10");
    terminal.answer("Make the bench safe", "0\ryes\r");
    terminal.answer("EARTHED  PAUSED", "p");
    terminal.answer("Mount and measure", "\r\r\r\r\r");
    energise(&mut terminal);
    let (shots, mounts) = (events(&folder, "shot"), events(&folder, "mounted"));
    assert_eq!(
        (&shots[0]["charged_kv"], shots[0]["mishap"].is_null()),
        (&910.0.into(), true)
    );
    assert_eq!(mounts[1]["setup"], mounts[0]["setup"]);
}
