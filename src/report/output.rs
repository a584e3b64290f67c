//! Putting a PDF on disk without harming what is there.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use memchr::memmem;

use crate::dataset::Dataset;
use crate::error::{Error, Result};
use crate::files::folder_of;

const LARGEST_OWN_BYTES: u64 = 512 << 20;

/// The program's name in a PDF's metadata.
pub(super) fn creator() -> String {
    format!("deltat {}", env!("CARGO_PKG_VERSION"))
}

/// A document that this program wrote can be written again. Any other file is the user's, and so
/// is one of ours that has since been signed or annotated, which appends to it.
pub(super) fn check_replaceable(out: &Path) -> Result<()> {
    Dataset::refuse_file_inside(out)?;
    let Ok(metadata) = fs::metadata(out) else {
        return Ok(());
    };
    if !metadata.is_file() {
        let error = Error::new("this is not a file", "name a file, such as report.pdf");
        return Err(error.in_file(out));
    }
    let is_own = |pdf: Vec<u8>| {
        pdf.starts_with(b"%PDF-")
            && memmem::find(&pdf, b"<xmp:CreatorTool>deltat ").is_some()
            && memmem::find_iter(&pdf, b"startxref").count() == 1
            && memmem::find(&pdf, b"/ByteRange").is_none()
    };
    match metadata.len() {
        0 => Ok(()),
        1..LARGEST_OWN_BYTES if fs::read(out).is_ok_and(is_own) => Ok(()),
        _ => Err(Error::new(
            "this file exists, and is not a document as deltat wrote it",
            "choose another name, or move the file away",
        )
        .in_file(out)),
    }
}

/// Writes beside `out`, then renames, so that `out` is never half written.
pub(super) fn write_whole(out: &Path, bytes: &[u8]) -> Result<()> {
    let folder = folder_of(out);
    let write = || {
        fs::create_dir_all(folder)?;
        // Created by hand, since a temporary file would be readable by its owner alone.
        let mut file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
        file.write_all(bytes)?;
        file.as_file().sync_all()?;
        file.persist(out).map(drop).map_err(|failed| failed.error)
    };
    write().map_err(|cause| Error::io(out, "write the PDF", &cause))
}
