//! The description file: its keys, and reading it with every variant.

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
mod variants;

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use toml::Spanned;
use toml::de::{DeTable, Deserializer};

pub(crate) use factor::{Factor, Origin};
pub(crate) use installation::*;
pub(crate) use layout::*;
pub(crate) use named::{Entry, Named, Text};
#[cfg(test)]
pub(crate) use scales::row_names;
pub(crate) use scales::{LifeFailure, ShockLoss, Size, Spd};
pub(crate) use service::*;
pub(crate) use structure::*;

use crate::config::Day;
use crate::error::{Error, Result};
use crate::text::excerpt;
use named::{Checked, Flaw, Reference, require};
use scales::{FlashDensity, ThunderDays};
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
}

impl Site {
    pub fn heading(&self) -> &Heading {
        self.site.get_ref()
    }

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

    fn read(document: Spanned<DeTable>) -> Checked<Self> {
        let site = Self::deserialize(Deserializer::from(document))?;
        consistency::check(&site)?;
        Ok(site)
    }
}

/// The description itself, or one of its variants.
#[derive(Debug, Clone)]
pub(crate) struct Case {
    pub name: String,
    pub title: Option<Text>,
    /// C_P, the sum of the variant's prices.
    pub price: Option<f64>,
    pub site: Site,
}

/// A whole file.
#[derive(Debug, Clone)]
pub(crate) struct Description {
    /// The base case, then the variants.
    cases: Vec<Case>,
    retained: usize,
}

impl Description {
    /// An error names the line; the caller names the file.
    pub fn parse(text: &str) -> Result<Self> {
        Self::read(text).map_err(|flaw| flaw.into_error(text))
    }

    fn read(text: &str) -> Checked<Self> {
        let mut document = DeTable::parse(text)?;
        spelling::tidy(document.get_mut());
        let base = Site::read(document.clone())?;
        let mut cases = vec![Case {
            name: BASE_CASE.to_owned(),
            title: None,
            price: None,
            site: base.clone(),
        }];
        for variant in base.variants.iter() {
            let name = &variant.name;
            let problem = "`base` is the name of the case without changes";
            require(name != BASE_CASE, variant.at, problem, "rename the variant")?;
            require(
                variant.prices.is_empty() || base.costs.is_some(),
                variant.at,
                "prices need the yearly rates",
                "add [costs], or remove `prices`",
            )?;
            let site = variants::apply(&document, name).and_then(Site::read);
            cases.push(Case {
                name: name.clone(),
                title: variant.title.clone(),
                price: variant
                    .prices
                    .iter()
                    .map(|price| price.item.0)
                    .reduce(|a, b| a + b),
                site: site.map_err(|flaw| flaw.in_variant(name))?,
            });
        }
        let mut description = Self { cases, retained: 0 };
        if let Some(name) = &base.heading().retained {
            let (at, name) = (name.span().start, name.get_ref());
            let unknown = || Flaw::unknown(at, "variant", name, description.names());
            description.retained = description.position(name).ok_or_else(unknown)?;
        }
        Ok(description)
    }

    /// Takes another case as the one that is built.
    pub fn retain(&mut self, name: &str) -> Result<()> {
        self.retained = self.position(name).ok_or_else(|| {
            let known: Vec<&str> = self.names().collect();
            let remedy = format!("give one of `{}`", known.join("`, `"));
            Error::new(format!("unknown variant `{}`", excerpt(name)), remedy)
        })?;
        Ok(())
    }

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

    pub fn cases(&self) -> &[Case] {
        &self.cases
    }

    pub fn retained(&self) -> &Case {
        &self.cases[self.retained]
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.cases.iter().map(|case| case.name.as_str())
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.names().position(|known| known == name)
    }
}
