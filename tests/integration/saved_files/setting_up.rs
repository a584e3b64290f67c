//! `init` for a real bench, `rig list`, `rig check`, and the simulator as the recorder.

use std::fmt::Write;

use super::technician::{add_shunt, bench, impulse, record, table};
use super::{RUN, events};
use crate::support::Folder;

#[test]
fn the_simulated_recorder_shows_what_a_simulated_digitizer_does() {
    let times_us = |digitizer: &str| {
        let folder = Folder::with_short_test(2, 1200);
        folder.deltat(&["init", "other", "--digitizer", digitizer], 0);
        folder.write("rig.toml", folder.read("other/rig.toml"));
        let run = folder.command(&RUN).output().unwrap();
        assert!(matches!(run.status.code(), Some(0 | 1)), "{run:?}");
        assert!(String::from_utf8_lossy(&run.stdout).starts_with("SIMULATED"));
        let shots = events(&folder, "shot");
        assert!((shots.iter()).all(|shot| shot["source"].is_string() == (digitizer == "folder")));
        let times = shots
            .iter()
            .filter_map(|shot| shot["measured"]["emission_us"].as_f64());
        times.collect::<Vec<_>>()
    };
    let (saved, wired) = (times_us("folder"), times_us("rohde-schwarz-rtb-rtm"));
    assert!(
        saved.len() >= 4 && saved.len() == wired.len(),
        "{saved:?} {wired:?}"
    );
    let mut pairs = saved.iter().zip(&wired);
    assert!(
        pairs.all(|(a, b)| (a - b).abs() < 1.0),
        "{saved:?} {wired:?}"
    );
}

#[test]
fn a_manual_rig_is_rehearsed_by_changing_its_one_address() {
    let folder = bench();
    folder.edit("plan.toml", "shots = 50", "shots = 2");
    folder.edit("rig.toml", "\"records\"", "\"simulated\"");
    let run = folder.command(&RUN).output().unwrap();
    assert!(matches!(run.status.code(), Some(0 | 1)), "{run:?}");
    assert!(
        events(&folder, "shot")
            .iter()
            .all(|shot| shot["mishap"].is_null())
    );
    assert_eq!(folder.path("records").read_dir().unwrap().count(), 0);
}

#[test]
fn init_writes_a_rig_for_every_listed_digitizer() {
    let folder = Folder::new();
    let listing = folder.deltat(&["rig", "list", "--json"], 0).json();
    let profiles = listing["profiles"].as_array().unwrap().iter();
    let mut written = 0;
    for profile in profiles.filter(|one| one["kind"] == "digitizer" || one["name"] == "folder") {
        let name = profile["name"].as_str().unwrap();
        for bench in ["manual", "automatic"] {
            let (dir, upper) = (format!("{name}-{bench}"), name.to_uppercase());
            folder.deltat(&["init", &dir, "--bench", bench, "--digitizer", &upper], 0);
            let rig = format!("{dir}/rig.toml");
            let text = folder.read(&rig);
            assert!(
                text.contains(&format!("[digitizer]\nprofile = \"{name}\"")),
                "{text}"
            );
            assert!(!text.to_lowercase().contains("simulat"), "{text}");
            if (name, bench) == ("folder", "manual") {
                folder.deltat(&["rig", "check", &rig], 0);
            } else {
                // Nothing is opened while a placeholder is left.
                folder
                    .deltat(&["rig", "check", &rig], 2)
                    .complains_of(&["address"]);
            }
            written += 1;
        }
    }
    assert_eq!(written, 26);

    // With the addresses filled in, nothing else is missing.
    let rig = "folder-automatic/rig.toml";
    let text = folder.read(rig);
    assert!(text.contains("profile = \"generator.toml\""));
    let simulated = text.lines().map(|line| match line.starts_with("address") {
        true => "address = \"simulated\"",
        false => line,
    });
    folder.write(rig, simulated.collect::<Vec<_>>().join("\n"));
    assert!(
        folder
            .deltat(&["rig", "check", rig], 0)
            .stdout
            .contains("SIMULATED")
    );
}

#[test]
fn init_refuses_a_wrong_digitizer_or_an_existing_file_and_writes_nothing() {
    let folder = Folder::new();
    for (name, words) in [
        ("rigol", &["--digitizer", "deltat rig list"][..]),
        ("heinzinger-pnc", &["--digitizer", "is a supply profile"]),
        ("mine.toml", &["mine.toml"]),
    ] {
        let init = ["init", "test", "--bench", "manual", "--digitizer", name];
        folder.deltat(&init, 2).complains_of(words);
        assert!(!folder.path("test").exists());
    }
    folder.write("test/generator.toml", "mine");
    folder
        .deltat(&["init", "test", "--bench", "automatic"], 2)
        .complains_of(&["generator.toml"]);
    assert_eq!(folder.path("test").read_dir().unwrap().count(), 1);
}

#[test]
fn rig_check_shows_how_the_newest_file_would_be_read() {
    let samples = impulse(1200.0, Some(150.0));
    let mut swapped = "Time (us),CH3 (V),CH2 (V),CH1 (V)\n".to_owned();
    for (us, kv) in &samples {
        writeln!(swapped, "{us},0.5,1.5,{}", kv / 50.0).unwrap();
    }
    let no_time_unit = record(150.0).replace("Time (us)", "Time");
    for (text, edit, words) in [
        (
            record(150.0),
            None,
            &["\"U\" × 1;", "4.0 MS/s", "peak -97", "no current"][..],
        ),
        (
            swapped,
            None,
            &["\"CH1\" × 50000", "\"CH2\" × 2;", "peak -97"],
        ),
        (
            table("CH4 (V)", &samples, 0.02),
            None,
            &["would not take a.csv", "divider.channel"],
        ),
        (no_time_unit.clone(), None, &["digitizer.files.time_unit"]),
        (
            no_time_unit,
            Some(("# time_unit", "time_unit")),
            &["peak -97"],
        ),
        (
            record(150.0),
            Some(("# only = \".csv\"", "only = \".TRC\"")),
            &["holds no record"],
        ),
    ] {
        let folder = bench();
        add_shunt(&folder);
        if let Some((old, new)) = edit {
            folder.edit("rig.toml", old, new);
        }
        folder.write("records/a.csv", text);
        let printed = folder.deltat(&["rig", "check", "rig.toml"], 0).stdout;
        assert!(
            words.iter().all(|word| printed.contains(word)),
            "{words:?}: {printed}"
        );
    }
}

#[test]
fn a_wrong_folder_or_key_is_found_before_any_high_voltage() {
    let folder = bench();
    std::fs::remove_dir(folder.path("records")).unwrap();
    let printed = folder.deltat(&["rig", "check", "rig.toml"], 3).stdout;
    assert!(
        printed.contains("FAILED") && printed.contains("digitizer.address"),
        "{printed}"
    );
    folder
        .deltat(&RUN, 3)
        .complains_of(&["cannot read the folder"]);
    assert!(events(&folder, "consent").is_empty());
    for (old, new, key) in [
        (
            "\"records\"",
            "\"TCPIP::<host>::INSTR\"",
            "digitizer.address",
        ),
        ("quiet_s = 0.3", "quiet_s = 0", "digitizer.files.quiet_s"),
        (
            "# time_unit = \"us\"",
            "time_unit = \"kV\"",
            "digitizer.files.time_unit",
        ),
        (
            "profile = \"manual\"",
            "profile = \"folder\"",
            "generator.profile",
        ),
    ] {
        let folder = bench();
        folder.edit("rig.toml", old, new);
        folder.deltat(&RUN, 2).complains_of(&["rig.toml", key]);
    }
}
