//! A text file of any size, as pieces that each end with a line.

use encoding_rs::Decoder;

use crate::error::Result;
use crate::files::decode::{utf16_encoding, without_bom};
use crate::import::limits;
use crate::import::scope::binary::Source;

const CHUNK_BYTES: usize = 1 << 18;

/// UTF-16 comes out as UTF-8. Any other encoding is left as it is, since its digits are ASCII.
pub(super) struct Chunks<'s, 'a> {
    source: &'s mut Source<'a>,
    offset: u64,
    utf16: Option<Decoder>,
    /// Lines end in CR alone, as on an old Macintosh.
    ends_in_return: bool,
    unfinished_line: Vec<u8>,
}

impl<'s, 'a> Chunks<'s, 'a> {
    pub fn new(source: &'s mut Source<'a>) -> Result<Self> {
        let start = source.up_to(0, limits::LINE_BYTES)?;
        let count = |end: u8| memchr::memchr_iter(end, &start).count();
        Ok(Self {
            source,
            offset: (start.len() - without_bom(&start).len()) as u64,
            utf16: utf16_encoding(&start).map(|encoding| encoding.new_decoder_with_bom_removal()),
            ends_in_return: count(b'\r') > 4 * count(b'\n') + 1,
            unfinished_line: Vec::new(),
        })
    }

    pub fn bytes_read(&self) -> u64 {
        self.offset
    }

    pub fn take(&mut self, count: usize) -> Result<Vec<Vec<u8>>> {
        (0..count).map_while(|_| self.next().transpose()).collect()
    }

    pub fn next(&mut self) -> Result<Option<Vec<u8>>> {
        let mut bytes = self.source.up_to(self.offset, CHUNK_BYTES)?;
        if bytes.is_empty() {
            return Ok(None);
        }
        self.offset += bytes.len() as u64;
        let is_last = self.offset == self.source.length();
        if let Some(decoder) = &mut self.utf16 {
            let mut text = String::with_capacity(bytes.len() * 2 + 16);
            let _ = decoder.decode_to_string(&bytes, &mut text, is_last);
            bytes = text.into_bytes();
        }
        if self.ends_in_return {
            bytes
                .iter_mut()
                .filter(|byte| **byte == b'\r')
                .for_each(|byte| *byte = b'\n');
        }
        let mut chunk = std::mem::take(&mut self.unfinished_line);
        chunk.extend_from_slice(&bytes);
        let end = memchr::memrchr(b'\n', &chunk).map_or(0, |last| last + 1);
        // A line past the limit is ended here, and its reader refuses it by its number.
        if !is_last && chunk.len() - end <= limits::LINE_BYTES {
            self.unfinished_line = chunk.split_off(end);
        } else if end < chunk.len() {
            chunk.push(b'\n');
        }
        Ok(Some(chunk))
    }
}
