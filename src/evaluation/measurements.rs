//! What the stored waveforms show, measured afresh. The times in the journal are not trusted.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::fronts::Front;
use crate::dataset::{Dataset, Purpose};
use crate::error::Result;
use crate::waveform::{
    Channel, FrontOutline, FullWave, ShotMeasurement, ShotStatus, fit_full_wave, measure_shot,
};

/// All that is kept of a record, so that memory does not grow with its length.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Measured {
    pub shot: ShotMeasurement,
    pub outline: FrontOutline,
    pub has_current: bool,
    /// For a shot that was meant as a full wave, and a trial that withstood.
    pub full_wave: Option<Result<FullWave>>,
}

impl Measured {
    pub fn of(voltage: &Channel, has_current: bool, purpose: Purpose) -> Self {
        let shot = measure_shot(voltage);
        let is_whole_trial = purpose == Purpose::Trial && shot.status == ShotStatus::Withstand;
        Self {
            outline: FrontOutline::of(voltage, &shot),
            shot,
            has_current,
            full_wave: (purpose == Purpose::FullWave || is_whole_trial)
                .then(|| fit_full_wave(voltage)),
        }
    }
}

/// By shot number.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Measurements(BTreeMap<u32, Measured>);

impl Measurements {
    pub fn of(dataset: &Dataset) -> Result<Self> {
        let mut measurements = Self::default();
        measurements.catch_up(dataset)?;
        Ok(measurements)
    }

    /// Measures the waveforms that it does not have yet. Of several errors, the first shot's is given.
    pub fn catch_up(&mut self, dataset: &Dataset) -> Result<()> {
        let wanted: Vec<_> = (dataset
            .shots()
            .filter(|shot| !self.0.contains_key(&shot.aim.number)))
        .filter_map(|shot| Some((shot.aim, shot.waveform.as_ref()?)))
        .collect();
        let measured: Vec<Result<Measured>> = (wanted.par_iter())
            .map(|(aim, file)| {
                let (record, channels) = dataset.read_channels(file, 1)?;
                Ok(Measured::of(&record.channels[0], channels > 1, aim.purpose))
            })
            .collect();
        for ((aim, _), measured) in wanted.iter().zip(measured) {
            self.insert(aim.number, measured?);
        }
        Ok(())
    }

    pub fn insert(&mut self, number: u32, measured: Measured) {
        self.0.insert(number, measured);
    }

    /// `None` unless its record is usable.
    pub(super) fn front(&self, number: u32) -> Option<Front<'_>> {
        Some(&self.get(number)?.outline.points[..]).filter(|points| !points.is_empty())
    }

    pub fn get(&self, number: u32) -> Option<&Measured> {
        self.0.get(&number)
    }
}
