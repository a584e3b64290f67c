//! The styles of text whose headers say where the samples are, and cannot be read as a plain table.

use super::grid::cells_of;
use super::layout::{Layout, TimeBase, ValueColumn};
use crate::error::{Error, Result};
use crate::import::heading::{TimeUnit, Unit, Words};
use crate::import::number::{DecimalMark, Number};
use crate::import::scope::binary::{
    SAVE_AS_CSV, damaged, several_segments, symbol_and_factor, too_many_samples,
};
use crate::import::{limits, simulated};

/// No header of these styles is longer.
const MOST_LINES: usize = 100;

pub(super) fn layout_of(chunk: &[u8]) -> Result<Option<Layout>> {
    let head = Head::of(chunk, b',');
    let first = head.text(0, 0);
    let layout = if first.starts_with("LabVIEW Measurement") {
        labview(chunk)?
    } else if first.starts_with("#timebase=") {
        hantek(&head)?
    } else if let (Some(_), Some(end)) = (head.find("memory length"), head.find("waveform data")) {
        gw_instek(&head, end)?
    } else if first == "Record Length" && head.text(0, 3) == "Source" {
        siglent_beside(&head)
    } else if first == "#"
        && head.text(0, 1) == "Time(ms)"
        && head.number(1, 1) > head.number(40, 1).or(head.number(2, 1))
    {
        let problem = "an Owon VDS writes its times backwards, and wrongly at its fastest rates";
        let remedy =
            "delete the time column, and give the true time between samples, as in --step 10ns";
        return Err(Error::new(problem, remedy));
    } else {
        return Ok(mathcad(&head).or_else(|| test_data_generator(&head)));
    };
    match layout.values.len() {
        0 => Err(damaged("it names no channel")),
        1..=limits::CHANNELS => Ok(Some(layout)),
        _ => Err(too_many_samples()),
    }
}

/// The first lines, each with its offset and its cells.
struct Head {
    separator: u8,
    lines: Vec<(usize, Vec<String>)>,
    length: usize,
}

impl Head {
    fn of(chunk: &[u8], separator: u8) -> Self {
        let (mut lines, mut length) = (Vec::new(), 0);
        let short = chunk
            .split_inclusive(|byte| *byte == b'\n')
            .take_while(|line| line.len() <= limits::LINE_BYTES);
        for line in short.take(MOST_LINES) {
            lines.push((length, cells_of(line.trim_ascii_end(), separator)));
            length += line.len();
        }
        Self {
            separator,
            lines,
            length,
        }
    }

    fn cells(&self, line: usize) -> &[String] {
        self.lines.get(line).map_or(&[], |(_, cells)| cells)
    }

    fn text(&self, line: usize, column: usize) -> &str {
        self.cells(line).get(column).map_or("", String::as_str)
    }

    /// Instruments put no mark between thousands.
    fn number(&self, line: usize, column: usize) -> Option<f64> {
        Some(Number::parse(&self.text(line, column).replace(',', "."))?.value(DecimalMark::Point))
    }

    fn find(&self, keys: &str) -> Option<usize> {
        (0..self.lines.len()).find(|line| Words::of(self.text(*line, 0)).is(keys))
    }

    fn setting(&self, key: &str, column: usize) -> &str {
        self.find(key).map_or("", |line| self.text(line, column))
    }

    /// A number that the channels in these columns must share.
    fn shared(&self, key: &str, columns: &[usize]) -> Result<Option<f64>> {
        let mut numbers = columns
            .iter()
            .map(|column| self.number(self.find(key)?, *column));
        let first = numbers.next().flatten();
        match numbers.all(|other| other == first) {
            true => Ok(first),
            false => Err(Error::new(
                format!("its channels differ in \"{key}\""),
                "save each channel as a file of its own",
            )),
        }
    }

    fn layout(
        &self,
        format: &'static str,
        first_line: usize,
        time: TimeBase,
        values: Vec<ValueColumn>,
    ) -> Layout {
        let mut texts = self
            .lines
            .iter()
            .take(first_line)
            .flat_map(|(_, cells)| cells);
        Layout {
            format,
            separator: self.separator,
            decimal: Some(DecimalMark::Point),
            first_byte: self
                .lines
                .get(first_line)
                .map_or(self.length, |(offset, _)| *offset),
            header_lines: first_line,
            width: values
                .iter()
                .map(|value| value.column + 1)
                .max()
                .unwrap_or(0),
            time,
            values,
            stated_step_s: None,
            promised_rows: None,
            unplaced: None,
            seconds_assumed: false,
            simulated: texts.any(|text| simulated::is_mark(text)),
        }
    }
}

fn channel(column: usize, name: &str, unit: &str) -> ValueColumn {
    let (symbol, factor) = symbol_and_factor(Unit::any(unit));
    let name = if name.is_empty() {
        format!("column{}", column + 1)
    } else {
        name.to_owned()
    };
    ValueColumn {
        column,
        name,
        symbol,
        factor,
    }
}

fn seconds_in(column: usize) -> TimeBase {
    TimeBase::Column {
        column,
        unit: TimeUnit::Second,
    }
}

fn not_against_time() -> Error {
    Error::new("its horizontal axis is not time", SAVE_AS_CSV)
}

/// LabVIEW's .lvm: the file's header, the channels' header, and then the headings.
fn labview(chunk: &[u8]) -> Result<Layout> {
    let is_tabbed = memchr::memmem::find(chunk, b"Separator,Comma").is_none();
    let head = Head::of(chunk, if is_tabbed { b'\t' } else { b',' });
    let headers = memchr::memmem::find_iter(chunk, b"***End_of_Header***").count();
    if headers > 2 {
        return Err(several_segments(headers as u64 - 1));
    }
    let headings = head
        .find("x value")
        .ok_or_else(|| damaged("it has no line of headings"))?;
    let names = head.cells(headings);
    let columns: Vec<usize> = (1..names.len())
        .filter(|column| !matches!(names[*column].as_str(), "X_Value" | "Comment" | ""))
        .collect();
    if !matches!(head.setting("x dimension", 1), "Time" | "") {
        return Err(not_against_time());
    }
    let (start_s, step_s) = (
        head.shared("x0", &columns)?,
        head.shared("delta x", &columns)?,
    );
    let (time, promised_rows) = match (head.setting("x columns", 1), step_s) {
        ("No", Some(step_s)) => {
            let start_s = start_s.unwrap_or(0.0);
            (
                TimeBase::Stated { start_s, step_s },
                head.shared("samples", &columns)?,
            )
        }
        ("No", None) => return Err(damaged("it gives no Delta_X")),
        _ => (seconds_in(0), None),
    };
    let values = columns
        .iter()
        .map(|&column| channel(column, &names[column], head.setting("y unit label", column)));
    let is_comma = is_tabbed && head.setting("decimal separator", 1) == ",";
    Ok(Layout {
        decimal: Some(if is_comma {
            DecimalMark::Comma
        } else {
            DecimalMark::Point
        }),
        width: names.len() + 1,
        stated_step_s: step_s,
        promised_rows,
        ..head.layout("LabVIEW .lvm", headings + 1, time, values.collect())
    })
}

/// Hantek DSO5000: seconds and millivolts, under the screen's scales and no headings.
fn hantek(head: &Head) -> Result<Layout> {
    let first = (0..head.lines.len())
        .find(|line| head.number(*line, 0).is_some())
        .unwrap_or(head.lines.len());
    let settings: Vec<String> = (0..first)
        .flat_map(|line| head.cells(line))
        .map(|text| text.to_lowercase())
        .collect();
    if settings.iter().any(|setting| setting.contains("mv/100")) {
        let remedy =
            "replace the lines that start with # by headings with units, such as time (s),CH1 (V)";
        return Err(Error::new(
            "this Hantek firmware does not say the unit of its values",
            remedy,
        ));
    }
    Ok(Layout {
        promised_rows: settings
            .iter()
            .find_map(|setting| setting.strip_prefix("#size=")?.parse().ok()),
        ..head.layout(
            "Hantek CSV",
            first,
            seconds_in(0),
            vec![channel(1, "waveform", "mV")],
        )
    })
}

/// GW Instek: each channel has two columns. "Detail" has times and values, and "Fast" codes alone.
fn gw_instek(head: &Head, end: usize) -> Result<Layout> {
    const CODES_PER_DIVISION: f64 = 25.0;
    let keys = head
        .cells(head.find("memory length").unwrap_or(0))
        .iter()
        .enumerate();
    let columns: Vec<usize> = keys
        .filter(|(_, key)| Words::of(key).is("memory length"))
        .map(|(column, _)| column + 1)
        .collect();
    if Words::of(head.setting("horizontal units", 1)).has("hz") {
        return Err(not_against_time());
    }
    let (count, step_s) = (
        head.shared("memory length", &columns)?,
        head.shared("sampling period", &columns)?,
    );
    let middle_s = head.shared("horizontal position", &columns)?.unwrap_or(0.0);
    let has_times = head.number(end + 1, 1).is_some();
    let time = match count.zip(step_s) {
        _ if has_times => seconds_in(0),
        Some((count, step_s)) => TimeBase::Stated {
            start_s: middle_s - count * step_s / 2.0,
            step_s,
        },
        None => return Err(damaged("it gives no Memory Length or Sampling Period")),
    };
    let values = columns.iter().map(|&column| {
        let mut value = channel(
            column,
            head.setting("source", column),
            head.setting("vertical units", column),
        );
        if !has_times {
            let scale = head.shared("vertical scale", &[column])?;
            value.factor *=
                scale.ok_or_else(|| damaged("it gives no Vertical Scale"))? / CODES_PER_DIVISION;
            value.column -= 1;
        }
        Ok(value)
    });
    Ok(Layout {
        stated_step_s: step_s,
        promised_rows: count,
        ..head.layout(
            "GW Instek CSV",
            end + 1,
            time,
            values.collect::<Result<_>>()?,
        )
    })
}

/// Siglent SDS1000CML: settings in the first two columns, and two rows of headings beside them.
fn siglent_beside(head: &Head) -> Layout {
    let columns = (4..head.cells(0).len()).filter(|column| !head.text(0, *column).is_empty());
    let values = columns.map(|column| channel(column, head.text(0, column), head.text(1, column)));
    let step = head
        .setting("sample interval", 1)
        .split([':', ' '])
        .find_map(|word| word.parse().ok());
    Layout {
        stated_step_s: step,
        promised_rows: head.number(0, 1),
        ..head.layout("Siglent CSV", 2, seconds_in(3), values.collect())
    }
}

fn is_one_column(head: &Head, first_line: usize) -> bool {
    (first_line..first_line + 6)
        .all(|line| head.cells(line).len() == 1 && head.number(line, 0).is_some())
}

/// Tektronix TDS MathCad: the count, the step, the trigger's index and its fraction, then the values.
fn mathcad(head: &Head) -> Option<Layout> {
    let [count, step_s, trigger, fraction] = [0, 1, 2, 3].map(|line| head.number(line, 0));
    let (count, step_s, trigger) = (count?, step_s?, trigger?);
    let is_header = count.fract() == 0.0
        && count >= 100.0
        && step_s > 0.0
        && step_s < 0.01
        && trigger.fract() == 0.0
        && (0.0..=count).contains(&trigger)
        && (0.0..1.0).contains(&fraction?);
    let time = TimeBase::Stated {
        start_s: -trigger * step_s,
        step_s,
    };
    (is_header && is_one_column(head, 0)).then(|| Layout {
        stated_step_s: Some(step_s),
        promised_rows: Some(count),
        ..head.layout(
            "Tektronix MathCad",
            4,
            time,
            vec![channel(0, "waveform", "")],
        )
    })
}

/// IEC 61083-2's generator: four lines of text that end in "N samples at T", the step, the values.
fn test_data_generator(head: &Head) -> Option<Layout> {
    let line = head.cells(3).join(" ");
    let (count, _) = line.split_once("samples at")?;
    let count = count.split_whitespace().next_back()?.parse().ok()?;
    let step_s = head
        .number(4, 0)
        .filter(|step_s| *step_s > 0.0 && *step_s < 0.01)?;
    let time = TimeBase::Stated {
        start_s: 0.0,
        step_s,
    };
    is_one_column(head, 4).then(|| Layout {
        stated_step_s: Some(step_s),
        promised_rows: Some(count),
        ..head.layout(
            "IEC 61083-2 test data",
            5,
            time,
            vec![channel(0, "waveform", "")],
        )
    })
}
