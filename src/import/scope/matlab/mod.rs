//! MATLAB .mat, as PicoScope and Tektronix save it, or with plain arrays of time and values.

mod variables;

use self::variables::Variable;
use super::WaveformFile;
use super::binary::{cut_short, require_time_axis, symbol_and_factor, too_many_samples};
use super::time_axis::TimeAxis;
use crate::error::{Error, Result};
use crate::import::heading::{Heading, TimeUnit, Unit, Words};
use crate::import::{WaveformOptions, limits};
use crate::text::excerpt;
use crate::waveform::{Channel, Samples};

const REMEDY: &str =
    "save plain arrays, named time and as each channel, with save -v7, or export CSV";

pub(super) fn recognises(start: &[u8]) -> bool {
    start.starts_with(b"MATLAB 5.0") || variables::level_4_header(start).is_some()
}

/// The single numbers and the texts, by their names in lower case.
struct Settings(Vec<Variable>);

impl Settings {
    fn find(&self, names: &str, is_text: bool) -> Option<&Variable> {
        let mut own = self.0.iter().filter(|setting| setting.is_text == is_text);
        own.find(|setting| Words::of(&setting.name).is(names))
    }

    fn number(&self, names: &str) -> Option<f64> {
        self.find(names, false)?.values.first().copied()
    }

    fn text(&self, names: &str) -> Option<String> {
        let codes = self.find(names, true)?.values.iter();
        Some(
            codes
                .filter_map(|code| char::from_u32(*code as u32))
                .collect(),
        )
    }
}

pub(super) fn read(bytes: &[u8], options: &WaveformOptions) -> Result<WaveformFile> {
    let variables = match bytes.starts_with(b"MATLAB") {
        true => variables::level_5(bytes)?,
        false => variables::level_4(bytes)?,
    };
    let (arrays, settings): (Vec<_>, Vec<_>) = variables
        .into_iter()
        .partition(|variable| !variable.is_text && variable.values.len() > 1);
    let settings = Settings(settings);
    require_time_axis(&settings.text("horizontalunits|xunits").unwrap_or_default())?;
    let scale = settings.0.iter().find(|setting| {
        let name = setting.name.to_lowercase();
        !setting.is_text
            && ["scale", "gain", "yinc", "ymult"]
                .iter()
                .any(|word| name.contains(word))
    });
    if let Some(scale) = scale.filter(|_| arrays.iter().any(|array| array.is_whole)) {
        let problem = format!(
            "it holds whole codes, and deltat cannot tell how \"{}\" scales them",
            excerpt(&scale.name)
        );
        return Err(Error::new(problem, REMEDY));
    }
    let has_table = arrays
        .iter()
        .any(|array| array.rows > 1 && array.rows < array.values.len());
    let mut columns = columns_of(arrays)?;
    if columns
        .iter()
        .any(|(name, _)| Words::of(name).starts_with("f|freq|frequency"))
    {
        require_time_axis("Hz")?;
    }
    let stated_step_s = settings.number("tinterval|sampleinterval|xinc");
    let is_time = |name: &str| {
        let heading = Heading::parse(name);
        let words = Words::of(&heading.name);
        heading.time_unit().is_some() || words.name_time() || words.is("t|x")
    };
    let time = columns
        .iter()
        .position(|(name, _)| is_time(name))
        .filter(|_| columns.len() > 1);
    let is_first_time = has_table && stated_step_s.or(options.step_s).is_none();
    let time = time
        .or(is_first_time.then_some(0))
        .map(|place| columns.remove(place));
    let unit = time
        .as_ref()
        .and_then(|(name, _)| Heading::parse(name).time_unit());
    let unit = unit
        .or(stated_step_s.map(|_| TimeUnit::Second))
        .or(options.time_unit);
    let (t0_s, dt_s) = match (&time, stated_step_s.or(options.step_s)) {
        _ if columns.is_empty() => {
            return Err(Error::new("it holds no plain array of samples", REMEDY));
        }
        (Some((_, times)), _) => {
            let mut axis = TimeAxis::default();
            times
                .iter()
                .zip(1..)
                .try_for_each(|(time, row)| axis.push(*time, row))?;
            let (first, step) = axis.line(stated_step_s)?;
            let unit = unit.unwrap_or(TimeUnit::Second);
            (unit.to_seconds(first), unit.to_seconds(step))
        }
        (None, Some(step_s)) => {
            let before_trigger_s = settings.number("zeroindex").map(|index| -index * step_s);
            (
                settings
                    .number("tstart|xorg")
                    .or(before_trigger_s)
                    .unwrap_or(0.0),
                step_s,
            )
        }
        (None, None) => {
            let remedy = "give the time between samples, as in --step 10ns";
            return Err(Error::new(
                "no variable holds the times or their step",
                remedy,
            ));
        }
    };
    let promised = time
        .as_ref()
        .map(|(_, times)| times.len() as f64)
        .or(settings.number("length"));
    let is_picoscope = settings.number("tinterval").is_some();
    let is_alone = columns.len() == 1;
    let channels = columns.into_iter().map(|(name, values)| {
        if let Some(promised) = promised.filter(|promised| *promised != values.len() as f64) {
            return Err(
                cut_short(promised, values.len()).at(format!("variable {}", excerpt(&name)))
            );
        }
        let heading = Heading::parse(&name);
        let stated = settings.text("verticalunits|yunits").filter(|_| is_alone);
        let stated = stated.or((is_picoscope && name.len() == 1).then(|| "V".to_owned()));
        let (name, unit) = match stated {
            Some(unit) => (
                settings.text("waveformsource").unwrap_or(name),
                Unit::any(&unit),
            ),
            None if heading.name.is_empty() => (name, None),
            None => (heading.name, heading.unit),
        };
        let (symbol, factor) = symbol_and_factor(unit);
        let mut channel = Channel::new(name, symbol, t0_s, dt_s, Samples::Values(values))?;
        channel.scale_by(factor);
        Ok(channel)
    });
    let mut file = WaveformFile::new("MATLAB .mat", channels.collect::<Result<_>>()?);
    file.seconds_assumed = time.is_some() && unit.is_none();
    Ok(file)
}

/// Each array by its name, and each column of a table by its name and number.
fn columns_of(arrays: Vec<Variable>) -> Result<Vec<(String, Vec<f64>)>> {
    let mut columns = Vec::new();
    for Variable {
        name, rows, values, ..
    } in arrays
    {
        if rows <= 1 || rows == values.len() {
            columns.push((name, values));
        } else if values.len() / rows > rows.min(limits::CHANNELS) {
            let problem = format!(
                "the table \"{}\" has more columns than rows",
                excerpt(&name)
            );
            return Err(Error::new(problem, REMEDY));
        } else {
            let numbered = values.chunks(rows).zip(1..);
            columns.extend(
                numbered.map(|(column, place)| (format!("{name} {place}"), column.to_vec())),
            );
        }
    }
    match columns.len() > limits::CHANNELS {
        true => Err(too_many_samples()),
        false => Ok(columns),
    }
}
