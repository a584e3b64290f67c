//! From an earthed bench to the DC field (C.3.5.2.1).

use super::SafetyState;
use super::halt::{Halt, Result, blame};
use super::question::Question;
use super::runner::Runner;
use super::safety::{Consent, Move};
use super::watching::Readings;
use crate::config::Role;
use crate::dataset::Event;
use crate::units::Terminal;

impl Runner {
    /// The DC voltage, as a magnitude, that gives the plan's field under a plate at this height.
    pub fn dc_for_kv(&self, plate_height_m: f64) -> f64 {
        (self.plan.settings.dc_field_kv_per_m * plate_height_m * 100.0)
            .abs()
            .round()
            / 100.0
    }

    /// The set-point under the plate as it was last measured.
    pub fn dc_set_kv(&self) -> f64 {
        let measured = self
            .so_far
            .history
            .mounts
            .last()
            .and_then(|mount| mount.1.plate_height_m);
        measured.map_or(f64::NAN, |height_m| self.dc_for_kv(height_m))
    }

    pub fn energise(&mut self, terminal: Terminal) -> Result<()> {
        let set_kv = self.dc_set_kv();
        require_within_limit("DC", set_kv, self.rig.limits.max_dc_kv)?;
        let consent = self.ask_consent(terminal, set_kv)?;
        self.log(Event::Consent)?;
        self.safety.go(Move::Energise(consent))?;
        // The zeros that the operator read while it was earthed hold no longer.
        self.told = Readings::default();
        self.show_bench();

        match &mut self.instruments.generator {
            Some(generator) => {
                let permit = self.safety.permit(SafetyState::Polarised)?;
                generator.unearth(permit).map_err(blame(Role::Generator))?;
            }
            None => drop(self.ask(&Question::LiftEarth, None)?),
        }
        self.settle("the earth switch to lift", |runner| {
            Ok(runner.readings.earthed != Some(true))
        })?;

        match &mut self.instruments.dc_supply {
            Some(supply) => {
                let permit = self.safety.permit(SafetyState::Polarised)?;
                supply
                    .switch_on(set_kv, permit)
                    .map_err(blame(Role::DcSupply))?;
            }
            None => self.set_dc_by_hand(set_kv)?,
        }
        self.settle(&format!("the DC voltage to reach {set_kv} kV"), |runner| {
            Ok(runner.is_dc_on_target())
        })?;
        self.log(Event::DcField {
            set_kv: -set_kv,
            measured_kv: -self.dc_kv().unwrap_or(set_kv),
        })
    }

    pub fn is_dc_on_target(&self) -> bool {
        self.dc_kv()
            .is_some_and(|kv| self.is_on_target(kv, self.dc_set_kv()))
    }

    /// Consent given while the interlock is open is void: the hall was not closed when it was given.
    fn ask_consent(&mut self, terminal: Terminal, dc_kv: f64) -> Result<Consent> {
        let mut complaint = None;
        loop {
            self.look()?;
            let question = Question::Consent {
                terminal,
                dc_kv,
                most_charge_kv: self.rig.limits.max_charge_kv,
                interlock_readable: self.readings.interlock_closed.is_some(),
            };
            self.ask(&question, complaint)?;
            self.look()?;
            if self.readings.interlock_closed != Some(false) {
                return Ok(Consent(()));
            }
            complaint = Some("The interlock is open.");
        }
    }

    fn set_dc_by_hand(&mut self, set_kv: f64) -> Result<()> {
        let mut complaint = None;
        loop {
            let kv = self
                .ask(&Question::SetDc { kv: set_kv }, complaint.as_deref())?
                .number(0);
            self.told.dc_kv = Some(kv);
            require_within_limit("DC", kv, self.rig.limits.max_dc_kv * 1.05)?;
            if self.is_on_target(kv, set_kv) {
                return Ok(());
            }
            complaint = Some(self.off_target(kv, set_kv));
        }
    }

    pub fn off_target(&self, kv: f64, set_kv: f64) -> String {
        let percent = self.rig.limits.tolerance_percent;
        format!("{kv} kV is not within {percent} % of {set_kv} kV. Adjust it, and read it again.")
    }
}

/// Refuses; never clamps.
pub(super) fn require_within_limit(name: &str, kv: f64, most_kv: f64) -> Result<()> {
    if (0.0..=most_kv).contains(&kv) {
        return Ok(());
    }
    Err(Halt::Fault(format!(
        "a {name} voltage of {kv} kV is beyond the rig's limit"
    )))
}
