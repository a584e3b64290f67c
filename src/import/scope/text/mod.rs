//! Waveforms as text: the instruments' CSV styles, and any table of time and values.

mod chunks;
mod grid;
mod header;
mod layout;
mod plain;
mod rows;
mod styles;
mod unplaced;

use self::chunks::Chunks;
use self::layout::{Layout, TimeBase};
use self::plain::{Chunk, PlainLines};
use self::rows::Rows;
use super::WaveformFile;
use super::binary::{SAVE_AGAIN, Source, cut_short};
use crate::error::{Error, Result};
use crate::import::WaveformOptions;
use crate::waveform::{Channel, Samples};

/// Enough to keep the cores busy, and few enough to stay in their caches.
const CHUNKS_AT_ONCE: usize = 8;

pub(super) fn read(source: &mut Source, options: &WaveformOptions) -> Result<WaveformFile> {
    let length = source.length();
    let mut chunks = Chunks::new(source)?;
    let mut first = Chunk::default();
    chunks.fill(&mut first.text)?;
    let layout = match styles::layout_of(&first.text)? {
        Some(layout) => layout,
        None => Layout::of(&first.text, options)?,
    };
    let plain = PlainLines::new(&layout);
    let mut rows = Rows::new(&layout, &plain);
    first.text.drain(..layout.first_byte);
    plain.parse(&mut first);
    rows.read(&first)?;
    rows.reserve_for(length as f64 / chunks.bytes_read() as f64)?;
    read_rest(&mut chunks, &plain, &mut rows)?;
    let (columns, times) = rows.finish();
    let count = columns.first().map_or(0, Vec::len);
    let (t0_s, dt_s) = match layout.time {
        TimeBase::Column { unit, .. } => {
            let in_unit = |seconds: f64| seconds / unit.to_seconds(1.0);
            let (first, step) = times.line(layout.stated_step_s.map(in_unit))?;
            (unit.to_seconds(first), unit.to_seconds(step))
        }
        TimeBase::Counter {
            start_s, step_s, ..
        } => {
            let (first, stride) = times.line(Some(1.0))?;
            (start_s + first * step_s, stride * step_s)
        }
        TimeBase::Stated { start_s, step_s } => (start_s, step_s),
    };
    if let Some(promised) = layout.promised_rows {
        // A record saved at a coarser step has fewer rows, and is whole.
        let thinning = layout
            .stated_step_s
            .map_or(1.0, |stated| (dt_s / stated).round().max(1.0));
        if (count + 1) as f64 * thinning <= promised {
            return Err(cut_short(promised, count));
        }
    }
    if let Some(unplaced) = &layout.unplaced {
        unplaced.refuse(&columns[0], dt_s, layout.header_lines)?;
    }
    let filled = layout
        .values
        .iter()
        .zip(columns)
        .filter(|(_, values)| !values.iter().all(|value| value.is_nan()));
    let channels = filled.map(|(column, values)| {
        let mut channel = Channel::new(
            &column.name,
            &column.symbol,
            t0_s,
            dt_s,
            Samples::Values(values),
        )?;
        if column.factor != 1.0 {
            channel.scale_by(column.factor);
        }
        Ok(channel)
    });
    let mut file = WaveformFile::new(layout.format, channels.collect::<Result<_>>()?);
    if file.record.channels.is_empty() {
        return Err(Error::new("every value is missing", SAVE_AGAIN));
    }
    file.record.simulated = layout.simulated;
    file.seconds_assumed = layout.seconds_assumed;
    Ok(file)
}

/// While other threads parse some chunks, this one keeps the rows of those before and fetches more.
fn read_rest(chunks: &mut Chunks, plain: &PlainLines, rows: &mut Rows) -> Result<()> {
    let mut to_parse = vec![Chunk::default(); CHUNKS_AT_ONCE];
    let mut to_keep = to_parse.clone();
    loop {
        rayon::in_place_scope(|scope| {
            for chunk in &mut to_parse {
                scope.spawn(|_| plain.parse(chunk));
            }
            to_keep.iter_mut().try_for_each(|chunk| {
                rows.read(chunk)?;
                chunks.fill(&mut chunk.text)
            })
        })?;
        if to_parse[0].text.is_empty() && to_keep[0].text.is_empty() {
            return Ok(());
        }
        std::mem::swap(&mut to_parse, &mut to_keep);
    }
}
