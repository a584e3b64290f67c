//! Taking turns on a GPIB bus, where one exchange must end before another instrument's begins.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use super::Interrupt;
use super::interrupt::CHECK_EVERY;
use crate::instrument::error::{InstrumentError, Result};

#[derive(Clone, Default)]
pub(super) struct Bus(Arc<(Mutex<Queue>, Condvar)>);

#[derive(Default)]
struct Queue {
    in_use: bool,
    /// Each waiting exchange's ticket, and whether it makes the bench safe.
    waiting: VecDeque<(u64, bool)>,
    tickets: u64,
    /// How many instruments are being made safe. No other exchange starts meanwhile.
    reservations: usize,
}

impl Queue {
    fn next(&self) -> Option<u64> {
        let mut waiting = self.waiting.iter();
        let next = waiting.find(|(_, urgent)| *urgent || self.reservations == 0);
        next.filter(|_| !self.in_use).map(|(ticket, _)| *ticket)
    }
}

impl Bus {
    pub fn take_turn(&self, urgent: bool, interrupt: &Interrupt) -> Result<Turn> {
        let mut queue = self.queue();
        queue.tickets += 1;
        let ticket = queue.tickets;
        queue.waiting.push_back((ticket, urgent));
        while queue.next() != Some(ticket) && !interrupt.is_raised() {
            let woken = self.0.1.wait_timeout(queue, CHECK_EVERY);
            queue = woken.unwrap_or_else(PoisonError::into_inner).0;
        }
        let served = queue.next() == Some(ticket);
        queue.waiting.retain(|(other, _)| *other != ticket);
        if !served {
            return Err(InstrumentError::Interrupted);
        }
        queue.in_use = true;
        Ok(Turn(self.clone()))
    }

    pub fn reserve(&self) -> Reservation {
        self.queue().reservations += 1;
        Reservation(self.clone())
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.0.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The bus is one instrument's for as long as this lives.
pub(in crate::instrument) struct Turn(Bus);

impl Drop for Turn {
    fn drop(&mut self) {
        self.0.queue().in_use = false;
        self.0.0.1.notify_all();
    }
}

/// Only urgent exchanges get a turn for as long as this lives.
pub(super) struct Reservation(Bus);

impl Drop for Reservation {
    fn drop(&mut self) {
        self.0.queue().reservations -= 1;
        self.0.0.1.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn making_safe_goes_ahead_of_exchanges_that_waited_longer() {
        let (bus, served) = (Bus::default(), Mutex::new(Vec::new()));
        let download = bus.take_turn(false, &Interrupt::default()).unwrap();
        std::thread::scope(|scope| {
            for (place, urgent) in [false, false, true].into_iter().enumerate() {
                let (bus, served) = (&bus, &served);
                scope.spawn(move || {
                    let _reservation = urgent.then(|| bus.reserve());
                    let _turn = bus.take_turn(urgent, &Interrupt::default()).unwrap();
                    served.lock().unwrap().push(place);
                });
                while bus.queue().waiting.len() <= place {
                    std::thread::yield_now();
                }
            }
            drop(download);
        });
        assert_eq!(*served.lock().unwrap(), [2, 0, 1]);
    }
}
