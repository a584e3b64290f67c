//! The standard's arithmetic, on figures that can be checked with a calculator.

use super::finding::{Finding, Section, Subject};
use crate::annex_c::{Efficiency, Reference, Series, Statistics, Verdict};
use crate::config::WaveTimes;
use crate::waveform::WaveShape;

/// Three times on a 250/2500 wave for each terminal, with exactly this mean and σ in µs.
fn evaluate(terminals: [(f64, f64); 2], reference: &Reference) -> Option<Efficiency> {
    let wave = WaveShape::double_exponential(250.0, 2500.0).ok()?;
    let [srat, eseat] = terminals.map(|(mean, sigma)| {
        let statistics = Statistics::of(&[mean - sigma, mean, mean + sigma])?;
        Some(Series {
            statistics,
            wave: &wave,
        })
    });
    Efficiency::of([srat?, eseat?], &reference.wave().ok()?).ok()
}

fn near(
    name: &'static str,
    figure: &'static str,
    found_us: Option<f64>,
    expected_us: f64,
) -> Finding {
    // The answers are known to a tenth of a microsecond.
    let limits = [expected_us - 0.05, expected_us + 0.05];
    Subject::new(name, 1).between(figure, found_us.unwrap_or(f64::NAN), limits, "µs")
}

pub(super) fn graphical_correction() -> Section {
    let shorter_tail = WaveTimes {
        crest_us: 650.0,
        half_us: 2500.0,
    };
    let answers = [
        ("650/6500 reference wave", Reference::Assumed, 52.0),
        (
            "650/2500 reference wave",
            Reference::DoubleExponential {
                times: shorter_tail,
            },
            54.0,
        ),
        ("quarter sine", Reference::QuarterSine, 46.5),
        ("ramp", Reference::Ramp, 35.3),
    ];
    let findings = answers.map(|(name, reference, expected_us)| {
        let result = evaluate([(120.0, 10.0), (100.0, 5.0)], &reference);
        near(
            name,
            "ΔT",
            result.map(|result| result.delta_t_us),
            expected_us,
        )
    });
    Section {
        title: "Graphical correction of means of 120 and 100 µs on a 250/2500 wave (C.3.5.2.4)",
        findings: findings.into(),
    }
}

pub(super) fn verdicts() -> Section {
    use Verdict::{Fail, Pass};
    let against_rod = |eseat| evaluate([(120.0, 10.0), eseat], &Reference::Assumed);
    let answers = [
        ("σ ratio of 0.79 passes", (100.0, 7.9), Some(Pass)),
        ("σ ratio of 0.81 fails", (100.0, 8.1), Some(Fail)),
        ("ΔT of 10.1 µs passes", (116.1, 5.0), Some(Pass)),
        ("ΔT of 9.9 µs fails", (116.2, 5.0), Some(Fail)),
        ("a later ESEAT fails", (130.0, 5.0), Some(Fail)),
        ("a mean past the crest has no verdict", (260.0, 5.0), None),
    ];
    let mut findings = Vec::from(answers.map(|(name, eseat, expected)| {
        let is_wrong = against_rod(eseat).map(|result| result.verdict()) != expected;
        Subject::new(name, 1).none("wrong verdicts", usize::from(is_wrong))
    }));
    let capped_us = against_rod((90.0, 5.0)).and_then(|result| result.certified_delta_t_us());
    findings.push(near(
        "ΔT of 78 µs is capped",
        "certified ΔT",
        capped_us,
        60.0,
    ));
    Section {
        title: "Verdict (C.3.5.2.5, C.2.2)",
        findings,
    }
}
