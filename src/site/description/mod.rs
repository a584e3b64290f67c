//! The description file: its keys, and reading it with every variant.

mod cases;
mod consistency;
mod factor;
mod installation;
mod layout;
mod layout_rules;
mod named;
mod scales;
mod service;
mod spelling;
mod structure;
pub(super) mod substation;
pub(super) mod telecom;
mod variants;

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use toml::Spanned;

pub(crate) use cases::{Case, Cases, SiteKind};
pub(crate) use factor::{Factor, Origin};
pub(crate) use installation::*;
pub(crate) use layout::*;
pub(crate) use named::{Entry, Named, Text};
#[cfg(test)]
pub(crate) use scales::row_names;
pub(crate) use scales::{LifeFailure, Outage, ShockLoss, Size, Spd};
pub(crate) use service::*;
pub(crate) use structure::*;

use crate::config::Day;
use crate::error::{Error, Result};
use named::VariantHeading;
use named::{Checked, Reference, require};
use scales::{FlashDensity, ThunderDays};
use spelling::Vocabulary;
use variants::Variant;

/// The name of the case that no variant changes.
pub(crate) const BASE_CASE: &str = "base";

/// One case of the file, read and found consistent.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Site {
    site: Spanned<Heading>,
    pub structure: Option<Spanned<Structure>>,
    #[serde(default)]
    pub protection: Protection,
    #[serde(default)]
    pub tolerable: Tolerable,
    #[serde(default)]
    pub lines: Named<Line, 10>,
    #[serde(default)]
    pub systems: Named<System, 20>,
    #[serde(default)]
    pub zones: Named<Zone, 50>,
    pub service: Option<Spanned<Service>>,
    pub costs: Option<Spanned<Costs>>,
    #[serde(default)]
    variants: Named<Variant, 20>,
    #[serde(default)]
    pub buildings: Named<Building, 100>,
    #[serde(default)]
    pub open_areas: Named<OpenArea, 100>,
    #[serde(default)]
    pub objects: Named<Object, 100>,
    #[serde(default)]
    pub ridges: Named<Ridge, 100>,
    #[serde(default)]
    pub terminals: Named<AirTerminal, 50>,
    #[serde(default)]
    pub installation: Installation,
    #[serde(default)]
    pub down_conductors: Named<DownConductor, 100>,
    #[serde(default)]
    pub separations: Named<Separation, 200>,
    #[serde(default)]
    pub bonds: Named<Bond, 200>,
    #[serde(default)]
    pub surge_protectors: Named<SurgeProtector, 100>,
    #[serde(default)]
    pub inspection: Inspection,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table of the site's keys")]
pub(crate) struct Heading {
    pub name: Text,
    pub address: Option<Text>,
    pub owner: Option<Text>,
    pub installer: Option<Text>,
    pub author: Option<Text>,
    pub reference: Option<Text>,
    pub date: Option<Day>,
    #[serde(skip_serializing)]
    flash_density_per_km2_year: Option<FlashDensity>,
    #[serde(skip_serializing)]
    thunder_days_per_year: Option<ThunderDays>,
    /// The variant that is built.
    #[serde(skip_serializing)]
    retained: Option<Reference>,
}

impl Heading {
    /// N_g, as given or by equation A.16.
    pub fn flash_density(&self) -> Option<f64> {
        let estimated = self.thunder_days_per_year.map(|days| 0.1 * days.0);
        self.flash_density_per_km2_year.map(f64::from).or(estimated)
    }

    /// T_d, if it is given.
    pub fn thunder_days(&self) -> Option<f64> {
        self.thunder_days_per_year.map(f64::from)
    }

    fn require_one_density(&self, at: usize) -> Checked {
        require(
            self.flash_density_per_km2_year.is_none() || self.thunder_days_per_year.is_none(),
            at,
            "the flash density is given twice",
            "keep either `flash_density_per_km2_year` or `thunder_days_per_year`",
        )
    }

    fn require_flash_density(&self, at: usize) -> Checked {
        require(
            self.flash_density().is_some(),
            at,
            "the risk needs the flash density",
            "give `flash_density_per_km2_year` or `thunder_days_per_year` in [site]",
        )
    }
}

impl Site {
    /// A protection system brings entrance protectors of its level, unless the file says otherwise.
    pub fn entrance_spd(&self, line: &Line) -> Spd {
        let given = line.entrance_spd.or(self.protection.entrance_spd);
        given.unwrap_or_else(|| Spd::of_level(self.protection.level))
    }

    pub fn coordinated_spd(&self, system: &System) -> Spd {
        system
            .coordinated_spd
            .unwrap_or(self.protection.coordinated_spd)
    }

    pub fn is_explosive(&self) -> bool {
        self.zones.iter().any(|zone| zone.is_explosive())
    }
}

impl SiteKind for Site {
    const COMMAND: &str = "assess";
    const VOCABULARY: Vocabulary = Vocabulary {
        naming: &[
            "lines",
            "systems",
            "zones",
            "variants",
            "prices",
            "sections",
            "points",
            "buildings",
            "open_areas",
            "objects",
            "ridges",
            "terminals",
            "down_conductors",
            "separations",
            "bonds",
            "surge_protectors",
        ],
        choosing: &["laying", "kind", "material", "precautions"],
    };
    const CHANGEABLE: &[(&str, Option<&str>)] = &[
        ("structure", None),
        ("protection", None),
        ("lines", Some("line")),
        ("systems", Some("system")),
        ("zones", Some("zone")),
        ("service", None),
    ];

    fn heading(&self) -> &Heading {
        self.site.get_ref()
    }

    fn variants(&self) -> Vec<VariantHeading> {
        let heading = |variant: &Entry<Variant>| {
            let prices = variant.prices.iter().map(|price| price.item.0);
            variant.heading(variant.title.clone(), prices.reduce(|a, b| a + b))
        };
        self.variants.iter().map(heading).collect()
    }

    fn check(&self, _is_variant: bool) -> Checked {
        consistency::check(self)
    }
}

/// A whole file of `site assess`.
pub(crate) type Description = Cases<Site>;

impl Description {
    /// Gives each terminal that names a dataset what `read` finds in it.
    pub fn take_certificates(
        &mut self,
        mut read: impl FnMut(&str) -> Result<Certificate>,
    ) -> Result<()> {
        let mut known: HashMap<String, Certificate> = HashMap::new();
        for terminal in &mut self.cases[self.retained].site.terminals.0 {
            let Some(Text(path)) = &terminal.dataset else {
                continue;
            };
            let certificate = known.get(path).cloned().map_or_else(|| read(path), Ok)?;
            known.insert(path.clone(), certificate.clone());
            let certified_us = certificate.delta_t_us;
            if let Some(typed) = terminal.delta_t_us.filter(|typed| typed.0 > certified_us) {
                let problem = format!(
                    "the ΔT is given as {} µs, but its dataset certifies {certified_us} µs",
                    typed.0
                );
                let remedy = "remove `delta_t_us`, or name the dataset of this terminal";
                return Err(Error::new(problem, remedy).at(format!("terminals.{}", terminal.name)));
            }
            terminal.item.certified = Some(certificate);
        }
        Ok(())
    }
}
