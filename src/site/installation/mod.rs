//! The installation, checked against clauses 5 to 8 and Annex D.

mod bonding;
mod conductors;
mod earthing;
mod inspection;
mod separation;

use serde::Serialize;

use super::Level;
use super::check::{Check, Rule};
use super::coverage::Coverage;
use super::description::Site;
use crate::annex_c::{CheckStatus, Procedure};
use inspection::Schedule;
use separation::SeparationDistance;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct InstallationResult {
    pub conformity: Procedure,
    pub checks: Vec<Check>,
    pub separations: Vec<SeparationDistance>,
    pub inspection: Schedule,
}

/// `tolerable` is none where the file holds no risk assessment of the structure.
pub(super) fn assess(
    site: &Site,
    coverage: &Coverage,
    tolerable: Option<bool>,
) -> InstallationResult {
    let level = coverage.level;
    let separations = site.separations.iter();
    let separations: Vec<_> = separations
        .map(|part| SeparationDistance::new(site, level, part))
        .collect();
    let inspection = Schedule::new(site, level);

    let mut checks = vec![Rule::RISK.holds(None, tolerable)];
    checks.extend(coverage.checks());
    if level > Level::I {
        checks.push(
            Rule::FRAMEWORK.holds(None, site.installation.framework_bonded_at_roof_and_ground),
        );
    }
    checks.extend(conductors::checks(site));
    checks.extend(bonding::checks(site, level));
    checks.extend(separations.iter().map(SeparationDistance::check));
    if separations.is_empty() {
        checks.push(match site.installation.reinforced_concrete {
            true => Rule::NO_SEPARATION.holds(None, Some(true)),
            false => Rule::SEPARATION.holds(None, None),
        });
    }
    checks.extend(earthing::checks(site, level));
    checks.extend(site.terminals.iter().map(|terminal| {
        let is_identified = terminal.model.is_some() && terminal.test_method.is_some();
        Rule::IDENTITY.holds(terminal.name.as_str(), is_identified.then_some(true))
    }));
    checks.extend(inspection.checks());
    checks.sort_by_key(|check| Rule::ALL.iter().position(|rule| *rule == check.rule));

    let any = |status| checks.iter().any(|check| check.status == status);
    let conformity = match (any(CheckStatus::NotMet), any(CheckStatus::NotRecorded)) {
        (true, _) => Procedure::Deviating,
        (false, true) => Procedure::Incomplete,
        (false, false) => Procedure::Conforming,
    };
    InstallationResult {
        conformity,
        checks,
        separations,
        inspection,
    }
}
