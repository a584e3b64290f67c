//! The binary on a pseudo-terminal, and the screen that a person would see there.

use std::io::{Read, Write};
use std::num::NonZero;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::support::{BINARY, Folder};

/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(60);
/// Every frame ends by hiding the cursor.
const FRAME_END: &[u8] = b"\x1b[?25l";

pub const ESC: &str = "\x1b";

/// Ends the process if a test fails while it runs.
struct Process(Box<dyn Child + Send + Sync>);

impl Process {
    fn status(&mut self) -> u32 {
        let started = Instant::now();
        loop {
            if let Some(status) = self.0.try_wait().unwrap() {
                assert_eq!(status.signal(), None);
                return status.exit_code();
            }
            assert!(started.elapsed() < PATIENCE, "the process does not end");
            std::thread::sleep(Duration::from_millis(10));
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
    }
}

pub struct Terminal {
    process: Process,
    master: Box<dyn MasterPty + Send>,
    keys: Box<dyn Write + Send>,
    /// Each piece ends where a frame does, but for the last.
    output: Receiver<Vec<u8>>,
    parser: vt100::Parser,
    first_modes: String,
}

fn some(count: u16) -> NonZero<u16> {
    NonZero::new(count).unwrap()
}

fn size([cols, rows]: [u16; 2]) -> PtySize {
    PtySize {
        rows,
        cols,
        ..PtySize::default()
    }
}

impl Terminal {
    pub fn open(folder: &Folder, args: &[&str]) -> Self {
        Self::open_with(folder, args, [80, 24], &[])
    }

    pub fn open_with(
        folder: &Folder,
        args: &[&str],
        cells: [u16; 2],
        variables: &[(&str, &str)],
    ) -> Self {
        let pair = native_pty_system().openpty(size(cells)).unwrap();
        let first_modes = format!("{:?}", pair.master.get_termios());
        let mut command = CommandBuilder::new(BINARY);
        command.args(args);
        command.cwd(folder.root());
        command.env_remove("NO_COLOR");
        variables
            .iter()
            .for_each(|(name, value)| command.env(name, value));
        Self {
            process: Process(pair.slave.spawn_command(command).unwrap()),
            keys: pair.master.take_writer().unwrap(),
            output: frames(pair.master.try_clone_reader().unwrap()),
            master: pair.master,
            parser: vt100::Parser::new(some(cells[1]), some(cells[0]), 0),
            first_modes,
        }
    }

    pub fn screen(&self) -> &vt100::Screen {
        self.parser.screen()
    }

    pub fn text(&self) -> String {
        self.screen()
            .rows(0, u16::MAX)
            .collect::<Vec<_>>()
            .join("\n")
    }

    pub fn type_in(&mut self, keys: &str) {
        self.keys.write_all(keys.as_bytes()).unwrap();
    }

    pub fn resize(&mut self, cells: [u16; 2]) {
        self.parser
            .screen_mut()
            .set_size(some(cells[1]), some(cells[0]));
        self.master.resize(size(cells)).unwrap();
    }

    /// Returns the first screen that is as wanted.
    #[track_caller]
    pub fn wait_until(&mut self, is_wanted: impl Fn(&str) -> bool) -> String {
        let deadline = Instant::now() + PATIENCE;
        while !is_wanted(&self.text()) {
            let left = deadline.checked_duration_since(Instant::now());
            let Some(frame) = left.and_then(|left| self.output.recv_timeout(left).ok()) else {
                panic!("the screen stays at:\n{}", self.text());
            };
            self.parser.process(&frame);
        }
        self.text()
    }

    #[track_caller]
    pub fn wait_for(&mut self, text: &str) -> String {
        self.wait_until(|screen| screen.contains(text))
    }

    /// Types into the form that shows `text`, and waits for it to close.
    #[track_caller]
    pub fn answer(&mut self, text: &str, keys: &str) {
        self.wait_for(text);
        self.type_in(keys);
        self.wait_until(|screen| !screen.contains(text));
    }

    /// With SIGHUP, the one signal that the pseudo-terminal's crate can send.
    pub fn signal(&mut self) {
        self.process.0.clone_killer().kill().unwrap();
    }

    /// Waits for the exit, and requires the terminal to be as it was. Returns the status.
    #[track_caller]
    pub fn exit_status(&mut self) -> u32 {
        let status = self.process.status();
        loop {
            match self.output.recv_timeout(PATIENCE) {
                Ok(bytes) => self.parser.process(&bytes),
                Err(cause) => break assert_eq!(cause, RecvTimeoutError::Disconnected),
            }
        }
        assert!(!self.screen().alternate_screen() && !self.screen().hide_cursor());
        assert_eq!(format!("{:?}", self.master.get_termios()), self.first_modes);
        status
    }

    /// Closes the terminal under the process, as closing its window would. Returns the status.
    pub fn hang_up(self) -> u32 {
        let Self {
            mut process,
            master,
            mut keys,
            output,
            ..
        } = self;
        // The reading thread lets go at the next frame, which any key brings.
        drop(output);
        keys.write_all(b"\t").unwrap();
        drop((keys, master));
        process.status()
    }
}

fn frames(mut reader: Box<dyn Read + Send>) -> Receiver<Vec<u8>> {
    let (sender, receiver) = channel();
    std::thread::spawn(move || {
        let (mut piece, mut frame) = ([0; 4096], Vec::new());
        while let Ok(length @ 1..) = reader.read(&mut piece) {
            for &byte in &piece[..length] {
                frame.push(byte);
                if frame.ends_with(FRAME_END) && sender.send(std::mem::take(&mut frame)).is_err() {
                    return;
                }
            }
        }
        let _ = sender.send(frame);
    });
    receiver
}
