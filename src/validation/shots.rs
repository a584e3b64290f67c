//! The emission time and the status of single shots.

use super::finding::{Errors, Finding, Section, Subject};
use super::kinds::{Kind, SWEPT, TARGETED};
use super::no_emission::WITHOUT_EMISSION;
use crate::waveform::measure_shot;

const MOST_BIAS_US: f64 = 0.05;
const MOST_BIAS_OF_ANY_KIND_US: f64 = 0.04;
pub(super) const MOST_ERROR_US: f64 = 0.3;

pub(super) fn errors_us(kind: &Kind, cases: usize) -> (Subject, Errors) {
    let subject = Subject::new(kind.name, cases);
    let errors = subject.run(|draws| {
        let shot = kind.draw(draws);
        let found_us = measure_shot(&shot.channel(draws)).emission_us;
        found_us
            .zip(shot.emission_us)
            .map_or(f64::NAN, |(found, truth)| found - truth)
    });
    (subject, Errors(errors))
}

/// A harder kind has a wider limit, which must not hide that it misses the target.
fn time_error(subject: Subject, figure: &'static str, found_us: f64, most_us: f64) -> Finding {
    let finding = subject.at_most(figure, found_us, most_us, "µs");
    Finding {
        over_target: finding.met && found_us > MOST_ERROR_US,
        ..finding
    }
}

pub(super) fn spot_checks() -> Section {
    let targeted = TARGETED.iter().map(|kind| (kind, MOST_ERROR_US, 8));
    let swept = SWEPT.iter().map(|(kind, most_us)| (kind, *most_us, 2));
    let findings = targeted.chain(swept).map(|(kind, most_us, cases)| {
        let (subject, errors) = errors_us(kind, cases);
        time_error(subject, "largest error", errors.largest(), most_us)
    });
    Section {
        title: "Emission time, at 10 MS/s and 8 bits unless stated",
        findings: findings.collect(),
    }
}

pub(super) fn targeted(cases: usize) -> Section {
    let (mut findings, mut all, mut biases) = (Vec::new(), Vec::new(), Vec::new());
    for kind in TARGETED {
        let (subject, errors) = errors_us(kind, cases);
        let bias_us = errors.answered().bias();
        findings.extend([
            subject.between("bias", bias_us, [-MOST_BIAS_US, MOST_BIAS_US], "µs"),
            subject.at_most("99 % within", errors.within(0.99), MOST_ERROR_US, "µs"),
        ]);
        biases.push(bias_us);
        all.extend(errors.0);
    }
    let (subject, all) = (Subject::new("all of the above", all.len()), Errors(all));
    findings.extend([
        subject.between(
            "bias",
            all.answered().bias(),
            [-MOST_BIAS_US, MOST_BIAS_US],
            "µs",
        ),
        subject.at_most("99 % within", all.within(0.99), MOST_ERROR_US, "µs"),
        subject.at_most(
            "largest error",
            all.answered().largest(),
            2.0 * MOST_ERROR_US,
            "µs",
        ),
        subject.none("refused", all.unanswered()),
        subject.at_most(
            "largest bias of a kind",
            Errors(biases).largest(),
            MOST_BIAS_OF_ANY_KIND_US,
            "µs",
        ),
    ]);
    Section {
        title: "Emission time at 10 MS/s and 8 bits",
        findings,
    }
}

pub(super) fn swept(cases: usize) -> Section {
    let findings = SWEPT.iter().map(|(kind, most_us)| {
        let (subject, errors) = errors_us(kind, cases);
        time_error(subject, "99 % within", errors.within(0.99), *most_us)
    });
    Section {
        title: "Emission time of harder shots and on other digitizers, against the stated limits",
        findings: findings.collect(),
    }
}

pub(super) fn classification(cases: usize) -> Section {
    let findings = WITHOUT_EMISSION.iter().map(|(kind, status, reason)| {
        let subject = Subject::new(kind.name, cases);
        let shots = subject.run(|draws| measure_shot(&kind.draw(draws).channel(draws)));
        let wrong = shots
            .iter()
            .filter(|shot| (shot.status, shot.reason) != (*status, *reason));
        subject.none("wrongly classed", wrong.count())
    });
    Section {
        title: "Records that must give no time",
        findings: findings.collect(),
    }
}
