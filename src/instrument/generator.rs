//! An impulse generator's control, driven by a laboratory's own profile.

use super::error::Result;
use super::profile::{Command, GeneratorProfile};
use super::session::{Replies, Session};
use super::set_point::VoltageScale;
use super::{FireOnce, Generator, GeneratorStatus, Identity, Permit};
use crate::config::Rig;

pub(super) struct ProfiledGenerator {
    session: Session,
    profile: GeneratorProfile,
    scale: VoltageScale,
}

impl ProfiledGenerator {
    pub fn new(session: Session, profile: GeneratorProfile, rig: &Rig) -> Self {
        let stages = if profile.per_stage {
            rig.impulse.stages
        } else {
            1
        };
        let scale = VoltageScale {
            kv_per_unit: profile.voltage_unit.kilovolts(None),
            multiple: f64::from(stages),
            decimals: profile.decimals,
            most_kv: rig.limits.max_charge_kv,
        };
        Self {
            session,
            profile,
            scale,
        }
    }

    /// Returns only when the commands before it are known to have arrived.
    fn confirm(&mut self, after: &str) -> Result<()> {
        let common = self.session.profile.clone();
        if common.link.acknowledge.is_some() || !common.errors.is_empty() {
            return self.session.check_errors(after);
        }
        let identity = common.identity.iter().map(|query| &query.ask);
        match self.profile.queries().chain(identity).next() {
            Some(query) => self.session.ask(query.text()).map(drop),
            None => Ok(()),
        }
    }

    /// A template's made-up commands go to nothing but the simulator.
    fn guard_template(&mut self) -> Result<()> {
        if self.session.profile.template {
            self.session.recognise()?;
        }
        Ok(())
    }

    fn make_safer(
        &mut self,
        commands: fn(&GeneratorProfile) -> &[Command],
        what: &str,
    ) -> Result<()> {
        self.guard_template()?;
        let commands = commands(&self.profile)
            .iter()
            .map(|command| command.with(&[]));
        self.session.insist(&commands.collect::<Vec<_>>())?;
        self.confirm(what)
    }
}

impl Generator for ProfiledGenerator {
    fn identify(&mut self) -> Result<Identity> {
        let identity = self.session.identify()?;
        if self.session.profile.identity.is_none() {
            self.status()?;
        }
        Ok(identity)
    }

    fn status(&mut self) -> Result<GeneratorStatus> {
        self.guard_template()?;
        let (session, replies) = (&mut self.session, &mut Replies::default());
        let voltage = self.profile.voltage.as_ref();
        Ok(GeneratorStatus {
            charge_kv: voltage
                .map(|reading| self.scale.read(session, replies, reading))
                .transpose()?,
            interlock_closed: session.optional_flag(replies, &self.profile.interlock_closed)?,
            earthed: session.optional_flag(replies, &self.profile.earthed)?,
        })
    }

    fn unearth(&mut self, _: &Permit) -> Result<()> {
        self.session.prepare_to_energise()?;
        self.session.take_errors()?;
        self.session.order_all(&self.profile.unearth, &[])?;
        self.confirm("lifting the earth switch")
    }

    fn charge(&mut self, total_kv: f64, _: &Permit) -> Result<()> {
        self.session.prepare_to_energise()?;
        let profile = &self.profile;
        let read_back = profile.set_point.as_ref();
        self.scale
            .set(&mut self.session, &profile.set_voltage, read_back, total_kv)?;
        self.session.order_all(&profile.start_charging, &[])?;
        self.confirm("the start of charging")
    }

    fn fire(&mut self, _: FireOnce) -> Result<()> {
        self.session.prepare_to_energise()?;
        self.session.order(self.profile.fire.text())?;
        self.confirm("the fire command")
    }

    fn stop_charging(&mut self) -> Result<()> {
        self.make_safer(|profile| &profile.stop_charging, "the end of charging")
    }

    fn discharge(&mut self) -> Result<()> {
        self.make_safer(|profile| &profile.discharge, "discharging")
    }

    fn earth(&mut self) -> Result<()> {
        self.make_safer(|profile| &profile.earth, "earthing")
    }
}
