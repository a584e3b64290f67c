//! The sequence's main loop: do what the agenda says, and see the bench safe whatever stops it.

use std::time::Duration;

use jiff::Timestamp;

use super::acts::Acts;
use super::agenda::{Agenda, Session, Task};
use super::background::Background;
use super::control_room::ControlRoom;
use super::firing::Firing;
use super::halt::{Halt, Result, catching_panics, fault_of};
use super::identifying::{high_voltage_identities, record_identities};
use super::mounting::mount;
use super::typed_climate::ask_climate;
use super::{Act, Question, Step, Update, trial_shot, trouble};
use crate::clock::later;
use crate::config::{Plan, Rig, Role};
use crate::dataset::{ClimateReading, Event, Moment, Purpose};
use crate::guard::Request;
use crate::instrument::ClimateSensor;
use crate::units::Terminal;

pub(super) struct Runner<'a> {
    plan: &'a Plan,
    rig: &'a Rig,
    room: ControlRoom<'a>,
    firing: Firing<'a>,
    climate_sensor: Option<Background<Box<dyn ClimateSensor>>>,
    session: Session,
    step: Step,
}

/// Why a run stopped short, and why the bench is not known to be earthed, if it is not.
pub(super) struct Stopped {
    pub halt: Halt,
    pub unsafe_because: Vec<String>,
}

impl<'a> Runner<'a> {
    pub fn new(
        plan: &'a Plan,
        rig: &'a Rig,
        room: ControlRoom<'a>,
        climate_sensor: Option<Background<Box<dyn ClimateSensor>>>,
    ) -> Self {
        Self {
            plan,
            rig,
            room,
            firing: Firing::new(plan, rig),
            climate_sensor,
            session: Session {
                climate_is_stale: true,
                ..Session::default()
            },
            step: Step::Prepare,
        }
    }

    /// Returns only with the bench earthed, or with the reasons why that is not certain.
    pub fn run(mut self) -> std::result::Result<(), Stopped> {
        loop {
            let mut halt = match catching_panics(|| self.conduct()) {
                Ok(()) => return Ok(()),
                Err(halt) => Some(halt),
            };
            while halt == Some(Halt::Paused) {
                halt = catching_panics(|| self.pause()).err();
            }
            if let Some(halt) = halt {
                return Err(self.stop(halt));
            }
        }
    }

    fn begin(&mut self) -> Result<()> {
        let room = &mut self.room;
        let mut identities = high_voltage_identities(room)?;
        let digitizer = room.recorder.identify(&room.bench.keep_waiting())?;
        identities.push((Role::Digitizer, digitizer));
        if let Some(sensor) = &self.climate_sensor {
            let identity = sensor.call(&room.bench.keep_waiting(), |sensor| sensor.identify())?;
            identities.push((Role::Climate, identity.map_err(fault_of(Role::Climate))?));
        }
        record_identities(room, self.rig, identities)?;
        room.require_safe()?;
        room.logbook.list_stranded_shot()
    }

    fn conduct(&mut self) -> Result<()> {
        if self.step == Step::Prepare {
            self.begin()?;
        }
        while self.room.logbook.evaluation().history.finished.is_none() {
            self.room.check_bench()?;
            self.take_acts()?;
            let task = self.next_task();
            match self.perform(task) {
                Ok(()) | Err(Halt::Act) => {}
                Err(halt) => return Err(halt),
            }
        }
        Ok(())
    }

    fn perform(&mut self, task: Task) -> Result<()> {
        let room = &mut self.room;
        if self.step == Step::Seal {
            room.require_earthed()?;
            if self.session.trial_kv.take().is_some() {
                room.views
                    .notify("No trial shot is fired: both series are over");
            }
        }
        match task {
            Task::Mount(terminal) => {
                self.session.mounted = None;
                mount(room, self.plan, self.rig, terminal)?;
                self.session.mounted = Some(terminal);
            }
            Task::ReadClimate(moment, terminal) => self.read_climate(moment, terminal)?,
            Task::Fire {
                purpose,
                terminal,
                set_kv,
            } => {
                self.firing.shoot(room, purpose, terminal, set_kv)?;
                return match purpose {
                    Purpose::Trial => self.show_trial(),
                    _ => Ok(()),
                };
            }
            Task::RecordU100(u100) => room.logbook.append(Event::U100(u100))?,
            Task::Attest => {
                let no_maintenance = room.ask(&Question::Attest, None)?.is_yes();
                room.logbook.append(Event::Attested { no_maintenance })?;
            }
            Task::Decide(finding) => {
                room.require_earthed()?;
                let earthed_at = room.bench.now();
                let seals = trouble::decide(room, &finding);
                self.note_standstill(earthed_at)?;
                if seals? {
                    let given_up = Some(finding.sentence);
                    self.room.logbook.append(Event::Finished { given_up })?;
                }
            }
            Task::Finish => room.logbook.append(Event::Finished { given_up: None })?,
        }
        self.room.logbook.evaluate()
    }

    fn acts(&mut self, typed: Vec<String>) -> Acts<'_, 'a> {
        Acts {
            room: &mut self.room,
            plan: self.plan,
            rig: self.rig,
            typed,
        }
    }

    fn take_acts(&mut self) -> Result<()> {
        while let Some((act, typed)) = self.room.operator.acts.pop_front() {
            let mut acts = self.acts(typed);
            match act {
                Act::Void => acts.void()?,
                Act::StartAgain => acts.start_again()?,
                Act::Correct => acts.correct()?,
                Act::Trial => {
                    self.session.trial_kv = acts.trial_kv(None)?;
                    if let Some(kv) = self.session.trial_kv {
                        let notice = format!("The next shot is a trial, at {kv} kV");
                        self.room.views.notify(notice);
                    }
                }
            }
            self.room.logbook.evaluate()?;
        }
        self.room.operator.acts_were_held_up = false;
        Ok(())
    }

    /// The test goes on only once the operator has seen what the trial showed.
    fn show_trial(&mut self) -> Result<()> {
        let Some(found) = trial_shot::summary(self.room.logbook, self.plan) else {
            return Ok(());
        };
        self.session.trial_kv = None;
        self.room.views.notify(&found);
        self.session.trial_kv = self.acts(Vec::new()).trial_kv(Some(found))?;
        Ok(())
    }

    /// Also tells the views where the test stands.
    fn next_task(&mut self) -> Task {
        let agenda = Agenda {
            plan: self.plan,
            rig: self.rig,
            evaluation: self.room.logbook.evaluation(),
            session: self.session,
        };
        let (step, task) = agenda.next();
        if task == Task::ReadClimate(Moment::U100, None) && agenda.climate_calls_for_u100() {
            self.room.views.notify(
                "The climate has left Table C.3, so U100 is sought again. \
                 If the last reading was mistyped, correct it now",
            );
        }
        let left = Duration::from_secs_f64(agenda.seconds_left());
        let (views, finish) = (&self.room.views, later(self.room.bench.now(), left));
        views.change_bench(|bench| bench.expected_finish = Some(finish));
        if self.step != step {
            self.step = step;
            views.send(Update::Step(step));
        }
        task
    }

    fn read_climate(&mut self, moment: Moment, terminal: Option<Terminal>) -> Result<()> {
        let mut sensed = None;
        if let Some(sensor) = &self.climate_sensor {
            let read = sensor.call(&self.room.bench.keep_waiting(), |sensor| sensor.read())?;
            sensed = Some(read.map_err(fault_of(Role::Climate))?);
        }
        let climate = match sensed.and_then(|air| Some(air.at_pressure(air.pressure_hpa?))) {
            Some(climate) => climate,
            None => ask_climate(&mut self.room, self.plan, moment, sensed)?,
        };
        self.session.climate_is_stale = false;
        self.room.logbook.append(Event::Climate(ClimateReading {
            moment,
            terminal,
            climate,
        }))
    }

    fn pause(&mut self) -> Result<()> {
        let room = &mut self.room;
        room.bench.controls.acknowledge_pause();
        room.views.change_bench(|bench| bench.paused = true);
        room.require_safe()?;
        room.logbook.append(Event::Paused)?;
        let earthed_at = room.bench.now();
        room.rescue_pending_shot()?;
        room.check_bench()?;
        while self.room.bench.controls.wants_pause() {
            self.room.operator.wait_for_command();
            self.room.check_bench()?;
            self.take_acts()?;
        }
        self.room.views.change_bench(|bench| bench.paused = false);
        self.note_standstill(earthed_at)?;
        self.room.logbook.append(Event::Continued)
    }

    /// Forgets whatever can have changed while the bench stood earthed.
    fn note_standstill(&mut self, since: Timestamp) -> Result<()> {
        self.session.climate_is_stale = true;
        self.room.recorder.forget_settings();
        let bench = &self.room.bench;
        if (bench.guard.state()?).may_have_been_entered_since(bench.setup(), since) {
            self.session.mounted = None;
        }
        Ok(())
    }

    /// The bench comes first; the journal, which may be what failed, after it.
    fn stop(&mut self, halt: Halt) -> Stopped {
        let room = &mut self.room;
        let event = match &halt {
            Halt::Fault(message) => {
                let _ = room.bench.guard.request(Request::Fault(message.clone()));
                Event::Fault {
                    message: message.clone(),
                }
            }
            _ => Event::Aborted {
                cause: halt.to_string(),
            },
        };
        let unsafe_because = room.make_safe();
        room.logbook.append_if_possible(event);
        if let Err(halt) = catching_panics(|| room.rescue_pending_shot()) {
            room.views
                .notify(format!("The last shot could not be stored: {halt}"));
        }
        Stopped {
            halt,
            unsafe_because,
        }
    }
}
