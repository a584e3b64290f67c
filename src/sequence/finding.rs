//! A trouble that the operator must decide on, and the choices.

use crate::dataset::Trouble;
use crate::units::Terminal;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Finding {
    pub trouble: Trouble,
    /// The series that has it, if one does.
    pub terminal: Option<Terminal>,
    pub sentence: String,
    pub choices: Vec<Choice>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Choice {
    GoOn,
    SeriesAgain,
    U100Again,
    Seal,
    Stop,
}

impl Choice {
    pub fn word(self) -> &'static str {
        match self {
            Self::GoOn => "go",
            Self::SeriesAgain => "series",
            Self::U100Again => "u100",
            Self::Seal => "seal",
            Self::Stop => "stop",
        }
    }

    pub(super) fn meaning(self) -> &'static str {
        match self {
            Self::GoOn => "go on. The report will say so.",
            Self::SeriesAgain => "start this series again. The report lists the abandoned one.",
            Self::U100Again => "seek U100 again, and then fire both series anew.",
            Self::Seal => "end the test for good, without a verdict.",
            Self::Stop => "stop for now. The same command resumes the test.",
        }
    }
}

impl Finding {
    pub(super) fn new(trouble: Trouble, terminal: Option<Terminal>, sentence: String) -> Self {
        let is_last_resort = matches!(trouble, Trouble::OutOfTries | Trouble::OverLimit);
        let choices = [
            (trouble != Trouble::OverLimit).then_some(Choice::GoOn),
            terminal.map(|_| Choice::SeriesAgain),
            Some(Choice::U100Again),
            is_last_resort.then_some(Choice::Seal),
            Some(Choice::Stop),
        ];
        Self {
            trouble,
            terminal,
            sentence,
            choices: choices.into_iter().flatten().collect(),
        }
    }

    /// What a run does that nobody attends.
    pub fn unattended_choice(&self) -> Choice {
        let mut preferred = [Choice::Seal, Choice::GoOn].into_iter();
        (preferred.find(|choice| self.choices.contains(choice))).unwrap_or(Choice::Stop)
    }
}
