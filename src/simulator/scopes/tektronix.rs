//! Tektronix DPO and MSO, and the 4, 5 and 6 Series.

use super::Action::{self, Do, Only, Say, Send, Turn};
use super::scope::Trace;
use super::{
    Dialect, DigitizerLink, Hardware, Knob, Scope, USUAL_HARDWARE, block, count_in, impedance, put,
    set_impedance,
};

pub(super) static DPO4000: Dialect = Dialect {
    link: DigitizerLink::Socket,
    identity: "TEKTRONIX,DPO4034B,SIMULATED,CF:91.1CT FV:v0.0",
    hardware: Hardware {
        time_step: 4.0,
        offset_sign: 1.0,
        headers: true,
        ..USUAL_HARDWARE
    },
    commands: &[OLDER, COMMANDS],
};

pub(super) static MSO5: Dialect = Dialect {
    link: DigitizerLink::Socket,
    identity: "TEKTRONIX,MSO54,SIMULATED,CF:91.1CT FV:0.0",
    hardware: Hardware {
        bits: 12,
        offset_sign: 1.0,
        headers: true,
        ..USUAL_HARDWARE
    },
    commands: &[NEWER, COMMANDS],
};

#[rustfmt::skip]
const OLDER: &[(&str, Action)] = &[
    ("SELect:CH#", Action::SWITCH),
    ("CH#:PRObe:GAIN", Turn(Knob::Probe)),
];

/// In manual mode the rate and the length are kept, and the time base follows.
#[rustfmt::skip]
const NEWER: &[(&str, Action)] = &[
    ("DISplay:GLObal:CH#:STATE", Action::SWITCH),
    ("CH#:PROBEFunc:EXTAtten", Turn(Knob::Probe)),
    ("HORizontal:FASTframe:STATE", Only("OFF")),
    ("HORizontal:MODe", Only("MANual")),
    ("HORizontal:MODe:SAMPLERate", Do(|scope, request| {
        let wanted = request.number()?;
        let rate = [1.25e6, 3.125e6, 6.25e6, 12.5e6, 25e6, 62.5e6, 125e6].into_iter().find(|&rate| rate >= wanted)?;
        put(&mut scope.seconds_per_division, Some(scope.depth as f64 / rate / 10.0))
    })),
    ("HORizontal:MODe:SAMPLERate", Turn(Knob::SampleRate)),
    ("HORizontal:MODe:RECOrdlength", Do(|scope, request| {
        let points = count_in(request).filter(|points| (1000..=10_000_000).contains(points))?;
        scope.seconds_per_division *= points as f64 / scope.depth as f64;
        put(&mut scope.depth, Some(points))
    })),
    ("HORizontal:MODe:RECOrdlength", Turn(Knob::Depth)),
];

#[rustfmt::skip]
const COMMANDS: &[(&str, Action)] = &[
    ("HEADer", Action::HEADERS),
    ("CH#:TERmination", Do(|scope, request| set_impedance(scope, request, ["FIFty", "MEG"]))),
    ("CH#:TERmination", Say(|scope, request| impedance(scope, request, ["50.0000", "1.0000E+6"]))),
    ("TRIGger", Action::FORCE),
    ("CH#:COUPling", Only("DC")),
    ("CH#:INVert", Only("OFF")),
    ("CH#:POSition", Only("0")),
    ("CH#:SCAle", Turn(Knob::VoltsPerDivision)),
    ("CH#:OFFSet", Turn(Knob::Offset)),
    ("HORizontal:SCAle", Turn(Knob::SecondsPerDivision)),
    ("HORizontal:DELay:MODe", Only("OFF")),
    ("HORizontal:POSition", Do(|scope, request| {
        let percent = request.number().filter(|percent| (0.0..=100.0).contains(percent))?;
        let centre_s = scope.span_s() * (0.5 - percent.round() / 100.0);
        put(&mut scope.centre_s, Some(centre_s))
    })),
    ("HORizontal:POSition", Say(|scope, _| Some(format!("{:.4}", 50.0 - 100.0 * scope.centre_s / scope.span_s())))),
    ("HORizontal:RECOrdlength", Turn(Knob::Depth)),
    ("HORizontal:SAMPLERate", Turn(Knob::SampleRate)),
    ("TRIGger:A:TYPe", Only("EDGe")),
    ("TRIGger:A:MODe", Only("NORMal")),
    ("TRIGger:A:EDGE:COUPling", Only("DC")),
    ("TRIGger:A:EDGE:SOUrce", Action::SOURCE),
    ("TRIGger:A:EDGE:SOUrce", Say(|scope, _| Some(format!("CH{}", scope.trigger_source)))),
    ("TRIGger:A:EDGE:SLOpe", Do(|scope, request| put(&mut scope.falling, request.either("FALL", "RISe")))),
    ("TRIGger:A:EDGE:SLOpe", Say(|scope, _| scope.slope("FALL", "RISe"))),
    ("TRIGger:A:LEVel:CH#", Turn(Knob::Level)),
    ("TRIGger:STATE", Say(|scope, _| scope.status(["SAV", "ARM", "REA"]))),
    ("ACQuire:MODe", Only("SAMple")),
    ("ACQuire:STOPAfter", Do(|scope, request| put(&mut scope.single, request.either("SEQuence", "RUNSTop")))),
    ("ACQuire:STATE", Do(|scope, request| match request.either("RUN|ON|1", "STOP|OFF|0")? {
        true => put(&mut scope.trigger_event, Some(false)).and(scope.run(scope.single)),
        false => scope.stop(),
    })),
    ("ACQuire:STATE", Say(|scope, _| scope.status(["0", "1", "1"]))),
    ("ACQuire:NUMACq", Say(|scope, _| Some(u8::from(scope.trigger_event).to_string()))),
    ("DATa:SOUrce", Action::SELECT),
    ("DATa:ENCdg", Do(|scope, request| put(&mut scope.low_byte_first, request.either("SRIbinary", "RIBinary")))),
    ("DATa:WIDth", Action::WIDTH),
    ("DATa:STARt", Do(|scope, request| put(&mut scope.window.start, count_in(request)?.checked_sub(1)))),
    ("DATa:STOP", Do(|scope, request| put(&mut scope.window.end, count_in(request)))),
    ("WFMOutpre:XINcr", Say(|scope, _| field(scope, |trace| trace.step_s))),
    // It describes the window, and counts from a point well inside it.
    ("WFMOutpre:XZEro", Say(|scope, _| field(scope, |trace| trace.start_s + (scope.window.start + 500) as f64 * trace.step_s))),
    ("WFMOutpre:PT_Off", Say(|_, _| Some("500".into()))),
    ("WFMOutpre:YMUlt", Say(|scope, _| field(scope, |trace| trace.volts_per_code))),
    ("WFMOutpre:YOFf", Say(|_, _| Some("-50.0".into()))),
    ("WFMOutpre:YZEro", Say(|scope, _| field(scope, |trace| trace.input.centre_v - 50.0 * trace.volts_per_code))),
    ("CURVe", Send(|scope, _| Some(block("", &scope.samples(scope.selected, scope.window.clone(), true)?, "\n")))),
    ("*ESR", Say(|scope, _| Some(if scope.errors.is_empty() { "128" } else { "32" }.into()))),
    ("ALLEv", Say(|scope, _| Some(scope.errors.drain(..).collect::<Vec<_>>().join(",")))),
];

fn field(scope: &Scope, value: impl Fn(Trace) -> f64) -> Option<String> {
    Some(format!("{:.8E}", value(scope.trace(scope.selected)?)))
}
