//! How much a file may hold. `docs/files.md` states these.

const MIB: u64 = 1 << 20;

pub(super) const WAVEFORM_BYTES: u64 = 16 * 1024 * MIB;
/// A pipe has no length to check, so it is read into memory.
pub(super) const PIPE_BYTES: u64 = 256 * MIB;
/// A MATLAB or COMTRADE file is read whole: its size, and what it unpacks to.
pub(super) const HELD_BYTES: u64 = 256 * MIB;
/// Over all the channels of a file.
pub(super) const SAMPLES: usize = 250_000_000;
pub(super) const CHANNELS: usize = 1024;
pub(super) const LINE_BYTES: usize = 64 * 1024;

pub(super) const TABLE_BYTES: u64 = 16 * MIB;
/// A workbook's parts once unpacked.
pub(super) const UNPACKED_BYTES: u64 = 256 * MIB;
pub(super) const TABLE_CELLS: usize = 2_000_000;
pub(super) const TABLE_COLUMNS: usize = 1024;
/// An .xls is held whole, from its first cell to its last, empty or not.
pub(super) const XLS_SPANNED_CELLS: usize = 5_000_000;
/// An .ods may fill any number of cells from one.
pub(super) const ODS_REPEATED_CELLS: usize = 200_000;
pub(super) const TABLES_IN_SHEET: usize = 500;
pub(super) const TIME_TABLE_ROWS: usize = 25_000;
pub(crate) const SHOTS: usize = 10_000;
