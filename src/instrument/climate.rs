//! A climate sensor that gives its reading as one line of text, or one quantity at a time.

use super::error::{InstrumentError, Result};
use super::profile::{ClimateProfile, Quantity};
use super::session::{Replies, Session};
use super::{ClimateSensor, Identity, SIMULATED_MARK, SensedClimate, number};

/// Stands in for a missing pressure while the other two quantities are judged.
const STANDARD_HPA: f64 = 1013.25;

pub(super) struct ProfiledSensor {
    pub session: Session,
    pub profile: ClimateProfile,
}

impl ClimateSensor for ProfiledSensor {
    fn identify(&mut self) -> Result<Identity> {
        if self.session.profile.identity.is_none() {
            self.read()?;
        }
        self.session.identify()
    }

    /// One garbled line gets a second try.
    fn read(&mut self) -> Result<SensedClimate> {
        let climate = match self.read_once() {
            Err(InstrumentError::Unexpected { .. }) => self.read_once(),
            first => first,
        }?;
        let judged = climate.at_pressure(climate.pressure_hpa.unwrap_or(STANDARD_HPA));
        match judged.implausibility() {
            Some(reason) => Err(InstrumentError::Implausible(reason)),
            None => Ok(climate),
        }
    }
}

impl ProfiledSensor {
    fn read_once(&mut self) -> Result<SensedClimate> {
        let mut values = match self.profile.has_a_line() {
            true => self.read_line()?,
            false => [None; 3],
        };
        for (value, described) in values.iter_mut().zip(self.profile.quantities()) {
            let Some((_, quantity, units)) = described else {
                continue;
            };
            if let Some(query) = &quantity.ask {
                let parse = |reply: &str| quantity.convert(units, number::leading(reply)?);
                *value = Some((self.session).read(&mut Replies::default(), query.text(), parse)?);
            }
        }
        let [pressure_hpa, temperature_c, humidity_percent] = values;
        Ok(SensedClimate {
            pressure_hpa,
            temperature_c: temperature_c.unwrap_or(f64::NAN),
            humidity_percent: humidity_percent.unwrap_or(f64::NAN),
        })
    }

    fn read_line(&mut self) -> Result<[Option<f64>; 3]> {
        let query = self.profile.ask.as_ref().map(|query| query.text());
        let line = match query {
            Some(query) => self.session.ask(query)?,
            None => self.session.listen()?,
        };
        self.session.simulated |= line.contains(SIMULATED_MARK);
        let values = parse(&self.profile, &line);
        values.ok_or_else(|| self.session.senseless(query.unwrap_or_default(), &line))
    }
}

/// Those of pressure, temperature and humidity that the line must hold. `None` if one is missing.
pub(super) fn parse(profile: &ClimateProfile, line: &str) -> Option<[Option<f64>; 3]> {
    let line = &with_decimal_points(profile, line);
    let mut values = [None; 3];
    for (value, described) in values.iter_mut().zip(profile.quantities()) {
        if let Some((_, quantity, units)) = described.filter(|(_, one, _)| one.ask.is_none()) {
            *value = Some(quantity.convert(units, find(quantity, line)?)?);
        }
    }
    Some(values)
}

/// A comma between digits is a decimal mark, unless commas are all that parts the numbers.
fn with_decimal_points(profile: &ClimateProfile, line: &str) -> String {
    let otherwise_parted = line.contains([';', '\t'])
        || (profile
            .pressure
            .as_ref()
            .unwrap_or(&profile.temperature)
            .label)
            .is_some()
        || line.contains(' ')
            && !line.contains(", ")
            && line.split(' ').all(|word| word.matches(',').count() < 2);
    if line.contains('.') || !otherwise_parted {
        return line.to_owned();
    }
    let digit_at = |index: usize| line.as_bytes().get(index).is_some_and(u8::is_ascii_digit);
    let mark = |(index, character)| match character {
        ',' if index > 0 && digit_at(index - 1) && digit_at(index + 1) => '.',
        other => other,
    };
    line.char_indices().map(mark).collect()
}

/// The quantity's number, and the text after it.
fn find<'a>(quantity: &Quantity, line: &'a str) -> Option<(f64, &'a str)> {
    if let Some(label) = quantity.label.as_deref().filter(|label| !label.is_empty()) {
        let mut places = line.match_indices(label).map(|(at, _)| at);
        let at = places.find(|&at| !line[..at].ends_with(char::is_alphabetic))?;
        return number::leading(&line[at + label.len()..]);
    }
    // A missing value would shift every later one, and so would a comma that has two meanings.
    let separator = [';', '\t', ',']
        .into_iter()
        .find(|&separator| line.contains(separator));
    let cells: Vec<_> = separator.map_or(vec![line], |separator| line.split(separator).collect());
    let lacks_number = |cell: &&&str| !cell.contains(|c: char| c.is_ascii_digit());
    let gap = line.contains("**")
        || cells
            .iter()
            .skip_while(lacks_number)
            .take(quantity.field?)
            .any(|cell| lacks_number(&cell));
    if gap || separator == Some(',') && cells.len() > 3 && !line.contains('.') {
        return None;
    }
    let mut found = (0.0, line);
    for _ in 0..quantity.field? {
        let rest = found.1;
        let mut starts = rest.match_indices(|c: char| c.is_ascii_digit() || "+-.".contains(c));
        found = starts.find_map(|(at, _)| number::leading(&rest[at..]))?;
    }
    Some(found)
}
