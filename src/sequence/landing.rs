//! Getting a shot onto the disk, whatever interrupted it.

use std::sync::Arc;

use jiff::Timestamp;

use super::Update;
use super::acquisition::{channels, scale_to_bench};
use super::halt::{Halt, Result, blame};
use super::runner::Runner;
use crate::config::Role;
use crate::dataset::{Aim, Event, Mishap, Purpose, Shot};
use crate::evaluation::Measured;
use crate::units::VOLTS_PER_KILOVOLT;
use crate::waveform::{Record, Unusable, measure_shot};

/// A front this far from the full wave, as a share of the crest, was not fired at the set voltage:
/// some stage of the generator stayed behind.
const WRONG_FRONT: f64 = 0.1;

/// A shot from the start of its charge until its line is in the journal.
pub(super) struct Flight {
    /// `fired_at` is set from the moment that it can have gone off.
    pub shot: Shot,
    pub captured: bool,
    record: Option<Arc<Record>>,
}

impl Flight {
    pub fn new(aim: Aim) -> Self {
        Self {
            shot: Shot::new(aim),
            captured: false,
            record: None,
        }
    }

    pub fn went_off(&mut self, at: Timestamp, mishap: Option<Mishap>) {
        (self.shot.fired_at, self.shot.mishap) = (Some(at), mishap);
    }
}

impl Runner {
    pub fn in_flight(&mut self, change: impl FnOnce(&mut Flight, Timestamp)) {
        if let Some(flight) = &mut self.flight {
            change(flight, self.clock.now());
        }
    }

    /// Downloads the shot's record, if there is one and it is not here yet.
    pub fn fetch_record(&mut self) -> Result<()> {
        let Some(flight) = self
            .flight
            .as_mut()
            .filter(|flight| flight.captured && flight.record.is_none())
        else {
            return Ok(());
        };
        let wanted = channels(&self.rig);
        let mut record = self
            .instruments
            .digitizer
            .download(&wanted)
            .map_err(blame(Role::Digitizer))?;
        if record.channels.len() != wanted.len() {
            return Err(Halt::Fault(
                "the digitizer gave another number of channels than asked".to_owned(),
            ));
        }
        scale_to_bench(&mut record, &self.rig);
        record.simulated |= self.so_far.is_simulated();
        flight.record = Some(Arc::new(record));
        Ok(())
    }

    pub fn was_false_trigger(&mut self) -> Result<bool> {
        self.fetch_record()?;
        let record = self
            .flight
            .as_ref()
            .and_then(|flight| flight.record.as_ref());
        Ok(record.is_some_and(|record| {
            measure_shot(&record.channels[0]).reason == Some(Unusable::NoImpulse)
        }))
    }

    /// Stores the shot in flight. After a failure it is still in flight, and can be landed again.
    pub fn land(&mut self) -> Result<()> {
        let Some(Flight { shot, record, .. }) = &self.flight else {
            return Ok(());
        };
        let (mut shot, record) = (shot.clone(), record.clone());
        let number = shot.aim.number;
        if let Some(record) = &record {
            shot.waveform = Some(self.writer.store_shot(number, record)?);
            let measured = Measured::of(
                &record.channels[0],
                record.channels.len() > 1,
                shot.aim.purpose,
            );
            shot.mishap = shot.mishap.or(self
                .is_wrong_voltage(&shot, &measured)
                .then_some(Mishap::WrongVoltage));
            shot.measured = Some(measured.shot.clone());
            self.measurements.insert(number, measured);
        } else {
            shot.mishap = shot.mishap.or(Some(Mishap::NoRecord));
        }
        self.log(Event::Shot(Box::new(shot)))?;
        self.flight = None;
        if let Some(record) = record {
            self.send(Update::Record { number, record });
        }
        self.evaluate()
    }

    fn is_wrong_voltage(&self, shot: &Shot, measured: &Measured) -> bool {
        let Some((charged_kv, set_kv)) = shot.charged_kv.zip(shot.aim.set_kv) else {
            return false;
        };
        let front_misfit = || {
            let round = self
                .so_far
                .rounds
                .last()
                .filter(|_| shot.aim.purpose == Purpose::Series)?;
            let crest_v = set_kv * round.efficiency? * VOLTS_PER_KILOVOLT;
            measured.outline.misfit(
                &round.wave.as_ref()?.shape,
                crest_v.copysign(measured.shot.peak_v?),
            )
        };
        !self.is_on_target(charged_kv, set_kv)
            || front_misfit().is_some_and(|misfit| misfit > WRONG_FRONT)
    }

    /// Once the bench is safe, keeps whatever the interrupted shot left in the digitizer.
    pub fn rescue_shot(&mut self) -> Result<()> {
        if self.flight.is_none() {
            return Ok(());
        }
        // The digitizer may be what failed. The shot is then listed without a record.
        let _ = self.trigger();
        let _ = self.fetch_record();
        let now = self.clock.now();
        let Some(flight) = &mut self.flight else {
            return Ok(());
        };
        match (flight.shot.fired_at, flight.captured) {
            (None, false) => {
                let number = flight.shot.aim.number;
                self.flight = None;
                return self.log(Event::ShotCancelled { number });
            }
            (None, true) => flight.went_off(now, Some(Mishap::FiredEarly)),
            _ if flight.shot.mishap == Some(Mishap::OutcomeUnknown) => {
                flight.shot.fired_at = Some(now)
            }
            _ => {}
        }
        self.land()
    }

    /// Lists the shot that a killed process left in flight. Its record, if it reached the disk, is
    /// kept; but only that process knew whether it fired on command, so it cannot count.
    pub fn adopt_stranded_shot(&mut self) -> Result<()> {
        let Some(aim) = self.so_far.history.in_flight.as_ref().map(|aim| aim.fact) else {
            return Ok(());
        };
        self.log(Event::Shot(Box::new(Shot {
            fired_at: Some(self.clock.now()),
            mishap: Some(Mishap::OutcomeUnknown),
            waveform: self.writer.stranded_shot(aim.number),
            ..Shot::new(aim)
        })))?;
        self.measurements.catch_up(self.writer.dataset())?;
        self.evaluate()
    }
}
