use std::collections::BTreeSet;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::dataset::{JOURNAL, Mishap, WAVEFORMS};
use crate::evaluation::{PauseCause, Reason};
use crate::simulator::Fault;

const FAULTS: [Fault; 6] = [
    Fault::Ignored,
    Fault::ReplyLost,
    Fault::Garbled,
    Fault::HangUp,
    Fault::Dead,
    Fault::InterlockOpens,
];

/// Waits little for a reply that will never come.
pub(super) fn impatient() -> Trial {
    let mut trial = Trial::short();
    trial.rig.limits.settle_s = 20.0;
    for role in [
        Role::Generator,
        Role::DcSupply,
        Role::Digitizer,
        Role::Climate,
    ] {
        trial.rig.instrument_mut(role).unwrap().timeout_s = Some(0.1);
    }
    trial
}

/// What must hold however a run ends.
#[track_caller]
pub(super) fn assert_sound(trial: &Trial, ending: &Ending, hall: &Hall, case: &str) {
    let case = format!("{case}: {}", cause(ending));
    assert!(
        is_earthed(hall) || !ending.unsafe_because.is_empty(),
        "{case}: {:?}",
        hall.state()
    );
    let result = trial.evaluation();
    assert_eq!(result.history.pending_shot, None, "{case}");
    assert!(
        hall.state().fire_commands as usize
            <= trial.count(|event| matches!(event, Event::Charging(_))),
        "{case}: a command was repeated"
    );
    let impulses = hall.impulses();
    let commanded = impulses.iter().filter(|impulse| impulse.commanded);
    assert!(
        commanded.count() <= result.shots.len(),
        "{case}: an impulse is not listed"
    );
    for shot in result
        .shots
        .iter()
        .filter(|shot| shot.emission_us.is_some())
    {
        let truth = impulses
            .iter()
            .find(|impulse| Some(impulse.at) == shot.fired_at);
        let error_us = truth.and_then(|truth| Some(truth.emission_us? - shot.emission_us?));
        assert!(
            error_us.is_some_and(|us| us.abs() < 1.0),
            "{case}: {shot:?} against {truth:?}"
        );
    }
}

#[test]
fn a_fault_anywhere_ends_earthed_or_with_the_warning() {
    const CASES: usize = 240;
    let (_, clean) = Trial::short().sealed();
    let mut random = ChaCha8Rng::seed_from_u64(3);
    let spacing = clean.messages() as f64 / CASES as f64;
    let cases: Vec<(usize, Fault)> = (0..CASES)
        .map(|index| {
            let at = (index as f64 + random.random::<f64>()) * spacing;
            (at as usize, FAULTS[random.random_range(0..FAULTS.len())])
        })
        // Sealing has too few messages to be hit by chance.
        .chain((1..=12).map(|from_end| (clean.messages() - from_end, Fault::Dead)))
        .collect();

    let run = |&(at, fault): &(usize, Fault)| {
        let trial = impatient();
        let mut run = trial.start(true, |hall| hall.inject(at, fault), |_, _, _| {});
        let ending = run.ending();
        assert_sound(
            &trial,
            &ending,
            &run.hall,
            &format!("{fault:?} at message {at}"),
        );
        (
            run.step,
            matches!(ending.end, End::Fault(_)),
            ending.unsafe_because.is_empty(),
        )
    };
    // Most of the time goes in timeouts, which overlap well.
    let endings: Vec<(Step, bool, bool)> = std::thread::scope(|scope| {
        let chunks = cases.chunks(cases.len().div_ceil(4));
        let threads: Vec<_> = chunks
            .map(|chunk| scope.spawn(move || chunk.iter().map(run).collect::<Vec<_>>()))
            .collect();
        threads
            .into_iter()
            .flat_map(|thread| thread.join().unwrap())
            .collect()
    });
    let faulted: BTreeSet<Step> = endings
        .iter()
        .filter(|ending| ending.1)
        .map(|ending| ending.0)
        .collect();
    let with_traffic = [
        Step::Prepare,
        Step::U100,
        Step::FullWave,
        Step::SratSeries,
        Step::ChangeTerminal,
        Step::EseatSeries,
        Step::Seal,
    ];
    assert!(
        with_traffic.iter().all(|step| faulted.contains(step)),
        "{faulted:?}"
    );
    // The warning is for a dead generator or supply. It must not be the easy way out of every fault.
    let warned = endings.iter().filter(|ending| !ending.2).count();
    assert!(
        (1..cases.len() / 3).contains(&warned),
        "{warned} of {}",
        cases.len()
    );
}

#[test]
fn whatever_becomes_of_a_fire_command_no_charge_gets_a_second() {
    for fault in FAULTS.into_iter().chain([Fault::NoEffect, Fault::Refused]) {
        let trial = impatient();
        let mut run = trial.start(true, |hall| hall.inject_at("FIRE", fault), |_, _, _| {});
        let ending = run.ending();
        assert_sound(&trial, &ending, &run.hall, &format!("{fault:?}"));
        let received = run.hall.received();
        let steps = received.iter().map(|(_, text)| text.as_str());
        let steps: Vec<&str> = steps
            .filter(|text| ["CHARGE ON", "FIRE"].contains(text))
            .collect();
        assert!(
            !steps.windows(2).any(|pair| pair == ["FIRE"; 2]),
            "{fault:?}"
        );
    }
}

#[test]
fn a_lost_reply_to_fire_is_settled_by_the_meter_or_else_recorded_as_unknown() {
    for has_meter in [true, false] {
        let mut trial = Trial::short();
        if !has_meter {
            trial.edit_generator("voltage = { ask", "# voltage = { ask");
        }
        trial.rig.generator.timeout_s = Some(0.5);
        let lose = |hall: &Hall| hall.inject_at("FIRE", Fault::ReplyLost);
        let mut run = trial.start(true, lose, |_, _, _| {});
        assert_eq!(matches!(run.ending().end, End::Sealed(_)), has_meter);
        assert_earthed(&run.hall);
        let shots = trial.evaluation().shots;
        let unknown = (!has_meter).then_some(Reason::Bench(Mishap::OutcomeUnknown));
        assert_eq!(
            (shots.len(), shots[0].reason),
            (run.hall.impulses().len(), unknown)
        );
        assert!(shots[0].waveform.is_some());
    }
}

#[test]
fn an_abort_or_a_panic_at_any_wait_makes_safe_and_resumes() {
    for at in (0..90).step_by(7) {
        let trial = Trial::short();
        let (ending, hall) = trial.run_meddling(move |sleep, _, controls| match sleep == at {
            true if at % 2 == 0 => controls.abort("a test"),
            true => panic!("a test"),
            false => {}
        });
        assert!(
            cause(&ending).contains("a test"),
            "{at}: {}",
            cause(&ending)
        );
        assert_sound(&trial, &ending, &hall, &format!("wait {at}"));
        assert_earthed(&hall);
        assert_eq!(trial.sealed().0.eseat.usable(), 2);
    }
}

#[test]
fn an_open_interlock_stops_the_charge_before_any_impulse() {
    let trial = Trial::short();
    let (ending, hall) = trial.run_meddling(|_, door, _| {
        door.set_interlock(door.state().charge_kv < 100.0 && door.state().interlock_closed)
    });
    assert_eq!(cause(&ending), "the interlock opened");
    assert_earthed(&hall);
    assert_eq!(hall.state().fire_commands, 0);
}

#[test]
fn a_disk_that_takes_no_record_stops_the_run_and_the_shot_is_listed_on_resuming() {
    let trial = Trial::short();
    let obstacle = trial.folder.path().join(WAVEFORMS).join("unfinished.part");
    let place = obstacle.clone();
    let (ending, hall) = trial.run_meddling(move |_, generator, _| {
        if generator.impulses().len() == 3 {
            std::fs::create_dir_all(&place).unwrap();
        }
    });
    assert!(cause(&ending).contains("cannot write the file"));
    assert_earthed(&hall);
    let fired = hall.impulses().len();

    std::fs::remove_dir(obstacle).unwrap();
    let (result, _) = trial.sealed();
    assert_eq!(
        result.shots[fired - 1].reason,
        Some(Reason::Bench(Mishap::OutcomeUnknown))
    );
    assert!(
        matches!(&result.pauses[0].cause, PauseCause::Fault(message) if message.contains("cannot write"))
    );
}

#[test]
fn a_journal_cut_after_any_line_resumes_to_a_whole_test() {
    let whole = Trial::short();
    whole.sealed();
    let journal = std::fs::read_to_string(whole.folder.path().join(JOURNAL)).unwrap();
    let lines: Vec<&str> = journal.split_inclusive('\n').collect();
    for kept in 0..=lines.len() {
        let trial = Trial::short();
        let torn = lines.get(kept).map_or("", |line| &line[..20]);
        std::fs::write(
            trial.folder.path().join(JOURNAL),
            lines[..kept].concat() + torn,
        )
        .unwrap();
        // A shot's file is on the disk before its line is.
        std::fs::create_dir(trial.folder.path().join(WAVEFORMS)).unwrap();
        for event in whole.events().iter().take(kept + 1) {
            for file in event.files() {
                std::fs::copy(
                    whole.folder.path().join(&file.path),
                    trial.folder.path().join(&file.path),
                )
                .unwrap();
            }
        }
        let (result, _) = trial.sealed();
        assert_eq!(trial.events()[..kept], whole.events()[..kept]);
        assert!(
            result
                .shots
                .iter()
                .map(|shot| shot.aim.number)
                .eq(1..=result.shots.len() as u32)
        );
        assert_eq!(
            (result.srat.usable(), result.eseat.usable()),
            (2, 2),
            "after line {kept}"
        );
        let files = std::fs::read_dir(trial.folder.path().join(WAVEFORMS))
            .unwrap()
            .count();
        assert_eq!(
            files,
            result
                .shots
                .iter()
                .filter(|shot| shot.waveform.is_some())
                .count()
        );
    }
}
