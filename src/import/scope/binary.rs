//! Reading fields and samples from a file, never trusting a length that the file gives.

use std::io::{self, Read, Seek, SeekFrom};

use crate::error::{Error, Result};
use crate::files::decode::decode_narrow;
use crate::import::heading::Unit;
use crate::import::limits;
use crate::waveform::{Codes, Samples};

pub(super) const SAVE_AGAIN: &str = "copy or save the file again";
pub(super) const SAVE_AS_CSV: &str =
    "save an ordinary single record of an analog channel, or export it as CSV";

pub(super) trait ReadSeek: Read + Seek {}
impl<T: Read + Seek> ReadSeek for T {}

pub(super) struct Source<'a> {
    reader: &'a mut dyn ReadSeek,
    length: u64,
    samples_read: usize,
}

impl<'a> Source<'a> {
    pub fn new(reader: &'a mut dyn ReadSeek, length: u64) -> Self {
        Self {
            reader,
            length,
            samples_read: 0,
        }
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    /// Fewer than `count` bytes where the file ends sooner.
    pub fn up_to(&mut self, offset: u64, count: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.append_up_to(offset, count, &mut bytes)?;
        Ok(bytes)
    }

    pub fn append_up_to(&mut self, offset: u64, count: usize, bytes: &mut Vec<u8>) -> Result<()> {
        let start = bytes.len();
        let count = self.length.saturating_sub(offset).min(count as u64) as usize;
        bytes.resize(start + count, 0);
        self.reader
            .seek(SeekFrom::Start(offset.min(self.length)))
            .map_err(unreadable)?;
        (self.reader.read_exact(&mut bytes[start..])).map_err(unreadable)
    }

    /// The whole file, for a format that is parsed in memory.
    pub fn whole(&mut self) -> Result<Vec<u8>> {
        if self.length > limits::HELD_BYTES {
            let problem = format!(
                "the file is larger than the limit of {} MiB for its kind",
                limits::HELD_BYTES >> 20
            );
            return Err(Error::new(
                problem,
                "save fewer channels or a shorter record, or export CSV",
            ));
        }
        self.up_to(0, self.length as usize)
    }

    pub fn require(&self, offset: u64, count: u64) -> Result<()> {
        let promised = offset.saturating_add(count);
        if promised <= self.length {
            return Ok(());
        }
        let problem = format!(
            "the file is cut short: its header promises {promised} bytes, and it holds {}",
            self.length
        );
        Err(Error::new(problem, SAVE_AGAIN))
    }

    pub fn fields(&mut self, offset: u64, count: usize, order: ByteOrder) -> Result<Fields> {
        self.require(offset, count as u64)?;
        Ok(Fields {
            bytes: self.up_to(offset, count)?,
            order,
        })
    }

    /// `byte_count` bytes of samples, each worth `scale` × sample + `offset`.
    pub fn samples(&mut self, start: u64, byte_count: u64, coding: Coding) -> Result<Samples> {
        use SampleType::*;
        self.require(start, byte_count)?;
        let Coding {
            sample,
            scale,
            offset,
            ..
        } = coding;
        if !(byte_count.is_multiple_of(sample.bytes()) && scale.is_normal() && offset.is_finite()) {
            return Err(damaged("its sample size or scale is impossible"));
        }
        let count = usize::try_from(byte_count / sample.bytes()).unwrap_or(usize::MAX);
        self.samples_read = self.samples_read.saturating_add(count);
        if self.samples_read > limits::SAMPLES {
            return Err(too_many_samples());
        }
        self.reader
            .seek(SeekFrom::Start(start))
            .map_err(unreadable)?;
        // An 8-bit converter fills the high byte of a 16-bit sample, so its rails are ±127 × 256.
        let codes = |codes, middle: f64, rail: i16| {
            let (offset, limits) = (offset + middle * scale, Some([-rail, rail]));
            Samples::Codes(Codes {
                codes,
                scale,
                offset,
                limits,
                missing: None,
            })
        };
        let value = |raw: f64| over_range(raw) * scale + offset;
        let order = coding.order;
        Ok(match sample {
            I8 => codes(
                self.each(count, order, |b| i8::from_le_bytes(b).into())?,
                0.0,
                127,
            ),
            U8 => codes(
                self.each(count, order, |[b]| i16::from(b) - 128)?,
                128.0,
                127,
            ),
            I16 => codes(self.each(count, order, i16::from_le_bytes)?, 0.0, 127 << 8),
            U16 => codes(
                self.each(count, order, |b| i16::from_le_bytes(b) ^ i16::MIN)?,
                32768.0,
                127 << 8,
            ),
            I32 => {
                Samples::Values(self.each(count, order, |b| value(i32::from_le_bytes(b).into()))?)
            }
            U32 => {
                Samples::Values(self.each(count, order, |b| value(u32::from_le_bytes(b).into()))?)
            }
            F32 => {
                Samples::Values(self.each(count, order, |b| value(f32::from_le_bytes(b).into()))?)
            }
            F64 => Samples::Values(self.each(count, order, |b| value(f64::from_le_bytes(b)))?),
        })
    }

    fn each<T, const N: usize>(
        &mut self,
        count: usize,
        order: ByteOrder,
        convert: impl Fn([u8; N]) -> T,
    ) -> Result<Vec<T>> {
        const AT_ONCE: usize = 1 << 15;
        let mut samples = Vec::new();
        samples
            .try_reserve_exact(count)
            .map_err(|_| out_of_memory())?;
        let mut buffer = vec![0; count.min(AT_ONCE) * N];
        while samples.len() < count {
            let piece = &mut buffer[..(count - samples.len()).min(AT_ONCE) * N];
            self.reader.read_exact(piece).map_err(unreadable)?;
            samples.extend(
                piece
                    .as_chunks()
                    .0
                    .iter()
                    .map(|bytes| convert(order.to_little(*bytes))),
            );
        }
        Ok(samples)
    }
}

/// Instruments write 9.9E37 for infinity and 9.91E37 for "not a number" (SCPI-99, 7.2.1).
#[inline]
pub(super) fn over_range(value: f64) -> f64 {
    match value.abs() {
        size if size < 9e37 => value,
        size if (9.905e37..9.915e37).contains(&size) => f64::NAN,
        _ => value * f64::INFINITY,
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    #[inline]
    fn to_little<const N: usize>(self, mut bytes: [u8; N]) -> [u8; N] {
        if self == Self::Big {
            bytes.reverse();
        }
        bytes
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum SampleType {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    F32,
    F64,
}

impl SampleType {
    pub fn bytes(self) -> u64 {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::F64 => 8,
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Coding {
    pub sample: SampleType,
    pub order: ByteOrder,
    pub scale: f64,
    pub offset: f64,
}

/// A header of known length. A field beyond its end reads as zero.
pub(super) struct Fields {
    bytes: Vec<u8>,
    order: ByteOrder,
}

impl Fields {
    pub fn new(bytes: &[u8], order: ByteOrder) -> Self {
        let bytes = bytes.to_vec();
        Self { bytes, order }
    }

    fn at<const N: usize>(&self, offset: usize) -> [u8; N] {
        let field = self.bytes.get(offset..).and_then(|rest| rest.first_chunk());
        self.order.to_little(field.copied().unwrap_or([0; N]))
    }

    pub fn u16(&self, offset: usize) -> u16 {
        u16::from_le_bytes(self.at(offset))
    }

    /// Widened, so that sums of lengths cannot overflow.
    pub fn u32(&self, offset: usize) -> u64 {
        u32::from_le_bytes(self.at(offset)).into()
    }

    pub fn u64(&self, offset: usize) -> u64 {
        u64::from_le_bytes(self.at(offset))
    }

    pub fn f32(&self, offset: usize) -> f64 {
        f32::from_le_bytes(self.at(offset)).into()
    }

    pub fn f64(&self, offset: usize) -> f64 {
        f64::from_le_bytes(self.at(offset))
    }

    pub fn text(&self, offset: usize, length: usize) -> String {
        let field = self.bytes.get(offset..offset + length).unwrap_or_default();
        decode_narrow(field.split(|byte| *byte == 0).next().unwrap_or_default())
            .trim()
            .to_owned()
    }
}

/// The SI symbol of a unit as a header writes it, and the factor that leads to it.
pub(super) fn symbol_and_factor(unit: Option<Unit>) -> (String, f64) {
    match unit {
        Some(Unit::Other { symbol, factor }) => (symbol, factor),
        Some(Unit::Time(unit)) => ("s".to_owned(), unit.to_seconds(1.0)),
        None => (String::new(), 1.0),
    }
}

/// Refuses a spectrum or a histogram.
pub(super) fn require_time_axis(unit: &str) -> Result<()> {
    match Unit::any(unit) {
        Some(Unit::Other { symbol, .. }) => {
            let problem = format!(
                "its horizontal axis is in {}, not in seconds",
                crate::text::excerpt(&symbol)
            );
            Err(Error::new(problem, SAVE_AS_CSV))
        }
        _ => Ok(()),
    }
}

pub(super) fn damaged(cause: &str) -> Error {
    Error::new(format!("the header is damaged: {cause}"), SAVE_AGAIN)
}

pub(super) fn cut_short(promised: f64, count: usize) -> Error {
    let fault = if promised > count as f64 {
        "is cut short"
    } else {
        "is longer than it says"
    };
    let problem =
        format!("the file {fault}: its header promises {promised} samples, and it holds {count}");
    Error::new(problem, SAVE_AGAIN)
}

pub(super) fn several_segments(count: u64) -> Error {
    let problem = format!("it holds a sequence of {count} segments, not one record");
    Error::new(problem, "save each segment as a file of its own")
}

pub(super) fn too_many_samples() -> Error {
    let (samples, channels) = (limits::SAMPLES, limits::CHANNELS);
    let problem =
        format!("the file is beyond the limit of {samples} samples in {channels} channels");
    Error::new(problem, "save fewer channels, or a shorter record")
}

pub(super) fn out_of_memory() -> Error {
    Error::new(
        "the record does not fit in memory",
        "save fewer channels, or a shorter record",
    )
}

fn unreadable(cause: io::Error) -> Error {
    Error::new(
        format!("cannot read the file: {cause}"),
        "check the disk, and that nothing is still writing the file",
    )
}
