//! Finding the profiles that a rig names, and checking that they fit it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{CurrentUnit, GeneratorProfile, Profile, VoltageUnit, modbus};
use crate::config::rig::FOLDER;
use crate::config::{Instrument, ModbusFraming, Rig, Role, within, within_if_given};
use crate::error::{Error, Result};
use crate::files;
use crate::instrument::folder::RecordFolder;
use crate::instrument::link::Address;
use crate::text::excerpt;

const MOST_PROFILE_BYTES: u64 = 1 << 20;

macro_rules! built_in {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../../rigs/profiles/", $name, ".toml")))),*]
    };
}

/// Each built-in profile's name and text.
pub(crate) const BUILT_IN: &[(&str, &str)] = built_in![
    "keysight-infiniium",
    "keysight-infiniivision",
    "lecroy-maui",
    "rigol-dho",
    "rigol-ds1000z",
    "rigol-mso5000",
    "rohde-schwarz-rtb-rtm",
    "siglent-sds1000x-e",
    "siglent-sds2000x-plus",
    "siglent-sds-hd",
    "tektronix-4-5-6",
    "tektronix-dpo-mso",
    "generator-template",
    "generator-modbus-template",
    "fug-probus-v",
    "generic-scpi-supply",
    "heinzinger-pnc",
    "comet-modbus",
    "comet-modbus-no-pressure",
    "generic-climate-line",
    "vaisala-modbus-probe",
    "vaisala-ptu300",
];

pub(crate) fn built_in_text(name: &str) -> Result<&'static str> {
    if name.eq_ignore_ascii_case(FOLDER) {
        return Err(Error::new(
            "\"folder\" is a recorder that only saves files, and takes no commands",
            "save a record, and see how it is read with `deltat rig check` or `deltat inspect`",
        ));
    }
    let found = BUILT_IN
        .iter()
        .find(|(known, _)| known.eq_ignore_ascii_case(name));
    found.map(|&(_, text)| text).ok_or_else(|| {
        Error::new(
            format!("there is no built-in profile \"{}\"", excerpt(name)),
            "choose one that `deltat rig list` shows, or give the path of a .toml file",
        )
    })
}

/// The built-in profile that names the model in this identity.
pub(crate) fn profile_for(identity: &str) -> Option<&'static str> {
    let fits = |profile: Profile| {
        (profile.identity).is_some_and(|query| query.names_models() && query.fits_model(identity))
    };
    let mut built_in = BUILT_IN.iter();
    let found = built_in.find(|(_, text)| Profile::parse(text).is_ok_and(fits));
    found.map(|&(name, _)| name)
}

impl Profile {
    pub fn parse(text: &str) -> Result<Self> {
        let mut profile: Self = files::parse_toml(text)?;
        if profile.modbus.is_some() {
            profile.link.acknowledge = Some(modbus::WRITTEN.to_owned());
        }
        profile.validate()?;
        Ok(profile)
    }
}

/// A rig's profiles, loaded and checked against their roles and addresses. Opens no port.
#[derive(Debug, Clone, Default)]
pub(crate) struct Profiles {
    by_role: BTreeMap<Role, Arc<Profile>>,
    own_files: Vec<(Role, String)>,
    /// Where the rig's relative paths start.
    pub rig_folder: PathBuf,
}

impl Profiles {
    /// A profile given as a path is read from `rig_folder`.
    pub fn load(rig: &Rig, rig_folder: &Path) -> Result<Self> {
        let mut profiles = Self {
            rig_folder: rig_folder.to_owned(),
            ..Self::default()
        };
        for (role, instrument) in rig.instruments() {
            if instrument.is_folder() {
                RecordFolder::new(rig, rig_folder)?;
            } else if !instrument.is_manual() {
                profiles.add(role, instrument, rig_folder)?;
            }
        }
        profiles.check_circuit(rig)?;
        profiles.check_impedances(rig)?;
        profiles.check_addresses_differ(rig)?;
        Ok(profiles)
    }

    /// `None` for a role that is manual, absent or a folder.
    pub fn get(&self, role: Role) -> Option<&Arc<Profile>> {
        self.by_role.get(&role)
    }

    /// The text of each profile that is the user's own file, for the dataset to keep.
    pub fn own_files(&self) -> Vec<(Role, String)> {
        self.own_files.clone()
    }

    /// Whether a rig's `profile` names a file rather than a built-in profile.
    pub fn is_path(name: &str) -> bool {
        name.contains(['/', '\\', '.'])
    }

    pub fn add(&mut self, role: Role, instrument: &Instrument, folder: &Path) -> Result<()> {
        let at =
            |name: &'static str| move |error: Error| error.at(format!("{}.{name}", role.key()));
        let name = instrument.profile.as_str();
        let profile = if Self::is_path(name) {
            let path = folder.join(name);
            let text = files::read_text(&path, MOST_PROFILE_BYTES)?;
            let profile = Profile::parse(&text).map_err(|error| error.in_file(&path))?;
            self.own_files.push((role, text));
            profile
        } else {
            built_in_text(name)
                .and_then(Profile::parse)
                .map_err(at("profile"))?
        };
        let (kind, wanted) = (profile.kind(), Profile::kind_for(role));
        if kind != wanted {
            let problem = format!("\"{}\" is a {kind} profile", excerpt(name));
            let remedy = format!("choose a {wanted} profile from `deltat rig list`");
            return Err(at("profile")(Error::new(problem, remedy)));
        }
        if !instrument.is_simulated() {
            let address = address_of(instrument).map_err(at("address"))?;
            if profile.template && !address.is_local() {
                return Err(at("profile")(Error::new(
                    "the profile is an unfilled template: its commands are no real generator's",
                    "fill in a copy (`deltat rig profile NAME`) from the manual \
                     and remove its `template = true`, or set profile = \"manual\"",
                )));
            }
        }
        check_modbus(&profile, instrument).map_err(|(key, error)| at(key)(error))?;
        check_supply(&profile, instrument).map_err(|(key, error)| at(key)(error))?;
        self.by_role.insert(role, Arc::new(profile));
        Ok(())
    }

    /// The first and last of the digitizer's channels.
    pub fn digitizer_channels(&self) -> [f64; 2] {
        let digitizer = self
            .get(Role::Digitizer)
            .and_then(|profile| profile.digitizer.as_ref());
        [
            1.0,
            digitizer.map_or(8.0, |digitizer| f64::from(digitizer.channels)),
        ]
    }

    fn check_circuit(&self, rig: &Rig) -> Result<()> {
        let generator = self
            .get(Role::Generator)
            .and_then(|profile| profile.generator.as_ref());
        let cannot_charge =
            |one: &GeneratorProfile| one.set_voltage.is_empty() && !one.set_voltage.is_manual;
        if rig.charger.is_none() && generator.is_some_and(cannot_charge) {
            let remedy = "fill in the profile's set_voltage, or add a [charger] to the rig";
            return Err(
                Error::new("nothing can charge the generator", remedy).at("generator.profile")
            );
        }
        let channels = self.digitizer_channels();
        within("divider.channel", rig.divider.channel, channels)?;
        let shunt = rig.shunt.as_ref().map(|shunt| shunt.channel);
        within_if_given("shunt.channel", shunt, channels)
    }

    fn check_impedances(&self, rig: &Rig) -> Result<()> {
        let profile = self.get(Role::Digitizer);
        let setup = profile.and_then(|profile| Some(&profile.digitizer.as_ref()?.setup));
        let cannot_tell =
            setup.is_some_and(|setup| setup.impedance.is_none() && setup.only_megohm_on.is_none());
        match rig.input_impedances().find(|(_, ohms)| ohms.is_some()) {
            Some((table, _)) if cannot_tell => Err(Error::new(
                "the digitizer's profile can neither set nor read the input's impedance",
                "add digitizer.setup.impedance to the profile, or remove this line",
            )
            .at(format!("{table}.input_ohms"))),
            _ => Ok(()),
        }
    }

    /// One PLC may play several roles over Modbus TCP, each on a connection of its own.
    fn check_addresses_differ(&self, rig: &Rig) -> Result<()> {
        let on_modbus_tcp = |role, instrument: &Instrument, address: &Address| {
            self.get(role)
                .is_some_and(|profile| profile.modbus.is_some())
                && address.modbus_framing(instrument) == ModbusFraming::Tcp
        };
        let mut taken: Vec<(Role, Address, Option<u8>, bool)> = Vec::new();
        for (role, instrument) in rig.instruments() {
            let Ok(address) = address_of(instrument) else {
                continue;
            };
            let (gpib, shares) = (
                instrument.gpib_address,
                on_modbus_tcp(role, instrument, &address),
            );
            let clash = taken.iter().find(|(_, other, other_gpib, other_shares)| {
                let on_one_bus = gpib.is_some() && other_gpib.is_some() && gpib != *other_gpib;
                *other == address && !(on_one_bus || shares && *other_shares)
            });
            if let Some((other, ..)) = clash {
                let remedy = "give each instrument its own address, or its own gpib_address";
                let error = Error::new(format!("the {other} has the same address"), remedy);
                return Err(error.at(format!("{}.address", role.key())));
            }
            taken.push((role, address, gpib, shares));
        }
        Ok(())
    }
}

pub(crate) fn address_of(instrument: &Instrument) -> Result<Address> {
    let address = Address::parse(instrument.address.as_deref().unwrap_or_default())?;
    if instrument.gpib_address.is_some()
        && !matches!(address, Address::Serial(_) | Address::Socket(_))
    {
        return Err(Error::new(
            "with gpib_address, this must be a Prologix adapter's address",
            "give its serial port or TCPIP::host::1234::SOCKET, or remove gpib_address",
        ));
    }
    Ok(address)
}

fn check_supply(
    profile: &Profile,
    instrument: &Instrument,
) -> std::result::Result<(), (&'static str, Error)> {
    let Some(supply) = &profile.supply else {
        return Ok(());
    };
    let unrated = || {
        Error::new(
            "this supply's units depend on its rating",
            "add it, from the supply's plate",
        )
    };
    let limited = instrument.current_limit_ma.is_some();
    if supply.voltage_unit == VoltageUnit::ByRating && instrument.rating_kv.is_none() {
        Err(("rating_kv", unrated()))
    } else if limited && supply.set_current.is_empty() {
        let remedy = "set the limit on the supply's panel and remove this line";
        Err((
            "current_limit_ma",
            Error::new("the profile cannot set a current", remedy),
        ))
    } else if limited
        && supply.current_unit == Some(CurrentUnit::ByRating)
        && instrument.rating_ma.is_none()
    {
        Err(("rating_ma", unrated()))
    } else {
        Ok(())
    }
}

fn check_modbus(
    profile: &Profile,
    instrument: &Instrument,
) -> std::result::Result<(), (&'static str, Error)> {
    let refuse = |key, problem, remedy| Err((key, Error::new(problem, remedy)));
    let Some(map) = &profile.modbus else {
        return match instrument.modbus {
            Some(_) => refuse(
                "modbus",
                "the profile does not use Modbus",
                "remove this line",
            ),
            None => Ok(()),
        };
    };
    let address = address_of(instrument).ok();
    let is_stream = matches!(
        address,
        None | Some(Address::Serial(_) | Address::Socket(_))
    );
    if instrument.gpib_address.is_some() || !is_stream {
        let remedy = "write TCPIP::host::502::SOCKET or a serial port, with no gpib_address";
        return refuse("address", "Modbus does not run on this link", remedy);
    }
    let unit = instrument
        .modbus
        .and_then(|link| link.unit)
        .unwrap_or(map.unit);
    let framing = address.map(|address| address.modbus_framing(instrument));
    if unit == 0 && framing == Some(ModbusFraming::Rtu) {
        let problem = "unit 0 is a broadcast, which every device obeys and none answers";
        return refuse("modbus.unit", problem, "give the device's own unit, from 1");
    }
    Ok(())
}
