//! Voltages on their way to and from a generator or a supply.

use super::error::{InstrumentError, Result};
use super::number;
use super::profile::{Action, Linear, Reading};
use super::session::{Replies, Session};

/// Half of the smallest step of the search for U100.
const TOLERANCE: f64 = 0.005;

pub(super) struct VoltageScale {
    /// The kilovolts that a 1 on the wire stands for; negative where the sign is sent.
    pub kv_per_unit: f64,
    /// What the instrument's own voltage is multiplied by: the stages, or 1.
    pub multiple: f64,
    pub set: Linear,
    pub decimals: u8,
    pub most_kv: f64,
}

impl VoltageScale {
    /// Sets a voltage and reads it back. One out of range is refused, never clamped.
    pub fn set(
        &self,
        session: &mut Session,
        action: &Action,
        read_back: Option<&Reading>,
        kv: f64,
    ) -> Result<()> {
        if !(0.0..=self.most_kv).contains(&kv) {
            let most_kv = self.most_kv;
            return Err(InstrumentError::OutOfRange { kv, most_kv });
        }
        session.perform(action, &[("value", &self.value_for(kv))])?;
        session.check_errors("setting the voltage")?;
        self.confirm(session, read_back, kv)
    }

    /// So that too small a register shows before any high voltage, and not at the first charge.
    pub fn require_reach(&self, session: &Session, action: &Action) -> Result<()> {
        let Some(map) = &session.profile.modbus else {
            return Ok(());
        };
        let value = self.value_for(self.most_kv);
        let mut commands = action.commands();
        match commands.all(|command| map.fits(&command.with(&[("value", &value)]))) {
            true => Ok(()),
            false => Err(InstrumentError::OutOfReach {
                most_kv: self.most_kv,
            }),
        }
    }

    pub fn value_for(&self, kv: f64) -> String {
        let in_unit = kv / self.multiple / self.kv_per_unit;
        number::decimal(self.set.number(in_unit), self.decimals)
    }

    pub fn confirm(
        &self,
        session: &mut Session,
        set_point: Option<&Reading>,
        kv: f64,
    ) -> Result<()> {
        let Some(set_point) = set_point else {
            return Ok(());
        };
        let found = self.read(session, &mut Replies::default(), set_point)?;
        if (found - kv).abs() <= (TOLERANCE * kv).max(1e-3) {
            return Ok(());
        }
        Err(InstrumentError::NotSet {
            setting: "set-point",
            wanted: format!("{} kV", number::decimal(kv, 3)),
            found: format!("{} kV", number::decimal(found, 3)),
        })
    }

    pub fn read(
        &self,
        session: &mut Session,
        replies: &mut Replies,
        reading: &Reading,
    ) -> Result<f64> {
        let parse = |reply: &str| reading.kilovolts(reply, self.kv_per_unit.abs());
        Ok(session.read(replies, reading.ask.text(), parse)? * self.multiple)
    }
}
