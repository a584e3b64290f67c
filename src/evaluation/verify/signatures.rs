//! The files in `signatures/` against the journal's seals and the reviewer's key.

use serde::Serialize;

use super::{Finding, FindingKind, Verification, files};
use crate::dataset::{Entry, Event, MOST_SIGNATURE_BYTES, PublicKey, SIGNATURES, Signature};
use crate::files::read_bytes;

/// A sound signature of one of the journal's seals.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct CheckedSignature {
    pub file: String,
    #[serde(flatten)]
    pub signature: Signature,
    pub of_final_seal: bool,
    /// The reviewer supplied its key. Otherwise anybody could have made it.
    pub trusted: bool,
}

pub(super) fn check(entries: &[Entry], verification: &mut Verification) {
    let folder = verification.root.join(SIGNATURES);
    if folder.is_symlink() {
        return;
    }
    for name in files::names_in(&folder) {
        let (path, file) = (folder.join(&name), format!("{SIGNATURES}/{name}"));
        let is_plain_file = path.symlink_metadata().is_ok_and(|found| found.is_file());
        let bytes = is_plain_file
            .then(|| read_bytes(&path, MOST_SIGNATURE_BYTES).ok())
            .flatten();
        let is_signed = |entry: &Entry, signature: &Signature| {
            matches!(entry.event, Event::Seal(_))
                && (entry.line, &entry.sha256) == (signature.seal_line, &signature.seal_sha256)
        };
        let problem = match bytes.as_deref().and_then(Signature::check) {
            None => "it was changed, or is not a signature".to_owned(),
            Some(signature) if signature.path() != file => {
                format!("it was renamed or copied from {}", signature.path())
            }
            Some(signature) if !entries.iter().any(|entry| is_signed(entry, &signature)) => {
                format!(
                    "the seal that it signs is not at line {}: the journal was cut off or rewritten",
                    signature.seal_line
                )
            }
            Some(signature) => {
                let of_final_seal = entries
                    .last()
                    .is_some_and(|entry| is_signed(entry, &signature));
                verification.signatures.push(CheckedSignature {
                    file,
                    signature,
                    of_final_seal,
                    trusted: false,
                });
                continue;
            }
        };
        verification
            .findings
            .push(Finding::new(FindingKind::BadSignature, &file, problem));
    }
}

pub(super) fn require(verification: &mut Verification, key: PublicKey) {
    let mut latest = None;
    for checked in verification
        .signatures
        .iter_mut()
        .filter(|checked| checked.signature.public_key == key)
    {
        checked.trusted = true;
        latest = latest.max(Some((checked.of_final_seal, checked.signature.seal_line)));
    }
    let message = match latest {
        Some((true, _)) => return,
        Some((false, line)) => {
            format!("the key {key} signed the seal at line {line}, but not what was added after it")
        }
        None => format!("nothing here is signed by the key {key}"),
    };
    verification.findings.push(Finding::new(
        FindingKind::NotVouchedFor,
        SIGNATURES,
        message,
    ));
}
