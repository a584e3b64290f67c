//! `deltat measure`.

use serde_json::Value;

use crate::support::Folder;

/// A folder with `record.csv`: a function of the time in µs, from −50 µs on.
fn folder_with(column: &str, step_us: f64, end_us: f64, value: impl Fn(f64) -> f64) -> Folder {
    let rows = (0..((end_us + 50.0) / step_us) as u32).map(|index| {
        let time_us = f64::from(index) * step_us - 50.0;
        format!("{:e},{:.1}\n", time_us * 1e-6, value(time_us.max(0.0)))
    });
    let folder = Folder::new();
    folder.write(
        "record.csv",
        format!("time_s,{column}\n{}", rows.collect::<String>()),
    );
    folder
}

/// The 250/2500 µs impulse, of −800 kV.
fn impulse_v(time_us: f64) -> f64 {
    -800e3 * 1.104_33 * ((-time_us / 3155.0).exp() - (-time_us / 62.48).exp())
}

fn chopped_v(time_us: f64) -> f64 {
    impulse_v(time_us.min(123.45)) * (-(time_us - 123.45).max(0.0) / 0.4).exp()
}

fn measure(folder: &Folder, kind: &str) -> Value {
    folder
        .deltat(&["measure", "record.csv", "--as", kind, "--json"], 0)
        .json()
}

#[track_caller]
fn assert_near(found: &Value, expected: f64, tolerance: f64) {
    assert!(
        (found.as_f64().unwrap() - expected).abs() < tolerance,
        "{found}"
    );
}

#[test]
fn a_shot_gives_its_emission_time() {
    let folder = folder_with("voltage_v", 0.1, 200.0, chopped_v);
    let shot = measure(&folder, "shot");
    assert_eq!(
        (&shot["status"], &shot["reason"]),
        (&"usable".into(), &Value::Null)
    );
    assert_eq!(shot["simulated"], false);
    assert_near(&shot["emission_us"], 123.45, 0.03);
    let text = folder
        .deltat(&["measure", "record.csv", "--as", "shot"], 0)
        .stdout;
    assert!(
        text.contains("123.4") && !text.contains("SIMULATED"),
        "{text}"
    );
}

#[test]
fn an_unusable_shot_is_a_result_with_a_reason() {
    let folder = folder_with("voltage_v", 0.1, 200.0, |time_us| {
        chopped_v(time_us).max(-500e3)
    });
    let shot = measure(&folder, "shot");
    assert_eq!(
        (&shot["status"], &shot["reason"]),
        (&"unusable".into(), &"clipped".into())
    );
    assert_eq!(shot["emission_us"], Value::Null);
    let text = folder
        .deltat(&["measure", "record.csv", "--as", "shot"], 0)
        .stdout;
    assert!(text.contains("widen the vertical range"), "{text}");
}

#[test]
fn a_full_wave_gives_its_times_and_is_a_withstand() {
    let folder = folder_with("voltage_v", 0.5, 3000.0, impulse_v);
    let wave = measure(&folder, "wave");
    assert_near(&wave["time_to_crest_us"], 250.0, 0.1);
    assert_near(&wave["time_to_half_us"], 2500.0, 1.0);
    assert_near(&wave["crest_v"], -800e3, 400.0);
    assert_eq!(measure(&folder, "shot")["status"], "withstand");
}

#[test]
fn a_chopped_wave_is_refused_as_a_full_one() {
    folder_with("voltage_v", 0.1, 200.0, chopped_v)
        .deltat(&["measure", "record.csv", "--as", "wave"], 2)
        .complains_of(&["record.csv", "breakdown", "remedy"]);
}

#[test]
fn a_current_is_judged_against_its_tolerances() {
    for (amplitude_a, is_within) in [(106e3, true), (80e3, false)] {
        let folder = folder_with("current_a", 1.0, 10_000.0, |time_us| {
            300.0 + amplitude_a * ((-time_us / 475.0).exp() - (-time_us / 5.0).exp())
        });
        let current = measure(&folder, "current");
        assert_near(&current["charge_as"], amplitude_a * 470e-6, 0.05);
        assert_eq!(current["within_tolerance"], is_within);
    }
}

#[test]
fn a_simulated_record_says_so() {
    let folder = folder_with("voltage_v", 0.1, 200.0, chopped_v);
    folder.write(
        "record.csv",
        format!("# SIMULATED\n{}", folder.read("record.csv")),
    );
    assert_eq!(measure(&folder, "shot")["simulated"], true);
    let text = folder
        .deltat(&["measure", "record.csv", "--as", "shot"], 0)
        .stdout;
    assert!(text.starts_with("SIMULATED"), "{text}");
}

#[test]
fn a_transducers_droop_is_warned_of_unless_its_time_constant_is_given() {
    // A 10/350 impulse of 49.82 A·s, through a high-pass filter of 50 ms.
    let drooped = |time_us: f64, decay_us: f64| {
        let share = decay_us / 50e3;
        ((-time_us / decay_us).exp() - share * (-time_us / 50e3).exp()) / (1.0 - share)
    };
    let folder = folder_with("current_a", 1.0, 10_000.0, |time_us| {
        106e3 * (drooped(time_us, 475.0) - drooped(time_us, 5.0))
    });
    let found = measure(&folder, "current");
    assert_near(&found["charge_as"], 49.82, 0.25);
    assert_eq!(found["warnings"][0]["kind"], "droop-corrected");
    assert_near(&found["warnings"][0]["time_constant_ms"], 50.0, 1.0);

    let command = ["measure", "record.csv", "--as", "current"];
    assert!(folder.deltat(&command, 0).stdout.contains("droop"));
    let with = |time_constant| {
        [
            &command[..],
            &["--json", "--time-constant-ms", time_constant],
        ]
        .concat()
    };
    let given = folder.deltat(&with("50"), 0).json();
    assert_near(&given["charge_as"], 49.82, 0.25);
    assert_eq!(given["warnings"], serde_json::json!([]));
    folder
        .deltat(&with("0.05"), 2)
        .complains_of(&["milliseconds"]);
}
