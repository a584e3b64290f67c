use super::*;
use crate::annex_c::Procedure;

fn conforming() -> Conditions {
    let series = SeriesConditions {
        setups: vec![Setup {
            plate_height_m: Some(2.5),
            terminal_height_m: Some(1.0),
            plate_size_m: Some(3.0),
            support_diameter_mm: Some(28.0),
            base_side_m: Some(0.2),
        }],
        dc_field_kv_per_m: vec![Some(-20.0), Some(-25.0)],
        negative: vec![Some(true)],
        since_last_discharge_s: vec![Some(110.0), Some(3600.0)],
        time_to_crest_us: Some(250.0),
        slope_v_per_m_s: Some(5e8),
        u100_found: Some(true),
        wave_recorded: Some(true),
        current_recorded: Some(true),
        climate_read: Some(true),
        counted_shots: Some(50),
    };
    Conditions {
        series: [series.clone(), series],
        no_maintenance: Some(true),
        voltage_difference_percent: Some(0.0),
        climate_drifts: vec![Some(ClimateDrift::default())],
        interval_tolerance_s: 10.0,
        reference_rise_us: Some(650.0),
    }
}

fn broken(change: impl Fn(&mut Conditions)) -> Vec<&'static str> {
    let mut conditions = conforming();
    change(&mut conditions);
    let checks = conditions.checks().into_iter();
    let broken = checks.filter(|check| check.status != CheckStatus::Met);
    broken.map(|check| check.condition.name).collect()
}

fn both_setups(change: impl Fn(&mut Setup)) -> Vec<&'static str> {
    broken(|all| {
        all.series
            .iter_mut()
            .for_each(|series| change(&mut series.setups[0]))
    })
}

#[test]
fn nothing_unrecorded_is_met() {
    assert_eq!(Procedure::of(&conforming().checks()), Procedure::Conforming);
    let blank = Conditions::default().checks();
    assert!(
        blank
            .iter()
            .all(|check| check.status == CheckStatus::NotRecorded)
    );
    assert_eq!(Procedure::of(&blank), Procedure::Incomplete);
    assert_eq!(
        broken(|all| all.series[1].dc_field_kv_per_m.clear()),
        ["dc-field"]
    );
}

#[test]
fn a_broken_condition_outweighs_an_unrecorded_one() {
    let mut conditions = Conditions::default();
    conditions.series[0].dc_field_kv_per_m = vec![None, Some(-22.0), Some(-19.0)];
    let checks = conditions.checks();
    assert_eq!(Procedure::of(&checks), Procedure::Deviating);
    let field = checks
        .iter()
        .find(|check| check.name() == "dc-field")
        .unwrap();
    assert_eq!(
        field.to_string(),
        "DC field (C.3.5.2.1): -19 kV/m, where the limit is -25 to -20 kV/m"
    );
}

#[test]
fn each_dimension_is_judged_at_its_edge() {
    let eseat_height =
        |height_m| broken(|all| all.series[1].setups[0].terminal_height_m = Some(height_m));
    assert!(eseat_height(1.001).is_empty());
    assert_eq!(eseat_height(1.0011), ["same-gap"]);
    assert_eq!(eseat_height(1.01), ["height-difference", "same-gap"]);
    assert_eq!(
        both_setups(|setup| setup.terminal_height_m = Some(0.999)),
        ["terminal-height"]
    );
    assert_eq!(
        both_setups(|setup| setup.plate_height_m = Some(2.0)),
        ["plate-height"]
    );
    assert_eq!(
        both_setups(|setup| setup.terminal_height_m = Some(1.26)),
        ["height-ratio"]
    );
    assert_eq!(
        both_setups(|setup| setup.plate_size_m = Some(2.49)),
        ["plate-size"]
    );
    assert_eq!(
        both_setups(|setup| setup.support_diameter_mm = Some(30.0)),
        ["support-rod"]
    );
    assert_eq!(
        both_setups(|setup| setup.base_side_m = Some(0.25)),
        ["support-base"]
    );
}

#[test]
fn each_other_condition_can_fail_alone() {
    type Change = fn(&mut Conditions);
    let cases: [(&str, Change); 11] = [
        ("negative-impulse", |all| {
            all.series[0].negative.push(Some(false))
        }),
        ("time-to-crest", |all| {
            all.series[1].time_to_crest_us = Some(99.0)
        }),
        ("srat-slope", |all| {
            all.series[0].slope_v_per_m_s = Some(1.9e8)
        }),
        ("eseat-slope", |all| {
            all.series[1].slope_v_per_m_s = Some(2.1e9)
        }),
        ("same-voltage", |all| {
            all.voltage_difference_percent = Some(1.5)
        }),
        ("current-recorded", |all| {
            all.series[0].current_recorded = None
        }),
        ("eseat-shots", |all| all.series[1].counted_shots = Some(49)),
        ("interval", |all| {
            all.series[0].since_last_discharge_s.push(Some(109.9))
        }),
        ("reference-rise", |all| all.reference_rise_us = Some(250.0)),
        ("no-maintenance", |all| all.no_maintenance = Some(false)),
        ("humidity", |all| {
            all.climate_drifts.push(Some(ClimateDrift {
                humidity_points: -21.0,
                ..ClimateDrift::default()
            }));
        }),
    ];
    for (name, change) in cases {
        assert_eq!(broken(change), [name]);
    }
}

#[test]
fn a_near_miss_is_not_shown_as_the_limit_itself() {
    let mut conditions = conforming();
    conditions.series[0].time_to_crest_us = Some(1000.03);
    let checks = conditions.checks();
    let missed = checks
        .iter()
        .find(|check| check.status == CheckStatus::NotMet);
    assert_eq!(missed.unwrap().value_text(), "1000.03 µs");
}
