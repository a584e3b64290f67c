//! A high-voltage supply, driven by its profile.

use super::error::{InstrumentError, Result};
use super::nameplate::Nameplate;
use super::profile::{SupplyProfile, VoltageUnit};
use super::session::{Replies, Session};
use super::set_point::VoltageScale;
use super::{Identity, Permit, Supply, SupplyStatus, number};
use crate::config::{Instrument, Role};

/// Supplies round a current limit to their converter's step.
const CURRENT_TOLERANCE: f64 = 0.05;

pub(super) struct ProfiledSupply {
    session: Session,
    profile: SupplyProfile,
    scale: VoltageScale,
    role: Role,
    /// What the rig says of it.
    described: Instrument,
}

impl ProfiledSupply {
    pub fn new(
        session: Session,
        profile: SupplyProfile,
        role: Role,
        supply: &Instrument,
        most_kv: f64,
    ) -> Self {
        let sign = if profile.signed { -1.0 } else { 1.0 };
        Self {
            session,
            scale: VoltageScale {
                kv_per_unit: sign * profile.voltage_unit.kilovolts(supply.rating_kv),
                multiple: 1.0,
                set: profile.set_linear(),
                decimals: profile.decimals,
                most_kv: supply
                    .rating_kv
                    .map_or(most_kv, |rating| rating.min(most_kv)),
            },
            role,
            described: supply.clone(),
            profile,
        }
    }

    fn counts_by_rating(&self) -> bool {
        self.profile.voltage_unit == VoltageUnit::ByRating
    }

    fn nameplate(&mut self) -> Result<Nameplate> {
        let by_rating = self.counts_by_rating();
        Ok(Nameplate::in_identity(self.session.recognise()?, by_rating))
    }

    /// Another rating than the rig's shows swapped supplies. Where the unit depends on the rating,
    /// it is also a factor of 1000 that no read-back would show.
    fn check_rating(&mut self) -> Result<()> {
        let (plate, rig) = (self.nameplate()?, &self.described);
        let differs = |rated: f64, described: f64| (rated / described - 1.0).abs() > 1e-6;
        let expected = match (plate.rating_kv, rig.rating_kv) {
            (None, Some(kv)) if self.counts_by_rating() => format!("a supply of {kv} kV"),
            (Some(rated_kv), Some(kv)) if differs(rated_kv, kv) => format!("a supply of {kv} kV"),
            (Some(rated_kv), None) if rated_kv < self.scale.most_kv => {
                format!("a supply of at least {} kV", self.scale.most_kv)
            }
            _ => match (plate.rating_ma, rig.rating_ma, rig.current_limit_ma) {
                (Some(rated_ma), Some(ma), _) if differs(rated_ma, ma) => {
                    format!("a supply of {ma} mA")
                }
                (Some(rated_ma), None, Some(ma)) if rated_ma < ma => {
                    format!("a supply of at least {ma} mA")
                }
                _ => return Ok(()),
            },
        };
        Err(InstrumentError::WrongInstrument {
            identity: self.session.recognise()?.to_owned(),
            expected,
        })
    }

    /// Whether the supply itself says that its output is negative (C.3.5.2.1). A generator may be
    /// charged with either sign, so only the DC supply is asked.
    fn check_polarity(&mut self) -> Result<bool> {
        if self.role != Role::DcSupply {
            return Ok(false);
        }
        let named = self.nameplate()?.negative;
        if named == Some(false) {
            let identity = self.session.recognise()?.to_owned();
            return Err(InstrumentError::NamedPositive { identity });
        }
        let switchable = self.described.fixed_negative != Some(true);
        let Some(flag) = self.profile.negative.as_ref().filter(|_| switchable) else {
            return Ok(named.is_some());
        };
        // A model without the query answers it with an error, which says nothing either way.
        let mut ask = || self.session.ask(flag.ask.text());
        let reported = match flag.parse(&ask()?) {
            None => flag.parse(&ask()?),
            understood => understood,
        };
        match reported {
            Some(false) => Err(InstrumentError::SwitchedPositive),
            Some(true) => Ok(true),
            None => Ok(named.is_some()),
        }
    }

    fn limit_current(&mut self) -> Result<()> {
        let (rig, profile) = (&self.described, &self.profile);
        let Some((limit_ma, unit)) = rig.current_limit_ma.zip(profile.current_unit) else {
            return Ok(());
        };
        let ma_per_unit = unit.milliamperes(rig.rating_ma);
        let value = number::decimal(limit_ma / ma_per_unit, 6);
        (self.session).order_all(&profile.set_current, &[("value", &value)])?;
        let Some(reading) = &profile.current_limit else {
            return Ok(());
        };
        let parse = |reply: &str| reading.milliamperes(reply, ma_per_unit);
        let found_ma = (self.session).read(&mut Replies::default(), reading.ask.text(), parse)?;
        if (found_ma - limit_ma).abs() <= CURRENT_TOLERANCE * limit_ma {
            return Ok(());
        }
        Err(InstrumentError::NotSet {
            setting: "current limit",
            wanted: format!("{} mA", number::decimal(limit_ma, 4)),
            found: format!("{} mA", number::decimal(found_ma, 4)),
        })
    }

    fn set_and_switch_on(&mut self, kv: f64) -> Result<()> {
        self.check_rating()?;
        self.check_polarity()?;
        self.session.take_errors()?;
        self.limit_current()?;
        let (session, profile) = (&mut self.session, &self.profile);
        if profile.set_voltage.is_manual {
            return Ok(());
        }
        let set_point = profile.set_point.as_ref();
        (self.scale).set(session, &profile.set_voltage, set_point, kv)?;
        if profile.switch_on.is_manual {
            return Ok(());
        }
        session.perform(&profile.switch_on, &[])?;
        session.check_errors("switching on")?;
        self.scale.confirm(session, set_point, kv)?;
        self.confirm_output(true)
    }

    fn zero_and_switch_off(&mut self) -> Result<()> {
        let (profile, zero) = (&self.profile, self.scale.value_for(0.0));
        let actions = [&profile.set_voltage, &profile.switch_off];
        self.session.insist(&actions, &[("value", &zero)])?;
        if !profile.switch_off.is_manual {
            self.confirm_output(false)?;
        }
        let profile = &self.profile;
        let set_point = (profile.set_point.as_ref()).filter(|_| !profile.set_voltage.is_manual);
        self.scale.confirm(&mut self.session, set_point, 0.0)
    }

    fn confirm_output(&mut self, on: bool) -> Result<()> {
        let word = |on| if on { "on" } else { "off" }.to_owned();
        match self
            .session
            .optional_flag(&mut Replies::default(), &self.profile.output_on)?
        {
            Some(found) if found != on => Err(InstrumentError::NotSet {
                setting: "output",
                wanted: word(on),
                found: word(found),
            }),
            _ => Ok(()),
        }
    }
}

impl Supply for ProfiledSupply {
    fn identify(&mut self) -> Result<Identity> {
        (self.scale).require_reach(&self.session, &self.profile.set_voltage)?;
        let identity = self.session.identify()?;
        self.check_rating()?;
        if self.session.profile.identity.is_none() {
            self.status()?;
        }
        Ok(Identity {
            says_negative: self.check_polarity()?,
            ..identity
        })
    }

    fn status(&mut self) -> Result<SupplyStatus> {
        if self.counts_by_rating() {
            self.check_rating()?;
        }
        let (session, replies) = (&mut self.session, &mut Replies::default());
        Ok(SupplyStatus {
            output_kv: self.scale.read(session, replies, &self.profile.voltage)?,
            interlock_closed: session.optional_flag(replies, &self.profile.interlock_closed)?,
        })
    }

    fn beat(&mut self, permit: &Permit) -> Result<()> {
        self.session.beat(permit)
    }

    fn switch_on(&mut self, kv: f64, permit: &Permit) -> Result<()> {
        self.session.begin_energising(permit)?;
        let outcome = self.set_and_switch_on(kv);
        self.session.end_purpose();
        outcome
    }

    fn switch_off(&mut self) -> Result<()> {
        self.session.begin_making_safe();
        let outcome = self.zero_and_switch_off();
        self.session.end_purpose();
        outcome
    }
}
