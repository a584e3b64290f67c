//! One record, taken with whatever the front panel is set to.

use std::time::Duration;

use super::ProfiledDigitizer;
use crate::instrument::error::{InstrumentError, Result};
use crate::instrument::{Digitizer, Trigger};
use crate::waveform::Record;

const POLL: Duration = Duration::from_millis(20);
/// How long a digitizer may go on saying "stopped" after it was armed.
const SLOW_START_S: f64 = 1.5;

impl ProfiledDigitizer {
    pub fn capture(
        &mut self,
        channels: &[u8],
        wait_s: f64,
        mut on_ready: impl FnMut(),
    ) -> Result<Record> {
        // A signal that is always there can start and end an acquisition between two polls. The
        // record counts as new only if it differs from the one before.
        if !self.acquire(wait_s, &mut on_ready)? {
            self.download(channels)?;
            if !self.acquire(wait_s, &mut on_ready)? && self.stale.is_none() {
                return Err(InstrumentError::StaleRecord);
            }
        }
        self.download(channels)
    }

    /// Returns once the digitizer has stopped, and says whether it was ever seen acquiring.
    fn acquire(&mut self, wait_s: f64, on_ready: &mut impl FnMut()) -> Result<bool> {
        self.arm()?;
        let clock = self.session.clock.clone();
        let (armed_at, mut announced) = (clock.now(), false);
        loop {
            let waited_s = clock.seconds_since(armed_at);
            let trigger = self.trigger()?;
            let started = self
                .armed
                .as_ref()
                .is_some_and(|armed| armed.seen_acquiring);
            match trigger {
                Trigger::Captured => return Ok(true),
                Trigger::Ready if !announced => {
                    announced = true;
                    on_ready();
                }
                _ if !started && waited_s > SLOW_START_S => return Ok(false),
                _ if started && waited_s > wait_s => {
                    return Err(InstrumentError::NoTrigger(wait_s));
                }
                _ => clock.sleep(POLL),
            }
        }
    }
}
