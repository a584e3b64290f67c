//! What a person can do in the simulated hall, as typed lines.

use crate::simulator::{Hall, TrueImpulse};
use crate::text::{excerpt, typed_number};
use crate::units::Terminal;

pub(super) const HELP: &str = "\
Type one of:
  srat [H h], eseat [H h]   mount a terminal; heights of plate and terminal in m (2.5 and 1)
  open, close               the interlock
  dc KV, charge KV          the front panels; 0 switches off
  fire, earth, unearth      the generator's buttons
  spike                     interference triggers the digitizer
  status, help, quit";

/// The reply to a line, or `None` to quit.
pub(super) fn obey(hall: &Hall, line: &str) -> Option<String> {
    let line = line.to_lowercase();
    let mut words = line.split_whitespace();
    let verb = words.next().unwrap_or("status");
    let number = |word: &str| typed_number(word).unwrap_or(f64::NAN);
    let numbers: Vec<f64> = words.map(number).collect();
    let terminal = if verb == "srat" {
        Terminal::Srat
    } else {
        Terminal::Eseat
    };
    match (verb, numbers.as_slice()) {
        ("srat" | "eseat", []) => hall.mount(terminal, 2.5, 1.0),
        ("srat" | "eseat", &[plate @ 0.1..=100.0, tip @ 0.01..=100.0]) if tip < plate => {
            hall.mount(terminal, plate, tip)
        }
        ("open" | "close", []) => hall.set_interlock(verb == "close"),
        ("earth" | "unearth", []) => hall.set_earthed(verb == "earth"),
        ("dc", &[kv @ 0.0..=1000.0]) => hall.set_dc(kv),
        ("charge", [0.001..=10_000.0]) if hall.state().earthed => {
            return Some("The generator is earthed: type `unearth` first.".to_owned());
        }
        ("charge", &[kv @ 0.0..=10_000.0]) => hall.set_charge(kv),
        ("fire", []) => hall.fire(),
        ("spike", []) => hall.trigger_falsely(),
        ("status", []) => {}
        ("help" | "?", _) => return Some(HELP.to_owned()),
        ("quit" | "exit" | "q", []) => return None,
        _ => return Some(format!("Cannot do \"{}\". {HELP}", excerpt(line.trim()))),
    }
    let (state, air) = (hall.state(), hall.climate());
    Some(format!(
        "{} mounted, interlock {}, {}, charge {:.1} kV{}, DC {:.1} kV{}, fire commands {}; {} hPa, {} °C, {} %",
        state.terminal,
        if state.interlock_closed {
            "closed"
        } else {
            "open"
        },
        if state.earthed {
            "earthed"
        } else {
            "not earthed"
        },
        state.charge_kv,
        if state.charging { " (on)" } else { "" },
        state.dc_kv,
        if state.dc_on { " (on)" } else { "" },
        state.fire_commands,
        air.pressure_hpa,
        air.temperature_c,
        air.humidity_percent,
    ))
}

pub(super) fn describe(number: usize, impulse: &TrueImpulse) -> String {
    let outcome = match impulse.emission_us {
        Some(emission_us) => format!("breakdown at {emission_us:.2} µs"),
        None => "withstand".to_owned(),
    };
    let early = if impulse.commanded {
        ""
    } else {
        ", fired early"
    };
    let missed = if impulse.digitizer_ready {
        ""
    } else {
        ", digitizer not ready"
    };
    let (at, terminal, kv) = (impulse.at, impulse.terminal, impulse.charge_kv);
    format!("{at:.0} impulse {number}: {terminal}, charged to {kv:.1} kV, {outcome}{early}{missed}")
}
