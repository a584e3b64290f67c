//! The terminal, taken over for as long as a `Screen` lives.

use std::io::{self, BufWriter, Stdout, Write};
use std::mem::ManuallyDrop;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::thread::{self, ThreadId};

use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;
use ratatui::buffer::Buffer;
use ratatui::crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use ratatui::crossterm::{cursor, execute};

use super::theme;
use crate::text::printable;

/// Holds a whole frame, so that it reaches the terminal in one piece.
const FRAME_BYTES: usize = 1 << 16;

static HOLD: Mutex<Option<Hold>> = Mutex::new(None);

struct Hold {
    thread: ThreadId,
    /// Other threads' panics, which wait until they can be read.
    panics: Vec<String>,
}

pub(crate) struct Screen {
    /// Dropping it would panic where the terminal is gone; `restore` does its work.
    terminal: ManuallyDrop<Terminal<CrosstermBackend<BufWriter<Stdout>>>>,
    coloured: bool,
}

impl Screen {
    pub fn open() -> io::Result<Self> {
        let out = BufWriter::with_capacity(FRAME_BYTES, io::stdout());
        let screen = Self {
            terminal: ManuallyDrop::new(Terminal::new(CrosstermBackend::new(out))?),
            coloured: std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()),
        };
        watch_for_panics();
        *hold() = Some(Hold {
            thread: thread::current().id(),
            panics: Vec::new(),
        });
        terminal::enable_raw_mode()?;
        let clear = terminal::Clear(terminal::ClearType::All);
        execute!(io::stdout(), EnterAlternateScreen, clear)?;
        Ok(screen)
    }

    pub fn draw(&mut self, paint: impl FnOnce(&mut Buffer)) -> io::Result<()> {
        self.terminal.draw(|frame| {
            paint(frame.buffer_mut());
            if !self.coloured {
                theme::take_colour_out(frame.buffer_mut());
            }
        })?;
        Ok(())
    }

    pub fn ring(&self) -> io::Result<()> {
        io::stdout().write_all(b"\x07")?;
        io::stdout().flush()
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        restore();
    }
}

fn hold() -> MutexGuard<'static, Option<Hold>> {
    HOLD.lock().unwrap_or_else(PoisonError::into_inner)
}

fn restore() {
    let Some(hold) = hold().take() else {
        return;
    };
    // A terminal that is gone needs no restoring.
    let _ = terminal::disable_raw_mode();
    let _ = execute!(io::stdout(), LeaveAlternateScreen, cursor::Show);
    for message in hold.panics {
        let _ = writeln!(io::stderr(), "{message}");
    }
}

fn watch_for_panics() {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        let usual = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if let Some(hold) = hold().as_mut()
                && hold.thread != thread::current().id()
            {
                return hold.panics.push(printable(&panic.to_string()));
            }
            restore();
            usual(panic);
        }));
    });
}

#[cfg(all(test, unix))]
mod tests {
    use std::io::Read;

    use portable_pty::{CommandBuilder, PtySize, native_pty_system};

    use super::*;

    const INSIDE: &str = "DELTAT_TEST_ON_A_TERMINAL";

    /// It starts itself again on a pseudo-terminal, and reads what that process writes.
    #[test]
    fn a_panic_is_printed_only_once_the_terminal_is_restored() {
        if std::env::var_os(INSIDE).is_some() {
            let mut screen = Screen::open().unwrap();
            thread::spawn(|| panic!("on another thread"))
                .join()
                .unwrap_err();
            screen
                .draw(|buffer| buffer.set_string(0, 0, "still-up", theme::PLAIN))
                .unwrap();
            panic!("on its own thread");
        }
        let pair = native_pty_system().openpty(PtySize::default()).unwrap();
        let modes = pair.master.get_termios();
        let mut command = CommandBuilder::new(std::env::current_exe().unwrap());
        command.args(["--nocapture", "a_panic_is_printed_only_once"]);
        command.env(INSIDE, "1");
        let mut child = pair.slave.spawn_command(command).unwrap();
        drop(pair.slave);
        let mut output = String::new();
        pair.master
            .try_clone_reader()
            .unwrap()
            .read_to_string(&mut output)
            .unwrap();
        assert!(!child.wait().unwrap().success());
        let order = [
            "still-up",
            "\x1b[?1049l",
            "on another thread",
            "on its own thread",
        ]
        .map(|text| output.find(text).expect(text));
        assert!(order.is_sorted(), "{output}");
        assert_eq!(pair.master.get_termios(), modes);
    }
}
