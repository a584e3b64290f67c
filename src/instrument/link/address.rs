//! VISA resource strings.

use std::fmt;
use std::net::IpAddr;

use crate::config::{Instrument, ModbusFraming};
use crate::error::{Error, Result};
use crate::text::excerpt;

const VICP_PORT: u16 = 1861;
const PORT_MAPPER_PORT: u16 = 111;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Address {
    Serial(String),
    Socket(Endpoint),
    Vicp(Endpoint),
    Vxi11 {
        endpoint: Endpoint,
        /// The endpoint is the port mapper, which knows the instrument's own port.
        mapped: bool,
        device: String,
    },
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Endpoint {
    pub host: String,
    pub port: u16,
}

impl Endpoint {
    fn new(host: &str, port: &str) -> Option<Self> {
        let bracketed = host
            .strip_prefix('[')
            .and_then(|rest| rest.strip_suffix(']'));
        let is_name = |host: &str| {
            let allowed = |byte: u8| byte.is_ascii_alphanumeric() || b".-_".contains(&byte);
            !host.is_empty() && host.bytes().all(allowed)
        };
        let host = match bracketed {
            Some(inner) => inner.parse::<IpAddr>().is_ok().then_some(inner)?,
            None => is_name(host).then_some(host)?,
        };
        Some(Self {
            host: host.to_ascii_lowercase(),
            port: port.parse().ok().filter(|&port| port != 0)?,
        })
    }

    /// `host` or `host,port`.
    fn with_default_port(text: &str, port: u16) -> Option<Self> {
        match text.split_once(',') {
            Some((host, port)) => Self::new(host, port),
            None => Self::new(text, &port.to_string()),
        }
    }
}

impl fmt::Display for Endpoint {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} port {}", self.host, self.port)
    }
}

impl Address {
    pub fn parse(text: &str) -> Result<Self> {
        let text = text.trim();
        Self::recognise(text).ok_or_else(|| {
            let upper = text.to_ascii_uppercase();
            let remedy = if text.contains('<') {
                "replace the <placeholder> with the instrument's own port or host"
            } else if upper.starts_with("GPIB") {
                "give a Prologix adapter's port as the address, and the instrument's gpib_address"
            } else if upper.starts_with("USB") || upper.contains("HISLIP") {
                "USBTMC and HiSLIP are not supported: use the instrument's socket or VXI-11"
            } else {
                "write TCPIP::host::5025::SOCKET, TCPIP::host::INSTR, VICP::host::INSTR, \
                 or a serial port such as COM3 or /dev/ttyUSB0"
            };
            Error::new(
                format!("\"{}\" is not a usable address", excerpt(text)),
                remedy,
            )
        })
    }

    fn recognise(text: &str) -> Option<Self> {
        if text.contains(|c: char| c.is_control() || c == '<') {
            return None;
        }
        let parts = split(text);
        let (first, rest) = parts.split_first()?;
        let is = |part: &str, word| part.eq_ignore_ascii_case(word);
        let rest = match rest {
            [rest @ .., last] if is(last, "INSTR") => rest,
            _ => rest,
        };
        let interface = first.trim_end_matches(|digit: char| digit.is_ascii_digit());
        match rest {
            [host, port, class] if is(interface, "TCPIP") && is(class, "SOCKET") => {
                Endpoint::new(host, port).map(Self::Socket)
            }
            [host] if is(interface, "TCPIP") => Self::vxi11(host, "inst0"),
            [host, device] if is(interface, "TCPIP") => Self::vxi11(host, device),
            [host] if is(interface, "VICP") => {
                Endpoint::with_default_port(host, VICP_PORT).map(Self::Vicp)
            }
            [port] if is(first, "ASRL") => Self::serial(port),
            [] => match first.split_at_checked(4) {
                Some((asrl, port)) if is(asrl, "ASRL") => match port.parse::<u16>() {
                    Ok(number) if cfg!(windows) => Self::serial(&format!("COM{number}")),
                    Ok(number) => Self::serial(&format!("/dev/ttyS{}", number.checked_sub(1)?)),
                    Err(_) => Self::serial(port),
                },
                _ => Self::serial(first),
            },
            _ => None,
        }
    }

    fn serial(port: &str) -> Option<Self> {
        let upper = port.to_ascii_uppercase();
        let number = upper.trim_start_matches(r"\\.\").strip_prefix("COM");
        match number.map(str::parse::<u16>) {
            Some(Ok(number)) => Some(Self::Serial(format!("COM{number}"))),
            _ => port.starts_with('/').then(|| Self::Serial(port.to_owned())),
        }
    }

    fn vxi11(host: &str, device: &str) -> Option<Self> {
        let device = device.to_ascii_lowercase();
        let allowed = |byte: u8| byte.is_ascii_alphanumeric() || byte == b',';
        let named = device.starts_with(|first: char| first.is_ascii_alphabetic())
            && device.bytes().all(allowed)
            && !device.starts_with("hislip")
            && device != "socket";
        named.then_some(Self::Vxi11 {
            endpoint: Endpoint::with_default_port(host, PORT_MAPPER_PORT)?,
            mapped: !host.contains(','),
            device,
        })
    }

    pub fn modbus_framing(&self, instrument: &Instrument) -> ModbusFraming {
        let chosen = instrument.modbus.and_then(|link| link.framing);
        match self {
            Self::Serial(_) => ModbusFraming::Rtu,
            _ => chosen.unwrap_or(ModbusFraming::Tcp),
        }
    }

    /// Whether a program on this computer, such as the simulator, may be behind it.
    pub fn is_local(&self) -> bool {
        match self {
            Self::Serial(port) => port.starts_with("/dev/pts/") || port.starts_with("/dev/ttys"),
            Self::Socket(endpoint) | Self::Vicp(endpoint) | Self::Vxi11 { endpoint, .. } => {
                let address = endpoint.host.parse::<IpAddr>();
                endpoint.host == "localhost" || address.is_ok_and(|ip| ip.is_loopback())
            }
        }
    }
}

/// Splits at `::`, except within the brackets of an IPv6 address.
fn split(text: &str) -> Vec<&str> {
    let mut parts = Vec::new();
    let mut rest = text;
    loop {
        let from = match rest.starts_with('[') {
            true => rest.find(']').unwrap_or(0),
            false => 0,
        };
        let Some(at) = rest[from..].find("::") else {
            parts.push(rest);
            return parts;
        };
        parts.push(&rest[..from + at]);
        rest = &rest[from + at + 2..];
    }
}
