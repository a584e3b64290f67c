//! What the lines above the samples say: headings, units and the instrument's settings.

use super::grid::{Content, Grid, Line, SPACES};
use crate::error::{Error, Result};
use crate::import::heading::{Heading, TimeUnit, Unit, Words};
use crate::import::number::{DecimalMark, Number};
use crate::import::{limits, simulated};

pub(super) struct Header<'a> {
    grid: &'a Grid,
    /// The lines that may hold settings, each with its first cell's words.
    settings: Vec<(Words, &'a Line)>,
    names: Option<&'a Line>,
    units: Option<&'a Line>,
}

/// Empty, a rule under the headings, or a dash in place of a unit.
fn says_nothing(text: &str) -> bool {
    text.chars().all(|mark| "-–—=_ ".contains(mark))
}

impl<'a> Header<'a> {
    pub fn of(grid: &'a Grid) -> Self {
        let above = &grid.lines[..grid.first];
        let with_settings = if grid.settings_beside {
            &grid.lines[..grid.lines.len().min(24)]
        } else {
            above
        };
        let mut header = Self {
            grid,
            settings: with_settings
                .iter()
                .map(|line| (Words::of(line.text(0)), line))
                .collect(),
            names: None,
            units: None,
        };
        if header.setting("header size").is_some() && header.setting("tracename").is_some()
            || grid.settings_beside
        {
            return header;
        }
        let is_wide_enough = |line: &&Line| grid.numeric.len() == 1 || line.width() > 1;
        let mut rows = above
            .iter()
            .rev()
            .filter(|line| !line.texts.iter().all(|text| says_nothing(text)))
            .take(4)
            .skip_while(|line| !is_wide_enough(line));
        let (last, before) = (rows.next(), rows.next().filter(is_wide_enough));
        let is_unit = |text: &str| {
            says_nothing(text)
                || text.starts_with(['(', '['])
                || Unit::known(text).is_some()
                || Words::of(text).is("sequence|value|ampere|watt|db|hz")
        };
        let is_units = |line: &&Line| {
            let texts = || grid.numeric.iter().map(|column| line.text(*column));
            // "A" and "B" are names, unless another line has the names.
            texts().all(is_unit) && texts().any(|text| !text.is_empty())
        };
        header.units = last.filter(is_units);
        let is_names = |line: &&Line| {
            let right = grid.numeric.last().copied().unwrap_or(0);
            let has_figures = grid
                .numeric
                .iter()
                .any(|column| line.content(*column).is_value() && line.text(*column).len() > 2);
            let is_setting = has_figures
                || line.text(0).ends_with(':')
                || line.text(right).contains(':') && header.units.is_some();
            !is_setting || Words::of(line.text(0)).is("time|x|x axis")
        };
        header.names = if header.units.is_some() { before } else { last }.filter(is_names);
        header
    }

    pub fn setting(&self, keys: &str) -> Option<&'a Line> {
        let is_setting = |line: &Line| !self.units.is_some_and(|units| std::ptr::eq(units, line));
        let found = self
            .settings
            .iter()
            .find(|(key, line)| key.is(keys) && is_setting(line));
        found.map(|(_, line)| *line)
    }

    /// A setting's first value. Siglent writes it as "Analog:14000" or "CH1:1e-9".
    pub fn number(&self, keys: &str) -> Option<f64> {
        let text = self.setting(keys)?.text(1);
        let text = text.split_once(':').map_or(text, |(_, rest)| {
            rest.split_whitespace().next().unwrap_or(rest)
        });
        number_in(text)
    }

    /// Where a line of headings names a setting, and the next line gives it.
    fn number_under(&self, heading: &str) -> Option<f64> {
        let column = self
            .names?
            .texts
            .iter()
            .position(|text| Words::of(text).is(heading))?;
        number_in(self.units?.text(column))
    }

    /// Where a heading reads "tInc = 1e-9".
    fn number_after(&self, key: &str) -> Option<f64> {
        self.names?.texts.iter().find_map(|text| {
            let (name, value) = text.split_once('=')?;
            let (number, unit) = TimeUnit::split_off(value).unwrap_or((value, TimeUnit::Second));
            Words::of(name)
                .is(key)
                .then_some(unit.to_seconds(number_in(number)?))
        })
    }

    pub fn step_s(&self) -> Option<f64> {
        let step_s = self
            .number_under("increment")
            .or_else(|| self.number_after("tinc"))
            .or_else(|| {
                self.number("sample interval|hresolution|xincrement|xinc|sample interval s")
            })
            .or_else(|| {
                let (number, unit) =
                    TimeUnit::split_off(self.setting("time interval|sample interval")?.text(1))?;
                Some(unit.to_seconds(number_in(number)?))
            });
        step_s.filter(|step_s| *step_s > 0.0)
    }

    pub fn start_s(&self) -> Option<f64> {
        self.number_under("start")
            .or_else(|| self.number_after("t0"))
            .or_else(|| self.number("hoffset|xorg|xorigin"))
    }

    pub fn promised_rows(&self) -> Option<f64> {
        let is_gated = self
            .setting("gating")
            .is_some_and(|line| !line.text(1).replace(',', ".").starts_with("0.0% to 100"));
        let lecroy = || number_in(self.setting("segments")?.text(3));
        self.number("record length|blocksize|points|number of data points")
            .filter(|_| !is_gated)
            .or_else(lecroy)
    }

    /// A spectrum says so in a setting, in its first heading, or beside each frequency.
    pub fn is_against_frequency(&self) -> bool {
        const HERTZ: &str = "hz|khz|mhz|ghz|hertz";
        let first = self.grid.numeric.first().copied().unwrap_or(0);
        let setting = self
            .setting("horizontal units|hunit|xunits")
            .map(|line| line.text(1));
        let beside = self.grid.samples().next().map(|line| line.text(first + 1));
        let headings = self
            .names
            .iter()
            .chain(&self.units)
            .map(|line| line.text(first));
        let is_frequency = |text: &str| {
            Words::of(text).has(HERTZ)
                || Words::of(text).starts_with("freq|frequency|frequence|frequenz")
        };
        let is_timed = self
            .grid
            .numeric
            .iter()
            .any(|column| self.heading(*column).time_unit().is_some());
        setting.is_some_and(is_frequency) || !is_timed && headings.chain(beside).any(is_frequency)
    }

    /// Where a setting is written again for each channel, the column of this channel's value.
    fn column_of_repeated_setting(&self, column: usize, name: &str) -> Option<usize> {
        let keys = &self.setting("vertical units")?.texts;
        let places: Vec<usize> = (1..=keys.len())
            .filter(|place| keys[place - 1] == keys[0])
            .collect();
        let named = self
            .setting("channel")
            .and_then(|line| places.iter().find(|place| line.text(**place) == name));
        let is_channel = |other: &&usize| {
            self.names
                .is_some_and(|line| !Words::of(line.text(**other)).name_time())
        };
        let channels: Vec<&usize> = self.grid.numeric.iter().filter(is_channel).collect();
        let rank = channels
            .iter()
            .position(|other| **other == column)
            .filter(|_| channels.len() == places.len());
        // Beyond the line, so that a channel that cannot be matched gets no unit.
        let place = named
            .or(rank.map(|rank| &places[rank]))
            .copied()
            .unwrap_or(usize::MAX);
        (places.len() > 1).then_some(place)
    }

    /// Where spaces separate the cells, a heading of two words would move the units along.
    pub fn refuse_misaligned(&self) -> Result<()> {
        let width = self.grid.samples().map(Line::width).max();
        let is_misaligned = |line: &Line| {
            let names_something =
                |text: &String| Heading::parse(text).unit.is_some() || Words::of(text).name_time();
            Some(line.width()) != width && line.texts.iter().any(names_something)
        };
        if self.grid.separator == SPACES
            && self.names.into_iter().chain(self.units).any(is_misaligned)
        {
            let remedy = "put two spaces between headings, or separate the cells with commas";
            return Err(
                Error::new("the headings cannot be matched to the columns", remedy)
                    .at_line(self.grid.first),
            );
        }
        Ok(())
    }

    /// How many columns the headings name, if there are any.
    pub fn width(&self) -> Option<usize> {
        self.names
            .iter()
            .chain(&self.units)
            .map(|line| line.width())
            .max()
    }

    /// The numeric columns, and those headed in volts or amperes that are empty so far.
    pub fn columns_with_late_channels(&self) -> Vec<usize> {
        let numeric = &self.grid.numeric;
        let is_late = |column: usize| {
            matches!(self.heading(column).unit, Some(Unit::Other { symbol, .. }) if symbol == "V" || symbol == "A")
                && numeric.first().is_some_and(|first| column > *first)
                && self.grid.samples().all(|line| line.text(column).is_empty())
        };
        let width = self
            .width()
            .unwrap_or(0)
            .min(limits::CHANNELS)
            .max(numeric.last().map_or(0, |last| last + 1));
        (0..width)
            .filter(|column| numeric.contains(column) || is_late(*column))
            .collect()
    }

    pub fn heading(&self, column: usize) -> Heading {
        let name = self.names.map_or("", |line| line.text(column));
        let mut heading = Heading::parse(name);
        // Beside the samples, a channel's settings stand three columns to the left of its values.
        let setting_column = if self.grid.settings_beside {
            column.saturating_sub(3)
        } else {
            self.column_of_repeated_setting(column, name)
                .unwrap_or(column)
        };
        let is_time_column = if self.grid.settings_beside {
            column % 6 == 3
        } else {
            column == 0 || Words::of(name).is("time")
        };
        let setting = |keys| {
            let text = self
                .setting(keys)
                .filter(|_| !is_time_column)?
                .text(setting_column);
            Some(text.rsplit(':').next().unwrap_or(text)).filter(|text| !text.is_empty())
        };
        if let Some(name) = setting("source|tracename")
            .filter(|name| self.names.is_none() || self.units.is_some() && !name.is_empty())
        {
            heading.name = name.to_owned();
        }
        let written = self
            .units
            .map(|line| line.text(column))
            .filter(|text| !Words::of(text).is("sequence|value"));
        // With its unit on a line of its own, the A of "Kanaal A" belongs to the name.
        if written.is_some() && name.ends_with(" A") {
            name.clone_into(&mut heading.name);
        }
        let unit = written
            .filter(|text| !says_nothing(text))
            .and_then(Unit::any)
            .or(heading.unit.take());
        heading.unit = unit.or_else(|| Unit::any(setting("vertical units|vunit|yunits")?));
        if self.grid.settings_beside && is_time_column {
            heading.name = "time".to_owned();
        }
        heading
    }

    /// The instrument's own style of text, whose times are seconds.
    pub fn style(&self) -> Option<&'static str> {
        let first = self
            .settings
            .iter()
            .map(|(key, _)| key)
            .find(|key| !key.as_str().is_empty())?;
        let headings = self.names.map_or("", |line| line.text(0));
        let is_siglent = self.units.is_some()
            && (first.is("source|record length") || self.setting("source").is_some());
        Some(match first.as_str() {
            _ if self.grid.settings_beside
                || first.is("model") && self.setting("sample interval").is_some() =>
            {
                "Tektronix CSV"
            }
            key if key.starts_with("lecroy") => "LeCroy text",
            "header size" => "Yokogawa CSV",
            "x axis" => "Keysight CSV",
            "revision" if self.setting("xinc").is_some() => "Keysight CSV",
            "channel" if self.setting("time interval").is_some() => "Owon CSV",
            "in s" => "Rohde & Schwarz CSV",
            _ if is_siglent => "Siglent CSV",
            _ if headings == "X" && self.units.is_some() || self.number_after("tinc").is_some() => {
                "Rigol CSV"
            }
            _ => return None,
        })
    }

    pub fn says_simulated(&self) -> bool {
        let above = &self.grid.lines[..self.grid.first];
        let texts = above
            .iter()
            .flat_map(|line| line.texts.iter().zip(&line.contents));
        texts
            .into_iter()
            .any(|(text, content)| *content == Content::Text && simulated::is_mark(text))
    }
}

fn number_in(text: &str) -> Option<f64> {
    Number::parse(text)
        .filter(|number| !number.has_doubtful_comma())
        .map(|number| number.value(DecimalMark::Point))
}
