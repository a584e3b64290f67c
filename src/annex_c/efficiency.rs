//! The graphical correction (C.3.5.2.4) and the verdict (C.3.5.2.5, C.2.2).

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{ReferenceWave, Statistics, uncertainty};
use crate::error::Error;
use crate::units::Terminal;
use crate::waveform::WaveShape;

/// C.2.2
pub(crate) const LEAST_DELTA_T_US: f64 = 10.0;
pub(crate) const MOST_DELTA_T_US: f64 = 60.0;
/// C.3.5.2.5
pub(crate) const MOST_SIGMA_RATIO: f64 = 0.8;

/// Whether the terminal meets the three criteria of C.3.5.2.5.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// It meets all three.
    Pass,
    /// It misses at least one.
    Fail,
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Pass => "pass",
            Self::Fail => "fail",
        })
    }
}

/// One terminal's times, and the wave m(t) on which they were measured.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Series<'a> {
    pub statistics: Statistics,
    pub wave: &'a WaveShape,
}

impl Series<'_> {
    /// r⁻¹(m(t)). A time past the crest is taken at the crest.
    pub(super) fn transposed_us(&self, time_us: f64, reference: &ReferenceWave) -> f64 {
        let on_front_us = time_us.clamp(0.0, self.wave.time_to_crest_us());
        reference.time_on_front_us(self.wave.value(on_front_us))
    }

    fn transpose(
        &self,
        terminal: Terminal,
        reference: &ReferenceWave,
    ) -> Result<Transposed, NoDeltaT> {
        let (mean_us, crest_us) = (self.statistics.mean_us, self.wave.time_to_crest_us());
        if mean_us >= crest_us {
            return Err(NoDeltaT::PastCrest {
                terminal,
                mean_us,
                crest_us,
            });
        }
        Ok(Transposed {
            height: self.wave.value(mean_us),
            reference_us: self.transposed_us(mean_us, reference),
        })
    }
}

/// A mean time, carried over to the reference wave.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(crate) struct Transposed {
    /// The field at the mean time, as a share of the crest.
    pub height: f64,
    pub reference_us: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub(crate) struct Criteria {
    /// T_ESEAT < T_SRAT
    pub earlier: bool,
    /// σ_ESEAT < 0.8 σ_SRAT
    pub steadier: bool,
    /// ΔT ≥ 10 µs; the English text has >, and the French is binding.
    pub enough: bool,
}

impl Criteria {
    /// The series are the SRAT's, then the ESEAT's.
    pub fn of(series: [Series<'_>; 2], reference: &ReferenceWave) -> Self {
        let delta_t_us = Efficiency::delta_t_under(series, reference);
        let [srat_sigma_us, eseat_sigma_us] = series.map(|one| one.statistics.sigma_us);
        Self {
            earlier: delta_t_us > 0.0,
            steadier: eseat_sigma_us < MOST_SIGMA_RATIO * srat_sigma_us,
            enough: delta_t_us >= LEAST_DELTA_T_US,
        }
    }

    pub fn verdict(&self) -> Verdict {
        if self.earlier && self.steadier && self.enough {
            Verdict::Pass
        } else {
            Verdict::Fail
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Efficiency {
    pub srat: Transposed,
    pub eseat: Transposed,
    pub delta_t_us: f64,
    pub interval_95_us: [f64; 2],
    /// Absent when the SRAT's times have no scatter.
    pub sigma_ratio: Option<f64>,
    pub sigma_ratio_interval_95: Option<[f64; 2]>,
    pub criteria: Criteria,
}

impl Efficiency {
    /// The series are the SRAT's, then the ESEAT's.
    pub fn of(series: [Series<'_>; 2], reference: &ReferenceWave) -> Result<Self, NoDeltaT> {
        let srat = series[0].transpose(Terminal::Srat, reference)?;
        let eseat = series[1].transpose(Terminal::Eseat, reference)?;
        let delta_t_us = srat.reference_us - eseat.reference_us;
        let statistics = series.map(|series| series.statistics);
        let [srat_sigma_us, eseat_sigma_us] = statistics.map(|series| series.sigma_us);
        let sigma_ratio = Some(eseat_sigma_us / srat_sigma_us).filter(|ratio| ratio.is_finite());
        Ok(Self {
            srat,
            eseat,
            delta_t_us,
            interval_95_us: uncertainty::delta_t_interval_us(series, reference),
            sigma_ratio,
            sigma_ratio_interval_95: sigma_ratio
                .and_then(|ratio| uncertainty::sigma_ratio_interval(ratio, statistics)),
            criteria: Criteria::of(series, reference),
        })
    }

    /// ΔT alone, for series whose means are known to lie on the front.
    pub fn delta_t_under(series: [Series<'_>; 2], reference: &ReferenceWave) -> f64 {
        let [srat, eseat] = series.map(|one| one.transposed_us(one.statistics.mean_us, reference));
        srat - eseat
    }

    pub fn transposed(&self, terminal: Terminal) -> Transposed {
        match terminal {
            Terminal::Srat => self.srat,
            Terminal::Eseat => self.eseat,
        }
    }

    pub fn verdict(&self) -> Verdict {
        self.criteria.verdict()
    }

    pub fn certified_delta_t_us(&self) -> Option<f64> {
        (self.verdict() == Verdict::Pass).then(|| self.delta_t_us.min(MOST_DELTA_T_US))
    }

    /// Whether some ΔT and σ ratio within their 95 % intervals would give the other verdict.
    pub fn could_turn(&self) -> bool {
        let [least_us, most_us] = self.interval_95_us;
        let Some([least_ratio, most_ratio]) = self.sigma_ratio_interval_95 else {
            return false;
        };
        match self.verdict() {
            Verdict::Pass => least_us < LEAST_DELTA_T_US || most_ratio >= MOST_SIGMA_RATIO,
            Verdict::Fail => most_us >= LEAST_DELTA_T_US && least_ratio < MOST_SIGMA_RATIO,
        }
    }
}

/// Why there is no ΔT, and so no verdict.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(tag = "cause", rename_all = "kebab-case")]
pub(crate) enum NoDeltaT {
    /// The dataset holds only other parts of the type test.
    NotStarted,
    /// The run was interrupted, and can be resumed.
    Unfinished {
        terminal: Terminal,
        usable: usize,
    },
    /// The run ended without its shots.
    GivenUp {
        terminal: Terminal,
        usable: usize,
    },
    TooFewShots {
        terminal: Terminal,
        usable: usize,
    },
    NoWave {
        terminal: Terminal,
    },
    PastCrest {
        terminal: Terminal,
        mean_us: f64,
        crest_us: f64,
    },
}

impl From<&NoDeltaT> for Error {
    fn from(cause: &NoDeltaT) -> Self {
        let (problem, remedy) = match cause {
            NoDeltaT::NotStarted => (
                "the emission test has not been run".to_owned(),
                "add it with deltat run or deltat import",
            ),
            NoDeltaT::Unfinished { terminal, usable } => (
                format!("the run is unfinished, with {usable} usable shots on the {terminal}"),
                "resume it with the same deltat run command",
            ),
            NoDeltaT::GivenUp { terminal, usable } => (
                format!("the run stopped for good, with {usable} usable shots on the {terminal}"),
                "mend the cause that the journal gives, and run the test into a new dataset",
            ),
            NoDeltaT::TooFewShots { terminal, usable } => (
                format!("σ needs two usable shots, and the {terminal} has {usable}"),
                "give the whole series",
            ),
            NoDeltaT::NoWave { terminal } => (
                format!("the {terminal}'s series has no usable full wave"),
                "record an impulse without a breakdown, out to half value",
            ),
            NoDeltaT::PastCrest {
                terminal,
                mean_us,
                crest_us,
            } => (
                format!(
                    "the {terminal}'s mean time, {mean_us:.1} µs, is not before the measuring \
                     wave's crest at {crest_us:.1} µs, so the graphical correction is undefined"
                ),
                "test again at a higher voltage or with a longer front",
            ),
        };
        Self::new(format!("there is no ΔT: {problem}"), remedy)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::annex_c::Reference;

    fn efficiency(
        srat: (f64, f64),
        eseat: (f64, f64),
        reference: &Reference,
    ) -> Result<Efficiency, NoDeltaT> {
        let wave = WaveShape::double_exponential(250.0, 2500.0).unwrap();
        let series = [srat, eseat].map(|(mean_us, sigma_us)| Series {
            statistics: Statistics {
                count: 50,
                mean_us,
                sigma_us,
                kurtosis: 3.0,
            },
            wave: &wave,
        });
        Efficiency::of(series, &reference.wave().unwrap())
    }

    fn assumed(srat: (f64, f64), eseat: (f64, f64)) -> Efficiency {
        efficiency(srat, eseat, &Reference::Assumed).unwrap()
    }

    #[test]
    fn the_reference_shape_changes_delta_t() {
        for (reference, want_us) in Reference::alternatives()
            .iter()
            .zip([52.0, 54.0, 46.5, 35.3])
        {
            let got = efficiency((120.0, 20.0), (100.0, 10.0), reference).unwrap();
            assert!(
                (got.delta_t_us - want_us).abs() < 0.05,
                "{reference}: {got:?}"
            );
        }
    }

    #[test]
    fn each_criterion_fails_the_terminal_alone() {
        assert_eq!(
            assumed((120.0, 20.0), (100.0, 15.99)).verdict(),
            Verdict::Pass
        );
        let scattered = assumed((120.0, 20.0), (100.0, 16.0));
        assert!(!scattered.criteria.steadier && scattered.criteria.enough);
        assert_eq!(scattered.certified_delta_t_us(), None);
        assert!(assumed((120.0, 20.0), (116.15, 5.0)).criteria.enough);
        let slight = assumed((120.0, 20.0), (116.16, 5.0));
        assert!(slight.criteria.earlier && slight.verdict() == Verdict::Fail);
        assert!(!assumed((120.0, 20.0), (121.0, 5.0)).criteria.earlier);
    }

    #[test]
    fn only_the_certified_value_is_capped() {
        let large = assumed((140.0, 20.0), (100.0, 10.0));
        assert!((large.delta_t_us - 104.0).abs() < 1e-6);
        assert_eq!(large.certified_delta_t_us(), Some(60.0));
    }

    #[test]
    fn a_mean_past_the_crest_gives_no_delta_t() {
        let cause = efficiency((250.01, 20.0), (100.0, 10.0), &Reference::Assumed).unwrap_err();
        assert!(matches!(
            cause,
            NoDeltaT::PastCrest {
                terminal: Terminal::Srat,
                ..
            }
        ));
    }

    #[test]
    fn the_intervals_agree_with_theory_and_repeat() {
        let got = assumed((120.0, 20.0), (100.0, 0.0));
        // With one scatter the interval is Student's: 2.6 × t(49) × σ/√n.
        let half_us = 2.6 * 2.009_575 * 20.0 / 50f64.sqrt();
        assert!(
            (got.interval_95_us[0] - (52.0 - half_us)).abs() < 0.02 * half_us,
            "{got:?}"
        );
        assert!(
            (got.interval_95_us[1] - (52.0 + half_us)).abs() < 0.02 * half_us,
            "{got:?}"
        );
        assert_eq!(got, assumed((120.0, 20.0), (100.0, 0.0)));
        // Bonett's interval for a kurtosis of 3, from SciPy. Fisher's is 0.3767 to 0.6637.
        let [low, high] = assumed((120.0, 20.0), (100.0, 10.0))
            .sigma_ratio_interval_95
            .unwrap();
        assert!(
            (low - 0.3735).abs() < 1e-3 && (high - 0.6693).abs() < 1e-3,
            "{low} {high}"
        );
    }

    #[test]
    fn a_verdict_near_a_limit_could_turn() {
        assert!(!assumed((120.0, 20.0), (100.0, 10.0)).could_turn());
        assert!(assumed((120.0, 20.0), (100.0, 15.0)).could_turn());
        assert!(assumed((120.0, 20.0), (117.0, 10.0)).could_turn());
        assert!(!assumed((120.0, 20.0), (117.0, 30.0)).could_turn());
    }

    #[test]
    fn times_without_scatter_fail_without_a_ratio() {
        let flat = assumed((120.0, 0.0), (100.0, 0.0));
        assert_eq!((flat.sigma_ratio, flat.verdict()), (None, Verdict::Fail));
    }
}
