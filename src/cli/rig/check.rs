//! `deltat rig check`: is every instrument there, and calibrated? Nothing is energised.

use std::path::PathBuf;

use serde::Serialize;

use super::folder::describe_newest;
use super::{connect, read_rig};
use crate::cli::{Done, Outcome, Stopped, print_json, print_result};
use crate::clock::Clock;
use crate::config::{Day, Equipment, Instrument, Rig, Role};
use crate::guard::Setup;
use crate::instrument::profile::address_of;
use crate::instrument::{
    Acquisition, Digitizer, Identity, InputRange, InstrumentError, Instruments, Profiles,
    RecordSource, Supply, WireLog, try_acquisition,
};
use crate::text::printable;
use crate::units::VOLTS_PER_KILOVOLT;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  deltat rig check rig.toml
  deltat rig check rig.toml --try-digitizer --wire-log wire.log

The exit status is 3 if an instrument fails. A warning does not change it.")]
pub(super) struct Args {
    /// The rig file
    #[arg(value_name = "RIG", required_unless_present = "rig")]
    file: Option<PathBuf>,
    /// The same, as `deltat run` spells it
    #[arg(long, value_name = "FILE", conflicts_with = "file")]
    rig: Option<PathBuf>,
    /// Also set the digitizer up as for a shot, force a trigger and download every channel.
    /// This changes its front panel
    #[arg(long)]
    try_digitizer: bool,
    /// Write everything sent and received to this file
    #[arg(long, value_name = "FILE")]
    wire_log: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Findings<'a> {
    name: &'a str,
    simulated: bool,
    instruments: Vec<Finding<'a>>,
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct Finding<'a> {
    role: Role,
    profile: &'a str,
    address: Option<&'a str>,
    status: Status,
    identity: Option<String>,
    /// What it reads now, in words.
    reading: Option<String>,
    fault: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Status {
    Ok,
    Manual,
    Failed,
}

type Asked<T> = Result<T, InstrumentError>;

pub(super) fn run(args: &Args) -> Outcome {
    let path = args.file.clone().or(args.rig.clone()).unwrap_or_default();
    let (rig, profiles) = read_rig(&path)?;
    let (connection, _bench) = connect(&rig, &profiles).map_err(|error| error.in_file(&path))?;
    let clock = connection.clock;
    let wire_log = args.wire_log.as_deref().map(WireLog::create).transpose()?;
    let mut inspection = Inspection {
        instruments: Instruments::new(&connection.rig, &profiles, clock.clone(), wire_log)?,
        rig: &rig,
        clock: clock.as_ref(),
        try_digitizer: args.try_digitizer,
        simulated: false,
        warnings: calibration_warnings(&rig, Day(jiff::ZonedDateTime::now().date())),
    };
    let instruments = inspection.look_at_all();
    inspection
        .warnings
        .extend(safety_warnings(&connection.rig, &profiles));
    inspection.warnings.extend(rig.impedance_warnings());
    let findings = Findings {
        name: &rig.name,
        simulated: inspection.simulated,
        instruments,
        warnings: inspection.warnings,
    };
    if args.json {
        print_json(&findings);
    } else {
        print_text(&findings);
    }
    let failed = findings
        .instruments
        .iter()
        .filter(|finding| finding.status == Status::Failed);
    let failed: Vec<_> = failed.map(|finding| finding.role.to_string()).collect();
    match failed.is_empty() {
        true => Ok(Done::Well),
        false => Err(Stopped::Bench(format!(
            "the rig is not ready: {}",
            failed.join(", ")
        ))),
    }
}

struct Inspection<'a> {
    instruments: Instruments,
    rig: &'a Rig,
    clock: &'a dyn Clock,
    try_digitizer: bool,
    simulated: bool,
    warnings: Vec<String>,
}

impl<'a> Inspection<'a> {
    fn look_at_all(&mut self) -> Vec<Finding<'a>> {
        let rig = self.rig;
        let look = |(role, instrument): (Role, &'a Instrument)| {
            let identity = self.identify(role);
            let reading = match &identity {
                Some(Ok(identity)) => Some(self.read(role, identity.says_negative)),
                _ => None,
            };
            let faults = [
                identity.as_ref().and_then(|i| i.as_ref().err()),
                reading.as_ref().and_then(|r| r.as_ref().err()),
            ];
            let fault = faults.into_iter().flatten().next().map(ToString::to_string);
            let identity = identity.and_then(Result::ok);
            self.simulated |= identity.as_ref().is_some_and(|identity| identity.simulated);
            Finding {
                role,
                profile: &instrument.profile,
                address: instrument.address.as_deref(),
                status: match fault {
                    Some(_) => Status::Failed,
                    None if instrument.is_manual() => Status::Manual,
                    None => Status::Ok,
                },
                identity: identity.map(|identity| identity.text),
                reading: reading.and_then(Result::ok).flatten(),
                fault,
            }
        };
        rig.instruments().map(look).collect()
    }

    fn supply(&mut self, role: Role) -> Option<&mut Box<dyn Supply>> {
        match role {
            Role::Charger => self.instruments.charger.as_mut(),
            _ => self.instruments.dc_supply.as_mut(),
        }
    }

    /// `None` for a manual role.
    fn identify(&mut self, role: Role) -> Option<Asked<Identity>> {
        Some(match role {
            Role::Generator => self.instruments.generator.as_mut()?.identify(),
            Role::Charger | Role::DcSupply => self.supply(role)?.identify(),
            Role::Digitizer => match &mut self.instruments.records {
                RecordSource::Digitizer(digitizer) => digitizer.identify(),
                RecordSource::Folder(folder) => folder.identify().map_err(InstrumentError::Folder),
            },
            Role::Climate => self.instruments.climate.as_mut()?.identify(),
        })
    }

    fn read(&mut self, role: Role, says_negative: bool) -> Asked<Option<String>> {
        match role {
            Role::Generator => {
                let status = self
                    .instruments
                    .generator
                    .as_mut()
                    .map(|generator| generator.status());
                Ok(status.transpose()?.map(|status| {
                    let earth = match status.earthed {
                        Some(true) => ", earthed",
                        Some(false) => ", not earthed",
                        None => ", earth switch not reported",
                    };
                    self.describe(role, status.charge_kv, status.interlock_closed) + earth
                }))
            }
            Role::Charger | Role::DcSupply => {
                let status = self
                    .supply(role)
                    .map(|supply| supply.status())
                    .transpose()?;
                let polarity = match (role, says_negative) {
                    (Role::DcSupply, true) => ", negative",
                    (Role::DcSupply, false) => ", polarity not reported",
                    _ => "",
                };
                Ok(status.map(|status| {
                    self.describe(role, Some(status.output_kv), status.interlock_closed) + polarity
                }))
            }
            Role::Digitizer => match &mut self.instruments.records {
                RecordSource::Digitizer(digitizer) if self.try_digitizer => {
                    try_digitizer(digitizer.as_mut(), self.rig, self.clock, &mut self.warnings)
                        .map(Some)
                }
                RecordSource::Digitizer(_) => Ok(None),
                RecordSource::Folder(folder) => {
                    describe_newest(folder, &mut self.warnings).map_err(InstrumentError::Folder)
                }
            },
            Role::Climate => {
                let air = self
                    .instruments
                    .climate
                    .as_mut()
                    .map(|sensor| sensor.read())
                    .transpose()?;
                Ok(air.map(|air| {
                    let pressure = air.pressure_hpa.map(|hpa| format!("{hpa:.1} hPa"));
                    let pressure = pressure.as_deref().unwrap_or("pressure from the operator");
                    format!(
                        "{pressure}, {:.1} °C, {:.1} %",
                        air.temperature_c, air.humidity_percent
                    )
                }))
            }
        }
    }

    fn describe(&mut self, role: Role, kv: Option<f64>, interlock_closed: Option<bool>) -> String {
        if let Some(kv) = kv.filter(|&kv| kv >= self.rig.limits.earthed_below_kv) {
            self.warnings
                .insert(0, format!("the {role} reads {kv:.1} kV: THE BENCH IS LIVE"));
        }
        let interlock = match interlock_closed {
            Some(true) => "closed",
            Some(false) => "open",
            None => "not reported",
        };
        let voltage = kv.map_or("voltage not reported".to_owned(), |kv| {
            format!("{kv:.1} kV")
        });
        format!("{voltage}, interlock {interlock}")
    }
}

/// Sets the digitizer up for an impulse of half the rig's limit, and takes a record.
fn try_digitizer(
    digitizer: &mut dyn Digitizer,
    rig: &Rig,
    clock: &dyn Clock,
    warnings: &mut Vec<String>,
) -> Asked<String> {
    let crest_kv = -0.5 * rig.limits.max_charge_kv * rig.impulse.efficiency;
    let crest_v = crest_kv * VOLTS_PER_KILOVOLT / rig.divider.ratio;
    let range = |channel, impedance, a: f64, b: f64| InputRange {
        channel,
        impedance,
        min_v: a.min(b),
        max_v: a.max(b),
    };
    let mut inputs = vec![range(
        rig.divider.channel,
        rig.divider.input_ohms,
        1.2 * crest_v,
        -0.25 * crest_v,
    )];
    inputs.extend(rig.shunt.iter().map(|shunt| {
        let range_v = shunt.range_a / shunt.amperes_per_volt;
        range(shunt.channel, shunt.input_ohms, -range_v, range_v)
    }));
    let wanted = Acquisition {
        inputs,
        trigger_level_v: 0.15 * crest_v,
        trigger_falling: crest_v < 0.0,
        before_trigger_s: 150e-6,
        after_trigger_s: 1e-3,
        step_s: 1e-7,
    };
    let ready = format!("ready for {:.0} kV", crest_kv.abs());
    let Some(voltage) = try_acquisition(digitizer, &wanted, clock)? else {
        let warning = "the digitizer's profile has no trigger.force, so no record was downloaded";
        warnings.push(warning.to_owned());
        return Ok(ready);
    };
    Ok(format!(
        "{ready}, at {:.1} MS/s from {:.0} to {:.0} µs; a forced record was downloaded",
        1e-6 / voltage.dt_s(),
        voltage.t0_s() * 1e6,
        voltage.time_s(voltage.len()) * 1e6
    ))
}

/// What would keep deltat from making this bench safe at once, or by itself.
fn safety_warnings(rig: &Rig, profiles: &Profiles) -> Vec<String> {
    let setup = Setup::new(rig, profiles, true);
    let adapter_of = |instrument: &Instrument| address_of(instrument).ok();
    let shared = rig.instruments().filter_map(|(role, instrument)| {
        let others = rig.instruments().filter(|(other, _)| *other != role);
        let adapter = adapter_of(instrument).filter(|_| setup.drives(role) && instrument.gpib_address.is_some())?;
        let shares = |(_, other): &(Role, &Instrument)| adapter_of(other).as_ref() == Some(&adapter);
        let (other, _) = others.filter(shares).max_by_key(|(other, _)| *other == Role::Digitizer)?;
        let what = match other {
            Role::Digitizer => "a download",
            _ => "a silent instrument",
        };
        Some(format!(
            "the {role} shares its adapter with the {other}, so {what} can hold up watching it and making it safe"
        ))
    });
    let unable = [
        ("discharge", setup.hands_on.discharge),
        ("earth", setup.hands_on.earth),
    ]
    .into_iter()
    .filter(|(_, by_hand)| *by_hand && setup.drives(Role::Generator))
    .map(|(action, _)| {
        format!("the generator's profile cannot {action}, so the operator will be told to")
    });
    shared.chain(unable).collect()
}

fn calibration_warnings(rig: &Rig, today: Day) -> Vec<String> {
    let warning = |(name, equipment): (String, &Equipment)| match equipment.calibration_due {
        None => Some(format!("the {name} has no calibration_due date")),
        Some(due) => equipment
            .is_overdue(today)
            .then(|| format!("the {name}'s calibration is overdue since {due}")),
    };
    rig.equipment().filter_map(warning).collect()
}

fn print_text(findings: &Findings) {
    let mark = if findings.simulated {
        " (SIMULATED)"
    } else {
        ""
    };
    print_result(format_args!("{}{mark}", printable(findings.name)));
    for finding in &findings.instruments {
        let status = match finding.status {
            Status::Ok => "ok",
            Status::Manual => "manual",
            Status::Failed => "FAILED",
        };
        let place = finding
            .address
            .map(|address| format!("{} at {address}", finding.profile));
        let heading = format!(
            "  {:17}{status:8}{}",
            finding.role,
            place.unwrap_or_default()
        );
        print_result(printable(&heading).trim_end());
        for line in [&finding.identity, &finding.reading, &finding.fault]
            .into_iter()
            .flatten()
        {
            print_result(format_args!("{:27}{}", "", printable(line)));
        }
    }
    for warning in &findings.warnings {
        print_result(format_args!("warning: {}", printable(warning)));
    }
}
