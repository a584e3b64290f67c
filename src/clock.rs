//! The time that a test runs on: the wall's, or a virtual one for a simulated bench.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use jiff::Timestamp;

pub(crate) trait Clock: Send + Sync {
    /// Never runs backwards.
    fn now(&self) -> Timestamp;

    fn sleep(&self, duration: Duration);

    /// False where time moves in leaps, with nothing happening in between.
    fn is_real(&self) -> bool {
        false
    }

    /// How often the bench is looked at while a test waits.
    fn poll_period(&self) -> Duration {
        Duration::from_millis(200)
    }

    fn seconds_since(&self, earlier: Timestamp) -> f64 {
        self.now().duration_since(earlier).as_secs_f64()
    }
}

/// The wall's time at the start, advanced by the monotonic clock, so that a correction of the
/// system's time cannot shorten the wait between two impulses.
pub(crate) struct WallClock {
    started_at: Timestamp,
    started: Instant,
}

impl WallClock {
    pub fn new() -> Self {
        Self {
            started_at: Timestamp::now(),
            started: Instant::now(),
        }
    }
}

impl Clock for WallClock {
    fn now(&self) -> Timestamp {
        later(self.started_at, self.started.elapsed())
    }

    fn sleep(&self, duration: Duration) {
        std::thread::sleep(duration);
    }

    fn is_real(&self) -> bool {
        true
    }
}

/// Moves only when it is slept on.
pub(crate) struct VirtualClock {
    now: Mutex<Timestamp>,
    /// Virtual seconds to a real one; 0 does not wait at all.
    speed: AtomicU32,
}

impl VirtualClock {
    pub fn new(start: Timestamp) -> Self {
        Self {
            now: Mutex::new(start),
            speed: AtomicU32::new(0),
        }
    }

    /// `None` runs as fast as the machine allows.
    pub fn set_speed(&self, times_real: Option<u32>) {
        self.speed.store(times_real.unwrap_or(0), Ordering::Relaxed);
    }

    fn time(&self) -> std::sync::MutexGuard<'_, Timestamp> {
        self.now.lock().unwrap_or_else(|held| held.into_inner())
    }
}

impl Clock for VirtualClock {
    fn now(&self) -> Timestamp {
        *self.time()
    }

    /// A tenth of a real second, so that an abort is as prompt at any speed.
    fn poll_period(&self) -> Duration {
        match self.speed.load(Ordering::Relaxed) {
            speed @ 1..40 => Duration::from_millis(100) * speed,
            _ => Duration::from_secs(4),
        }
    }

    fn sleep(&self, duration: Duration) {
        if let Some(real) = duration.checked_div(self.speed.load(Ordering::Relaxed)) {
            std::thread::sleep(real);
        }
        let mut now = self.time();
        *now = later(*now, duration);
    }
}

/// `time` plus `duration`, stopping at the end of the calendar.
pub(crate) fn later(time: Timestamp, duration: Duration) -> Timestamp {
    time.checked_add(duration).unwrap_or(Timestamp::MAX)
}
