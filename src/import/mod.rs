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
pub(crate) use times::{
    CellRanges, ExplainedCell, Explanation, Fate, Mark, TableEntry, TableOptions, TableShot,
    TimeTable, explain_times, read_times, terminal_named_by,
};
pub(crate) use waveform_options::WaveformOptions;
