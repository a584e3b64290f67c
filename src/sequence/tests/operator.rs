//! A person at the console: what is asked of them, and what their answers may and may not do.

use super::*;
use crate::annex_c::CheckStatus;
use crate::dataset::{Mishap, Moment};
use crate::evaluation::PauseCause;

const GEOMETRY: [&str; 5] = ["2,5", "1", "3", "28", "0.2"];

impl Started {
    fn attended(trial: &Trial) -> Self {
        trial.start(false, |_| {}, |_, _, _| {})
    }

    #[track_caller]
    fn prompt(&mut self, title: &str) -> Prompt {
        let prompt = self.until(|update| match update {
            Update::Prompt(prompt) => Some(prompt),
            Update::Ended(ending) => panic!("{}", cause(&ending)),
            _ => None,
        });
        assert!(prompt.title.contains(title), "{prompt:?}");
        prompt
    }

    fn reply(&self, prompt: &Prompt, typed: &[&str]) {
        let typed: Vec<String> = typed.iter().map(|&text| text.to_owned()).collect();
        self.running.controls.answer(prompt.answer(&typed).unwrap());
    }

    #[track_caller]
    fn answer(&mut self, title: &str, typed: &[&str]) -> Prompt {
        let prompt = self.prompt(title);
        self.reply(&prompt, typed);
        prompt
    }

    /// Up to the first charge prompt, with a manual generator.
    fn energise_by_hand(&mut self) -> Prompt {
        self.answer("Make the bench safe", &["0", "yes"]);
        self.answer("SRAT", &GEOMETRY);
        let consent = self.prompt("Consent");
        self.reply(
            &consent,
            &["closed", "energise"][2 - consent.fields.len()..],
        );
        self.answer("Lift", &["lifted"]);
        self.prompt("Charge the generator to 1130 kV")
    }
}

#[test]
fn the_hall_is_entered_only_when_earthed_and_each_energising_has_its_own_consent() {
    let trial = Trial::short();
    let mut person = Started::attended(&trial);
    let mut consent = None;
    for terminal in ["SRAT", "ESEAT"] {
        let mount = person.prompt(terminal);
        assert!(mount.text[0].contains("earthing stick"));
        assert_eq!(person.state, SafetyState::Earthed);
        assert_earthed(&person.hall);
        person.reply(&mount, &GEOMETRY);
        let asked = person.prompt("Consent");
        if let Some(earlier) = consent.replace(asked.clone()) {
            person.reply(&earlier, &["ENERGISE"]);
            // The note comes behind that answer, so its line shows that the answer was read.
            person.running.controls.note("read");
            person.until(|update| matches!(update, Update::Journal(_)).then_some(()));
        }
        assert_earthed(&person.hall);
        person.reply(&asked, &["ENERGISE"]);
    }
    person.answer("Attest", &["no"]);
    assert_eq!(cause(&person.ending()), "sealed");
    assert_eq!(trial.count(|event| *event == Event::Consent), 2);
    let checks = trial.evaluation().checks;
    let attested = checks.iter().find(|check| check.name() == "no-maintenance");
    assert_eq!(attested.unwrap().status(), CheckStatus::NotMet);
}

#[test]
fn consent_with_the_interlock_open_is_asked_again() {
    let trial = Trial::short();
    let mut person = Started::attended(&trial);
    person.hall.set_interlock(false);
    person.answer("SRAT", &GEOMETRY);
    person.answer("Consent", &["ENERGISE"]);
    assert_eq!(person.prompt("Consent").text[0], "The interlock is open.");
    assert_earthed(&person.hall);
    assert_eq!(trial.count(|event| *event == Event::Consent), 0);
}

#[test]
fn a_gap_that_differs_is_measured_again_or_justified() {
    let trial = Trial::short();
    let mut person = Started::attended(&trial);
    person.answer("SRAT", &["5", "1.5", "5", "28", "0.2"]);
    assert!(person.answer("SRAT", &GEOMETRY).text[0].contains("over the rig's limit"));
    person.answer("Consent", &["ENERGISE"]);
    let taller = ["2.5", "1.002", "3", "28", "0.2"];
    person.answer("ESEAT", &taller);
    assert!(person.answer("ESEAT", &taller).text[0].contains("2 mm"));
    person.answer("ESEAT", &[&taller[..], &["it cannot be lowered"]].concat());
    person.answer("Consent", &["ENERGISE"]);
    person.answer("Attest", &["yes"]);
    person.ending();
    let result = trial.evaluation();
    assert!(result.history.notes[0].contains("it cannot be lowered"));
    assert!(
        result
            .checks
            .iter()
            .any(|check| check.name() == "same-gap" && check.status() == CheckStatus::NotMet)
    );
}

#[test]
fn a_pause_makes_safe_reads_the_climate_and_asks_for_consent_again() {
    let trial = Trial::short().with_manual(&[Role::Generator]);
    let mut person = Started::attended(&trial);
    let charge = person.energise_by_hand();
    person.reply(&charge, &["1000"]);
    assert!(person.answer("Charge", &["1130"]).text[0].contains("not within 1 %"));
    person.answer("Fire shot 1", &["yes"]);
    person.prompt("Charge");
    person.running.controls.set_paused(true);
    person.answer("Make the bench safe", &["400", "yes"]);
    assert!(person.answer("Make the bench safe", &["0", "yes"]).text[0].contains("Not safe yet"));
    person.until(|update| {
        matches!(update, Update::Journal(entry) if entry.event == Event::Paused).then_some(())
    });
    assert_earthed(&person.hall);
    person.running.controls.note("tea");
    person.running.controls.set_paused(false);
    // Nothing reads this bench's interlock, so somebody may have been in the hall.
    let geometry = person.answer("SRAT", &GEOMETRY);
    assert_eq!(geometry.fields[0].initial, "2.5");
    let consent = person.prompt("Consent");
    person.reply(
        &consent,
        &["closed", "energise"][2 - consent.fields.len()..],
    );
    person.answer("Lift", &["lifted"]);
    let title = person.prompt("Charge").clone();
    person.reply(&title, &[title.title.rsplit(' ').nth(1).unwrap()]);
    person.answer("Fire shot 2", &["yes"]);
    person.prompt("Charge");

    let result = trial.evaluation();
    assert_eq!(result.pauses[0].cause, PauseCause::Operator);
    assert_eq!(result.climate[1].reading.moment, Moment::AfterPause);
    assert_eq!(*result.history.notes[0], "tea");
    assert_eq!(person.hall.impulses().len(), 2);
}

#[test]
fn the_fire_prompt_closes_when_the_digitizer_triggers() {
    let trial = Trial::short().with_manual(&[Role::Generator]);
    let mut person = Started::attended(&trial);
    let charge = person.energise_by_hand();
    person.reply(&charge, &["1130"]);
    person.prompt("Fire shot 1");
    person.hall.fire();
    person.prompt("Charge");
    assert_eq!(trial.evaluation().shots[0].reason, None);
}

#[test]
fn a_manual_bench_that_nobody_confirms_is_not_called_safe() {
    for refuses in [true, false] {
        let trial = Trial::short().with_manual(&[Role::Generator]);
        let mut person = Started::attended(&trial);
        person.energise_by_hand();
        person.running.controls.abort("a test");
        let prompt = person.prompt("Make the bench safe");
        // Asking again does not close the prompt.
        person.running.controls.abort("again");
        if refuses {
            person.reply(&prompt, &["0", "no"]);
        } else {
            person.running.controls.abandon("hung up");
        }
        let ending = person.ending();
        assert_eq!(
            (cause(&ending), person.state),
            ("a test", SafetyState::Fault)
        );
        assert!(ending.unsafe_because[0].contains("close its earth switch"));
        assert!(!person.hall.state().dc_on);
    }
}

#[test]
fn a_hand_that_fires_too_soon_or_at_another_voltage_spoils_only_that_shot() {
    let mut trial = Trial::short().with_manual(&[Role::Generator]);
    trial.plan.u100.known_charge_kv = Some(1130.0 / 0.7);
    let mut person = Started::attended(&trial);
    person.energise_by_hand();
    person.hall.set_charge(900.0);
    person.hall.fire();
    // The generator is charged to the level asked for, until the series: then to far less.
    loop {
        let charge = person.prompt("Charge");
        let level = charge.title.rsplit(' ').nth(1).unwrap().to_owned();
        let is_series = level.parse::<f64>().unwrap() > 1500.0;
        person.reply(&charge, &[&level]);
        person.prompt("Fire");
        if is_series {
            person.hall.set_charge(1200.0);
        }
        person.hall.fire();
        if is_series {
            break;
        }
    }
    person.prompt("Charge");
    let mishaps: Vec<_> = trial
        .evaluation()
        .history
        .shots
        .iter()
        .map(|shot| shot.mishap)
        .collect();
    let [first, full_waves @ .., last] = &mishaps[..] else {
        panic!("{mishaps:?}");
    };
    assert_eq!(
        (*first, *last),
        (Some(Mishap::FiredEarly), Some(Mishap::WrongVoltage))
    );
    assert!(full_waves.iter().all(Option::is_none), "{mishaps:?}");
}

#[test]
fn a_shot_fired_by_hand_before_the_word_counts_only_within_the_interval_s_tolerance() {
    for (early_s, mishap) in [(9, None), (19, Some(Mishap::FiredEarly))] {
        let mut trial = Trial::short().with_manual(&[Role::Generator]);
        trial.plan.settings.interval_s = 120.0;
        let (ending, hall) = trial.run_meddling(move |_, hall, _| {
            if let [first] = &hall.impulses()[..]
                && hall.now().duration_since(first.at).as_secs() >= 120 - early_s
            {
                hall.fire();
            }
        });
        assert_eq!(cause(&ending), "sealed");
        let result = trial.evaluation();
        let impulses = hall.impulses();
        assert!(impulses[1].at.duration_since(impulses[0].at).as_secs() < 116);
        assert_eq!(result.history.shots[1].mishap, mishap);
    }
}

#[test]
fn a_false_trigger_during_fire_now_leaves_the_bench_charged_and_the_impulse_recorded() {
    let trial = Trial::short().with_manual(&[Role::Generator]);
    let mut person = Started::attended(&trial);
    let charge = person.energise_by_hand();
    person.reply(&charge, &["1130"]);
    person.prompt("Fire shot 1");
    person.hall.trigger_falsely();
    let again = person.until(|update| match update {
        Update::Prompt(prompt) => Some(prompt),
        Update::Bench(bench) => {
            assert_eq!(bench.state, SafetyState::Charged);
            None
        }
        _ => None,
    });
    assert_eq!(again.title, "Fire shot 1 now");
    assert!(again.text[0].contains("still charged") && person.was_told("do not fire"));
    person.hall.fire();
    person.prompt("Charge");
    let (shots, impulses) = (trial.evaluation().shots, person.hall.impulses());
    assert_eq!((shots.len(), shots[0].reason), (1, None));
    assert_eq!(shots[0].fired_at, Some(impulses[0].at));
}

#[test]
fn every_prompt_says_to_stay_out_exactly_while_the_bench_is_not_earthed() {
    let trial = Trial::short().with_manual(&[Role::Generator, Role::DcSupply, Role::Climate]);
    let mut run = trial.start(true, |_| {}, |_, _, _| {});
    let mut climate_was_live = Vec::new();
    while let Some(prompt) = run.until(|update| match update {
        Update::Prompt(prompt) => Some(Some(prompt)),
        Update::Ended(_) => Some(None),
        _ => None,
    }) {
        let says_so = prompt
            .text
            .iter()
            .any(|text| text.contains("Stay out of the hall"));
        assert_eq!(says_so, run.state != SafetyState::Earthed, "{prompt:?}");
        if matches!(prompt.question, Question::Climate { .. }) {
            climate_was_live.push(says_so);
        }
    }
    assert!(climate_was_live.contains(&true) && climate_was_live.contains(&false));
}

#[test]
fn the_consent_says_when_the_polarity_rests_on_the_laboratory_s_word() {
    for (profile, is_read) in [("generic-scpi-supply", false), ("fug-probus-v", true)] {
        let mut trial = Trial::short();
        trial.rig.dc_supply.profile = profile.to_owned();
        let mut person = Started::attended(&trial);
        person.answer("SRAT", &GEOMETRY);
        let consent = person.answer("Consent", &["ENERGISE"]);
        assert_eq!(consent.text.concat().contains("polarity"), !is_read);
        person.prompt("ESEAT");
        assert_eq!(trial.evaluation().history.dc_polarity_read, Some(is_read));
    }
}
