//! Each climate reading against the one taken at the U100 in force (Table C.3).

use jiff::Timestamp;

use crate::annex_c::ClimateDrift;
use crate::config::Recorded;
use crate::dataset::{ClimateReading, History, Logged, Moment};
use crate::units::Terminal;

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
            let at_u100 = (history.climates.iter())
                .find(|opening| opening.moment == Moment::U100 && opening.round == reading.round);
            let drift =
                at_u100.map(|opening| ClimateDrift::between(opening.climate, reading.climate));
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

    pub fn is_beyond_table(&self) -> bool {
        self.drift.is_some_and(|drift| !drift.is_within_table())
    }
}

fn is_between_series(history: &History, reading: &Logged<ClimateReading>) -> bool {
    let srat_ended =
        (history.climates.iter()).any(|end| end.moment == Moment::End && end.line <= reading.line);
    srat_ended
        && history
            .series(Terminal::Eseat)
            .all(|shot| shot.line > reading.line)
}
