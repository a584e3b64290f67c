//! Switch off, discharge, earth, read; and again, until it is confirmed. Nothing cuts it short.

use jiff::Timestamp;

use super::message::Task;
use super::state::{Link, seconds_between};
use super::{Phase, Readings, Setup, State};
use crate::config::Role;

/// The earth switch waits this long for the supplies to be off, so as not to short them.
const SUPPLIES_FIRST_S: f64 = 0.15;
const READ_EVERY_S: f64 = 0.1;
const RETRY_AFTER_S: f64 = 0.25;
/// Commands that were accepted and have had no effect yet are sent again after this.
const REPEAT_AFTER_S: f64 = 2.0;

/// How far one instrument has come.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Progress {
    due: Task,
    /// When the last command, and the last task of any kind, ended.
    commanded_at: Timestamp,
    replied_at: Timestamp,
    /// The latest failure of each task, until it succeeds.
    failures: Vec<(Task, String)>,
    /// It has been read since its commands.
    is_read: bool,
}

impl Progress {
    pub fn starting_with(task: Task, now: Timestamp) -> Self {
        Self {
            due: task,
            commanded_at: now,
            replied_at: now,
            failures: Vec::new(),
            is_read: false,
        }
    }
}

impl State {
    pub(super) fn make_safe(&mut self, setup: &Setup) {
        if self.phase == Phase::MakingSafe {
            return;
        }
        self.before_making_safe = self.safety();
        self.enter(Phase::MakingSafe);
        self.operator_readings = Readings::default();
        self.confirmation = (!setup.hands_on.needs_confirming()).then_some(Ok(()));
        for link in &mut self.links {
            link.progress = Progress::starting_with(Task::SwitchOff, self.phase_since);
            link.next = Some(Task::SwitchOff);
        }
    }

    pub(super) fn take_confirmation(&mut self, confirmation: Result<(), String>) {
        if !self.awaits_operator() {
            return;
        }
        // The voltages get their time to fall from when the operator has acted.
        if confirmation.is_ok() {
            self.phase_since = self.now();
        }
        self.confirmation = Some(confirmation);
        for link in &mut self.links {
            link.outdate();
        }
    }

    pub(super) fn note_progress(&mut self, role: Role, task: Task, outcome: Result<(), String>) {
        let now = self.now();
        let Some(link) = self.links.iter_mut().find(|link| link.role == role) else {
            return;
        };
        let progress = &mut link.progress;
        // The identity is asked for only once, so any later reply ends its failure.
        let has_replied = outcome.is_ok();
        (progress.failures)
            .retain(|(failed, _)| *failed != task && !(has_replied && *failed == Task::Identify));
        match (task, outcome) {
            (_, Ok(())) => {}
            (Task::Identify, Err(message)) => {
                progress.failures.push((task, message.clone()));
                self.fault.get_or_insert(message);
            }
            (Task::Read, Err(message)) => {
                // An old zero would only mislead.
                link.readings = Readings::default();
                (progress.failures).push((task, format!("no reading from {message}")));
            }
            (_, Err(message)) => {
                let action = match (task, role) {
                    (Task::Earth, _) => "earth",
                    (_, Role::Generator) => "stop charging and discharge",
                    _ => "switch off",
                };
                (progress.failures).push((task, format!("could not {action}: {message}")));
            }
        }
        progress.replied_at = now;
        progress.is_read = task == Task::Read;
        if task != Task::Read {
            progress.commanded_at = now;
        }
        progress.due = match (task, role) {
            (Task::Identify, _) => Task::SwitchOff,
            (Task::SwitchOff, Role::Generator) => Task::Earth,
            _ => Task::Read,
        };
    }

    pub(super) fn go_on_making_safe(&mut self, setup: &Setup) {
        let (now, waited_s) = (self.now(), self.seconds_in_phase());
        let supplies_tried = (self.links.iter())
            .all(|link| link.role == Role::Generator || link.progress.due == Task::Read);
        let may_earth = supplies_tried || waited_s >= SUPPLIES_FIRST_S;
        let all_safe = self.links.iter().all(|link| is_safe(link, setup));
        match &self.confirmation {
            Some(Ok(())) if all_safe => {
                self.watched_since = now;
                return self.enter(Phase::Earthed);
            }
            Some(_) if waited_s > setup.limits.settle_s => return self.enter(Phase::Unconfirmed),
            // Nobody is doing the operator's part, so waiting for its effect would be in vain.
            Some(Err(_)) if self.links.iter().all(has_obeyed) => {
                return self.enter(Phase::Unconfirmed);
            }
            _ => {}
        }
        for link in &mut self.links {
            if link.running.is_none() && link.next.is_none() {
                link.next = next_task(link, setup, may_earth, now);
            }
        }
    }

    /// The commands and readings of making safe that have failed, and not succeeded since.
    pub fn failures(&self) -> impl Iterator<Item = &str> {
        let failures = self.links.iter().flat_map(|link| &link.progress.failures);
        failures.map(|(_, message)| message.as_str())
    }

    /// Why the bench is not known to be earthed. Empty only when it is.
    pub fn unsafe_because(&self, setup: &Setup) -> Vec<String> {
        if self.phase == Phase::Earthed {
            return Vec::new();
        }
        let mut reasons: Vec<String> = self.failures().map(str::to_owned).collect();
        reasons.extend(self.confirmation.clone().and_then(Result::err));
        reasons.extend((self.measured()).signs_of_voltage(setup.limits.earthed_below_kv));
        if reasons.is_empty() {
            let settle_s = setup.limits.settle_s;
            let late = self.links.iter().filter(|link| !has_obeyed(link));
            let late = late.map(|link| format!("the {}", link.role)).next();
            let late = late.unwrap_or_else(|| "the instruments".to_owned());
            reasons.push(format!(
                "{late} did not confirm it within {settle_s} s (limits.settle_s)"
            ));
        }
        reasons
    }
}

fn has_obeyed(link: &Link) -> bool {
    let progress = &link.progress;
    progress.is_read && progress.failures.is_empty() && !link.is_outdated && !link.has_a_command()
}

fn shows_voltage(link: &Link, setup: &Setup) -> bool {
    // The generator's own meter, where it has one, speaks for the charge.
    let is_outranked = link.role == Role::Charger && setup.charge_read_by != Some(Role::Charger);
    let signs = || {
        link.readings
            .signs_of_voltage(setup.limits.earthed_below_kv)
    };
    !is_outranked && !signs().is_empty()
}

fn is_safe(link: &Link, setup: &Setup) -> bool {
    has_obeyed(link) && !shows_voltage(link, setup)
}

fn next_task(link: &Link, setup: &Setup, may_earth: bool, now: Timestamp) -> Option<Task> {
    let progress = &link.progress;
    if !progress.is_read {
        return Some(progress.due).filter(|&task| task != Task::Earth || may_earth);
    }
    let rested_s = seconds_between(progress.replied_at, now);
    if !progress.failures.is_empty() {
        return (rested_s >= RETRY_AFTER_S).then_some(Task::SwitchOff);
    }
    if shows_voltage(link, setup) && seconds_between(progress.commanded_at, now) >= REPEAT_AFTER_S {
        return Some(Task::SwitchOff);
    }
    (link.is_outdated || rested_s >= READ_EVERY_S).then_some(Task::Read)
}
