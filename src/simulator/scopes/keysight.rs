//! Keysight InfiniiVision.

use std::mem::take;

use super::Action::{self, Do, Only, Say, Send, Turn};
use super::{Dialect, DigitizerLink, Hardware, Knob, USUAL_HARDWARE, block, count_in, put};

pub(super) static INFINIIVISION: Dialect = Dialect {
    link: DigitizerLink::Socket,
    identity: "KEYSIGHT TECHNOLOGIES,DSO-X 3024T,SIMULATED,0.0",
    hardware: Hardware {
        offset_sign: 1.0,
        depths: |_| &[200_000],
        ..USUAL_HARDWARE
    },
    commands: &[COMMANDS],
};

#[rustfmt::skip]
const COMMANDS: &[(&str, Action)] = &[
    ("CHANnel#:DISPlay", Action::SWITCH),
    ("CHANnel#:PROBe", Turn(Knob::Probe)),
    ("CHANnel#:COUPling", Only("DC")),
    ("CHANnel#:INVert", Only("OFF|0")),
    ("CHANnel#:SCALe", Turn(Knob::VoltsPerDivision)),
    ("CHANnel#:OFFSet", Turn(Knob::Offset)),
    ("TIMebase:MODE", Only("MAIN")),
    ("TIMebase:REFerence", Only("CENTer")),
    ("TIMebase:SCALe", Turn(Knob::SecondsPerDivision)),
    ("TIMebase:POSition", Turn(Knob::Delay)),
    ("ACQuire:TYPE", Only("NORMal")),
    ("ACQuire:SRATe", Turn(Knob::SampleRate)),
    ("TRIGger:MODE", Only("EDGE")),
    ("TRIGger:SWEep", Only("NORMal")),
    ("TRIGger:EDGE:COUPling", Only("DC")),
    ("TRIGger:EDGE:SOURce", Action::SOURCE),
    ("TRIGger:EDGE:SOURce", Say(|scope, _| Some(format!("CHAN{}", scope.trigger_source)))),
    ("TRIGger:EDGE:SLOPe", Action::SLOPE),
    ("TRIGger:EDGE:SLOPe", Say(|scope, _| scope.slope("NEG", "POS"))),
    ("TRIGger:EDGE:LEVel", Turn(Knob::Level)),
    ("RUN", Action::RUN),
    ("STOP", Action::STOP),
    ("SINGle", Action::SINGLE),
    ("AER", Say(|scope, _| Some(format!("+{}", u8::from(scope.is_ready() && take(&mut scope.armed_event)))))),
    ("TER", Say(|scope, _| Some(format!("+{}", u8::from(take(&mut scope.trigger_event)))))),
    ("OPERegister:CONDition", Say(|scope, _| scope.status(["+4096", "+4104", "+4136"]))),
    ("WAVeform:SOURce", Action::SELECT),
    ("WAVeform:FORMat", Action::WIDTH),
    ("WAVeform:UNSigned", Only("ON|1")),
    ("WAVeform:BYTeorder", Action::BYTE_ORDER),
    ("WAVeform:POINts:MODE", Do(|scope, request| put(&mut scope.raw, request.either("RAW|MAXimum", "NORMal")))),
    ("WAVeform:POINts", Do(|scope, request| {
        let count = if request.says("MAXimum") { usize::MAX } else { count_in(request)? };
        put(&mut scope.window.end, Some(if scope.raw { count } else { count.min(62_500) }))
    })),
    ("WAVeform:PREamble", Say(|scope, _| {
        let trace = scope.trace(scope.selected)?;
        let (format, middle) = if scope.words { (1, 32_768) } else { (0, 128) };
        Some(format!(
            "+{format},+0,+{},+1,{:+.8E},{:+.8E},+0,{:+.8E},{:+.8E},+{middle}",
            trace.points.min(scope.window.end), trace.step_s, trace.start_s, trace.volts_per_code, trace.input.centre_v,
        ))
    })),
    ("WAVeform:DATA", Send(|scope, _| Some(block("", &scope.samples(scope.selected, scope.window.clone(), false)?, "\n")))),
    ("SYSTem:ERRor", Action::NEXT_ERROR),
];
