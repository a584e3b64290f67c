//! The sequence on the simulated bench, judged by what the simulator knows to be true.

mod accidents;
mod faults;
mod operator;
mod plc;
mod whole_runs;

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use jiff::Timestamp;
use tempfile::TempDir;

use super::launch::Running;
use super::*;
use crate::clock::Clock;
use crate::config::examples::SIMULATED_RIG;
use crate::config::rig::MANUAL;
use crate::config::{Instrument, Plan, Rig, Role};
use crate::dataset::{Dataset, Event, Writer};
use crate::evaluation::{Evaluation, evaluate};
use crate::files::parse_toml;
use crate::guard::SafetyState;
use crate::simulator::{Hall, Rehearsal, SimulatedBench};

struct Trial {
    plan: Plan,
    rig: Rig,
    folder: TempDir,
    /// For a test's own profiles.
    profiles: TempDir,
}

impl Trial {
    fn full() -> Self {
        Self {
            plan: parse_toml(include_str!("../../../datasets/plan.toml")).unwrap(),
            rig: parse_toml(SIMULATED_RIG).unwrap(),
            folder: TempDir::new().unwrap(),
            profiles: TempDir::new().unwrap(),
        }
    }

    /// Every step of the test, in about ten shots.
    fn short() -> Self {
        let mut trial = Self::full();
        trial.plan.settings.shots = 2;
        trial.plan.settings.interval_s = 32.0;
        trial.plan.settings.sample_rate_msps = 2.0;
        trial.plan.u100.expected_kv = Some(1130.0);
        trial.plan.u100.breakdowns_in_a_row = 1;
        trial.plan.u100.margin_percent = 5.0;
        trial
    }

    fn with_manual(mut self, roles: &[Role]) -> Self {
        for &role in roles {
            *self.rig.instrument_mut(role).unwrap() = Instrument {
                profile: MANUAL.to_owned(),
                ..Instrument::default()
            };
        }
        self
    }

    fn edit_generator(&mut self, old: &str, new: &str) {
        self.edit_profile(Role::Generator, old, new);
    }

    /// Gives the rig its own copy of the role's profile, with one text replaced.
    fn edit_profile(&mut self, role: Role, old: &str, new: &str) {
        let name = format!("{}.toml", role.key());
        let path = self.profiles.path().join(&name);
        let profile = &mut self.rig.instrument_mut(role).unwrap().profile;
        let text = match crate::instrument::profile::built_in_text(profile) {
            Ok(text) => text.to_owned(),
            Err(_) => std::fs::read_to_string(&path).unwrap(),
        };
        assert!(text.contains(old), "{old}");
        std::fs::write(path, text.replace(old, new)).unwrap();
        *profile = name;
    }

    /// `before_sleep` is called on the sequence's own thread, with the sleep's number.
    fn start(
        &self,
        answers_itself: bool,
        prepare: impl FnOnce(&Hall),
        before_sleep: impl Fn(usize, &Hall, &Controls) + Send + Sync + 'static,
    ) -> Started {
        let job = Job::new(
            self.plan.clone().into(),
            self.rig.clone(),
            self.profiles.path(),
        )
        .unwrap();
        let writer = Writer::open(self.folder.path()).unwrap();
        let rehearsal = Rehearsal {
            answers_itself,
            speed: None,
        };
        let journal = writer.dataset().entries();
        let (mut connection, bench) = rehearsal.start(&job.rig, &job.profiles, journal).unwrap();
        prepare(&bench.hall());
        let controls = Arc::new(OnceLock::new());
        let (hall, for_hook) = (bench.hall(), controls.clone());
        connection.clock = Arc::new(HookedClock {
            clock: connection.clock,
            sleeps: AtomicUsize::new(0),
            before_sleep: move |sleep| before_sleep(sleep, &hall, for_hook.wait()),
        });
        let ready = Ready::new(&job, writer, connection).unwrap();
        controls.get_or_init(|| ready.controls());
        Started {
            running: ready.start(|_, _| Ok(PathBuf::new())),
            hall: bench.hall(),
            step: Step::Prepare,
            state: SafetyState::Unknown,
            notices: Vec::new(),
            _bench: bench,
        }
    }

    fn run(&self) -> (Ending, Hall) {
        self.run_meddling(|_, _, _| {})
    }

    fn run_meddling(
        &self,
        before_sleep: impl Fn(usize, &Hall, &Controls) + Send + Sync + 'static,
    ) -> (Ending, Hall) {
        let mut started = self.start(true, |_| {}, before_sleep);
        (started.ending(), started.hall.clone())
    }

    /// Runs to a seal, and evaluates what is on the disk.
    fn sealed(&self) -> (Evaluation, Hall) {
        let (ending, hall) = self.run();
        assert!(matches!(ending.end, End::Sealed(_)), "{}", cause(&ending));
        assert_earthed(&hall);
        (self.evaluation(), hall)
    }

    fn evaluation(&self) -> Evaluation {
        evaluate(&Dataset::open(self.folder.path()).unwrap()).unwrap()
    }

    fn events(&self) -> Vec<Event> {
        let dataset = Dataset::open(self.folder.path()).unwrap();
        dataset
            .entries()
            .iter()
            .map(|entry| entry.event.clone())
            .collect()
    }

    fn count(&self, kind: fn(&Event) -> bool) -> usize {
        self.events().iter().filter(|event| kind(event)).count()
    }
}

struct HookedClock<F> {
    clock: Arc<dyn Clock>,
    sleeps: AtomicUsize,
    before_sleep: F,
}

impl<F: Fn(usize) + Send + Sync> Clock for HookedClock<F> {
    fn now(&self) -> Timestamp {
        self.clock.now()
    }

    fn poll_period(&self) -> Duration {
        self.clock.poll_period()
    }

    fn sleep(&self, duration: Duration) {
        (self.before_sleep)(self.sleeps.fetch_add(1, Ordering::Relaxed));
        self.clock.sleep(duration);
    }
}

/// A run, as a view sees it.
struct Started {
    running: Running,
    hall: Hall,
    step: Step,
    state: SafetyState,
    notices: Vec<String>,
    _bench: SimulatedBench,
}

impl Started {
    #[track_caller]
    fn until<T>(&mut self, mut found: impl FnMut(Update) -> Option<T>) -> T {
        loop {
            let updates = &self.running.updates;
            let update = updates.recv_timeout(Duration::from_secs(120)).unwrap();
            match &update {
                Update::Bench(bench) => self.state = bench.state,
                Update::Step(step) => self.step = *step,
                Update::Notice(text) => self.notices.push(text.clone()),
                _ => {}
            }
            if let Some(found) = found(update) {
                return found;
            }
        }
    }

    fn ending(&mut self) -> Ending {
        self.until(|update| match update {
            Update::Ended(ending) => Some(*ending),
            _ => None,
        })
    }

    fn was_told(&self, words: &str) -> bool {
        self.notices.iter().any(|notice| notice.contains(words))
    }
}

fn cause(ending: &Ending) -> &str {
    match &ending.end {
        End::Sealed(_) => "sealed",
        End::Aborted(cause) | End::Fault(cause) => cause,
    }
}

fn is_earthed(hall: &Hall) -> bool {
    let state = hall.state();
    state.earthed
        && !state.charging
        && !state.dc_on
        && state.charge_kv < 0.5
        && state.dc_kv.abs() < 0.5
}

#[track_caller]
fn assert_earthed(hall: &Hall) {
    assert!(is_earthed(hall), "{:?}", hall.state());
}
