//! Rohde & Schwarz RTB and RTM.

use super::Action::{self, Do, Only, Say, Send, Turn};
use super::{
    Dialect, DigitizerLink, Hardware, Knob, USUAL_HARDWARE, block, impedance, put, set_impedance,
};

pub(super) static RTB: Dialect = Dialect {
    link: DigitizerLink::Socket,
    identity: "Rohde&Schwarz,RTB2004,SIMULATED,0.0",
    hardware: Hardware {
        horizontal_divisions: 12.0,
        bits: 10,
        offset_sign: 1.0,
        depths: |_| {
            &[
                10_000, 20_000, 50_000, 100_000, 200_000, 500_000, 1_000_000, 2_000_000,
            ]
        },
        rearming_s: 0.3,
        stale_rate: true,
        ..USUAL_HARDWARE
    },
    commands: &[COMMANDS],
};

#[rustfmt::skip]
const COMMANDS: &[(&str, Action)] = &[
    ("CHANnel#:STATe", Action::SWITCH),
    ("PROBe#:SETup:ATTenuation:MANual", Turn(Knob::Probe)),
    ("CHANnel#:COUPling", Do(|scope, request| set_impedance(scope, request, ["DC", "DCLimit"]))),
    ("CHANnel#:COUPling", Say(|scope, request| impedance(scope, request, ["DC", "DCL"]))),
    ("ACQuire:TYPE", Only("REFResh")),
    ("ACQuire:NSINgle:COUNt", Only("1")),
    ("*TRG", Action::FORCE),
    ("CHANnel#:POLarity", Only("NORMal")),
    ("CHANnel#:POSition", Only("0")),
    ("CHANnel#:SCALe", Turn(Knob::VoltsPerDivision)),
    ("CHANnel#:OFFSet", Turn(Knob::Offset)),
    ("TIMebase:REFerence", Only("50")),
    ("TIMebase:SCALe", Turn(Knob::SecondsPerDivision)),
    ("TIMebase:POSition", Turn(Knob::Delay)),
    ("ACQuire:POINts", Turn(Knob::Depth)),
    ("ACQuire:SRATe", Turn(Knob::SampleRate)),
    ("CHANnel#:TYPE", Only("SAMPle")),
    ("TRIGger:A:MODE", Only("NORMal")),
    ("TRIGger:A:TYPE", Only("EDGE")),
    ("TRIGger:A:SOURce", Action::SOURCE),
    ("TRIGger:A:SOURce", Say(|scope, _| Some(format!("CH{}", scope.trigger_source)))),
    ("TRIGger:A:EDGE:COUPling", Only("DC")),
    ("TRIGger:A:EDGE:SLOPe", Action::SLOPE),
    ("TRIGger:A:EDGE:SLOPe", Say(|scope, _| scope.slope("NEG", "POS"))),
    ("TRIGger:A:LEVel#", Turn(Knob::Level)),
    ("SINGle", Do(|scope, _| put(&mut scope.trigger_event, Some(false)).and(scope.run(true)))),
    ("ACQuire:STATe", Do(|scope, request| request.says("BREak").then(|| scope.stop())?)),
    ("ACQuire:STATe", Say(|scope, _| scope.status([if scope.trigger_event { "COMP" } else { "BRE" }, "RUN", "RUN"]))),
    ("FORMat", Do(|scope, request| put(&mut scope.words, request.either("UINT,16", "UINT,8")))),
    ("FORMat:BORDer", Action::BYTE_ORDER),
    ("CHANnel#:DATA:POINts", Do(|scope, request| put(&mut scope.window.end, request.says("MAXimum").then_some(usize::MAX)))),
    ("CHANnel#:DATA:HEADer", Say(|scope, request| {
        let trace = scope.trace(request.suffix)?;
        let points = trace.points.min(scope.window.end);
        Some(format!("{:.6E},{:.6E},{points},1", trace.start_s, trace.start_s + points as f64 * trace.step_s))
    })),
    ("CHANnel#:DATA:XORigin", Say(|scope, request| Some(format!("{:.9E}", scope.trace(request.suffix)?.start_s)))),
    ("CHANnel#:DATA:XINCrement", Say(|scope, request| Some(format!("{:.9E}", scope.trace(request.suffix)?.step_s)))),
    ("CHANnel#:DATA:YINCrement", Say(|scope, request| Some(format!("{:.9E}", scope.trace(request.suffix)?.volts_per_code)))),
    ("CHANnel#:DATA:YORigin", Say(|scope, request| {
        let trace = scope.trace(request.suffix)?;
        let middle = if scope.words { 32_768.0 } else { 128.0 };
        Some(format!("{:.9E}", trace.input.centre_v - middle * trace.volts_per_code))
    })),
    // Nothing follows its blocks.
    ("CHANnel#:DATA", Send(|scope, request| Some(block("", &scope.samples(request.suffix, scope.window.clone(), false)?, "")))),
    ("SYSTem:ERRor", Action::NEXT_ERROR),
    ("SYSTem:ERRor:NEXT", Action::NEXT_ERROR),
];
