//! `deltat keygen`: a laboratory's signing key.

use std::path::PathBuf;

use super::{Done, Outcome, print_json, print_result};
use crate::operations::sign::write_key_pair;
use crate::text::printable;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  deltat keygen --out laboratory      writes laboratory.key and laboratory.pub")]
pub(super) struct Args {
    /// The name of the two files: NAME.key is secret, and NAME.pub is for reviewers
    #[arg(long, value_name = "NAME")]
    out: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args) -> Outcome {
    let (key, files) = write_key_pair(&args.out)?;
    let [private, public] = files.map(|path| path.to_string_lossy().into_owned());
    if args.json {
        print_json(
            &serde_json::json!({ "private_key_file": private, "public_key_file": public, "public_key": key }),
        );
    } else {
        print_result(format_args!(
            "Wrote {}: keep it secret, and outside every dataset. Whoever has it can sign.\n\
             Wrote {}: give it to reviewers, by another way than the dataset.\n\
             Public key: {}",
            printable(&private),
            printable(&public),
            key
        ));
    }
    Ok(Done::Well)
}
