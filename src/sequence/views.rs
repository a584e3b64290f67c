//! Sending to the views. It never waits, so a stopped terminal holds up neither sequence nor guard.

use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use jiff::{SignedDuration, Timestamp};

use super::{BenchView, Controls, Update};
use crate::guard::{HandsOn, Phase, State};
use crate::text::printable;

/// Readings that do not change are shown this often.
const SHOW_EVERY: SignedDuration = SignedDuration::from_millis(200);
/// A virtual clock stands still while a person types, and a view would take the silence for a fault.
const REPEAT_EVERY: Duration = Duration::from_secs(1);

/// Stands between a run and its views, and may answer prompts as a person would.
pub(crate) trait Attendant: Send + Sync {
    /// It passes every update on to `show`, and may take its time only over a prompt.
    fn see(&self, update: Update, controls: &Controls, show: &dyn Fn(Update));
}

#[derive(Clone)]
pub(super) struct Views {
    pub controls: Controls,
    updates: Sender<Update>,
    attendant: Option<Arc<dyn Attendant>>,
    /// The guard fills in its readings, and the sequence what it plans.
    bench: Arc<Mutex<BenchView>>,
}

impl Views {
    pub fn new(
        updates: Sender<Update>,
        controls: Controls,
        attendant: Option<Arc<dyn Attendant>>,
        now: Timestamp,
    ) -> Self {
        Self {
            controls,
            updates,
            attendant,
            bench: Arc::new(Mutex::new(BenchView::unknown(now))),
        }
    }

    pub fn send(&self, update: Update) {
        match &self.attendant {
            Some(attendant) => {
                attendant.see(update, &self.controls, &|update| self.forward(update))
            }
            None => self.forward(update),
        }
    }

    fn forward(&self, update: Update) {
        if self.updates.send(update).is_err() {
            self.controls.abandon("the operator's view was closed");
        }
    }

    pub fn notify(&self, text: impl AsRef<str>) {
        self.send(Update::Notice(printable(text.as_ref())));
    }

    /// Sends the bench's view, if `change` alters it.
    pub fn change_bench(&self, change: impl FnOnce(&mut BenchView)) {
        let mut bench = self.bench.lock().unwrap_or_else(PoisonError::into_inner);
        let before = *bench;
        change(&mut bench);
        if *bench != before {
            self.send(Update::Bench(*bench));
        }
    }

    /// What the guard's thread calls. The operator thus hears of a stop, and of what is theirs to
    /// do, even while the sequence is held up by the disk.
    pub fn follow_guard(&self, by_hand: HandsOn) -> impl FnMut(&State) + Send + 'static {
        let views = self.clone();
        let (mut was_making_safe, mut had_fault, mut in_doubt) = (false, false, false);
        let mut shown_at = Instant::now();
        move |state| {
            let making_safe = state.phase() == Phase::MakingSafe;
            if making_safe && !was_making_safe {
                views.send(Update::PromptClosed);
            }
            if let Some(fault) = state.fault().filter(|_| !had_fault) {
                views.notify(format!("Fault: {fault}"));
            }
            if let Some(failure) = state.failures().next().filter(|_| making_safe && !in_doubt) {
                views.notify(format!(
                    "SAFETY NOT CONFIRMED: treat the bench as live. deltat keeps trying, but {failure}"
                ));
                in_doubt = true;
            }
            in_doubt = in_doubt && making_safe;
            was_making_safe = making_safe;
            had_fault = state.fault().is_some();
            views.change_bench(|bench| {
                let (before, readings) = (*bench, state.readings());
                bench.state = state.safety();
                bench.making_safe = making_safe;
                bench.in_doubt = in_doubt;
                bench.by_hand = by_hand;
                bench.interlock_closed = readings.interlock_closed;
                bench.charge_kv = readings.charge_kv;
                bench.dc_kv = readings.dc_kv.map(|kv| 0.0 - kv);
                if !state.phase().is_live() {
                    bench.set_kv = None;
                    bench.next_impulse_at = None;
                }
                if *bench != before || state.now().duration_since(bench.now) >= SHOW_EVERY {
                    bench.now = state.now();
                    shown_at = Instant::now();
                } else if shown_at.elapsed() >= REPEAT_EVERY {
                    views.send(Update::Bench(*bench));
                    shown_at = Instant::now();
                }
            });
        }
    }
}
