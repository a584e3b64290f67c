//! The sequence's main loop: do what the agenda says, and see the bench safe whatever stops it.

use std::time::Duration;

use super::agenda::{Agenda, Session, Task};
use super::background::Background;
use super::control_room::ControlRoom;
use super::firing::Firing;
use super::halt::{Halt, Result, catching_panics, fault_of};
use super::identifying::{high_voltage_identities, record_identities};
use super::mounting::mount;
use super::{Question, Step, Update};
use crate::clock::later;
use crate::config::{Plan, Rig, Role};
use crate::dataset::{ClimateReading, Event, Moment};
use crate::guard::Request;
use crate::instrument::ClimateSensor;
use crate::units::{Climate, Terminal};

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
                mounted: None,
                climate_is_stale: true,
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
        loop {
            self.room.check_bench()?;
            let task = self.next_task();
            if self.step == Step::Seal {
                self.room.require_earthed()?;
            }
            let room = &mut self.room;
            match task {
                Task::Mount(terminal) => {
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
                    continue;
                }
                Task::RecordU100(u100) => room.logbook.append(Event::U100(u100))?,
                Task::Attest => {
                    let no_maintenance = room.ask(&Question::Attest, None)?.is_yes();
                    room.logbook.append(Event::Attested { no_maintenance })?;
                }
                Task::Finish(given_up) => return room.logbook.append(Event::Finished { given_up }),
            }
            self.room.logbook.evaluate()?;
        }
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
        let climate = match &self.climate_sensor {
            Some(sensor) => {
                let read = sensor.call(&self.room.bench.keep_waiting(), |sensor| sensor.read())?;
                read.map_err(fault_of(Role::Climate))?
            }
            None => {
                let answer = self.room.ask(&Question::Climate, None)?;
                Climate {
                    pressure_hpa: answer.number(0),
                    temperature_c: answer.number(1),
                    humidity_percent: answer.number(2),
                }
            }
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
        room.rescue_pending_shot()?;
        room.check_bench()?;
        while room.bench.controls.wants_pause() {
            room.operator.wait_for_command();
            room.check_bench()?;
        }
        room.views.change_bench(|bench| bench.paused = false);
        self.session.climate_is_stale = true;
        room.recorder.forget_settings();
        room.logbook.append(Event::Continued)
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
