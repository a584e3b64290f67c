//! What the operator may do unasked: void a shot, start again, correct a reading, ask for a trial.

use serde_json::json;

use super::control_room::ControlRoom;
use super::halt::Result;
use super::mounting::setup_from;
use super::question::RESTARTS;
use super::typed_climate::{climate_from, offer};
use super::{Answer, Question};
use crate::config::{Plan, Rig};
use crate::dataset::{Amendment, Change, Event, Purpose};
use crate::evaluation::Evaluation;

pub(super) struct Acts<'a, 'room> {
    pub room: &'a mut ControlRoom<'room>,
    pub plan: &'a Plan,
    pub rig: &'a Rig,
    /// What came with the command, one text for each of its form's first fields.
    pub typed: Vec<String>,
}

impl Acts<'_, '_> {
    /// Shows the form only if the command did not bring a whole answer.
    fn ask(&mut self, question: &Question) -> Result<Answer> {
        let prompt = question.prompt(0, None, false);
        match prompt.answer(&self.typed) {
            Ok(answer) if self.typed.len() == prompt.fields.len() => Ok(answer),
            Err((field, problem)) if field < self.typed.len() => self
                .room
                .ask(question, Some(&format!("Not taken: {problem}."))),
            _ if self.typed.is_empty() => self.room.ask(question, None),
            _ => {
                let question = Question::Offering(Box::new(question.clone()), self.typed.clone());
                self.room.ask(&question, None)
            }
        }
    }

    fn refuse(&self, why: impl std::fmt::Display) -> Result<()> {
        self.room
            .views
            .notify(format!("Nothing was changed: {why}"));
        Ok(())
    }

    fn amend(&mut self, reason: &str, change: Change) -> Result<()> {
        let operator = self.plan.laboratory.operator.as_deref();
        self.room
            .logbook
            .append(Event::Amendment(Box::new(Amendment {
                by: operator.unwrap_or("the operator").to_owned(),
                reason: reason.to_owned(),
                change,
            })))
    }

    /// The agenda then finds the series one short, and has the shot replaced.
    pub fn void(&mut self) -> Result<()> {
        let evaluation = self.room.logbook.evaluation().clone();
        let mut shots = evaluation.shots.iter();
        let Some(last) = shots.rfind(|shot| shot.aim.purpose == Purpose::Series) else {
            return self.refuse("no shot of a series has been fired yet");
        };
        let offered = (!self.room.operator.acts_were_held_up).then_some(last.aim.number);
        let answer = self.ask(&Question::Void { offered })?;
        let Some(cause) = answer.text() else {
            return self.refuse("no cause was given");
        };
        let number = answer.number(0) as u32;
        match why_not_void(&evaluation, number) {
            Some(why) => self.refuse(why),
            None => self.amend(cause, Change::SetAside { shot: number }),
        }
    }

    pub fn start_again(&mut self) -> Result<()> {
        let answer = self.ask(&Question::StartAgain)?;
        let (Some(&(_, what)), Some(reason)) = (RESTARTS.get(answer.choice(0)), answer.text())
        else {
            return self.refuse("no reason was given");
        };
        let history = &self.room.logbook.evaluation().history;
        if !history.has_something_to_abandon(what) {
            return self.refuse(format_args!("there is nothing of {what} to give up"));
        }
        let reason = reason.to_owned();
        self.room
            .logbook
            .append(Event::StartedAgain { what, reason })
    }

    /// The charging voltage of the trial shot, if one is wanted.
    pub fn trial_kv(&mut self, last_trial: Option<String>) -> Result<Option<f64>> {
        let most_kv = self.rig.limits.max_charge_kv;
        let answer = self.ask(&Question::Trial {
            most_kv,
            last_trial,
        })?;
        Ok(Some(answer.number(0)).filter(|kv| kv.is_finite()))
    }

    /// The last geometry or climate that was typed. The line stays, and amendments follow it.
    pub fn correct(&mut self) -> Result<()> {
        let evaluation = self.room.logbook.evaluation().clone();
        let history = &evaluation.history;
        let Some(mount) = history.mounts.last() else {
            return self.refuse("no reading has been typed yet");
        };
        let reading = history.climates.last();
        let reading = reading.filter(|one| self.rig.climate.is_manual() && one.line > mount.line);
        let (line, was, now) = if let Some(reading) = reading {
            let asked = Question::Climate {
                offered: offer(reading.climate),
            };
            let mut corrected = reading.fact;
            corrected.climate = climate_from(&self.ask(&Question::Correct(Box::new(asked)))?);
            let [was, now] = [reading.fact, corrected].map(Event::Climate);
            (reading.line, was, now)
        } else {
            let (terminal, last) = mount.fact;
            let asked = Question::Mount {
                terminal,
                planned: last,
                last: Some(last),
                gap_m: None,
                may_justify: false,
            };
            let setup = setup_from(&self.ask(&Question::Correct(Box::new(asked)))?);
            if setup.plate_height_m != last.plate_height_m {
                // The DC voltage follows from H, and is set only as the bench is energised.
                self.room.require_earthed()?;
            }
            let [was, now] = [last, setup].map(|setup| Event::Mounted { terminal, setup });
            (mount.line, was, now)
        };
        match corrections(line, was, &now) {
            Ok(changes) if changes.is_empty() => self.refuse("the values are the same"),
            Ok(changes) => {
                (changes.into_iter()).try_for_each(|change| self.amend("mistyped", change))
            }
            Err(error) => self.refuse(error.problem()),
        }
    }
}

fn why_not_void(evaluation: &Evaluation, number: u32) -> Option<String> {
    let history = &evaluation.history;
    let shot = history.shots.iter().find(|shot| shot.aim.number == number);
    let Some(shot) = shot.filter(|shot| shot.aim.purpose == Purpose::Series) else {
        return Some(format!("shot {number} is not in a series"));
    };
    if history.is_set_aside(number) {
        return Some(format!("shot {number} is void already"));
    }
    (shot.round != history.rounds).then(|| {
        format!("shot {number} was fired under an earlier U100, and cannot be replaced; start its series again")
    })
}

/// Each is tried first, since a correction that cannot be applied could never be taken out.
fn corrections(line: usize, mut event: Event, wanted: &Event) -> crate::error::Result<Vec<Change>> {
    let wanted = json!(wanted);
    let mut changes = Vec::new();
    for table in ["climate", "setup"] {
        for (name, to) in wanted[table].as_object().into_iter().flatten() {
            let key = format!("{table}.{name}");
            let from = event.typed_value(&key).unwrap_or_default();
            if from != *to {
                event = event.corrected(&key, to)?;
                let to = to.clone();
                changes.push(Change::Correct {
                    line,
                    key,
                    from,
                    to,
                });
            }
        }
    }
    Ok(changes)
}
