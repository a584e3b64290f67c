//! The recorder's folder, looked at from another thread, since a share can hang for minutes.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use jiff::Timestamp;

use crate::clock::Clock;
use crate::instrument::folder::{Arrived, Candidate, Expected, RecordFolder, Watch};
use crate::instrument::{Acquisition, Identity};
use crate::sequence::background::KeepWaiting;
use crate::sequence::halt::{Halt, Result};
use crate::units::MICROSECONDS_PER_SECOND;

const LOOK_EVERY_S: f64 = 0.25;
const CHECK_EVERY: Duration = Duration::from_millis(30);
/// The operator hears of new settings once one of them has changed by this share.
const WORTH_TELLING: f64 = 0.2;

pub(in crate::sequence) struct FolderRecorder {
    watch: Watch,
    clock: Arc<dyn Clock>,
    /// A scan that has not come back. It works on a copy of the watch.
    looking: Option<Job<Watch>>,
    /// The last scan before the charge, and the last before the generator could have been fired.
    before_charge: Option<Timestamp>,
    before_impulse: Option<Timestamp>,
    wanted: Option<Settings>,
    announced: Option<Settings>,
    /// False once the operator has accepted a record without it, until one has it again.
    wants_current: bool,
    last_read_as: String,
}

#[derive(Clone, Copy)]
struct Settings {
    crest_kv: f64,
    before_us: f64,
    after_us: f64,
    rate_msps: f64,
}

impl FolderRecorder {
    pub fn new(folder: RecordFolder, clock: Arc<dyn Clock>) -> Self {
        Self {
            wants_current: folder.has_shunt(),
            watch: Watch::new(folder),
            clock,
            looking: None,
            before_charge: None,
            before_impulse: None,
            wanted: None,
            announced: None,
            last_read_as: String::new(),
        }
    }

    pub fn name(&self) -> String {
        self.watch.folder.path.to_string_lossy().into_owned()
    }

    pub fn trouble(&self) -> Option<String> {
        self.watch.trouble.clone()
    }

    pub fn identify(&self, keep_waiting: KeepWaiting) -> Result<Identity> {
        let folder = self.watch.folder.clone();
        let timeout = folder.timeout;
        match Job::start(move || folder.identify())?.finish(timeout, keep_waiting)? {
            Some(identity) => Ok(identity?),
            None => Err(Halt::Fault(self.silence())),
        }
    }

    /// Only the operator can set this recorder.
    pub fn want(&mut self, wanted: &Acquisition, crest_kv: f64) {
        self.wanted = Some(Settings {
            crest_kv,
            before_us: wanted.before_trigger_s * MICROSECONDS_PER_SECOND,
            after_us: wanted.after_trigger_s * MICROSECONDS_PER_SECOND,
            rate_msps: (wanted.step_s * MICROSECONDS_PER_SECOND).recip(),
        });
    }

    pub fn settings_to_tell(&mut self) -> Option<String> {
        let wanted = self.wanted?;
        let is_near = |now: f64, announced: f64| (now / announced - 1.0).abs() < WORTH_TELLING;
        let was_told = self.announced.is_some_and(|announced| {
            is_near(wanted.crest_kv, announced.crest_kv)
                && is_near(wanted.after_us, announced.after_us)
        });
        if was_told {
            return None;
        }
        self.announced = Some(wanted);
        Some(format!(
            "Set the recorder for a crest of about -{:.0} kV, from {:.0} µs before the trigger \
             to {:.0} µs after it, at {:.0} MS/s or more",
            wanted.crest_kv,
            wanted.before_us,
            wanted.after_us,
            wanted.rate_msps.ceil()
        ))
    }

    /// What was saved while the bench was earthed belongs to no shot.
    pub fn start_afresh(&mut self) {
        self.looking = None;
        self.watch.start_afresh();
    }

    pub(super) fn scan(&mut self, impulse_is_near: bool, keep_waiting: KeepWaiting) -> Result<()> {
        let is_recent = |at| self.clock.seconds_since(at) < LOOK_EVERY_S;
        let job = match self.looking.take() {
            Some(job) => job,
            None if self.watch.looked_at.is_some_and(is_recent) => return Ok(()),
            None => {
                let (mut watch, clock) = (self.watch.clone(), self.clock.clone());
                Job::start(move || {
                    watch.scan(clock.as_ref(), impulse_is_near);
                    watch
                })?
            }
        };
        let job = self.looking.insert(job);
        match job.finish(self.watch.folder.timeout, keep_waiting)? {
            Some(watch) => {
                self.watch = watch;
                self.looking = None;
            }
            None => self.watch.trouble = Some(self.silence()),
        }
        Ok(())
    }

    pub(super) fn note_no_impulse_yet(&mut self, is_charging: bool) {
        self.before_impulse = self.watch.looked_at;
        if !is_charging {
            self.before_charge = self.watch.looked_at;
        }
    }

    /// The file of an impulse that came early may be seen before the meters show that impulse.
    pub(super) fn sort(
        &self,
        fired_early: bool,
        unrecorded_shot: Option<u32>,
        test_is_simulated: bool,
    ) -> Arrived {
        self.watch.sort(&Expected {
            no_impulse_until: match fired_early {
                true => self.before_charge,
                false => self.before_impulse,
            },
            crest_kv: self.wanted.map_or(0.0, |wanted| wanted.crest_kv),
            wants_current: self.wants_current,
            unrecorded_shot,
            test_is_simulated,
        })
    }

    /// Says how the file is read, unless the last one was read in the same way.
    pub(super) fn take(
        &mut self,
        chosen: &Candidate,
        shot: u32,
        is_full_wave: bool,
    ) -> Option<String> {
        self.looking = None;
        self.watch
            .take(&chosen.path, &chosen.file, shot, is_full_wave);
        self.wants_current = chosen.current().is_some();
        let before = std::mem::replace(&mut self.last_read_as, chosen.taken());
        (before != self.last_read_as).then(|| chosen.taken())
    }

    pub(super) fn pass_over(&mut self) {
        self.looking = None;
        self.watch.pass_over();
    }

    fn silence(&self) -> String {
        format!(
            "{}: the folder has not answered in {} s; check the share, or raise digitizer.timeout_s",
            self.name(),
            self.watch.folder.timeout.as_secs_f64()
        )
    }
}

/// Work on a thread that is never joined, so that a hung share cannot keep deltat from ending.
struct Job<T> {
    started: Instant,
    outcome: Receiver<T>,
}

impl<T: Send + 'static> Job<T> {
    fn start(work: impl FnOnce() -> T + Send + 'static) -> Result<Self> {
        let (done, outcome) = channel();
        let thread = std::thread::Builder::new().name("folder".to_owned());
        (thread.spawn(move || drop(done.send(work())))).map_err(Halt::no_thread)?;
        Ok(Self {
            started: Instant::now(),
            outcome,
        })
    }

    /// `None` if it is still at work `timeout` after it started.
    fn finish(&self, timeout: Duration, keep_waiting: KeepWaiting) -> Result<Option<T>> {
        loop {
            match self.outcome.recv_timeout(CHECK_EVERY) {
                Ok(outcome) => return Ok(Some(outcome)),
                Err(RecvTimeoutError::Timeout) if self.started.elapsed() > timeout => {
                    return Ok(None);
                }
                Err(RecvTimeoutError::Timeout) => keep_waiting()?,
                Err(RecvTimeoutError::Disconnected) => {
                    let message = "an internal error in reading the recorder's folder";
                    return Err(Halt::Fault(message.to_owned()));
                }
            }
        }
    }
}
