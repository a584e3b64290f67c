//! Modbus frames, pulses and the heartbeat, byte for byte.

use super::script::escape;
use super::*;
use crate::config::{ModbusFraming, ModbusLink};

/// The transcript of exchanges on one TCP connection. A response of `None` never comes.
fn over_tcp(exchanges: &[(&[u8], Option<&[u8]>)]) -> String {
    let mut script = String::new();
    for (number, (request, response)) in (0..).zip(exchanges) {
        let frame =
            |data: &[u8]| escape(&[&[0, number, 0, 0, 0, data.len() as u8 + 1, 1], data].concat());
        script += &format!(">> {}\n", frame(request));
        script.extend(response.map(|response| format!("<< {}\n", frame(response))));
    }
    script
}

fn written(request: &[u8]) -> (&[u8], Option<&[u8]>) {
    (request, Some(request))
}

const FIRE_ON: &[u8] = &[5, 0, 2, 0xff, 0];
const FIRE_OFF: &[u8] = &[5, 0, 2, 0, 0];
const DISCHARGE_OFF: &[u8] = &[5, 0, 3, 0, 0];
const READ_MODEL: &[u8] = &[4, 0, 100, 0, 16];

fn model() -> Vec<u8> {
    [&[4, 32][..], b"SIMULATED", &[0; 23]].concat()
}

fn plc(script: &str) -> Scene {
    let mut plc = instrument("generator-modbus-template");
    plc.timeout_s = Some(SHORT_TIMEOUT_S);
    Scene::with(Role::Generator, plc, Script::on_socket(script))
}

#[test]
fn a_generator_is_read_charged_and_fired_after_old_pulses_are_ended() {
    let mut scene = plc(&over_tcp(&[
        (READ_MODEL, Some(&model())),
        (&[4, 0, 0, 0, 2], Some(&[4, 4, 0x44, 0x93, 0x10, 0])),
        (&[2, 0, 0, 0, 1], Some(&[2, 1, 1])),
        (&[2, 0, 1, 0, 1], Some(&[2, 1, 0])),
        written(DISCHARGE_OFF),
        written(FIRE_OFF),
        written(&[6, 0, 0, 0x2d, 0xf5]),
        (&[3, 0, 0, 0, 1], Some(&[3, 2, 0x2d, 0xf5])),
        written(&[5, 0, 1, 0xff, 0]),
        written(FIRE_ON),
        written(FIRE_OFF),
    ]));
    let (generator, permit) = (
        scene.instruments.generator.as_mut().unwrap(),
        Permit::after_consent(),
    );
    let status = GeneratorStatus {
        charge_kv: Some(1176.5),
        interlock_closed: Some(true),
        earthed: Some(false),
    };
    assert_eq!(generator.status().unwrap(), status);
    generator.charge(1176.5, &permit).unwrap();
    generator.fire(FireOnce::under(&permit)).unwrap();
    assert_eq!(scene.clock.seconds_since(jiff::Timestamp::UNIX_EPOCH), 0.1);
    scene.finish();
}

#[test]
fn a_set_point_register_must_hold_the_highest_voltage_that_the_rig_allows() {
    // The template's register counts to 6553.5 kV.
    for (most_kv, fits) in [(6553.0, true), (6554.0, false)] {
        let script = Script::on_socket(&over_tcp(&[(READ_MODEL, Some(&model()))]));
        let mut rig = manual_rig();
        rig.generator = instrument("generator-modbus-template");
        rig.generator.address = Some(script.address.clone());
        rig.limits.max_charge_kv = most_kv;
        let profiles = Profiles::load(&rig, Path::new("")).unwrap();
        let clock = Arc::new(VirtualClock::new(jiff::Timestamp::UNIX_EPOCH));
        let instruments = Instruments::new(&rig, &profiles, clock, None).unwrap();
        match instruments.generator.unwrap().identify() {
            Ok(_) => assert!(fits),
            Err(error) => assert!(!fits && matches!(error, InstrumentError::OutOfReach { .. })),
        }
    }
}

#[test]
fn an_unanswered_fire_pulse_is_ended_on_a_new_connection_and_never_repeated() {
    let first = over_tcp(&[
        (READ_MODEL, Some(&model())),
        written(DISCHARGE_OFF),
        written(FIRE_OFF),
        (FIRE_ON, None),
    ]);
    let mut scene = plc(&(first + &over_tcp(&[written(FIRE_OFF)])));
    let generator = scene.instruments.generator.as_mut().unwrap();
    let fired = generator.fire(FireOnce::under(&Permit::after_consent()));
    assert!(matches!(fired, Err(InstrumentError::Timeout { .. })));
    scene.finish();
}

#[test]
fn the_heartbeat_toggles_and_stops_with_its_permit() {
    let mut scene = plc(&over_tcp(&[
        (READ_MODEL, Some(&model())),
        written(&[5, 0, 4, 0xff, 0]),
        written(&[5, 0, 4, 0, 0]),
    ]));
    let (generator, permits) = (
        scene.instruments.generator.as_mut().unwrap(),
        Permits::default(),
    );
    let permit = permits.issue();
    for is_watching in [true, true, false] {
        if !is_watching {
            permits.revoke_all();
        }
        generator.beat(&permit).unwrap();
        std::thread::sleep(Duration::from_millis(260));
    }
    scene.finish();
}

#[test]
fn a_refused_command_does_not_keep_the_later_ones_from_making_safe() {
    let mut scene = plc(&over_tcp(&[
        (READ_MODEL, Some(&model())),
        written(DISCHARGE_OFF),
        written(FIRE_OFF),
        (&[5, 0, 1, 0, 0], Some(&[0x85, 2])),
        written(&[5, 0, 3, 0xff, 0]),
        written(DISCHARGE_OFF),
    ]));
    let fault = scene
        .instruments
        .generator
        .as_mut()
        .unwrap()
        .discharge()
        .unwrap_err();
    assert!(
        fault.to_string().contains("Illegal data address"),
        "{fault}"
    );
    scene.finish();
}

#[test]
fn the_climate_sensors_are_read_over_rtu_and_a_wrong_checksum_is_asked_again() {
    for (profile, script, pressure_hpa) in RTU_SENSORS {
        let mut sensor = instrument(profile);
        sensor.timeout_s = Some(SHORT_TIMEOUT_S);
        sensor.modbus = Some(ModbusLink {
            unit: None,
            framing: Some(ModbusFraming::Rtu),
        });
        let mut scene = Scene::with(Role::Climate, sensor, Script::on_socket(script));
        let air = SensedClimate {
            pressure_hpa,
            temperature_c: -2.5,
            humidity_percent: 45.0,
        };
        assert_eq!(
            scene.instruments.climate.as_mut().unwrap().read().unwrap(),
            air
        );
        scene.finish();
    }
}

const RTU_SENSORS: [(&str, &str, Option<f64>); 3] = [
    (
        "comet-modbus",
        r"
        >> \x01\x03\x00\x33\x00\x01\x74\x05
        << \x01\x03\x02\x11\x94\xa2\x1b
        >> \x01\x03\x00\x33\x00\x01\x74\x05
        << \x01\x03\x02\x27\x94\xa2\x1b
        >> \x01\x03\x00\x30\x00\x01\x84\x05
        << \x01\x03\x02\xff\xe7\xb9\xfe
        >> \x01\x03\x00\x31\x00\x01\xd5\xc5
        << \x01\x03\x02\x01\xc2\x38\x45",
        Some(1013.2),
    ),
    (
        "comet-modbus-no-pressure",
        r"
        >> \x01\x03\x00\x30\x00\x01\x84\x05
        << \x01\x03\x02\xff\xe7\xb9\xfe
        >> \x01\x03\x00\x31\x00\x01\xd5\xc5
        << \x01\x03\x02\x01\xc2\x38\x45",
        None,
    ),
    (
        "vaisala-modbus-probe",
        r"
        >> \xf0\x03\x01\x01\x00\x01\xc1\x17
        << \xf0\x03\x02\xff\x06\x04\x63
        >> \xf0\x03\x01\x00\x00\x01\x90\xd7
        << \xf0\x03\x02\x11\x94\xc8\x6e",
        None,
    ),
];
