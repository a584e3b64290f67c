//! Siglent SDS, in its older and its newer dialect.

use super::Action::{self, Do, Only, Say, Send, Turn};
use super::{Dialect, DigitizerLink, Hardware, Knob, Scope, USUAL_HARDWARE};
use super::{block, channel_in, count_in, impedance, put, set_impedance, wavedesc};

const STATUS: Action = Say(|scope, _| scope.status(["Stop", "Arm", "Ready"]));
const MOST_POINTS_PER_READ: usize = 150_000;

pub(super) static SDS2000X_PLUS: Dialect = Dialect {
    link: DigitizerLink::Socket,
    identity: "Siglent Technologies,SDS2104X Plus,SIMULATED,0.0",
    hardware: NEWER_HARDWARE,
    commands: &[NEWER],
};

pub(super) static SDS_HD: Dialect = Dialect {
    link: DigitizerLink::Socket,
    identity: "Siglent Technologies,SDS824X HD,SIMULATED,0.0",
    hardware: Hardware {
        bits: 12,
        depths: USUAL_HARDWARE.depths,
        ..NEWER_HARDWARE
    },
    commands: &[NEWER],
};

const NEWER_HARDWARE: Hardware = Hardware {
    codes_per_division: 30.0,
    depths: |_| &[20_000, 200_000, 2_000_000, 20_000_000],
    ..USUAL_HARDWARE
};

#[rustfmt::skip]
const NEWER: &[(&str, Action)] = &[
    ("CHANnel#:SWITch", Action::SWITCH),
    ("CHANnel#:PROBe", Turn(Knob::Probe)),
    ("CHANnel#:IMPedance", Do(|scope, request| set_impedance(scope, request, ["FIFTy", "ONEMeg"]))),
    ("CHANnel#:IMPedance", Say(|scope, request| impedance(scope, request, ["FIFTy", "ONEMeg"]))),
    ("CHANnel#:COUPling", Only("DC")),
    ("CHANnel#:INVert", Only("OFF")),
    ("CHANnel#:SCALe", Turn(Knob::VoltsPerDivision)),
    ("CHANnel#:OFFSet", Turn(Knob::Offset)),
    ("TIMebase:SCALe", Turn(Knob::SecondsPerDivision)),
    ("TIMebase:DELay", Turn(Knob::Delay)),
    ("ACQuire:TYPE", Only("NORMal")),
    ("ACQuire:MDEPth", Say(|scope, _| Some(format!("{}k", scope.depth / 1000)))),
    ("ACQuire:MDEPth", Turn(Knob::Depth)),
    ("ACQuire:POINts", Say(|scope, _| Some(format!("{:.2E}", scope.depth as f64)))),
    ("ACQuire:SRATe", Turn(Knob::SampleRate)),
    ("TRIGger:TYPE", Only("EDGE")),
    ("TRIGger:EDGE:COUPling", Only("DC")),
    ("TRIGger:EDGE:SOURce", Action::SOURCE),
    ("TRIGger:EDGE:SOURce", Say(|scope, _| Some(format!("C{}", scope.trigger_source)))),
    ("TRIGger:EDGE:LEVel", Turn(Knob::Level)),
    ("TRIGger:EDGE:SLOPe", Do(|scope, request| put(&mut scope.falling, request.either("FALLing", "RISing")))),
    ("TRIGger:EDGE:SLOPe", Say(|scope, _| scope.slope("FALLing", "RISing"))),
    ("TRIGger:STOP", Action::STOP),
    ("TRIGger:MODE", Do(|scope, request| match request.says("FTRIG") {
        true => put(&mut scope.forced, Some(true)),
        false => scope.run(request.either("SINGle", "NORMal|AUTO")?),
    })),
    ("TRIGger:STATus", STATUS),
    ("WAVeform:SOURce", Action::SELECT),
    ("WAVeform:WIDTh", Action::WIDTH),
    ("WAVeform:BYTeorder", Do(|scope, request| put(&mut scope.low_byte_first, request.either("LSB", "MSB")))),
    ("WAVeform:INTerval", Only("1")),
    ("WAVeform:STARt", Do(|scope, request| {
        let (start, count) = (count_in(request)?, scope.window.len());
        put(&mut scope.window, Some(start..start + count))
    })),
    ("WAVeform:POINt", Do(|scope, request| {
        let count = Some(count_in(request)?).filter(|&count| count > 0);
        put(&mut scope.window.end, Some(scope.window.start + count.unwrap_or(MOST_POINTS_PER_READ)))
    })),
    ("WAVeform:MAXPoint", Say(|_, _| Some(MOST_POINTS_PER_READ.to_string()))),
    ("WAVeform:PREamble", Send(|scope, _| Some(block("DESC,", &descriptor(scope)?, "\n")))),
    ("WAVeform:DATA", Send(|scope, _| {
        let start = scope.window.start;
        let window = start..scope.window.end.min(start + MOST_POINTS_PER_READ);
        Some(block("DAT2,", &scope.samples(scope.selected, window, true)?, "\n\n"))
    })),
];

fn descriptor(scope: &Scope) -> Option<Vec<u8>> {
    let (trace, hardware) = (scope.trace(scope.selected)?, scope.dialect.hardware);
    let widened = if hardware.bits > 8 { 256.0 } else { 1.0 };
    let single = |value: f64| (value as f32).to_le_bytes();
    Some(wavedesc(&[
        (16, b"WAVEACE"),
        (32, &[u8::from(scope.words)]),
        (34, &[u8::from(!scope.low_byte_first)]),
        (116, &(trace.points as u32).to_le_bytes()),
        (156, &single(trace.input.volts_per_division)),
        (160, &single(-trace.input.centre_v)),
        (164, &single(hardware.codes_per_division * widened)),
        (172, &[hardware.bits as u8]),
        (176, &single(trace.step_s)),
        (180, &scope.centre_s.to_le_bytes()),
        (328, &single(1.0)),
    ]))
}

pub(super) static SDS1000X_E: Dialect = Dialect {
    link: DigitizerLink::Socket,
    identity: "Siglent Technologies,SDS1104X-E,SIMULATED,0.0",
    hardware: Hardware {
        horizontal_divisions: 14.0,
        delay_sign: -1.0,
        depths: |channels| match channels {
            0 | 1 => &[14_000, 140_000, 1_400_000, 14_000_000],
            _ => &[7000, 70_000, 700_000, 7_000_000],
        },
        headers: true,
        ..USUAL_HARDWARE
    },
    commands: &[OLDER, INHERITED],
};

#[rustfmt::skip]
const OLDER: &[(&str, Action)] = &[
    ("ACQW|ACQUIRE_WAY", Only("SAMPLING")),
    ("C#:INVS|INVERTSET", Only("OFF")),
    ("MSIZ|MEMORY_SIZE", Say(|scope, _| Some(format!("{}K", scope.depth / 1000)))),
    ("SARA|SAMPLE_RATE", Say(|scope, _| Some(format!("{}MSa/s", scope.depth as f64 / scope.span_s() / 1e6)))),
    ("SANU|SAMPLE_NUM", Say(|scope, request| Some(format!("{:.2E}pts", scope.trace(channel_in(request.argument)?)?.points as f64)))),
    ("SAST|SAMPLE_STATUS", STATUS),
    ("C#:WF|WAVEFORM", Send(|scope, request| {
        let samples = scope.samples(request.suffix, scope.window.clone(), true)?;
        request.says("DAT2").then(|| block("DAT2,", &samples, "\n\n"))
    })),
];

/// What the older dialect has in common with LeCroy's, from which it derives.
#[rustfmt::skip]
pub(super) const INHERITED: &[(&str, Action)] = &[
    ("CHDR|COMM_HEADER", Action::HEADERS),
    ("C#:TRA|TRACE", Action::SWITCH),
    ("C#:ATTN|ATTENUATION", Turn(Knob::Probe)),
    ("C#:CPL|COUPLING", Do(|scope, request| set_impedance(scope, request, ["D50", "D1M"]))),
    ("C#:CPL|COUPLING", Say(|scope, request| impedance(scope, request, ["D50", "D1M"]))),
    ("C#:VDIV|VOLT_DIV", Turn(Knob::VoltsPerDivision)),
    ("C#:OFST|OFFSET", Turn(Knob::Offset)),
    ("TDIV|TIME_DIV", Turn(Knob::SecondsPerDivision)),
    ("TRDL|TRIG_DELAY", Turn(Knob::Delay)),
    ("MSIZ|MEMORY_SIZE", Turn(Knob::Depth)),
    ("TRSE|TRIG_SELECT", Do(|scope, request| {
        let source = request.argument.strip_prefix("EDGE,SR,")?.split(',').next()?;
        put(&mut scope.trigger_source, channel_in(source))
    })),
    ("TRSE|TRIG_SELECT", Say(|scope, _| Some(format!("EDGE,SR,C{},HT,OFF", scope.trigger_source)))),
    ("C#:TRCP|TRIG_COUPLING", Only("DC")),
    ("C#:TRLV|TRIG_LEVEL", Turn(Knob::Level)),
    ("C#:TRSL|TRIG_SLOPE", Action::SLOPE),
    ("C#:TRSL|TRIG_SLOPE", Say(|scope, _| scope.slope("NEG", "POS"))),
    ("TRMD|TRIG_MODE", Do(|scope, request| match request.says("AUTO") {
        true => put(&mut scope.forced, Some(true)),
        false => scope.run(request.either("SINGLE", "NORM")?),
    })),
    ("STOP", Action::STOP),
    ("WFSU|WAVEFORM_SETUP", Do(|scope, request| {
        let whole = request.argument.contains("NP,0") && request.argument.contains("FP,0");
        put(&mut scope.window, whole.then_some(0..usize::MAX))
    })),
    ("CMR|EXR", Action::ERROR_REGISTER),
];
