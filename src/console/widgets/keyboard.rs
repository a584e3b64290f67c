//! Keys, read on a thread of their own so that a stalled screen cannot hold one up.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread;
use std::time::Duration;

use ratatui::crossterm::event::{self, Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

const LOOK_EVERY: Duration = Duration::from_millis(10);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Key {
    Char(char),
    Ctrl(char),
    Enter,
    Esc,
    Tab,
    BackTab,
    Backspace,
    Delete,
    Left,
    Right,
    Up,
    Down,
    PageUp,
    PageDown,
    Home,
    End,
}

impl Key {
    fn of(event: KeyEvent) -> Option<Self> {
        let control = event.modifiers.contains(KeyModifiers::CONTROL);
        let alt = event.modifiers.contains(KeyModifiers::ALT);
        Some(match event.code {
            _ if event.kind == KeyEventKind::Release => return None,
            // Esc with another key hard behind it arrives as that key with Alt.
            KeyCode::Char(_) | KeyCode::Enter if alt && cfg!(unix) => Self::Esc,
            // Both together are Windows' AltGr.
            KeyCode::Char(letter) if control && !alt => match letter.to_ascii_lowercase() {
                'h' => Self::Backspace,
                'j' => Self::Enter,
                letter => Self::Ctrl(letter),
            },
            KeyCode::Char(character) => Self::Char(character),
            KeyCode::Enter => Self::Enter,
            KeyCode::Esc => Self::Esc,
            KeyCode::Tab => Self::Tab,
            KeyCode::BackTab => Self::BackTab,
            KeyCode::Backspace => Self::Backspace,
            KeyCode::Delete => Self::Delete,
            KeyCode::Left => Self::Left,
            KeyCode::Right => Self::Right,
            KeyCode::Up => Self::Up,
            KeyCode::Down => Self::Down,
            KeyCode::PageUp => Self::PageUp,
            KeyCode::PageDown => Self::PageDown,
            KeyCode::Home => Self::Home,
            KeyCode::End => Self::End,
            _ => return None,
        })
    }

    /// How many rows it moves through a list.
    pub fn rows(self) -> Option<isize> {
        match self {
            Self::Up | Self::Char('k') => Some(-1),
            Self::Down | Self::Char('j') => Some(1),
            Self::PageUp => Some(-10),
            Self::PageDown => Some(10),
            Self::Home => Some(isize::MIN),
            Self::End => Some(isize::MAX),
            _ => None,
        }
    }
}

pub(crate) struct Keyboard {
    /// `None` is any other event, such as a new size.
    events: Receiver<Option<Key>>,
    stop: Arc<AtomicBool>,
}

impl Keyboard {
    /// `at_once` sees each key as it is pressed, whatever the screen is doing.
    pub fn open(at_once: impl Fn(Key) + Send + 'static) -> io::Result<Self> {
        let (sender, events) = channel();
        let stop = Arc::new(AtomicBool::new(false));
        let stopped = Arc::clone(&stop);
        thread::Builder::new()
            .name("keyboard".to_owned())
            .spawn(move || read_keys(&sender, &stopped, at_once))?;
        Ok(Self { events, stop })
    }

    /// Every key pressed so far, or `None` if nothing at all happened within `patience`.
    pub fn wait(&self, patience: Duration) -> io::Result<Option<Vec<Key>>> {
        match self.events.recv_timeout(patience) {
            Ok(first) => {
                let rest = self.events.try_iter().flatten();
                Ok(Some(first.into_iter().chain(rest).collect()))
            }
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => Err(io::Error::new(
                io::ErrorKind::BrokenPipe,
                "the terminal was closed",
            )),
        }
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::SeqCst);
    }
}

fn read_keys(events: &Sender<Option<Key>>, stop: &AtomicBool, at_once: impl Fn(Key)) -> Option<()> {
    // Crossterm spins for ever if the terminal hangs up while it waits, so the waiting is done here.
    while !stop.load(Ordering::SeqCst) && io::stdout().is_terminal() {
        if event::poll(Duration::ZERO).ok()? {
            let key = match event::read().ok()? {
                Event::Key(event) => Key::of(event),
                _ => None,
            };
            key.into_iter().for_each(&at_once);
            events.send(key).ok()?;
        } else {
            thread::sleep(LOOK_EVERY);
        }
    }
    Some(())
}
