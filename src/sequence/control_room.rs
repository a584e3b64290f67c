//! Waiting and asking, with the bench, the digitizer and the operator all attended to meanwhile.

use jiff::Timestamp;

use super::bench::Bench;
use super::halt::{Halt, Result};
use super::logbook::Logbook;
use super::making_safe::make_safe;
use super::operator::Operator;
use super::pending_shot::PendingShot;
use super::recorder::Recorder;
use super::saved_files;
use super::views::Views;
use super::{Answer, Question};
use crate::dataset::{Event, Purpose};
use crate::guard::{Phase, State};
use crate::instrument::Trigger;
use crate::units::Terminal;

/// What every step of a test works with.
pub(super) struct ControlRoom<'a> {
    pub bench: Bench,
    pub recorder: Recorder,
    pub operator: Operator,
    pub logbook: &'a mut Logbook,
    pub views: Views,
    pub started_at: Timestamp,
    /// The digitizer is armed for this. Between shots it is an impulse that nobody asked for,
    /// which may come and go between two readings of the generator.
    pub pending: Option<PendingShot>,
}

impl ControlRoom<'_> {
    /// Fails if the test was stopped. Writes down notes, and any impulse between shots.
    pub fn check_bench(&mut self) -> Result<State> {
        self.operator.take_commands();
        let state = self.bench.check()?;
        let are_held_up = !self.operator.acts.is_empty() && state.phase().holds_charge();
        if are_held_up && !std::mem::replace(&mut self.operator.acts_were_held_up, true) {
            self.views
                .notify("That comes after this shot. To stop before it, pause");
        }
        self.write_notes();
        let between_shots = (self.pending.as_ref()).is_some_and(|shot| !shot.was_asked_for());
        // A new file raises a question, which must not open in the middle of another.
        if between_shots && self.recorder.folder.is_none() && self.trigger()? == Trigger::Captured {
            self.list_unasked_impulse()?;
            return self.bench.check();
        }
        Ok(state)
    }

    pub fn trigger(&mut self) -> Result<Trigger> {
        if self.recorder.folder.is_some() {
            return saved_files::trigger(self);
        }
        let trigger = self.recorder.trigger(&self.bench.keep_waiting())?;
        if let (Some(pending), Trigger::Captured) = (&mut self.pending, trigger) {
            pending.triggered_at.get_or_insert(self.bench.now());
        }
        Ok(trigger)
    }

    /// Whether what the digitizer captured is an impulse. If not, it is armed again.
    pub fn captured_an_impulse(&mut self) -> Result<bool> {
        if self.recorder.folder.is_some() {
            return saved_files::shows_an_impulse(self);
        }
        let record = self.recorder.impulse(&self.bench.keep_waiting())?;
        let is_impulse = record.is_some();
        if let Some(pending) = &mut self.pending {
            pending.record = record;
            pending.triggered_at.take_if(|_| !is_impulse);
        }
        if !is_impulse {
            self.recorder.arm(&self.bench.keep_waiting())?;
        }
        Ok(is_impulse)
    }

    /// Arms the digitizer for whatever may come before the next shot.
    pub fn watch_between_shots(&mut self, purpose: Purpose, terminal: Terminal) -> Result<()> {
        self.recorder.arm(&self.bench.keep_waiting())?;
        self.pending = Some(PendingShot::new(
            self.logbook.next_aim(purpose, terminal, None),
        ));
        Ok(())
    }

    pub fn list_unasked_impulse(&mut self) -> Result<()> {
        let (true, Some(pending)) = (self.captured_an_impulse()?, &mut self.pending) else {
            return Ok(());
        };
        pending.went_off(self.bench.now());
        let aim = pending.shot.aim;
        self.views.notify(
            "The digitizer recorded an impulse that deltat did not ask for. The interval starts again",
        );
        self.close_pending_shot()?;
        self.watch_between_shots(aim.purpose, aim.terminal)
    }

    /// After a failure it is still pending, and can be closed again.
    pub fn close_pending_shot(&mut self) -> Result<()> {
        let Some(pending) = &self.pending else {
            return Ok(());
        };
        pending.close(self.logbook, &self.bench.setup().limits)?;
        self.pending = None;
        self.logbook.evaluate()
    }

    /// Once the bench is safe, keeps whatever an interrupted shot left behind.
    pub fn rescue_pending_shot(&mut self) -> Result<()> {
        saved_files::rescue_record(self)?;
        if let Some(pending) = &mut self.pending {
            pending.recover(&self.recorder, &self.bench.guard.state()?);
        }
        self.close_pending_shot()
    }

    /// Watches until `done`, and fails after the rig's settling time. `what` completes "waited for".
    pub fn wait_for(&mut self, what: &str, done: impl Fn(&State) -> bool) -> Result<State> {
        let started = self.bench.now();
        loop {
            let state = self.check_bench()?;
            if done(&state) {
                return Ok(state);
            }
            self.bench.require_in_time(started, what)?;
            self.bench.sleep_briefly();
        }
    }

    pub fn ask(&mut self, question: &Question, complaint: Option<&str>) -> Result<Answer> {
        let answer = self.ask_unless(question, complaint, |_, _| Ok(false))?;
        answer.ok_or_else(|| Halt::Fault("a prompt closed without an answer".to_owned()))
    }

    /// `None` once `is_needless` says that the question no longer needs an answer.
    pub fn ask_unless(
        &mut self,
        question: &Question,
        complaint: Option<&str>,
        mut is_needless: impl FnMut(&mut Self, &State) -> Result<bool>,
    ) -> Result<Option<Answer>> {
        let is_live = self.bench.check()?.phase().is_live();
        let prompt = self.operator.ask(question, complaint, is_live);
        let answer = loop {
            let checked = self.check_bench();
            let needless = checked.and_then(|state| {
                if question.gives_way() && !self.operator.has_answered(&prompt) {
                    self.give_way()?;
                }
                is_needless(self, &state)
            });
            if needless != Ok(false) {
                self.operator.withdraw_prompt();
                return needless.map(|_| None);
            }
            if let Some(answer) = self.operator.take_answer(&prompt) {
                break answer;
            }
        };
        for event in self.operator.take_said() {
            self.logbook.append(event)?;
        }
        Ok(Some(answer))
    }

    /// For the waits at which the operator's own acts may come first.
    pub fn give_way(&self) -> Result<()> {
        match self.operator.acts.is_empty() {
            true => Ok(()),
            false => Err(Halt::Act),
        }
    }

    /// Shows back what looks like a slip, before it has any effect.
    pub fn is_confirmed(&mut self, doubts: Vec<String>) -> Result<bool> {
        Ok(doubts.is_empty() || self.ask(&Question::Confirm(doubts), None)?.is_yes())
    }

    fn write_notes(&mut self) {
        for event in self.operator.take_said() {
            self.logbook.append_if_possible(event);
        }
    }

    /// Returns why safety could not be confirmed; nothing when the bench is earthed.
    pub fn make_safe(&mut self) -> Vec<String> {
        let problems = make_safe(&self.bench, &mut self.operator);
        self.operator.take_commands();
        self.write_notes();
        self.logbook.append_if_possible(Event::MadeSafe {
            confirmed: problems.is_empty(),
            problems: problems.clone(),
        });
        problems
    }

    /// Makes safe in the ordinary course of a test, which cannot go on without it.
    pub fn require_safe(&mut self) -> Result<()> {
        match self.make_safe() {
            problems if problems.is_empty() => Ok(()),
            problems => Err(Halt::Fault(format!(
                "the bench could not be made safe: {}",
                problems.join("; ")
            ))),
        }
    }

    /// Before work in the hall.
    pub fn require_earthed(&mut self) -> Result<()> {
        if self.check_bench()?.phase() != Phase::Earthed {
            self.require_safe()?;
        }
        self.rescue_pending_shot()
    }
}
