//! An instrument that follows a transcript.
//!
//! `> text` must arrive as a line, and `>> bytes` exactly. `< text` is sent with a line feed, and
//! `<< bytes` as it is. `x` hangs up. Bytes may hold `\n`, `\r` and `\xNN`.

use std::io::{Read, Write};
use std::net::TcpListener;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread::JoinHandle;
use std::time::Duration;

trait Stream: Read + Write + Send {}
impl<S: Read + Write + Send> Stream for S {}

pub(super) struct Script {
    pub address: String,
    /// Gives the link, unless the script hung up.
    player: JoinHandle<Option<Box<dyn Stream>>>,
    terminal: Option<Box<dyn Send>>,
    played: Arc<AtomicUsize>,
}

impl Script {
    /// When the driver connects anew, the script goes on, as behind a serial-to-network adapter.
    pub fn on_socket(text: &str) -> Self {
        Self::on_port(|_| text.to_owned())
    }

    /// For a script that names its own port.
    pub fn on_port(text: impl FnOnce(u16) -> String) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let port = listener.local_addr().unwrap().port();
        let accept = move || -> Box<dyn Stream> {
            let (stream, _) = listener.accept().unwrap();
            stream.set_nodelay(true).unwrap();
            Box::new(stream)
        };
        Self::start(
            format!("TCPIP::127.0.0.1::{port}::SOCKET"),
            text(port),
            accept,
        )
    }

    #[cfg(unix)]
    pub fn on_terminal(text: &str) -> Self {
        use serialport::SerialPort;
        let (mut master, terminal) = serialport::TTYPort::pair().unwrap();
        master.set_timeout(Duration::from_secs(30)).unwrap();
        let mut master = Some(master);
        let accept = move || -> Box<dyn Stream> { Box::new(master.take().unwrap()) };
        let mut script = Self::start(terminal.name().unwrap(), text.to_owned(), accept);
        script.terminal = Some(Box::new(terminal));
        script
    }

    fn start(
        address: String,
        text: String,
        accept: impl FnMut() -> Box<dyn Stream> + Send + 'static,
    ) -> Self {
        let played = Arc::new(AtomicUsize::new(0));
        let count = played.clone();
        Self {
            address,
            player: std::thread::spawn(move || play(&text, accept, &count)),
            terminal: None,
            played,
        }
    }

    pub fn wait_for_lines(&self, count: usize) {
        while self.played.load(Ordering::SeqCst) < count && !self.player.is_finished() {
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    /// For a script that only talks.
    pub fn finish_sending(self) {
        self.player.join().unwrap();
    }

    /// Call it once the driver is dropped. Says how the link ended.
    pub fn finish(self) -> std::io::Result<usize> {
        let began = std::time::Instant::now();
        while !self.player.is_finished() {
            assert!(
                began.elapsed().as_secs() < 10,
                "the driver left some of the script unsent"
            );
            std::thread::sleep(Duration::from_millis(1));
        }
        let stream = self.player.join().unwrap();
        drop(self.terminal);
        let mut unscripted = Vec::new();
        let ending = stream.map_or(Ok(0), |mut stream| stream.read_to_end(&mut unscripted));
        assert_eq!(
            unscripted.escape_ascii().to_string(),
            "",
            "sent after the script's end"
        );
        ending
    }
}

fn play(
    text: &str,
    mut accept: impl FnMut() -> Box<dyn Stream>,
    played: &AtomicUsize,
) -> Option<Box<dyn Stream>> {
    let mut link = None;
    for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (mark, rest) = line.split_once(' ').unwrap_or((line, ""));
        let mut bytes = unescape(rest);
        if mark.len() == 1 {
            bytes.push(b'\n');
        }
        match mark {
            ">" | ">>" => {
                let mut arrived = vec![0; bytes.len()];
                while link
                    .get_or_insert_with(&mut accept)
                    .read_exact(&mut arrived)
                    .is_err()
                {
                    link = None;
                }
                assert_eq!(
                    arrived.escape_ascii().to_string(),
                    bytes.escape_ascii().to_string()
                );
            }
            "<" | "<<" => {
                link.get_or_insert_with(&mut accept)
                    .write_all(&bytes)
                    .unwrap();
                if mark == "<<" {
                    // So that the next piece arrives apart.
                    std::thread::sleep(Duration::from_millis(3));
                }
            }
            "x" => link = None,
            _ => panic!("not a script's line: {line}"),
        }
        played.fetch_add(1, Ordering::SeqCst);
    }
    link
}

fn unescape(text: &str) -> Vec<u8> {
    let mut parts = text.split('\\');
    let mut bytes = parts.next().unwrap().as_bytes().to_vec();
    for part in parts {
        let (byte, rest) = match part.split_at(1) {
            ("n", rest) => (b'\n', rest),
            ("r", rest) => (b'\r', rest),
            (_, rest) => (u8::from_str_radix(&rest[..2], 16).unwrap(), &rest[2..]),
        };
        bytes.push(byte);
        bytes.extend(rest.as_bytes());
    }
    bytes
}

pub(super) fn escape(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("\\x{byte:02x}")).collect()
}
