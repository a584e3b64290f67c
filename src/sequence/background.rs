//! An instrument on a thread of its own, so that the sequence can stop waiting for it.

use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use super::halt::{Halt, Result};
use crate::config::Role;
use crate::instrument::Interrupt;

const CHECK_EVERY: Duration = Duration::from_millis(30);

/// Asked again and again while an instrument is waited for. An error ends the wait.
pub(super) type KeepWaiting<'a> = &'a dyn Fn() -> Result<()>;

type Work<T> = Box<dyn FnOnce(&mut T) + Send>;

pub(super) struct Background<T> {
    role: Role,
    work: Option<Sender<Work<T>>>,
    interrupt: Interrupt,
    thread: Option<JoinHandle<()>>,
}

impl<T: Send + 'static> Background<T> {
    pub fn start(role: Role, mut instrument: T, interrupt: Interrupt) -> Result<Self> {
        let (work, queued) = channel::<Work<T>>();
        let serve = move || queued.iter().for_each(|work| work(&mut instrument));
        let thread = std::thread::Builder::new().name(role.key().to_owned());
        Ok(Self {
            role,
            work: Some(work),
            interrupt,
            thread: Some(thread.spawn(serve).map_err(Halt::no_thread)?),
        })
    }

    /// Work that is no longer waited for is still finished, ahead of any that follows.
    pub fn call<R: Send + 'static>(
        &self,
        keep_waiting: KeepWaiting,
        work: impl FnOnce(&mut T) -> R + Send + 'static,
    ) -> Result<R> {
        let (done, outcome) = channel();
        if let Some(queue) = &self.work {
            let _ = queue.send(Box::new(move |instrument| {
                drop(done.send(work(instrument)))
            }));
        }
        loop {
            match outcome.recv_timeout(CHECK_EVERY) {
                Ok(outcome) => return Ok(outcome),
                Err(RecvTimeoutError::Timeout) => keep_waiting()?,
                Err(RecvTimeoutError::Disconnected) => {
                    let message = format!("an internal error in the {}'s driver", self.role);
                    return Err(Halt::Fault(message));
                }
            }
        }
    }
}

impl<T> Drop for Background<T> {
    fn drop(&mut self) {
        self.interrupt.raise();
        self.work = None;
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
