//! One shot: set the digitizer up, keep the interval, have the generator fired, store the record.

use std::time::Duration;

use jiff::Timestamp;

use super::acquisition::{acquisition, expected_crest_kv};
use super::charge::Charge;
use super::control_room::ControlRoom;
use super::energising::{dc_set_kv, energise};
use super::halt::{Halt, Result};
use super::pending_shot::PendingShot;
use super::saved_files;
use crate::clock::later;
use crate::config::{Plan, Rig};
use crate::dataset::{Event, Mishap, Purpose};
use crate::guard::{DischargeKind, Phase, Refusal, Request};
use crate::instrument::Trigger;
use crate::units::Terminal;

/// Fire commands in a row that may come to nothing, each on a charge of its own.
const MOST_MISFIRES: u32 = 3;
/// From the impulse to a complete record.
const LONGEST_RECORDING_S: f64 = 10.0;
const READY_CHECK: Duration = Duration::from_millis(250);

pub(super) struct Firing<'a> {
    plan: &'a Plan,
    rig: &'a Rig,
    /// Charging starts this long before an impulse is due.
    charging_lead: Duration,
    misfires_in_a_row: u32,
}

impl<'a> Firing<'a> {
    pub fn new(plan: &'a Plan, rig: &'a Rig) -> Self {
        Self {
            plan,
            rig,
            charging_lead: Duration::from_secs_f64(rig.impulse.charge_time_s),
            misfires_in_a_row: 0,
        }
    }

    pub fn shoot(
        &mut self,
        room: &mut ControlRoom,
        purpose: Purpose,
        terminal: Terminal,
        set_kv: f64,
    ) -> Result<()> {
        Refusal::unless_within("charging", set_kv, self.rig.limits.max_charge_kv)?;
        let evaluation = room.logbook.evaluation().clone();
        let dc_kv = dc_set_kv(self.plan, &evaluation.history);
        // A digitizer that cannot take the record is found out before any high voltage.
        let wanted = acquisition(self.plan, self.rig, &evaluation, purpose, set_kv, -dc_kv);
        let state = room.check_bench()?;
        if !room.recorder.is_configured_for(&wanted) {
            room.pending = None;
            let crest_kv = expected_crest_kv(self.rig, &evaluation, set_kv);
            (room.recorder).configure(wanted, crest_kv, &room.bench.keep_waiting())?;
        }
        if room.pending.is_none() {
            room.watch_between_shots(purpose, terminal)?;
        }
        saved_files::prepare(room, state.phase());
        if state.phase() == Phase::Earthed {
            energise(room, terminal, dc_kv)?;
        }
        let due = self.wait_until_time_to_charge(room, set_kv)?;

        let aim = room.logbook.next_aim(purpose, terminal, Some(set_kv));
        room.logbook.append(Event::Charging(aim))?;
        room.pending = Some(PendingShot {
            by_hand_from: self.earliest_by_hand(room),
            ..PendingShot::new(aim)
        });
        let started = room.bench.now();
        let mut charge = Charge::start(room, aim.number, set_kv, due)?;
        charge.hold_and_fire(room)?;
        if let Some(settled_at) = charge.settled_at {
            self.learn_charging_time(settled_at.duration_since(started).as_secs_f64());
        }
        self.conclude(room)?;
        room.watch_between_shots(purpose, terminal)
    }

    /// Returns when the impulse is due, with the digitizer ready for one that comes early.
    fn wait_until_time_to_charge(&self, room: &mut ControlRoom, set_kv: f64) -> Result<Timestamp> {
        let charge_time = Duration::from_secs_f64(self.rig.impulse.charge_time_s);
        let earliest = later(room.bench.now(), charge_time);
        let mut armed_again_at = None;
        loop {
            saved_files::check_between_shots(room)?;
            let state = room.check_bench()?;
            room.give_way()?;
            let due = self
                .end_of_interval(room)
                .map_or(earliest, |end| end.max(earliest));
            room.views.change_bench(|bench| {
                bench.set_kv = Some(set_kv);
                bench.next_impulse_at = Some(due);
            });
            let start_at = due.checked_sub(self.charging_lead).unwrap_or(due);
            if room.bench.now() < start_at {
                armed_again_at = None;
                room.bench.sleep_one_poll(Some(start_at));
                continue;
            }
            match room.trigger()? {
                Trigger::Ready if state.phase() == Phase::Polarised => return Ok(due),
                Trigger::Ready => {}
                Trigger::NotReady if armed_again_at.is_none() => {
                    room.recorder.arm(&room.bench.keep_waiting())?;
                    armed_again_at = Some(room.bench.now());
                }
                Trigger::NotReady | Trigger::Captured => {
                    let since = *armed_again_at.get_or_insert(room.bench.now());
                    room.bench
                        .require_in_time(since, "the digitizer to be ready")?;
                }
            }
            room.bench.clock.sleep(READY_CHECK);
        }
    }

    /// The interval runs from the last discharge of any kind (C.3.5.2.3.4), a dumped charge included.
    fn end_of_interval(&self, room: &ControlRoom) -> Option<Timestamp> {
        let mut latest_first = room.logbook.dataset().entries().iter().rev();
        let last = latest_first.find_map(|entry| match &entry.event {
            Event::Shot(shot) => shot.fired_at,
            Event::ShotCancelled { .. } => Some(entry.at),
            _ => None,
        })?;
        let interval = Duration::from_secs_f64(self.plan.settings.interval_s);
        // The system's clock may have been set back since an earlier process wrote that line.
        let is_ahead = last > room.bench.now();
        let last = if is_ahead { room.started_at } else { last };
        Some(later(last, interval))
    }

    /// An operator who fires before being told to has kept the interval if within its tolerance.
    fn earliest_by_hand(&self, room: &ControlRoom) -> Option<Timestamp> {
        let tolerance = Duration::from_secs_f64(self.plan.settings.interval_tolerance_s);
        let earliest = self
            .end_of_interval(room)
            .and_then(|end| end.checked_sub(tolerance).ok());
        let is_manual = !room.bench.setup().fires;
        is_manual.then(|| earliest.unwrap_or(Timestamp::MIN))
    }

    /// So that a slow generator, or a slow operator, still keeps the interval.
    fn learn_charging_time(&mut self, taken_s: f64) {
        let lead_s = (taken_s + 2.0).min(self.plan.settings.interval_s / 2.0);
        self.charging_lead = Duration::from_secs_f64(lead_s.max(self.rig.impulse.charge_time_s));
    }

    /// Finds out what came of the charge, and writes that down.
    fn conclude(&mut self, room: &mut ControlRoom) -> Result<()> {
        let mut state = room.bench.check()?;
        // The guard sets the limits of this wait.
        while state.phase().holds_charge() || state.phase() == Phase::Discharging {
            room.bench.sleep_briefly();
            state = room.check_bench()?;
        }
        room.views
            .change_bench(|bench| bench.next_impulse_at = None);
        let kind = state.discharge().map(|discharge| discharge.kind);
        if kind == Some(DischargeKind::NotFired) {
            let has_fired = room.trigger()? == Trigger::Captured && room.captured_an_impulse()?;
            if !has_fired {
                return self.cancel_misfire(room);
            }
        }
        self.misfires_in_a_row = 0;
        let has_record = fetch_record(room)?;
        if let Some(pending) = &mut room.pending {
            pending.learn_from(&state);
        }
        room.close_pending_shot()?;
        if has_record {
            return Ok(());
        }
        deal_with_missing_record(room, kind)
    }

    fn cancel_misfire(&mut self, room: &mut ControlRoom) -> Result<()> {
        if let Some(pending) = &room.pending {
            room.logbook.append(Event::ShotCancelled {
                number: pending.shot.aim.number,
                cause: Some("the generator kept its charge, and was discharged".to_owned()),
            })?;
        }
        room.pending = None;
        self.misfires_in_a_row += 1;
        if self.misfires_in_a_row >= MOST_MISFIRES {
            return Err(Halt::Fault(format!(
                "the generator did not fire in {MOST_MISFIRES} tries: check its trigger and its gaps"
            )));
        }
        room.views.notify(format!(
            "The generator did not fire. The shot is tried anew after the interval (try {} of {MOST_MISFIRES})",
            self.misfires_in_a_row + 1
        ));
        room.logbook.evaluate()
    }
}

/// Whether the digitizer gave one.
fn fetch_record(room: &mut ControlRoom) -> Result<bool> {
    if room.recorder.folder.is_some() {
        return saved_files::fetch_record(room);
    }
    let started = room.bench.now();
    while room.trigger()? != Trigger::Captured {
        if room.bench.clock.seconds_since(started) >= LONGEST_RECORDING_S {
            return Ok(false);
        }
        room.check_bench()?;
        room.bench.sleep_briefly();
    }
    let record = room.recorder.record(&room.bench.keep_waiting())?;
    if let Some(pending) = &mut room.pending {
        pending.record = Some(record);
    }
    Ok(true)
}

fn deal_with_missing_record(room: &mut ControlRoom, kind: Option<DischargeKind>) -> Result<()> {
    if kind == Some(DischargeKind::Early) {
        let message = "the charge vanished before any command, and the digitizer saw no impulse";
        return Err(Halt::Fault(message.to_owned()));
    }
    let shots = &room.logbook.evaluation().history.shots;
    if let [.., before, _] = &shots[..]
        && before.mishap == Some(Mishap::NoRecord)
    {
        let remedy = "check its cable and channel, divider.ratio and impulse.efficiency";
        return Err(Halt::Fault(format!(
            "the digitizer missed two impulses in a row: {remedy}"
        )));
    }
    // Without a meter, nothing shows that it fired, and one charge must not get two commands.
    let setup = room.bench.setup();
    match (setup.charge_read_by, setup.charged_by) {
        (None, Some(_)) if setup.hands_on.discharge => {
            let message = "nothing shows that the generator fired, and deltat cannot discharge it";
            Err(Halt::Fault(message.to_owned()))
        }
        (None, _) if setup.fires => room.bench.request(Request::Discharge).map(drop),
        _ => Ok(()),
    }
}
