//! One charge of the generator, from its start until it has gone or the fire command is out.

use jiff::Timestamp;

use super::Question;
use super::control_room::ControlRoom;
use super::halt::{Halt, Result};
use crate::guard::{Phase, Readings, Request, State};
use crate::instrument::Trigger;

const MOST_FALSE_TRIGGERS: usize = 5;
/// After this, a charge within the tolerance is taken to be as close as it will come.
const LONGEST_SETTLING_S: f64 = 10.0;

pub(super) struct Charge {
    number: u32,
    set_kv: f64,
    due: Timestamp,
    awaits_operator_reading: bool,
    reached_at: Option<Timestamp>,
    /// When it had come close enough to be fired.
    pub settled_at: Option<Timestamp>,
    false_triggers: usize,
}

impl Charge {
    pub fn start(room: &mut ControlRoom, number: u32, set_kv: f64, due: Timestamp) -> Result<Self> {
        room.bench.request(Request::Charge { kv: set_kv })?;
        if let Some(pending) = &mut room.pending {
            pending.is_charging = true;
        }
        let setup = room.bench.setup();
        Ok(Self {
            number,
            set_kv,
            due,
            awaits_operator_reading: setup.charged_by.is_none() || setup.charge_read_by.is_none(),
            reached_at: None,
            settled_at: None,
            false_triggers: 0,
        })
    }

    /// Holds it until it is due, and has it fired.
    pub fn hold_and_fire(&mut self, room: &mut ControlRoom) -> Result<()> {
        let mut last_in_order = room.bench.now();
        loop {
            let state = room.check_bench()?;
            if state.discharge().is_some() {
                return Ok(());
            }
            let trigger = room.trigger()?;
            if trigger == Trigger::Captured {
                self.examine_trigger(room)?;
                continue;
            }
            if self.awaits_operator_reading {
                self.ask_for_reading(room)?;
                last_in_order = room.bench.now();
                continue;
            }
            self.note_settling(room, &state);
            let is_due = self.settled_at.is_some() && room.bench.now() >= self.due;
            match (self.awaited(room, &state, trigger), state.phase()) {
                (Some(what), _) => room.bench.require_in_time(last_in_order, &what)?,
                (None, Phase::FiringByHand) => {
                    self.tell_to_fire(room)?;
                    last_in_order = room.bench.now();
                    continue;
                }
                (None, Phase::Charged) if is_due => {
                    room.bench
                        .require_in_time(last_in_order.max(self.due), "steady voltages")?;
                    // A refusal means that the bench has changed, which the next check shows.
                    let state = room.bench.guard.request(Request::Fire);
                    if state.is_ok_and(|state| state.phase() > Phase::LastReading) {
                        continue;
                    }
                }
                (None, Phase::LastReading) => {}
                (None, _) => last_in_order = room.bench.now(),
            }
            if is_due {
                room.bench.sleep_briefly();
            } else {
                room.bench.sleep_one_poll(Some(self.due));
            }
        }
    }

    /// What is not ready for the impulse, to complete "waited for".
    fn awaited(&self, room: &ControlRoom, state: &State, trigger: Trigger) -> Option<String> {
        if state.phase() == Phase::Charging {
            Some(format!("the charge to reach {} kV", self.set_kv))
        } else if !state.is_dc_on_target(room.bench.setup()) {
            Some("the DC voltage to come back to its set-point".to_owned())
        } else {
            (trigger == Trigger::NotReady).then(|| "the digitizer to be ready".to_owned())
        }
    }

    /// A late charge is still rising as it enters the tolerance, which is as wide as a step of the
    /// U100 search. Firing at that moment would lower every shot by a step.
    fn note_settling(&mut self, room: &ControlRoom, state: &State) {
        if state.phase() == Phase::Charging || self.settled_at.is_some() {
            return;
        }
        let (setup, now) = (room.bench.setup(), room.bench.now());
        let close_kv = self.set_kv * setup.limits.tolerance_percent / 100.0 / 4.0;
        let metered_kv = (state.readings().charge_kv).filter(|_| setup.charge_read_by.is_some());
        let reached_at = *self.reached_at.get_or_insert(now);
        if metered_kv.is_none_or(|kv| (kv - self.set_kv).abs() <= close_kv)
            || room.bench.clock.seconds_since(reached_at) >= LONGEST_SETTLING_S
        {
            self.settled_at = Some(now);
        }
    }

    /// Only its record tells an impulse from a false trigger. Until then the charge counts as held.
    fn examine_trigger(&mut self, room: &mut ControlRoom) -> Result<()> {
        if room.captured_an_impulse()? {
            return room.bench.request(Request::ImpulseSeen).map(drop);
        }
        // The operator has just said that a file was no impulse, and needs no notice of it.
        if room.recorder.folder.is_some() {
            return Ok(());
        }
        self.false_triggers += 1;
        if self.false_triggers >= MOST_FALSE_TRIGGERS {
            let message = "the digitizer keeps triggering without an impulse";
            return Err(Halt::Fault(message.to_owned()));
        }
        room.views.notify(if was_told_to_fire(room) {
            "The digitizer triggered without an impulse. The generator is still charged: \
             do not fire until told to again"
        } else {
            "The digitizer triggered without an impulse, and is armed again"
        });
        Ok(())
    }

    fn ask_for_reading(&mut self, room: &mut ControlRoom) -> Result<()> {
        let setup = room.bench.setup();
        let question = Question::Charge {
            kv: self.set_kv,
            stages: setup.stages,
            by_hand: setup.charged_by.is_none(),
        };
        let mut complaint = None;
        while let Some(answer) = room.ask_unless(&question, complaint.as_deref(), may_have_gone)? {
            let setup = room.bench.setup();
            let mut kv = answer.number(0);
            // Many generators' meters show one stage.
            let of_all_stages_kv = kv * f64::from(setup.stages);
            if setup.stages > 1 && setup.limits.is_on_target(of_all_stages_kv, self.set_kv) {
                kv = of_all_stages_kv;
            }
            room.bench.request(Request::OperatorRead(Readings {
                charge_kv: Some(kv),
                ..Readings::default()
            }))?;
            complaint = room.bench.complaint_about(kv, self.set_kv);
            if complaint.is_none() {
                self.awaits_operator_reading = false;
                break;
            }
        }
        Ok(())
    }

    fn tell_to_fire(&mut self, room: &mut ControlRoom) -> Result<()> {
        let question = Question::Fire {
            number: self.number,
            after_false_trigger: was_told_to_fire(room) && self.false_triggers > 0,
            saves_files: room.recorder.folder.is_some(),
        };
        if let Some(pending) = &mut room.pending {
            pending.operator_was_told_to_fire = true;
        }
        let mut dc_was_off = false;
        let answer = room.ask_unless(&question, None, |room, state| {
            if may_have_gone(room, state)? {
                return Ok(true);
            }
            // An impulse drains the plate too, so the digitizer gets one more chance to show one.
            let dc_is_off = !state.is_dc_on_target(room.bench.setup());
            if std::mem::replace(&mut dc_was_off, dc_is_off) && dc_is_off {
                let message = "the DC voltage left its set-point before the impulse";
                return Err(Halt::Fault(message.to_owned()));
            }
            Ok(false)
        })?;
        match answer.map(|answer| answer.is_yes()) {
            Some(true) => room.bench.request(Request::ImpulseSeen).map(drop),
            // Pausing takes the charge off, and going on tries the shot anew.
            Some(false) => {
                if let Some(pending) = &mut room.pending {
                    pending.operator_said_not_fired = true;
                }
                room.bench.controls.set_paused(true);
                Err(Halt::Paused)
            }
            None => Ok(()),
        }
    }
}

fn was_told_to_fire(room: &ControlRoom) -> bool {
    (room.pending.as_ref()).is_some_and(|pending| pending.operator_was_told_to_fire)
}

fn may_have_gone(room: &mut ControlRoom, state: &State) -> Result<bool> {
    Ok(state.discharge().is_some() || room.trigger()? == Trigger::Captured)
}
