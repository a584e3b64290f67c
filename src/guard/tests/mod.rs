//! The guard's decisions, with no thread and no link.

mod every_state;
mod schedules;

use std::path::Path;

use super::decision::decide;
use super::message::{Input, Order, Reply, Task, Time};
use super::*;
use crate::config::examples::SIMULATED_RIG;
use crate::config::rig::MANUAL;
use crate::config::{Instrument, Rig, Role};
use crate::files::parse_toml;
use crate::instrument::{Identity, Profiles};

const DC_KV: f64 = 56.0;
const CHARGE_KV: f64 = 1200.0;

fn rig(has_charger: bool, manual: &[Role]) -> Rig {
    let mut rig: Rig = parse_toml(SIMULATED_RIG).unwrap();
    rig.limits.settle_s = 4.0;
    rig.impulse.charge_time_s = 1.0;
    rig.charger = has_charger.then(|| rig.dc_supply.clone());
    for &role in manual {
        *rig.instrument_mut(role).unwrap() = Instrument {
            profile: MANUAL.to_owned(),
            ..Instrument::default()
        };
    }
    rig
}

fn setup_of(rig: &Rig) -> Setup {
    Setup::new(rig, &Profiles::load(rig, Path::new("")).unwrap(), true)
}

fn identity() -> Reply {
    Reply::Identity(Identity {
        text: "a test".to_owned(),
        simulated: true,
        says_negative: false,
    })
}

fn energises(task: Task) -> bool {
    matches!(task, Task::LiftEarth | Task::SwitchOn { .. } | Task::Fire)
}
