//! What was done and found in each part. Whatever is absent is not-recorded.

use serde::{Deserialize, Serialize};

use super::PartKind;
use crate::config::within_if_given;
use crate::error::{Error, Result};

const MOST_IMPULSES: usize = 12;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Findings {
    Identification(Identification),
    Marking(Marking),
    Dimensions(Dimensions),
    SaltMist(SaltMist),
    SulphurDioxide(SulphurDioxide),
    Current(Current),
    Emc(Emc),
    MaintenanceNote(MaintenanceNote),
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Identification {
    pub manufacturer_marked: Option<bool>,
    pub reference_marked: Option<bool>,
    pub delta_t_marked: Option<bool>,
    pub serial_number_marked: Option<bool>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Marking {
    /// Such marks are not rubbed.
    pub cast_or_engraved: Option<bool>,
    pub water_s: Option<f64>,
    pub hexane_s: Option<f64>,
    pub legible: Option<bool>,
}

/// Of the part that takes the strike, except where a name says otherwise.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Dimensions {
    pub material: Option<Material>,
    pub solid: Option<bool>,
    pub diameter_mm: Option<f64>,
    pub area_mm2: Option<f64>,
    pub coating_um: Option<f64>,
    pub coating_sound: Option<bool>,
    pub chromium_percent: Option<f64>,
    pub nickel_percent: Option<f64>,
    pub carbon_percent: Option<f64>,
    pub current_path_conforms: Option<bool>,
    pub matches_drawings: Option<bool>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Material {
    Copper,
    #[serde(alias = "aluminum")]
    Aluminium,
    #[serde(alias = "aluminum-alloy")]
    AluminiumAlloy,
    #[serde(alias = "galvanized-steel")]
    GalvanisedSteel,
    StainlessSteel,
    /// One that Table C.1 does not list.
    Other,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SaltMist {
    pub severity: Option<u8>,
    pub completed: Option<bool>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SulphurDioxide {
    pub concentration_ppm: Option<f64>,
    pub cycles: Option<u8>,
    pub heating_h: Option<f64>,
    pub rest_h: Option<f64>,
    pub lowest_temperature_c: Option<f64>,
    pub highest_temperature_c: Option<f64>,
    pub saturated: Option<bool>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Current {
    pub uncleaned: Option<bool>,
    pub cooled_between: Option<bool>,
    /// No deterioration or perforation, beyond the arc marks and surface melting that are allowed.
    pub intact: Option<bool>,
    #[serde(default, rename = "impulse")]
    pub impulses: Vec<Impulse>,
}

/// Either a record, which deltat measures, or the figures that another laboratory reported.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Impulse {
    /// A waveform file, from the record file's folder.
    pub record: Option<String>,
    pub channel: Option<String>,
    /// Amperes for one unit of the file's values.
    pub ratio: Option<f64>,
    pub step_s: Option<f64>,
    pub time_unit: Option<String>,
    /// That with which the current's transducer droops.
    pub time_constant_ms: Option<f64>,
    pub peak_ka: Option<f64>,
    pub charge_as: Option<f64>,
    pub specific_energy_kj_per_ohm: Option<f64>,
    pub unipolar: Option<bool>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Emc {
    pub active_electronics: Option<bool>,
    pub immunity_passed: Option<bool>,
    pub emission_passed: Option<bool>,
    pub radio_module: Option<bool>,
    pub radio_conforms: Option<bool>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct MaintenanceNote {
    /// Its title and date.
    pub document: Option<String>,
    pub visual_inspection: Option<bool>,
    pub full_inspection: Option<bool>,
    pub test_equipment: Option<bool>,
    pub operating_criteria: Option<bool>,
    pub malfunction: Option<bool>,
    /// Given only for a product that needs periodic maintenance.
    pub periodic_maintenance: Option<bool>,
}

impl Findings {
    pub fn kind(&self) -> PartKind {
        match self {
            Self::Identification(_) => PartKind::Identification,
            Self::Marking(_) => PartKind::Marking,
            Self::Dimensions(_) => PartKind::Dimensions,
            Self::SaltMist(_) => PartKind::SaltMist,
            Self::SulphurDioxide(_) => PartKind::SulphurDioxide,
            Self::Current(_) => PartKind::Current,
            Self::Emc(_) => PartKind::Emc,
            Self::MaintenanceNote(_) => PartKind::MaintenanceNote,
        }
    }

    pub(super) fn validate(&self) -> Result<()> {
        let table = format!("test.{}", self.kind().name());
        let numbers = match self {
            Self::Marking(found) => vec![
                ("water_s", found.water_s, [0.0, 3600.0]),
                ("hexane_s", found.hexane_s, [0.0, 3600.0]),
            ],
            Self::Dimensions(found) => vec![
                ("diameter_mm", found.diameter_mm, [1.0, 500.0]),
                ("area_mm2", found.area_mm2, [5.0, 200_000.0]),
                ("coating_um", found.coating_um, [0.0, 5000.0]),
                ("chromium_percent", found.chromium_percent, [0.0, 100.0]),
                ("nickel_percent", found.nickel_percent, [0.0, 100.0]),
                ("carbon_percent", found.carbon_percent, [0.0, 100.0]),
            ],
            Self::SulphurDioxide(found) => vec![
                (
                    "concentration_ppm",
                    found.concentration_ppm,
                    [1.0, 100_000.0],
                ),
                ("heating_h", found.heating_h, [0.0, 240.0]),
                ("rest_h", found.rest_h, [0.0, 240.0]),
                (
                    "lowest_temperature_c",
                    found.lowest_temperature_c,
                    [0.0, 100.0],
                ),
                (
                    "highest_temperature_c",
                    found.highest_temperature_c,
                    [0.0, 100.0],
                ),
            ],
            Self::Current(found) => return found.validate(),
            _ => Vec::new(),
        };
        validate_numbers(&table, &numbers)
    }
}

fn validate_numbers(table: &str, numbers: &[(&str, Option<f64>, [f64; 2])]) -> Result<()> {
    let mut numbers = numbers.iter();
    numbers.try_for_each(|&(key, value, range)| {
        within_if_given(&format!("{table}.{key}"), value, range)
    })
}

impl Current {
    fn validate(&self) -> Result<()> {
        if self.impulses.len() > MOST_IMPULSES {
            let problem = format!("there are more than {MOST_IMPULSES} impulses");
            return Err(Error::new(problem, "give the test's three").at("test.current.impulse"));
        }
        let mut numbered = self.impulses.iter().zip(1..);
        numbered.try_for_each(|(impulse, number)| impulse.validate(&Impulse::place(number)))
    }
}

impl Impulse {
    /// The least and the most that a transducer's time constant may be given as.
    pub const TIME_CONSTANT_MS: [f64; 2] = [2.0, 1e6];

    /// In a record file. Impulses count from 1.
    pub fn place(number: usize) -> String {
        format!("test.current.impulse[{number}]")
    }

    /// The name under which the dataset keeps its record, if it has one.
    pub fn attachment_name(&self) -> Option<String> {
        let record = self.record.clone()?;
        Some(match &self.channel {
            Some(channel) => format!("{record}#{channel}"),
            None => record,
        })
    }

    fn validate(&self, place: &str) -> Result<()> {
        let figures = [
            self.peak_ka,
            self.charge_as,
            self.specific_energy_kj_per_ohm,
        ];
        let has_figures = figures.iter().any(Option::is_some) || self.unipolar.is_some();
        if self.record.is_some() == has_figures {
            return Err(Error::new(
                "an impulse is given by its record or by its figures, and by only one of them",
                "give record, or else peak_ka, charge_as, specific_energy_kj_per_ohm and unipolar",
            )
            .at(place));
        }
        validate_numbers(
            place,
            &[
                ("ratio", self.ratio.map(f64::abs), [1e-9, 1e12]),
                ("step_s", self.step_s, [1e-12, 1e-3]),
                (
                    "time_constant_ms",
                    self.time_constant_ms,
                    Self::TIME_CONSTANT_MS,
                ),
                ("peak_ka", self.peak_ka, [1.0, 1000.0]),
                ("charge_as", self.charge_as, [0.1, 1000.0]),
                (
                    "specific_energy_kj_per_ohm",
                    self.specific_energy_kj_per_ohm,
                    [20.0, 100_000.0],
                ),
            ],
        )
    }
}
