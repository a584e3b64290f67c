//! `deltat sign`: vouching for a dataset's final seal with a key.

use std::path::PathBuf;

use super::{Done, Outcome, print_json, print_result};
use crate::operations::sign::{Signed, sign};
use crate::text::printable;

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
    let Signed {
        signature,
        path,
        was_there,
    } = sign(&args.dataset, &args.key, args.by)?;
    if args.json {
        let mut object = serde_json::json!(signature);
        object["file"] = signature.path().into();
        print_json(&object);
    } else {
        print_result(format_args!(
            "{} the seal at line {}: {}\n  Fingerprint  {}\n  Public key   {}",
            if was_there {
                "This key has already signed"
            } else {
                "Signed"
            },
            signature.seal_line,
            printable(&path.to_string_lossy()),
            signature.seal_sha256,
            signature.public_key,
        ));
    }
    Ok(Done::Well)
}
