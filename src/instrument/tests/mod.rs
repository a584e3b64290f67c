//! Drivers against scripted instruments.

mod addresses;
mod climate;
mod digitizer_transcripts;
mod link_faults;
mod modbus;
mod profiles;
mod script;
mod supply_transcripts;
mod transports;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::profile::built_in_text;
use super::*;
use crate::clock::{Clock, VirtualClock};
use crate::config::{Instrument, Rig, Role};
use crate::files::parse_toml;
use script::Script;

/// Long enough for a busy computer. Only tests that wait for a timeout use it.
const SHORT_TIMEOUT_S: f64 = 0.4;

/// A rig on which everything is manual but a digitizer, whose port is never opened.
fn manual_rig() -> Rig {
    let mut rig: Rig = parse_toml(include_str!("../../../rigs/manual.toml")).unwrap();
    rig.digitizer.address = Some("/no/such/port".to_owned());
    rig
}

fn instrument(profile: &str) -> Instrument {
    Instrument {
        profile: profile.to_owned(),
        timeout_s: Some(20.0),
        ..Instrument::default()
    }
}

/// One driver, and the script that plays its instrument.
struct Scene {
    instruments: Instruments,
    clock: Arc<VirtualClock>,
    script: Script,
}

impl Scene {
    fn new(role: Role, profile: &str, script: &str) -> Self {
        Self::with(role, instrument(profile), Script::on_socket(script))
    }

    fn with(role: Role, mut instrument: Instrument, script: Script) -> Self {
        instrument.address = Some(script.address.clone());
        let mut rig = manual_rig();
        *rig.instrument_mut(role).unwrap() = instrument;
        let profiles = Profiles::load(&rig, Path::new("")).unwrap();
        let clock = Arc::new(VirtualClock::new(jiff::Timestamp::UNIX_EPOCH));
        let instruments = Instruments::new(&rig, &profiles, clock.clone(), None).unwrap();
        Self {
            instruments,
            clock,
            script,
        }
    }

    fn digitizer(&mut self) -> &mut dyn Digitizer {
        self.instruments.digitizer()
    }

    fn supply(&mut self) -> &mut dyn Supply {
        self.instruments.dc_supply.as_deref_mut().unwrap()
    }

    /// Two seconds later.
    fn poll(&mut self) -> Trigger {
        self.clock.sleep(Duration::from_secs(2));
        self.digitizer().trigger().unwrap()
    }

    /// Requires that the driver sent the whole script, and nothing else.
    fn finish(self) {
        drop(self.instruments);
        let _ = self.script.finish();
    }
}
