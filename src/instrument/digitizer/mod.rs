//! A digitizer of any family, driven by its profile.

mod capture;
mod descriptor;
mod setup;
mod transfer;

use std::hash::{DefaultHasher, Hash, Hasher};

use jiff::Timestamp;

use super::error::{InstrumentError, Result};
use super::profile::{DigitizerProfile, Flag};
use super::session::{Replies, Session};
use super::{Acquisition, Digitizer, Identity, Trigger};
use crate::waveform::{Channel, Record, Samples};

pub(crate) struct ProfiledDigitizer {
    session: Session,
    profile: DigitizerProfile,
    /// As last read back.
    settings: Option<Acquisition>,
    armed: Option<Armed>,
    /// The fingerprints of the last record downloaded, and of the last one before this arming.
    downloaded: Option<u64>,
    stale: Option<u64>,
}

/// What has been seen since the last arming.
struct Armed {
    at: Timestamp,
    ready: Vec<bool>,
    finished: Vec<bool>,
    /// Until it has been seen acquiring, "stopped" may be left over from the last record.
    seen_acquiring: bool,
}

impl ProfiledDigitizer {
    pub(super) fn new(session: Session, profile: DigitizerProfile) -> Self {
        Self {
            session,
            profile,
            settings: None,
            armed: None,
            downloaded: None,
            stale: None,
        }
    }

    fn start(&mut self) -> Result<()> {
        self.session.recognise()?;
        self.session.order_all(&self.profile.start, &[])
    }

    /// Someone at the front panel may have changed a setting since it was made.
    fn check_untouched(&mut self, number: u8, channel: &Channel) -> Result<()> {
        let Some(settings) = &self.settings else {
            return Ok(());
        };
        if channel.dt_s > 2.0 * settings.step_s {
            return Err(InstrumentError::BadRecord(format!(
                "the record has a step of {:e} s, where {:e} s was set",
                channel.dt_s, settings.step_s
            )));
        }
        setup::check_probe(&mut self.session, &self.profile, number)
    }
}

impl Digitizer for ProfiledDigitizer {
    fn identify(&mut self) -> Result<Identity> {
        self.session.identify()
    }

    fn configure(&mut self, wanted: &Acquisition) -> Result<Acquisition> {
        (self.armed, self.settings) = (None, None);
        self.start()?;
        let settings = setup::configure(&mut self.session, &self.profile, wanted)?;
        Ok(self.settings.insert(settings).clone())
    }

    fn arm(&mut self) -> Result<()> {
        self.armed = None;
        self.stale = self.downloaded;
        self.start()?;
        let trigger = &self.profile.trigger;
        self.session.order_all(&trigger.arm, &[])?;
        self.armed = Some(Armed {
            at: self.session.clock.now(),
            ready: vec![false; trigger.ready.len()],
            finished: vec![false; trigger.finished.len()],
            // An event that arming cleared cannot be left over.
            seen_acquiring: trigger.finished.iter().any(|flag| flag.latched),
        });
        self.trigger().map(drop)
    }

    fn trigger(&mut self) -> Result<Trigger> {
        let Some(armed) = &mut self.armed else {
            return Ok(Trigger::NotReady);
        };
        let (session, trigger) = (&mut self.session, &self.profile.trigger);
        let replies = &mut Replies::default();
        let mut all_hold = |flags: &[Flag], held: &mut [bool]| -> Result<bool> {
            for (flag, held) in flags.iter().zip(&mut *held) {
                *held = session.flag(replies, flag, &[])? || flag.latched && *held;
            }
            Ok(held.iter().all(|&held| held))
        };
        let ready = all_hold(&trigger.ready, &mut armed.ready)?;
        let finished = all_hold(&trigger.finished, &mut armed.finished)?;
        armed.seen_acquiring |= !finished;
        let fill_s = self
            .settings
            .as_ref()
            .map_or(0.0, |settings| settings.before_trigger_s);
        let filled = session.clock.seconds_since(armed.at) >= trigger.ready_after_s + fill_s;
        Ok(match finished {
            true if armed.seen_acquiring => Trigger::Captured,
            false if ready && filled => Trigger::Ready,
            _ => Trigger::NotReady,
        })
    }

    fn download(&mut self, channels: &[u8]) -> Result<Record> {
        self.start()?;
        self.session.take_errors()?;
        let mut record = Record::new(Vec::new());
        for &number in channels {
            let channel = transfer::download(&mut self.session, &self.profile, number)?;
            self.check_untouched(number, &channel)?;
            record.channels.push(channel);
        }
        self.session.check_errors("the transfer")?;
        self.downloaded = fingerprint(&record);
        if self.downloaded.is_some() && self.downloaded == self.stale {
            return Err(InstrumentError::StaleRecord);
        }
        record.simulated = self.session.simulated;
        Ok(record)
    }
}

/// Noise makes every record differ, except one that is flat.
fn fingerprint(record: &Record) -> Option<u64> {
    let Samples::Codes(first) = &record.channels.first()?.samples else {
        return None;
    };
    let mut hasher = DefaultHasher::new();
    first.codes.hash(&mut hasher);
    let varies = first.codes.windows(2).any(|pair| pair[0] != pair[1]);
    varies.then(|| hasher.finish())
}
