//! Starting a run on its own thread, on a real bench or the simulated one.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use jiff::Timestamp;

use super::agenda::Session;
use super::runner::Runner;
use super::safety::Safety;
use super::watching::Readings;
use super::{BenchView, Controls, End, Ending, Job, SafetyState, Step, Update, resuming};
use crate::clock::{Clock, VirtualClock, WallClock, later};
use crate::config::Day;
use crate::dataset::{Dataset, Event, Writer};
use crate::error::{Error, Result};
use crate::evaluation::{Evaluation, Measurements, evaluate_with};
use crate::instrument::{Instruments, WireLog};
use crate::simulator::{Elapsed, SimulatedBench};

/// How long a simulated test is taken to have stood still before it is resumed.
const SIMULATED_STANDSTILL: Duration = Duration::from_secs(600);

/// The first two have no effect on a rig that is not fully simulated.
#[derive(Debug, Clone, Default)]
pub(crate) struct RunOptions {
    pub answers_itself: bool,
    /// Virtual seconds to a real one; `None` for no waiting at all.
    pub speed: Option<u32>,
    pub wire_log: Option<WireLog>,
}

/// A run whose input has been accepted. It has not touched an instrument yet.
pub(crate) struct Ready {
    pub(super) runner: Runner,
    pub(super) updates: Receiver<Update>,
    /// Serves the simulated instruments for as long as it lives.
    pub(super) simulated: Option<SimulatedBench>,
}

impl Ready {
    pub fn new(job: &Job, dataset: &Path, options: RunOptions) -> Result<Self> {
        let mut writer = Writer::open(dataset)?;
        let measurements = Measurements::of(writer.dataset())?;
        let virtual_clock = job.rig.is_simulated().then(|| {
            let last = writer
                .dataset()
                .entries()
                .last()
                .map(|entry| later(entry.at, SIMULATED_STANDSTILL));
            let clock = VirtualClock::new(last.unwrap_or_default().max(Timestamp::now()));
            clock.set_speed(options.speed);
            Arc::new(clock)
        });
        let clock: Arc<dyn Clock> = match &virtual_clock {
            Some(clock) => clock.clone(),
            None => Arc::new(WallClock::new()),
        };
        resuming::join(job, &mut writer, clock.now())?;
        let so_far = Arc::new(evaluate_with(writer.dataset(), &measurements, None)?);

        let simulated = (job.rig.is_simulated())
            .then(|| {
                SimulatedBench::start(
                    &job.rig,
                    &job.profiles,
                    clock.clone(),
                    elapsed(writer.dataset(), clock.now()),
                )
            })
            .transpose()?;
        let served = simulated
            .as_ref()
            .map_or(&job.rig, SimulatedBench::served_rig);
        let (controls, commands) = Controls::new(virtual_clock);
        let (sender, updates) = channel();
        let runner = Runner {
            plan: job.plan.plan.clone(),
            rig: job.rig.clone(),
            instruments: Instruments::new(served, &job.profiles, clock.clone(), options.wire_log)?,
            safety: Safety::new(),
            readings: Readings::default(),
            told: Readings::default(),
            configured: None,
            charging_lead: Duration::from_secs_f64(job.rig.impulse.charge_time_s),
            flight: None,
            session: Session {
                mounted: None,
                climate_is_stale: true,
            },
            writer,
            measurements,
            so_far,
            updates: sender,
            commands,
            controls,
            view: unknown_bench(clock.now()),
            step: Step::Prepare,
            prompts: 0,
            answer: None,
            hall: simulated.as_ref().map(SimulatedBench::hall),
            answers_itself: options.answers_itself && simulated.is_some(),
            clock,
        };
        for caution in job.cautions(Day::of(runner.clock.now())) {
            runner.notify(caution);
        }
        Ok(Self {
            runner,
            updates,
            simulated,
        })
    }

    pub fn controls(&self) -> Controls {
        self.runner.controls.clone()
    }

    /// `report` is called for a sealed run, once the bench is safe.
    pub fn start(
        self,
        report: impl FnOnce(&Dataset, &Evaluation) -> std::result::Result<PathBuf, Error>
        + Send
        + 'static,
    ) -> Running {
        let (
            controls,
            Self {
                mut runner,
                updates,
                simulated,
            },
        ) = (self.controls(), self);
        let work = move || {
            let mut ending = runner.run();
            drop(simulated);
            if let End::Sealed(evaluation) = &ending.end {
                ending.report = Some(report(runner.writer.dataset(), evaluation));
            }
            // The dataset and the ports are free by the time that a view hears of the end.
            let updates = runner.updates.clone();
            drop(runner);
            let _ = updates.send(Update::Ended(Box::new(ending.clone())));
            ending
        };
        Running {
            updates,
            controls,
            // Typesetting the report recurses deeply.
            thread: std::thread::Builder::new()
                .name("sequence".into())
                .stack_size(32 << 20)
                .spawn(work)
                .ok(),
        }
    }
}

/// A run on its thread. Dropping it, as a panic in a view does, makes the bench safe first.
pub(crate) struct Running {
    pub updates: Receiver<Update>,
    pub controls: Controls,
    thread: Option<JoinHandle<Ending>>,
}

impl Running {
    /// For when the view has closed: a run that is still going is abandoned.
    pub fn finish(mut self) -> Ending {
        self.join().unwrap_or_else(|| Ending {
            end: End::Fault("an internal error in deltat ended the sequence".to_owned()),
            unsafe_because: vec![
                "the sequence ended without saying how it left the bench".to_owned(),
            ],
            report: None,
        })
    }

    fn join(&mut self) -> Option<Ending> {
        self.controls.abandon("the operator's view was closed");
        self.thread.take()?.join().ok()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.join();
    }
}

fn elapsed(dataset: &Dataset, now: Timestamp) -> Elapsed {
    let entries = dataset.entries().iter();
    Elapsed {
        began_at: (entries
            .clone()
            .find(|entry| matches!(entry.event, Event::Rig(_))))
        .map_or(now, |entry| entry.at),
        impulses: entries
            .filter(|entry| matches!(entry.event, Event::Charging(_)))
            .count() as u32,
    }
}

fn unknown_bench(now: Timestamp) -> BenchView {
    BenchView {
        now,
        state: SafetyState::Unknown,
        making_safe: false,
        paused: false,
        interlock_closed: None,
        charge_kv: None,
        dc_kv: None,
        set_kv: None,
        next_impulse_at: None,
        expected_finish: None,
    }
}
