//! The real arrays and the texts of a MATLAB file of level 4 or 5.

use std::io::Read;

use crate::error::{Error, Result};
use crate::import::limits;
use crate::import::scope::binary::ByteOrder::{Big, Little};
use crate::import::scope::binary::{ByteOrder, Fields, SAVE_AGAIN, SampleType, too_many_samples};

pub(super) struct Variable {
    pub name: String,
    pub rows: usize,
    /// Column after column. A text has its characters' codes.
    pub values: Vec<f64>,
    pub is_text: bool,
    pub is_whole: bool,
}

fn broken() -> Error {
    Error::new("the MATLAB file is cut short or damaged", SAVE_AGAIN)
}

fn decode(bytes: &[u8], sample: SampleType, order: ByteOrder) -> Vec<f64> {
    use SampleType::*;
    let fields = Fields::new(bytes, order);
    let size = sample.bytes() as usize;
    let values = (0..bytes.len() / size).map(|index| match (sample, index * size) {
        (I8, at) => f64::from(bytes[at] as i8),
        (U8, at) => f64::from(bytes[at]),
        (I16, at) => f64::from(fields.u16(at) as i16),
        (U16, at) => f64::from(fields.u16(at)),
        (I32, at) => f64::from(fields.u32(at) as i32),
        (U32, at) => fields.u32(at) as f64,
        (F32, at) => fields.f32(at),
        (F64, at) => fields.f64(at),
    });
    values.collect()
}

/// Level 4 has no header of its own. A variable's has its type, its size and its name's length.
pub(super) fn level_4_header(bytes: &[u8]) -> Option<(Fields, SampleType, usize)> {
    use SampleType::*;
    let header = Fields::new(bytes.get(..20)?, Little);
    let sample = *[F64, F32, I32, I16, U16, U8].get(header.u32(0) as usize / 10)?;
    let (end, name) = bytes.get(20..20 + header.u32(16) as usize)?.split_last()?;
    let is_named = *end == 0
        && name.first()?.is_ascii_alphabetic()
        && name
            .iter()
            .all(|byte| byte.is_ascii_graphic() || *byte == 0);
    (is_named && header.u32(0) % 10 <= 1 && header.u32(12) <= 1).then_some((
        header,
        sample,
        21 + name.len(),
    ))
}

pub(super) fn level_4(mut bytes: &[u8]) -> Result<Vec<Variable>> {
    let mut variables = Vec::new();
    while !bytes.is_empty() {
        let (header, sample, start) = level_4_header(bytes).ok_or_else(broken)?;
        let parts = 1 + header.u32(12);
        let length = (header.u32(4) * header.u32(8)).saturating_mul(sample.bytes() * parts);
        let (data, rest) = bytes[start..]
            .split_at_checked(length as usize)
            .ok_or_else(broken)?;
        if parts == 1 {
            variables.push(Variable {
                name: Fields::new(&bytes[..start], Little).text(20, start - 20),
                rows: header.u32(4) as usize,
                values: decode(data, sample, Little),
                is_text: header.u32(0) % 10 == 1,
                is_whole: !matches!(sample, SampleType::F32 | SampleType::F64),
            });
        }
        bytes = rest;
    }
    Ok(variables)
}

const ARRAY: u64 = 14;
const COMPRESSED: u64 = 15;

/// Takes one tagged element off the front of `bytes`: its type and its data.
fn element<'a>(bytes: &mut &'a [u8], order: ByteOrder) -> Result<(u64, &'a [u8])> {
    let tag = Fields::new(bytes.get(..8).ok_or_else(broken)?, order);
    // A short element shares eight bytes with its tag.
    let (kind, start, length) = match tag.u32(0) >> 16 {
        0 => (tag.u32(0), 8, tag.u32(4) as usize),
        length => (tag.u32(0) & 0xffff, 4, length as usize),
    };
    let data = bytes.get(start..start + length).ok_or_else(broken)?;
    let end = if kind == COMPRESSED {
        start + length
    } else {
        (start + length).next_multiple_of(8)
    };
    *bytes = bytes.get(end..).unwrap_or_default();
    Ok((kind, data))
}

pub(super) fn level_5(bytes: &[u8]) -> Result<Vec<Variable>> {
    let order = if bytes.get(126..128) == Some(b"MI") {
        Big
    } else {
        Little
    };
    let mut rest = bytes.get(128..).ok_or_else(broken)?;
    let (mut variables, mut room) = (Vec::new(), limits::HELD_BYTES);
    while !rest.is_empty() {
        let (mut kind, mut data) = element(&mut rest, order)?;
        let mut unpacked = Vec::new();
        if kind == COMPRESSED {
            let mut stream = flate2::read::ZlibDecoder::new(data).take(room);
            stream.read_to_end(&mut unpacked).map_err(|_| broken())?;
            room = Some(stream.limit())
                .filter(|room| *room > 0)
                .ok_or_else(too_many_samples)?;
            (kind, data) = element(&mut &unpacked[..], order)?;
        }
        if kind == ARRAY {
            variables.extend(array(data, order)?);
        }
    }
    Ok(variables)
}

/// Nothing for a structure, a cell array, or complex or logical values.
fn array(mut bytes: &[u8], order: ByteOrder) -> Result<Option<Variable>> {
    use SampleType::*;
    const TEXT: u64 = 4;
    const COMPLEX_OR_LOGICAL: u64 = 0xa00;
    let flags = Fields::new(element(&mut bytes, order)?.1, order).u32(0);
    let class = flags & 0xff;
    if !matches!(class, TEXT | 6..=15) || flags & COMPLEX_OR_LOGICAL != 0 {
        return Ok(None);
    }
    let sizes = decode(element(&mut bytes, order)?.1, I32, order);
    let name = String::from_utf8_lossy(element(&mut bytes, order)?.1).into_owned();
    let (kind, data) = element(&mut bytes, order)?;
    let values = match kind {
        1 => decode(data, I8, order),
        2 | 16 => decode(data, U8, order),
        3 => decode(data, I16, order),
        4 | 17 => decode(data, U16, order),
        5 => decode(data, I32, order),
        6 | 18 => decode(data, U32, order),
        7 => decode(data, F32, order),
        9 => decode(data, F64, order),
        12 | 13 => (data.chunks_exact(8))
            .map(|bytes| Fields::new(bytes, order).u64(0) as i64 as f64)
            .collect(),
        _ => return Err(broken()),
    };
    if class != TEXT && sizes.iter().product::<f64>() != values.len() as f64 {
        return Err(broken());
    }
    Ok(Some(Variable {
        name,
        rows: sizes.first().map_or(0, |rows| *rows as usize),
        values,
        is_text: class == TEXT,
        is_whole: class > 7,
    }))
}
