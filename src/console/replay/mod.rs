//! The reviewer's replay of a dataset. Nothing here writes to it.

mod checks;
mod correction;
mod layout;
mod overlay;
mod review;
mod seal;
mod shot_list;

mod source;
mod summary;
#[cfg(test)]
mod tests;
mod timeline;
mod viewer;

use std::io;
use std::time::{Duration, Instant};

use super::widgets::{Keyboard, Screen};
pub(crate) use review::Review;

const IDLE_FRAME: Duration = Duration::from_millis(100);
/// How often the journal is looked at for new lines.
const FOLLOW_EVERY: Duration = Duration::from_millis(500);

/// Until the reviewer leaves or `must_stop` says so. The terminal is restored on every exit.
pub(crate) fn browse(mut review: Review, must_stop: impl Fn() -> bool) -> io::Result<()> {
    let mut screen = Screen::open()?;
    let keyboard = Keyboard::open(|_| {})?;
    let mut followed_at = Instant::now();
    let mut changed = true;
    while !review.is_finished() && !must_stop() {
        let started = Instant::now();
        while started.elapsed() < IDLE_FRAME && review.work() {
            changed = true;
        }
        if changed {
            screen.draw(|buffer| layout::draw(buffer, &review))?;
        }
        let keys = keyboard.wait(if changed { Duration::ZERO } else { IDLE_FRAME })?;
        changed = keys.is_some();
        for key in keys.into_iter().flatten() {
            review.press(key);
        }
        if followed_at.elapsed() >= FOLLOW_EVERY {
            changed |= review.follow();
            followed_at = Instant::now();
        }
    }
    Ok(())
}
