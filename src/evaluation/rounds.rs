//! Each determination of U100, with the full wave that was recorded after it.

use super::{Measurements, MeasuringWave, ShotRow};
use crate::annex_c::AtmosphericCorrection;
use crate::dataset::{History, Moment, Purpose, U100};
use crate::units::VOLTS_PER_KILOVOLT;
use crate::waveform::ShotStatus;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Round {
    /// Counted from 1. The shots of its staircase carry the same number.
    pub number: usize,
    /// Absent while the search goes on.
    pub u100: Option<U100>,
    pub wave: Option<MeasuringWave>,
    /// The full wave's crest over its charging voltage.
    pub efficiency: Option<f64>,
    /// U100 as a crest, in the hall's air and in the reference atmosphere. Informative.
    pub atmosphere: Option<AtmosphericCorrection>,
}

impl Round {
    pub fn all(history: &History, shots: &[ShotRow], measurements: &Measurements) -> Vec<Self> {
        let openings = history
            .climates
            .iter()
            .filter(|reading| reading.moment == Moment::U100);
        let rounds = openings.map(|opening| {
            let number = opening.round;
            let full_wave = recorded_wave(shots, measurements, number);
            let efficiency = full_wave.as_ref().and_then(|(shot, wave)| {
                let crest_kv = wave.fit.as_ref()?.crest_v.abs() / VOLTS_PER_KILOVOLT;
                Some(crest_kv / shot.charged_kv.or(shot.aim.set_kv)?)
            });
            let gap_m = full_wave
                .as_ref()
                .and_then(|(shot, _)| history.setup_at(shot.line)?.1.gap_m());
            let mut round = Self {
                number,
                u100: history.u100(number),
                wave: full_wave.map(|(_, wave)| wave),
                efficiency,
                atmosphere: None,
            };
            round.atmosphere = (round.u100_crest_kv().zip(gap_m))
                .map(|(kv, gap_m)| AtmosphericCorrection::of(kv, kv, gap_m, opening.climate));
            round
        });
        rounds.collect()
    }

    pub fn u100_crest_kv(&self) -> Option<f64> {
        Some(self.u100?.charge_kv * self.efficiency?)
    }

    /// E_Mexp × H: the crest that the series' impulses would reach without a breakdown.
    pub fn test_crest_kv(&self) -> Option<f64> {
        Some(self.u100?.test_charge_kv * self.efficiency?)
    }
}

/// A round's first full wave that can be fitted. An import's is in round 0.
pub(super) fn recorded_wave<'a>(
    shots: &'a [ShotRow],
    measurements: &Measurements,
    round: usize,
) -> Option<(&'a ShotRow, MeasuringWave)> {
    (shots.iter())
        .filter(|shot| shot.round == round && shot.aim.purpose == Purpose::FullWave)
        .filter(|shot| {
            shot.status != ShotStatus::Unusable
                || matches!(shot.reason, Some(super::Reason::Record(_)))
        })
        .find_map(|shot| {
            let fit = measurements.get(shot.aim.number)?.full_wave.clone()?.ok()?;
            let wave = MeasuringWave {
                shape: fit.shape.clone(),
                shot: Some(shot.aim.number),
                fit: Some(fit),
            };
            Some((shot, wave))
        })
}
