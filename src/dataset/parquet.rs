//! Records and tables as Parquet. Polars is used nowhere else.

use std::io::Cursor;

use polars::prelude::{
    Column, DataFrame, DataType, KeyValueMetadata, ParallelStrategy, ParquetReader, ParquetWriter,
    PolarsError, PolarsResult, SerReader, StatisticsOptions,
};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::waveform::{Channel, Codes, Record, Samples};

const METADATA_KEY: &str = "deltat";
const MOST_VALUES: usize = 1_000_000_000;

#[derive(Serialize, Deserialize)]
struct Metadata {
    simulated: bool,
    channels: Vec<ChannelMetadata>,
}

/// value = column × `scale` + `offset`, at the time `t0_s` + row × `dt_s`.
#[derive(Serialize, Deserialize)]
struct ChannelMetadata {
    name: String,
    unit: String,
    /// A column longer than this is padded.
    samples: usize,
    t0_s: f64,
    dt_s: f64,
    scale: f64,
    offset: f64,
    clipped_at_codes: Option<[i16; 2]>,
    missing_code: Option<i16>,
}

pub(crate) fn encode_record(record: &Record) -> Result<Vec<u8>> {
    let rows = record.channels.iter().map(Channel::len).max().unwrap_or(0);
    let (columns, channels) = record
        .channels
        .iter()
        .map(|channel| encode_channel(channel, rows))
        .unzip();
    let metadata = Metadata {
        simulated: record.simulated,
        channels,
    };
    let json = serde_json::to_string(&metadata).map_err(unwritable)?;
    encode(columns, vec![(METADATA_KEY.to_owned(), json)]).map_err(unwritable)
}

fn encode_channel(channel: &Channel, rows: usize) -> (Column, ChannelMetadata) {
    fn padded<T: Copy>(values: &[T], rows: usize, filler: T) -> Vec<T> {
        let mut values = values.to_vec();
        values.resize(rows, filler);
        values
    }
    let name = channel.name.as_str().into();
    let (column, codes) = match &channel.samples {
        Samples::Codes(codes) => (
            Column::new(name, padded(&codes.codes, rows, 0)),
            Some(codes),
        ),
        Samples::Values(values) => (Column::new(name, padded(values, rows, f64::NAN)), None),
    };
    let metadata = ChannelMetadata {
        name: channel.name.clone(),
        unit: channel.unit.clone(),
        samples: channel.len(),
        t0_s: channel.t0_s,
        dt_s: channel.dt_s,
        scale: codes.map_or(1.0, |codes| codes.scale),
        offset: codes.map_or(0.0, |codes| codes.offset),
        clipped_at_codes: codes.and_then(|codes| codes.limits),
        missing_code: codes.and_then(|codes| codes.missing),
    };
    (column, metadata)
}

/// A column of a plain table, whose cells may be empty.
pub(crate) enum Cells {
    Text(Vec<Option<String>>),
    Whole(Vec<Option<i64>>),
    Number(Vec<Option<f64>>),
    Truth(Vec<Option<bool>>),
}

pub(crate) fn encode_table(table: Vec<(&str, Cells)>) -> Result<Vec<u8>> {
    let columns = table.into_iter().map(|(name, cells)| match cells {
        Cells::Text(cells) => Column::new(name.into(), cells),
        Cells::Whole(cells) => Column::new(name.into(), cells),
        Cells::Number(cells) => Column::new(name.into(), cells),
        Cells::Truth(cells) => Column::new(name.into(), cells),
    });
    encode(columns.collect(), Vec::new()).map_err(unwritable)
}

fn encode(columns: Vec<Column>, metadata: Vec<(String, String)>) -> PolarsResult<Vec<u8>> {
    let mut bytes = Vec::new();
    ParquetWriter::new(&mut bytes)
        .set_parallel(false)
        .with_statistics(StatisticsOptions::empty())
        .with_key_value_metadata(Some(KeyValueMetadata::from_static(metadata)))
        .finish(&mut DataFrame::new_infer_height(columns)?)?;
    Ok(bytes)
}

fn unwritable(cause: impl std::fmt::Display) -> Error {
    Error::new(
        format!("cannot encode the data as Parquet: {cause}"),
        "report this as a fault of deltat",
    )
}

/// The record's first `most_channels` channels, and how many it has in all.
pub(crate) fn decode_record(bytes: Vec<u8>, most_channels: usize) -> Result<(Record, usize)> {
    // A stranger's dataset can vouch for any bytes, and polars panics on some.
    let decoded = std::panic::catch_unwind(|| decode(bytes, most_channels));
    (decoded.unwrap_or_else(|_| Err(malformed("the reader gave up")))).map_err(|cause| {
        let problem = format!("it is not a waveform as deltat writes them: {cause}");
        Error::new(problem, "restore it from an unchanged copy of the dataset")
    })
}

fn malformed(cause: impl ToString) -> PolarsError {
    PolarsError::ComputeError(cause.to_string().into())
}

fn decode(bytes: Vec<u8>, most_channels: usize) -> PolarsResult<(Record, usize)> {
    let mut reader = ParquetReader::new(Cursor::new(bytes));
    let footer = reader.get_metadata()?;
    let json = (footer.key_value_metadata().iter().flatten())
        .find(|pair| pair.key == METADATA_KEY)
        .and_then(|pair| pair.value.as_deref());
    let mut metadata: Metadata =
        serde_json::from_str(json.unwrap_or_default()).map_err(malformed)?;
    let in_all = metadata.channels.len();
    if in_all == 0 || footer.num_rows.saturating_mul(in_all) > MOST_VALUES {
        return Err(malformed(
            "it promises no samples, or more than a thousand million",
        ));
    }
    metadata.channels.truncate(most_channels);
    let names = metadata.channels.iter().map(|channel| channel.name.clone());
    // Files are decoded side by side, so each keeps to its own thread.
    let frame = (reader.with_columns(Some(names.collect())))
        .read_parallel(ParallelStrategy::None)
        .finish()?;
    let channels = (metadata.channels.into_iter())
        .map(|channel| decode_channel(frame.column(&channel.name)?, channel))
        .collect::<PolarsResult<_>>()?;
    let record = Record {
        channels,
        simulated: metadata.simulated,
    };
    Ok((record, in_all))
}

fn decode_channel(column: &Column, channel: ChannelMetadata) -> PolarsResult<Channel> {
    fn joined<'a, T: Copy + 'a>(chunks: impl Iterator<Item = &'a [T]>, count: usize) -> Vec<T> {
        let mut values = chunks.collect::<Vec<_>>().concat();
        values.truncate(count);
        values
    }
    if column.null_count() > 0 || column.len() < channel.samples {
        return Err(malformed("samples are missing"));
    }
    let samples = match column.dtype() {
        DataType::Int16 => Samples::Codes(Codes {
            codes: joined(column.i16()?.data_views(), channel.samples),
            scale: channel.scale,
            offset: channel.offset,
            limits: channel.clipped_at_codes,
            missing: channel.missing_code,
        }),
        _ => Samples::Values(joined(column.f64()?.data_views(), channel.samples)),
    };
    Channel::new(
        channel.name,
        channel.unit,
        channel.t0_s,
        channel.dt_s,
        samples,
    )
    .map_err(|error| malformed(error.problem()))
}
