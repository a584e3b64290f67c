//! Asking each instrument who it is, and refusing a bench that is not the dataset's.

use super::control_room::ControlRoom;
use super::halt::{Halt, Result};
use crate::config::{Rig, Role};
use crate::dataset::{Event, History};
use crate::instrument::Identity;

/// The guard asks the generator and the supplies as it starts.
pub(super) fn high_voltage_identities(room: &mut ControlRoom) -> Result<Vec<(Role, Identity)>> {
    loop {
        if let Some(identities) = room.check_bench()?.identities() {
            return Ok(identities);
        }
        room.bench.sleep_briefly();
    }
}

pub(super) fn record_identities(
    room: &mut ControlRoom,
    rig: &Rig,
    identities: Vec<(Role, Identity)>,
) -> Result<()> {
    let history = &room.logbook.evaluation().clone().history;
    let answers_as_simulator = identities.iter().any(|(_, identity)| identity.simulated);
    require_same_world(history, answers_as_simulator || rig.is_simulated())?;
    for (
        role,
        Identity {
            text, simulated, ..
        },
    ) in identities
    {
        match history.identities.get(&role) {
            Some(known) if *known == text => {}
            // Two supplies of one make can swap ports at a restart.
            Some(known) if !history.shots.is_empty() && history.has_begun_u100() => {
                let message = format!(
                    "the {role} was \"{known}\" and now answers \"{text}\": check its address"
                );
                return Err(Halt::Fault(message));
            }
            _ => room.logbook.append(Event::Identified {
                role,
                identity: text,
                simulated,
            })?,
        }
    }
    room.logbook.evaluate()
}

/// One simulated line marks a dataset for good, so neither kind may join the other.
fn require_same_world(history: &History, bench_is_simulated: bool) -> Result<()> {
    let problem = match (history.simulated, bench_is_simulated) {
        (true, false) => "the dataset holds simulated data, and this bench is real",
        (false, true) if !history.parts.is_empty() => {
            "the dataset holds real data, and this bench is simulated"
        }
        _ => return Ok(()),
    };
    Err(Halt::Fault(format!(
        "{problem}: name a new folder with --out"
    )))
}
