use std::path::PathBuf;

use crate::text::typed_number;
use serde_json::json;

use super::Outcome;
use super::outcome::{Done, print_json, print_result};
use super::waveform_flags::WaveformFlags;
use crate::annex_c::current_within_tolerance;
use crate::config::part::Impulse;
use crate::error::{Error, Result};
use crate::import::{Quantity, read_channel};
use crate::units::{MICROSECONDS_PER_SECOND, VOLTS_PER_KILOVOLT};
use crate::waveform::{Channel, ShotStatus, fit_full_wave, measure_current, measure_shot};

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  deltat measure shot-017.csv --as shot
  deltat measure full-wave.trc --as wave --json
  deltat measure impulse-1.csv --as current --time-constant-ms 50")]
pub(super) struct Args {
    /// A waveform file, as the oscilloscope saved it
    file: PathBuf,
    /// What the file holds
    #[arg(long = "as", value_name = "KIND", ignore_case = true)]
    kind: Kind,
    #[command(flatten)]
    waveform: WaveformFlags,
    /// For a current: the time constant with which its transducer droops, in ms
    #[arg(long, value_name = "MS", value_parser = time_constant_ms)]
    time_constant_ms: Option<f64>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum Kind {
    /// One shot's voltage: gives its emission time
    Shot,
    /// A voltage impulse without a breakdown: gives its crest and its times
    Wave,
    /// A current impulse: gives its peak, charge and specific energy
    Current,
}

fn time_constant_ms(text: &str) -> std::result::Result<f64, String> {
    let [least, most] = Impulse::TIME_CONSTANT_MS;
    typed_number(text)
        .filter(|ms| (least..=most).contains(ms))
        .ok_or_else(|| format!("give a number of milliseconds from {least} to {most}"))
}

/// One measurement, both ways of printing it.
struct Findings {
    keys: serde_json::Value,
    lines: Vec<(&'static str, String)>,
}

pub(super) fn run(args: Args) -> Outcome {
    if args.time_constant_ms.is_some() && !matches!(args.kind, Kind::Current) {
        let problem = "--time-constant-ms is for a current's transducer";
        return Err(Error::new(problem, "leave it out, or give --as current").into());
    }
    let quantity = match args.kind {
        Kind::Shot | Kind::Wave => Quantity::Voltage,
        Kind::Current => Quantity::Current,
    };
    let record = read_channel(&args.file, quantity, &args.waveform.options())?;
    let channel = &record.channels()[0];
    let findings = match args.kind {
        Kind::Shot => Ok(shot(channel)),
        Kind::Wave => wave(channel),
        Kind::Current => current(channel, args.time_constant_ms),
    };
    let mut findings = findings.map_err(|error| error.in_file(&args.file))?;
    let simulated = record.simulated;
    if args.json {
        findings.keys["simulated"] = json!(simulated);
        print_json(&findings.keys);
        return Ok(Done::Well);
    }
    if simulated {
        print_result("SIMULATED record");
    }
    for (name, value) in findings.lines {
        print_result(format_args!("{name:<20}{value}"));
    }
    Ok(Done::Well)
}

fn shot(voltage: &Channel) -> Findings {
    let shot = measure_shot(voltage);
    let status = match shot.status {
        ShotStatus::Usable => "usable",
        ShotStatus::Withstand => "withstand (no breakdown)",
        ShotStatus::Unusable => "unusable",
    };
    let emission = shot.emission_us.zip(shot.emission_uncertainty_us);
    let lines = [
        ("Status", Some(status.to_owned())),
        ("Reason", shot.reason.map(|reason| reason.to_string())),
        (
            "Remedy",
            shot.reason.map(|reason| reason.remedy().to_owned()),
        ),
        (
            "Emission time",
            emission.map(|(time_us, doubt_us)| {
                format!(
                    "{time_us:.2} µs (standard uncertainty {:.2} µs)",
                    doubt_us.max(0.01)
                )
            }),
        ),
        ("Origin", shot.origin_s.map(on_axis)),
        ("Collapse", shot.collapse_s.map(on_axis)),
        ("Peak", shot.peak_v.map(volts)),
        (
            "Range used",
            shot.range_used
                .map(|share| format!("{:.0} %", 100.0 * share)),
        ),
    ];
    Findings {
        keys: json!(shot),
        lines: present(lines),
    }
}

fn wave(voltage: &Channel) -> Result<Findings> {
    let wave = fit_full_wave(voltage)?;
    let (crest_us, half_us) = (wave.shape.time_to_crest_us(), wave.shape.time_to_half_us());
    let note = match wave.half_value_extrapolated {
        true => " (extrapolated: the record ends before it)",
        false => "",
    };
    Ok(Findings {
        keys: json!({
            "time_to_crest_us": crest_us,
            "time_to_half_us": half_us,
            "crest_v": wave.crest_v,
            "half_value_extrapolated": wave.half_value_extrapolated,
            "origin_s": wave.origin_s,
            "baseline_v": wave.baseline_v,
            "misfit": wave.misfit,
        }),
        lines: vec![
            ("Time to crest", format!("{crest_us:.1} µs")),
            ("Time to half value", format!("{half_us:.0} µs{note}")),
            ("Crest", volts(wave.crest_v)),
            ("Origin", on_axis(wave.origin_s)),
            (
                "Misfit",
                format!("{:.2} % of the crest", 100.0 * wave.misfit),
            ),
        ],
    })
}

fn current(current: &Channel, time_constant_ms: Option<f64>) -> Result<Findings> {
    let impulse = measure_current(current, time_constant_ms)?;
    let within_tolerance = current_within_tolerance(&impulse);
    let mut keys = json!(impulse);
    keys["within_tolerance"] = json!(within_tolerance);
    for (place, warning) in impulse.warnings.iter().enumerate() {
        keys["warnings"][place]["message"] = json!(warning.to_string());
    }
    let polarity = if impulse.negative {
        "negative"
    } else {
        "positive"
    };
    let verdict = if within_tolerance {
        "within"
    } else {
        "outside"
    };
    let lines = [
        (
            "Peak",
            Some(format!("{} kA, {polarity}", four_digits(impulse.peak_ka))),
        ),
        (
            "Charge",
            Some(format!("{} A·s", four_digits(impulse.charge_as))),
        ),
        (
            "Specific energy",
            Some(format!(
                "{} kJ/Ω",
                four_digits(impulse.specific_energy_kj_per_ohm)
            )),
        ),
        (
            "Front time",
            impulse.front_time_us.map(|time| format!("{time:.1} µs")),
        ),
        (
            "Time to half value",
            impulse.time_to_half_us.map(|time| format!("{time:.0} µs")),
        ),
        (
            "Reversal",
            Some(format!("{:.1} % of the peak", 100.0 * impulse.reversal)),
        ),
        ("Tolerances", Some(format!("{verdict} those of C.3.4"))),
    ];
    let warnings = impulse
        .warnings
        .iter()
        .map(|warning| ("Warning", Some(warning.to_string())));
    Ok(Findings {
        keys,
        lines: present(lines.into_iter().chain(warnings)),
    })
}

fn present(
    lines: impl IntoIterator<Item = (&'static str, Option<String>)>,
) -> Vec<(&'static str, String)> {
    let lines = lines.into_iter();
    lines
        .filter_map(|(name, value)| Some((name, value?)))
        .collect()
}

fn on_axis(time_s: f64) -> String {
    format!(
        "{:.2} µs on the record's axis",
        time_s * MICROSECONDS_PER_SECOND
    )
}

fn volts(value_v: f64) -> String {
    if value_v.abs() >= VOLTS_PER_KILOVOLT {
        format!("{} kV", four_digits(value_v / VOLTS_PER_KILOVOLT))
    } else {
        format!("{} V", four_digits(value_v))
    }
}

fn four_digits(value: f64) -> String {
    match value.abs().log10().floor() {
        power @ -5.0..=8.0 => format!("{value:.*}", (3.0 - power).max(0.0) as usize),
        _ => format!("{value:.3e}"),
    }
}
