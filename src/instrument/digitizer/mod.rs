//! A digitizer of any family, driven by its profile.

mod axes;
mod capture;
mod descriptor;
mod inputs;
mod panel;
mod setup;
mod transfer;
mod trial;

use std::hash::{DefaultHasher, Hash, Hasher};

use jiff::Timestamp;

use super::error::{InstrumentError, Result};
use super::profile::{DigitizerProfile, Flag};
use super::session::{Replies, Session};
use super::{Acquisition, Digitizer, Identity, Trigger};
use crate::config::InputImpedance;
use crate::waveform::{Channel, Record, Samples};
use panel::Panel;
pub(crate) use trial::try_acquisition;

/// A digitizer that is asked too soon after its trigger has no samples yet.
const WAITS_FOR_SAMPLES_S: [f64; 3] = [0.2, 0.5, 1.5];
/// A record this many times coarser than wanted is refused. Up to that, it is worth keeping.
const COARSEST: f64 = 2.0;

pub(crate) struct ProfiledDigitizer {
    session: Session,
    profile: DigitizerProfile,
    /// As last read back, but with the time step that was wanted.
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

    fn panel(&mut self) -> Panel<'_> {
        Panel {
            session: &mut self.session,
            profile: &self.profile,
        }
    }

    /// `None` where the profile cannot tell, or the instrument does not.
    pub fn input_impedance(&mut self, channel: u8) -> Option<InputImpedance> {
        inputs::read_impedance(&mut self.panel(), channel).ok()?
    }

    /// Nothing that is asked of a digitizer does harm when repeated, and a stopped one keeps its
    /// record. One lost query or spoilt block therefore need not cost a shot.
    fn with_retry<T>(&mut self, mut attempt: impl FnMut(&mut Self) -> Result<T>) -> Result<T> {
        use InstrumentError::{BadRecord, LinkLost, NoSamples, Timeout, Unexpected};
        let (mut waits_s, mut was_repeated) = (WAITS_FOR_SAMPLES_S.into_iter(), false);
        loop {
            match attempt(self) {
                Err(NoSamples) => self.session.wait(waits_s.next().ok_or(NoSamples)?)?,
                Err(Timeout { .. } | Unexpected { .. } | LinkLost | BadRecord(_))
                    if !was_repeated =>
                {
                    was_repeated = true;
                }
                outcome => return outcome,
            }
        }
    }

    /// Someone at the front panel may have changed a setting since it was made.
    fn check_untouched(&mut self, number: u8, channel: &Channel) -> Result<()> {
        let Some(settings) = self.settings.clone() else {
            return Ok(());
        };
        if channel.dt_s > COARSEST * settings.step_s {
            return Err(InstrumentError::BadRecord(format!(
                "the record has a step of {:e} s, where {:e} s was set",
                channel.dt_s, settings.step_s
            )));
        }
        let mut inputs = settings
            .inputs
            .iter()
            .filter(|input| input.channel == number);
        inputs.try_for_each(|input| inputs::check(&mut self.panel(), input))
    }

    fn arm_once(&mut self) -> Result<()> {
        self.armed = None;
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
        self.poll().map(drop)
    }

    fn poll(&mut self) -> Result<Trigger> {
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
        armed.seen_acquiring = armed.seen_acquiring || !finished;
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

    fn download_once(&mut self, channels: &[u8]) -> Result<Record> {
        self.start()?;
        self.session.take_errors()?;
        let mut record = Record::new(Vec::new());
        for &number in channels {
            let channel = transfer::download(&mut self.session, &self.profile, number)?;
            self.check_untouched(number, &channel)?;
            record.channels.push(channel);
        }
        self.session.check_errors("the transfer")?;
        Ok(record)
    }
}

impl Digitizer for ProfiledDigitizer {
    fn identify(&mut self) -> Result<Identity> {
        self.session.identify()
    }

    fn configure(&mut self, wanted: &Acquisition) -> Result<Acquisition> {
        self.armed = None;
        self.settings = None;
        let settings = self.with_retry(|digitizer| {
            digitizer.start()?;
            setup::configure(&mut digitizer.session, &digitizer.profile, wanted)
        })?;
        self.settings = Some(Acquisition {
            step_s: wanted.step_s,
            ..settings.clone()
        });
        Ok(settings)
    }

    fn arm(&mut self) -> Result<()> {
        self.stale = self.downloaded;
        self.with_retry(Self::arm_once)
    }

    fn trigger(&mut self) -> Result<Trigger> {
        self.with_retry(Self::poll)
    }

    fn force_trigger(&mut self) -> Result<bool> {
        let force = &self.profile.trigger.force;
        self.session.perform(force, &[])?;
        self.session.check_errors("forcing a trigger")?;
        Ok(!force.is_empty())
    }

    fn download(&mut self, channels: &[u8]) -> Result<Record> {
        let mut record = self.with_retry(|digitizer| digitizer.download_once(channels))?;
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
