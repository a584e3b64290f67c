//! The risks of a service (IEC 62305-2:2006, clause 7 and Annexes D and E).

use super::components::{Component, Components, Loss, PartialRisk, Risk, RiskKind};
use super::events::{self, SectionEvents};
use super::probability;
use super::sheet::{Part, Sheet};
use super::structure::tolerable;
use crate::site::description::{Laying, LineSection, Point, Service, Site};

/// Section `i` runs from point `i` to point `i + 1`.
struct Route<'a> {
    points: Vec<&'a Point>,
    sections: Vec<&'a LineSection>,
}

/// N × P of some components, and the point or section where they arise.
struct Source {
    owner: Vec<(Part, String)>,
    exposure: Components,
}

pub(super) fn assess(site: &Site, service: &Service, density: f64, sheet: &mut Sheet) -> Vec<Risk> {
    let route = Route {
        points: service.points.iter().map(|point| point.get_ref()).collect(),
        sections: service
            .sections
            .iter()
            .map(|section| section.get_ref())
            .collect(),
    };
    let last = route.sections.len();
    let (events, mut common): (Vec<_>, Vec<_>) = (0..last)
        .map(|index| route.along_section(index, density, sheet))
        .unzip();
    common.extend(route.at_end(0, 0, density, sheet));
    common.extend(route.at_end(last, last - 1, density, sheet));
    let induced: Vec<Vec<Source>> = (0..=last)
        .map(|point| route.induced_at(point, &events, sheet))
        .collect();

    let supply = service.public_service.as_ref();
    let supply = supply.map(|loss| (loss.physical_damage.0, loss.system_failure.0));
    let economic = service.economic.as_ref();
    let economic = economic.map(|loss| (loss.physical_damage.0, loss.system_failure.0));
    let mut risks = Vec::new();
    for (kind, name, clause, given) in [
        (RiskKind::PublicService, "R'2", "IEC E.2", supply),
        (RiskKind::Economic, "R'4", "IEC E.3", economic),
    ] {
        let Some((damage, failure)) = given else {
            continue;
        };
        sheet.turn_to(&[(Part::Risk, name)]);
        let loss = Loss {
            shock: 0.0,
            damage: sheet.factor("L'_f", clause, damage),
            failure: sheet.factor("L'_o", clause, failure),
        };
        let everywhere = risk_from(&common, name, loss, sheet);
        let points: Vec<PartialRisk> = (route.points.iter().zip(&induced))
            .map(|(point, sources)| {
                PartialRisk::new(
                    &point.name.0,
                    everywhere + risk_from(sources, name, loss, sheet),
                )
            })
            .collect();
        let worst = points
            .iter()
            .max_by(|a, b| a.total_per_year.total_cmp(&b.total_per_year));
        let components = worst.map_or(everywhere, |point| point.components_per_year);
        risks.push(Risk {
            points,
            ..Risk::new(kind, components, tolerable(site, kind))
        });
    }
    risks
}

fn risk_from(sources: &[Source], risk: &str, loss: Loss, sheet: &mut Sheet) -> Components {
    let mut total = Components::default();
    for source in sources {
        let owner = source
            .owner
            .iter()
            .map(|(part, name)| (*part, name.as_str()));
        sheet.turn_to(
            &[(Part::Risk, risk)]
                .into_iter()
                .chain(owner)
                .collect::<Vec<_>>(),
        );
        let components = source.exposure.times(loss);
        for (component, symbol, clause) in [
            (Component::B, "R'_B", "IEC 7.4"),
            (Component::C, "R'_C", "IEC 7.4"),
            (Component::V, "R'_V", "IEC 7.2"),
            (Component::W, "R'_W", "IEC 7.2"),
            (Component::Z, "R'_Z", "IEC 7.3"),
        ] {
            if components[component] > 0.0 {
                sheet.note(symbol, clause, components[component]);
            }
        }
        total = total + components;
    }
    total
}

/// I_a for each kilovolt of withstand (equation D.7); nil without a shield.
fn failure_ka_per_kv(section: &LineSection) -> f64 {
    let cable = section.cable.clone().unwrap_or_default();
    let coupling = cable.shield_contact.0.value * cable.protection.0.value;
    section
        .effective_shield_ohm_per_km()
        .map_or(0.0, |ohms| 25.0 / (ohms * coupling))
}

impl Route<'_> {
    /// Components V and W.
    fn along_section(
        &self,
        index: usize,
        density: f64,
        sheet: &mut Sheet,
    ) -> (SectionEvents, Source) {
        let section = self.sections[index];
        let label = section.label(index);
        sheet.turn_to(&[(Part::ServiceSection, &label)]);
        let ends = self
            .points
            .iter()
            .filter_map(|point| point.structure.as_ref());
        let end_heights_m = ends.map(|end| end.get_ref().height_m.0).sum();
        let lengths = events::Lengths::of_service(section, end_heights_m);
        let events = events::on_section(section, section.transformer, lengths, density, sheet);

        let cable = section.cable.clone().unwrap_or_default();
        if section.shield_ohm_per_km.is_some() {
            sheet.factor("K_d", "IEC D.1.1", cable.shield_contact.0);
            sheet.factor("K_p", "IEC D.1.1", cable.protection.0);
            sheet.factor("U_w", "IEC D.1.1", cable.withstand_kv.0);
        }
        let [near_kv, far_kv] = [index, index + 1].map(|end| self.points[end].withstand_kv.0.value);
        let greatest_ka = cable
            .shield_metal
            .map_or(f64::INFINITY, |metal| metal.0.value);
        let cable_ka = (failure_ka_per_kv(section) * cable.withstand_kv.0.value).min(greatest_ka);
        let equipment_ka = failure_ka_per_kv(section) * near_kv.min(far_kv);
        let damage = probability::service_damage(sheet.note("I_a(V)", "IEC D.1.2", cable_ka));
        let failure = probability::service_damage(sheet.note("I_a(W)", "IEC D.1.2", equipment_ka));
        let exposure = Components::of(&[
            (
                Component::V,
                events.direct * sheet.note("P'_V", "IEC D.1.2", damage),
            ),
            (
                Component::W,
                events.direct * sheet.note("P'_W", "IEC D.1.2", failure),
            ),
        ]);
        let owner = vec![(Part::ServiceSection, label)];
        (events, Source { owner, exposure })
    }

    /// Components B and C, where a structure stands at this end.
    fn at_end(
        &self,
        point: usize,
        section: usize,
        density: f64,
        sheet: &mut Sheet,
    ) -> Option<Source> {
        let (point, section) = (self.points[point], self.sections[section]);
        let structure = point.structure.as_ref()?.get_ref();
        sheet.turn_to(&[(Part::ServicePoint, &point.name.0)]);
        let flashes = density * events::exposed_km2(structure, sheet);
        let flashes = sheet.note("N_D", "A.4.2.3", flashes);
        let services = sheet.note("n", "IEC D.1.1", point.services.map_or(1.0, f64::from));
        let ka_per_kv = services * failure_ka_per_kv(section);
        let cable_kv = section
            .cable
            .clone()
            .unwrap_or_default()
            .withstand_kv
            .0
            .value;
        let cable_ka = sheet.note("I_a(B)", "IEC D.1.1", ka_per_kv * cable_kv);
        let equipment_ka = sheet.note(
            "I_a(C)",
            "IEC D.1.1",
            ka_per_kv * point.withstand_kv.0.value,
        );
        // As in IEC I.7, a surge protector does nothing here for an aerial section.
        let spd = if section.laying == Laying::Aerial {
            1.0
        } else {
            point.spd.0.value
        };
        let [damage, failure] =
            [cable_ka, equipment_ka].map(|ka| probability::service_damage(ka).min(spd));
        let exposure = Components::of(&[
            (
                Component::B,
                flashes * sheet.note("P'_B", "IEC D.1.1", damage),
            ),
            (
                Component::C,
                flashes * sheet.note("P'_C", "IEC D.1.1", failure),
            ),
        ]);
        let owner = vec![(Part::ServicePoint, point.name.0.clone())];
        Some(Source { owner, exposure })
    }

    /// Component Z at one point, from each section that reaches it.
    fn induced_at(&self, index: usize, events: &[SectionEvents], sheet: &mut Sheet) -> Vec<Source> {
        let point = self.points[index];
        let here = (Part::ServicePoint, point.name.0.as_str());
        sheet.turn_to(&[here]);
        let withstand_kv = sheet.factor("U_w", "IEC D.1.3", point.withstand_kv.0);
        let spd = sheet.factor("P_SPD", "IEC D.1.3", point.spd.0);
        let touching = &self.sections[index.saturating_sub(1)..self.sections.len().min(index + 1)];
        let bonded = touching
            .iter()
            .all(|section| section.effective_shield_ohm_per_km().is_some());
        let mut sources = Vec::new();
        for (place, section) in self.sections.iter().enumerate() {
            let between = if place < index {
                place + 1..index
            } else {
                index + 1..place + 1
            };
            let is_cut_off = self.points[between]
                .iter()
                .any(|joint| joint.spd.is_fitted());
            if is_cut_off && !point.spd.is_fitted() {
                continue;
            }
            let label = section.label(place);
            sheet.turn_to(&[here, (Part::Section, &label)]);
            let shield = section.effective_shield_ohm_per_km();
            let failure = probability::induced_failure(shield, bonded, withstand_kv).min(spd);
            let failures = events[place].near * sheet.note("P'_Z", "IEC D.1.3", failure);
            sources.push(Source {
                owner: vec![
                    (Part::ServicePoint, point.name.0.clone()),
                    (Part::Section, label),
                ],
                exposure: Components::of(&[(Component::Z, failures)]),
            });
        }
        sources
    }
}
