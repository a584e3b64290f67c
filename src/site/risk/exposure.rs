//! How often each kind of damage comes to a zone: N × P of every component (A.3 to A.5).

use super::components::{Component, Components};
use super::events::{self, SectionEvents, StructureEvents};
use super::probability;
use super::sheet::{Part, Sheet};
use crate::site::description::{Entry, Factor, Line, LineSection, Site, Structure, System, Zone};

/// N × P in one zone.
pub(super) struct Exposure<'a> {
    pub zone: &'a Entry<Zone>,
    /// Components A, B, C and M.
    pub structure: Components,
    /// Components U, V, W and Z of each line that reaches the zone.
    pub lines: Vec<(&'a str, Components)>,
    /// Components C, M, W and Z of each system by itself, added up.
    pub systems: Vec<(&'a str, f64)>,
}

struct LineEvents<'a> {
    line: &'a Entry<Line>,
    /// N_Da counts once, with the farthest section.
    sections: Vec<(&'a LineSection, SectionEvents)>,
}

/// What is the same for every zone.
struct Surroundings<'a> {
    site: &'a Site,
    structure: StructureEvents,
    lines: Vec<LineEvents<'a>>,
    /// P_B.
    damage: f64,
    /// K_S1.
    screening: f64,
}

pub(super) fn of_zones<'a>(
    site: &'a Site,
    structure: &Structure,
    density: f64,
    sheet: &mut Sheet,
) -> Vec<Exposure<'a>> {
    let on_structure = events::on_structure(structure, density, sheet);
    let level = site.protection.level;
    let by_level = Factor::row(
        level.map_or("none", |level| level.name()),
        probability::physical_damage(level),
    );
    let given = site
        .protection
        .damage_probability
        .map(|given| Factor::number(given.0));
    let surroundings = Surroundings {
        site,
        structure: on_structure,
        damage: sheet.factor("P_B", "A.5.2", given.unwrap_or(by_level)),
        screening: sheet.factor("K_S1", "A.5.4", site.protection.shield.0),
        lines: (site.lines.iter())
            .map(|line| line_events(site, line, structure, density, sheet))
            .collect(),
    };
    for system in site.systems.iter() {
        sheet.turn_to(&[(Part::System, &system.name)]);
        sheet.factor("U_w", "A.5.4", system.withstand_kv.0);
        sheet.factor("K_S3", "A.5.4", wiring_factor(system));
        sheet.note("K_S4", "A.5.4", withstand_factor(system));
        sheet.factor("P_SPD", "A.5.3", site.coordinated_spd(system).0);
    }
    site.zones
        .iter()
        .map(|zone| surroundings.expose(zone, sheet))
        .collect()
}

fn line_events<'a>(
    site: &Site,
    line: &'a Entry<Line>,
    structure: &Structure,
    density: f64,
    sheet: &mut Sheet,
) -> LineEvents<'a> {
    sheet.turn_to(&[(Part::Line, &line.name)]);
    sheet.factor("P_SPD", "A.5.5", site.entrance_spd(line).0);
    let adjacent = line.adjacent.as_ref().map(|adjacent| adjacent.get_ref());
    let end_heights_m = [
        structure.height_m.0,
        adjacent.map_or(0.0, |far| far.height_m.0),
    ];
    let given: Vec<&LineSection> = line
        .sections
        .iter()
        .map(|section| section.get_ref())
        .collect();
    let lengths = events::Lengths::of_line(&given, end_heights_m);
    let mut behind_transformer = false;
    let mut sections = Vec::new();
    for (index, (&section, lengths)) in given.iter().zip(lengths).enumerate() {
        behind_transformer |= section.transformer;
        sheet.turn_to(&[
            (Part::Line, &line.name),
            (Part::Section, &section.label(index)),
        ]);
        let events = events::on_section(section, behind_transformer, lengths, density, sheet);
        sections.push((section, events));
    }
    for run in events::like_runs(&given) {
        let run = &mut sections[run];
        let near: f64 = run
            .iter()
            .map(|(_, events)| events.induced - events.direct)
            .sum();
        let share = near.max(0.0) / run.len() as f64;
        for (_, events) in run {
            events.near = share;
        }
    }
    if let (Some(adjacent), Some((_, farthest))) = (adjacent, sections.last_mut()) {
        sheet.turn_to(&[(Part::Adjacent, &line.name)]);
        let flashes = density * events::exposed_km2(adjacent, sheet);
        let transformer = events::transformer_factor(behind_transformer);
        farthest.direct += sheet.note("N_Da", "A.4.2.4", flashes * transformer);
    }
    LineEvents { line, sections }
}

/// K_S3.
fn wiring_factor(system: &System) -> Factor {
    match system.metal_conduit {
        true => Factor::number(0.1 * system.wiring.0.value),
        false => system.wiring.0,
    }
}

/// K_S4, equation A.27.
fn withstand_factor(system: &System) -> f64 {
    1.5 / system.withstand_kv.0.value
}

/// The product of several measures, of which one named twice counts once.
fn combined_measures(measures: &[Factor]) -> Factor {
    let is_repeat = |index: usize| {
        measures[index].name().is_some() && measures[..index].contains(&measures[index])
    };
    let distinct = (0..measures.len()).filter(|&index| !is_repeat(index));
    match measures {
        [only] => *only,
        _ => Factor::number(distinct.map(|index| measures[index].value).product()),
    }
}

impl<'a> Surroundings<'a> {
    fn expose(&self, zone: &'a Entry<Zone>, sheet: &mut Sheet) -> Exposure<'a> {
        let here = (Part::Zone, zone.name.as_str());
        sheet.turn_to(&[here]);
        let measures: Vec<Factor> = zone
            .shock_measures
            .iter()
            .map(|measure| measure.0)
            .collect();
        let shock = sheet.factor("P_A", "A.5.1", combined_measures(&measures));
        let StructureEvents { direct, near } = self.structure;
        let mut exposure = Exposure {
            zone,
            structure: Components::default(),
            lines: Vec::new(),
            systems: Vec::new(),
        };
        if zone.outdoors {
            exposure.structure[Component::A] = direct * shock;
            return exposure;
        }

        let inner: f64 = zone.shields.iter().map(|shield| shield.0.value).product();
        let screening = self.screening * sheet.note("K_S2", "A.5.4", inner);
        let systems = self
            .site
            .systems
            .iter()
            .filter(|system| zone.holds(&system.name));
        let systems: Vec<&Entry<System>> = systems.collect();
        let failures: Vec<[f64; 2]> = (systems.iter())
            .map(|system| self.field_failures(system, screening, &mut Sheet::scrap()))
            .collect();
        let any = |index: usize| probability::any_of(failures.iter().map(|pair| pair[index]));
        exposure.structure = Components::of(&[
            (Component::B, direct * self.damage),
            (Component::C, direct * sheet.note("P_C", "A.3.8.1", any(0))),
            (Component::M, near * sheet.note("P_M", "A.3.8.1", any(1))),
        ]);

        for &system in &systems {
            sheet.turn_to(&[here, (Part::System, &system.name)]);
            let [by_direct, by_near] = self.field_failures(system, screening, sheet);
            let feeder = self
                .lines
                .iter()
                .find(|events| system.is_fed_by(&events.line.name));
            let by_line = feeder.map_or(0.0, |events| {
                let own = self.through_line(events, &[system], zone, shock, &mut Sheet::scrap());
                own[Component::W] + own[Component::Z]
            });
            let failures = direct * by_direct + near * by_near + by_line;
            exposure.systems.push((&system.name, failures));
        }
        for events in &self.lines {
            let fed = systems
                .iter()
                .filter(|system| system.is_fed_by(&events.line.name));
            let fed: Vec<&Entry<System>> = fed.copied().collect();
            if !fed.is_empty() {
                let components = self.through_line(events, &fed, zone, shock, sheet);
                exposure.lines.push((&events.line.name, components));
            }
        }
        exposure
    }

    /// P_C and P_M of one system. `screening` is K_S1 × K_S2.
    fn field_failures(&self, system: &System, screening: f64, sheet: &mut Sheet) -> [f64; 2] {
        let protection = &self.site.protection;
        let spd = self.site.coordinated_spd(system).0.value;
        // Table A.11, note 1.
        let is_protected = protection.level.is_some() || protection.natural_framework;
        let by_direct = sheet.note("P_C", "A.5.3", if is_protected { spd } else { 1.0 });
        let screening = screening * wiring_factor(system).value * withstand_factor(system);
        let tabulated = probability::magnetic_failure(sheet.note("K_MS", "A.5.4", screening));
        let unprotected = if system.below_emc_standards {
            1.0
        } else {
            tabulated
        };
        let unprotected = sheet.note("P_MS", "A.5.4", unprotected);
        [by_direct, sheet.note("P_M", "A.5.4", unprotected.min(spd))]
    }

    /// Components U, V, W and Z. Of several systems on a line, the weakest counts (A.3.8.1.1).
    fn through_line(
        &self,
        events: &LineEvents,
        systems: &[&Entry<System>],
        zone: &Entry<Zone>,
        shock: f64,
        sheet: &mut Sheet,
    ) -> Components {
        let entrance = self.site.entrance_spd(events.line).0.value;
        let spd = |system: &System| self.site.coordinated_spd(system).0.value;
        let worst = |of: &dyn Fn(&System) -> f64| {
            systems.iter().map(|system| of(system)).fold(0.0, f64::max)
        };
        let mut total = Components::default();
        for (index, (section, flashes)) in events.sections.iter().enumerate() {
            sheet.turn_to(&[
                (Part::Zone, &zone.name),
                (Part::Line, &events.line.name),
                (Part::Section, &section.label(index)),
            ]);
            let shield = section.effective_shield_ohm_per_km();
            let conducted = |system: &System| {
                probability::conducted_failure(shield, system.withstand_kv.0.value)
            };
            let induced = |system: &System| {
                probability::induced_failure(
                    shield,
                    section.shield_bonded,
                    system.withstand_kv.0.value,
                )
            };
            sheet.note("P_LD", "A.5.5", worst(&conducted));
            sheet.note("P_LI", "A.5.8", worst(&induced));
            let by_direct = worst(&|system| conducted(system).min(spd(system)));
            let by_near = worst(&|system| induced(system).min(spd(system)));
            let sparking = by_direct.min(entrance);
            total = total
                + Components::of(&[
                    (
                        Component::U,
                        flashes.direct * sheet.note("P_U", "A.5.5", sparking * shock),
                    ),
                    (
                        Component::V,
                        flashes.direct * sheet.note("P_V", "A.5.6", sparking),
                    ),
                    (
                        Component::W,
                        flashes.direct * sheet.note("P_W", "A.5.7", by_direct),
                    ),
                    (
                        Component::Z,
                        flashes.near * sheet.note("P_Z", "A.5.8", by_near),
                    ),
                ]);
        }
        total
    }
}
