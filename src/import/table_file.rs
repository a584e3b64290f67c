//! A file of any kind that holds tables, as its sheets.

use std::path::Path;

use super::number::DecimalMark;
use super::sheet::Sheet;
use super::{delimited, html, limits, workbook};
use crate::error::{Error, Result};
use crate::files::{decode, read_bytes};

pub(super) fn read_sheets(path: &Path, decimal: Option<DecimalMark>) -> Result<Vec<Sheet>> {
    let bytes = read_bytes(path, limits::TABLE_BYTES)?;
    parse_sheets(&bytes, decimal).map_err(|error| error.in_file(path))
}

pub(super) fn parse_sheets(bytes: &[u8], decimal: Option<DecimalMark>) -> Result<Vec<Sheet>> {
    let sheets = if workbook::is_workbook(bytes) {
        workbook::read(bytes)?
    } else {
        let mut text = decode::decode_file(bytes)?;
        if html::is_markup(&text) {
            text = html::as_delimited(&text)?;
        }
        vec![delimited::read(&text, decimal)?]
    };
    if sheets.iter().all(|sheet| sheet.rows.is_empty()) {
        return Err(Error::new("the file is empty", "save or export it again"));
    }
    Ok(sheets)
}
