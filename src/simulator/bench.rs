//! Starting the simulated bench that a rig describes.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::digitizer_link::DigitizerLink;
use super::player::Player;
use super::saving_recorder::SavingRecorder;
use super::scopes::{Dialect, Scope};
use super::sensors::{DescribedSensor, Ptu300};
use super::server::{ModbusServer, Server, Wire};
use super::stations::{Device, Stations};
use super::world::{Elapsed, World};
use super::{Hall, scopes, supplies};
use crate::clock::Clock;
use crate::config::{Instrument, ModbusFraming, ModbusLink, Rig, Role};
use crate::error::{Error, Result};
use crate::instrument::Profiles;
use crate::instrument::profile::Profile;

/// Serves a simulated rig's instruments until it is dropped.
pub(crate) struct SimulatedBench {
    served_rig: Rig,
    hall: Hall,
    _server: Server,
}

impl SimulatedBench {
    pub fn start(
        rig: &Rig,
        profiles: &Profiles,
        clock: Arc<dyn Clock>,
        elapsed: Elapsed,
    ) -> Result<Self> {
        Self::start_over(None, rig, profiles, clock, elapsed)
    }

    /// As `start`, with the digitizer on another link than its family's usual one.
    pub fn start_over(
        link: Option<DigitizerLink>,
        rig: &Rig,
        profiles: &Profiles,
        clock: Arc<dyn Clock>,
        elapsed: Elapsed,
    ) -> Result<Self> {
        if !rig.is_simulated() {
            let remedy = "give every instrument that is not manual the address \"simulated\"";
            return Err(Error::new("the rig is not a simulated one", remedy));
        }
        let dialect = digitizer_dialect(rig, profiles)?;
        let mut served_rig = rig.clone();
        let mut devices = BTreeMap::new();
        let mut wires = Vec::new();
        let mut bus = BTreeMap::new();
        for (role, instrument) in rig.instruments() {
            let Some(profile) = profiles.get(role) else {
                continue;
            };
            devices.insert(role, device(role, instrument, profile, rig));
            if let Some(server) = modbus_server(role, instrument, profile) {
                if let Some(served) = served_rig.instrument_mut(role) {
                    served.modbus = Some(ModbusLink {
                        unit: Some(server.unit),
                        framing: Some(server.framing),
                    });
                }
                wires.push(Wire::Modbus(server));
                continue;
            }
            let end = profile.link.terminator.bytes().last().unwrap_or(b'\n');
            match (instrument.gpib_address, role) {
                (Some(address), _) => {
                    if let Some(other) = bus.insert(address, role) {
                        let error = Error::new(format!("the {other} has it too"), "choose another");
                        return Err(error.at(format!("{}.gpib_address", role.key())));
                    }
                }
                (None, Role::Digitizer) => wires.push(Wire::Network(link.unwrap_or(dialect.link))),
                (None, _) => wires.push(Wire::Serial { role, end }),
            }
        }
        if !bus.is_empty() {
            wires.push(Wire::Gpib(bus));
        }
        let mut world = World::new(rig, Scope::new(dialect, rig), clock, elapsed);
        if rig.digitizer.is_folder() {
            let recorder = SavingRecorder::new(rig).map_err(|cause| {
                Error::io(
                    &std::env::temp_dir(),
                    "make the simulated recorder's folder",
                    &cause,
                )
            })?;
            served_rig.digitizer.address = Some(recorder.folder().to_string_lossy().into_owned());
            world.recorder = Some(recorder);
        }
        let hall = Hall::new(Stations {
            world,
            devices,
            #[cfg(test)]
            faults: Default::default(),
        });
        let (server, addresses) = Server::start(&hall, wires).map_err(|cause| {
            let remedy =
                "allow this program to listen on the loopback network, and to open more files";
            Error::new(format!("cannot start the simulated bench: {cause}"), remedy)
        })?;
        served_rig.simulation.get_or_insert_default();
        for (role, address) in addresses {
            if let Some(instrument) = served_rig.instrument_mut(role) {
                instrument.address = Some(address);
            }
        }
        Ok(Self {
            served_rig,
            hall,
            _server: server,
        })
    }

    /// The rig, with the addresses at which its instruments now listen.
    pub fn served_rig(&self) -> &Rig {
        &self.served_rig
    }

    pub fn hall(&self) -> Hall {
        self.hall.clone()
    }
}

/// RTU for an instrument that has line settings, unless the rig chooses.
fn modbus_server(role: Role, instrument: &Instrument, profile: &Profile) -> Option<ModbusServer> {
    let (map, chosen) = (
        profile.modbus.clone()?,
        instrument.modbus.unwrap_or_default(),
    );
    let usual = match instrument.serial.or(profile.link.serial).baud {
        Some(_) => ModbusFraming::Rtu,
        None => ModbusFraming::Tcp,
    };
    Some(ModbusServer {
        role,
        unit: chosen.unit.unwrap_or(map.unit),
        framing: chosen.framing.unwrap_or(usual),
        map,
    })
}

fn digitizer_dialect(rig: &Rig, profiles: &Profiles) -> Result<&'static Dialect> {
    let profile = profiles
        .get(Role::Digitizer)
        .and_then(|profile| profile.digitizer.as_ref());
    let name = profile.and_then(|digitizer| digitizer.simulated_as.as_deref());
    // Beside a saving recorder, any dialect will do: nobody speaks it.
    let name = name.or(rig.digitizer.is_folder().then_some("rigol-ds1000z"));
    name.and_then(scopes::dialect).ok_or_else(|| {
        Error::new(
            "the simulator does not know this digitizer's dialect",
            "in its profile, set digitizer.simulated_as to the built-in profile that it derives from",
        )
        .at("digitizer.profile")
    })
}

/// A built-in profile meets its own dialect; any other is played from its text.
fn device(
    role: Role,
    instrument: &Instrument,
    profile: &Arc<Profile>,
    rig: &Rig,
) -> Box<dyn Device> {
    let name = instrument.profile.to_ascii_lowercase();
    match role {
        Role::Digitizer => Box::new(scopes::Remote),
        Role::Climate if name == "vaisala-ptu300" => Box::new(Ptu300),
        Role::Climate => Box::new(DescribedSensor(profile.clone())),
        _ => supplies::dialect(&name, role, instrument)
            .unwrap_or_else(|| Box::new(Player::new(profile, role, instrument, rig))),
    }
}
