//! Starting a run on a thread of its own.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::thread::JoinHandle;

use super::background::Background;
use super::bench::Bench;
use super::control_room::ControlRoom;
use super::halt::{self, Halt, catching_panics};
use super::logbook::Logbook;
use super::making_safe::make_safe;
use super::operator::Operator;
use super::recorder::Recorder;
use super::runner::{Runner, Stopped};
use super::views::Views;
use super::{Attendant, Controls, End, Ending, Job, Step, Update, resuming};
use crate::clock::{Clock, VirtualClock, WallClock};
use crate::config::{Day, Plan, Rig, Role};
use crate::dataset::{Dataset, Writer};
use crate::error::{Error, Result};
use crate::evaluation::{Evaluation, Measurements};
use crate::guard::{Drivers, Setup};
use crate::instrument::{Instruments, Profiles, WireLog};

/// Where a rig's instruments are, and the time that they live in.
pub(crate) struct Connection {
    /// With the addresses at which the instruments answer.
    pub rig: Rig,
    pub clock: Arc<dyn Clock>,
    /// The same clock, where it is one that can be hurried.
    pub virtual_clock: Option<Arc<VirtualClock>>,
    pub attendant: Option<Arc<dyn Attendant>>,
    pub wire_log: Option<WireLog>,
}

impl Connection {
    pub fn in_real_time(rig: &Rig) -> Self {
        Self {
            rig: rig.clone(),
            clock: Arc::new(WallClock::new()),
            virtual_clock: None,
            attendant: None,
            wire_log: None,
        }
    }
}

/// The drivers and the operator's channels. No instrument has been touched yet.
struct Wiring {
    setup: Setup,
    instruments: Instruments,
    clock: Arc<dyn Clock>,
    views: Views,
    operator: Operator,
}

impl Wiring {
    fn new(connection: Connection, profiles: &Profiles) -> Result<(Self, Receiver<Update>)> {
        let (rig, clock) = (&connection.rig, &connection.clock);
        let setup = Setup::new(rig, profiles, connection.virtual_clock.is_none());
        let (controls, commands) = Controls::new(connection.virtual_clock);
        let (sender, updates) = channel();
        let views = Views::new(sender, controls, connection.attendant, clock.now());
        let wiring = Self {
            setup,
            instruments: Instruments::new(rig, profiles, clock.clone(), connection.wire_log)?,
            clock: clock.clone(),
            operator: Operator::new(views.clone(), commands),
            views,
        };
        Ok((wiring, updates))
    }

    fn start_guard(&mut self) -> halt::Result<Bench> {
        let drivers = Drivers::take_from(&mut self.instruments, self.setup.stages);
        Bench::connect(self.setup.clone(), drivers, self.clock.clone(), &self.views)
    }

    fn into_runner<'a>(
        mut self,
        plan: &'a Plan,
        rig: &'a Rig,
        logbook: &'a mut Logbook,
    ) -> halt::Result<Runner<'a>> {
        let bench = self.start_guard()?;
        let mut interrupt = |role| {
            self.instruments
                .interrupts
                .remove(&role)
                .unwrap_or_default()
        };
        let recorder = Recorder::start(
            self.instruments.records,
            interrupt(Role::Digitizer),
            rig,
            &self.clock,
        )?;
        let start = |sensor| Background::start(Role::Climate, sensor, interrupt(Role::Climate));
        let climate_sensor = self.instruments.climate.map(start).transpose()?;
        let room = ControlRoom {
            started_at: bench.now(),
            bench,
            recorder,
            operator: self.operator,
            logbook,
            views: self.views,
            pending: None,
        };
        Ok(Runner::new(plan, rig, room, climate_sensor))
    }
}

/// A run whose input has been accepted. It has not touched an instrument yet.
pub(crate) struct Ready {
    plan: Plan,
    rig: Rig,
    logbook: Logbook,
    wiring: Wiring,
    updates: Receiver<Update>,
}

impl Ready {
    pub fn new(job: &Job, mut writer: Writer, connection: Connection) -> Result<Self> {
        let (wiring, updates) = Wiring::new(connection, &job.profiles)?;
        let (clock, views) = (&wiring.clock, &wiring.views);
        let measurements = Measurements::of(writer.dataset())?;
        resuming::join(job, &mut writer, clock.now())?;
        let logbook = Logbook::open(writer, measurements, clock.clone(), views.clone())?;
        for caution in job.cautions(Day::of(clock.now())) {
            views.notify(caution);
        }
        Ok(Self {
            plan: job.plan.plan.clone(),
            rig: job.rig.clone(),
            logbook,
            wiring,
            updates,
        })
    }

    pub fn controls(&self) -> Controls {
        self.wiring.views.controls.clone()
    }

    pub fn notify(&self, text: &str) {
        self.wiring.views.notify(text);
    }

    /// `report` is called for a sealed run, once the bench is safe.
    pub fn start(
        self,
        report: impl FnOnce(&Dataset, &Evaluation) -> std::result::Result<PathBuf, Error>
        + Send
        + 'static,
    ) -> Running {
        let Self {
            plan,
            rig,
            mut logbook,
            wiring,
            updates,
        } = self;
        Running::start(wiring.views.clone(), updates, move || {
            let mut ending = run(&plan, &rig, &mut logbook, wiring);
            if let End::Sealed(evaluation) = &ending.end {
                ending.report = Some(report(logbook.dataset(), evaluation));
            }
            ending
        })
    }
}

fn run(plan: &Plan, rig: &Rig, logbook: &mut Logbook, wiring: Wiring) -> Ending {
    logbook.show_evaluation();
    wiring.views.send(Update::Step(Step::Prepare));
    // A run that was cut off after its last shot needs only its seal.
    let outcome = match logbook.evaluation().history.finished {
        Some(_) => Ok(()),
        None => match wiring.into_runner(plan, rig, logbook) {
            Ok(runner) => runner.run(),
            Err(halt) => Err(Stopped {
                unsafe_because: vec![halt.to_string()],
                halt,
            }),
        },
    };
    let (sealed, unsafe_because) = match outcome {
        Ok(()) => (catching_panics(|| logbook.seal()), Vec::new()),
        Err(stopped) => (Err(stopped.halt), stopped.unsafe_because),
    };
    Ending {
        end: match sealed {
            Ok(evaluation) => End::Sealed(evaluation),
            Err(Halt::Fault(message)) => End::Fault(message),
            Err(halt) => End::Aborted(halt.to_string()),
        },
        unsafe_because,
        report: None,
    }
}

/// Only makes the bench safe: no plan, no dataset. `before` may attach the signals.
pub(crate) fn make_rig_safe(
    connection: Connection,
    profiles: &Profiles,
    before: impl FnOnce(&Controls),
) -> Result<Running> {
    let (mut wiring, updates) = Wiring::new(connection, profiles)?;
    before(&wiring.views.controls);
    Ok(Running::start(wiring.views.clone(), updates, move || {
        Ending {
            end: End::Aborted("the bench was only made safe".to_owned()),
            unsafe_because: match wiring.start_guard() {
                Ok(bench) => make_safe(&bench, &mut wiring.operator),
                Err(halt) => vec![halt.to_string()],
            },
            report: None,
        }
    }))
}

/// A run on its thread. Dropping it, as a panic in a view does, makes the bench safe first.
pub(crate) struct Running {
    pub updates: Receiver<Update>,
    pub controls: Controls,
    thread: Option<JoinHandle<Ending>>,
}

impl Running {
    fn start(
        views: Views,
        updates: Receiver<Update>,
        work: impl FnOnce() -> Ending + Send + 'static,
    ) -> Self {
        let controls = views.controls.clone();
        // The dataset and the ports are free by the time that a view hears of the end.
        let work = move || {
            let ending = work();
            views.send(Update::Ended(Box::new(ending.clone())));
            ending
        };
        // Typesetting the report recurses deeply.
        let thread = std::thread::Builder::new().name("sequence".into());
        Self {
            updates,
            controls,
            thread: thread.stack_size(32 << 20).spawn(work).ok(),
        }
    }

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
