//! The one evaluation, of which every output is a view.

use jiff::Timestamp;
use serde::Serialize;

use super::decisive::Supposing;
use super::series::Evidence;
use super::{
    ClimateRow, DecisiveShot, Measurements, MeasuringWave, Pause, Round, SeriesResult, ShotRow,
    Warning, amendments, conditions, cross_checks,
};
use crate::annex_c::{
    self, Basis, Budget, Check, Criteria, Efficiency, METHOD_VERSION, NoDeltaT, Procedure,
    Reference, ReferenceWave, Series, Sources, Verdict,
};
use crate::config::{Plan, Recorded};
use crate::dataset::{Dataset, Event, History, JOURNAL, Seal, SealedResult, SealedSeries, Writer};
use crate::error::Error;
use crate::units::Terminal;
use crate::waveform::{DETECTION_UNCERTAINTY_US, WAVE_FIT_UNCERTAINTY};

/// The emission test's result, with everything that led to it.
#[derive(Debug, Clone, PartialEq)]
pub struct Evaluation {
    pub(crate) history: History,
    pub(crate) reference: Reference,
    pub(crate) reference_wave: ReferenceWave,
    pub(crate) shots: Vec<ShotRow>,
    pub(crate) rounds: Vec<Round>,
    pub(crate) climate: Vec<ClimateRow>,
    pub(crate) pauses: Vec<Pause>,
    pub(crate) srat: SeriesResult,
    pub(crate) eseat: SeriesResult,
    pub(crate) outcome: Result<Efficiency, NoDeltaT>,
    /// From the shots so far, while the second series is fired. Never a result.
    pub(crate) provisional: Option<Efficiency>,
    pub(crate) checks: Vec<Check>,
    pub(crate) decisive_shots: Vec<DecisiveShot>,
    /// Present where a dataset with amendments is evaluated as it is stored.
    pub(crate) unamended: Option<Box<Self>>,
    pub(crate) warnings: Vec<Warning>,
}

/// ΔT over the shapes that fit the standard's text.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(crate) struct ShapeDoubt {
    pub range_us: [f64; 2],
    pub turns_verdict: bool,
}

/// Measures every stored waveform again, and applies Annex C.
///
/// A dataset without a ΔT is no error: see [`Evaluation::no_delta_t`].
pub fn evaluate(dataset: &Dataset) -> Result<Evaluation, Error> {
    evaluate_with(dataset, &Measurements::of(dataset)?, None)
}

/// `reference` takes the place of the dataset's own.
pub(crate) fn evaluate_with(
    dataset: &Dataset,
    measurements: &Measurements,
    reference: Option<Reference>,
) -> Result<Evaluation, Error> {
    let in_journal = |error: Error| error.in_file(&dataset.folder().join(JOURNAL));
    // Under another reference wave, the difference would not be the amendments' alone.
    let is_as_stored = reference.is_none();
    let mut evaluation =
        Evaluation::of(dataset.history()?, measurements, reference).map_err(in_journal)?;
    if is_as_stored && !evaluation.history.amendments.is_empty() {
        let unamended = amendments::unamended(dataset, measurements).map_err(in_journal)?;
        evaluation.unamended = Some(Box::new(unamended));
    }
    Ok(evaluation)
}

/// Ends the journal in a seal with the result as it now stands.
pub(crate) fn seal(
    writer: &mut Writer,
    measurements: &Measurements,
    at: Timestamp,
) -> Result<Evaluation, Error> {
    let evaluation = evaluate_with(writer.dataset(), measurements, None)?;
    let seal = Seal {
        method: METHOD_VERSION,
        program: crate::dataset::PROGRAM.to_owned(),
        result: evaluation.sealed_result(),
    };
    writer.append(at, &Event::Seal(Box::new(seal)))?;
    Ok(evaluation)
}

impl Evaluation {
    pub(crate) fn of(
        history: History,
        measurements: &Measurements,
        reference: Option<Reference>,
    ) -> Result<Self, Error> {
        let stored = history
            .plan
            .as_ref()
            .map(|plan| plan.fact.clone())
            .unwrap_or_default();
        let reference = reference.unwrap_or_else(|| history.reference());
        let reference_wave = reference.wave()?;
        let no_notes = Recorded::default();
        let recorded =
            (history.import.is_some()).then(|| stored.plan.recorded.as_ref().unwrap_or(&no_notes));
        let mut shots = ShotRow::all(&history, measurements);
        let [srat_wave, eseat_wave] = Terminal::BOTH
            .map(|terminal| MeasuringWave::of_series(terminal, &history, &shots, measurements));
        let (srat_wave, eseat_wave) = (srat_wave?, eseat_wave?);
        for (terminal, wave) in Terminal::BOTH.into_iter().zip([&srat_wave, &eseat_wave]) {
            if let Some(wave) = wave {
                ShotRow::refuse_off_voltage(&mut shots, terminal, &wave.shape, measurements);
            }
        }
        let unamended_shots = shots.clone();
        ShotRow::rank_all(&mut shots, |shot| history.is_set_aside(shot.aim.number));
        let rounds = Round::all(&history, &shots, measurements);
        let climate = ClimateRow::all(&history, recorded);
        let evidence = Evidence {
            history: &history,
            measurements,
            plan: &stored.plan,
            recorded,
            shots: &shots,
            rounds: &rounds,
            climate: &climate,
        };
        let srat = SeriesResult::of(Terminal::Srat, srat_wave, &evidence);
        let eseat = SeriesResult::of(Terminal::Eseat, eseat_wave, &evidence);
        let series = [&srat, &eseat];

        let mut checks = conditions::checks(&evidence, series, reference_wave.time_to_crest_us());
        checks.extend(cross_checks::all(&evidence, series));
        if !reference.is_assumed() {
            checks.extend(annex_c::cross_checks::reference_wave(&reference_wave));
        }
        let supposing = Supposing {
            series,
            reference: &reference_wave,
        };
        let decisive_shots = match history.finished {
            Some(_) => supposing.decisive_shots(&evidence),
            None => Vec::new(),
        };
        checks.extend(DecisiveShot::check(&decisive_shots));
        checks.extend(supposing.set_aside(&evidence, unamended_shots));

        let efficiency =
            on_waves([&srat, &eseat]).and_then(|series| Efficiency::of(series, &reference_wave));
        let (outcome, provisional) = match unfinished(&history, &stored.plan, [&srat, &eseat]) {
            Some(cause) => (Err(cause), efficiency.ok().filter(|_| history.is_running())),
            None => (efficiency, None),
        };
        let mut evaluation = Self {
            pauses: Pause::all(&history, &shots, &stored.plan.settings),
            history,
            reference,
            reference_wave,
            shots,
            rounds,
            climate,
            srat,
            eseat,
            outcome,
            provisional,
            checks,
            decisive_shots,
            unamended: None,
            warnings: Vec::new(),
        };
        evaluation.warnings = Warning::all(&evaluation);
        Ok(evaluation)
    }

    /// Pass or fail; `None` where there is no ΔT.
    pub fn verdict(&self) -> Option<Verdict> {
        self.efficiency().map(Efficiency::verdict)
    }

    /// Why there is no ΔT, and the remedy.
    pub fn no_delta_t(&self) -> Option<Error> {
        self.outcome.as_ref().err().map(Error::from)
    }

    /// Whether the test was run as Annex C asks.
    pub fn procedure(&self) -> Procedure {
        Procedure::of(&self.checks)
    }

    /// ΔT on the reference wave, in µs, before the 60 µs cap.
    pub fn delta_t_us(&self) -> Option<f64> {
        self.efficiency().map(|found| found.delta_t_us)
    }

    /// ΔT capped at 60 µs; `None` unless the terminal passes.
    pub fn certified_delta_t_us(&self) -> Option<f64> {
        self.efficiency()?.certified_delta_t_us()
    }

    /// The low and high ends of the 95 % interval of ΔT, in µs.
    pub fn interval_95_us(&self) -> Option<[f64; 2]> {
        self.efficiency().map(|found| found.interval_95_us)
    }

    /// σ of the ESEAT's times over σ of the SRAT's.
    pub fn sigma_ratio(&self) -> Option<f64> {
        self.efficiency()?.sigma_ratio
    }

    /// Whether any of the data comes from a simulator.
    pub fn is_simulated(&self) -> bool {
        self.history.simulated
    }

    /// Whether ΔT rests on the assumed shape of the reference wave.
    pub fn is_reference_assumed(&self) -> bool {
        self.reference.is_assumed()
    }

    /// Every condition of the emission test.
    pub fn checks(&self) -> &[Check] {
        &self.checks
    }

    pub(crate) fn efficiency(&self) -> Option<&Efficiency> {
        self.outcome.as_ref().ok()
    }

    pub(crate) fn plan(&self) -> Option<&Plan> {
        self.history.plan.as_ref().map(|stored| &stored.plan)
    }

    pub(crate) fn series(&self, terminal: Terminal) -> &SeriesResult {
        match terminal {
            Terminal::Srat => &self.srat,
            Terminal::Eseat => &self.eseat,
        }
    }

    /// Both series, where there is a ΔT.
    fn corrected_series(&self) -> Option<[Series<'_>; 2]> {
        self.efficiency()?;
        on_waves([&self.srat, &self.eseat]).ok()
    }

    pub(crate) fn budget(&self) -> Option<Budget> {
        let measured_here = self
            .shots
            .iter()
            .any(|shot| shot.rank.is_some() && shot.measurement.is_some());
        let fitted = self
            .srat
            .wave
            .as_ref()
            .is_some_and(|wave| wave.fit.is_some());
        let settings = self.plan().cloned().unwrap_or_default().settings;
        let sources = Sources {
            time_base_ppm: settings.time_base_ppm,
            divider_linearity_percent: settings.divider_linearity_percent,
            converter_linearity_percent: settings.converter_linearity_percent,
            coupling_time_constant_ms: settings.coupling_time_constant_ms,
            detection_us: measured_here.then_some(DETECTION_UNCERTAINTY_US),
            wave_fit: fitted.then_some(WAVE_FIT_UNCERTAINTY),
        };
        Some(Budget::of(
            self.corrected_series()?,
            &self.reference_wave,
            sources,
        ))
    }

    /// ΔT under each shape that fits the standard's text. Empty where there is no ΔT.
    pub(crate) fn delta_t_under_alternatives(&self) -> Vec<(Reference, f64)> {
        self.under_alternatives(Efficiency::delta_t_under)
    }

    fn under_alternatives<T>(
        &self,
        value: impl Fn([Series<'_>; 2], &ReferenceWave) -> T,
    ) -> Vec<(Reference, T)> {
        let under = |reference: Reference| {
            let found = value(self.corrected_series()?, &reference.wave().ok()?);
            Some((reference, found))
        };
        Reference::alternatives()
            .into_iter()
            .filter_map(under)
            .collect()
    }

    /// How much hangs on the reference wave's shape, while that is assumed.
    pub(crate) fn shape_doubt(&self) -> Option<ShapeDoubt> {
        let verdict = self.verdict().filter(|_| self.is_reference_assumed())?;
        let alternatives = self.delta_t_under_alternatives();
        let each_us = || alternatives.iter().map(|(_, delta_t_us)| *delta_t_us);
        let criteria = self.under_alternatives(Criteria::of);
        Some(ShapeDoubt {
            range_us: [each_us().reduce(f64::min)?, each_us().reduce(f64::max)?],
            turns_verdict: criteria.iter().any(|(_, other)| other.verdict() != verdict),
        })
    }

    /// How many checks rest on this.
    pub(crate) fn checks_resting_on(&self, basis: Basis) -> usize {
        let checks = self.checks.iter();
        checks.filter(|check| check.basis() == Some(basis)).count()
    }

    pub(crate) fn sealed_result(&self) -> SealedResult {
        let [srat, eseat] = [&self.srat, &self.eseat].map(|series| SealedSeries {
            usable: series.times_us.len(),
            mean_us: series.statistics.map(|all| all.mean_us),
            sigma_us: series.statistics.map(|all| all.sigma_us),
            reference_us: self
                .efficiency()
                .map(|found| found.transposed(series.terminal).reference_us),
        });
        SealedResult {
            verdict: self.verdict(),
            procedure: self.procedure(),
            delta_t_us: self.delta_t_us(),
            certified_delta_t_us: self.certified_delta_t_us(),
            interval_95_us: self.interval_95_us(),
            sigma_ratio: self.sigma_ratio(),
            simulated: self.is_simulated(),
            srat,
            eseat,
        }
    }
}

fn on_waves(series: [&SeriesResult; 2]) -> Result<[Series<'_>; 2], NoDeltaT> {
    let [srat, eseat] = series.map(|series| {
        let (terminal, usable) = (series.terminal, series.times_us.len());
        series.on_wave().ok_or(match series.statistics {
            None => NoDeltaT::TooFewShots { terminal, usable },
            Some(_) => NoDeltaT::NoWave { terminal },
        })
    });
    Ok([srat?, eseat?])
}

/// Why the shots so far must not be taken for a result.
fn unfinished(
    history: &History,
    plan: &Plan,
    [srat, eseat]: [&SeriesResult; 2],
) -> Option<NoDeltaT> {
    let srat_done = eseat.fired > 0 || srat.times_us.len() >= plan.settings.shots as usize;
    let last = if srat_done { eseat } else { srat };
    let (terminal, usable) = (last.terminal, last.times_us.len());
    match history.finished.as_ref().map(|finished| &finished.fact) {
        _ if !history.has_emission_test() => Some(NoDeltaT::NotStarted),
        Some(Some(_)) => Some(NoDeltaT::GivenUp { terminal, usable }),
        Some(None) => None,
        None => Some(NoDeltaT::Unfinished { terminal, usable }),
    }
}
