//! The flags of every command that reads a waveform file or a table of times.

use crate::import::{CellRanges, DecimalMark, Mark, TableOptions, TimeUnit, WaveformOptions};
use crate::text::typed_number;
use crate::units::Terminal;

const WAVEFORMS: &str = "Waveform files";
const TABLES: &str = "Tables of times";

#[derive(Debug, Clone, Default, clap::Args)]
pub(super) struct WaveformFlags {
    /// The channel to take, by name (CH2) or by place in the file from 1
    #[arg(long, value_name = "NAME", help_heading = WAVEFORMS)]
    channel: Option<String>,
    /// The divider's or shunt's ratio, by which every value is multiplied
    #[arg(long, value_name = "FACTOR", value_parser = ratio, allow_negative_numbers = true, help_heading = WAVEFORMS)]
    ratio: Option<f64>,
    /// The time between samples, such as 10ns or 0.1us, for a file that has no times
    #[arg(long, value_name = "TIME", value_parser = step_s, help_heading = WAVEFORMS)]
    step: Option<f64>,
    /// The unit of a time column that states none: s, ms, us, ns or ps [default: s]
    #[arg(long, value_name = "UNIT", help_heading = WAVEFORMS)]
    time_unit: Option<TimeUnit>,
}

impl WaveformFlags {
    pub fn options(&self) -> WaveformOptions {
        WaveformOptions {
            channel: self.channel.clone(),
            ratio: self.ratio,
            step_s: self.step,
            time_unit: self.time_unit,
        }
    }
}

fn ratio(text: &str) -> Result<f64, &'static str> {
    // A ratio of 2,000 could be 2 or 2000.
    let ratio = typed_number(text.trim().trim_end_matches(":1")).filter(|_| !text.contains(','));
    let ratio = ratio.filter(|ratio: &f64| (1e-12..=1e12).contains(&ratio.abs()));
    ratio.ok_or("give a number other than zero, with a decimal point, such as 2000 or 1998.5")
}

fn step_s(text: &str) -> Result<f64, &'static str> {
    let step_s = match TimeUnit::split_off(text) {
        Some((number, unit)) => typed_number(number).map(|number| unit.to_seconds(number)),
        // A bare 1e-8 can only be seconds, whereas a bare 0.1 could be anything.
        None => typed_number(text).filter(|seconds| *seconds < 1e-4),
    };
    let step_s = step_s.filter(|seconds| (1e-15..=1e3).contains(seconds));
    step_s.ok_or("give a time above zero with its unit, such as 10ns, 0.1us or 1e-8s")
}

#[derive(Debug, Clone, Default, clap::Args)]
pub(super) struct TableFlags {
    /// The column of the SRAT's times: its heading, its letter, or its number from 1
    #[arg(long, value_name = "COLUMN", help_heading = TABLES)]
    srat_column: Option<String>,
    /// The column of the ESEAT's times
    #[arg(long, value_name = "COLUMN", help_heading = TABLES)]
    eseat_column: Option<String>,
    /// The cells of the SRAT's series, in any layout, such as B4:B28,E4:E28
    #[arg(long, value_name = "RANGES", help_heading = TABLES)]
    srat_cells: Option<CellRanges>,
    /// The cells of the ESEAT's series
    #[arg(long, value_name = "RANGES", help_heading = TABLES)]
    eseat_cells: Option<CellRanges>,
    /// A mark that sets a shot aside: its text, HEADING=TEXT, a cell as SRAT:B7,
    /// hidden, struck-out, commented or coloured
    #[arg(long, value_name = "MARK", allow_negative_numbers = true, help_heading = TABLES)]
    void: Vec<String>,
    /// A mark or a number that stands for no breakdown
    #[arg(long, value_name = "MARK", allow_negative_numbers = true, help_heading = TABLES)]
    withstand: Vec<String>,
    /// A mark that leaves its shot counted
    #[arg(long, value_name = "MARK", allow_negative_numbers = true, help_heading = TABLES)]
    counted: Vec<String>,
    /// The workbook's sheet, by name or by number from 1
    #[arg(long, value_name = "SHEET", help_heading = TABLES)]
    sheet: Option<String>,
    /// The SRAT's sheet, where each terminal has its own
    #[arg(long, value_name = "SHEET", help_heading = TABLES)]
    srat_sheet: Option<String>,
    /// The ESEAT's sheet
    #[arg(long, value_name = "SHEET", help_heading = TABLES)]
    eseat_sheet: Option<String>,
    /// The unit of the times, in place of the heading's: s, ms, us or ns
    #[arg(long, value_name = "UNIT", help_heading = TABLES)]
    unit: Option<TimeUnit>,
    /// The unit of the SRAT's times alone
    #[arg(long, value_name = "UNIT", help_heading = TABLES)]
    srat_unit: Option<TimeUnit>,
    /// The unit of the ESEAT's times alone
    #[arg(long, value_name = "UNIT", help_heading = TABLES)]
    eseat_unit: Option<TimeUnit>,
    /// The decimal mark, where a table leaves it in doubt: point or comma
    #[arg(long, value_name = "MARK", help_heading = TABLES)]
    decimal: Option<DecimalMark>,
}

impl TableFlags {
    pub fn options(&self, terminal: Terminal) -> TableOptions {
        let (cells, column, sheet, unit) = match terminal {
            Terminal::Srat => (
                &self.srat_cells,
                &self.srat_column,
                &self.srat_sheet,
                self.srat_unit,
            ),
            Terminal::Eseat => (
                &self.eseat_cells,
                &self.eseat_column,
                &self.eseat_sheet,
                self.eseat_unit,
            ),
        };
        let marks = [
            (&self.counted, Mark::Counted),
            (&self.withstand, Mark::Withstand),
            (&self.void, Mark::Void),
        ];
        let marks = marks
            .into_iter()
            .flat_map(|(texts, mark)| texts.iter().map(move |text| (text.clone(), mark)));
        TableOptions {
            cells: cells.clone(),
            column: column.clone(),
            sheet: sheet.clone().or_else(|| self.sheet.clone()),
            unit: unit.or(self.unit),
            marks: marks.collect(),
            decimal: self.decimal,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_needs_its_unit_unless_only_seconds_make_sense() {
        for text in ["10ns", "0.01 µs", "1e-8s", "1e-8"] {
            assert_eq!(step_s(text), Ok(1e-8), "{text}");
        }
        for text in ["0.1", "10", "0ns", "-1us", "NaN", "10 kV"] {
            assert!(step_s(text).is_err(), "{text}");
        }
    }
}
