//! A laboratory's key, and vouching for a dataset's final seal with it.

use std::fs;
use std::path::{Path, PathBuf};

use jiff::Timestamp;

use crate::dataset::{Dataset, PrivateKey, PublicKey, SIGNATURES, Signature};
use crate::error::{Error, Result};
use crate::evaluation::verify;
use crate::files::{refuse_existing, write_new_file, write_new_secret};

const MOST_NAME_CHARACTERS: usize = 200;

pub(crate) struct Signed {
    pub signature: Signature,
    pub path: PathBuf,
    /// This key had signed this seal before, so nothing was written.
    pub was_there: bool,
}

/// `by` is the plan's laboratory unless it is given.
pub(crate) fn sign(dataset: &Path, key_file: &Path, by: Option<String>) -> Result<Signed> {
    let key = PrivateKey::read(key_file)?;
    let verification = verify(dataset)?;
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
    let signer = by.or(laboratory).unwrap_or_default();
    if signer.chars().count() > MOST_NAME_CHARACTERS {
        let problem = format!("the signer's name is longer than {MOST_NAME_CHARACTERS} characters");
        return Err(Error::new(problem, "give a shorter one with --by"));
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
    Ok(Signed {
        path: root.join(signature.path()),
        signature: signature.clone(),
        was_there: earlier.is_some(),
    })
}

/// Gives the public key, and the paths of the private and the public file.
pub(crate) fn write_key_pair(out: &Path) -> Result<(PublicKey, [PathBuf; 2])> {
    if out.is_dir() {
        return Err(Error::new(
            "it is a folder",
            "give a name for the key, such as keys/laboratory",
        )
        .in_file(out));
    }
    let is_named_in_full = out
        .extension()
        .is_some_and(|ending| ending == "key" || ending == "pub");
    let name = if is_named_in_full {
        out.with_extension("")
    } else {
        out.to_owned()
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
    Ok((key.public(), [private, public]))
}
