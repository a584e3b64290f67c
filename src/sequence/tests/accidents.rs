//! What people and instruments do to a running test, each with what must come of it.

use std::sync::atomic::AtomicBool;

use super::faults::{assert_sound, impatient};
use super::*;
use crate::dataset::Mishap;
use crate::evaluation::{PauseCause, Reason};
use crate::simulator::Fault;

/// Acts once, at the first wait at which `when` holds.
fn once(
    when: fn(&Hall) -> bool,
    act: impl Fn(&Hall) + Send + Sync,
) -> impl Fn(usize, &Hall, &Controls) + Send + Sync {
    let done = AtomicBool::new(false);
    move |_, hall, _| {
        if when(hall) && !done.swap(true, Ordering::SeqCst) {
            act(hall);
        }
    }
}

fn is_charging(hall: &Hall) -> bool {
    hall.state().charging && hall.state().charge_kv > 100.0
}

/// Well after the first shot, with the DC field back and the digitizer armed again.
fn is_between_shots(hall: &Hall) -> bool {
    let received = hall.received();
    let mut since_fire = received.iter().skip_while(|(_, text)| text != "FIRE");
    since_fire.by_ref().any(|(_, text)| text == "SING") && since_fire.count() > 80
}

fn at_the_usual_interval() -> Trial {
    let mut trial = Trial::short();
    trial.plan.settings.interval_s = 120.0;
    trial
}

fn sent(hall: &Hall, text: &str) -> usize {
    hall.received()
        .iter()
        .filter(|(_, sent)| sent == text)
        .count()
}

#[test]
fn a_bench_that_is_not_as_commanded_is_made_safe_and_never_fired() {
    type Accident = (fn(&Hall) -> bool, fn(&Hall), &'static str, usize);
    let accidents: [Accident; 7] = [
        (
            is_charging,
            |hall| hall.set_earthed(true),
            "earth switch closed",
            0,
        ),
        (
            is_between_shots,
            |hall| hall.set_earthed(true),
            "earth switch closed",
            1,
        ),
        (
            is_charging,
            |hall| hall.set_charge(1500.0),
            "far over its set-point",
            0,
        ),
        (is_charging, |hall| hall.set_dc(0.0), "DC voltage fell", 0),
        (
            is_between_shots,
            |hall| hall.set_dc(0.0),
            "DC voltage fell",
            1,
        ),
        (
            is_between_shots,
            |hall| hall.set_dc(70.0),
            "far over its set-point",
            1,
        ),
        (
            is_between_shots,
            |hall| hall.set_charge(300.0),
            "did not ask for",
            1,
        ),
    ];
    for (when, act, complaint, fired) in accidents {
        let trial = at_the_usual_interval();
        let (ending, hall) = trial.run_meddling(once(when, act));
        assert!(
            cause(&ending).contains(complaint),
            "{complaint}: {}",
            cause(&ending)
        );
        assert_earthed(&hall);
        assert_eq!(
            (sent(&hall, "FIRE"), trial.evaluation().shots.len()),
            (fired, fired)
        );
    }
}

#[test]
fn an_impulse_between_two_readings_is_listed_and_starts_the_interval_again() {
    let trial = at_the_usual_interval();
    let (ending, hall) = trial.run_meddling(once(is_between_shots, |hall| {
        hall.set_charge(1100.0);
        hall.fire();
    }));
    assert_eq!(cause(&ending), "sealed");
    let (shots, impulses) = (trial.evaluation().shots, hall.impulses());
    assert_eq!(shots.len(), impulses.len());
    assert_eq!(shots[1].reason, Some(Reason::Bench(Mishap::NotAskedFor)));
    assert!(shots[1].waveform.is_some());
    assert!(impulses[2].at.duration_since(impulses[1].at).as_secs_f64() >= 120.0);
}

#[test]
fn a_false_trigger_costs_no_shot() {
    let (clean, _) = at_the_usual_interval().sealed();
    for when in [is_between_shots, is_charging] {
        let trial = at_the_usual_interval();
        let (ending, _) = trial.run_meddling(once(when, Hall::trigger_falsely));
        assert_eq!(cause(&ending), "sealed");
        let reasons = |result: &Evaluation| -> Vec<_> {
            result.shots.iter().map(|shot| shot.reason).collect()
        };
        assert_eq!(reasons(&trial.evaluation()), reasons(&clean));
    }
}

#[test]
fn a_generator_that_does_not_fire_is_discharged_and_tried_three_times() {
    for (misfires, ends) in [(2, "sealed"), (3, "did not fire in 3 tries")] {
        let trial = at_the_usual_interval();
        let fail =
            |hall: &Hall| (0..misfires).for_each(|_| hall.inject_at("FIRE", Fault::NoEffect));
        let mut run = trial.start(true, fail, |_, _, _| {});
        let ending = run.ending();
        assert!(cause(&ending).contains(ends), "{}", cause(&ending));
        assert_sound(&trial, &ending, &run.hall, ends);
        let received = run.hall.received();
        let steps = received.iter().map(|(_, text)| text.as_str());
        let steps = steps.filter(|text| ["CHARGE ON", "FIRE", "DISCHARGE"].contains(text));
        let steps: Vec<&str> = steps.skip(1).take(6).collect();
        assert_eq!(steps, ["CHARGE ON", "FIRE", "DISCHARGE"].repeat(2));
        let cancelled =
            trial.count(|event| matches!(event, Event::ShotCancelled { cause: Some(_), .. }));
        assert_eq!(cancelled, misfires);
        assert_eq!(trial.evaluation().shots.len(), run.hall.impulses().len());
    }
}

#[test]
fn a_misfire_between_two_shots_is_in_the_report_s_pauses() {
    let trial = at_the_usual_interval();
    trial.run_meddling(once(is_between_shots, |hall| {
        hall.inject_at("FIRE", Fault::NoEffect)
    }));
    let pause = trial.evaluation().pauses.remove(0);
    assert!(matches!(pause.cause, PauseCause::Fault(why) if why.contains("kept its charge")));
    assert!(pause.duration_s >= 240.0);
}

#[test]
fn one_garbled_reply_to_any_query_is_asked_again_and_two_are_a_fault() {
    let (_, clean) = Trial::short().sealed();
    let mut queries: Vec<String> = clean.received().into_iter().map(|(_, text)| text).collect();
    queries.retain(|text| text.contains('?') || text == "SEND");
    queries.sort();
    queries.dedup();
    assert!(queries.len() > 15, "{queries:?}");
    for query in &queries {
        let trial = Trial::short();
        let mut run = trial.start(
            true,
            |hall| hall.inject_at(query, Fault::Garbled),
            |_, _, _| {},
        );
        assert_eq!(cause(&run.ending()), "sealed", "{query}");
    }
    let (ending, hall) = Trial::short().run_meddling(once(is_charging, |hall| {
        hall.inject_at("STATUS?", Fault::Garbled);
        hall.inject_at("STATUS?", Fault::Garbled);
    }));
    assert!(cause(&ending).contains("makes no sense"));
    assert_earthed(&hall);
}

#[test]
fn making_safe_outlasts_a_refusal_a_silence_and_a_command_without_effect() {
    for (text, fault, times, warns) in [
        ("EARTH ON", Fault::Refused, 4, true),
        ("EARTH ON", Fault::NoEffect, 2, false),
        ("CHARGE OFF", Fault::DeadFor(25), 1, true),
        ("VOLT 0", Fault::DeadFor(12), 1, true),
    ] {
        let trial = impatient();
        let accident = once(is_charging, move |hall| {
            (0..times).for_each(|_| hall.inject_at(text, fault));
            hall.set_interlock(false);
        });
        let mut run = trial.start(true, |_| {}, accident);
        assert_eq!(run.ending().unsafe_because, [""; 0], "{text} {fault:?}");
        assert_earthed(&run.hall);
        assert_eq!(
            run.was_told("SAFETY NOT CONFIRMED"),
            warns,
            "{text} {fault:?}"
        );
    }
}

#[test]
fn the_operator_is_told_to_do_what_the_profile_cannot() {
    let mut trial = Trial::short();
    trial.edit_generator("[\"DISCHARGE\"]", "[]");
    trial.edit_generator("[\"EARTH ON\"]", "[]");
    trial.edit_generator("[\"EARTH OFF\"]", "[]");
    let mut run = trial.start(true, |_| {}, |_, _, _| {});
    let told = run.until(|update| match update {
        Update::Bench(bench) if bench.making_safe => Some(bench.by_hand.instructions()),
        _ => None,
    });
    assert_eq!(
        told,
        ["Discharge the generator and close its earth switch."]
    );
    assert_eq!(cause(&run.ending()), "sealed");
    assert!(run.was_told("Lift the generator's earth switch"));
    assert_earthed(&run.hall);
}

#[test]
fn a_whole_test_runs_with_every_instrument_on_one_adapter() {
    let mut trial = Trial::short();
    for (role, address) in [
        (Role::Generator, 1),
        (Role::DcSupply, 2),
        (Role::Digitizer, 3),
    ] {
        trial.rig.instrument_mut(role).unwrap().gpib_address = Some(address);
    }
    assert_eq!(trial.sealed().0.eseat.usable(), 2);
}
