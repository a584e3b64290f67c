//! The guard's one decision: (state, input, time) → (state, orders).

use super::message::{Decision, Input, Order, Reply, Task, Time};
use super::state::{Running, seconds_between};
use super::{Phase, Refusal, Request, Setup, State};
use crate::config::Role;

/// Ten readings a second, where the link is that quick.
const READ_EVERY_S: f64 = 0.1;
/// The guard decides many times a second. A longer silence, or a step of the system's clock this
/// large, means that it was not running.
pub(super) const LONGEST_GAP_S: f64 = 1.0;

pub(super) fn decide(
    setup: &Setup,
    mut state: State,
    input: Input,
    time: Time,
) -> (State, Decision) {
    let was_making_safe = state.phase == Phase::MakingSafe;
    let mut decision = Decision::default();
    state.pass_time(setup, time);
    match input {
        Input::Tick => {}
        Input::Stop => state.make_safe(setup),
        Input::Request(request) => decision.refusal = state.take_request(setup, request).err(),
        Input::Reply {
            role,
            order,
            outcome,
        } => state.take_reply(setup, role, order, outcome),
    }
    state.judge(setup);
    match state.phase {
        Phase::MakingSafe => state.go_on_making_safe(setup),
        _ => state.go_on_live(setup),
    }
    decision.revokes_permits = state.phase == Phase::MakingSafe && !was_making_safe;
    decision.orders = state.give_orders(decision.revokes_permits);
    (state, decision)
}

impl State {
    /// Notices a gap in the watch. While earthed, a gap only voids a consent that was being given.
    fn pass_time(&mut self, setup: &Setup, time: Time) {
        let before = std::mem::replace(&mut self.last_time, time);
        if !setup.real_time {
            return;
        }
        let steady_s = seconds_between(before.now, time.now);
        let jump_s = seconds_between(before.wall, time.wall) - steady_s;
        let longest_s = setup.limits.longest_unread_s();
        let unread = (self.links.iter())
            .find(|link| link.readings.has_a_contact() && link.unread_s(time.now) > longest_s);
        let gap = if steady_s > LONGEST_GAP_S {
            format!("deltat was stopped for {steady_s:.1} s")
        } else if jump_s.abs() > LONGEST_GAP_S {
            format!("the computer slept, or its clock was moved, by {jump_s:.1} s")
        } else if let Some(link) = unread {
            let role = link.role;
            format!("the {role} gave no reading for {longest_s} s (limits.longest_unread_s)")
        } else {
            return;
        };
        self.watched_since = time.now;
        if self.phase.is_live() {
            self.fail(setup, format!("{gap}, and the bench went unwatched"));
        }
    }

    fn judge(&mut self, setup: &Setup) {
        if let Some(contradiction) = self.contradiction(setup) {
            self.fail(setup, contradiction);
        }
    }

    pub(super) fn fail(&mut self, setup: &Setup, message: String) {
        self.fault.get_or_insert(message);
        self.make_safe(setup);
    }

    fn take_request(&mut self, setup: &Setup, request: Request) -> Result<(), Refusal> {
        let has_ended = matches!(self.phase, Phase::Earthed | Phase::Unconfirmed);
        match request {
            Request::ReadAgain => self.read_again(),
            Request::Energise(consent) => return self.energise(setup, &consent),
            Request::SwitchDcOn { kv } => return self.switch_dc_on(setup, kv),
            Request::Charge { kv } => return self.charge(setup, kv),
            Request::Fire => return self.prepare_to_fire(),
            Request::Discharge => return self.discharge_unseen_charge(),
            Request::ImpulseSeen => self.note_discharge(),
            Request::OperatorRead(read) => self.operator_readings = read.or(self.operator_readings),
            Request::MakeSafe if has_ended => {}
            Request::MakeSafe => self.make_safe(setup),
            // The sequence hears of a fault later than the guard, perhaps with making safe over.
            Request::Fault(_) if self.fault.is_some() => {}
            Request::Fault(message) if self.phase == Phase::Unconfirmed => {
                self.fault = Some(message)
            }
            Request::Fault(message) => self.fail(setup, message),
            Request::OperatorConfirms(confirmation) => self.take_confirmation(confirmation),
        }
        Ok(())
    }

    fn take_reply(
        &mut self,
        setup: &Setup,
        role: Role,
        order: u64,
        outcome: Result<Reply, String>,
    ) {
        let now = self.now();
        let Some(link) = self.links.iter_mut().find(|link| link.role == role) else {
            return;
        };
        // The reply to a task that was cut short says nothing.
        let Some(running) = link.running.take_if(|running| running.order == order) else {
            return;
        };
        match &outcome {
            Ok(Reply::Readings(readings)) => {
                link.readings = *readings;
                link.was_commanded = false;
                link.asked_at = Some(running.since);
                link.is_outdated = running.is_outdated;
                link.quickest_s = link.quickest_s.min(link.age_s(now));
                if readings.interlock_closed == Some(false) {
                    self.interlock_last_open_at = Some(now);
                }
            }
            Ok(Reply::Identity(identity)) => link.identity = Some(identity.clone()),
            Ok(Reply::Done) | Err(_) => link.is_outdated = true,
        }
        let outcome = outcome
            .map(drop)
            .map_err(|why| format!("the {role}: {why}"));
        match (self.phase, running.task, outcome) {
            (Phase::MakingSafe | Phase::Unconfirmed, task, outcome) => {
                self.note_progress(role, task, outcome);
            }
            (_, Task::Fire, outcome) => self.note_fire_reply(setup, outcome),
            (_, _, Err(message)) => self.fail(setup, message),
            (_, _, Ok(())) => {}
        }
    }

    /// One task at a time for each instrument. Only the start of making safe does not wait its turn.
    fn give_orders(&mut self, interrupts: bool) -> Vec<Order> {
        let (now, phase) = (self.now(), self.phase);
        let mut orders = Vec::new();
        for link in &mut self.links {
            if link.running.is_some() && !interrupts {
                continue;
            }
            let is_due = link.is_outdated || link.age_s(now) >= READ_EVERY_S;
            let task = match link.next.take() {
                Some(task) => task,
                // Making safe orders its own readings.
                None if is_due && (phase.is_live() || phase == Phase::Earthed) => Task::Read,
                None => continue,
            };
            link.was_commanded = link.was_commanded || task != Task::Read;
            self.orders += 1;
            let cut_short = link.running.replace(Running {
                order: self.orders,
                task,
                since: now,
                is_outdated: false,
            });
            orders.push(Order {
                role: link.role,
                number: self.orders,
                task,
                interrupts: cut_short.is_some(),
            });
        }
        orders
    }
}
