//! Rigol DS1000Z, MSO5000 and DHO.

use super::Action::{self, Do, Only, Say, Send, Turn};
use super::{Dialect, DigitizerLink, Hardware, Knob, Scope, USUAL_HARDWARE, block, count_in, put};

const MOST_POINTS_PER_READ: usize = 250_000;

pub(super) static DS1000Z: Dialect = Dialect {
    link: DigitizerLink::Socket,
    identity: "RIGOL TECHNOLOGIES,DS1104Z,SIMULATED,0.0",
    hardware: Hardware {
        horizontal_divisions: 12.0,
        fine_scale: false,
        depths: |channels| match channels {
            0 | 1 => &[12_000, 120_000, 1_200_000, 12_000_000],
            2 => &[6000, 60_000, 600_000, 6_000_000],
            _ => &[3000, 30_000, 300_000, 3_000_000],
        },
        ..USUAL_HARDWARE
    },
    commands: &[COMMANDS],
};

pub(super) static MSO5000: Dialect = Dialect {
    link: DigitizerLink::Socket,
    identity: "RIGOL TECHNOLOGIES,MSO5074,SIMULATED,0.0",
    hardware: USUAL_HARDWARE,
    commands: &[COMMANDS],
};

pub(super) static DHO: Dialect = Dialect {
    link: DigitizerLink::Socket,
    identity: "RIGOL TECHNOLOGIES,DHO804,SIMULATED,0.0",
    hardware: Hardware {
        bits: 12,
        stale_rate: true,
        ..USUAL_HARDWARE
    },
    commands: &[TWELVE_BITS, COMMANDS],
};

#[rustfmt::skip]
const TWELVE_BITS: &[(&str, Action)] = &[
    ("TIMebase:ROLL", Only("0|OFF")),
    ("WAVeform:FORMat", Do(|scope, request| {
        scope.low_byte_first = true;
        put(&mut scope.words, request.either("WORD", "BYTE"))
    })),
];

#[rustfmt::skip]
const COMMANDS: &[(&str, Action)] = &[
    ("CHANnel#:DISPlay", Action::SWITCH),
    ("CHANnel#:PROBe", Turn(Knob::Probe)),
    ("CHANnel#:COUPling", Only("DC")),
    ("CHANnel#:INVert", Only("OFF|0")),
    ("CHANnel#:VERNier", Only("ON|1|OFF|0")),
    ("CHANnel#:SCALe", Turn(Knob::VoltsPerDivision)),
    ("CHANnel#:OFFSet", Turn(Knob::Offset)),
    ("TIMebase:MODE", Only("MAIN")),
    ("TIMebase:SCALe", Turn(Knob::SecondsPerDivision)),
    ("TIMebase:MAIN:SCALe", Turn(Knob::SecondsPerDivision)),
    ("TIMebase:MAIN:OFFSet", Turn(Knob::Delay)),
    ("ACQuire:TYPE", Only("NORMal")),
    ("ACQuire:MDEPth", Do(|scope, request| scope.running_since_s.and_then(|_| scope.turn(Knob::Depth, request)))),
    ("ACQuire:MDEPth", Turn(Knob::Depth)),
    ("ACQuire:SRATe", Turn(Knob::SampleRate)),
    ("TRIGger:MODE", Only("EDGE")),
    ("TRIGger:COUPling", Only("DC")),
    ("TRIGger:SWEep", Only("NORMal|AUTO")),
    ("TRIGger:EDGE:SOURce", Action::SOURCE),
    ("TRIGger:EDGE:SOURce", Say(|scope, _| Some(format!("CHAN{}", scope.trigger_source)))),
    ("TRIGger:EDGE:SLOPe", Action::SLOPE),
    ("TRIGger:EDGE:SLOPe", Say(|scope, _| scope.slope("NEG", "POS"))),
    ("TRIGger:EDGE:LEVel", Turn(Knob::Level)),
    ("TRIGger:STATus", Say(|scope, _| scope.status(["STOP", "RUN", "WAIT"]))),
    ("TFORce", Action::FORCE),
    ("RUN", Action::RUN),
    ("STOP", Action::STOP),
    ("SINGle", Action::SINGLE),
    ("WAVeform:SOURce", Action::SELECT),
    ("WAVeform:MODE", Do(|scope, request| put(&mut scope.raw, request.either("RAW", "NORMal")))),
    ("WAVeform:FORMat", Only("BYTE")),
    ("WAVeform:STARt", Do(|scope, request| put(&mut scope.window.start, count_in(request)?.checked_sub(1)))),
    ("WAVeform:STOP", Do(|scope, request| {
        let points = points(scope)?;
        put(&mut scope.window.end, count_in(request).filter(|&last| last <= points))
    })),
    ("WAVeform:PREamble", Say(|scope, _| {
        let trace = scope.trace(scope.selected)?;
        // The origin is in codes here, unlike Keysight's.
        let origin = (-trace.input.centre_v / trace.volts_per_code).round() as i64;
        let middle = if scope.words { 32_768 } else { 128 };
        let (points, step, start, gain) = (points(scope)?, trace.step_s, trace.start_s, trace.volts_per_code);
        Some(format!("0,{},{points},1,{step:.6e},{start:.6e},0,{gain:.6e},{origin},{middle}", 2 * u8::from(scope.raw)))
    })),
    ("WAVeform:DATA", Send(|scope, _| {
        let readable = scope.window.len() <= MOST_POINTS_PER_READ && scope.running_since_s.is_none();
        let window = if readable { scope.window.clone() } else { 0..0 };
        Some(block("", &scope.samples(scope.selected, window, false)?, "\n"))
    })),
    ("SYSTem:ERRor", Action::NEXT_ERROR),
];

fn points(scope: &Scope) -> Option<usize> {
    let points = scope.trace(scope.selected)?.points;
    Some(if scope.raw { points } else { points.min(1200) })
}
