//! What the sequence has told so far.

use std::collections::VecDeque;
use std::sync::Arc;

use jiff::Timestamp;

use crate::dataset::{Entry, Event};
use crate::evaluation::{Evaluation, ShotRow};
use crate::guard::SafetyState;
use crate::sequence::{BenchView, End, Ending, Step, Update};
use crate::waveform::Record;

/// More than any screen has rows.
const ENTRIES_KEPT: usize = 300;

#[derive(Default)]
pub(super) struct Run {
    pub bench: Option<BenchView>,
    pub step: Option<Step>,
    pub evaluation: Option<Arc<Evaluation>>,
    pub entries: VecDeque<Entry>,
    /// Each text once, with the last time that it came; the latest is last.
    pub notices: Vec<(Option<Timestamp>, String)>,
    pub ending: Option<Ending>,
    /// A record comes before the evaluation that lists it, so the one before is kept as well.
    records: [Option<(u32, Arc<Record>)>; 2],
}

impl Run {
    pub fn take(&mut self, update: Update) {
        match update {
            Update::Bench(bench) => self.bench = Some(bench),
            Update::Step(step) => self.step = Some(step),
            Update::Journal(entry) if matches!(entry.event, Event::Charging(_)) => {}
            Update::Journal(entry) => {
                self.entries.truncate(ENTRIES_KEPT);
                self.entries.push_front(*entry);
            }
            Update::Evaluated(evaluation) => self.evaluation = Some(evaluation),
            Update::Record { number, record } => {
                self.records = [Some((number, record)), self.records[0].take()];
            }
            Update::Notice(text) => {
                self.notices.retain(|notice| notice.1 != text);
                self.notices.push((self.bench.map(|bench| bench.now), text));
            }
            Update::Ended(ending) => {
                if let End::Sealed(evaluation) = &ending.end {
                    self.evaluation = Some(Arc::clone(evaluation));
                }
                self.ending = Some(*ending);
            }
            Update::Prompt(_) | Update::Answered(..) | Update::PromptClosed => {}
        }
    }

    pub fn last_shot(&self) -> Option<(&ShotRow, Option<&Record>)> {
        let shot = self.evaluation.as_ref()?.shots.last()?;
        let mut records = self.records.iter().flatten();
        let record = records.find(|record| record.0 == shot.aim.number);
        Some((shot, record.map(|record| record.1.as_ref())))
    }

    /// The ending has the last word against an earlier reading of the bench, but only for the worse.
    pub fn state(&self) -> SafetyState {
        match &self.ending {
            Some(ending) if !ending.unsafe_because.is_empty() => SafetyState::Fault,
            _ => self.bench.map_or(SafetyState::Unknown, |bench| bench.state),
        }
    }

    pub fn has_ended_unsafe(&self) -> bool {
        self.ending.is_some() && self.state() != SafetyState::Earthed
    }
}

/// The end of a sequence that went silent without giving one.
pub(super) fn cut_off() -> Update {
    Update::Ended(Box::new(Ending {
        end: End::Fault("the sequence stopped without a word".to_owned()),
        unsafe_because: vec!["nothing is known of the bench since".to_owned()],
        report: None,
    }))
}
