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
            < 0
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
    for (profile, model) in [
        ("tektronix-dpo-mso", "MSO4104B"),
        ("tektronix-4-5-6", "MSO58B"),
    ] {
        check(
            profile,
            &tektronix_script(model),
            [-21e-6, 4e-9],
            &[3.0, 1.0],
        );
    }
}

fn tektronix_script(model: &str) -> String {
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
    format!(
        r#"
        > *IDN?
        < TEKTRONIX,{model},0,0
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
    )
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
    check("siglent-sds1000x-e", &script, [-30e-9, 1e-9], &[0.54, 0.0]);
}

/// `asked` is what follows the descriptor's arrival.
fn newer_siglent(model: &str, descriptor: &[(usize, &[u8])], asked: &str) -> String {
    let in_words = model.ends_with("HD");
    let format = if in_words {
        "WORD\n> :WAV:BYT LSB"
    } else {
        "BYTE"
    };
    let polls = polls(":TRIG:STAT?", ["Stop", "Arm", "Ready", "Stop"]);
    let usual: [(usize, &[u8]); 9] = [
        (32, &[u8::from(in_words)]),
        (116, &2i32.to_le_bytes()),
        (156, &0.2f32.to_le_bytes()),
        (160, &0.1f32.to_le_bytes()),
        (164, &7680f32.to_le_bytes()),
        (172, &[12]),
        (176, &1e-8f32.to_le_bytes()),
        (180, &1e-6f64.to_le_bytes()),
        (328, &10f32.to_le_bytes()),
    ];
    let descriptor = wavedesc(&[&usual, descriptor].concat());
    format!(
        r"
        > *IDN?
        < Siglent Technologies,{model},0,0
        > :TRIG:STOP
        > *OPC?
        < 1
        > :TRIG:MODE SING
        {polls}
        > :WAV:SOUR C2
        > :WAV:WIDT {format}
        > :WAV:INT 1
        > :WAV:STAR 0
        > :WAV:POIN 0
        > :WAV:PRE?
        < DESC,{descriptor}
        {asked}
        "
    )
}

#[test]
fn siglent_newer() {
    let (plus, hd) = (
        ("siglent-sds2000x-plus", "SDS2104X Plus"),
        ("siglent-sds-hd", "SDS824X HD"),
    );
    let eight_bits: [(usize, &[u8]); 2] = [(164, &30f32.to_le_bytes()), (172, &[8])];
    for ((profile, model), descriptor, pages) in [
        (plus, &[][..], &[r"#11\x1e", r"#11\xf1"][..]),
        (plus, &eight_bits, &[r"#12\x1e\xf1"]),
        (hd, &[], &[r"#12\x00\x1e", r"#12\x00\xf1"]),
        (hd, &eight_bits, &[r"#14\x00\x1e\x00\xf1"]),
        // These headers count samples.
        (hd, &[], &[r"#12\x00\x1e\x00\xf1"]),
        (hd, &[], &[r"#11\x00\x1e", r"#11\x00\xf1"]),
    ] {
        let mut asked = "> :TIM:SCAL?\n< 1.00E-06\n".to_owned();
        for (skip, page) in pages.iter().enumerate() {
            asked += &format!("> :WAV:STAR {skip}\n> :WAV:DATA?\n< DAT2,{page}\\n\n");
        }
        check(
            profile,
            &newer_siglent(model, descriptor, &asked),
            [-4e-6, 1e-8],
            &[1.0, -2.0],
        );
    }
}

/// The script ends with the download's first try, which is then made a second time.
fn refusal(profile: &str, script: &str, download_starts_with: &str) -> String {
    let download = &script[script.rfind(download_starts_with).unwrap()..];
    let mut scene = Scene::new(Role::Digitizer, profile, &format!("{script}\n{download}"));
    scene.digitizer().arm().unwrap();
    assert_eq!([(); 3].map(|()| scene.poll())[2], Trigger::Captured);
    let fault = scene.digitizer().download(&[2]).unwrap_err();
    scene.finish();
    fault.to_string()
}

#[test]
fn siglent_words_in_the_other_order_are_refused() {
    let script = newer_siglent("SDS824X HD", &[(34, &[1])], "");
    assert!(refusal("siglent-sds-hd", &script, "> :WAV:SOUR").contains("high byte first"));
}

#[test]
fn a_thinned_tektronix_record_is_never_padded() {
    let script =
        tektronix_script("MSO4104B").replace("< #14\\x19\\x00\\xe7\\x00", "< #12\\x19\\x00");
    let script = &script[..script.rfind("> *ESR?").unwrap()];
    let fault = refusal("tektronix-dpo-mso", script, "> HEADER OFF");
    assert!(fault.contains("1 samples came of a record of 2"), "{fault}");
}

#[test]
fn a_rigol_at_automatic_depth_gives_its_whole_record_after_an_empty_block() {
    let polls = polls(":TRIG:STAT?", ["STOP", "RUN", "WAIT", "STOP"]);
    let preamble = "> :WAV:PRE?\n< 0,2,1,1,4e-06,-6e-06,0,8e-03,50,127";
    let download = format!(
        "> :SYST:ERR?\n< 0\n> :WAV:SOUR CHAN2\n> :WAV:MODE RAW\n> :WAV:FORM BYTE\n{preamble}
        > :ACQ:MDEP?\n< AUTO\n> :ACQ:SRAT?\n< 2.5e5\n> :TIM:MAIN:SCAL?\n< 1e-6
        > :WAV:STAR 1\n> :WAV:STOP 3\n{preamble}\n> :WAV:DATA?"
    );
    let script = format!(
        "> *IDN?\n< RIGOL TECHNOLOGIES,DS1054Z,0,0\n> :STOP\n> *OPC?\n< 1\n> :SING\n{polls}
        {download}\n< #9000000000\n{download}\n< #13\\xb1\\x7f\\xfe\n> :SYST:ERR?\n< 0"
    );
    check("rigol-ds1000z", &script, [-6e-6, 4e-6], &[0.0, -0.4, 0.616]);
}

#[test]
fn rigol_dho() {
    let polls = polls(":TRIG:STAT?", ["STOP", "RUN", "WAIT", "STOP"]);
    let preamble = "> :WAV:PRE?\n< 1,2,1,1,1e-07,-6e-06,0,1e-04,1000,32768";
    let script = format!(
        "> *IDN?\n< RIGOL TECHNOLOGIES,DHO924S,0,0\n> :STOP\n> *OPC?\n< 1\n> :SING\n{polls}
        > :SYST:ERR?\n< 0\n> :WAV:SOUR CHAN2\n> :WAV:MODE RAW\n> :WAV:FORM WORD\n{preamble}
        > :ACQ:MDEP?\n< 2.0000E+00\n> :WAV:STAR 1\n> :WAV:STOP 2\n{preamble}
        > :WAV:DATA?\n< #14\\x00\\x80\\x00\\x90\n> :SYST:ERR?\n< 0"
    );
    check("rigol-dho", &script, [-6e-6, 1e-7], &[-0.1, 0.3096]);
}

#[test]
fn keysight_infiniium() {
    let poll = |(armed, done)| format!("> :AER?\n< {armed}\n> :ADER?\n< {done}\n");
    let [cleared, polls @ ..] = [(1, 1), (0, 0), (0, 0), (1, 0), (0, 1)].map(poll);
    let preamble =
        "> :WAV:PRE?\n< 2,1,2,1,2E-08,-1E-03,0,1E-04,-2.5,0,1,1E-3,0,8,0,\"01 JAN 2000\"";
    let (polls, no_error) = (polls.concat(), "> :SYST:ERR? STR\n< 0,\"No error\"");
    let script = format!(
        "> *IDN?\n< KEYSIGHT TECHNOLOGIES,MXR058A,0,0\n> :SYST:HEAD OFF\n> :STOP\n> *OPC?\n< 1
        {cleared}> :SING\n{polls}> :SYST:HEAD OFF\n{no_error}
        > :WAV:SOUR CHAN2\n> :WAV:FORM WORD\n> :WAV:BYT LSBF\n> :WAV:STR OFF\n{preamble}\n{preamble}
        > :WAV:DATA?\n< #14\\x10\\x27\\xf0\\xd8\n{no_error}"
    );
    check("keysight-infiniium", &script, [-1e-3, 2e-8], &[-1.5, -3.5]);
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
