//! Each climate reading against the one taken at the U100 in force (Table C.3).

use jiff::Timestamp;

use crate::annex_c::ClimateDrift;
use crate::config::Recorded;
use crate::dataset::{ClimateReading, History, Logged, Moment};
use crate::units::{Climate, Terminal};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct ClimateRow {
    pub reading: ClimateReading,
    /// An import has no times.
    pub at: Option<Timestamp>,
    pub round: usize,
    /// Absent where there is no reading to compare it with.
    pub drift: Option<ClimateDrift>,
    /// Taken from the SRAT's end up to the ESEAT's first shot, where the standard's remedy applies.
    pub between_series: bool,
    /// It is beyond the table, and a new U100 answered it.
    pub remedied: bool,
}

impl ClimateRow {
    pub fn all(history: &History, recorded: Option<&Recorded>) -> Vec<Self> {
        if let Some(recorded) = recorded {
            return Self::noted(recorded);
        }
        let rows = history.climates.iter().map(|reading| {
            let drift = at_u100(history, reading.round)
                .map(|at_u100| ClimateDrift::between(at_u100, reading.climate));
            let between_series = is_between_series(history, reading);
            Self {
                between_series,
                reading: reading.fact,
                at: Some(reading.at),
                round: reading.round,
                drift,
                remedied: drift.is_some_and(|drift| !drift.is_within_table())
                    && between_series
                    && history.u100s.iter().any(|u100| u100.round > reading.round),
            }
        });
        rows.collect()
    }

    /// An import's notes, in which the SRAT's first reading stands for the one at U100.
    fn noted(recorded: &Recorded) -> Vec<Self> {
        let readings = Terminal::BOTH.into_iter().flat_map(|terminal| {
            let series = recorded.series(terminal);
            [
                (Moment::Start, series.start),
                (Moment::Middle, series.middle),
                (Moment::End, series.end),
            ]
            .into_iter()
            .filter_map(move |(moment, climate)| {
                Some(ClimateReading {
                    moment,
                    terminal: Some(terminal),
                    climate: climate?,
                })
            })
        });
        let rows = readings.map(|reading| Self {
            reading,
            at: None,
            round: 0,
            drift: (recorded.srat.start).map(|first| ClimateDrift::between(first, reading.climate)),
            between_series: false,
            remedied: false,
        });
        rows.collect()
    }

    /// Table C.3 speaks of the two configurations: each ESEAT reading less each SRAT reading
    /// under the same U100.
    pub fn between_series(rows: &[Self]) -> Vec<ClimateDrift> {
        let of = |terminal| {
            (rows.iter()).filter(move |row| row.reading.terminal == Some(terminal) && !row.remedied)
        };
        let drifts = of(Terminal::Srat).flat_map(|srat| {
            of(Terminal::Eseat)
                .filter(|eseat| eseat.round == srat.round)
                .map(|eseat| ClimateDrift::between(srat.reading.climate, eseat.reading.climate))
        });
        drifts.collect()
    }

    pub fn is_beyond_table(&self) -> bool {
        self.drift.is_some_and(|drift| !drift.is_within_table())
    }
}

/// The air in which a round's U100 was measured, which for one from the plan was on another day.
fn at_u100(history: &History, round: usize) -> Option<Climate> {
    let given = (history.u100(round).filter(|u100| u100.from_plan))
        .and_then(|_| history.plan.as_ref()?.plan.u100.known_climate);
    let mut readings = history.climates.iter();
    let opening = readings.find(|opening| opening.moment == Moment::U100 && opening.round == round);
    given.or(opening.map(|opening| opening.climate))
}

fn is_between_series(history: &History, reading: &Logged<ClimateReading>) -> bool {
    let srat_ended =
        (history.climates.iter()).any(|end| end.moment == Moment::End && end.line <= reading.line);
    srat_ended
        && history
            .series(Terminal::Eseat)
            .all(|shot| shot.line > reading.line)
}
