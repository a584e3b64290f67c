//! Waits longer than the plan's interval, each with its cause (C.3.5.2.3.4).

use std::fmt;

use serde::Serialize;

use super::ShotRow;
use crate::config::Settings;
use crate::dataset::{History, Interruption};
use crate::text::printable;

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Pause {
    pub before_shot: u32,
    pub duration_s: f64,
    pub cause: PauseCause,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(tag = "kind", content = "detail", rename_all = "kebab-case")]
pub(crate) enum PauseCause {
    Fault(String),
    Aborted(String),
    /// The program was ended without a word: killed, or by a power cut.
    CutOff,
    Operator,
    ChangeOfTerminal,
    /// Nothing stopped the run: it waited for an answer, a charge or a record.
    Waiting,
}

impl fmt::Display for PauseCause {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fault(message) => write!(out, "a fault: {}", printable(message)),
            Self::Aborted(cause) => write!(out, "an abort: {}", printable(cause)),
            Self::CutOff => out.write_str("the program was cut off and resumed"),
            Self::Operator => out.write_str("paused by the operator"),
            Self::ChangeOfTerminal => out.write_str("change of terminal"),
            Self::Waiting => out.write_str("waiting for the operator or the bench"),
        }
    }
}

impl Pause {
    /// An interruption is listed even where it was too short to lengthen the interval.
    pub fn all(history: &History, shots: &[ShotRow], settings: &Settings) -> Vec<Self> {
        let longest_s = settings.interval_s + settings.interval_tolerance_s;
        let pauses = shots.windows(2).filter_map(|pair| {
            let duration_s = pair[1].since_last_discharge_s?;
            let between = |line: usize| (pair[0].line..pair[1].line).contains(&line);
            let first = history
                .interruptions
                .iter()
                .find(|event| between(event.line));
            let cause = match first.map(|event| &event.fact) {
                Some(Interruption::Fault(message)) => PauseCause::Fault(message.clone()),
                Some(Interruption::Aborted(cause)) => PauseCause::Aborted(cause.clone()),
                Some(Interruption::Resumed) => PauseCause::CutOff,
                Some(Interruption::Paused) => PauseCause::Operator,
                None if duration_s <= longest_s => return None,
                None if pair[0].aim.terminal != pair[1].aim.terminal => {
                    PauseCause::ChangeOfTerminal
                }
                None => PauseCause::Waiting,
            };
            Some(Self {
                before_shot: pair[1].aim.number,
                duration_s,
                cause,
            })
        });
        pauses.collect()
    }
}
