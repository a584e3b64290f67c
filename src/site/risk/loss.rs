//! The loss that a damage brings to a zone (A.6).

use super::components::{Loss, RiskKind};
use super::sheet::Sheet;
use crate::site::description::{Factor, LifeFailure, Origin, ShockLoss, Site, Zone};

/// L_t, L_f, L_o and h_z as given. One that is absent has no part in the risk.
#[derive(Default)]
struct Given {
    shock: Option<Factor>,
    damage: Option<Factor>,
    failure: Option<Factor>,
    hazard: Option<Factor>,
}

/// None where the zone has no loss of this kind.
pub(super) fn of_zone(site: &Site, zone: &Zone, kind: RiskKind, sheet: &mut Sheet) -> Option<Loss> {
    let given = given(zone, kind)?;
    let clause = ["A.6.2", "A.6.3", "A.6.4", "A.6.5"][kind as usize];
    let share = match kind {
        RiskKind::Life => {
            share_of_people(site, zone).map(|share| sheet.note("n_p/n_t", clause, share))
        }
        _ => None,
    };
    // A typical loss is the whole structure's. One that was worked out is the zone's already.
    let in_zone = |factor: Factor| match factor.origin {
        Origin::Formula => factor,
        _ => Factor {
            value: factor.value * share.unwrap_or(1.0),
            ..factor
        },
    };
    let mut loss = Loss::default();
    if let Some(shock) = given.shock {
        let (surface, symbol) = if zone.outdoors {
            ("r_a", "L_A")
        } else {
            ("r_u", "L_U")
        };
        let shock = sheet.factor("L_t", clause, in_zone(shock));
        let surface = sheet.factor(surface, "A.6.2", zone.surface.0);
        loss.shock = sheet.note(symbol, clause, surface * shock);
    }
    if let (Some(damage), Some(fire_risk)) = (given.damage, zone.fire_risk) {
        let damage = sheet.factor("L_f", clause, in_zone(damage))
            * sheet.factor("r_f", "A.6.2", fire_risk.0)
            * sheet.factor("r_p", "A.6.2", fire_provision(site, zone))
            * given
                .hazard
                .map_or(1.0, |hazard| sheet.factor("h_z", "A.6.2", hazard));
        loss.damage = sheet.note("L_B", clause, damage);
    }
    if let Some(failure) = given.failure.filter(|_| !zone.outdoors) {
        loss.failure = sheet.factor("L_o", clause, failure);
    }
    Some(loss)
}

fn given(zone: &Zone, kind: RiskKind) -> Option<Given> {
    let typical_shock = ShockLoss::typical(zone.outdoors);
    match kind {
        RiskKind::Life => {
            let life = &zone.life;
            let typical_failure = LifeFailure::typical(zone.is_explosive());
            Some(Given {
                shock: Some(life.shock.unwrap_or(typical_shock).0),
                damage: life.physical_damage.map(|damage| damage.0),
                failure: Some(life.system_failure.unwrap_or(typical_failure).0),
                hazard: Some(life.hazard.unwrap_or_default().0),
            })
        }
        RiskKind::PublicService => zone.public_service.as_ref().map(|supply| Given {
            damage: Some(supply.physical_damage.0),
            failure: Some(supply.system_failure.0),
            ..Given::default()
        }),
        RiskKind::Heritage => zone.heritage.as_ref().map(|heritage| Given {
            damage: Some(heritage.physical_damage.0),
            ..Given::default()
        }),
        RiskKind::Economic => zone.economic.as_ref().map(|economic| {
            // Shocks count only where animals may be lost (equation A.4).
            let animals = zone.values.as_ref().and_then(|values| values.animals);
            let of_animals = animals.filter(|value| value.0 > 0.0).map(|_| typical_shock);
            Given {
                shock: economic.shock.or(of_animals).map(|shock| shock.0),
                damage: economic.physical_damage.map(|damage| damage.0),
                failure: economic.system_failure.map(|failure| failure.0),
                hazard: Some(economic.hazard.unwrap_or_default().0),
            }
        }),
    }
}

fn share_of_people(site: &Site, zone: &Zone) -> Option<f64> {
    let everyone: f64 = site
        .zones
        .iter()
        .filter_map(|zone| zone.people)
        .map(f64::from)
        .sum();
    zone.people.map(|people| {
        if everyone > 0.0 {
            people.0 / everyone
        } else {
            0.0
        }
    })
}

/// r_p: the best provision counts, and none does where there is a risk of explosion (Table A.18).
fn fire_provision(site: &Site, zone: &Zone) -> Factor {
    if site.is_explosive() {
        return Factor::row("explosion", 1.0);
    }
    let provisions = zone.fire_provisions.iter().copied();
    provisions
        .min_by(|a, b| a.0.value.total_cmp(&b.0.value))
        .unwrap_or_default()
        .0
}
