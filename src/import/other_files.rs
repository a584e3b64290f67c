//! Files' names, and what they show: instruments and people keep much beside their waveforms.

use std::path::Path;

/// Screenshots, set-ups and documents. A COMTRADE .cfg is read along with its .dat.
const ENDINGS: [&str; 20] = [
    "png", "bmp", "jpg", "jpeg", "tif", "tiff", "gif", "set", "stp", "scp", "lss", "pdf", "doc",
    "docx", "md", "ini", "db", "cfg", "hdr", "inf",
];

/// Whether its name alone shows that a file holds no waveform.
pub(crate) fn is_named_as_no_waveform(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default();
    ENDINGS
        .iter()
        .any(|other| ending.eq_ignore_ascii_case(other))
}

pub(crate) fn name_of(path: &Path) -> String {
    let name = path.file_name().unwrap_or(path.as_os_str());
    name.to_string_lossy().into_owned()
}
