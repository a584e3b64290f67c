//! An impulse generator's control, driven by a laboratory's own profile.

use super::error::Result;
use super::profile::{Action, GeneratorProfile};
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
            set: profile.set_linear(),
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
        let identity = common.identity.as_ref().map(|query| &query.ask);
        match self.profile.first_query().or(identity) {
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

    fn energise(
        &mut self,
        permit: &Permit,
        send: impl FnOnce(&mut Self) -> Result<()>,
        what: &str,
    ) -> Result<()> {
        self.session.begin_energising(permit)?;
        let sent = send(self);
        self.session.end_purpose();
        sent.and_then(|()| self.confirm(what))
    }

    fn make_safer(
        &mut self,
        actions: fn(&GeneratorProfile) -> Vec<&Action>,
        what: &str,
    ) -> Result<()> {
        self.session.begin_making_safe();
        let outcome = (self.guard_template())
            .and_then(|()| self.session.insist(&actions(&self.profile), &[]))
            .and_then(|()| self.confirm(what));
        self.session.end_purpose();
        outcome
    }
}

impl Generator for ProfiledGenerator {
    fn identify(&mut self) -> Result<Identity> {
        (self.scale).require_reach(&self.session, &self.profile.set_voltage)?;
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

    fn beat(&mut self, permit: &Permit) -> Result<()> {
        self.session.beat(permit)
    }

    fn unearth(&mut self, permit: &Permit) -> Result<()> {
        let send = |generator: &mut Self| {
            generator.session.take_errors()?;
            generator.session.perform(&generator.profile.unearth, &[])
        };
        self.energise(permit, send, "lifting the earth switch")
    }

    fn charge(&mut self, total_kv: f64, permit: &Permit) -> Result<()> {
        let send = |generator: &mut Self| {
            let (session, profile) = (&mut generator.session, &generator.profile);
            let read_back = profile.set_point.as_ref();
            (generator.scale).set(session, &profile.set_voltage, read_back, total_kv)?;
            session.perform(&profile.start_charging, &[])
        };
        self.energise(permit, send, "the start of charging")
    }

    fn fire(&mut self, FireOnce(permit): FireOnce) -> Result<()> {
        let send = |generator: &mut Self| generator.session.perform(&generator.profile.fire, &[]);
        self.energise(&permit, send, "the fire command")
    }

    fn stop_charging(&mut self) -> Result<()> {
        self.make_safer(
            |profile| vec![&profile.stop_charging],
            "the end of charging",
        )
    }

    fn discharge(&mut self) -> Result<()> {
        self.make_safer(
            |profile| vec![&profile.stop_charging, &profile.discharge],
            "discharging",
        )
    }

    fn earth(&mut self) -> Result<()> {
        self.make_safer(|profile| vec![&profile.earth], "earthing")
    }
}
