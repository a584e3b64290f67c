//! The file of `site line`: a metallic telecommunication line (IEC 61663-2:2001).

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use toml::Spanned;

use super::cases::SiteKind;
use super::named::VariantHeading;
use super::named::{Checked, Name, Named, Text, require, require_new};
use super::scales::*;
use super::spelling::Vocabulary;
use super::{Heading, collection_area_m2};

const MOST_SECTIONS: usize = 100;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct LineSite {
    site: Spanned<Heading>,
    line: Spanned<Route>,
    #[serde(default)]
    variants: Named<Variant, 20>,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(
    default,
    deny_unknown_fields,
    expecting = "a named table, as in [variants.protected]"
)]
struct Variant {
    title: Option<Text>,
    // It is read once it is laid over.
    #[serde(rename = "line")]
    _line: IgnoredAny,
}

/// From the exchange to the customer. Section i runs from point i to point i + 1.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table of the line's keys")]
pub(crate) struct Route {
    /// It joins two buildings of one customer (6.2.2).
    #[serde(default)]
    pub between_buildings: bool,
    pub points: Vec<Spanned<Point>>,
    pub sections: Vec<Spanned<Section>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Laying {
    Aerial,
    Buried,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Insulation {
    Paper,
    Plastic,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Contact {
    #[default]
    Insulated,
    /// At both ends, through some tens of ohms.
    Earthed,
    TouchingSoil,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Equipment {
    Insulated,
    Earthed,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table of a section's keys")]
pub(crate) struct Section {
    name: Option<Name>,
    pub laying: Laying,
    pub length_m: LineLength,
    pub soil_resistivity_ohm_m: Resistivity,
    pub environment: Environment,
    pub insulation: Insulation,
    pub height_m: Option<LineHeight>,
    pub location: Option<Location>,
    pub shield_ohm_per_km: Option<ShieldResistance>,
    pub shield_contact: Option<Contact>,
    #[serde(default)]
    pub protection: LineProtection,
    pub outage_hours: Option<Outage>,
}

impl Section {
    /// Its name, or else its place counted from 1.
    pub fn label(&self, index: usize) -> String {
        let name = self.name.as_ref();
        name.map_or_else(|| (index + 1).to_string(), |name| name.0.clone())
    }

    pub fn is_shielded(&self) -> bool {
        self.shield_ohm_per_km.is_some()
    }

    pub fn touches_soil(&self) -> bool {
        self.shield_contact == Some(Contact::TouchingSoil)
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table of a point's keys")]
pub(crate) struct Point {
    pub name: Name,
    #[serde(default)]
    pub spd: bool,
    pub wires: Option<Wires>,
    pub wire_diameter_mm: Option<WireDiameter>,
    pub outage_hours: Option<Outage>,
    pub equipment: Option<Equipment>,
    pub exposed_structure: Option<Spanned<ExposedStructure>>,
}

/// One that needs lightning protection itself (3.39).
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table of the structure's keys")]
pub(crate) struct ExposedStructure {
    flashes_per_year: Option<Flashes>,
    length_m: Option<Size>,
    width_m: Option<Size>,
    height_m: Option<Height>,
    location: Option<Location>,
    pub services: Option<Services>,
    #[serde(default)]
    pub protection: CableProtection,
    pub outage_hours: Option<Outage>,
}

impl ExposedStructure {
    /// N_d. None unless it is given in exactly one way.
    pub fn flashes_per_year(&self, density_per_km2_year: f64) -> Option<f64> {
        match (
            self.flashes_per_year,
            self.length_m,
            self.width_m,
            self.height_m,
            self.location,
        ) {
            (Some(given), None, None, None, None) => Some(given.0),
            (None, Some(Size(length)), Some(Size(width)), Some(height), Some(location)) => {
                let area_m2 = collection_area_m2(length * width, 2.0 * (length + width), height.0);
                Some(density_per_km2_year * area_m2 * 1e-6 * location.0.value)
            }
            _ => None,
        }
    }
}

impl LineSite {
    pub fn route(&self) -> &Route {
        self.line.get_ref()
    }
}

impl SiteKind for LineSite {
    const COMMAND: &str = "line";
    const VOCABULARY: Vocabulary = Vocabulary {
        naming: &["variants", "sections", "points"],
        choosing: &["laying", "insulation", "shield_contact", "equipment"],
    };
    const CHANGEABLE: &[(&str, Option<&str>)] = &[("line", None)];

    fn heading(&self) -> &Heading {
        self.site.get_ref()
    }

    fn variants(&self) -> Vec<VariantHeading> {
        let each = self.variants.iter();
        each.map(|variant| variant.heading(variant.title.clone(), None))
            .collect()
    }

    fn check(&self, is_variant: bool) -> Checked {
        self.heading()
            .require_flash_density(self.site.span().start)?;
        let (at, route) = (self.line.span().start, self.route());
        let (sections, points) = (route.sections.len(), route.points.len());
        require(
            (1..=MOST_SECTIONS).contains(&sections),
            at,
            &format!("there are {sections} sections"),
            &format!("give 1 to {MOST_SECTIONS}"),
        )?;
        require(
            points == sections + 1,
            at,
            &format!("the line has {sections} sections and {points} points"),
            "give a point at each end and at each joint, in the order of the sections",
        )?;
        let mut names = Vec::new();
        for (index, section) in route.sections.iter().enumerate() {
            let (at, section) = (section.span().start, section.get_ref());
            require_new(&mut names, section.label(index), at)?;
            check_section(section, at, is_variant)?;
        }
        names.clear();
        for (index, point) in route.points.iter().enumerate() {
            let (at, point) = (point.span().start, point.get_ref());
            require_new(&mut names, point.name.0.clone(), at)?;
            check_point(point, at, index == 0 || index == sections)?;
        }
        Ok(())
    }
}

fn check_section(section: &Section, at: usize, is_variant: bool) -> Checked {
    let is_aerial = section.laying == Laying::Aerial;
    let aerial_keys = [section.height_m.is_some(), section.location.is_some()];
    require(
        !is_aerial || aerial_keys == [true; 2],
        at,
        "an aerial section lacks its `height_m` or its `location`",
        "give both",
    )?;
    // A variant that buries a section cannot take keys away.
    require(
        is_aerial || is_variant || aerial_keys == [false; 2],
        at,
        "a buried section has a `height_m` or a `location`",
        "give them for an aerial section only",
    )?;
    require(
        section.is_shielded() || section.shield_contact.is_none(),
        at,
        "the section's shield has no resistance",
        "give `shield_ohm_per_km`, or remove `shield_contact`",
    )?;
    require(
        !(is_aerial && section.touches_soil()),
        at,
        "the shield of an aerial section cannot touch the soil",
        "give `insulated` or `earthed` as its `shield_contact`",
    )?;
    let protection = section.protection.0.name().unwrap_or("none");
    require(
        protection == "none" || (protection == "earthed-support-wire") == is_aerial,
        at,
        &format!("`{protection}` is a protection of the other laying"),
        "give `earthed-support-wire` for an aerial section, and any other for a buried one",
    )
}

fn check_point(point: &Point, at: usize, is_end: bool) -> Checked {
    require(
        !is_end || point.equipment.is_none(),
        at,
        "`equipment` is given at an end of the line",
        "remove it: it is a key of a joint only",
    )?;
    let structure = point.exposed_structure.as_ref();
    let services = structure.and_then(|structure| structure.get_ref().services);
    let counts = [point.wires.map(f64::from), services.map(f64::from)];
    require(
        counts.iter().flatten().all(|count| count.fract() == 0.0),
        at,
        "a count of wires or of services is not a whole number",
        "give a whole number",
    )?;
    let Some(structure) = structure else {
        return Ok(());
    };
    require(
        is_end,
        structure.span().start,
        "an exposed structure stands at a joint",
        "give an `exposed_structure` at the first and the last point only",
    )?;
    require(
        structure.get_ref().flashes_per_year(1.0).is_some(),
        structure.span().start,
        "the flashes to the structure are given twice, or only in part",
        "give either `flashes_per_year`, or all of `length_m`, `width_m`, `height_m` and `location`",
    )
}
