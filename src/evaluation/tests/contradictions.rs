//! Each kind of record that contradicts what is claimed of it, and the one check that it breaks.

use super::laboratory::{AIR, CREST_KV, Laboratory, today, unmet, wave};
use crate::annex_c::{Basis, Conditions, Procedure, Verdict};
use crate::config::{Day, Plan, Recorded};
use crate::dataset::{Change, Mishap, Purpose, Tabled};
use crate::evaluation::{Evaluation, PlanFile, Reason, Warning};
use crate::units::Terminal::{Eseat, Srat};

const NONE: [&str; 0] = [];

fn with_tables(change: impl FnOnce(&mut Vec<f64>, &mut Vec<f64>)) -> Laboratory {
    let mut lab = Laboratory::importing(1);
    let (mut srat, mut eseat) = (lab.times(122.0, 15.0, 50), lab.times(106.0, 6.0, 50));
    change(&mut srat, &mut eseat);
    lab.tables(&srat, &eseat);
    lab
}

fn notes(plan: &mut Plan) -> &mut Recorded {
    plan.recorded.as_mut().unwrap()
}

fn day(text: &str) -> Option<Day> {
    Some(Day(text.parse().unwrap()))
}

#[test]
fn a_second_series_fired_higher_shows_in_its_fronts() {
    for mut lab in [Laboratory::importing(1), Laboratory::running(2)] {
        lab.full_wave();
        lab.both_series(1.02 * CREST_KV);
        let result = lab.evaluation();
        assert_eq!(unmet(&result), ["same-voltage"]);
        let applied_kv = result.eseat.applied_crest_kv().unwrap();
        assert!((applied_kv / CREST_KV - 1.02).abs() < 0.005, "{applied_kv}");
    }
}

#[test]
fn records_in_a_divider_s_volts_are_compared_only_with_each_other() {
    for (scale, eseat_share, broken) in [
        (1e-5, 1.0, &NONE[..]),
        (1e-5, 1.08, &["same-voltage"]),
        (1.2, 1.0, &["crest-agrees"]),
    ] {
        let mut lab = Laboratory::importing(3);
        lab.scale = scale;
        lab.both_series(eseat_share * CREST_KV);
        assert_eq!(lab.unmet(), broken);
    }
}

#[test]
fn records_of_both_signs_are_not_all_of_negative_impulses() {
    for (srat_scale, broken) in [(-1.0, &NONE[..]), (1.0, &["negative-impulse"])] {
        let mut lab = Laboratory::importing(12);
        let (srat, eseat) = (lab.times(122.0, 15.0, 50), lab.times(106.0, 6.0, 50));
        lab.scale = srat_scale;
        lab.series(Srat, CREST_KV, &srat);
        lab.scale = -1.0;
        lab.series(Eseat, CREST_KV, &eseat);
        assert_eq!(lab.unmet(), broken);
    }
}

#[test]
fn a_shot_fired_low_or_high_is_unusable_and_the_next_takes_its_place() {
    let mut lab = Laboratory::importing(4);
    lab.series(Eseat, 0.94 * CREST_KV, &[171.0]);
    lab.series(Eseat, 1.06 * CREST_KV, &[85.0]);
    lab.both_series(CREST_KV);
    let result = lab.evaluation();
    for shot in &result.shots[..2] {
        assert_eq!(shot.reason, Some(Reason::Bench(Mishap::WrongVoltage)));
    }
    assert_eq!((unmet(&result), result.eseat.unusable), (vec![], 2));
}

#[test]
fn a_wave_that_is_not_these_shots_wave_is_not_met() {
    for (crest_us, is_recorded) in [(200.0, false), (225.0, true), (280.0, false)] {
        let mut lab = Laboratory::importing(5);
        if is_recorded {
            lab.full_wave();
        }
        lab.wave = wave(crest_us);
        lab.both_series(CREST_KV);
        let result = lab.evaluation();
        assert!(unmet(&result).contains(&"wave-fits"), "{crest_us}");
        assert_eq!(result.srat.unusable + result.eseat.unusable, 0);
    }
}

#[test]
fn a_wrong_scale_shows_at_the_first_record_and_is_not_met() {
    for (scale, is_wrong) in [(2.0, true), (0.5, true), (1.1, false), (0.85, false)] {
        for emission_us in [None, Some(130.0)] {
            let mut lab = Laboratory::running(6);
            lab.scale = scale;
            lab.fire(Purpose::U100Search, Srat, CREST_KV, emission_us);
            assert_eq!(
                lab.evaluation().wrong_scale().is_some(),
                is_wrong,
                "{scale}"
            );
        }
    }
    let mut lab = Laboratory::running(6);
    lab.scale = 1.5;
    lab.full_wave();
    lab.both_series(CREST_KV);
    assert_eq!(lab.unmet(), ["efficiency"]);
}

#[test]
fn a_copy_of_a_waveform_is_no_shot_in_any_scale() {
    let mut lab = Laboratory::importing(7);
    let (srat, eseat) = (lab.times(122.0, 15.0, 50), lab.times(106.0, 6.0, 48));
    lab.series(Srat, CREST_KV, &srat);
    lab.series(Eseat, CREST_KV, &eseat);
    for (original, scale) in [(60, 1.0), (3, 1.004)] {
        let mut copy = lab.measurements.get(original).unwrap().clone();
        for point in &mut copy.outline.points {
            point.1 *= scale;
        }
        lab.keep(Purpose::Series, Eseat, copy);
    }
    let result = lab.evaluation();
    assert!(
        result.shots[98..]
            .iter()
            .all(|shot| shot.reason == Some(Reason::Copy))
    );
    // Shot 3 stands under both terminals, and counts for neither.
    let reasons = [3, 60].map(|number| result.shots[number - 1].reason);
    assert_eq!(reasons, [Some(Reason::Copy), None]);
    assert_eq!(unmet(&result), ["srat-shots", "eseat-shots"]);
}

#[test]
fn pasted_times_and_a_series_without_scatter_are_not_met() {
    assert_eq!(with_tables(|_, _| {}).unmet(), NONE);
    let pasted = with_tables(|_, eseat| *eseat = eseat[..10].repeat(5));
    assert_eq!(pasted.unmet(), ["repeated-times"]);
    assert!(
        with_tables(|_, eseat| eseat.fill(106.3))
            .unmet()
            .contains(&"scatter")
    );
}

#[test]
fn a_typed_time_that_decides_the_result_counts_and_awaits_a_name() {
    let mut lab = with_tables(|srat, eseat| {
        *eseat = srat.iter().rev().copied().collect();
        srat[6] *= 10.0;
    });
    let result = lab.evaluation();
    assert_eq!(
        (result.verdict(), result.procedure()),
        (Some(Verdict::Pass), Procedure::Incomplete)
    );
    assert_eq!(
        (result.decisive_shots[0].shot, result.shots[6].rank),
        (7, Some(7))
    );
    lab.amend(Change::Confirm { shot: 8 });
    assert_eq!(lab.unmet(), ["decisive-shot"]);
    lab.amend(Change::Confirm { shot: 7 });
    assert_eq!(
        (lab.unmet(), lab.evaluation().decisive_shots.len()),
        (vec![], 1)
    );
}

#[test]
fn a_lost_mark_is_named_beside_another_and_where_it_only_raises_a_pass() {
    let named = |lab: Laboratory| lab.evaluation().decisive_shots.len();
    assert_eq!(named(with_tables(|srat, _| srat[0] *= 10.0)), 1);
    let twice = with_tables(|srat, _| srat[..2].iter_mut().for_each(|us| *us *= 10.0));
    assert_eq!(named(twice), 2);
    assert_eq!(named(with_tables(|_, eseat| eseat[0] *= 10.0)), 1);
    for late_us in [262.0, 400.0] {
        assert_eq!(named(with_tables(|srat, _| srat[0] = late_us)), 0);
    }
}

#[test]
fn two_wrong_first_digits_that_pass_a_terminal_only_together_are_both_named() {
    let with_slips = |count: usize| {
        with_tables(|srat, eseat| {
            *eseat = srat.iter().rev().map(|us| us - 20.0).collect();
            srat[..count].iter_mut().for_each(|us| *us = 250.0);
        })
    };
    let verdicts = [0, 1, 2].map(|count| with_slips(count).evaluation().verdict().unwrap());
    assert_eq!(verdicts, [Verdict::Fail, Verdict::Pass, Verdict::Pass]);
    let result = with_slips(2).evaluation();
    let named: Vec<u32> = result.decisive_shots.iter().map(|one| one.shot).collect();
    assert_eq!(
        (named, result.procedure()),
        (vec![1, 2], Procedure::Incomplete)
    );
}

#[test]
fn a_correction_that_loses_its_decimal_mark_does_not_vouch_for_itself() {
    // The laboratory's history applies no correction, so the table has the new value already.
    let mut lab = with_tables(|srat, _| srat[0] = 1266.0);
    lab.amend(Change::Correct {
        line: lab.history().shots[0].line,
        key: "tabled.emission_us".to_owned(),
        from: 126.6.into(),
        to: 1266.0.into(),
    });
    assert_eq!(lab.unmet(), ["decisive-shot"]);
    lab.amend(Change::Confirm { shot: 1 });
    assert_eq!(lab.unmet(), NONE);
}

#[test]
fn a_measured_time_that_decides_the_result_is_named_and_needs_no_name() {
    let mut lab = Laboratory::importing(8);
    lab.series(Eseat, CREST_KV, &[330.0]);
    lab.both_series(CREST_KV);
    let result = lab.evaluation();
    assert_eq!(
        (result.verdict(), unmet(&result)),
        (Some(Verdict::Fail), vec![])
    );
    assert_eq!(result.decisive_shots[0].shot, 1);
}

#[test]
fn notes_are_held_against_each_other_and_the_day_of_writing() {
    type Edit = fn(&mut Plan);
    let cases: [(&str, Edit); 6] = [
        ("at-u100", |plan| notes(plan).u100_kv = Some(1060.0)),
        ("at-u100", |plan| notes(plan).u100_kv = Some(1200.0)),
        ("dates", |plan| notes(plan).last_day = day("2026-06-03")),
        ("dates", |plan| notes(plan).first_day = day("2026-01-13")),
        ("dates", |plan| plan.sample.received = day("2026-01-13")),
        ("interval-tolerance", |plan| {
            plan.settings.interval_tolerance_s = 11.0
        }),
    ];
    for (name, edit) in cases {
        let mut lab = with_tables(|_, _| {});
        edit(&mut lab.plan);
        assert_eq!(lab.unmet(), [name]);
    }
}

#[test]
fn a_plan_with_a_margin_or_a_wide_tolerance_runs_with_a_caution_and_deviates() {
    type Edit = fn(&mut Plan);
    let cases: [(&[&str], Edit); 4] = [
        (&[], |plan| plan.u100.margin_percent = 3.0),
        (&["at-u100"], |plan| plan.u100.margin_percent = 15.0),
        (&["interval-tolerance"], |plan| {
            plan.settings.interval_tolerance_s = 30.0
        }),
        (&["dates"], |plan| plan.sample.received = day("2026-07-01")),
    ];
    let mut lab = Laboratory::running(9);
    lab.full_wave();
    lab.both_series(CREST_KV);
    let sound = lab.plan.clone();
    for (broken, edit) in cases {
        lab.plan = sound.clone();
        edit(&mut lab.plan);
        assert_eq!(lab.unmet(), broken);
        assert!(Conditions::broken_by(&lab.plan, 650.0).is_empty());
        let cautions = PlanFile::from(lab.plan.clone()).cautions(Day::of(today()));
        assert_eq!(cautions.len(), broken.len());
    }
}

#[test]
fn a_u100_from_the_plan_needs_its_day_and_climate_but_not_in_an_older_run() {
    let mut lab = Laboratory::running(10);
    lab.full_wave();
    lab.both_series(CREST_KV);
    let given = |lab: &Laboratory, method| {
        let mut history = lab.history();
        history.u100s[0].fact.from_plan = true;
        history.shots[0].fact.method = method;
        unmet(&Evaluation::of(history, &lab.measurements, None).unwrap())
    };
    assert_eq!((given(&lab, 1), given(&lab, 2)), (vec![], vec!["u100"]));
    lab.plan.u100.known_on = day("2026-05-01");
    let air = lab.plan.u100.known_climate.insert(AIR);
    air.temperature_c += 11.0;
    assert_eq!(given(&lab, 2), ["temperature"]);
    lab.plan.u100.known_climate = Some(AIR);
    assert_eq!(given(&lab, 2), NONE);
}

#[test]
fn setting_sound_shots_aside_cannot_make_a_conforming_pass() {
    let mut lab =
        with_tables(|_, eseat| drop(eseat.splice(..0, [160.0, 58.0, 158.0, 60.0, 150.0, 62.0])));
    assert_eq!(lab.evaluation().verdict(), Some(Verdict::Fail));
    (51..57).for_each(|shot| lab.amend(Change::SetAside { shot }));
    assert_eq!(
        (lab.evaluation().verdict(), lab.unmet()),
        (Some(Verdict::Pass), vec!["set-aside"])
    );

    let mut passing = with_tables(|_, eseat| eseat.push(107.0));
    passing.amend(Change::SetAside { shot: 51 });
    assert_eq!(passing.unmet(), NONE);
}

#[test]
fn more_than_a_fifth_of_withstands_is_warned_of() {
    for (withstands, is_warned) in [(12, false), (13, true)] {
        let mut lab = with_tables(|_, _| {});
        (0..withstands).for_each(|_| lab.tabled(Srat, Tabled::Withstand));
        let warnings = lab.evaluation().warnings;
        let mut warnings = warnings.iter();
        assert_eq!(
            warnings.any(|one| matches!(one, Warning::ManyWithstands { .. })),
            is_warned
        );
    }
}

#[test]
fn tables_rest_on_the_laboratory_s_word_and_a_run_s_dimensions_do_too() {
    let tabled = with_tables(|_, _| {}).evaluation();
    assert_eq!(tabled.checks_resting_on(Basis::Word), tabled.checks.len());
    let mut lab = Laboratory::running(11);
    lab.full_wave();
    lab.both_series(CREST_KV);
    let run = lab.evaluation();
    let basis = |name| {
        run.checks
            .iter()
            .find(|check| check.name() == name)?
            .basis()
    };
    assert_eq!(
        (basis("same-gap"), basis("no-maintenance")),
        (Some(Basis::Word), Some(Basis::Word))
    );
    assert_eq!(
        (basis("same-voltage"), basis("interval")),
        (Some(Basis::Record), Some(Basis::Record))
    );
}

#[test]
fn a_sensor_s_reading_that_was_corrected_is_the_laboratory_s_word() {
    let basis = |lab: &Laboratory| {
        let mut checks = lab.evaluation().checks.into_iter();
        checks.find(|check| check.name() == "humidity")?.basis()
    };
    let mut lab = Laboratory::running(13);
    lab.series(Srat, CREST_KV, &[]);
    lab.series(Eseat, CREST_KV, &[]);
    assert_eq!(basis(&lab), Some(Basis::Record));
    lab.amend(Change::Correct {
        line: lab.history().climates[1].line,
        key: "climate.humidity_percent".to_owned(),
        from: 80.into(),
        to: 54.into(),
    });
    assert_eq!(basis(&lab), Some(Basis::Word));
}
