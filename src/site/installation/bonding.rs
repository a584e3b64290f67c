//! Bonding conductors and surge protectors (5.5).

use crate::annex_c::Limit;
use crate::site::Level;
use crate::site::check::{Check, Rule};
use crate::site::description::{BondKind, Entry, Line, Metal, Site, Spd, SurgeProtector};

pub(super) fn checks(site: &Site, level: Level) -> Vec<Check> {
    let mut checks = Vec::new();
    for bond in site.bonds.iter() {
        // Tables 1 and 2.
        let (rule, least_mm2) = match (bond.kind, bond.material) {
            (BondKind::Main, Metal::Copper) => (Rule::MAIN_BOND, 16.0),
            (BondKind::Main, Metal::Aluminium) => (Rule::MAIN_BOND, 22.0),
            (BondKind::Main, Metal::Steel) => (Rule::MAIN_BOND, 50.0),
            (BondKind::Internal, Metal::Copper) => (Rule::INTERNAL_BOND, 6.0),
            (BondKind::Internal, Metal::Aluminium) => (Rule::INTERNAL_BOND, 8.0),
            (BondKind::Internal, Metal::Steel) => (Rule::INTERNAL_BOND, 16.0),
        };
        checks.push(rule.measure(
            bond.name.as_str(),
            Some(bond.section_mm2),
            Limit::at_least(least_mm2),
        ));
    }
    if !site.bonds.iter().any(|bond| bond.kind == BondKind::Main) {
        checks.push(Rule::MAIN_BOND.holds(None, None));
    }
    for line in site.lines.iter() {
        let fitted = best(site, |spd| {
            spd.line
                .as_ref()
                .is_some_and(|name| *name.get_ref() == line.name)
        });
        checks.extend(needed_at_entrance(site, level, line).map(|needed| {
            Rule::ENTRANCE_SPD.measure(line.name.as_str(), fitted, Limit::at_most(needed))
        }));
    }
    for system in site.systems.iter() {
        let assumed = site.coordinated_spd(system);
        if assumed.is_fitted() {
            let fitted = best(site, |spd| {
                spd.system
                    .as_ref()
                    .is_some_and(|name| *name.get_ref() == system.name)
            });
            checks.push(Rule::COORDINATED_SPD.measure(
                system.name.as_str(),
                fitted,
                Limit::at_most(assumed.0.value),
            ));
        }
    }
    checks
}

/// The P_SPD that the risk counts on, and the level's at least, unless a bonded shield does the
/// bonding (5.5.5).
fn needed_at_entrance(site: &Site, level: Level, line: &Entry<Line>) -> Option<f64> {
    let is_shielded = line
        .sections
        .first()
        .is_some_and(|section| section.get_ref().shield_bonded);
    let by_level = Spd::of_level(Some(level).filter(|_| !is_shielded));
    Some(site.entrance_spd(line).0.value.min(by_level.0.value)).filter(|&needed| needed < 1.0)
}

fn best(site: &Site, is_there: impl Fn(&SurgeProtector) -> bool) -> Option<f64> {
    let there = site
        .surge_protectors
        .iter()
        .filter(|protector| is_there(protector));
    there
        .map(|protector| protector.level.0.value)
        .reduce(f64::min)
}
