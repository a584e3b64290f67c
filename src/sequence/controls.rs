//! What a view, or a signal, may ask of a running test.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::halt::Halt;
use super::{Act, Answer};
use crate::clock::VirtualClock;
use crate::guard::StopSwitch;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Command {
    Answer(Answer),
    Note(String),
    /// With any texts that were typed for its form.
    Act(Act, Vec<String>),
    /// One of the flags has changed.
    Wake,
}

/// An abort or a pause goes straight to the guard. The sequence finds out afterwards.
#[derive(Clone)]
pub(crate) struct Controls {
    commands: Sender<Command>,
    /// Locked while the switch is pressed, so that the sequence sees both or neither.
    flags: Arc<Mutex<Flags>>,
    stop_switch: StopSwitch,
    virtual_clock: Option<Arc<VirtualClock>>,
}

#[derive(Default)]
struct Flags {
    abort: Option<String>,
    wants_pause: bool,
    /// The bench has been stopped for a pause, even if that was called off again at once.
    pause_is_new: bool,
    unattended: bool,
}

impl Controls {
    pub fn new(virtual_clock: Option<Arc<VirtualClock>>) -> (Self, Receiver<Command>) {
        let (commands, receiver) = channel();
        let controls = Self {
            commands,
            flags: Arc::default(),
            stop_switch: StopSwitch::default(),
            virtual_clock,
        };
        (controls, receiver)
    }

    pub fn answer(&self, answer: Answer) {
        self.send(Command::Answer(answer));
    }

    pub fn note(&self, text: &str) {
        self.send(Command::Note(text.to_owned()));
    }

    /// It is taken up at once, or after the shot that is being charged.
    pub fn act(&self, act: Act, typed: Vec<String>) {
        self.send(Command::Act(act, typed));
    }

    /// Pausing makes the bench safe. Going on asks for consent again before it energises.
    pub fn set_paused(&self, paused: bool) {
        let mut flags = self.flags();
        if paused && !flags.wants_pause && flags.abort.is_none() {
            self.stop_switch.press();
            flags.pause_is_new = true;
        }
        flags.wants_pause = paused;
        self.send(Command::Wake);
    }

    /// Makes safe and ends the run. Asking again changes nothing, and never cuts that short.
    pub fn abort(&self, cause: &str) {
        let mut flags = self.flags();
        if flags.abort.is_none() {
            self.stop_switch.press();
            flags.abort = Some(cause.to_owned());
        }
        self.send(Command::Wake);
    }

    /// Aborts, when nobody is left to answer a prompt.
    pub fn abandon(&self, cause: &str) {
        self.flags().unattended = true;
        self.abort(cause);
    }

    pub fn can_hurry(&self) -> bool {
        self.virtual_clock.is_some()
    }

    /// Lets a simulated bench's time run as fast as it can. Real time cannot be hurried.
    pub fn hurry(&self) {
        if let Some(clock) = &self.virtual_clock {
            clock.set_speed(None);
        }
    }

    pub fn abort_cause(&self) -> Option<String> {
        self.flags().abort.clone()
    }

    pub fn wants_pause(&self) -> bool {
        self.flags().wants_pause
    }

    /// A view should close by itself once the run has ended.
    pub fn is_unattended(&self) -> bool {
        self.flags().unattended
    }

    pub(super) fn stop_switch(&self) -> StopSwitch {
        self.stop_switch.clone()
    }

    /// Why the operator has stopped the sequence, if they have.
    pub(super) fn halt(&self) -> Option<Halt> {
        let flags = self.flags();
        let aborted = flags.abort.clone().map(Halt::Aborted);
        aborted.or(flags.pause_is_new.then_some(Halt::Paused))
    }

    pub(super) fn acknowledge_pause(&self) {
        self.flags().pause_is_new = false;
    }

    fn flags(&self) -> MutexGuard<'_, Flags> {
        self.flags.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn send(&self, command: Command) {
        // A run that has ended has nothing left to obey.
        let _ = self.commands.send(command);
    }
}
