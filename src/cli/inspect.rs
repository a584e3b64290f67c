//! `deltat inspect`: what a waveform file or a table of times holds.

mod times;

use std::path::PathBuf;

use serde::Serialize;

use super::waveform_flags::{TableFlags, WaveformFlags};
use super::{Done, Outcome, print_json, print_result};
use crate::import::read_waveform_file;
use crate::text::excerpt;
use crate::waveform::Channel;

#[derive(Debug, clap::Args)]
#[command(
    args_override_self = true,
    after_help = "\
Examples:
  deltat inspect shot-12.isf
  deltat inspect capture.csv --channel CH2 --ratio 2000
  deltat inspect values-only.csv --step 10ns --json
  deltat inspect times.xlsx --as times"
)]
pub(super) struct Args {
    /// An oscilloscope's file, or any table of time and values
    file: PathBuf,
    /// What the file holds
    #[arg(
        long = "as",
        value_name = "KIND",
        value_enum,
        ignore_case = true,
        default_value_t
    )]
    kind: Kind,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    waveform: WaveformFlags,
    #[command(flatten)]
    table: TableFlags,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum Kind {
    /// A record: its channels are listed
    #[default]
    Waveform,
    /// A table of emission times: each cell's fate is shown
    Times,
}

#[derive(Serialize)]
struct Contents<'a> {
    format: &'a str,
    simulated: bool,
    seconds_assumed: bool,
    channels: Vec<ChannelSummary<'a>>,
}

#[derive(Serialize)]
struct ChannelSummary<'a> {
    name: &'a str,
    unit: &'a str,
    samples: usize,
    t0_s: f64,
    dt_s: f64,
    /// Of the finite values.
    min: Option<f64>,
    max: Option<f64>,
    missing: usize,
    over_range: usize,
}

pub(super) fn run(args: Args) -> Outcome {
    if args.kind == Kind::Times {
        return times::run(&args.file, &args.table, args.json);
    }
    let options = args.waveform.options();
    let mut file = read_waveform_file(&args.file, &options)?;
    file.narrow(&options)
        .map_err(|error| error.in_file(&args.file))?;
    let contents = Contents {
        format: file.format,
        simulated: file.record.simulated,
        seconds_assumed: file.seconds_assumed,
        channels: file.record.channels().iter().map(summarise).collect(),
    };
    if args.json {
        print_json(&contents);
    } else {
        print_text(&contents);
    }
    Ok(Done::Well)
}

fn summarise(channel: &Channel) -> ChannelSummary<'_> {
    let (mut min, mut max) = (f64::INFINITY, f64::NEG_INFINITY);
    let (mut missing, mut over_range) = (0, 0);
    for value in channel.values() {
        if value.is_finite() {
            (min, max) = (min.min(value), max.max(value));
        } else if value.is_nan() {
            missing += 1;
        } else {
            over_range += 1;
        }
    }
    ChannelSummary {
        name: channel.name(),
        unit: &channel.unit,
        samples: channel.len(),
        t0_s: channel.t0_s(),
        dt_s: channel.dt_s(),
        min: min.is_finite().then_some(min),
        max: max.is_finite().then_some(max),
        missing,
        over_range,
    }
}

fn print_text(contents: &Contents) {
    let mark = if contents.simulated {
        ", SIMULATED"
    } else {
        ""
    };
    print_result(format_args!("Format: {}{mark}", contents.format));
    if contents.seconds_assumed {
        print_result("The times have no unit and are taken as seconds; --time-unit gives another.");
    }
    for (channel, place) in contents.channels.iter().zip(1..) {
        let unit = excerpt(channel.unit);
        let end_s = channel.t0_s + (channel.samples - 1) as f64 * channel.dt_s;
        let [step, start, end] =
            [channel.dt_s, channel.t0_s, end_s].map(|time_s| with_prefix(time_s, "s"));
        let mut values = match channel.min.zip(channel.max) {
            Some((min, max)) => {
                format!("{} to {}", with_prefix(min, &unit), with_prefix(max, &unit))
            }
            None => "none is finite".to_owned(),
        };
        for (count, state) in [
            (channel.missing, "missing"),
            (channel.over_range, "over range"),
        ] {
            if count > 0 {
                values += &format!("; {count} {state}");
            }
        }
        print_result(format_args!(
            "\nChannel {place}: {}\n  samples  {}, every {step}\n  time     {start} to {end}\n  values   {values}",
            excerpt(channel.name),
            channel.samples,
        ));
    }
}

/// Five significant digits, with an SI prefix where the unit takes one.
fn with_prefix(value: f64, unit: &str) -> String {
    let round = |value: f64| format!("{value:.4e}").parse().unwrap_or(value);
    let prefixes = [
        (1e6, "M"),
        (1e3, "k"),
        (1.0, ""),
        (1e-3, "m"),
        (1e-6, "µ"),
        (1e-9, "n"),
        (1e-12, "p"),
    ];
    let fits =
        |(size, _): &(f64, &str)| matches!(unit, "s" | "V" | "A") && round(value).abs() >= *size;
    let (size, prefix) = prefixes.into_iter().find(fits).unwrap_or((1.0, ""));
    let scaled = round(value / size);
    let is_plain = scaled == 0.0 || (1e-4..1e9).contains(&scaled.abs());
    let digits = if is_plain {
        scaled.to_string()
    } else {
        format!("{scaled:e}")
    };
    format!("{digits} {prefix}{unit}").trim_end().to_owned()
}
