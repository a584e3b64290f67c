//! A serial port or a TCP connection, as blocking calls with deadlines.

use std::net::ToSocketAddrs;
use std::time::{Duration, Instant};

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::runtime::Runtime;
use tokio_serial::{DataBits, SerialPort, SerialStream, StopBits};

use super::{CHECK_EVERY, Endpoint, Interrupt};
use crate::config::{FlowControl, Parity, SerialLine};
use crate::instrument::error::{InstrumentError, Result};
use crate::instrument::wire_log::Tap;

const READ_BYTES: usize = 64 * 1024;

trait Stream: AsyncRead + AsyncWrite + Unpin + Send {
    /// Drops what the system has not yet sent: now, or when the connection closes.
    fn withdraw(&self);
}

impl Stream for SerialStream {
    fn withdraw(&self) {
        let _ = self.clear(tokio_serial::ClearBuffer::Output);
    }
}

impl Stream for tokio::net::TcpStream {
    fn withdraw(&self) {
        let _ = self.set_zero_linger();
    }
}

pub(super) struct Port {
    stream: Box<dyn Stream>,
    runtime: Runtime,
    pub timeout: Duration,
    pub tap: Tap,
    pub interrupt: Interrupt,
}

impl Port {
    pub fn serial(name: &str, line: SerialLine, timeout: Duration, tap: &Tap) -> Result<Self> {
        let builder = tokio_serial::new(name, line.baud.unwrap_or(9600))
            .data_bits(match line.data_bits {
                Some(5) => DataBits::Five,
                Some(6) => DataBits::Six,
                Some(7) => DataBits::Seven,
                _ => DataBits::Eight,
            })
            .parity(match line.parity {
                Some(Parity::Even) => tokio_serial::Parity::Even,
                Some(Parity::Odd) => tokio_serial::Parity::Odd,
                Some(Parity::None) | None => tokio_serial::Parity::None,
            })
            .stop_bits(match line.stop_bits {
                Some(2) => StopBits::Two,
                _ => StopBits::One,
            })
            .flow_control(match line.flow_control {
                Some(FlowControl::XonXoff) => tokio_serial::FlowControl::Software,
                Some(FlowControl::RtsCts) => tokio_serial::FlowControl::Hardware,
                Some(FlowControl::None) | None => tokio_serial::FlowControl::None,
            });
        let builder = builder.dtr_on_open(line.dtr.unwrap_or(true));
        Self::open(name, timeout, tap, || {
            let mut stream = SerialStream::open(&builder)?;
            // On Windows the library opens the port a second time, which leaves both lines low.
            // A port without them, such as a pseudo-terminal, refuses, and needs none.
            let _ = stream.write_data_terminal_ready(line.dtr.unwrap_or(true));
            if line.flow_control != Some(FlowControl::RtsCts) {
                let _ = stream.write_request_to_send(line.rts.unwrap_or(true));
            }
            // A pseudo-terminal would stay marked exclusive after its user is killed.
            #[cfg(unix)]
            if super::Address::Serial(name.to_owned()).is_local() {
                stream.set_exclusive(false)?;
            }
            Ok(Box::new(stream))
        })
    }

    pub fn tcp(endpoint: &Endpoint, timeout: Duration, tap: &Tap) -> Result<Self> {
        Self::open(&endpoint.to_string(), timeout, tap, || {
            let mut outcome = Err(std::io::ErrorKind::AddrNotAvailable.into());
            for address in (endpoint.host.as_str(), endpoint.port).to_socket_addrs()? {
                outcome =
                    outcome.or_else(|_| std::net::TcpStream::connect_timeout(&address, timeout));
            }
            let stream = outcome?;
            stream.set_nodelay(true)?;
            stream.set_nonblocking(true)?;
            Ok(Box::new(tokio::net::TcpStream::from_std(stream)?))
        })
    }

    fn open(
        address: &str,
        timeout: Duration,
        tap: &Tap,
        connect: impl FnOnce() -> std::io::Result<Box<dyn Stream>>,
    ) -> Result<Self> {
        let failed = |cause: std::io::Error| InstrumentError::CannotOpen {
            address: address.to_owned(),
            cause: cause.to_string(),
        };
        let mut builder = tokio::runtime::Builder::new_current_thread();
        let runtime = builder.enable_all().build().map_err(failed)?;
        let stream = runtime.block_on(async { connect() }).map_err(failed)?;
        tap.note('!', format!("opened {address}").as_bytes());
        Ok(Self {
            stream,
            runtime,
            timeout,
            tap: tap.clone(),
            interrupt: Interrupt::default(),
        })
    }

    pub fn deadline(&self) -> Instant {
        Instant::now() + self.timeout
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.tap.note('>', bytes);
        let deadline = self.deadline();
        until(
            &self.runtime,
            &self.interrupt,
            deadline,
            self.stream.write_all(bytes),
        )
    }

    pub fn withdraw(&mut self) {
        self.stream.withdraw();
    }

    /// Appends at least one byte.
    pub fn read(&mut self, into: &mut Vec<u8>, deadline: Instant) -> Result<()> {
        into.reserve(READ_BYTES);
        let count = until(
            &self.runtime,
            &self.interrupt,
            deadline,
            self.stream.read_buf(into),
        )?;
        self.arrived(&into[into.len() - count..])
    }

    /// Appends exactly `count` bytes, for as long as they keep coming.
    pub fn read_exactly(&mut self, into: &mut Vec<u8>, count: usize) -> Result<()> {
        let end = into.len() + count;
        while into.len() < end {
            let deadline = self.deadline();
            into.reserve(READ_BYTES.min(end - into.len()));
            let mut rest = (&mut self.stream).take((end - into.len()) as u64);
            let count = until(
                &self.runtime,
                &self.interrupt,
                deadline,
                rest.read_buf(into),
            )?;
            self.arrived(&into[into.len() - count..])?;
        }
        Ok(())
    }

    /// Drops what has already arrived, without waiting.
    pub fn discard(&mut self) -> Result<()> {
        let deadline = self.deadline();
        let mut scrap = [0; 1024];
        loop {
            let read = self.runtime.block_on(async {
                tokio::select! {
                    biased;
                    read = self.stream.read(&mut scrap) => Some(read),
                    () = tokio::task::yield_now() => None,
                }
            });
            let Some(read) = read else { return Ok(()) };
            self.arrived(&scrap[..read.map_err(|_| InstrumentError::LinkLost)?])?;
            if Instant::now() > deadline || self.interrupt.is_raised() {
                return Ok(());
            }
        }
    }

    /// A hang-up reads as no bytes.
    fn arrived(&self, bytes: &[u8]) -> Result<()> {
        if bytes.is_empty() {
            return Err(InstrumentError::LinkLost);
        }
        self.tap.note('<', bytes);
        Ok(())
    }
}

fn until<T>(
    runtime: &Runtime,
    interrupt: &Interrupt,
    deadline: Instant,
    operation: impl Future<Output = std::io::Result<T>>,
) -> Result<T> {
    runtime.block_on(async {
        let mut operation = std::pin::pin!(operation);
        while !interrupt.ends_waiting() {
            let next_check = deadline.min(Instant::now() + CHECK_EVERY);
            match tokio::time::timeout_at(next_check.into(), &mut operation).await {
                Ok(done) => return done.map_err(|_| InstrumentError::LinkLost),
                Err(_) if next_check == deadline => return Err(InstrumentError::timeout()),
                Err(_) => {}
            }
        }
        Err(InstrumentError::Interrupted)
    })
}
