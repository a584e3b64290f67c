//! `deltat sign`: vouching for a dataset's final seal with a key.

use std::fs;
use std::path::PathBuf;

use jiff::Timestamp;

use super::{Done, Outcome, print_json, print_result};
use crate::dataset::{Dataset, PrivateKey, SIGNATURES, Signature};
use crate::error::Error;
use crate::evaluation::{Depth, verify};
use crate::files::write_new_file;
use crate::text::printable;

const MOST_NAME_CHARACTERS: usize = 200;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  deltat sign my-test/dataset --key laboratory.key
  deltat sign my-test/dataset --key laboratory.key --by \"A. Example\"")]
pub(super) struct Args {
    /// The dataset's folder; it is verified first
    dataset: PathBuf,
    /// The private key that deltat keygen wrote
    #[arg(long, value_name = "FILE")]
    key: PathBuf,
    /// The name to sign under [default: the plan's laboratory]
    #[arg(long, value_name = "NAME")]
    by: Option<String>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args) -> Outcome {
    let key = PrivateKey::read(&args.key)?;
    let verification = verify(&args.dataset, Depth::Full)?;
    verification.refuse_damage()?;
    let (root, dataset) = (&verification.root, Dataset::open(&verification.root)?);
    let verified = verification.seal.as_ref().map(|seal| &seal.fingerprint);
    let seal = dataset
        .final_seal()
        .filter(|seal| Some(&seal.sha256) == verified)
        .ok_or_else(|| {
            Error::new(
                "the dataset has no final seal to sign",
                "finish the test first",
            )
            .in_file(root)
        })?;
    let laboratory = dataset
        .history()?
        .plan
        .and_then(|stored| stored.fact.plan.laboratory.name);
    let signer = args.by.or(laboratory).unwrap_or_default();
    if signer.chars().count() > MOST_NAME_CHARACTERS {
        let problem = format!("the signer's name is longer than {MOST_NAME_CHARACTERS} characters");
        return Err(Error::new(problem, "give a shorter one with --by").into());
    }
    let (signature, text) = Signature::sign(seal, signer.trim(), Timestamp::now(), &key);
    let earlier = verification
        .signatures
        .iter()
        .find(|checked| checked.file == signature.path());
    if earlier.is_none() {
        let folder = root.join(SIGNATURES);
        fs::create_dir_all(&folder)
            .map_err(|cause| Error::io(&folder, "create the folder", &cause))?;
        write_new_file(&root.join(signature.path()), |out| {
            out.write_all(text.as_bytes())
        })?;
    }
    let signature = earlier.map_or(&signature, |checked| &checked.signature);
    if args.json {
        let mut object = serde_json::json!(signature);
        object["file"] = signature.path().into();
        print_json(&object);
    } else {
        print_result(format_args!(
            "{} the seal at line {}: {}\n  Fingerprint  {}\n  Public key   {}",
            if earlier.is_some() {
                "This key has already signed"
            } else {
                "Signed"
            },
            seal.line,
            printable(&root.join(signature.path()).to_string_lossy()),
            seal.sha256,
            signature.public_key,
        ));
    }
    Ok(Done::Well)
}
