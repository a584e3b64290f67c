//! What a view, or a signal, may ask of a running test.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, OnceLock};

use super::Answer;
use crate::clock::VirtualClock;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Command {
    Answer(Answer),
    Note(String),
    /// One of the flags has changed.
    Wake,
}

/// Stopping is a flag and not a message, so that it never queues behind anything.
#[derive(Clone)]
pub(crate) struct Controls {
    commands: Sender<Command>,
    flags: Arc<Flags>,
    virtual_clock: Option<Arc<VirtualClock>>,
}

#[derive(Default)]
struct Flags {
    abort: OnceLock<String>,
    pause: AtomicBool,
    unattended: AtomicBool,
}

impl Controls {
    pub fn new(virtual_clock: Option<Arc<VirtualClock>>) -> (Self, Receiver<Command>) {
        let (commands, receiver) = channel();
        let controls = Self {
            commands,
            flags: Arc::default(),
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

    /// Pausing makes the bench safe. Going on asks for consent again before it energises.
    pub fn set_paused(&self, paused: bool) {
        self.flags.pause.store(paused, Ordering::SeqCst);
        self.send(Command::Wake);
    }

    /// Makes safe and ends the run. Asking again changes nothing, and never cuts that short.
    pub fn abort(&self, cause: &str) {
        self.flags.abort.get_or_init(|| cause.to_owned());
        self.send(Command::Wake);
    }

    /// Aborts, when nobody is left to answer a prompt.
    pub fn abandon(&self, cause: &str) {
        self.flags.unattended.store(true, Ordering::SeqCst);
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

    pub fn abort_cause(&self) -> Option<&str> {
        self.flags.abort.get().map(String::as_str)
    }

    pub fn wants_pause(&self) -> bool {
        self.flags.pause.load(Ordering::SeqCst)
    }

    /// A view should close by itself once the run has ended.
    pub fn is_unattended(&self) -> bool {
        self.flags.unattended.load(Ordering::SeqCst)
    }

    fn send(&self, command: Command) {
        // A run that has ended has nothing left to obey.
        let _ = self.commands.send(command);
    }
}
