use super::*;
use crate::instrument::climate::parse;
use crate::instrument::profile::Profile;

fn read(profile: &str, line: &str) -> Option<[f64; 3]> {
    let profile = Profile::parse(built_in_text(profile).unwrap()).unwrap();
    let values = parse(&profile.climate.unwrap(), line)?;
    Some(values.map(|value| (value.unwrap() * 10.0).round() / 10.0))
}

#[test]
fn the_ptu300_is_read_with_echo_on_or_off() {
    let script = r"
        >> VERS\r
        << VERS\r\nPTU300 / 5.14\r\n>
        >> SEND\r
        << >SEND\r\nP= 1013.2 hPa T= 31.1 'C RH= 38.3 %RH\r\n
        >> SEND\r
        << P= 101.3 hPa T= 31.1 'C RH= 38.3 %RH\r\n";
    let mut scene = Scene::new(Role::Climate, "vaisala-ptu300", script);
    let sensor = scene.instruments.climate.as_mut().unwrap();
    assert_eq!(sensor.identify().unwrap().text, "PTU300 / 5.14");
    assert_eq!(sensor.read().unwrap().temperature_c, 31.1);
    assert!(matches!(
        sensor.read(),
        Err(InstrumentError::Implausible(_))
    ));
    scene.finish();
}

#[test]
fn a_stream_is_joined_at_a_whole_line() {
    let script = format!("<< 3.2;21.5;45\\n\n{}", "<< 1013.2;21.5;45\\n\n".repeat(60));
    let mut scene = Scene::new(Role::Climate, "generic-climate-line", &script);
    assert_eq!(
        scene
            .instruments
            .climate
            .as_mut()
            .unwrap()
            .read()
            .unwrap()
            .pressure_hpa,
        Some(1013.2)
    );
    scene.script.finish_sending();
}

#[test]
fn labelled_values_are_found_in_any_order_and_unit() {
    for line in [
        "P1= 999.9 hPa P= 1013.2 hPa T= 20.0 'C RH= 45.0 %RH",
        "RH=45.00%RH\tT= 68.00'F dT= 3.0 'C P=101.32kPa",
        "dT=3 T=293.15 K P=29.92 inHg RH=45",
        "P=1013,2 T=20,0 °C RH=45,0",
    ] {
        assert_eq!(
            read("vaisala-ptu300", line),
            Some([1013.2, 20.0, 45.0]),
            "{line}"
        );
    }
}

#[test]
fn counted_values_are_found_with_any_separator() {
    for line in [
        "1013.2,-2.5,45",
        "OK;1013.2;-2.5;45",
        "1013,2;-2,5;45,0",
        "1013,2 -2,5 45",
        "p 1013.2 hPa, t -2.5 C, 45 %",
    ] {
        assert_eq!(
            read("generic-climate-line", line),
            Some([1013.2, -2.5, 45.0]),
            "{line}"
        );
    }
    assert_eq!(
        read("generic-climate-line", "1013,21,45"),
        Some([1013.0, 21.0, 45.0])
    );
}

#[test]
fn a_missing_or_doubtful_value_is_no_reading() {
    assert_eq!(
        read("vaisala-ptu300", "P= ****.* hPa T= 20.0 'C RH= 45.0 %RH"),
        None
    );
    assert_eq!(read("vaisala-ptu300", "P= 1013.2 hPa T= 20.0 'C"), None);
    for line in [
        "1013.2;***;45;7",
        "1013.2;;45;7",
        "1013.2;ERR;45;7",
        "1013,2,21,5,45,0",
        "1013.2;21",
    ] {
        assert_eq!(read("generic-climate-line", line), None, "{line}");
    }
}
