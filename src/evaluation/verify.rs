//! Whether a dataset is whole, and still gives the results that its seals state.

mod files;
mod results;
mod signatures;
#[cfg(test)]
mod tests;

use std::fmt;
use std::path::{Path, PathBuf};

use jiff::Timestamp;
use serde::Serialize;

use super::Measurements;
use crate::dataset::{
    DamageKind, Dataset, Event, JOURNAL, Journal, PublicKey, Seal, SealedResult, WAVEFORMS,
};
use crate::error::{Error, Result};
use crate::text::printable;
pub(crate) use signatures::CheckedSignature;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Depth {
    /// The chain, every file's hash and the signatures.
    Quick,
    /// Also measures every waveform again, and works out every seal's result.
    Full,
}

/// What [`verify`] found.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Verification {
    #[serde(skip)]
    pub(crate) root: PathBuf,
    pub(crate) findings: Vec<Finding>,
    /// The seal in which the journal ends, if it does.
    pub(crate) seal: Option<FinalSeal>,
    /// What this version of the method gives, where another made the last seal.
    pub(crate) result_by_this_method: Option<SealedResult>,
    pub(crate) signatures: Vec<CheckedSignature>,
    pub(crate) simulated: bool,
    /// It rests on the assumed shape of the reference wave.
    pub(crate) reference_assumed: bool,
    pub(crate) journal_lines: usize,
    pub(crate) files: usize,
    pub(crate) amendments: usize,
    /// Both are 0 after a quick check, and where damage prevents measuring.
    pub(crate) waveforms_measured: usize,
    pub(crate) seals_recomputed: usize,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct FinalSeal {
    pub line: usize,
    pub at: Timestamp,
    /// The SHA-256 of its line, which stands for the whole dataset.
    pub fingerprint: String,
    #[serde(flatten)]
    pub seal: Seal,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub(crate) struct Finding {
    pub kind: FindingKind,
    /// From the dataset's folder.
    pub file: String,
    pub line: Option<usize>,
    pub message: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum FindingKind {
    Changed,
    Missing,
    Added,
    Reordered,
    CutOff,
    Unreadable,
    Unsealed,
    /// The same method gives another result than the journal states.
    ResultDiffers,
    /// Another version of the method gave another verdict, procedure or ΔT. It shows no tampering.
    OtherMethod,
    BadSignature,
    /// The key or the fingerprint that the reviewer gave does not vouch for the final seal.
    NotVouchedFor,
}

impl Finding {
    fn new(kind: FindingKind, file: &str, message: impl Into<String>) -> Self {
        Self {
            kind,
            file: file.to_owned(),
            line: None,
            message: message.into(),
        }
    }

    fn in_journal(kind: FindingKind, line: usize, message: impl Into<String>) -> Self {
        Self {
            line: Some(line),
            ..Self::new(kind, JOURNAL, message)
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = self
            .line
            .map_or_else(String::new, |line| format!(", line {line}"));
        out.write_str(&printable(&format!(
            "{}{line}: {}",
            self.file, self.message
        )))
    }
}

/// Checks a dataset's hashes and signatures, measures every waveform again, and works out each
/// seal's result. It writes nothing.
///
/// Damage is a finding. Only what is no dataset, or one of a newer format, is an error.
///
/// ```
/// let verification = deltat::verify("datasets/format-1/import".as_ref())?;
/// assert!(verification.is_verified(), "{:?}", verification.findings());
/// assert_eq!(verification.fingerprint().map(str::len), Some(64));
/// # Ok::<(), deltat::Error>(())
/// ```
pub fn verify(dataset: &Path) -> Result<Verification> {
    verify_to_depth(dataset, Depth::Full)
}

pub(crate) fn verify_to_depth(path: &Path, depth: Depth) -> Result<Verification> {
    check(path, depth, None)
}

/// For what adds to a dataset: it refuses damage, and reads each waveform only once.
pub(crate) fn measure_if_sound(
    dataset: &Dataset,
    depth: Depth,
) -> Result<(Measurements, Verification)> {
    let measured = Measurements::of(dataset);
    let verification = check(dataset.folder(), depth, Some(&measured))?;
    verification.refuse_damage()?;
    Ok((measured?, verification))
}

fn check(
    path: &Path,
    depth: Depth,
    measured: Option<&Result<Measurements>>,
) -> Result<Verification> {
    let (root, journal) = match Dataset::root_of(path) {
        Ok(root) => (root.clone(), Some(Dataset::read_journal(&root)?)),
        Err(_) if path.join(WAVEFORMS).is_dir() => (path.to_owned(), None),
        Err(error) => return Err(error),
    };
    let Some(journal) = journal else {
        let mut verification = Verification::of(root, &Journal::default());
        verification.findings = vec![Finding::new(
            FindingKind::Missing,
            JOURNAL,
            "the file is missing",
        )];
        return Ok(verification);
    };
    let mut verification = Verification::of(root.clone(), &journal);
    let is_readable = journal.damage.is_empty() && !journal.entries.is_empty();
    let recomputes = depth == Depth::Full && is_readable;
    let afresh =
        (recomputes && measured.is_none()).then(|| Measurements::of(&Dataset::open(&root)?));
    let measured = measured.or(afresh.as_ref());
    // Measuring checks each waveform's hash, so a success spares reading them twice.
    let damaged_files = files::check(&root, &journal.entries, matches!(measured, Some(Ok(_))));
    match measured {
        Some(Ok(measurements)) if recomputes => {
            results::check(&journal.entries, measurements, &mut verification)
        }
        Some(Err(error)) if damaged_files.is_empty() => {
            verification.findings.push(files::unreadable(&root, error))
        }
        _ => {}
    }
    verification.findings.extend(damaged_files);
    signatures::check(&journal.entries, &mut verification);
    verification
        .findings
        .extend(files::added(&root, &journal.entries));
    Ok(verification)
}

impl Verification {
    fn of(root: PathBuf, journal: &Journal) -> Self {
        let entries = &journal.entries;
        let history = crate::dataset::History::of(entries).unwrap_or_default();
        let seal = entries.last().and_then(|entry| match &entry.event {
            Event::Seal(seal) => Some(FinalSeal {
                line: entry.line,
                at: entry.at,
                fingerprint: entry.sha256.clone(),
                seal: (**seal).clone(),
            }),
            _ => None,
        });
        Self {
            root,
            findings: journal_findings(journal, seal.is_some()),
            seal,
            result_by_this_method: None,
            signatures: Vec::new(),
            simulated: history.simulated,
            reference_assumed: history.reference().is_assumed(),
            journal_lines: entries.len(),
            files: files::vouched_for(entries).len(),
            amendments: history.amendments.len(),
            waveforms_measured: 0,
            seals_recomputed: 0,
        }
    }

    /// It ends in a seal, and nothing differs.
    pub fn is_verified(&self) -> bool {
        self.findings.is_empty()
    }

    /// Each difference, as one line of English that names its file.
    pub fn findings(&self) -> Vec<String> {
        self.findings.iter().map(Finding::to_string).collect()
    }

    /// The hash of the final seal, which a report prints and which stands for the whole dataset.
    pub fn fingerprint(&self) -> Option<&str> {
        self.seal.as_ref().map(|seal| seal.fingerprint.as_str())
    }

    /// The findings that show damage or tampering: not an open journal, nor another method.
    pub(crate) fn damage(&self) -> impl Iterator<Item = &Finding> {
        let is_damage = |finding: &&Finding| {
            !matches!(
                finding.kind,
                FindingKind::Unsealed | FindingKind::OtherMethod
            )
        };
        self.findings.iter().filter(is_damage)
    }

    /// For commands that add to a dataset, which must not put a new seal on damage.
    pub(crate) fn refuse_damage(&self) -> Result<()> {
        self.damage().next().map_or(Ok(()), |finding| {
            let remedy = "deltat verify lists every difference; move any added file out, \
                 and restore the rest from an unchanged copy";
            Err(
                Error::new(format!("the dataset does not verify: {finding}"), remedy)
                    .in_file(&self.root),
            )
        })
    }

    /// Adds a finding unless this key signed the final seal.
    pub(crate) fn require_signature(&mut self, key: PublicKey) {
        signatures::require(self, key);
    }

    /// Adds a finding unless the final seal's hash starts with these lower-case digits.
    pub(crate) fn require_fingerprint(&mut self, digits: &str) {
        if let Some(seal) = self
            .seal
            .as_ref()
            .filter(|seal| !seal.fingerprint.starts_with(digits))
        {
            let message = format!(
                "the final seal's fingerprint is not {digits}: this is another dataset, or another state of it"
            );
            self.findings.push(Finding::in_journal(
                FindingKind::NotVouchedFor,
                seal.line,
                message,
            ));
        }
    }
}

fn journal_findings(journal: &Journal, is_sealed: bool) -> Vec<Finding> {
    use FindingKind::*;
    let has_line = |line: usize| journal.entries.iter().any(|entry| entry.line == line);
    let times = |line: usize| {
        journal
            .entries
            .iter()
            .filter(|entry| entry.line == line)
            .count()
    };
    let mut findings = Vec::new();
    for damage in &journal.damage {
        let (kind, message) = match damage.kind {
            DamageKind::OutOfOrder { found, .. } if times(found) > 1 => {
                (Added, format!("line {found} was added a second time"))
            }
            DamageKind::OutOfOrder { expected, found }
                if found > expected && !has_line(expected) =>
            {
                let last = found - 1;
                let lines = if last == expected {
                    format!("line {last} is")
                } else {
                    format!("lines {expected} to {last} are")
                };
                (Missing, format!("{lines} missing"))
            }
            DamageKind::OutOfOrder { expected, found } => (
                Reordered,
                format!("lines were reordered: line {found} stands where line {expected} should"),
            ),
            DamageKind::Unreadable(_) => (Unreadable, damage.kind.to_string()),
            _ => (Changed, damage.kind.to_string()),
        };
        findings.push(Finding::in_journal(kind, damage.line, message));
        // Every other line would say the same.
        if damage.kind == DamageKind::LineEndingsConverted {
            break;
        }
    }
    let last = journal.entries.last().map_or(0, |entry| entry.line);
    if !journal.torn.is_empty() {
        findings.push(Finding::in_journal(
            CutOff,
            last.saturating_add(1),
            "the last line is cut off, or is not one that deltat wrote",
        ));
    } else if journal.lacks_line_feed {
        findings.push(Finding::in_journal(
            CutOff,
            last,
            "the last line's line feed is cut off",
        ));
    }
    if !is_sealed && journal.damage.is_empty() {
        let message = format!(
            "there is no final seal after line {last}: the test is unfinished, or the journal was cut off"
        );
        findings.push(Finding::new(Unsealed, JOURNAL, message));
    }
    findings
}
