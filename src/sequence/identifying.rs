//! Asking each instrument who it is, and refusing a bench that is not the dataset's.

use super::halt::{Halt, Result, blame};
use super::runner::Runner;
use crate::config::Role;
use crate::dataset::Event;
use crate::instrument::Identity;

impl Runner {
    pub fn identify(&mut self) -> Result<()> {
        let identities = self.ask_identities()?;
        self.require_same_world(identities.iter().any(|(_, identity)| identity.simulated))?;
        for (role, Identity { text, simulated }) in identities {
            let history = &self.so_far.history;
            match history.identities.get(&role) {
                Some(known) if *known == text => {}
                // Two supplies of one make can swap ports at a restart.
                Some(known) if !history.shots.is_empty() => {
                    let message = format!(
                        "the {role} was \"{known}\" and now answers \"{text}\": check its address"
                    );
                    return Err(Halt::Fault(message));
                }
                _ => self.log(Event::Identified {
                    role,
                    identity: text,
                    simulated,
                })?,
            }
        }
        self.evaluate()
    }

    fn ask_identities(&mut self) -> Result<Vec<(Role, Identity)>> {
        let all = &mut self.instruments;
        let replies = [
            (
                Role::Generator,
                all.generator.as_mut().map(|one| one.identify()),
            ),
            (
                Role::Charger,
                all.charger.as_mut().map(|one| one.identify()),
            ),
            (
                Role::DcSupply,
                all.dc_supply.as_mut().map(|one| one.identify()),
            ),
            (Role::Digitizer, Some(all.digitizer.identify())),
            (
                Role::Climate,
                all.climate.as_mut().map(|one| one.identify()),
            ),
        ];
        (replies.into_iter())
            .filter_map(|(role, reply)| {
                Some(reply?.map(|identity| (role, identity)).map_err(blame(role)))
            })
            .collect()
    }

    /// One simulated line marks a dataset for good, so neither kind may join the other.
    fn require_same_world(&self, answers_as_simulator: bool) -> Result<()> {
        let history = &self.so_far.history;
        let problem = match (
            history.simulated,
            answers_as_simulator || self.rig.is_simulated(),
        ) {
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
}
