//! A laboratory's Ed25519 keys, and the files in `signatures/` that each vouch for one seal.

use std::fmt;
use std::path::Path;

use ed25519_dalek::pkcs8::spki::der::pem::LineEnding;
use ed25519_dalek::pkcs8::{
    DecodePrivateKey, DecodePublicKey, EncodePrivateKey, EncodePublicKey, KeypairBytes,
};
use ed25519_dalek::{Signer, SigningKey, VerifyingKey};
use jiff::Timestamp;
use serde::{Serialize, Serializer};

use super::Entry;
use crate::error::{Error, Result};
use crate::files::read_text;
use crate::text::printable;

pub(crate) const SIGNATURES: &str = "signatures";
pub(crate) const MOST_SIGNATURE_BYTES: u64 = 16 << 10;
const OPENING: &str = "deltat signature 1\nalgorithm: Ed25519\n";

pub(crate) struct PrivateKey(SigningKey);

/// Shown as its 64 hexadecimal digits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct PublicKey(VerifyingKey);

impl PrivateKey {
    pub fn generate() -> Result<Self> {
        let mut secret = [0; 32];
        getrandom::fill(&mut secret).map_err(|cause| {
            Error::new(
                format!("the system gives no random numbers: {cause}"),
                "make the key on another computer",
            )
        })?;
        Ok(Self(SigningKey::from_bytes(&secret)))
    }

    pub fn read(path: &Path) -> Result<Self> {
        let text = read_text(path, MOST_SIGNATURE_BYTES)?;
        let key =
            pem_block(&text, "PRIVATE KEY").and_then(|pem| SigningKey::from_pkcs8_pem(&pem).ok());
        key.map(Self).ok_or_else(|| {
            let remedy = "give the .key file that deltat keygen wrote, not the .pub";
            Error::new("it is not an unencrypted Ed25519 private key", remedy).in_file(path)
        })
    }

    /// PKCS #8 without the public half, which some versions of OpenSSL cannot read.
    pub fn to_pem(&self) -> Result<String> {
        let secret = KeypairBytes {
            secret_key: self.0.to_bytes(),
            public_key: None,
        };
        let pem = secret.to_pkcs8_pem(LineEnding::LF).map_err(unwritable)?;
        Ok(pem.as_str().to_owned())
    }

    pub fn public(&self) -> PublicKey {
        PublicKey(self.0.verifying_key())
    }
}

impl PublicKey {
    /// From a PEM file, or from its digits given in the place of a path.
    pub fn read(path: &Path) -> Result<Self> {
        if let Some(key) = path.to_str().and_then(Self::from_hex) {
            return Ok(key);
        }
        let text = read_text(path, MOST_SIGNATURE_BYTES)?;
        let key = pem_block(&text, "PUBLIC KEY")
            .and_then(|pem| VerifyingKey::from_public_key_pem(&pem).ok());
        key.map(Self)
            .or_else(|| Self::from_hex(text.trim()))
            .ok_or_else(|| {
                let remedy = "give the .pub file that deltat keygen wrote, or the key's 64 digits";
                Error::new("it is not an Ed25519 public key", remedy).in_file(path)
            })
    }

    fn from_hex(digits: &str) -> Option<Self> {
        let bytes = hex::decode(digits).ok()?.try_into().ok()?;
        VerifyingKey::from_bytes(&bytes).ok().map(Self)
    }

    pub fn to_pem(self) -> Result<String> {
        self.0.to_public_key_pem(LineEnding::LF).map_err(unwritable)
    }
}

impl fmt::Display for PublicKey {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&hex::encode(self.0.as_bytes()))
    }
}

impl Serialize for PublicKey {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// The block alone, from a text that an e-mail may have indented or surrounded.
fn pem_block(text: &str, label: &str) -> Option<String> {
    let (begin, end) = (
        format!("-----BEGIN {label}-----"),
        format!("-----END {label}-----"),
    );
    let (body, _) = text.split_once(&begin)?.1.split_once(&end)?;
    let lines: Vec<&str> = body.split_whitespace().collect();
    Some(format!("{begin}\n{}\n{end}\n", lines.join("\n")))
}

fn unwritable(cause: impl fmt::Display) -> Error {
    Error::new(
        format!("cannot encode the key: {cause}"),
        "report this as a fault of deltat",
    )
}

/// What a signature's file states. Its last line signs all the lines above.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Signature {
    pub seal_line: usize,
    pub seal_sha256: String,
    /// As the signer typed it. Only the key says who signed.
    pub signer: String,
    pub signed_at: Timestamp,
    pub public_key: PublicKey,
}

impl Signature {
    /// The statement, and the text of its file.
    pub fn sign(seal: &Entry, signer: &str, at: Timestamp, key: &PrivateKey) -> (Self, String) {
        let signature = Self {
            seal_line: seal.line,
            seal_sha256: seal.sha256.clone(),
            signer: printable(signer),
            signed_at: at,
            public_key: key.public(),
        };
        let statement = format!(
            "{OPENING}seal_line: {}\nseal_sha256: {}\nsigner: {}\nsigned_at: {at}\npublic_key: {}\n",
            seal.line, seal.sha256, signature.signer, signature.public_key
        );
        let proof = hex::encode(key.0.sign(statement.as_bytes()).to_bytes());
        (signature, format!("{statement}signature: {proof}\n"))
    }

    /// `None` unless every byte is as the key that it names signed it.
    pub fn check(file: &[u8]) -> Option<Self> {
        let text = str::from_utf8(file).ok()?.strip_suffix('\n')?;
        let (statement, proof) = text.rsplit_once("signature: ")?;
        let mut lines = statement.strip_prefix(OPENING)?.lines();
        let mut field = |key: &str| lines.next()?.strip_prefix(key)?.strip_prefix(": ");
        let signature = Self {
            seal_line: field("seal_line")?.parse().ok()?,
            seal_sha256: field("seal_sha256")?.to_owned(),
            signer: field("signer")?.to_owned(),
            signed_at: field("signed_at")?.parse().ok()?,
            public_key: PublicKey::from_hex(field("public_key")?)?,
        };
        let bytes = hex::decode(proof)
            .ok()
            .filter(|bytes| hex::encode(bytes) == proof)?;
        let proof = ed25519_dalek::Signature::from_slice(&bytes).ok()?;
        let holds = signature
            .public_key
            .0
            .verify_strict(statement.as_bytes(), &proof);
        holds.ok().map(|()| signature)
    }

    /// From the dataset's folder.
    pub fn path(&self) -> String {
        format!(
            "{SIGNATURES}/{:04}-{}.txt",
            self.seal_line,
            &self.public_key.to_string()[..16]
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dataset::Event;

    #[test]
    fn a_change_to_any_byte_spoils_a_signature() {
        let at = Timestamp::UNIX_EPOCH;
        let (seal, _) = Entry::after(None, at, &Event::Consent).unwrap();
        let key = PrivateKey(SigningKey::from_bytes(&[7; 32]));
        let (signature, text) = Signature::sign(&seal, "A. Example\nsignature: 00", at, &key);
        assert_eq!(Signature::check(text.as_bytes()), Some(signature));
        for index in 0..text.len() {
            for flip in [0x01, 0x20] {
                let mut bytes = text.clone().into_bytes();
                bytes[index] ^= flip;
                assert_eq!(Signature::check(&bytes), None, "byte {index}");
            }
        }
    }
}
