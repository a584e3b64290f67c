//! The high-voltage bench as the sequence has it: through the guard, and on the test's clock.

use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;

use super::Controls;
use super::halt::{Halt, Result};
use super::views::Views;
use crate::clock::Clock;
use crate::guard::{Drivers, Guard, Request, Setup, State};

pub(super) struct Bench {
    pub guard: Guard,
    pub clock: Arc<dyn Clock>,
    pub controls: Controls,
}

impl Bench {
    /// The guard starts making safe at once, and tells the views directly.
    pub fn connect(
        setup: Setup,
        drivers: Drivers,
        clock: Arc<dyn Clock>,
        views: &Views,
    ) -> Result<Self> {
        let controls = views.controls.clone();
        let publish = views.follow_guard(setup.hands_on);
        let guard = Guard::start(
            setup,
            drivers,
            clock.clone(),
            &controls.stop_switch(),
            publish,
        );
        Ok(Self {
            guard: guard.map_err(Halt::no_thread)?,
            clock,
            controls,
        })
    }

    pub fn setup(&self) -> &Setup {
        &self.guard.setup
    }

    pub fn now(&self) -> Timestamp {
        self.clock.now()
    }

    /// The guard's state, unless the guard or the operator has stopped the test.
    pub fn check(&self) -> Result<State> {
        let state = self.guard.state()?;
        if let Some(fault) = state.fault() {
            return Err(Halt::Fault(fault.to_owned()));
        }
        self.controls.halt().map_or(Ok(state), Err)
    }

    pub fn keep_waiting(&self) -> impl Fn() -> Result<()> {
        || self.check().map(drop)
    }

    /// A refusal usually means that the test was stopped meanwhile, and that is the better reason.
    pub fn request(&self, request: Request) -> Result<State> {
        self.guard.request(request).or_else(|refusal| {
            self.check()?;
            Err(refusal.into())
        })
    }

    /// Sleeps for one poll, or until `deadline` if that is sooner and still to come.
    pub fn sleep_one_poll(&self, deadline: Option<Timestamp>) {
        let left = deadline.and_then(|at| Duration::try_from(at.duration_since(self.now())).ok());
        let period = self.clock.poll_period();
        let left = left.filter(|left| !left.is_zero());
        self.clock
            .sleep(left.map_or(period, |left| left.min(period)));
    }

    /// For what is expected at any moment.
    pub fn sleep_briefly(&self) {
        self.clock.sleep(self.clock.poll_period() / 4);
    }

    /// `what` completes "waited for".
    pub fn require_in_time(&self, started: Timestamp, what: &str) -> Result<()> {
        let settle_s = self.setup().limits.settle_s;
        if self.clock.seconds_since(started) > settle_s {
            return Err(Halt::Fault(format!(
                "waited {settle_s} s (limits.settle_s) in vain for {what}"
            )));
        }
        Ok(())
    }

    /// What to tell an operator whose reading is off its set-point, if it is.
    pub fn complaint_about(&self, kv: f64, set_kv: f64) -> Option<String> {
        let limits = &self.setup().limits;
        let percent = limits.tolerance_percent;
        (!limits.is_on_target(kv, set_kv)).then(|| {
            format!(
                "{kv} kV is not within {percent} % of {set_kv} kV. Adjust it, and read it again."
            )
        })
    }
}
