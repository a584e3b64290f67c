//! `deltat keygen`: a laboratory's signing key.

use std::path::PathBuf;

use super::{Done, Outcome, print_json, print_result};
use crate::dataset::{Dataset, PrivateKey};
use crate::error::Error;
use crate::files::{refuse_existing, write_new_file, write_new_secret};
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
    if args.out.is_dir() {
        return Err(Error::new(
            "it is a folder",
            "give a name for the key, such as keys/laboratory",
        )
        .in_file(&args.out)
        .into());
    }
    let is_named_in_full = args
        .out
        .extension()
        .is_some_and(|ending| ending == "key" || ending == "pub");
    let name = if is_named_in_full {
        args.out.with_extension("")
    } else {
        args.out
    };
    let [private, public] = ["key", "pub"].map(|ending| name.with_added_extension(ending));
    Dataset::refuse_file_inside(&private)?;
    refuse_existing(&private)?;
    refuse_existing(&public)?;
    let key = PrivateKey::generate()?;
    let public_pem = key.public().to_pem()?;
    write_new_secret(&private, key.to_pem()?.as_bytes())?;
    write_new_file(&public, |out| out.write_all(public_pem.as_bytes())).inspect_err(|_| {
        let _ = std::fs::remove_file(&private);
    })?;
    let [private, public] = [private, public].map(|path| path.to_string_lossy().into_owned());
    if args.json {
        print_json(
            &serde_json::json!({ "private_key_file": private, "public_key_file": public, "public_key": key.public() }),
        );
    } else {
        print_result(format_args!(
            "Wrote {}: keep it secret, and outside every dataset. Whoever has it can sign.\n\
             Wrote {}: give it to reviewers, by another way than the dataset.\n\
             Public key: {}",
            printable(&private),
            printable(&public),
            key.public()
        ));
    }
    Ok(Done::Well)
}
