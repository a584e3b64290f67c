//! What the operator is asked about a recorder's files. No prompt shows an emission time, so that
//! none is chosen for its result.

use std::path::PathBuf;

use jiff::Timestamp;

use crate::instrument::folder::{Candidate, Doubt};
use crate::sequence::{Answer, Field, FieldKind};
use crate::text::printable;

const NUMBERS: [&str; 20] = [
    "1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11", "12", "13", "14", "15", "16", "17",
    "18", "19", "20",
];
const MOST_OTHERS_SHOWN: usize = 6;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum FileQuestion {
    /// A shot has been fired, and has no file that is beyond doubt.
    Record {
        number: u32,
        folder: String,
        offers: Vec<Offer>,
        /// Each other new file, and why it cannot be taken.
        others: Vec<(String, String)>,
        trouble: Option<String>,
    },
    /// A record of an impulse has come when none was asked for.
    Stray {
        names: String,
        doubts: Vec<Doubt>,
        last_shot: Option<u32>,
    },
    Unreachable {
        problem: String,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Offer {
    pub label: &'static str,
    path: PathBuf,
    names: String,
    after_impulse_s: i64,
    doubts: Vec<Doubt>,
}

impl Offer {
    /// A file keeps its place in `numbered` while the list changes, so that a number which is
    /// being typed cannot slip to another file.
    pub(super) fn all(
        files: &[Candidate],
        numbered: &mut Vec<PathBuf>,
        fired_at: Timestamp,
    ) -> Vec<Self> {
        for file in files {
            if !numbered.contains(&file.path) {
                numbered.push(file.path.clone());
            }
        }
        let offers = numbered.iter().zip(NUMBERS).filter_map(|(path, label)| {
            let file = files.iter().find(|file| file.path == *path)?;
            Some(Self {
                label,
                path: path.clone(),
                names: file.names(),
                after_impulse_s: file.saved_at.duration_since(fired_at).as_secs().max(0),
                doubts: file.doubts.clone(),
            })
        });
        offers.collect()
    }

    /// `None` is the answer that there is no record.
    pub(super) fn chosen<'a>(
        offers: &[Self],
        answer: &Answer,
        files: &'a [Candidate],
    ) -> Option<&'a Candidate> {
        let offer = offers.get(answer.choice(0))?;
        files.iter().find(|file| file.path == offer.path)
    }

    fn lines(&self) -> Vec<String> {
        let (label, names, after_s) = (self.label, &self.names, self.after_impulse_s);
        let heading = match self.doubts.contains(&Doubt::BeforeImpulse) {
            true => format!("{label}: {names}"),
            false => format!("{label}: {names}, saved {after_s} s after the impulse"),
        };
        let doubts = self.doubts.iter().map(|doubt| format!("But {doubt}."));
        std::iter::once(heading).chain(doubts).collect()
    }
}

impl FileQuestion {
    /// The last of the files is the one that a yes keeps.
    pub(super) fn stray(files: &[&Candidate], last_shot: Option<u32>) -> Self {
        let tells_of_its_origin = |doubt: &&Doubt| {
            matches!(
                doubt,
                Doubt::MayBeLate { .. } | Doubt::OlderThanLast | Doubt::RestOfLast { .. }
            )
        };
        let names: Vec<_> = files.iter().map(|file| file.names()).collect();
        let doubts = files.last().into_iter().flat_map(|file| &file.doubts);
        Self::Stray {
            names: names.join(", "),
            doubts: doubts.filter(tells_of_its_origin).copied().collect(),
            last_shot,
        }
    }

    pub(in crate::sequence) fn title(&self) -> String {
        match self {
            Self::Record { number, offers, .. } if offers.is_empty() => {
                format!("Save the record of shot {number}")
            }
            Self::Record { number, .. } => format!("Choose the record of shot {number}"),
            Self::Stray { .. } => "A record came with no shot".to_owned(),
            Self::Unreachable { .. } => "Reconnect the recorder's folder".to_owned(),
        }
    }

    pub(in crate::sequence) fn text(&self) -> Vec<String> {
        let mut text = Vec::new();
        match self {
            Self::Record {
                folder,
                offers,
                others,
                trouble,
                ..
            } => {
                text.push(match offers.is_empty() {
                    true => format!("Do not fire again. Take your time: this closes when a new record is in {folder}"),
                    false => "Do not fire again. Choose a file, or put the folder right: this follows what it holds.".to_owned(),
                });
                text.extend(trouble.iter().map(|problem| format!("{problem}.")));
                text.extend(offers.iter().flat_map(Offer::lines));
                let others = others.iter().rev().take(MOST_OTHERS_SHOWN);
                text.extend(others.map(|(name, why)| format!("Passed over {name}: {why}.")));
                text.push("With none, the shot is listed as unusable.".to_owned());
            }
            Self::Stray {
                names,
                doubts,
                last_shot,
            } => {
                text.push(format!(
                    "deltat asked for no impulse, and one is recorded in {names}"
                ));
                text.extend(doubts.iter().map(|doubt| format!("Note that {doubt}.")));
                text.push("With yes, it is listed as an impulse and the interval starts again. With no, the file is passed over.".to_owned());
                text.extend(last_shot.map(|shot| {
                    format!(
                        "If shot {shot} was given the wrong file, answer no and void that shot."
                    )
                }));
            }
            Self::Unreachable { problem } => {
                text.push(format!("{problem}."));
                text.push(
                    "Nothing is charged meanwhile. This closes when the folder can be read."
                        .to_owned(),
                );
            }
        }
        text.iter().map(|line| printable(line)).collect()
    }

    pub(in crate::sequence) fn fields(&self) -> Vec<Field> {
        match self {
            Self::Record { offers, .. } if offers.is_empty() => {
                let label = "If the recorder has no record";
                vec![Field::new(label, FieldKind::Word("NONE"))]
            }
            Self::Record { offers, .. } => {
                let words = offers.iter().map(|offer| offer.label).chain(["none"]);
                vec![Field::new("File", FieldKind::Choice(words.collect()))]
            }
            Self::Stray { .. } => {
                let label = "Did the generator fire just now?";
                vec![Field::new(label, FieldKind::YesNo)]
            }
            Self::Unreachable { .. } => Vec::new(),
        }
    }
}
