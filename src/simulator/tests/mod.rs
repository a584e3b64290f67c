//! The production drivers against the simulated bench.

mod digitizers;
mod high_voltage;
mod physics;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;

use super::{DigitizerLink, Elapsed, Hall, SimulatedBench};
use crate::clock::{Clock, VirtualClock};
use crate::config::Rig;
use crate::files::parse_toml;
use crate::instrument::{Acquisition, InputRange, Instruments, Profiles, Trigger};
use crate::waveform::Record;

fn rig() -> Rig {
    parse_toml(crate::config::examples::SIMULATED_RIG).unwrap()
}

struct Lab {
    instruments: Instruments,
    hall: Hall,
    clock: Arc<VirtualClock>,
    bench: SimulatedBench,
}

impl Lab {
    fn new(rig: &Rig) -> Self {
        Self::with(rig, None, Path::new(""), 0)
    }

    fn with(rig: &Rig, link: Option<DigitizerLink>, folder: &Path, impulses: u32) -> Self {
        rig.validate().unwrap();
        let began_at = Timestamp::UNIX_EPOCH;
        let clock = Arc::new(VirtualClock::new(began_at));
        let profiles = Profiles::load(rig, folder).unwrap();
        let elapsed = Elapsed { began_at, impulses };
        let bench =
            SimulatedBench::start_over(link, rig, &profiles, clock.clone(), elapsed).unwrap();
        Self {
            instruments: Instruments::new(bench.served_rig(), &profiles, clock.clone(), None)
                .unwrap(),
            hall: bench.hall(),
            clock,
            bench,
        }
    }

    fn wait(&self, seconds: f64) {
        self.clock.sleep(Duration::from_secs_f64(seconds));
    }

    /// From the front panels. Gives the true emission time.
    fn fire_by_hand(&self, crest_kv: f64) -> Option<f64> {
        self.hall.set_earthed(false);
        self.hall.set_dc(56.0);
        self.hall.set_charge(crest_kv / 0.854);
        self.hall.fire();
        self.hall.enter().world.impulses.last().unwrap().emission_us
    }

    /// Arms, fires as soon as the driver allows, and downloads both channels.
    fn shoot(&mut self, crest_kv: f64) -> (Option<f64>, Record) {
        self.instruments.digitizer().arm().unwrap();
        let ready = (0..200).any(|_| {
            self.wait(0.01);
            self.instruments.digitizer().trigger().unwrap() == Trigger::Ready
        });
        assert!(ready);
        let emission_us = self.fire_by_hand(crest_kv);
        assert_eq!(
            self.instruments.digitizer().trigger().unwrap(),
            Trigger::Captured
        );
        (
            emission_us,
            self.instruments.digitizer().download(&[1, 2]).unwrap(),
        )
    }
}

/// For a crest at the simulated rig's divider, with the shunt's channel.
fn acquisition(crest_kv: f64, after_trigger_s: f64) -> Acquisition {
    let crest_v = crest_kv / 50.0;
    let input = |channel, min_v, max_v| InputRange {
        channel,
        min_v,
        max_v,
        impedance: None,
    };
    Acquisition {
        inputs: vec![
            input(1, -1.2 * crest_v, 0.25 * crest_v),
            input(2, -10.0, 10.0),
        ],
        trigger_level_v: -0.15 * crest_v,
        trigger_falling: true,
        before_trigger_s: 150e-6,
        after_trigger_s,
        step_s: 1e-7,
    }
}
