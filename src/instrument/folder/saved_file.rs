//! One file, read as the plate's voltage and the terminal's current.

use std::cmp::Ordering;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

use super::RecordFolder;
use crate::error::{Error, Result};
use crate::import::{Quantity, name_of, read_waveform_file};
use crate::text::excerpt;
use crate::waveform::{Channel, ShotMeasurement, measure_shot};

/// No recorder's input takes this much, so a file that shows it has applied the divider's ratio.
const LEAST_AT_PLATE_V: f64 = 10_000.0;
/// No impulse is sampled this slowly.
const LONGEST_STEP_S: f64 = 1e-4;
const TIME_REMEDY: &str = "if it is a record, set digitizer.files.time_unit or step_s in the rig";

/// It holds the voltage, the current or both.
#[derive(Debug)]
pub(crate) struct SavedFile {
    pub voltage: Option<Channel>,
    pub current: Option<Channel>,
    /// Of the voltage.
    pub measured: Option<ShotMeasurement>,
    /// Which channels were taken, and by what they were multiplied.
    pub taken: String,
    pub simulated: bool,
    pub samples: usize,
    /// The same for one acquisition, in whatever format or unit it is saved.
    pub fingerprint: u64,
}

impl RecordFolder {
    pub(super) fn read(&self, path: &Path) -> Result<SavedFile> {
        let file = read_waveform_file(path, &self.options).map_err(without_flags)?;
        let channels = &file.record.channels;
        let (voltage_at, current_at) = self.find_channels(channels, path);
        let Some(first) = voltage_at.or(current_at).map(|place| &channels[place]) else {
            let names: Vec<_> = (channels.iter().take(8))
                .map(|channel| format!("\"{}\"", excerpt(&channel.name)))
                .collect();
            let (names, wanted) = (names.join(", "), self.divider.channel);
            return Err(Error::new(
                format!("it holds {names}, and no voltage on channel {wanted}"),
                "save the divider's channel, or correct divider.channel",
            ));
        };
        if first.dt_s >= LONGEST_STEP_S {
            let problem = format!("a step of {} s is too long for an impulse", first.dt_s);
            return Err(Error::new(problem, TIME_REMEDY));
        }
        let mut taken = vec![file.format.to_owned()];
        let mut scaled = |place: usize, name: &str, unit: &str, factor: f64| {
            let mut channel = channels[place].clone();
            taken.push(format!(
                "{name} = \"{}\" × {factor}",
                excerpt(&channel.name)
            ));
            (channel.name, channel.unit) = (name.to_owned(), unit.to_owned());
            channel.scale_by(factor);
            channel
        };
        let voltage = voltage_at.map(|place| match is_at_plate(&channels[place]) {
            true => scaled(place, "voltage", "V", 1.0),
            false => scaled(place, "voltage", "V", self.divider.ratio),
        });
        let current = (current_at.zip(self.shunt.as_ref())).map(|(place, shunt)| {
            match channels[place].unit == "A" {
                true => scaled(place, "current", "A", 1.0),
                false => scaled(place, "current", "A", shunt.amperes_per_volt),
            }
        });
        Ok(SavedFile {
            measured: voltage.as_ref().map(measure_shot),
            fingerprint: fingerprint(voltage.as_ref().unwrap_or(first)),
            samples: first.len(),
            voltage,
            current,
            taken: taken.join(", "),
            simulated: file.record.simulated,
        })
    }

    /// The places of the voltage and the current: by the recorder's own channel numbers if the file
    /// has them, else by unit or name, else by counting its channels.
    fn find_channels(&self, channels: &[Channel], path: &Path) -> (Option<usize>, Option<usize>) {
        let only = |fits: &dyn Fn(&Channel) -> bool| {
            let mut fitting = (0..channels.len()).filter(|&place| fits(&channels[place]));
            fitting.next().filter(|_| fitting.next().is_none())
        };
        let is_current = |channel: &Channel| Quantity::held_by(channel) == Some(Quantity::Current);
        let may_be_voltage =
            |channel: &Channel| matches!(channel.unit.as_str(), "V" | "") && !is_current(channel);
        let is_numbered = (channels.iter()).any(|channel| channel_number(&channel.name).is_some());
        let on_channel = |number: u8| match is_numbered {
            true => only(&|channel| channel_number(&channel.name) == Some(number)),
            false => (usize::from(number).checked_sub(1)).filter(|&place| place < channels.len()),
        };
        let shunt_channel = self.shunt.as_ref().map(|shunt| shunt.channel);
        // A recorder that saves each channel apart may number it in the file's name alone.
        let in_name = channel_number(&name_of(path)).filter(|_| !is_numbered);
        if let [channel] = channels
            && in_name.is_some()
            && in_name == shunt_channel
            && !is_at_plate(channel)
        {
            return (None, Some(0));
        }
        let voltage = (only(&may_be_voltage).filter(|_| !is_numbered))
            .or(on_channel(self.divider.channel))
            .filter(|&place| may_be_voltage(&channels[place]));
        let current = shunt_channel.and_then(|number| {
            let by_number = on_channel(number).filter(|&place| {
                let channel = &channels[place];
                is_current(channel) || may_be_voltage(channel) && !is_at_plate(channel)
            });
            only(&is_current).or(by_number)
        });
        (voltage, current.filter(|&place| Some(place) != voltage))
    }
}

fn is_at_plate(channel: &Channel) -> bool {
    let is_high = |volts: &f64| volts.is_finite() && volts.abs() >= LEAST_AT_PLATE_V;
    // A lone sample may be a recorder's mark for "over range".
    channel.values().filter(is_high).count() > channel.len() / 1000 + 1
}

/// The 2 of "CH2", "Channel 2 (V)", "C2--00017.trc" or "tek0004CH2.isf".
pub(super) fn channel_number(name: &str) -> Option<u8> {
    let name = name.to_lowercase();
    if let Ok(number) = name.trim().parse() {
        return Some(number);
    }
    let mut digits = name.match_indices(|character: char| character.is_ascii_digit());
    digits.find_map(|(at, digit)| {
        let before = name[..at].trim_end_matches([' ', '_']);
        let word = before
            .rsplit(|letter: char| !letter.is_alphabetic())
            .next()?;
        let is_alone = !name[at + 1..].starts_with(|next: char| next.is_ascii_digit());
        let is_channel = ["c", "ch", "chan", "channel", "kanal", "voie"].contains(&word);
        digit.parse().ok().filter(|_| is_channel && is_alone)
    })
}

/// Whether each sample rises or falls survives rounding and scaling, and noise makes that pattern
/// unique. A record without noise is told by its values.
fn fingerprint(channel: &Channel) -> u64 {
    let mut hasher = DefaultHasher::new();
    let (mut turns, mut last_step) = (0, None);
    for (before, after) in channel.values().zip(channel.values().skip(1)) {
        let step = after.partial_cmp(&before).unwrap_or(Ordering::Equal);
        step.hash(&mut hasher);
        if step.is_ne() && last_step.replace(step) != Some(step) {
            turns += 1;
        }
    }
    if turns < channel.len() / 20 {
        (channel.values()).for_each(|value| value.to_bits().hash(&mut hasher));
    }
    hasher.finish()
}

/// A reader's remedy may name a flag, for which a run has a key of the rig.
fn without_flags(error: Error) -> Error {
    if !error.remedy().contains("--") {
        return error;
    }
    Error::new(error.problem(), TIME_REMEDY)
}
