//! One shot: arm, charge, hold until it is due, fire once.

use std::time::Duration;

use jiff::Timestamp;

use super::SafetyState;
use super::acquisition::acquisition;
use super::energising::require_within_limit;
use super::halt::{Halt, Result, blame};
use super::landing::Flight;
use super::question::Question;
use super::runner::Runner;
use super::safety::Move;
use crate::clock::later;
use crate::config::Role;
use crate::dataset::{Aim, Event, Mishap, Purpose};
use crate::instrument::{FireOnce, Trigger};
use crate::units::Terminal;

const MOST_FALSE_TRIGGERS: usize = 5;
/// From the fire command to a complete record, and to a generator that reads as discharged.
const AFTERMATH_S: f64 = 10.0;
/// After this, a charge within the tolerance is taken to be as close as it will come.
const LONGEST_SETTLING_S: f64 = 10.0;
/// Under this share of its charge, the generator has gone off.
const DISCHARGED: f64 = 0.5;

/// How a wait on a charging generator ends.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Hold {
    Due,
    /// The digitizer triggered, or the charge vanished, before any command.
    Disturbed {
        charge_fell: bool,
    },
}

impl Runner {
    pub fn shoot(&mut self, purpose: Purpose, terminal: Terminal, set_kv: f64) -> Result<()> {
        require_within_limit("charging", set_kv, self.rig.limits.max_charge_kv)?;
        // A digitizer that cannot take the record is found out before any high voltage.
        self.configure_digitizer(purpose, set_kv)?;
        if self.safety.state() == SafetyState::Earthed {
            self.energise(terminal)?;
        }
        let due = self.next_due();
        (self.view.set_kv, self.view.next_impulse_at) = (Some(set_kv), Some(due));
        self.wait_until(due.checked_sub(self.charging_lead).unwrap_or(due))?;

        let last = self.so_far.shots.last();
        let aim = Aim {
            number: last.map_or(1, |shot| shot.aim.number + 1),
            purpose,
            terminal,
            set_kv: Some(set_kv),
        };
        self.arm()?;
        self.log(Event::Charging(aim))?;
        self.flight = Some(Flight::new(aim));
        self.safety.go(Move::Charge)?;
        for _ in 0..MOST_FALSE_TRIGGERS {
            match self.charge_and_hold(set_kv, due)? {
                Hold::Due => self.fire(aim.number, set_kv)?,
                Hold::Disturbed { charge_fell } => {
                    self.in_flight(|flight, now| flight.went_off(now, Some(Mishap::FiredEarly)));
                    self.stop_charging()?;
                    self.await_record()?;
                    if !charge_fell && self.was_false_trigger()? {
                        self.notify(
                            "The digitizer triggered without an impulse, and is armed again",
                        );
                        self.flight = Some(Flight::new(aim));
                        self.arm()?;
                        continue;
                    }
                }
            }
            return self.finish_shot(set_kv);
        }
        Err(Halt::Fault(
            "the digitizer keeps triggering without an impulse".to_owned(),
        ))
    }

    fn configure_digitizer(&mut self, purpose: Purpose, set_kv: f64) -> Result<()> {
        let wanted = acquisition(
            &self.plan,
            &self.rig,
            &self.so_far,
            purpose,
            set_kv,
            -self.dc_set_kv(),
        );
        if self.configured.as_ref() != Some(&wanted) {
            self.instruments
                .digitizer
                .configure(&wanted)
                .map_err(|error| {
                    let hint = "The settings follow from divider.ratio, the shunt and the plan's sample rate";
                    Halt::Fault(format!("the digitizer: {error}. {hint}"))
                })?;
            self.configured = Some(wanted);
        }
        Ok(())
    }

    /// The interval runs from the last discharge of any kind (C.3.5.2.3.4), a dumped charge included.
    fn next_due(&self) -> Timestamp {
        let now = self.clock.now();
        let last = self
            .writer
            .dataset()
            .entries()
            .iter()
            .rev()
            .find_map(|entry| match &entry.event {
                Event::Shot(shot) => shot.fired_at,
                Event::ShotCancelled { .. } => Some(entry.at),
                _ => None,
            });
        let interval = Duration::from_secs_f64(self.plan.settings.interval_s);
        let rested = last.map_or(now, |last| later(last.min(now), interval));
        rested.max(later(
            now,
            Duration::from_secs_f64(self.rig.impulse.charge_time_s),
        ))
    }

    fn arm(&mut self) -> Result<()> {
        self.instruments
            .digitizer
            .arm()
            .map_err(blame(Role::Digitizer))?;
        let started = self.clock.now();
        loop {
            self.look()?;
            match self.trigger()? {
                Trigger::Ready => return Ok(()),
                Trigger::NotReady => self.clock.sleep(Duration::from_millis(250)),
                Trigger::Captured => {
                    self.doze(None);
                    self.instruments
                        .digitizer
                        .arm()
                        .map_err(blame(Role::Digitizer))?;
                }
            }
            self.require_in_time(started, "the digitizer to be ready")?;
        }
    }

    pub fn trigger(&mut self) -> Result<Trigger> {
        let trigger = self
            .instruments
            .digitizer
            .trigger()
            .map_err(blame(Role::Digitizer))?;
        self.in_flight(|flight, _| flight.captured |= trigger == Trigger::Captured);
        Ok(trigger)
    }

    pub fn charges_by_hand(&self) -> bool {
        self.rig
            .charger
            .as_ref()
            .unwrap_or(&self.rig.generator)
            .is_manual()
    }

    fn start_charging(&mut self, set_kv: f64) -> Result<()> {
        // After a false trigger the generator may already be charged.
        let permit = (self.safety.permit(SafetyState::Charging))
            .or(self.safety.permit(SafetyState::Charged))?;
        let stage_kv = set_kv / f64::from(self.rig.impulse.stages);
        match (
            &mut self.instruments.charger,
            &mut self.instruments.generator,
        ) {
            (Some(charger), _) => charger
                .switch_on(stage_kv, permit)
                .map_err(blame(Role::Charger)),
            (None, Some(generator)) if self.rig.charger.is_none() => generator
                .charge(set_kv, permit)
                .map_err(blame(Role::Generator)),
            _ => Ok(()),
        }
    }

    fn stop_charging(&mut self) -> Result<()> {
        self.told.charge_kv = None;
        if let Some(charger) = &mut self.instruments.charger {
            charger.switch_off().map_err(blame(Role::Charger))?;
        }
        match &mut self.instruments.generator {
            Some(generator) => generator.stop_charging().map_err(blame(Role::Generator)),
            None => Ok(()),
        }
    }

    fn charge_and_hold(&mut self, set_kv: f64, due: Timestamp) -> Result<Hold> {
        let started = self.clock.now();
        self.heed()?;
        self.start_charging(set_kv)?;
        let mut highest_kv = 0.0;
        if (self.charges_by_hand() || self.readings.charge_kv.is_none())
            && let Some(disturbed) = self.charge_with_operator(set_kv, &mut highest_kv)?
        {
            return Ok(disturbed);
        }
        let mut last_in_order = self.clock.now();
        let (mut reached_at, mut settled) = (None, false);
        loop {
            let trigger = match self.watch_charge(set_kv, &mut highest_kv)? {
                Ok(trigger) => trigger,
                Err(disturbed) => return Ok(disturbed),
            };
            let charged = self
                .charge_kv()
                .is_some_and(|kv| self.is_on_target(kv, set_kv));
            if charged && self.safety.state() == SafetyState::Charging {
                self.safety.go(Move::ReachCharge)?;
                self.show_bench();
            }
            if charged && !settled {
                settled = self.has_settled(set_kv, *reached_at.get_or_insert(self.clock.now()));
                self.learn_charging_time(started);
            }
            let awaited = match trigger {
                _ if !charged => format!("the charge to reach {set_kv} kV"),
                _ if !self.is_dc_on_target() => {
                    "the DC voltage to come back to its set-point".to_owned()
                }
                Trigger::NotReady => "the digitizer to be ready".to_owned(),
                _ if settled && self.clock.now() >= due => return Ok(Hold::Due),
                _ => {
                    last_in_order = self.clock.now();
                    String::new()
                }
            };
            self.require_in_time(last_in_order, &awaited)?;
            self.doze(Some(due));
        }
    }

    /// A late charge is still rising as it enters the tolerance, which is as wide as a step of the
    /// U100 search. Firing at that moment would lower every shot by a step.
    fn has_settled(&self, set_kv: f64, reached_at: Timestamp) -> bool {
        let close_kv = set_kv * self.rig.limits.tolerance_percent / 100.0 / 4.0;
        (self.readings.charge_kv).is_none_or(|kv| (kv - set_kv).abs() <= close_kv)
            || self.clock.seconds_since(reached_at) >= LONGEST_SETTLING_S
    }

    /// So that a slow generator, or a slow operator, still keeps the interval.
    fn learn_charging_time(&mut self, started: Timestamp) {
        let taken_s =
            (self.clock.seconds_since(started) + 2.0).min(self.plan.settings.interval_s / 2.0);
        self.charging_lead = Duration::from_secs_f64(taken_s.max(self.rig.impulse.charge_time_s));
    }

    /// The digitizer's state, unless something has happened that nobody commanded.
    fn watch_charge(
        &mut self,
        set_kv: f64,
        highest_kv: &mut f64,
    ) -> Result<std::result::Result<Trigger, Hold>> {
        self.look()?;
        let read_kv = self.readings.charge_kv;
        let charge_fell =
            *highest_kv > 0.2 * set_kv && read_kv.is_some_and(|kv| kv < DISCHARGED * *highest_kv);
        *highest_kv = highest_kv.max(read_kv.unwrap_or(0.0));
        let trigger = self.trigger()?;
        if charge_fell || trigger == Trigger::Captured {
            return Ok(Err(Hold::Disturbed { charge_fell }));
        }
        let (charged_kv, dc_kv) = (self.charge_kv(), self.dc_kv());
        self.in_flight(|flight, _| {
            (flight.shot.charged_kv, flight.shot.dc_kv) = (charged_kv, dc_kv.map(|kv| -kv))
        });
        Ok(Ok(trigger))
    }

    fn charge_with_operator(&mut self, set_kv: f64, highest_kv: &mut f64) -> Result<Option<Hold>> {
        let question = Question::Charge {
            kv: set_kv,
            stages: self.rig.impulse.stages,
            by_hand: self.charges_by_hand(),
        };
        let (mut complaint, mut disturbed) = (None, None);
        while let Some(answer) = self.ask_until(&question, complaint.as_deref(), |runner| {
            disturbed = runner.watch_charge(set_kv, highest_kv)?.err();
            Ok(disturbed.is_some())
        })? {
            let kv = answer.number(0);
            self.told.charge_kv = Some(kv);
            if self.is_on_target(kv, set_kv) {
                break;
            }
            complaint = Some(self.off_target(kv, set_kv));
        }
        Ok(disturbed)
    }

    /// The only place from which an impulse is ever asked for.
    fn fire(&mut self, number: u32, set_kv: f64) -> Result<()> {
        self.heed()?;
        let once = FireOnce::under(self.safety.permit(SafetyState::Charged)?);
        // Unknown until the generator or the digitizer says otherwise.
        self.in_flight(|flight, now| flight.went_off(now, Some(Mishap::OutcomeUnknown)));
        match &mut self.instruments.generator {
            Some(generator) => {
                generator.fire(once).map_err(blame(Role::Generator))?;
                self.in_flight(|flight, _| flight.shot.mishap = None);
            }
            None => self.fire_by_hand(number, set_kv)?,
        }
        self.stop_charging()?;
        self.await_record()
    }

    fn fire_by_hand(&mut self, number: u32, set_kv: f64) -> Result<()> {
        let mut highest_kv = set_kv;
        let answer = self.ask_until(&Question::Fire { number }, None, |runner| {
            Ok(runner.watch_charge(set_kv, &mut highest_kv)?.is_err())
        })?;
        if answer.is_some_and(|answer| !answer.is_yes()) {
            self.in_flight(|flight, _| *flight = Flight::new(flight.shot.aim));
            self.controls.set_paused(true);
            return Err(Halt::Paused);
        }
        self.in_flight(|flight, now| flight.went_off(now, None));
        Ok(())
    }

    fn await_record(&mut self) -> Result<()> {
        let started = self.clock.now();
        while self.trigger()? != Trigger::Captured
            && self.clock.seconds_since(started) < AFTERMATH_S
        {
            self.look()?;
            self.clock.sleep(self.clock.poll_period() / 4);
        }
        Ok(())
    }

    fn finish_shot(&mut self, set_kv: f64) -> Result<()> {
        let started = self.clock.now();
        while self.look().map(|()| {
            self.readings
                .charge_kv
                .is_some_and(|kv| kv > DISCHARGED * set_kv)
        })? {
            if self.clock.seconds_since(started) > AFTERMATH_S {
                self.in_flight(|flight, _| {
                    if !flight.captured {
                        flight.shot.mishap = Some(Mishap::OutcomeUnknown);
                    }
                });
                return Err(Halt::Fault(
                    "the generator is still charged after it should have fired".to_owned(),
                ));
            }
            self.doze(None);
        }
        self.safety.go(Move::Discharge)?;
        self.view.next_impulse_at = None;
        self.show_bench();
        self.fetch_record()?;
        self.land()?;
        let mut latest = self.so_far.history.shots.iter().rev().take(2);
        if self.so_far.shots.len() >= 2 && latest.all(|shot| shot.mishap == Some(Mishap::NoRecord))
        {
            let remedy = "check its cable and channel, divider.ratio and impulse.efficiency";
            return Err(Halt::Fault(format!(
                "the digitizer missed two impulses in a row: {remedy}"
            )));
        }
        Ok(())
    }
}
