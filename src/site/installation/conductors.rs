//! Down-conductors: how many, and how each is fitted (5.2.3.4, 5.3 and Annex D).

use geo::{Distance, Euclidean, Intersects};

use crate::annex_c::Limit;
use crate::site::check::{Check, Rule};
use crate::site::coverage::facades_from_m;
use crate::site::description::{
    AirTerminal, Building, ConductorKind, DownConductor, Entry, Precaution, Site,
};

/// A metal structure of this cross-section is one down-conductor, and of twice this is both (5.3.2).
const STRUCTURE_SECTION_MM2: f64 = 50.0;

pub(super) fn checks(site: &Site) -> Vec<Check> {
    let mut checks = Vec::new();
    for building in site.buildings.iter() {
        if let Some(from_m) = facades_from_m(building.height_m.0) {
            checks.extend(tall_building(site, building, from_m));
        }
    }
    for terminal in site.terminals.iter() {
        checks.extend(of_terminal(site, terminal));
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

/// The conductors that count, of those that serve any of these terminals.
pub(super) fn serving<'a>(site: &'a Site, terminals: &[&str]) -> Vec<&'a Entry<DownConductor>> {
    let counts = |conductor: &DownConductor| match conductor.kind {
        ConductorKind::MetalStructure => structure_mm2(conductor) >= STRUCTURE_SECTION_MM2,
        ConductorKind::Dedicated | ConductorKind::Natural => true,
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

fn tall_building(site: &Site, building: &Entry<Building>, from_m: f64) -> [Check; 2] {
    let on_it = site
        .terminals
        .iter()
        .filter(|terminal| building.outline_m.0.intersects(&terminal.at_m.point()));
    let on_it: Vec<&str> = on_it.map(|terminal| terminal.name.as_str()).collect();
    let name = building.name.as_str();
    [
        Rule::FACADES.measure(
            name,
            building.facades_protected_from_m,
            Limit::at_most(from_m),
        ),
        Rule::TALL_CONDUCTORS.count(name, recorded(site, serving(site, &on_it).len()), 4),
    ]
}

/// Whether the metal structure that carries a terminal is all the down-conductor that it needs.
fn needs_no_other(site: &Site, terminal: &Entry<AirTerminal>) -> bool {
    let least_mm2 = STRUCTURE_SECTION_MM2 * if terminal.isolated { 1.0 } else { 2.0 };
    serving(site, &[&terminal.name])
        .iter()
        .any(|conductor| structure_mm2(conductor) >= least_mm2)
}

fn of_terminal(site: &Site, terminal: &Entry<AirTerminal>) -> Vec<Check> {
    let name = terminal.name.as_str();
    let conductors = serving(site, &[name]);
    let least = if terminal.isolated || needs_no_other(site, terminal) {
        1
    } else {
        2
    };
    let mut checks = vec![Rule::CONDUCTORS.count(name, recorded(site, conductors.len()), least)];
    if least == 2 && conductors.len() >= 2 {
        // Two of them must be independent, so the widest gap between their feet counts.
        let feet: Vec<_> = conductors
            .iter()
            .filter_map(|conductor| conductor.at_m)
            .collect();
        let pairs = feet
            .iter()
            .enumerate()
            .flat_map(|(index, a)| feet[..index].iter().map(move |b| (a, b)));
        let widest_m = pairs
            .map(|(a, b)| Euclidean.distance(a.point(), b.point()))
            .reduce(f64::max);
        checks.push(Rule::INDEPENDENT.measure(name, widest_m, Limit::at_least(2.0)));
    }
    checks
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

fn fitting(conductor: &Entry<DownConductor>) -> [Check; 4] {
    use Precaution::*;

    let name = conductor.name.as_str();
    let by_kind = match conductor.kind {
        ConductorKind::Dedicated => {
            Rule::GUARD.measure(name, conductor.guard_height_m, Limit::at_least(2.0))
        }
        ConductorKind::Natural => {
            Rule::CONTINUITY.measure(name, conductor.resistance_ohm, Limit::at_most(0.1))
        }
        ConductorKind::MetalStructure => {
            let limit = Limit::at_least(STRUCTURE_SECTION_MM2);
            Rule::METAL_STRUCTURE.measure(name, conductor.section_mm2, limit)
        }
    };
    // Insulation does nothing against a step voltage, nor a meshed earth against a touch voltage.
    let any_but = |useless: Precaution| {
        let precautions = conductor.precautions.as_ref();
        precautions.map(|taken| taken.iter().any(|&precaution| precaution != useless))
    };
    [
        by_kind,
        Rule::TEST_JOINT.holds(name, conductor.test_joint),
        Rule::TOUCH.holds(name, any_but(EquipotentialGround)),
        Rule::STEP.holds(name, any_but(InsulatedConductor)),
    ]
}
