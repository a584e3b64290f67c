use serde_json::{Value, json};

use super::*;
use crate::annex_c::CheckStatus;
use crate::config::part::Findings;

fn judged(findings: Value) -> (Standing, Vec<&'static str>) {
    let findings: Findings = serde_json::from_value(findings).unwrap();
    let impulses = match &findings {
        Findings::Current(current) => current.impulses.iter().map(ImpulseFigures::from).collect(),
        _ => Vec::new(),
    };
    let judgement = Judgement::of(&findings, &impulses, None);
    let unmet = judgement
        .checks()
        .filter(|check| check.status != CheckStatus::Met);
    (
        judgement.standing(),
        unmet.map(|check| check.condition.name).collect(),
    )
}

fn with(mut findings: Value, changes: Value) -> (Standing, Vec<&'static str>) {
    let table = findings
        .as_object_mut()
        .unwrap()
        .values_mut()
        .next()
        .unwrap();
    table
        .as_object_mut()
        .unwrap()
        .extend(changes.as_object().unwrap().clone());
    judged(findings)
}

#[test]
fn an_empty_record_passes_no_part() {
    for kind in PartKind::ALL
        .into_iter()
        .filter(|&kind| kind != PartKind::Emission)
    {
        assert_eq!(
            judged(json!({ kind.name(): {} })).0,
            Standing::Incomplete,
            "{kind}"
        );
    }
}

#[test]
fn only_cast_or_engraved_marks_need_no_rubbing() {
    let marking = |changes| with(json!({ "marking": { "legible": true } }), changes);
    assert_eq!(
        marking(json!({ "cast_or_engraved": true })).0,
        Standing::Passed
    );
    assert_eq!(
        marking(json!({ "water_s": 15, "hexane_s": 14 })),
        (Standing::Deviating, vec!["hexane-rub"])
    );
    let wiped_off = json!({ "water_s": 15, "hexane_s": 15, "legible": false });
    assert_eq!(marking(wiped_off), (Standing::Failed, vec!["legible"]));
}

#[test]
fn each_material_has_its_own_limits() {
    let copper = json!({ "dimensions": {
        "material": "copper", "solid": true, "diameter_mm": 16,
        "current_path_conforms": true, "matches_drawings": true,
    }});
    let unmet = |changes| with(copper.clone(), changes).1;
    assert!(unmet(json!({})).is_empty());
    assert_eq!(unmet(json!({ "diameter_mm": 15.9 })), ["area"]);
    assert_eq!(unmet(json!({ "area_mm2": 199.9 })), ["area"]);
    assert_eq!(unmet(json!({ "material": "other" })), ["material"]);
    assert_eq!(
        unmet(json!({ "material": "galvanised-steel", "coating_um": 49, "coating_sound": true })),
        ["coating"]
    );
    let stainless = json!({
        "material": "stainless-steel", "chromium_percent": 16, "nickel_percent": 7.9, "carbon_percent": 0.08,
    });
    assert_eq!(unmet(stainless), ["nickel", "carbon"]);
}

#[test]
fn conditioning_can_deviate_but_not_fail() {
    let treatment = json!({ "sulphur-dioxide": {
        "concentration_ppm": 666.7, "cycles": 7, "heating_h": 8, "rest_h": 16,
        "lowest_temperature_c": 37, "highest_temperature_c": 43, "saturated": true,
    }});
    assert_eq!(judged(treatment.clone()).0, Standing::Passed);
    let short_and_hot = with(
        treatment,
        json!({ "cycles": 6, "highest_temperature_c": 43.1 }),
    );
    assert_eq!(
        short_and_hot,
        (Standing::Deviating, vec!["cycles", "heating-temperature"])
    );
    let mild = judged(json!({ "salt-mist": { "severity": 1, "completed": true } }));
    assert_eq!(mild, (Standing::Deviating, vec!["severity"]));
}

#[test]
fn the_current_is_judged_at_its_edges_and_apart_from_the_sample() {
    let test = |figures: &[[f64; 3]], intact: bool| {
        let impulse = |&[ka, charge, energy]: &[f64; 3]| json!({ "peak_ka": ka, "charge_as": charge, "specific_energy_kj_per_ohm": energy, "unipolar": true });
        let impulses: Vec<Value> = figures.iter().map(impulse).collect();
        judged(
            json!({ "current": { "uncleaned": true, "cooled_between": true, "intact": intact, "impulse": impulses } }),
        )
    };
    let (low, high) = ([90.0, 40.0, 1625.0], [110.0, 60.0, 3375.0]);
    assert_eq!(test(&[low, high, low], true).0, Standing::Passed);
    assert_eq!(
        test(&[low, high], true),
        (Standing::Deviating, vec!["impulses"])
    );
    let weak = test(&[low, high, [89.9, 39.9, 1624.0]], true);
    assert_eq!(weak.1, ["peak-current", "charge", "specific-energy"]);
    assert_eq!(test(&[high], false), (Standing::Failed, vec!["intact"]));
    assert_eq!(test(&[[110.1, 50.0, 2500.0]], false).0, Standing::Deviating);
}

#[test]
fn emc_applies_unless_nobody_speaks_of_electronics() {
    let passive: Findings =
        serde_json::from_value(json!({ "emc": { "active_electronics": false } })).unwrap();
    assert_eq!(
        Judgement::of(&passive, &[], None).standing(),
        Standing::NotApplicable
    );
    assert_eq!(
        Judgement::of(&passive, &[], Some(true)).standing(),
        Standing::Incomplete
    );
    let radio = json!({ "emc": { "immunity_passed": true, "emission_passed": true, "radio_module": true } });
    assert_eq!(judged(radio), (Standing::Incomplete, vec!["radio"]));
}

#[test]
fn a_part_may_start_on_the_day_that_the_one_before_it_ends() {
    let days = |first, last| Some([first, last].map(|day| Day(jiff::civil::date(2026, 3, day))));
    let order = |current_day| {
        check_order(&[
            (PartKind::SaltMist, days(2, 5)),
            (PartKind::Current, days(current_day, current_day)),
            (PartKind::MaintenanceNote, days(1, 1)),
        ])
    };
    assert_eq!(order(5).0.status, CheckStatus::Met);
    let (check, misordered) = order(4);
    assert_eq!(check.status, CheckStatus::NotMet);
    assert_eq!(
        (misordered[0].part, misordered[0].before),
        (PartKind::Current, PartKind::SaltMist)
    );
    let undated = check_order(&[(PartKind::Current, days(1, 1)), (PartKind::Emission, None)]);
    assert_eq!(undated.0.status, CheckStatus::NotRecorded);
}

#[test]
fn one_sample_is_shown_by_its_serial_number() {
    let sample = |serial: Option<&str>| Sample {
        serial_number: serial.map(str::to_owned),
        ..Sample::default()
    };
    let status = |other| check_same_sample(&[&sample(Some("A1")), &sample(other)]).status;
    assert_eq!(status(Some(" a1")), CheckStatus::Met);
    assert_eq!(status(Some("A2")), CheckStatus::NotMet);
    assert_eq!(status(None), CheckStatus::NotRecorded);
}

#[test]
fn the_type_test_passes_only_when_every_part_has() {
    use Standing::*;
    let whole = |last| Standing::of_type_test([Passed, NotApplicable, last], &[]);
    assert_eq!(
        [Passed, ToDo, Deviating, Failed].map(whole),
        [Passed, Incomplete, Deviating, Failed]
    );
    assert_eq!(
        Standing::of_type_test([Passed], &[check_same_sample(&[])]),
        Incomplete
    );
}
