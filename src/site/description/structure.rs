//! The structure, its lines and its zones, as the risk method sees them.

use std::f64::consts::PI;

use serde::{Deserialize, Deserializer, de};
use toml::Spanned;

use super::factor::Amount;
use super::named::{Named, Reference, Text};
use super::scales::*;
use crate::site::Level;
use crate::text::excerpt;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table of the structure's keys")]
pub(crate) struct Structure {
    pub length_m: Size,
    pub width_m: Size,
    pub height_m: Height,
    /// Above the ground.
    pub protrusion_height_m: Option<Height>,
    /// A_d found graphically (A.4.2.1.2).
    pub collection_area_m2: Option<Area>,
    pub location: Location,
}

impl Structure {
    /// A_d: as given, or else the greater of the box's and the protrusion's (A.4.2.1).
    pub fn collection_area_m2(&self) -> f64 {
        let (length, width) = (self.length_m.0, self.width_m.0);
        let block = collection_area_m2(length * width, 2.0 * (length + width), self.height_m.0);
        let protrusion =
            collection_area_m2(0.0, 0.0, self.protrusion_height_m.map_or(0.0, f64::from));
        self.collection_area_m2
            .map_or(block.max(protrusion), f64::from)
    }
}

/// The ground within three heights of a convex footprint (A.4.2.1).
pub(crate) fn collection_area_m2(area_m2: f64, perimeter_m: f64, height_m: f64) -> f64 {
    area_m2 + 3.0 * height_m * perimeter_m + 9.0 * PI * height_m * height_m
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(
    default,
    deny_unknown_fields,
    expecting = "a table of protection measures"
)]
pub(crate) struct Protection {
    #[serde(deserialize_with = "level_or_none")]
    pub level: Option<Level>,
    /// P_B, in place of the level's.
    pub damage_probability: Option<Probability>,
    /// A continuous framework acts as a protection system (Table A.11, note 1).
    pub natural_framework: bool,
    pub shield: Shield,
    pub entrance_spd: Option<Spd>,
    pub coordinated_spd: Spd,
}

fn level_or_none<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Level>, D::Error> {
    let given = toml::Value::deserialize(input)?;
    let text = given
        .as_str()
        .map_or_else(|| given.to_string(), str::to_owned);
    if text.trim().eq_ignore_ascii_case("none") {
        return Ok(None);
    }
    text.parse().map(Some).map_err(|_| {
        de::Error::custom(format!(
            "unknown level `{}`, expected one of `none`, `IV`, `III`, `II`, `I`, `I+`, `I++`",
            excerpt(&text)
        ))
    })
}

/// R_T. The defaults are those of Table A.3.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table of tolerable risks")]
pub(crate) struct Tolerable {
    pub life: TolerableRisk,
    pub public_service: TolerableRisk,
    pub heritage: TolerableRisk,
}

impl Default for Tolerable {
    fn default() -> Self {
        Self {
            life: TolerableRisk(1e-5),
            public_service: TolerableRisk(1e-3),
            heritage: TolerableRisk(1e-3),
        }
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a named table, as in [lines.power]")]
pub(crate) struct Line {
    /// From the structure outwards.
    pub sections: Vec<Spanned<LineSection>>,
    pub entrance_spd: Option<Spd>,
    /// The structure at the far end.
    pub adjacent: Option<Spanned<Structure>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Laying {
    Aerial,
    Buried,
    /// Buried wholly within a meshed earth.
    MeshedEarth,
}

/// A stretch of a line, or of a service, that is the same all along.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table of a section's keys")]
pub(crate) struct LineSection {
    pub name: Option<super::named::Name>,
    pub laying: Laying,
    pub length_m: Option<LineLength>,
    pub height_m: Option<LineHeight>,
    pub soil_resistivity_ohm_m: Option<Resistivity>,
    pub location: Location,
    pub environment: Environment,
    /// An HV/LV transformer stands at this section's near end.
    #[serde(default)]
    pub transformer: bool,
    pub shield_ohm_per_km: Option<ShieldResistance>,
    /// Lines only.
    #[serde(default)]
    pub shield_bonded: bool,
    /// Services only.
    pub cable: Option<super::service::Cable>,
}

impl LineSection {
    /// Its name, or else its place counted from 1.
    pub fn label(&self, index: usize) -> String {
        let name = self.name.as_ref().map(|name| name.0.clone());
        name.unwrap_or_else(|| (index + 1).to_string())
    }

    /// R_S. Tables A.14 and A.15 end at 20 Ω/km, so a poorer shield counts as none.
    pub fn effective_shield_ohm_per_km(&self) -> Option<f64> {
        self.shield_ohm_per_km
            .map(f64::from)
            .filter(|&ohms| ohms <= 20.0)
    }
}

/// An electrical or electronic system inside the structure.
#[derive(Debug, Clone, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a named table, as in [systems.power]"
)]
pub(crate) struct System {
    pub line: Option<Reference>,
    #[serde(default)]
    pub withstand_kv: Withstand,
    #[serde(default)]
    pub wiring: Wiring,
    #[serde(default)]
    pub metal_conduit: bool,
    /// Its equipment does not meet the EMC product standards.
    #[serde(default)]
    pub below_emc_standards: bool,
    pub coordinated_spd: Option<Spd>,
}

impl System {
    pub fn is_fed_by(&self, line: &str) -> bool {
        self.line
            .as_ref()
            .is_some_and(|name| name.get_ref() == line)
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a named table, as in [zones.archive]"
)]
pub(crate) struct Zone {
    #[serde(default)]
    pub outdoors: bool,
    pub people: Option<People>,
    pub surface: Surface,
    #[serde(default)]
    pub shock_measures: Vec<ShockMeasure>,
    pub fire_risk: Option<FireRisk>,
    #[serde(default)]
    pub fire_provisions: Vec<FireProvision>,
    /// The shields between the structure's own and this zone.
    #[serde(default)]
    pub shields: Vec<Shield>,
    /// All of them, unless listed.
    pub systems: Option<Vec<Reference>>,
    #[serde(default)]
    pub life: Losses<LifeDamage, LifeFailure>,
    pub public_service: Option<TwoLosses<SupplyDamage, SupplyFailure>>,
    pub heritage: Option<Heritage>,
    pub economic: Option<Losses<EconomicDamage, EconomicFailure>>,
    pub values: Option<Values>,
}

impl Zone {
    pub fn holds(&self, system: &str) -> bool {
        let listed = |names: &Vec<Reference>| names.iter().any(|name| name.get_ref() == system);
        !self.outdoors && self.systems.as_ref().is_none_or(listed)
    }

    pub fn is_explosive(&self) -> bool {
        self.fire_risk.is_some_and(|risk| risk.0.value == 1.0)
    }

    pub fn is_unattended(&self) -> bool {
        self.people == Some(People(0.0))
    }
}

/// L_t, L_f, L_o and h_z of one kind of loss.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table of losses")]
pub(crate) struct Losses<Damage, Failure> {
    pub shock: Option<ShockLoss>,
    pub physical_damage: Option<Damage>,
    pub system_failure: Option<Failure>,
    pub hazard: Option<Hazard>,
}

impl<Damage, Failure> Losses<Damage, Failure> {
    pub(super) fn is_shock_only(&self) -> bool {
        self.physical_damage.is_none() && self.system_failure.is_none() && self.hazard.is_none()
    }
}

/// L_f and L_o.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table of losses")]
pub(crate) struct TwoLosses<Damage, Failure> {
    pub physical_damage: Damage,
    pub system_failure: Failure,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table of losses")]
pub(crate) struct Heritage {
    pub physical_damage: TypicalDamage,
}

/// What a zone is worth (IEC Annex G).
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table of values")]
pub(crate) struct Values {
    pub building: Option<Amount>,
    pub contents: Option<Amount>,
    pub animals: Option<Amount>,
    pub systems: Named<Amount, 20>,
}

/// The yearly rates of IEC equation G.3.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table of rates")]
pub(crate) struct Costs {
    pub currency: Text,
    pub interest_percent: Percent,
    pub amortisation_percent: Percent,
    pub maintenance_percent: Percent,
}
