//! The installation, checked against clauses 5 to 8 and Annex D.

mod agreement;
mod bonding;
mod conductors;
mod earthing;
mod inspection;
mod placement;
mod separation;

use serde::Serialize;

use super::Level;
use super::blocks::Block;
use super::check::{Check, NotChecked, Rule};
use super::coverage::Coverage;
use super::description::Site;
use crate::annex_c::{CheckStatus, Procedure};
use crate::config::Day;
use inspection::Schedule;
use placement::Placement;
use separation::SeparationDistance;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct InstallationResult {
    pub conformity: Procedure,
    pub checks: Vec<Check>,
    /// What the conformity says nothing of.
    pub not_checked: &'static [NotChecked],
    pub separations: Vec<SeparationDistance>,
    pub inspection: Schedule,
}

/// `tolerable` is none where the file holds no risk assessment of the structure.
pub(super) fn assess(
    site: &Site,
    blocks: &[Block],
    coverage: &Coverage,
    tolerable: Option<bool>,
    day: Day,
) -> InstallationResult {
    let level = coverage.level;
    let placement = Placement::new(site, blocks);
    let separations = site.separations.iter();
    let separations: Vec<_> = separations
        .map(|part| SeparationDistance::new(&placement, level, part))
        .collect();
    let inspection = Schedule::new(site, level, day);

    let mut checks = vec![Rule::RISK.holds(None, tolerable)];
    checks.extend(site.terminals.iter().filter_map(|terminal| {
        let test = terminal.certified.as_ref()?;
        let conforms = match test.procedure {
            _ if test.simulated => Some(false),
            Procedure::Conforming => Some(true),
            Procedure::Deviating => Some(false),
            Procedure::Incomplete => None,
        };
        Some(Rule::CERTIFIED.holds(terminal.name.as_str(), conforms))
    }));
    checks.extend(agreement::checks(site));
    checks.extend(coverage.checks());
    if level > Level::I {
        checks.push(
            Rule::FRAMEWORK.holds(None, site.installation.framework_bonded_at_roof_and_ground),
        );
    }
    checks.extend(conductors::checks(site));
    checks.extend(placement.checks());
    checks.extend(bonding::checks(site, level));
    checks.extend(separations.iter().flat_map(SeparationDistance::checks));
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
        not_checked: NotChecked::ALL,
        separations,
        inspection,
    }
}
