//! A profile's actions on the wire: commands, timed pulses, and the heartbeat.

use std::time::Instant;

use super::{Session, Step};
use crate::instrument::Permit;
use crate::instrument::error::{InstrumentError, Result};
use crate::instrument::profile::{Action, Values};

impl Session {
    /// Stops at the first failure. Nothing is sent twice, but for the end of a pulse.
    pub fn perform(&mut self, action: &Action, values: Values) -> Result<()> {
        self.release_pulses()?;
        for step in &action.steps {
            let Some(release) = &step.release else {
                self.order(&step.command.with(values))?;
                continue;
            };
            (self.outputs.releases_owed).insert(release.command.with(&[]));
            let held =
                (self.order(&step.command.with(values))).and_then(|()| self.wait(release.seconds));
            // The start may have arrived though its reply did not.
            let released = self.release_pulses();
            held.and(released)?;
        }
        Ok(())
    }

    fn release_pulses(&mut self) -> Result<()> {
        for command in self.outputs.releases_owed.clone() {
            self.order(&command)?;
            self.outputs.releases_owed.remove(&command);
        }
        Ok(())
    }

    /// For actions that make the bench safe, and so may be repeated: each command goes out at once,
    /// even when replies are in doubt or an earlier command fails.
    pub fn insist(&mut self, actions: &[&Action], values: Values) -> Result<()> {
        // Finds a link that closed while idle, so that the commands go to a new one.
        let _ = self.link.take_turn().and_then(|_turn| self.link.discard());
        let mut outcome = Ok(());
        for command in self.outputs.releases_owed.clone() {
            self.insist_on(&command, &mut outcome);
        }
        for step in actions.iter().flat_map(|action| &action.steps) {
            self.insist_on(&step.command.with(values), &mut outcome);
            if let Some(release) = &step.release {
                (self.outputs.releases_owed).insert(release.command.with(&[]));
                outcome = outcome.and(self.wait(release.seconds));
                self.insist_on(release.command.text(), &mut outcome);
            }
        }
        if outcome.is_ok() {
            self.outputs.releases_owed.clear();
        }
        outcome
    }

    /// `outcome` keeps the first failure.
    fn insist_on(&mut self, command: &str, outcome: &mut Result<()>) {
        // A Modbus request must be answered, or time out, before the next one goes.
        let is_modbus = self.profile.modbus.is_some();
        if !is_modbus && (self.step != Step::Level || outcome.is_err()) {
            let _ = self.tell(command);
        }
        if outcome.is_ok() {
            *outcome = self.order(command);
        } else if is_modbus {
            let _ = self.order(command);
        }
    }

    /// Sends the next beat, if one is due and the permit still holds.
    pub fn beat(&mut self, permit: &Permit) -> Result<()> {
        let profile = self.profile.clone();
        let Some(heartbeat) = &profile.heartbeat else {
            return Ok(());
        };
        let is_due = |at: Instant| at.elapsed().as_secs_f64() >= heartbeat.every_s;
        if !self.outputs.last_beat.is_none_or(is_due) || !permit.is_valid() {
            return Ok(());
        }
        self.begin_energising(permit)?;
        let command = &heartbeat.send[self.outputs.beats % heartbeat.send.len()];
        // A beat energises nothing, so one that was answered with noise may be sent again.
        let sent = match self.order(command.text()) {
            Err(InstrumentError::Refused { .. }) => self.order(command.text()),
            first => first,
        };
        self.end_purpose();
        match sent {
            Ok(()) => {
                self.outputs.beats += 1;
                self.outputs.last_beat = Some(Instant::now());
                Ok(())
            }
            Err(InstrumentError::NotPermitted) => Ok(()),
            Err(fault) => Err(fault),
        }
    }
}
