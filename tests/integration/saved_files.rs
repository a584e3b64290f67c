//! A recorder that only saves files, on a manual bench.

mod setting_up;
mod technician;

use std::io::Write;
use std::thread::sleep;
use std::time::{Duration, SystemTime};

use serde_json::Value;

use self::technician::{Technician, add_shunt, bench, full_wave, impulse, record, set_date, table};
use crate::run::{RUN, events};

const YEAR: Duration = Duration::from_secs(365 * 86_400);

fn notes(technician: &Technician) -> String {
    Value::from(events(&technician.folder, "note")).to_string()
}

#[test]
fn a_whole_test_needs_no_cable() {
    let folder = bench();
    folder.edit("plan.toml", "shots = 50", "shots = 2");
    let mut technician = Technician::past_the_full_wave(folder);
    for (number, emission_us) in (2..).zip([150.0, 170.0, 100.0, 104.0]) {
        // The file alone closes the prompt.
        technician.until("> Did it fire?");
        let name = format!("Essai n°{number}.CSV");
        technician.save(&name, &record(emission_us));
        technician.sees_shot(number, &name, emission_us);
    }
    technician.until("Sealed");
    technician.has_heard(&["Set the recorder for a crest of about -714 kV"]);
    let folder = &technician.folder;
    let printed = folder.command(&["analyse", "dataset", "--json"]).output();
    let result: Value = serde_json::from_slice(&printed.unwrap().stdout).unwrap();
    assert_eq!(result["simulated"], false);
    for (terminal, mean_us) in [("srat", 160.0), ("eseat", 102.0)] {
        assert!((result[terminal]["mean_us"].as_f64().unwrap() - mean_us).abs() < 1.0);
    }
    let mut checks = result["checks"].as_array().unwrap().iter();
    assert!(checks.any(|check| check["name"] == "dates"), "{result}");
    folder.deltat(&["verify", "dataset"], 0);
}

#[test]
fn a_file_that_is_still_being_written_is_waited_for() {
    let mut technician = Technician::past_the_full_wave(bench());
    technician.fire();
    let text = record(150.0);
    let mut file = std::fs::File::create(technician.folder.path("records/a.csv")).unwrap();
    for piece in text.as_bytes().chunks(text.len() / 12) {
        file.write_all(piece).unwrap();
        sleep(Duration::from_millis(100));
    }
    technician.sees_shot(2, "a.csv", 150.0);

    // Cut between two lines and past the crest, it reads like a whole record of a withstand.
    technician.fire();
    let text = record(400.0);
    let start: String = text.split_inclusive('\n').take(1900).collect();
    technician.save("b.csv", &start);
    technician.until("so it may be unfinished");
    technician.save("b.csv", &text);
    technician.sees_shot(3, "b.csv", 400.0);
}

#[test]
fn one_name_is_overwritten_each_time_even_under_a_stopped_clock() {
    for has_stopped in [false, true] {
        let date = || match has_stopped {
            true => SystemTime::UNIX_EPOCH + YEAR,
            false => SystemTime::now(),
        };
        let mut technician = Technician::start(bench());
        technician.save_dated("last.csv", &record(90.0), date());
        technician.fire();
        technician.save_dated("last.csv", &full_wave(), date());
        assert_eq!(technician.shot(1)["measured"]["status"], "withstand");
        for (number, emission_us) in [(2, 150.0), (3, 120.0)] {
            technician.fire();
            technician.save_dated("last.csv", &record(emission_us), date());
            technician.sees_shot(number, "last.csv", emission_us);
        }
    }
}

#[test]
fn old_and_unrelated_files_are_never_taken() {
    let folder = bench();
    folder.write("records/old.csv", record(90.0));
    let mut technician = Technician::past_the_full_wave(folder);
    technician.fire();
    set_date(&technician.folder, "records/old.csv", SystemTime::now());
    technician.save(
        "wave again.csv",
        &table("CH1 (V)", &impulse(840.0, None), 0.02),
    );
    technician.save("screen.PNG", "a picture");
    technician.save("notes.txt", "Remember the earthing stick.\n");
    technician.save("archive/inner.csv", &record(95.0));
    technician.save("spike.csv", &table("U (kV)", &impulse(0.0, None), 1.0));
    technician.save("demo.csv", &format!("# SIMULATED\n{}", record(99.0)));
    technician.until("> If the recorder has no record");
    technician.has_heard(&[
        "Passed over old.csv: it holds the same record as \"old.csv\"",
        "Passed over wave again.csv: it holds the same record as shot 1",
        "Passed over notes.txt",
        "Passed over archive: it is a folder",
        "Passed over spike.csv: it holds no impulse",
        "Passed over demo.csv: it is marked SIMULATED",
    ]);
    technician.save("right.csv", &record(150.0));
    technician.sees_shot(2, "right.csv", 150.0);

    // A copy from an archive keeps its date.
    technician.fire();
    technician.save_dated("copied.csv", &record(80.0), SystemTime::now() - YEAR);
    technician.until("dated earlier than the last record");
    std::fs::remove_file(technician.folder.path("records/copied.csv")).unwrap();
    technician.save("next.csv", &record(160.0));
    technician.sees_shot(3, "next.csv", 160.0);
}

#[test]
fn a_share_may_keep_another_time_and_drop_out() {
    for offset in [SystemTime::now() - YEAR, SystemTime::now() + YEAR] {
        let date = |minutes: u64| offset + Duration::from_secs(60 * minutes);
        let mut technician = Technician::start(bench());
        for minutes in 0..6 {
            let old = record(90.0 + minutes as f64);
            technician.save_dated(&format!("old{minutes}.csv"), &old, date(minutes));
        }
        let [share, away] = ["records", "away"].map(|name| technician.folder.path(name));
        technician.until("> DC voltage");
        technician.say("0");
        technician.until("> Consent");
        std::fs::rename(&share, &away).unwrap();
        technician.say("ENERGISE");
        technician.until("Nothing is charged meanwhile");
        assert!(events(&technician.folder, "charging").is_empty());
        std::fs::rename(&away, &share).unwrap();
        technician.fire();
        technician.save_dated("wave.csv", &full_wave(), date(10));
        technician.shot(1);

        technician.fire();
        std::fs::rename(&share, &away).unwrap();
        technician.until("that the share is connected");
        // With nothing mounted on it, its folder is there and empty.
        std::fs::create_dir(&share).unwrap();
        technician.until("?? Save the record of shot 2");
        std::fs::remove_dir(&share).unwrap();
        std::fs::rename(&away, &share).unwrap();
        technician.save_dated("a.csv", &record(150.0), date(12));
        technician.sees_shot(2, "a.csv", 150.0);
    }
}

#[test]
fn a_late_file_is_waited_for_even_through_a_pause_and_nothing_is_fired_again() {
    let mut technician = Technician::past_the_full_wave(bench());
    technician.fire();
    let fired_at = jiff::Timestamp::now();
    technician.until("?? Save the record of shot 2");
    technician.say("pause");
    technician.until("Paused");
    technician.until("?? Save the record of shot 2");
    assert_eq!(events(&technician.folder, "charging").len(), 2);
    technician.save("late.csv", &record(150.0));
    technician.sees_shot(2, "late.csv", 150.0);
    let shot = &events(&technician.folder, "shot")[1];
    let noted_at: jiff::Timestamp = shot["fired_at"].as_str().unwrap().parse().unwrap();
    // The file came at least ten seconds later.
    assert!(noted_at.duration_since(fired_at).as_secs() < 5);

    // What is saved while the bench is earthed belongs to no shot.
    technician.save("calibration.csv", &record(60.0));
    technician.say("continue");
    technician.fire();
    technician.save("next.csv", &record(160.0));
    technician.sees_shot(3, "next.csv", 160.0);
}

#[test]
fn a_file_that_comes_after_its_shot_was_given_up_is_not_the_next_one_s() {
    let mut technician = Technician::past_the_full_wave(bench());
    technician.fire();
    technician.answer("> If the recorder has no record", "none");
    assert_eq!(technician.shot(2)["mishap"], "no-record");
    technician.fire();
    technician.save("of shot 2.csv", &record(110.0));
    technician.until("it may be the missing file of shot 2");
    technician.save("of shot 3.csv", &record(150.0));
    technician.answer("> File (1/2/none)", "2");
    technician.sees_shot(3, "of shot 3.csv", 150.0);
    assert!(notes(&technician).contains("taken for no shot: of shot 2.csv"));
}

#[test]
fn of_two_records_the_operator_chooses_and_one_saved_twice_is_one() {
    let mut technician = Technician::past_the_full_wave(bench());
    technician.fire();
    technician.save("a.csv", &record(110.0));
    technician.save("b.csv", &record(150.0));
    technician.answer("> File (1/2/none)", "yes");
    technician.answer("Not taken", "2");
    technician.sees_shot(2, "b.csv", 150.0);
    assert!(notes(&technician).contains("taken for no shot: a.csv"));

    technician.fire();
    technician.save("c.csv", &record(130.0));
    technician.save("c.txt", &record(130.0).replace(',', "\t").replace('.', ","));
    technician.sees_shot(3, "c.csv", 130.0);
}

#[test]
fn a_record_that_comes_before_the_order_to_fire_raises_a_question() {
    let mut technician = Technician::past_the_full_wave(bench());
    technician.until("?? Charge the generator");
    technician.until("> Total charging");
    technician.save("stray.csv", &record(110.0));
    technician.answer("> Did the generator fire just now?", "no");
    technician.fire();
    technician.save("a.csv", &record(150.0));
    technician.sees_shot(2, "a.csv", 150.0);
    assert!(notes(&technician).contains("taken for no shot: stray.csv"));

    technician.until("> Total charging");
    technician.save("early.csv", &record(120.0));
    technician.answer("> Did the generator fire just now?", "yes");
    let shot = technician.shot(3);
    assert_eq!(
        (&shot["mishap"], &shot["source"]),
        (&"fired-early".into(), &"early.csv".into())
    );
}

#[test]
fn an_abort_keeps_the_file_that_has_just_come() {
    let mut technician = Technician::past_the_full_wave(bench());
    technician.fire();
    technician.until("?? Save the record of shot 2");
    technician.say("abort");
    technician.until("?? Make the bench safe");
    technician.save("a.csv", &record(150.0));
    technician.sees_shot(2, "a.csv", 150.0);
}

#[test]
fn a_stop_after_the_word_to_fire_leaves_the_outcome_unknown_unless_the_operator_tells_it() {
    for (said, shots, cancelled) in [("pause", 2, 0), ("no", 1, 1)] {
        let mut technician = Technician::past_the_full_wave(bench());
        technician.answer("> Did it fire?", said);
        technician.until("Paused");
        technician.say("continue");
        technician.until("> Consent");
        let listed = events(&technician.folder, "shot");
        assert_eq!(listed.len(), shots, "{said}");
        assert!(
            listed[1..]
                .iter()
                .all(|shot| shot["mishap"] == "outcome-unknown")
        );
        assert_eq!(
            events(&technician.folder, "shot-cancelled").len(),
            cancelled
        );
    }
}

#[test]
fn a_void_that_had_to_wait_for_a_shot_offers_no_number() {
    let mut technician = Technician::past_the_full_wave(bench());
    technician.fire();
    technician.save("a.csv", &record(150.0));
    technician.sees_shot(2, "a.csv", 150.0);
    technician.answer("> Did it fire?", "void");
    technician.until("That comes after this shot");
    technician.save("b.csv", &record(160.0));
    technician.answer("> Shot", "");
    technician.until("type the shot's number");
    assert!(events(&technician.folder, "amendment").is_empty());
}

#[test]
fn volts_at_the_input_and_a_file_for_each_channel_read_like_kilovolts() {
    let folder = bench();
    add_shunt(&folder);
    let mut technician = Technician::start(folder);
    let volts = |samples: &[(f64, f64)]| table("Ampl", samples, 1e3 / 50_000.0);
    let current = |seed_us| table("Ampl", &impulse(1.0, Some(seed_us)), 1.0);
    technician.fire();
    technician.save("C1--0001.csv", &volts(&impulse(840.0, None)));
    technician.until("it has no current");
    technician.save("C2--0001.csv", &current(1.0));
    let wave = technician.shot(1);
    assert_eq!(wave["source"], "C1--0001.csv + C2--0001.csv");
    assert!((wave["measured"]["peak_v"].as_f64().unwrap() / -714e3 - 1.0).abs() < 0.01);
    assert!(notes(&technician).contains("× 50000") && notes(&technician).contains("× 2"));

    // Without the current, the operator is asked once.
    technician.fire();
    technician.save("a.csv", &record(150.0));
    technician.answer("> File (1/none)", "1");
    technician.sees_shot(2, "a.csv", 150.0);
    technician.fire();
    technician.save("b.csv", &record(160.0));
    technician.sees_shot(3, "b.csv", 160.0);
    let peak_v = events(&technician.folder, "shot")[2]["measured"]["peak_v"].as_f64();
    assert!((-1.02e6..-0.95e6).contains(&peak_v.unwrap()));

    // Kilovolts that do not say so would be multiplied by the divider's ratio.
    technician.fire();
    technician.save("c.csv", &table("U", &impulse(1200.0, Some(170.0)), 1.0));
    technician.until("check divider.ratio");
}
