//! One terminal's series: its times, its wave and its set-up.

use super::{ClimateRow, Measurements, Round, ShotRow, rounds};
use crate::annex_c::{AtmosphericCorrection, Series, Statistics, Trend, field_slope_v_per_m_s};
use crate::config::{Plan, Recorded, Setup};
use crate::dataset::{History, Moment};
use crate::error::Result;
use crate::units::{Terminal, VOLTS_PER_KILOVOLT};
use crate::waveform::{FullWave, ShotStatus, WaveShape};

/// m(t)
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct MeasuringWave {
    pub shape: WaveShape,
    /// The shot that it was fitted to, and the fit. Absent where it was given by its times.
    pub shot: Option<u32>,
    pub fit: Option<FullWave>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct SeriesResult {
    pub terminal: Terminal,
    pub fired: usize,
    pub withstands: usize,
    pub unusable: usize,
    /// The times that count, in the order of firing.
    pub times_us: Vec<f64>,
    pub statistics: Option<Statistics>,
    pub trend: Option<Trend>,
    /// The determination of U100 that it was fired under; 0 in an import.
    pub round: usize,
    pub wave: Option<MeasuringWave>,
    /// The size of the crest that its impulses would reach without a breakdown.
    pub crest_kv: Option<f64>,
    /// Each measurement of the configuration under which one of its shots was fired.
    pub setups: Vec<Setup>,
    /// dE/dt at the mean time.
    pub slope_v_per_m_s: Option<f64>,
    /// How far the chopped fronts lie from the scaled full wave, as a share of the crest.
    pub front_misfit: Option<f64>,
    /// The test voltage in the reference atmosphere, from the middle reading. Informative.
    pub atmosphere: Option<AtmosphericCorrection>,
}

/// What has been worked out before the series are.
pub(super) struct Evidence<'a> {
    pub history: &'a History,
    pub measurements: &'a Measurements,
    pub plan: &'a Plan,
    /// Present exactly for an import.
    pub recorded: Option<&'a Recorded>,
    pub shots: &'a [ShotRow],
    pub rounds: &'a [Round],
    pub climate: &'a [ClimateRow],
}

impl Evidence<'_> {
    pub fn counted(&self, terminal: Terminal) -> impl Iterator<Item = &ShotRow> {
        (self.shots.iter()).filter(move |shot| shot.aim.terminal == terminal && shot.rank.is_some())
    }

    pub fn round(&self, number: usize) -> Option<&Round> {
        self.rounds.iter().find(|round| round.number == number)
    }

    fn imported_wave(&self) -> Result<Option<MeasuringWave>> {
        let Some(times) = self.history.import.as_ref().and_then(|import| import.wave) else {
            return Ok(
                rounds::recorded_wave(self.shots, self.measurements, 0).map(|(_, wave)| wave)
            );
        };
        Ok(Some(MeasuringWave {
            shape: WaveShape::double_exponential(times.crest_us, times.half_us)?,
            shot: None,
            fit: None,
        }))
    }

    fn setups(&self, terminal: Terminal) -> Vec<Setup> {
        if let Some(recorded) = self.recorded {
            let mut setup = self.plan.geometry.setup(terminal);
            setup.plate_height_m = recorded
                .series(terminal)
                .plate_height_m
                .or(setup.plate_height_m);
            return vec![setup];
        }
        let mounts =
            (self.history.series(terminal)).filter_map(|shot| self.history.setup_at(shot.line));
        let mut setups: Vec<Setup> = mounts.map(|mount| mount.1).collect();
        setups.dedup();
        setups
    }

    fn front_misfit(&self, terminal: Terminal, shape: &WaveShape, efficiency: f64) -> Option<f64> {
        let misfits: Vec<f64> = (self.counted(terminal))
            .filter_map(|shot| {
                let measured = self.measurements.get(shot.aim.number)?;
                let crest_v = shot.charged_kv? * efficiency * VOLTS_PER_KILOVOLT;
                measured
                    .outline
                    .misfit(shape, crest_v.copysign(measured.shot.peak_v?))
            })
            .collect();
        let squares: f64 = misfits.iter().map(|misfit| misfit * misfit).sum();
        (!misfits.is_empty()).then(|| (squares / misfits.len() as f64).sqrt())
    }

    fn atmosphere(&self, series: &SeriesResult) -> Option<AtmosphericCorrection> {
        let mut readings = self.climate.iter().map(|row| row.reading);
        let middle = readings.rfind(|reading| {
            reading.terminal == Some(series.terminal) && reading.moment == Moment::Middle
        })?;
        let u100_kv = match self.recorded {
            Some(recorded) => recorded.u100_kv,
            None => self.round(series.round)?.u100_crest_kv(),
        };
        let gap_m = series.setups.first()?.gap_m()?;
        Some(AtmosphericCorrection::of(
            series.crest_kv?,
            u100_kv?,
            gap_m,
            middle.climate,
        ))
    }
}

impl SeriesResult {
    pub(super) fn of(terminal: Terminal, evidence: &Evidence<'_>) -> Result<Self> {
        let shots: Vec<&ShotRow> = evidence
            .shots
            .iter()
            .filter(|shot| shot.is_in_series(terminal))
            .collect();
        let with = |status| shots.iter().filter(|shot| shot.status == status).count();
        let times_us: Vec<f64> = evidence
            .counted(terminal)
            .filter_map(|shot| shot.emission_us)
            .collect();
        let round_number = shots
            .first()
            .map_or(evidence.history.rounds, |shot| shot.round);
        let round = evidence.round(round_number);
        let (wave, crest_kv) = match evidence.recorded {
            Some(recorded) => (
                evidence.imported_wave()?,
                recorded.series(terminal).crest_kv,
            ),
            None => (
                round.and_then(|round| round.wave.clone()),
                round.and_then(Round::test_crest_kv),
            ),
        };
        let mut series = Self {
            terminal,
            fired: shots.len(),
            withstands: with(ShotStatus::Withstand),
            unusable: with(ShotStatus::Unusable),
            statistics: Statistics::of(&times_us),
            trend: Trend::of(&times_us),
            times_us,
            round: round_number,
            front_misfit: (wave.as_ref().zip(round.and_then(|round| round.efficiency))).and_then(
                |(wave, efficiency)| evidence.front_misfit(terminal, &wave.shape, efficiency),
            ),
            wave,
            crest_kv,
            setups: evidence.setups(terminal),
            slope_v_per_m_s: None,
            atmosphere: None,
        };
        series.slope_v_per_m_s = series.slope_at_mean();
        series.atmosphere = evidence.atmosphere(&series);
        Ok(series)
    }

    fn slope_at_mean(&self) -> Option<f64> {
        let Series { statistics, wave } = self.on_wave()?;
        let plate_height_m = self.setups.first()?.plate_height_m?;
        Some(field_slope_v_per_m_s(
            wave,
            statistics.mean_us,
            self.crest_kv?,
            plate_height_m,
        ))
    }

    /// The full wave's record ends above half value, which leaves ΔT as it is.
    pub fn is_half_value_extrapolated(&self) -> bool {
        let fit = self.wave.as_ref().and_then(|wave| wave.fit.as_ref());
        fit.is_some_and(|fit| fit.half_value_extrapolated)
    }

    /// Including any beyond the first 50.
    pub fn usable(&self) -> usize {
        self.fired - self.withstands - self.unusable
    }

    /// Ready for the graphical correction, once it has two times and a wave.
    pub fn on_wave(&self) -> Option<Series<'_>> {
        Some(Series {
            statistics: self.statistics?,
            wave: &self.wave.as_ref()?.shape,
        })
    }
}
