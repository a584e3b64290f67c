//! Records and tables as Parquet. The Parquet library is used nowhere else.

use std::sync::Arc;

use ::parquet::basic::{Compression, ConvertedType, Repetition, Type as Physical, ZstdLevel};
use ::parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use ::parquet::data_type::{
    BoolType, ByteArray, ByteArrayType, DataType, DoubleType, Int32Type, Int64Type,
};
use ::parquet::errors::{ParquetError, Result as ParquetResult};
use ::parquet::file::metadata::KeyValue;
use ::parquet::file::properties::{EnabledStatistics, WriterProperties};
use ::parquet::file::reader::{FileReader, SerializedFileReader};
use ::parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use ::parquet::schema::types::Type;
use bytes::Bytes;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::waveform::{Channel, Codes, Record, Samples};

const METADATA_KEY: &str = "deltat";
const MOST_VALUES: usize = 1_000_000_000;
/// Samples decoded at a time: few enough to stay in the processor's cache.
const BATCH: usize = 16 * 1024;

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
    let note = KeyValue::new(METADATA_KEY.to_owned(), json);
    encode(columns, Some(vec![note])).map_err(unwritable)
}

fn encode_channel(channel: &Channel, rows: usize) -> ((&str, Column<'_>), ChannelMetadata) {
    let (column, codes) = match &channel.samples {
        Samples::Codes(codes) => (Column::Codes(&codes.codes, rows), Some(codes)),
        Samples::Values(values) => (Column::Values(values, rows), None),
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
    ((&channel.name, column), metadata)
}

/// A column of a plain table, whose cells may be empty.
pub(crate) enum Cells {
    Text(Vec<Option<String>>),
    Whole(Vec<Option<i64>>),
    Number(Vec<Option<f64>>),
    Truth(Vec<Option<bool>>),
}

pub(crate) fn encode_table(table: Vec<(&str, Cells)>) -> Result<Vec<u8>> {
    let columns = table
        .into_iter()
        .map(|(name, cells)| (name, Column::Cells(cells)));
    encode(columns.collect(), None).map_err(unwritable)
}

/// A channel's samples come with the number of rows that they are padded to.
enum Column<'a> {
    Codes(&'a [i16], usize),
    Values(&'a [f64], usize),
    Cells(Cells),
}

impl Column<'_> {
    fn field(&self, name: &str) -> ParquetResult<Arc<Type>> {
        let (physical, meaning) = match self {
            Self::Codes(..) => (Physical::INT32, ConvertedType::INT_16),
            Self::Values(..) | Self::Cells(Cells::Number(_)) => {
                (Physical::DOUBLE, ConvertedType::NONE)
            }
            Self::Cells(Cells::Text(_)) => (Physical::BYTE_ARRAY, ConvertedType::UTF8),
            Self::Cells(Cells::Whole(_)) => (Physical::INT64, ConvertedType::NONE),
            Self::Cells(Cells::Truth(_)) => (Physical::BOOLEAN, ConvertedType::NONE),
        };
        let repetition = match self {
            Self::Cells(_) => Repetition::OPTIONAL,
            _ => Repetition::REQUIRED,
        };
        Type::primitive_type_builder(name, physical)
            .with_converted_type(meaning)
            .with_repetition(repetition)
            .build()
            .map(Arc::new)
    }

    fn write(self, writer: &mut SerializedColumnWriter<'_>) -> ParquetResult<usize> {
        match self {
            Self::Codes(codes, rows) => {
                let mut wide: Vec<i32> = codes.iter().map(|&code| code.into()).collect();
                wide.resize(rows, 0);
                writer.typed::<Int32Type>().write_batch(&wide, None, None)
            }
            Self::Values(values, rows) => {
                let writer = writer.typed::<DoubleType>();
                writer.write_batch(values, None, None)?;
                writer.write_batch(&vec![f64::NAN; rows - values.len()], None, None)
            }
            Self::Cells(Cells::Text(cells)) => {
                let bytes = |text: String| ByteArray::from(text.into_bytes());
                let cells = cells.into_iter().map(|cell| cell.map(bytes));
                write_cells::<ByteArrayType>(writer, cells.collect())
            }
            Self::Cells(Cells::Whole(cells)) => write_cells::<Int64Type>(writer, cells),
            Self::Cells(Cells::Number(cells)) => write_cells::<DoubleType>(writer, cells),
            Self::Cells(Cells::Truth(cells)) => write_cells::<BoolType>(writer, cells),
        }
    }
}

/// Parquet stores the filled cells, and apart from them a 1 or a 0 for every row.
fn write_cells<T: DataType>(
    writer: &mut SerializedColumnWriter<'_>,
    cells: Vec<Option<T::T>>,
) -> ParquetResult<usize> {
    let is_filled: Vec<i16> = cells.iter().map(|cell| cell.is_some().into()).collect();
    let filled: Vec<T::T> = cells.into_iter().flatten().collect();
    (writer.typed::<T>()).write_batch(&filled, Some(&is_filled), None)
}

fn encode(
    columns: Vec<(&str, Column<'_>)>,
    notes: Option<Vec<KeyValue>>,
) -> ParquetResult<Vec<u8>> {
    let fields = columns.iter().map(|(name, column)| column.field(name));
    let schema = Type::group_type_builder("root")
        .with_fields(fields.collect::<ParquetResult<_>>()?)
        .build()?;
    let properties = WriterProperties::builder()
        .set_compression(Compression::ZSTD(ZstdLevel::default()))
        .set_statistics_enabled(EnabledStatistics::None)
        .set_data_page_row_count_limit(256 * 1024)
        .set_key_value_metadata(notes)
        .build();
    let mut file = SerializedFileWriter::new(Vec::new(), schema.into(), properties.into())?;
    let mut group = file.next_row_group()?;
    for (name, column) in columns {
        let mut writer = group.next_column()?.ok_or_else(|| malformed(name))?;
        column.write(&mut writer)?;
        writer.close()?;
    }
    group.close()?;
    file.into_inner()
}

fn unwritable(cause: impl std::fmt::Display) -> Error {
    Error::new(
        format!("cannot encode the data as Parquet: {cause}"),
        "report this as a fault of deltat",
    )
}

/// The record's first `most_channels` channels, and how many it has in all.
pub(crate) fn decode_record(bytes: Vec<u8>, most_channels: usize) -> Result<(Record, usize)> {
    // A stranger's dataset can vouch for any bytes, and the Parquet library panics on some.
    let decoded = std::panic::catch_unwind(|| decode(bytes, most_channels));
    (decoded.unwrap_or_else(|_| Err(malformed("the reader gave up")))).map_err(|cause| {
        let problem = format!("it is not a waveform as deltat writes them: {cause}");
        Error::new(problem, "restore it from an unchanged copy of the dataset")
    })
}

fn malformed(cause: impl ToString) -> ParquetError {
    ParquetError::General(cause.to_string())
}

fn decode(bytes: Vec<u8>, most_channels: usize) -> ParquetResult<(Record, usize)> {
    let file = SerializedFileReader::new(Bytes::from(bytes))?;
    let footer = file.metadata().file_metadata();
    let json = (footer.key_value_metadata().into_iter().flatten())
        .find(|pair| pair.key == METADATA_KEY)
        .and_then(|pair| pair.value.as_deref());
    let mut metadata: Metadata =
        serde_json::from_str(json.unwrap_or_default()).map_err(malformed)?;
    let in_all = metadata.channels.len();
    let rows = usize::try_from(footer.num_rows()).unwrap_or(usize::MAX);
    if in_all == 0 || rows.saturating_mul(in_all) > MOST_VALUES {
        return Err(malformed(
            "it promises no samples, or more than a thousand million",
        ));
    }
    metadata.channels.truncate(most_channels);
    if (metadata.channels.iter()).any(|channel| channel.samples > rows) {
        return Err(malformed("samples are missing"));
    }
    let channels = (metadata.channels.into_iter())
        .map(|channel| decode_channel(&file, channel))
        .collect::<ParquetResult<_>>()?;
    let record = Record {
        channels,
        simulated: metadata.simulated,
    };
    Ok((record, in_all))
}

fn decode_channel(
    file: &SerializedFileReader<Bytes>,
    channel: ChannelMetadata,
) -> ParquetResult<Channel> {
    let columns = file.metadata().file_metadata().schema_descr().columns();
    let place = (columns.iter())
        .position(|column| column.name() == channel.name)
        .ok_or_else(|| malformed("a channel has no column"))?;
    let (mut codes, mut values) = (Vec::new(), Vec::new());
    for group in 0..file.num_row_groups() {
        match file.get_row_group(group)?.get_column_reader(place)? {
            ColumnReader::Int32ColumnReader(reader)
                if columns[place].converted_type() == ConvertedType::INT_16 =>
            {
                read_samples(reader, channel.samples, &mut codes, |code| code as i16)?;
            }
            ColumnReader::DoubleColumnReader(reader) => {
                read_samples(reader, channel.samples, &mut values, |value| value)?;
            }
            _ => return Err(malformed("a column holds neither codes nor values")),
        }
    }
    if codes.len() + values.len() < channel.samples {
        return Err(malformed("samples are missing"));
    }
    let samples = match codes.is_empty() {
        true => Samples::Values(values),
        false => Samples::Codes(Codes {
            codes,
            scale: channel.scale,
            offset: channel.offset,
            limits: channel.clipped_at_codes,
            missing: channel.missing_code,
        }),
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

/// Appends one row group's samples, until there are `wanted` in all.
fn read_samples<T: DataType, Sample>(
    mut reader: ColumnReaderImpl<T>,
    wanted: usize,
    samples: &mut Vec<Sample>,
    convert: impl Fn(T::T) -> Sample,
) -> ParquetResult<()> {
    samples.reserve_exact(wanted - samples.len());
    let (mut is_filled, mut batch) = (Vec::new(), Vec::new());
    while samples.len() < wanted {
        let most = BATCH.min(wanted - samples.len());
        is_filled.clear();
        let (rows, filled, _) =
            reader.read_records(most, Some(&mut is_filled), None, &mut batch)?;
        if filled != rows {
            return Err(malformed("samples are missing"));
        }
        if rows == 0 {
            break;
        }
        samples.extend(batch.drain(..).map(&convert));
    }
    Ok(())
}
