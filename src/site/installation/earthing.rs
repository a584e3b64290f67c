//! Earth terminations (6.1 to 6.5).

use super::conductors::{serving, sharing_groups};
use crate::annex_c::{CheckStatus, Limit};
use crate::site::Level;
use crate::site::check::{Check, Rule};
use crate::site::description::{DownConductor, Earth, EarthType, Entry, Site, Size};

const RESISTANCE: Limit = Limit::under(10.0);
/// The crow's foot that 6.2 gives as its example: three legs of 7 m.
const LEAST_LEGS: usize = 3;
const LEAST_LEGS_M: f64 = 21.0;

pub(super) fn checks(site: &Site, level: Level) -> Vec<Check> {
    let unrecorded =
        |name: Option<&str>| Rule::EARTH_RESISTANCE.measure(name, None::<f64>, RESISTANCE);
    let mut checks = Vec::new();
    for conductor in site.down_conductors.iter() {
        let name = conductor.name.as_str();
        let Some(earth) = &conductor.earth else {
            checks.push(unrecorded(Some(name)));
            continue;
        };
        checks.extend(resistance(site, level, conductor, earth));
        checks.extend(shape(name, earth));
        checks.push(Rule::EARTHS_BONDED.holds(name, earth.bonded_to_building_earth));
        checks.push(proximity(site, name, earth));
    }
    if site.down_conductors.is_empty() {
        checks.push(unrecorded(None));
    }
    checks
}

fn horizontal_m(earth: &Earth) -> impl Iterator<Item = f64> {
    earth.horizontal_m.iter().map(|length| length.0)
}

fn vertical_m(earth: &Earth) -> impl Iterator<Item = f64> {
    earth.vertical_m.iter().map(|length| length.0)
}

/// A rod counts for twice its length (6.2 and equation 4).
fn equivalent_m(earth: &Earth) -> impl Iterator<Item = f64> {
    horizontal_m(earth).chain(vertical_m(earth).map(|length| 2.0 * length))
}

/// From 10 Ω up, enough buried length takes the place of the resistance (6.3).
fn resistance(
    site: &Site,
    level: Level,
    conductor: &Entry<DownConductor>,
    earth: &Earth,
) -> Vec<Check> {
    let name = conductor.name.as_str();
    let resistance = Rule::EARTH_RESISTANCE.measure(name, earth.resistance_ohm, RESISTANCE);
    if resistance.status != CheckStatus::NotMet {
        return vec![resistance];
    }
    let earths = match earth.arrangement {
        EarthType::A1 | EarthType::A2 => vec![earth],
        EarthType::B => on_same_loop(site, conductor),
    };
    let length_m = earths
        .into_iter()
        .flat_map(equivalent_m)
        .reduce(|a, b| a + b);
    let least_m = if level >= Level::I { 160.0 } else { 100.0 };
    let length = Rule::BURIED_LENGTH.measure(name, length_m, Limit::at_least(least_m));
    match length.status {
        CheckStatus::Met => vec![length],
        _ => vec![resistance, length],
    }
}

/// The type B earths of all the conductors that are joined to this one through terminals.
fn on_same_loop<'a>(site: &'a Site, conductor: &DownConductor) -> Vec<&'a Earth> {
    let mut groups = sharing_groups(site).into_iter();
    let group = groups.find(|group| group.iter().any(|name| conductor.serves(name)));
    let joined = serving(site, &group.unwrap_or_default());
    let earths = joined
        .into_iter()
        .filter_map(|conductor| conductor.item.earth.as_ref());
    earths
        .filter(|earth| earth.arrangement == EarthType::B)
        .collect()
}

fn shape(name: &str, earth: &Earth) -> Vec<Check> {
    let electrodes = earth.horizontal_m.len() + earth.vertical_m.len();
    let longest_m = horizontal_m(earth)
        .chain(vertical_m(earth))
        .reduce(f64::max);
    let mut checks = vec![Rule::LONGEST_ELECTRODE.measure(name, longest_m, Limit::at_most(20.0))];
    if earth.arrangement == EarthType::B {
        let added_m = equivalent_m(earth).reduce(f64::max);
        checks.push(Rule::ADDED_ELECTRODE.measure(name, added_m, Limit::at_least(4.0)));
        checks.push(match earth.foundation_section_mm2 {
            Some(section) => Rule::FOUNDATION.measure(name, Some(section), Limit::at_least(50.0)),
            None => Rule::LOOP.measure(name, earth.loop_in_soil_percent, Limit::at_least(80.0)),
        });
        return checks;
    }
    checks.push(Rule::ELECTRODES.count(name, (electrodes > 0).then_some(electrodes), 2));
    checks.push(Rule::DEPTH.measure(name, earth.depth_m, Limit::at_least(0.5)));
    // Once any electrode is listed, a kind that is not listed is absent.
    let listed = |lengths: &[Size]| {
        let total_m = lengths.iter().fold(0.0, |sum, length| sum + length.0);
        (electrodes > 0).then_some((lengths.len(), total_m)).unzip()
    };
    if earth.arrangement == EarthType::A1 {
        let (legs, total_m) = listed(&earth.horizontal_m);
        checks.push(Rule::LEGS.count(name, legs, LEAST_LEGS));
        checks.push(Rule::LEG_LENGTH.measure(name, total_m, Limit::at_least(LEAST_LEGS_M)));
    } else {
        let (rods, total_m) = listed(&earth.vertical_m);
        checks.push(Rule::RODS.count(name, rods, 2));
        checks.push(Rule::ROD_LENGTH.measure(name, total_m, Limit::at_least(6.0)));
    }
    if earth.arrangement == EarthType::A2
        || earth.rod_spacing_m.is_some() && earth.vertical_m.len() > 1
    {
        checks.push(match vertical_m(earth).reduce(f64::max) {
            Some(rod_m) => {
                Rule::ROD_SPACING.measure(name, earth.rod_spacing_m, Limit::at_least(rod_m))
            }
            None => Rule::ROD_SPACING.holds(name, None),
        });
    }
    checks
}

/// 2 m, or 5 m in soil above 500 Ω·m (6.5).
fn proximity(site: &Site, name: &str, earth: &Earth) -> Check {
    let distance = earth.buried_services_distance_m;
    if earth.buried_services_bonded && distance.is_none() {
        return Rule::NO_PROXIMITY.holds(name, Some(true));
    }
    let [in_good_soil, in_poor_soil] =
        [2.0, 5.0].map(|least_m| Rule::PROXIMITY.measure(name, distance, Limit::at_least(least_m)));
    match site.installation.soil_resistivity_ohm_m {
        Some(resistivity) if resistivity.0 <= 500.0 => in_good_soil,
        Some(_) => in_poor_soil,
        None if in_good_soil.status == CheckStatus::NotMet => in_good_soil,
        None if in_poor_soil.status == CheckStatus::Met => in_poor_soil,
        None => Check {
            status: CheckStatus::NotRecorded,
            ..in_poor_soil
        },
    }
}
