//! The lines of `journal.jsonl`: how they are chained, written and read.

use std::fmt;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{Event, FORMAT_VERSION, sha256_hex};
use crate::error::{Error, Result};

pub(crate) const JOURNAL: &str = "journal.jsonl";
pub(crate) const MOST_JOURNAL_BYTES: u64 = 256 << 20;

/// A line ends with the start of its own hash, so that a change is found in the line that holds
/// it, and in the last line too.
const CHECK_KEY: &str = ",\"check\":\"";
const CHECK_DIGITS: usize = 16;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Entry {
    /// Counted from 1.
    pub line: usize,
    pub at: Timestamp,
    pub event: Event,
    /// Of the line's bytes, without its line feed.
    pub sha256: String,
}

#[derive(Serialize, Deserialize)]
struct Line<E> {
    line: usize,
    at: Timestamp,
    #[serde(flatten)]
    event: E,
    /// The SHA-256 of the line before; null in the first.
    previous: Option<String>,
}

impl Entry {
    /// The entry that follows `before`, and its text without a line feed.
    pub fn after(before: Option<&Self>, at: Timestamp, event: &Event) -> Result<(Self, String)> {
        let line = Line {
            line: before.map_or(1, |entry| entry.line + 1),
            at,
            event,
            previous: before.map(|entry| entry.sha256.clone()),
        };
        let unwritable = |cause: &dyn fmt::Display| {
            Error::new(
                format!("cannot record \"{event}\": {cause}"),
                "check the values that it holds",
            )
        };
        let mut text = serde_json::to_string(&line).map_err(|cause| unwritable(&cause))?;
        text.pop();
        text = format!(
            "{text}{CHECK_KEY}{}\"}}",
            &sha256_hex(text.as_bytes())[..CHECK_DIGITS]
        );
        // Reading it back refuses a NaN, which JSON would turn into a line that never opens again.
        let (entry, _) = Self::parse(text.as_bytes()).map_err(|damage| unwritable(&damage))?;
        Ok((entry, text))
    }

    /// With the hash that it gives for the line before.
    fn parse(bytes: &[u8]) -> std::result::Result<(Self, Option<String>), DamageKind> {
        if bytes.ends_with(b"\r") {
            return Err(DamageKind::LineEndingsConverted);
        }
        let body_length = bytes.len().checked_sub(CHECK_KEY.len() + CHECK_DIGITS + 2);
        let (body, ending) = bytes.split_at(body_length.ok_or(DamageKind::Changed)?);
        if ending != format!("{CHECK_KEY}{}\"}}", &sha256_hex(body)[..CHECK_DIGITS]).as_bytes() {
            return Err(DamageKind::Changed);
        }
        let line: Line<Event> = serde_json::from_slice(bytes)
            .map_err(|cause| DamageKind::Unreadable(cause.to_string()))?;
        let entry = Self {
            line: line.line,
            at: line.at,
            event: line.event,
            sha256: sha256_hex(bytes),
        };
        Ok((entry, line.previous))
    }
}

/// A journal's bytes, read as far as they can be.
#[derive(Debug, Default)]
pub(crate) struct Journal {
    /// Every line that is whole in itself, in the file's order.
    pub entries: Vec<Entry>,
    pub damage: Vec<Damage>,
    /// A last line that was still being written.
    pub torn: Vec<u8>,
    /// The last line is whole but for its line feed.
    pub lacks_line_feed: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Damage {
    /// The place in the file, counted from 1.
    pub line: usize,
    pub kind: DamageKind,
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum DamageKind {
    #[error("the line was changed, or added by another program")]
    Changed,
    #[error("its line endings were converted to those of Windows")]
    LineEndingsConverted,
    #[error("the line is not one that this version knows: {0}")]
    Unreadable(String),
    #[error(
        "line {found} stands where line {expected} should: lines are missing, added or reordered"
    )]
    OutOfOrder { expected: usize, found: usize },
    #[error("the line before it is not the one that it was written after")]
    ChainBroken,
    #[error("the journal does not start with its opening line")]
    NotOpened,
}

impl From<&Damage> for Error {
    fn from(damage: &Damage) -> Self {
        let remedy =
            "restore the dataset from an unchanged copy; deltat verify lists every difference";
        Self::new(damage.kind.to_string(), remedy).at_line(damage.line)
    }
}

impl Journal {
    /// Fails only on a newer format. Reading stops after a hundred damaged lines.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let mut journal = Self::default();
        // What the next line must follow; unknown after a damaged one.
        let mut expected = Some((1, None));
        let mut lines = bytes
            .split_inclusive(|&byte| byte == b'\n')
            .enumerate()
            .peekable();
        while let Some((index, whole)) = lines.next().filter(|_| journal.damage.len() < 100) {
            let text = whole.strip_suffix(b"\n").unwrap_or(whole);
            let ended = text.len() < whole.len();
            let parsed = Entry::parse(text);
            if index == 0 && !matches!(parsed, Err(DamageKind::Changed)) {
                refuse_newer_format(text)?;
            }
            let kind = match parsed {
                // A power cut can also leave a block of zeros in the place of what was written.
                Err(DamageKind::Changed)
                    if lines.peek().is_none() && (!ended || text.contains(&0)) =>
                {
                    journal.torn = whole.to_vec();
                    None
                }
                Err(kind) => {
                    expected = None;
                    Some(kind)
                }
                Ok((entry, previous)) => {
                    let kind = match expected
                        .replace((entry.line.saturating_add(1), Some(entry.sha256.clone())))
                    {
                        Some((expected, _)) if expected != entry.line => {
                            Some(DamageKind::OutOfOrder {
                                expected,
                                found: entry.line,
                            })
                        }
                        Some((_, hash)) if hash != previous => Some(DamageKind::ChainBroken),
                        _ if (index == 0) != matches!(entry.event, Event::Opened { .. }) => {
                            Some(DamageKind::NotOpened)
                        }
                        _ => None,
                    };
                    journal.lacks_line_feed = !ended;
                    journal.entries.push(entry);
                    kind
                }
            };
            journal.damage.extend(kind.map(|kind| Damage {
                line: index + 1,
                kind,
            }));
        }
        Ok(journal)
    }
}

fn refuse_newer_format(first_line: &[u8]) -> Result<()> {
    #[derive(Deserialize)]
    struct Opening {
        format: u32,
    }
    match serde_json::from_slice(first_line) {
        Ok(Opening { format }) if format > FORMAT_VERSION => Err(Error::new(
            format!(
                "the dataset has format {format}, and this version reads up to {FORMAT_VERSION}"
            ),
            "install a newer deltat",
        )),
        _ => Ok(()),
    }
}
