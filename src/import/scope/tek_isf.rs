//! Tektronix .isf: a text preamble and a block of samples, once for each curve.

use memchr::memmem;

use super::binary::{
    ByteOrder, Coding, SAVE_AS_CSV, SampleType, Source, damaged, require_time_axis,
    symbol_and_factor, too_many_samples,
};
use crate::error::{Error, Result};
use crate::files::decode::decode_narrow;
use crate::import::heading::Unit;
use crate::import::limits;
use crate::waveform::Channel;

const PREAMBLE_BYTES: usize = 4096;

pub(super) fn recognises(start: &[u8]) -> bool {
    let start = start.trim_ascii_start().to_ascii_uppercase();
    let line = start
        .split(|byte| *byte == b'\n')
        .next()
        .unwrap_or_default();
    line.starts_with(b":WFM")
        || memmem::find(line, b"BYT_N").is_some() && memmem::find(line, b":CURV").is_some()
}

pub(super) fn read(source: &mut Source) -> Result<Vec<Channel>> {
    let (mut channels, mut offset) = (Vec::new(), 0);
    loop {
        let start = source.up_to(offset, PREAMBLE_BYTES)?;
        if !channels.is_empty() && !recognises(&start) {
            return Ok(channels);
        }
        if channels.len() == limits::CHANNELS {
            return Err(too_many_samples());
        }
        let curve = memmem::find(&start.to_ascii_uppercase(), b":CURV");
        let curve = curve.ok_or_else(|| damaged("no curve follows it"))?;
        let preamble = Preamble::parse(&decode_narrow(&start[..curve]));
        let coding = preamble.coding()?;
        let (skip, byte_count) =
            block_in(&start[curve..]).ok_or_else(|| damaged("the curve has no length"))?;
        let first = offset + (curve + skip) as u64;
        source.require(first, byte_count)?;
        if preamble.number("NR_P", "NR_PT")? * coding.sample.bytes() as f64 != byte_count as f64 {
            return Err(damaged("its point count is not the curve's"));
        }
        require_time_axis(preamble.text("XUN", "XUNIT"))?;
        let dt_s = preamble.number("XIN", "XINCR")?;
        let t0_s = preamble.number("XZE", "XZERO")?
            - preamble.number("PT_O", "PT_OFF").unwrap_or(0.0) * dt_s;
        let name = preamble
            .text("WFI", "WFID")
            .split(',')
            .next()
            .filter(|name| !name.is_empty());
        let samples = source.samples(first, byte_count, coding)?;
        channels.push(Channel::new(
            name.unwrap_or("waveform"),
            preamble.unit().0,
            t0_s,
            dt_s,
            samples,
        )?);
        offset = first + byte_count;
    }
}

/// Where the data of an IEEE 488.2 definite block start, and their length.
fn block_in(curve: &[u8]) -> Option<(usize, u64)> {
    let hash = curve.iter().take(12).position(|byte| *byte == b'#')?;
    let digits = char::from(*curve.get(hash + 1)?).to_digit(16)? as usize;
    let length = str::from_utf8(curve.get(hash + 2..hash + 2 + digits)?).ok()?;
    Some((hash + 2 + digits, length.parse().ok()?))
}

struct Preamble(Vec<(String, String)>);

impl Preamble {
    fn parse(text: &str) -> Self {
        let mut quoted = false;
        let items = text.split(|character| {
            quoted ^= character == '"';
            character == ';' && !quoted
        });
        let pairs = items.filter_map(|item| {
            let (key, value) = item.trim().split_once(' ')?;
            Some((
                key.rsplit(':').next()?.to_uppercase(),
                value.trim().trim_matches('"').to_owned(),
            ))
        });
        Self(pairs.collect())
    }

    /// A key may be cut anywhere from its short form to its long one. The last of two counts.
    fn text(&self, short: &str, long: &str) -> &str {
        let found = self
            .0
            .iter()
            .rfind(|(key, _)| key.starts_with(short) && long.starts_with(key));
        found.map_or("", |(_, value)| value)
    }

    fn number(&self, short: &str, long: &str) -> Result<f64> {
        self.text(short, long)
            .parse()
            .map_err(|_| damaged(&format!("it gives no {long}")))
    }

    fn unit(&self) -> (String, f64) {
        symbol_and_factor(Unit::any(self.text("YUN", "YUNIT")))
    }

    fn coding(&self) -> Result<Coding> {
        let word = |short, long| self.text(short, long).to_uppercase();
        if word("ENC", "ENCDG").starts_with("ASC") {
            return Err(Error::new("its curve is in ASCII, not binary", SAVE_AS_CSV));
        }
        let sample = match (
            word("BN_F", "BN_FMT").as_str(),
            self.text("BYT_N", "BYT_NR"),
        ) {
            ("RI", "1") => SampleType::I8,
            ("RI", "2") => SampleType::I16,
            ("RI", "4") => SampleType::I32,
            ("RP", "1") => SampleType::U8,
            ("RP", "2") => SampleType::U16,
            ("RP", "4") => SampleType::U32,
            ("FP", "4") => SampleType::F32,
            ("FP", "8") => SampleType::F64,
            _ => return Err(damaged("BN_FMT and BYT_NR give no known sample format")),
        };
        let order = if word("BYT_O", "BYT_OR") == "LSB" {
            ByteOrder::Little
        } else {
            ByteOrder::Big
        };
        let (scale, factor) = (self.number("YMU", "YMULT")?, self.unit().1);
        let offset = self.number("YZE", "YZERO")? - self.number("YOF", "YOFF")? * scale;
        Ok(Coding {
            sample,
            order,
            scale: scale * factor,
            offset: offset * factor,
        })
    }
}
