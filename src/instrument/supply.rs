//! A high-voltage supply, driven by its profile.

use super::error::{InstrumentError, Result};
use super::profile::{SupplyProfile, VoltageUnit};
use super::session::{Replies, Session};
use super::set_point::VoltageScale;
use super::{Identity, Permit, Supply, SupplyStatus, number};
use crate::config::Instrument;

pub(super) struct ProfiledSupply {
    session: Session,
    profile: SupplyProfile,
    scale: VoltageScale,
    /// In the supply's own unit.
    current_limit: Option<f64>,
    rating_kv: Option<f64>,
    rating_ma: Option<f64>,
}

impl ProfiledSupply {
    pub fn new(
        session: Session,
        profile: SupplyProfile,
        supply: &Instrument,
        most_kv: f64,
    ) -> Self {
        let sign = if profile.signed { -1.0 } else { 1.0 };
        let limit = supply.current_limit_ma.zip(profile.current_unit);
        Self {
            session,
            scale: VoltageScale {
                kv_per_unit: sign * profile.voltage_unit.kilovolts(supply.rating_kv),
                multiple: 1.0,
                decimals: profile.decimals,
                most_kv: supply
                    .rating_kv
                    .map_or(most_kv, |rating| rating.min(most_kv)),
            },
            current_limit: limit.map(|(ma, unit)| ma / unit.milliamperes(supply.rating_ma)),
            rating_kv: supply.rating_kv,
            rating_ma: supply.rating_ma,
            profile,
        }
    }

    /// Where the unit depends on the rating, a wrong rating is a factor of 1000 that no read-back
    /// shows. The model's name holds the true one, as in `PNChp 60000-1neg`.
    fn check_rating(&mut self) -> Result<()> {
        let (VoltageUnit::ByRating, Some(rating_kv)) = (self.profile.voltage_unit, self.rating_kv)
        else {
            return Ok(());
        };
        let identity = self.session.recognise()?;
        let volts = number::decimal(rating_kv * 1e3, 0);
        let is_digit = |c: char| c.is_ascii_digit();
        let agrees = identity.match_indices('-').any(|(dash, _)| {
            let before = identity[..dash].trim_end().strip_suffix(&volts);
            let after = identity[dash + 1..].replace(',', ".");
            let milliamperes = number::leading(&after).map(|(value, _)| value);
            before.is_some_and(|model| !model.ends_with(is_digit))
                && self
                    .rating_ma
                    .is_none_or(|rating| Some(rating) == milliamperes)
        });
        if agrees {
            return Ok(());
        }
        let milliamperes = self.rating_ma.map(|rating| rating.to_string());
        Err(InstrumentError::WrongInstrument {
            identity: identity.to_owned(),
            expected: format!("{volts}-{}", milliamperes.unwrap_or_default()),
        })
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
        let identity = self.session.identify()?;
        self.check_rating()?;
        if self.session.profile.identity.is_none() {
            self.status()?;
        }
        Ok(identity)
    }

    fn status(&mut self) -> Result<SupplyStatus> {
        self.check_rating()?;
        let (session, replies) = (&mut self.session, &mut Replies::default());
        Ok(SupplyStatus {
            output_kv: self.scale.read(session, replies, &self.profile.voltage)?,
            interlock_closed: session.optional_flag(replies, &self.profile.interlock_closed)?,
        })
    }

    fn switch_on(&mut self, kv: f64, _: &Permit) -> Result<()> {
        self.session.prepare_to_energise()?;
        self.check_rating()?;
        let (session, profile) = (&mut self.session, &self.profile);
        session.take_errors()?;
        if let Some(limit) = self.current_limit {
            session.order_all(
                &profile.set_current,
                &[("value", &number::decimal(limit, 6))],
            )?;
        }
        self.scale
            .set(session, &profile.set_voltage, Some(&profile.set_point), kv)?;
        session.order_all(&profile.switch_on, &[])?;
        session.check_errors("switching on")?;
        self.scale.confirm(session, &profile.set_point, kv)?;
        self.confirm_output(true)
    }

    fn switch_off(&mut self) -> Result<()> {
        let commands = self
            .profile
            .set_voltage
            .iter()
            .chain(&self.profile.switch_off);
        let commands: Vec<_> = commands
            .map(|command| command.with(&[("value", "0")]))
            .collect();
        self.session.insist(&commands)?;
        self.confirm_output(false)?;
        self.scale
            .confirm(&mut self.session, &self.profile.set_point, 0.0)
    }
}
