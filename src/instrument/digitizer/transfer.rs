//! Downloading one channel, in as many pieces as it takes.

use super::axes::{Axes, bad};
use super::descriptor;
use super::panel::Panel;
use crate::instrument::error::{InstrumentError, Result};
use crate::instrument::profile::{DigitizerProfile, SampleFormat, Scaling, Term, Transfer, Values};
use crate::instrument::session::{Replies, Session};
use crate::waveform::{Channel, Codes, Samples};

const MOST_POINTS: f64 = 1e8;

pub(super) fn download(
    session: &mut Session,
    profile: &DigitizerProfile,
    number: u8,
) -> Result<Channel> {
    let transfer = &profile.transfer;
    let name = number.to_string();
    let channel = &[("channel", name.as_str())];
    session.order_all(&transfer.select, channel)?;
    let counted = count_points(session, profile, channel)?;
    let (points, axes) = match (&transfer.descriptor, &transfer.scaling) {
        (Some(descriptor), _) => {
            let (described, axes) = descriptor::read(session, profile, descriptor, channel)?;
            let points = checked_count(counted.max(described))?;
            set_window(session, transfer, channel, 0, points)?;
            (Some(points), axes)
        }
        (None, Some(scaling)) if transfer.points.is_empty() => {
            (None, read_axes(session, scaling, channel)?)
        }
        (None, Some(scaling)) => {
            let points = checked_count(counted)?;
            // Some instruments describe the window, not the record.
            set_window(session, transfer, channel, 0, points)?;
            (Some(points), read_axes(session, scaling, channel)?)
        }
        (None, None) => return Err(bad("the profile does not describe the record")),
    };
    let format = transfer.format;
    let [low, high] = transfer.clipped.map(|code| format.stored(code));
    let codes = Codes {
        codes: read_codes(session, transfer, channel, points)?,
        scale: axes.volts_per_code,
        offset: axes.offset_v + f64::from(format.bias()) * axes.volts_per_code,
        limits: low.zip(high).map(<[i16; 2]>::from),
        missing: transfer.missing.and_then(|code| format.stored(code)),
    };
    Channel::new(
        format!("CH{number}"),
        "V",
        axes.start_s,
        axes.step_s,
        Samples::Codes(codes),
    )
    .map_err(|error| bad(error.problem()))
}

fn count_points(session: &mut Session, profile: &DigitizerProfile, channel: Values) -> Result<f64> {
    let replies = &mut Replies::default();
    let mut points: f64 = 0.0;
    for term in &profile.transfer.points {
        let parse = |reply: &str| match reply.eq_ignore_ascii_case("AUTO") {
            true => Some(None),
            false => term.parse(reply).map(Some),
        };
        points = points.max(
            match session.read(replies, &term.ask.with(channel), parse)? {
                Some(stated) => stated,
                None => points_on_screen(session, profile)?,
            },
        );
    }
    Ok(points)
}

/// An automatic memory depth is whatever fills the screen at the record's sample rate.
fn points_on_screen(session: &mut Session, profile: &DigitizerProfile) -> Result<f64> {
    let mut panel = Panel { session, profile };
    let step_s = panel.sampling_step()?;
    let step_s = step_s
        .ok_or_else(|| bad("the memory depth is automatic, so the record's length is unknown"))?;
    Ok(panel.span_s()? / step_s)
}

fn checked_count(points: f64) -> Result<usize> {
    match points.round() {
        count @ 1.0..=MOST_POINTS => Ok(count as usize),
        ..1.0 => Err(InstrumentError::NoSamples),
        _ => Err(bad(format!(
            "{points} samples are more than the {MOST_POINTS} that can be read"
        ))),
    }
}

fn read_axes(session: &mut Session, scaling: &Scaling, channel: Values) -> Result<Axes> {
    let replies = &mut Replies::default();
    let mut sum = |terms: &[Term]| -> Result<f64> {
        let read =
            |term: &Term| session.read(replies, &term.ask.with(channel), |reply| term.parse(reply));
        terms.iter().map(read).sum()
    };
    let (volts_per_code, step_s) = (sum(&scaling.volts_per_code)?, sum(&scaling.step_s)?);
    Ok(Axes {
        volts_per_code,
        offset_v: sum(&scaling.offset_v)? - sum(&scaling.zero_code)? * volts_per_code,
        start_s: sum(&scaling.start_s)? - sum(&scaling.zero_index)? * step_s,
        step_s,
    })
}

fn set_window(
    session: &mut Session,
    transfer: &Transfer,
    channel: Values,
    skip: usize,
    points: usize,
) -> Result<()> {
    let count = (points - skip).min(transfer.most_points_per_read.unwrap_or(points));
    let [first, last, skip, count] = [skip + 1, skip + count, skip, count].map(|n| n.to_string());
    let window = [
        ("first", &*first),
        ("last", &last),
        ("skip", &skip),
        ("count", &count),
    ];
    session.order_all(&transfer.window, &[channel, &window].concat())
}

/// Goes by what arrives, which may be less than was asked for. Without a count of `points`, the
/// record is one block.
fn read_codes(
    session: &mut Session,
    transfer: &Transfer,
    channel: Values,
    points: Option<usize>,
) -> Result<Vec<i16>> {
    let mut codes = Vec::new();
    let mut block_before = Vec::new();
    loop {
        let left = points.map_or(usize::MAX, |points| points - codes.len());
        let may_be_half =
            |length| transfer.length_may_count_samples && (1..=left).contains(&length);
        let block = session.ask_block(&transfer.read.with(channel), may_be_half)?;
        if block.is_empty() {
            return Err(InstrumentError::NoSamples);
        }
        if block.len() % transfer.format.bytes() != 0 {
            return Err(bad("a block ends in the middle of a sample"));
        }
        let start = codes.len();
        decode(transfer.format, &block, &mut codes);
        // Noise makes any two pieces differ, unless they are flat.
        if block == block_before && codes[start..].windows(2).any(|pair| pair[0] != pair[1]) {
            return Err(bad("the same piece of the record came twice"));
        }
        let Some(points) = points.filter(|&points| points != codes.len()) else {
            return Ok(codes);
        };
        if !transfer.can_page() || codes.len() > points {
            return Err(bad(format!(
                "{} samples came of a record of {points}",
                codes.len()
            )));
        }
        set_window(session, transfer, channel, codes.len(), points)?;
        block_before = block;
    }
}

fn decode(format: SampleFormat, block: &[u8], codes: &mut Vec<i16>) {
    let pairs = block.as_chunks::<2>().0.iter().copied();
    // Flipping the top bit takes 32768 off an unsigned code.
    match format {
        SampleFormat::U8 => codes.extend(block.iter().map(|&byte| i16::from(byte))),
        SampleFormat::I8 => codes.extend(block.iter().map(|&byte| i16::from(byte.cast_signed()))),
        SampleFormat::I16Le => codes.extend(pairs.map(i16::from_le_bytes)),
        SampleFormat::I16Be => codes.extend(pairs.map(i16::from_be_bytes)),
        SampleFormat::U16Le => codes.extend(pairs.map(|pair| i16::from_le_bytes(pair) ^ i16::MIN)),
        SampleFormat::U16Be => codes.extend(pairs.map(|pair| i16::from_be_bytes(pair) ^ i16::MIN)),
    }
}
