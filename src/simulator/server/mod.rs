//! The simulator's sockets and pseudo-terminals, served by one thread.

mod framing;
mod modbus;
mod vxi11;

use std::collections::BTreeMap;
use std::io;
use std::net::Ipv4Addr;
use std::thread::JoinHandle;
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::sync::oneshot;

use super::{DigitizerLink, Hall};
use crate::config::{ModbusFraming, Role};
use framing::Framing;
pub(super) use modbus::ModbusServer;

/// More than this without a whole message is not an instrument's controller talking.
const MOST_PENDING_BYTES: usize = 1 << 16;
const ANNOUNCING_PERIOD: Duration = Duration::from_millis(5);

#[derive(Clone)]
pub(super) enum Wire {
    /// `end` is the byte that ends a command, besides CR and LF.
    Serial {
        role: Role,
        end: u8,
    },
    /// A Prologix adapter, and who has each address on its bus.
    Gpib(BTreeMap<u8, Role>),
    Network(DigitizerLink),
    Modbus(ModbusServer),
}

impl Wire {
    fn roles(&self) -> Vec<Role> {
        match self {
            Self::Serial { role, .. } => vec![*role],
            Self::Gpib(bus) => bus.values().copied().collect(),
            Self::Network(_) => vec![Role::Digitizer],
            Self::Modbus(server) => vec![server.role],
        }
    }

    /// A system without pseudo-terminals serves these on sockets too.
    fn is_serial(&self) -> bool {
        match self {
            Self::Serial { .. } | Self::Gpib(_) => true,
            Self::Network(_) => false,
            Self::Modbus(server) => server.framing == ModbusFraming::Rtu,
        }
    }

    fn framing(&self, port: u16) -> Box<dyn Framing> {
        match *self {
            Self::Serial { role, end } => Box::new(framing::Lines { role, end }),
            Self::Gpib(ref bus) => Box::new(framing::Prologix::new(bus.clone())),
            Self::Network(DigitizerLink::Socket) => Box::new(framing::Lines {
                role: Role::Digitizer,
                end: b'\n',
            }),
            Self::Modbus(ref server) => Box::new(server.clone()),
            Self::Network(DigitizerLink::Vicp) => Box::new(framing::Vicp),
            Self::Network(DigitizerLink::Vxi11) => Box::new(vxi11::Vxi11::new(port)),
        }
    }
}

pub(super) struct Server {
    stop: Option<oneshot::Sender<()>>,
    thread: Option<JoinHandle<()>>,
    /// Held open, so that a pseudo-terminal outlives each user and its name is not given to another.
    _terminals: Vec<Box<dyn Send + Sync>>,
}

impl Server {
    /// Also gives each role's address.
    pub fn start(hall: &Hall, wires: Vec<Wire>) -> io::Result<(Self, Vec<(Role, String)>)> {
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()?;
        let (mut addresses, mut terminals) = (Vec::new(), Vec::new());
        for wire in wires {
            let _context = runtime.enter();
            let terminal = wire.is_serial().then(|| pseudo_terminal(hall, &wire));
            let address = match terminal.flatten() {
                Some((address, terminal)) => {
                    terminals.push(terminal);
                    address
                }
                None => listen(hall.clone(), wire.clone())?,
            };
            addresses.extend(wire.roles().into_iter().map(|role| (role, address.clone())));
        }
        let (stop, stopped) = oneshot::channel();
        let thread = std::thread::Builder::new().name("simulator".into());
        let thread = thread.spawn(move || runtime.block_on(stopped).unwrap_or_default())?;
        let server = Self {
            stop: Some(stop),
            thread: Some(thread),
            _terminals: terminals,
        };
        Ok((server, addresses))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.stop = None;
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

#[cfg(unix)]
fn pseudo_terminal(hall: &Hall, wire: &Wire) -> Option<(String, Box<dyn Send + Sync>)> {
    let (master, terminal) = serialport::TTYPort::pair().ok()?;
    let name = serialport::SerialPort::name(&terminal)?;
    let master = tokio_serial::SerialStream::try_from(master).ok()?;
    tokio::spawn(serve(master, hall.clone(), wire.clone(), 0));
    Some((format!("ASRL{name}::INSTR"), Box::new(terminal)))
}

#[cfg(not(unix))]
fn pseudo_terminal(_: &Hall, _: &Wire) -> Option<(String, Box<dyn Send + Sync>)> {
    None
}

fn listen(hall: Hall, wire: Wire) -> io::Result<String> {
    let listener = std::net::TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
    listener.set_nonblocking(true)?;
    let port = listener.local_addr()?.port();
    let listener = tokio::net::TcpListener::from_std(listener)?;
    let address = match wire {
        Wire::Network(DigitizerLink::Vicp) => format!("VICP::127.0.0.1,{port}::INSTR"),
        Wire::Network(DigitizerLink::Vxi11) => format!("TCPIP::127.0.0.1,{port}::inst0::INSTR"),
        _ => format!("TCPIP::127.0.0.1::{port}::SOCKET"),
    };
    tokio::spawn(async move {
        loop {
            match listener.accept().await {
                Ok((stream, _)) => {
                    let _ = stream.set_nodelay(true);
                    tokio::spawn(serve(stream, hall.clone(), wire.clone(), port));
                }
                Err(_) => tokio::time::sleep(ANNOUNCING_PERIOD).await,
            }
        }
    });
    Ok(address)
}

async fn serve(
    mut stream: impl AsyncRead + AsyncWrite + Unpin,
    hall: Hall,
    wire: Wire,
    port: u16,
) -> io::Result<()> {
    let mut framing = wire.framing(port);
    let announce = || match wire {
        Wire::Serial { role, .. } => hall.enter().announce(role),
        _ => None,
    };
    let talks_unasked = announce().is_some();
    let mut received = Vec::with_capacity(1024);
    loop {
        tokio::select! {
            count = stream.read_buf(&mut received) => if count? == 0 {
                return Ok(());
            },
            () = tokio::time::sleep(ANNOUNCING_PERIOD), if talks_unasked => {
                stream.write_all(&announce().unwrap_or_default()).await?;
            }
        }
        while let Some(response) = framing.take(&mut received, &hall) {
            if response.hang_up {
                return Ok(());
            }
            stream.write_all(&response.bytes).await?;
        }
        if received.len() > MOST_PENDING_BYTES {
            received.clear();
        }
    }
}
