//! A service line as the object to protect (IEC 62305-2:2006, clause 7).

use serde::Deserialize;
use toml::Spanned;

use super::named::Name;
use super::scales::*;
use super::structure::{LineSection, Structure, TwoLosses};

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table of the service's keys")]
pub(crate) struct Service {
    pub public_service: Option<TwoLosses<SupplyDamage, SupplyFailure>>,
    pub economic: Option<TwoLosses<TypicalDamage, TypicalFailure>>,
    pub sections: Vec<Spanned<LineSection>>,
    /// The two ends and every joint, in the order of the sections.
    pub points: Vec<Spanned<Point>>,
}

/// What IEC Annex D needs to know of a shielded section.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(
    default,
    deny_unknown_fields,
    expecting = "a table of the cable's keys"
)]
pub(crate) struct Cable {
    pub withstand_kv: CableWithstand,
    pub shield_contact: ShieldContact,
    pub shield_metal: Option<ShieldMetal>,
    pub protection: CableProtection,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table of a point's keys")]
pub(crate) struct Point {
    pub name: Name,
    #[serde(default)]
    pub withstand_kv: Withstand,
    #[serde(default)]
    pub spd: Spd,
    /// Only at an end.
    pub structure: Option<Spanned<Structure>>,
    /// How many services enter that structure.
    pub services: Option<Services>,
}
