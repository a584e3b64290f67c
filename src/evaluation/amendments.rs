//! What the amendments did to the result.

use serde::Serialize;

use super::{Evaluation, Measurements};
use crate::annex_c::{Procedure, Verdict};
use crate::dataset::{Amendment, Dataset, Entry, Event, History, Logged};
use crate::error::Result;

/// What the dataset would give today had it never been amended.
pub(super) fn unamended(dataset: &Dataset, measurements: &Measurements) -> Result<Evaluation> {
    let is_kept = |entry: &&Entry| !matches!(entry.event, Event::Amendment(_));
    let entries: Vec<Entry> = dataset.entries().iter().filter(is_kept).cloned().collect();
    Evaluation::of(History::of(&entries)?, measurements, None)
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(crate) struct BeforeAmendments {
    pub verdict: Option<Verdict>,
    pub procedure: Procedure,
    pub delta_t_us: Option<f64>,
}

impl Evaluation {
    /// `None` where there are no amendments.
    pub(crate) fn before_amendments(&self) -> Option<BeforeAmendments> {
        self.unamended.as_ref().map(|before| BeforeAmendments {
            verdict: before.verdict(),
            procedure: before.procedure(),
            delta_t_us: before.delta_t_us(),
        })
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct AmendmentEffect {
    pub amendment: Logged<Amendment>,
    pub delta_t_before_us: Option<f64>,
    pub delta_t_after_us: Option<f64>,
}

/// Each amendment, with ΔT as the seals on either side of it give it.
pub(crate) fn amendment_effects(
    dataset: &Dataset,
    evaluation: &Evaluation,
) -> Vec<AmendmentEffect> {
    let seals = || {
        dataset
            .entries()
            .iter()
            .filter_map(|entry| match &entry.event {
                Event::Seal(seal) => Some((entry.line, seal.result.delta_t_us)),
                _ => None,
            })
    };
    let effects = evaluation
        .history
        .amendments
        .iter()
        .map(|amendment| AmendmentEffect {
            amendment: amendment.clone(),
            delta_t_before_us: seals()
                .rfind(|seal| seal.0 < amendment.line)
                .and_then(|seal| seal.1),
            delta_t_after_us: (seals().find(|seal| seal.0 > amendment.line))
                .map_or(evaluation.delta_t_us(), |seal| seal.1),
        });
    effects.collect()
}
