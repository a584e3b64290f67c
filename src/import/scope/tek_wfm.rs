//! Tektronix .wfm, versions 1 to 3.

use super::binary::{
    ByteOrder, Coding, SAVE_AS_CSV, SampleType, Source, damaged, require_time_axis,
    several_segments, symbol_and_factor,
};
use crate::error::{Error, Result};
use crate::import::heading::Unit;
use crate::waveform::Channel;

const ORDINARY_SAMPLES: u64 = 2;

/// Where the parts of the header start.
struct Layout {
    vertical: usize,
    horizontal: usize,
    curve: usize,
}

pub(super) fn recognises(start: &[u8]) -> bool {
    matches!(start, [0x0f, 0x0f, ..] | [0xf0, 0xf0, ..]) && start[2..].starts_with(b":WFM#")
}

pub(super) fn read(source: &mut Source) -> Result<Vec<Channel>> {
    let start = source.up_to(0, 10)?;
    let order = if start[0] == 0x0f {
        ByteOrder::Little
    } else {
        ByteOrder::Big
    };
    let at = match &start[7..] {
        b"001" => Layout {
            vertical: 166,
            horizontal: 478,
            curve: 804,
        },
        b"002" => Layout {
            vertical: 168,
            horizontal: 480,
            curve: 806,
        },
        b"003" => Layout {
            vertical: 168,
            horizontal: 488,
            curve: 822,
        },
        _ => {
            return Err(Error::new(
                "this version of Tektronix .wfm is not known",
                SAVE_AS_CSV,
            ));
        }
    };
    let header = source.fields(0, at.curve + 16, order)?;
    if header.u32(122) != ORDINARY_SAMPLES || header.u32(at.vertical + 76) != 0 {
        let problem = "it holds logic, IQ or envelope data, and no ordinary analog channel";
        return Err(Error::new(problem, SAVE_AS_CSV));
    }
    if header.u32(72) != 0 {
        return Err(several_segments(header.u32(72) + 1));
    }
    require_time_axis(&header.text(at.horizontal + 20, 20))?;
    let sample = match header.u32(at.vertical + 72) {
        0 => SampleType::I16,
        1 => SampleType::I32,
        2 => SampleType::U32,
        4 => SampleType::F32,
        5 => SampleType::F64,
        6 => SampleType::U8,
        7 => SampleType::I8,
        _ => return Err(Error::new("its sample format is not known", SAVE_AS_CSV)),
    };
    // The buffer holds padding on both sides of the record.
    let (buffer, first, end) = (
        header.u32(16),
        header.u32(at.curve),
        header.u32(at.curve + 4),
    );
    let point_bytes = source.up_to(15, 1)?;
    if end < first || buffer < at.curve as u64 + 16 || point_bytes != [sample.bytes() as u8] {
        return Err(damaged("its offsets and sizes disagree"));
    }
    let (unit, factor) = symbol_and_factor(Unit::any(&header.text(at.vertical + 20, 20)));
    let (scale, offset) = (
        header.f64(at.vertical) * factor,
        header.f64(at.vertical + 8) * factor,
    );
    let samples = source.samples(
        buffer + first,
        end - first,
        Coding {
            sample,
            order,
            scale,
            offset,
        },
    )?;
    let (dt_s, t0_s) = (header.f64(at.horizontal), header.f64(at.horizontal + 8));
    Ok(vec![Channel::new("waveform", unit, t0_s, dt_s, samples)?])
}
