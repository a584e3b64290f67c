//! Reading the bench, and stopping when it is not as its state says.

use std::time::Duration;

use jiff::Timestamp;

use super::halt::{Halt, Result, blame};
use super::runner::Runner;
use super::{SafetyState, Update};
use crate::config::Role;
use crate::instrument::{GeneratorStatus, Supply, SupplyStatus};

/// A reading this far over the rig's limit is no meter error.
const OVER_LIMIT: f64 = 1.05;

/// What the instruments say. `None` is what none of them can report. Voltages are magnitudes.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Readings {
    pub charge_kv: Option<f64>,
    pub dc_kv: Option<f64>,
    pub interlock_closed: Option<bool>,
    pub earthed: Option<bool>,
}

impl Readings {
    /// What keeps these readings from showing an earthed bench.
    pub fn signs_of_life(&self, below_kv: f64) -> Vec<String> {
        let voltages = [("charging", self.charge_kv), ("DC", self.dc_kv)]
            .into_iter()
            .filter_map(|(name, kv)| {
                let kv = kv.filter(|kv| kv.is_nan() || *kv >= below_kv)?;
                Some(format!(
                    "the {name} voltage reads {kv:.2} kV, and must be under {below_kv} kV"
                ))
            });
        let contact =
            (self.earthed == Some(false)).then(|| "the earth switch's contact is open".to_owned());
        voltages.chain(contact).collect()
    }
}

impl Runner {
    /// Asks every instrument, even after one fails. Returns the failures.
    pub fn read_bench(&mut self) -> Vec<Halt> {
        let mut failures = Vec::new();
        let generator = self
            .instruments
            .generator
            .as_mut()
            .map(|generator| generator.status());
        let generator: GeneratorStatus = (generator.transpose().map_err(blame(Role::Generator)))
            .unwrap_or_else(|halt| {
                failures.push(halt);
                None
            })
            .unwrap_or_default();
        let mut read_supply =
            |supply: &mut Option<Box<dyn Supply>>, role| -> Option<SupplyStatus> {
                let status = supply.as_mut()?.status().map_err(blame(role));
                status.map_err(|halt| failures.push(halt)).ok()
            };
        let charger = read_supply(&mut self.instruments.charger, Role::Charger);
        let dc = read_supply(&mut self.instruments.dc_supply, Role::DcSupply);

        let from_charger_kv =
            charger.map(|status| status.output_kv * f64::from(self.rig.impulse.stages));
        let interlocks = [charger, dc].map(|status| status?.interlock_closed);
        self.readings = Readings {
            charge_kv: generator.charge_kv.or(from_charger_kv).map(f64::abs),
            dc_kv: dc.map(|status| status.output_kv.abs()),
            interlock_closed: interlocks
                .into_iter()
                .chain([generator.interlock_closed])
                .flatten()
                .min(),
            earthed: generator.earthed,
        };
        self.show_bench();
        failures
    }

    /// Heeds the operator, reads the bench, and fails on anything unsafe.
    pub fn look(&mut self) -> Result<()> {
        self.heed()?;
        if let Some(failure) = self.read_bench().into_iter().next() {
            return Err(failure);
        }
        let (readings, limits) = (self.readings, &self.rig.limits);
        let fault = |message: String| Err(Halt::Fault(message));
        if self.safety.state() == SafetyState::Earthed {
            return match readings.signs_of_life(limits.earthed_below_kv).first() {
                Some(sign) => fault(format!("the bench is no longer earthed: {sign}")),
                None => Ok(()),
            };
        }
        if readings.interlock_closed == Some(false) {
            return fault("the interlock opened".to_owned());
        }
        let voltages = [
            ("charging", readings.charge_kv, limits.max_charge_kv),
            ("DC", readings.dc_kv, limits.max_dc_kv),
        ];
        for (name, kv, most_kv) in voltages {
            if let Some(kv) = kv.filter(|kv| kv.is_nan() || *kv > OVER_LIMIT * most_kv) {
                return fault(format!(
                    "the {name} voltage reads {kv:.1} kV, over the rig's limit of {most_kv} kV"
                ));
            }
        }
        Ok(())
    }

    /// Sleeps for one poll, or until `deadline` if that is sooner and still to come.
    pub fn doze(&self, deadline: Option<Timestamp>) {
        let left =
            deadline.and_then(|at| Duration::try_from(at.duration_since(self.clock.now())).ok());
        let period = self.clock.poll_period();
        self.clock.sleep(
            left.filter(|left| !left.is_zero())
                .map_or(period, |left| left.min(period)),
        );
    }

    pub fn wait_until(&mut self, deadline: Timestamp) -> Result<()> {
        while self.look().map(|()| self.clock.now() < deadline)? {
            self.doze(Some(deadline));
        }
        Ok(())
    }

    /// Watches until `done`, and fails after the rig's settling time. `what` completes "waited for".
    pub fn settle(
        &mut self,
        what: &str,
        mut done: impl FnMut(&mut Self) -> Result<bool>,
    ) -> Result<()> {
        let started = self.clock.now();
        loop {
            self.look()?;
            if done(self)? {
                return Ok(());
            }
            self.require_in_time(started, what)?;
            self.doze(None);
        }
    }

    pub fn require_in_time(&self, started: Timestamp, what: &str) -> Result<()> {
        let settle_s = self.rig.limits.settle_s;
        if self.clock.seconds_since(started) > settle_s {
            return Err(Halt::Fault(format!(
                "waited {settle_s} s (limits.settle_s) in vain for {what}"
            )));
        }
        Ok(())
    }

    pub fn is_on_target(&self, kv: f64, set_kv: f64) -> bool {
        let limits = &self.rig.limits;
        (kv - set_kv).abs()
            <= (set_kv * limits.tolerance_percent / 100.0)
                .max(limits.earthed_below_kv * f64::from(set_kv == 0.0))
    }

    /// The instrument's reading, or else the operator's last.
    pub fn charge_kv(&self) -> Option<f64> {
        self.readings.charge_kv.or(self.told.charge_kv)
    }

    pub fn dc_kv(&self) -> Option<f64> {
        self.readings.dc_kv.or(self.told.dc_kv)
    }

    pub fn show_bench(&mut self) {
        self.view.now = self.clock.now();
        self.view.state = self.safety.state();
        self.view.interlock_closed = self.readings.interlock_closed;
        self.view.charge_kv = self.charge_kv();
        self.view.dc_kv = self.dc_kv().map(|kv| 0.0 - kv);
        self.send(Update::Bench(self.view));
    }
}
