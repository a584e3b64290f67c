//! `deltat verify`: whether a dataset is whole and gives its sealed result.

use std::path::PathBuf;

use serde::Serialize;

use super::{Done, Outcome, print_json, print_result};
use crate::annex_c::METHOD_VERSION;
use crate::dataset::PublicKey;
use crate::evaluation::{CheckedSignature, Depth, Verification, verify_to_depth};
use crate::text::printable;

const MOST_FINDINGS_SHOWN: usize = 30;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  deltat verify my-test/dataset
  deltat verify my-test/dataset --key laboratory.pub

Hashes show accidents. Only a key or a fingerprint that you got from the laboratory
by another way than the dataset shows forgery.")]
pub(super) struct Args {
    /// The dataset's folder; nothing is written to it
    dataset: PathBuf,
    /// Require that this public key signed the final seal: a .pub file, or its 64 digits
    #[arg(long, value_name = "PUBLIC_KEY")]
    key: Vec<PathBuf>,
    /// Require this fingerprint, as a report prints it: its first 16 digits or more
    #[arg(long, value_name = "DIGITS", value_parser = fingerprint)]
    fingerprint: Option<String>,
    /// Check the chain, the hashes and the signatures, without measuring again
    #[arg(long)]
    quick: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

fn fingerprint(text: &str) -> Result<String, &'static str> {
    let digits = text.split_whitespace().collect::<String>().to_lowercase();
    let is_sound =
        (16..=64).contains(&digits.len()) && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    is_sound
        .then_some(digits)
        .ok_or("give 16 to 64 hexadecimal digits")
}

#[derive(Serialize)]
struct Printed<'a> {
    verified: bool,
    #[serde(flatten)]
    verification: &'a Verification,
}

pub(super) fn run(args: Args) -> Outcome {
    let keys = args
        .key
        .iter()
        .map(|path| PublicKey::read(path))
        .collect::<Result<Vec<_>, _>>()?;
    let mut verification = verify_to_depth(
        &args.dataset,
        if args.quick {
            Depth::Quick
        } else {
            Depth::Full
        },
    )?;
    keys.into_iter()
        .for_each(|key| verification.require_signature(key));
    if let Some(digits) = &args.fingerprint {
        verification.require_fingerprint(digits);
    }
    let verified = verification.is_verified();
    if args.json {
        print_json(&Printed {
            verified,
            verification: &verification,
        });
    } else if verified {
        print_verified(&verification, &args);
    } else {
        print_findings(&verification);
    }
    Ok(if verified { Done::Well } else { Done::Failed })
}

/// Such as "1 seal" or "2 seals".
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub(super) const ASSUMED_SHAPE: &str = "ΔT rests on an assumed shape of the reference wave.";

fn print_verified(verification: &Verification, args: &Args) {
    let row =
        |name: &str, text: &str| print_result(format_args!("  {name:<12} {}", printable(text)));
    print_result(match args.quick {
        true => "Verified: the dataset is whole. Its result was not worked out again.",
        false if verification.result_by_this_method.is_some() => {
            "Verified: the dataset is whole. Another method sealed it, and this one agrees."
        }
        false => "Verified: the dataset is whole, and gives its sealed result.",
    });
    let mut checked = vec![
        counted(verification.journal_lines, "journal line"),
        counted(verification.files, "file"),
    ];
    if !args.quick {
        checked.push(counted(verification.waveforms_measured, "waveform") + " measured again");
        checked.push(counted(verification.seals_recomputed, "seal"));
    }
    row("Checked", &checked.join(", "));
    if let Some(seal) = &verification.seal {
        row("Result", &seal.seal.result.to_string());
        if let Some(fresh) = &verification.result_by_this_method {
            row(&format!("By method {METHOD_VERSION}"), &fresh.to_string());
        }
        if verification.reference_assumed && seal.seal.result.delta_t_us.is_some() {
            row("", ASSUMED_SHAPE);
        }
        row(
            "Sealed",
            &format!(
                "{:.0} by {}, method {}",
                seal.at, seal.seal.program, seal.seal.method
            ),
        );
        row("Fingerprint", &seal.fingerprint);
    }
    if verification.amendments > 0 {
        row(
            "Amended",
            &(counted(verification.amendments, "time") + "; the report says by whom and why"),
        );
    }
    for checked in &verification.signatures {
        row("Signature", &signature_line(checked));
        row("", &format!("key {}", checked.signature.public_key));
    }
    if args.key.is_empty() && args.fingerprint.is_none() {
        print_result(
            "Hashes alone show accidents, not forgery. For that, give the laboratory's public key with --key.",
        );
    }
}

fn signature_line(checked: &CheckedSignature) -> String {
    let signature = &checked.signature;
    let seal = if checked.of_final_seal {
        "the final seal".to_owned()
    } else {
        format!("the earlier seal at line {}", signature.seal_line)
    };
    let name = if signature.signer.is_empty() {
        String::new()
    } else {
        format!(", as \"{}\"", signature.signer)
    };
    let trust = if checked.trusted {
        "the key that you gave"
    } else {
        "a key that you did not give"
    };
    format!("of {seal}{name}, by {trust}")
}

fn print_findings(verification: &Verification) {
    let (findings, mark) = (
        &verification.findings,
        if verification.simulated {
            " (SIMULATED data)"
        } else {
            ""
        },
    );
    print_result(format_args!(
        "NOT verified{mark}: {}",
        counted(findings.len(), "finding")
    ));
    for finding in findings.iter().take(MOST_FINDINGS_SHOWN) {
        print_result(format_args!("  {finding}"));
    }
    if findings.len() > MOST_FINDINGS_SHOWN {
        print_result(format_args!(
            "  and {} more, which --json lists",
            findings.len() - MOST_FINDINGS_SHOWN
        ));
    }
}
