//! Each family's shot, from arming to volts. The values are worked out from the makers' formulas.

use super::script::escape;
use super::*;

/// After arming, the script shows the digitizer not ready, ready and finished.
fn check(profile: &str, script: &str, [t0_s, dt_s]: [f64; 2], volts: &[f64]) {
    let mut scene = Scene::new(Role::Digitizer, profile, script);
    scene.digitizer().arm().unwrap();
    let seen = [(); 3].map(|()| scene.poll());
    assert_eq!(seen, [Trigger::NotReady, Trigger::Ready, Trigger::Captured]);
    let record = scene.digitizer().download(&[2]).unwrap();
    scene.finish();
    let channel = &record.channels()[0];
    assert!(!record.simulated && channel.name() == "CH2");
    assert!(
        (channel.t0_s() - t0_s).abs() < 1e-12 && (channel.dt_s() - dt_s).abs() < 1e-18,
        "{channel:?}"
    );
    let agree = |(a, b): (f64, &f64)| (a - b).abs() < 1e-9 || a.is_nan() && b.is_nan();
    assert!(
        channel.len() == volts.len() && channel.values().zip(volts).all(agree),
        "{channel:?}"
    );
}

fn polls(query: &str, replies: [&str; 4]) -> String {
    replies
        .map(|reply| format!("> {query}\n< {reply}\n"))
        .concat()
}

fn wavedesc(fields: &[(usize, &[u8])]) -> String {
    let mut bytes = [0; 346];
    bytes[..8].copy_from_slice(b"WAVEDESC");
    for (offset, field) in fields {
        bytes[*offset..][..field.len()].copy_from_slice(field);
    }
    format!("#9000000346{}", escape(&bytes))
}

#[test]
fn rigol() {
    for (profile, model) in [("rigol-ds1000z", "DS1104Z"), ("rigol-mso5000", "MSO5074")] {
        let polls = polls(":TRIG:STAT?", ["STOP", "RUN", "WAIT", "STOP"]);
        let script = format!(
            r#"
            > *IDN?
            < RIGOL TECHNOLOGIES,{model},0,0
            > :STOP
            > *OPC?
            < 1
            > :SING
            {polls}
            > :SYST:ERR?
            < 0,"No error"
            > :WAV:SOUR CHAN2
            > :WAV:MODE RAW
            > :WAV:FORM BYTE
            > :WAV:PRE?
            < 0,2,2,1,1.000000e-07,-6.000000e-06,0,8.000000e-03,50,127
            > :ACQ:MDEP?
            < 3
            > :WAV:STAR 1
            > :WAV:STOP 3
            > :WAV:PRE?
            < 0,2,3,1,1.000000e-07,-6.000000e-06,0,8.000000e-03,50,127
            > :WAV:DATA?
            < #9000000003\xb1\x7f\xfe
            > :SYST:ERR?
            < 0,"No error"
            "#
        );
        check(profile, &script, [-6e-6, 1e-7], &[0.0, -0.4, 0.616]);
    }
}

#[test]
fn keysight() {
    let poll = |aer, condition, ter| {
        format!("> :AER?\n< +{aer}\n> :OPER:COND?\n< +{condition}\n> :TER?\n< +{ter}\n")
    };
    let polls = [poll(0, 8, 0), poll(0, 8, 0), poll(1, 40, 0), poll(0, 0, 1)].concat();
    let preamble = "> :WAV:PRE?\n< +1,+0,+3,+1,+2.0E-08,-1.0E-03,+0,+1.0E-04,-2.5E+00,+32768";
    let script = format!(
        r#"
        > *IDN?
        < AGILENT TECHNOLOGIES,DSO-X 2022A,0,0
        > :STOP
        > *OPC?
        < 1
        > :AER?
        < +1
        > :TER?
        < +1
        > :SING
        {polls}
        > :SYST:ERR?
        < +0,"No error"
        > :WAV:SOUR CHAN2
        > :WAV:FORM WORD
        > :WAV:UNS 1
        > :WAV:BYT LSBF
        > :WAV:POIN:MODE RAW
        > :WAV:POIN MAX
        {preamble}
        {preamble}
        > :WAV:DATA?
        < #800000006\x00\x80\x00\x90\x00\x00
        > :SYST:ERR?
        < +0,"No error"
        "#
    );
    check(
        "keysight-infiniivision",
        &script,
        [-1e-3, 2e-8],
        &[-2.5, -2.0904, f64::NAN],
    );
}

#[test]
fn tektronix() {
    let poll = |state, running, count| {
        format!("> TRIG:STATE?\n< {state}\n> ACQ:STATE?\n< {running}\n> ACQ:NUMACQ?\n< {count}\n")
    };
    let polls = [
        poll("SAVE", 0, 1),
        poll("ARMED", 1, 0),
        poll("READY", 1, 0),
        poll("SAVE", 0, 1),
    ]
    .concat();
    let script = format!(
        r#"
        > *IDN?
        < TEKTRONIX,MSO4104B,0,0
        > HEADER OFF
        > ACQ:STATE STOP
        > ACQ:STOPAFTER SEQUENCE
        > ACQ:STATE RUN
        {polls}
        > HEADER OFF
        > *ESR?
        < 32
        > ALLEV?
        < 113,"Undefined header"
        > *ESR?
        < 0
        > DATA:SOURCE CH2
        > DATA:ENCDG RIBINARY
        > DATA:WIDTH 2
        > HOR:RECORDLENGTH?
        < 2
        > DATA:START 1
        > DATA:STOP 2
        > WFMOUTPRE:YMULT?
        < 156.25E-6
        > WFMOUTPRE:XINCR?
        < 4.0000E-9
        > WFMOUTPRE:YZERO?
        < 1.0
        > WFMOUTPRE:YOFF?
        < -6.4E+3
        > WFMOUTPRE:XZERO?
        < -20.0000E-6
        > WFMOUTPRE:PT_OFF?
        < 250
        > CURVE?
        < #14\x19\x00\xe7\x00
        > *ESR?
        < 0
        "#
    );
    check("tektronix-dpo-mso", &script, [-21e-6, 4e-9], &[3.0, 1.0]);
}

#[test]
fn lecroy() {
    let poll = |register, mode| format!("> INR?\n< {register}\n> TRMD?\n< {mode}\n");
    let polls = [
        poll(0, "SINGLE"),
        poll(0, "SINGLE"),
        poll(8192, "SINGLE"),
        poll(1, "STOP"),
    ]
    .concat();
    let start = "> CHDR OFF\n> CFMT DEF9,WORD,BIN\n> CORD LO";
    let no_errors = "> CMR?\n< 0\n> EXR?\n< 0";
    let descriptor = wavedesc(&[
        (16, b"LECROY_2_3"),
        (32, &[1, 0, 1, 0]),
        (116, &2i32.to_le_bytes()),
        (156, &1e-4f32.to_le_bytes()),
        (160, &0.5f32.to_le_bytes()),
        (176, &1e-9f32.to_le_bytes()),
        (180, &(-5e-7f64).to_le_bytes()),
        (328, &10f32.to_le_bytes()),
    ]);
    let script = format!(
        r"
        > *IDN?
        < *IDN LECROY,WR8104,0,0
        {start}
        > STOP
        > *OPC?
        < 1
        > INR?
        < 8193
        > TRMD SINGLE
        {polls}
        {start}
        {no_errors}
        > WFSU SP,0,NP,0,FP,0,SN,0
        > C2:WF? DESC
        < DESC,{descriptor}
        > C2:WF? DAT1
        < DAT1,#9000000004\x10\x27\xf0\xd8
        {no_errors}
        "
    );
    check("lecroy-maui", &script, [-5e-7, 1e-9], &[0.5, -1.5]);
}

#[test]
fn siglent_older() {
    let polls = polls("SAST?", ["Stop", "Arm", "Ready", "Stop"]);
    let script = format!(
        r"
        > *IDN?
        < Siglent Technologies,SDS1202X-E,0,0
        > CHDR OFF
        > STOP
        > *OPC?
        < 1
        > TRMD SINGLE
        {polls}
        > CHDR OFF
        > WFSU SP,0,NP,0,FP,0
        > SANU? C2
        < 2.00E+00pts
        > C2:VDIV?
        < 5.00E-01V
        > SARA?
        < 1.00GSa/s
        > C2:OFST?
        < -5.00E-01V
        > TDIV?
        < 5.00E-09S
        > TRDL?
        < -5.000000ns
        > C2:WF? DAT2
        < DAT2,#9000000002\x02\xe7\n
        "
    );
    check("siglent-sds1000x-e", &script, [-40e-9, 1e-9], &[0.54, 0.0]);
}

#[test]
fn siglent_newer() {
    for (profile, width, pages) in [
        ("siglent-sds2000x-plus", "BYTE", [r"#11\x1e", r"#11\xf1"]),
        ("siglent-sds-hd", "WORD", [r"#12\x00\x1e", r"#12\x00\xf1"]),
    ] {
        let polls = polls(":TRIG:STAT?", ["Stop", "Arm", "Ready", "Stop"]);
        let descriptor = wavedesc(&[
            (32, &[u8::from(width == "WORD")]),
            (116, &2i32.to_le_bytes()),
            (156, &0.2f32.to_le_bytes()),
            (160, &0.1f32.to_le_bytes()),
            (164, &7680f32.to_le_bytes()),
            (172, &[12]),
            (176, &1e-8f32.to_le_bytes()),
            (180, &1e-6f64.to_le_bytes()),
            (328, &10f32.to_le_bytes()),
        ]);
        let [first, second] = pages;
        let script = format!(
            r"
            > *IDN?
            < Siglent Technologies,SDS824X HD,0,0
            > :TRIG:STOP
            > *OPC?
            < 1
            > :TRIG:MODE SING
            {polls}
            > :WAV:SOUR C2
            > :WAV:WIDT {width}
            > :WAV:INT 1
            > :WAV:STAR 0
            > :WAV:POIN 0
            > :WAV:PRE?
            < DESC,{descriptor}
            > :TIM:SCAL?
            < 1.00E-06
            > :WAV:STAR 0
            > :WAV:DATA?
            < DAT2,{first}\n
            > :WAV:STAR 1
            > :WAV:DATA?
            < DAT2,{second}\n
            "
        );
        check(profile, &script, [-4e-6, 1e-8], &[1.0, -2.0]);
    }
}

#[test]
fn rohde_schwarz() {
    let polls = polls("ACQ:STAT?", ["COMP", "BRE", "RUN", "COMP"]);
    let script = format!(
        r#"
        > *IDN?
        < Rohde&Schwarz,RTM3004,0,0
        > ACQ:STAT BRE
        > *OPC?
        < 1
        > SING
        {polls}
        > SYST:ERR?
        < 0,"No error"
        > FORM UINT,16
        > FORM:BORD LSBF
        > CHAN2:DATA:POIN MAX
        > CHAN2:DATA:HEAD?
        < -4.998E-07,-4.996E-07,2,1
        > CHAN2:DATA:YINC?
        < 2.0E-4
        > CHAN2:DATA:XINC?
        < 2.0E-10
        > CHAN2:DATA:YOR?
        < -2.55E-2
        > CHAN2:DATA:XOR?
        < -4.998E-7
        > CHAN2:DATA?
        < #14\x80\x00\x00\x80
        > SYST:ERR?
        < 0,"No error"
        "#
    );
    check(
        "rohde-schwarz-rtb-rtm",
        &script,
        [-4.998e-7, 2e-10],
        &[0.0001, 6.5281],
    );
}
