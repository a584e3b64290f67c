//! What must hold between keys. Above all, nothing that is described may be left out of a risk.

use toml::Spanned;

use super::named::{Checked, Entry, Flaw, require, require_new};
use super::{ConductorKind, Laying, LineSection, Service, Site, SiteKind, Structure, Zone};

const MOST_SECTIONS: usize = 10;

pub(super) fn check(site: &Site) -> Checked {
    check_scope(site)?;
    if let Some(structure) = &site.structure {
        check_structure(structure)?;
    }
    check_lines(site)?;
    site.zones
        .iter()
        .try_for_each(|zone| check_zone(site, zone))?;
    if let Some(service) = &site.service {
        check_service(service)?;
    }
    super::layout_rules::check(site)?;
    check_installation(site)
}

fn check_scope(site: &Site) -> Checked {
    let at = site.site.span().start;
    let heading = site.heading();
    let has_risk = site.structure.is_some() || site.service.is_some();
    heading.require_one_density(at)?;
    if has_risk {
        heading.require_flash_density(at)?;
    }
    for variant in site.variants.iter() {
        require(
            variant.prices.is_empty() || site.costs.is_some(),
            variant.at,
            "prices need the yearly rates",
            "add [costs], or remove `prices`",
        )?;
    }
    let first_part = (site.zones.first().map(|zone| zone.at))
        .or(site.lines.first().map(|line| line.at))
        .or(site.systems.first().map(|system| system.at));
    match (&site.structure, first_part) {
        (None, Some(at)) => Err(Flaw::new(
            at,
            "zones, lines and systems belong to a structure, and the file has none",
            "add [structure] with its size and location",
        )),
        (Some(structure), _) => require(
            !site.zones.is_empty(),
            structure.span().start,
            "the structure has no zone",
            "add at least one, as in [zones.inside]",
        ),
        (None, None) => require(
            has_risk || !site.terminals.is_empty(),
            at,
            "the file describes nothing to assess",
            "add [structure], [service] or [terminals.NAME]; `deltat site init` writes an example",
        ),
    }?;
    let is_valued = site.zones.iter().any(|zone| zone.values.is_some());
    require(
        site.costs.is_none() || is_valued,
        site.costs.as_ref().map_or(at, |costs| costs.span().start),
        "costs need to know what the zones are worth",
        "give `values` and `economic` in each zone",
    )
}

fn check_structure(structure: &Spanned<Structure>) -> Checked {
    let (at, structure) = (structure.span().start, structure.get_ref());
    require(
        structure
            .protrusion_height_m
            .is_none_or(|top| top.0 >= structure.height_m.0),
        at,
        "the protrusion is lower than the roof",
        "give `protrusion_height_m` above the ground",
    )?;
    require(
        structure.protrusion_height_m.is_none() || structure.collection_area_m2.is_none(),
        at,
        "a given collection area leaves the protrusion without effect",
        "keep either `collection_area_m2` or `protrusion_height_m`",
    )
}

fn check_lines(site: &Site) -> Checked {
    for system in site.systems.iter() {
        if let Some(line) = &system.line {
            site.lines.resolve("line", line)?;
        }
    }
    for line in site.lines.iter() {
        check_sections(&line.sections, line.at)?;
        if let Some(adjacent) = &line.adjacent {
            check_structure(adjacent)?;
        }
        for section in &line.sections {
            let (at, has_cable) = (section.span().start, section.get_ref().cable.is_some());
            require(
                !has_cable,
                at,
                "`cable` is a key of a service only",
                "remove it",
            )?;
        }
        let name = &line.name;
        require(
            site.systems.iter().any(|system| system.is_fed_by(name)),
            line.at,
            &format!("line `{name}` feeds no system, so it would add nothing to the risk"),
            &format!("give a system `line = \"{name}\"`, as in [systems.{name}]"),
        )?;
    }
    for name in site
        .zones
        .iter()
        .flat_map(|zone| zone.systems.iter().flatten())
    {
        site.systems.resolve("system", name)?;
    }
    site.systems.iter().try_for_each(|system| {
        require(
            site.zones.iter().any(|zone| zone.holds(&system.name)),
            system.at,
            &format!("system `{}` is in no zone", system.name),
            "list it in an indoor zone's `systems`, or remove it",
        )
    })
}

fn check_sections(sections: &[Spanned<LineSection>], owner_at: usize) -> Checked {
    require(
        (1..=MOST_SECTIONS).contains(&sections.len()),
        owner_at,
        &format!("there are {} sections", sections.len()),
        &format!("give 1 to {MOST_SECTIONS}"),
    )?;
    let mut labels = Vec::new();
    for (index, section) in sections.iter().enumerate() {
        let (at, section) = (section.span().start, section.get_ref());
        let is_aerial = section.laying == Laying::Aerial;
        require(
            is_aerial == section.height_m.is_some(),
            at,
            match is_aerial {
                true => "an aerial section has no `height_m`",
                false => "a buried section has a `height_m`",
            },
            "give the height of the conductors for an aerial section, and only there",
        )?;
        require(
            section.shield_ohm_per_km.is_some()
                || !section.shield_bonded && section.cable.is_none(),
            at,
            "the section's shield has no resistance",
            "give `shield_ohm_per_km`, or remove `shield_bonded` and `cable`",
        )?;
        require_new(&mut labels, section.label(index), at)?;
    }
    Ok(())
}

fn check_zone(site: &Site, zone: &Entry<Zone>) -> Checked {
    let need = |holds: bool, problem: &str, remedy: &str| {
        require(
            holds,
            zone.at,
            &format!("zone `{}` {problem}", zone.name),
            remedy,
        )
    };
    let others_count = site
        .zones
        .iter()
        .any(|zone| zone.people.is_some_and(|n| n.0 > 0.0));
    need(
        zone.people.is_some() || !others_count,
        "has no head count, though another has",
        "give `people` in every zone, or in none",
    )?;
    need(
        zone.values.is_none() || zone.economic.is_some(),
        "has values but no economic loss",
        "give `economic.physical_damage` and `economic.system_failure`, or outdoors `economic.shock`",
    )?;
    for value in zone.values.iter().flat_map(|values| values.systems.iter()) {
        let held = site.systems.iter().map(|system| system.name.as_str());
        let held: Vec<&str> = held.filter(|name| zone.holds(name)).collect();
        if !held.contains(&value.name.as_str()) {
            return Err(Flaw::unknown(
                value.at,
                "system",
                &value.name,
                held.into_iter(),
            ));
        }
    }
    let economic = zone.economic.as_ref();
    if zone.outdoors {
        return need(
            zone.fire_risk.is_none()
                && zone.fire_provisions.is_empty()
                && zone.shields.is_empty()
                && zone.systems.is_none()
                && zone.public_service.is_none()
                && zone.heritage.is_none()
                && zone.life.is_shock_only()
                && economic.is_none_or(|losses| losses.is_shock_only()),
            "is outdoors, where only touch and step voltages count (A.1.2.2)",
            "keep only `people`, `surface`, `shock_measures`, `life.shock`, `economic.shock` \
             and `values.animals`",
        );
    }
    need(
        zone.fire_risk.is_some(),
        "has no `fire_risk`",
        "give one of `explosion`, `high`, `ordinary`, `low`, `none`, or set `outdoors = true`",
    )?;
    need(
        zone.life.physical_damage.is_some() || zone.is_unattended(),
        "has no `life.physical_damage`",
        "give the use of the building, such as `civil-building`, or set `people = 0`",
    )?;
    need(
        economic.is_none_or(|loss| loss.physical_damage.is_some() && loss.system_failure.is_some()),
        "has only a part of its economic loss",
        "give both `economic.physical_damage` and `economic.system_failure`",
    )
}

fn check_service(service: &Spanned<Service>) -> Checked {
    let (at, service) = (service.span().start, service.get_ref());
    check_sections(&service.sections, at)?;
    require(
        service.public_service.is_some() || service.economic.is_some(),
        at,
        "the service has no loss",
        "give `public_service`, `economic` or both",
    )?;
    let (sections, points) = (service.sections.len(), service.points.len());
    require(
        points == sections + 1,
        at,
        &format!("the service has {sections} sections and {points} points"),
        "give a point at each end and at each joint, in the order of the sections",
    )?;
    for section in &service.sections {
        require(
            !section.get_ref().shield_bonded,
            section.span().start,
            "`shield_bonded` is a key of a structure's line only",
            "remove it: a service's shield counts as bonded wherever it is unbroken",
        )?;
    }
    let mut names = Vec::new();
    for (index, point) in service.points.iter().enumerate() {
        let (at, point) = (point.span().start, point.get_ref());
        require_new(&mut names, point.name.0.clone(), at)?;
        require(
            point.structure.is_none() || index == 0 || index == sections,
            at,
            "a structure stands at a joint",
            "give a `structure` at the first and the last point only",
        )?;
        point.structure.iter().try_for_each(check_structure)?;
    }
    Ok(())
}

fn check_installation(site: &Site) -> Checked {
    for conductor in site.down_conductors.iter() {
        require(
            !conductor.terminals.is_empty(),
            conductor.at,
            "the down-conductor serves no terminal",
            "name at least one in `terminals`",
        )?;
        for terminal in &conductor.terminals {
            site.terminals.resolve("terminal", terminal)?;
        }
        require(
            conductor.kind != ConductorKind::MetalStructure || conductor.section_mm2.is_some(),
            conductor.at,
            "what a metal structure replaces depends on its cross-section (5.3.2)",
            "give `section_mm2`",
        )?;
    }
    for separation in site.separations.iter() {
        site.down_conductors
            .resolve("down-conductor", &separation.down_conductor)?;
    }
    for protector in site.surge_protectors.iter() {
        if let Some(line) = &protector.line {
            site.lines.resolve("line", line)?;
        }
        if let Some(system) = &protector.system {
            site.systems.resolve("system", system)?;
        }
    }
    Ok(())
}
