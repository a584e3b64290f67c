//! The digitizer, and the record that it holds.

use std::sync::Arc;

use super::acquisition::{channels, scale_to_bench};
use super::background::{Background, KeepWaiting};
use super::halt::{Halt, Result, fault_of};
use super::saved_files::FolderRecorder;
use crate::clock::Clock;
use crate::config::{Rig, Role};
use crate::instrument::{
    Acquisition, Digitizer, Identity, InstrumentError, Interrupt, RecordSource, Trigger,
};
use crate::units::VOLTS_PER_KILOVOLT;
use crate::waveform::{Record, Unusable, measure_shot};

/// Of the crest that the digitizer is set for. It triggers at twice this, so a record that stays
/// under it was set off by a spike.
const LEAST_IMPULSE: f64 = 0.075;

pub(super) struct Recorder {
    /// Exactly one of these two. A folder has no trigger: `saved_files` judges its files instead.
    background: Option<Background<Driver>>,
    pub folder: Option<FolderRecorder>,
    configured: Option<Acquisition>,
    least_impulse_v: f64,
}

/// It remembers what it has seen, since the sequence may have stopped waiting for that.
struct Driver {
    digitizer: Box<dyn Digitizer>,
    rig: Rig,
    has_captured: bool,
    record: Option<Arc<Record>>,
}

impl Recorder {
    pub fn start(
        source: RecordSource,
        interrupt: Interrupt,
        rig: &Rig,
        clock: &Arc<dyn Clock>,
    ) -> Result<Self> {
        let (background, folder) = match source {
            RecordSource::Digitizer(digitizer) => {
                let driver = Driver {
                    digitizer,
                    rig: rig.clone(),
                    has_captured: false,
                    record: None,
                };
                (
                    Some(Background::start(Role::Digitizer, driver, interrupt)?),
                    None,
                )
            }
            RecordSource::Folder(folder) => {
                (None, Some(FolderRecorder::new(*folder, clock.clone())))
            }
        };
        Ok(Self {
            background,
            folder,
            configured: None,
            least_impulse_v: 0.0,
        })
    }

    pub fn identify(&self, keep_waiting: KeepWaiting) -> Result<Identity> {
        match &self.folder {
            Some(folder) => folder.identify(keep_waiting),
            None => self.call(keep_waiting, |driver| driver.digitizer.identify()),
        }
    }

    pub fn is_configured_for(&self, wanted: &Acquisition) -> bool {
        self.configured.as_ref() == Some(wanted)
    }

    /// For when somebody may have turned its knobs.
    pub fn forget_settings(&mut self) {
        self.configured = None;
    }

    pub fn configure(
        &mut self,
        wanted: Acquisition,
        crest_kv: f64,
        keep_waiting: KeepWaiting,
    ) -> Result<()> {
        self.configured = None;
        if let Some(folder) = &mut self.folder {
            folder.want(&wanted, crest_kv);
            self.configured = Some(wanted);
            return Ok(());
        }
        let settings = wanted.clone();
        let configure = move |driver: &mut Driver| driver.digitizer.configure(&settings);
        (self.digitizer()?.call(keep_waiting, configure)?).map_err(|error| {
            let hint =
                "The settings follow from divider.ratio, the shunt and the plan's sample rate";
            Halt::Fault(format!("the digitizer: {error}. {hint}"))
        })?;
        self.configured = Some(wanted);
        self.least_impulse_v = LEAST_IMPULSE * crest_kv * VOLTS_PER_KILOVOLT;
        Ok(())
    }

    /// Drops the record that it holds.
    pub fn arm(&self, keep_waiting: KeepWaiting) -> Result<()> {
        if self.folder.is_some() {
            return Ok(());
        }
        self.call(keep_waiting, |driver| {
            driver.has_captured = false;
            driver.record = None;
            driver.digitizer.arm()
        })
    }

    pub fn trigger(&self, keep_waiting: KeepWaiting) -> Result<Trigger> {
        self.call(keep_waiting, |driver| {
            if driver.has_captured {
                return Ok(Trigger::Captured);
            }
            let trigger = driver.digitizer.trigger()?;
            driver.has_captured = trigger == Trigger::Captured;
            Ok(trigger)
        })
    }

    /// The captured record, in the plate's volts and the terminal's amperes.
    pub fn record(&self, keep_waiting: KeepWaiting) -> Result<Arc<Record>> {
        self.call(keep_waiting, Driver::download)
    }

    /// The captured record, or `None` after a false trigger.
    pub fn impulse(&self, keep_waiting: KeepWaiting) -> Result<Option<Arc<Record>>> {
        let record = self.call(keep_waiting, |driver| match driver.download() {
            Err(InstrumentError::StaleRecord) => Ok(None),
            downloaded => downloaded.map(Some),
        })?;
        Ok(record.filter(|record| {
            let measured = measure_shot(&record.channels[0]);
            measured.reason != Some(Unusable::NoImpulse)
                && (measured.peak_v).is_none_or(|peak_v| peak_v.abs() >= self.least_impulse_v)
        }))
    }

    fn call<R: Send + 'static>(
        &self,
        keep_waiting: KeepWaiting,
        work: impl FnOnce(&mut Driver) -> std::result::Result<R, InstrumentError> + Send + 'static,
    ) -> Result<R> {
        (self.digitizer()?.call(keep_waiting, work)?).map_err(fault_of(Role::Digitizer))
    }

    fn digitizer(&self) -> Result<&Background<Driver>> {
        let no_link =
            || Halt::Fault("the recorder only saves files, and takes no commands".to_owned());
        self.background.as_ref().ok_or_else(no_link)
    }
}

impl Driver {
    fn download(&mut self) -> std::result::Result<Arc<Record>, InstrumentError> {
        if let Some(record) = &self.record {
            return Ok(record.clone());
        }
        let wanted = channels(&self.rig);
        let mut record = self.digitizer.download(&wanted)?;
        if record.channels.len() != wanted.len() {
            let problem = "it gave another number of channels than asked";
            return Err(InstrumentError::BadRecord(problem.to_owned()));
        }
        scale_to_bench(&mut record, &self.rig);
        Ok(self.record.insert(Arc::new(record)).clone())
    }
}
