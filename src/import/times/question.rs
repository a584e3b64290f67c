//! What a reading had to assume, and the flags that say so.

use std::path::PathBuf;

use super::request::Source;
use super::table::TableOptions;
use super::{CellRanges, Mark};
use crate::error::Error;
use crate::import::heading::TimeUnit;
use crate::import::number::DecimalMark;
use crate::units::Terminal;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Answer {
    Cells(CellRanges),
    Sheet(String),
    Unit(TimeUnit),
    Decimal(DecimalMark),
    Mark(String, Mark),
    /// The SRAT's file, then the ESEAT's.
    Swap([PathBuf; 2]),
}

#[derive(Debug, Clone, Default)]
pub(super) struct Question {
    problem: String,
    place: Option<String>,
    /// Completes "if …".
    assumption: String,
    answers: Vec<Answer>,
    source: Option<(Terminal, PathBuf)>,
    pub names_other_terminal: bool,
}

impl Question {
    pub fn new(problem: impl Into<String>) -> Self {
        Self {
            problem: problem.into(),
            ..Self::default()
        }
    }

    pub fn at(mut self, place: String) -> Self {
        self.place = Some(place);
        self
    }

    pub fn assuming(mut self, assumption: impl Into<String>, answers: Vec<Answer>) -> Self {
        self.assumption = assumption.into();
        self.answers = answers;
        self
    }

    pub fn about(mut self, source: &Source) -> Self {
        self.source = Some((source.terminal, source.path.to_owned()));
        self
    }

    /// Does to `options` what the flags would. Some flags hold for both terminals.
    pub fn answer_in(&self, options: &mut TableOptions, is_same_terminal: bool) {
        for answer in self.answers.iter().cloned() {
            match answer {
                Answer::Cells(cells) if is_same_terminal => options.cells = Some(cells),
                Answer::Sheet(sheet) if is_same_terminal => options.sheet = Some(sheet),
                Answer::Unit(unit) if is_same_terminal => options.unit = Some(unit),
                Answer::Decimal(mark) => options.decimal = Some(mark),
                Answer::Mark(text, mark) => options.marks.push((text, mark)),
                _ => {}
            }
        }
    }

    /// The place and the problem.
    pub fn line(&self) -> String {
        match &self.place {
            Some(place) => format!("{place}: {}", self.problem),
            None => self.problem.clone(),
        }
    }

    pub fn error(&self, remedy: impl Into<String>) -> Error {
        let error = Error::new(&self.problem, remedy);
        let error = self.place.iter().fold(error, Error::at);
        (self.source.iter()).fold(error, |error, (_, path)| error.in_file(path))
    }

    fn flags(&self) -> impl Iterator<Item = String> {
        let terminal = self
            .source
            .as_ref()
            .map_or(Terminal::Srat, |source| source.0);
        let own = terminal.to_string().to_lowercase();
        self.answers.iter().map(move |answer| match answer {
            Answer::Cells(cells) => flag(&format!("{own}-cells"), &cells.to_string()),
            Answer::Sheet(sheet) => flag(&format!("{own}-sheet"), sheet),
            Answer::Unit(unit) => format!("--{own}-unit {}", unit.to_string().replace('µ', "u")),
            Answer::Decimal(DecimalMark::Point) => "--decimal point".to_owned(),
            Answer::Decimal(DecimalMark::Comma) => "--decimal comma".to_owned(),
            Answer::Mark(text, mark) => flag(mark.name(), text),
            Answer::Swap([srat, eseat]) => {
                let [srat, eseat] = [srat, eseat].map(|path| path.to_string_lossy());
                format!("{} {}", flag("srat", &srat), flag("eseat", &eseat))
            }
        })
    }
}

/// A flag and its value, quoted so that a shell passes the value on as it is.
fn flag(name: &str, value: &str) -> String {
    let joint = if value.starts_with('-') { '=' } else { ' ' };
    let is_plain = |c: char| c.is_alphanumeric() || "_-.,:/=".contains(c);
    if value.chars().all(is_plain) && !value.starts_with('=') && !value.is_empty() {
        format!("--{name}{joint}{value}")
    } else if value.contains(['"', '$', '`', '!'])
        || value.contains("\\\\")
        || value.ends_with('\\')
    {
        format!("--{name}{joint}'{}'", value.replace('\'', "'\\''"))
    } else {
        format!("--{name}{joint}\"{value}\"")
    }
}

/// What is assumed, and then the flags. They end the text, and nothing else in it looks like one.
pub(super) fn remedy(questions: &[Question]) -> String {
    const MOST_TOLD: usize = 6;
    let mut assumptions = without_repeats(questions.iter().map(|one| one.assumption.clone()));
    assumptions.retain(|assumption| !assumption.is_empty());
    if assumptions.len() > MOST_TOLD {
        assumptions.truncate(MOST_TOLD);
        assumptions.push("the other flags are right too".to_owned());
    }
    let mut answers = questions.iter().flat_map(|question| &question.answers);
    let choices = match answers.any(|answer| matches!(answer, Answer::Mark(..))) {
        true => "say whether each mark is void, withstand or counted; ",
        false => "",
    };
    let flags = without_repeats(questions.iter().flat_map(Question::flags));
    format!(
        "{choices}if {}, add: {}",
        assumptions.join(", and "),
        flags.join(" ")
    )
}

pub(super) fn refusal(questions: &[Question]) -> Option<Error> {
    Some(questions.first()?.error(remedy(questions)))
}

fn without_repeats(texts: impl Iterator<Item = String>) -> Vec<String> {
    let mut seen = std::collections::BTreeSet::new();
    texts.filter(|text| seen.insert(text.clone())).collect()
}

impl Mark {
    /// A question's ending, where `what` is taken to have this meaning and `key` names it in a flag.
    pub(super) fn assumed(self, question: Question, what: &str, key: String) -> Question {
        let meaning = match self {
            Self::Counted => "a shot that counts",
            Self::Withstand => "a withstand",
            Self::Void => "a void shot",
        };
        question.assuming(
            format!("{what} is {meaning}"),
            vec![Answer::Mark(key, self)],
        )
    }
}
