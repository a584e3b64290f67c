use super::*;
use crate::annex_c::{CheckStatus, NoDeltaT, Procedure, Verdict};
use crate::config::{Scenario, Simulation};
use crate::dataset::{Mishap, Moment};
use crate::evaluation::{PauseCause, Reason};
use crate::units::Terminal;
use crate::waveform::ShotStatus;

fn scenario(scenario: Scenario) -> Trial {
    let mut trial = Trial::full();
    trial.rig.simulation = Some(Simulation { seed: 1, scenario });
    trial
}

#[test]
fn every_impulse_is_listed_with_its_true_time() {
    let (result, hall) = Trial::full().sealed();
    assert_eq!(
        (result.verdict(), result.procedure()),
        (Some(Verdict::Pass), Procedure::Conforming)
    );
    assert_eq!((result.srat.usable(), result.eseat.usable()), (50, 50));

    let impulses = hall.impulses();
    assert_eq!(result.shots.len(), impulses.len());
    assert!(
        impulses.iter().any(|impulse| !impulse.commanded),
        "the seed must show an early firing"
    );
    for (shot, truth) in result.shots.iter().zip(&impulses) {
        assert!(truth.digitizer_ready);
        assert_eq!(shot.aim.terminal, truth.terminal);
        match (truth.commanded, truth.emission_us) {
            (false, _) => assert_eq!(shot.reason, Some(Reason::Bench(Mishap::FiredEarly))),
            (true, None) => assert_eq!(shot.status, ShotStatus::Withstand),
            (true, Some(true_us)) => {
                assert!(
                    (shot.emission_us.unwrap() - true_us).abs() < 0.3,
                    "{shot:?} against {true_us}"
                );
            }
        }
    }
    for pair in impulses
        .windows(2)
        .filter(|pair| pair[1].commanded && pair[0].terminal == pair[1].terminal)
    {
        let interval_s = pair[1].at.duration_since(pair[0].at).as_secs_f64();
        assert!((120.0..125.0).contains(&interval_s), "{interval_s}");
    }
    let causes: Vec<_> = result.pauses.iter().map(|pause| &pause.cause).collect();
    assert_eq!(causes, [&PauseCause::ChangeOfTerminal]);
    assert!(result.srat.front_misfit.unwrap() < 0.01);
    assert_eq!(result.rounds.len(), 1);
}

#[test]
fn disturbed_records_give_the_true_times_and_delta_t() {
    let (result, hall) = scenario(Scenario::DisturbedRecords).sealed();
    assert_eq!(
        (result.verdict(), result.procedure()),
        (Some(Verdict::Pass), Procedure::Conforming)
    );
    let mut true_difference_us = 0.0;
    let impulses = hall.impulses();
    for (shot, truth) in result
        .shots
        .iter()
        .zip(&impulses)
        .filter(|(_, truth)| truth.commanded)
    {
        let Some(true_us) = truth.emission_us else {
            assert_eq!(shot.status, ShotStatus::Withstand, "{shot:?}");
            continue;
        };
        let error_us = shot.emission_us.unwrap_or(f64::NAN) - true_us;
        assert!(error_us.abs() < 0.5, "{shot:?} against {true_us}");
        if shot.rank.is_some() {
            let sign = if truth.terminal == Terminal::Srat {
                1.0
            } else {
                -1.0
            };
            true_difference_us += sign * true_us / 50.0;
        }
    }
    // The assumed reference wave is this generator's wave, 2.6 times as slow.
    let error_us = result.delta_t_us().unwrap() - 2.6 * true_difference_us;
    assert!(error_us.abs() < 0.5, "{error_us}");
    let half_us = result.srat.wave.as_ref().unwrap().shape.time_to_half_us();
    assert!(half_us < 1200.0, "the tail must be kinked: {half_us}");
}

#[test]
fn a_drifting_climate_has_u100_measured_again() {
    let (result, _) = scenario(Scenario::DriftingClimate).sealed();
    assert_eq!(
        (result.rounds.len(), result.srat.round, result.eseat.round),
        (2, 1, 2)
    );
    assert_ne!(result.srat.wave, result.eseat.wave);
    let remedied: Vec<Moment> = result
        .climate
        .iter()
        .filter(|row| row.remedied)
        .map(|row| row.reading.moment)
        .collect();
    assert_eq!(remedied, [Moment::End]);
    assert_eq!(result.procedure(), Procedure::Conforming);
}

#[test]
fn manual_roles_give_a_test_as_complete_as_the_automatic_one() {
    let trial = Trial::full().with_manual(&[Role::Generator, Role::DcSupply, Role::Climate]);
    let (result, hall) = trial.sealed();
    assert_eq!(
        (result.verdict(), result.procedure()),
        (Some(Verdict::Pass), Procedure::Conforming)
    );
    assert_eq!(hall.state().fire_commands as usize, result.shots.len());
}

#[test]
fn each_mix_of_manual_and_driven_roles_reaches_a_result() {
    let charger = Trial::full().rig.dc_supply;
    let mixes: [(bool, &[Role]); 6] = [
        (false, &[Role::Generator]),
        (false, &[Role::DcSupply]),
        (false, &[Role::Climate]),
        (true, &[]),
        (true, &[Role::Generator]),
        (true, &[Role::Charger]),
    ];
    for (has_charger, manual) in mixes {
        let mut trial = Trial::short();
        trial.rig.charger = has_charger.then(|| charger.clone());
        let (result, _) = trial.with_manual(manual).sealed();
        assert_eq!(result.eseat.usable(), 2, "{manual:?}");
    }
}

#[test]
fn a_series_without_breakdowns_stops_after_its_tries() {
    let mut trial = Trial::short();
    trial.plan.u100.known_charge_kv = Some(700.0);
    trial.plan.settings.max_tries = 4;
    let (result, _) = trial.sealed();
    assert!(matches!(
        result.outcome,
        Err(NoDeltaT::GivenUp { usable: 0, .. })
    ));
    assert_eq!(result.srat.fired, 4);
}

#[test]
fn the_search_stops_at_the_rig_s_limit_and_never_passes_it() {
    let mut trial = Trial::short();
    trial.plan.u100.expected_kv = Some(800.0);
    trial.rig.limits.max_charge_kv = 900.0;
    let (result, hall) = trial.sealed();
    assert!(
        result
            .history
            .finished
            .unwrap()
            .fact
            .unwrap()
            .contains("limit of 900 kV")
    );
    assert_eq!(hall.impulses().len(), 4);
    assert!(
        hall.impulses()
            .iter()
            .all(|impulse| impulse.charge_kv <= 900.0)
    );
}

#[test]
fn a_full_wave_that_breaks_down_is_taken_lower() {
    let mut trial = Trial::short();
    trial.plan.u100.known_charge_kv = Some(1790.0);
    trial.plan.u100.margin_percent = 0.0;
    let (result, _) = trial.sealed();
    assert_eq!(result.shots[0].status, ShotStatus::Usable);
    let wave_shot = result.srat.wave.unwrap().shot.unwrap() as usize;
    assert!(result.shots[wave_shot - 1].aim.set_kv < result.shots[0].aim.set_kv);
}

#[test]
fn an_underrated_efficiency_widens_the_range() {
    let mut trial = Trial::short();
    trial.rig.impulse.efficiency = 0.4;
    trial.plan.u100.expected_kv = Some(1130.0 * 0.4 / 0.85);
    let (result, _) = trial.sealed();
    assert_eq!(result.shots[0].status, ShotStatus::Unusable);
    assert_eq!(result.eseat.usable(), 2);
}

#[test]
fn a_bench_without_a_shunt_leaves_the_current_not_recorded() {
    let mut trial = Trial::short();
    trial.rig.shunt = None;
    let (result, _) = trial.sealed();
    let current = result
        .checks
        .iter()
        .find(|check| check.name() == "current-recorded");
    assert_eq!(current.unwrap().status(), CheckStatus::NotRecorded);
}

#[test]
fn a_slow_charge_is_not_fired_at_the_edge_of_its_tolerance_and_then_starts_sooner() {
    let mut trial = Trial::short();
    trial.rig.impulse.charge_time_s = 1.0;
    trial.plan.settings.interval_s = 120.0;
    let (result, hall) = trial.sealed();
    for (shot, truth) in result
        .shots
        .iter()
        .zip(hall.impulses())
        .filter(|pair| pair.1.commanded)
    {
        assert!(
            (truth.charge_kv / shot.aim.set_kv.unwrap() - 1.0).abs() < 0.003,
            "{truth:?}"
        );
    }
    let causes: Vec<_> = result.pauses.iter().map(|pause| &pause.cause).collect();
    assert_eq!(causes, [&PauseCause::ChangeOfTerminal]);
}
