//! Putting a driver on each of a rig's instruments.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use super::climate::ProfiledSensor;
use super::digitizer::ProfiledDigitizer;
use super::folder::RecordFolder;
use super::generator::ProfiledGenerator;
use super::link::{Adapter, Address, ModbusRoute, Route};
use super::profile::{Profile, address_of};
use super::session::Session;
use super::supply::ProfiledSupply;
use super::wire_log::Tap;
use super::{ClimateSensor, Digitizer, Generator, Interrupt, Profiles, Supply, WireLog};
use crate::clock::Clock;
use crate::config::{Instrument, Rig, Role, SerialLine};
use crate::error::{Error, Result};

/// The drivers of a rig. A role that is manual, or absent, has none.
pub(crate) struct Instruments {
    pub generator: Option<Box<dyn Generator>>,
    pub charger: Option<Box<dyn Supply>>,
    pub dc_supply: Option<Box<dyn Supply>>,
    pub records: RecordSource,
    pub climate: Option<Box<dyn ClimateSensor>>,
    /// One for each driver.
    pub interrupts: BTreeMap<Role, Interrupt>,
}

/// What plays the digitizer's role.
pub(crate) enum RecordSource {
    Digitizer(Box<dyn Digitizer>),
    Folder(Box<RecordFolder>),
}

impl Instruments {
    #[cfg(test)]
    pub fn digitizer(&mut self) -> &mut dyn Digitizer {
        match &mut self.records {
            RecordSource::Digitizer(digitizer) => digitizer.as_mut(),
            RecordSource::Folder(_) => panic!("this rig's digitizer is a folder"),
        }
    }

    /// Each link opens at its first use and again after it is lost, so one dead instrument never
    /// keeps the others from being made safe.
    pub fn new(
        rig: &Rig,
        profiles: &Profiles,
        clock: Arc<dyn Clock>,
        wire_log: Option<WireLog>,
    ) -> Result<Self> {
        let mut wiring = Wiring::new(profiles, clock, wire_log);
        wiring.simulated = rig.simulation.is_some();
        let limits = &rig.limits;
        let mut supply = |role, instrument: Option<&Instrument>, most_kv| -> Result<_> {
            let Some(instrument) = instrument else {
                return Ok(None);
            };
            let found = wiring.session(role, instrument, |profile| &profile.supply)?;
            Ok(found.map(|(session, profile)| -> Box<dyn Supply> {
                Box::new(ProfiledSupply::new(
                    session, profile, role, instrument, most_kv,
                ))
            }))
        };
        let stage_kv = limits.max_charge_kv / f64::from(rig.impulse.stages);
        let charger = supply(Role::Charger, rig.charger.as_ref(), stage_kv)?;
        let dc_supply = supply(Role::DcSupply, Some(&rig.dc_supply), limits.max_dc_kv)?;
        let generator = wiring.session(Role::Generator, &rig.generator, |profile| {
            &profile.generator
        })?;
        let climate = wiring.session(Role::Climate, &rig.climate, |profile| &profile.climate)?;
        Ok(Self {
            generator: generator.map(|(session, profile)| -> Box<dyn Generator> {
                Box::new(ProfiledGenerator::new(session, profile, rig))
            }),
            charger,
            dc_supply,
            records: match rig.digitizer.is_folder() {
                true => {
                    RecordSource::Folder(Box::new(RecordFolder::new(rig, &profiles.rig_folder)?))
                }
                false => RecordSource::Digitizer(Box::new(wiring.digitizer(&rig.digitizer)?)),
            },
            climate: climate.map(|(session, profile)| -> Box<dyn ClimateSensor> {
                Box::new(ProfiledSensor { session, profile })
            }),
            interrupts: wiring.interrupts,
        })
    }

    /// A digitizer that belongs to no rig.
    pub fn lone_digitizer(
        instrument: &Instrument,
        profiles: &Profiles,
        clock: Arc<dyn Clock>,
        wire_log: Option<WireLog>,
    ) -> Result<ProfiledDigitizer> {
        Wiring::new(profiles, clock, wire_log).digitizer(instrument)
    }
}

struct Wiring<'a> {
    profiles: &'a Profiles,
    clock: Arc<dyn Clock>,
    log: Option<WireLog>,
    adapters: Vec<(Address, Adapter)>,
    interrupts: BTreeMap<Role, Interrupt>,
    simulated: bool,
}

impl<'a> Wiring<'a> {
    fn new(profiles: &'a Profiles, clock: Arc<dyn Clock>, log: Option<WireLog>) -> Self {
        Self {
            profiles,
            clock,
            log,
            adapters: Vec::new(),
            interrupts: BTreeMap::new(),
            simulated: false,
        }
    }

    fn digitizer(&mut self, instrument: &Instrument) -> Result<ProfiledDigitizer> {
        let found = self.session(Role::Digitizer, instrument, |profile| &profile.digitizer)?;
        let (session, profile) = found.ok_or_else(|| {
            Error::new("the digitizer cannot be manual", "name its profile").at("digitizer")
        })?;
        Ok(ProfiledDigitizer::new(session, profile))
    }

    /// A session with the instrument, and the part of its profile that its driver needs.
    fn session<Part: Clone>(
        &mut self,
        role: Role,
        instrument: &Instrument,
        part: fn(&Profile) -> &Option<Part>,
    ) -> Result<Option<(Session, Part)>> {
        let Some(profile) = self.profiles.get(role) else {
            return Ok(None);
        };
        let address =
            address_of(instrument).map_err(|error| error.at(format!("{}.address", role.key())))?;
        let gpib = instrument
            .gpib_address
            .map(|number| (self.adapter(&address), number));
        let line = match gpib {
            Some(_) => SerialLine {
                baud: Some(115_200),
                ..SerialLine::default()
            },
            None => profile.link.serial,
        };
        let modbus = profile.modbus.as_ref().map(|map| ModbusRoute {
            map: map.clone(),
            unit: instrument
                .modbus
                .and_then(|link| link.unit)
                .unwrap_or(map.unit),
            framing: address.modbus_framing(instrument),
        });
        let route = Route {
            modbus,
            address,
            gpib,
            serial: instrument.serial.or(line),
            timeout: Duration::from_secs_f64(
                instrument.timeout_s.unwrap_or(profile.link.timeout_s),
            ),
            tap: Tap {
                log: self.log.clone(),
                role,
                clock: self.clock.clone(),
            },
            interrupt: self.interrupts.entry(role).or_default().clone(),
        };
        let session = Session::new(route, profile.clone(), self.simulated);
        Ok(part(profile).clone().map(|part| (session, part)))
    }

    fn adapter(&mut self, address: &Address) -> Adapter {
        if let Some((_, adapter)) = self.adapters.iter().find(|(known, _)| known == address) {
            return adapter.clone();
        }
        let adapter = Adapter::default();
        self.adapters.push((address.clone(), adapter.clone()));
        adapter
    }
}
