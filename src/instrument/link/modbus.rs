//! Modbus TCP and RTU, as a transport for a profile's `name = value` and `name?`.
//!
//! The library frames each request into a pipe in memory, and the frame goes out through the same
//! port as any other message. It thus obeys the same deadlines and interrupts, is in the wire log,
//! and can never be sent a second time from a buffer.

use std::pin::{Pin, pin};
use std::task::{self, Poll, Waker};
use std::time::{Duration, Instant};

use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream};
use tokio_modbus::client::{Client, Context, rtu, tcp};
use tokio_modbus::{Request, Response, Slave};

use super::port::Port;
use super::route::{ModbusRoute, Route};
use super::transport::Transport;
use crate::config::ModbusFraming;
use crate::instrument::error::{InstrumentError, Result};
use crate::instrument::profile::modbus::{Point, Table, WRITTEN};

/// Several times the longest frame.
const PIPE_BYTES: usize = 4096;
/// RTU parts its frames by a silence of 3.5 characters, of 11 bits each.
const SILENT_BITS: f64 = 38.5;
const LEAST_SILENCE: Duration = Duration::from_millis(2);
const GARBLED: &str = "a garbled Modbus frame";

type Answered = (Context, tokio_modbus::Result<Response>);

/// A request that has gone out, and awaits its response.
struct Exchange {
    call: Pin<Box<dyn Future<Output = Answered> + Send>>,
    pipe: DuplexStream,
    point: Point,
    /// The response to a write repeats it.
    echo: Option<Response>,
    heard_something: bool,
}

pub(super) struct Modbus {
    route: Route,
    modbus: ModbusRoute,
    port: Port,
    /// Kept only after a sound exchange. It counts TCP's transactions.
    client: Option<(Context, DuplexStream)>,
    exchange: Option<Exchange>,
    /// A response may still come, and on this connection could pass for the next one.
    is_out_of_step: bool,
    quiet_since: Instant,
}

impl Modbus {
    pub fn open(route: &Route, modbus: &ModbusRoute) -> Result<Self> {
        Ok(Self {
            port: route.open_port()?,
            route: route.clone(),
            modbus: modbus.clone(),
            client: None,
            exchange: None,
            is_out_of_step: false,
            quiet_since: Instant::now(),
        })
    }

    fn new_client(&self) -> (Context, DuplexStream) {
        let (near, far) = tokio::io::duplex(PIPE_BYTES);
        let unit = Slave(self.modbus.unit);
        match self.modbus.framing {
            ModbusFraming::Tcp => (tcp::attach_slave(near, unit), far),
            ModbusFraming::Rtu => (rtu::attach_slave(near, unit), far),
        }
    }

    fn request(&self, command: &str) -> Option<(Point, Request<'static>, Option<Response>)> {
        let (point, value) = self.modbus.map.resolve(command)?;
        let (at, count) = (point.address, point.count);
        let Some(value) = value else {
            let request = match point.table {
                Table::Coil => Request::ReadCoils(at, count),
                Table::DiscreteInput => Request::ReadDiscreteInputs(at, count),
                Table::HoldingRegister => Request::ReadHoldingRegisters(at, count),
                Table::InputRegister => Request::ReadInputRegisters(at, count),
            };
            return Some((point, request, None));
        };
        let words = point.encode(value, self.modbus.map.word_order)?;
        let (request, echo) = match (point.table, &words[..]) {
            (Table::Coil, &[word]) => (
                Request::WriteSingleCoil(at, word == 1),
                Response::WriteSingleCoil(at, word == 1),
            ),
            (_, &[word]) => (
                Request::WriteSingleRegister(at, word),
                Response::WriteSingleRegister(at, word),
            ),
            _ => (
                Request::WriteMultipleRegisters(at, words.into()),
                Response::WriteMultipleRegisters(at, count),
            ),
        };
        Some((point, request, Some(echo)))
    }

    /// `None` for a response that is not this request's.
    fn in_words(&self, exchange: &Exchange, response: Response) -> Option<String> {
        if let Some(echo) = &exchange.echo {
            return (response == *echo).then(|| WRITTEN.to_owned());
        }
        let words = match response {
            Response::ReadCoils(bits) | Response::ReadDiscreteInputs(bits) => {
                vec![u16::from(*bits.first()?)]
            }
            Response::ReadHoldingRegisters(words) | Response::ReadInputRegisters(words) => words,
            _ => return None,
        };
        let text = exchange.point.decode(&words, self.modbus.map.word_order)?;
        Some(if text.is_empty() {
            "(empty)".to_owned()
        } else {
            text
        })
    }

    /// The reply as a line of text, once the response is whole.
    fn take_response(&mut self, mut exchange: Exchange, bytes: &[u8]) -> Option<String> {
        exchange.heard_something = true;
        let fits = matches!(
            poll_once(pin!(exchange.pipe.write_all(bytes))),
            Some(Ok(()))
        );
        let reply = match poll_once(exchange.call.as_mut()) {
            None if fits => {
                self.exchange = Some(exchange);
                return None;
            }
            Some((context, Ok(Ok(response)))) => {
                self.in_words(&exchange, response).zip(Some(context))
            }
            Some((context, Ok(Err(exception)))) => {
                Some((format!("Modbus exception: {exception}"), context))
            }
            _ => None,
        };
        let Some((reply, context)) = reply else {
            return Some(GARBLED.to_owned());
        };
        self.client = Some((context, exchange.pipe));
        self.is_out_of_step = false;
        Some(reply)
    }

    fn keep_silence(&self) {
        if self.modbus.framing == ModbusFraming::Rtu {
            let baud = f64::from(self.route.serial.baud.unwrap_or(9600));
            let silence = Duration::from_secs_f64(SILENT_BITS / baud).max(LEAST_SILENCE);
            std::thread::sleep(silence.saturating_sub(self.quiet_since.elapsed()));
        }
    }
}

impl Transport for Modbus {
    fn send(&mut self, message: &[u8]) -> Result<()> {
        let command = String::from_utf8_lossy(message.trim_ascii());
        let does_not_fit = || InstrumentError::DoesNotFit(command.to_string());
        let (point, request, echo) = self.request(&command).ok_or_else(does_not_fit)?;
        let (mut context, mut pipe) = self.client.take().unwrap_or_else(|| self.new_client());
        let mut call = Box::pin(async move {
            let response = context.call(request).await;
            (context, response)
        });
        if poll_once(call.as_mut()).is_some() {
            return Err(does_not_fit());
        }
        let mut frame = Vec::with_capacity(PIPE_BYTES);
        poll_once(pin!(pipe.read_buf(&mut frame)));
        self.exchange = Some(Exchange {
            call,
            pipe,
            point,
            echo,
            heard_something: false,
        });
        self.is_out_of_step = true;
        self.keep_silence();
        self.port.tap.note('=', command.as_bytes());
        self.port.write(&frame)
    }

    fn receive(&mut self, into: &mut Vec<u8>, deadline: Instant) -> Result<bool> {
        let mut bytes = Vec::new();
        let read = self.port.read(&mut bytes, deadline);
        self.quiet_since = Instant::now();
        let reply = match (read, self.exchange.take()) {
            (Ok(()), Some(exchange)) => self.take_response(exchange, &bytes),
            (Ok(()), None) => None,
            // After a wrong checksum the library waits for a frame that never comes.
            (Err(InstrumentError::Timeout { .. }), Some(exchange)) if exchange.heard_something => {
                Some(GARBLED.to_owned())
            }
            (Err(fault), _) => return Err(fault),
        };
        if let Some(reply) = &reply {
            self.port.tap.note('=', reply.as_bytes());
            into.extend(reply.as_bytes());
        }
        Ok(reply.is_some())
    }

    fn discard(&mut self) -> Result<()> {
        self.exchange = None;
        if self.is_out_of_step && self.modbus.framing == ModbusFraming::Tcp {
            self.port = self.route.open_port()?;
            self.is_out_of_step = false;
        }
        self.port.discard()
    }

    fn withdraw(&mut self) {
        self.port.withdraw();
    }
}

/// Nothing here waits for anything but the pipe, so no runtime is needed.
fn poll_once<T>(future: Pin<&mut (impl Future<Output = T> + ?Sized)>) -> Option<T> {
    match future.poll(&mut task::Context::from_waker(Waker::noop())) {
        Poll::Ready(value) => Some(value),
        Poll::Pending => None,
    }
}
