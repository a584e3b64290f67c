//! Keysight .bin, and Rigol's files of the same layout.

use super::binary::ByteOrder::Little;
use super::binary::{Coding, Fields, SAVE_AS_CSV, SampleType, Source, damaged, too_many_samples};
use crate::error::{Error, Result};
use crate::import::limits;
use crate::waveform::{Channel, Samples};

const WAVEFORM_HEADER_BYTES: usize = 128;
const FLOATS: Coding = Coding {
    sample: SampleType::F32,
    order: Little,
    scale: 1.0,
    offset: 0.0,
};

pub(super) fn format_of(start: &[u8]) -> Option<&'static str> {
    // Text that happens to start so has no zero in the place of the waveform count.
    let is_binary = start.get(4..16).is_none_or(|sizes| sizes.contains(&0));
    match start {
        [b'A', b'G', b'0'..=b'9', b'0'..=b'9', ..] if is_binary => Some("Keysight .bin"),
        [b'R', b'G', b'0'..=b'9', b'0'..=b'9', ..] if is_binary => Some("Rigol .bin"),
        _ => None,
    }
}

pub(super) fn read(source: &mut Source) -> Result<Vec<Channel>> {
    let file = source.fields(0, 16, Little)?;
    let (is_rigol, is_wide) = (
        file.text(0, 2) == "RG",
        matches!(file.text(2, 2).as_str(), "03" | "04"),
    );
    let (count, mut offset) = if is_wide {
        (file.u32(12), 16)
    } else {
        (file.u32(8), 12)
    };
    source.require(offset, count * WAVEFORM_HEADER_BYTES as u64)?;
    if count > limits::CHANNELS as u64 {
        return Err(too_many_samples());
    }
    let mut channels = Vec::new();
    for place in 1..=count {
        let header = source.fields(offset, WAVEFORM_HEADER_BYTES, Little)?;
        if header.u32(0) < WAVEFORM_HEADER_BYTES as u64 || header.u32(8) > 16 {
            return Err(damaged("a waveform's sizes are impossible"));
        }
        // No Rigol samples every picosecond: that is a fixed header over bare 8-bit codes.
        if is_rigol && header.f64(32) < 2e-12 {
            let problem =
                "early Rigol MSO5000 firmware saved it, with neither the scale nor the step";
            return Err(Error::new(problem, "export CSV, or update the firmware"));
        }
        offset += header.u32(0);
        let mut buffers = Vec::new();
        for _ in 0..header.u32(8) {
            buffers.extend(read_buffer(source, &mut offset, is_wide, header.u32(12))?);
        }
        channels.extend(channel(&header, buffers, place, is_rigol)?);
    }
    if channels.is_empty() {
        return Err(Error::new(
            "it holds no analog channel against time",
            SAVE_AS_CSV,
        ));
    }
    Ok(channels)
}

/// A buffer's values, unless it holds logic levels or counts. Moves `offset` past it.
fn read_buffer(
    source: &mut Source,
    offset: &mut u64,
    is_wide: bool,
    points: u64,
) -> Result<Option<Vec<f64>>> {
    let header_bytes = if is_wide { 16 } else { 12 };
    let header = source.fields(*offset, header_bytes, Little)?;
    let byte_count = if is_wide {
        header.u64(8)
    } else {
        header.u32(8)
    };
    let start = *offset + header.u32(0);
    source.require(start, byte_count)?;
    *offset = start + byte_count;
    let is_analog = matches!(header.u16(4), 1..=3);
    if header.u32(0) < header_bytes as u64
        || is_analog && (header.u16(6) != 4 || byte_count < points * 4)
    {
        return Err(damaged("a buffer's sizes disagree"));
    }
    if !is_analog {
        return Ok(None);
    }
    match source.samples(start, byte_count, FLOATS)? {
        Samples::Values(values) => Ok(Some(values)),
        Samples::Codes(_) => Ok(None),
    }
}

fn channel(
    header: &Fields,
    mut buffers: Vec<Vec<f64>>,
    place: u64,
    is_rigol: bool,
) -> Result<Option<Channel>> {
    const HERTZ: u64 = 6;
    let (values, dt_s) = match &mut buffers[..] {
        _ if header.u32(48) == HERTZ => return Ok(None),
        [] => return Ok(None),
        [values] => (std::mem::take(values), header.f64(32)),
        // Peak detect: both extremes of each interval are kept, in turn.
        [one, other] => (
            one.iter()
                .zip(other.iter())
                .flat_map(|(a, b)| [*a, *b])
                .collect(),
            header.f64(32) / 2.0,
        ),
        _ => return Err(damaged("a waveform has more than two buffers")),
    };
    let unit = match header.u32(52) {
        1 => "V",
        4 => "A",
        5 => "dB",
        _ => "",
    };
    let label = header.text(112, 16);
    let name = if label.is_empty() {
        format!("CH{place}")
    } else {
        label
    };
    // Rigol stores how long before the trigger the record starts.
    let t0_s = if is_rigol {
        -header.f64(40)
    } else {
        header.f64(40)
    };
    Channel::new(name, unit, t0_s, dt_s, Samples::Values(values)).map(Some)
}
