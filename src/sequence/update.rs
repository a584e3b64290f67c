//! What a running test tells its views. Sending never waits, so no view can delay the sequence.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use jiff::Timestamp;

use super::{Answer, Prompt, Question};
use crate::dataset::Entry;
use crate::error::Error;
use crate::evaluation::Evaluation;
use crate::guard::{HandsOn, SafetyState};
use crate::waveform::Record;

#[derive(Debug, Clone)]
pub(crate) enum Update {
    /// Several times a second of the test's clock.
    Bench(BenchView),
    Step(Step),
    /// A line that is now on the disk.
    Journal(Box<Entry>),
    /// At the start, and after each shot and climate reading.
    Evaluated(Arc<Evaluation>),
    /// A stored shot's record, just before the evaluation that lists it.
    Record {
        number: u32,
        record: Arc<Record>,
    },
    /// At most one is open at a time.
    Prompt(Prompt),
    /// The sequence has taken this answer, and is about to act on it.
    Answered(Question, Answer),
    /// It was answered, or is no longer needed.
    PromptClosed,
    /// Something that the operator should know, and that does not stop the run.
    Notice(String),
    /// Always the last.
    Ended(Box<Ending>),
}

/// `None` is a value that the bench cannot report, or has not yet.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct BenchView {
    pub now: Timestamp,
    pub state: SafetyState,
    /// The voltages are being taken off. The bench is live until the state says otherwise.
    pub making_safe: bool,
    /// A step of making safe has failed, and is being tried again.
    pub in_doubt: bool,
    /// The operator's part in making safe.
    pub by_hand: HandsOn,
    pub paused: bool,
    pub interlock_closed: Option<bool>,
    pub charge_kv: Option<f64>,
    /// With its sign.
    pub dc_kv: Option<f64>,
    /// The charging voltage of the next shot.
    pub set_kv: Option<f64>,
    pub next_impulse_at: Option<Timestamp>,
    pub expected_finish: Option<Timestamp>,
}

impl BenchView {
    pub fn unknown(now: Timestamp) -> Self {
        Self {
            now,
            state: SafetyState::Unknown,
            making_safe: false,
            in_doubt: false,
            by_hand: HandsOn::default(),
            paused: false,
            interlock_closed: None,
            charge_kv: None,
            dc_kv: None,
            set_kv: None,
            next_impulse_at: None,
            expected_finish: None,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Step {
    Prepare,
    Geometry,
    U100,
    FullWave,
    SratSeries,
    ChangeTerminal,
    EseatSeries,
    Seal,
}

impl Step {
    /// In their usual order. A drifting climate leads back to `U100`.
    pub const ALL: [Self; 8] = [
        Self::Prepare,
        Self::Geometry,
        Self::U100,
        Self::FullWave,
        Self::SratSeries,
        Self::ChangeTerminal,
        Self::EseatSeries,
        Self::Seal,
    ];
}

impl fmt::Display for Step {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Prepare => "Check the bench",
            Self::Geometry => "Geometry",
            Self::U100 => "Find U100",
            Self::FullWave => "Full wave",
            Self::SratSeries => "SRAT series",
            Self::ChangeTerminal => "Change terminal",
            Self::EseatSeries => "ESEAT series",
            Self::Seal => "Seal",
        })
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Ending {
    pub end: End,
    /// Why the bench could not be confirmed as earthed. Empty when it was.
    pub unsafe_because: Vec<String>,
    /// Where a sealed run's report is, or why it could not be written.
    pub report: Option<Result<PathBuf, Error>>,
}

#[derive(Debug, Clone)]
pub(crate) enum End {
    /// With or without a verdict.
    Sealed(Arc<Evaluation>),
    /// This and a fault leave a dataset that the same command resumes.
    Aborted(String),
    Fault(String),
}
