//! Cutting short, from another thread, whatever a link is doing.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// How often a waiting link looks for an interrupt.
pub(in crate::instrument) const CHECK_EVERY: Duration = Duration::from_millis(10);
/// A healthy instrument finishes its reply within this, and so stays in step.
const GRACE_FOR_A_REPLY: Duration = Duration::from_millis(60);

/// While it is raised, its link sends nothing and soon stops waiting.
#[derive(Debug, Clone, Default)]
pub(crate) struct Interrupt(Arc<Mutex<Option<Instant>>>);

impl Interrupt {
    pub fn raise(&self) {
        self.raised_at().get_or_insert_with(Instant::now);
    }

    pub fn clear(&self) {
        *self.raised_at() = None;
    }

    pub fn is_raised(&self) -> bool {
        self.raised_at().is_some()
    }

    pub(super) fn ends_waiting(&self) -> bool {
        (self.raised_at()).is_some_and(|at| at.elapsed() >= GRACE_FOR_A_REPLY)
    }

    fn raised_at(&self) -> MutexGuard<'_, Option<Instant>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
