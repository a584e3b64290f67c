//! Benches on Modbus, with scaled signals, and with single actions left to the operator.

use super::*;
use crate::annex_c::{Procedure, Verdict};

fn on_a_plc(mut trial: Trial) -> Trial {
    trial.rig.generator.profile = "generator-modbus-template".to_owned();
    trial
}

#[test]
fn a_whole_test_runs_on_modbus_with_one_pulse_for_each_shot() {
    let mut trial = on_a_plc(Trial::full());
    trial.rig.climate.profile = "comet-modbus".to_owned();
    let (result, hall) = trial.sealed();
    assert_eq!(result.verdict(), Some(Verdict::Pass));
    assert_eq!(result.procedure(), Procedure::Conforming);
    let commanded = hall.impulses().into_iter().filter(|one| one.commanded);
    assert_eq!(hall.state().fire_commands as usize, commanded.count());
    assert_eq!(result.shots.len(), hall.impulses().len());
}

#[test]
fn a_sensor_without_a_barometer_leaves_the_pressure_to_the_operator() {
    for profile in ["comet-modbus-no-pressure", "vaisala-modbus-probe"] {
        let mut trial = Trial::short();
        trial.rig.climate.profile = profile.to_owned();
        let (result, hall) = trial.sealed();
        let read = result.history.climates.last().unwrap().climate;
        assert!((read.pressure_hpa - hall.climate().pressure_hpa).abs() < 1.0);
    }
}

#[test]
fn any_single_action_may_be_the_operators() {
    let fire = r#"{ on = "fire = 1", off = "fire = 0", seconds = 0.1 }"#;
    let discharge = r#"[{ on = "discharge = 1", off = "discharge = 0", seconds = 0.05 }]"#;
    let (lift, earth) = (r#"["lift_earth = 1"]"#, r#"["lift_earth = 0"]"#);
    let (set, start) = (r#"["set_point = {value}"]"#, r#"["charge = 1"]"#);
    let (volt, on, off) = (r#"["VOLT {value}"]"#, r#"["OUTP ON"]"#, r#"["OUTP OFF"]"#);
    for (role, actions) in [
        (Role::Generator, &[fire][..]),
        (Role::Generator, &[lift]),
        (Role::Generator, &[lift, earth, discharge]),
        (Role::Generator, &[start]),
        (Role::Generator, &[set, start]),
        (Role::DcSupply, &[on]),
        (Role::DcSupply, &[volt, on, off]),
    ] {
        let mut trial = on_a_plc(Trial::short());
        for action in actions {
            trial.edit_profile(role, action, "\"manual\"");
        }
        let (result, hall) = trial.sealed();
        assert_eq!(result.eseat.usable(), 2, "{actions:?}");
        let received = hall.received();
        let was_pulsed = received.iter().any(|(_, message)| message == "fire = 1");
        assert_eq!(was_pulsed, actions != [fire], "{actions:?}");
    }
}

#[test]
fn a_supply_may_be_set_and_read_as_a_signal_of_4_to_20_ma() {
    let mut trial = Trial::short();
    for (old, new) in [
        ("signed = false", "set_scale = 6250\nset_offset = -25000"),
        ("VOLT?\" }", "VOLT?\", scale = 6250, offset = -25000 }"),
    ] {
        trial.edit_profile(Role::DcSupply, old, new);
    }
    let (result, hall) = trial.sealed();
    let sent = |command: &str| {
        hall.received()
            .contains(&(Role::DcSupply, command.to_owned()))
    };
    // 56.25 kV and nothing, of 100 kV.
    assert!(
        sent("VOLT 13") && sent("VOLT 4"),
        "{:?}",
        hall.received().first()
    );
    assert_eq!(result.shots[0].dc_kv, Some(-56.25));
}
