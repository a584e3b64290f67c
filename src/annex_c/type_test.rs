//! The type test as a whole (C.3): how each part stands, their order, and the one sample.

mod impulse;
mod parts;
#[cfg(test)]
mod tests;

use std::fmt;

use serde::Serialize;

pub(crate) use impulse::{ImpulseFigures, current_within_tolerance};
pub(crate) use parts::Judgement;

use super::{Check, Condition, Procedure, Verdict};
use crate::config::part::PartKind;
use crate::config::{Day, Sample};

/// How a part, or the whole type test, stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Standing {
    Passed,
    /// The sample missed a requirement.
    Failed,
    /// The test was not done as Annex C asks, which says nothing against the sample.
    Deviating,
    /// Something that it rests on is not recorded.
    Incomplete,
    ToDo,
    NotApplicable,
}

impl Standing {
    pub fn of_emission(verdict: Option<Verdict>, procedure: Procedure) -> Self {
        match (verdict, procedure) {
            (None, _) => Self::Incomplete,
            (Some(Verdict::Fail), _) => Self::Failed,
            (Some(Verdict::Pass), procedure) => procedure.into(),
        }
    }

    /// Passed only when every part that applies has, and `checks` on the whole are met.
    pub fn of_type_test(parts: impl IntoIterator<Item = Self>, checks: &[Check]) -> Self {
        let all: Vec<Self> = parts
            .into_iter()
            .chain([Procedure::of(checks).into()])
            .collect();
        let worst = [Self::Failed, Self::Deviating, Self::Incomplete, Self::ToDo]
            .into_iter()
            .find(|standing| all.contains(standing));
        match worst {
            Some(Self::ToDo) => Self::Incomplete,
            worst => worst.unwrap_or(Self::Passed),
        }
    }
}

impl From<Procedure> for Standing {
    fn from(procedure: Procedure) -> Self {
        match procedure {
            Procedure::Conforming => Self::Passed,
            Procedure::Deviating => Self::Deviating,
            Procedure::Incomplete => Self::Incomplete,
        }
    }
}

impl fmt::Display for Standing {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Passed => "passed",
            Self::Failed => "FAILED",
            Self::Deviating => "deviating",
            Self::Incomplete => "incomplete",
            Self::ToDo => "to do",
            Self::NotApplicable => "not applicable",
        })
    }
}

/// A part that began before one that should precede it had ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub(crate) struct Misordered {
    pub part: PartKind,
    pub before: PartKind,
}

const fn of_the_whole(name: &'static str, title: &'static str) -> Condition {
    Condition {
        clause: "C.3",
        name,
        title,
        unit: "",
    }
}

/// Judges the parts done so far by their first and last days. Only those of C.3 have an order.
pub(crate) fn check_order(done: &[(PartKind, Option<[Day; 2]>)]) -> (Check, Vec<Misordered>) {
    let ordered = || done.iter().filter(|(kind, _)| *kind <= PartKind::Emission);
    let dated = || ordered().filter_map(|&(kind, days)| Some((kind, days?)));
    let misordered: Vec<Misordered> = dated()
        .filter_map(|(part, [first, _])| {
            let (before, _) = dated().rfind(|&(other, [_, last])| other < part && last > first)?;
            Some(Misordered { part, before })
        })
        .collect();
    let facts = ordered().map(|(_, days)| days.map(|_| misordered.is_empty()));
    let condition = of_the_whole("order", "Tests done in the order of the clauses");
    (Check::of_facts(condition, facts), misordered)
}

/// For a part that takes the place of one which the sample failed. A first attempt that was itself
/// out of tolerance is a deviation and no failure, and may be repeated.
pub(crate) fn check_repeat_after_failure() -> Check {
    let condition = of_the_whole("first-attempt", "Sample did not fail an earlier attempt");
    Check::of_facts(condition, [Some(false)])
}

/// Judges the first days of the parts that have a record file, if there are any.
pub(crate) fn check_received_first(received: Day, first_days: &[Day]) -> Option<Check> {
    let condition = of_the_whole("received-first", "Sample received before its tests began");
    let facts = first_days.iter().map(|&first| Some(received <= first));
    (!first_days.is_empty()).then(|| Check::of_facts(condition, facts))
}

/// Judges the samples that the parts were done on, the emission test's among them.
pub(crate) fn check_same_sample(samples: &[&Sample]) -> Check {
    let facts = samples.iter().map(|sample| {
        let conflicts = samples
            .iter()
            .any(|other| sample.conflict_with(other).is_some());
        (conflicts || sample.serial_number.is_some()).then_some(!conflicts)
    });
    Check::of_facts(
        of_the_whole("same-sample", "Every test done on one sample"),
        facts,
    )
}
