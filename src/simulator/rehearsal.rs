//! A simulated bench, its operator and its virtual clock, ready for a run.

use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;

use super::operator::SimulatedOperator;
use super::{Elapsed, SimulatedBench};
use crate::clock::{Clock, VirtualClock, later};
use crate::config::Rig;
use crate::dataset::{Entry, Event};
use crate::error::Result;
use crate::instrument::Profiles;
use crate::sequence::Connection;

/// How long a simulated test is taken to have stood still before it is resumed.
const STANDSTILL: Duration = Duration::from_secs(600);

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Rehearsal {
    pub answers_itself: bool,
    /// Virtual seconds to a real one; `None` for no waiting at all.
    pub speed: Option<u32>,
}

impl Rehearsal {
    /// Goes on from `journal`. The connection holds for as long as the bench lives.
    pub fn start(
        self,
        rig: &Rig,
        profiles: &Profiles,
        journal: &[Entry],
    ) -> Result<(Connection, SimulatedBench)> {
        let resumed_at = journal.last().map(|entry| later(entry.at, STANDSTILL));
        let clock = Arc::new(VirtualClock::new(
            resumed_at.unwrap_or_default().max(Timestamp::now()),
        ));
        clock.set_speed(self.speed);
        let first = journal
            .iter()
            .find(|entry| matches!(entry.event, Event::Rig(_)));
        let charges = journal
            .iter()
            .filter(|entry| matches!(entry.event, Event::Charging(_)));
        let elapsed = Elapsed {
            began_at: first.map_or(clock.now(), |entry| entry.at),
            impulses: charges.count() as u32,
        };
        let bench = SimulatedBench::start(rig, profiles, clock.clone(), elapsed)?;
        let connection = Connection {
            rig: bench.served_rig().clone(),
            attendant: Some(Arc::new(SimulatedOperator {
                hall: bench.hall(),
                clock: clock.clone(),
                answers: self.answers_itself,
            })),
            clock: clock.clone(),
            virtual_clock: Some(clock),
            wire_log: None,
        };
        Ok((connection, bench))
    }
}
