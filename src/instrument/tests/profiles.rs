use super::*;
use crate::instrument::profile::{BUILT_IN, Profile};

#[test]
fn every_profile_file_is_built_in_sound_and_documented() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("rigs/profiles");
    assert_eq!(folder.read_dir().unwrap().count(), BUILT_IN.len());
    for (name, text) in BUILT_IN {
        let profile = Profile::parse(text).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert!(
            profile
                .digitizer
                .is_none_or(|digitizer| digitizer.simulated_as.as_deref() == Some(name))
        );
        assert!(
            include_str!("../../../docs/rigs.md").contains(&format!("| `{name}` |")),
            "{name}"
        );
    }
}

#[test]
fn a_mistake_in_a_profile_is_placed() {
    let (generator, supply, scope) = ("generator-template", "fug-probus-v", "rigol-ds1000z");
    for (name, old, new, complaint) in [
        (
            generator,
            "\"VOLTAGE {value}\"",
            "\"VOLTAGE\"",
            "generator.set_voltage: {value} is missing",
        ),
        (
            generator,
            "\"VOLTAGE {value}\"",
            "\"V {value} {name}\"",
            "unknown placeholder",
        ),
        (generator, "[\"DISCHARGE\"]", "[\"fire\"]", "generator.fire"),
        (
            generator,
            "[\"CHARGE ON\"]",
            "[\"CHARGE ON; FIRE\"]",
            "generator.fire",
        ),
        (generator, "\"EARTH ON\"", r#""EARTH ON\nFIRE""#, "one line"),
        (
            generator,
            "[\"CHARGE OFF\"]",
            "[]",
            "generator.stop_charging",
        ),
        (generator, "[\"EARTH ON\"]", "[]", "generator.earth"),
        (
            generator,
            ", no = [\"OPEN\"]",
            "",
            "generator.interlock_closed",
        ),
        (
            generator,
            "no = [\"LIFTED\"]",
            "no = [\"earthed\"]",
            "generator.earthed",
        ),
        (
            generator,
            "field = 1",
            "field = 0",
            "generator.voltage.field",
        ),
        (generator, "per_stage = false", "", "per_stage"),
        (generator, "\"\\r\\n\"", "'\\r\\n'", "link.terminator"),
        (supply, "[\">BON 0\"]", "[]", "supply.switch_off"),
        (supply, "switch_on", "swich_on", "swich_on"),
        (supply, "\"V\"", "\"MV\"", "MV"),
        (
            scope,
            "CHAN{channel}\", \":WAV:MODE",
            "CHAN1\", \":WAV:MODE",
            "{channel} is missing",
        ),
        (scope, "[1, 255]", "[255, 1]", "digitizer.transfer.clipped"),
        (scope, "250000", "0", "most_points_per_read"),
        (scope, "factor = -1", "factor = 0", "centre_v.factor"),
        (scope, "\"6000\"", "\"deep\"", "digitizer.setup.depth"),
        (
            "vaisala-ptu300",
            "unit = \"C\"",
            "unit = \"R\"",
            "climate.temperature",
        ),
    ] {
        let text = built_in_text(name).unwrap();
        assert!(text.contains(old), "{old}");
        let error = Profile::parse(&text.replacen(old, new, 1))
            .unwrap_err()
            .to_string();
        assert!(error.contains(complaint), "{new}: {error}");
    }
}

#[test]
fn a_profile_must_fit_its_role_and_address() {
    let at = |profile, address: &str| Instrument {
        address: Some(address.to_owned()),
        ..instrument(profile)
    };
    let on_bus = |address| Instrument {
        gpib_address: Some(3),
        ..at("fug-probus-v", address)
    };
    for (role, instrument, place) in [
        (
            Role::Generator,
            at("generator-template", "COM99"),
            "generator.profile",
        ),
        (
            Role::Generator,
            at("fug-probus-v", "COM99"),
            "generator.profile",
        ),
        (Role::Climate, at("vaisala", "COM99"), "climate.profile"),
        (
            Role::Climate,
            at("vaisala-ptu300", "/no/such/port"),
            "climate.address",
        ),
        (
            Role::DcSupply,
            at("heinzinger-pnc", "COM99"),
            "dc_supply.rating_kv",
        ),
        (
            Role::DcSupply,
            on_bus("VICP::scope.invalid"),
            "dc_supply.address",
        ),
    ] {
        let mut rig = manual_rig();
        *rig.instrument_mut(role).unwrap() = instrument;
        assert_eq!(
            Profiles::load(&rig, Path::new("")).unwrap_err().place(),
            Some(place)
        );
    }
}

#[test]
fn a_users_own_profile_is_kept_as_text() {
    let folder = tempfile::tempdir().unwrap();
    let text = built_in_text("rigol-mso5000").unwrap();
    let utf16: Vec<u8> = format!("\u{feff}{text}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    std::fs::write(folder.path().join("own.toml"), utf16).unwrap();
    let mut rig = manual_rig();
    rig.digitizer.profile = "own.toml".to_owned();
    let profiles = Profiles::load(&rig, folder.path()).unwrap();
    assert_eq!(profiles.own_files(), [(Role::Digitizer, text.to_owned())]);
}
