//! What goes to a supply or a generator, and what must not.

use super::*;

const NO_ERROR: &str = "> SYST:ERR?\n< +0,\"No error\"";

fn supply(profile: &str, rating_kv: f64, script: &str) -> Scene {
    let supply = Instrument {
        rating_kv: Some(rating_kv),
        rating_ma: Some(0.5),
        current_limit_ma: Some(0.25),
        ..instrument(profile)
    };
    Scene::with(Role::DcSupply, supply, Script::on_socket(script))
}

fn switches_on_and_off(mut scene: Scene) {
    assert!(!scene.supply().identify().unwrap().simulated);
    scene
        .supply()
        .switch_on(56.25, &Permit::after_consent())
        .unwrap();
    assert!((scene.supply().status().unwrap().output_kv - 56.2).abs() < 1e-9);
    scene.supply().switch_off().unwrap();
    scene.finish();
}

fn refusal(mut scene: Scene, kv: f64) -> String {
    let fault = scene
        .supply()
        .switch_on(kv, &Permit::after_consent())
        .unwrap_err();
    scene.finish();
    fault.to_string()
}

#[test]
fn generic_scpi() {
    let script = format!(
        "> *IDN?
        < Maker,Model,0,0
        {NO_ERROR}
        > CURR 0.00025
        > CURR?
        < 2.5E-4
        > VOLT 56250
        {NO_ERROR}
        > VOLT?
        < 5.625E4
        > OUTP ON
        {NO_ERROR}
        > VOLT?
        < 5.625E4
        > OUTP?
        < 1
        > MEAS:VOLT?
        < -5.62E4V
        > VOLT 0
        > OUTP OFF
        > OUTP?
        < OFF
        > VOLT?
        < 0"
    );
    switches_on_and_off(supply("generic-scpi-supply", 60.0, &script));
}

#[test]
fn heinzinger_counts_in_the_unit_of_its_rating() {
    for (rating_kv, model, set, measured) in [
        (60.0, "60000-0,5", "56250", "56200"),
        (100.0, "100000 - 0.5", "56.25", "56.2"),
    ] {
        let script = format!(
            "> *IDN?
            < PNChp {model}neg 0
            > CURR 250
            > CURR?
            < 250
            > VOLT {set}
            > VOLT?
            < {set}
            > OUTP ON
            > VOLT?
            < {set}
            > MEAS:VOLT?
            < {measured}
            > VOLT 0
            > OUTP OFF
            > VOLT?
            < 0"
        );
        switches_on_and_off(supply("heinzinger-pnc", rating_kv, &script));
    }
}

#[test]
fn fug() {
    let script = "
        > *IDN?
        < FUG HCP 35 - 65 000 MOD 0
        > >DX ?
        < DX:1
        > >DX ?
        < DX:1
        > >S1 0.00025
        < E0
        > >S1 ?
        < S1:+2.50000e-04
        > >S0 56250
        < E0
        > >S0 ?
        < S0:+5.62500e+04
        > >BON 1
        < E0
        > >S0 ?
        < S0:+5.62500e+04
        > >BONA ?
        < BONA:1
        > >M0 ?
        < M0:+5.62000e+04
        > >S0 0
        < E0
        > >BON 0
        < E0
        > >BONA ?
        < BONA:0
        > >S0 ?
        < S0:+0.00000e+00";
    switches_on_and_off(supply("fug-probus-v", 65.0, script));
}

#[test]
fn the_output_stays_off_when_anything_is_amiss() {
    let fug = |script| {
        supply(
            "fug-probus-v",
            65.0,
            &format!(
                "> *IDN?\n< FUG\n> >DX ?\n< DX:1\n> >S1 0.00025\n< E0\n> >S1 ?\n< S1:0.00025\n{script}"
            ),
        )
    };
    for (scene, kv, complaint) in [
        (fug("> >S0 56000\n< E5"), 56.0, "E5"),
        (
            fug("> >S0 56000\n< E0\n> >S0 ?\n< S0:5600"),
            56.0,
            "reads back as 5.6 kV",
        ),
        (
            fug("> >S0 56000\n< E0\n> >S0 ?\n< M0:56000\n> *IDN?\n< FUG\n> >S0 ?\n< M0:56000"),
            56.0,
            "makes no sense",
        ),
        (fug(""), 60.001, "outside 0 to 60 kV"),
        (fug(""), -1.0, "outside"),
        (fug(""), f64::NAN, "outside"),
        (
            supply("fug-probus-v", 65.0, "> *IDN?\n< PTU300"),
            56.0,
            "calls itself",
        ),
        // A wrong rating would make this 56 000 kV.
        (
            supply("heinzinger-pnc", 60.0, "> *IDN?\n< PNC 160000-0.5neg"),
            56.0,
            "a supply of 60 kV",
        ),
        (
            supply("heinzinger-pnc", 60.0, "> *IDN?\n< PNC 60000-5neg"),
            56.0,
            "a supply of 0.5 mA",
        ),
        (
            supply("heinzinger-pnc", 60.0, "> *IDN?\n< PNC 60000-0.5pos"),
            56.0,
            "a positive model",
        ),
        // The charging supply, on the DC supply's port.
        (
            supply(
                "fug-probus-v",
                65.0,
                "> *IDN?\n< FUG HCK 800 - 200 000 MOD 1",
            ),
            56.0,
            "a supply of 65 kV",
        ),
        (
            supply("fug-probus-v", 65.0, "> *IDN?\n< FUG\n> >DX ?\n< DX:0"),
            56.0,
            "reports a positive output",
        ),
        (
            supply(
                "heinzinger-pnc",
                60.0,
                "> *IDN?\n< PNC 60000-0.5neg\n> CURR 250\n> CURR?\n< 500",
            ),
            56.0,
            "current limit reads back as 0.5 mA",
        ),
    ] {
        let fault = refusal(scene, kv);
        assert!(fault.contains(complaint), "{fault}");
    }
}

#[test]
fn the_generator_template() {
    let script = r"
        > *IDN?\r
        < SIMULATED
        > EARTH OFF\r
        < OK
        > POLARITY NEGATIVE\r
        < OK
        > VOLTAGE 1176.471\r
        < OK
        > VOLTAGE?\r
        < 1176.5
        > CHARGE ON\r
        < OK
        > STATUS?\r
        < 1176.1,CLOSED,LIFTED
        > FIRE\r
        < OK
        > CHARGE OFF\r
        < OK
        > CHARGE OFF\r
        < OK
        > DISCHARGE\r
        < OK
        > EARTH ON\r
        < OK
        > STATUS?\r
        < 0.0,CLOSED,EARTH?D
        > *IDN?\r
        < SIMULATED
        > STATUS?\r
        < 0.0,CLOSED,EARTH?D";
    let mut scene = Scene::new(Role::Generator, "generator-template", script);
    let (generator, permit) = (
        scene.instruments.generator.as_mut().unwrap(),
        Permit::after_consent(),
    );
    generator.unearth(&permit).unwrap();
    generator.charge(1000.0 / 0.85, &permit).unwrap();
    let status = generator.status().unwrap();
    assert_eq!(
        (status.charge_kv, status.interlock_closed, status.earthed),
        (Some(1176.1), Some(true), Some(false))
    );
    generator.fire(FireOnce::under(&permit)).unwrap();
    generator.stop_charging().unwrap();
    generator.discharge().unwrap();
    generator.earth().unwrap();
    assert!(matches!(
        generator.status(),
        Err(InstrumentError::Unexpected { .. })
    ));
    scene.finish();
}

#[test]
fn the_template_asks_a_real_generator_for_nothing_but_its_name() {
    let script = "> *IDN?\\r\n< A real generator\n".repeat(7);
    let mut scene = Scene::new(Role::Generator, "generator-template", &script);
    let (generator, permit) = (
        scene.instruments.generator.as_mut().unwrap(),
        Permit::after_consent(),
    );
    for outcome in [
        generator.status().map(drop),
        generator.unearth(&permit),
        generator.charge(100.0, &permit),
        generator.fire(FireOnce::under(&permit)),
        generator.stop_charging(),
        generator.discharge(),
        generator.earth(),
    ] {
        assert!(matches!(outcome, Err(InstrumentError::UnfilledTemplate)));
    }
    scene.finish();
}

#[test]
fn a_polarity_is_said_to_be_read_only_where_the_supply_gave_it() {
    let unknown = "> >DX ?\n< E2\n".repeat(2);
    for (profile, rating_kv, script, says_negative) in [
        ("heinzinger-pnc", 60.0, "< PNC 60000-0.5neg", true),
        ("heinzinger-pnc", 60.0, "< PNC 60000-0.5", false),
        ("fug-probus-v", 65.0, "< FUG\n> >DX ?\n< DX:1", true),
        ("fug-probus-v", 65.0, &format!("< FUG\n{unknown}"), false),
        ("generic-scpi-supply", 60.0, "< Maker,Model,0,0", false),
    ] {
        let mut scene = supply(profile, rating_kv, &format!("> *IDN?\n{script}"));
        assert_eq!(
            scene.supply().identify().unwrap().says_negative,
            says_negative,
            "{script}"
        );
        scene.finish();
    }
}

/// It stands in for Ctrl-C in the pause that a Heinzinger supply needs after a command.
struct RevokingClock(Permits, VirtualClock);

impl Clock for RevokingClock {
    fn now(&self) -> jiff::Timestamp {
        self.1.now()
    }

    fn sleep(&self, _: Duration) {
        self.0.revoke_all();
    }
}

#[test]
fn no_further_command_of_switching_on_is_sent_once_the_permit_is_revoked() {
    let script = Script::on_socket("> *IDN?\n< PNC 60000-1neg\n> VOLT 56000");
    let mut rig = manual_rig();
    rig.dc_supply = Instrument {
        rating_kv: Some(60.0),
        address: Some(script.address.clone()),
        ..instrument("heinzinger-pnc")
    };
    let (profiles, permits) = (
        Profiles::load(&rig, Path::new("")).unwrap(),
        Permits::default(),
    );
    let clock = RevokingClock(
        permits.clone(),
        VirtualClock::new(jiff::Timestamp::UNIX_EPOCH),
    );
    let mut instruments = Instruments::new(&rig, &profiles, Arc::new(clock), None).unwrap();
    let outcome = (instruments.dc_supply.as_mut().unwrap()).switch_on(56.0, &permits.issue());
    assert!(matches!(outcome, Err(InstrumentError::NotPermitted)));
    drop(instruments);
    script.finish().unwrap();
}

#[test]
fn an_interrupt_frees_a_silent_link_and_the_first_command_then_waits_for_no_reply() {
    let script = "> *IDN?\n< supply\n> MEAS:VOLT?\n> VOLT 0\n> VOLT 0\n> OUTP OFF\n> OUTP OFF\n\
                  > *IDN?\n< 56000\n< supply\n> OUTP?\n< 0\n> VOLT?\n< 0";
    let mut scene = Scene::new(Role::DcSupply, "generic-scpi-supply", script);
    scene.supply().identify().unwrap();
    let interrupt = scene.instruments.interrupts[&Role::DcSupply].clone();
    let outcome = std::thread::scope(|scope| {
        let supply = scene.instruments.dc_supply.as_mut().unwrap();
        let reading = scope.spawn(|| supply.status());
        scene.script.wait_for_lines(3);
        interrupt.raise();
        reading.join().unwrap()
    });
    assert!(matches!(outcome, Err(InstrumentError::Interrupted)));
    interrupt.clear();
    scene.supply().switch_off().unwrap();
    scene.finish();
}
