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

    /// Replaces `text` with the next piece, or with nothing at the end of the file. The caller's
    /// memory is used again, since getting new memory costs more than reading does.
    pub fn fill(&mut self, text: &mut Vec<u8>) -> Result<()> {
        text.clear();
        while text.is_empty() && self.offset < self.source.length() {
            self.read_piece(text)?;
        }
        Ok(())
    }

    fn read_piece(&mut self, text: &mut Vec<u8>) -> Result<()> {
        text.reserve(CHUNK_BYTES + limits::LINE_BYTES);
        text.append(&mut self.unfinished_line);
        let start = text.len();
        self.source.append_up_to(self.offset, CHUNK_BYTES, text)?;
        self.offset += (text.len() - start) as u64;
        let is_last = self.offset == self.source.length();
        if let Some(decoder) = &mut self.utf16 {
            let bytes = text.split_off(start);
            let mut decoded = String::with_capacity(bytes.len() * 2 + 16);
            let _ = decoder.decode_to_string(&bytes, &mut decoded, is_last);
            text.extend_from_slice(decoded.as_bytes());
        }
        if self.ends_in_return {
            (text[start..].iter_mut())
                .filter(|byte| **byte == b'\r')
                .for_each(|byte| *byte = b'\n');
        }
        let end = memchr::memrchr(b'\n', text).map_or(0, |last| last + 1);
        // A line past the limit is ended here, and its reader refuses it by its number.
        if !is_last && text.len() - end <= limits::LINE_BYTES {
            self.unfinished_line.extend(text.drain(end..));
        } else if end < text.len() {
            text.push(b'\n');
        }
        Ok(())
    }
}
