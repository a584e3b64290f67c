//! LeCroy .trc: a WAVEDESC descriptor and its arrays.

use super::binary::{
    ByteOrder, Coding, SAVE_AS_CSV, SampleType, Source, damaged, require_time_axis,
    several_segments, symbol_and_factor,
};
use crate::error::{Error, Result};
use crate::import::heading::Unit;
use crate::text::excerpt;
use crate::waveform::{Channel, Codes, Samples};

const DESCRIPTOR_BYTES: usize = 346;

pub(super) fn descriptor_in(start: &[u8]) -> Option<u64> {
    let found = memchr::memmem::find(&start[..start.len().min(64)], b"WAVEDESC");
    found.map(|offset| offset as u64)
}

pub(super) fn read(source: &mut Source, descriptor: u64) -> Result<Vec<Channel>> {
    let is_little = source.up_to(descriptor + 34, 1)? == [1];
    let order = if is_little {
        ByteOrder::Little
    } else {
        ByteOrder::Big
    };
    let header = source.fields(descriptor, DESCRIPTOR_BYTES, order)?;
    let template = header.text(16, 16);
    if !template.starts_with("LECROY_2_") {
        let problem = format!(
            "its template is {}, and only LECROY_2 is known",
            excerpt(&template)
        );
        return Err(Error::new(problem, "export it as text"));
    }
    let sample = match header.u16(32) {
        0 => SampleType::I8,
        1 => SampleType::I16,
        _ => return Err(damaged("its sample type is not known")),
    };
    let before: u64 = [36, 40, 44, 48, 52, 56]
        .map(|field| header.u32(field))
        .iter()
        .sum();
    let (count, first, last) = (header.u32(116), header.u32(124), header.u32(128));
    source.require(descriptor + before, header.u32(60))?;
    if header.u32(144) > 1 {
        return Err(several_segments(header.u32(144)));
    }
    // Single sweep, interleaved, centred interleaving, and peak detect, whose first array is plain.
    if !matches!(header.u16(316), 0 | 1 | 8 | 9) {
        return Err(Error::new(
            "it holds a histogram, spectrum or envelope, not plain samples",
            SAVE_AS_CSV,
        ));
    }
    require_time_axis(&header.text(244, 48))?;
    if count * sample.bytes() != header.u32(60) || header.u32(36) < DESCRIPTOR_BYTES as u64 {
        return Err(damaged("its lengths disagree"));
    }
    let (unit, factor) = symbol_and_factor(Unit::any(&header.text(196, 48)));
    let coding = Coding {
        sample,
        order,
        scale: header.f32(156) * factor,
        offset: -header.f32(160) * factor,
    };
    let mut samples = source.samples(descriptor + before, header.u32(60), coding)?;
    if let Samples::Codes(codes) = &mut samples
        && first < last
        && last < count
        && last - first + 1 < count
    {
        mark_padding(codes, first as usize..=last as usize);
    }
    let name = match header.u16(344) {
        input @ 0..8 => format!("C{}", input + 1),
        _ => "waveform".to_owned(),
    };
    Ok(vec![Channel::new(
        name,
        unit,
        header.f64(180),
        header.f32(176),
        samples,
    )?])
}

/// Points outside the valid range hold no measurement.
fn mark_padding(codes: &mut Codes, valid: std::ops::RangeInclusive<usize>) {
    codes.missing = Some(i16::MAX);
    for (index, code) in codes.codes.iter_mut().enumerate() {
        *code = if valid.contains(&index) {
            (*code).min(i16::MAX - 1)
        } else {
            i16::MAX
        };
    }
}
