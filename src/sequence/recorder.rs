//! The digitizer, and the record that it holds.

use std::sync::Arc;

use super::acquisition::{channels, scale_to_bench};
use super::background::{Background, KeepWaiting};
use super::halt::{Halt, Result, fault_of};
use crate::config::{Rig, Role};
use crate::instrument::{Acquisition, Digitizer, Identity, InstrumentError, Interrupt, Trigger};
use crate::units::VOLTS_PER_KILOVOLT;
use crate::waveform::{Record, Unusable, measure_shot};

/// Of the crest that the digitizer is set for. It triggers at twice this, so a record that stays
/// under it was set off by a spike.
const LEAST_IMPULSE: f64 = 0.075;

pub(super) struct Recorder {
    background: Background<Driver>,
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
    pub fn start(digitizer: Box<dyn Digitizer>, interrupt: Interrupt, rig: &Rig) -> Result<Self> {
        let driver = Driver {
            digitizer,
            rig: rig.clone(),
            has_captured: false,
            record: None,
        };
        Ok(Self {
            background: Background::start(Role::Digitizer, driver, interrupt)?,
            configured: None,
            least_impulse_v: 0.0,
        })
    }

    pub fn identify(&self, keep_waiting: KeepWaiting) -> Result<Identity> {
        self.call(keep_waiting, |driver| driver.digitizer.identify())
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
        let settings = wanted.clone();
        let configure = move |driver: &mut Driver| driver.digitizer.configure(&settings);
        (self.background.call(keep_waiting, configure)?).map_err(|error| {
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
        (self.background.call(keep_waiting, work)?).map_err(fault_of(Role::Digitizer))
    }
}

impl Driver {
    fn download(&mut self) -> std::result::Result<Arc<Record>, InstrumentError> {
        if let Some(record) = &self.record {
            return Ok(record.clone());
        }
        let wanted = channels(&self.rig);
        // A stopped digitizer keeps its record, so a garbled block can be asked for again.
        let mut record = match self.digitizer.download(&wanted) {
            Err(InstrumentError::Unexpected { .. }) => self.digitizer.download(&wanted),
            first => first,
        }?;
        if record.channels.len() != wanted.len() {
            let problem = "it gave another number of channels than asked";
            return Err(InstrumentError::BadRecord(problem.to_owned()));
        }
        scale_to_bench(&mut record, &self.rig);
        Ok(self.record.insert(Arc::new(record)).clone())
    }
}
