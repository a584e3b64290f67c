//! Whether every instrument of a rig is there, and calibrated. Nothing is energised.

mod folder;
mod warnings;

use serde::Serialize;

use crate::clock::Clock;
use crate::config::{Instrument, Rig, Role};
use crate::instrument::{
    Acquisition, Digitizer, Identity, InputRange, InstrumentError, Instruments, RecordSource,
    Supply, try_acquisition,
};
use crate::units::VOLTS_PER_KILOVOLT;
use folder::describe_newest;
pub(crate) use warnings::warnings_about;

#[derive(Serialize)]
pub(crate) struct Findings<'a> {
    pub name: &'a str,
    pub simulated: bool,
    pub instruments: Vec<Finding<'a>>,
    pub warnings: Vec<String>,
}

#[derive(Serialize)]
pub(crate) struct Finding<'a> {
    pub role: Role,
    pub profile: &'a str,
    pub address: Option<&'a str>,
    pub status: Status,
    pub identity: Option<String>,
    /// What it reads now, in words.
    pub reading: Option<String>,
    pub fault: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Status {
    Ok,
    Manual,
    Failed,
}

type Asked<T> = Result<T, InstrumentError>;

/// `try_digitizer` also takes a record, which changes the digitizer's front panel.
pub(crate) fn check_instruments<'a>(
    rig: &'a Rig,
    instruments: Instruments,
    clock: &'a dyn Clock,
    try_digitizer: bool,
) -> Findings<'a> {
    let mut inspection = Inspection {
        instruments,
        rig,
        clock,
        try_digitizer,
        simulated: false,
        warnings: Vec::new(),
    };
    let instruments = inspection.check_all();
    Findings {
        name: &rig.name,
        simulated: inspection.simulated,
        instruments,
        warnings: inspection.warnings,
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
    fn check_all(&mut self) -> Vec<Finding<'a>> {
        let rig = self.rig;
        let check = |(role, instrument): (Role, &'a Instrument)| {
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
        rig.instruments().map(check).collect()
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
