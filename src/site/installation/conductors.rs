//! Down-conductors: how many, and how each is fitted (5.3 and Annex D).

use crate::annex_c::{CheckStatus, Limit};
use crate::site::check::{Check, Rule};
use crate::site::description::{
    AirTerminal, ConductorKind, DownConductor, Entry, Precaution, Site,
};

/// A metal structure of this cross-section is one down-conductor, and of twice this is both (5.3.2).
const LEAST_SECTION_MM2: f64 = 50.0;
/// 5.3.9.1.
const NATURAL_MOST_OHM: f64 = 0.1;
/// 8.4 asks for continuity without a figure. Even 60 m of stainless steel has less than this.
const DEDICATED_MOST_OHM: f64 = 1.0;

pub(super) fn checks(site: &Site) -> Vec<Check> {
    let mut checks = Vec::new();
    for terminal in site.terminals.iter() {
        checks.push(of_terminal(site, terminal));
    }
    for group in sharing_groups(site) {
        checks.extend(dedicated(site, &group));
    }
    for conductor in site.down_conductors.iter() {
        checks.extend(fitting(conductor));
    }
    if site.down_conductors.is_empty() {
        checks.extend([Rule::TOUCH, Rule::STEP].map(|rule| rule.holds(None, None)));
    }
    checks
}

/// The conductors that serve any of these terminals, less those that are known to be unfit.
pub(super) fn serving<'a>(site: &'a Site, terminals: &[&str]) -> Vec<&'a Entry<DownConductor>> {
    let counts = |conductor: &Entry<DownConductor>| {
        fitness(conductor)
            .iter()
            .all(|check| check.status != CheckStatus::NotMet)
    };
    let serves = |conductor: &DownConductor| terminals.iter().any(|name| conductor.serves(name));
    site.down_conductors
        .iter()
        .filter(|conductor| serves(conductor) && counts(conductor))
        .collect()
}

fn structure_mm2(conductor: &DownConductor) -> f64 {
    let section = conductor
        .section_mm2
        .filter(|_| conductor.kind == ConductorKind::MetalStructure);
    section.map_or(0.0, f64::from)
}

/// A count, unless the file lists no down-conductor at all.
fn recorded(site: &Site, count: usize) -> Option<usize> {
    (!site.down_conductors.is_empty()).then_some(count)
}

/// Whether the metal structure that carries a terminal is all the down-conductor that it needs.
fn needs_no_other(site: &Site, terminal: &Entry<AirTerminal>) -> bool {
    let least_mm2 = LEAST_SECTION_MM2 * if terminal.isolated { 1.0 } else { 2.0 };
    serving(site, &[&terminal.name])
        .iter()
        .any(|conductor| structure_mm2(conductor) >= least_mm2)
}

pub(super) fn needs_two(site: &Site, terminal: &Entry<AirTerminal>) -> bool {
    !terminal.isolated && !needs_no_other(site, terminal)
}

fn of_terminal(site: &Site, terminal: &Entry<AirTerminal>) -> Check {
    let name = terminal.name.as_str();
    let least = if needs_two(site, terminal) { 2 } else { 1 };
    Rule::CONDUCTORS.count(name, recorded(site, serving(site, &[name]).len()), least)
}

/// Terminals that are joined by shared down-conductors, and each other terminal by itself.
pub(super) fn sharing_groups(site: &Site) -> Vec<Vec<&str>> {
    let mut groups: Vec<Vec<&str>> = site
        .terminals
        .iter()
        .map(|one| vec![one.name.as_str()])
        .collect();
    for conductor in site.down_conductors.iter() {
        let (joined, apart): (Vec<_>, Vec<_>) = groups
            .into_iter()
            .partition(|group| group.iter().any(|name| conductor.serves(name)));
        groups = apart;
        groups.push(joined.concat());
    }
    let place = |name: &&str| site.terminals.iter().position(|one| one.name == *name);
    groups.iter_mut().for_each(|group| group.sort_by_key(place));
    groups.sort_by_key(|group| group.first().map(place));
    groups
}

/// Each terminal needs a dedicated conductor, and n terminals that share conductors need n.
fn dedicated(site: &Site, group: &[&str]) -> Vec<Check> {
    let terminals = group.iter().filter_map(|name| site.terminals.named(name));
    let needy = terminals.filter(|terminal| !needs_no_other(site, terminal));
    let needy: Vec<&str> = needy.map(|terminal| terminal.name.as_str()).collect();
    let check = |names: &[&str]| {
        let mut conductors = serving(site, names);
        conductors.retain(|conductor| conductor.kind == ConductorKind::Dedicated);
        Rule::DEDICATED.count(
            &names.join(", "),
            recorded(site, conductors.len()),
            names.len(),
        )
    };
    let together = (needy.len() > 1).then_some(&needy[..]);
    needy.chunks(1).chain(together).map(check).collect()
}

/// Whether a conductor can carry the current. A metal structure is a natural component (5.3.2).
pub(super) fn fitness(conductor: &Entry<DownConductor>) -> Vec<Check> {
    let name = conductor.name.as_str();
    let section = |rule: Rule| {
        let limit = Limit::at_least(LEAST_SECTION_MM2);
        conductor
            .section_mm2
            .map(|section| rule.measure(name, Some(section), limit))
    };
    let resistance = |rule: Rule, most_ohm| {
        rule.measure(name, conductor.resistance_ohm, Limit::at_most(most_ohm))
    };
    let checks = match conductor.kind {
        ConductorKind::Dedicated => [
            section(Rule::SECTION),
            conductor
                .resistance_ohm
                .map(|_| resistance(Rule::DEDICATED_CONTINUITY, DEDICATED_MOST_OHM)),
        ],
        ConductorKind::Natural => [
            section(Rule::SECTION),
            Some(resistance(Rule::CONTINUITY, NATURAL_MOST_OHM)),
        ],
        ConductorKind::MetalStructure => [
            section(Rule::METAL_STRUCTURE),
            Some(resistance(Rule::CONTINUITY, NATURAL_MOST_OHM)),
        ],
    };
    checks.into_iter().flatten().collect()
}

fn fitting(conductor: &Entry<DownConductor>) -> Vec<Check> {
    use Precaution::*;

    let name = conductor.name.as_str();
    let mut checks = fitness(conductor);
    if conductor.kind == ConductorKind::Dedicated {
        checks.push(Rule::GUARD.measure(name, conductor.guard_height_m, Limit::at_least(2.0)));
    }
    // Insulation does nothing against a step voltage, nor a meshed earth against a touch voltage.
    let any_but = |useless: Precaution| {
        let precautions = conductor.precautions.as_ref();
        precautions.map(|taken| taken.iter().any(|&precaution| precaution != useless))
    };
    checks.extend([
        Rule::TEST_JOINT.holds(name, conductor.test_joint),
        Rule::TOUCH.holds(name, any_but(EquipotentialGround)),
        Rule::STEP.holds(name, any_but(InsulatedConductor)),
    ]);
    checks
}
