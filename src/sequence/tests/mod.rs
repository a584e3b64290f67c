//! The sequence on the simulated bench, judged by what the simulator knows to be true.

mod faults;
mod operator;
mod whole_runs;

use std::path::Path;

use tempfile::TempDir;

use super::*;
use crate::config::rig::MANUAL;
use crate::config::{Instrument, Plan, Rig, Role};
use crate::dataset::{Dataset, Event};
use crate::evaluation::{Evaluation, evaluate};
use crate::import::parse_toml;
use crate::simulator::{Hall, SIMULATED_RIG};

struct Trial {
    plan: Plan,
    rig: Rig,
    folder: TempDir,
}

impl Trial {
    fn full() -> Self {
        Self {
            plan: parse_toml(include_str!("../../../datasets/plan.toml")).unwrap(),
            rig: parse_toml(SIMULATED_RIG).unwrap(),
            folder: TempDir::new().unwrap(),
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

    fn ready(&self, answers_itself: bool) -> (Ready, Hall) {
        let job = Job::new(self.plan.clone().into(), self.rig.clone(), Path::new("")).unwrap();
        let options = RunOptions {
            answers_itself,
            ..RunOptions::default()
        };
        let ready = Ready::new(&job, self.folder.path(), options).unwrap();
        let hall = ready.simulated.as_ref().unwrap().hall();
        (ready, hall)
    }

    fn run(&self) -> (Ending, Hall) {
        let (mut ready, hall) = self.ready(true);
        (ready.runner.run(), hall)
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
