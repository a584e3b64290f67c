//! The way from an earthed bench to an impulse, and back to the DC field alone.

use super::allowed::RECHARGED;
use super::message::Task;
use super::state::Link;
use super::{Consent, Discharge, DischargeKind, Phase, Readings, Refusal, Setup, State};
use crate::config::Role;

/// Under this share of its highest reading, the charge has gone.
const DISCHARGED: f64 = 0.5;
/// Under this share of the set-point, a fall could be the meter's noise.
const WORTH_WATCHING: f64 = 0.2;
/// How much older than its link's usual delay a reading may be when the fire command follows.
const FRESH_S: f64 = 0.25;
const LONGEST_LAST_READING_S: f64 = 10.0;
/// A charge that outlasts the fire command by this long was not fired.
const NOT_FIRED_S: f64 = 3.0;
/// For the meters to show what an impulse did, and for a hand to stop charging.
const RECOVERY_S: f64 = 1.0;
const RECOVERY_BY_HAND_S: f64 = 5.0;
const LONGEST_RECOVERY_S: f64 = 10.0;

impl State {
    fn require(&self, phases: &[Phase], action: &'static str) -> Result<(), Refusal> {
        if phases.contains(&self.phase) {
            return Ok(());
        }
        let phase = self.phase;
        Err(Refusal::WrongPhase { action, phase })
    }

    pub(super) fn energise(&mut self, setup: &Setup, consent: &Consent) -> Result<(), Refusal> {
        self.require(&[Phase::Earthed], "energise")?;
        self.accepts(consent)?;
        self.fault = None;
        // The zeros that the operator read while it was earthed hold no longer.
        self.operator_readings = Readings::default();
        self.residual_charge_kv = 0.0;
        if setup.lifts_earth {
            self.command(Role::Generator, Task::LiftEarth);
        }
        self.enter(Phase::LiftingEarth);
        Ok(())
    }

    pub(super) fn switch_dc_on(&mut self, setup: &Setup, kv: f64) -> Result<(), Refusal> {
        self.require(&[Phase::EarthLifted], "switch the DC on")?;
        Refusal::unless_within("DC", kv, setup.limits.max_dc_kv)?;
        self.dc_set_kv = kv;
        self.command(Role::DcSupply, Task::SwitchOn { kv });
        self.enter(Phase::RaisingDc);
        Ok(())
    }

    pub(super) fn charge(&mut self, setup: &Setup, kv: f64) -> Result<(), Refusal> {
        self.require(&[Phase::Polarised], "charge")?;
        Refusal::unless_within("charging", kv, setup.limits.max_charge_kv)?;
        self.charge_set_kv = kv;
        self.highest_charge_kv = 0.0;
        self.operator_readings.charge_kv = None;
        self.before_discharge = Readings::default();
        self.discharge = None;
        if let Some(role) = setup.charge_set_by {
            self.command(role, Task::SwitchOn { kv });
        }
        self.enter(Phase::Charging);
        Ok(())
    }

    pub(super) fn prepare_to_fire(&mut self) -> Result<(), Refusal> {
        self.require(&[Phase::Charged], "fire")?;
        self.read_again();
        self.enter(Phase::LastReading);
        Ok(())
    }

    pub(super) fn discharge_unseen_charge(&mut self) -> Result<(), Refusal> {
        self.require(&[Phase::Recovering, Phase::Polarised], "discharge")?;
        self.take_charge_off();
        Ok(())
    }

    /// A charge's meter outranks the reply to the fire command, which the impulse itself can garble.
    pub(super) fn note_fire_reply(&mut self, setup: &Setup, outcome: Result<(), String>) {
        match (outcome, setup.charge_read_by) {
            (Ok(()), None) => self.note_discharge(),
            (Ok(()), Some(_)) => self.classify_discharge(DischargeKind::Fired),
            (Err(message), None) => self.fail(setup, message),
            (Err(_), Some(_)) => {}
        }
    }

    pub(super) fn note_discharge(&mut self) {
        match self.phase {
            Phase::Firing | Phase::FiringByHand => self.classify_discharge(DischargeKind::Fired),
            phase if phase.holds_charge() => self.classify_discharge(DischargeKind::Early),
            _ => return,
        }
        self.command(Role::Generator, Task::StopCharging);
        self.command(Role::Charger, Task::StopCharging);
        self.recover();
    }

    /// It keeps the time of the fire command, if there was one.
    fn classify_discharge(&mut self, kind: DischargeKind) {
        let at = self.discharge.map_or(self.now(), |ordered| ordered.at);
        self.discharge = Some(Discharge { at, kind });
    }

    fn recover(&mut self) {
        self.operator_readings.charge_kv = None;
        self.residual_charge_kv = self.charge_set_kv;
        self.enter(Phase::Recovering);
    }

    fn take_charge_off(&mut self) {
        self.command(Role::Generator, Task::SwitchOff);
        self.command(Role::Charger, Task::SwitchOff);
        self.enter(Phase::Discharging);
    }

    /// Moves on where the readings say that the bench has.
    pub(super) fn go_on_live(&mut self, setup: &Setup) {
        if self.phase.holds_charge() {
            self.follow_charge(setup);
        }
        let charge_kv = self.measured().charge_kv;
        let is_empty = charge_kv.is_none_or(|kv| kv <= RECHARGED * self.charge_set_kv);
        let dc_on_target = self.is_dc_on_target(setup);
        let charged = (self.readings().charge_kv)
            .is_some_and(|kv| setup.limits.is_on_target(kv, self.charge_set_kv));
        let (up_to_date, waited_s) = (self.is_up_to_date(), self.seconds_in_phase());
        let settle_s = setup.limits.settle_s;
        if matches!(self.phase, Phase::Recovering | Phase::Polarised) {
            self.residual_charge_kv = self.residual_charge_kv.min(charge_kv.unwrap_or(0.0));
        }
        match self.phase {
            Phase::LiftingEarth if up_to_date && self.measured().earthed != Some(true) => {
                self.enter(Phase::EarthLifted);
            }
            Phase::RaisingDc if up_to_date && dc_on_target => self.enter(Phase::Polarised),
            Phase::Charging if up_to_date && charged => self.enter(Phase::Charged),
            Phase::Charged | Phase::LastReading if !charged => self.enter(Phase::Charging),
            Phase::LastReading if !dc_on_target => self.enter(Phase::Charged),
            Phase::LastReading if up_to_date && self.may_fire(setup) => self.fire(setup),
            Phase::LastReading if waited_s > LONGEST_LAST_READING_S => {
                let message = "the instruments answer too late for a fresh reading before firing";
                self.fail(setup, message.to_owned());
            }
            Phase::Firing if up_to_date && waited_s >= NOT_FIRED_S => self.give_up_firing(setup),
            Phase::Discharging if up_to_date && is_empty => self.recover(),
            Phase::Discharging if waited_s > settle_s => {
                self.fail(setup, "the generator could not be discharged".to_owned());
            }
            Phase::Recovering if up_to_date && !is_empty && waited_s > LONGEST_RECOVERY_S => {
                let message = "the generator is still charged after it should have fired";
                self.fail(setup, message.to_owned());
            }
            Phase::Recovering if !dc_on_target && waited_s > settle_s => {
                let message = "the DC voltage did not come back to its set-point after the impulse";
                self.fail(setup, message.to_owned());
            }
            Phase::Recovering
                if up_to_date && is_empty && dc_on_target && waited_s >= recovery_s(setup) =>
            {
                self.residual_charge_kv = charge_kv.unwrap_or(0.0);
                self.enter(Phase::Polarised);
            }
            _ => {}
        }
    }

    pub fn is_dc_on_target(&self, setup: &Setup) -> bool {
        (self.readings().dc_kv).is_some_and(|kv| setup.limits.is_on_target(kv, self.dc_set_kv))
    }

    fn follow_charge(&mut self, setup: &Setup) {
        let kv = self.measured().charge_kv;
        let was_charged = self.highest_charge_kv > WORTH_WATCHING * self.charge_set_kv;
        if was_charged && kv.is_some_and(|kv| kv < DISCHARGED * self.highest_charge_kv) {
            return self.note_discharge();
        }
        self.highest_charge_kv = self.highest_charge_kv.max(kv.unwrap_or(0.0));
        let may_have_fired = match self.phase {
            Phase::Firing => true,
            Phase::FiringByHand => !self.is_dc_on_target(setup),
            _ => false,
        };
        if !may_have_fired {
            self.before_discharge = self.readings();
        }
    }

    /// Every reading is fresh, and the generator's link is free for the command to follow at once.
    fn may_fire(&self, setup: &Setup) -> bool {
        let is_fresh = |link: &Link| link.age_s(self.now()) <= FRESH_S + 2.0 * link.quickest_s;
        let is_busy = |link: &Link| link.role == Role::Generator && link.running.is_some();
        (!setup.real_time || self.links.iter().all(is_fresh)) && !self.links.iter().any(is_busy)
    }

    /// The only place from which an impulse is ever asked for. No phase leads back to `Charged`
    /// from here but through an empty generator.
    fn fire(&mut self, setup: &Setup) {
        if !setup.fires {
            return self.enter(Phase::FiringByHand);
        }
        self.command(Role::Generator, Task::Fire);
        self.classify_discharge(DischargeKind::Unknown);
        self.enter(Phase::Firing);
    }

    fn give_up_firing(&mut self, setup: &Setup) {
        self.classify_discharge(DischargeKind::NotFired);
        if setup.hands_on.discharge || setup.hands_on.stop_charging {
            let message = "the generator did not fire, and deltat cannot discharge it by itself";
            return self.fail(setup, message.to_owned());
        }
        self.take_charge_off();
    }
}

fn recovery_s(setup: &Setup) -> f64 {
    match (setup.charged_by, setup.charge_read_by) {
        (None, Some(_)) => RECOVERY_BY_HAND_S,
        _ => RECOVERY_S,
    }
}

impl Refusal {
    /// Refuses; never clamps.
    pub fn unless_within(name: &'static str, kv: f64, limit_kv: f64) -> Result<(), Self> {
        if (0.0..=limit_kv).contains(&kv) {
            return Ok(());
        }
        Err(Self::BeyondLimit { name, kv })
    }
}
