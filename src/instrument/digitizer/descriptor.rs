//! The binary WAVEDESC of LeCroy, and Siglent's, which has its layout but other meanings.

use super::axes::{Axes, bad};
use crate::instrument::error::{InstrumentError, Result};
use crate::instrument::number;
use crate::instrument::profile::{Descriptor, DigitizerProfile, Layout, Values};
use crate::instrument::session::{Replies, Session};

const LENGTH: usize = 346;

/// The record's number of points, and its axes.
pub(super) fn read(
    session: &mut Session,
    profile: &DigitizerProfile,
    descriptor: &Descriptor,
    channel: Values,
) -> Result<(f64, Axes)> {
    let block = session.ask_block(&descriptor.ask.with(channel), |_| false)?;
    if block.is_empty() {
        return Err(InstrumentError::NoSamples);
    }
    let fields = block
        .first_chunk()
        .filter(|bytes| bytes.starts_with(b"WAVEDESC"));
    let bytes = fields.ok_or_else(|| bad("the record's descriptor is not a WAVEDESC"))?;
    let fields = Fields {
        bytes,
        little_endian: descriptor.layout == Layout::Siglent || bytes[34] == 1,
    };
    let sample_bytes = 1 + usize::from(fields.i16(32) != 0);
    if sample_bytes != profile.transfer.format.bytes() {
        return Err(bad(
            "the samples are not of the width that the profile states",
        ));
    }
    let (gain, offset, step_s) = (fields.f32(156), fields.f32(160), fields.f32(176));
    let axes = match descriptor.layout {
        Layout::Lecroy if !bytes[16..].starts_with(b"LECROY_2_") => {
            return Err(bad("the record's descriptor is of an unknown version"));
        }
        Layout::Lecroy if fields.i32(144) > 1 => {
            return Err(bad(
                "the record is a sequence of segments: choose real-time sampling",
            ));
        }
        Layout::Lecroy => Axes {
            volts_per_code: gain,
            offset_v: -offset,
            start_s: fields.f64(180),
            step_s,
        },
        Layout::Siglent if sample_bytes == 2 && fields.i16(34) != 0 => {
            return Err(bad(
                "the samples come with their high byte first, where the low one was asked for",
            ));
        }
        Layout::Siglent => {
            let query = profile.setup.seconds_per_division.ask.text();
            let per_division_s =
                session.read(&mut Replies::default(), query, number::with_prefix)?;
            // It is stated for the converter's own width, whichever width is sent. A division
            // never spans more than a byte's 256 codes.
            let codes_per_division = match (fields.f32(164), sample_bytes) {
                (codes @ 256.0.., 1) => codes / 256.0,
                (codes @ ..256.0, 2) => codes * 256.0,
                (codes, _) => codes,
            };
            let probe = fields.f32(328);
            Axes {
                volts_per_code: gain / codes_per_division * probe,
                offset_v: -offset * probe,
                start_s: fields.f64(180) - per_division_s * profile.horizontal_divisions / 2.0,
                step_s,
            }
        }
    };
    Ok((f64::from(fields.i32(116)), axes))
}

struct Fields<'a> {
    bytes: &'a [u8; LENGTH],
    little_endian: bool,
}

impl Fields<'_> {
    fn at<const N: usize>(&self, offset: usize) -> [u8; N] {
        let mut field = std::array::from_fn(|index| self.bytes[offset + index]);
        if !self.little_endian {
            field.reverse();
        }
        field
    }

    fn i16(&self, offset: usize) -> i16 {
        i16::from_le_bytes(self.at(offset))
    }

    fn i32(&self, offset: usize) -> i32 {
        i32::from_le_bytes(self.at(offset))
    }

    /// By way of its shortest decimal, so that a step of 1e-9 is not read as 9.9999997e-10.
    fn f32(&self, offset: usize) -> f64 {
        let value = f32::from_le_bytes(self.at(offset));
        value.to_string().parse().unwrap_or(f64::from(value))
    }

    fn f64(&self, offset: usize) -> f64 {
        f64::from_le_bytes(self.at(offset))
    }
}
