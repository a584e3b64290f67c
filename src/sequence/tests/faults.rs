use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use jiff::Timestamp;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::clock::Clock;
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

/// Calls back, on the sequence's own thread, whenever it reads the time or sleeps.
struct Spy<F> {
    clock: Arc<dyn Clock>,
    sleeps: AtomicUsize,
    /// Given a sleep's number, or nothing for a reading.
    call: F,
}

impl<F: Fn(Option<usize>) + Send + Sync> Clock for Spy<F> {
    fn now(&self) -> Timestamp {
        (self.call)(None);
        self.clock.now()
    }

    fn poll_period(&self) -> Duration {
        self.clock.poll_period()
    }

    fn sleep(&self, duration: Duration) {
        (self.call)(Some(self.sleeps.fetch_add(1, Ordering::Relaxed)));
        self.clock.sleep(duration);
    }
}

fn spy(ready: &mut Ready, call: impl Fn(Option<usize>) + Send + Sync + 'static) {
    ready.runner.clock = Arc::new(Spy {
        clock: ready.runner.clock.clone(),
        sleeps: AtomicUsize::new(0),
        call,
    });
}

fn meddle(ready: &mut Ready, before_sleep: impl Fn(usize) + Send + Sync + 'static) {
    spy(ready, move |sleep| {
        sleep.into_iter().for_each(&before_sleep)
    });
}

/// Waits little for a reply that will never come.
fn impatient() -> Trial {
    let mut trial = Trial::short();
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
fn assert_sound(trial: &Trial, ending: &Ending, hall: &Hall, case: &str) {
    let case = format!("{case}: {}", cause(ending));
    assert!(
        is_earthed(hall) || !ending.unsafe_because.is_empty(),
        "{case}: {:?}",
        hall.state()
    );
    let result = trial.evaluation();
    assert_eq!(result.history.in_flight, None, "{case}");
    assert!(
        hall.state().fire_commands as usize <= result.shots.len(),
        "{case}: a command was repeated"
    );
    let impulses = hall.impulses();
    assert!(
        impulses.iter().filter(|impulse| impulse.commanded).count() <= result.shots.len(),
        "{case}"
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
    const CASES: usize = 360;
    let (_, clean) = Trial::short().sealed();
    let mut random = ChaCha8Rng::seed_from_u64(3);
    // Each kind at every fire command, then spread evenly over all the other messages.
    let fires = fire_messages();
    let mut cases: Vec<(usize, Fault)> = fires
        .iter()
        .flat_map(|&at| FAULTS.map(|fault| (at, fault)))
        .collect();
    let spacing = clean.messages() as f64 / CASES as f64;
    cases.extend((0..CASES).map(|index| {
        let at = (index as f64 + random.random::<f64>()) * spacing;
        (at as usize, FAULTS[random.random_range(0..FAULTS.len())])
    }));

    let run = |&(at, fault): &(usize, Fault)| {
        let trial = impatient();
        let (mut ready, hall) = trial.ready(true);
        hall.inject(at, fault);
        let ending = ready.runner.run();
        assert_sound(
            &trial,
            &ending,
            &hall,
            &format!("{fault:?} at message {at}"),
        );
        (
            ready.runner.step,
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

/// The number of each fire command among a clean run's messages. The time is read just before one.
fn fire_messages() -> Vec<usize> {
    let trial = Trial::short();
    let (mut ready, hall) = trial.ready(true);
    let before_fire = Arc::new(Mutex::new(BTreeMap::new()));
    let seen = before_fire.clone();
    spy(&mut ready, move |_| {
        seen.lock()
            .unwrap()
            .insert(hall.state().fire_commands, hall.messages());
    });
    ready.runner.run();
    let mut before_fire = before_fire.lock().unwrap();
    before_fire.pop_last();
    before_fire.values().copied().collect()
}

#[test]
fn a_fire_command_without_a_reply_is_recorded_as_unknown_and_not_repeated() {
    for (fault, impulses) in [(Fault::ReplyLost, 1), (Fault::Ignored, 0)] {
        let mut trial = Trial::short();
        trial.rig.generator.timeout_s = Some(0.5);
        let (mut ready, hall) = trial.ready(true);
        hall.inject(fire_messages()[0], fault);
        assert!(matches!(ready.runner.run().end, End::Fault(_)));
        assert_earthed(&hall);
        assert_eq!(hall.impulses().len(), impulses);
        let shots = trial.evaluation().shots;
        assert_eq!(
            (shots.len(), shots[0].reason),
            (1, Some(Reason::Bench(Mishap::OutcomeUnknown)))
        );
        assert_eq!(shots[0].waveform.is_some(), impulses == 1);
    }
}

#[test]
fn an_abort_or_a_panic_at_any_wait_makes_safe_and_resumes() {
    for at in (0..90).step_by(7) {
        let trial = Trial::short();
        let (mut ready, hall) = trial.ready(true);
        let controls = ready.controls();
        meddle(&mut ready, move |sleep| match sleep == at {
            true if at % 2 == 0 => controls.abort("a test"),
            true => panic!("a test"),
            false => {}
        });
        let ending = ready.runner.run();
        assert!(
            cause(&ending).contains("a test"),
            "{at}: {}",
            cause(&ending)
        );
        assert_sound(&trial, &ending, &hall, &format!("wait {at}"));
        assert_earthed(&hall);
        drop(ready);
        assert_eq!(trial.sealed().0.eseat.usable(), 2);
    }
}

#[test]
fn an_open_interlock_stops_the_charge_before_any_impulse() {
    let trial = Trial::short();
    let (mut ready, hall) = trial.ready(true);
    let door = hall.clone();
    meddle(&mut ready, move |_| {
        door.set_interlock(door.state().charge_kv < 100.0 && door.state().interlock_closed)
    });
    assert_eq!(cause(&ready.runner.run()), "the interlock opened");
    assert_earthed(&hall);
    assert_eq!(hall.state().fire_commands, 0);
}

#[test]
fn a_disk_that_takes_no_record_stops_the_run_and_the_shot_is_listed_on_resuming() {
    let trial = Trial::short();
    let (mut ready, hall) = trial.ready(true);
    let (obstacle, generator) = (
        trial.folder.path().join(WAVEFORMS).join("unfinished.part"),
        hall.clone(),
    );
    let place = obstacle.clone();
    meddle(&mut ready, move |_| {
        if generator.impulses().len() == 3 {
            std::fs::create_dir_all(&place).unwrap();
        }
    });
    assert!(cause(&ready.runner.run()).contains("cannot write the file"));
    assert_earthed(&hall);
    let fired = hall.impulses().len();
    drop(ready);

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
