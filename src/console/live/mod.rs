//! The console of a running test.

mod attention;
mod banner;
mod checks;
mod ending;
mod form;
mod layout;
mod run;
mod steps;
#[cfg(test)]
mod tests;
mod ui_state;

use std::io;
use std::sync::mpsc::{Receiver, TryRecvError};
use std::time::{Duration, Instant};

use jiff::tz::TimeZone;

use super::widgets::{Keyboard, Screen};
use crate::sequence::{Controls, Update};
use ui_state::UiState;

const FRAME: Duration = Duration::from_millis(50);
/// What changes with the time alone is drawn this often.
const IDLE_FRAME: Duration = Duration::from_millis(250);

/// Shows a run until it has ended and the operator leaves. The terminal is restored on every exit.
/// After an error or a panic here, the caller abandons the run and waits for it to make safe.
pub(crate) fn watch(updates: &Receiver<Update>, controls: &Controls) -> io::Result<()> {
    let mut screen = Screen::open()?;
    let for_keyboard = controls.clone();
    let keyboard = Keyboard::open(move |key| ui_state::abort_on(key, &for_keyboard))?;
    let mut ui = UiState::new(controls.clone(), TimeZone::system(), Instant::now());
    let mut drawn_at = Instant::now();
    loop {
        let keys = keyboard.wait(FRAME)?;
        let mut changed = keys.is_some() | drain(updates, &mut ui);
        for key in keys.into_iter().flatten() {
            ui.press(key);
        }
        changed |= ui.advance(Instant::now());
        if ui.is_finished() {
            return Ok(());
        }
        if changed || drawn_at.elapsed() >= IDLE_FRAME {
            screen.draw(|buffer| layout::draw(buffer, &ui))?;
            drawn_at = Instant::now();
        }
        if ui.take_call() {
            screen.ring()?;
        }
    }
}

/// Takes in what has come, for a frame's time at most. Whether there was anything.
fn drain(updates: &Receiver<Update>, ui: &mut UiState) -> bool {
    let started = Instant::now();
    let mut any = false;
    while ui.run.ending.is_none() && started.elapsed() < FRAME {
        match updates.try_recv() {
            Ok(update) => ui.take(update),
            Err(TryRecvError::Empty) => break,
            Err(TryRecvError::Disconnected) => ui.take(run::cut_off()),
        }
        any = true;
    }
    any
}
