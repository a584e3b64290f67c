//! The rig file: which instruments the bench has, where they are, and their limits.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::bounds::{within, within_if_given};
use super::saved_files::{self, SavedFiles};
use super::{Day, InputImpedance, ModbusLink, SerialLine};
use crate::error::{Error, Result};

/// The profile of a role that the operator plays.
pub(crate) const MANUAL: &str = "manual";
/// The profile of a recorder that only saves files.
pub(crate) const FOLDER: &str = "folder";
/// The address of an instrument on the built-in simulated bench.
pub(crate) const SIMULATED: &str = "simulated";

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Rig {
    pub name: String,
    pub limits: Limits,
    pub impulse: ImpulseCircuit,
    pub generator: Instrument,
    /// A supply that charges the generator's stages, where the generator's control does not.
    pub charger: Option<Instrument>,
    pub dc_supply: Instrument,
    pub digitizer: Instrument,
    pub climate: Instrument,
    pub divider: Divider,
    /// Measures the terminal's current (C.3.5.2.3.1).
    pub shunt: Option<Shunt>,
    pub simulation: Option<Simulation>,
}

/// Voltages are magnitudes. A charging voltage is always the sum over the stages.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Limits {
    pub max_charge_kv: f64,
    pub max_dc_kv: f64,
    /// Every voltage must read back under this before the bench counts as earthed.
    pub earthed_below_kv: f64,
    /// How far a voltage read back may lie from its set-point.
    #[serde(default = "Limits::default_tolerance_percent")]
    pub tolerance_percent: f64,
    /// How long a voltage may take to reach its set-point, or to fall to earth.
    #[serde(default = "Limits::default_settle_s")]
    pub settle_s: f64,
    /// How long the interlock and the earth contact may go unread while the bench is live.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub longest_unread_s: Option<f64>,
}

impl Limits {
    /// One reply lost to a timeout of the usual 2 s, and the next reading.
    const LONGEST_UNREAD_S: f64 = 2.5;

    pub fn longest_unread_s(&self) -> f64 {
        self.longest_unread_s.unwrap_or(Self::LONGEST_UNREAD_S)
    }

    pub fn is_on_target(&self, kv: f64, set_kv: f64) -> bool {
        if set_kv == 0.0 {
            return kv <= self.earthed_below_kv;
        }
        (kv - set_kv).abs() <= set_kv * self.tolerance_percent / 100.0
    }

    fn default_tolerance_percent() -> f64 {
        1.0
    }

    fn default_settle_s() -> f64 {
        90.0
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ImpulseCircuit {
    pub stages: u32,
    /// The crest over the charging voltage, roughly. The full wave gives the measured one.
    pub efficiency: f64,
    /// Charging starts this long before an impulse is due.
    pub charge_time_s: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Role {
    Generator,
    Charger,
    DcSupply,
    Digitizer,
    Climate,
}

impl Role {
    /// Its table in the rig file.
    pub fn key(self) -> &'static str {
        match self {
            Self::Generator => "generator",
            Self::Charger => "charger",
            Self::DcSupply => "dc_supply",
            Self::Digitizer => "digitizer",
            Self::Climate => "climate",
        }
    }
}

impl fmt::Display for Role {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Generator => "generator",
            Self::Charger => "charging supply",
            Self::DcSupply => "DC supply",
            Self::Digitizer => "digitizer",
            Self::Climate => "climate sensor",
        })
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Instrument {
    /// A built-in profile's name, the path of a profile file from the rig's folder, `manual`, or
    /// `folder`.
    pub profile: String,
    /// A VISA resource string, a port's name, a folder's path, or `simulated`.
    pub address: Option<String>,
    /// The instrument is on a GPIB bus, and `address` is that of a Prologix adapter.
    pub gpib_address: Option<u8>,
    /// How long a reply may take, in place of the profile's time.
    pub timeout_s: Option<f64>,
    /// What differs from the profile's line settings.
    #[serde(default, skip_serializing_if = "SerialLine::is_empty")]
    pub serial: SerialLine,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub modbus: Option<ModbusLink>,
    /// A supply's highest voltage and current, from its plate.
    pub rating_kv: Option<f64>,
    pub rating_ma: Option<f64>,
    /// Sent to a supply before its output goes on.
    pub current_limit_ma: Option<f64>,
    /// The DC supply is negative and cannot be reversed, so its report of the polarity means nothing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fixed_negative: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub files: Option<SavedFiles>,
    #[serde(default)]
    pub equipment: Equipment,
}

impl Instrument {
    pub const TIMEOUT_S: [f64; 2] = [0.02, 120.0];

    pub fn validate(&self, role: Role) -> Result<()> {
        let key = |name| format!("{}.{name}", role.key());
        within_if_given(&key("gpib_address"), self.gpib_address, [0.0, 30.0])?;
        within_if_given(&key("timeout_s"), self.timeout_s, Self::TIMEOUT_S)?;
        let most_ma = self.rating_ma.unwrap_or(1e5);
        for (name, value, range) in [
            ("rating_kv", self.rating_kv, [0.1, 2000.0]),
            ("rating_ma", self.rating_ma, [0.001, 1e5]),
            ("current_limit_ma", self.current_limit_ma, [0.001, most_ma]),
        ] {
            if value.is_some() && !matches!(role, Role::Charger | Role::DcSupply) {
                let error = Error::new("only a supply has this setting", "remove it");
                return Err(error.at(key(name)));
            }
            within_if_given(&key(name), value, range)?;
        }
        if self.fixed_negative.is_some() && role != Role::DcSupply {
            let error = Error::new("only the DC supply has this setting", "remove it");
            return Err(error.at(key("fixed_negative")));
        }
        saved_files::validate(self, role)?;
        self.serial.validate(role.key())
    }

    pub fn is_manual(&self) -> bool {
        self.profile.eq_ignore_ascii_case(MANUAL)
    }

    pub fn is_folder(&self) -> bool {
        self.profile.eq_ignore_ascii_case(FOLDER)
    }

    pub fn is_simulated(&self) -> bool {
        let address = self.address.as_deref();
        address.is_some_and(|address| address.eq_ignore_ascii_case(SIMULATED))
    }
}

/// What the report says of a piece of equipment (C.4).
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Equipment {
    pub description: Option<String>,
    pub serial_number: Option<String>,
    pub calibrated: Option<Day>,
    pub calibration_due: Option<Day>,
    pub certificate: Option<String>,
}

impl Equipment {
    pub fn is_overdue(&self, on: Day) -> bool {
        self.calibration_due.is_some_and(|due| due < on)
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Divider {
    /// Volts on the plate for one volt at the digitizer's input; negative if it inverts.
    pub ratio: f64,
    pub channel: u8,
    /// The digitizer's input, as it was when the ratio was proved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input_ohms: Option<InputImpedance>,
    #[serde(default)]
    pub equipment: Equipment,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Shunt {
    pub amperes_per_volt: f64,
    /// The channel is set to show this much current of either sign.
    pub range_a: f64,
    pub channel: u8,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input_ohms: Option<InputImpedance>,
    #[serde(default)]
    pub equipment: Equipment,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Simulation {
    pub seed: u64,
    pub scenario: Scenario,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Scenario {
    /// A terminal that emits early and steadily
    #[default]
    GoodTerminal,
    /// A second plain rod in the place of the terminal under test
    PlainRod,
    /// A good terminal, and weather that leaves Table C.3 during the first series
    DriftingClimate,
    /// A good terminal, recorded with pick-up, corona, a heavy leader, hum and a kinked tail
    DisturbedRecords,
}

impl Rig {
    pub fn instruments(&self) -> impl Iterator<Item = (Role, &Instrument)> {
        [
            (Role::Generator, Some(&self.generator)),
            (Role::Charger, self.charger.as_ref()),
            (Role::DcSupply, Some(&self.dc_supply)),
            (Role::Digitizer, Some(&self.digitizer)),
            (Role::Climate, Some(&self.climate)),
        ]
        .into_iter()
        .filter_map(|(role, instrument)| Some((role, instrument?)))
    }

    /// Everything that has a calibration, with its name.
    pub fn equipment(&self) -> impl Iterator<Item = (String, &Equipment)> {
        let shunt = self
            .shunt
            .iter()
            .map(|shunt| ("shunt".to_owned(), &shunt.equipment));
        self.instruments()
            .map(|(role, instrument)| (role.to_string(), &instrument.equipment))
            .chain([("divider".to_owned(), &self.divider.equipment)])
            .chain(shunt)
    }

    /// The table of each thing that is plugged into the digitizer, and the impedance given for it.
    pub fn input_impedances(&self) -> impl Iterator<Item = (&'static str, Option<InputImpedance>)> {
        let shunt = self.shunt.as_ref().map(|shunt| ("shunt", shunt.input_ohms));
        std::iter::once(("divider", self.divider.input_ohms)).chain(shunt)
    }

    /// A recorder that only saves files is set by its operator, and gets none.
    pub fn impedance_warnings(&self) -> Vec<String> {
        let unstated = (self.input_impedances())
            .filter(|(_, ohms)| ohms.is_none() && !self.digitizer.is_folder());
        let warning = |(table, _)| {
            format!(
                "the rig has no {table}.input_ohms, so the input's impedance is not checked: \
                 a scale proved at 50 Ω reads twice as high at 1 MΩ"
            )
        };
        unstated.map(warning).collect()
    }

    pub fn instrument_mut(&mut self, role: Role) -> Option<&mut Instrument> {
        match role {
            Role::Generator => Some(&mut self.generator),
            Role::Charger => self.charger.as_mut(),
            Role::DcSupply => Some(&mut self.dc_supply),
            Role::Digitizer => Some(&mut self.digitizer),
            Role::Climate => Some(&mut self.climate),
        }
    }

    /// Whether no instrument is real. Only then may time be virtual and prompts answer themselves.
    pub fn is_simulated(&self) -> bool {
        self.instruments()
            .all(|(_, instrument)| instrument.is_manual() || instrument.is_simulated())
            && self.digitizer.is_simulated()
    }

    pub fn validate(&self) -> Result<()> {
        let limits = &self.limits;
        within(
            "limits.max_charge_kv",
            limits.max_charge_kv,
            [1.0, 10_000.0],
        )?;
        within("limits.max_dc_kv", limits.max_dc_kv, [1.0, 1000.0])?;
        within(
            "limits.earthed_below_kv",
            limits.earthed_below_kv,
            [0.001, 5.0],
        )?;
        within(
            "limits.tolerance_percent",
            limits.tolerance_percent,
            [0.05, 5.0],
        )?;
        within("limits.settle_s", limits.settle_s, [1.0, 600.0])?;
        within(
            "limits.longest_unread_s",
            limits.longest_unread_s(),
            [0.5, 120.0],
        )?;
        within("impulse.stages", self.impulse.stages, [1.0, 100.0])?;
        within("impulse.efficiency", self.impulse.efficiency, [0.2, 1.0])?;
        within(
            "impulse.charge_time_s",
            self.impulse.charge_time_s,
            [0.0, 600.0],
        )?;
        within("divider.ratio", self.divider.ratio.abs(), [1.0, 1e9])?;
        within("divider.channel", self.divider.channel, [1.0, 8.0])?;
        if let Some(shunt) = &self.shunt {
            within(
                "shunt.amperes_per_volt",
                shunt.amperes_per_volt.abs(),
                [1e-6, 1e6],
            )?;
            within("shunt.range_a", shunt.range_a, [1e-3, 1e6])?;
            within("shunt.channel", shunt.channel, [1.0, 8.0])?;
            if shunt.channel == self.divider.channel {
                let error = Error::new("the divider is on this channel", "choose another channel");
                return Err(error.at("shunt.channel"));
            }
        }
        self.instruments().try_for_each(|(role, instrument)| {
            instrument.validate(role)?;
            self.validate_rating(role, instrument)?;
            self.validate_instrument(role, instrument)
        })
    }

    fn validate_rating(&self, role: Role, supply: &Instrument) -> Result<()> {
        let (key, limit_kv, stages) = match role {
            Role::Charger => (
                "max_charge_kv",
                self.limits.max_charge_kv,
                self.impulse.stages,
            ),
            _ => ("max_dc_kv", self.limits.max_dc_kv, 1),
        };
        match supply.rating_kv.map(|rating| rating * f64::from(stages)) {
            Some(most_kv) if limit_kv > most_kv => Err(Error::new(
                format!("{limit_kv} kV is more than the {most_kv} kV that the {role} can give"),
                format!("lower the limit, or correct {}.rating_kv", role.key()),
            )
            .at(format!("limits.{key}"))),
            _ => Ok(()),
        }
    }

    fn validate_instrument(&self, role: Role, instrument: &Instrument) -> Result<()> {
        let any_simulated = self.instruments().any(|(_, other)| other.is_simulated());
        let (problem, remedy) = if instrument.is_manual() {
            match role {
                Role::Digitizer => (
                    "the digitizer cannot be manual",
                    "name its profile, or \"folder\" for a recorder that saves files",
                ),
                _ if instrument.address.is_some() => (
                    "a manual instrument has an address",
                    "remove the address, or name a profile",
                ),
                _ => return Ok(()),
            }
        } else if instrument.address.is_none() {
            (
                "no address is given",
                "add one, or set profile = \"manual\"",
            )
        } else if !instrument.is_simulated() && (any_simulated || self.simulation.is_some()) {
            (
                "a real instrument shares the rig with the simulator",
                "give every instrument a real address and remove [simulation], \
                 or make every address \"simulated\"",
            )
        } else {
            return Ok(());
        };
        Err(Error::new(problem, remedy).at(role.key()))
    }
}
