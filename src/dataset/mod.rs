//! Our own files: a chained journal, and the waveforms and attachments that it vouches for.

mod amendment;
mod course;
mod describe;
mod event;
mod history;
mod journal;
mod parquet;
mod reader;
mod signature;
mod stored_file;
#[cfg(test)]
mod tests;
mod writer;

pub(crate) use amendment::{Amendment, Change};
pub(crate) use course::{Abandoned, Edit, Restart, SratSource, Trouble, WentOn};
pub(crate) use event::*;
pub(crate) use history::{History, Interruption, Logged};
pub(crate) use journal::{DamageKind, Entry, JOURNAL, Journal, MOST_JOURNAL_BYTES};
pub(crate) use parquet::{Cells, encode_record, encode_table};
pub use reader::Dataset;
pub(crate) use signature::{MOST_SIGNATURE_BYTES, PrivateKey, PublicKey, SIGNATURES, Signature};
pub(crate) use stored_file::{ATTACHMENTS, StoredFile, WAVEFORMS, sha256_hex};
pub(crate) use writer::Writer;
