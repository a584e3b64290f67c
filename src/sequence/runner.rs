//! The sequence's main loop: do what the agenda says, and make safe whatever stops it.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender};
use std::time::Duration;

use super::agenda::{Agenda, Session, Task};
use super::halt::{Halt, Result, blame, shielded};
use super::landing::Flight;
use super::question::Question;
use super::safety::{Move, Safety};
use super::watching::Readings;
use super::{Answer, BenchView, Command, Controls, End, Ending, SafetyState, Step, Update};
use crate::clock::{Clock, later};
use crate::config::{Plan, Rig, Role};
use crate::dataset::{ClimateReading, Event, Moment, Writer};
use crate::evaluation::{Evaluation, Measurements, evaluate_with, seal};
use crate::instrument::{Acquisition, Instruments};
use crate::simulator::Hall;
use crate::units::{Climate, Terminal};

pub(super) struct Runner {
    pub plan: Plan,
    pub rig: Rig,
    pub clock: Arc<dyn Clock>,

    pub instruments: Instruments,
    pub safety: Safety,
    pub readings: Readings,
    /// What the operator has read off meters that deltat cannot.
    pub told: Readings,
    pub configured: Option<Acquisition>,
    pub charging_lead: Duration,
    pub flight: Option<Flight>,
    pub session: Session,

    pub writer: Writer,
    pub measurements: Measurements,
    pub so_far: Arc<Evaluation>,

    pub updates: Sender<Update>,
    pub commands: Receiver<Command>,
    pub controls: Controls,
    pub view: BenchView,
    pub step: Step,
    pub prompts: u64,
    pub answer: Option<Answer>,
    /// Present exactly on a simulated rig.
    pub hall: Option<Hall>,
    pub answers_itself: bool,
}

impl Runner {
    /// Returns only with the bench earthed, or with the reasons why that is not certain.
    pub fn run(&mut self) -> Ending {
        self.send(Update::Evaluated(self.so_far.clone()));
        self.send(Update::Step(self.step));
        let mut unsafe_because = Vec::new();
        let mut outcome = Ok(());
        // A run that was cut off after its last shot needs only its seal.
        if self.so_far.history.finished.is_none() {
            outcome = shielded(|| self.begin());
            loop {
                outcome = match outcome {
                    Ok(()) => match shielded(|| self.conduct()) {
                        Ok(()) => break,
                        halted => halted,
                    },
                    Err(Halt::Paused) => shielded(|| self.pause()),
                    Err(ref halt) => {
                        unsafe_because = self.stop(halt);
                        break;
                    }
                };
            }
        }
        let end = match outcome.and_then(|()| shielded(|| self.seal())) {
            Ok(evaluation) => End::Sealed(evaluation),
            Err(Halt::Fault(message)) => End::Fault(message),
            Err(halt) => End::Aborted(halt.to_string()),
        };
        Ending {
            end,
            unsafe_because,
            report: None,
        }
    }

    fn begin(&mut self) -> Result<()> {
        self.show_bench();
        self.identify()?;
        self.require_safe()?;
        self.adopt_stranded_shot()
    }

    fn conduct(&mut self) -> Result<()> {
        loop {
            self.heed()?;
            let agenda = Agenda {
                plan: &self.plan,
                rig: &self.rig,
                so_far: &self.so_far,
                session: self.session,
            };
            let ((step, task), left_s) = (agenda.next(), agenda.seconds_left());
            self.view.expected_finish =
                Some(later(self.clock.now(), Duration::from_secs_f64(left_s)));
            self.show_bench();
            if std::mem::replace(&mut self.step, step) != step {
                self.send(Update::Step(step));
            }
            if step == Step::Seal && self.safety.state() != SafetyState::Earthed {
                self.require_safe()?;
            }
            match task {
                Task::Mount(terminal) => self.mount(terminal)?,
                Task::ReadClimate(moment, terminal) => self.read_climate(moment, terminal)?,
                Task::Fire {
                    purpose,
                    terminal,
                    set_kv,
                } => {
                    self.shoot(purpose, terminal, set_kv)?;
                    continue;
                }
                Task::RecordU100(u100) => self.log(Event::U100(u100))?,
                Task::Attest => {
                    let no_maintenance = self.ask(&Question::Attest, None)?.is_yes();
                    self.log(Event::Attested { no_maintenance })?;
                }
                Task::Finish(given_up) => return self.log(Event::Finished { given_up }),
            }
            self.evaluate()?;
        }
    }

    fn read_climate(&mut self, moment: Moment, terminal: Option<Terminal>) -> Result<()> {
        let climate = match &mut self.instruments.climate {
            Some(sensor) => sensor.read().map_err(blame(Role::Climate))?,
            None => {
                let answer = self.ask(&Question::Climate, None)?;
                Climate {
                    pressure_hpa: answer.number(0),
                    temperature_c: answer.number(1),
                    humidity_percent: answer.number(2),
                }
            }
        };
        self.session.climate_is_stale = false;
        self.log(Event::Climate(ClimateReading {
            moment,
            terminal,
            climate,
        }))
    }

    fn pause(&mut self) -> Result<()> {
        self.view.paused = true;
        self.require_safe()?;
        self.log(Event::Paused)?;
        self.rescue_shot()?;
        while self.look().map(|()| self.controls.wants_pause())? {
            if let Ok(command) = self.commands.recv_timeout(Duration::from_millis(200)) {
                self.take(command);
            }
        }
        self.view.paused = false;
        self.session.climate_is_stale = true;
        // Somebody may have turned its knobs meanwhile.
        self.configured = None;
        self.log(Event::Continued)
    }

    /// The bench comes first; the journal, which may be what failed, after it.
    fn stop(&mut self, halt: &Halt) -> Vec<String> {
        let event = match halt {
            Halt::Fault(message) => {
                let _ = self.safety.go(Move::Fail);
                self.notify(format!("Fault: {message}"));
                Event::Fault {
                    message: message.clone(),
                }
            }
            _ => Event::Aborted {
                cause: halt.to_string(),
            },
        };
        let problems = self.make_safe();
        self.log_if_possible(event);
        if let Err(halt) = shielded(|| self.rescue_shot()) {
            self.notify(format!("The last shot could not be stored: {halt}"));
        }
        problems
    }

    fn seal(&mut self) -> Result<Arc<Evaluation>> {
        if !self.writer.dataset().is_sealed() {
            self.so_far = Arc::new(seal(
                &mut self.writer,
                &self.measurements,
                self.clock.now(),
            )?);
            self.show_last_entry();
            self.send(Update::Evaluated(self.so_far.clone()));
        }
        Ok(self.so_far.clone())
    }

    pub fn evaluate(&mut self) -> Result<()> {
        self.so_far = Arc::new(evaluate_with(
            self.writer.dataset(),
            &self.measurements,
            None,
        )?);
        self.send(Update::Evaluated(self.so_far.clone()));
        Ok(())
    }

    pub fn log(&mut self, event: Event) -> Result<()> {
        self.writer.append(self.clock.now(), &event)?;
        self.show_last_entry();
        Ok(())
    }

    pub fn log_if_possible(&mut self, event: Event) {
        let line = event.to_string();
        if let Err(halt) = shielded(|| self.log(event)) {
            self.notify(format!("Not recorded: {line} ({halt})"));
        }
    }

    fn show_last_entry(&self) {
        if let Some(entry) = self.writer.dataset().entries().last() {
            self.send(Update::Journal(Box::new(entry.clone())));
        }
    }

    pub fn notify(&self, text: impl AsRef<str>) {
        self.send(Update::Notice(crate::text::printable(text.as_ref())));
    }

    pub fn send(&self, update: Update) {
        if self.updates.send(update).is_err() {
            self.controls.abandon("the operator's view was closed");
        }
    }
}
