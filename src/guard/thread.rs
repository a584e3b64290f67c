//! The guard's thread, and the two ways to reach it.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;
use std::time::{Duration, Instant, SystemTime};

use jiff::Timestamp;

use super::decision::{LONGEST_GAP_S, decide};
use super::message::{Input, Task, Time};
use super::worker::Worker;
use super::{Drivers, Phase, Refusal, Request, Setup, State};
use crate::clock::Clock;
use crate::instrument::{Permit, Permits};

const TICK: Duration = Duration::from_millis(20);
/// A fire command that its link could not send within this is not sent at all.
const FIRE_WITHIN: Duration = Duration::from_millis(250);

type Answer = Result<State, Refusal>;

enum Message {
    Input(Input),
    Ask(Input, Sender<Answer>),
    Close,
}

/// Makes the bench safe, from any thread and without waiting.
#[derive(Clone, Default)]
pub(crate) struct StopSwitch(Arc<Switch>);

#[derive(Default)]
struct Switch {
    /// A flag and not a message, so that it never queues behind anything.
    pressed: AtomicBool,
    permits: Permits,
    guard: OnceLock<Sender<Message>>,
}

impl StopSwitch {
    /// Once this has returned, no energising command is sent without a new consent.
    pub fn press(&self) {
        self.0.pressed.store(true, Ordering::SeqCst);
        self.0.permits.revoke_all();
        if let Some(guard) = self.0.guard.get() {
            let _ = guard.send(Message::Input(Input::Tick));
        }
    }
}

/// The sequence's handle. Dropping it makes the bench safe first, if it is not.
pub(crate) struct Guard {
    pub setup: Setup,
    messages: Sender<Message>,
    thread: Option<JoinHandle<()>>,
}

impl Guard {
    /// It begins by identifying the instruments and making safe. `publish` is called on the guard's
    /// own thread after every decision, and must not block.
    pub fn start(
        setup: Setup,
        drivers: Drivers,
        clock: Arc<dyn Clock>,
        stop: &StopSwitch,
        publish: impl FnMut(&State) + Send + 'static,
    ) -> io::Result<Self> {
        let (messages, received) = channel();
        let workers = drivers.0.into_iter().map(|driver| {
            let messages = messages.clone();
            Worker::start(driver, move |reply| {
                drop(messages.send(Message::Input(reply)))
            })
        });
        let watch = Watch {
            workers: workers.collect::<io::Result<_>>()?,
            setup: setup.clone(),
            clock,
            stop: stop.clone(),
            permit: None,
            publish: Box::new(publish),
        };
        stop.0.guard.get_or_init(|| messages.clone());
        let thread = std::thread::Builder::new().name("guard".into());
        Ok(Self {
            setup,
            messages,
            thread: Some(thread.spawn(move || watch.run(&received))?),
        })
    }

    /// The state just after the request was taken. No instrument is waited for in real time.
    pub fn request(&self, request: Request) -> Answer {
        self.ask(Input::Request(request))
    }

    pub fn state(&self) -> Answer {
        if self.setup.real_time {
            self.ask(Input::Tick)
        } else {
            // A virtual clock may stand still while somebody acts in the simulated hall.
            self.request(Request::ReadAgain)
        }
    }

    fn ask(&self, input: Input) -> Answer {
        let (answer, answered) = channel();
        let _ = self.messages.send(Message::Ask(input, answer));
        answered.recv().unwrap_or(Err(Refusal::GuardEnded))
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        let _ = self.messages.send(Message::Close);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

struct Watch {
    setup: Setup,
    clock: Arc<dyn Clock>,
    workers: Vec<Worker>,
    stop: StopSwitch,
    /// That of the consent in force.
    permit: Option<Permit>,
    publish: Box<dyn FnMut(&State) + Send>,
}

impl Watch {
    fn run(mut self, messages: &Receiver<Message>) {
        let mut state = State::new(&self.setup, self.time());
        let mut askers: Vec<(Sender<Answer>, Option<Refusal>)> = Vec::new();
        let mut closing = false;
        let mut message = Message::Input(Input::Tick);
        loop {
            // Issued before the switch is looked at, so that no press can fall between the two.
            let permit = self.stop.0.permits.issue();
            if self.stop.0.pressed.swap(false, Ordering::SeqCst) {
                state = self.step(state, Input::Stop).0;
            }
            if state.phase == Phase::Earthed {
                self.permit = Some(permit);
            }
            match message {
                Message::Input(input) => state = self.step(state, input).0,
                Message::Ask(input, asker) => {
                    let (next, refusal) = self.step(state, input);
                    state = next;
                    askers.push((asker, refusal));
                }
                Message::Close => closing = true,
            }
            // Virtual time must not move on while an instrument is still answering.
            let is_idle = state.links.iter().all(|link| link.running.is_none());
            if self.setup.real_time || is_idle {
                for (asker, refusal) in askers.drain(..) {
                    let _ = asker.send(refusal.map_or_else(|| Ok(state.clone()), Err));
                }
            }
            if closing {
                state = self.make_safe_unattended(state, is_idle);
                if matches!(state.phase, Phase::Earthed | Phase::Unconfirmed) {
                    break;
                }
            }
            message = (messages.recv_timeout(TICK)).unwrap_or(Message::Input(Input::Tick));
        }
        let threads: Vec<_> = self.workers.into_iter().map(Worker::close).collect();
        for thread in threads {
            let _ = thread.join();
        }
    }

    fn make_safe_unattended(&mut self, state: State, is_idle: bool) -> State {
        let state = self.step(state, Input::Request(Request::MakeSafe)).0;
        let nobody = Err("nobody was there to confirm the earth".to_owned());
        if state.phase == Phase::MakingSafe && is_idle && !self.setup.real_time {
            // Nobody else is left to move a virtual clock.
            self.clock.sleep(self.clock.poll_period());
        }
        let request = Request::OperatorConfirms(nobody);
        self.step(state, Input::Request(request)).0
    }

    fn step(&mut self, state: State, input: Input) -> (State, Option<Refusal>) {
        let (steady, wall) = (Instant::now(), SystemTime::now());
        let (state, decision) = decide(&self.setup, state, input, self.time());
        let permits = &self.stop.0.permits;
        if decision.revokes_permits {
            permits.revoke_all();
        }
        if self.setup.real_time {
            let gap = Duration::from_secs_f64(LONGEST_GAP_S);
            permits.renew_until(steady + gap, wall + gap);
        }
        for order in decision.orders {
            let permit = self.permit.as_ref().map(|permit| match order.task {
                Task::Fire if self.setup.real_time => permit.only_for(FIRE_WITHIN),
                _ => permit.clone(),
            });
            if let Some(worker) = self.workers.iter().find(|one| one.role == order.role) {
                worker.give(order, permit);
            }
        }
        (self.publish)(&state);
        (state, decision.refusal)
    }

    fn time(&self) -> Time {
        Time {
            now: self.clock.now(),
            wall: Timestamp::now(),
        }
    }
}
