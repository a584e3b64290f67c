//! One setting of a digitizer, sent and read back.

use crate::instrument::error::{InstrumentError, Result};
use crate::instrument::number;
use crate::instrument::profile::{DigitizerProfile, Setting, Values, pick};
use crate::instrument::session::{Replies, Session};

pub(super) struct Panel<'a> {
    pub session: &'a mut Session,
    pub profile: &'a DigitizerProfile,
}

impl Panel<'_> {
    pub fn set(&mut self, setting: &Setting, channel: Values, value: f64) -> Result<f64> {
        // Adding zero turns −0 into 0.
        let value = format!("{:.5E}", value * setting.factor + 0.0);
        let values = [channel, &[("value", value.as_str())]].concat();
        self.session.order(&setting.set.with(&values))?;
        self.read(setting, channel)
    }

    pub fn read(&mut self, setting: &Setting, channel: Values) -> Result<f64> {
        let query = setting.ask.with(channel);
        let parse = |reply: &str| number::with_prefix(pick(reply, setting.field, "")?);
        Ok(self.session.read(&mut Replies::default(), &query, parse)? / setting.factor)
    }
}

pub(super) fn not_set(
    setting: &'static str,
    wanted: impl Into<String>,
    found: impl Into<String>,
) -> InstrumentError {
    InstrumentError::NotSet {
        setting,
        wanted: wanted.into(),
        found: found.into(),
    }
}
