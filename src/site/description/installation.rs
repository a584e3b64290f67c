//! What was built. A key that is left out is a check that is not recorded.

use serde::{Deserialize, Serialize};

use super::layout::Position;
use super::named::{Reference, Text};
use super::scales::*;
use crate::config::Day;

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(
    default,
    deny_unknown_fields,
    expecting = "a table of the installation's keys"
)]
pub(crate) struct Installation {
    pub soil_resistivity_ohm_m: Option<Resistivity>,
    /// c of Annex E.
    pub down_conductor_spacing_m: Option<Size>,
    /// h of Annex E.
    pub ring_spacing_m: Option<Size>,
    /// Interconnected reinforcement, which needs no separation distance (5.6).
    pub reinforced_concrete: bool,
    /// The condition of levels I+ and I++ (5.2.3.5).
    pub framework_bonded_at_roof_and_ground: Option<bool>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ConductorKind {
    #[default]
    Dedicated,
    /// The building's own steel (5.3.9.1).
    Natural,
    /// A metal pylon, mast or chimney that carries the terminal (5.3.2).
    MetalStructure,
}

/// The conditions and measures of Annex D.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Precaution {
    RarelyApproached,
    TenNaturalColumns,
    InsulatingGround,
    InsulatedConductor,
    EquipotentialGround,
    PhysicalRestriction,
    WarningNotices,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a named table, as in [down_conductors.east]"
)]
pub(crate) struct DownConductor {
    pub terminals: Vec<Reference>,
    #[serde(default)]
    pub kind: ConductorKind,
    /// Its foot.
    pub at_m: Option<Position>,
    pub location: Option<Text>,
    pub section_mm2: Option<Section>,
    /// From end to end.
    pub resistance_ohm: Option<Resistance>,
    pub test_joint: Option<bool>,
    pub guard_height_m: Option<Height>,
    #[serde(default)]
    pub strike_counter: bool,
    pub precautions: Option<Vec<Precaution>>,
    pub earth: Option<Earth>,
}

impl DownConductor {
    pub fn serves(&self, terminal: &str) -> bool {
        self.terminals.iter().any(|name| name.get_ref() == terminal)
    }
}

/// The arrangements of 6.2.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum EarthType {
    #[serde(alias = "a1")]
    A1,
    #[serde(alias = "a2")]
    A2,
    #[serde(alias = "b")]
    B,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a table of the earth termination's keys"
)]
pub(crate) struct Earth {
    #[serde(rename = "type")]
    pub arrangement: EarthType,
    pub resistance_ohm: Option<Resistance>,
    /// The length of each electrode; for type B, of those added to the loop.
    #[serde(default)]
    pub horizontal_m: Vec<Size>,
    #[serde(default)]
    pub vertical_m: Vec<Size>,
    pub depth_m: Option<Distance>,
    pub rod_spacing_m: Option<Distance>,
    pub loop_in_soil_percent: Option<Percent>,
    pub foundation_section_mm2: Option<Section>,
    pub bonded_to_building_earth: Option<bool>,
    /// To the nearest buried metal pipe or cable that is not bonded.
    pub buried_services_distance_m: Option<Distance>,
    /// There is no such pipe or cable.
    #[serde(default)]
    pub buried_services_bonded: bool,
}

/// A metal part near a down-conductor (5.6).
#[derive(Debug, Clone, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a named table, as in [separations.duct]"
)]
pub(crate) struct Separation {
    pub down_conductor: Reference,
    /// Along the conductor to the nearest bonding point.
    pub length_m: Distance,
    pub material: Insulation,
    pub distance_m: Option<Distance>,
    /// k_c from a detailed calculation.
    pub current_share: Option<CurrentShare>,
    /// The part is bonded to the conductor instead (5.4).
    #[serde(default)]
    pub bonded: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum BondKind {
    /// Between bonding bars, or from a bar to earth (Table 1).
    Main,
    /// From an internal metal part to a bar (Table 2).
    Internal,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Metal {
    Copper,
    #[serde(alias = "aluminum")]
    Aluminium,
    Steel,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a named table, as in [bonds.water-pipe]"
)]
pub(crate) struct Bond {
    pub kind: BondKind,
    pub material: Metal,
    pub section_mm2: Section,
}

/// Fitted at a line's entrance, as a system's coordinated protection, or both.
#[derive(Debug, Clone, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a named table, as in [surge_protectors.main-board]"
)]
pub(crate) struct SurgeProtector {
    pub line: Option<Reference>,
    pub system: Option<Reference>,
    pub level: Spd,
    pub model: Option<Text>,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(
    default,
    deny_unknown_fields,
    expecting = "a table of the inspection's keys"
)]
pub(crate) struct Inspection {
    pub critical: bool,
    pub visual_every_months: Option<Months>,
    pub complete_every_months: Option<Months>,
    pub last_visual: Option<Day>,
    pub last_complete: Option<Day>,
}
