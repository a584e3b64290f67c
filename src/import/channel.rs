//! Choosing the channel of a waveform file that a command measures.

use std::path::Path;

use super::heading::{Heading, Words};
use super::scope::{WaveformFile, read_waveform_file};
use super::waveform_options::WaveformOptions;
use crate::error::{Error, Result};
use crate::text::{excerpt, fold};
use crate::waveform::{Channel, Record};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quantity {
    Voltage,
    Current,
}

impl Quantity {
    fn name(self) -> &'static str {
        match self {
            Self::Voltage => "voltage",
            Self::Current => "current",
        }
    }

    fn unit(self) -> &'static str {
        match self {
            Self::Voltage => "V",
            Self::Current => "A",
        }
    }

    /// What the channel's unit says that it holds, or else its name.
    pub fn held_by(channel: &Channel) -> Option<Self> {
        let name = Words::of(&channel.name);
        match channel.unit.as_str() {
            "V" => Some(Self::Voltage),
            "A" => Some(Self::Current),
            "" if name.has("voltage|tension|spannung") || name.is("u") => Some(Self::Voltage),
            "" if name.has("current|courant|strom") || name.is("i") => Some(Self::Current),
            _ => None,
        }
    }
}

/// A record of one channel: the one that holds `quantity`, scaled. Where several could, it asks.
pub(crate) fn read_channel(
    path: &Path,
    quantity: Quantity,
    options: &WaveformOptions,
) -> Result<Record> {
    let mut file = read_waveform_file(path, options)?;
    let chosen = file
        .take_channel(quantity, options)
        .map_err(|error| error.in_file(path))?;
    file.record.channels = vec![chosen];
    Ok(file.record)
}

impl WaveformFile {
    /// Takes out the channel that holds `quantity`, scaled, and leaves the others.
    pub fn take_channel(
        &mut self,
        quantity: Quantity,
        options: &WaveformOptions,
    ) -> Result<Channel> {
        let channels = &mut self.record.channels;
        let index = match &options.channel {
            Some(wanted) => find_named(channels, wanted)?,
            None => find_only(channels, quantity)?,
        };
        let mut channel = channels.remove(index);
        // No impulse is sampled this slowly, so the times are in some smaller unit.
        if self.seconds_assumed && channel.dt_s >= 1e-4 {
            let problem = format!(
                "the times have no unit, and a step of {} s is too long for an impulse",
                channel.dt_s
            );
            return Err(Error::new(problem, "give their unit, as in --time-unit us"));
        }
        if quantity == Quantity::Current && channel.unit == "V" && options.ratio.is_none() {
            let problem = format!(
                "the channel \"{}\" is in volts, not amperes",
                excerpt(&channel.name)
            );
            return Err(Error::new(
                problem,
                "give the shunt's amperes per volt with --ratio, or --ratio 1",
            ));
        }
        if let Some(ratio) = options.ratio {
            channel.scale_by(ratio);
        }
        channel.unit = quantity.unit().to_owned();
        Ok(channel)
    }

    /// Applies `--channel` and `--ratio`, where given, whatever the channels hold.
    pub fn narrow(&mut self, options: &WaveformOptions) -> Result<()> {
        let channels = &mut self.record.channels;
        if let Some(wanted) = &options.channel {
            *channels = vec![channels.swap_remove(find_named(channels, wanted)?)];
        }
        if let Some(ratio) = options.ratio {
            channels
                .iter_mut()
                .for_each(|channel| channel.scale_by(ratio));
        }
        Ok(())
    }
}

/// "2" is the channel that the instrument numbers 2, if there is one, and else the second.
fn find_named(channels: &[Channel], wanted: &str) -> Result<usize> {
    let matching = |name: &str, key: &dyn Fn(&str) -> String| -> Vec<usize> {
        (0..channels.len())
            .filter(|index| key(&channels[*index].name) == key(name))
            .collect()
    };
    let number = |name: &str| {
        let name = fold(name);
        let rest = ["channel", "chan", "ch", "c"]
            .iter()
            .find_map(|prefix| name.strip_prefix(prefix));
        rest.unwrap_or(&name).trim().to_owned()
    };
    let place = wanted
        .trim()
        .parse::<usize>()
        .ok()
        .filter(|place| (1..=channels.len()).contains(place));
    let attempts = [
        matching(wanted, &fold),
        matching(&Heading::parse(wanted).name, &fold),
        matching(wanted, &number),
    ];
    match (
        attempts
            .iter()
            .find(|found| !found.is_empty())
            .map(Vec::as_slice),
        place,
    ) {
        (Some([index]), _) => Ok(*index),
        (_, Some(place)) => Ok(place - 1),
        (Some(_), None) => Err(ask(
            format!("several channels are named \"{}\"", excerpt(wanted)),
            channels,
        )),
        (None, None) => Err(ask(
            format!("there is no channel \"{}\"", excerpt(wanted)),
            channels,
        )),
    }
}

fn find_only(channels: &[Channel], quantity: Quantity) -> Result<usize> {
    let those = |fits: &dyn Fn(&Channel) -> bool| -> Vec<usize> {
        (0..channels.len())
            .filter(|index| fits(&channels[*index]))
            .collect()
    };
    let mut possible = those(&|channel| match Quantity::held_by(channel) {
        Some(held) => held == quantity,
        None => channel.unit.is_empty(),
    });
    if possible.is_empty() && quantity == Quantity::Current {
        possible = those(&|channel| channel.unit == "V");
    }
    match possible[..] {
        [index] => Ok(index),
        [] => Err(ask(
            format!("no channel holds a {}", quantity.name()),
            channels,
        )),
        _ => Err(ask(
            format!("several channels could be the {}", quantity.name()),
            channels,
        )),
    }
}

fn ask(problem: String, channels: &[Channel]) -> Error {
    let listed = channels
        .iter()
        .take(16)
        .map(|channel| match channel.unit.as_str() {
            "" => format!("\"{}\"", excerpt(&channel.name)),
            unit => format!("\"{}\" ({})", excerpt(&channel.name), excerpt(unit)),
        });
    let listed = listed.collect::<Vec<_>>().join(", ");
    Error::new(
        problem,
        format!("choose one with --channel, by name or place: {listed}"),
    )
}
