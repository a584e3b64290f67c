//! A shot that is not in the journal yet, and getting it there whatever interrupted it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use jiff::Timestamp;

use super::halt::{Halt, Result};
use super::logbook::Logbook;
use super::recorder::Recorder;
use crate::config::rig::Limits;
use crate::dataset::{Aim, Event, Mishap, Purpose, Shot};
use crate::evaluation::{Evaluation, Measured};
use crate::guard::{DischargeKind, State};
use crate::instrument::Trigger;
use crate::units::VOLTS_PER_KILOVOLT;
use crate::waveform::Record;

/// A front this far from the full wave, as a share of the crest, was not fired at the set voltage:
/// some stage of the generator stayed behind.
const WRONG_FRONT: f64 = 0.1;
/// How long a silent digitizer holds up the end of a run, when nothing suggests an impulse.
const PATIENCE: Duration = Duration::from_secs(3);

#[derive(Clone)]
pub(super) struct PendingShot {
    /// `fired_at` is set from the moment that it can have gone off. `set_kv` is absent where
    /// deltat asked for no impulse.
    pub shot: Shot,
    /// The guard has taken on its charge, so what the guard says of a charge is about this one.
    pub is_charging: bool,
    pub operator_was_told_to_fire: bool,
    pub operator_said_not_fired: bool,
    /// From when a manual generator may be fired without the word.
    pub by_hand_from: Option<Timestamp>,
    /// When the digitizer was seen to have triggered, unless that proved false.
    pub triggered_at: Option<Timestamp>,
    pub record: Option<Arc<Record>>,
}

impl PendingShot {
    pub fn new(aim: Aim) -> Self {
        Self {
            shot: Shot::new(aim),
            is_charging: false,
            operator_was_told_to_fire: false,
            operator_said_not_fired: false,
            by_hand_from: None,
            triggered_at: None,
            record: None,
        }
    }

    pub fn was_asked_for(&self) -> bool {
        self.shot.aim.set_kv.is_some()
    }

    /// Takes in what the guard saw of the charge and of its end.
    pub fn learn_from(&mut self, state: &State) {
        if !self.is_charging {
            return;
        }
        let held = state.before_discharge();
        self.shot.charged_kv = held.charge_kv;
        self.shot.dc_kv = held.dc_kv.map(|kv| -kv);
        let Some(discharge) = state.discharge() else {
            return;
        };
        self.shot.mishap = match discharge.kind {
            DischargeKind::Unknown => Some(Mishap::OutcomeUnknown),
            DischargeKind::Early => Some(Mishap::FiredEarly),
            DischargeKind::Fired | DischargeKind::NotFired => None,
        };
        self.shot.fired_at = match discharge.kind {
            // The latest moment at which it can have been fired.
            DischargeKind::Unknown => Some(state.now()),
            DischargeKind::NotFired => self.record.as_ref().map(|_| discharge.at),
            _ => Some(self.triggered_at.unwrap_or(discharge.at).min(discharge.at)),
        };
        let is_in_time = self.by_hand_from.is_some() && self.shot.fired_at >= self.by_hand_from;
        if discharge.kind == DischargeKind::Early && is_in_time && held.charge_kv.is_some() {
            self.shot.mishap = None;
        }
    }

    /// For an impulse that only the digitizer saw.
    pub fn went_off(&mut self, at: Timestamp) {
        self.shot.fired_at = Some(self.triggered_at.unwrap_or(at));
        self.shot.mishap = match (self.operator_was_told_to_fire, self.triggered_at) {
            (true, Some(_)) => None,
            // It may have been fired only after the test was stopped.
            (true, None) => Some(Mishap::OutcomeUnknown),
            (false, _) if self.was_asked_for() => Some(Mishap::FiredEarly),
            (false, _) => Some(Mishap::NotAskedFor),
        };
    }

    pub fn store(&self, logbook: &mut Logbook, limits: &Limits) -> Result<()> {
        let (mut shot, evaluation) = (self.shot.clone(), logbook.evaluation());
        let record = self.record.clone().map(|mut record| {
            if evaluation.is_simulated() && !record.simulated {
                Arc::make_mut(&mut record).simulated = true;
            }
            let has_current = record.channels.len() > 1;
            let measured = Measured::of(&record.channels[0], has_current, shot.aim.purpose);
            (record, measured)
        });
        shot.mishap = shot.mishap.or(match &record {
            None => Some(Mishap::NoRecord),
            Some((_, measured)) => is_wrong_voltage(&shot, measured, evaluation, limits)
                .then_some(Mishap::WrongVoltage),
        });
        logbook.store_shot(shot, record)
    }

    /// Once the bench is safe, takes whatever the interrupted shot left in the digitizer. That may
    /// be what failed, and the shot is then listed without a record.
    pub fn recover(&mut self, recorder: &Recorder, state: &State) {
        self.learn_from(state);
        let is_likely = self.shot.fired_at.or(self.triggered_at).is_some();
        let began = Instant::now();
        let keep_waiting = || match is_likely || began.elapsed() < PATIENCE {
            true => Ok(()),
            false => Err(Halt::Fault("the digitizer is silent".to_owned())),
        };
        let mut was_impulse = self.record.is_some() || self.triggered_at.is_some();
        if self.record.is_none() && recorder.trigger(&keep_waiting) == Ok(Trigger::Captured) {
            let impulse = recorder.impulse(&|| Ok(()));
            was_impulse = !matches!(impulse, Ok(None));
            self.record = impulse.ok().flatten();
            self.learn_from(state);
        }
        // An armed digitizer or a meter would have shown an impulse. A missing file shows nothing.
        let has_no_witness = recorder.folder.is_some() && !state.has_charge_meter();
        let is_unknown =
            has_no_witness && self.operator_was_told_to_fire && !self.operator_said_not_fired;
        if (was_impulse || is_unknown) && self.shot.fired_at.is_none() {
            self.went_off(state.now());
        }
    }

    /// Stores it if it went off, and otherwise says that it did not.
    pub fn close(&self, logbook: &mut Logbook, limits: &Limits) -> Result<()> {
        if self.shot.fired_at.is_some() {
            self.store(logbook, limits)
        } else if self.was_asked_for() {
            logbook.append(Event::ShotCancelled {
                number: self.shot.aim.number,
                cause: None,
            })
        } else {
            Ok(())
        }
    }
}

fn is_wrong_voltage(
    shot: &Shot,
    measured: &Measured,
    evaluation: &Evaluation,
    limits: &Limits,
) -> bool {
    let Some((charged_kv, set_kv)) = shot.charged_kv.zip(shot.aim.set_kv) else {
        return false;
    };
    let front_misfit = || {
        let round = (evaluation.rounds.last()).filter(|_| shot.aim.purpose == Purpose::Series)?;
        let crest_v = set_kv * round.efficiency? * VOLTS_PER_KILOVOLT;
        measured.outline.misfit(
            &round.wave.as_ref()?.shape,
            crest_v.copysign(measured.shot.peak_v?),
        )
    };
    !limits.is_on_target(charged_kv, set_kv)
        || front_misfit().is_some_and(|misfit| misfit > WRONG_FRONT)
}
