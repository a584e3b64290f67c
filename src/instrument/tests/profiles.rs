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
    let plc = "generator-modbus-template";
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
        (supply, "[\">BON 0\"]", "\"manual\"", "supply.switch_off"),
        (
            supply,
            "[\">S0 {value}\"]",
            "\"manual\"",
            "supply.switch_on",
        ),
        (plc, "[\"charge = 0\"]", "[\"fire=1\"]", "generator.fire"),
        (plc, "\"heartbeat = 1\"", "\"fire = 1\"", "generator.fire"),
        (
            plc,
            "[\"charge = 0\"]",
            "[\"charge=1\"]",
            "generator.stop_charging: it sends the same commands as start_charging",
        ),
        (
            generator,
            "[\"EARTH ON\"]",
            "[\"earth off\"]",
            "generator.earth: it sends the same commands as unearth",
        ),
        (
            supply,
            "[\">BON 0\"]",
            "[\">BON 1\"]",
            "supply.switch_off: it sends the same commands as switch_on",
        ),
        (
            plc,
            "coil = 3",
            "coil = 2",
            "another point has this address",
        ),
        (plc, "off = \"fire = 0\"", "off = \"fire = 1\"", "never end"),
        (
            plc,
            "seconds = 0.1",
            "seconds = 5",
            "generator.fire.seconds",
        ),
        (plc, "seconds = 0.1", "ms = 100", "unknown key `ms`"),
        (
            plc,
            "\"charge = 1\"",
            "\"charg = 1\"",
            "generator.start_charging: \"charg = 1\" names no point",
        ),
        (plc, "\"charge = 1\"", "\"charge = 2\"", "cannot hold"),
        (
            plc,
            "\"charge = 1\"",
            "\"door_closed = 1\"",
            "writes to an input",
        ),
        (plc, "\"voltage?\"", "\"charge = 1\"", "a query is needed"),
        (plc, "word_order = \"high-first\"", "", "modbus.word_order"),
        (plc, "every_s = 0.25", "every_s = 2", "heartbeat.every_s"),
        (
            plc,
            "[\"set_point = {value}\"]",
            "\"manual\"",
            "generator.start_charging",
        ),
        (scope, "(DS|MSO)", "(DS|MSO", "not a regular expression"),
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

#[test]
fn each_model_fits_one_profile_at_most() {
    let queries = BUILT_IN.iter().filter_map(|(name, text)| {
        Some((
            *name,
            Profile::parse(text)
                .unwrap()
                .identity
                .filter(|query| query.names_models())?,
        ))
    });
    let queries: Vec<_> = queries.collect();
    let (keysight, siglent) = ("KEYSIGHT TECHNOLOGIES", "Siglent Technologies");
    for (maker, models, profile) in [
        (
            keysight,
            "DSO-X 3024T,DSOX1204G,EDUX1052A,MSO7104B",
            "keysight-infiniivision",
        ),
        (
            keysight,
            "DSO9104A,MSOS804A,MXR058A,EXR104A",
            "keysight-infiniium",
        ),
        (keysight, "DSOX91304A,DSO90254A,34461A", ""),
        ("LECROY", "HDO4104A,WR8104", "lecroy-maui"),
        ("LECROY", "WAVEACE2024", ""),
        (
            "RIGOL TECHNOLOGIES",
            "DS1054Z,DS1104Z Plus,MSO1104Z",
            "rigol-ds1000z",
        ),
        ("RIGOL TECHNOLOGIES", "MSO5074", "rigol-mso5000"),
        ("RIGOL TECHNOLOGIES", "DHO804,DHO4204,MHO5104", "rigol-dho"),
        ("RIGOL TECHNOLOGIES", "DS1102E,DS2072A,DP832", ""),
        ("Rohde&Schwarz", "RTB2004,RTM3004", "rohde-schwarz-rtb-rtm"),
        ("Rohde&Schwarz", "RTO,MXO4", ""),
        (siglent, "SDS1104X-E,SDS2304X", "siglent-sds1000x-e"),
        (siglent, "SDS2104X Plus,SDS5104X", "siglent-sds2000x-plus"),
        (
            siglent,
            "SDS824X HD,SDS1204X HD,SDS2354X HD,SDS6204A,SDS7404A",
            "siglent-sds-hd",
        ),
        (
            "TEKTRONIX",
            "DPO4034B,MSO4104,MDO3024,MDO34",
            "tektronix-dpo-mso",
        ),
        ("TEKTRONIX", "MSO44,MSO58B,MSO64", "tektronix-4-5-6"),
        ("TEKTRONIX", "DPO2024,MSO5204,DPO7104,TBS2104,MSO24", ""),
    ] {
        for model in models.split(',') {
            let identity = format!("{maker},{model},0,0");
            let fitting = queries
                .iter()
                .filter(|(_, query)| query.fits_model(&identity));
            assert_eq!(
                fitting.map(|(name, _)| *name).collect::<String>(),
                profile,
                "{model}"
            );
        }
    }
}

#[test]
fn another_family_is_refused_with_the_profile_that_fits() {
    let script = "> *IDN?\n< Siglent Technologies,SDS824X HD,0,0";
    let mut scene = Scene::new(Role::Digitizer, "siglent-sds1000x-e", script);
    let fault = scene.digitizer().arm().unwrap_err().to_string();
    assert!(fault.ends_with("use the profile siglent-sds-hd"), "{fault}");
    scene.finish();
}
