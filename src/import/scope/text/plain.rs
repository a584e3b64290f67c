//! The quick path, for lines that hold nothing but numbers. Any thread can take it for any chunk.

use super::grid::SPACES;
use super::layout::Layout;
use crate::import::limits;
use crate::import::number::DecimalMark;

pub(super) struct PlainLines {
    separator: u8,
    /// Points and commas change places in each chunk, so that the quick path sees decimal points.
    pub swaps_marks: bool,
    /// For each column of the file, whether its numbers are wanted.
    pub wanted: Vec<bool>,
    /// The column without which a line is no sample: the time, or else the first channel.
    pub key: usize,
}

/// Whole lines of the file, with the numbers of the plain ones that they start with.
#[derive(Clone, Default)]
pub(super) struct Chunk {
    pub text: Vec<u8>,
    /// Row after row, each as wide as [`PlainLines::wanted`].
    pub cells: Vec<f64>,
    /// Where in `text` the first line that is not plain starts.
    pub plain_bytes: usize,
}

impl PlainLines {
    pub fn new(layout: &Layout) -> Self {
        let columns = || {
            layout
                .values
                .iter()
                .map(|value| value.column)
                .chain(layout.time.column())
        };
        let mut wanted = vec![false; columns().max().map_or(0, |last| last + 1)];
        columns().for_each(|column| wanted[column] = true);
        Self {
            separator: layout.separator,
            swaps_marks: layout.decimal == Some(DecimalMark::Comma) && layout.separator != b',',
            wanted,
            key: layout.time.column().unwrap_or(layout.values[0].column),
        }
    }

    pub fn parse(&self, chunk: &mut Chunk) {
        let Chunk { text, cells, .. } = chunk;
        if self.swaps_marks {
            swap_marks(text);
        }
        // Short lines under a wide heading must not take more memory than the text itself.
        let (width, most_cells) = (self.wanted.len(), text.len());
        let lines = memchr::memchr_iter(b'\n', text).count();
        cells.resize((lines * width).min(most_cells), 0.0);
        let (mut rest, mut filled) = (&text[..], 0);
        for row in cells.chunks_exact_mut(width) {
            let Some(length) = self
                .read(rest, row)
                .filter(|&length| length <= limits::LINE_BYTES)
            else {
                break;
            };
            rest = &rest[length + 1..];
            filled += width;
        }
        cells.truncate(filled);
        chunk.plain_bytes = text.len() - rest.len();
    }

    /// Fills `row` from a first line of bare numbers, and gives that line's length.
    #[inline]
    pub fn read(&self, lines: &[u8], row: &mut [f64]) -> Option<usize> {
        let (separator, mut rest) = (self.separator, lines);
        for (slot, wanted) in row.iter_mut().zip(&self.wanted) {
            rest = skip_spaces(rest);
            if *wanted {
                (*slot, rest) = plain_cell(rest)?;
            } else {
                let ends = |byte: &u8| *byte == separator || matches!(byte, b'"' | b'#' | b'\n');
                rest = &rest[rest.iter().position(ends)?..];
            }
            if separator != SPACES {
                rest = skip_spaces(rest);
            }
            rest = match rest {
                [first, after @ ..] if *first == separator => after,
                [b'\n' | b'\r', ..] => rest,
                _ => return None,
            };
        }
        let end = rest
            .iter()
            .position(|byte| matches!(byte, b'\n' | b'0'..=b'9'))?;
        let is_whole = rest[end] == b'\n' && !row[self.key].is_nan();
        is_whole.then_some(lines.len() - rest.len() + end)
    }
}

/// A finite number, quoted or not, and what follows it. Where none starts, NaN and the same bytes.
#[inline]
fn plain_cell<'a>(bytes: &'a [u8]) -> Option<(f64, &'a [u8])> {
    let number = |bytes: &'a [u8]| {
        let (value, length) = fast_float2::parse_partial::<f64, _>(bytes).ok()?;
        value.is_finite().then(|| (value, &bytes[length..]))
    };
    match bytes {
        [b'"', inside @ ..] => {
            let (value, rest) = number(inside)?;
            Some((value, rest.strip_prefix(b"\"")?))
        }
        _ => number(bytes).or(Some((f64::NAN, bytes))),
    }
}

#[inline]
fn skip_spaces(mut bytes: &[u8]) -> &[u8] {
    while let [b' ', rest @ ..] = bytes {
        bytes = rest;
    }
    bytes
}

pub(super) fn swap_marks(bytes: &mut [u8]) {
    for byte in bytes {
        *byte = match *byte {
            b',' => b'.',
            b'.' => b',',
            other => other,
        };
    }
}
