//! Other people's files: waveforms and tables, as they really save them.

mod channel;
#[cfg(test)]
mod damage;
mod delimited;
mod heading;
mod html;
mod limits;
mod number;
mod other_files;
mod record_csv;
mod reference;
mod scope;
mod sheet;
mod simulated;
mod table_file;
mod times;
mod vocabulary;
mod waveform_options;
mod workbook;

pub(crate) use channel::Quantity;
pub(crate) use channel::read_channel;
pub(crate) use heading::TimeUnit;
pub(crate) use limits::SHOTS as MOST_SHOTS;
pub(crate) use number::DecimalMark;
pub(crate) use other_files::{is_named_as_no_waveform, name_of};
pub(crate) use record_csv::{spreadsheet_text, write_record_csv};
pub(crate) use reference::read_reference_table;
pub use scope::read_record;
pub(crate) use scope::read_waveform_file;
pub(crate) use times::CellRanges;
pub(crate) use times::ExplainedCell;
pub(crate) use times::Explanation;
pub(crate) use times::Fate;
pub(crate) use times::Mark;
pub(crate) use times::explain_times;
pub(crate) use times::read_times;
pub(crate) use times::table::TableEntry;
pub(crate) use times::table::TableOptions;
pub(crate) use times::table::TableShot;
pub(crate) use times::table::TimeTable;
pub(crate) use waveform_options::WaveformOptions;
