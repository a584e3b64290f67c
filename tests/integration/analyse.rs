//! `analyse` on tables of times.

use crate::support::Folder;

const TABLES: [&str; 5] = ["analyse", "--srat", "srat.csv", "--eseat", "eseat.csv"];

/// Fifty times a side, half above each mean and half under it, in an order that never repeats.
fn campaign(srat: (f64, f64), eseat: (f64, f64)) -> Folder {
    let folder = Folder::new();
    for (name, (mean_us, spread_us)) in [("srat.csv", srat), ("eseat.csv", eseat)] {
        let rows = (1..=50).map(|shot| {
            // The squares' remainders mix the signs, and each shot of the second half undoes one of the first.
            let mirrored = if shot <= 25 { shot } else { 51 - shot };
            let is_late = (mirrored * mirrored % 53 % 2 == 0) == (shot <= 25);
            format!(
                "{shot},{}\n",
                mean_us + if is_late { spread_us } else { -spread_us }
            )
        });
        folder.write(
            name,
            "shot,time_us\n".to_owned() + &rows.collect::<String>(),
        );
    }
    folder
}

fn with<'a>(more: &[&'a str]) -> Vec<&'a str> {
    [&TABLES[..], more].concat()
}

#[test]
fn the_json_has_every_promised_key() {
    let folder = campaign((120.0, 20.0), (100.0, 10.0));
    let printed = folder.deltat(&with(&["--wave", "250/2500", "--json"]), 0);
    printed.complains_of(&["srat.csv", "time_us"]);
    let result = printed.json();
    for (pointer, want) in [
        ("/delta_t_us", 52.0),
        ("/certified_delta_t_us", 52.0),
        ("/sigma_ratio", 0.5),
        ("/srat/usable", 50.0),
        ("/srat/mean_us", 120.0),
        ("/srat/sigma_us", 20.203_051),
        ("/eseat/reference_us", 260.0),
    ] {
        assert!(
            (result.pointer(pointer).unwrap().as_f64().unwrap() - want).abs() < 1e-6,
            "{pointer}"
        );
    }
    assert!(
        result["interval_95_us"][0].as_f64() < Some(40.0)
            && result["interval_95_us"][1].as_f64() > Some(64.0)
    );
    assert_eq!(
        (&result["verdict"], &result["procedure"]),
        (&"pass".into(), &"incomplete".into())
    );
    assert_eq!(result["simulated"], false);
    let check = &result["checks"][0];
    assert_eq!(
        [&check["clause"], &check["name"], &check["status"]],
        ["C.3.5.1.2", "terminal-height", "not-recorded"]
    );
}

#[test]
fn a_laboratory_s_reference_takes_the_assumed_one_s_place() {
    let folder = campaign((120.0, 20.0), (100.0, 10.0));
    folder.write("ramp.csv", "time_us,field\n0,0\n325,0.5\n650,1\n");
    for (reference, shown) in [("650/2500", "53.9"), ("ramp.csv", "35.3")] {
        let text = folder
            .deltat(&with(&["--wave", "250/2500", "--reference", reference]), 0)
            .stdout;
        assert!(
            text.contains(&format!("Certified   {shown}"))
                || text.contains(&format!("ΔT          {shown}")),
            "{text}"
        );
        assert!(!text.contains("assumed"), "{text}");
    }
}

#[test]
fn a_recorded_wave_serves_as_the_measuring_wave() {
    let folder = campaign((120.0, 20.0), (100.0, 10.0));
    let rows = (-200..6000).map(|us| {
        let time_us = f64::from(us).max(0.0);
        format!(
            "{us}e-6,{}\n",
            -8e5 * ((-time_us / 3155.0).exp() - (-time_us / 62.5).exp())
        )
    });
    folder.write(
        "wave.csv",
        "time_s,voltage_v\n".to_owned() + &rows.collect::<String>(),
    );
    let result = folder
        .deltat(&with(&["--wave", "wave.csv", "--json"]), 0)
        .json();
    assert!(
        (result["delta_t_us"].as_f64().unwrap() - 52.0).abs() < 0.05,
        "{result}"
    );
}

#[test]
fn a_failed_terminal_exits_1_and_no_delta_t_exits_2() {
    let wave = with(&["--wave", "250/2500"]);
    assert!(
        campaign((120.0, 20.0), (100.0, 17.0))
            .deltat(&wave, 1)
            .stdout
            .contains("not-met       σ(ESEAT)")
    );
    let refused = campaign((260.0, 20.0), (100.0, 10.0)).deltat(&wave, 2);
    refused.complains_of(&["260.0 µs", "crest", "higher voltage"]);
    assert_eq!(refused.stdout, "");
}

#[test]
fn bad_arguments_are_refused_with_their_cause() {
    let folder = campaign((120.0, 20.0), (100.0, 10.0));
    folder
        .deltat(&with(&["--wave", "250/300"]), 2)
        .complains_of(&["--wave"]);
    folder
        .deltat(&with(&["--wave", "absent.csv"]), 2)
        .complains_of(&["absent.csv"]);
    let twice = [
        "analyse",
        "--srat",
        "srat.csv",
        "--eseat",
        "./srat.csv",
        "--wave",
        "250/2500",
    ];
    folder.deltat(&twice, 2).complains_of(&["the same shots"]);
    folder.deltat(&with(&[]), 2).complains_of(&["--wave"]);
    folder
        .deltat(&["analyse", "."], 2)
        .complains_of(&["not a dataset"]);
}

#[test]
fn every_command_has_examples_a_manual_entry_and_completions() {
    let folder = Folder::new();
    let help = folder.deltat(&["--help"], 0).stdout;
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands: Vec<&str> = listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(commands.len() >= 20, "{commands:?}");
    let (manual, bash) = (
        folder.deltat(&["man"], 0).stdout,
        folder.deltat(&["completions", "bash"], 0).stdout,
    );
    for command in commands {
        assert!(
            folder
                .deltat(&[command, "--help"], 0)
                .stdout
                .contains("Examples:"),
            "{command}"
        );
        assert!(
            manual.contains(&format!("DELTAT {}", command.to_uppercase())),
            "{command}"
        );
        assert!(bash.contains(command), "{command}");
    }
}
