//! One terminal's series: its times, its wave and its set-up.

use super::fronts::{self, Applied, Front};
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

impl MeasuringWave {
    /// The one that a terminal's series was fired on.
    pub(super) fn of_series(
        terminal: Terminal,
        history: &History,
        shots: &[ShotRow],
        measurements: &Measurements,
    ) -> Result<Option<Self>> {
        let Some(times) = history.import.as_ref().and_then(|import| import.wave) else {
            let recorded = rounds::recorded_wave(shots, measurements, round_of(terminal, history));
            return Ok(recorded.map(|(_, wave)| wave));
        };
        Ok(Some(Self {
            shape: WaveShape::double_exponential(times.crest_us, times.half_us)?,
            shot: None,
            fit: None,
        }))
    }
}

fn round_of(terminal: Terminal, history: &History) -> usize {
    let first = history.series(terminal).next();
    first.map_or(history.rounds, |shot| shot.round)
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
    /// The size of the crest that its impulses would reach without a breakdown: as the laboratory
    /// noted it, or from the charge and the full wave.
    pub crest_kv: Option<f64>,
    /// The same, from the wave scaled to each counted front, in whatever scale the records have.
    pub fronts_crest_v: Option<f64>,
    /// How much longer those fronts last than the wave's own.
    pub fronts_longer_by_percent: Option<f64>,
    /// Each measurement of the configuration under which one of its shots was fired.
    pub setups: Vec<Setup>,
    /// dE/dt at the mean time.
    pub slope_v_per_m_s: Option<f64>,
    /// How far the chopped fronts lie from the wave scaled to each, as a share of the crest.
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

    /// Whether its times come from waveforms, and not from a table.
    pub fn is_measured(&self, terminal: Terminal) -> bool {
        self.counted(terminal)
            .all(|shot| shot.measurement.is_some())
    }

    pub fn round(&self, number: usize) -> Option<&Round> {
        self.rounds.iter().find(|round| round.number == number)
    }

    /// The fronts of the shots that count.
    fn fronts(&self, terminal: Terminal) -> Vec<Front<'_>> {
        (self.counted(terminal))
            .filter_map(|shot| self.measurements.front(shot.aim.number))
            .collect()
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

    fn applied(&self, terminal: Terminal, shape: &WaveShape) -> Option<Applied> {
        let ends_us = Terminal::BOTH.map(|one| fronts::usual_end_us(&self.fronts(one)));
        let end_us = ends_us.into_iter().flatten().reduce(f64::min)?;
        fronts::applied(shape, &self.fronts(terminal), end_us)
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
    pub(super) fn of(
        terminal: Terminal,
        wave: Option<MeasuringWave>,
        evidence: &Evidence<'_>,
    ) -> Self {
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
        let round = round_of(terminal, evidence.history);
        let crest_kv = match evidence.recorded {
            Some(recorded) => recorded.series(terminal).crest_kv,
            None => evidence.round(round).and_then(Round::test_crest_kv),
        };
        let shape = wave.as_ref().map(|wave| &wave.shape);
        let applied = shape.and_then(|shape| evidence.applied(terminal, shape));
        let mut series = Self {
            terminal,
            fired: shots.len(),
            withstands: with(ShotStatus::Withstand),
            unusable: with(ShotStatus::Unusable),
            statistics: Statistics::of(&times_us),
            trend: Trend::of(&times_us),
            times_us,
            round,
            fronts_crest_v: applied.map(|applied| applied.crest_v),
            front_misfit: applied.map(|applied| applied.misfit),
            fronts_longer_by_percent: shape
                .and_then(|shape| fronts::longer_by_percent(shape, &evidence.fronts(terminal))),
            wave,
            crest_kv,
            setups: evidence.setups(terminal),
            slope_v_per_m_s: None,
            atmosphere: None,
        };
        series.slope_v_per_m_s = series.slope_at_mean();
        series.atmosphere = evidence.atmosphere(&series);
        series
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

    /// The crest really applied. `None` for an import's records in the volts of a divider's output,
    /// which can be compared only with each other.
    pub fn applied_crest_kv(&self) -> Option<f64> {
        const LEAST_PLATE_KV: f64 = 10.0;
        let crest_kv = self.fronts_crest_v? / VOLTS_PER_KILOVOLT;
        (self.round > 0 || crest_kv >= LEAST_PLATE_KV).then_some(crest_kv)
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
