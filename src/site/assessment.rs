//! Everything that follows from a description. Text, JSON and PDF are views of it.

use serde::Serialize;

use super::Level;
use super::blocks::Block;
use super::coverage::{self, Coverage};
use super::description::{Description, Heading, SiteKind};
use super::installation::{self, InstallationResult};
use super::risk::{self, CaseRisks};
use crate::config::Day;
use crate::error::{Error, Result};

/// Later editions of IEC 62305-2 give other numbers.
const EDITIONS: [&str; 2] = ["NF C 17-102:2011", "IEC 62305-2:2006"];

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Assessment {
    pub editions: [&'static str; 2],
    pub site: Heading,
    /// The case to which the coverage and the installation belong.
    pub retained: String,
    pub level: Option<Level>,
    /// The base case, then each variant. Empty where the file describes no risk.
    pub cases: Vec<CaseRisks>,
    /// Both are none where no terminal is placed.
    pub coverage: Option<Coverage>,
    pub installation: Option<InstallationResult>,
}

/// Inspections are judged on the date of the file, and `today` where it has none.
pub(crate) fn assess(description: &Description, today: Day) -> Result<Assessment> {
    let retained = description.retained();
    let site = &retained.site;
    let mut assessment = Assessment {
        editions: EDITIONS,
        site: site.heading().clone(),
        retained: retained.name.clone(),
        level: site.protection.level,
        cases: risk::assess(description.cases()),
        coverage: None,
        installation: None,
    };
    if site.terminals.is_empty() {
        return Ok(assessment);
    }
    let level = assessment.level.ok_or_else(|| {
        Error::new(
            format!("terminals are placed, but case `{}` has no protection level", retained.name),
            "give `level` in [protection], or name a variant that has one with `retained` in [site]",
        )
        .at("terminals")
    })?;
    let structure = assessment
        .retained_case()
        .and_then(|case| case.structure.as_ref());
    let tolerable = structure.map(|structure| structure.tolerable);
    let blocks = Block::all(site);
    let coverage = coverage::assess(site, &blocks, level);
    let day = assessment.site.date.unwrap_or(today);
    assessment.installation = Some(installation::assess(
        site, &blocks, &coverage, tolerable, day,
    ));
    assessment.coverage = Some(coverage);
    Ok(assessment)
}

impl Assessment {
    pub fn retained_case(&self) -> Option<&CaseRisks> {
        self.cases.iter().find(|case| case.name == self.retained)
    }
}
