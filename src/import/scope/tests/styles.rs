//! Text whose header must be understood for the samples to be right.

use super::*;

const LABVIEW: &str = "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t,\nX_Columns\tNo\n\
    ***End_of_Header***\n\nSamples\t3\nY_Unit_Label\tVolts\nX0\t-2,0E-6\nDelta_X\t1,0E-6\n\
    ***End_of_Header***\nX_Value\tDivider\tComment\n\t-1,000\n\t0,500\n\t2,000\n";

/// The skew gives the first time.
const COMTRADE_CFG: &str = "Hall,1,1999\n2,1A,1D\n1,U,,,mV,250,500,-2,-9,9,1,1,P\n1,Door,,,0\n50\n1\n\
    1000000,3\n01/01/2026,10:00:00.000000\n01/01/2026,10:00:00.000002\nASCII\n1\n";
const COMTRADE_DAT: &str = "1,0,-6,0\n2,1,0,0\n3,2,6,1\n";

pub(super) const STYLES: [(&str, &str); 7] = [
    ("LabVIEW .lvm", LABVIEW),
    (
        "GW Instek CSV",
        "Memory Length,3,\nSource,CH1,\nVertical Units,V,\nVertical Scale,2.5,\n\
      Horizontal Position,-5e-7,\nSampling Period,1e-6,\nWaveform Data,\n-10,\n5,\n20,\n",
    ),
    (
        "GW Instek CSV",
        "Memory Length,3,\nSource,CH1,\nVertical Units,V,\nSampling Period,1e-6,\n\
      Waveform Data,\n-2e-6,-1,\n-1e-6,0.5,\n0,2,\n",
    ),
    (
        "Keysight CSV",
        "Revision:  0\nPoints:    3\nXInc:      1E-6\nXOrg:      -2E-6\nYUnits:    Volt\nData:\n-1\n0.5\n2\n",
    ),
    (
        "Siglent CSV",
        "Record Length,3,,Source,CH1\nSample Interval,CH1:1e-6,,Second,Volt\n\
      Vertical Unit,CH1:V,,-2e-6,-1\n,,,-1e-6,0.5\n,,,0,2\n",
    ),
    (
        "Hantek CSV",
        "#timebase=20000(ps),#voltbase=50000(uV)\n\n-2e-6,-1000\n-1e-6,500\n0,2000\n",
    ),
    (
        "text table",
        "-2e-6 -1 -2e-6 7\n-1e-6 0.5 -1e-6 8\n0 2 0 7\n",
    ),
];

fn names_and_units(text: &str) -> Vec<String> {
    let channels = read(text).unwrap().record.channels.into_iter();
    channels
        .map(|channel| format!("{} {}", channel.name, channel.unit))
        .collect()
}

#[test]
fn every_style_gives_the_same_record_and_a_cut_one_is_refused() {
    for (format, text) in STYLES {
        assert_is_the_sample(text.as_bytes(), format);
    }
    for (_, text) in &STYLES[..5] {
        let cut = text.trim_end().rsplit_once('\n').unwrap().0;
        assert!(refusal(cut).contains("promises 3 samples"), "{cut}");
    }
}

#[test]
fn each_channel_gets_its_own_unit_and_a_repeated_time_is_none() {
    let tektronix = "Model,MSO46\nChannel,CH1,,Channel,CH2,\nVertical Units,V,,Vertical Units,A,\n\
        Sample Interval,1e-6,,Sample Interval,1e-6,\n\nTIME,CH1,CH2\n0,1,5\n1e-6,2,6\n2e-6,1,5\n";
    assert_eq!(names_and_units(tektronix), ["CH1 V", "CH2 A"]);
    let lettered = "Time [s],CH_A,CH_B\n0,1,5\n1e-6,2,6\n2e-6,1,5\n";
    assert_eq!(names_and_units(lettered), ["CH_A ", "CH_B "]);
    assert_eq!(names_and_units(STYLES[6].1), ["column2 ", "column4 "]);
}

#[test]
fn owon_gives_its_step_with_a_unit() {
    let text = "Channel\t:,CH1\nTime interval\t:,0.08uS\n\nindex,CH1_Voltage(mV)\n1,-1000\n2,500\n3,2000\n";
    let channel = read(text).unwrap().record.channels.remove(0);
    assert_eq!(
        (channel.dt_s, channel.values().collect()),
        (8e-8, vec![-1.0, 0.5, 2.0])
    );
}

#[test]
fn a_spectrum_is_no_record() {
    let text = "Frequency (Hz),I (A)\n0,1\n10,2\n20,1\n";
    assert!(refusal(text).contains("Hz"), "{}", refusal(text));
}

#[test]
fn a_step_does_not_turn_a_header_into_samples() {
    let options = WaveformOptions {
        step_s: Some(1e-8),
        ..WaveformOptions::default()
    };
    let codes: String = (0..200).map(|index| format!("{}\n", index % 7)).collect();
    for (header, cause) in [
        ("200\n3\n", "the count or the step"),
        ("Vertical scale 0.2\n", "whole codes"),
        ("Points 500\n", "speaks of 500 samples"),
        ("#CHANNEL:CH1\n1\n2\n#CHANNEL:CH2\n", "a second header"),
    ] {
        let error = parse_bytes(format!("{header}{codes}").as_bytes(), &options).unwrap_err();
        assert!(error.problem().contains(cause), "{header}: {error}");
    }
}

#[test]
fn comtrade_is_read_as_one_file_or_as_a_pair_but_not_as_half_of_one() {
    let whole = format!(
        "--- file type: CFG ---\n{COMTRADE_CFG}--- file type: DAT ASCII ---\n{COMTRADE_DAT}"
    );
    assert_is_the_sample(whole.as_bytes(), "COMTRADE");
    assert!(refusal(whole.replace("3,2,6,1\n", "")).contains("cut short"));
    each_damaged(&[whole.into_bytes()], |bytes| {
        read(bytes).map_or(true, |file| file.record.channels[0].dt_s > 0.0)
    });

    let folder = tempfile::tempdir().unwrap();
    let [cfg, dat] = ["shot.cfg", "shot.dat"].map(|name| folder.path().join(name));
    std::fs::write(&dat, COMTRADE_DAT).unwrap();
    assert!(
        read_record(&dat)
            .unwrap_err()
            .problem()
            .contains("one half")
    );
    let row = |code: i16| [&[0; 8][..], &code.to_le_bytes(), &[0; 2]].concat();
    std::fs::write(&dat, [-6, 0, 6].map(row).concat()).unwrap();
    std::fs::write(&cfg, COMTRADE_CFG.replace("ASCII", "BINARY")).unwrap();
    for path in [cfg, dat] {
        let values: Vec<f64> = read_record(&path).unwrap().channels[0].values().collect();
        assert_eq!(values, [-1.0, 0.5, 2.0]);
    }
}
