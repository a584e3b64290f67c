use super::*;
use crate::config::{InputImpedance, Role};
use crate::instrument::InstrumentError;
use crate::simulator::Fault;
use crate::waveform::{fit_full_wave, measure_shot};

fn lab_with(profile: &str, link: Option<DigitizerLink>) -> Lab {
    let mut rig = rig();
    rig.digitizer.profile = profile.to_owned();
    Lab::with(&rig, link, Path::new(""), 0)
}

/// A full wave of 700 kV, then a shot that breaks down.
fn captures_known_waves(mut lab: Lab) {
    assert!(lab.instruments.digitizer().identify().unwrap().simulated);
    let set = lab
        .instruments
        .digitizer()
        .configure(&acquisition(700.0, 5e-3))
        .unwrap();
    let (emission_us, record) = lab.shoot(700.0);
    assert!(emission_us.is_none() && record.simulated);
    let voltage = &record.channels()[0];
    assert!(
        (voltage.t0_s() + set.before_trigger_s).abs() < 1e-6,
        "{set:?} {}",
        voltage.t0_s()
    );
    assert!((voltage.time_s(voltage.len()) - set.after_trigger_s).abs() < 1e-6);
    let wave = fit_full_wave(voltage).unwrap();
    assert!((wave.crest_v + 14.0).abs() < 0.03, "{wave:?}");
    assert!(wave.baseline_v.abs() < 0.11, "{wave:?}");
    assert!(
        (wave.shape.time_to_crest_us() - 250.0).abs() < 3.0,
        "{wave:?}"
    );
    // The front takes 9.4 µs to reach the trigger's 15 %.
    assert!((wave.origin_s + 9.4e-6).abs() < 0.7e-6, "{wave:?}");

    lab.instruments
        .digitizer()
        .configure(&acquisition(1100.0, 1e-3))
        .unwrap();
    let (emission_us, record) = lab.shoot(1100.0);
    let measured_us = measure_shot(&record.channels()[0]).emission_us.unwrap();
    assert!(
        (measured_us - emission_us.unwrap()).abs() < 0.5,
        "{measured_us} {emission_us:?}"
    );
    let current = &record.channels()[1];
    assert!(current.value(0).abs() < 0.4 && current.values().any(|amperes| amperes > 9.9));
}

macro_rules! each_captures_known_waves {
    ($($test:ident: $profile:literal $(over $link:ident)?,)*) => {$(
        #[test]
        fn $test() {
            captures_known_waves(lab_with($profile, None$(.or(Some(DigitizerLink::$link)))?));
        }
    )*};
}

each_captures_known_waves! {
    keysight: "keysight-infiniivision",
    keysight_infiniium: "keysight-infiniium",
    rigol_dho: "rigol-dho",
    tektronix_4_5_6: "tektronix-4-5-6",
    lecroy_over_vicp: "lecroy-maui",
    rigol_ds1000z: "rigol-ds1000z",
    rigol_mso5000: "rigol-mso5000",
    rohde_schwarz: "rohde-schwarz-rtb-rtm",
    siglent_older: "siglent-sds1000x-e",
    siglent_newer: "siglent-sds2000x-plus",
    siglent_hd: "siglent-sds-hd",
    tektronix: "tektronix-dpo-mso",
    tektronix_over_vxi11: "tektronix-dpo-mso" over Vxi11,
}

#[test]
fn instruments_share_a_prologix_adapter() {
    let mut rig = rig();
    rig.digitizer.gpib_address = Some(7);
    rig.dc_supply.gpib_address = Some(12);
    let mut lab = Lab::new(&rig);
    let served = lab.bench.served_rig();
    assert_eq!(served.digitizer.address, served.dc_supply.address);
    let supply = lab.instruments.dc_supply.as_mut().unwrap();
    assert!(supply.identify().unwrap().text.contains("supply"));
    captures_known_waves(lab);
}

#[test]
fn every_link_recovers_from_every_passing_fault() {
    for link in [
        DigitizerLink::Socket,
        DigitizerLink::Vicp,
        DigitizerLink::Vxi11,
    ] {
        let mut rig = rig();
        rig.digitizer.timeout_s = Some(0.3);
        let mut lab = Lab::with(&rig, Some(link), Path::new(""), 0);
        let digitizer = lab.instruments.digitizer();
        digitizer.arm().unwrap();
        lab.clock.sleep(Duration::from_secs(1));
        for fault in [Fault::ReplyLost, Fault::Garbled, Fault::HangUp] {
            lab.hall.inject(lab.hall.messages(), fault);
            assert_eq!(
                digitizer.trigger().unwrap(),
                Trigger::Ready,
                "{link:?} {fault:?}"
            );
        }
    }
}

#[test]
fn a_range_beyond_the_digitizer_is_refused() {
    let mut lab = Lab::new(&rig());
    let refusal = lab
        .instruments
        .digitizer()
        .configure(&acquisition(5000.0, 1e-3));
    assert!(matches!(
        refusal,
        Err(InstrumentError::NotSet {
            setting: "range",
            ..
        })
    ));
}

#[test]
fn an_impulse_before_the_digitizer_is_ready_is_missed() {
    let mut lab = lab_with("lecroy-maui", None);
    lab.instruments.digitizer().arm().unwrap();
    // Its register already says "armed".
    assert_eq!(
        lab.instruments.digitizer().trigger().unwrap(),
        Trigger::NotReady
    );
    lab.fire_by_hand(1000.0);
    assert!(!lab.hall.impulses()[0].digitizer_ready);
    lab.wait(2.0);
    assert_eq!(
        lab.instruments.digitizer().trigger().unwrap(),
        Trigger::Ready
    );
}

#[test]
fn a_setting_that_does_not_take_is_caught_without_an_error_queue() {
    let mut caught = Vec::new();
    // Each message of a set-up is ignored in turn.
    for ignored in 0..40 {
        let mut rig = rig();
        rig.digitizer.profile = "siglent-sds-hd".to_owned();
        rig.digitizer.timeout_s = Some(0.25);
        let mut lab = Lab::new(&rig);
        for command in [
            "CHAN1:PROB VAL,10",
            "TRIG:EDGE:SOUR C3",
            "TRIG:EDGE:SLOP RIS",
        ] {
            lab.hall
                .enter()
                .deliver(Role::Digitizer, command.as_bytes());
        }
        lab.hall
            .inject(lab.hall.messages() + ignored, Fault::Ignored);
        if let Err(InstrumentError::NotSet { setting, .. }) = lab
            .instruments
            .digitizer()
            .configure(&acquisition(1000.0, 1e-3))
        {
            caught.push(setting);
        }
    }
    for setting in ["probe factor", "range", "trigger source", "trigger slope"] {
        assert!(caught.contains(&setting), "{caught:?}");
    }
}

#[test]
fn a_probe_factor_changed_at_the_panel_spoils_the_record() {
    let mut lab = Lab::new(&rig());
    lab.instruments
        .digitizer()
        .configure(&acquisition(1000.0, 1e-3))
        .unwrap();
    lab.shoot(1000.0);
    lab.hall
        .enter()
        .deliver(Role::Digitizer, b"PROB2:SET:ATT:MAN 10");
    let fault = lab.instruments.digitizer().download(&[1, 2]).unwrap_err();
    assert!(
        fault.to_string().contains("probe factor reads back as 10"),
        "{fault}"
    );
}

#[test]
fn a_fifty_ohm_divider_reads_rightly_or_is_refused_on_every_digitizer() {
    let profiles = crate::instrument::profile::BUILT_IN.iter();
    for (name, _) in profiles.filter(|(_, text)| text.contains("[digitizer]")) {
        let mut rig = rig();
        rig.digitizer.profile = (*name).to_owned();
        rig.divider.input_ohms = Some(InputImpedance::FiftyOhms);
        let mut lab = Lab::new(&rig);
        let mut wanted = acquisition(700.0, 5e-3);
        wanted.inputs[0].impedance = rig.divider.input_ohms;
        let set = lab.instruments.digitizer().configure(&wanted);
        if name.starts_with("rigol") {
            assert!(matches!(set, Err(InstrumentError::OnlyMegohm)), "{name}");
            continue;
        }
        set.unwrap_or_else(|fault| panic!("{name}: {fault}"));
        let wave = fit_full_wave(&lab.shoot(700.0).1.channels()[0]).unwrap();
        assert!((wave.crest_v + 14.0).abs() < 0.03, "{name}: {wave:?}");
    }
}

#[test]
fn an_impedance_changed_at_the_panel_spoils_the_record() {
    let mut lab = Lab::new(&rig());
    let mut wanted = acquisition(1000.0, 1e-3);
    wanted.inputs[0].impedance = Some(InputImpedance::Megohm);
    lab.instruments.digitizer().configure(&wanted).unwrap();
    lab.shoot(1000.0);
    lab.hall.enter().deliver(Role::Digitizer, b"CHAN1:COUP DC");
    let fault = lab
        .instruments
        .digitizer()
        .download(&[1])
        .unwrap_err()
        .to_string();
    assert!(
        fault.contains("input impedance reads back as 50 Ω"),
        "{fault}"
    );
}

#[test]
fn a_stale_sample_rate_neither_refuses_a_set_up_nor_spoils_a_shot() {
    for profile in ["rohde-schwarz-rtb-rtm", "rigol-dho"] {
        let mut lab = lab_with(profile, None);
        // First the rate at power-on is too low, and then the last record's is ten times too high.
        for step_s in [1e-8, 1e-7] {
            let wanted = Acquisition {
                step_s,
                ..acquisition(1100.0, 1e-3)
            };
            lab.instruments.digitizer().configure(&wanted).unwrap();
            let found_s = lab.shoot(1100.0).1.channels()[0].dt_s();
            assert!(
                found_s <= step_s && found_s > step_s / 10.0,
                "{profile} {found_s}"
            );
        }
    }
}

#[test]
fn one_lost_message_of_a_download_costs_no_shot() {
    let mut rig = rig();
    rig.digitizer.timeout_s = Some(0.3);
    let mut lab = Lab::new(&rig);
    lab.instruments
        .digitizer()
        .configure(&acquisition(1100.0, 1e-3))
        .unwrap();
    let (_, whole) = lab.shoot(1100.0);
    for fault in [Fault::Ignored, Fault::Garbled, Fault::HangUp] {
        lab.hall.inject_at("CHAN2:DATA?", fault);
        assert!(
            lab.instruments.digitizer().download(&[1, 2]).unwrap() == whole,
            "{fault:?}"
        );
    }
}
