//! Teledyne LeCroy.

use super::Action::{self, Do, Only, Say, Send};
use super::{
    Dialect, DigitizerLink, Hardware, Scope, USUAL_HARDWARE, block, put, siglent, wavedesc,
};

pub(super) static MAUI: Dialect = Dialect {
    link: DigitizerLink::Vicp,
    identity: "*IDN LECROY,HDO4104A,SIMULATED,0.0",
    hardware: Hardware {
        codes_per_division: 30.0,
        bits: 12,
        delay_sign: -1.0,
        depths: |_| {
            &[
                500, 1000, 2500, 5000, 10_000, 25_000, 50_000, 100_000, 250_000, 500_000, 1_000_000,
            ]
        },
        // It reports being armed well before it is.
        rearming_s: 0.5,
        headers: true,
        ..USUAL_HARDWARE
    },
    commands: &[COMMANDS, siglent::INHERITED],
};

#[rustfmt::skip]
const COMMANDS: &[(&str, Action)] = &[
    ("CFMT|COMM_FORMAT", Do(|scope, request| put(&mut scope.words, request.either("DEF9,WORD,BIN", "DEF9,BYTE,BIN")))),
    ("CORD|COMM_ORDER", Action::BYTE_ORDER),
    ("SEQ|SEQUENCE", Only("OFF")),
    ("VBS", Do(|_, request| request.argument.starts_with("'app.Acquisition.C").then_some(()))),
    ("FRTR|FORCE_TRIGGER", Action::FORCE),
    ("TRMD|TRIG_MODE", Say(|scope, _| {
        let mode = if scope.single { "SINGLE" } else { "NORM" };
        scope.status(["STOP", mode, mode])
    })),
    ("INR", Say(|scope, _| {
        let (armed, acquired) = (std::mem::take(&mut scope.armed_event), std::mem::take(&mut scope.trigger_event));
        Some((8192 * u32::from(armed) + u32::from(acquired)).to_string())
    })),
    ("C#:WF|WAVEFORM", Send(|scope, request| match request.either("DESC", "DAT1")? {
        true => Some(block("DESC,", &descriptor(scope, request.suffix)?, "\n")),
        false => Some(block("DAT1,", &scope.samples(request.suffix, scope.window.clone(), true)?, "\n")),
    })),
];

fn descriptor(scope: &Scope, channel: usize) -> Option<Vec<u8>> {
    let trace = scope.trace(channel)?;
    let ordered = |little_endian: &[u8]| match scope.low_byte_first {
        true => little_endian.to_vec(),
        false => little_endian.iter().rev().copied().collect(),
    };
    let single = |value: f64| ordered(&(value as f32).to_le_bytes());
    let long = |value: usize| ordered(&(value as u32).to_le_bytes());
    Some(wavedesc(&[
        (16, b"LECROY_2_3"),
        (32, &ordered(&[u8::from(scope.words), 0])),
        (34, &[u8::from(scope.low_byte_first)]),
        (36, &long(346)),
        (116, &long(trace.points.min(scope.window.end))),
        (144, &long(1)),
        (156, &single(trace.volts_per_code)),
        (160, &single(-trace.input.centre_v)),
        (176, &single(trace.step_s)),
        (180, &ordered(&trace.start_s.to_le_bytes())),
    ]))
}
