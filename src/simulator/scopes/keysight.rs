//! Keysight InfiniiVision and Infiniium.

use std::mem::take;

use super::Action::{self, Do, Only, Say, Send, Turn};
use super::{
    Dialect, DigitizerLink, Hardware, Knob, USUAL_HARDWARE, block, count_in, impedance, put,
    set_impedance,
};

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

pub(super) static INFINIIUM: Dialect = Dialect {
    link: DigitizerLink::Socket,
    identity: "KEYSIGHT TECHNOLOGIES,DSOS104A,SIMULATED,0.0",
    hardware: Hardware {
        bits: 10,
        offset_sign: 1.0,
        depths: |_| &[20_000, 50_000, 100_000, 200_000, 500_000, 1_000_000],
        headers: true,
        ..USUAL_HARDWARE
    },
    commands: &[WHERE_INFINIIUM_DIFFERS, COMMANDS],
};

#[rustfmt::skip]
const WHERE_INFINIIUM_DIFFERS: &[(&str, Action)] = &[
    ("SYSTem:HEADer", Action::HEADERS),
    ("CHANnel#:INPut", Do(|scope, request| set_impedance(scope, request, ["DC50", "DC"]))),
    ("CHANnel#:INPut", Say(|scope, request| impedance(scope, request, ["DC50", "DC"]))),
    ("CHANnel#:PROBe", Say(|scope, request| Some(format!("{:.5E},RAT", scope.read(Knob::Probe, request)?)))),
    ("ACQuire:MODE", Only("RTIMe")),
    ("ACQuire:AVERage|INTerpolate", Only("OFF")),
    ("ACQuire:SRATe", Only("AUTO")),
    ("ACQuire:POINts", Turn(Knob::Depth)),
    ("TRIGger:SWEep", Only("TRIGgered")),
    ("TRIGger:LEVel", Do(|scope, request| put(&mut scope.level_v, request.argument.split_once(',')?.1.parse().ok()))),
    ("TRIGger:LEVel", Turn(Knob::Level)),
    ("ADER", Say(|scope, _| Some(u8::from(take(&mut scope.trigger_event)).to_string()))),
    ("WAVeform:STReaming", Only("OFF")),
    ("WAVeform:PREamble", Say(|scope, _| {
        let trace = scope.trace(scope.selected)?;
        Some(format!(
            "2,1,{},1,{:.8E},{:.8E},0,{:.8E},{:.8E},0,1,1.0E-3,0.0,8.0,0.0,\"01 JAN 2000\",\"00:00:00:00\",\"SIMULATED\",0,100,2,1,1.0E9,0.0",
            trace.points, trace.step_s, trace.start_s, trace.volts_per_code, trace.input.centre_v,
        ))
    })),
    ("WAVeform:DATA", Send(|scope, _| Some(block("", &scope.samples(scope.selected, 0..usize::MAX, true)?, "\n")))),
];

#[rustfmt::skip]
const COMMANDS: &[(&str, Action)] = &[
    ("CHANnel#:DISPlay", Action::SWITCH),
    ("CHANnel#:PROBe", Turn(Knob::Probe)),
    ("CHANnel#:IMPedance", Do(|scope, request| set_impedance(scope, request, ["FIFTy", "ONEMeg"]))),
    ("CHANnel#:IMPedance", Say(|scope, request| impedance(scope, request, ["FIFT", "ONEM"]))),
    ("TRIGger:FORCe", Action::FORCE),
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
