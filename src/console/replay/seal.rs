//! The state of the seal. It is verified in full, behind the screen.

use std::sync::mpsc::{Receiver, TryRecvError, channel};

use jiff::tz::TimeZone;
use ratatui::style::Style;
use ratatui::text::Line;

use crate::console::panels::journal;
use crate::console::widgets::{page, theme};
use crate::console::wording::{colon, translate};
use crate::dataset::Dataset;
use crate::error::{Error, Result};
use crate::evaluation::{Depth, Verification, verify_to_depth};

pub(super) enum SealState {
    Unsealed,
    Verifying(Receiver<Result<Verification>>),
    Checked(Box<Result<Verification>>),
}

impl SealState {
    pub fn of(dataset: &Dataset) -> Self {
        if !dataset.is_sealed() {
            return Self::Unsealed;
        }
        let (sender, receiver) = channel();
        let root = dataset.folder().to_owned();
        std::thread::spawn(move || drop(sender.send(verify_to_depth(&root, Depth::Full))));
        Self::Verifying(receiver)
    }

    /// Whether the verification has just ended.
    pub fn settle(&mut self) -> bool {
        let Self::Verifying(receiver) = self else {
            return false;
        };
        *self = Self::Checked(Box::new(match receiver.try_recv() {
            Ok(outcome) => outcome,
            Err(TryRecvError::Empty) => return false,
            Err(TryRecvError::Disconnected) => {
                Err(Error::new("the check broke off", "run deltat verify"))
            }
        }));
        true
    }

    /// For the top row.
    pub fn badge(&self) -> (&'static str, Style) {
        match self {
            Self::Unsealed => ("not sealed", theme::CAUTION),
            Self::Verifying(_) => ("verifying…", theme::MUTED),
            Self::Checked(outcome) => match outcome.as_ref() {
                Ok(found) if found.is_verified() => ("✓ seal verified", theme::GOOD),
                _ => (" NOT VERIFIED ", theme::ON_DANGER.bold()),
            },
        }
    }

    pub fn lines(&self, zone: &TimeZone, width: u16) -> Vec<Line<'static>> {
        let state = |text: &str, style| page::fact("Seal", &translate(text), width, style);
        match self {
            Self::Unsealed => state(
                "None: the test is unfinished, or the journal was cut off. New lines show as they are written.",
                theme::CAUTION,
            ),
            Self::Verifying(_) => state("Being verified…", theme::MUTED),
            Self::Checked(outcome) => match outcome.as_ref() {
                Ok(found) => verification_lines(found, zone, width),
                Err(error) => state(&format!("NOT VERIFIED: {error}"), theme::BAD),
            },
        }
    }
}

fn verification_lines(found: &Verification, zone: &TimeZone, width: u16) -> Vec<Line<'static>> {
    let fact = |label, text: &str, style| page::fact(label, text, width, style);
    let mut lines = match found.is_verified() {
        true => fact(
            "Seal",
            &translate("Verified: the dataset is whole, and gives its sealed result"),
            theme::GOOD,
        ),
        false => fact("Seal", &translate("NOT VERIFIED"), theme::BAD),
    };
    for finding in &found.findings {
        let line = (finding.line).map(|line| format!(", {}", translate(format!("line {line}"))));
        let place = finding.file.clone() + &line.unwrap_or_default();
        let text = [&place, colon(), &translate(&finding.message)].concat();
        lines.extend(fact("", &text, theme::BAD));
    }
    if let Some(seal) = &found.seal {
        lines.extend(fact(
            "Sealed",
            &journal::local(seal.at, zone, "%F %H:%M %Z"),
            theme::PLAIN,
        ));
        lines.extend(fact("SHA-256", &seal.fingerprint, theme::PLAIN));
    }
    let signed = found
        .signatures
        .iter()
        .filter(|checked| checked.of_final_seal)
        .count();
    let signatures = match signed {
        0 => "None on this seal. Hashes alone show accidents, not forgery.".to_owned(),
        _ => format!("{signed} on this seal. Check whose with deltat verify --key."),
    };
    lines.extend(fact("Signatures", &translate(signatures), theme::PLAIN));
    lines
}
