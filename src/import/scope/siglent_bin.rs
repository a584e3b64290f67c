//! Siglent .bin: format 1, of the SDS1000X-E, and format 4, of the SDS800X HD.

use super::binary::ByteOrder::{Big, Little};
use super::binary::{Coding, Fields, SAVE_AS_CSV, SampleType, Source, damaged};
use crate::error::{Error, Result};
use crate::waveform::Channel;

const HEADER_BYTES: usize = 0x280;

/// Where the header's fields are.
pub(super) struct Format {
    is_fourth: bool,
    quantity_bytes: usize,
    switched_on: usize,
    volts_per_division: usize,
    offset: usize,
    seconds_per_division: usize,
    count: usize,
}

const FIRST: Format = Format {
    is_fourth: false,
    quantity_bytes: 16,
    switched_on: 0,
    volts_per_division: 0x10,
    offset: 0x50,
    seconds_per_division: 0xd4,
    count: 0xf4,
};

const FOURTH: Format = Format {
    is_fourth: true,
    quantity_bytes: 40,
    switched_on: 8,
    volts_per_division: 0x18,
    offset: 0xb8,
    seconds_per_division: 0x19c,
    count: 0x1ec,
};

/// The first format has no mark, so both are known by their fields making sense.
pub(super) fn format_of(start: &[u8]) -> Option<Format> {
    let header = Fields::new(start.get(..HEADER_BYTES)?, Little);
    let format = if header.u32(0) == 4 { FOURTH } else { FIRST };
    let switches = [0, 4, 8, 12].map(|input| header.u32(format.switched_on + input));
    let is_sensible = switches.iter().max() == Some(&1)
        && (1e-12..1e4).contains(&quantity(&header, format.seconds_per_division))
        && (1e-3..1e12).contains(&quantity(&header, format.count + 4))
        && header.u32(format.count) > 0;
    is_sensible.then_some(format)
}

/// A number, and then its power of 1000, on which 8 stands for none.
fn quantity(header: &Fields, offset: usize) -> f64 {
    header.f64(offset) * 1000_f64.powi(header.u32(offset + 8).min(99) as i32 - 8)
}

pub(super) fn read(source: &mut Source, format: &Format) -> Result<Vec<Channel>> {
    let header = source.fields(0, HEADER_BYTES, Little)?;
    let (mut start, divisions, [is_wide, is_big_endian]) = match format.is_fourth {
        true => (
            header.u32(4),
            header.u32(0x26c),
            header.u16(0x264).to_le_bytes(),
        ),
        false => (0x800, 14, [0, 0]),
    };
    if start < HEADER_BYTES as u64 || is_wide > 1 || !(1..=20).contains(&divisions) {
        return Err(damaged("its sizes are impossible"));
    }
    let (sample, middle) = if is_wide == 1 {
        (SampleType::U16, 32_768.0)
    } else {
        (SampleType::U8, 128.0)
    };
    let byte_count = header.u32(format.count) * sample.bytes();
    let delay_s = quantity(&header, format.seconds_per_division + format.quantity_bytes);
    let t0_s = delay_s - quantity(&header, format.seconds_per_division) * divisions as f64 / 2.0;
    let dt_s = 1.0 / quantity(&header, format.count + 4);
    let mut channels = Vec::new();
    for input in (0..4).filter(|input| header.u32(format.switched_on + 4 * input) == 1) {
        let (probe, codes_per_division) = match format.is_fourth {
            true => (
                header.f64(0x244 + 8 * input),
                header.u32(0x270 + 4 * input) as f64,
            ),
            false => (1.0, 25.0),
        };
        let field = |first: usize| quantity(&header, first + input * format.quantity_bytes) * probe;
        let scale = field(format.volts_per_division) / codes_per_division;
        let coding = Coding {
            sample,
            order: if is_big_endian == 1 { Big } else { Little },
            scale,
            // Measurements on a bench give this sign; the maker's document has the other.
            offset: -middle * scale - field(format.offset),
        };
        let samples = source.samples(start, byte_count, coding)?;
        channels.push(Channel::new(
            format!("C{}", input + 1),
            "V",
            t0_s,
            dt_s,
            samples,
        )?);
        start += byte_count;
    }
    // With no mark to trust, a longer file may be of a format that only resembles the first.
    if !format.is_fourth && source.length() >= start + byte_count.min(0x400) {
        let problem = "it holds more than the analog channels that its Siglent header lists";
        return Err(Error::new(problem, SAVE_AS_CSV));
    }
    Ok(channels)
}
