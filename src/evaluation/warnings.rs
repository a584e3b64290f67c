//! What deserves attention without changing the verdict. A live run shows these as they arise.

use std::fmt;

use serde::Serialize;

use super::{DecisiveShot, Evaluation, SeriesResult, WrongScale};
use crate::annex_c::SLOPE_V_PER_M_S;
use crate::units::Terminal;

/// A mean of fewer times than this says too little to warn of.
const FEWEST_TIMES: usize = 5;
/// Past this share of the time to crest the wave is so flat that the correction magnifies any error.
const NEAR_CREST: f64 = 0.85;
/// U100 as found breaks down about 9 times in 10.
const MANY_WITHSTANDS: f64 = 0.2;
const NEAR_CLIPPING: f64 = 0.95;
const POOR_AGREEMENT: f64 = 0.03;

#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub(crate) enum Warning {
    MeanNearCrest {
        terminal: Terminal,
        mean_us: f64,
        crest_us: f64,
    },
    SlopeOutOfRange {
        terminal: Terminal,
        slope_v_per_m_s: f64,
    },
    ManyWithstands {
        terminal: Terminal,
        withstands: usize,
        fired: usize,
    },
    /// The chopped fronts do not lie on the scaled measuring wave.
    FrontsDisagree {
        terminal: Terminal,
        percent: f64,
    },
    Drift {
        terminal: Terminal,
        us_per_shot: f64,
    },
    NearClipping {
        shot: u32,
        percent: f64,
    },
    DecisiveShot(DecisiveShot),
    /// Of the last shot, while a run goes on.
    WrongScale(WrongScale),
    ClimateBeyondTable,
    VerdictCouldTurn,
}

impl Warning {
    pub(super) fn all(evaluation: &Evaluation) -> Vec<Self> {
        let fullest = (evaluation.shots.iter())
            .filter_map(|shot| Some((shot.aim.number, shot.measurement.as_ref()?.range_used?)))
            .max_by(|one, other| one.1.total_cmp(&other.1));
        let near_clipping =
            fullest
                .filter(|(_, used)| *used > NEAR_CLIPPING)
                .map(|(shot, used)| Self::NearClipping {
                    shot,
                    percent: 100.0 * used,
                });
        let beyond = evaluation
            .climate
            .iter()
            .any(|row| row.is_beyond_table() && !row.remedied);
        let wrong_scale = (evaluation.wrong_scale()).filter(|_| evaluation.history.is_running());
        let could_turn = evaluation
            .outcome
            .as_ref()
            .is_ok_and(|found| found.could_turn());
        ([&evaluation.srat, &evaluation.eseat]
            .into_iter()
            .flat_map(|series| Self::of_series(series, evaluation.history.finished.is_some())))
        .chain(
            evaluation
                .decisive_shots
                .iter()
                .cloned()
                .map(Self::DecisiveShot),
        )
        .chain(wrong_scale.map(Self::WrongScale))
        .chain(near_clipping)
        .chain(beyond.then_some(Self::ClimateBeyondTable))
        .chain(could_turn.then_some(Self::VerdictCouldTurn))
        .collect()
    }

    fn of_series(series: &SeriesResult, is_over: bool) -> Vec<Self> {
        let SeriesResult {
            terminal,
            withstands,
            fired,
            ..
        } = *series;
        let mut warnings = Vec::new();
        if let Some(on_wave) = series
            .on_wave()
            .filter(|on_wave| on_wave.statistics.count >= FEWEST_TIMES)
        {
            let (mean_us, crest_us) = (on_wave.statistics.mean_us, on_wave.wave.time_to_crest_us());
            if mean_us > NEAR_CREST * crest_us {
                warnings.push(Self::MeanNearCrest {
                    terminal,
                    mean_us,
                    crest_us,
                });
            }
            if let Some(slope_v_per_m_s) = series
                .slope_v_per_m_s
                .filter(|&slope| !SLOPE_V_PER_M_S.admits(slope))
            {
                warnings.push(Self::SlopeOutOfRange {
                    terminal,
                    slope_v_per_m_s,
                });
            }
        }
        if (is_over || withstands >= FEWEST_TIMES)
            && withstands as f64 > MANY_WITHSTANDS * fired as f64
        {
            warnings.push(Self::ManyWithstands {
                terminal,
                withstands,
                fired,
            });
        }
        if let Some(misfit) = series
            .front_misfit
            .filter(|&misfit| misfit > POOR_AGREEMENT)
        {
            warnings.push(Self::FrontsDisagree {
                terminal,
                percent: 100.0 * misfit,
            });
        }
        if let Some(trend) = series.trend.filter(|trend| trend.is_drift()) {
            warnings.push(Self::Drift {
                terminal,
                us_per_shot: trend.us_per_shot,
            });
        }
        warnings
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::MeanNearCrest {
                terminal,
                mean_us,
                crest_us,
            } => write!(
                out,
                "The {terminal}'s mean time, {mean_us:.0} µs, nears the crest at {crest_us:.0} µs, \
                 past which there is no ΔT: a higher voltage or a longer front avoids that"
            ),
            Self::SlopeOutOfRange {
                terminal,
                slope_v_per_m_s,
            } => write!(
                out,
                "dE/dt at the {terminal}'s mean time is {slope_v_per_m_s:.2e} V/m/s, outside {SLOPE_V_PER_M_S}"
            ),
            Self::ManyWithstands {
                terminal,
                withstands,
                fired,
            } => write!(
                out,
                "{withstands} of the {terminal}'s {fired} shots were withstands: the voltage may be under U100"
            ),
            Self::FrontsDisagree { terminal, percent } => write!(
                out,
                "The {terminal}'s fronts lie {percent:.1} % of the crest from the scaled measuring wave"
            ),
            Self::Drift {
                terminal,
                us_per_shot,
            } => {
                write!(
                    out,
                    "The {terminal}'s times drift by {us_per_shot:+.2} µs a shot"
                )
            }
            Self::NearClipping { shot, percent } => {
                write!(
                    out,
                    "Shot {shot} took {percent:.0} % of the digitizer's range, and is near clipping"
                )
            }
            Self::DecisiveShot(found) => found.fmt(out),
            Self::WrongScale(found) => found.fmt(out),
            Self::ClimateBeyondTable => {
                out.write_str("The climate has left Table C.3 since U100 was found")
            }
            Self::VerdictCouldTurn => {
                out.write_str("The verdict is within its uncertainty of turning")
            }
        }
    }
}
