use super::*;
use crate::config::Instrument;
use crate::instrument::profile::built_in_text;
use crate::instrument::{FireOnce, GeneratorStatus, InstrumentError, Permit};
use crate::simulator::Fault;

fn supply(profile: &str, rating_kv: f64) -> Instrument {
    Instrument {
        profile: profile.to_owned(),
        address: Some("simulated".to_owned()),
        rating_kv: Some(rating_kv),
        rating_ma: Some(2.0),
        current_limit_ma: Some(1.5),
        ..Instrument::default()
    }
}

fn charges_fires_and_earths(mut lab: Lab) {
    let permit = Permit::after_consent();
    let mut generator = lab.instruments.generator.take().unwrap();
    let status = |charge_kv, earthed| GeneratorStatus {
        charge_kv: Some(charge_kv),
        interlock_closed: Some(true),
        earthed: Some(earthed),
    };
    assert!(generator.identify().unwrap().simulated);
    assert_eq!(generator.status().unwrap(), status(0.0, true));
    assert!(matches!(
        generator.charge(1200.0, &permit),
        Err(InstrumentError::Refused { .. })
    ));
    generator.unearth(&permit).unwrap();
    assert!(matches!(
        generator.charge(1801.0, &permit),
        Err(InstrumentError::OutOfRange { .. })
    ));
    generator.charge(1200.0, &permit).unwrap();
    lab.wait(9.0);
    assert_eq!(generator.status().unwrap(), status(600.0, false));
    lab.wait(30.0);
    generator.fire(FireOnce::under(&permit)).unwrap();
    lab.wait(300.0);
    assert_eq!(generator.status().unwrap(), status(0.0, false));
    let impulses = lab.hall.impulses();
    assert_eq!((impulses.len(), impulses[0].charge_kv), (1, 1200.0));

    generator.charge(1200.0, &permit).unwrap();
    lab.wait(9.0);
    lab.hall.set_interlock(false);
    assert_eq!(generator.status().unwrap().interlock_closed, Some(false));
    generator.stop_charging().unwrap();
    generator.discharge().unwrap();
    generator.earth().unwrap();
    let state = lab.hall.state();
    assert!(state.earthed && !state.charging && state.charge_kv == 0.0 && state.fire_commands == 1);
}

#[test]
fn the_template_drives_the_simulated_generator() {
    charges_fires_and_earths(Lab::new(&rig()));
}

#[test]
fn a_laboratorys_own_generator_profile_is_played() {
    let folder = tempfile::tempdir().unwrap();
    let profile = r#"
        description = "A made-up control that counts volts a stage and acknowledges nothing"
        link = { terminator = "\u0003" }
        errors = [{ ask = "E?" }]
        [generator]
        voltage_unit = "V"
        per_stage = true
        decimals = 0
        unearth = ["REM", "G0"]
        set_voltage = ["U={value}V"]
        fire = "T"
        stop_charging = ["H0"]
        discharge = []
        earth = ["G1"]
        voltage = { ask = "M", prefix = "M=" }
        interlock_closed = { ask = "S", all_clear = 4 }
        earthed = { ask = "S", any_set = 1 }
    "#;
    std::fs::write(folder.path().join("own.toml"), profile).unwrap();
    let mut rig = rig();
    rig.generator.profile = "own.toml".to_owned();
    charges_fires_and_earths(Lab::with(&rig, None, folder.path(), 0));
}

#[test]
fn every_supply_polarises_and_charges() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("own.toml"),
        built_in_text("fug-probus-v").unwrap(),
    )
    .unwrap();
    for profile in [
        "generic-scpi-supply",
        "heinzinger-pnc",
        "fug-probus-v",
        "own.toml",
    ] {
        let mut rig = rig();
        rig.limits.max_dc_kv = 60.0;
        rig.dc_supply = supply(profile, 60.0);
        rig.charger = Some(supply(profile, 200.0));
        let mut lab = Lab::with(&rig, None, folder.path(), 0);
        let permit = Permit::after_consent();
        lab.hall.set_earthed(false);
        let supplies = [
            lab.instruments.dc_supply.take(),
            lab.instruments.charger.take(),
        ];
        for (mut supply, kv) in supplies.into_iter().flatten().zip([56.0, 117.5]) {
            assert!(supply.identify().unwrap().simulated, "{profile}");
            supply.switch_on(kv, &permit).unwrap();
            lab.wait(30.0);
            assert!(
                (supply.status().unwrap().output_kv - kv).abs() < 1e-9,
                "{profile}"
            );
            let state = lab.hall.state();
            assert!(
                state.dc_kv == kv || state.charge_kv == 10.0 * kv,
                "{profile}"
            );
            assert!(matches!(
                supply.switch_on(2.0 * kv, &permit),
                Err(InstrumentError::OutOfRange { .. })
            ));
            supply.switch_off().unwrap();
            lab.wait(5.0);
            let state = lab.hall.state();
            assert!(
                !state.dc_on && !state.charging && state.dc_kv + state.charge_kv == 0.0,
                "{profile}"
            );
        }
    }
}

#[test]
fn the_output_goes_off_even_if_zero_is_never_acknowledged() {
    let mut rig = rig();
    rig.dc_supply = supply("fug-probus-v", 100.0);
    rig.dc_supply.timeout_s = Some(0.3);
    let mut lab = Lab::new(&rig);
    let supply = lab.instruments.dc_supply.as_mut().unwrap();
    supply.switch_on(56.0, &Permit::after_consent()).unwrap();
    lab.hall.inject(lab.hall.messages(), Fault::Ignored);
    assert!(supply.switch_off().is_err());
    supply.status().unwrap();
    assert!(!lab.hall.state().dc_on);
}

#[test]
fn a_fire_command_whose_reply_is_lost_is_not_sent_again() {
    let mut rig = rig();
    rig.generator.timeout_s = Some(0.3);
    let mut lab = Lab::new(&rig);
    let (generator, permit) = (
        lab.instruments.generator.as_mut().unwrap(),
        Permit::after_consent(),
    );
    generator.unearth(&permit).unwrap();
    lab.hall.set_charge(1000.0);
    lab.hall.inject(lab.hall.messages(), Fault::ReplyLost);
    assert!(matches!(
        generator.fire(FireOnce::under(&permit)),
        Err(InstrumentError::Timeout { .. })
    ));
    generator.earth().unwrap();
    assert_eq!(lab.hall.state().fire_commands, 1);
    assert!(lab.hall.state().earthed);
}

#[test]
fn every_climate_sensor_reads_the_halls_air() {
    for profile in ["vaisala-ptu300", "generic-climate-line"] {
        let mut rig = rig();
        rig.climate.profile = profile.to_owned();
        let mut lab = Lab::new(&rig);
        let mut sensor = lab.instruments.climate.take().unwrap();
        assert!(sensor.identify().unwrap().simulated);
        let mut read = || {
            let air = sensor.read().unwrap();
            air.at_pressure(air.pressure_hpa.unwrap())
        };
        let before = read();
        lab.wait(4.0 * 3600.0);
        assert_eq!(read(), lab.hall.climate());
        assert_ne!(before, lab.hall.climate());
    }
}
